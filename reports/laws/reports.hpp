#pragma once

#include "optimizer/advise/advice.hpp"
#include "optimizer/fit/experiment.hpp"
#include "optimizer/fit/law_fits.hpp"
#include "optimizer/fit/machine_fit.hpp"
#include "reports/format/plot.hpp"

// The results of `fit`, `advise` and `experiment`, as text, JSON, CSV and plots.
namespace feedwright::reports {

struct LawReport {
    std::string text;
    std::string json;
    std::vector<Plot> plots;
};

LawReport report_of(const optimizer::FittedLaw& law, const optimizer::DataName& data);
std::vector<Plot> plots_of(const optimizer::FittedLaw& law);

/// The text and the plots are in the advice's units, and the JSON is always metric.
LawReport report_of(const optimizer::CutAdvice& advice);
LawReport report_of(const optimizer::PocketAdvice& pocket);

LawReport report_of(const optimizer::MachineFit& fit);
/// A machine file that holds the fitted figures, and is based on the profile named `base`.
std::string fitted_profile(const optimizer::MachineFit& fit, const std::string& base);

/// A table to fill in, which the fits read as it stands.
std::string experiment_csv(const optimizer::Experiment& experiment);
std::string experiment_json(const optimizer::Experiment& experiment);

} // namespace feedwright::reports
