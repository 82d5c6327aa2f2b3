#pragma once

#include <array>
#include <cstdint>
#include <string_view>

namespace feedwright {

enum class Dialect : std::uint8_t { fanuc, haas, linuxcnc, grbl, siemens, heidenhain };

inline constexpr std::array<std::string_view, 6> dialect_names{"fanuc", "haas",    "linuxcnc",
                                                               "grbl",  "siemens", "heidenhain"};

constexpr std::string_view name_of(Dialect dialect) {
    return dialect_names.at(static_cast<std::size_t>(dialect));
}

/// What the control's files are usually called.
constexpr std::string_view extension_of(Dialect dialect) {
    return dialect == Dialect::linuxcnc     ? "ngc"
           : dialect == Dialect::siemens    ? "mpf"
           : dialect == Dialect::heidenhain ? "h"
                                            : "nc";
}

/// LinuxCNC and GRBL descend from NIST's RS274/NGC interpreter, and share its arithmetic, its
/// dwell in seconds and its numbers with no implied point. The others follow Fanuc.
constexpr bool is_ngc(Dialect dialect) {
    return dialect == Dialect::linuxcnc || dialect == Dialect::grbl;
}

/// What `X25`, with no decimal point, means: 25 units, or 25 of the control's least steps.
enum class BareNumbers : std::uint8_t { whole, increments };
inline constexpr std::array<std::string_view, 2> bare_numbers_names{"whole", "increments"};
inline constexpr std::string_view bare_numbers_remedy =
    R"(set bare_numbers = "whole" or "increments" under [control] in the machine profile)";

enum class Semicolon : std::uint8_t { comment, end_of_block };
inline constexpr std::array<std::string_view, 2> semicolon_names{"comment", "end-of-block"};

/// A language of its own, as opposed to a variant of Fanuc's G-code.
constexpr bool is_conversational(Dialect dialect) {
    return dialect == Dialect::siemens || dialect == Dialect::heidenhain;
}

} // namespace feedwright
