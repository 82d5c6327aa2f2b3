#include "production/cell/prices.hpp"

#include <Eigen/Core>

#include <algorithm>
#include <cmath>
#include <limits>
#include <utility>

namespace feedwright::production {
namespace {

constexpr int price_steps = 1000;
/// This bounds the steps times the batches times the machines.
constexpr double price_effort = 3e7;
/// No machine's period is taken to be worth more than this many times the whole cost.
constexpr double widest_price = 100;

struct PricedOption {
    double price = std::numeric_limits<double>::infinity();
    std::size_t machine = 0;
    double seconds = 0;
};

double price_of(const RunOption& option, std::size_t machine, const Prices& prices) {
    return prices.cost_weight * option.cost + prices.per_second[machine] * option.seconds;
}

PricedOption cheapest_option(const Batch& batch, const Prices& prices) {
    PricedOption best;
    for (std::size_t m = 0; m < batch.options.size(); ++m) {
        for (const RunOption& option : batch.options[m]) {
            const double price = price_of(option, m, prices);
            best = price < best.price ? PricedOption{price, m, option.seconds} : best;
        }
    }
    return best;
}

/// What all the work costs with its cheapest options, and each machine's seconds then.
std::pair<double, std::vector<double>> cheapest_total(const CellModel& model,
                                                      const Prices& prices) {
    std::vector<double> seconds(model.machines());
    double sum = 0;
    for (const Batch& batch : model.batches) {
        const PricedOption cheapest = cheapest_option(batch, prices);
        sum += batch.count * cheapest.price;
        seconds[cheapest.machine] += batch.count * cheapest.seconds;
    }
    return {sum, std::move(seconds)};
}

} // namespace

double usable_seconds(const CellModel& model, std::size_t machine) {
    double load = model.period;
    double unload = model.period;
    for (const Batch& batch : model.batches) {
        load = batch.options[machine].empty() ? load : std::min(load, batch.load);
        unload = batch.options[machine].empty() ? unload : std::min(unload, batch.unload);
    }
    return std::max(0.0, model.period - load - unload - 2 * model.transfer);
}

/// Lagrange's bound. At any prices, the cheapest way to run each pallet, less the price of all the
/// seconds that there are, is a bound. The best prices lie in an ellipsoid, which each step halves
/// and encloses anew (Shor, Yudin and Nemirovski).
Prices prices_for_cost(const CellModel& model, double known) {
    const auto count = static_cast<Eigen::Index>(model.machines());
    const double n = std::max(2.0, static_cast<double>(count));
    Eigen::VectorXd usable(count);
    for (Eigen::Index m = 0; m < count; ++m) {
        usable[m] = usable_seconds(model, m);
    }
    Prices now{std::vector<double>(count)};
    Prices best = now;
    Eigen::Map<Eigen::VectorXd> centre{now.per_second.data(), count};
    Eigen::MatrixXd axes =
        Eigen::MatrixXd::Identity(count, count) * widest_price * known / model.period;
    const double steps =
        std::min(40 * n * n, price_effort / n / static_cast<double>(model.batches.size()));
    for (int step = 0; step < steps; ++step) {
        Eigen::Index cheapest = 0;
        const bool is_negative = centre.minCoeff(&cheapest) < 0;
        Eigen::VectorXd uphill = Eigen::VectorXd::Unit(count, cheapest);
        if (!is_negative) {
            const auto [sum, seconds] = cheapest_total(model, now);
            now.lower_bound = sum - centre.dot(usable);
            best = now.lower_bound > best.lower_bound ? now : best;
            uphill = Eigen::Map<const Eigen::VectorXd>{seconds.data(), count} - usable;
        }
        const Eigen::VectorXd along = axes.transpose() * uphill;
        if (along.norm() <= (is_negative ? 0 : 1e-7 * known)) {
            break;
        }
        const Eigen::VectorXd reach = axes * along.normalized();
        centre += reach / (n + 1);
        axes = n / std::sqrt(n * n - 1) *
               (axes - (1 - std::sqrt((n - 1) / (n + 1))) * reach * along.normalized().transpose());
    }
    return best;
}

/// A machine that has more than its share gets a higher price, in ever smaller steps.
Prices prices_for_time(const CellModel& model) {
    Prices prices{std::vector<double>(model.machines(), 1), 0};
    for (int step = 0; step < price_steps; ++step) {
        const std::vector<double> seconds = cheapest_total(model, prices).second;
        const double most = std::ranges::max(seconds);
        for (std::size_t m = 0; m < seconds.size(); ++m) {
            prices.per_second[m] *=
                std::exp(0.3 * std::pow(0.003, 1.0 * step / price_steps) * (seconds[m] / most - 1));
        }
    }
    return prices;
}

std::vector<double> extra_costs_at(const CellModel& model, const Prices& prices) {
    std::vector<double> extra_costs(model.batches.size() * model.machines(),
                                    std::numeric_limits<double>::infinity());
    for (std::size_t b = 0; b < model.batches.size(); ++b) {
        const double least = cheapest_option(model.batches[b], prices).price + 1e-12;
        for (std::size_t m = 0; m < model.machines(); ++m) {
            double& extra_cost = extra_costs[b * model.machines() + m];
            for (const RunOption& option : model.batches[b].options[m]) {
                extra_cost = std::min(extra_cost, price_of(option, m, prices) / least - 1);
            }
        }
    }
    return extra_costs;
}

void follow_prices(const CellModel& model, const Prices& prices, Allocation& allocation) {
    for (std::size_t b = 0; b < model.batches.size(); ++b) {
        const std::size_t best = cheapest_option(model.batches[b], prices).machine;
        const int before = std::exchange(allocation.at(b, best).count, model.batches[b].count);
        if (!allocation.tools_fit(best)) {
            allocation.at(b, best).count = before;
            continue;
        }
        for (std::size_t m = 0; m < model.machines(); ++m) {
            allocation.at(b, m).count = m == best ? model.batches[b].count : 0;
        }
    }
}

} // namespace feedwright::production
