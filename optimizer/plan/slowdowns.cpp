#include "optimizer/plan/slowdowns.hpp"

#include "core/text.hpp"
#include "core/wording.hpp"
#include "optimizer/solve/problem.hpp"

#include <boost/pending/disjoint_sets.hpp>
#include <fmt/core.h>

#include <algorithm>

namespace feedwright {
namespace {

/// An operation is much slower at under this share of its pace.
constexpr double much_slower = 0.5;
/// No load falls more slowly than the cube root of the feed.
constexpr double load_exponent = 3;

/// The shares of its programmed pace to which an operation may have been brought.
struct ExplainedPace {
    double by_figures = 1;  ///< the machine's ranges and the job's caps on speed, feed and chip
    double by_own_laws = 1; ///< what the user asks of a law: a life, a force, or a law of their own
    double by_any_law = 1;

    void add(const ExplainedPace& other) {
        by_figures = std::min(by_figures, other.by_figures);
        by_own_laws = std::min(by_own_laws, other.by_own_laws);
        by_any_law = std::min(by_any_law, other.by_any_law);
    }
};

double pace_of(const Run& run, const RunPlan& run_plan, const Operation& operation) {
    double before = 0;
    double after = 0;
    for (std::size_t i = operation.begin; i < operation.end; ++i) {
        if (run_plan.feed[i] < much_slower) { // most operations have no such move, and need no sums
            for (std::size_t move = operation.begin; move < operation.end; ++move) {
                before += run.path.nominal_seconds(move);
                after += run.path.nominal_seconds(move) / run_plan.feed[move];
            }
            break;
        }
    }
    return after > 0 ? before / after : 1;
}

double pace_by_figures(const RunSolver& solver, const Problem& problem) {
    const Task& task = problem.task;
    double speed = 1;
    for (const auto& [reason, rpm] : problem.speed_caps()) {
        speed = std::min(speed, rpm / std::max(problem.programmed.rpm, task.operation.state.rpm));
    }
    for (std::size_t i = task.operation.begin; i < task.operation.end; ++i) {
        if (const Move& move = task.path.moves[i]; move.is_feed() && move.feed > 0) {
            const double own = task.caps.max_feed ? task.caps.max_feed->mm_per_min() : move.feed;
            speed = std::min(speed, std::min(solver.feed_ceiling(i), own) / move.feed);
        }
    }
    const Machine& machine = task.setup.machine;
    const bool has_steps = !machine.spindle.steps.empty() || machine.spindle.gears.size() > 1 ||
                           !machine.feed_steps.empty();
    const double chip = problem.programmed.feed > 0
                            ? std::min(1.0, problem.chip_cap().value_or(problem.programmed.feed) /
                                                problem.programmed.feed)
                            : 1;
    return speed * chip * (has_steps ? much_slower : 1);
}

/// The limits that one reading of a cut passes furthest as programmed.
struct Overloads {
    Excess by_job;
    Excess by_laws;
    Cut worst; ///< the cut of `by_laws`

    void take(const Problem& problem, const Cut& cut) {
        const Point point = problem.programmed;
        const Caps& caps = problem.task.caps;
        const auto hold = [&](Excess& excess, const Reason* reason, double share) {
            if (share > excess.share && std::isfinite(share)) {
                excess = {reason, share};
                worst = &excess == &by_laws ? cut : worst;
            }
        };
        // The spindle may be weaker at the speed to which a cap has brought it.
        for (const double rpm : {point.rpm, std::min(point.rpm, problem.range.rpm.high)}) {
            Region region{.pieces = problem.range.weakest};
            problem.add_loads(cut, true, region);
            const Excess load = worst_excess(region, {rpm, point.feed});
            hold(by_laws, load.reason, load.share);
        }
        const bool takes_advice = problem.task.slows_for(SlowFor::economy);
        if (const auto chip = cut.greatest_chip(); chip && takes_advice) {
            hold(by_laws, &reasons::greatest_feed, cut.thickest_chip().at(point) / *chip);
        }
        const double force = cut.force() ? cut.force()->at(point) : 0;
        hold(by_job, &reasons::job_force, caps.max_force ? force / caps.max_force->newtons() : 0);
        if (cut.engagement && cut.tooth_force()) {
            const double peak = std::max(force, cut.tooth_force()->at(point));
            hold(by_laws, &reasons::bending,
                 takes_advice ? peak * cut.bending_stress() / allowed_bending_stress : 0);
            hold(by_job, &reasons::job_deflection,
                 caps.max_deflection ? peak * cut.deflection() / caps.max_deflection->mm() : 0);
        }
    }
};

Overloads overloads_of(const RunSolver& solver, const Problem& problem) {
    Overloads found;
    for (Cut cut : problem.scenarios->worst_cases) {
        found.take(problem, cut);
        for (const LoadSegment& segment : solver.removal().segments_of(problem.task.removal)) {
            if (segment.contact == Contact::cuts) {
                cut.engage(segment.engagement);
                found.take(problem, cut);
            }
        }
    }
    return found;
}

/// A life grows at least as fast as the pace falls.
double pace_by_life(const Problem& problem) {
    const Task& task = problem.task;
    const Cut& cut = problem.scenarios->worst_cases.front();
    if (!cut.life() || !task.slows_for_tool_life()) {
        return 1;
    }
    const double wanted =
        task.setup.job.tool_life
            ? task.setup.job.tool_life->minutes()
            : economic_life(cut.speed_law()->life,
                            edge_minutes(task, edge_cost(task, *problem.scenarios)));
    return std::min(1.0, cut.life()->at(problem.programmed) / wanted);
}

ExplainedPace explained_pace(const RunSolver& solver, std::size_t index) {
    const Task task = solver.task(index);
    const Problem problem{task, solver.gearing()};
    ExplainedPace explained{.by_figures = pace_by_figures(solver, problem)};
    if (const auto& roughness = task.caps.roughness; roughness && problem.programmed.feed > 0) {
        // Ra = f² / 32 r, and no corner is taken to be sharper than 0.05 mm.
        explained.by_figures *=
            std::min(1.0, std::sqrt(32 * 0.05 * roughness->mm()) / problem.programmed.feed);
    }
    if (!problem.scenarios) {
        return explained;
    }
    const Overloads overloads = overloads_of(solver, problem);
    const auto pace_under = [](Excess excess) {
        return std::pow(std::max(1.0, excess.share), -load_exponent);
    };
    const double as_asked = pace_under(overloads.by_job) * pace_by_life(problem);
    explained.by_any_law = as_asked * pace_under(overloads.by_laws);
    explained.by_own_laws = task.setup.material->is_built_in ? as_asked : explained.by_any_law;
    return explained;
}

/// For each operation of each run, in turn, a number that it has in common with all that it is
/// linked to by shared S and F words.
std::vector<std::size_t> word_sharing_groups(const Runs& runs, std::size_t count) {
    boost::disjoint_sets_with_storage<> sets{count};
    for (const MarkKind kind : {MarkKind::speed_word, MarkKind::feed_word}) {
        std::map<std::pair<BlockId, std::uint16_t>, std::size_t> first_users;
        std::size_t first = 0;
        for (const Run& run : runs.list) {
            ModalWord word{kind};
            replay(
                run, [&](const Mark& mark) { word.take(mark); },
                [&](std::size_t, const Move& move, std::size_t operation) {
                    if (word.governs(move)) {
                        const auto user = first_users.try_emplace({word.last.site, word.last.at},
                                                                  first + operation);
                        sets.union_set(user.first->second, first + operation);
                    }
                });
            first += run.operations.list.size();
        }
    }
    std::vector<std::size_t> groups(count);
    for (std::size_t i = 0; i < count; ++i) {
        groups[i] = sets.find_set(i);
    }
    return groups;
}

[[noreturn]] void refuse_contradiction(const RunSolver& solver, std::size_t index, double pace) {
    const Task task = solver.task(index);
    const Problem problem{task, solver.gearing()};
    const Overloads overloads = overloads_of(solver, problem);
    const Units units = task.path.units;
    std::vector<std::string> facts{
        fmt::format("T{} is a {}", task.operation.state.tool, tool_text(task.tool, units))};
    if (task.tool.stickout) {
        facts.push_back("it sticks out " + length_text(*task.tool.stickout, units));
    }
    if (overloads.worst.engagement) {
        facts.push_back(fmt::format("the stock has it cut {} wide and {} deep",
                                    length_text(Length::from_mm(overloads.worst.width), units),
                                    length_text(Length::from_mm(overloads.worst.depth), units)));
    }
    facts.push_back("the work is " + task.setup.material->name);
    facts.push_back("the machine is " + task.setup.machine.name);
    throw Error{task.where,
                fmt::format("the job and the program contradict each other: the {} limit allows "
                            "only {} % of the programmed feed if {}",
                            overloads.by_laws.reason->name, figure(100 * pace),
                            joined(facts, ", ")),
                "check those facts; if the program runs well as it is, give --slow-for machine"};
}

} // namespace

void check_slowdowns(const Runs& runs, std::span<const RunPlan> run_plans) {
    struct Paced {
        const RunSolver* solver;
        std::size_t index;
        double pace;
        ExplainedPace own;
    };
    std::vector<Paced> all;
    for (std::size_t run = 0; run < runs.list.size(); ++run) {
        const std::vector<Operation>& list = runs.list[run].operations.list;
        for (std::size_t i = 0; i < list.size(); ++i) {
            all.push_back(
                {&run_plans[run].solver, i, pace_of(runs.list[run], run_plans[run], list[i])});
        }
    }
    // A deadline is a stated limit on the whole time, and has its own check.
    if (std::ranges::none_of(all, [](const Paced& one) { return one.pace < much_slower; }) ||
        all.front().solver->task(0).setup.job.deadline) {
        return;
    }
    const std::vector<std::size_t> groups = word_sharing_groups(runs, all.size());
    std::vector<ExplainedPace> shared(all.size());
    for (std::size_t i = 0; i < all.size(); ++i) {
        all[i].own = explained_pace(*all[i].solver, all[i].index);
        shared[groups[i]].add(all[i].own);
    }
    for (std::size_t i = 0; i < all.size(); ++i) {
        const auto& [solver, index, pace, own] = all[i];
        const ExplainedPace& explained = shared[groups[i]];
        const double expected = much_slower * explained.by_figures;
        if (pace < expected * explained.by_any_law) {
            throw Error{solver->task(index).where,
                        fmt::format("this operation would take {} times as long, and no limit "
                                    "accounts for that, so nothing is written",
                                    figure(1 / pace)),
                        "this is a fault in Feedwright; please report it, and meanwhile put "
                        "(FEEDWRIGHT OFF) and (FEEDWRIGHT ON) around this place"};
        }
        if (pace < expected * explained.by_own_laws && own.by_any_law < own.by_own_laws) {
            refuse_contradiction(*solver, index, pace);
        }
    }
}

} // namespace feedwright
