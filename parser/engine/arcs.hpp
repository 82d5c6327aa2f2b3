#pragma once

#include "parser/engine/control.hpp"

#include <numbers>

// The geometry of an arc, and the checks that a control makes before it runs one.
namespace feedwright::parser {

inline constexpr double full_turn = 2 * std::numbers::pi;

/// An arc that starts where the tool stands. Each function that checks it throws Error where no
/// control would run it.
struct ArcRequest {
    Control& control;
    Target to;
    std::size_t axis = 2; ///< normal to its plane
    bool is_clockwise = false;
    /// False where we have lost track of its start, or do not know its words.
    bool is_checkable = true;
    const Feed* feed = nullptr; ///< for this move alone

    /// A negative radius takes the long way. `byte` is that of the word, for a message.
    std::optional<Vec3> centre_for(double radius_mm, std::size_t byte = 0) const;
    /// Whether both ends lie on one circle about this centre.
    bool fits(const Vec3& centre, std::size_t byte = 0) const;
    /// In radians, positive counter-clockwise. It is a whole turn where the two ends are one.
    double sweep_about(const Vec3& centre, double extra_turns = 0) const;

    /// Makes the move. Without a centre, it is a straight line.
    void run(const std::optional<Vec3>& centre, double extra_turns = 0) const;
};

/// The vector without its part along `axis`.
constexpr Vec3 in_plane(Vec3 vector, std::size_t axis) {
    vector[axis] = 0;
    return vector;
}

} // namespace feedwright::parser
