#pragma once

#include "machines/machine.hpp"
#include "optimizer/cutting/material.hpp"
#include "optimizer/fit/columns.hpp"

#include <map>

// Plans a factorial test of tool life or of a drill's loads. Values are in the unit of their
// Column.
namespace feedwright::optimizer {

/// A value for each factor.
using TestRun = std::map<Column, double>;

struct Experiment {
    bool measures_force = false;
    Process process = Process::drilling;
    std::optional<parser::ToolMaterial> tool;
    std::map<Column, Interval> factors; ///< with equal ends for one that does not vary
    std::uint32_t seed = 0;
    std::vector<TestRun> runs;
};

/// Every corner of the factors that vary, and for tool life some runs at their geometric middle, in
/// an order that the seed fixes on any platform. A diameter is rounded to 0.1 mm, so that there is
/// such a tool.
std::vector<TestRun> plan_runs(const Experiment& experiment);

/// −1 at the low end, 0 at the geometric middle and 1 at the high end.
long coded_level(double value, Interval range);

/// For a run that has a diameter.
SpindleSpeed spindle_speed_of(const TestRun& run);

/// Throws Error if the machine or the drill cannot do the run, at a whole number of rpm.
void check_drilling_run(std::size_t number, const TestRun& run, std::optional<Length> peck,
                        const machines::Machine& machine, const CuttingLaws& laws);

} // namespace feedwright::optimizer
