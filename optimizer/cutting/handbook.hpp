#pragma once

#include "optimizer/cutting/laws.hpp"

#include <array>
#include <cstdint>
#include <vector>

// Handbook values for end milling as smooth curves, after Feng, Han, Banerjee, Wang and
// Bordatchev, doi:10.1007/s00170-008-1846-1.
namespace feedwright::optimizer {

enum class HandbookValue : std::uint8_t { speed, feed };

/// Where the pieces join: at the widths d/4 and d/2.
std::array<double, 2> handbook_knots(HandbookValue value);

/// With r the share of half a turn that is in the cut (for speed), or ae ÷ d (for feed), a curve
/// is the sum of its coefficients times 1, r, (k₂ − r)₊² and (k₁ − r)₊³. That is a cubic, a
/// quadratic and a line, with equal curvature at the first knot and equal slope at both.
std::array<double, 4> handbook_terms(HandbookValue value, double width_share);

/// Each of the four coefficients is a quadratic in d ÷ 18 mm, constant term first.
using HandbookSurface = std::array<std::array<double, 3>, 4>;
inline constexpr double handbook_diameter = 18;

struct Handbook {
    HandbookSurface speed{};          ///< m/min
    HandbookSurface feed{};           ///< mm a tooth
    std::vector<double> diameters_mm; ///< of the table, rising
    double least_width_mm = 0.5;
    double life_minutes = 0;  ///< at these values
    double life_exponent = 0; ///< Taylor's m

    Interval sizes() const { return {diameters_mm.front(), diameters_mm.back()}; }
    /// Outside the table, the value at its edge: the curves must never be extrapolated. Between two
    /// diameters it lies between their values, which a quadratic need not.
    double at(HandbookValue value, double diameter, double width) const;
};

} // namespace feedwright::optimizer
