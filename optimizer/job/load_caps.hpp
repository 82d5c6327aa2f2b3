#pragma once

#include "core/quantity.hpp"
#include "optimizer/solve/cut.hpp"

#include <array>

// The caps that a job can put on a load, in a [[tool]] or an [[operation]] table. A row is all that
// a cap needs. The job's reader takes its key, the solver keeps every worst case under it, the
// proof and the check of slowdowns hold the result against it, and the reports give its reason.
namespace feedwright::optimizer {

struct LoadCap {
    std::string_view key;
    std::optional<Dimension> dimension; ///< empty for a bare number, whose key names the unit
    Reason reason; ///< with `load_limit`, a report names it before what set the speed
    /// The load as a power law of S and feed, in the dimension's base unit, if a law gives it.
    std::optional<Monomial> (*load)(const Cut&) = nullptr;
    bool needs_stock = false; ///< it holds only for the feeds of a mill in a simulated stock
};
inline constexpr bool only_in_stock = true;

inline constexpr std::array load_caps{
    LoadCap{"max_force", Dimension::force, load_limit("job-force", "the job caps the force"),
            [](const Cut& cut) { return cut.force(); }},
    LoadCap{"max_deflection", Dimension::length,
            Reason{"job-deflection", "the job caps the deflection"},
            [](const Cut& cut) { return cut.deflection(); }, only_in_stock},
};

} // namespace feedwright::optimizer
