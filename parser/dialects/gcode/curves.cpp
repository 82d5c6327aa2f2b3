#include "parser/dialects/gcode/curves.hpp"

#include "parser/dialects/gcode/grbl_arcs.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <numbers>

namespace feedwright {
namespace {

constexpr double full_turn = 2 * std::numbers::pi;
/// End points closer than this are one point; it hides binary rounding alone.
constexpr double same_point_mm = 1e-7;
/// Rounded coordinates may make an arc's radii differ this much. Controls allow 0.005 to 0.03 mm
/// by default, and shops widen that, so we refuse only what none of them would run.
constexpr double radius_slack_mm = 0.05;

Vec3 in_plane(Vec3 vector, std::size_t tool_axis) {
    vector[tool_axis] = 0;
    return vector;
}

std::string in_program_units(const Mover& mover, double mm) {
    const Units units = mover.recorder.state().units;
    return units == Units::inch ? fmt::format("{:.4f} in", mm / mm_per_inch)
                                : fmt::format("{:.3f} mm", mm);
}

/// An arc cannot be checked if we have lost track of its start, or do not know its words.
bool is_checkable(const Mover& mover, const Words& words) {
    const Axes plane = all_axes ^ axis_bit(mover.tool_axis());
    return (mover.position.lost & plane) == 0 && !words.any_unknown(letters("XYZIJKR"));
}

std::optional<Vec3> centre_from_radius(Mover& mover, const Words& words, const Target& to,
                                       bool clockwise) {
    const Vec3 chord = in_plane(to.point - mover.position.programmed, mover.tool_axis());
    const double half = norm(chord) / 2;
    const double radius = mover.distance(words, 'R');
    if (half < same_point_mm) {
        if (is_ngc(mover.dialect()) && is_checkable(mover, words)) {
            mover.recorder.refuse("an arc with R ends where it starts",
                                  "give a full circle's centre with I and J", words.word('R').at);
        }
        return std::nullopt; // Fanuc does not move
    }
    if (std::abs(radius) < half - radius_slack_mm) {
        if (!is_checkable(mover, words)) {
            return std::nullopt;
        }
        mover.recorder.refuse(
            fmt::format("radius {} cannot span end points {} apart",
                        in_program_units(mover, std::abs(radius)),
                        in_program_units(mover, 2 * half)),
            fmt::format("use a radius of at least {}, or give the centre with I and J",
                        in_program_units(mover, half)),
            words.word('R').at);
    }
    // The centre of a short counter-clockwise arc is left of its chord. A negative R takes the long
    // way.
    const double rise = std::sqrt(std::max(0.0, radius * radius - half * half));
    const Vec3 left = unit(cross(along_axis(mover.tool_axis()), chord));
    return mover.position.programmed + chord * 0.5 +
           left * (clockwise == (radius < 0) ? rise : -rise);
}

std::optional<Vec3> centre_from_offsets(Mover& mover, const Words& words, const Target& to) {
    const Vec3& from = mover.position.programmed;
    Vec3 centre = from;
    std::size_t byte = 0;
    const auto [a, b] = plane_axes(mover.tool_axis());
    for (const std::size_t axis : {b, a}) {
        if (const auto letter = static_cast<char>('I' + axis); words.has(letter)) {
            centre[axis] =
                mover.distance(words, letter) + (mover.modes.absolute_centres ? 0 : from[axis]);
            byte = words.word(letter).at;
        }
    }
    const double start = norm(from - centre);
    const double end = norm(in_plane(to.point - centre, mover.tool_axis()));
    const double gap = std::abs(start - end);
    const bool spirals = gap > 0.5 || (gap > radius_slack_mm && gap > 0.001 * start);
    if (!spirals && start > same_point_mm) {
        return centre;
    }
    if (is_checkable(mover, words) && (spirals || is_ngc(mover.dialect()))) {
        mover.recorder.refuse(fmt::format("the arc's radius is {} at its start and {} at its end",
                                          in_program_units(mover, start),
                                          in_program_units(mover, end)),
                              "check the end point, the centre (I, J, K) and the plane; for "
                              "absolute centres, state G90.1",
                              byte);
    }
    return std::nullopt;
}

void run_one_arc(Mover& mover, const Words& words, bool clockwise, double extra_turns) {
    const Target to = mover.target(words);
    const auto centre = words.has('R') ? centre_from_radius(mover, words, to, clockwise)
                                       : centre_from_offsets(mover, words, to);
    if (mover.dialect() == Dialect::grbl) {
        check_arc_for_grbl(mover, words, to);
    }
    if (!centre || words.any_unknown(letters("IJKR"))) {
        if (!is_checkable(mover, words)) {
            mover.recorder.gap(
                "an arc is taken as a line, because its start or its centre is not known",
                "position the tool before the arc, or give the variable in the job");
            mover.position.unsure = all_axes;
        }
        mover.line(to);
        return;
    }
    const std::size_t axis = mover.tool_axis();
    const Vec3 start = mover.position.programmed - *centre;
    const Vec3 end = in_plane(to.point - *centre, axis);
    double sweep = std::atan2(cross(start, end)[axis], dot(start, end)) * (clockwise ? -1 : 1);
    if (norm(end - start) < same_point_mm) {
        sweep = full_turn;
    } else if (sweep <= 0) {
        sweep += full_turn;
    }
    mover.arc(to, *centre, (sweep + extra_turns * full_turn) * (clockwise ? -1 : 1));
}

} // namespace

void run_arc(Mover& mover, const Words& words, bool clockwise) {
    if (!words.any(letters("IJKR"))) {
        const std::string remedy = "give I, J, K or R, or use G1";
        if (mover.dialect() != Dialect::fanuc || mover.modes.feed <= 0 ||
            words.has(Group::motion)) {
            mover.recorder.refuse("the arc has no centre and no radius", remedy);
        }
        // A G1 that was left out after an arc: a parameter makes it a line or an alarm.
        mover.recorder.say_once(Severity::warning,
                                "the arc has no centre and no radius; it is read as a straight "
                                "line, but some controls stop here",
                                remedy);
        mover.line(mover.target(words));
        return;
    }
    const long turns = is_ngc(mover.dialect()) ? words.whole('P', 1) : 1;
    const bool repeats = mover.dialect() == Dialect::haas && mover.modes.incremental;
    for (long left = repeats ? std::max(1L, words.whole('L', 1)) : 1; left > 0; --left) {
        run_one_arc(mover, words, clockwise, static_cast<double>(std::max(1L, turns) - 1));
    }
}

// The manual gives the radii and the order of passes. The half circles that lead in and out are
// assumed from its figure.
void run_circular_pocket(Mover& mover, const Words& words, bool clockwise) {
    const double first = words.has('I') ? mover.distance(words, 'I') : 0;
    const double last = words.has('K') ? mover.distance(words, 'K') : first;
    const double step = words.has('Q') ? std::abs(mover.distance(words, 'Q')) : last - first;
    if (first <= 0 || last < first || (last > first && step <= 0)) {
        mover.recorder.refuse("G12 and G13 need a first radius I, and a larger K with a step Q",
                              "check I, K and Q");
    }
    const double half = clockwise ? -full_turn / 2 : full_turn / 2;
    const Compensation outside = mover.recorder.state().compensation;
    if (words.any(letters("XY"))) {
        Words across = words;
        across.drop(letters("Z"));
        mover.rapid(mover.target(across));
    }
    Words down = words;
    down.drop(letters("XY"));
    for (long left = std::max(1L, words.whole('L', 1)); left > 0; --left) {
        if (words.has('Z')) {
            mover.line(mover.target(down));
        }
        if (words.get('D', 1) != 0) {
            mover.recorder.next_state().compensation =
                clockwise ? Compensation::right : Compensation::left;
        }
        const Vec3 centre = mover.position.programmed;
        const auto at = [&](double radius) {
            return Target{centre + Vec3{radius, 0, 0}, mover.position.angles};
        };
        double radius = first;
        while (true) {
            mover.arc(at(radius), centre + Vec3{radius / 2, 0, 0}, half);
            mover.arc(at(radius), centre, 2 * half);
            mover.arc(at(0), centre + Vec3{radius / 2, 0, 0}, half);
            if (radius >= last) {
                break;
            }
            radius = std::min(radius + step, last);
        }
        mover.recorder.next_state().compensation = outside;
    }
}

void run_spline(Mover& mover, const Words& words, bool cubic, Vec3& handle) {
    const auto offset = [&](char x, char y) {
        return Vec3{words.has(x) ? mover.distance(words, x) : 0,
                    words.has(y) ? mover.distance(words, y) : 0, 0};
    };
    const Vec3 from = mover.position.programmed;
    Target to = mover.target(words);
    const Vec3 end = to.point;
    Vec3 first = from + (words.any(letters("IJ")) ? offset('I', 'J') : handle * -1);
    Vec3 second = end + offset('P', 'Q');
    if (!cubic) {
        second = end + (first - end) * (2.0 / 3);
        first = from + (first - from) * (2.0 / 3);
    }
    handle = second - end;
    // A Bézier curve strays from n equal chords by at most 6 · (largest second difference) / (8
    // n²).
    constexpr double chord_error_mm = 0.002;
    const double bend = std::max(norm(from - first * 2 + second), norm(first - second * 2 + end));
    const int chords = static_cast<int>(
        std::clamp(std::ceil(std::sqrt(0.75 * bend / chord_error_mm)), 1.0, 1000.0));
    for (int i = 1; i <= chords; ++i) {
        const double t = static_cast<double>(i) / chords;
        const double u = 1 - t;
        to.point = from * (u * u * u) + first * (3 * u * u * t) + second * (3 * u * t * t) +
                   end * (t * t * t);
        mover.line(to);
    }
}

} // namespace feedwright
