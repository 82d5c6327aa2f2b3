#pragma once

#include "optimizer/plan/planner.hpp"
#include "postproc/rewrite/optimize.hpp"

// The proof shows that the output agrees with what we believe about the work and the tools. These
// tell the machinist what that is, so that it can be checked at the machine.
namespace feedwright {

/// What must be true for the rises to be safe. The belief behind the largest rise comes first.
std::vector<std::string> beliefs_behind_rises(const Runs& runs, std::span<const RunPlan> run_plans);

/// The highest of the feeds that differ from the programmed ones. `after` is the rewritten
/// `before`.
std::optional<WrittenFeed> highest_written_feed(const Sources& sources, const Toolpath& before,
                                                const Toolpath& after, bool only_raised);

} // namespace feedwright
