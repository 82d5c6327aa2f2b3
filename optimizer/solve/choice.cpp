// An operation moves from its base point to the optimum. A load that is too much already in a worst
// case does not get worse on the way.
#include "optimizer/solve/choice.hpp"

#include "core/text.hpp"
#include "optimizer/solve/problem.hpp"

#include <fmt/core.h>

#include <algorithm>

namespace feedwright::optimizer {
namespace {

/// The laws are far rougher than this, so a smaller change is not worth a new word.
constexpr double dead_band = 0.02;

class Chooser : Problem {
public:
    using Problem::Problem;

    Choice choose(const Bounds& bounds) {
        if (bounds.speed_stays != nullptr) {
            speed_stays = base.speed_reason = bounds.speed_stays;
        }
        find_base(bounds.rpm_ceiling);
        Solution best = base;
        if (scenarios) {
            best = improve(bounds, bounds.rpm);
        } else {
            best.speed_reason = either(best.speed_reason, no_model);
            best.point.rpm = bounds.rpm.value_or(best.point.rpm);
        }
        if (const double whole = nearest_safe_rpm(best, bounds);
            best.point.rpm != programmed.rpm && best.point.rpm != whole) {
            best.point = scenarios ? improve(bounds, whole).point : Point{whole, best.point.feed};
        }
        const double chip = programmed.feed > 0 ? best.point.feed / programmed.feed : 1;
        Choice choice{.speed_factor = best.point.rpm / programmed.rpm,
                      .chip_factor = chip > 1 + 1e-6 ? chip : 1,
                      .speed_stays = speed_stays != nullptr,
                      .speed_reason = bounds.rpm ? &reasons::shared_word : best.speed_reason,
                      .feed_reason = best.feed_reason,
                      .warning = warning};
        allow_for_segments(bounds, best.point, choice);
        if (chip < 1 - 1e-6 && (!task.removal.typical || chip_cap())) {
            choice.feed_ceiling = best.point.rpm * best.point.feed;
        }
        choice.feed_ceiling = std::min(choice.feed_ceiling, task.caps.top_feed_mm_per_min());
        if (task.headroom.least < std::min(choice.speed_factor, 1.0) * (1 - 1e-6)) {
            choice.feed_reason = &feed_cap_reason();
        }
        return choice;
    }

    Excess check(Point point) {
        if (point.rpm == programmed.rpm && speed_stays == nullptr && is_too_fast()) {
            speed_stays = base.speed_reason = &reasons::fixed_word;
        }
        find_base(Bounds{}.rpm_ceiling);
        Excess worst;
        for (const auto& [reason, cap] : speed_caps()) {
            if (speed_stays == nullptr && point.rpm / cap > worst.share) {
                worst = {reason, point.rpm / cap};
            }
        }
        if (scenarios && is_on_spindle()) {
            const Excess excess = worst_excess(rise_region(nullptr), point);
            worst = excess.share > worst.share ? excess : worst;
        } else if (const double rise = std::max(point.rpm / programmed.rpm,
                                                point.feed / std::max(programmed.feed, 1e-12));
                   rise > worst.share) {
            worst = {either(no_model, speed_stays), rise};
        }
        return worst;
    }

private:
    const Job& job() const { return task.setup.job; }

    void allow_for_segments(const Bounds& bounds, Point best, Choice& choice) const {
        const bool is_understood = no_model == nullptr || no_model == &reasons::no_material ||
                                   no_model == &reasons::no_real_speed ||
                                   no_model == &reasons::no_law;
        choice.segments_may_rise = is_understood && bounds.no_rise == nullptr &&
                                   task.why_no_rise() == nullptr &&
                                   (speed_stays == nullptr || !task.real_rpm() || !is_too_fast());
        if (!task.removal.typical) {
            return;
        }
        choice.chip_factor = 1;
        if (const auto life = scenarios ? scenarios->worst().life() : std::nullopt) {
            choice.life_floor =
                std::max({std::min(wanted_life(), life->at(best)), task.facts.least_life,
                          task.facts.minutes / choice.speed_factor});
        }
    }

    /// Rounds down at a limit, and to the nearest at an economic optimum.
    double nearest_safe_rpm(const Solution& best, const Bounds& bounds) const {
        const double nearest = std::round(best.point.rpm);
        const bool is_free =
            best.speed_reason == &reasons::least_cost || best.speed_reason == &reasons::least_time;
        const bool may_round_up =
            is_free && nearest <= bounds.rpm_ceiling && !bounds.rpm &&
            worst_excess(rise_region(bounds.no_rise), {nearest, best.point.feed}).share <= 1 + 1e-6;
        return may_round_up ? nearest : whole_rpm(best.point.rpm);
    }

    Goal goal_for(const Cut& cut) const {
        if (job().tool_life || !cut.life()) {
            return {};
        }
        return {&task.objective(), *cut.life(), edge_minutes(task, edge_cost(task, *scenarios))};
    }

    /// The optimum whose chip is no thinner. A thinner chip is tried where that is allowed, or
    /// where nothing else is safe.
    std::optional<Solution> solve_from(Region region, const Goal& goal, bool keeps_chip) const {
        std::optional<Solution> found;
        for (const double floor : {keeps_chip ? base.point.feed : least_feed(1),
                                   std::min(base.point.feed, least_feed(rubbing_share)) * 0.99}) {
            region.limits.push_back(at_least(reasons::least_chip, the_feed, floor));
            found = found ? found : solve(region, goal);
            region.limits.pop_back();
        }
        return found;
    }

    /// A tool whose material is stated may be slowed for its life: as far as pays in the best case,
    /// or as far as the worst case needs to reach the life that the job asks for.
    std::optional<Solution> solve_slower(Region region, bool keeps_chip) {
        const Cut& cut = job().tool_life ? scenarios->worst() : scenarios->best_case;
        region.rpm.high = std::min(region.rpm.high, base.point.rpm);
        if (!job().tool_life) {
            return solve_from(region, goal_for(cut), keeps_chip);
        }
        region.limits.insert(region.limits.begin(),
                             at_least(reasons::tool_life, *cut.life(), job().tool_life->minutes()));
        region.limits.push_back(
            at_least(reasons::least_chip, the_feed, keeps_chip ? base.point.feed : least_feed(1)));
        if (auto found = solve_from(region, {}, keeps_chip)) {
            return found;
        }
        warn(fmt::format("T{} cannot last {} min within the range of its law",
                         task.operation.state.tool, short_number(job().tool_life->minutes(), 1)),
             "ask for a shorter life, or use a harder tool");
        region.limits.erase(region.limits.begin());
        return solve_from(region, {&reasons::model_range, *cut.life(), 1e12}, true);
    }

    Solution improve(const Bounds& bounds, std::optional<double> rpm) {
        const Point start = base.point;
        const Cut& worst_case = scenarios->worst();
        Solution fallback = base;
        fallback.point.rpm = rpm.value_or(start.rpm);
        fallback.speed_reason = either(base.speed_reason, &reasons::chip_load);
        if (!is_on_spindle()) {
            return fallback;
        }
        Region region = rise_region(bounds.no_rise);
        const bool drills = worst_case.process == Process::drilling;
        const Reason* no_rise = why_no_rise(nullptr);
        const bool may_slow = task.tool.material && worst_case.life() &&
                              task.slows_for_tool_life() &&
                              (no_rise == nullptr || no_rise == &reasons::optimized);
        const double slowest =
            worst_case.speed_range().value_or(Interval{}).low / worst_case.speed().at({1, 1});
        region.rpm.low = may_slow && speed_stays == nullptr
                             ? std::max(region.rpm.low, std::min(slowest, start.rpm))
                             : start.rpm;
        region.rpm.high = std::min(region.rpm.high, std::max(bounds.rpm_ceiling, start.rpm));
        region.rpm = rpm ? Interval{*rpm, *rpm} : region.rpm;
        if (task.tool.kind == parser::ToolKind::drill &&
            (may_slow || start.feed < programmed.feed)) {
            region.feed_steps = task.setup.machine.feed_steps;
        }
        const bool keeps_chip =
            (!drills || !may_slow || scenarios->keeps_feed()) && region.feed_steps.empty();
        std::optional<Solution> best = solve_from(region, goal_for(worst_case), keeps_chip);
        const bool wears_early = may_slow && job().tool_life &&
                                 worst_case.life()->at(start) < job().tool_life->minutes() * 0.999;
        if (best && may_slow && region.rpm.low <= start.rpm &&
            (wears_early || best->point.rpm < start.rpm * (1 - 1e-6))) {
            best = solve_slower(region, keeps_chip);
        }
        if (!best) {
            return fallback;
        }
        if (best->speed_reason == &reasons::spindle_speed &&
            best->point.rpm < range.rpm.high * 0.999) {
            best->speed_reason = best->point.rpm > bounds.rpm_ceiling * 0.999
                                     ? &reasons::shared_word
                                     : &task.objective();
        }
        if (base.speed_reason != nullptr && std::abs(best->point.rpm / start.rpm - 1) < 1e-6) {
            best->speed_reason = base.speed_reason;
        }
        name_the_guess(*best, why_no_rise(bounds.no_rise));
        const auto near = [&](double a, double b) { return std::abs(a / b - 1) < dead_band; };
        if (!wears_early && !task.deadline_rate && region.feed_steps.empty() &&
            fallback.point.rpm == start.rpm && near(best->point.rpm, start.rpm) &&
            near(best->point.feed, start.feed)) {
            best->point = start;
        }
        if (std::abs(best->point.rpm / fallback.point.rpm - 1) < 1e-6) {
            best->point.rpm = fallback.point.rpm;
        }
        return *best;
    }

    /// Names the guess that holds the operation back, and warns if the operation passes it already.
    void name_the_guess(Solution& best, const Reason* no_rise) {
        const Reason* reason = best.speed_reason;
        const bool by_life = reason == &reasons::least_cost || reason == &reasons::least_time ||
                             reason == &reasons::model_range || reason == &reasons::tool_life ||
                             reason == &reasons::deadline;
        if (by_life && best.point.rpm < base.point.rpm * (1 + dead_band) &&
            best.point.rpm >= base.point.rpm * (1 - 1e-6)) {
            const bool by_hss =
                !task.tool.material && scenarios->material == parser::ToolMaterial::hss;
            best.speed_reason =
                either(either(base.speed_reason, no_rise), by_hss ? &reasons::may_be_hss : reason);
        }
        if (!warning) {
            warning = warning_for_guess(*this, best.point);
        }
    }
};

} // namespace

const Reason& Choice::limit() const {
    const bool feed_changes = chip_factor > 1 || std::isfinite(feed_ceiling);
    const bool only_feed_changes =
        speed_factor == 1 && !feed_stays && (feed_changes || feed_reason == &reasons::axis_feed);
    return only_feed_changes || (feed_changes && feed_reason->is_load) ? *feed_reason
                                                                       : *speed_reason;
}

Choice choose(const Task& task, const Bounds& bounds) {
    const parser::Operation& operation = task.operation;
    const Reason* kept = first_that_applies({
        {task.setup.machine.spindle.control == machines::SpindleControl::laser, &reasons::laser},
        {operation.state.hold == parser::Hold::fenced, &reasons::fenced},
        {operation.state.hold != parser::Hold::none, &reasons::not_understood},
        {operation.kind == parser::OperationKind::probing, &reasons::not_understood},
        {task.caps.keep == Keep::both, &reasons::job_keep},
        {operation.kind == parser::OperationKind::tapping, task.why_speed_stays()},
        {true, bounds.kept},
    });
    if (kept != nullptr) {
        return {.speed_stays = true, .feed_stays = true, .speed_reason = kept, .feed_reason = kept};
    }
    return Chooser{task}.choose(bounds);
}

Excess check_choice(const Task& task, double speed_factor, double top_feed) {
    const double rpm = task.real_rpm().value_or(1) * speed_factor;
    return Chooser{task}.check({rpm, top_feed / rpm});
}

Excess sure_overload(const Task& task) {
    const Problem problem{task};
    return problem.scenarios && problem.is_on_spindle()
               ? worst_excess(problem.slowdown_region(SlowFor::economy), problem.programmed)
               : Excess{};
}

std::optional<double> tool_life(const Task& task, double speed_factor, double feed) {
    const auto scenarios = scenarios_of(task);
    const auto life = scenarios ? scenarios->worst().life() : std::nullopt;
    const double rpm = task.real_rpm().value_or(1) * speed_factor;
    return life ? std::optional{life->at({rpm, feed / rpm})} : std::nullopt;
}

} // namespace feedwright::optimizer
