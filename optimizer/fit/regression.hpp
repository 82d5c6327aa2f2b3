#pragma once

#include "core/diagnostic.hpp"
#include "optimizer/cutting/laws.hpp"
#include "optimizer/fit/columns.hpp"

#include <span>

// Fits a power law to the runs of a test. Every value is in the unit of its Column.
namespace feedwright::optimizer {

/// Values this close, as a ratio, are one setting.
inline constexpr double same_setting = 1.02;

Interval range_of(std::span<const double> values);
inline bool varies(const Interval& range) {
    return range.high > range.low * same_setting;
}

/// A test is trusted from 0.99 times its lowest value to 1.01 times its highest.
inline Interval trusted_around(Interval tested) {
    return {0.99 * tested.low, 1.01 * tested.high};
}

/// The speeds to test next, where an optimum lies outside the trusted ones: the nearer tested
/// speed, and one a fifth beyond it.
std::optional<Interval> next_speeds(Interval trusted, double optimum);

struct Factor {
    Column column = Column::speed;
    std::vector<double> values; ///< one for each run, above zero

    bool changes() const { return !values.empty() && varies(range_of(values)); }
};

struct FittedFactor : Factor {
    Interval range;
    double middle = 0;                ///< the geometric mean
    std::optional<double> exponent;   ///< empty if the factor never changes
    std::optional<Interval> interval; ///< 95 %; empty for an exact fit
};

/// The scatter about the law, against that of repeated runs.
struct LackOfFit {
    double f = 0;
    std::size_t degrees = 0;
    std::size_t pure_degrees = 0;
    double p = 0;
};

/// C times each factor to its exponent, by least squares in the logarithms.
struct PowerFit {
    double c = 0;
    std::optional<Interval> c_interval;
    std::vector<FittedFactor> factors;
    double r2 = 0;
    std::optional<double> scatter; ///< the standard deviation of the logarithm
    std::optional<LackOfFit> lack_of_fit;
    std::vector<double> measured;
    std::vector<double> fitted;

    const FittedFactor* find(Column column) const;
    /// 0 for a factor that was not fitted.
    double exponent(Column column) const;
    /// With one factor at this value, and the others at their middles.
    double along(Column column, double value) const;
};

/// `spare_runs` are needed beyond one for each constant. Throws Error, at `file`, for too few runs
/// and for factors that move together.
PowerFit fit_power_law(std::span<const Factor> factors, std::vector<double> measured,
                       const std::string& file, std::size_t spare_runs);

/// The chance of so large an F, if the smaller model is right.
double f_test(double f, std::size_t degrees, std::size_t error_degrees);

} // namespace feedwright::optimizer
