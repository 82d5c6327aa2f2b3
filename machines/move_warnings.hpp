#pragma once

#include "machines/machine.hpp"

// Warnings about moves that a machine cannot make, or that its profile cannot time.
namespace feedwright::machines {

/// A warning at the first rapid of each axis whose rapid rate the profile leaves out. The planners
/// give such an axis no time, so with any warning the run's time is only a lower bound. So it is
/// after a feed per revolution with the spindle stopped.
Diagnostics find_unrated_moves(const parser::Toolpath& path, const Machine& machine,
                               const parser::Sources& sources);

/// A warning at the first tap that goes in within the spindle's top speed, and leaves above it.
/// Haas's J and LinuxCNC's I make a tap leave at a multiple of S, which no S word shows.
std::optional<Diagnostic> check_tap_retracts(const parser::Sources& sources,
                                             const parser::Toolpath& path, const Machine& machine);

} // namespace feedwright::machines
