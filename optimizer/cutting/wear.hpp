#pragma once

#include "core/units.hpp"
#include "optimizer/cutting/laws.hpp"

#include <optional>
#include <vector>

// Flank wear as a law in speed and time, and what a worn edge costs.
namespace feedwright::optimizer {

/// A tool that is reground: each mm of flank wear uses up price ÷ reserve.
struct Regrinding {
    double price = 0;
    Length reserve; ///< that can be ground away in all

    double cost_per_mm() const { return price / reserve.mm(); }
};

/// What the user says about costs, for a fit or for advice.
struct GivenCosts {
    std::optional<double> hourly_rate;
    std::optional<double> edge_cost;
    std::optional<double> change_minutes; ///< machine time lost to a worn edge
    std::optional<double> tool_price;     ///< of a tool that is reground
    std::optional<Length> reserve;

    std::optional<Regrinding> regrinding() const {
        return tool_price && reserve ? std::optional{Regrinding{*tool_price, *reserve}}
                                     : std::nullopt;
    }
};

/// What an edge costs, in any one unit.
struct EdgeCost {
    double fixed = 0;
    double per_mm = 0; ///< of flank wear
};

struct WearPoint {
    double m_per_min = 0;
    double minutes = 0;
    double wear_mm = 0;
};

/// Flank wear VB = Σ C · Tᵇ · vᶜ in mm, with v in m/min, after Oproescu and Cautes. Every b is
/// positive.
struct WearLaw {
    std::vector<PowerLaw> terms;
    double limit_mm = 0.3; ///< the most that an edge may wear
    std::optional<Regrinding> regrinding;
    std::optional<double> regrind_cost;

    double wear_at(double speed, double minutes) const;
    /// The minutes until the edge has worn this far.
    double life_at(double speed, double wear) const;
    /// The end of life, within the limit, at which a minute of cutting costs the least.
    WearPoint best_at(double speed, EdgeCost cost) const;
    /// The least of (1 + edge's cost ÷ T) ÷ v, with costs in minutes of machine time.
    WearPoint best_within(Interval speeds, EdgeCost minutes) const;
    /// The highest speed at which the edge lasts this long.
    WearPoint lasting(double minutes, Interval speeds) const;
    /// Taylor's line v = C · Tᵐ that touches the curve of equal wear at this point.
    PowerLaw taylor_line(WearPoint point) const;
};

} // namespace feedwright::optimizer
