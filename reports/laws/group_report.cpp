// The fits to published figures for drills: a catalogue, and a cutting group.
#include "core/text.hpp"
#include "core/wording.hpp"
#include "reports/format/table.hpp"
#include "reports/laws/material_file.hpp"
#include "reports/laws/power_fit.hpp"

#include <fmt/core.h>

#include <algorithm>

namespace feedwright {
namespace {

/// min; the life that the cutting-group method refers to.
constexpr double reference_life = 25;
/// A group's law is used for the speeds of these lives.
constexpr Interval group_lives{10, 240};
/// Diameters and greatest feeds of twist drills, from the same method.
constexpr std::array<FeedPair, 3> usual_pairs{{{2, 0.04}, {20, 0.3}, {60, 0.6}}};

std::string speed_fields(const PowerLaw& law, Process process) {
    return joined(std::array{law_field("C", law.c), law_field("d", law.diameter),
                             law_field("T", law.life),
                             law_field(process == Process::milling ? "fz" : "f", law.feed)},
                  ", ");
}

std::string speed_law_text(const PowerLaw& law) {
    return fmt::format(
        "v = {:.5g} · d^{:.4g} · T^{:.4g} · f^{:.4g}, with v in m/min, d and f in mm, T in min\n",
        law.c, law.diameter, law.life, law.feed);
}

Json speed_law_json(const PowerLaw& law) {
    return {{"C", json_constant(law.c)},
            {"d", json_constant(law.diameter)},
            {"T", json_constant(law.life)},
            {"f", json_constant(law.feed)}};
}

/// The material's exponent of feed stands in only where the table cannot give one.
CatalogueFit fit_or_borrow(const DataTable& table, const FitOptions& options, double life,
                           double life_exponent, Diagnostics& said) {
    try {
        return fit_catalogue(table, life, life_exponent, options.feed_exponent);
    } catch (const Error& error) {
        if (options.feed_exponent || !options.known || !options.known->speed ||
            error.diagnostic().where.line != 0) {
            throw;
        }
        said.push_back({Severity::note,
                        {table.file()},
                        fmt::format("{}; the material's feed exponent of {:.3g} is used",
                                    error.diagnostic().message, options.known->speed->feed)});
        return fit_catalogue(table, life, life_exponent, options.known->speed->feed);
    }
}

} // namespace

Report catalogue_report(const DataTable& table, const FitOptions& options) {
    const std::optional<double> m = known_life_exponent(options);
    if (!m) {
        throw Error{
            {table.file()},
            "a catalogue is for one tool life, so it cannot show how life follows speed",
            "give Taylor's m, as in --life-exponent=-0.16, or a --material to take it from"};
    }
    Report report;
    const double life = options.life.value_or(reference_life);
    const CatalogueFit fit = fit_or_borrow(table, options, life, *m, report.diagnostics);
    const PowerLaw law{.c = fit.speed.c / std::pow(life, *m),
                       .diameter = fit.speed.exponent(Column::diameter),
                       .life = *m,
                       .feed = fit.speed.exponent(Column::feed)};
    if (law.diameter < -0.5) {
        throw Error{{table.file()},
                    "the speeds fall so fast with the diameter that they seem to be rpm",
                    "head the column \"rpm\""};
    }
    if (law.feed > 0) {
        report.diagnostics.push_back(
            {Severity::warning,
             {table.file()},
             "by this law a tool lasts longer at a higher feed, which is seldom true",
             "give --feed-exponent; -0.35 is usual for a drill"});
    }
    report.text = fmt::format(
        "Cutting speed from {}, taken to be for a life of {:.4g} min\n{}At that life, {}"
        "The law is within the speeds of {} of {} rows, or 5 % of them.\n",
        data_text(table, fit.rows, "row"), life, speed_law_text(law),
        power_fit_text("v", Column::speed, fit.speed), fit.rows_met, fit.rows);
    Json object = fit_json(table);
    object["speed"] = speed_law_json(law);
    object["life_minutes"] = json_number(life);
    add_power_fit(object, "speed_at_life", fit.speed);
    object["rows"] = fit.rows;
    object["rows_met"] = fit.rows_met;
    report.json = json_line(object);
    report.plots = power_fit_plots(Column::speed, fit.speed);
    report.law = [=] {
        LawUpdate update{.method = "catalogue",
                         .source = fmt::format("{}, for a life of {:.4g} min",
                                               data_text(table, fit.rows, "row"), life)};
        const double teeth = teeth_in_feed(table, options);
        PowerLaw per_tooth = law;
        per_tooth.c *= std::pow(teeth, law.feed);
        std::vector<FittedFactor> ranges = fit.speed.factors;
        ranges.push_back({Column::speed, fit.speeds});
        for (const auto& [column, range] : fit.cuts) {
            ranges.push_back({column, range});
        }
        update.entries = {{"speed", speed_fields(per_tooth, options.process)},
                          {"range", range_fields(ranges, table, options, update.diagnostics)},
                          {"max_feed", law_field("C", fit.max_feed.c / teeth) + ", " +
                                           law_field("d", fit.max_feed.diameter)}};
        return update;
    };
    return report;
}

Report group_report(const DataTable& table, const FitOptions& options) {
    const std::vector<FeedPair> pairs =
        options.pairs.empty() ? std::vector(usual_pairs.begin(), usual_pairs.end()) : options.pairs;
    const GroupFit fit = fit_group(table, pairs);
    const double life = options.life.value_or(reference_life);
    Json object = json_object();
    object["file"] = printable(table.file());
    object["speed"] = speed_law_json(fit.law);
    Table speeds{{"d mm", "f mm", fmt::format("m/min for {:.4g} min", life)}, ">>>"};
    Plot plot{fmt::format("Speed for a life of {:.4g} min, at the recommended feeds", life),
              {label_of(Column::diameter), true},
              {label_of(Column::speed)},
              {{"group", Series::Style::dotted_line}}};
    std::array<std::vector<double>, 3> ends; // of diameter, feed and speed
    for (const FeedPair& pair : pairs) {
        const double speed = speed_of(fit.law, pair, life);
        speeds.add({figure(pair.first), figure(pair.second), fmt::format("{:.2f}", speed)});
        object["pairs"].push_back(
            {{"diameter", pair.first}, {"feed", pair.second}, {"speed", json_number(speed)}});
        plot.series[0].points.emplace_back(pair.first, speed);
        ends[0].push_back(pair.first);
        ends[1].insert(ends[1].end(), {pair.second / 2, pair.second});
        ends[2].insert(ends[2].end(), {speed_of(fit.law, pair, group_lives.low),
                                       speed_of(fit.law, pair, group_lives.high)});
    }
    Table members{{"member", "its speed ÷ the group's"}, "<<"};
    for (const auto& [name, law] : fit.members) {
        Series& series = plot.series.emplace_back(Series{name});
        std::vector<double> ratios;
        for (const FeedPair& pair : pairs) {
            series.points.emplace_back(pair.first, speed_of(law, pair, life));
            ratios.push_back(series.points.back().second / speed_of(fit.law, pair, life));
        }
        members.add({shortened(name, 40),
                     fmt::format("{:.2f} to {:.2f}", range_of(ratios).low, range_of(ratios).high)});
        object["members"].push_back(
            {{"name", printable(name)}, {"speed_ratio", json_range(range_of(ratios))}});
    }
    plot.series.resize(std::min<std::size_t>(plot.series.size(), 100));
    const std::string data = data_text(table, fit.members.size(), "member");
    return {.text = fmt::format("A cutting group from {}\n{}\n{}\n{}", data,
                                speed_law_text(fit.law), speeds.text(), members.text()),
            .json = json_line(object),
            .plots = {plot},
            .law = [=] {
                LawUpdate update{.method = "group", .source = data};
                const std::array<FittedFactor, 3> ranges{{{Column::diameter, range_of(ends[0])},
                                                          {Column::feed, range_of(ends[1])},
                                                          {Column::speed, range_of(ends[2])}}};
                update.entries = {
                    {"speed", speed_fields(fit.law, options.process)},
                    {"range", range_fields(ranges, table, options, update.diagnostics)}};
                if (!options.known || !options.known->max_feed) {
                    const PowerLaw feed = greatest_feeds({pairs.begin(), pairs.end()});
                    update.entries.emplace_back("max_feed", law_field("C", feed.c) + ", " +
                                                                law_field("d", feed.diameter));
                }
                return update;
            }};
}

} // namespace feedwright
