#include "machines/motion/axis_move.hpp"

#include "parser/dialects/gcode/codes.hpp"

namespace feedwright::machines::motion {

AxisLimit::AxisLimit(const Machine& machine, std::optional<double> Axis::*limit, double factor) {
    for (std::size_t i = 0; i < machine.axes.size(); ++i) {
        if (const std::optional<double>& value = machine.axes.at(i).*limit) {
            (i < 3 ? inverse_.linear : inverse_.rotary)[i % 3] =
                1 / std::max(*value * factor, slowest_feed);
        }
    }
}

void AxisLimit::lower_to(const AxisLimit& other) {
    for (std::size_t i = 0; i < 3; ++i) {
        inverse_.linear[i] = std::max(inverse_.linear[i], other.inverse_.linear[i]);
        inverse_.rotary[i] = std::max(inverse_.rotary[i], other.inverse_.rotary[i]);
    }
}

double AxisLimit::of(std::size_t axis) const {
    const double inverse = (axis < 3 ? inverse_.linear : inverse_.rotary)[axis % 3];
    return inverse > 0 ? 1 / inverse : unlimited;
}

Limits::Limits(const Machine& machine)
    : rapid{machine, &Axis::rapid_per_min, 1.0 / 60},
      feed{machine, &Axis::max_feed_per_min, 1.0 / 60},
      acceleration{machine, &Axis::acceleration_per_s2, 1}, jerk{machine, &Axis::jerk_per_s3, 1},
      path_speed{
          in_unit(machine.planner.max_path_speed, &Speed::mm_per_min).value_or(60 * unlimited) /
          60} {
    feed.lower_to(rapid);
}

void add_arc_and_turn(const parser::Toolpath& path, AxisMove& axis_move) {
    const parser::Move& move = path.moves[axis_move.index];
    if (move.kind == parser::MoveKind::arc) {
        const Vec3& from = path.start_of(axis_move.index);
        axis_move.arc = &path.arcs[move.detail];
        axis_move.length = arc_length(*axis_move.arc, from, move.end);
        axis_move.entry.linear = arc_tangent(*axis_move.arc, from, move.end, 0);
        axis_move.exit.linear = arc_tangent(*axis_move.arc, from, move.end, 1);
    }
    if (const parser::Turn* turn = path.turn_of(move)) {
        const double mm = axis_move.length;
        const Vec3 degrees = turn->to - turn->from;
        axis_move.turns = true;
        axis_move.length = std::hypot(mm, norm(degrees));
        for (PerAxis* direction : {&axis_move.entry, &axis_move.exit}) {
            *direction = {direction->linear * (mm / axis_move.length),
                          degrees * (1 / axis_move.length)};
        }
        // F is measured along X, Y and Z if they move at all.
        axis_move.feed = std::min(unlimited, axis_move.feed * (mm > 0 ? axis_move.length / mm : 1));
    }
}

PerAxis arc_shares(const parser::Toolpath& path, const AxisMove& axis_move) {
    const parser::Arc& arc = *axis_move.arc;
    const double around =
        norm(path.start_of(axis_move.index) - arc.centre) * arc.sweep_radians / axis_move.length;
    const double rise = std::abs(dot(axis_move.entry.linear, arc.normal));
    PerAxis shares = axis_move.entry;
    for (std::size_t i = 0; i < 3; ++i) {
        const double n = std::abs(arc.normal[i]);
        shares.linear[i] = around * std::sqrt(std::max(0.0, 1 - n * n)) + rise * n;
    }
    return shares;
}

bool always_empties_queue(const parser::Event& event) {
    switch (event.kind) {
    case parser::EventKind::preselect:
    case parser::EventKind::comment:
    case parser::EventKind::offset:
    case parser::EventKind::optional_stop:
    case parser::EventKind::speed:
        return false;
    default:
        return true;
    }
}

bool shifts_origin(const parser::Event& event) {
    return event.kind == parser::EventKind::offset &&
           (event.value < parser::tool_offset_value(parser::g::compensation_off, 0) ||
            event.value >= parser::tool_offset_value(parser::g::length_on, 0));
}

} // namespace feedwright::machines::motion
