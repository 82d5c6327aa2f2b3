#include "optimizer/plan/results.hpp"

#include "core/text.hpp"
#include "optimizer/plan/planner.hpp"
#include "optimizer/plan/trace.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <numbers>
#include <set>

namespace feedwright::optimizer {
namespace {

/// A feed that is this much above what its S accounts for has been sped up for air.
constexpr double least_air_rise = 1.01;

Change<Speed> feed_change(double before, double after) {
    return {Speed::from_mm_per_min(before), Speed::from_mm_per_min(after)};
}

void add_cutting_values(const parser::Tool& tool, OperationChange& change) {
    if (!change.real_speed) {
        return;
    }
    const SpindleSpeed before = *change.real_speed;
    const auto& [old_word, new_word] = change.speed;
    const SpindleSpeed after =
        old_word.is_positive() ? before * new_word.rpm() / old_word.rpm() : before;
    change.feed_per_rev = {change.feed.before / before, change.feed.after / after};
    if (tool.diameter) {
        const Length circumference = std::numbers::pi * *tool.diameter;
        change.surface_speed = {circumference * before, circumference * after};
    }
}

/// Sets the mean and the range of the feeds of an operation whose moves have feeds of their own.
void describe_segment_feeds(const RunPlan& run_plan, const Task& task,
                            const parser::Toolpath& after, OperationChange& change) {
    const parser::Operation& operation = task.operation;
    const Contact least_cut = task.removal.stock != nullptr ? Contact::enters : Contact::near;
    std::span<const LoadSegment> rest = task.segments;
    double length = 0;
    double minutes = 0;
    Interval range{std::numeric_limits<double>::infinity(), 0};
    for (std::size_t i = operation.begin; i < operation.end; ++i) {
        const parser::Move& move = after.moves[i];
        if (!move.is_feed() || move.unsure || run_plan.solver.removal().is_clear_retract(i)) {
            continue;
        }
        Contact contact = Contact::air;
        for (const LoadSegment& segment : segments_of_move(rest, i)) {
            contact = std::max(contact, segment.contact);
        }
        const double old_feed = task.path.moves[i].feed.mm_per_min();
        if (contact == Contact::air &&
            move.feed.mm_per_min() > old_feed * run_plan.speed[i] * least_air_rise) {
            ++change.air_moves;
        } else if (contact >= least_cut && old_feed == operation.main_feed.mm_per_min()) {
            length += after.length_mm(i);
            minutes += after.length_mm(i) / move.feed.mm_per_min();
            range = {std::min(range.low, move.feed.mm_per_min()),
                     std::max(range.high, move.feed.mm_per_min())};
        }
    }
    if (range.low < range.high) {
        change.feed.after = Speed::from_mm_per_min(length / minutes);
        change.feed_range = {Speed::from_mm_per_min(range.low), Speed::from_mm_per_min(range.high)};
    } else {
        change.feed.after =
            Speed::from_mm_per_min(range.high > 0 ? range.high : operation.main_feed.mm_per_min());
    }
    change.other_feed.reset();
}

OperationChange change_of(const RunPlan& run_plan, const parser::Toolpath& after,
                          std::size_t index) {
    const Choice& choice = run_plan.choices[index];
    const Task task = run_plan.solver.task(index);
    const parser::Operation& operation = task.operation;
    OperationChange change{.tool = operation.state.tool,
                           .kind = operation.kind,
                           .name = operation.name,
                           .pass = task.pass,
                           .where = task.where,
                           .limit = &choice.limit(),
                           .speed_reason = choice.speed_reason,
                           .feed_reason = choice.feed_reason};
    double rpm = operation.state.rpm;
    double main_feed = 0;
    bool is_too_fast = false;
    for (std::size_t i = operation.begin; i < operation.end; ++i) {
        const parser::Move& move = task.path.moves[i];
        const double feed = after.moves[i].feed.mm_per_min();
        if (!move.is_feed()) {
            continue;
        }
        // A tap may leave at a multiple of S, which no word states.
        if (task.path.state_of(move).rpm == operation.state.rpm) {
            rpm = after.state_of(after.moves[i]).rpm;
        }
        is_too_fast = is_too_fast || move.feed.mm_per_min() > run_plan.solver.feed_ceiling(i);
        if (run_plan.solver.removal().is_clear_retract(i) &&
            run_plan.feed[i] > run_plan.speed[i] * choice.chip_factor * least_air_rise) {
            ++change.air_moves;
            continue;
        }
        if (!change.other_feed && feed != move.feed.mm_per_min()) {
            change.other_feed = feed_change(move.feed.mm_per_min(), feed);
        }
        main_feed = move.feed == operation.main_feed ? std::max(main_feed, feed) : main_feed;
    }
    const bool cuts_are_kept = !change.other_feed && rpm == operation.state.rpm;
    change.is_kept = cuts_are_kept && change.air_moves == 0;
    change.speed = {SpindleSpeed::from_rpm(operation.state.rpm), SpindleSpeed::from_rpm(rpm)};
    change.feed = feed_change(operation.main_feed.mm_per_min(), main_feed);
    if (const std::optional<double> real_rpm = task.real_rpm()) {
        change.real_speed = SpindleSpeed::from_rpm(*real_rpm);
    }
    if (choice.has_segment_feeds) {
        describe_segment_feeds(run_plan, task, after, change);
    } else if (main_feed != operation.main_feed.mm_per_min()) {
        change.other_feed.reset();
    }
    add_cutting_values(run_plan.run.tool(change.tool), change);
    change.life_minutes = {tool_life(task, 1, operation.main_feed.mm_per_min()),
                           tool_life(task, choice.speed_factor, change.feed.after.mm_per_min())};
    if (cuts_are_kept && !change.is_kept) {
        change.limit = change.feed_reason = &reasons::air;
    } else if (change.is_kept && choice.speed_factor == 1 && !choice.feed_stays) {
        change.limit = choice.chip_factor > 1 ? &reasons::shared_word : choice.speed_reason;
    } else if (!change.is_kept && choice.has_segment_feeds) {
        change.limit = choice.speed_factor == 1 || change.feed_range ? choice.feed_reason
                                                                     : choice.speed_reason;
    } else if (!change.is_kept && choice.changes_nothing()) {
        change.limit = change.feed_reason =
            is_too_fast ? &reasons::axis_feed : &reasons::shared_word;
    }
    return change;
}

/// The highest of the feeds that differ from the programmed ones.
std::optional<WrittenFeed> highest_written_feed(const parser::Sources& sources,
                                                const parser::Toolpath& before,
                                                const parser::Toolpath& after, bool only_raised) {
    std::optional<std::size_t> fastest;
    for (std::size_t i = 0; i < after.moves.size(); ++i) {
        const parser::Move& move = after.moves[i];
        if (move.is_feed() && move.feed != before.moves[i].feed &&
            (!only_raised || move.feed > before.moves[i].feed) &&
            (!fastest || move.feed > after.moves[*fastest].feed)) {
            fastest = i;
        }
    }
    if (!fastest) {
        return std::nullopt;
    }
    const parser::Move& move = after.moves[*fastest];
    parser::BlockId block = move.block;
    for (std::size_t i = 0; i < after.marks.size() && after.marks[i].move <= *fastest; ++i) {
        if (after.marks[i].kind == parser::MarkKind::feed_word && !move.synchronized) {
            block = after.marks[i].site;
        }
    }
    return WrittenFeed{{before.moves[*fastest].feed, move.feed}, sources.line(block)};
}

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

/// Throws Error, with the shortest time and the limits that bind, if the plan takes too long.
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

std::vector<std::string> remedies_of(const ProgramPlan& plan, const PlanResults& results) {
    std::vector<std::string> remedies;
    const auto add = [&](bool applies, std::string_view remedy) {
        if (applies && !remedy.empty() && std::ranges::count(remedies, remedy) == 0) {
            remedies.emplace_back(remedy);
        }
    };
    add(!plan.setup.machine.is_named && !results.kept, reasons::program_highest.remedy);
    add(!plan.setup.material && !results.kept, reasons::no_material.remedy);
    for (const OperationChange& op : results.operations) {
        const parser::Tool& tool = plan.runs.list.front().tool(op.tool);
        const bool could_be_roughing = op.life_minutes.before && op.pass == parser::Pass::unnamed &&
                                       op.kind == parser::OperationKind::pocketing;
        const bool mills =
            !makes_holes(op.kind) && tool.diameter && op.kind != parser::OperationKind::multi_axis;
        const bool lacks_corner =
            tool.kind == parser::ToolKind::end_mill && !tool.is_flat && !tool.corner_radius;
        add(true, op.speed_reason->remedy);
        add(true, op.feed_reason->remedy);
        add(could_be_roughing && !results.has_stock,
            "name roughing as such, in a comment or in the job");
        add(mills && !results.has_stock,
            "give the stock with --stock, so that the feed follows the load");
        add(mills && results.has_stock && lacks_corner,
            "give each end mill's corner_radius, 0 if it is sharp, so that its floors are air");
        add(mills && results.has_stock && !plan.setup.job.split,
            "let --split divide long moves where their load changes");
    }
    return remedies;
}

} // namespace

PlanResults summarize(const ProgramPlan& planned, const parser::Toolpath& after) {
    const RunPlan& run_plan = planned.run_plans.front();
    const Run& run = run_plan.run;
    const parser::Sources& sources = planned.program.sources;
    const machines::Machine& machine = planned.setup.machine;
    const machines::Timing& old_timing = planned.runs.timing;
    const machines::Timing timing = planned.words.empty() ? old_timing : plan(after, machine);
    const std::size_t added = std::ranges::count_if(planned.words, &WordChange::is_new);
    PlanResults results{.complete = run.path.complete,
                        .has_stock = !run_plan.solver.removal().assumptions.empty(),
                        .units = run.path.units,
                        .time = {old_timing.total(), timing.total()},
                        .words_changed = planned.words.size() - added,
                        .words_added = added,
                        .moves = run.path.moves.size(),
                        .tools = run.tools,
                        .assumptions = assumptions_of(planned),
                        .beliefs = beliefs_behind_rises(planned),
                        .highest_feed = highest_written_feed(sources, run.path, after, false),
                        .diagnostics = run.diagnostics};
    if (machine.spindle.control == machines::SpindleControl::laser) {
        results.kept = reasons::laser.text;
    }
    if (const auto& highest = results.highest_feed;
        highest && highest->feed.after < highest->feed.before) {
        results.highest_raised_feed = highest_written_feed(sources, run.path, after, true);
    }
    const auto old_times = operation_times(run.path, run.operations.list, old_timing);
    const auto new_times = operation_times(after, run.operations.list, timing);
    for (std::size_t i = 0; i < run.operations.list.size(); ++i) {
        results.operations.push_back(change_of(run_plan, after, i));
        results.operations.back().time = {old_times[i], new_times[i]};
    }
    if (planned.setup.traces) {
        results.trace = std::make_shared<Trace>(trace_of(planned, after, timing));
    }
    results.remedies = remedies_of(planned, results);
    add_wear_and_cost(planned, results);
    check_deadline(planned, results);
    add_warnings(planned, after, results);
    return results;
}

void compare_with_undivided(const ProgramPlan& plan, PlanResults& results) {
    const Duration before = plan.runs.timing.total();
    results.cost.before +=
        plan.setup.job.economics.hourly_rate() / 3600 * (before - results.time.before).seconds();
    results.time.before = before;
    results.remedies = remedies_of(plan, results);
}

} // namespace feedwright::optimizer
