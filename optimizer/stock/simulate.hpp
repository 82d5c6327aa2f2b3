#pragma once

#include "optimizer/stock/workpiece.hpp"

// Takes the moves of a run through the height maps, one operation at a time.
namespace feedwright::optimizer {

/// mm; how far a tool of unknown size may reach.
inline constexpr double unknown_radius = 40;

/// `works` are by work offset. The findings are added to `removal`.
void simulate_run(const Setup& setup, const parser::Sources& sources, const Run& run,
                  std::map<int, Workpiece>& works, Removal& removal);

} // namespace feedwright::optimizer
