// The proof shows that the text says what the solver chose. This check asks whether a choice to
// slow down makes sense. It solves nothing, and only holds the programmed values against each
// limit's own figure. An operation's pace is its old cutting time ÷ its new one.
#include "core/text.hpp"
#include "core/wording.hpp"
#include "optimizer/plan/planner.hpp"
#include "optimizer/solve/problem.hpp"

#include <boost/pending/disjoint_sets.hpp>
#include <fmt/core.h>

#include <algorithm>

namespace feedwright::optimizer {
namespace {

/// An operation whose pace is under this is much slower than programmed.
constexpr double much_slower = 0.5;
/// No load falls more slowly than the cube root of the feed.
constexpr double load_exponent = 3;

/// The lowest pace of an operation that each kind of limit accounts for.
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

double pace_of(const RunPlan& run_plan, const parser::Operation& operation) {
    const auto feeds =
        std::span{run_plan.feed}.subspan(operation.begin, operation.end - operation.begin);
    if (std::ranges::min(feeds) >= much_slower) {
        return 1; // this spares most operations the sums
    }
    double before = 0;
    double after = 0;
    for (std::size_t i = operation.begin; i < operation.end; ++i) {
        before += run_plan.run.path.nominal_seconds(i);
        after += run_plan.run.path.nominal_seconds(i) / run_plan.feed[i];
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
        if (const parser::Move& move = task.path.moves[i];
            move.is_feed() && move.feed.is_positive()) {
            const double highest =
                std::min(solver.feed_ceiling(i), task.caps.top_feed_mm_per_min());
            speed = std::min(speed, highest / move.feed.mm_per_min());
        }
    }
    const machines::Machine& machine = task.setup.machine;
    const bool has_steps = !machine.spindle.steps.empty() || machine.spindle.gears.size() > 1 ||
                           !machine.feed_steps.empty();
    const double feed = problem.programmed.feed;
    const double chip = feed > 0 ? std::min(1.0, problem.chip_cap().value_or(feed) / feed) : 1;
    // Ra = f² / 32 r, and no corner is taken to be sharper than 0.05 mm.
    const std::optional<Length>& ra = task.caps.roughness;
    const double finish =
        ra && feed > 0 ? std::min(1.0, std::sqrt(32 * 0.05 * ra->mm()) / feed) : 1;
    return speed * chip * (has_steps ? much_slower : 1) * finish;
}

/// The limits that an operation's worst cases pass furthest as programmed.
struct Overloads {
    double by_job = 0; ///< load ÷ cap
    Excess by_laws;
    Cut worst; ///< the cut of `by_laws`

    explicit Overloads(const Problem& problem) {
        for (Cut cut : problem.scenarios->worst_cases) {
            take(problem, cut);
            for (const LoadSegment& segment : problem.task.segments) {
                if (segment.contact == Contact::cuts) {
                    cut.engage(segment.engagement);
                    take(problem, cut);
                }
            }
        }
    }

    void take(const Problem& problem, const Cut& cut) {
        const Point point = problem.programmed;
        const auto hold = [&](Excess excess) {
            if (excess.share > by_laws.share && std::isfinite(excess.share)) {
                by_laws = excess;
                worst = cut;
            }
        };
        // The spindle may be weaker at the speed to which a cap has brought it.
        for (const double rpm : {point.rpm, std::min(point.rpm, problem.range.rpm.high)}) {
            Region region{.pieces = problem.range.weakest};
            problem.add_loads(cut, region);
            hold(worst_excess(region, {rpm, point.feed}));
        }
        const bool takes_advice = problem.task.slows_for(SlowFor::economy);
        if (const auto chip = cut.greatest_chip(); chip && takes_advice) {
            hold({&reasons::greatest_feed, cut.thickest_chip().at(point) / *chip});
        }
        if (const auto peak = cut.peak_force(); peak && cut.engagement && takes_advice) {
            hold({&reasons::bending,
                  peak->at(point) * cut.bending_stress() / allowed_bending_stress});
        }
        for (const CappedLoad& cap : problem.task.caps.loads_in(cut, cut.engagement.has_value())) {
            const double share = cap.load.at(point) / cap.most;
            by_job = std::isfinite(share) ? std::max(by_job, share) : by_job;
        }
    }
};

ExplainedPace explained_pace(const RunSolver& solver, std::size_t index) {
    const Task task = solver.task(index);
    const Problem problem{task};
    ExplainedPace explained{.by_figures = pace_by_figures(solver, problem)};
    if (!problem.scenarios) {
        return explained;
    }
    const Overloads overloads{problem};
    double as_asked = std::pow(std::max(1.0, overloads.by_job), -load_exponent);
    if (const auto life = problem.scenarios->worst().life(); life && task.slows_for_tool_life()) {
        // A life grows at least as fast as the pace falls.
        as_asked *= std::min(1.0, life->at(problem.programmed) / problem.wanted_life());
    }
    explained.by_any_law =
        as_asked * std::pow(std::max(1.0, overloads.by_laws.share), -load_exponent);
    explained.by_own_laws = task.setup.material->is_built_in ? as_asked : explained.by_any_law;
    return explained;
}

/// Gives each operation of each run, in order, the number of its group. Operations that share an S
/// or an F word are in one group.
std::vector<std::size_t> word_sharing_groups(const Runs& runs, std::size_t count) {
    boost::disjoint_sets_with_storage<> sets{count};
    for (const parser::MarkKind kind :
         {parser::MarkKind::speed_word, parser::MarkKind::feed_word}) {
        std::map<std::pair<parser::BlockId, std::uint16_t>, std::size_t> first_users;
        std::size_t first = 0;
        for (const Run& run : runs.list) {
            ModalWord word{kind};
            replay(
                run, [&](const parser::Mark& mark) { word.take(mark); },
                [&](std::size_t, const parser::Move& move, std::size_t operation) {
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

[[noreturn]] void refuse_contradiction(const Task& task, double pace) {
    const Overloads overloads{Problem{task}};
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

void check_slowdowns(const ProgramPlan& plan) {
    struct Paced {
        const RunSolver* solver;
        std::size_t index;
        double pace;
        ExplainedPace own;
    };
    std::vector<Paced> all;
    for (const RunPlan& run_plan : plan.run_plans) {
        for (std::size_t i = 0; i < run_plan.choices.size(); ++i) {
            all.push_back(
                {&run_plan.solver, i, pace_of(run_plan, run_plan.run.operations.list[i])});
        }
    }
    // A deadline is a stated limit on the whole time, and has its own check.
    if (std::ranges::none_of(all, [](const Paced& one) { return one.pace < much_slower; }) ||
        plan.setup.job.deadline) {
        return;
    }
    const std::vector<std::size_t> groups = word_sharing_groups(plan.runs, all.size());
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
                        own_fault_remedy};
        }
        if (pace < expected * explained.by_own_laws && own.by_any_law < own.by_own_laws) {
            refuse_contradiction(solver->task(index), pace);
        }
    }
}

} // namespace feedwright::optimizer
