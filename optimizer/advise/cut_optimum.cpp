#include "optimizer/advise/cut_optimum.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <numbers>

namespace feedwright::optimizer {
namespace {

/// These bounds only keep the solver's polygon closed.
constexpr Interval widest_rpm{1, 1e6};
constexpr Interval widest_feeds{1e-4, 100};

} // namespace

CutOptimum::CutOptimum(const AdviceProblem& problem)
    : problem_{problem}, pieces_{problem.machine.spindle.pieces()} {
    const SpindleSpeed highest = SpindleSpeed::from_rpm(widest_rpm.high);
    const SpindleSpeed top = std::min({highest, problem.machine.spindle.max_speed(),
                                       problem.options.max_speed.value_or(highest)});
    region_ = {.pieces = pieces_, .rpm = {widest_rpm.low, top.rpm()}};
    if (const auto& wear = cut().laws->wear) {
        Interval speeds = *cut().laws->speeds_m_per_min;
        speeds.high = std::clamp(cut().speed().at({top.rpm(), 1}), speeds.low, speeds.high);
        problem_.cut.wear_point = problem.tool_life_minutes
                                      ? wear->lasting(*problem.tool_life_minutes, speeds)
                                      : wear->best_within(speeds, edge_minutes(problem.costs));
    }
    add_limits();
    find_best();
}

bool CutOptimum::has_top_speed() const {
    return region_.rpm.high < widest_rpm.high;
}

/// What an edge is worth to the objective, in minutes of cutting.
EdgeCost CutOptimum::edge_minutes(const PieceCosts& costs) const {
    const double per_money = problem_.minimizes_cost() ? 60 / costs.hourly_rate : 0;
    return {(costs.change_minutes + costs.edge.fixed * per_money) / costs.stretch,
            costs.edge.per_mm * per_money / costs.stretch};
}

void CutOptimum::add_limits() {
    const machines::Machine& machine = problem_.machine;
    const SafetyFactors safety;
    add_machine_loads(cut(), machine, safety, 2, region_);
    add_buckling(cut(), safety, region_.limits);
    add_range_limits(cut(), region_.limits);
    if (const auto top = machine.max_feed(cut().process == Process::drilling ? 2 : 0);
        top && machine.is_named) {
        region_.limits.push_back(
            at_most(reasons::axis_feed, the_rpm * the_feed, top->mm_per_min()));
    }
    if (has_top_speed()) {
        region_.limits.push_back(at_most(reasons::spindle_speed, the_rpm, region_.rpm.high));
    }
    if (const auto life = problem_.tool_life_minutes) {
        region_.limits.push_back(at_least(reasons::tool_life, *cut().life(), *life));
    }
}

/// Holds the region to the given feed, or else above the least chip. Returns that range of feeds.
Interval CutOptimum::limit_feeds(Region& region) const {
    const CuttingLaws& laws = *cut().laws;
    Interval feeds = widest_feeds;
    if (const auto given = problem_.options.feed) {
        // The user's feed stands, and its margins show what it passes.
        std::erase_if(region.limits, [](const Limit& limit) {
            return limit.share.rpm == 0 && (limit.reason == &reasons::greatest_feed ||
                                            limit.reason == &reasons::model_range);
        });
        feeds.low = feeds.high = given->mm() * cut().teeth;
    } else if (laws.keeps_feed || (!cut().greatest_chip() && !laws.feeds_mm)) {
        throw Error{{}, "the law says nothing about the feed", "give it with --feed"};
    } else {
        const double least_chip =
            std::min(cut().least_chip().value_or(0), cut().greatest_chip().value_or(1e9));
        feeds.low = std::max(feeds.low, least_chip * cut().teeth);
        if (cut().process != Process::milling) {
            region.feed_steps = problem_.machine.feed_steps;
        }
    }
    region.limits.push_back(at_most(reasons::given_feed, the_feed, feeds.high));
    region.limits.push_back(at_least(reasons::least_chip, the_feed, feeds.low));
    return feeds;
}

void CutOptimum::find_best() {
    Region region = region_;
    Interval feeds = limit_feeds(region);
    Goal goal{&reasons::tool_life, *cut().life(), 0};
    if (!problem_.tool_life_minutes) {
        const EdgeCost edge = edge_minutes(problem_.costs);
        goal = {problem_.minimizes_cost() ? &reasons::least_cost : &reasons::least_time,
                *cut().life(),
                edge.fixed + edge.per_mm * cut().wear_point.value_or(WearPoint{}).wear_mm};
    }
    // The advice falls below the law's range only where the machine cannot reach that range.
    Region within = region;
    const std::optional<Interval> speeds = cut().speed_range();
    if (speeds) {
        within.limits.push_back(at_least(reasons::model_range, cut().speed(), speeds->low));
    }
    if (const auto& tested = cut().laws->feeds_mm; tested && !problem_.options.feed) {
        within.limits.push_back(at_least(reasons::model_range, cut().chip(), tested->low));
    }
    std::optional<Solution> found = solve(within, goal);
    if (found && speeds && cut().speed().at(found->point) < speeds->low * 1.0001 &&
        goal.at({found->point.rpm * 0.9999, found->point.feed}) <
            goal.at(found->point) * (1 - 1e-7)) {
        found->speed_reason = &reasons::model_range;
    }
    found = found ? found : solve(region, goal);
    if (!found) {
        if (!region.feed_steps.empty()) {
            feeds.low = std::max(feeds.low, std::ranges::min(region.feed_steps).mm());
        }
        const double least_rpm =
            std::max(region.rpm.low, problem_.machine.spindle.min_speed().rpm());
        const Excess excess = worst_excess(region, {least_rpm, feeds.low});
        throw Error{{},
                    fmt::format("no speed and feed are safe: at the lowest, the cut passes the {} "
                                "limit by {:.0f} %",
                                excess.reason->name, std::ceil(100 * (excess.share - 1))),
                    "take a lighter cut, or use another tool or machine"};
    }
    best_ = *found;
}

PieceEstimate CutOptimum::estimate(Point point, const PieceCosts& costs) const {
    PieceEstimate piece{point, cut().speed().at(point), cut().life()->at(point)};
    if (const auto& wear = cut().laws->wear) {
        const double wet_speed = piece.m_per_min / (cut().coolant ? 1 : cut().laws->dry_factor);
        const WearPoint end = wear->best_at(
            wet_speed, problem_.tool_life_minutes ? EdgeCost{1, 0} : edge_minutes(costs));
        piece.life_minutes = end.minutes;
        piece.wear = Length::from_mm(end.wear_mm);
    }
    piece.cutting_minutes = problem_.length_mm / (point.rpm * point.feed);
    const double edges = piece.cutting_minutes / piece.life_minutes;
    piece.minutes = (piece.cutting_minutes + costs.idle_minutes) * costs.stretch +
                    costs.change_minutes * edges + costs.setup_minutes;
    piece.tool_cost =
        edges * (costs.edge.fixed + costs.edge.per_mm * piece.wear.value_or(Length{}).mm());
    piece.cost = piece.minutes * costs.hourly_rate / 60 + piece.tool_cost;
    return piece;
}

Engagement straight_cut(double diameter, double width, double depth) {
    const double angle = std::acos(1 - 2 * std::min(1.0, width / diameter));
    const auto narrow = [](double value) { return static_cast<float>(value); };
    return {narrow(width),
            narrow(depth),
            narrow(width * depth),
            narrow(angle),
            narrow(std::sin(std::min(angle, std::numbers::pi / 2))),
            narrow(2 * width / (diameter * angle))};
}

} // namespace feedwright::optimizer
