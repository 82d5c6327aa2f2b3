#pragma once

#include "optimizer/plan/planner.hpp"

// The proof that every rewrite must pass before its text is given out.
namespace feedwright {

/// Reads the new text as it would any program, with each setting of block delete. Checks that only
/// S and F differ, that each move runs at the planned values, and that those which have changed
/// are inside every limit. Returns the first run's new toolpath. Throws Error.
Toolpath prove(const ProgramPlan& plan, const std::string& bytes);

/// Opens other text for the same program, with the same settings.
Program open_again(const Program& program, std::string bytes);

/// Checks that text with divided moves has the program's path and events. Throws Error.
void prove_division(const ProgramPlan& plan, const std::string& bytes);

} // namespace feedwright
