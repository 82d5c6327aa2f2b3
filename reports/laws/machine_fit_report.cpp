// The report of `fit machine`, and the profile that it writes.
#include "machines/profile_text.hpp"
#include "reports/laws/figures.hpp"

namespace feedwright::reports {
namespace {

std::string verdict_on(const optimizer::FittedParameter& fitted) {
    if (!fitted.has_effect) {
        return "has no effect on these runs";
    }
    if (!fitted.trades_with.empty()) {
        return "cannot be told apart from " + joined(fitted.trades_with, ", ");
    }
    return fitted.is_determined ? "" : "not pinned down by these runs";
}

} // namespace

LawReport report_of(const optimizer::MachineFit& fit) {
    Json object = json_object();
    Table parameters{{"parameter", "before", "fitted", "unit", "95 % range", ""}, "<>><<<"};
    for (const optimizer::FittedParameter& fitted : fit.parameters) {
        const std::string name{fitted.parameter.name};
        const auto [low, high] = fitted.range;
        parameters.add({name, figure(fitted.parameter.start), figure(fitted.value),
                        std::string{fitted.parameter.unit},
                        fitted.has_effect ? figure(low) + " to " + figure(high) : "",
                        verdict_on(fitted)});
        object["parameters"][name] = {{"before", json_number(fitted.parameter.start)},
                                      {"value", json_number(fitted.value)},
                                      {"interval", {json_number(low), json_number(high)}},
                                      {"has_effect", fitted.has_effect},
                                      {"determined", fitted.is_determined},
                                      {"trades_with", fitted.trades_with}};
    }
    Table readings{{"program", "tool", "measured", "before", "fitted", "left out"}, "<<>>>>"};
    for (const optimizer::FittedReading& reading : fit.readings) {
        const std::optional<int> tool = reading.measured.tool;
        const Duration measured = reading.measured.time;
        const auto error = [&](std::optional<Duration> time) {
            return time ? fmt::format("{:+.1f} %", 100 * (*time / measured - 1)) : "";
        };
        const std::string tool_name = tool ? fmt::format("T{}", *tool) : "";
        readings.add({reading.program, tool == 0 ? "start" : tool_name,
                      fmt::format("{:.1f} s", measured.seconds()), error(reading.before),
                      error(reading.fitted), error(reading.left_out)});
        object["readings"].push_back({{"program", printable(reading.program)},
                                      {"tool", tool ? Json(*tool) : Json{}},
                                      {"measured", json_number(measured)},
                                      {"before", json_number(reading.before)},
                                      {"fitted", json_number(reading.fitted)},
                                      {"left_out", json_number(reading.left_out)}});
    }
    const std::optional<double> worst = fit.worst_left_out_error;
    object["worst_left_out_error"] = json_number(worst);
    const std::string check = worst ? fmt::format("Left out of the fit, a reading is missed by up "
                                                  "to {:.1f} %. Expect that of a new program.\n",
                                                  100 * *worst)
                                    : "No reading can be left out, so the fit is not checked. Time "
                                      "more programs or tools.\n";
    return {parameters.text() + '\n' + readings.text() + '\n' + check, json_line(object)};
}

std::string fitted_profile(const optimizer::MachineFit& fit, const std::string& base) {
    machines::ProfileText profile{"Fitted to measured cycle times by `feedwright fit machine`.",
                                  Units::mm};
    profile.text("based_on", base);
    for (const std::string_view table : {"planner", "times", "axes"}) {
        profile.table(table);
        for (const optimizer::FittedParameter& fitted : fit.parameters) {
            if (fitted.parameter.table == table && fitted.parameter.axis_limit == nullptr &&
                fitted.has_effect) {
                profile.number(fitted.parameter.name, fitted.value, verdict_on(fitted));
            }
        }
    }
    for (std::size_t axis = 0; axis < 3; ++axis) {
        profile.table(fmt::format("axes.{}", "xyz"[axis]));
        for (const optimizer::FittedParameter& fitted : fit.parameters) {
            if (const auto limit = fitted.parameter.axis_limit;
                limit != nullptr && fitted.has_effect) {
                profile.number(fitted.parameter.name, *(fit.machine.axes.at(axis).*limit),
                               verdict_on(fitted));
            }
        }
    }
    return profile.str();
}

} // namespace feedwright::reports
