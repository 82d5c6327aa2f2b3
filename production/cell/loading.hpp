#pragma once

#include "production/cell/model.hpp"

#include <span>

// Decides which machine runs what, regardless of the order.
namespace feedwright::production {

/// Puts each batch on one machine, so that every magazine holds its tools. Empty if that fails.
std::optional<Allocation> first_allocation(const CellModel& model);

/// Moves pallets between machines for as long as that lowers the cost of doing each machine's work
/// in its seconds, or lessens what does not fit. The options are left to be chosen. Where there are
/// `extra_costs`, by batch and machine, the moves with the least come first.
void balance(const CellModel& model, std::span<const double> seconds,
             std::span<const double> extra_costs, Allocation& allocation);

} // namespace feedwright::production
