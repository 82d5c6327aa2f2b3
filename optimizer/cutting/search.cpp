#include "optimizer/cutting/search.hpp"

#include <boost/math/tools/minima.hpp>

#include <cmath>

namespace feedwright::optimizer {

std::vector<double> spaced_in_logarithm(Interval range, int steps) {
    std::vector<double> values(steps + 1);
    for (int i = 0; i <= steps; ++i) {
        values[i] = range.low * std::pow(range.high / range.low, 1.0 * i / steps);
    }
    return values;
}

CurvePoints sampled(Interval range, const std::function<double(double)>& function) {
    CurvePoints points;
    for (const double x : spaced_in_logarithm(range)) {
        points.emplace_back(x, function(x));
    }
    return points;
}

double least_within(Interval range, const std::function<double(double)>& function) {
    const double inside = std::exp(
        boost::math::tools::brent_find_minima([&](double x) { return function(std::exp(x)); },
                                              std::log(range.low), std::log(range.high), 26)
            .first);
    // The search stops just short of an end.
    return function(range.high) <= function(inside)  ? range.high
           : function(range.low) <= function(inside) ? range.low
                                                     : inside;
}

double zero_within(Interval range, const std::function<double(double)>& rising) {
    while (range.high > range.low * (1 + 1e-10)) {
        const double middle = std::sqrt(range.low * range.high);
        (rising(middle) > 0 ? range.high : range.low) = middle;
    }
    return range.low;
}

} // namespace feedwright::optimizer
