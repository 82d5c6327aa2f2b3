#include "production/cell/model.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <set>

namespace feedwright::production {

std::vector<RunOption> pareto_front(std::vector<RunOption> options) {
    std::ranges::stable_sort(options, {}, [](const RunOption& option) {
        return std::pair{option.seconds, option.cost};
    });
    std::vector<RunOption> kept;
    for (const RunOption& option : options) {
        if (kept.empty() || option.cost < kept.back().cost) {
            kept.push_back(option);
        }
    }
    return kept;
}

double Allocation::seconds_of(std::size_t machine) const {
    double seconds = 0;
    for (std::size_t b = 0; b < model_->batches.size(); ++b) {
        seconds += at(b, machine).count > 0 ? at(b, machine).count * option(b, machine).seconds : 0;
    }
    return seconds;
}

double Allocation::cost() const {
    double cost = 0;
    for (std::size_t b = 0; b < model_->batches.size(); ++b) {
        for (std::size_t m = 0; m < model_->machines(); ++m) {
            cost += at(b, m).count > 0 ? at(b, m).count * option(b, m).cost : 0;
        }
    }
    return cost;
}

bool Allocation::tools_fit(std::size_t machine) const {
    const std::optional<int>& pockets = model_->magazines[machine];
    std::set<int> tools;
    for (std::size_t b = 0; pockets && b < model_->batches.size(); ++b) {
        if (at(b, machine).count > 0) {
            tools.insert(model_->batches[b].tools.begin(), model_->batches[b].tools.end());
        }
    }
    return !pockets || std::ssize(tools) <= *pockets;
}

/// Speeds batches up where a second saved costs least, until the work fits. Then it slows batches
/// down again as far as the time that is left allows.
void Allocation::choose_options(std::size_t machine, double seconds) {
    std::vector<std::size_t> own;
    for (std::size_t b = 0; b < model_->batches.size(); ++b) {
        if (at(b, machine).count > 0) {
            own.push_back(b);
            at(b, machine).option = model_->batches[b].options[machine].size() - 1;
        }
    }
    double spare = seconds - seconds_of(machine);
    const auto change_one = [&](bool quickens) {
        double best = std::numeric_limits<double>::infinity();
        std::optional<std::pair<std::size_t, std::size_t>> choice;
        for (const std::size_t b : own) {
            const std::vector<RunOption>& options = model_->batches[b].options[machine];
            const auto [count, now] = at(b, machine);
            for (std::size_t p = quickens ? 0 : now + 1; p < (quickens ? now : options.size());
                 ++p) {
                const double longer = count * (options[p].seconds - options[now].seconds);
                const double costlier = count * (options[p].cost - options[now].cost);
                const double price = costlier / std::abs(longer);
                if (price < best && (quickens || longer <= spare)) {
                    best = price;
                    choice = {b, p};
                }
            }
        }
        if (choice) {
            BatchShare& share = at(choice->first, machine);
            spare += share.count * option(choice->first, machine).seconds;
            share.option = choice->second;
            spare -= share.count * option(choice->first, machine).seconds;
        }
        return choice.has_value();
    };
    while (spare < 0 && change_one(true)) {
    }
    while (change_one(false)) {
    }
}

} // namespace feedwright::production
