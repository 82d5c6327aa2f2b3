#pragma once

#include <span>

// Finds how low a tool comes over a row of cells as it moves along a straight line.
namespace feedwright::optimizer {

/// A tool's outline, in mm: flat, with rounded corners, a ball, or a cone.
struct ToolOutline {
    float radius = 0;
    float corner = 0; ///< the radius of a ball
    float slope = 0;  ///< of a cone: rise for each mm of radius

    /// How far the surface lies above the tip at this distance from the axis.
    float height_at(float distance) const;
};

inline constexpr float out_of_reach = 1e9F;

/// A tool on a straight way, in a frame with u along its shadow and y across.
struct Sweep {
    ToolOutline tool;
    float length = 0; ///< along u
    float start_z = 0;
    float slope = 0;  ///< of the way: rise for each mm of u
    float shrink = 0; ///< mm by which the tool is taken as thinner; negative for fatter
    float lead = lead_on_slope();

    /// On a slope a point is deepest in the tool when the tool has gone this share of its half
    /// width past it: all of it for a flat end, and the sine of the slope for a ball.
    float lead_on_slope() const;
};

/// The cells from `first` up to, but without, `end`.
struct CellRange {
    int first = 0;
    int end = 0;
};

/// The lowest that the tool's surface comes over the points (u + i · du, y + i · dy), or
/// `out_of_reach`. Exact for flat and ball tools; for others it may be a little high on a slope.
/// Returns a range that holds all that are lower than `heights`, and is empty if none is.
CellRange sweep_row(const Sweep& sweep, float u, float y, float du, float dy,
                    std::span<const float> heights, float* lowest);

} // namespace feedwright::optimizer
