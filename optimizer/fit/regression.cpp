#include "optimizer/fit/regression.hpp"

#include "core/text.hpp"
#include "optimizer/fit/least_squares.hpp"

#include <boost/math/distributions/fisher_f.hpp>
#include <boost/math/distributions/students_t.hpp>
#include <fmt/core.h>

#include <algorithm>
#include <map>

namespace feedwright::optimizer {
namespace {

std::string names_with_and(std::vector<std::string> names) {
    const std::string last = names.back();
    names.pop_back();
    return names.empty() ? last : joined(names, ", ") + " and " + last;
}

std::optional<LackOfFit> find_lack_of_fit(const LogRegression& line) {
    std::map<std::vector<long>, std::pair<double, double>> repeats; // count and sum of residuals
    for (std::size_t run = 0; run < line.settings.size(); ++run) {
        std::vector<long> setting(line.slopes.size());
        std::ranges::transform(line.settings[run], setting.begin(),
                               [](double x) { return std::lround(1e4 * x); });
        auto& [count, sum] = repeats[setting];
        count += 1;
        sum += line.residuals[run];
    }
    double lack = 0;
    for (const auto& [setting, runs] : repeats) {
        lack += runs.second * runs.second / runs.first;
    }
    const double pure = line.residual_squares - lack;
    const std::size_t constants = line.slopes.size() + 1;
    const std::size_t pure_degrees = line.settings.size() - repeats.size();
    if (repeats.size() <= constants || pure < 1e-14 || pure_degrees == 0) {
        return std::nullopt;
    }
    const std::size_t degrees = repeats.size() - constants;
    const double f =
        lack / static_cast<double>(degrees) / (pure / static_cast<double>(pure_degrees));
    return LackOfFit{f, degrees, pure_degrees, f_test(f, degrees, pure_degrees)};
}

} // namespace

Interval range_of(std::span<const double> values) {
    const auto [low, high] = std::ranges::minmax(values);
    return {low, high};
}

double f_test(double f, std::size_t degrees, std::size_t error_degrees) {
    const boost::math::fisher_f chance{static_cast<double>(degrees),
                                       static_cast<double>(error_degrees)};
    return cdf(complement(chance, std::clamp(f, 0.0, 1e300)));
}

const FittedFactor* PowerFit::find(Column column) const {
    const auto found = std::ranges::find(factors, column, &FittedFactor::column);
    return found != factors.end() ? &*found : nullptr;
}

double PowerFit::exponent(Column column) const {
    return find(column) != nullptr ? find(column)->exponent.value_or(0) : 0;
}

double PowerFit::along(Column column, double value) const {
    double result = c;
    for (const FittedFactor& factor : factors) {
        result *=
            std::pow(factor.column == column ? value : factor.middle, factor.exponent.value_or(0));
    }
    return result;
}

PowerFit fit_power_law(std::span<const Factor> factors, std::vector<double> measured,
                       const std::string& file, std::size_t spare_runs) {
    const std::size_t runs = measured.size();
    PowerFit fit{.measured = std::move(measured)};
    NumberRows varied;
    std::vector<std::string> names;
    for (const Factor& factor : runs > 0 ? factors : std::span<const Factor>{}) {
        if (factor.changes()) {
            varied.push_back(factor.values);
            names.emplace_back(name_of(factor.column));
        }
        fit.factors.push_back({factor, range_of(factor.values), geometric_mean(factor.values)});
    }
    if (varied.empty()) {
        std::ranges::transform(factors, std::back_inserter(names), [](const Factor& factor) {
            return std::string{name_of(factor.column)};
        });
        throw Error{{file},
                    fmt::format("too few runs: {} with a result, and no change in {}", runs,
                                joined(names, " or ")),
                    "add runs at other values; `feedwright experiment` plans them"};
    }
    if (runs < varied.size() + 1 + spare_runs) {
        throw Error{{file},
                    fmt::format("too few runs: a law in {} needs at least {}, and there are {}",
                                names_with_and(names), varied.size() + 1 + spare_runs, runs),
                    "add runs, or change fewer factors; `feedwright experiment` plans them"};
    }
    const LogRegression line = regress_logarithms(varied, fit.measured);
    if (!line.tied.empty()) {
        std::vector<std::string> tied(line.tied.size());
        std::ranges::transform(line.tied, tied.begin(), [&](std::size_t i) { return names[i]; });
        throw Error{
            {file},
            names_with_and(tied) + " move together, so their effects cannot be told apart",
            "add runs that change one and not the other; `feedwright experiment` plans them"};
    }
    fit.c = std::exp(line.constant);
    if (!std::isnormal(fit.c)) {
        throw Error{{file}, "the runs give no sensible law", "check the numbers and their units"};
    }
    fit.r2 = line.total_squares > 0 ? 1 - line.residual_squares / line.total_squares : 1;
    fit.lack_of_fit = find_lack_of_fit(line);
    for (std::size_t run = 0; run < runs; ++run) {
        fit.fitted.push_back(fit.measured[run] / std::exp(line.residuals[run]));
    }
    double reach = 0; // of an interval, for each unit of standard error at a scatter of 1
    if (const auto degrees = static_cast<double>(runs - varied.size() - 1); degrees > 0) {
        fit.scatter = std::sqrt(line.residual_squares / degrees);
        reach = *fit.scatter * quantile(boost::math::students_t{degrees}, 0.975);
        const double ratio = std::exp(reach * std::sqrt(line.constant_variance));
        fit.c_interval = {fit.c / ratio, fit.c * ratio};
    }
    std::size_t next = 0;
    for (FittedFactor& factor : fit.factors) {
        if (factor.changes()) {
            const double half = reach * std::sqrt(line.slope_variances[next]);
            factor.exponent = line.slopes[next++];
            if (fit.scatter) {
                factor.interval = {*factor.exponent - half, *factor.exponent + half};
            }
        }
    }
    return fit;
}

std::optional<Interval> next_speeds(Interval trusted, double optimum) {
    const Interval tested{trusted.low / 0.99, trusted.high / 1.01};
    if (optimum < trusted.low) {
        return Interval{0.8 * tested.low, tested.low};
    }
    return optimum > trusted.high ? std::optional{Interval{tested.high, 1.2 * tested.high}}
                                  : std::nullopt;
}

} // namespace feedwright::optimizer
