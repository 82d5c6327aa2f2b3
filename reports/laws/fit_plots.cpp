// The plots of each kind of fitted law, against its data.
#include "reports/laws/figures.hpp"

#include <algorithm>

namespace feedwright::reports {
namespace {

constexpr std::size_t most_curves_plotted = 100;
constexpr std::size_t most_sizes_plotted = 12;

Plot measured_against_fitted(optimizer::Column result, std::span<const double> measured,
                             std::span<const double> fitted) {
    Series runs{"runs", Series::Style::dots};
    for (std::size_t i = 0; i < measured.size(); ++i) {
        runs.points.emplace_back(fitted[i], measured[i]);
    }
    return {
        "The data against the fit",
        {"fitted " + label_of(result), true},
        {"measured " + label_of(result), true},
        {runs,
         {"equal", Series::Style::line, sampled(optimizer::range_of(fitted), std::identity{})}}};
}

/// Draws the runs against the fit, and against each factor with the others' effects taken out.
void add_plots(optimizer::Column result, const optimizer::PowerFit& fit, std::vector<Plot>& plots) {
    plots.push_back(measured_against_fitted(result, fit.measured, fit.fitted));
    for (const optimizer::FittedFactor& factor : fit.factors) {
        const auto law = [&](double value) { return fit.along(factor.column, value); };
        Series runs{"runs", Series::Style::dots};
        for (std::size_t i = 0; i < factor.values.size(); ++i) {
            runs.points.emplace_back(factor.values[i],
                                     law(factor.values[i]) * fit.measured[i] / fit.fitted[i]);
        }
        if (factor.exponent) {
            plots.push_back({fmt::format("The effect of {}, with the rest at their middles",
                                         name_of(factor.column)),
                             {label_of(factor.column), true},
                             {label_of(result), true},
                             {runs, {"law", Series::Style::line, sampled(factor.range, law)}}});
        }
    }
}

void add_plots(const optimizer::TaylorFit& fit, std::vector<Plot>& plots) {
    add_plots(optimizer::Column::life, fit.life, plots);
    if (fit.curves.empty()) {
        return;
    }
    Plot& plot = plots.emplace_back(Plot{"Wear curves",
                                         {label_of(optimizer::Column::time)},
                                         {label_of(optimizer::Column::wear)},
                                         {{"wear limit"}}});
    double longest = 0;
    for (const optimizer::WearCurve& curve :
         std::span{fit.curves}.first(std::min(fit.curves.size(), most_curves_plotted))) {
        plot.series.push_back({curve.name, Series::Style::dotted_line, curve.points});
        longest = std::max(longest, curve.points.back().first);
    }
    plot.series[0].points = {{0, fit.wear_limit.mm()}, {longest, fit.wear_limit.mm()}};
}

void add_plots(const optimizer::ForceFit& force, std::vector<Plot>& plots) {
    for (const auto& [load, fit] : force.loads) {
        add_plots(load, fit, plots);
    }
}

void add_plots(const optimizer::CatalogueFit& fit, std::vector<Plot>& plots) {
    add_plots(optimizer::Column::speed, fit.speed, plots);
}

void add_plots(const optimizer::GroupFit& fit, std::vector<Plot>& plots) {
    std::vector<Series> series{{"group", Series::Style::dotted_line, fit.speeds}};
    for (const optimizer::GroupFit::Member& member : fit.members) {
        series.push_back({member.name, Series::Style::line, member.speeds});
    }
    series.resize(std::min(series.size(), most_curves_plotted));
    plots.push_back(
        {fmt::format("Speed for a life of {:.4g} min, at the recommended feeds", fit.life_minutes),
         {label_of(optimizer::Column::diameter), true},
         {label_of(optimizer::Column::speed)},
         series});
}

void add_plots(const optimizer::WearFit& fit, std::vector<Plot>& plots) {
    Plot curves{"Wear curves",
                {label_of(optimizer::Column::time)},
                {label_of(optimizer::Column::wear), false,
                 optimizer::Interval{0, 1.1 * fit.most_wear.mm()}}};
    for (const optimizer::EdgeChange& change : fit.least_wear) {
        const double speed = change.speed.m_per_min();
        const auto wear = [&](double minutes) { return fit.law.wear_at(speed, minutes); };
        curves.series.push_back(
            {figure(speed) + " m/min", Series::Style::line,
             optimizer::sampled({fit.longest_minutes / 200, fit.longest_minutes}, wear)});
        Series& dots = curves.series.emplace_back(Series{"", Series::Style::dots});
        for (const optimizer::WearPoint& point : fit.points) {
            if (std::abs(point.m_per_min / speed - 1) < 0.01) {
                dots.points.emplace_back(point.minutes, point.wear_mm);
            }
        }
    }
    std::vector<double> measured;
    std::vector<double> fitted;
    for (const optimizer::WearPoint& point : fit.points) {
        measured.push_back(point.wear_mm);
        fitted.push_back(fit.law.wear_at(point.m_per_min, point.minutes));
    }
    plots = {curves, measured_against_fitted(optimizer::Column::wear, measured, fitted)};
    if (const auto& least = fit.least_cost) {
        plots.push_back({"Cost against speed, each at its best wear",
                         {label_of(optimizer::Column::speed)},
                         {"cost of a km of cut"},
                         {{"cost", Series::Style::line, least->cost_by_m_per_min},
                          {"least",
                           Series::Style::mark,
                           {{least->best.speed.m_per_min(), least->cost_per_km}}}}});
    }
}

void add_plots(const optimizer::HandbookFit& fit, std::vector<Plot>& plots) {
    for (const optimizer::HandbookValue value :
         {optimizer::HandbookValue::speed, optimizer::HandbookValue::feed}) {
        const bool is_speed = value == optimizer::HandbookValue::speed;
        Plot plot{is_speed ? "Speed against the width of cut"
                           : "Feed per tooth against the width of cut",
                  {"width of cut ÷ diameter"},
                  {label_of(is_speed ? optimizer::Column::speed : optimizer::Column::feed)}};
        for (const auto& size :
             std::span{fit.sizes}.first(std::min(fit.sizes.size(), most_sizes_plotted))) {
            const double d = size.diameter_mm;
            const auto curve = [&](double share) { return fit.book.at(value, d, share * d); };
            plot.series.push_back({fmt::format("d {:.4g} mm", d), Series::Style::line,
                                   optimizer::sampled({fit.book.least_width_mm / d, 1}, curve)});
            Series& dots = plot.series.emplace_back(Series{"", Series::Style::dots});
            for (std::size_t i = 0; i < size.widths_mm.size(); ++i) {
                dots.points.emplace_back(size.widths_mm[i] / d,
                                         (is_speed ? size.m_per_min : size.mm_per_tooth).listed[i]);
            }
        }
        plots.push_back(plot);
    }
}

} // namespace

std::vector<Plot> plots_of(const optimizer::FittedLaw& law) {
    std::vector<Plot> plots;
    std::visit([&](const auto& fit) { add_plots(fit, plots); }, law);
    return plots;
}

} // namespace feedwright::reports
