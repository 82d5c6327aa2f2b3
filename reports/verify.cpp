#include "reports/verify.hpp"

#include "core/text.hpp"
#include "core/wording.hpp"
#include "optimizer/plan/planner.hpp"
#include "parser/engine/interpreter.hpp"
#include "reports/format/json.hpp"
#include "reports/format/table.hpp"

#include <fmt/core.h>

#include <algorithm>

namespace feedwright {
namespace {

/// People round a tap's F more coarsely than we do.
constexpr double same_pitch = 1e-3;
constexpr std::size_t changes_on_a_screen = 20;

using Origins = std::vector<std::uint32_t>;

std::optional<Difference> compare_pitches(const Program& program, const Run& run,
                                          const Traced& after, const Origins& origins) {
    auto operation = run.operations.list.begin();
    for (std::size_t j = 0; j < origins.size() && operation != run.operations.list.end(); ++j) {
        const std::size_t i = origins[j];
        while (operation->end <= i) {
            ++operation;
        }
        const Move& a = run.path.moves[i];
        const Move& b = after.path.moves[j];
        const double old_rpm = run.path.state_of(a).rpm;
        const double new_rpm = after.path.state_of(b).rpm;
        if (operation->kind == OperationKind::tapping && run.operations.roles[i] == Role::plunge &&
            old_rpm > 0 && new_rpm > 0 &&
            std::abs(b.feed / new_rpm - a.feed / old_rpm) > same_pitch * a.feed / old_rpm) {
            const double unit = mm_per_unit(run.path.units);
            return Difference{
                program.sources.locate(a.block), after.program.sources.locate(b.block),
                fmt::format("the thread's pitch is {0} {2}, not {1} {2}",
                            short_number(b.feed / new_rpm / unit, 5),
                            short_number(a.feed / old_rpm / unit, 5), name_of(run.path.units))};
        }
    }
    return std::nullopt;
}

std::vector<ValueChange> value_changes(const Toolpath& before, const Traced& after,
                                       const Origins& origins) {
    std::vector<ValueChange> changes;
    std::map<std::array<double, 5>, std::size_t> index;
    for (std::size_t j = 0; j < origins.size(); ++j) {
        const Move& a = before.moves[origins[j]];
        const Move& b = after.path.moves[j];
        const int tool = before.state_of(a).tool;
        const Change<double> rpm{before.state_of(a).rpm, after.path.state_of(b).rpm};
        if (!a.is_feed() || (a.feed == b.feed && rpm.before == rpm.after)) {
            continue;
        }
        const auto [entry, is_new] = index.try_emplace(
            {static_cast<double>(tool), rpm.before, rpm.after, a.feed, b.feed}, changes.size());
        if (is_new) {
            changes.push_back({tool, after.program.sources.locate(b.block), rpm, {a.feed, b.feed}});
        }
        ++changes[entry->second].moves;
    }
    return changes;
}

} // namespace

Verdict verify(Program& before, Program& after, const Setup& setup) {
    if (before.survey.lathe || after.survey.lathe) {
        if (before.sources.input().text() != after.sources.input().text()) {
            throw Error{{(before.survey.lathe ? before : after).sources.input().name()},
                        "this is a lathe program, whose path cannot be compared",
                        "Feedwright verifies programs for mills"};
        }
        return {.complete = false, .units = before.survey.units};
    }
    const Runs runs = run_every_way(before, setup);
    const Toolpath& first = runs.list.front().path;
    Verdict verdict{.complete = !runs.missing,
                    .units = first.units,
                    .moves = first.moves.size(),
                    .diagnostics = runs.list.front().diagnostics};
    bool has_other_switches = false;
    SettingSites old_sites{before};
    SettingSites new_sites{after};
    for (std::size_t i = 0; i < runs.list.size() && !verdict.difference; ++i) {
        const Run& run = runs.list[i];
        const Toolpath path = interpret(after, runs.levels[i]);
        const Traced traced{after, path};
        old_sites.add(run.path);
        new_sites.add(path);
        for (const Diagnostic& said : i == 0 ? path.diagnostics : Diagnostics{}) {
            if (std::ranges::count(verdict.diagnostics, said.message, &Diagnostic::message) == 0) {
                verdict.diagnostics.push_back(said);
            }
        }
        verdict.complete = verdict.complete && run.path.complete && path.complete;
        has_other_switches = has_other_switches || path.delete_levels != run.path.delete_levels;
        Origins origins;
        verdict.difference = compare_paths({before, run.path}, traced, &origins);
        if (!verdict.difference) {
            verdict.difference = compare_pitches(before, run, traced, origins);
        }
        if (verdict.difference && i > 0) {
            verdict.difference->what += ", with block delete the other way";
        } else if (!verdict.difference && i == 0) {
            verdict.changes = value_changes(run.path, traced, origins);
            verdict.seconds = {runs.timing.total().seconds(),
                               plan(path, setup.machine).total().seconds()};
        }
    }
    if (!verdict.difference && (!verdict.complete || has_other_switches)) {
        verdict.difference = compare_code(old_sites, new_sites);
    }
    return verdict;
}

std::string verdict_text(const Verdict& verdict, bool verbose) {
    if (const auto& difference = verdict.difference) {
        return wrapped(fmt::format("Another path, from line {} of {} (line {} of {}): {}.",
                                   difference->in_new.line, difference->in_new.file,
                                   difference->in_old.line, difference->in_old.file,
                                   difference->what));
    }
    std::string text =
        fmt::format("The same path in {}{}.\n", counted(verdict.moves, "move"),
                    verdict.complete ? "" : ", and the same text where it is not followed");
    if (verdict.changes.empty()) {
        return text + "No cut differs in S or F.\n";
    }
    const double unit = mm_per_unit(verdict.units);
    Table table{{"line", "T", "S before", "S after", "F before", "F after", "moves"}, ">>>>>>>"};
    const std::size_t shown =
        verbose ? verdict.changes.size() : std::min(verdict.changes.size(), changes_on_a_screen);
    for (const ValueChange& change : std::span{verdict.changes}.first(shown)) {
        table.add({std::to_string(change.where.line), std::to_string(change.tool),
                   short_number(change.rpm.before, 1), short_number(change.rpm.after, 1),
                   short_number(change.feed.before / unit, 3),
                   short_number(change.feed.after / unit, 3), std::to_string(change.moves)});
    }
    text += table.text();
    if (shown < verdict.changes.size()) {
        text += fmt::format("and {} more; --verbose lists all\n", verdict.changes.size() - shown);
    }
    return text + fmt::format("S is in rpm, and F in {}/min. Cycle time {:.1f} s > {:.1f} s.\n",
                              name_of(verdict.units), verdict.seconds.before,
                              verdict.seconds.after);
}

std::string verdict_json(const Verdict& verdict, const std::string& old_file,
                         const std::string& new_file) {
    Json object = json_object(new_file, verdict.complete);
    object["old_file"] = printable(old_file);
    object["same_path"] = !verdict.difference;
    object["difference"] = nullptr;
    if (const auto& difference = verdict.difference) {
        object["difference"] = {{"old_line", difference->in_old.line},
                                {"new_line", difference->in_new.line},
                                {"what", difference->what}};
    }
    Json& changes = object["changes"] = Json::array();
    for (const ValueChange& change : verdict.changes) {
        changes.push_back({{"tool", change.tool},
                           {"first_line", change.where.line},
                           {"rpm_before", json_number(change.rpm.before)},
                           {"rpm_after", json_number(change.rpm.after)},
                           {"feed_before", json_number(change.feed.before)},
                           {"feed_after", json_number(change.feed.after)},
                           {"moves", change.moves}});
    }
    return json_line(object);
}

} // namespace feedwright
