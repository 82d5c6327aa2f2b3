#pragma once

#include "optimizer/cutting/laws.hpp"

#include <functional>
#include <optional>
#include <vector>

// The linear algebra of every fit, in bare numbers. Eigen is slow to compile, so only
// least_squares.cpp includes it. A residual is the difference between a model and a measurement.
namespace feedwright::optimizer {

using Numbers = std::vector<double>;
using NumberRows = std::vector<Numbers>;

double geometric_mean(const Numbers& values);
double column_mean(const NumberRows& rows, std::size_t column);

/// The coefficients of `terms` that come closest to `values`, with a column for each of its
/// columns.
NumberRows fit_linear(const NumberRows& terms, const NumberRows& values);

/// The same for one column, such that each row of `constraints` times the coefficients is at least
/// zero. There may be only a few constraints. Empty if the terms do not fix every coefficient.
std::optional<Numbers> fit_constrained(const NumberRows& terms, const Numbers& values,
                                       const NumberRows& constraints);

/// The linear regression of ln y on the logarithms of some factors.
struct LogRegression {
    /// The factors that move together, by index. If there are any, the rest is not filled in.
    std::vector<std::size_t> tied;
    double constant = 0;
    Numbers slopes;
    /// The variances of both, where the residuals have a variance of 1.
    double constant_variance = 0;
    Numbers slope_variances;
    NumberRows settings; ///< for each run, the logarithms of the factors less their means
    Numbers residuals;
    double residual_squares = 0;
    double total_squares = 0;
};

/// Each row of `factors` holds one factor's value in every run.
LogRegression regress_logarithms(const NumberRows& factors, const Numbers& y);

/// y = ln Σ exp(a + b·t + c·s), fitted to rows of (1, t, s, y).
struct ExponentialSum {
    Numbers coefficients; ///< a, b and c of the first term, then of the next
    double residual_squares = 0;
};

/// Every b is kept above zero. So is every c, or else at zero.
ExponentialSum fit_exponential_sum(const NumberRows& samples, const Numbers& start, bool fits_c);

/// A model whose slopes must be probed, and whose unknowns are pulled towards zero. The pull
/// settles what the measurements leave open: the cost is Σ (weight · residual)² + Σ unknown².
struct RidgeProblem {
    std::function<Numbers(const Numbers& unknowns)> residuals;
    Numbers weights;              ///< a measurement with a weight of 0 takes no part
    std::vector<Interval> bounds; ///< one for each unknown
    double probe_step = 0;
};

Numbers fit_ridge(const RidgeProblem& problem);

struct RidgeUncertainty {
    NumberRows covariance;
    Numbers sensitivities; ///< how fast each unknown changes the weighted residuals
};

RidgeUncertainty uncertainty_at(const RidgeProblem& problem, const Numbers& unknowns);

} // namespace feedwright::optimizer
