#pragma once

#include "production/cell/plant.hpp"

#include <span>

// Which machine runs what, with no thought for the order.
namespace feedwright {

/// Each batch on one machine, with every magazine holding its tools. Empty if none was found.
std::optional<Allotment> first_allotment(const Plant& plant);

/// Moves pallets between machines for as long as that lowers the cost of doing each machine's work
/// in its seconds, or lessens what does not fit. The paces are left to be chosen. Where there are
/// `regrets`, by batch and machine, the moves with the least come first.
void balance(const Plant& plant, std::span<const double> seconds, std::span<const double> regrets,
             Allotment& allotment);

} // namespace feedwright
