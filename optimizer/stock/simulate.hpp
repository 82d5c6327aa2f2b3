#pragma once

#include "optimizer/stock/workpiece.hpp"

namespace feedwright {

/// mm; how far a tool of unknown size may reach.
inline constexpr double unknown_radius = 40;

/// Takes one run through the pieces of work, which are by work offset, and adds to `removal`.
void simulate_run(const Setup& setup, const Sources& sources, const Run& run,
                  std::map<int, Workpiece>& works, Removal& removal);

} // namespace feedwright
