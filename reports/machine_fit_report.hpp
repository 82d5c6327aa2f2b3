#pragma once

#include "optimizer/fit/machine_fit.hpp"

namespace feedwright {

std::string machine_fit_text(const MeasuredTimes& times, const MachineFit& fit);
std::string machine_fit_json(const MeasuredTimes& times, const MachineFit& fit);

/// A machine file that is `base` with the fitted figures. `base` is a built-in name, or a path
/// relative to the new file.
std::string fitted_profile(const MachineFit& fit, const std::string& base);

} // namespace feedwright
