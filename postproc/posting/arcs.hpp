#pragma once

#include "postproc/posting/destination.hpp"

// Splits an arc into blocks that keep to it after their numbers are rounded.
namespace feedwright::postproc {

/// One block of an arc, on the destination's grid.
struct ArcBlock {
    Vec3 from;
    Vec3 to;
    std::optional<Vec3> centre; ///< empty for a line, where the arc is too small to be one
    int turns = 1;              ///< the number of turns that it begins
};

/// How far the middle of a written arc may lie from that of the source's.
double arc_slack_mm(const parser::Arc& arc, const Vec3& from, const Vec3& to,
                    const Destination& destination);

/// Returns the fewest equal pieces that each have one radius after rounding, or none if there are
/// no such pieces. The arc turns about `axis`.
std::vector<ArcBlock> arc_blocks(const parser::Arc& arc, const Vec3& from, const Vec3& to,
                                 std::size_t axis, const Destination& destination);

} // namespace feedwright::postproc
