// Reads a number with its unit, such as "30 hp".
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

namespace feedwright::inline core {

/// What a number measures. Each has one base unit, given here.
enum class Dimension : std::uint8_t {
    length,               ///< mm
    feed,                 ///< mm/min
    acceleration,         ///< mm/s²
    surface_speed,        ///< m/min
    rpm,                  ///< 1/min
    time,                 ///< s
    power,                ///< kW
    force,                ///< N
    torque,               ///< N·m
    stress,               ///< N/mm²
    angular_speed,        ///< degrees/min
    angular_acceleration, ///< degrees/s²
    jerk,                 ///< mm/s³
    angular_jerk,         ///< degrees/s³
};

/// Reads "30 hp", "1/4 in" or "1 1/2 in" into the base unit. Empty if the unit does not fit.
std::optional<double> read_quantity(std::string_view text, Dimension dimension);

/// The units that `read_quantity` takes, for a message.
std::string units_of(Dimension dimension);

} // namespace feedwright::inline core
