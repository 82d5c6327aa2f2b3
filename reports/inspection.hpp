#pragma once

#include "optimizer/solve/run_solver.hpp"

#include <functional>

namespace feedwright {

/// A program's dialect, tools and operations, with their loads as programmed. A lathe program has
/// an empty run.
std::string inspection_text(const Program& program, const Run& run, const Setup& setup,
                            const RunSolver& advisor);
std::string inspection_json(const Program& program, const Run& run, const Setup& setup,
                            const RunSolver& advisor);

/// Every move as CSV, handed to `write` a part at a time.
void write_moves(const Program& program, const Run& run, const Setup& setup,
                 const RunSolver& advisor, bool all_loads,
                 const std::function<void(std::string_view)>& write);

} // namespace feedwright
