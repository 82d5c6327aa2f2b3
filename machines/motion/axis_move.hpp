#pragma once

#include "machines/motion/look_ahead.hpp"
#include "machines/timing.hpp"

#include <algorithm>

// The three motion planners, and what they work on: a move as the six axes see it, and their
// limits. Both are in mm, degrees and seconds.
namespace feedwright::machines::motion {

/// Floating-point noise, far below any control's least step.
inline constexpr double shortest_move_mm = 1e-8;
/// This least feed, in mm/s, keeps the time of any move within what a float holds.
inline constexpr double slowest_feed = 1e-12;

/// One figure for each of the six axes.
struct PerAxis {
    Vec3 linear;
    Vec3 rotary;
};

inline double dot(const PerAxis& a, const PerAxis& b) {
    return dot(a.linear, b.linear) + dot(a.rotary, b.rotary);
}

/// One kind of limit, of all axes.
class AxisLimit {
public:
    AxisLimit(const Machine& machine, std::optional<double> Axis::*limit, double factor);

    /// Takes the lower limit of the two on each axis.
    void lower_to(const AxisLimit& other);
    /// The limit along a path whose axes move by `shares` for each unit of it: min Lᵢ/|uᵢ|.
    double along(const PerAxis& shares) const {
        const double load = load_of(shares);
        return load > 1 / unlimited ? 1 / load : unlimited;
    }
    /// max |uᵢ|/Lᵢ
    double load_of(const PerAxis& shares) const {
        return std::max(largest(shares.linear, inverse_.linear),
                        largest(shares.rotary, inverse_.rotary));
    }
    double of(std::size_t axis) const;

private:
    static double largest(const Vec3& shares, const Vec3& inverse) {
        return std::max(std::max(std::abs(shares.x) * inverse.x, std::abs(shares.y) * inverse.y),
                        std::abs(shares.z) * inverse.z);
    }

    PerAxis inverse_; ///< 0 where there is no limit
};

struct Limits {
    explicit Limits(const Machine& machine);

    AxisLimit rapid;
    AxisLimit feed;
    AxisLimit acceleration;
    AxisLimit jerk;
    double path_speed;
};

struct AxisMove {
    std::uint32_t index = 0; ///< into Toolpath::moves
    double length = 0;       ///< over all six axes
    double feed = 0;         ///< along `length`; unlimited for a rapid
    PerAxis entry;           ///< unit directions
    PerAxis exit;
    const parser::Arc* arc = nullptr;
    bool is_rapid = false;
    bool turns = false; ///< a rotary axis moves
};

/// Completes a move that was made as a straight line in X, Y and Z.
void add_arc_and_turn(const parser::Toolpath& path, AxisMove& axis_move);

/// The most that each axis moves for a unit of an arc's length, anywhere on its whole circle.
PerAxis arc_shares(const parser::Toolpath& path, const AxisMove& axis_move);

/// The square of the speed at which a circle that touches both sides of a corner, and misses its
/// point by `deviation`, takes all the acceleration: v² = a·δ·s/(1 − s), with s the sine of half
/// the inner angle. This is GRBL's junction deviation.
inline double corner_speed_squared(const PerAxis& before, const PerAxis& after,
                                   const AxisLimit& acceleration, double deviation) {
    constexpr double straight = 0.999999; // a cosine: 0.081°
    const double cosine = dot(before, after);
    if (std::abs(cosine) > straight) {
        return cosine > 0 ? unlimited : 0;
    }
    const PerAxis change{after.linear - before.linear, after.rotary - before.rotary};
    const double s = std::sqrt((1 + cosine) / 2);
    const double load = std::max(acceleration.load_of(change), 1 / unlimited);
    return deviation * s * std::sqrt(2 - 2 * cosine) / (load * (1 - s));
}

/// Gives a planner each move that has a length and a known feed. Calls its `stop` where
/// `empties_queue` says that an event empties the control's queue, and at the end.
template <typename MotionPlanner>
void send_moves(const parser::Toolpath& path, std::span<const float> feed_factors,
                MotionPlanner& planner) {
    AxisMove axis_move;
    std::size_t event = 0;
    for (std::size_t i = 0; i < path.moves.size(); ++i) {
        for (; event < path.events.size() && path.events[event].move <= i; ++event) {
            if (planner.empties_queue(path.events[event])) {
                planner.stop();
            }
        }
        const parser::Move& move = path.moves[i];
        const Vec3 step = move.end - path.start_of(i);
        const double factor = i < feed_factors.size() ? feed_factors[i] : 1;
        axis_move.index = static_cast<std::uint32_t>(i);
        axis_move.is_rapid = move.kind == parser::MoveKind::rapid;
        axis_move.feed =
            axis_move.is_rapid ? unlimited : move.feed.mm_per_min() * factor * (1.0 / 60);
        axis_move.length = norm(step);
        axis_move.entry = axis_move.exit = {unit(step), {}};
        axis_move.arc = nullptr;
        axis_move.turns = false;
        if (move.detail != parser::no_detail) {
            add_arc_and_turn(path, axis_move);
        }
        if (move.kind != parser::MoveKind::place && axis_move.length > shortest_move_mm &&
            axis_move.feed > slowest_feed) {
            planner.add(axis_move);
        }
    }
    planner.stop();
}

/// Whether every control waits for the axes to stand before this event.
bool always_empties_queue(const parser::Event& event);
/// Whether the event changes a work or tool length offset, as against G40, G41 and G42.
bool shifts_origin(const parser::Event& event);

// Each planner adds the times of the moves to a Timing whose lists have their full size.
void plan_general(const parser::Toolpath& path, const Machine& machine, const Overrides& overrides,
                  Timing& timing);
void plan_grbl(const parser::Toolpath& path, const Machine& machine, const Overrides& overrides,
               Timing& timing);
void plan_linuxcnc(const parser::Toolpath& path, const Machine& machine, const Overrides& overrides,
                   Timing& timing);

} // namespace feedwright::machines::motion
