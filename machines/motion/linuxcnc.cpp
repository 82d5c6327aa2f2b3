// LinuxCNC 2.9: moves are merged into longer lines, joined in pairs, and then planned ahead.
#include "machines/motion/linuxcnc_joins.hpp"

#include <numbers>

namespace feedwright::machines::motion {
namespace {

constexpr int linuxcnc_look_ahead = 50;
constexpr Length usual_starting_tolerance = Length::from_mm(0.0254);
constexpr std::size_t longest_chain = 101;
/// No piece may pass in fewer servo periods.
constexpr double fewest_periods = 1.02;
/// After a stop, the next piece waits for the next servo period to begin.
constexpr double periods_lost_at_a_stop = 0.5;
/// Floating-point noise: a chain that is shorter has come back to its start.
constexpr double closed_chain_mm = 1e-9;

struct Mode {
    Ending ending = Ending::stop;
    double tolerance = 0;
    double merge_tolerance = 0;

    bool operator==(const Mode&) const = default;
};

class LinuxCncPlanner {
public:
    LinuxCncPlanner(const parser::Toolpath& path, const Machine& machine, Timing& timing)
        : path_{path}, settings_{machine.planner}, limits_{machine},
          starting_tolerance_{machine.corner_tolerance.value_or(usual_starting_tolerance).mm()},
          queue_{path, timing.move_seconds, settings_.look_ahead.value_or(linuxcnc_look_ahead)},
          has_inertia_{std::ranges::any_of(machine.axes, [](const Axis& axis) {
              return axis.acceleration_per_s2.has_value();
          })} {
        settings_.arc_blends = settings_.arc_blends && settings_.look_ahead.value_or(2) >= 2;
    }

    static bool empties_queue(const parser::Event& event) {
        return always_empties_queue(event) || shifts_origin(event) ||
               event.kind == parser::EventKind::speed ||
               event.kind == parser::EventKind::optional_stop;
    }

    void stop() {
        end_chain();
        if (newest_) {
            finish(*newest_);
            newest_.reset();
        }
        if (braking_) {
            queue_.add(braking_->second);
            braking_.reset();
        }
        queue_.stop();
    }

    void add(const AxisMove& axis_move) {
        const parser::Move& move = path_.moves[axis_move.index];
        const Mode mode = mode_of(move);
        const bool may_merge = mode.merge_tolerance > 0 && !axis_move.is_rapid &&
                               !axis_move.turns &&
                               (axis_move.arc == nullptr || is_nearly_straight(axis_move, mode));
        if (!may_merge || mode != mode_ || axis_move.feed != chain_feed_) {
            end_chain();
        }
        mode_ = mode;
        if (!may_merge) {
            append(piece_of(axis_move));
            return;
        }
        chain_feed_ = axis_move.feed;
        Vec3 from = path_.start_of(axis_move.index);
        if (axis_move.arc != nullptr) {
            const Vec3 middle = arc_point(*axis_move.arc, from, move.end, 0.5);
            extend_chain(middle - from, axis_move.index);
            from = middle;
        }
        extend_chain(move.end - from, axis_move.index);
    }

private:
    Mode mode_of(const parser::Move& move) const {
        const parser::State& state = path_.state_of(move);
        const bool as_started =
            state.path_mode == parser::PathMode::blend && !state.path_tolerance.is_positive();
        const parser::PathMode mode = as_started ? settings_.path_mode : state.path_mode;
        if (mode == parser::PathMode::exact_stop || move.synchronized || !has_inertia_) {
            return {Ending::stop};
        }
        if (mode == parser::PathMode::blend_freely && state.cycle == parser::Cycle::none) {
            return {Ending::parabolic};
        }
        const double tolerance = as_started ? starting_tolerance_ : state.path_tolerance.mm();
        if (mode == parser::PathMode::exact_path || state.cycle != parser::Cycle::none ||
            tolerance == 0) {
            return {Ending::exact};
        }
        return {Ending::parabolic, tolerance,
                as_started ? settings_.merge_tolerance.mm() : state.merge_tolerance.mm()};
    }

    /// LinuxCNC replaces an arc that is nearly straight with two lines.
    bool is_nearly_straight(const AxisMove& axis_move, const Mode& mode) const {
        const parser::Arc& arc = *axis_move.arc;
        const double radius = norm(path_.start_of(axis_move.index) - arc.centre);
        return arc.normal.x == 0 && arc.normal.y == 0 &&
               arc.sweep_radians <= 2 * std::numbers::pi &&
               radius * (1 - std::cos(arc.sweep_radians / 2)) < mode.merge_tolerance;
    }

    /// Whether one line from the chain's start to `end` passes all its points closely enough.
    bool chain_reaches(const Vec3& end) const {
        const double length_squared = dot(end, end);
        if (chain_.size() >= longest_chain || length_squared < closed_chain_mm * closed_chain_mm) {
            return false;
        }
        const Vec3 scaled = end * (1 / length_squared);
        const double allowed = mode_.merge_tolerance * mode_.merge_tolerance;
        return std::ranges::all_of(chain_, [&](const Vec3& point) {
            const Vec3 off = point - end * std::clamp(dot(point, scaled), 0.0, 1.0);
            return dot(off, off) <= allowed;
        });
    }

    void extend_chain(const Vec3& step, std::uint32_t move) {
        if (!chain_.empty() && !chain_reaches(chain_.back() + step)) {
            end_chain();
        }
        chain_first_ = chain_.empty() ? move : chain_first_;
        chain_last_ = move;
        chain_.push_back(chain_.empty() ? step : chain_.back() + step);
    }

    void end_chain() {
        if (!chain_.empty() && norm(chain_.back()) > closed_chain_mm) {
            const PerAxis direction{unit(chain_.back())};
            PathPiece piece =
                piece_of({chain_first_, norm(chain_.back()), chain_feed_, direction, direction});
            piece.last_move = chain_last_;
            append(piece);
        }
        chain_.clear();
    }

    PathPiece piece_of(const AxisMove& axis_move) const {
        const PerAxis shares =
            axis_move.arc != nullptr ? arc_shares(path_, axis_move) : axis_move.entry;
        PathPiece piece{.length = axis_move.length,
                        .whole_length = axis_move.length,
                        .feed = axis_move.feed,
                        .speed_limit =
                            (axis_move.is_rapid ? limits_.rapid : limits_.feed).along(shares),
                        .acceleration = limits_.acceleration.along(shares),
                        .tolerance = mode_.tolerance,
                        .entry = axis_move.entry.linear,
                        .exit = axis_move.exit.linear,
                        .first_move = axis_move.index,
                        .last_move = axis_move.index,
                        .ending = mode_.ending,
                        .is_rapid = axis_move.is_rapid,
                        .turns = axis_move.turns};
        if (axis_move.arc != nullptr) {
            add_curvature(piece, *axis_move.arc);
        }
        piece.speed_limit = std::min(piece.speed_limit, piece.length / period());
        return piece;
    }

    void add_curvature(PathPiece& piece, const parser::Arc& arc) const {
        const Vec3& end = path_.moves[piece.first_move].end;
        const Vec3 start_radial = path_.start_of(piece.first_move) - arc.centre;
        piece.normal = arc.normal;
        piece.radius = norm(start_radial);
        piece.rise = dot(end - arc.centre, arc.normal);
        // Rounded coordinates give an arc two radii. It runs as a spiral, which skews its ends.
        const Vec3 end_radial = end - arc.centre - arc.normal * piece.rise;
        const double spread = (norm(end_radial) - piece.radius) / piece.length;
        piece.entry = unit(piece.entry + unit(start_radial) * spread);
        piece.exit = unit(piece.exit + unit(end_radial) * spread);

        const Vec3 plane = Vec3{1, 1, 1} - Vec3{std::abs(arc.normal.x), std::abs(arc.normal.y),
                                                std::abs(arc.normal.z)};
        const double flat_speed =
            std::sqrt(turning_share * limits_.acceleration.along({plane}) * piece.radius);
        piece.speed_limit = std::min(piece.speed_limit, flat_speed * piece.length /
                                                            (piece.radius * arc.sweep_radians));
    }

    void append(PathPiece piece) {
        if (newest_) {
            const std::optional<PathPiece> rounding = join(*newest_, piece, limits_, settings_);
            if (newest_->length > 0) {
                finish(*newest_);
            }
            if (rounding) {
                finish(*rounding);
            }
        }
        newest_ = piece;
    }

    /// Queues a piece whose joins at both ends are known.
    void finish(const PathPiece& piece) {
        const Segment segment = segment_of(piece);
        if (braking_) {
            auto& [before, waiting] = *braking_;
            waiting.overlap_speed =
                parabolic_overlap(before, ramp_of(waiting), piece, ramp_of(segment)).before;
            waiting.extra_seconds = 0;
            queue_.add(waiting);
            braking_.reset();
        }
        if (piece.ending == Ending::parabolic) {
            braking_ = {piece, segment};
        } else {
            queue_.add(segment);
        }
    }

    static Ramp ramp_of(const Segment& segment) {
        return {segment.length,
                std::min(segment.top_speed, std::sqrt(segment.acceleration * segment.length)),
                segment.acceleration};
    }

    Segment segment_of(const PathPiece& piece) const {
        const bool tangent = piece.ending == Ending::tangent;
        double speed_limit =
            std::min(piece.speed_limit, piece.length / (fewest_periods * period()));
        double acceleration = piece.usable_acceleration();
        if (piece.radius != 0) {
            // The share for turning is set by the arc's speed limit, however slowly it is cut.
            const double radius = piece.radius + piece.rise * piece.rise / piece.radius;
            const double share = speed_limit * speed_limit / (radius * acceleration);
            speed_limit = std::min(speed_limit, std::sqrt(turning_share * acceleration * radius));
            acceleration *= share > turning_share ? 0.5 : std::sqrt(1 - share * share);
        }
        const double entry = std::min(piece.entry_speed, speed_limit);
        const bool pure_rotary = piece.turns && piece.entry == Vec3{};
        return {.length = piece.length,
                .top_speed = std::min(
                    {piece.feed, speed_limit, pure_rotary ? unlimited : limits_.path_speed}),
                .acceleration = acceleration,
                .entry_squared = entry * entry,
                .extra_seconds = tangent ? 0 : periods_lost_at_a_stop * period(),
                .first_move = piece.first_move,
                .last_move = piece.last_move,
                .brakes_late = true,
                .passed_on = piece.passed_on,
                .ramp_below = tangent && !piece.is_rapid
                                  ? static_cast<float>(1 / settings_.ramp_frequency_hz)
                                  : 0};
    }

    /// A profile with no acceleration asks for length ÷ feed, so the servo's steps are left out
    /// too.
    double period() const {
        return has_inertia_ ? settings_.servo_period.seconds() : 1 / unlimited;
    }

    const parser::Toolpath& path_;
    PlannerSettings settings_;
    Limits limits_;
    double starting_tolerance_;
    LookAhead queue_;
    bool has_inertia_;
    Mode mode_;

    std::vector<Vec3> chain_; ///< the ends of the lines being merged, from the start of the first
    double chain_feed_ = 0;
    std::uint32_t chain_first_ = 0;
    std::uint32_t chain_last_ = 0;

    std::optional<PathPiece> newest_; ///< its end is still open
    std::optional<std::pair<PathPiece, Segment>>
        braking_; ///< waits to learn how far the next overlaps
};

} // namespace

void plan_linuxcnc(const parser::Toolpath& path, const Machine& machine, const Overrides& overrides,
                   Timing& timing) {
    LinuxCncPlanner planner{path, machine, timing};
    send_moves(path, overrides.feed, planner);
}

} // namespace feedwright::machines::motion
