// The fits of power laws to a shop's own tests, and the choice among all the fits.
#include "optimizer/fit/law_fits.hpp"

#include "optimizer/job/job.hpp"

#include <fmt/core.h>

#include <algorithm>

namespace feedwright {
namespace {

/// Life ends at this flank wear, unless the user says otherwise.
constexpr Length usual_wear_limit = Length::from_mm(0.3);

void check_speed_exponent(const FittedFactor& speed, const std::string& file,
                          Diagnostics& diagnostics) {
    const auto warn = [&](const std::string& message, const char* remedy) {
        diagnostics.push_back({Severity::warning, {file}, message, remedy});
    };
    if (!speed.exponent) {
        warn(fmt::format("every run is at {:.4g} m/min, so the speed exponent is unknown",
                         speed.middle),
             "add runs at a speed about 20 % away");
    } else if (*speed.exponent >= -1) {
        warn(fmt::format("the law has no economic optimum: with a speed exponent of {:.3g}, a "
                         "faster edge makes no fewer pieces",
                         *speed.exponent),
             "test at higher speeds, where wear and not chipping or a built-up edge ends the life");
    } else if (speed.interval && speed.interval->high >= -1) {
        warn("the speed exponent is so uncertain that the law may have no economic optimum",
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
    Lives lives = read_lives(input.table, fit.wear_limit.mm(), diagnostics);
    fit.curves = std::move(lives.curves);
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

} // namespace feedwright
