// Warnings for the limits that a cut passes, but that may not slow it.
#include "core/text.hpp"
#include "optimizer/solve/cut_limits.hpp"
#include "optimizer/solve/problem.hpp"

#include <fmt/core.h>

namespace feedwright::optimizer {
namespace {

/// A life under this many minutes in the best case suggests that the material is wrong.
constexpr double hopeless_life = 1;
/// A light cut thins the chip, so a mill may be fed this far past its greatest feed in a slot.
constexpr double thinning_allowance = 2.5;

/// Load ÷ capacity, of the spindle's power or its torque.
Excess spindle_excess(const Problem& problem, Point point) {
    const machines::Machine& machine = problem.task.setup.machine;
    Region region{.pieces = problem.range.strongest};
    for (const Cut& cut : problem.scenarios->worst_cases) {
        if (const auto torque = cut.torque(); torque && machine.is_named) {
            region.loads.push_back(
                {*torque * the_rpm /
                     (machines::rpm_newton_metres_per_kw * machine.spindle.efficiency),
                 *torque});
        }
    }
    return worst_excess(region, point);
}

} // namespace

Diagnostic not_slowed(const Task& task, Excess excess, SlowFor kind) {
    return {Severity::warning, task.where,
            fmt::format("T{} passes the {} limit by {:.0f} % by the built-in laws, and is not "
                        "slowed for it",
                        task.operation.state.tool, excess.reason->name, excess.percent()),
            fmt::format("if the program has not run yet, check this cut, or give --slow-for {}",
                        slow_for_names.at(static_cast<std::size_t>(kind)))};
}

std::optional<Diagnostic> warning_for_guess(const Problem& problem, Point point) {
    const Task& task = problem.task;
    const Cut& worst_case = problem.scenarios->worst();
    const Cut& best_case = problem.scenarios->best_case;
    const auto warning = [&](const std::string& what, std::string_view key) {
        const int tool = task.operation.state.tool;
        return Diagnostic{
            Severity::warning, task.where, fmt::format("T{} {}", tool, what),
            fmt::format("check the work's material, and give the {} of T{} in the job", key, tool)};
    };
    const auto length = [&](double mm) {
        const Units units = task.path.units;
        return fmt::format("{} {}",
                           short_number(mm / mm_per_unit(units), units == Units::inch ? 2 : 1),
                           name_of(units));
    };
    const bool drills = task.tool.kind == parser::ToolKind::drill && !task.tool.indexable;
    const bool mills = task.process() == Process::milling;
    const double minutes = task.operation.cut_minutes;
    if (const Excess excess = task.slows_for(SlowFor::loads)
                                  ? Excess{}
                                  : worst_excess(problem.slowdown_region(SlowFor::loads), point);
        excess.share > 1.01 && std::isfinite(excess.share)) {
        return not_slowed(task, excess, SlowFor::loads);
    }
    if (const auto life = best_case.life();
        life && life->at(point) < std::max(minutes, hopeless_life)) {
        return warning(fmt::format("would last only {:.2g} min in {}, even in its lightest cut",
                                   life->at(point), task.setup.material->name),
                       "material");
    }
    if (const auto life = worst_case.life();
        drills && !task.tool.material && life && life->at(point) < minutes) {
        return warning(fmt::format("would wear out in this operation if it is {}",
                                   name_of(problem.scenarios->material)),
                       "material");
    }
    if (const auto force = worst_case.force();
        drills && force && !task.tool.stickout && force->at(point) > worst_case.buckling_load()) {
        return warning(
            fmt::format("may buckle if it sticks out {}, as guessed", length(worst_case.stickout)),
            "stickout");
    }
    if (const auto chip = best_case.greatest_chip();
        chip && (drills || mills) && !task.removal.typical &&
        best_case.chip().at(point) > *chip * (drills ? 1.01 : thinning_allowance)) {
        return warning(fmt::format("feeds {:.0f} % above the greatest feed for a tool of its size",
                                   100 * (best_case.chip().at(point) / *chip - 1)),
                       drills ? "material" : "flutes");
    }
    if (const Excess excess =
            mills && !task.removal.typical ? spindle_excess(problem, point) : Excess{};
        excess.share > 1 && std::isfinite(excess.share)) {
        return warning(
            fmt::format("would need {:.1f} times the spindle's {} if it cuts a full slot {} deep",
                        excess.share, excess.reason->name, length(worst_case.depth)),
            "flute_length");
    }
    if (const auto outside = untested(worst_case, point)) {
        return Diagnostic{Severity::warning, task.where,
                          fmt::format("T{} has {}, so its life is extrapolated",
                                      task.operation.state.tool, *outside),
                          "test the tool there too, and fit again"};
    }
    return std::nullopt;
}

} // namespace feedwright::optimizer
