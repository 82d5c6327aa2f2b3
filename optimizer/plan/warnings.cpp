// The warnings about a plan, and the assumptions that it rests on.
#include "core/text.hpp"
#include "machines/move_warnings.hpp"
#include "optimizer/plan/planner.hpp"
#include "optimizer/plan/results.hpp"
#include "optimizer/solve/guess.hpp"
#include "parser/dialects/traits.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <set>

namespace feedwright::optimizer {
namespace {

constexpr std::size_t most_warnings = 20;

/// A warning for an operation that is kept although it passes a limit of the machine or the tool.
std::optional<Diagnostic> kept_excess(const parser::Program& program, const RunPlan& run_plan,
                                      std::size_t index) {
    const Task task = run_plan.solver.task(index);
    const parser::Operation& operation = task.operation;
    const Choice& choice = run_plan.choices[index];
    const machines::Machine& machine = task.setup.machine;
    const auto warning = [&](const Location& where, const std::string& excess) {
        return Diagnostic{Severity::warning, where,
                          fmt::format("{}, but is kept: {}", excess, choice.speed_reason->text),
                          "lower it by hand"};
    };
    if (run_plan.origins[index] == WordOrigin::before_unknown && choice.speed_factor < 1) {
        return Diagnostic{Severity::warning, task.where,
                          "S and F are lowered here from what they were before a block that was "
                          "not followed; if that block sets them, the new values are WRONG",
                          "state S and F again after it, or make its program available"};
    }
    const double rpm = task.real_rpm().value_or(0) * choice.speed_factor;
    const double top = machine.is_named ? machine.spindle.max_speed().rpm() : rpm;
    if (const double most =
            std::min(top, in_unit(task.tool.max_rpm, &SpindleSpeed::rpm).value_or(top));
        rpm > most * (1 + 1e-6)) {
        return warning(task.where, fmt::format("S{:.0f} passes the {} limit of {:.0f} rpm", rpm,
                                               most == top ? "spindle's" : "tool's", most));
    }
    for (std::size_t i = operation.begin; i < operation.end; ++i) {
        const parser::Move& move = task.path.moves[i];
        const double feed = move.feed.mm_per_min() * run_plan.feed[i];
        if (move.is_feed() && feed > run_plan.solver.feed_ceiling(i) * (1 + 1e-4)) {
            const Units units = task.path.state_of(move).units;
            const auto shown = [&](double mm) { return short_number(mm / mm_per_unit(units), 1); };
            return warning(program.sources.locate(move.block),
                           fmt::format("a feed of {} passes the axes' limit of {} {}/min",
                                       shown(feed), shown(run_plan.solver.feed_ceiling(i)),
                                       name_of(units)));
        }
    }
    if (const Excess excess = choice.feed_stays ? sure_overload(task) : Excess{};
        excess.share > 1.001) {
        return warning(task.where,
                       fmt::format("T{} passes the {} limit by {:.0f} %", operation.state.tool,
                                   excess.reason->name, excess.percent()));
    }
    return std::nullopt;
}

/// A warning for an S past the spindle's limit that serves no cut, such as one for a kept block.
std::optional<Diagnostic> idle_excess(const parser::Program& program, const parser::Toolpath& path,
                                      const machines::Machine& machine) {
    if (!machine.is_named || machine.spindle.control != machines::SpindleControl::program) {
        return std::nullopt;
    }
    for (const parser::Event& event : path.events) {
        if (event.kind == parser::EventKind::speed &&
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

/// A note where another run changes an operation that the first run, which is shown, skips.
std::optional<Diagnostic> changes_in_other_runs(const ProgramPlan& plan) {
    std::set<parser::BlockId> shown;
    for (std::size_t r = 0; r < plan.run_plans.size() && plan.run_plans.size() > 1; ++r) {
        const RunPlan& run_plan = plan.run_plans[r];
        for (std::size_t i = 0; i < run_plan.choices.size(); ++i) {
            const parser::BlockId block = run_plan.run.operations.list[i].first_block;
            if (shown.insert(block).second && r > 0 && !run_plan.choices[i].changes_nothing()) {
                return Diagnostic{
                    Severity::note, plan.program.sources.locate(block),
                    "an operation that starts here with block delete the other way has changed too",
                    "run again with or without --block-delete to see it in the summary"};
            }
        }
    }
    return std::nullopt;
}

} // namespace

std::vector<std::string> assumptions_of(const ProgramPlan& plan) {
    const Setup& setup = plan.setup;
    const RunPlan& run_plan = plan.run_plans.front();
    const Run& run = run_plan.run;
    std::vector<std::string> assumed;
    std::set<int> described;
    bool mills = false;
    bool trusts_blending = false;
    for (std::size_t i = 0; i < run.operations.list.size(); ++i) {
        const Task task = run_plan.solver.task(i);
        const parser::State& state = task.operation.state;
        const Choice& choice = run_plan.choices[i];
        const bool blends =
            state.path_mode == parser::PathMode::blend && !state.path_tolerance.is_positive();
        trusts_blending = trusts_blending || (blends && !makes_holes(task.operation.kind) &&
                                              choice.speed_factor * choice.chip_factor > 1);
        if (described.contains(state.tool) || choice.feed_stays) {
            continue;
        }
        if (const auto scenarios = scenarios_of(task)) {
            described.insert(state.tool);
            mills = mills || (task.process() == Process::milling && task.removal.stock == nullptr);
            if (const std::string guesses = describe_guesses(task, *scenarios); !guesses.empty()) {
                assumed.push_back(fmt::format("T{}: {}", state.tool, guesses));
            }
        }
    }
    const Job& job = setup.job;
    std::ranges::copy(run_plan.solver.removal().assumptions, std::back_inserter(assumed));
    if (mills) {
        assumed.emplace_back("mills cut a full slot, as deep as their path and flutes allow");
    }
    if (trusts_blending && traits_of(plan.program.survey.dialect).blends_freely) {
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
    if (!setup.machine.is_named) {
        assumed.emplace_back(
            "no machine is named: its limits are unchecked, and times are generic");
    } else if (const auto unchecked = setup.machine.unchecked_limits(); !unchecked.empty()) {
        assumed.push_back("unchecked, as the profile leaves them out: " + joined(unchecked, ", "));
    }
    if (!run.path.assumed_harmless.empty()) {
        assumed.push_back(
            fmt::format("no motion in M{}", fmt::join(run.path.assumed_harmless, ", M")));
    }
    if (!plan.program.survey.dialect_is_known) {
        assumed.emplace_back("the dialect is Fanuc, as nothing in the text tells");
    }
    return assumed;
}

void add_warnings(const ProgramPlan& plan, const parser::Toolpath& after, PlanResults& results) {
    const parser::Program& program = plan.program;
    const machines::Machine& machine = plan.setup.machine;
    const RunPlan& first = plan.run_plans.front();
    std::set<std::string> messages;
    const auto add = [&](const std::optional<Diagnostic>& warning) {
        if (warning && messages.size() < most_warnings &&
            messages.insert(warning->message).second) {
            results.diagnostics.push_back(*warning);
        }
    };
    add(plan.runs.missing);
    add(check_tap_retracts(program.sources, after, machine));
    for (const Diagnostic& warning : find_unrated_moves(first.run.path, machine, program.sources)) {
        add(warning);
        results.complete = false;
    }
    if (plan.unsafe_restart) {
        add(Diagnostic{
            Severity::warning, program.sources.locate(*plan.unsafe_restart),
            "this tool runs on an S or an F from before its change, which cannot be stated again; "
            "that word rises nowhere, as a restart here could inherit it",
            std::string{reasons::restart.remedy}});
    }
    std::ranges::for_each(first.solver.removal().diagnostics, add);
    add(changes_in_other_runs(plan));
    if (std::ranges::none_of(results.operations, [&](const OperationChange& op) {
            return op.speed.after > machine.spindle.max_speed();
        })) {
        add(idle_excess(program, after, machine));
    }
    for (const RunPlan& run_plan : plan.run_plans) {
        for (std::size_t i = 0; i < run_plan.choices.size() && !results.kept; ++i) {
            add(run_plan.choices[i].warning);
            add(kept_excess(program, run_plan, i));
        }
    }
}

} // namespace feedwright::optimizer
