#pragma once

#include "optimizer/cutting/material.hpp"
#include "optimizer/solve/solver.hpp"

// Solves one cut on a real machine, one piece of the spindle's curve and one feed step at a time.
namespace feedwright {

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

/// The speeds and feeds that are allowed. The spindle's curve and a gearbox's steps make it a union
/// of polygons.
struct Region {
    Limits limits;
    std::vector<SpindleLoad> loads;
    std::span<const SpindlePiece> pieces;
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

} // namespace feedwright
