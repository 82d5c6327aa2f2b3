#include "optimizer/advise/advice.hpp"

#include "optimizer/cutting/search.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <numbers>

namespace feedwright {
namespace {

/// Bounds that only keep the solver's polygon closed.
constexpr Interval thinkable_rpm{1, 1e6};
constexpr Interval thinkable_feeds{1e-4, 100};
/// Reference speeds are looked for within this factor of the advised one.
constexpr double reference_reach = 50;

/// What an edge is worth to the objective, in minutes of cutting.
EdgeCost in_minutes(const PieceCosts& costs, Objective objective) {
    const double per_money = objective == Objective::cost ? 60 / costs.rate : 0;
    const double stretch = 1 + costs.allowance / 100;
    return {(costs.change + costs.edge.fixed * per_money) / stretch,
            costs.edge.per_mm * per_money / stretch};
}

} // namespace

Advice::Advice(Question question)
    : question_{std::move(question)}, pieces_{question_.machine.spindle.pieces()} {
    region_ = {.pieces = pieces_,
               .rpm = {thinkable_rpm.low,
                       std::min({thinkable_rpm.high, question_.machine.spindle.max_speed().rpm(),
                                 question_.max_rpm.value_or(thinkable_rpm.high)})}};
    Cut& cut = question_.cut;
    if (const auto& wear = cut.laws->wear) {
        Interval speeds = *cut.laws->speeds;
        speeds.high = std::clamp(cut.speed().at({region_.rpm.high, 1}), speeds.low, speeds.high);
        cut.wear_point =
            question_.tool_life
                ? wear->lasting(*question_.tool_life, speeds)
                : wear->best_within(speeds, in_minutes(question_.costs, question_.objective));
    }
    add_limits();
    find_best();
}

void Advice::add_limits() {
    const Machine& machine = question_.machine;
    const SafetyFactors safety;
    add_machine_loads(cut(), machine, safety, 2, region_);
    add_buckling(cut(), safety, region_.limits);
    add_range_limits(cut(), region_.limits);
    const auto top_feed = cut().process == Process::drilling ? machine.axes[2].max_feed_per_min
                                                             : machine.axes[0].max_feed_per_min;
    if (top_feed && machine.is_named) {
        region_.limits.push_back(at_most(reasons::axis_feed, the_rpm * the_feed, *top_feed));
    }
    if (region_.rpm.high < thinkable_rpm.high) {
        region_.limits.push_back(at_most(reasons::spindle_speed, the_rpm, region_.rpm.high));
    }
    if (question_.tool_life) {
        region_.limits.push_back(at_least(reasons::tool_life, *cut().life(), *question_.tool_life));
    }
}

void Advice::find_best() {
    const CuttingLaws& laws = *cut().laws;
    if (!question_.chip && (laws.keeps_feed || (!cut().greatest_chip() && !laws.feeds))) {
        throw Error{{}, "the law says nothing about the feed", "give it with --feed"};
    }
    Region region = region_;
    Interval feeds = thinkable_feeds;
    if (question_.chip) {
        // The user's feed stands, and its margins show what it passes.
        std::erase_if(region.limits, [](const Limit& limit) {
            return limit.share.rpm == 0 && (limit.reason == &reasons::greatest_feed ||
                                            limit.reason == &reasons::model_range);
        });
        feeds.low = feeds.high = *question_.chip * cut().teeth;
    } else {
        feeds.low = std::max(feeds.low, std::min(cut().least_chip().value_or(0),
                                                 cut().greatest_chip().value_or(1e9)) *
                                            cut().teeth);
        region.feed_steps = cut().process != Process::milling
                                ? std::span{question_.machine.feed_steps}
                                : std::span<const Length>{};
    }
    region.limits.push_back(at_most(reasons::given_feed, the_feed, feeds.high));
    region.limits.push_back(at_least(reasons::least_chip, the_feed, feeds.low));
    const EdgeCost worth = in_minutes(question_.costs, question_.objective);
    const Goal goal{question_.tool_life                      ? &reasons::tool_life
                    : question_.objective == Objective::cost ? &reasons::least_cost
                                                             : &reasons::least_time,
                    *cut().life(),
                    question_.tool_life
                        ? 0
                        : worth.fixed + worth.per_mm * cut().wear_point.value_or(WearPoint{}).wear};
    // Below the law's range only where the machine cannot reach it.
    Region within = region;
    if (const auto speeds = cut().speed_range()) {
        within.limits.push_back(at_least(reasons::model_range, cut().speed(), speeds->low));
    }
    if (laws.feeds && !question_.chip) {
        within.limits.push_back(at_least(reasons::model_range, cut().chip(), laws.feeds->low));
    }
    std::optional<Solution> found = solve(within, goal);
    if (found &&
        goal.at({found->point.rpm * 0.9999, found->point.feed}) <
            goal.at(found->point) * (1 - 1e-7) &&
        cut().speed_range() && cut().speed().at(found->point) < cut().speed_range()->low * 1.0001) {
        found->speed_reason = &reasons::model_range;
    }
    found = found ? found : solve(region, goal);
    if (!found) {
        const Excess excess = worst_excess(
            region, {std::max(region.rpm.low, question_.machine.spindle.min_speed().rpm()),
                     region.feed_steps.empty()
                         ? feeds.low
                         : std::max(feeds.low, std::ranges::min(region.feed_steps).mm())});
        throw Error{{},
                    fmt::format("no speed and feed are safe: at the lowest, the cut passes the {} "
                                "limit by {:.0f} %",
                                excess.reason->name, std::ceil(100 * (excess.share - 1))),
                    "take a lighter cut, or use another tool or machine"};
    }
    best_ = *found;
}

Outcome Advice::outcome(Point point, const PieceCosts& costs) const {
    Outcome piece{point, cut().speed().at(point), cut().life()->at(point)};
    if (const auto& wear = cut().laws->wear) {
        const double wet_speed = piece.speed / (cut().coolant ? 1 : cut().laws->dry_factor);
        const WearPoint end =
            wear->best_at(wet_speed, question_.tool_life ? EdgeCost{1, 0}
                                                         : in_minutes(costs, question_.objective));
        piece.life = end.life;
        piece.wear = end.wear;
    }
    piece.cutting = question_.length / (point.rpm * point.feed);
    const double edges = piece.cutting / piece.life;
    piece.minutes = (piece.cutting + costs.idle) * (1 + costs.allowance / 100) +
                    costs.change * edges + costs.setup;
    piece.tool_cost = edges * (costs.edge.fixed + costs.edge.per_mm * piece.wear.value_or(0));
    piece.cost = piece.minutes * costs.rate / 60 + piece.tool_cost;
    return piece;
}

Point Advice::point_at(double speed) const {
    return {speed / cut().speed().at({1, 1}), best_.point.feed};
}

Interval Advice::thinkable_speeds() const {
    const double speed = cut().speed().at(best_.point);
    return {speed / reference_reach, speed * reference_reach};
}

double Advice::speed_for_life(double minutes) const {
    return zero_within(thinkable_speeds(),
                       [&](double speed) { return minutes - at(point_at(speed)).life; });
}

std::vector<Excess> Advice::margins(Point point) const {
    std::vector<Excess> margins;
    for (const Limit& limit : limits_at(region_, point).value_or(region_.limits)) {
        auto found = std::ranges::find(margins, limit.reason, &Excess::reason);
        found = found != margins.end() ? found : margins.insert(found, {limit.reason, 0});
        found->share = std::max(found->share, limit.share.at(point));
    }
    return margins;
}

std::array<ReferenceSpeed, 7> Advice::reference_speeds() const {
    const Interval all = thinkable_speeds();
    const auto piece = [&](double speed) { return at(point_at(speed)); };
    const auto found = [&](double speed) {
        return speed > all.low * 1.001 && speed < all.high * 0.999 ? std::optional{piece(speed)}
                                                                   : std::nullopt;
    };
    PieceCosts no_change = question_.costs;
    no_change.change = 0;
    const double cheapest = least_within(all, [&](double v) { return piece(v).cost; });
    const double quickest = least_within(all, [&](double v) { return piece(v).minutes; });
    const double limit =
        least_within(all, [&](double v) { return outcome(point_at(v), no_change).cost; });
    std::array<ReferenceSpeed, 7> speeds{
        {{"least-cost", "edges cost nothing", found(cheapest)},
         {"most-production", "edge changes take no time", found(quickest)},
         {"least-cost-limit", "edges cost nothing", found(limit)},
         {"machine-top", "give --machine or --max-rpm"},
         {"most-throughput", "give --price"},
         {"idle-machine", "give --available-time"},
         {"highest-cost", "give --max-cost"}}};
    if (region_.rpm.high < thinkable_rpm.high) {
        speeds[3].outcome = at({region_.rpm.high, best_.point.feed});
    }
    if (const auto price = question_.price) {
        const double speed = least_within({all.low, quickest}, [&](double v) {
            return (piece(v).tool_cost - *price) / piece(v).minutes;
        });
        speeds[4] = {speeds[4].name, "the price does not pay for the tools", found(speed)};
    }
    if (const auto minutes = question_.available) {
        const double speed =
            zero_within({all.low, quickest}, [&](double v) { return *minutes - piece(v).minutes; });
        speeds[5] = {speeds[5].name,
                     piece(quickest).minutes > *minutes ? "no speed fits that time"
                                                        : "any speed fits that time",
                     piece(quickest).minutes <= *minutes ? found(speed) : std::nullopt};
    }
    if (const auto cost = question_.max_cost) {
        const double speed =
            zero_within({cheapest, all.high}, [&](double v) { return piece(v).cost - *cost; });
        speeds[6] = {speeds[6].name, "every speed costs more",
                     piece(cheapest).cost <= *cost ? found(speed) : std::nullopt};
    }
    return speeds;
}

Interval Advice::efficient_interval() const {
    const std::array<ReferenceSpeed, 7> speeds = reference_speeds();
    const auto speed = [&](std::size_t i) {
        return speeds.at(i).outcome ? speeds.at(i).outcome->speed
                                    : std::numeric_limits<double>::infinity();
    };
    return {std::min(speed(0), speed(3)), std::min(speed(1), speed(3))};
}

std::optional<Interval> next_speeds(Interval trusted, double optimum) {
    const Interval tested{trusted.low / 0.99, trusted.high / 1.01};
    return optimum < trusted.low    ? std::optional{Interval{0.8 * tested.low, tested.low}}
           : optimum > trusted.high ? std::optional{Interval{tested.high, 1.2 * tested.high}}
                                    : std::nullopt;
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

} // namespace feedwright
