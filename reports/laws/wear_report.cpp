#include "core/text.hpp"
#include "core/wording.hpp"
#include "optimizer/fit/wear_fit.hpp"
#include "optimizer/job/job.hpp"
#include "reports/format/table.hpp"
#include "reports/laws/material_file.hpp"
#include "reports/laws/power_fit.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <set>

namespace feedwright {
namespace {

constexpr std::size_t most_speeds_shown = 8;
/// A best point is looked for up to this many times the wear and the speeds that were measured.
constexpr double beyond_the_data = 2;

/// The user's, or those of the test, thinned out.
std::vector<double> speeds_to_show(const WearFit& fit, const FitOptions& options) {
    std::set<double> tested;
    for (const WearPoint& point : fit.points) {
        tested.insert(point.speed);
    }
    std::vector<double> speeds(tested.begin(), tested.end());
    if (speeds.size() > most_speeds_shown) {
        speeds = {fit.speeds.low, std::sqrt(fit.speeds.low * fit.speeds.high), fit.speeds.high};
    }
    return options.speeds.empty() || !varies(fit.speeds) ? speeds : options.speeds;
}

std::vector<Plot> wear_plots(const WearFit& fit, std::span<const double> speeds) {
    Plot curves{"Wear curves",
                {label_of(Column::time)},
                {label_of(Column::wear), false, Interval{0, 1.1 * fit.most_wear}}};
    for (const double speed : speeds) {
        curves.series.push_back({figure(speed) + " m/min", Series::Style::line,
                                 sampled({fit.longest / 200, fit.longest}, [&](double minutes) {
                                     return fit.law.wear_at(speed, minutes);
                                 })});
        Series& measured = curves.series.emplace_back(Series{"", Series::Style::dots});
        for (const WearPoint& point : fit.points) {
            if (std::abs(point.speed / speed - 1) < 0.01) {
                measured.points.emplace_back(point.life, point.wear);
            }
        }
    }
    PowerFit against;
    for (const WearPoint& point : fit.points) {
        against.measured.push_back(point.wear);
        against.fitted.push_back(fit.law.wear_at(point.speed, point.life));
    }
    return {curves, power_fit_plots(Column::wear, against).front()};
}

LawUpdate wear_law(const DataTable& table, const FitOptions& options, const WearFit& fit) {
    if (!varies(fit.speeds)) {
        throw Error{{table.file()},
                    "no law is written, as the speed exponents are unknown",
                    "measure wear at another speed too"};
    }
    LawUpdate update{.method = "wear",
                     .source =
                         fmt::format("{}, R² {:.3f}",
                                     data_text(table, fit.points.size(), "measurement"), fit.r2)};
    std::vector<std::string> terms;
    terms.reserve(fit.law.terms.size());
    for (const PowerLaw& term : fit.law.terms) {
        terms.push_back(fmt::format("{{ {}, {}, {} }}", law_field("C", term.c),
                                    law_field("T", term.life), law_field("v", term.speed)));
    }
    std::vector<std::string> fields{
        fmt::format("terms = [{}]", joined(terms, ", ")),
        law_field("limit", std::min(fit.most_wear, options.wear_limit.value_or(fit.most_wear)))};
    if (const auto& regrinding = options.regrinding) {
        fields.insert(fields.end(), {law_field("price", regrinding->price),
                                     law_field("reserve", regrinding->reserve),
                                     law_field("regrind", options.edge_cost.value_or(0))});
    }
    std::vector<FittedFactor> ranges{{Column::speed, fit.speeds}};
    for (const Factor& setting : fit.settings) {
        ranges.push_back({setting.column, range_of(setting.values)});
    }
    update.entries = {
        {"wear", joined(fields, ", ")},
        {"wear_range", range_fields(ranges, table, options, update.diagnostics) + ", " +
                           law_field("T", Interval{fit.longest / 1000, 1.01 * fit.longest})}};
    return update;
}

/// The speed, life and wear of the least cost, wherever they lie, and the cost against speed.
template <typename Describe>
void add_least_cost(const WearLaw& law, const WearFit& fit, const FitOptions& options,
                    Describe describe, Report& report) {
    const double per_minute = options.rate.value_or(default_rate) / 60;
    const EdgeCost minutes{options.edge_cost.value_or(0) / per_minute +
                               options.change_time.value_or(0),
                           options.regrinding ? options.regrinding->cost_of(1) / per_minute : 0};
    const Interval searched{fit.speeds.low / beyond_the_data, fit.speeds.high * beyond_the_data};
    const WearPoint best = law.best_within(searched, minutes);
    describe(fmt::format("least cost at {:.4g} an hour", 60 * per_minute), best);
    if (best.speed < searched.low * 1.001 || best.speed > searched.high * 0.999) {
        report.diagnostics.push_back(
            {Severity::warning,
             {},
             "the law has no economic optimum near the speeds that were tested",
             "check the costs, or test other speeds"});
    }
    const auto cost = [&](double speed) {
        const WearPoint end = law.best_at(speed, minutes);
        return 1000 * per_minute * (1 + (minutes.fixed + minutes.per_mm * end.wear) / end.life) /
               speed;
    };
    report.plots.push_back({"Cost against speed, each at its best wear",
                            {label_of(Column::speed)},
                            {"cost of a km of cut"},
                            {{"cost", Series::Style::line, sampled(fit.speeds, cost)},
                             {"least", Series::Style::mark, {{best.speed, cost(best.speed)}}}}});
}

} // namespace

Report wear_report(const DataTable& table, const FitOptions& options) {
    Report report;
    const WearFit fit = fit_wear(table, options.terms, report.diagnostics);
    const bool has_speeds = varies(fit.speeds);
    Json object = fit_json(table);
    std::vector<std::string> terms;
    for (const PowerLaw& term : fit.law.terms) {
        terms.push_back(fmt::format("{:.4g} · T^{:.3g}", term.c, term.life) +
                        (has_speeds ? fmt::format(" · v^{:.3g}", term.speed) : ""));
        object["terms"].push_back({{"C", json_constant(term.c)},
                                   {"T", json_constant(term.life)},
                                   {"v", has_speeds ? json_constant(term.speed) : Json{}}});
    }
    object["r2"] = json_number(fit.r2);
    object["range"] = {{"v", json_range(fit.speeds)},
                       {"T", json_range(Interval{0, fit.longest})},
                       {"wear", json_range(Interval{0, fit.most_wear})}};
    report.text = fmt::format(
        "Flank wear from {}\nVB = {}, in mm\nR² {:.3f}; a measurement scatters by "
        "{:.0f} % about the law.\n"
        "It holds for {} m/min, up to {:.4g} min and {:.3g} mm.\n",
        data_text(table, fit.points.size(), "measurement"), joined(terms, " + "), fit.r2,
        100 * std::expm1(fit.scatter), range_text(fit.speeds), fit.longest, fit.most_wear);
    if (!has_speeds) {
        report.diagnostics.push_back({Severity::warning,
                                      {table.file()},
                                      "there is one speed only, so the speed exponents are unknown",
                                      "measure wear at another speed too"});
    } else if (const auto limit = options.wear_limit) {
        const PowerLaw& first = fit.law.terms.front();
        const PowerLaw line{.c = std::pow(*limit / first.c, 1 / first.speed),
                            .life = -first.life / first.speed};
        report.text +=
            fmt::format("The first term alone reaches {} mm at v = {:.1f} / T^{:.3f} m/min.\n",
                        *limit, line.c, -line.life);
        object["first_term_speed"] = {{"C", json_constant(line.c)},
                                      {"T", json_constant(line.life)}};
    }
    WearLaw law = fit.law;
    law.limit = options.wear_limit.value_or(beyond_the_data * fit.most_wear);
    Table points{{"", "m/min", "life min", "wear mm", ""}, "<>>><"};
    const auto describe = [&](const std::string& name, const WearPoint& point) {
        const bool is_tested = fit.speeds.contains(point.speed) && point.life <= fit.longest &&
                               point.wear <= fit.most_wear * 1.001;
        points.add({name, fmt::format("{:.1f}", point.speed), fmt::format("{:.3f}", point.life),
                    fmt::format("{:.3f}", point.wear),
                    !is_tested                       ? "extrapolated"
                    : point.wear > 0.999 * law.limit ? "at the wear limit"
                                                     : ""});
        return Json{{"speed", json_number(point.speed)},
                    {"life_minutes", json_number(point.life)},
                    {"wear", json_number(point.wear)},
                    {"trusted", is_tested}};
    };
    const std::vector<double> speeds = speeds_to_show(fit, options);
    report.plots = wear_plots(fit, speeds);
    for (const double speed : speeds) {
        object["best_points"].push_back(
            describe("least wear a minute", law.best_at(speed, {0, 1})));
    }
    const bool has_costs = options.regrinding || options.edge_cost || options.change_time;
    object["best"] = nullptr;
    if (has_speeds && has_costs) {
        add_least_cost(
            law, fit, options,
            [&](const std::string& name, const WearPoint& best) {
                object["best"] = describe(name, best);
            },
            report);
    }
    report.text +=
        '\n' + points.text() +
        (has_speeds && !has_costs ? "Give --rate, --price and --reserve for the best speed.\n"
                                  : "");
    report.json = json_line(object);
    report.law = [=] { return wear_law(table, options, fit); };
    return report;
}

} // namespace feedwright
