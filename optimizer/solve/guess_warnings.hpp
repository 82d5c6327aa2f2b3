#pragma once

#include "optimizer/solve/problem.hpp"

namespace feedwright {

/// A warning where a point is past a limit that rests on a guess, and so has not lowered it. Loads
/// count without their safety factors here. The problem needs `scenarios`.
std::optional<Diagnostic> warning_for_guess(const Problem& problem, Point point);

/// For a limit of a kind that --slow-for does not take in.
Diagnostic not_slowed(const Task& task, Excess excess, SlowFor kind);

} // namespace feedwright
