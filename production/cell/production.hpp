#pragma once

#include "production/cell/planning.hpp"
#include "production/cell/programmer.hpp"

#include <algorithm>
#include <cmath>

namespace feedwright {

/// What one machine does of one batch.
struct PlannedProgram {
    std::size_t machine = 0;
    CellProgrammer::Origin origin;
    int pieces = 0; ///< on a pallet
    int count = 0;  ///< of pallets
    double load = 0;
    double unload = 0;
    RunOption option;
    bool is_quickest = false; ///< of several options
    bool is_cheapest = false;
    std::string file; ///< within the output folder
    CellProgram program;
};

/// A tool over the whole period.
struct ToolNeed {
    Tool tool;
    double cut_minutes = 0;
    double wearing_minutes = 0; ///< of those, where a law tells the wear
    double lives = 0;
    double cost = 0;
    bool is_guessed = false;

    int needed() const { return std::max(1, static_cast<int>(std::ceil(std::min(lives, 1e9)))); }
};

struct MachinePlan {
    double busy = 0; ///< s
    double cost = 0;
    std::map<int, ToolNeed> tools;
};

/// A cell's plan for its period, with proved programs.
struct Production {
    Cell cell;
    std::vector<PlannedProgram> programs; ///< machine by machine
    std::vector<PalletLoad> pallet_loads; ///< their `batch` is a duty
    std::vector<MachinePlan> machines;
    double makespan = 0;
    double cost = 0;
    double cost_lower_bound = 0;
    std::string bottleneck;
    Diagnostics diagnostics;
    std::vector<std::filesystem::path> files; ///< that were read
};

/// Throws Error, also for a period that is too short.
Production plan_production(const FileSource& files, const Cell& cell, unsigned threads);

} // namespace feedwright
