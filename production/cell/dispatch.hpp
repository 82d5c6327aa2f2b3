#pragma once

#include "production/cell/model.hpp"

// Simulates the load stations and the machines of a cell, to give an allocation its schedule.
namespace feedwright::production {

/// One pallet's way from a load station to a machine and back. Times are in seconds.
struct PalletLoad {
    std::size_t batch = 0;
    std::size_t machine = 0;
    int pallet = 0;
    int load_station = 0;
    int unload_station = 0;
    double load_start = 0;
    double start = 0; ///< on the machine
    double end = 0;
    double unload_start = 0;
};

struct Schedule {
    std::vector<PalletLoad> pallet_loads; ///< in the order of loading
    std::vector<double> finish;           ///< by machine: when its last pallet has been unloaded
    double makespan = 0;
};

/// What the load station prefers.
struct Priorities {
    std::vector<double> ranks; ///< by batch; a machine gets the lowest of those that are ready
    /// How much a machine's work still to come counts, beside how soon it would stand idle.
    double backlog_weight = 0;
};

/// Runs the cell from an empty start. A pallet that waits does so in the store.
Schedule dispatch(const CellModel& model, const Allocation& allocation,
                  const Priorities& priorities);

} // namespace feedwright::production
