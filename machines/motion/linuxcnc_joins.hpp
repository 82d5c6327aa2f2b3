#pragma once

#include "machines/motion/axis_move.hpp"

// How LinuxCNC 2.9 gets from one move to the next. docs/how-it-works/motion.md has the rules.
namespace feedwright::machines::motion {

/// On a circle, LinuxCNC turns with this share of its acceleration, and keeps half for the speed.
inline constexpr double turning_share = 0.8660254037844386;

enum class Ending : std::uint8_t {
    stop,
    exact,     ///< G61: a stop, unless the next piece goes straight on
    parabolic, ///< the next piece starts while this one still brakes; both at half acceleration
    tangent,   ///< the speed carries over
};

/// An entry of LinuxCNC's queue: a line, an arc, or the arc that rounds a corner.
struct PathPiece {
    double length = 0;       ///< less what the rounding of its corners has taken
    double whole_length = 0; ///< as programmed
    double feed = 0;
    double speed_limit = 0; ///< the speed that the axes allow
    double acceleration = 0;
    double tolerance = 0; ///< G64 P; 0 for none
    Vec3 entry;           ///< unit directions
    Vec3 exit;
    Vec3 normal;       ///< of an arc
    double radius = 0; ///< 0 for a line
    double rise = 0;

    double entry_speed = 0; ///< the most that the join before it allows
    double reserve_in = 0;  ///< the shares of acceleration that are kept for a kink at each end
    double reserve_out = 0;
    std::uint32_t first_move = 0;
    std::uint32_t last_move = 0;
    float passed_on = 0; ///< as in Segment
    Ending ending = Ending::stop;
    bool starts_parabolic = false;
    bool is_rapid = false;
    bool turns = false;

    double usable_acceleration() const {
        const bool halved = starts_parabolic || ending == Ending::parabolic;
        return acceleration * (1 - std::max(reserve_in, reserve_out)) * (halved ? 0.5 : 1);
    }
};

/// One side of a parabolic blend.
struct Ramp {
    double length = 0;
    double peak = 0; ///< the speed that it reaches
    double acceleration = 0;
};

/// The speeds of both sides at which they overlap, and the path speed meanwhile.
struct Overlap {
    double before = 0;
    double net = 0;
};

Overlap parabolic_overlap(const PathPiece& before, const Ramp& out, const PathPiece& after,
                          const Ramp& in);

/// Chooses the join and writes it into both pieces. Returns the arc that rounds the corner, if that
/// is the fastest way. Where that arc takes in all of `before`, its length becomes 0.
std::optional<PathPiece> join(PathPiece& before, PathPiece& after, const Limits& limits,
                              const PlannerSettings& settings);

} // namespace feedwright::machines::motion
