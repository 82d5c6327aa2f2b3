#include "reports/laws/advice_report.hpp"

#include <algorithm>

namespace feedwright {
namespace {

std::string speed_label(ShownUnits units) {
    return fmt::format("speed ({})", units.speed_unit());
}

/// At each speed, the feed at which each limit is met, and the feeds that are inside them all.
Plot region_plot(const Advice& advice, ShownUnits units) {
    const Cut& cut = advice.cut();
    const Point best = advice.best().point;
    const double speed = cut.speed().at(best);
    const Interval speeds{speed / 5, speed * 4};
    const Interval chips{cut.chip().at(best) / 8, cut.chip().at(best) * 12};
    Plot plot{
        "The feasible region",
        {speed_label(units), true, Interval{units.speed(speeds.low), units.speed(speeds.high)}},
        {fmt::format("feed ({}{})", units.length_unit(),
                     cut.process == Process::milling ? " a tooth" : "/rev"),
         true, Interval{units.length(chips.low), units.length(chips.high)}},
        {{"inside every limit", Series::Style::area}}};
    const auto series_of = [&](const std::string& label) -> PlotPoints& {
        const auto found = std::ranges::find(plot.series, label, &Series::label);
        return (found != plot.series.end() ? *found : plot.series.emplace_back(Series{label}))
            .points;
    };
    for (const Limit& limit : advice.region().limits) {
        if (limit.share.feed == 0 && limit.share.rpm != 0) {
            const double at = speed * std::pow(limit.share.at(best), -1 / limit.share.rpm);
            series_of(std::string{limit.reason->name} +
                      (limit.reason == &reasons::model_range ? " (speed)" : "")) = {
                {at, chips.low}, {at, chips.high}};
        }
    }
    // A geared spindle has only its steps, so it borrows the limits of the advised one.
    const Limits at_best = limits_at(advice.region(), best).value_or(advice.region().limits);
    const double floor = std::max(chips.low, cut.least_chip().value_or(0));
    PlotPoints top;
    constexpr int steps = 300;
    for (int step = 0; step <= steps; ++step) {
        const double v = speeds.low * std::pow(speeds.high / speeds.low, 1.0 * step / steps);
        const Point point = advice.point_at(v);
        double ceiling = chips.high;
        for (const Limit& limit : limits_at(advice.region(), point).value_or(at_best)) {
            const double share = limit.share.at(point);
            if (limit.share.feed > 0) {
                const double chip = cut.chip().at(point) * std::pow(share, -1 / limit.share.feed);
                PlotPoints& points = series_of(std::string{limit.reason->name});
                if (points.empty() || points.back().first != v) {
                    points.emplace_back(v, chip);
                }
                points.back().second = std::min(points.back().second, chip);
                ceiling = std::min(ceiling, chip);
            } else if (limit.share.feed == 0 && share > 1) {
                ceiling = 0;
            }
        }
        if (ceiling > floor && v >= cut.speed_range().value_or(speeds).low) {
            top.emplace_back(v, ceiling);
        }
    }
    if (!top.empty()) {
        top.insert(top.end(), {{top.back().first, floor}, {top.front().first, floor}});
    }
    plot.series[0].points = top;
    if (cut.least_chip()) {
        series_of(std::string{reasons::least_chip.name}) = {{speeds.low, *cut.least_chip()},
                                                            {speeds.high, *cut.least_chip()}};
    }
    for (Series& series : plot.series) {
        const bool shows = std::ranges::any_of(series.points, [&](const auto& point) {
            return speeds.contains(point.first) && chips.contains(point.second);
        });
        series.label += shows ? "" : ", off the chart";
    }
    plot.series.push_back({"advice", Series::Style::mark, {{speed, cut.chip().at(best)}}});
    for (Series& series : plot.series) {
        for (auto& [x, y] : series.points) {
            x = units.speed(x);
            y = units.length(y);
        }
    }
    return plot;
}

} // namespace

std::vector<Plot> advice_plots(const Advice& advice, ShownUnits units) {
    const Outcome best = advice.at(advice.best().point);
    const Interval speeds{advice.speed_for_life(std::max(240.0, 3 * best.life)),
                          advice.speed_for_life(std::min(2.0, best.life / 3))};
    const auto piece = [&](double speed) { return advice.at(advice.point_at(speed)); };
    const auto plot = [&](const char* title, const char* unit, double (*value)(const Outcome&),
                          bool by_life) {
        PlotPoints points = sampled(speeds, [&](double speed) { return value(piece(speed)); });
        for (auto& [x, y] : points) {
            x = by_life ? piece(x).life : units.speed(x);
        }
        return Plot{title,
                    {by_life ? "tool life (min)" : speed_label(units), by_life},
                    {unit},
                    {{"at the advised feed", Series::Style::line, points},
                     {"advice",
                      Series::Style::mark,
                      {{by_life ? best.life : units.speed(best.speed), value(best)}}}}};
    };
    const auto rate = [](const Outcome& one) { return 60 / one.minutes; };
    return {plot(
                "Cost against speed", "cost a piece", [](const Outcome& one) { return one.cost; },
                false),
            plot("Productivity against speed", "pieces an hour", rate, false),
            plot("Productivity against tool life", "pieces an hour", rate, true),
            region_plot(advice, units)};
}

} // namespace feedwright
