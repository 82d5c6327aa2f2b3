#include "optimizer/solve/cut_limits.hpp"

#include <fmt/core.h>

namespace feedwright::optimizer {

void add_machine_loads(const Cut& cut, const machines::Machine& machine,
                       const SafetyFactors& safety, std::size_t tool_axis, Region& region) {
    const auto force = cut.force();
    if (const auto torque = cut.torque(); torque && machine.is_named) {
        region.loads.push_back(
            {*torque * the_rpm *
                 (safety.power / (machines::rpm_newton_metres_per_kw * machine.spindle.efficiency)),
             *torque * safety.torque});
    }
    const bool drills = cut.process == Process::drilling;
    for (std::size_t axis = 0; force && machine.is_named && axis < 3; ++axis) {
        const auto& thrust = machine.axes.at(axis).thrust;
        if (thrust && drills == (axis == (drills ? tool_axis : 2))) {
            region.limits.push_back(
                at_most(reasons::thrust, *force * safety.thrust, thrust->newtons()));
        }
    }
}

void add_buckling(const Cut& cut, const SafetyFactors& safety, Limits& limits) {
    if (const auto force = cut.process == Process::drilling ? cut.force() : std::nullopt) {
        limits.push_back(at_most(reasons::buckling, *force * safety.buckling, cut.buckling_load()));
    }
}

void add_range_limits(const Cut& cut, Limits& limits) {
    if (const auto chip = cut.greatest_chip()) {
        limits.push_back(at_most(reasons::greatest_feed, cut.thickest_chip(), *chip));
    }
    if (const auto& feeds = cut.laws->feeds_mm) {
        limits.push_back(at_most(reasons::model_range, cut.chip(), feeds->high));
    }
    if (const auto speeds = cut.speed_range()) {
        limits.push_back(at_most(reasons::model_range, cut.speed(), speeds->high));
    }
}

std::optional<std::string> untested(const Cut& cut, Point point) {
    const CuttingLaws& laws = *cut.laws;
    // A lighter cut than was tested is harmless, unless the law gives credit for it.
    const PowerLaw law = cut.speed_law().value_or(PowerLaw{});
    const auto credited = [](std::optional<Interval> range, double value, double exponent) {
        return range && exponent == 0 && value < range->low ? std::nullopt : range;
    };
    const std::array<std::tuple<const char*, double, std::optional<Interval>, const char*>, 6>
        figures{{{"diameter", cut.diameter, laws.diameters_mm, "mm"},
                 {"speed", cut.speed().at(point), cut.speed_range(), "m/min"},
                 {"feed", cut.chip().at(point), laws.feeds_mm, "mm"},
                 {"depth", cut.depth, credited(laws.depths_mm, cut.depth, law.depth), "mm"},
                 {"width", cut.width,
                  laws.handbook ? Interval{laws.handbook->least_width_mm, cut.diameter}
                                : credited(laws.widths_mm, cut.width, law.width),
                  "mm"},
                 {"life", cut.life() ? cut.life()->at(point) : 0, laws.lives_minutes, "min"}}};
    for (const auto& [name, value, range, unit] : figures) {
        // S and F are rounded down.
        if (laws.ranges_are_tested && range &&
            (value < range->low * 0.99 || value > range->high * 1.001)) {
            return fmt::format("a {} of {:.4g} {}, outside the law's {:.4g} to {:.4g}", name, value,
                               unit, range->low, range->high);
        }
    }
    return std::nullopt;
}

} // namespace feedwright::optimizer
