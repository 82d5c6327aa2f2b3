#pragma once

#include "optimizer/plan/planner.hpp"

// The proof that every rewrite must pass before its text is given out.
namespace feedwright::postproc {

/// Reads the new text as it would any program, with each setting of block delete. Checks that only
/// S and F differ, that each move runs at the planned values, and that those which have changed
/// are inside every limit. Returns the first run's new toolpath. Throws Error.
parser::Toolpath prove(const optimizer::ProgramPlan& plan, const std::string& bytes);

/// Opens other text for the same program, with the same settings.
parser::Program open_again(const parser::Program& program, std::string bytes);

/// Checks that text with divided moves has the program's path and events. Throws Error.
void prove_division(const optimizer::ProgramPlan& plan, const std::string& bytes);

} // namespace feedwright::postproc
