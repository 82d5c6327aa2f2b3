#pragma once

#include <compare>
#include <cstdint>
#include <optional>
#include <string_view>

// The types that carry a physical quantity from one folder to another. Each is one double, which
// can be made and read only through a function that names its unit.
namespace feedwright::inline core {

inline constexpr double mm_per_inch = 25.4;

/// The length unit that a program or a file is written in.
enum class Units : std::uint8_t { mm, inch };

constexpr double mm_per_unit(Units units) {
    return units == Units::inch ? mm_per_inch : 1.0;
}

constexpr std::string_view name_of(Units units) {
    return units == Units::inch ? "inch" : "mm";
}

/// The arithmetic that every quantity has. Sums and multiples keep the type, and the ratio of two
/// is a bare number. A quantity starts at zero.
template <typename Self>
class Quantity {
public:
    constexpr auto operator<=>(const Quantity&) const = default;

    friend constexpr Self operator+(Self a, Self b) { return of(a.value_ + b.value_); }
    friend constexpr Self operator-(Self a, Self b) { return of(a.value_ - b.value_); }
    friend constexpr Self operator-(Self a) { return of(-a.value_); }
    friend constexpr Self operator*(Self a, double factor) { return of(a.value_ * factor); }
    friend constexpr Self operator*(double factor, Self a) { return a * factor; }
    friend constexpr Self operator/(Self a, double divisor) { return of(a.value_ / divisor); }
    friend constexpr double operator/(Self a, Self b) { return a.value_ / b.value_; }
    friend constexpr Self& operator+=(Self& a, Self b) { return a = a + b; }
    friend constexpr Self& operator-=(Self& a, Self b) { return a = a - b; }
    friend constexpr Self& operator*=(Self& a, double factor) { return a = a * factor; }

    constexpr bool is_positive() const { return value_ > 0; }

protected:
    static constexpr Self of(double value) {
        Self quantity;
        quantity.value_ = value;
        return quantity;
    }

    double value_ = 0;
};

/// A length, and also a feed per revolution or per tooth.
class Length : public Quantity<Length> {
public:
    static constexpr Length from_mm(double value) { return of(value); }
    static constexpr Length from_inch(double value) { return of(value * mm_per_inch); }
    static constexpr Length from(double value, Units units) {
        return of(value * mm_per_unit(units));
    }
    constexpr double mm() const { return value_; }
    constexpr double in(Units units) const { return value_ / mm_per_unit(units); }
};

/// A feed rate or a cutting speed.
class Speed : public Quantity<Speed> {
public:
    static constexpr Speed from_mm_per_min(double value) { return of(value); }
    static constexpr Speed from_m_per_min(double value) { return of(value * 1000); }
    constexpr double mm_per_min() const { return value_; }
    constexpr double m_per_min() const { return value_ / 1000; }
    constexpr double ft_per_min() const { return value_ / (12 * mm_per_inch); }
    constexpr double per_min(Units units) const { return value_ / mm_per_unit(units); }
};

class SpindleSpeed : public Quantity<SpindleSpeed> {
public:
    static constexpr SpindleSpeed from_rpm(double value) { return of(value); }
    constexpr double rpm() const { return value_; }
};

class Duration : public Quantity<Duration> {
public:
    static constexpr Duration from_seconds(double value) { return of(value); }
    static constexpr Duration from_minutes(double value) { return of(value * 60); }
    constexpr double seconds() const { return value_; }
    constexpr double minutes() const { return value_ / 60; }
};

class Angle : public Quantity<Angle> {
public:
    static constexpr Angle from_degrees(double value) { return of(value); }
    constexpr double degrees() const { return value_; }
};

class Force : public Quantity<Force> {
public:
    static constexpr Force from_newtons(double value) { return of(value); }
    constexpr double newtons() const { return value_; }
};

class Torque : public Quantity<Torque> {
public:
    static constexpr Torque from_newton_metres(double value) { return of(value); }
    constexpr double newton_metres() const { return value_; }
};

class Power : public Quantity<Power> {
public:
    static constexpr Power from_kilowatts(double value) { return of(value); }
    constexpr double kilowatts() const { return value_; }
};

class Stress : public Quantity<Stress> {
public:
    static constexpr Stress from_newtons_per_mm2(double value) { return of(value); }
    constexpr double newtons_per_mm2() const { return value_; }
};

/// The feed per revolution.
constexpr Length operator/(Speed feed, SpindleSpeed speed) {
    return Length::from_mm(feed.mm_per_min() / speed.rpm());
}

constexpr Speed operator*(Length per_revolution, SpindleSpeed speed) {
    return Speed::from_mm_per_min(per_revolution.mm() * speed.rpm());
}

/// The quantity of an optional number, as in `from_unit(rpm, SpindleSpeed::from_rpm)`.
template <typename Self>
constexpr std::optional<Self> from_unit(std::optional<double> number, Self (*unit)(double)) {
    return number ? std::optional{unit(*number)} : std::nullopt;
}

/// What an optional quantity measures in one unit, as in `in_unit(tool.diameter, &Length::mm)`.
template <typename Self>
constexpr std::optional<double> in_unit(std::optional<Self> quantity,
                                        double (Self::*unit)() const) {
    return quantity ? std::optional{((*quantity).*unit)()} : std::nullopt;
}

} // namespace feedwright::inline core
