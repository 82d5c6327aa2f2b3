#include "production/cell/plant.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <set>

namespace feedwright {

std::vector<Pace> worthwhile(std::vector<Pace> paces) {
    std::ranges::stable_sort(paces, {}, [](const Pace& pace) {
        return std::pair{pace.seconds, pace.cost};
    });
    std::vector<Pace> kept;
    for (const Pace& pace : paces) {
        if (kept.empty() || pace.cost < kept.back().cost) {
            kept.push_back(pace);
        }
    }
    return kept;
}

double Allotment::seconds_of(std::size_t machine) const {
    double seconds = 0;
    for (std::size_t b = 0; b < plant_->batches.size(); ++b) {
        seconds += at(b, machine).count > 0 ? at(b, machine).count * pace(b, machine).seconds : 0;
    }
    return seconds;
}

double Allotment::cost() const {
    double cost = 0;
    for (std::size_t b = 0; b < plant_->batches.size(); ++b) {
        for (std::size_t m = 0; m < plant_->machines(); ++m) {
            cost += at(b, m).count > 0 ? at(b, m).count * pace(b, m).cost : 0;
        }
    }
    return cost;
}

bool Allotment::tools_fit(std::size_t machine) const {
    const std::optional<int>& pockets = plant_->magazines[machine];
    std::set<int> tools;
    for (std::size_t b = 0; pockets && b < plant_->batches.size(); ++b) {
        if (at(b, machine).count > 0) {
            tools.insert(plant_->batches[b].tools.begin(), plant_->batches[b].tools.end());
        }
    }
    return !pockets || std::ssize(tools) <= *pockets;
}

/// Buys the cheapest seconds until there are enough, and then sells back what is left over.
void Allotment::choose_paces(std::size_t machine, double seconds) {
    std::vector<std::size_t> own;
    for (std::size_t b = 0; b < plant_->batches.size(); ++b) {
        if (at(b, machine).count > 0) {
            own.push_back(b);
            at(b, machine).pace = plant_->batches[b].paces[machine].size() - 1;
        }
    }
    double spare = seconds - seconds_of(machine);
    const auto change_one = [&](bool quickens) {
        double best = std::numeric_limits<double>::infinity();
        std::optional<std::pair<std::size_t, std::size_t>> choice;
        for (const std::size_t b : own) {
            const std::vector<Pace>& paces = plant_->batches[b].paces[machine];
            const auto [count, now] = at(b, machine);
            for (std::size_t p = quickens ? 0 : now + 1; p < (quickens ? now : paces.size()); ++p) {
                const double longer = count * (paces[p].seconds - paces[now].seconds);
                const double dearer = count * (paces[p].cost - paces[now].cost);
                const double price = dearer / std::abs(longer);
                if (price < best && (quickens || longer <= spare)) {
                    best = price;
                    choice = {b, p};
                }
            }
        }
        if (choice) {
            Quota& quota = at(choice->first, machine);
            spare += quota.count * pace(choice->first, machine).seconds;
            quota.pace = choice->second;
            spare -= quota.count * pace(choice->first, machine).seconds;
        }
        return choice.has_value();
    };
    while (spare < 0 && change_one(true)) {
    }
    while (change_one(false)) {
    }
}

} // namespace feedwright
