#pragma once

#include "optimizer/cutting/material.hpp"
#include "optimizer/solve/solver.hpp"
#include "optimizer/stock/engagement.hpp"

// The loads and the tool life of one cut, as power laws of the spindle speed and the feed.
namespace feedwright::optimizer {

/// Least second moment of area ÷ d⁴ of a twist drill. Its section is taken as two opposite quarter
/// circles, with moments (π/2 ∓ 1) r⁴/4. The twist makes a column of their harmonic mean.
inline constexpr double fluted_inertia_factor = 0.0146;

/// N/mm²; assumed, at about 0.4 of the bending strength of tool carbide and HSS.
inline constexpr double allowed_bending_stress = 1400;

/// One tool in one material, with everything decided. Lengths are in mm.
struct Cut {
    const CuttingLaws* laws = nullptr;
    Process process = Process::drilling;
    double diameter = 0;
    double teeth = 1; ///< 1 for a drill, whose laws are per revolution
    double width = 0; ///< ae
    double depth = 0; ///< ap, or the depth of the hole
    double stickout = 0;
    double cutting_share = 1; ///< of the diameter: a ball or a point may cut near its tip alone
    double speed_leeway = 1;  ///< how much more the tool may take than the laws say
    double feed_leeway = 1;
    bool coolant = true;
    double modulus = 210'000; ///< N/mm²
    double inertia_factor = fluted_inertia_factor;

    std::optional<Engagement> engagement; ///< as the stock shows it; `width` and `depth` follow it
    double solid_share = 1;               ///< of a drill's section, beside a pilot hole

    std::optional<WearPoint> wear_point; ///< where a law of wear is read as Taylor's line

    void engage(const Engagement& met);
    Monomial speed() const; ///< m/min
    Monomial chip() const;  ///< mm a tooth, or a revolution of a drill

    Monomial thickest_chip() const; ///< mm; `chip`, thinned by the engagement

    // Each is empty where the material has no law for it.
    std::optional<PowerLaw> speed_law() const;
    std::optional<Interval> speed_range() const;
    std::optional<Monomial> life() const;   ///< min
    std::optional<Monomial> torque() const; ///< N·m, the mean over a revolution
    /// N: a drill's thrust, or a mill's mean cutting force.
    std::optional<Monomial> force() const;
    /// N on one tooth of a mill at its thickest chip, which a helix would spread.
    std::optional<Monomial> tooth_force() const;
    /// N: the greater of a mill's mean force and the force on one tooth.
    std::optional<Monomial> peak_force() const;
    std::optional<Monomial> deflection() const; ///< mm at a mill's tip under that force

    std::optional<double> greatest_chip() const;
    std::optional<double> least_chip() const;

    /// Whether the tool and the cut are within the laws' ranges. A lighter cut counts as within.
    bool fits_laws() const;

    /// N. Euler's load for a column with one free end: π² E I / (4 · stickout²).
    double buckling_load() const;
    /// For each N at a mill's tip: N/mm² at the holder, and mm at the tip. It bends like a round
    /// bar of 0.8 d.
    double bending_stress() const;
    double deflection_per_newton() const;
};

} // namespace feedwright::optimizer
