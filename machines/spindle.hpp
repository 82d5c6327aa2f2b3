#pragma once

#include "core/units.hpp"

#include <array>
#include <cstdint>
#include <limits>
#include <optional>
#include <string_view>
#include <vector>

// A spindle's speed ranges, and the power and torque that it has at each speed.
namespace feedwright::machines {

enum class SpindleControl : std::uint8_t { program, hand, laser };
inline constexpr std::array<std::string_view, 3> spindle_control_names{"program", "hand", "laser"};

/// P in kW = M in N·m × n in rpm ÷ this, which is 60,000 ÷ 2π.
inline constexpr double rpm_newton_metres_per_kw = 9549.2966;

/// Points (rpm, value) joined by straight lines, and level beyond both ends.
using Curve = std::vector<std::pair<double, double>>;
double value_at(const Curve& curve, double x);

/// One speed range. A spindle with no gearbox has one.
struct Gear {
    SpindleSpeed min_speed;
    SpindleSpeed max_speed = SpindleSpeed::from_rpm(std::numeric_limits<double>::infinity());
    std::optional<Power> power;
    std::optional<Torque> torque;
    Curve kilowatts_by_rpm;
    Curve newton_metres_by_rpm;
    std::optional<int> code; ///< the M number that selects it

    bool covers(SpindleSpeed speed) const { return speed >= min_speed && speed <= max_speed; }
};

/// value = factor × rpmᵉˣᵖᵒⁿᵉⁿᵗ
struct PowerOfSpeed {
    double factor = 0;
    double exponent = 0;
};

/// A stretch of one gear over which each curve is a power law. It never lies above the curve.
struct SpindlePiece {
    double from_rpm = 0;
    double to_rpm = 0;
    std::size_t gear = 0;
    std::vector<PowerOfSpeed> power;  ///< kW; all apply
    std::vector<PowerOfSpeed> torque; ///< N·m
};

struct SpindleProfile {
    SpindleControl control = SpindleControl::program;
    double efficiency = 1;
    std::vector<Gear> gears{1};
    std::vector<SpindleSpeed> steps; ///< the only speeds that it runs at, rising; empty if stepless
    bool shifts_itself = false;      ///< the control picks the gear from S

    SpindleSpeed min_speed() const;
    /// Infinite where the profile gives no limit.
    SpindleSpeed max_speed() const;
    bool has_max_speed() const;
    /// In order of gear and speed. A fixed step is a piece of no width.
    std::vector<SpindlePiece> pieces() const;
};

} // namespace feedwright::machines
