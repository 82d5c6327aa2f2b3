#include "machines/move_warnings.hpp"

#include "core/text.hpp"

#include <fmt/core.h>

#include <algorithm>

namespace feedwright::machines {
namespace {

/// A tapping cycle starts the spindle by itself.
bool waits_for_the_spindle(const parser::Move& move, const parser::State& state) {
    return move.is_feed() && state.feed_mode == parser::FeedMode::per_revolution &&
           state.spindle == parser::Spindle::off && state.cycle == parser::Cycle::none &&
           !move.synchronized && !state.after_unknown;
}

} // namespace

Diagnostics find_unrated_moves(const parser::Toolpath& path, const Machine& machine,
                               const parser::Sources& sources) {
    constexpr double least_travel = 1e-6; // mm or degrees; less is binary rounding
    std::array<bool, 6> is_settled{};
    std::ranges::transform(machine.axes, is_settled.begin(),
                           [](const Axis& axis) { return axis.rapid_per_min.has_value(); });
    Diagnostics warnings;
    bool stands_still = false;
    for (std::size_t i = 0; i < path.moves.size(); ++i) {
        const parser::Move& move = path.moves[i];
        if (!stands_still && waits_for_the_spindle(move, path.state_of(move))) {
            stands_still = true;
            warnings.push_back({Severity::warning, sources.locate(move.block),
                                "the feed is given per revolution while the spindle is stopped, so "
                                "this move has no known rate",
                                "start the spindle with M3, or feed per minute"});
        }
        if (move.kind != parser::MoveKind::rapid) {
            continue;
        }
        const parser::Turn* turn = path.turn_of(move);
        const std::array travel{move.end - path.start_of(i),
                                turn != nullptr ? turn->to - turn->from : Vec3{}};
        std::vector<std::string> names;
        std::vector<std::string> tables;
        for (std::size_t axis = 0; axis < is_settled.size(); ++axis) {
            if (!is_settled.at(axis) && std::abs(travel.at(axis / 3)[axis % 3]) > least_travel) {
                is_settled.at(axis) = true;
                names.emplace_back(1, "XYZABC"[axis]);
                tables.push_back(fmt::format("[axes.{}]", "xyzabc"[axis]));
            }
        }
        if (!names.empty()) {
            warnings.push_back(
                {Severity::warning, sources.locate(move.block),
                 fmt::format("{} has no rapid rate for {}, so the time of such rapids is left out",
                             machine.is_named ? machine.name : "the default machine",
                             joined(names, " or ")),
                 fmt::format("give rapid under {} in a machine profile", joined(tables, " and "))});
        }
    }
    return warnings;
}

std::optional<Diagnostic> check_tap_retracts(const parser::Sources& sources,
                                             const parser::Toolpath& path, const Machine& machine) {
    const double top = machine.spindle.max_speed().rpm();
    const auto is_too_fast = [&](const parser::State& state) {
        return state.cycle == parser::Cycle::tap && state.rpm > top * (1 + 1e-6);
    };
    bool has_any = false;
    for (const parser::State& state : path.states) {
        has_any = has_any || is_too_fast(state);
    }
    for (std::size_t i = 1; machine.is_named && has_any && i < path.moves.size(); ++i) {
        const parser::Move& in = path.moves[i - 1];
        const parser::Move& out = path.moves[i];
        if (in.is_feed() && in.block == out.block && !is_too_fast(path.state_of(in)) &&
            is_too_fast(path.state_of(out))) {
            return Diagnostic{
                Severity::warning, sources.locate(out.block),
                fmt::format("the tap leaves at {:.0f} rpm, above the spindle's top speed of {:.0f} "
                            "rpm",
                            path.state_of(out).rpm, top),
                "lower the cycle's factor for the retract, or S and F together"};
        }
    }
    return std::nullopt;
}

} // namespace feedwright::machines
