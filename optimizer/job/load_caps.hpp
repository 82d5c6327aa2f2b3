#pragma once

#include "core/quantity.hpp"
#include "optimizer/solve/cut.hpp"

#include <array>

// The caps that a job can put on a load, in a [[tool]] or an [[operation]] table. A row is all that
// a cap needs. The job's reader takes its key, the solver keeps every worst case under it, the
// proof and the check of slowdowns hold the result against it, and the reports give its reason.
namespace feedwright {

struct LoadCap {
    std::string_view key;
    std::optional<Dimension> dimension; ///< empty for a bare number, whose key names the unit
    Reason reason;
    /// The load as a power law of S and feed, in the dimension's base unit. Empty if no law gives
    /// it.
    std::optional<Monomial> (*load)(const Cut&) = nullptr;
    bool needs_stock = false; ///< it holds only for the feeds of a mill in a simulated stock
};

inline constexpr std::array load_caps{
    LoadCap{"max_force", Dimension::force, load_limit("job-force", "the job caps the force"),
            [](const Cut& cut) { return cut.force(); }},
    LoadCap{.key = "max_deflection",
            .dimension = Dimension::length,
            .reason = {"job-deflection", "the job caps the deflection"},
            .load =
                [](const Cut& cut) {
                    const auto peak = cut.peak_force();
                    return peak ? std::optional{*peak * cut.deflection_per_newton()} : std::nullopt;
                },
            .needs_stock = true},
};

} // namespace feedwright
