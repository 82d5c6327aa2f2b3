#pragma once

#include "machines/machine.hpp"
#include "optimizer/cutting/material.hpp"
#include "optimizer/fit/test_plan.hpp"

namespace feedwright {

struct Experiment {
    bool measures_force = false;
    Process process = Process::drilling;
    std::optional<ToolMaterial> tool;
    std::map<Column, Interval> factors; ///< with equal ends for one that does not vary
    std::vector<TestRun> runs;
    std::uint32_t seed = 0;
};

/// A table to fill in, which the fits read as it stands.
std::string plan_csv(const Experiment& experiment);
std::string plan_json(const Experiment& experiment);

/// The plate, from X0 Y0 with its top at Z0, and what is drilled in it. In mm.
struct TestPlate {
    double length = 0;
    double width = 0;
    double point_angle = 118; ///< degrees
    std::optional<double> peck;
    std::optional<int> holes; ///< for each run; by default a plateful, or 3 for forces
};

/// Drills each run's holes to their depth at full diameter, with a stop before and after. Throws
/// Error for a run that the machine or the drill cannot do, and for holes that do not fit.
std::string test_program(const Experiment& experiment, const TestPlate& plate,
                         const Machine& machine, const CuttingLaws& laws);

} // namespace feedwright
