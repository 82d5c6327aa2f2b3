#include "optimizer/fit/machine_parameters.hpp"

#include "core/text.hpp"

#include <fmt/core.h>

#include <algorithm>

namespace feedwright {
namespace {

MachineParameter axis_parameter(const Machine& machine, std::string_view name,
                                std::string_view unit, std::optional<double> Axis::*limit,
                                double usual) {
    const double start = (machine.axes[0].*limit).value_or(usual);
    return {name, "axes", unit, start, limit, [=](Machine& fitted, double value) {
                for (Axis& axis : std::span{fitted.axes}.first(3)) {
                    axis.*limit = (axis.*limit).value_or(start) * value / start;
                }
            }};
}

/// All that have an effect on this machine.
std::vector<MachineParameter> all_parameters(const Machine& machine) {
    const double tolerance = machine.corner_tolerance.value_or(Length{}).mm();
    std::vector<MachineParameter> all{
        axis_parameter(machine, "acceleration", "mm/s²", &Axis::acceleration_per_s2, 1000),
        axis_parameter(machine, "rapid", "mm/min", &Axis::rapid_per_min, 15'000),
        {"corner_tolerance", "axes", "mm", tolerance > 0 ? tolerance : 0.01, nullptr,
         [](Machine& fitted, double value) { fitted.corner_tolerance = Length::from_mm(value); }}};
    if (machine.planner_kind() == Planner::general) {
        all.push_back(axis_parameter(machine, "jerk", "mm/s³", &Axis::jerk_per_s3, 50'000));
        all.push_back(
            {"block_rate", "planner", "1/s", machine.planner.blocks_per_second.value_or(100),
             nullptr,
             [](Machine& fitted, double value) { fitted.planner.blocks_per_second = value; }});
    }
    for (const auto& [key, field] : machine_time_keys) {
        // A stopwatch runs from cycle start, so it never sees the loading.
        if (key != "workpiece_change" &&
            (key != "spindle_run_up" || machine.spindle.has_max_speed())) {
            all.push_back({key, "times", "s", (machine.times.*field).seconds(), nullptr,
                           [field = field](Machine& fitted, double value) {
                               fitted.times.*field = Duration::from_seconds(value);
                           }});
        }
    }
    return all;
}

} // namespace

std::vector<MachineParameter> machine_parameters(const Machine& machine,
                                                 std::span<const std::string> names) {
    std::vector<std::string> wanted(names.begin(), names.end());
    if (wanted.empty()) {
        wanted = {"acceleration", "tool_change", "program_end"};
        // LinuxCNC and GRBL say what their tolerance is.
        if (machine.planner_kind() == Planner::general) {
            wanted.emplace_back("corner_tolerance");
        }
    }
    std::vector<std::string> known;
    std::vector<MachineParameter> chosen;
    for (MachineParameter& parameter : all_parameters(machine)) {
        known.emplace_back(parameter.name);
        if (std::erase_if(wanted, [&](const std::string& name) {
                return name_key(name) == name_key(parameter.name);
            }) > 0) {
            chosen.push_back(std::move(parameter));
        }
    }
    if (!wanted.empty()) {
        throw Error{{},
                    fmt::format("\"{}\" cannot be fitted on this machine", wanted.front()),
                    suggestion(wanted.front(), known)};
    }
    return chosen;
}

} // namespace feedwright
