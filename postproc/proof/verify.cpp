#include "postproc/proof/verify.hpp"

#include "core/text.hpp"
#include "optimizer/plan/runs.hpp"
#include "parser/engine/interpreter.hpp"

#include <fmt/core.h>

#include <algorithm>

namespace feedwright::postproc {
namespace {

/// The share by which two pitches may differ. It allows for a tap's F that was rounded by hand.
constexpr double verified_pitch_tolerance = 1e-3;

/// For each move of the new program, the old move that it comes from.
using MoveOrigins = std::vector<std::uint32_t>;

std::optional<Difference> compare_pitches(const parser::Program& program, const optimizer::Run& run,
                                          const PathWithText& after, const MoveOrigins& origins) {
    auto operation = run.operations.list.begin();
    for (std::size_t j = 0; j < origins.size() && operation != run.operations.list.end(); ++j) {
        const std::size_t i = origins[j];
        while (operation->end <= i) {
            ++operation;
        }
        const parser::Move& a = run.path.moves[i];
        const parser::Move& b = after.path.moves[j];
        const double old_rpm = run.path.state_of(a).rpm;
        const double new_rpm = after.path.state_of(b).rpm;
        if (operation->kind == parser::OperationKind::tapping &&
            run.operations.roles[i] == parser::Role::plunge && old_rpm > 0 && new_rpm > 0 &&
            std::abs(b.feed.mm_per_min() / new_rpm - a.feed.mm_per_min() / old_rpm) >
                verified_pitch_tolerance * a.feed.mm_per_min() / old_rpm) {
            const double unit = mm_per_unit(run.path.units);
            return Difference{program.sources.locate(a.block),
                              after.program.sources.locate(b.block),
                              fmt::format("the thread's pitch is {0} {2}, not {1} {2}",
                                          short_number(b.feed.mm_per_min() / new_rpm / unit, 5),
                                          short_number(a.feed.mm_per_min() / old_rpm / unit, 5),
                                          name_of(run.path.units))};
        }
    }
    return std::nullopt;
}

std::vector<ValueChange> value_changes(const parser::Toolpath& before, const PathWithText& after,
                                       const MoveOrigins& origins) {
    std::vector<ValueChange> changes;
    std::map<std::array<double, 5>, std::size_t> index;
    for (std::size_t j = 0; j < origins.size(); ++j) {
        const parser::Move& a = before.moves[origins[j]];
        const parser::Move& b = after.path.moves[j];
        const int tool = before.state_of(a).tool;
        const optimizer::Change<double> rpm{before.state_of(a).rpm, after.path.state_of(b).rpm};
        if (!a.is_feed() || (a.feed == b.feed && rpm.before == rpm.after)) {
            continue;
        }
        const auto [entry, is_new] =
            index.try_emplace({static_cast<double>(tool), rpm.before, rpm.after,
                               a.feed.mm_per_min(), b.feed.mm_per_min()},
                              changes.size());
        if (is_new) {
            changes.push_back(
                {tool,
                 after.program.sources.locate(b.block),
                 {SpindleSpeed::from_rpm(rpm.before), SpindleSpeed::from_rpm(rpm.after)},
                 {a.feed, b.feed}});
        }
        ++changes[entry->second].moves;
    }
    return changes;
}

} // namespace

Verdict verify(parser::Program& before, parser::Program& after, const optimizer::Setup& setup) {
    if (before.survey.lathe || after.survey.lathe) {
        if (before.sources.input().text() != after.sources.input().text()) {
            throw Error{{(before.survey.lathe ? before : after).sources.input().name()},
                        "this is a lathe program, whose path cannot be compared",
                        "Feedwright verifies programs for mills"};
        }
        return {.complete = false, .units = before.survey.units};
    }
    const optimizer::Runs runs = run_every_way(before, setup);
    const parser::Toolpath& first = runs.list.front().path;
    Verdict verdict{.complete = !runs.missing,
                    .units = first.units,
                    .moves = first.moves.size(),
                    .diagnostics = runs.list.front().diagnostics};
    bool has_other_switches = false;
    SpeedFeedNumbers old_numbers{before};
    SpeedFeedNumbers new_numbers{after};
    for (std::size_t i = 0; i < runs.list.size() && !verdict.difference; ++i) {
        const optimizer::Run& run = runs.list[i];
        const parser::Toolpath path = interpret(after, runs.levels[i]);
        const PathWithText new_run{after, path};
        old_numbers.add(run.path);
        new_numbers.add(path);
        for (const Diagnostic& diagnostic : i == 0 ? path.diagnostics : Diagnostics{}) {
            if (std::ranges::count(verdict.diagnostics, diagnostic.message, &Diagnostic::message) ==
                0) {
                verdict.diagnostics.push_back(diagnostic);
            }
        }
        verdict.complete = verdict.complete && run.path.complete && path.complete;
        has_other_switches = has_other_switches || path.delete_levels != run.path.delete_levels;
        MoveOrigins origins;
        verdict.difference = compare_paths({before, run.path}, new_run, &origins);
        if (!verdict.difference) {
            verdict.difference = compare_pitches(before, run, new_run, origins);
        }
        if (verdict.difference && i > 0) {
            verdict.difference->what += ", with block delete the other way";
        } else if (!verdict.difference && i == 0) {
            verdict.changes = value_changes(run.path, new_run, origins);
            verdict.time = {runs.timing.total(), plan(path, setup.machine).total()};
        }
    }
    if (!verdict.difference && (!verdict.complete || has_other_switches)) {
        verdict.difference = compare_code(old_numbers, new_numbers);
    }
    return verdict;
}

} // namespace feedwright::postproc
