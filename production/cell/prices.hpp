#pragma once

#include "production/cell/model.hpp"

// What a second of each machine is worth. At the right prices, nearly every batch belongs on the
// machine where it is cheapest.
namespace feedwright::production {

/// The most that a machine can work in the period, as its first pallet must be loaded and its last
/// unloaded.
double usable_seconds(const CellModel& model, std::size_t machine);

struct Prices {
    std::vector<double> per_second; ///< by machine
    double cost_weight = 1;         ///< 0 where time alone counts
    double lower_bound = 0;         ///< no plan within the period costs less
};

/// The prices for the least cost in the period. `known` is the cost of some plan.
Prices prices_for_cost(const CellModel& model, double known);
/// The prices for the shortest period.
Prices prices_for_time(const CellModel& model);

/// For each batch and machine, the share by which it costs more there than where it is cheapest.
std::vector<double> extra_costs_at(const CellModel& model, const Prices& prices);

/// Moves each batch to its cheapest machine, where the magazine allows.
void follow_prices(const CellModel& model, const Prices& prices, Allocation& allocation);

} // namespace feedwright::production
