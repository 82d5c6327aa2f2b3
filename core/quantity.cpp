#include "core/quantity.hpp"

#include "core/text.hpp"

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>

namespace feedwright::inline core {
namespace {

struct UnitNames {
    Dimension dimension;
    double in_base_unit;
    std::array<std::string_view, 6> names;
};

// The factors are from NIST Special Publication 811, appendix B. A message lists the first six
// names of a dimension, so rarer spellings come in later rows.
using enum Dimension;
constexpr auto unit_table = std::to_array<UnitNames>({
    {length, 1, {"mm"}},
    {length, 10, {"cm"}},
    {length, 1000, {"m"}},
    {length, 0.001, {"um"}},
    {length, 25.4, {"in", "inch", "inches", "\""}},
    {length, 0.0254, {"thou"}},
    {length, 1, {"mm/rev", "mm/r", "mm/U", "mm/tooth", "mm/t", "mm/z"}},
    {length, 25.4, {"in/rev", "inch/rev", "ipr", "in/tooth", "ipt"}},
    {feed, 1, {"mm/min"}},
    {feed, 1000, {"m/min"}},
    {feed, 60, {"mm/s"}},
    {feed, 60000, {"m/s"}},
    {feed, 25.4, {"in/min", "ipm"}},
    {feed, 25.4 * 60, {"in/s"}},
    {acceleration, 1, {"mm/s2"}},
    {acceleration, 1000, {"m/s2"}},
    {acceleration, 25.4, {"in/s2"}},
    {acceleration, 9806.65, {"g"}},
    {surface_speed, 1, {"m/min"}},
    {surface_speed, 0.3048, {"sfm", "ft/min", "fpm", "sfpm"}},
    {surface_speed, 60, {"m/s"}},
    {rpm, 1, {"rpm", "1/min"}},
    {time, 1, {"s", "sec"}},
    {time, 0.001, {"ms"}},
    {time, 60, {"min"}},
    {time, 3600, {"h"}},
    {time, 1, {"seconds"}},
    {time, 60, {"minutes", "mins"}},
    {time, 3600, {"hours"}},
    {power, 1, {"kW"}},
    {power, 0.001, {"W"}},
    {power, 0.7456999, {"hp"}},
    {power, 0.7354988, {"PS"}},
    {force, 1, {"N"}},
    {force, 1000, {"kN"}},
    {force, 4.448222, {"lbf", "lb"}},
    {force, 9.80665, {"kgf"}},
    {torque, 1, {"Nm"}},
    {torque, 0.01, {"Ncm"}},
    {torque, 1.355818, {"ft-lb", "ft-lbf", "lb-ft", "lbf-ft"}},
    {torque, 0.1129848, {"in-lb", "in-lbf", "lbf-in"}},
    {stress, 1, {"N/mm2", "MPa"}},
    {stress, 1000, {"GPa"}},
    {stress, 0.006894757, {"psi"}},
    {stress, 6.894757, {"ksi"}},
    {angular_speed, 1, {"deg/min"}},
    {angular_speed, 60, {"deg/s"}},
    {angular_speed, 360, {"rpm"}},
    {angular_acceleration, 1, {"deg/s2"}},
    {jerk, 1, {"mm/s3"}},
    {jerk, 1000, {"m/s3"}},
    {jerk, 25.4, {"in/s3"}},
    {angular_jerk, 1, {"deg/s3"}},
});

/// "N·m", "N m" and "nm" are one spelling, and so are "s²", "s^2" and "s2".
std::string unit_key(std::string_view text) {
    std::string key;
    for (const char c : text) {
        if (c == '\xB2' || c == '\xB3') {
            key += c == '\xB2' ? '2' : '3';
        } else if (c == '\xB5') {
            key += 'U';
        } else if (is_letter(c) || is_digit(c) || c == '/' || c == '"' || c == ',') {
            key += to_upper(c);
        }
    }
    return key;
}

std::optional<double> take_decimal(std::string_view& text) {
    double value = 0;
    const auto [end, failure] = std::from_chars(text.data(), text.data() + text.size(), value);
    if (failure != std::errc{}) {
        return std::nullopt;
    }
    text.remove_prefix(static_cast<std::size_t>(end - text.data()));
    return value;
}

std::optional<double> take_fraction(std::string_view& text) {
    std::string_view rest = text;
    const auto above = take_decimal(rest);
    if (!above || !rest.starts_with('/')) {
        return std::nullopt;
    }
    rest.remove_prefix(1);
    const auto below = take_decimal(rest);
    if (!below || *below == 0) {
        return std::nullopt;
    }
    text = rest;
    return *above / *below;
}

} // namespace

std::optional<double> read_quantity(std::string_view text, Dimension dimension) {
    text = trimmed(text);
    std::optional<double> value = take_fraction(text);
    if (!value) {
        value = take_decimal(text);
        if (value && (text.starts_with(' ') || text.starts_with('-'))) {
            text.remove_prefix(1);
            *value += std::copysign(take_fraction(text).value_or(0), *value);
        }
    }
    const std::string key = unit_key(text);
    for (const UnitNames& unit : unit_table) {
        if (value && !key.empty() && unit.dimension == dimension &&
            std::ranges::count(unit.names, key, unit_key) > 0) {
            return *value * unit.in_base_unit;
        }
    }
    return std::nullopt;
}

std::string units_of(Dimension dimension) {
    std::vector<std::string> names;
    for (const UnitNames& unit : unit_table) {
        for (const std::string_view name : unit.names) {
            if (unit.dimension == dimension && !name.empty() && names.size() < 6) {
                names.emplace_back(name);
            }
        }
    }
    return joined(names, ", ");
}

} // namespace feedwright::inline core
