#include "postproc/rewrite/costs.hpp"

#include "core/text.hpp"
#include "optimizer/solve/guess.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <set>

namespace feedwright {

void add_wear_and_cost(const RunPlan& run_plan, double rate, Rewrite& rewrite) {
    std::map<int, ToolWear> tools;
    std::set<int> unknown;
    std::set<int> guessed;
    for (std::size_t i = 0; i < rewrite.operations.size(); ++i) {
        const OperationChange& change = rewrite.operations[i];
        const Task task = run_plan.solver.task(i);
        const auto& [old_life, life] = change.life_minutes;
        if (!old_life || !life) {
            unknown.insert(task.removal.cuts_nothing ? -1 : change.tool);
            continue;
        }
        if (!task.tool.material || (task.process() == Process::milling && !task.removal.typical)) {
            guessed.insert(change.tool);
        }
        const double minutes = task.operation.cut_minutes;
        const Change<double> share{minutes / *old_life,
                                   minutes * change.feed.before / change.feed.after / *life};
        const double edge =
            edge_cost(task, *scenarios_of(task)) + edge_change_time(task).minutes() * rate / 60;
        ToolWear& sum = tools[change.tool];
        sum = {change.tool,
               {sum.share.before + share.before, sum.share.after + share.after},
               {sum.cost.before + share.before * edge, sum.cost.after + share.after * edge},
               false,
               edge_change_time(task).seconds()};
    }
    rewrite.cost = {rewrite.seconds.before * rate / 3600, rewrite.seconds.after * rate / 3600};
    for (auto& [number, wear] : tools) {
        wear.is_guessed = guessed.contains(number);
        // The program runs, so a guess by which a tool lasts less than one part is wrong.
        if (!unknown.contains(number) && (!wear.is_guessed || wear.share.before <= 1)) {
            rewrite.wear.push_back(wear);
            rewrite.cost.before += wear.cost.before;
            rewrite.cost.after += wear.cost.after;
        }
    }
}

void check_deadline(Duration deadline, const std::string& file, Rewrite& rewrite) {
    if (rewrite.seconds.after <= deadline.seconds() * (1 + 1e-6)) {
        if (!rewrite.complete) {
            rewrite.diagnostics.push_back(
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
    for (const OperationChange& op : rewrite.operations) {
        for (const Reason* reason : {op.is_kept ? op.limit : op.speed_reason, op.feed_reason}) {
            auto found = std::ranges::find(bounds, reason, &Bound::reason);
            found = found != bounds.end() ? found : bounds.insert(found, {reason});
            found->seconds += op.seconds.after;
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
                            short_number(deadline.seconds(), 1),
                            std::ceil(rewrite.seconds.after * 10) / 10,
                            limits.empty() ? "moves that cut nothing" : joined(limits, ", ")),
                joined(remedies, "; or ")};
}

} // namespace feedwright
