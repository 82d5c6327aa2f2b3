#pragma once

#include "production/cell/dispatch.hpp"

#include <cstdint>

// Searches for the cheapest allocation of a cell's work whose schedule fits the period.
namespace feedwright::production {

/// A plan refers to its CellModel, which must outlive it.
struct CellPlan {
    Allocation allocation;
    Schedule schedule;
    double cost = 0;
};

/// The cheapest plan that was found within the period, or else the shortest. A period of that
/// length is sure to be met. Empty if the magazines cannot hold the tools.
std::optional<CellPlan> plan_cell(const CellModel& model);

/// What a schedule needs of one thing, as a share of what its makespan offers.
struct Demand {
    enum class Kind : std::uint8_t { machine, load_stations, pallets, fixtures, sequence };
    Kind kind = Kind::machine;
    std::size_t index = 0; ///< of the machine, the stage, or a part's first stage
    double share = 0;
};

/// Lists the most needed first. The time that a pallet spends waiting does not count.
std::vector<Demand> demands_of(const CellModel& model, const Schedule& schedule);

} // namespace feedwright::production
