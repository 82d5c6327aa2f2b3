#pragma once

#include "optimizer/advise/pocket.hpp"
#include "reports/laws/report.hpp"
#include "reports/laws/shown_units.hpp"

namespace feedwright {

/// What the advice is to be compared with.
struct Practice {
    std::optional<double> speed;       ///< m/min, at the advised feed
    std::optional<double> cost_before; ///< of a piece, before some other change
};

/// `assumed` lists the defaults that were used. The text and the plots are in `units`, and the JSON
/// is always metric.
Report advice_report(const Advice& advice, const Practice& practice,
                     const std::vector<std::string>& assumed, ShownUnits units);

/// The plans are in order of diameter, then of stepover.
Report pocket_report(const Pocket& pocket, std::span<const PocketPlan> plans,
                     const std::vector<std::string>& assumed, ShownUnits units);

/// Cost and productivity against speed and tool life, and the feasible region.
std::vector<Plot> advice_plots(const Advice& advice, ShownUnits units);

} // namespace feedwright
