#include "postproc/rewrite/optimize.hpp"

#include "core/text.hpp"
#include "machines/tap_retract.hpp"
#include "machines/unrated_moves.hpp"
#include "optimizer/plan/slowdowns.hpp"
#include "optimizer/solve/guess.hpp"
#include "postproc/proof/proof.hpp"
#include "postproc/rewrite/beliefs.hpp"
#include "postproc/rewrite/costs.hpp"
#include "postproc/rewrite/split.hpp"
#include "postproc/rewrite/trace.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <set>
#include <utility>

namespace feedwright {
namespace {

constexpr std::size_t most_warnings = 20;

std::string edited(const SourceFile& file, std::span<const Edit> edits) {
    std::string text;
    text.reserve(file.text().size() + 8 * edits.size());
    std::size_t at = 0;
    for (const Edit& edit : edits) {
        text.append(file.text(), at, edit.offset - at).append(edit.text);
        at = edit.offset + edit.length;
    }
    return encode(std::move(text.append(file.text(), at)), file.encoding());
}

/// For an operation whose moves have feeds of their own.
void describe_by_segment(const Run& run, const RunPlan& run_plan, const Toolpath& after,
                         std::size_t index, OperationChange& change) {
    const Operation& operation = run.operations.list[index];
    const Removal& removal = run_plan.solver.removal();
    const bool has_loads = removal.operations[index].stock != nullptr;
    std::vector<Contact> contacts(operation.end - operation.begin, Contact::air);
    for (const LoadSegment& segment : removal.segments_of(removal.operations[index])) {
        for (std::size_t i = segment.first_move; i <= segment.last_move; ++i) {
            contacts[i - operation.begin] =
                std::max(contacts[i - operation.begin], segment.contact);
        }
    }
    double length = 0;
    double minutes = 0;
    Interval range{std::numeric_limits<double>::infinity(), 0};
    for (std::size_t i = operation.begin; i < operation.end; ++i) {
        const double old_feed = run.path.moves[i].feed;
        const double feed = after.moves[i].feed;
        const Contact contact = contacts[i - operation.begin];
        if (!after.moves[i].is_feed() || after.moves[i].unsure || removal.is_clear_retract(i)) {
            continue;
        }
        change.air_moves +=
            contact == Contact::air && feed > old_feed * run_plan.speed[i] * 1.01 ? 1 : 0;
        if (old_feed == operation.main_feed &&
            contact >= (has_loads ? Contact::enters : Contact::near)) {
            length += after.length(i);
            minutes += after.length(i) / feed;
            range = {std::min(range.low, feed), std::max(range.high, feed)};
        }
    }
    change.feed.after = range.low < range.high ? length / minutes
                        : range.high > 0       ? range.high
                                               : change.feed.before;
    change.feed_range = range.low < range.high ? std::optional{range} : std::nullopt;
    change.other_feed.reset();
}

OperationChange change_of(const Run& run, const RunPlan& run_plan, const Toolpath& after,
                          std::size_t index) {
    const Operation& operation = run.operations.list[index];
    const Choice& choice = run_plan.choices[index];
    const Task task = run_plan.solver.task(index);
    OperationChange change{.tool = operation.state.tool,
                           .kind = operation.kind,
                           .name = operation.name,
                           .pass = task.pass,
                           .where = task.where,
                           .rpm = {operation.state.rpm, operation.state.rpm},
                           .feed = {operation.main_feed, operation.main_feed},
                           .real_rpm = task.real_rpm(),
                           .limit = &choice.limit(),
                           .speed_reason = choice.speed_reason,
                           .feed_reason = choice.feed_reason,
                           .is_kept = true};
    double main_feed = 0;
    bool is_too_fast = false;
    for (std::size_t i = operation.begin; i < operation.end; ++i) {
        if (const Move& move = run.path.moves[i]; move.is_feed()) {
            // A tap may leave at a multiple of S, which no word states.
            if (run.path.state_of(move).rpm == operation.state.rpm) {
                change.rpm.after = after.state_of(after.moves[i]).rpm;
            }
            is_too_fast = is_too_fast || move.feed > run_plan.solver.feed_ceiling(i);
            if (run_plan.solver.removal().is_clear_retract(i) &&
                run_plan.feed[i] > run_plan.speed[i] * choice.chip_factor * 1.01) {
                ++change.air_moves;
                continue;
            }
            if (change.is_kept && after.moves[i].feed != move.feed) {
                change.is_kept = false;
                change.other_feed = {move.feed, after.moves[i].feed};
            }
            main_feed = move.feed == operation.main_feed ? std::max(main_feed, after.moves[i].feed)
                                                         : main_feed;
        }
    }
    change.feed.after = main_feed;
    if (main_feed != operation.main_feed) {
        change.other_feed.reset();
    }
    change.is_kept = change.is_kept && change.rpm.after == change.rpm.before;
    const bool only_retracts_change = change.is_kept && change.air_moves > 0;
    change.is_kept = change.is_kept && !only_retracts_change;
    if (choice.has_segment_feeds) {
        describe_by_segment(run, run_plan, after, index, change);
    }
    change.life_minutes = {tool_life(task, 1, change.feed.before),
                           tool_life(task, choice.speed_factor, change.feed.after)};
    if (only_retracts_change) {
        change.limit = change.feed_reason = &reasons::air;
    } else if (change.is_kept && choice.speed_factor == 1 && !choice.feed_stays) {
        change.limit = choice.chip_factor > 1 ? &reasons::shared_word : choice.speed_reason;
    } else if (choice.has_segment_feeds && !change.is_kept) {
        change.limit = choice.speed_factor == 1 || change.feed_range ? choice.feed_reason
                                                                     : choice.speed_reason;
    } else if (!change.is_kept && choice.speed_factor == 1 && choice.chip_factor == 1 &&
               !std::isfinite(choice.feed_ceiling)) {
        change.limit = change.feed_reason =
            is_too_fast ? &reasons::axis_feed : &reasons::shared_word;
    }
    return change;
}

/// Gathers warnings, each text once.
class Warnings {
public:
    explicit Warnings(Diagnostics& list) : list_{list} {}

    void add(const std::optional<Diagnostic>& warning) {
        if (warning && messages_.size() < most_warnings &&
            messages_.insert(warning->message).second) {
            list_.push_back(*warning);
        }
    }

private:
    Diagnostics& list_;
    std::set<std::string> messages_;
};

/// What is kept, and is past a limit of the machine or the tool.
std::optional<Diagnostic> kept_excess(const Program& program, const Run& run,
                                      const RunPlan& run_plan, std::size_t index) {
    const Task task = run_plan.solver.task(index);
    const Operation& operation = task.operation;
    const Choice& choice = run_plan.choices[index];
    const Machine& machine = task.setup.machine;
    const auto warning = [&](const Location& where, const std::string& excess) {
        return Diagnostic{Severity::warning, where,
                          fmt::format("{}, but is kept: {}", excess, choice.speed_reason->text),
                          "lower it by hand"};
    };
    if (run_plan.word_origins[index] == WordOrigin::before_unknown && choice.speed_factor < 1) {
        return Diagnostic{Severity::warning, task.where,
                          "S and F are lowered here from what they were before a block that was "
                          "not followed; if that block sets them, the new values are WRONG",
                          "state S and F again after it, or make its program available"};
    }
    const double rpm = task.real_rpm().value_or(0) * choice.speed_factor;
    const double top = machine.is_named ? machine.spindle.max_speed().rpm() : rpm;
    if (const double most = std::min(top, task.tool.max_rpm.value_or(top));
        rpm > most * (1 + 1e-6)) {
        return warning(task.where, fmt::format("S{:.0f} passes the {} limit of {:.0f} rpm", rpm,
                                               most == top ? "spindle's" : "tool's", most));
    }
    for (std::size_t i = operation.begin; i < operation.end; ++i) {
        const Move& move = run.path.moves[i];
        const double ceiling = move.is_feed() ? run_plan.solver.feed_ceiling(i) : move.feed;
        if (move.is_feed() && move.feed * run_plan.feed[i] > ceiling * (1 + 1e-4)) {
            const double unit = mm_per_unit(run.path.state_of(move).units);
            return warning(program.sources.locate(move.block),
                           fmt::format("a feed of {} passes the axes' limit of {} {}/min",
                                       short_number(move.feed * run_plan.feed[i] / unit, 1),
                                       short_number(ceiling / unit, 1),
                                       name_of(run.path.state_of(move).units)));
        }
    }
    if (const Excess excess = choice.feed_stays ? run_plan.solver.overload(index) : Excess{};
        excess.share > 1.001) {
        return warning(task.where,
                       fmt::format("T{} passes the {} limit by {:.0f} %", operation.state.tool,
                                   excess.reason->name, std::ceil(100 * (excess.share - 1))));
    }
    return std::nullopt;
}

/// An S past the spindle's limit at which nothing is cut, as when it is restored for a kept block.
std::optional<Diagnostic> idle_excess(const Program& program, const Toolpath& path,
                                      const Machine& machine) {
    if (!machine.is_named || machine.spindle.control != SpindleControl::program) {
        return std::nullopt;
    }
    for (const Event& event : path.events) {
        if (event.kind == EventKind::speed &&
            event.value > machine.spindle.max_speed().rpm() * (1 + 1e-6)) {
            return Diagnostic{Severity::warning, program.sources.locate(event.block),
                              fmt::format("S{:.0f} passes the spindle's limit of {:.0f} rpm, but a "
                                          "block that is kept may rely on it",
                                          event.value, machine.spindle.max_speed().rpm()),
                              "lower it by hand"};
        }
    }
    return std::nullopt;
}

/// The summary shows one run, so say where another changes an operation that this one skips.
std::optional<Diagnostic> changes_off_the_path(const Program& program, const Runs& runs,
                                               const ProgramPlan& program_plan) {
    std::set<BlockId> shown;
    for (std::size_t r = 0; r < runs.list.size() && runs.list.size() > 1; ++r) {
        const std::vector<Operation>& operations = runs.list[r].operations.list;
        for (std::size_t i = 0; i < operations.size(); ++i) {
            const Choice& choice = program_plan.run_plans[r].choices[i];
            if (shown.insert(operations[i].first_block).second && r > 0 &&
                (choice.speed_factor != 1 || choice.chip_factor != 1 ||
                 std::isfinite(choice.feed_ceiling))) {
                return Diagnostic{
                    Severity::note, program.sources.locate(operations[i].first_block),
                    "an operation that starts here with block delete the other way has changed too",
                    "run again with or without --block-delete to see it in the summary"};
            }
        }
    }
    return std::nullopt;
}

std::vector<std::string> assumptions_of(const Program& program, const Setup& setup, const Run& run,
                                        const RunPlan& run_plan) {
    std::vector<std::string> assumed;
    std::set<int> described;
    bool mills = false;
    bool trusts_blending = false;
    for (std::size_t i = 0; i < run.operations.list.size(); ++i) {
        const Task task = run_plan.solver.task(i);
        const int tool = task.operation.state.tool;
        const State& state = task.operation.state;
        trusts_blending = trusts_blending ||
                          (!makes_holes(task.operation.kind) &&
                           state.path_mode == PathMode::blend && state.path_tolerance == 0 &&
                           run_plan.choices[i].speed_factor * run_plan.choices[i].chip_factor > 1);
        if (described.contains(tool) || task.why_no_model() != nullptr ||
            run_plan.choices[i].feed_stays) {
            continue;
        }
        if (const auto scenarios = scenarios_of(task)) {
            described.insert(tool);
            mills = mills || (task.process() == Process::milling && task.removal.stock == nullptr);
            if (const std::string guesses = describe_guesses(task, *scenarios); !guesses.empty()) {
                assumed.push_back(fmt::format("T{}: {}", tool, guesses));
            }
        }
    }
    const Job& job = setup.job;
    assumed.insert(assumed.end(), run_plan.solver.removal().assumptions.begin(),
                   run_plan.solver.removal().assumptions.end());
    if (mills) {
        assumed.emplace_back("mills cut a full slot, as deep as their path and flutes allow");
    }
    if (trusts_blending && program.survey.dialect == Dialect::linuxcnc) {
        assumed.emplace_back(
            "the control starts with a G64 tolerance; if not, add G64 P to the program");
    }
    if (!described.empty() && !job.tool_life && !job.deadline) {
        const bool has_times = std::ranges::all_of(described, [&](int tool) {
            return job.tools.contains(tool) && job.tools.at(tool).change_time;
        });
        if (job.objective == Objective::cost && !job.economics.rate) {
            assumed.push_back(fmt::format("machine and labour cost {} an hour", default_rate));
        }
        if (!has_times) {
            assumed.push_back(
                fmt::format("a worn edge takes {} s to change", default_change_time.seconds()));
        }
    }
    if (const auto unchecked = setup.machine.unchecked_limits();
        !setup.machine.is_named || !unchecked.empty()) {
        assumed.push_back(
            setup.machine.is_named
                ? "unchecked, as the profile leaves them out: " + joined(unchecked, ", ")
                : "no machine is named: its limits are unchecked, and times are generic");
    }
    if (!run.path.assumed_harmless.empty()) {
        assumed.push_back(
            fmt::format("no motion in M{}", fmt::join(run.path.assumed_harmless, ", M")));
    }
    if (!program.survey.dialect_is_known) {
        assumed.emplace_back("the dialect is Fanuc, as nothing in the text tells");
    }
    return assumed;
}

/// Optimizes the divided text, and gives its places as those of the original.
Rewrite optimize_divided(const Program& program, const Setup& setup, const Toolpath& path,
                         const Division& division) {
    Setup whole = setup;
    whole.job.split = false;
    for (JobOperation& entry : whole.job.operations) {
        entry.line = entry.line ? std::optional{division.new_line(*entry.line)} : std::nullopt;
    }
    const std::string& name = program.sources.input().name();
    Program divided = open_again(program, edited(program.sources.input(), division.edits));
    Rewrite rewrite = optimize(divided, whole);
    prove_division(program, path, rewrite.bytes);
    const auto restore = [&](Location& where) {
        where.line = where.file == name ? division.old_line(where.line) : where.line;
    };
    for (OperationChange& operation : rewrite.operations) {
        restore(operation.where);
    }
    for (Diagnostic& said : rewrite.diagnostics) {
        restore(said.where);
    }
    if (rewrite.trace) {
        const SourceFile& file = program.sources.input();
        const auto old_line = [&](std::uint32_t line) { return division.old_line(line); };
        for (Sample& sample : rewrite.trace->samples) {
            sample.line = old_line(sample.line);
        }
        find_changes(file.text(), decode(rewrite.bytes, file.encoding()), old_line, *rewrite.trace);
    }
    rewrite.blocks_added = division.added_after.size();
    return rewrite;
}

Rewrite rewrite_runs(const Program& program, const Setup& setup, const Runs& runs,
                     const Timing& before, ProgramPlan& program_plan) {
    const SourceFile& file = program.sources.input();
    const bool is_laser = setup.machine.spindle.control == SpindleControl::laser;
    const Run& run = runs.list.front();
    const double rate = setup.job.economics.rate.value_or(default_rate);
    program_plan = plan_program(program, setup, runs, before, std::exchange(program_plan, {}));
    if (const Division division =
            setup.job.split ? divide(program, runs, program_plan.run_plans.front()) : Division{};
        !division.edits.empty()) {
        program_plan = {};
        Rewrite rewrite = optimize_divided(program, setup, run.path, division);
        rewrite.cost.before += rate / 3600 * (before.total().seconds() - rewrite.seconds.before);
        rewrite.seconds.before = before.total().seconds();
        return rewrite;
    }
    const RunPlan& run_plan = program_plan.run_plans.front();

    Rewrite rewrite{.bytes = edited(file, program_plan.edits),
                    .kept =
                        is_laser ? std::optional<std::string>{reasons::laser.text} : std::nullopt,
                    .complete = run.path.complete,
                    .has_stock = !run_plan.solver.removal().assumptions.empty(),
                    .units = run.path.units,
                    .moves = run.path.moves.size(),
                    .tools = run.tools,
                    .assumptions = assumptions_of(program, setup, run, run_plan),
                    .diagnostics = run.diagnostics};
    rewrite.words_added = std::ranges::count(program_plan.edits, 0, &Edit::length);
    rewrite.words_changed = program_plan.edits.size() - rewrite.words_added;

    const Toolpath path = prove(program, runs, program_plan.run_plans, rewrite.bytes);
    check_slowdowns(runs, program_plan.run_plans);
    rewrite.beliefs = beliefs_behind_rises(runs, program_plan.run_plans);
    rewrite.highest_feed = highest_written_feed(program.sources, run.path, path, false);
    if (const auto& highest = rewrite.highest_feed;
        highest && highest->feed.after < highest->feed.before) {
        rewrite.highest_raised_feed = highest_written_feed(program.sources, run.path, path, true);
    }
    const Timing after = program_plan.edits.empty() ? before : plan(path, setup.machine);
    rewrite.seconds = {before.total().seconds(), after.total().seconds()};
    const std::vector<double> old_seconds =
        operation_seconds(run.path, run.operations.list, before);
    const std::vector<double> new_seconds = operation_seconds(path, run.operations.list, after);
    for (std::size_t i = 0; i < run.operations.list.size(); ++i) {
        rewrite.operations.push_back(change_of(run, run_plan, path, i));
        rewrite.operations.back().seconds = {old_seconds[i], new_seconds[i]};
    }

    add_wear_and_cost(run_plan, rate, rewrite);
    if (setup.traces) {
        rewrite.trace =
            std::make_shared<Trace>(trace_of(program.sources, run, run_plan, path, after));
        find_changes(file.text(), decode(rewrite.bytes, file.encoding()), std::identity{},
                     *rewrite.trace);
    }
    if (setup.job.deadline) {
        check_deadline(*setup.job.deadline, file.name(), rewrite);
    }

    Warnings warnings{rewrite.diagnostics};
    warnings.add(runs.missing);
    warnings.add(check_tap_retracts(program.sources, path, setup.machine));
    for (const Diagnostic& said : find_unrated_moves(run.path, setup.machine, program.sources)) {
        warnings.add(said);
        rewrite.complete = false;
    }
    if (program_plan.unsafe_restart) {
        warnings.add(Diagnostic{
            Severity::warning, program.sources.locate(*program_plan.unsafe_restart),
            "this tool runs on an S or an F from before its change, which cannot be stated again; "
            "that word rises nowhere, as a restart here could inherit it",
            std::string{reasons::restart.remedy}});
    }
    for (const Diagnostic& said : run_plan.solver.removal().diagnostics) {
        warnings.add(said);
    }
    warnings.add(changes_off_the_path(program, runs, program_plan));
    if (std::ranges::none_of(rewrite.operations, [&](const OperationChange& op) {
            return op.rpm.after > setup.machine.spindle.max_speed().rpm();
        })) {
        warnings.add(idle_excess(program, path, setup.machine));
    }
    for (std::size_t r = 0; r < runs.list.size() && !is_laser; ++r) {
        for (std::size_t i = 0; i < runs.list[r].operations.list.size(); ++i) {
            warnings.add(program_plan.run_plans[r].choices[i].warning);
            warnings.add(kept_excess(program, runs.list[r], program_plan.run_plans[r], i));
        }
    }
    return rewrite;
}

} // namespace

Rewrite optimize(Program& program, const Setup& setup) {
    const SourceFile& file = program.sources.input();
    if (program.survey.lathe) {
        const std::string why = fmt::format("this is a lathe program ({})", *program.survey.lathe);
        return {.bytes = edited(file, {}),
                .kept = why,
                .complete = false,
                .units = program.survey.units,
                .diagnostics = {{Severity::warning,
                                 {file.name(), 1, 1},
                                 why + ", so it comes back unchanged",
                                 "Feedwright optimizes programs for mills"}}};
    }
    const Runs runs = run_every_way(program, setup.job);
    const Toolpath& path = runs.list.front().path;
    // A program that is too fast for this spindle has not run here, and its blank is only drawn.
    std::optional<Setup> cautious;
    if (path.blank && !setup.material && setup.job.stocks.empty() &&
        std::ranges::any_of(runs.list.front().operations.list, [&](const Operation& operation) {
            return operation.state.rpm > setup.machine.spindle.max_speed().rpm();
        })) {
        cautious.emplace(setup).job.limits_only = true;
    }
    ProgramPlan program_plan;
    return rewrite_runs(program, cautious ? *cautious : setup, runs, plan(path, setup.machine),
                        program_plan);
}

struct RateOptimizer::Memory {
    Runs runs;
    Timing before;
    ProgramPlan program_plan;
};

RateOptimizer::RateOptimizer(Program& program, Setup setup)
    : program_{program}, setup_{std::move(setup)},
      memory_{std::make_unique<Memory>(Memory{run_every_way(program, setup_.job)})} {
    memory_->before = plan(memory_->runs.list.front().path, setup_.machine);
}

RateOptimizer::~RateOptimizer() = default;

Rewrite RateOptimizer::at(double rate, Objective objective) {
    setup_.job.economics.rate = rate;
    setup_.job.objective = objective;
    setup_.job.trades_time_for_tools = true;
    return rewrite_runs(program_, setup_, memory_->runs, memory_->before, memory_->program_plan);
}

} // namespace feedwright
