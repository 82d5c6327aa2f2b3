#pragma once

#include "optimizer/plan/planner.hpp"

// The last check of a rewrite. The proof shows that the text says what the solver chose; this asks
// whether a choice to slow down makes sense. It solves nothing: it only holds the programmed values
// against each limit's own figure.
namespace feedwright {

/// Throws Error for an operation that takes more than twice as long as its limits account for,
/// which is our own mistake, and for one that only built-in laws slow so much, which shows that the
/// job and the program contradict each other.
void check_slowdowns(const Runs& runs, std::span<const RunPlan> run_plans);

} // namespace feedwright
