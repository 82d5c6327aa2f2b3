// What `advise` says about the optimum of a cut and the speeds around it. Cutting speeds are in
// m/min.
#include "optimizer/advise/cut_optimum.hpp"
#include "optimizer/fit/regression.hpp"

#include <fmt/core.h>

#include <algorithm>

namespace feedwright::optimizer {
namespace {

constexpr std::array tabled_life_minutes{5.0, 10.0, 15.0, 20.0, 30.0, 45.0, 60.0, 120.0};
/// Other speeds are looked for within this factor of the advised one.
constexpr double reference_reach = 50;

/// The pieces at other cutting speeds than the advised one, and at the advised feed.
class OtherSpeeds {
public:
    explicit OtherSpeeds(const CutOptimum& optimum)
        : optimum_{optimum}, problem_{optimum.problem()} {
        const double speed = optimum.cut().speed().at(optimum.best().point);
        searched_ = {speed / reference_reach, speed * reference_reach};
    }

    PieceEstimate at(double speed) const {
        return optimum_.estimate(optimum_.point_at(speed), problem_.costs);
    }

    double lasting(double minutes) const {
        return zero_within(searched_,
                           [&](double speed) { return minutes - at(speed).life_minutes; });
    }

    std::vector<Excess> load_shares(Point point) const {
        std::vector<Excess> shares;
        for (const Limit& limit :
             limits_at(optimum_.region(), point).value_or(optimum_.region().limits)) {
            auto found = std::ranges::find(shares, limit.reason, &Excess::reason);
            found = found != shares.end() ? found : shares.insert(found, {limit.reason, 0});
            found->share = std::max(found->share, limit.share.at(point));
        }
        return shares;
    }

    OperatingPoint checked(const PieceEstimate& piece) const {
        Excess worst{nullptr, 1.0001};
        for (const Excess& load : load_shares(piece.point)) {
            const bool counts =
                load.reason != &reasons::model_range && load.reason != &reasons::tool_life;
            worst = counts && load.share > worst.share ? load : worst;
        }
        const auto range = optimum_.cut().speed_range();
        return {Speed::from_m_per_min(piece.m_per_min),
                SpindleSpeed::from_rpm(piece.point.rpm),
                Length::from_mm(piece.point.feed),
                Duration::from_minutes(piece.life_minutes),
                piece.wear,
                Duration::from_minutes(piece.cutting_minutes),
                Duration::from_minutes(piece.minutes),
                piece.cost,
                60 / piece.minutes,
                !range ||
                    Interval{range->low * 0.9999, range->high * 1.0001}.contains(piece.m_per_min),
                worst.reason};
    }

    void add_reference_speeds(CutAdvice& advice) const {
        const AdviceOptions& options = problem_.options;
        PieceCosts no_change = problem_.costs;
        no_change.change_minutes = 0;
        const double cheapest = least_within(searched_, [&](double v) { return at(v).cost; });
        const double quickest = least_within(searched_, [&](double v) { return at(v).minutes; });
        const double limit = least_within(searched_, [&](double v) {
            return optimum_.estimate(optimum_.point_at(v), no_change).cost;
        });
        ReferenceSpeed top{"machine-top", "give --machine or --max-rpm"};
        ReferenceSpeed throughput{"most-throughput", "give --price"};
        ReferenceSpeed idle{"idle-machine", "give --available-time"};
        ReferenceSpeed dearest{"highest-cost", "give --max-cost"};
        if (optimum_.has_top_speed()) {
            top.point = checked(optimum_.estimate(
                {optimum_.region().rpm.high, optimum_.best().point.feed}, problem_.costs));
        }
        if (const auto price = options.price) {
            throughput.why_none = "the price does not pay for the tools";
            throughput.point = found(least_within({searched_.low, quickest}, [&](double v) {
                return (at(v).tool_cost - *price) / at(v).minutes;
            }));
        }
        if (const auto minutes = options.available_minutes;
            minutes && at(quickest).minutes > *minutes) {
            idle.why_none = "no speed fits that time";
        } else if (minutes) {
            idle.why_none = "any speed fits that time";
            idle.point = found(zero_within({searched_.low, quickest},
                                           [&](double v) { return *minutes - at(v).minutes; }));
        }
        if (const auto cost = options.max_cost) {
            dearest.why_none = "every speed costs more";
            if (at(cheapest).cost <= *cost) {
                dearest.point = found(zero_within({cheapest, searched_.high},
                                                  [&](double v) { return at(v).cost - *cost; }));
            }
        }
        advice.reference_speeds = {
            {"least-cost", "edges cost nothing", found(cheapest)},
            {"most-production", "edge changes take no time", found(quickest)},
            {"least-cost-limit", "edges cost nothing", found(limit)},
            top,
            throughput,
            idle,
            dearest};
        const auto speed_or_infinity = [](const std::optional<OperatingPoint>& point) {
            return point ? point->cutting_speed.m_per_min()
                         : std::numeric_limits<double>::infinity();
        };
        const auto within_top = [&](double speed) {
            return std::min(speed_or_infinity(found(speed)), speed_or_infinity(top.point));
        };
        advice.efficient_m_per_min = {within_top(cheapest), within_top(quickest)};
        const auto optimum = found(problem_.minimizes_cost() ? cheapest : quickest);
        if (const CuttingLaws& laws = *optimum_.cut().laws;
            laws.ranges_are_tested && laws.speeds_m_per_min && optimum) {
            advice.trusted_m_per_min = *laws.speeds_m_per_min;
            advice.next_m_per_min =
                next_speeds(*laws.speeds_m_per_min,
                            std::min(speed_or_infinity(optimum), advice.efficient_m_per_min.high));
        }
    }

private:
    /// Empty for the result of a search that ran to an end of its range.
    std::optional<OperatingPoint> found(double speed) const {
        const bool is_inside = speed > searched_.low * 1.001 && speed < searched_.high * 0.999;
        return is_inside ? std::optional{checked(at(speed))} : std::nullopt;
    }

    const CutOptimum& optimum_;
    const AdviceProblem& problem_;
    Interval searched_;
};

/// Finds, at each speed, the chip load at which each limit is met.
FeasibleRegion feasible_region(const CutOptimum& optimum) {
    const Cut& cut = optimum.cut();
    const Point best = optimum.best().point;
    const double speed = cut.speed().at(best);
    const Interval speeds{speed / 5, speed * 4};
    const Interval chips{cut.chip().at(best) / 8, cut.chip().at(best) * 12};
    FeasibleRegion region{speeds, chips};
    const auto curve_of = [&](std::string_view name) -> CurvePoints& {
        const auto found =
            std::ranges::find_if(region.limits, [&](const auto& one) { return one.first == name; });
        return (found != region.limits.end() ? *found
                                             : region.limits.emplace_back(name, CurvePoints{}))
            .second;
    };
    for (const Limit& limit : optimum.region().limits) {
        if (limit.share.feed == 0 && limit.share.rpm != 0) {
            const double at = speed * std::pow(limit.share.at(best), -1 / limit.share.rpm);
            curve_of(std::string{limit.reason->name} +
                     (limit.reason == &reasons::model_range ? " (speed)" : "")) = {
                {at, chips.low}, {at, chips.high}};
        }
    }
    // A geared spindle has only its steps, so the speeds between them take the advised one's
    // limits.
    const Limits at_best = limits_at(optimum.region(), best).value_or(optimum.region().limits);
    const double floor = std::max(chips.low, cut.least_chip().value_or(0));
    CurvePoints& outline = region.outline;
    for (const double v : spaced_in_logarithm(speeds, 300)) {
        const Point point = optimum.point_at(v);
        double ceiling = chips.high;
        for (const Limit& limit : limits_at(optimum.region(), point).value_or(at_best)) {
            const double share = limit.share.at(point);
            if (limit.share.feed > 0) {
                const double chip = cut.chip().at(point) * std::pow(share, -1 / limit.share.feed);
                CurvePoints& points = curve_of(limit.reason->name);
                if (points.empty() || points.back().first != v) {
                    points.emplace_back(v, chip);
                }
                points.back().second = std::min(points.back().second, chip);
                ceiling = std::min(ceiling, chip);
            } else if (limit.share.feed == 0 && share > 1) {
                ceiling = 0;
            }
        }
        if (ceiling > floor && v >= cut.speed_range().value_or(speeds).low) {
            outline.emplace_back(v, ceiling);
        }
    }
    if (!outline.empty()) {
        outline.insert(outline.end(),
                       {{outline.back().first, floor}, {outline.front().first, floor}});
    }
    if (const auto least = cut.least_chip()) {
        curve_of(reasons::least_chip.name) = {{speeds.low, *least}, {speeds.high, *least}};
    }
    return region;
}

void describe_loads(const Cut& cut, Point point, CutAdvice& advice) {
    if (const auto force = cut.force()) {
        advice.force = Force::from_newtons(force->at(point));
        if (cut.process == Process::drilling) {
            advice.buckling_load = Force::from_newtons(cut.buckling_load());
        }
    }
    if (const auto torque = cut.torque()) {
        advice.torque = Torque::from_newton_metres(torque->at(point));
        advice.power = Power::from_kilowatts(torque->at(point) * point.rpm /
                                             machines::rpm_newton_metres_per_kw);
    }
    if (const auto outside = untested(cut, point);
        outside || !cut.fits_laws() || !advice.best.is_trusted) {
        advice.diagnostics.push_back(
            {Severity::warning,
             {},
             fmt::format("the cut has {}, so the advice is extrapolated",
                         outside.value_or("a size or a speed outside the law's range")),
             "test the tool there too, and fit again"});
    }
    if (const Reason* limit = advice.best.passed_limit) {
        advice.diagnostics.push_back(
            {Severity::warning,
             {},
             fmt::format("the feed that was given passes the {} limit", limit->name),
             "leave out --feed"});
    }
}

} // namespace

void describe_optimum(const CutOptimum& optimum, CutAdvice& advice) {
    const AdviceOptions& options = optimum.problem().options;
    const OtherSpeeds speeds{optimum};
    const PieceEstimate best = optimum.estimate(optimum.best().point, optimum.problem().costs);
    advice.process = options.process;
    advice.best = speeds.checked(best);
    advice.chip_load = Length::from_mm(optimum.cut().chip().at(best.point));
    advice.speed_reason = optimum.best().speed_reason;
    advice.feed_reason = optimum.best().feed_reason;
    advice.load_shares = speeds.load_shares(best.point);
    advice.region = feasible_region(optimum);
    describe_loads(optimum.cut(), best.point, advice);
    speeds.add_reference_speeds(advice);
    if (options.compared_m_per_min) {
        advice.compared = speeds.checked(speeds.at(*options.compared_m_per_min));
    }
    if (advice.compared || options.cost_before) {
        const double before = options.cost_before ? *options.cost_before : advice.compared->cost;
        const double after =
            options.cost_before && advice.compared ? advice.compared->cost : best.cost;
        advice.change = {before, after, 1 - after / before};
    }
    for (const double life : tabled_life_minutes) {
        if (const PieceEstimate piece = speeds.at(speeds.lasting(life));
            std::abs(piece.life_minutes / life - 1) < 0.01) {
            advice.by_life.emplace_back(Duration::from_minutes(life), speeds.checked(piece));
        }
    }
    const Interval plotted{speeds.lasting(std::max(240.0, 3 * best.life_minutes)),
                           speeds.lasting(std::min(2.0, best.life_minutes / 3))};
    for (const double speed : spaced_in_logarithm(plotted)) {
        advice.by_speed.push_back(speeds.checked(speeds.at(speed)));
    }
}

} // namespace feedwright::optimizer
