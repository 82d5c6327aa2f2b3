#include "tests/support/reading.hpp"

#include "core/text.hpp"

#include <numbers>

namespace feedwright::test {
namespace {

std::string changed_axes(const char* names, const Vec3& from, const Vec3& to) {
    std::string words;
    for (std::size_t axis = 0; axis < 3; ++axis) {
        if (short_number(from[axis], 3) != short_number(to[axis], 3)) {
            words += std::string{' ', names[axis]} + short_number(to[axis], 3);
        }
    }
    return words;
}

} // namespace

Toolpath follow(const std::string& text, Dialect dialect, ReadOptions options) {
    options.control.dialect = dialect;
    options.control.default_units = options.control.default_units.value_or(Units::mm);
    Program program = open_program("<test>", text, std::move(options));
    return interpret(program);
}

std::string listing(const Toolpath& path) {
    std::vector<std::string> moves;
    for (std::size_t i = 0; i < path.moves.size(); ++i) {
        const Move& move = path.moves[i];
        std::string words = changed_axes("XYZ", path.start_of(i), move.end);
        if (const Turn* turn = path.turn_of(move)) {
            words += changed_axes("ABC", turn->from, turn->to);
        }
        if (move.kind == MoveKind::arc) {
            const Arc& arc = path.arcs[move.detail];
            moves.push_back((dot(arc.normal, {1, 1, 1}) > 0 ? "G3" : "G2") + words + " R" +
                            short_number(norm(path.start_of(i) - arc.centre), 3) + " (" +
                            short_number(arc.sweep_radians * 180 / std::numbers::pi, 2) + ')');
        } else if (!words.empty()) {
            moves.push_back((move.kind == MoveKind::place ? "at"
                             : move.is_feed()             ? "G1"
                                                          : "G0") +
                            words);
        }
    }
    return joined(moves, "; ");
}

double nominal_total(const Toolpath& path) {
    double seconds = 0;
    for (std::size_t i = 0; i < path.moves.size(); ++i) {
        seconds += path.nominal_seconds(i);
    }
    for (const double dwell : event_values(path, EventKind::dwell)) {
        seconds += dwell;
    }
    return seconds;
}

std::vector<double> event_values(const Toolpath& path, EventKind kind) {
    std::vector<double> values;
    for (const Event& event : path.events) {
        if (event.kind == kind) {
            values.push_back(event.value);
        }
    }
    return values;
}

std::string refusal(const std::string& text, Dialect dialect) {
    return refusal([&] { follow(text, dialect); });
}

std::string all_said(const Diagnostics& diagnostics) {
    std::string text;
    for (const Diagnostic& diagnostic : diagnostics) {
        text += to_text(diagnostic);
    }
    return text;
}

std::size_t occurrences(const std::string& text, std::string_view part) {
    std::size_t count = 0;
    for (std::size_t at = 0; (at = text.find(part, at)) != std::string::npos; at += part.size()) {
        ++count;
    }
    return count;
}

std::string replaced(std::string text, std::string_view old_part, std::string_view new_part) {
    for (std::size_t at = 0; (at = text.find(old_part, at)) != std::string::npos;
         at += new_part.size()) {
        text.replace(at, old_part.size(), new_part);
    }
    return text;
}

} // namespace feedwright::test
