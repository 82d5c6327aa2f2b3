#pragma once

#include "machines/spindle.hpp"
#include "optimizer/cutting/material.hpp"
#include "optimizer/solve/reasons.hpp"

#include <cmath>
#include <optional>
#include <span>
#include <vector>

// Finds the best speed n and feed f of one cut. Each limit is a power law, and so a half-plane in
// (ln n, ln f). A real machine is solved one piece of its spindle's curve, and one feed step, at a
// time.
namespace feedwright::optimizer {

/// A spindle speed and a feed.
struct Point {
    double rpm = 0;
    double feed = 0; ///< mm/rev
};

/// C · nᵃ · fᵇ, with n in rpm and f in mm/rev. Every law of a cut has this form.
struct Monomial {
    double log_factor = 0;
    double rpm = 0; ///< the exponents
    double feed = 0;

    double at(Point point) const {
        return std::exp(log_factor + rpm * std::log(point.rpm) + feed * std::log(point.feed));
    }
};

inline constexpr Monomial the_rpm{0, 1, 0};
inline constexpr Monomial the_feed{0, 0, 1};

inline Monomial constant(double value) {
    return {std::log(value)};
}
inline Monomial pow(Monomial a, double exponent) {
    return {a.log_factor * exponent, a.rpm * exponent, a.feed * exponent};
}
inline Monomial operator*(Monomial a, Monomial b) {
    return {a.log_factor + b.log_factor, a.rpm + b.rpm, a.feed + b.feed};
}
inline Monomial operator/(Monomial a, Monomial b) {
    return a * pow(b, -1);
}
inline Monomial operator*(Monomial a, double factor) {
    return a * constant(factor);
}
inline Monomial operator/(Monomial a, double divisor) {
    return a / constant(divisor);
}

/// Holds while `share`, which is load ÷ capacity, is at most 1: a half-plane in (ln n, ln f).
struct Limit {
    const Reason* reason = nullptr;
    Monomial share;

    bool is_floor() const { return share.feed <= 0 && share.rpm <= 0; }
};
using Limits = std::vector<Limit>;

inline Limit at_most(const Reason& reason, Monomial value, double ceiling) {
    return {&reason, value / ceiling};
}
inline Limit at_least(const Reason& reason, Monomial value, double floor) {
    return {&reason, constant(floor) / value};
}

/// The solver minimizes (1 + edge_minutes / life) / (n · f), which is the time or the cost of a
/// millimetre of cut, with the worn edges included.
struct Goal {
    const Reason* reason = &reasons::least_time;
    Monomial life;           ///< min
    double edge_minutes = 0; ///< machine time that a worn edge is worth

    double at(Point point) const {
        return (1 + edge_minutes / life.at(point)) / (point.rpm * point.feed);
    }
};

struct Solution {
    Point point;
    const Reason* speed_reason = nullptr;
    const Reason* feed_reason = nullptr;
};

/// The exact optimum, or nothing if no point meets every limit. The limits must bound both
/// variables on both sides.
std::optional<Solution> solve(std::span<const Limit> limits, const Goal& goal);

/// A load on the spindle, with its safety factors.
struct SpindleLoad {
    Monomial power;         ///< kW at the motor
    Monomial torque;        ///< N·m
    double power_slack = 1; ///< above 1 where a guess overloads the spindle already
    double torque_slack = 1;
};

/// A load too small to count, for asking about power or torque alone.
inline Monomial no_load() {
    return constant(1e-30);
}

/// The allowed speeds and feeds: a polygon for each piece of the spindle's curve and each feed
/// step.
struct Region {
    Limits limits;
    std::vector<SpindleLoad> loads;
    std::span<const machines::SpindlePiece> pieces;
    std::span<const Length> feed_steps; ///< per revolution; empty if stepless
    Interval rpm;                       ///< no point outside is looked at
};

/// The exact optimum over every piece and step.
std::optional<Solution> solve(const Region& region, const Goal& goal);

/// Every limit, in the gear that suits the point best. Empty at a speed that the spindle lacks.
std::optional<Limits> limits_at(const Region& region, Point point);

struct Excess {
    const Reason* reason = nullptr;
    double share = 0; ///< load ÷ capacity

    double percent() const { return std::ceil(100 * (share - 1)); }
};

/// The ceiling that a point comes closest to or passes furthest, in the gear that suits it best.
Excess worst_excess(const Region& region, Point point);

} // namespace feedwright::optimizer
