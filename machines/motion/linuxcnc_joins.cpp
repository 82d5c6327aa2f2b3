#include "machines/motion/linuxcnc_joins.hpp"

#include <numbers>

namespace feedwright::machines::motion {
namespace {

using std::numbers::pi;

/// Within 2° of a full reversal the tool always stops.
constexpr double reversal_radians = 2 * pi / 180;
/// An arc's plane is the corner's if their normals differ by less.
constexpr double same_plane_radians = 1e-6;
constexpr double shortest_rounding_mm = 1e-6;

double fastest(const PathPiece& piece, const PlannerSettings& settings) {
    return std::min(piece.feed * settings.max_feed_override, piece.speed_limit);
}

/// The limit that holds in every direction of a plane.
double in_plane(const AxisLimit& limit, const Vec3& normal) {
    const auto share = [](double n) { return std::sqrt(std::max(0.0, 1 - n * n)); };
    return limit.along({{share(normal.x), share(normal.y), share(normal.z)}});
}

struct Corner {
    Corner(const Vec3& in, const Vec3& out)
        : normal{unit(cross(in, out))}, half_sine{norm(out - in) / 2},
          half_cosine{norm(out + in) / 2}, turn{2 * std::atan(half_sine / half_cosine)} {}

    Vec3 normal;
    double half_sine; ///< of half the turn
    double half_cosine;
    double turn; ///< radians; 0 is straight on
};

/// What one piece offers to the rounding of a corner.
struct Side {
    double curvature = 0; ///< positive where it bends the same way as the corner
    double reach = 0;     ///< the length that the rounding is sized for
    double most_trim = 0;
    double added_turn = 0; ///< a side that bends with the corner makes it sharper
};

/// `share` of an arc's sweep is on offer, and half of a line.
std::optional<Side> side_of(const PathPiece& piece, double share, const Corner& corner) {
    if (piece.radius == 0) {
        return Side{0, std::min(piece.length, piece.whole_length / 2), piece.length};
    }
    if (norm(cross(piece.normal, corner.normal)) > same_plane_radians) {
        return std::nullopt;
    }
    const bool with_corner = dot(piece.normal, corner.normal) > 0;
    const double sweep =
        std::min(share * piece.length / piece.radius, (pi - (with_corner ? corner.turn : 0)) / 2);
    const double trim = sweep * piece.radius;
    return with_corner ? Side{1 / piece.radius, std::sin(sweep / 4) * piece.radius, trim, sweep / 2}
                       : Side{-1 / piece.radius, trim, trim};
}

struct BlendArc {
    double trim_before = 0;
    double trim_after = 0;
    double length = 0;
};

/// Fits a circle of radius R inside the corner, touching both sides.
///
/// Put the corner at the origin, and let X be the circle's centre and w = (X² − R²)/2. A side with
/// the inward normal n and the curvature k touches the circle where X·n = R + k·w. Both sides
/// together give X, and so a quadratic in w, whose smaller root is the circle nearest the corner.
std::optional<BlendArc> fit_circle(double radius, const Corner& corner, const Side& before,
                                   const Side& after, double tolerance) {
    const double k1 = before.curvature;
    const double k2 = after.curvature;
    const double between_lines = radius * corner.half_sine / corner.half_cosine;
    if (k1 == 0 && k2 == 0) {
        return BlendArc{between_lines, between_lines, radius * corner.turn};
    }
    const double sine = 2 * corner.half_sine * corner.half_cosine;
    const double secant_squared = 1 / (corner.half_cosine * corner.half_cosine);
    const double a = (k1 - k2) * (k1 - k2) / (sine * sine) + k1 * k2 * secant_squared;
    const double b = radius * (k1 + k2) * secant_squared - 2;
    const double c = between_lines * between_lines;
    const double discriminant = b * b - 4 * a * c;
    if (discriminant < 0 || std::sqrt(discriminant) <= b) {
        return std::nullopt;
    }
    const double w = 2 * c / (std::sqrt(discriminant) - b);
    const double centre_squared = radius * radius + 2 * w;
    const auto trim = [&](double k) {
        const double across = radius + k * w;
        const double along = std::sqrt(std::max(0.0, centre_squared - across * across));
        return k == 0 ? along : std::atan2(along * std::abs(k), 1 - k * across) / std::abs(k);
    };
    BlendArc rounding{trim(k1), trim(k2)};
    rounding.length =
        radius * std::abs(corner.turn + k1 * rounding.trim_before + k2 * rounding.trim_after);
    const bool fits = std::sqrt(centre_squared) - radius <= tolerance &&
                      rounding.trim_before <= before.most_trim &&
                      rounding.trim_after <= after.most_trim;
    return fits ? std::optional{rounding} : std::nullopt;
}

/// The speed that the axes allow all the way round a corner.
double rounding_speed_limit(const PathPiece& before, const PathPiece& after, const Corner& corner,
                            const Limits& limits, double wanted) {
    const double planar = in_plane(limits.rapid, corner.normal);
    if (wanted <= planar || before.radius != 0 || after.radius != 0) {
        return std::min(wanted, planar);
    }
    // Between two lines, any velocity on the straight from one's top velocity to the other's is
    // safe.
    const double cosine = std::cos(std::min(corner.turn, 0.49 * pi));
    const Vec3 in = before.exit * std::min(before.speed_limit, after.speed_limit / cosine);
    const Vec3 out = after.entry * std::min(after.speed_limit, before.speed_limit / cosine);
    return std::min(wanted, std::max(planar, norm(cross(in, out)) / norm(out - in)));
}

struct RoundedCorner {
    PathPiece arc;
    BlendArc rounding;
};

std::optional<RoundedCorner> round_corner(const PathPiece& before, const PathPiece& after,
                                          const Limits& limits, const PlannerSettings& settings) {
    const Corner corner{before.exit, after.entry};
    const std::optional<Side> first = side_of(before, 2.0 / 3, corner);
    const std::optional<Side> second = side_of(after, 1.0 / 3, corner);
    if (!first || !second) {
        return std::nullopt;
    }
    const double added = std::max(first->added_turn, second->added_turn);
    const double turn = corner.turn + added;
    if (before.radius != 0 && after.radius != 0 && turn > 5 * pi / 6) {
        return std::nullopt;
    }
    const double sine = added == 0 ? corner.half_sine : std::sin(turn / 2);
    const double cosine = added == 0 ? corner.half_cosine : std::cos(turn / 2);
    double tolerance = std::min(before.whole_length, after.whole_length) / 4;
    for (const double given : {before.tolerance, after.tolerance}) {
        tolerance = given > 0 ? std::min(tolerance, given) : tolerance;
    }

    const double acceleration = in_plane(limits.acceleration, corner.normal);
    const double inward = turning_share * acceleration;
    const double reach = std::min({tolerance * (1 + cosine) / sine, first->reach, second->reach});
    const double largest_radius = reach * cosine / sine;
    const double wanted = std::max(fastest(before, settings), fastest(after, settings));
    const double speed = std::min(rounding_speed_limit(before, after, corner, limits, wanted),
                                  std::sqrt(inward * largest_radius));
    // The arc is no longer than a parabolic blend at that speed would be, unless it has to be.
    const double parabolic_seconds =
        std::min(speed, std::sqrt(acceleration * reach)) / (acceleration / 2);
    const double radius = std::max(speed * speed / inward,
                                   std::min(largest_radius, speed * parabolic_seconds / turn));
    std::optional<BlendArc> rounding = fit_circle(radius, corner, *first, *second, tolerance);
    if (!rounding || !(rounding->length >= shortest_rounding_mm)) {
        return std::nullopt;
    }

    const double left = before.length - rounding->trim_before;
    if (before.radius == 0 && !before.starts_parabolic &&
        left < speed * settings.gap_cycles * settings.servo_period.seconds()) {
        rounding->length += std::max(0.0, left);
        rounding->trim_before = before.length;
    }
    const PathPiece arc{
        .length = rounding->length,
        .feed = std::max(std::min(before.feed, before.speed_limit),
                         std::min(after.feed, after.speed_limit)),
        .speed_limit = std::min(speed, rounding->length / settings.servo_period.seconds()),
        .acceleration = acceleration / 2,
        .entry_speed = rounding->trim_before < before.length ? unlimited : before.entry_speed,
        .first_move = before.first_move,
        .last_move = before.last_move,
        .passed_on = static_cast<float>(rounding->trim_after /
                                        (rounding->trim_before + rounding->trim_after)),
        .ending = Ending::tangent,
        .is_rapid = before.is_rapid};
    return RoundedCorner{arc, *rounding};
}

/// A piece whose far end is still open is judged by half its length.
Ramp open_ramp(const PathPiece& piece, const PlannerSettings& settings) {
    const double acceleration = piece.usable_acceleration() * (piece.radius != 0 ? 0.5 : 1);
    return {piece.length,
            std::min(fastest(piece, settings), std::sqrt(acceleration * piece.length / 2)),
            acceleration};
}

/// A kink is a step of velocity within one servo period. Returns its speed, and whether that is
/// the full speed; both pieces keep back the acceleration that it takes.
std::pair<double, bool> take_kink(PathPiece& before, PathPiece& after, const Limits& limits,
                                  const PlannerSettings& settings) {
    const double speed = std::min(fastest(before, settings), fastest(after, settings));
    const double load = limits.acceleration.load_of({after.entry - before.exit}) *
                        (speed / settings.servo_period.seconds() + after.acceleration) *
                        (before.radius != 0 || after.radius != 0 ? 2 : 1);
    before.reserve_out = after.reserve_in = std::min(load, settings.kink_ratio);
    return load < settings.kink_ratio ? std::pair{speed, true}
                                      : std::pair{speed * settings.kink_ratio / load, false};
}

} // namespace

Overlap parabolic_overlap(const PathPiece& before, const Ramp& out, const PathPiece& after,
                          const Ramp& in) {
    const double seconds =
        std::min({out.length / out.peak, in.length / in.peak,
                  std::max(out.peak / out.acceleration, in.peak / in.acceleration)});
    Vec3 push = after.entry;
    if (after.radius != 0) {
        const double half_feed = std::min(after.feed, after.speed_limit) / 2;
        const Vec3 inward = unit(cross(after.normal, after.entry));
        push = unit(cross(inward, after.normal) * after.usable_acceleration() +
                    inward * (half_feed * half_feed / after.radius));
    }
    const double half_sine = norm(push - before.exit) / 2;
    constexpr double nearly_straight = 1e-3;
    const double within_tolerance =
        before.tolerance > 0 && half_sine > nearly_straight
            ? 2 * std::sqrt(out.acceleration * before.tolerance / half_sine)
            : unlimited;
    const double first = std::min({out.peak, out.acceleration * seconds, within_tolerance});
    const double second = std::min({in.peak, in.acceleration * seconds, within_tolerance});
    return {first, std::sqrt(std::max(0.0, 1 - half_sine * half_sine)) * (first + second) / 2};
}

std::optional<PathPiece> join(PathPiece& before, PathPiece& after, const Limits& limits,
                              const PlannerSettings& settings) {
    if (before.is_rapid != after.is_rapid) {
        before.ending = Ending::stop;
    }
    if (before.ending == Ending::stop || before.turns || after.turns || !settings.arc_blends) {
        return std::nullopt;
    }
    if (const Vec3 sum = before.exit + after.entry;
        dot(sum, sum) < reversal_radians * reversal_radians) {
        before.ending = Ending::stop;
        return std::nullopt;
    }
    const auto [kink_speed, is_tangent] = take_kink(before, after, limits, settings);
    if (!is_tangent && before.ending == Ending::exact) {
        return std::nullopt;
    }
    std::optional<RoundedCorner> rounded;
    double parabolic_score = 0;
    if (!is_tangent) {
        rounded = round_corner(before, after, limits, settings);
        parabolic_score = parabolic_overlap(before, open_ramp(before, settings), after,
                                            open_ramp(after, settings))
                              .net /
                          2;
    }
    const double arc_score = rounded ? rounded->arc.speed_limit : 0;
    if (kink_speed >= arc_score && kink_speed > parabolic_score) {
        before.ending = Ending::tangent;
        after.entry_speed = kink_speed;
        return std::nullopt;
    }
    before.reserve_out = after.reserve_in = 0;
    if (arc_score <= parabolic_score) {
        after.starts_parabolic = true;
        return std::nullopt;
    }
    before.ending = Ending::tangent;
    before.length -= rounded->rounding.trim_before;
    after.length -= rounded->rounding.trim_after;
    after.entry_speed = unlimited;
    return rounded->arc;
}

} // namespace feedwright::machines::motion
