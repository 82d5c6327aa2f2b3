// Fits power laws to a shop's own tests of tool life and of loads, and chooses among all the fits.
#include "optimizer/fit/law_fits.hpp"

#include "core/text.hpp"
#include "optimizer/job/job.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <numbers>

namespace feedwright::optimizer {
namespace {

/// Life ends at this flank wear, unless the user says otherwise.
constexpr Length usual_wear_limit = Length::from_mm(0.3);

double not_negative(const DataTable& table, std::size_t row, Column column) {
    const double value = table.number(row, column);
    if (value < 0) {
        table.fail(row, column, "is negative", "correct it, or remove the row");
    }
    return value;
}

/// Rows of one name and one setting are one curve. With `restarts`, an earlier time starts another.
std::vector<WearCurve> group_curves(const DataTable& table, std::optional<Column> name_column,
                                    bool restarts) {
    std::vector<WearCurve> curves;
    std::map<std::pair<std::string, std::vector<double>>, std::size_t> places;
    for (std::size_t row = 0; row < table.size(); ++row) {
        if (!table.find(row, Column::wear)) {
            continue;
        }
        const std::string name = name_column ? table.text(row, *name_column) : "";
        std::vector<double> setting;
        setting.reserve(life_factors.size());
        for (const Column column : life_factors) {
            setting.push_back(table.has(column) ? table.positive(row, column) : 0);
        }
        const double minutes = not_negative(table, row, Column::time);
        std::size_t& place = places.try_emplace({name, setting}, curves.size()).first->second;
        if (place == curves.size() || (restarts && minutes <= curves[place].points.back().first)) {
            place = curves.size();
            curves.push_back({row, name.empty() ? fmt::format("row {}", table.where(row).line)
                                                : "curve " + name});
        }
        curves[place].points.emplace_back(minutes, not_negative(table, row, Column::wear));
    }
    return curves;
}

/// The minutes at which the wear reaches the limit. It is never extrapolated.
std::optional<double> crossing(const WearCurve& curve, double limit) {
    const auto after = std::ranges::find_if(
        curve.points, [&](const auto& point) { return point.second >= limit; });
    if (after == curve.points.end() || after->first == 0 ||
        (after == curve.points.begin() && after->second > limit)) {
        return std::nullopt;
    }
    const auto before = after == curve.points.begin() ? std::pair{0.0, 0.0} : after[-1];
    return std::lerp(before.first, after->first,
                     (limit - before.second) / (after->second - before.second));
}

void note_left_out(const DataTable& table, std::size_t kept, std::string_view what,
                   Diagnostics& diagnostics) {
    if (kept == 0) {
        throw Error{{table.file()}, fmt::format("no row has a {}", what), "fill in the results"};
    }
    if (kept < table.size()) {
        diagnostics.push_back({Severity::note,
                               {table.file()},
                               fmt::format("{} of {} rows have no {}, and are left out",
                                           table.size() - kept, table.size(), what)});
    }
}

/// A drill's life, from the number of holes that it has made.
double minutes_of_holes(const DataTable& table, std::size_t row) {
    table.require({Column::feed, Column::diameter, Column::depth});
    const double rpm = 1000 * table.positive(row, Column::speed) /
                       (std::numbers::pi * table.positive(row, Column::diameter));
    return table.positive(row, Column::holes) * table.positive(row, Column::depth) /
           (rpm * table.positive(row, Column::feed));
}

std::vector<WearCurve> wear_curves(const DataTable& table) {
    table.require({Column::speed, Column::time, Column::wear});
    std::vector<WearCurve> curves;
    // A column named run may number the curves, or the measurements.
    const std::array<std::pair<std::optional<Column>, bool>, 4> ways{
        {{Column::curve, false}, {Column::run, false}, {{}, true}, {{}, false}}};
    for (const auto& [column, restarts] : ways) {
        if (column && !table.has(*column)) {
            continue;
        }
        curves = group_curves(table, column, restarts);
        const auto lone = std::ranges::count_if(
            curves, [](const WearCurve& one) { return one.points.size() == 1; });
        if (restarts ? lone == 0 : 2 * lone < std::ssize(curves)) {
            break;
        }
    }
    for (WearCurve& curve : curves) {
        std::ranges::sort(curve.points);
    }
    return curves;
}

struct Lives {
    std::vector<Factor> factors;
    std::vector<double> minutes;
};

/// From the columns life or holes, or else where each wear curve first crosses the limit. The
/// curves are kept in `fit`.
Lives read_lives(const DataTable& table, TaylorFit& fit, Diagnostics& diagnostics) {
    const double wear_limit = fit.wear_limit.mm();
    table.require({Column::speed});
    Lives lives;
    std::vector<std::size_t> rows;
    if (table.has(Column::life) || table.has(Column::holes) || !table.has(Column::wear)) {
        table.require({table.has(Column::holes) ? Column::holes : Column::life});
        for (std::size_t row = 0; row < table.size(); ++row) {
            if (const bool has_life = table.find(row, Column::life).has_value();
                has_life || table.find(row, Column::holes)) {
                rows.push_back(row);
                lives.minutes.push_back(has_life ? table.positive(row, Column::life)
                                                 : minutes_of_holes(table, row));
            }
        }
        note_left_out(table, rows.size(), "life", diagnostics);
    } else {
        fit.curves = wear_curves(table);
        std::vector<std::string> open;
        for (const WearCurve& curve : fit.curves) {
            if (const auto minutes = crossing(curve, wear_limit)) {
                rows.push_back(curve.row);
                lives.minutes.push_back(*minutes);
            } else {
                open.push_back(curve.name);
            }
        }
        if (!open.empty()) {
            add_warning(
                diagnostics, table.file(),
                fmt::format(
                    "{} of {} curves are left out, as they are not seen to cross {} mm: {}",
                    open.size(), fit.curves.size(), wear_limit,
                    joined(std::span{open}.first(std::min<std::size_t>(open.size(), 8)), ", ")),
                "measure them on both sides of the limit, or give another --wear-limit");
        }
    }
    lives.factors = factors_at(table, life_factors, rows);
    return lives;
}

void check_lack_of_fit(const PowerFit& fit, const std::string& file, Diagnostics& diagnostics) {
    constexpr double significance = 0.05;
    if (fit.lack_of_fit && fit.lack_of_fit->p < significance) {
        add_warning(
            diagnostics, file,
            fmt::format(
                "the runs bend away from a power law more than their repeats scatter (p = {:.3f})",
                fit.lack_of_fit->p),
            "test a narrower range, around the values that you use");
    }
}

void check_speed_exponent(const FittedFactor& speed, const std::string& file,
                          Diagnostics& diagnostics) {
    if (!speed.exponent) {
        add_warning(diagnostics, file,
                    fmt::format("every run is at {:.4g} m/min, so the speed exponent is unknown",
                                speed.middle),
                    "add runs at a speed about 20 % away");
    } else if (*speed.exponent >= -1) {
        add_warning(
            diagnostics, file,
            fmt::format("the law has no economic optimum: with a speed exponent of {:.3g}, a "
                        "faster edge makes no fewer pieces",
                        *speed.exponent),
            "test at higher speeds, where wear and not chipping or a built-up edge ends the life");
    } else if (speed.interval && speed.interval->high >= -1) {
        add_warning(diagnostics, file,
                    "the speed exponent is so uncertain that the law may have no economic optimum",
                    "repeat the runs, or test speeds further apart");
    }
}

TaylorFit::Optima economic_speeds(const TaylorFit& fit, const GivenCosts& costs) {
    TaylorFit::Optima optima{costs.hourly_rate.value_or(default_rate)};
    const double exponent = fit.life.exponent(Column::speed);
    const double tool_minutes = costs.edge_cost.value_or(0) * 60 / optima.hourly_rate;
    const double change_minutes = costs.change_minutes.value_or(0);
    const auto speed_for = [&](double life) {
        return std::pow(life / fit.life.along(Column::speed, 1), 1 / exponent);
    };
    for (const auto& [name, minutes] : {std::pair{"least-cost", tool_minutes + change_minutes},
                                        {"most-production", change_minutes},
                                        {"least-cost-limit", tool_minutes}}) {
        if (const double life = economic_life(1 / exponent, minutes); life > 0) {
            optima.speeds.push_back({name, Speed::from_m_per_min(speed_for(life)),
                                     Duration::from_minutes(life),
                                     fit.trusted_m_per_min.contains(speed_for(life))});
        }
    }
    optima.next_m_per_min =
        next_speeds(fit.trusted_m_per_min,
                    speed_for(economic_life(1 / exponent, tool_minutes + change_minutes)));
    return optima;
}

TaylorFit fit_taylor(const FitInput& input, Diagnostics& diagnostics) {
    const std::string& file = input.table.file();
    TaylorFit fit{.wear_limit = input.options.wear_limit.value_or(usual_wear_limit)};
    const Lives lives = read_lives(input.table, fit, diagnostics);
    fit.only_speed_varies =
        lives.factors[0].changes() && std::ranges::count_if(lives.factors, &Factor::changes) == 1;
    // Two speeds are enough for the shop-floor method.
    fit.life = fit_power_law(lives.factors, lives.minutes, file, fit.only_speed_varies ? 0 : 1);
    const FittedFactor& speed = *fit.life.find(Column::speed);
    check_speed_exponent(speed, file, diagnostics);
    check_lack_of_fit(fit.life, file, diagnostics);
    fit.trusted_m_per_min = trusted_around(speed.range);
    if (speed.exponent && *speed.exponent < -1) {
        const double n = -1 / *speed.exponent;
        fit.form = {n, std::pow(fit.life.along(Column::speed, 1), n)};
        if (const GivenCosts& costs = input.options.costs;
            costs.edge_cost || costs.change_minutes) {
            fit.optima = economic_speeds(fit, costs);
        }
    }
    return fit;
}

ForceFit fit_force(const FitInput& input, Diagnostics& diagnostics) {
    const DataTable& table = input.table;
    table.require({table.has(Column::torque) ? Column::torque : Column::thrust, Column::feed});
    ForceFit fit;
    for (const Column load : {Column::thrust, Column::torque}) {
        if (table.has(load)) {
            const std::vector<std::size_t> rows = rows_with(table, load, diagnostics);
            fit.loads.emplace_back(
                load,
                fit_power_law(
                    factors_at(table, std::array{Column::diameter, Column::feed, Column::speed},
                               rows),
                    factors_at(table, std::array{load}, rows)[0].values, table.file(), 1));
            check_lack_of_fit(fit.loads.back().second, table.file(), diagnostics);
        }
    }
    return fit;
}

} // namespace

std::vector<Factor> factors_at(const DataTable& table, std::span<const Column> columns,
                               std::span<const std::size_t> rows) {
    std::vector<Factor> factors;
    for (const Column column : columns) {
        if (table.has(column)) {
            std::ranges::transform(rows,
                                   std::back_inserter(factors.emplace_back(Factor{column}).values),
                                   [&](std::size_t row) { return table.positive(row, column); });
        }
    }
    return factors;
}

std::vector<std::size_t> rows_with(const DataTable& table, Column column,
                                   Diagnostics& diagnostics) {
    std::vector<std::size_t> rows;
    for (std::size_t row = 0; row < table.size(); ++row) {
        if (table.find(row, column)) {
            rows.push_back(row);
        }
    }
    note_left_out(table, rows.size(), name_of(column), diagnostics);
    return rows;
}

FittedLaw fit_law(const FitInput& input, Diagnostics& diagnostics) {
    switch (input.options.method) {
    case FitMethod::taylor:
        return fit_taylor(input, diagnostics);
    case FitMethod::force:
        return fit_force(input, diagnostics);
    case FitMethod::catalogue:
        return fit_catalogue(input, diagnostics);
    case FitMethod::group:
        return fit_group(input);
    case FitMethod::wear:
        return fit_wear(input, diagnostics);
    default:
        return fit_handbook(input, diagnostics);
    }
}

} // namespace feedwright::optimizer
