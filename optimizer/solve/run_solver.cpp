#include "optimizer/solve/run_solver.hpp"

#include "core/text.hpp"
#include "optimizer/solve/guess.hpp"
#include "optimizer/solve/segment_feeds.hpp"

#include <algorithm>

namespace feedwright::optimizer {
namespace {

/// A pass is a stretch of at least this many diameters at one feed.
constexpr double shortest_pass = 2;
/// A feed under this share of another was lowered on purpose.
constexpr double lowered_feed_share = 0.95;

/// The feed, in mm/min, under which a roughing operation may have turned to finishing, or 0. A
/// comment such as (ROUGH PROFILE) is sure to cover only the pass that it stands before.
double least_roughing_feed(const Run& run, const Task& task) {
    if (task.pass != parser::Pass::roughing || task.job_gives_pass || !task.tool.diameter) {
        return 0;
    }
    double feed = 0;
    double length = 0;
    for (std::size_t i = task.operation.begin; i < task.operation.end; ++i) {
        const bool cuts = run.operations.roles[i] == parser::Role::cut;
        length = cuts && run.path.moves[i].feed.mm_per_min() == feed ? length : 0;
        feed = run.path.moves[i].feed.mm_per_min();
        length += cuts ? run.path.length_mm(i) : 0;
        if (length >= shortest_pass * task.tool.diameter->mm()) {
            return lowered_feed_share * feed;
        }
    }
    return 0;
}

float snapped(double factor) {
    return std::abs(factor - 1) < 1e-6 ? 1 : static_cast<float>(factor);
}

} // namespace

RunSolver::RunSolver(const Setup& setup, const parser::Sources& sources, const Run& run,
                     bool limits_only)
    : setup_{setup}, sources_{sources}, run_{run}, limits_only_{limits_only},
      removal_{remove_stock(setup, sources, run)}, gearing_{setup.machine},
      ceiling_{run.path, setup.machine}, headrooms_(run.operations.list.size()),
      least_roughing_feeds_(headrooms_.size()) {
    const std::vector<parser::Operation>& list = run.operations.list;
    for (const JobOperation& entry : setup.job.operations) {
        if (run.path.delete_levels == 0 &&
            std::ranges::none_of(list,
                                 [&](const parser::Operation& op) { return matches(entry, op); })) {
            throw Error{entry.caps.where,
                        "no operation of " + sources.input().name() + " fits this",
                        "give its line, name or tool as `feedwright inspect` shows them"};
        }
    }
    for (std::size_t i = 0; i < list.size(); ++i) {
        const parser::Operation& operation = list[i];
        ToolFacts& facts = facts_[operation.state.tool];
        facts.deepest =
            std::max(facts.deepest,
                     operation.unsure ? 0 : depth_reached(operation, removal_.operations[i].given));
        facts.minutes += operation.cut_minutes;
        highest_rpm_ =
            std::max(highest_rpm_, setup.job.spindle_speed ? setup.job.spindle_speed->rpm()
                                                           : operation.state.rpm);
        if (operation.kind != parser::OperationKind::multi_axis && !operation.inverse_time) {
            highest_feed_ = std::max(highest_feed_, operation.top_feed.mm_per_min());
        }
    }
    std::map<int, LoadHistory> histories;
    for (std::size_t i = 0; i < list.size(); ++i) {
        const Task known = task(i);
        headrooms_[i] = feed_headroom(run.path, run.operations, list[i], ceiling_,
                                      known.caps.top_feed_mm_per_min());
        least_roughing_feeds_[i] = least_roughing_feed(run, known);
        keep_air_out_of_finish(known, std::span{removal_.segments}.subspan(known.removal.begin,
                                                                           known.segments.size()));
        if (known.why_no_model() == nullptr && !known.tool.material &&
            only_carbide_survives(known)) {
            facts_[list[i].state.tool].only_carbide = true;
        }
        if (known.removal.typical) {
            add_to_history(known, histories[list[i].state.tool]);
        }
    }
    highest_feed_ = std::max(highest_feed_, 1e-6);
    for (auto& [tool, history] : histories) {
        facts_[tool].sustained = sustained_load(std::move(history));
    }
}

bool RunSolver::matches(const JobOperation& entry, const parser::Operation& operation) const {
    if ((entry.tool && *entry.tool != operation.state.tool) ||
        (entry.name && upper_case(trimmed(*entry.name)) != upper_case(operation.name))) {
        return false;
    }
    for (std::size_t i = operation.begin; entry.line && i < operation.end; ++i) {
        const parser::Move& move = run_.path.moves[i];
        if (move.is_feed() && sources_.input().blocks().contains(move.block) &&
            sources_.line(move.block) == *entry.line) {
            return true;
        }
    }
    return !entry.line;
}

Task RunSolver::task(std::size_t index) const {
    static const JobTool nothing_given;
    const parser::Operation& operation = run_.operations.list[index];
    const int number = operation.state.tool;
    const std::map<int, JobTool>& tools = setup_.job.tools;
    const auto given = number == 0 && run_.only_tool_is_loaded ? tools.begin() : tools.find(number);
    const JobTool& tool = given != tools.end() ? given->second : nothing_given;
    Task task{.setup = setup_,
              .path = run_.path,
              .operation = operation,
              .tool = run_.tool(number),
              .given = tool,
              .facts = facts_.at(number),
              .removal = removal_.operations[index],
              .segments = removal_.segments_of(index),
              .gearing = gearing_,
              .limits_only = limits_only_,
              .caps = tool.caps,
              .pass = operation.pass,
              .headroom = headrooms_[index],
              .highest_rpm = highest_rpm_,
              .highest_feed = highest_feed_,
              .where = sources_.locate(operation.first_block),
              .deadline_rate = deadline_rate_};
    for (const JobOperation& entry : setup_.job.operations) {
        if (matches(entry, operation)) {
            task.caps.add(entry.caps);
            task.pass = entry.pass.value_or(task.pass);
            task.job_gives_pass = task.job_gives_pass || entry.pass;
        }
    }
    return task;
}

std::pair<double, bool> RunSolver::wear(std::span<const std::size_t> operations,
                                        std::span<const Bounds> bounds) const {
    double share = 0;
    bool rises = false;
    for (const std::size_t i : operations) {
        const Task one = task(i);
        if (one.why_no_model() != nullptr) {
            continue;
        }
        const Choice choice = choose(one, bounds[i]);
        const double top = one.operation.top_feed.mm_per_min();
        const double feed =
            std::min(top * choice.speed_factor * choice.chip_factor, choice.feed_ceiling);
        // Plunges and ramps of a mill keep their chip, so count the time as if all moves did.
        const double faster = makes_holes(one.operation.kind)
                                  ? feed / top
                                  : std::min(feed / top, choice.speed_factor);
        if (const auto life = tool_life(one, choice.speed_factor, feed)) {
            share += one.operation.cut_minutes / faster / *life;
        }
        rises = rises || choice.speed_factor > 1 || choice.chip_factor > 1;
    }
    return {share, rises};
}

void RunSolver::limit_wear(std::span<const Bounds> bounds) {
    std::map<int, std::vector<std::size_t>> by_tool;
    for (std::size_t i = 0; i < run_.operations.list.size(); ++i) {
        by_tool[run_.operations.list[i].state.tool].push_back(i);
    }
    for (const auto& [tool, operations] : by_tool) {
        facts_.at(tool).least_life = 0;
        if (const auto [share, rises] = wear(operations, bounds); share <= 1 || !rises) {
            continue;
        }
        double& least_life = facts_.at(tool).least_life;
        Interval minutes{1e-3, 1e9};
        while (minutes.high > minutes.low * 1.01) {
            least_life = std::sqrt(minutes.low * minutes.high);
            (wear(operations, bounds).first > 1 ? minutes.low : minutes.high) = least_life;
        }
        least_life = minutes.high;
    }
}

double RunSolver::plain_factor(std::size_t index, const Choice& choice, std::size_t i) const {
    const parser::Operation& operation = run_.operations.list[index];
    const parser::Move& move = run_.path.moves[i];
    const parser::Role role = run_.operations.roles[i];
    if (!move.is_feed() || choice.feed_stays || !move.feed.is_positive()) {
        return 1;
    }
    if (move.synchronized ||
        (operation.kind == parser::OperationKind::tapping && role != parser::Role::link)) {
        return choice.speed_factor;
    }
    if ((role == parser::Role::link || role == parser::Role::retract) &&
        move.feed > operation.top_feed) {
        // It is only thought to cut nothing, so it never takes a thicker chip.
        return std::min({1.0, choice.speed_factor, ceiling_.of(i) / move.feed.mm_per_min()});
    }
    const bool keeps_chip =
        !makes_holes(operation.kind) &&
        (role == parser::Role::plunge || role == parser::Role::ramp ||
         role == parser::Role::helix || move.feed.mm_per_min() < least_roughing_feeds_[index]);
    return std::min(choice.speed_factor * (keeps_chip ? 1 : choice.chip_factor),
                    std::min(choice.feed_ceiling, ceiling_.of(i)) / move.feed.mm_per_min());
}

std::vector<float> RunSolver::segment_factors(std::size_t index, Choice& choice) const {
    if (removal_.segments_of(index).empty() || choice.feed_stays) {
        return {};
    }
    return solve_segment_feeds(task(index), choice, [&](const LoadSegment& segment) {
        SegmentBounds bounds{plain_factor(index, choice, segment.first_move),
                             ceiling_.of(segment.first_move)};
        for (std::size_t i = segment.first_move + 1; i <= segment.last_move; ++i) {
            bounds = {std::min(bounds.plain, plain_factor(index, choice, i)),
                      std::min(bounds.ceiling, ceiling_.of(i))};
        }
        return bounds;
    });
}

void RunSolver::set_feed_factors(std::size_t index, Choice& choice,
                                 std::span<float> factors) const {
    const parser::Operation& operation = run_.operations.list[index];
    for (std::size_t i = operation.begin; i < operation.end; ++i) {
        factors[i] = snapped(plain_factor(index, choice, i));
    }
    const std::vector<float> by_segment = segment_factors(index, choice);
    const Task own_task = task(index);
    const std::span<const LoadSegment> segments = own_task.segments;
    // A move gets the feed of its worst segment.
    for (std::size_t at = 0; at < by_segment.size(); ++at) {
        const LoadSegment& segment = segments[at];
        const bool is_plain =
            segment.contact == Contact::near && removal_.operations[index].stock == nullptr;
        for (std::size_t i = segment.first_move; i <= segment.last_move; ++i) {
            float own = snapped(is_plain ? plain_factor(index, choice, i) : by_segment[at]);
            if (is_plain && segment.leaves_finish && !own_task.job_gives_pass) {
                own = std::min(own, snapped(choice.speed_factor));
            }
            factors[i] =
                at > 0 && segments[at - 1].last_move == i ? std::min(factors[i], own) : own;
        }
    }
    const std::vector<std::uint32_t>& retracts = removal_.clear_retracts;
    for (auto i = std::ranges::lower_bound(retracts, operation.begin);
         i != retracts.end() && *i < operation.end; ++i) {
        if (const double programmed = run_.path.moves[*i].feed.mm_per_min(); programmed > 0) {
            factors[*i] = std::max(
                factors[*i], snapped(retract_feed(own_task, choice, ceiling_.of(*i)) / programmed));
        }
    }
}

} // namespace feedwright::optimizer
