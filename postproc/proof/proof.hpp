#pragma once

#include "optimizer/plan/planner.hpp"

namespace feedwright {

/// Reads the new text as if it were anybody's, with each setting of block delete. Checks that only
/// S and F differ, that each move runs at the values intended, and that those which have changed
/// are inside every limit. Returns the first run's new toolpath. Throws Error.
Toolpath prove(const Program& program, const Runs& runs, std::span<const RunPlan> run_plans,
               const std::string& bytes);

/// Other text for the same program, read with the same settings.
Program open_again(const Program& program, std::string bytes);

/// Checks that text with divided moves has the program's path and events. Throws Error.
void prove_division(const Program& program, const Toolpath& path, const std::string& bytes);

} // namespace feedwright
