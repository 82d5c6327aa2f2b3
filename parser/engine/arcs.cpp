#include "parser/engine/arcs.hpp"

#include <fmt/core.h>

#include <algorithm>

namespace feedwright::parser {
namespace {

/// End points and angles closer than these are one. They hide binary rounding alone.
constexpr double same_point_mm = 1e-7;
constexpr double same_angle_radians = 1e-9;
/// Rounded coordinates may make an arc's radii differ this much. Controls allow 0.005 to 0.03 mm
/// by default, and shops widen that, so we refuse only what none of them would run.
constexpr double radius_slack_mm = 0.05;

std::string in_program_units(const Control& control, double mm) {
    return control.state().units == Units::inch
               ? fmt::format("{:.4f} in", mm / mm_per_inch)
               : fmt::format("{:.{}f} mm", mm, control.traits.mm_decimals);
}

} // namespace

std::optional<Vec3> ArcRequest::centre_for(double radius_mm, std::size_t byte) const {
    const Vec3& from = control.mover.position.programmed;
    const Vec3 chord = in_plane(to.point - from, axis);
    const double half = norm(chord) / 2;
    if (half < same_point_mm) {
        if (is_checkable && !control.traits.skips_empty_arcs) {
            control.recorder.refuse(
                "an arc with R ends where it starts",
                fmt::format("give a full circle's centre with {}", control.traits.centre_words),
                byte);
        }
        return std::nullopt;
    }
    if (std::abs(radius_mm) < half - radius_slack_mm) {
        if (is_checkable) {
            control.recorder.refuse(
                fmt::format("radius {} cannot span end points {} apart",
                            in_program_units(control, std::abs(radius_mm)),
                            in_program_units(control, 2 * half)),
                fmt::format("use a radius of at least {}, or give the centre with {}",
                            in_program_units(control, half), control.traits.centre_words),
                byte);
        }
        return std::nullopt;
    }
    // The centre of a short counter-clockwise arc is left of its chord.
    const double rise = std::sqrt(std::max(0.0, radius_mm * radius_mm - half * half));
    const Vec3 left = unit(cross(along_axis(axis), chord));
    return from + chord * 0.5 + left * (is_clockwise == (radius_mm < 0) ? rise : -rise);
}

bool ArcRequest::fits(const Vec3& centre, std::size_t byte) const {
    const double start = norm(in_plane(control.mover.position.programmed - centre, axis));
    const double end = norm(in_plane(to.point - centre, axis));
    const double gap = std::abs(start - end);
    const bool spirals = gap > 0.5 || (gap > radius_slack_mm && gap > 0.001 * start);
    if (!spirals && start > same_point_mm) {
        return true;
    }
    if (is_checkable && (spirals || !control.traits.skips_empty_arcs)) {
        control.recorder.refuse(
            fmt::format("the arc's radius is {} at its start and {} at its end",
                        in_program_units(control, start), in_program_units(control, end)),
            control.traits.language == Language::gcode
                ? "check the end point, the centre (I, J, K) and the plane; for absolute centres, "
                  "state G90.1"
                : "check its centre and its end",
            byte);
    }
    return false;
}

double ArcRequest::sweep_about(const Vec3& centre, double extra_turns) const {
    const Vec3 start = in_plane(control.mover.position.programmed - centre, axis);
    const Vec3 end = in_plane(to.point - centre, axis);
    const double sense = is_clockwise ? -1 : 1;
    double sweep = std::atan2(cross(start, end)[axis], dot(start, end)) * sense;
    if (norm(end - start) < same_point_mm) {
        sweep = full_turn;
    } else if (sweep <= same_angle_radians) {
        sweep += full_turn;
    }
    return (sweep + extra_turns * full_turn) * sense;
}

void ArcRequest::run(const std::optional<Vec3>& centre, double extra_turns) const {
    if (centre) {
        return control.mover.arc(to, *centre, sweep_about(*centre, extra_turns), axis, feed);
    }
    if (!is_checkable) {
        control.recorder.gap(
            "an arc is taken as a line, because its start or its centre is not known",
            "position the tool before the arc, or give the variable in the job");
        control.mover.position.unsure = all_axes;
    }
    control.mover.line(to, feed);
}

} // namespace feedwright::parser
