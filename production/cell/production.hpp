#pragma once

#include "production/cell/planning.hpp"
#include "production/cell/programmer.hpp"

#include <algorithm>
#include <cmath>

// Plans a cell's period from its file, and returns the schedule, the tools and the programs.
namespace feedwright::production {

/// What one machine does of one batch.
struct PlannedProgram {
    std::size_t machine = 0;
    CellProgrammer::Origin origin;
    int pieces = 0;           ///< on a pallet
    int count = 0;            ///< of pallets
    Duration time;            ///< that the plan allows one pallet
    double cost = 0;          ///< of one pallet
    bool is_quickest = false; ///< of several options
    bool is_cheapest = false;
    std::string file; ///< within the output folder
    CellProgram program;
};

/// One pallet's way from a load station to a machine and back.
struct ScheduledLoad {
    struct Interval {
        Duration start;
        Duration end;
    };
    std::size_t program = 0;
    int pallet = 0;
    int load_station = 0;
    int unload_station = 0;
    Interval loading;
    Interval machining;
    Interval unloading;
};

/// A tool over the whole period.
struct ToolNeed {
    parser::Tool tool;
    double cut_minutes = 0;
    double wearing_minutes = 0; ///< of those, where a law tells the wear
    double lives = 0;
    double cost = 0;
    bool is_guessed = false;

    Duration cut_time() const { return Duration::from_minutes(cut_minutes); }
    /// Only where `lives` is positive.
    Duration life() const { return Duration::from_minutes(wearing_minutes / lives); }
    bool has_unknown_wear() const { return wearing_minutes < cut_minutes; }
    int needed() const { return std::max(1, static_cast<int>(std::ceil(std::min(lives, 1e9)))); }
};

struct MachinePlan {
    Duration busy;
    double cost = 0;
    std::map<int, ToolNeed> tools;
};

/// A cell's plan for its period, with proved programs.
struct Production {
    Cell cell;
    std::vector<PlannedProgram> programs;    ///< machine by machine
    std::vector<ScheduledLoad> pallet_loads; ///< in the order of loading
    std::vector<MachinePlan> machines;
    Duration makespan;
    double cost = 0;
    double cost_lower_bound = 0;
    std::string bottleneck;
    Diagnostics diagnostics;
    std::vector<std::filesystem::path> files; ///< that were read
};

/// Throws Error, also for a period that is too short.
Production plan_production(const FileSource& files, const Cell& cell, unsigned threads);

} // namespace feedwright::production
