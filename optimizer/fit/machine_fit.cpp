// Each reading is weighed by how well it can be trusted, and a weak pull towards the profile's own
// values settles what the readings leave open.
#include "optimizer/fit/machine_fit.hpp"

#include "core/text.hpp"
#include "optimizer/fit/least_squares.hpp"

#include <fmt/core.h>

#include <algorithm>

namespace feedwright::optimizer {
namespace {

/// The unknowns count from the profile's values, in units of how far those may be out: a limit by a
/// factor of e³, which is 20, and a time by 30 s.
constexpr double log_spread = 3;
constexpr double time_spread_seconds = 30;
constexpr double farthest_unknown = 4;
/// This is wide enough to step over the planner's small jumps and the rounding of its floats.
constexpr double probe_step = 0.003;
/// A parameter is determined if it is known to a factor of 2, or a time to half itself or 2 s.
constexpr double determined_factor = 2;
constexpr double determined_seconds = 2;
constexpr double trading_correlation = 0.6;

/// A reading is trusted to 1 % for the model, and to 0.3 s for the thumb on the stopwatch.
double weight_of(const MeasuredTime& reading) {
    return 1 / std::hypot(0.01 * reading.time.seconds(), 0.3);
}

double value_of(const MachineParameter& parameter, double unknown) {
    return parameter.is_time() ? std::max(0.0, parameter.start + time_spread_seconds * unknown)
                               : parameter.start * std::exp(log_spread * unknown);
}

MachineParameter axis_parameter(const machines::Machine& machine, std::string_view name,
                                std::string_view unit, std::optional<double> machines::Axis::*limit,
                                double usual) {
    const double start = (machine.axes[0].*limit).value_or(usual);
    return {name, "axes", unit, start, limit, [=](machines::Machine& fitted, double value) {
                for (machines::Axis& axis : std::span{fitted.axes}.first(3)) {
                    axis.*limit = (axis.*limit).value_or(start) * value / start;
                }
            }};
}

/// All that have an effect on this machine.
std::vector<MachineParameter> all_parameters(const machines::Machine& machine) {
    const double tolerance = machine.corner_tolerance.value_or(Length{}).mm();
    std::vector<MachineParameter> all{
        axis_parameter(machine, "acceleration", "mm/s²", &machines::Axis::acceleration_per_s2,
                       1000),
        axis_parameter(machine, "rapid", "mm/min", &machines::Axis::rapid_per_min, 15'000),
        {"corner_tolerance", "axes", "mm", tolerance > 0 ? tolerance : 0.01, nullptr,
         [](machines::Machine& fitted, double value) {
             fitted.corner_tolerance = Length::from_mm(value);
         }}};
    if (machine.planner_kind() == parser::Planner::general) {
        all.push_back(
            axis_parameter(machine, "jerk", "mm/s³", &machines::Axis::jerk_per_s3, 50'000));
        all.push_back({"block_rate", "planner", "1/s",
                       machine.planner.blocks_per_second.value_or(100), nullptr,
                       [](machines::Machine& fitted, double value) {
                           fitted.planner.blocks_per_second = value;
                       }});
    }
    for (const auto& [key, field] : machines::machine_time_keys) {
        // A stopwatch runs from cycle start, so it never sees the loading.
        if (key != "workpiece_change" &&
            (key != "spindle_run_up" || machine.spindle.has_max_speed())) {
            all.push_back({key, "times", "s", (machine.times.*field).seconds(), nullptr,
                           [field = field](machines::Machine& fitted, double value) {
                               fitted.times.*field = Duration::from_seconds(value);
                           }});
        }
    }
    return all;
}

std::vector<FittedParameter> judge_parameters(const RidgeProblem& problem, const Numbers& unknowns,
                                              std::span<const MachineParameter> parameters) {
    const RidgeUncertainty uncertainty = uncertainty_at(problem, unknowns);
    const auto deviation = [&](std::size_t i) { return std::sqrt(uncertainty.covariance[i][i]); };
    std::vector<FittedParameter> judged;
    for (std::size_t i = 0; i < unknowns.size(); ++i) {
        const MachineParameter& parameter = parameters[i];
        const double value = value_of(parameter, unknowns[i]);
        const Interval range{value_of(parameter, unknowns[i] - 2 * deviation(i)),
                             value_of(parameter, unknowns[i] + 2 * deviation(i))};
        FittedParameter fitted{parameter, value, range, uncertainty.sensitivities[i] > 1e-3};
        fitted.is_determined = parameter.is_time()
                                   ? range.high - value <= std::max(determined_seconds, value / 2)
                                   : range.high <= determined_factor * value;
        for (std::size_t j = 0; j < unknowns.size() && !fitted.is_determined; ++j) {
            if (j != i && std::abs(uncertainty.covariance[i][j]) >
                              trading_correlation * deviation(i) * deviation(j)) {
                fitted.trades_with.emplace_back(parameters[j].name);
            }
        }
        judged.push_back(std::move(fitted));
    }
    return judged;
}

} // namespace

std::vector<MachineParameter> machine_parameters(const machines::Machine& machine,
                                                 std::span<const std::string> names) {
    std::vector<std::string> wanted(names.begin(), names.end());
    if (wanted.empty()) {
        wanted = {"acceleration", "tool_change", "program_end"};
        // LinuxCNC and GRBL say what their tolerance is.
        if (machine.planner_kind() == parser::Planner::general) {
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

MachineFit fit_machine(const MeasuredTimes& times, const machines::Machine& machine,
                       std::span<const MachineParameter> parameters) {
    const auto machine_at = [&](const Numbers& unknowns) {
        machines::Machine changed = machine;
        for (std::size_t i = 0; i < unknowns.size(); ++i) {
            parameters[i].set(changed, value_of(parameters[i], unknowns[i]));
        }
        return changed;
    };
    const auto residuals = [&](const Numbers& unknowns) {
        Numbers seconds(times.readings.size());
        std::ranges::transform(times.predict(machine_at(unknowns)), times.readings, seconds.begin(),
                               [](Duration predicted, const MeasuredTime& reading) {
                                   return (predicted - reading.time).seconds();
                               });
        return seconds;
    };
    RidgeProblem problem{.residuals = residuals, .probe_step = probe_step};
    std::ranges::transform(times.readings, std::back_inserter(problem.weights), weight_of);
    for (const MachineParameter& parameter : parameters) {
        problem.bounds.push_back(
            {parameter.is_time() ? -parameter.start / time_spread_seconds : -farthest_unknown,
             farthest_unknown});
    }
    const Numbers unknowns = fit_ridge(problem);
    MachineFit fit{judge_parameters(problem, unknowns, parameters), machine_at(unknowns)};
    const std::vector<Duration> before = times.predict(machine);
    const std::vector<Duration> after = times.predict(fit.machine);

    std::map<std::pair<std::size_t, std::optional<int>>, std::vector<Duration>> predicted_without;
    for (std::size_t i = 0; i < times.readings.size(); ++i) {
        const MeasuredTime& reading = times.readings[i];
        fit.readings.push_back(
            {times.programs[reading.program].name, reading, before[i], after[i]});
        std::ranges::transform(times.readings, problem.weights.begin(),
                               [&](const MeasuredTime& other) {
                                   return reading.overlaps(other) ? 0 : weight_of(other);
                               });
        if (std::ranges::max(problem.weights) > 0) {
            std::vector<Duration>& predicted = predicted_without[{reading.program, reading.tool}];
            if (predicted.empty()) {
                predicted = times.predict(machine_at(fit_ridge(problem)));
            }
            fit.readings.back().left_out = predicted[i];
            fit.worst_left_out_error = std::max(fit.worst_left_out_error.value_or(0),
                                                std::abs(predicted[i] / reading.time - 1));
        }
    }
    return fit;
}

} // namespace feedwright::optimizer
