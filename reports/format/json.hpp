// What the JSON outputs share. Only .cpp files include this, as the library is slow to compile.
#pragma once

#include "core/encoding.hpp"
#include "reports/format/numbers.hpp"

#include <nlohmann/json.hpp>

#include <cmath>

namespace feedwright {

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
    if (change) {
        put_change(object, key, *change);
    } else {
        object[key + "_before"] = nullptr;
        object[key + "_after"] = nullptr;
    }
}

/// Null if empty.
inline Json json_text(std::string_view text) {
    return text.empty() ? Json{} : Json(printable(text));
}

inline std::string json_line(const Json& object) {
    return object.dump(-1, ' ', false, Json::error_handler_t::replace) + '\n';
}

} // namespace feedwright
