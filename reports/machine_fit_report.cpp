#include "reports/machine_fit_report.hpp"

#include "core/text.hpp"
#include "core/wording.hpp"
#include "machines/profile_text.hpp"
#include "reports/format/json.hpp"
#include "reports/format/table.hpp"

#include <fmt/core.h>

namespace feedwright {
namespace {

std::string verdict_on(const FittedParameter& fitted) {
    return !fitted.has_effect     ? "has no effect on these runs"
           : fitted.is_determined ? ""
           : fitted.trades_with.empty()
               ? "not pinned down by these runs"
               : "cannot be told apart from " + joined(fitted.trades_with, ", ");
}

/// The largest miss of a reading that was left out, as a share of it.
std::optional<double> worst_left_out(const MeasuredTimes& times, const MachineFit& fit) {
    std::optional<double> worst;
    for (std::size_t i = 0; i < times.readings.size(); ++i) {
        if (fit.left_out[i]) {
            worst = std::max(worst.value_or(0),
                             std::abs(*fit.left_out[i] / times.readings[i].seconds - 1));
        }
    }
    return worst;
}

void write_axis_limits(const MachineFit& fit, ProfileText& profile) {
    for (std::size_t axis = 0; axis < 3; ++axis) {
        profile.table(fmt::format("axes.{}", "xyz"[axis]));
        for (const FittedParameter& fitted : fit.parameters) {
            if (const auto limit = fitted.parameter.axis_limit;
                limit != nullptr && fitted.has_effect) {
                profile.number(fitted.parameter.name, *(fit.machine.axes.at(axis).*limit),
                               verdict_on(fitted));
            }
        }
    }
}

} // namespace

std::string machine_fit_text(const MeasuredTimes& times, const MachineFit& fit) {
    Table parameters{{"parameter", "before", "fitted", "unit", "95 % range", ""}, "<>><<<"};
    for (const FittedParameter& fitted : fit.parameters) {
        parameters.add({std::string{fitted.parameter.name}, figure(fitted.parameter.start),
                        figure(fitted.value), std::string{fitted.parameter.unit},
                        fitted.has_effect ? figure(fitted.low) + " to " + figure(fitted.high) : "",
                        verdict_on(fitted)});
    }
    Table readings{{"program", "tool", "measured", "before", "fitted", "left out"}, "<<>>>>"};
    for (std::size_t i = 0; i < times.readings.size(); ++i) {
        const MeasuredTime& reading = times.readings[i];
        const auto miss = [&](std::optional<double> seconds) {
            return seconds ? fmt::format("{:+.1f} %", 100 * (*seconds / reading.seconds - 1)) : "";
        };
        readings.add({times.programs[reading.program].name,
                      !reading.tool       ? ""
                      : reading.tool == 0 ? "start"
                                          : fmt::format("T{}", *reading.tool),
                      fmt::format("{:.1f} s", reading.seconds), miss(fit.before[i]),
                      miss(fit.fitted[i]), miss(fit.left_out[i])});
    }
    const std::optional<double> worst = worst_left_out(times, fit);
    return parameters.text() + '\n' + readings.text() + '\n' +
           (worst ? fmt::format(
                        "Left out of the fit, a reading is missed by up to {:.1f} %. Expect that "
                        "of a new program.\n",
                        100 * *worst)
                  : "No reading can be left out, so the fit is not checked. Time more programs or "
                    "tools.\n");
}

std::string machine_fit_json(const MeasuredTimes& times, const MachineFit& fit) {
    Json object = json_object();
    for (const FittedParameter& fitted : fit.parameters) {
        object["parameters"][std::string{fitted.parameter.name}] = {
            {"before", json_number(fitted.parameter.start)},
            {"value", json_number(fitted.value)},
            {"interval", {json_number(fitted.low), json_number(fitted.high)}},
            {"has_effect", fitted.has_effect},
            {"determined", fitted.is_determined},
            {"trades_with", fitted.trades_with}};
    }
    for (std::size_t i = 0; i < times.readings.size(); ++i) {
        const MeasuredTime& reading = times.readings[i];
        object["readings"].push_back({{"program", printable(times.programs[reading.program].name)},
                                      {"tool", reading.tool ? Json(*reading.tool) : Json{}},
                                      {"measured", json_number(reading.seconds)},
                                      {"before", json_number(fit.before[i])},
                                      {"fitted", json_number(fit.fitted[i])},
                                      {"left_out", json_number(fit.left_out[i])}});
    }
    object["worst_left_out_error"] = json_number(worst_left_out(times, fit));
    return json_line(object);
}

std::string fitted_profile(const MachineFit& fit, const std::string& base) {
    ProfileText profile;
    profile.comment("Fitted to measured cycle times by `feedwright fit machine`.");
    profile.number("format", 1);
    profile.text("units", "mm");
    profile.text("based_on", base);
    for (const std::string_view table : {"planner", "times", "axes"}) {
        profile.table(table);
        for (const FittedParameter& fitted : fit.parameters) {
            if (fitted.parameter.table == table && fitted.parameter.axis_limit == nullptr &&
                fitted.has_effect) {
                profile.number(fitted.parameter.name, fitted.value, verdict_on(fitted));
            }
        }
    }
    write_axis_limits(fit, profile);
    return profile.str();
}

} // namespace feedwright
