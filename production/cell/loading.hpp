#pragma once

#include "production/cell/model.hpp"

#include <span>

// Which machine runs what, with no thought for the order.
namespace feedwright {

/// Each batch on one machine, with every magazine holding its tools. Empty if none was found.
std::optional<Allocation> first_allocation(const CellModel& model);

/// Moves pallets between machines for as long as that lowers the cost of doing each machine's work
/// in its seconds, or lessens what does not fit. The options are left to be chosen. Where there are
/// `regrets`, by batch and machine, the moves with the least come first.
void balance(const CellModel& model, std::span<const double> seconds,
             std::span<const double> extra_costs, Allocation& allocation);

} // namespace feedwright
