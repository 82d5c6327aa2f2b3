// The fits to a shop's own tests: tool life, and a drill's loads.
#include "core/text.hpp"
#include "core/wording.hpp"
#include "optimizer/advise/advice.hpp"
#include "reports/format/table.hpp"
#include "reports/laws/material_file.hpp"
#include "reports/laws/power_fit.hpp"

#include <fmt/core.h>

#include <algorithm>

namespace feedwright {
namespace {

/// mm of flank wear at which life ends, unless the user says otherwise.
constexpr double usual_wear_limit = 0.3;
/// Taylor's m must lie between −1 and −0.01.
constexpr Interval usable_speed_exponents{-100, -1.0001};

Plot wear_curve_plot(std::span<const WearCurve> curves, double limit) {
    Plot plot{"Wear curves", {label_of(Column::time)}, {label_of(Column::wear)}, {{"wear limit"}}};
    double longest = 0;
    for (const WearCurve& curve : curves.first(std::min<std::size_t>(curves.size(), 100))) {
        plot.series.push_back({curve.name, Series::Style::dotted_line, curve.points});
        longest = std::max(longest, curve.points.back().first);
    }
    plot.series[0].points = {{0, limit}, {longest, limit}};
    return plot;
}

void judge_speed_exponent(const FittedFactor& speed, const std::string& file, Diagnostics& said) {
    const auto warn = [&](const std::string& message, const char* remedy) {
        said.push_back({Severity::warning, {file}, message, remedy});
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

/// The three speeds that follow from the costs alone, at the middle of the other factors.
void add_economics(const PowerFit& fit, const FitOptions& options, Json& object,
                   std::string& text) {
    const double exponent = fit.exponent(Column::speed);
    const Interval trusted = trusted_around(fit.find(Column::speed)->range);
    if (!options.edge_cost && !options.change_time) {
        text += "Give --rate, --edge-cost and --change-time for the economic speeds.\n";
        return;
    }
    const double rate = options.rate.value_or(default_rate);
    const double tool = options.edge_cost.value_or(0) * 60 / rate;
    const double change = options.change_time.value_or(0);
    const auto speed_for = [&](double life) {
        return std::pow(life / fit.along(Column::speed, 1), 1 / exponent);
    };
    Table table{{fmt::format("at {:.4g} an hour", rate), "m/min", "life min", ""}, "<>><"};
    for (const auto& [name, minutes] : {std::pair{"least-cost", tool + change},
                                        {"most-production", change},
                                        {"least-cost-limit", tool}}) {
        if (const double life = economic_life(1 / exponent, minutes); life > 0) {
            const double speed = speed_for(life);
            table.add({name, fmt::format("{:.1f}", speed), figure(life),
                       trusted.contains(speed) ? "" : "outside the trusted speeds"});
            object["reference_speeds"][name] = {{"speed", json_number(speed)},
                                                {"life_minutes", json_number(life)},
                                                {"trusted", trusted.contains(speed)}};
        }
    }
    const auto next = next_speeds(trusted, speed_for(economic_life(1 / exponent, tool + change)));
    object["next_speeds"] = json_range(next);
    text += '\n' + table.text() +
            (next ? fmt::format("Try {:.4g} and {:.4g} m/min next.\n", next->low, next->high) : "");
}

/// T = C · vᵃ · fᵇ, solved for v.
LawUpdate life_law(const DataTable& table, const FitOptions& options, const PowerFit& fit) {
    LawUpdate update{.method = "taylor",
                     .source = fmt::format("{}, R² {:.3f}",
                                           data_text(table, fit.measured.size(), "run"), fit.r2)};
    const FittedFactor& speed = *fit.find(Column::speed);
    const std::optional<double> given = known_life_exponent(options);
    if (!speed.exponent && !given) {
        throw Error{
            {table.file()},
            "no law is written, as the speed exponent is unknown",
            "add runs at another speed, or give --life-exponent, or a --material to take it from"};
    }
    const double a = speed.exponent ? *speed.exponent : 1 / *given;
    if (!usable_speed_exponents.contains(a)) {
        throw Error{
            {table.file()},
            fmt::format("no law is written: a speed exponent of {:.3g} gives no economic optimum",
                        a),
            "test at other speeds, further apart"};
    }
    double log_c = std::log(fit.c) - (speed.exponent ? 0 : a * std::log(speed.middle));
    std::vector<std::string> fields{"", law_field("T", 1 / a)};
    for (const FittedFactor& factor : fit.factors) {
        if (factor.column == Column::speed || !factor.exponent) {
            continue;
        }
        if (factor.column == Column::width && options.process != Process::milling) {
            throw Error{{table.file()},
                        "only a milling law has a width of cut",
                        "give --process milling, or remove the column"};
        }
        const bool is_per_tooth =
            factor.column == Column::feed && options.process == Process::milling;
        log_c += is_per_tooth ? *factor.exponent * std::log(teeth_in_feed(table, options)) : 0;
        fields.push_back(
            law_field(is_per_tooth ? "fz" : symbol_of(factor.column), -*factor.exponent / a));
    }
    fields[0] = law_field("C", std::exp(-log_c / a));
    update.source += speed.exponent ? "" : "; one speed only, so the exponent of T is borrowed";
    update.entries = {{"speed", joined(fields, ", ")},
                      {"range", range_fields(fit.factors, table, options, update.diagnostics)}};
    return update;
}

} // namespace

Report taylor_report(const DataTable& table, const FitOptions& options) {
    Report report;
    const double limit = options.wear_limit.value_or(usual_wear_limit);
    const Lives lives = read_lives(table, limit, report.diagnostics);
    const auto changes = [](const Factor& factor) {
        return !factor.values.empty() && varies(range_of(factor.values));
    };
    // Two speeds are enough for the shop-floor method.
    const bool is_speed_alone =
        changes(lives.factors[0]) && std::ranges::count_if(lives.factors, changes) == 1;
    const PowerFit fit =
        fit_power_law(lives.factors, lives.minutes, table.file(), is_speed_alone ? 0 : 1);
    const FittedFactor& speed = *fit.find(Column::speed);
    judge_speed_exponent(speed, table.file(), report.diagnostics);
    check_power_fit(fit, table.file(), report.diagnostics);

    Json object = fit_json(table);
    add_power_fit(object, "life", fit);
    object["wear_limit"] = json_number(lives.curves.empty() ? std::nullopt : std::optional{limit});
    object["trusted_speeds"] = json_range(trusted_around(speed.range));
    object["has_optimum"] = speed.exponent ? Json(*speed.exponent < -1) : Json{};
    report.text =
        fmt::format("Tool life from {}{}\n{}", data_text(table, lives.minutes.size(), "run"),
                    lives.curves.empty() ? "" : fmt::format(", each to {} mm of wear", limit),
                    power_fit_text("T", Column::life, fit));
    if (speed.exponent && *speed.exponent < -1) {
        report.text += fmt::format(
            "Taylor's form is v · T^{:.4f} = {:.4g}{}, trusted for {} m/min.\n",
            -1 / *speed.exponent, std::pow(fit.along(Column::speed, 1), -1 / *speed.exponent),
            is_speed_alone ? "" : " at the middle of the rest",
            range_text(trusted_around(speed.range)));
        add_economics(fit, options, object, report.text);
    }
    report.json = json_line(object);
    report.plots = power_fit_plots(Column::life, fit);
    if (!lives.curves.empty()) {
        report.plots.push_back(wear_curve_plot(lives.curves, limit));
    }
    report.law = [=] { return life_law(table, options, fit); };
    return report;
}

Report force_report(const DataTable& table, const FitOptions& options) {
    table.require({table.has(Column::torque) ? Column::torque : Column::thrust, Column::feed});
    Report report;
    Json object = fit_json(table);
    LawUpdate update{.method = "force"};
    std::vector<FittedFactor> tested;
    for (const Column load : {Column::thrust, Column::torque}) {
        if (!table.has(load)) {
            continue;
        }
        const std::string name{name_of(load)};
        const std::vector<std::size_t> rows = rows_with(table, load, report.diagnostics);
        const PowerFit fit = fit_power_law(
            factors_at(table, std::array{Column::diameter, Column::feed, Column::speed}, rows),
            factors_at(table, std::array{load}, rows)[0].values, table.file(), 1);
        check_power_fit(fit, table.file(), report.diagnostics);
        add_power_fit(object[name], "law", fit);
        report.text +=
            fmt::format("{}The {} from {}\n{}", report.text.empty() ? "" : "\n", label_of(load),
                        data_text(table, rows.size(), "run"), power_fit_text(name, load, fit));
        std::ranges::move(power_fit_plots(load, fit), std::back_inserter(report.plots));
        std::vector<std::string> fields{law_field("C", fit.c)};
        tested.clear();
        for (const FittedFactor& factor : fit.factors) {
            if (factor.exponent) {
                fields.push_back(law_field(symbol_of(factor.column), *factor.exponent));
            }
            // Speed changes a load so little that one speed says nothing against the others.
            if (factor.exponent || factor.column != Column::speed) {
                tested.push_back(factor);
            }
        }
        update.entries.emplace_back(name, joined(fields, ", "));
        update.source =
            (update.source.empty() ? data_text(table, rows.size(), "run") : update.source) +
            fmt::format(", {} R² {:.3f}", name, fit.r2);
        if (fit.find(Column::feed)->exponent.value_or(0) <= 0) {
            report.law = [name, file = table.file()]() -> LawUpdate {
                throw Error{
                    {file},
                    fmt::format("no law is written, as the {} is not seen to grow with the feed",
                                name),
                    "test two feeds that are well apart"};
            };
        }
    }
    report.json = json_line(object);
    update.entries.emplace_back("load_range",
                                range_fields(tested, table, options, update.diagnostics));
    report.law = report.law ? report.law : [update] { return update; };
    return report;
}

} // namespace feedwright
