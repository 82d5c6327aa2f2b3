// What a plan costs in machine time and in tools, and whether it meets its deadline.
#include "core/text.hpp"
#include "optimizer/plan/planner.hpp"
#include "optimizer/plan/results.hpp"
#include "optimizer/solve/guess.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <set>

namespace feedwright {

void add_wear_and_cost(const ProgramPlan& plan, PlanResults& results) {
    const double rate = plan.setup.job.economics.hourly_rate();
    std::map<int, ToolWear> tools;
    std::set<int> unknown;

    for (std::size_t i = 0; i < results.operations.size(); ++i) {
        const OperationChange& change = results.operations[i];
        const Task task = plan.run_plans.front().solver.task(i);
        const auto& [old_life, life] = change.life_minutes;
        if (!old_life || !life) {
            unknown.insert(task.removal.cuts_nothing ? -1 : change.tool);
            continue;
        }
        const bool is_guessed =
            !task.tool.material || (task.process() == Process::milling && !task.removal.typical);
        const double minutes = task.operation.cut_minutes;
        const Change<double> share{minutes / *old_life, minutes * change.feed.before.mm_per_min() /
                                                            change.feed.after.mm_per_min() / *life};
        const double edge =
            edge_cost(task, *scenarios_of(task)) + edge_change_time(task).minutes() * rate / 60;
        ToolWear& sum = tools[change.tool];
        sum = {change.tool,
               {sum.share.before + share.before, sum.share.after + share.after},
               {sum.cost.before + share.before * edge, sum.cost.after + share.after * edge},
               sum.is_guessed || is_guessed,
               edge_change_time(task)};
    }
    results.cost = {results.time.before.seconds() * rate / 3600,
                    results.time.after.seconds() * rate / 3600};
    for (const auto& [number, wear] : tools) {

        // The program runs, so a guess by which a tool lasts less than one part is wrong.
        if (!unknown.contains(number) && (!wear.is_guessed || wear.share.before <= 1)) {
            results.wear.push_back(wear);
            results.cost.before += wear.cost.before;
            results.cost.after += wear.cost.after;
        }
    }
}

void compare_with_undivided(const ProgramPlan& plan, PlanResults& results) {
    const Duration before = plan.runs.timing.total();
    results.cost.before +=
        plan.setup.job.economics.hourly_rate() / 3600 * (before - results.time.before).seconds();
    results.time.before = before;
    results.remedies = remedies_of(plan, results);
}

void check_deadline(const ProgramPlan& plan, PlanResults& results) {
    const std::optional<Duration>& deadline = plan.setup.job.deadline;
    const std::string& file = plan.program.sources.input().name();
    if (!deadline || results.time.after <= *deadline * (1 + 1e-6)) {
        if (deadline && !results.complete) {
            results.diagnostics.push_back(
                {Severity::warning,
                 {file},
                 "the deadline is met only by the part of the program that was followed",
                 "take the time of the rest off the deadline"});
        }
        return;
    }
    struct Bound {
        const Reason* reason;
        double seconds = 0;
        std::set<int> tools;
    };
    std::vector<Bound> bounds;
    for (const OperationChange& op : results.operations) {
        for (const Reason* reason : {op.is_kept ? op.limit : op.speed_reason, op.feed_reason}) {
            auto found = std::ranges::find(bounds, reason, &Bound::reason);
            found = found != bounds.end() ? found : bounds.insert(found, {reason});
            found->seconds += op.time.after.seconds();
            found->tools.insert(op.tool);
        }
    }
    std::ranges::stable_sort(bounds, std::greater{}, &Bound::seconds);
    std::vector<std::string> limits;
    std::vector<std::string> remedies{"allow that time"};
    for (const Bound& bound : bounds) {
        limits.push_back(fmt::format("{} (T{})", bound.reason->name, fmt::join(bound.tools, " T")));
        if (bound.reason == &reasons::max_raise) {
            remedies.emplace_back("raise --max-raise");
        } else if (!bound.reason->remedy.empty()) {
            remedies.emplace_back(bound.reason->remedy);
        }
    }
    throw Error{{file},
                fmt::format("the deadline of {} s cannot be met: the shortest possible time is "
                            "{:.1f} s, held by {}",
                            short_number(deadline->seconds(), 1),
                            std::ceil(results.time.after.seconds() * 10) / 10,
                            limits.empty() ? "moves that cut nothing" : joined(limits, ", ")),
                joined(remedies, "; or ")};
}

} // namespace feedwright
