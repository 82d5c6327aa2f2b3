#include "parser/dialects/gcode/curves.hpp"

#include "parser/dialects/gcode/grbl_arcs.hpp"
#include "parser/engine/arcs.hpp"

#include <algorithm>

namespace feedwright::parser {
namespace {

std::optional<Vec3> centre_from_offsets(Coordinates& coordinates, const Words& words,
                                        const ArcRequest& arc) {
    Vec3 centre = coordinates.control.mover.position.programmed;
    std::size_t byte = 0;
    const auto [a, b] = plane_axes(arc.axis);
    for (const std::size_t axis : {b, a}) {
        if (const auto letter = static_cast<char>('I' + axis); words.has(letter)) {
            centre[axis] = coordinates.distance(words, letter) +
                           (coordinates.modes.absolute_centres ? 0 : centre[axis]);
            byte = words.word(letter).at;
        }
    }
    return arc.fits(centre, byte) ? std::optional{centre} : std::nullopt;
}

void run_one_arc(Coordinates& coordinates, const Words& words, bool clockwise, double extra_turns) {
    const Mover& mover = coordinates.control.mover;
    const Axes plane = all_axes ^ axis_bit(mover.tool_axis());
    const ArcRequest arc{.control = coordinates.control,
                         .to = coordinates.target(words),
                         .axis = mover.tool_axis(),
                         .is_clockwise = clockwise,
                         .is_checkable = (mover.position.lost & plane) == 0 &&
                                         !words.any_unknown(letters("XYZIJKR"))};
    const auto centre = words.has('R')
                            ? arc.centre_for(coordinates.distance(words, 'R'), words.word('R').at)
                            : centre_from_offsets(coordinates, words, arc);
    if (coordinates.traits.checks_arcs_strictly) {
        check_arc_for_grbl(coordinates, words, arc.to);
    }
    arc.run(words.any_unknown(letters("IJKR")) ? std::nullopt : centre, extra_turns);
}

} // namespace

void run_arc(Coordinates& coordinates, const Words& words, bool clockwise) {
    Mover& mover = coordinates.control.mover;
    if (!words.any(letters("IJKR"))) {
        const std::string remedy = "give I, J, K or R, or use G1";
        if (!coordinates.traits.arc_may_lack_centre ||
            coordinates.control.words.feed().word.number <= 0 || words.has(Group::motion)) {
            mover.recorder.refuse("the arc has no centre and no radius", remedy);
        }
        // A G1 that was left out after an arc: a parameter makes it a line or an alarm.
        mover.recorder.say_once(Severity::warning,
                                "the arc has no centre and no radius; it is read as a straight "
                                "line, but some controls stop here",
                                remedy);
        mover.line(coordinates.target(words));
        return;
    }
    const long turns = coordinates.traits.arc_p_counts_turns ? words.whole('P', 1) : 1;
    const bool repeats = coordinates.traits.arc_l_repeats && coordinates.modes.incremental;
    for (long left = repeats ? std::max(1L, words.whole('L', 1)) : 1; left > 0; --left) {
        run_one_arc(coordinates, words, clockwise, static_cast<double>(std::max(1L, turns) - 1));
    }
}

// The manual gives the radii and the order of passes. The half circles that lead in and out are
// assumed from its figure.
void run_circular_pocket(Coordinates& coordinates, const Words& words, bool clockwise) {
    Mover& mover = coordinates.control.mover;
    const double first = coordinates.distance_or(words, 'I', 0);
    const double last = coordinates.distance_or(words, 'K', first);
    const double step = words.has('Q') ? std::abs(coordinates.distance(words, 'Q')) : last - first;
    if (first <= 0 || last < first || (last > first && step <= 0)) {
        mover.recorder.refuse("G12 and G13 need a first radius I, and a larger K with a step Q",
                              "check I, K and Q");
    }
    const double half = clockwise ? -full_turn / 2 : full_turn / 2;
    const Compensation outside = mover.recorder.state().compensation;
    if (words.any(letters("XY"))) {
        mover.rapid(coordinates.target(words.without("Z")));
    }
    const Words down = words.without("XY");
    const std::size_t axis = mover.tool_axis();
    for (long left = std::max(1L, words.whole('L', 1)); left > 0; --left) {
        if (words.has('Z')) {
            mover.line(coordinates.target(down));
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
            mover.arc(at(radius), centre + Vec3{radius / 2, 0, 0}, half, axis);
            mover.arc(at(radius), centre, 2 * half, axis);
            mover.arc(at(0), centre + Vec3{radius / 2, 0, 0}, half, axis);
            if (radius >= last) {
                break;
            }
            radius = std::min(radius + step, last);
        }
        mover.recorder.next_state().compensation = outside;
    }
}

void run_spline(Coordinates& coordinates, const Words& words, bool cubic, Vec3& handle) {
    Mover& mover = coordinates.control.mover;
    const auto offset = [&](char x, char y) {
        return Vec3{coordinates.distance_or(words, x, 0), coordinates.distance_or(words, y, 0), 0};
    };
    const Vec3 from = mover.position.programmed;
    Target to = coordinates.target(words);
    const Vec3 end = to.point;
    Vec3 first = from + (words.any(letters("IJ")) ? offset('I', 'J') : handle * -1);
    Vec3 second = end + offset('P', 'Q');
    if (!cubic) {
        second = end + (first - end) * (2.0 / 3);
        first = from + (first - from) * (2.0 / 3);
    }
    handle = second - end;
    // A Bézier curve strays from n equal chords by at most 6 · (largest second difference) / 8n².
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

} // namespace feedwright::parser
