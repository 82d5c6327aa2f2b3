#pragma once

#include "optimizer/stock/removal.hpp"

// Under G41 and G42 the control's offset holds either wear or the tool's whole radius. These tell
// what the geometry says about that.
namespace feedwright::optimizer {

/// An inside arc that is tighter than the tool could not be cut if the offset held the radius.
bool proves_wear(const parser::Operation& operation, const parser::Tool& tool);

/// `segments` are those of an operation that was followed as if the offset held wear. If the offset
/// holds the radius, that puts the tool a whole radius into the wall, which no finish is meant to
/// take. Returns the first move that cuts so wide, if most of a finishing pass does.
std::optional<std::size_t> cut_that_contradicts_wear(const parser::Toolpath& path,
                                                     const parser::Operation& operation,
                                                     const parser::Tool& tool,
                                                     std::span<const LoadSegment> segments);

} // namespace feedwright::optimizer
