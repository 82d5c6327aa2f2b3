#pragma once

#include "optimizer/plan/planner.hpp"

namespace feedwright {

/// Edits that divide long moves where their load changes. They change no S or F.
struct Division {
    std::vector<Edit> edits;
    std::vector<std::uint32_t> added_after; ///< for each new line, the old one that it follows

    std::uint32_t new_line(std::uint32_t old) const;
    std::uint32_t old_line(std::uint32_t line) const;
};

/// Divides only plain lines and arcs that run once, in absolute, untransformed coordinates,
/// in a program that is followed to its end and has no block delete.
Division divide(const Program& program, const Runs& runs, const RunPlan& run_plan);

} // namespace feedwright
