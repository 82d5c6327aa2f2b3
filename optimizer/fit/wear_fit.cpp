// The fit is to ln VB. A term is exp(a + b·t + c·s), with t and s the centred logarithms of time
// and speed.
#include "optimizer/fit/law_fits.hpp"
#include "optimizer/fit/least_squares.hpp"
#include "optimizer/job/job.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <set>

namespace feedwright::optimizer {
namespace {

constexpr int most_wear_terms = 3;
/// Starting points are tried on at most this many measurements.
constexpr std::size_t trial_points = 300;
/// A further term must be this unlikely to be chance.
constexpr double term_chance = 0.001;
constexpr std::size_t most_speeds_shown = 8;
/// A best point is looked for up to this many times the wear and the speeds that were measured.
constexpr double beyond_the_data = 2;

/// The columns of a sample, after the constant 1.
constexpr std::size_t log_time = 1;
constexpr std::size_t log_speed = 2;
constexpr std::size_t log_wear = 3;

/// Tries a new term from several starts: steep for the end of life, or flat for the run-in.
ExponentialSum with_one_more_term(const NumberRows& samples, const Numbers& terms,
                                  bool has_speeds) {
    NumberRows few;
    for (std::size_t i = 0; i < samples.size(); i += samples.size() / trial_points + 1) {
        few.push_back(samples[i]);
    }
    std::vector<ExponentialSum> trials;
    for (const double b : {0.1, 1.0, 2.5, 5.0}) {
        for (const double c : {1.0, 6.0}) {
            // The new term starts at 1/e of the wear, where its share is largest.
            const auto excess = [&](const Numbers& one) {
                return one[log_time] * b + one[log_speed] * c - one[log_wear];
            };
            Numbers start = terms;
            start.insert(start.end(), {-excess(std::ranges::max(few, {}, excess)) - 1, b, c});
            trials.push_back(fit_exponential_sum(few, start, has_speeds));
        }
    }
    return fit_exponential_sum(
        samples, std::ranges::min(trials, {}, &ExponentialSum::residual_squares).coefficients,
        has_speeds);
}

/// Adds terms to the first, up to the count that is `wanted`, or else while they are needed.
ExponentialSum with_further_terms(ExponentialSum best, const NumberRows& samples, bool has_speeds,
                                  std::optional<int> wanted, const std::string& file) {
    const std::size_t each = has_speeds ? 3 : 2; // unknowns of a term
    const auto most = static_cast<std::size_t>(wanted.value_or(most_wear_terms));
    for (std::size_t count = 2; count <= most; ++count) {
        const bool has_too_few = samples.size() <= count * each;
        if (has_too_few && wanted) {
            throw Error{{file},
                        fmt::format("too few runs: {} terms in time and speed need at least {} "
                                    "measurements, and there are {}",
                                    most, most * each + 1, samples.size()),
                        "measure more often, or ask for fewer --terms"};
        }
        // Rounded figures are this far off by themselves.
        if (has_too_few ||
            (!wanted && best.residual_squares < 1e-6 * static_cast<double>(samples.size()))) {
            break;
        }
        const ExponentialSum more = with_one_more_term(samples, best.coefficients, has_speeds);
        const std::size_t spare = samples.size() - count * each;
        const double f = (best.residual_squares / std::max(more.residual_squares, 1e-30) - 1) *
                         static_cast<double>(spare) / static_cast<double>(each);
        if (!wanted && (!std::isfinite(f) || f_test(f, each, spare) >= term_chance)) {
            break;
        }
        best = more;
    }
    return best;
}

WearFit read_wear_points(const DataTable& table, Diagnostics& diagnostics) {
    table.require({Column::speed, Column::time, Column::wear});
    WearFit fit;
    std::vector<std::size_t> rows = rows_with(table, Column::wear, diagnostics);
    // A new edge says nothing about a power law.
    std::erase_if(rows, [&](std::size_t row) {
        return table.number(row, Column::time) == 0 || table.number(row, Column::wear) == 0;
    });
    for (const std::size_t row : rows) {
        fit.points.push_back({table.positive(row, Column::speed), table.positive(row, Column::time),
                              table.positive(row, Column::wear)});
        fit.longest_minutes = std::max(fit.longest_minutes, fit.points.back().minutes);
        fit.most_wear = std::max(fit.most_wear, Length::from_mm(fit.points.back().wear_mm));
    }
    fit.settings = factors_at(table, std::span{life_factors}.subspan(1), rows);
    for (const Factor& setting : fit.settings) {
        if (setting.changes()) {
            throw Error{{table.file()},
                        fmt::format("the {} changes, but a law of wear is in speed and time alone",
                                    name_of(setting.column)),
                        fmt::format("pick one with --only {}={}, or use `fit taylor`",
                                    name_of(setting.column),
                                    table.text(rows.front(), setting.column))};
        }
    }
    return fit;
}

/// Fills in the law, and how well it fits. A single power law is the start.
void fit_wear_law(WearFit& fit, std::optional<int> terms, const std::string& file) {
    std::array<Factor, 2> factors{{{Column::time}, {Column::speed}}};
    std::vector<double> wear;
    for (const WearPoint& point : fit.points) {
        factors[0].values.push_back(point.minutes);
        factors[1].values.push_back(point.m_per_min);
        wear.push_back(point.wear_mm);
    }
    const PowerFit line = fit_power_law(factors, wear, file, 1);
    fit.speeds_m_per_min = line.factors[1].range;
    const bool has_speeds = fit.has_speeds();
    if (line.exponent(Column::time) <= 0 || (has_speeds && line.exponent(Column::speed) <= 0)) {
        throw Error{{file},
                    "the wear does not grow with both time and speed",
                    "measure each edge several times, and leave out speeds with a built-up edge"};
    }
    const double time = line.factors[0].middle;
    const double speed = line.factors[1].middle;
    NumberRows samples;
    for (const WearPoint& point : fit.points) {
        samples.push_back({1, std::log(point.minutes / time),
                           has_speeds ? std::log(point.m_per_min / speed) : 0,
                           std::log(point.wear_mm)});
    }
    const double mean = column_mean(samples, log_wear);
    const Numbers start{mean, line.exponent(Column::time), line.exponent(Column::speed)};
    const auto [abc, residual_squares] = with_further_terms(
        fit_exponential_sum(samples, start, has_speeds), samples, has_speeds, terms, file);
    for (std::size_t i = 0; i < abc.size(); i += 3) {
        const double b = abc[i + 1];
        const double c = abc[i + 2];
        fit.law.terms.push_back({.c = std::exp(abc[i] - b * std::log(time) - c * std::log(speed)),
                                 .life = b,
                                 .speed = c});
    }
    std::ranges::sort(fit.law.terms, {}, &PowerLaw::life);
    double total_squares = 0;
    for (const Numbers& sample : samples) {
        total_squares += std::pow(sample[log_wear] - mean, 2);
    }
    fit.r2 = 1 - residual_squares / total_squares;
    const std::size_t unknowns = (has_speeds ? 3 : 2) * fit.law.terms.size();
    fit.scatter = std::sqrt(residual_squares / static_cast<double>(samples.size() - unknowns));
}

/// The user's speeds, or else those of the test, thinned out.
std::vector<double> speeds_to_show(const WearFit& fit, const std::vector<double>& given) {
    if (!given.empty() && fit.has_speeds()) {
        return given;
    }
    std::set<double> tested;
    for (const WearPoint& point : fit.points) {
        tested.insert(point.m_per_min);
    }
    const auto [low, high] = fit.speeds_m_per_min;
    return tested.size() > most_speeds_shown ? std::vector{low, std::sqrt(low * high), high}
                                             : std::vector(tested.begin(), tested.end());
}

EdgeChange edge_change_at(const WearPoint& point, const WearFit& fit) {
    return {Speed::from_m_per_min(point.m_per_min), Duration::from_minutes(point.minutes),
            Length::from_mm(point.wear_mm),
            fit.speeds_m_per_min.contains(point.m_per_min) &&
                point.minutes <= fit.longest_minutes && point.wear_mm <= fit.most_wear.mm() * 1.001,
            point.wear_mm > 0.999 * fit.law.limit_mm};
}

/// The speed, life and wear of the least cost, even if they lie beyond the measurements.
WearFit::LeastCost least_cost_of(const WearFit& fit, const GivenCosts& costs,
                                 Diagnostics& diagnostics) {
    const double per_minute = costs.hourly_rate.value_or(default_rate) / 60;
    const EdgeCost minutes{costs.edge_cost.value_or(0) / per_minute +
                               costs.change_minutes.value_or(0),
                           costs.regrinding() ? costs.regrinding()->cost_per_mm() / per_minute : 0};
    const Interval tested = fit.speeds_m_per_min;
    const Interval searched{tested.low / beyond_the_data, tested.high * beyond_the_data};
    const WearPoint best = fit.law.best_within(searched, minutes);
    if (best.m_per_min < searched.low * 1.001 || best.m_per_min > searched.high * 0.999) {
        add_warning(diagnostics, "",
                    "the law has no economic optimum near the speeds that were tested",
                    "check the costs, or test other speeds");
    }
    const auto cost_per_km = [&](double speed) {
        const WearPoint end = fit.law.best_at(speed, minutes);
        return 1000 * per_minute *
               (1 + (minutes.fixed + minutes.per_mm * end.wear_mm) / end.minutes) / speed;
    };
    return {60 * per_minute, edge_change_at(best, fit), cost_per_km(best.m_per_min),
            sampled(tested, cost_per_km)};
}

} // namespace

WearFit fit_wear(const FitInput& input, Diagnostics& diagnostics) {
    const FitOptions& options = input.options;
    WearFit fit = read_wear_points(input.table, diagnostics);
    fit_wear_law(fit, options.terms, input.table.file());
    fit.law.limit_mm = options.wear_limit.value_or(beyond_the_data * fit.most_wear).mm();
    for (const double speed : speeds_to_show(fit, options.speeds_m_per_min)) {
        fit.least_wear.push_back(edge_change_at(fit.law.best_at(speed, {.per_mm = 1}), fit));
    }
    if (!fit.has_speeds()) {
        add_warning(diagnostics, input.table.file(),
                    "there is one speed only, so the speed exponents are unknown",
                    "measure wear at another speed too");
        return fit;
    }
    if (const auto limit = options.wear_limit) {
        const PowerLaw& first = fit.law.terms.front();
        fit.first_term_line = {*limit,
                               PowerLaw{.c = std::pow(limit->mm() / first.c, 1 / first.speed),
                                        .life = -first.life / first.speed}};
    }
    if (const GivenCosts& costs = options.costs;
        costs.regrinding() || costs.edge_cost || costs.change_minutes) {
        fit.least_cost = least_cost_of(fit, costs, diagnostics);
    }
    return fit;
}

} // namespace feedwright::optimizer
