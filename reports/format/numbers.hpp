// Numbers as cells of tables, CSV and JSON. Output for scripts is in fixed units, whatever the
// program's own: mm, mm/min, rpm, s, N, N·m and kW.
#pragma once

#include "core/text.hpp"
#include "core/units.hpp"

namespace feedwright {

// clang-format off
constexpr double in_fixed_unit(double value) { return value; }
constexpr double in_fixed_unit(Length value) { return value.mm(); }
constexpr double in_fixed_unit(Speed value) { return value.mm_per_min(); }
constexpr double in_fixed_unit(SpindleSpeed value) { return value.rpm(); }
constexpr double in_fixed_unit(Duration value) { return value.seconds(); }
constexpr double in_fixed_unit(Angle value) { return value.degrees(); }
constexpr double in_fixed_unit(Force value) { return value.newtons(); }
constexpr double in_fixed_unit(Torque value) { return value.newton_metres(); }
constexpr double in_fixed_unit(Power value) { return value.kilowatts(); }
// clang-format on

template <typename Value>
constexpr std::optional<double> in_fixed_unit(const std::optional<Value>& value) {
    return value ? std::optional{in_fixed_unit(*value)} : std::nullopt;
}

constexpr std::string_view symbol_of(Units units) {
    return units == Units::inch ? "in" : "mm";
}

template <typename Integer>
std::string integer_cell(const std::optional<Integer>& value) {
    return value ? std::to_string(*value) : "";
}

/// Appends a comma and a cell for each value. An empty optional gives an empty cell.
template <typename... Values>
void append_csv_numbers(std::string& line, const Values&... values) {
    for (const std::optional<double> value : {std::optional<double>{in_fixed_unit(values)}...}) {
        line.append(",").append(value ? short_number(*value, 6) : "");
    }
}

} // namespace feedwright
