#include "optimizer/solve/problem.hpp"

#include "optimizer/solve/cut_limits.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <numbers>

namespace feedwright::optimizer {
namespace {

/// The least feed, in mm/rev, for a material that gives no least chip.
constexpr double least_feed_per_rev = 1e-3;

} // namespace

Problem::Problem(const Task& given)
    : task{given}, programmed{task.real_rpm().value_or(1),
                              task.operation.top_feed.mm_per_min() / task.real_rpm().value_or(1)},
      range{task.gearing.range_at(programmed.rpm, task.path.selects_gears)},
      speed_stays{task.why_speed_stays()}, no_model{task.why_no_model()},
      scenarios{scenarios_of(task)}, base{programmed, speed_stays, &reasons::chip_load},
      job_{task.setup.job}, machine_{task.setup.machine} {
    no_model = scenarios ? nullptr : either(no_model, &reasons::no_law);
}

void Problem::find_base(double rpm_ceiling) {
    lower_for_caps(rpm_ceiling);
    capped_feed_ = base.point.feed;
    if (scenarios) {
        lower_for_loads();
    }
}

const Reason& Problem::feed_cap_reason() const {
    const auto& own = task.caps.max_feed;
    return own && *own <= task.operation.top_feed * task.headroom.least * 1.001
               ? reasons::job_feed
               : reasons::axis_feed;
}

void Problem::refuse_cap(const char* cap, const char* figure) const {
    throw Error{
        task.caps.where,
        fmt::format("{} cannot be held without {} of T{}", cap, figure, task.operation.state.tool),
        "give it in the job"};
}

std::vector<std::pair<const Reason*, double>> Problem::speed_caps() const {
    std::vector<std::pair<const Reason*, double>> caps{{&reasons::spindle_speed, range.rpm.high}};
    if (task.tool.max_rpm) {
        caps.emplace_back(&reasons::rated_speed, task.tool.max_rpm->rpm());
    }
    if (const auto& speed = task.caps.max_surface_speed) {
        if (!task.tool.diameter) {
            refuse_cap("max_surface_speed", "the diameter");
        }
        caps.emplace_back(&reasons::job_surface_speed,
                          speed->mm_per_min() / (std::numbers::pi * task.tool.diameter->mm()));
    }
    return caps;
}

bool Problem::is_too_fast() const {
    return task.headroom.usual < 1 || std::ranges::any_of(speed_caps(), [&](const auto& cap) {
               return programmed.rpm > cap.second;
           });
}

std::optional<double> Problem::chip_cap() const {
    if (!task.caps.max_chip_load || !task.real_rpm() ||
        task.operation.kind == parser::OperationKind::tapping) {
        return std::nullopt;
    }
    if (!task.tool.flutes && task.tool.kind != parser::ToolKind::drill) {
        refuse_cap("max_chip_load", "the flutes");
    }
    return task.caps.max_chip_load->mm() * task.tool.flutes.value_or(2);
}

void Problem::lower_speed(const Reason* reason, double rpm) {
    if (rpm < base.point.rpm) {
        base.point.rpm = rpm;
        base.speed_reason = reason;
    }
}

void Problem::lower_for_caps(double rpm_ceiling) {
    if (const auto cap = chip_cap(); cap && *cap < base.point.feed) {
        base = {{base.point.rpm, *cap}, base.speed_reason, &reasons::job_chip_load};
    }
    for (std::size_t row = 0; row < load_caps.size(); ++row) {
        const LoadCap& cap = load_caps.at(row);
        if (task.caps.max_loads.at(row) && !cap.needs_stock &&
            (!scenarios || !cap.load(scenarios->best_case))) {
            warn(fmt::format("{} is not checked for T{}: no force law applies", cap.key,
                             task.operation.state.tool),
                 "cap its chip load or its feed instead");
        }
    }
    if (const auto& cap = task.caps.max_feed; cap && *cap < task.operation.main_feed / 100) {
        throw Error{
            task.caps.where,
            fmt::format("max_feed is under 1 % of the feed of T{}", task.operation.state.tool),
            "give it per minute; max_chip_load caps the feed per tooth"};
    }
    if (speed_stays != nullptr) {
        return;
    }
    for (const auto& [reason, cap] : speed_caps()) {
        lower_speed(reason, cap);
    }
    // Under the spindle's lowest speed a cut can still take a thinner chip, but a tap cannot.
    const bool taps = task.operation.kind == parser::OperationKind::tapping;
    const double fitting = programmed.rpm * task.headroom.usual;
    lower_speed(&feed_cap_reason(), taps ? fitting : std::max(fitting, range.rpm.low));
    lower_speed(&reasons::shared_word, std::max(rpm_ceiling, range.rpm.low));
    double step = 0;
    for (const machines::SpindlePiece& piece : range.weakest) {
        if (whole_rpm(piece.from_rpm) <= base.point.rpm) {
            step = std::max(step, std::min(piece.to_rpm, base.point.rpm));
        }
    }
    if (step == 0 || (base.point.rpm + 1 <= range.rpm.low)) {
        refuse(
            {either(base.speed_reason, &reasons::spindle_speed), range.rpm.low / base.point.rpm});
    }
    if (step + 1 <= base.point.rpm) {
        lower_speed(base.point.rpm < programmed.rpm ? base.speed_reason : &reasons::spindle_step,
                    step);
    }
}

bool Problem::is_on_spindle() const {
    return std::isfinite(worst_excess({.pieces = range.weakest}, base.point).share);
}

void Problem::add_loads(const Cut& cut, Region& region) const {
    add_machine_loads(cut, machine_, job_.safety, task.operation.state.tool_axis, region);
    add_buckling(cut, job_.safety, region.limits);
}

Region Problem::slowdown_region(SlowFor also) const {
    Region region{.pieces = range.strongest, .rpm = {range.rpm.low - 1, base.point.rpm}};
    const Cut& cut = scenarios->best_case;
    const auto counts = [&](SlowFor kind) { return also >= kind || task.slows_for(kind); };
    if (task.tool.kind == parser::ToolKind::drill && counts(SlowFor::loads)) {
        const SafetyFactors safety = task.safety_to_slow();
        add_machine_loads(cut, machine_, safety, task.operation.state.tool_axis, region);
        if (task.tool.stickout) {
            add_buckling(cut, safety, region.limits);
        }
        if (const auto chip = cut.greatest_chip();
            chip && task.tool.material && !task.tool.indexable && counts(SlowFor::economy)) {
            region.limits.push_back(at_most(reasons::greatest_feed, the_feed, *chip));
        }
    }
    for (const Cut& worst_case : scenarios->worst_cases) {
        for (const auto& [reason, load, most] : task.caps.loads_in(worst_case)) {
            // In a simulated stock, each segment's own feed keeps a load that grows with the feed.
            if (!task.removal.typical || load.feed <= 0) {
                region.limits.push_back(at_most(reason, load, most));
            }
        }
    }
    return region;
}

double Problem::least_feed(double share) const {
    const Cut& cut = scenarios->worst();
    const auto chip = cut.least_chip();
    // Only a load may take the feed under the range of the laws.
    const double in_range =
        share == 1 ? cut.laws->feeds_mm.value_or(Interval{}).low * cut.teeth : 0;
    return std::min(capped_feed_,
                    std::max(in_range, chip ? *chip * cut.teeth * share : least_feed_per_rev));
}

void Problem::lower_for_loads() {
    Region region = slowdown_region();
    if (!is_on_spindle() || worst_excess(region, base.point).share <= 1 + 1e-6) {
        return;
    }
    region.rpm.low = speed_stays != nullptr ? base.point.rpm : region.rpm.low;
    region.limits.push_back(at_most(*base.feed_reason, the_feed, base.point.feed));
    const Excess cause = worst_excess(region, base.point);
    for (const double share : {1.0, rubbing_share}) {
        region.limits.push_back(at_least(reasons::least_chip, the_feed, least_feed(share)));
        if (const auto found = solve(region, Goal{.reason = cause.reason})) {
            const bool slower = found->point.rpm < base.point.rpm * (1 - 1e-6);
            base = {slower ? found->point : Point{base.point.rpm, found->point.feed},
                    slower ? cause.reason : base.speed_reason, found->feed_reason};
            if (share < 1) {
                warn(fmt::format("T{} may rub: the {} limit holds its feed under the least chip",
                                 task.operation.state.tool, cause.reason->name),
                     "drill a pilot hole, shorten the tool or use a stronger machine");
            }
            return;
        }
        region.limits.pop_back();
    }
    Excess least = worst_excess(region, {base.point.rpm, least_feed(rubbing_share)});
    for (const machines::SpindlePiece& piece : region.pieces) {
        const Excess excess = worst_excess(region, {piece.from_rpm, least_feed(rubbing_share)});
        const bool in_reach = piece.from_rpm >= region.rpm.low && piece.from_rpm <= region.rpm.high;
        least = in_reach && excess.share < least.share ? excess : least;
    }
    refuse(least);
}

void Problem::refuse(Excess excess) const {
    throw Error{task.where,
                fmt::format("no speed and feed are safe for T{}: at best it passes the {} limit "
                            "by {:.0f} %",
                            task.operation.state.tool, excess.reason->name, excess.percent()),
                "use another tool or machine, check their figures, or set keep = \"both\" for "
                "the tool in the job"};
}

void Problem::warn(std::string message, std::string remedy) {
    warning = {Severity::warning, task.where, std::move(message), std::move(remedy)};
}

const Reason* Problem::why_no_rise(const Reason* given) const {
    const Cut& cut = scenarios->worst();
    return first_that_applies({
        {true, task.why_no_rise()},
        {speed_stays != nullptr && is_too_fast(), speed_stays},
        {!cut.life(), &reasons::no_law},
        {!cut.fits_laws(), &reasons::model_range},
        {true, given},
    });
}

double Problem::wanted_life() const {
    return job_.tool_life ? job_.tool_life->minutes()
                          : economic_life(scenarios->worst().speed_law()->life,
                                          edge_minutes(task, edge_cost(task, *scenarios)));
}

void Problem::add_ceilings(const Reason* no_rise, Limits& limits) const {
    const Point start = base.point;
    const auto hold = [&](const Reason* lowered_by, const Reason& reason, Monomial value) {
        limits.push_back(at_most(*either(lowered_by, &reason), value, value.at(start)));
    };
    const Reason* thinned = start.feed < programmed.feed ? base.feed_reason : nullptr;
    for (const auto& [reason, cap] : speed_caps()) {
        limits.push_back(at_most(*reason, the_rpm, std::min(cap, 1e7)));
    }
    if (speed_stays != nullptr || no_rise != nullptr || !task.is_safe_faster()) {
        hold(base.speed_reason, *either(no_rise, &reasons::unrated_tool), the_rpm);
    }
    // At the feed's ceiling, a thicker chip would only trade S away.
    if (no_rise != nullptr || !task.may_thicken_chip() || scenarios->keeps_feed() ||
        task.headroom.least * programmed.rpm < 1.02 * start.rpm) {
        hold(thinned, reasons::chip_load, the_feed);
    }
    if (const auto cap = chip_cap()) {
        limits.push_back(at_most(reasons::job_chip_load, the_feed, *cap));
    }
    if (std::isfinite(task.headroom.least)) {
        limits.push_back(at_most(feed_cap_reason(), the_rpm * the_feed,
                                 task.operation.top_feed.mm_per_min() * task.headroom.least));
    }
    if (task.path.spindle_clamp) {
        limits.push_back(
            at_most(reasons::speed_clamp, the_rpm, std::max(task.path.spindle_clamp->rpm(), 1.0)));
    }
    if (!machine_.is_named) {
        limits.push_back(at_most(reasons::program_highest, the_rpm, task.highest_rpm));
        limits.push_back(at_most(reasons::program_highest, the_rpm * the_feed, task.highest_feed));
    }
    limits.push_back(at_most(reasons::max_raise, the_rpm, programmed.rpm * job_.max_raise));
    limits.push_back(at_most(reasons::max_raise, the_feed, programmed.feed * job_.max_raise));
}

Region Problem::rise_region(const Reason* no_rise) const {
    const Point start = base.point;
    Region region{.pieces = range.weakest,
                  .rpm = {range.rpm.low - 1, programmed.rpm * job_.max_raise}};
    for (const Cut& cut : scenarios->worst_cases) {
        add_loads(cut, region);
        for (const auto& [reason, load, most] : task.caps.loads_in(cut)) {
            region.limits.push_back(at_most(reason, load, most));
        }
    }
    add_ceilings(why_no_rise(no_rise), region.limits);
    for (const Cut& cut : scenarios->worst_cases) {
        add_range_limits(cut, region.limits);
    }
    if (const auto life = scenarios->worst().life()) {
        if (job_.tool_life) {
            region.limits.push_back(at_least(reasons::tool_life, *life, job_.tool_life->minutes()));
        }
        if (task.facts.least_life > 0) {
            region.limits.push_back(at_least(reasons::tool_wear, *life, task.facts.least_life));
        }
    }
    for (Limit& limit : region.limits) {
        limit.share = limit.share / std::max(1.0, limit.share.at(start));
    }
    for (SpindleLoad& load : region.loads) {
        widen(load, region);
    }
    return region;
}

void Problem::widen(SpindleLoad& load, Region& region) const {
    const auto slack = [&](const Reason& reason, Monomial value, const SpindleLoad& alone) {
        const double share =
            worst_excess({.loads = {alone}, .pieces = region.pieces}, base.point).share;
        if (share > 1) {
            region.limits.insert(region.limits.begin(),
                                 at_most(reason, value, value.at(base.point)));
        }
        return std::max(1.0, share);
    };
    load.power_slack = slack(reasons::power, load.power, {load.power, no_load()});
    load.torque_slack = slack(reasons::torque, load.torque, {no_load(), load.torque});
}

} // namespace feedwright::optimizer
