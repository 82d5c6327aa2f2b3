#pragma once

#include "optimizer/cutting/laws.hpp"

#include <functional>
#include <vector>

// Searches and samples a function of one positive variable, in the logarithm of that variable.
namespace feedwright::optimizer {

using CurvePoints = std::vector<std::pair<double, double>>;

/// Both ends, and the values between at equal ratios. The default makes a smooth curve.
std::vector<double> spaced_in_logarithm(Interval range, int steps = 80);
CurvePoints sampled(Interval range, const std::function<double(double)>& function);

/// Where a function with one valley is least.
double least_within(Interval range, const std::function<double(double)>& function);

/// Where a function that rises passes zero, or the nearer end if it does not.
double zero_within(Interval range, const std::function<double(double)>& rising);

} // namespace feedwright::optimizer
