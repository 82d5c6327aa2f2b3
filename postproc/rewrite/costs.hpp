#pragma once

#include "optimizer/plan/planner.hpp"
#include "postproc/rewrite/optimize.hpp"

namespace feedwright {

/// From the rewrite's operations and times. `rate` is per hour.
void add_wear_and_cost(const RunPlan& run_plan, double rate, Rewrite& rewrite);

/// Throws Error, with the shortest time and the limits that bind, if the rewrite takes longer.
void check_deadline(Duration deadline, const std::string& file, Rewrite& rewrite);

} // namespace feedwright
