// The checks and their figures are those of gc_execute_line in GRBL 1.1's gcode.c.
#include "parser/dialects/gcode/grbl_arcs.hpp"

#include <fmt/core.h>

#include <algorithm>

namespace feedwright::parser {
namespace {

/// The radii at the two ends may differ by this much, or by this share of the first.
constexpr double grbl_radius_error_mm = 0.005;
constexpr double grbl_radius_error_share = 0.001;
/// GRBL allows R no shortfall at all. This hides binary rounding alone.
constexpr double grbl_span_noise_mm = 1e-6;

void warn_of_grbl_error(Recorder& recorder, int number, const std::string& cause,
                        const char* remedy) {
    const std::string start = fmt::format("GRBL stops at this arc with error {}: ", number);
    if (std::ranges::none_of(recorder.path.diagnostics, [&](const Diagnostic& said) {
            return said.message.starts_with(start);
        })) {
        recorder.say_once(Severity::warning, start + cause, remedy);
    }
}

} // namespace

void check_arc_for_grbl(Coordinates& coordinates, const Words& words, const Target& to) {
    const Mover& mover = coordinates.control.mover;
    Recorder& recorder = mover.recorder;
    const auto [a, b] = plane_axes(mover.tool_axis());
    const Axes plane = axis_bit(a) | axis_bit(b);
    if ((to.given & plane) == 0) {
        warn_of_grbl_error(recorder, to.given == 0 ? 26 : 32, "it names no axis of its plane",
                           "state the end point, for a full circle too");
    }
    if (words.has('P') && !words.has(Group::work_offset)) {
        warn_of_grbl_error(recorder, 36, "it takes no count of turns P", "write each turn out");
    }
    if ((mover.position.unsure & plane) != 0 || words.any_unknown(letters("XYZIJKR")) ||
        coordinates.modes.absolute_centres) {
        return;
    }
    const bool inch = recorder.state().units == Units::inch;
    const auto length = [&](double mm) {
        return inch ? fmt::format("{:.5f} in", mm / mm_per_inch) : fmt::format("{:.4f} mm", mm);
    };
    const Vec3 chord = to.point - mover.position.programmed;
    if (words.has('R')) {
        const double radius = std::abs(coordinates.distance(words, 'R'));
        const double span = std::hypot(chord[a], chord[b]);
        if (2 * radius < span - grbl_span_noise_mm) {
            warn_of_grbl_error(recorder, 34,
                               fmt::format("radius {} cannot span end points {} apart",
                                           length(radius), length(span)),
                               "give the centre with I and J, or post the arc with more decimals");
        }
        return;
    }
    const auto offset = [&](std::size_t axis) {
        return coordinates.distance_or(words, static_cast<char>('I' + axis), 0);
    };
    const double start = std::hypot(offset(a), offset(b));
    const double end = std::hypot(chord[a] - offset(a), chord[b] - offset(b));
    if (std::abs(end - start) > std::max(grbl_radius_error_mm, grbl_radius_error_share * start)) {
        warn_of_grbl_error(recorder, 33,
                           fmt::format("its radius is {} at its start and {} at its end",
                                       length(start), length(end)),
                           "correct the end point or the centre, or post with more decimals");
    }
}

} // namespace feedwright::parser
