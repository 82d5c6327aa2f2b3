#pragma once

#include <array>
#include <cstdint>
#include <string_view>

// The dialects that Feedwright reads and writes, and the choices that a profile can make for one.
// traits.hpp says how they differ.
namespace feedwright::parser {

enum class Dialect : std::uint8_t { fanuc, haas, linuxcnc, grbl, siemens, heidenhain };

inline constexpr std::array<std::string_view, 6> dialect_names{"fanuc", "haas",    "linuxcnc",
                                                               "grbl",  "siemens", "heidenhain"};

constexpr std::string_view name_of(Dialect dialect) {
    return dialect_names.at(static_cast<std::size_t>(dialect));
}

/// Our model of how a control plans its motion.
enum class Planner : std::uint8_t { general, linuxcnc, grbl };
inline constexpr std::array<std::string_view, 3> planner_names{"general", "linuxcnc", "grbl"};

constexpr std::string_view name_of(Planner planner) {
    return planner_names.at(static_cast<std::size_t>(planner));
}

/// What `X25`, with no decimal point, means: 25 units, or 25 of the control's least steps.
enum class BareNumbers : std::uint8_t { whole, increments };
inline constexpr std::array<std::string_view, 2> bare_numbers_names{"whole", "increments"};
inline constexpr std::string_view bare_numbers_remedy =
    R"(set bare_numbers = "whole" or "increments" under [control] in the machine profile)";

enum class Semicolon : std::uint8_t { comment, end_of_block };
inline constexpr std::array<std::string_view, 2> semicolon_names{"comment", "end-of-block"};

} // namespace feedwright::parser
