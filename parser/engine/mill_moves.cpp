#include "parser/engine/mill.hpp"

#include <fmt/core.h>

#include <numbers>
#include <utility>

namespace feedwright {
namespace {

/// mm. Both controls allow less by default, and shops widen that.
constexpr double allowed_radius_error = 0.05;
constexpr double whole_turn = 2 * std::numbers::pi;

Vec3 flat(Vec3 vector, std::size_t axis) {
    vector[axis] = 0;
    return vector;
}

} // namespace

/// In a tilted plane the path keeps the plane's own numbers.
void Mill::set_frame(const Frame& frame, bool is_turned_away) {
    const std::optional<Transform> upright = is_turned_away ? std::nullopt : frame.upright();
    if (std::exchange(frame_, frame) != frame || upright.has_value() == state().tilted) {
        frames.tilt(!upright);
        mover.set_transform(upright.value_or(Transform{}));
    }
}

void Mill::rapid(const Target& to) {
    heading_ = to.point != position() ? feedwright::unit(to.point - position()) : heading_;
    mover.modes.incremental = to.given != 0 && to.absolute == 0;
    mover.rapid(to);
    corner_.reset();
}

void Mill::travel(const MachinePositionMove& trip, bool is_rapid) {
    corner_.reset();
    if (!is_rapid) {
        use_feed(nullptr);
    }
    frames.move_in_machine(trip, is_rapid);
}

void Mill::set_blank(const Vec3& one, const Vec3& other, bool is_cylinder) {
    DeclaredStock blank{.is_cylinder = is_cylinder, .block = recorder.block};
    for (std::size_t axis = 0; axis < 3; ++axis) {
        blank.min[axis] = std::min(one[axis], other[axis]);
        blank.max[axis] = std::max(one[axis], other[axis]);
        if (blank.min[axis] == blank.max[axis]) {
            return;
        }
    }
    // Under a shift or a rotation, the corners are not those of a box in the work offset.
    if (!recorder.path.blank && frame_ == Frame{}) {
        recorder.path.blank = blank;
    }
}

void Mill::limit_plunge(const Target& to, double length) {
    const double descent = position()[state().tool_axis] - to.point[state().tool_axis];
    if (plunge_share < 1 && descent > 0) {
        mover.modes.feed *= std::min(1.0, plunge_share * length / descent);
    }
}

void Mill::line(const Target& to, const FeedWord* own) {
    heading_ = to.point != position() ? feedwright::unit(to.point - position()) : heading_;
    mover.modes.incremental = to.given != 0 && to.absolute == 0;
    use_feed(own);
    if (own == nullptr) {
        limit_plunge(to, norm(to.point - position()));
    }
    mover.line(to);
    end_cut();
}

void Mill::arc(const Target& to, const Vec3& centre, double sweep, std::size_t axis,
               const FeedWord* own) {
    if (std::abs(sweep) > 1e4 * whole_turn || norm(centre) > 1e9) {
        recorder.refuse("the arc is beyond any machine", "check its numbers");
    }
    Vec3 level = centre;
    level[axis] = position()[axis];
    heading_ = feedwright::unit(cross(along_axis(axis), flat(to.point - centre, axis))) *
               (sweep < 0 ? -1 : 1);
    mover.modes.incremental = to.given != 0 && to.absolute == 0;
    use_feed(own);
    const std::uint8_t usual = state().tool_axis;
    if (own == nullptr && axis == usual) {
        limit_plunge(to,
                     std::hypot(norm(position() - level) * sweep, to.point[axis] - level[axis]));
    } else if (own == nullptr && plunge_share < 1) {
        recorder.transcribe(Omission{"the feed factor of M103, along an upright arc,", false});
    }
    if (axis != usual) {
        recorder.next_state().tool_axis = static_cast<std::uint8_t>(axis);
    }
    mover.arc(to, level, sweep);
    if (axis != usual) {
        recorder.next_state().tool_axis = usual;
    }
    end_cut();
}

void Mill::end_cut() {
    if (corner_ &&
        (corner_->move + 3 != recorder.path.moves.size() || !cut_corner(recorder, *corner_))) {
        recorder.say_once(
            Severity::warning,
            "the corner rounding or chamfer before this block does not fit, and is left out",
            "check its size");
        recorder.transcribe(Omission{"a corner that does not fit"});
    }
    corner_.reset();
}

void Mill::round_corner(Corner corner, const FeedWord* own) {
    const Toolpath& path = recorder.path;
    if (!path.moves.empty() && corner.size > 0) {
        corner.move = path.moves.size() - 1;
        line(here(), own);
        corner_ = corner;
    }
}

double Mill::sweep_to(const Target& to, const Vec3& centre, bool clockwise, std::size_t axis) {
    const Vec3 from = flat(position() - centre, axis);
    const Vec3 end = flat(to.point - centre, axis);
    const bool is_checkable = ((mover.position.unsure | to.unknown) & ~axis_bit(axis)) == 0;
    if (is_checkable &&
        (std::abs(norm(from) - norm(end)) > allowed_radius_error + 1e-3 * norm(from) ||
         norm(from) == 0)) {
        recorder.refuse(
            fmt::format("the arc's radius is {0:.4f} {2} at its start and {1:.4f} {2} at its end",
                        norm(from) / unit(), norm(end) / unit(), name_of(state().units)),
            "check its centre and its end");
    }
    const double sign = clockwise ? -1 : 1;
    const double angle = sign * std::atan2(cross(from, end)[axis], dot(from, end));
    return sign * (angle > 1e-9 ? angle : angle + whole_turn);
}

Vec3 Mill::centre_for(const Target& to, double radius, bool clockwise, std::size_t axis) {
    const Vec3 chord = flat(to.point - position(), axis);
    const double half = norm(chord) / 2;
    if (((mover.position.unsure | to.unknown) & ~axis_bit(axis)) == 0 &&
        (half == 0 || std::abs(radius) < half - allowed_radius_error)) {
        recorder.refuse(fmt::format("radius {0:.4f} {2} cannot span end points {1:.4f} {2} apart",
                                    std::abs(radius) / unit(), 2 * half / unit(),
                                    name_of(state().units)),
                        "correct the radius, or give the centre");
    }
    const double aside = std::sqrt(std::max(0.0, radius * radius - half * half)) *
                         (clockwise == (radius < 0) ? 1 : -1);
    return position() + chord * 0.5 + cross(along_axis(axis), feedwright::unit(chord)) * aside;
}

void Mill::tangent_arc(const Target& to, std::size_t axis) {
    const Vec3 chord = flat(to.point - position(), axis);
    const Vec3 left = feedwright::unit(cross(along_axis(axis), heading_));
    if (norm(left) == 0) {
        recorder.refuse("a tangent arc needs a move in its plane before it",
                        "add one, or give the arc's centre");
    }
    recorder.tie_last_move();
    if (std::abs(dot(chord, left)) < 1e-7) {
        return line(to);
    }
    const double radius = dot(chord, chord) / (2 * dot(chord, left));
    const Vec3 centre = position() + left * radius;
    arc(to, centre, sweep_to(to, centre, radius < 0, axis), axis);
}

double Mill::centring_depth(double diameter) {
    if (!tool().point_angle) {
        recorder.say_once(
            Severity::warning,
            "the depth of this centring follows from the tool's point, which is taken to have 90°",
            "give point_angle for the tool in the job");
        recorder.transcribe(
            Omission{"centring to a diameter, with a tool of unknown point angle,"});
    }
    return std::abs(diameter) / 2 /
           std::tan(tool().point_angle.value_or(90) * std::numbers::pi / 360);
}

} // namespace feedwright
