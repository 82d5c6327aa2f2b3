// Values as JSON, and as cells of CSV and tables. Output for scripts is in fixed units, whatever
// the program's own: mm, mm/min, rpm, s, N, N·m and kW. Only .cpp files include this, as the JSON
// library is slow to compile.
#pragma once

#include "core/encoding.hpp"
#include "core/text.hpp"
#include "core/units.hpp"

#include <nlohmann/json.hpp>

#include <cmath>

namespace feedwright::reports {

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

using Json = nlohmann::ordered_json;

/// The keys that every command's object starts with.
inline Json json_object() {
    return Json{{"format", 1}};
}

inline Json json_object(std::string_view file, bool complete) {
    return Json{{"format", 1}, {"file", printable(file)}, {"complete", complete}};
}

/// To six decimals, which drops the noise of binary fractions. Null if empty or not finite.
inline Json json_number(std::optional<double> value) {
    return value && std::isfinite(*value) ? Json(std::round(*value * 1e6) / 1e6) : Json{};
}

template <typename Value>
auto json_number(const Value& value) -> decltype(in_fixed_unit(value), Json{}) {
    return json_number(std::optional<double>{in_fixed_unit(value)});
}

/// Adds the keys `key_before` and `key_after`.
template <typename Change>
void put_change(Json& object, const std::string& key, const Change& change) {
    object[key + "_before"] = json_number(change.before);
    object[key + "_after"] = json_number(change.after);
}

template <typename Change>
void put_change(Json& object, const std::string& key, const std::optional<Change>& change) {
    object[key + "_before"] = change ? json_number(change->before) : Json{};
    object[key + "_after"] = change ? json_number(change->after) : Json{};
}

/// Null if empty.
inline Json json_text(std::string_view text) {
    return text.empty() ? Json{} : Json(printable(text));
}

inline std::string json_line(const Json& object) {
    return object.dump(-1, ' ', false, Json::error_handler_t::replace) + '\n';
}

} // namespace feedwright::reports
