#pragma once

#include "core/encoding.hpp"

#include <nlohmann/json.hpp>

#include <cmath>
#include <optional>

// For .cpp files alone: the library is slow to compile.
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

/// Null if empty.
inline Json json_text(std::string_view text) {
    return text.empty() ? Json{} : Json(printable(text));
}

inline std::string json_line(const Json& object) {
    return object.dump(-1, ' ', false, Json::error_handler_t::replace) + '\n';
}

} // namespace feedwright
