#include "production/cell/prices.hpp"

#include <Eigen/Core>

#include <algorithm>
#include <cmath>
#include <limits>
#include <utility>

namespace feedwright {
namespace {

constexpr int price_steps = 1000;
/// Steps times batches times machines.
constexpr double price_effort = 3e7;
/// No machine's period is taken to be worth more than this many times the whole cost.
constexpr double widest_price = 100;

struct Bid {
    double price = std::numeric_limits<double>::infinity();
    std::size_t machine = 0;
    double seconds = 0;
};

double price_of(const Pace& pace, std::size_t machine, const Prices& prices) {
    return prices.cost_weight * pace.cost + prices.per_second[machine] * pace.seconds;
}

Bid best_bid(const Batch& batch, const Prices& prices) {
    Bid best;
    for (std::size_t m = 0; m < batch.paces.size(); ++m) {
        for (const Pace& pace : batch.paces[m]) {
            const double price = price_of(pace, m, prices);
            best = price < best.price ? Bid{price, m, pace.seconds} : best;
        }
    }
    return best;
}

/// What all the work costs at its best bids, and each machine's seconds then.
std::pair<double, std::vector<double>> auction(const Plant& plant, const Prices& prices) {
    std::vector<double> seconds(plant.machines());
    double sum = 0;
    for (const Batch& batch : plant.batches) {
        const Bid bid = best_bid(batch, prices);
        sum += batch.count * bid.price;
        seconds[bid.machine] += batch.count * bid.seconds;
    }
    return {sum, std::move(seconds)};
}

} // namespace

double usable_seconds(const Plant& plant, std::size_t machine) {
    double load = plant.period;
    double unload = plant.period;
    for (const Batch& batch : plant.batches) {
        load = batch.paces[machine].empty() ? load : std::min(load, batch.load);
        unload = batch.paces[machine].empty() ? unload : std::min(unload, batch.unload);
    }
    return std::max(0.0, plant.period - load - unload - 2 * plant.transfer);
}

/// Lagrange's bound. At any prices, the cheapest way to run each pallet, less the price of all the
/// seconds that there are, is a bound. The best prices lie in an ellipsoid, which each step halves
/// and encloses anew (Shor, Yudin and Nemirovski).
Prices prices_for_cost(const Plant& plant, double known) {
    const auto count = static_cast<Eigen::Index>(plant.machines());
    const double n = std::max(2.0, static_cast<double>(count));
    Eigen::VectorXd usable(count);
    for (Eigen::Index m = 0; m < count; ++m) {
        usable[m] = usable_seconds(plant, m);
    }
    Prices now{std::vector<double>(count)};
    Prices best = now;
    Eigen::Map<Eigen::VectorXd> centre{now.per_second.data(), count};
    Eigen::MatrixXd axes =
        Eigen::MatrixXd::Identity(count, count) * widest_price * known / plant.period;
    const double steps =
        std::min(40 * n * n, price_effort / n / static_cast<double>(plant.batches.size()));
    for (int step = 0; step < steps; ++step) {
        Eigen::Index cheapest = 0;
        const bool is_negative = centre.minCoeff(&cheapest) < 0;
        Eigen::VectorXd uphill = Eigen::VectorXd::Unit(count, cheapest);
        if (!is_negative) {
            const auto [sum, seconds] = auction(plant, now);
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

/// A machine that has more than its share becomes dearer, in ever smaller steps.
Prices prices_for_time(const Plant& plant) {
    Prices prices{std::vector<double>(plant.machines(), 1), 0};
    for (int step = 0; step < price_steps; ++step) {
        const std::vector<double> seconds = auction(plant, prices).second;
        const double most = std::ranges::max(seconds);
        for (std::size_t m = 0; m < seconds.size(); ++m) {
            prices.per_second[m] *=
                std::exp(0.3 * std::pow(0.003, 1.0 * step / price_steps) * (seconds[m] / most - 1));
        }
    }
    return prices;
}

std::vector<double> regrets_at(const Plant& plant, const Prices& prices) {
    std::vector<double> regrets(plant.batches.size() * plant.machines(),
                                std::numeric_limits<double>::infinity());
    for (std::size_t b = 0; b < plant.batches.size(); ++b) {
        const double least = best_bid(plant.batches[b], prices).price + 1e-12;
        for (std::size_t m = 0; m < plant.machines(); ++m) {
            double& regret = regrets[b * plant.machines() + m];
            for (const Pace& pace : plant.batches[b].paces[m]) {
                regret = std::min(regret, price_of(pace, m, prices) / least - 1);
            }
        }
    }
    return regrets;
}

void follow_prices(const Plant& plant, const Prices& prices, Allotment& allotment) {
    for (std::size_t b = 0; b < plant.batches.size(); ++b) {
        const std::size_t best = best_bid(plant.batches[b], prices).machine;
        const int before = std::exchange(allotment.at(b, best).count, plant.batches[b].count);
        if (!allotment.tools_fit(best)) {
            allotment.at(b, best).count = before;
            continue;
        }
        for (std::size_t m = 0; m < plant.machines(); ++m) {
            allotment.at(b, m).count = m == best ? plant.batches[b].count : 0;
        }
    }
}

} // namespace feedwright
