#include "optimizer/fit/least_squares.hpp"

#include <Eigen/Cholesky>
#include <Eigen/Eigenvalues>
#include <Eigen/LU>

#include <algorithm>
#include <limits>

namespace feedwright::optimizer {
namespace {

using Eigen::Index;
using Eigen::MatrixXd;
using Eigen::VectorXd;

/// The least eigenvalue of the factors' correlations at which they can be told apart. For two, that
/// is a correlation of 0.995, which makes their intervals ten times as wide.
constexpr double least_independence = 0.005;

VectorXd vector_of(const Numbers& values) {
    return VectorXd::Map(values.data(), std::ssize(values));
}

Numbers numbers_of(const VectorXd& values) {
    return {values.begin(), values.end()};
}

MatrixXd matrix_of(const NumberRows& rows) {
    MatrixXd matrix(rows.size(), rows.front().size());
    for (Index i = 0; i < matrix.rows(); ++i) {
        matrix.row(i) = vector_of(rows[i]);
    }
    return matrix;
}

NumberRows number_rows_of(const MatrixXd& matrix) {
    NumberRows rows(matrix.rows());
    for (Index i = 0; i < matrix.rows(); ++i) {
        rows[i] = numbers_of(matrix.row(i));
    }
    return rows;
}

VectorXd logarithms(const Numbers& values) {
    return vector_of(values).array().log();
}

/// The residuals and the cost at one value of the unknowns.
struct Evaluation {
    VectorXd unknowns;
    VectorXd residuals;
    double cost = 0;
};

/// JᵀJ and Jᵀr, with J the Jacobian and r the residuals.
struct NormalEquations {
    MatrixXd curvature;
    VectorXd gradient;
};

struct DampingSchedule {
    double first = 0;
    double after_success = 0; ///< factors on the damping
    double after_failure = 0;
    double greatest = 0;
    int most_trials = std::numeric_limits<int>::max();
    int most_successes = std::numeric_limits<int>::max();
    double least_gain = 0; ///< a success that saves a smaller share of the cost ends the search
};

/// Levenberg and Marquardt's method, within bounds. The model gives the cost, its normal equations,
/// and the step that follows from them at some damping.
template <typename Model>
Evaluation minimize_squares(const Model& model, const VectorXd& start,
                            const std::vector<Interval>& bounds) {
    const auto evaluate = [&](VectorXd unknowns) {
        for (Index i = 0; i < unknowns.size(); ++i) {
            unknowns[i] = std::clamp(unknowns[i], bounds[i].low, bounds[i].high);
        }
        return model.evaluate(unknowns);
    };
    constexpr DampingSchedule schedule = Model::schedule;
    Evaluation best = evaluate(start);
    std::optional<NormalEquations> equations;
    double damping = schedule.first;
    for (int trials = 0, successes = 0;
         trials < schedule.most_trials && successes < schedule.most_successes &&
         damping < schedule.greatest;
         ++trials) {
        if (!equations) {
            equations = model.linearize(best);
        }
        Evaluation trial = evaluate(best.unknowns + Model::step(*equations, damping));
        const double gain = 1 - trial.cost / best.cost;
        damping *= gain > 0 ? schedule.after_success : schedule.after_failure;
        if (gain > 0) {
            best = std::move(trial);
            equations.reset();
            ++successes;
            if (gain < schedule.least_gain) {
                break;
            }
        }
    }
    return best;
}

/// It is cheap to evaluate, and its unknowns differ in scale, so each is damped in proportion to
/// its own curvature.
struct ExponentialSumModel {
    static constexpr DampingSchedule schedule{.first = 1e-2,
                                              .after_success = 0.2,
                                              .after_failure = 5,
                                              .greatest = 1e8,
                                              .most_trials = 150,
                                              .least_gain = 1e-8};

    MatrixXd samples;

    Eigen::ArrayXXd terms_at(const VectorXd& unknowns) const {
        const MatrixXd coefficients = unknowns.reshaped(3, unknowns.size() / 3);
        return (samples.leftCols<3>() * coefficients).array().exp();
    }

    Evaluation evaluate(const VectorXd& unknowns) const {
        const VectorXd residuals =
            samples.col(3).array() - terms_at(unknowns).rowwise().sum().log();
        return {unknowns, residuals, residuals.squaredNorm()};
    }

    NormalEquations linearize(const Evaluation& at) const {
        const Eigen::ArrayXXd terms = terms_at(at.unknowns);
        const Eigen::ArrayXd sums = terms.rowwise().sum();
        MatrixXd jacobian(samples.rows(), at.unknowns.size());
        for (Index i = 0; i < jacobian.cols(); ++i) {
            jacobian.col(i) = terms.col(i / 3) / sums * samples.col(i % 3).array();
        }
        return {jacobian.transpose() * jacobian, jacobian.transpose() * at.residuals};
    }

    static VectorXd step(const NormalEquations& equations, double damping) {
        MatrixXd damped = equations.curvature;
        damped.diagonal().array() += damping * (damped.diagonal().array() + 1e-9);
        return damped.ldlt().solve(equations.gradient);
    }
};

/// (curvature + pull · I)⁻¹
MatrixXd inverse_with_pull(MatrixXd curvature, double pull) {
    curvature.diagonal().array() += pull;
    const Eigen::LDLT<MatrixXd> factors{curvature};
    for (Index i = 0; i < curvature.cols(); ++i) {
        curvature.col(i) = factors.solve(VectorXd{VectorXd::Unit(curvature.rows(), i)});
    }
    return curvature;
}

/// It is slow to evaluate, and its unknowns share one scale, so all are damped alike.
struct RidgeModel {
    static constexpr DampingSchedule schedule{.first = 1,
                                              .after_success = 1.0 / 8,
                                              .after_failure = 8,
                                              .greatest = 1e9,
                                              .most_successes = 40,
                                              .least_gain = 1e-5};

    const RidgeProblem& problem;
    VectorXd weights = vector_of(problem.weights);

    Evaluation evaluate(const VectorXd& unknowns) const {
        const VectorXd residuals = vector_of(problem.residuals(numbers_of(unknowns)));
        return {unknowns, residuals,
                residuals.cwiseProduct(weights).squaredNorm() + unknowns.squaredNorm()};
    }

    /// The slopes of the weighted residuals.
    MatrixXd jacobian_at(const Evaluation& at) const {
        MatrixXd jacobian(weights.size(), at.unknowns.size());
        for (Index i = 0; i < jacobian.cols(); ++i) {
            VectorXd probe = at.unknowns;
            probe[i] += problem.probe_step;
            jacobian.col(i) = (evaluate(probe).residuals - at.residuals).cwiseProduct(weights) /
                              problem.probe_step;
        }
        return jacobian;
    }

    NormalEquations linearize(const Evaluation& at) const {
        MatrixXd jacobian = jacobian_at(at);
        VectorXd gradient =
            jacobian.transpose().lazyProduct(at.residuals.cwiseProduct(weights)) + at.unknowns;
        for (Index i = 0; i < gradient.size(); ++i) {
            if (at.unknowns[i] <= problem.bounds[i].low && gradient[i] > 0) { // held at its bound
                jacobian.col(i).setZero();
                gradient[i] = 0;
            }
        }
        return {jacobian.transpose().lazyProduct(jacobian), gradient};
    }

    static VectorXd step(const NormalEquations& equations, double damping) {
        return -inverse_with_pull(equations.curvature, 1 + damping).lazyProduct(equations.gradient);
    }
};

/// `products` is XᵀX of the centred factors.
std::vector<std::size_t> tied_factors(const MatrixXd& products) {
    const VectorXd scale = products.diagonal().cwiseSqrt().cwiseInverse();
    const Eigen::SelfAdjointEigenSolver<MatrixXd> modes{scale.asDiagonal() * products *
                                                        scale.asDiagonal()};
    const auto is_weak = modes.eigenvalues().array() < least_independence;
    std::vector<std::size_t> tied;
    for (Index i = 0; i < products.rows(); ++i) {
        if ((is_weak && modes.eigenvectors().row(i).transpose().array().abs() > 0.1).any()) {
            tied.push_back(i);
        }
    }
    return tied;
}

} // namespace

double geometric_mean(const Numbers& values) {
    return std::exp(logarithms(values).mean());
}

double column_mean(const NumberRows& rows, std::size_t column) {
    return matrix_of(rows).col(static_cast<Index>(column)).mean();
}

NumberRows fit_linear(const NumberRows& terms, const NumberRows& values) {
    const MatrixXd x = matrix_of(terms);
    const MatrixXd y = matrix_of(values);
    const MatrixXd products = x.transpose() * x;
    return number_rows_of(products.fullPivLu().solve(x.transpose() * y));
}

std::optional<Numbers> fit_constrained(const NumberRows& terms, const Numbers& values,
                                       const NumberRows& constraints) {
    const MatrixXd x = matrix_of(terms);
    const VectorXd y = vector_of(values);
    const MatrixXd rules = matrix_of(constraints);
    const Index n = x.cols();
    if (Eigen::FullPivLU<MatrixXd>{x}.setThreshold(1e-9).rank() < n) {
        return std::nullopt;
    }
    // Lagrange's equations are solved for every choice of the constraints that bind. One that does
    // not bind has a multiplier of zero.
    VectorXd best = VectorXd::Zero(n);
    for (unsigned binding = 0; binding < 1U << rules.rows(); ++binding) {
        MatrixXd system = MatrixXd::Identity(n + rules.rows(), n + rules.rows());
        system.topLeftCorner(n, n) = x.transpose() * x;
        for (Index i = 0; i < rules.rows(); ++i) {
            if ((binding >> i & 1U) != 0) {
                system.block(n + i, 0, 1, n) = rules.row(i);
                system.block(0, n + i, n, 1) = rules.row(i).transpose();
                system(n + i, n + i) = 0;
            }
        }
        VectorXd known = VectorXd::Zero(system.rows());
        known.head(n) = x.transpose() * y;
        const VectorXd trial = system.fullPivLu().solve(known).head(n);
        if ((rules * trial).minCoeff() > -1e-9 * y.mean() &&
            (x * trial - y).squaredNorm() < (x * best - y).squaredNorm()) {
            best = trial;
        }
    }
    return numbers_of(best);
}

LogRegression regress_logarithms(const NumberRows& factors, const Numbers& y) {
    MatrixXd x(y.size(), factors.size());
    VectorXd means(factors.size());
    for (Index i = 0; i < x.cols(); ++i) {
        means[i] = std::log(geometric_mean(factors[i]));
        x.col(i) = logarithms(factors[i]).array() - means[i];
    }
    const double mean = logarithms(y).mean();
    const VectorXd centred = logarithms(y).array() - mean;
    // Centred, and with tied factors refused, the normal equations are well conditioned.
    const MatrixXd products = x.transpose() * x;
    if (std::vector<std::size_t> tied = tied_factors(products); !tied.empty()) {
        return {.tied = std::move(tied)};
    }
    const MatrixXd inverse = products.ldlt().solve(MatrixXd::Identity(x.cols(), x.cols()));
    const VectorXd slopes = inverse * (x.transpose() * centred);
    const VectorXd residuals = centred - x * slopes;
    return {.constant = mean - means.dot(slopes),
            .slopes = numbers_of(slopes),
            .constant_variance = 1 / static_cast<double>(y.size()) + means.dot(inverse * means),
            .slope_variances = numbers_of(inverse.diagonal()),
            .settings = number_rows_of(x),
            .residuals = numbers_of(residuals),
            .residual_squares = residuals.squaredNorm(),
            .total_squares = centred.squaredNorm()};
}

ExponentialSum fit_exponential_sum(const NumberRows& samples, const Numbers& start, bool fits_c) {
    constexpr Interval exponents{0.01, 30};
    constexpr double infinity = std::numeric_limits<double>::infinity();
    std::vector<Interval> bounds;
    while (bounds.size() < start.size()) {
        bounds.insert(bounds.end(),
                      {{-infinity, infinity}, exponents, fits_c ? exponents : Interval{}});
    }
    const Evaluation best =
        minimize_squares(ExponentialSumModel{matrix_of(samples)}, vector_of(start), bounds);
    return {numbers_of(best.unknowns), best.cost};
}

Numbers fit_ridge(const RidgeProblem& problem) {
    const VectorXd start = VectorXd::Zero(std::ssize(problem.bounds));
    return numbers_of(minimize_squares(RidgeModel{problem}, start, problem.bounds).unknowns);
}

RidgeUncertainty uncertainty_at(const RidgeProblem& problem, const Numbers& unknowns) {
    const RidgeModel model{problem};
    const Evaluation at = model.evaluate(vector_of(unknowns));
    const MatrixXd jacobian = model.jacobian_at(at);
    // Measurements that scatter more than their weights expect are worth that much less.
    const auto spare = static_cast<double>(std::max<Index>(1, jacobian.rows() - jacobian.cols()));
    const double scatter =
        std::max(1.0, at.residuals.cwiseProduct(model.weights).norm() / std::sqrt(spare));
    const MatrixXd scaled = jacobian / scatter;
    return {number_rows_of(inverse_with_pull(scaled.transpose().lazyProduct(scaled), 1)),
            numbers_of(jacobian.colwise().norm())};
}

} // namespace feedwright::optimizer
