#include "core/text.hpp"
#include "core/wording.hpp"
#include "optimizer/fit/handbook_fit.hpp"
#include "reports/format/table.hpp"
#include "reports/laws/material_file.hpp"
#include "reports/laws/power_fit.hpp"

#include <fmt/format.h>

#include <algorithm>

namespace feedwright {
namespace {

/// min, and Taylor's m for HSS and carbide: as the built-in milling laws have them.
constexpr double handbook_life = 45;
constexpr std::array usual_life_exponents{-0.125, -0.25};
constexpr std::size_t most_sizes_plotted = 12;
constexpr double poor_handbook_fit = 0.9;

std::string surface_field(std::string_view key, const HandbookSurface& surface) {
    std::vector<std::string> rows;
    for (const auto& row : surface) {
        rows.push_back(fmt::format("[{:.9g}]", fmt::join(row, ", ")));
    }
    return fmt::format("{} = [{}]", key, joined(rows, ", "));
}

Plot handbook_plot(const HandbookFit& fit, HandbookValue value) {
    const bool is_speed = value == HandbookValue::speed;
    Plot plot{is_speed ? "Speed against the width of cut"
                       : "Feed per tooth against the width of cut",
              {"width of cut ÷ diameter"},
              {label_of(is_speed ? Column::speed : Column::feed)}};
    for (const HandbookSize& size :
         std::span{fit.sizes}.first(std::min(fit.sizes.size(), most_sizes_plotted))) {
        const double d = size.diameter;
        plot.series.push_back({fmt::format("d {:.4g} mm", d), Series::Style::line,
                               sampled({fit.book.least_width / d, 1}, [&](double share) {
                                   return fit.book.at(value, d, share * d);
                               })});
        Series& listed = plot.series.emplace_back(Series{"", Series::Style::dots});
        for (std::size_t i = 0; i < size.widths.size(); ++i) {
            listed.points.emplace_back(size.widths[i] / d, size.listed.at(is_speed ? 0 : 1)[i]);
        }
    }
    return plot;
}

} // namespace

Report handbook_report(const DataTable& table, const FitOptions& options) {
    const HandbookFit fit = fit_handbook(table);
    Report report{.plots = {handbook_plot(fit, HandbookValue::speed),
                            handbook_plot(fit, HandbookValue::feed)}};
    Json object = fit_json(table);
    Table rows{{"d mm", "ae mm", "speed m/min", "fitted", "feed mm/tooth", "fitted", "R² speed",
                "R² feed"},
               ">>>>>>>>"};
    std::vector<std::string> poor;
    for (const HandbookSize& size : fit.sizes) {
        Json entry{{"diameter", json_number(size.diameter)},
                   {"r2_speed", json_number(size.r2[0])},
                   {"r2_feed", json_number(size.r2[1])}};
        for (std::size_t i = 0; i < size.widths.size(); ++i) {
            rows.add({i == 0 ? figure(size.diameter) : "", figure(size.widths[i]),
                      figure(size.listed[0][i]), fmt::format("{:.2f}", size.fitted[0][i]),
                      figure(size.listed[1][i]), fmt::format("{:.4f}", size.fitted[1][i]),
                      i == 0 ? fmt::format("{:.3f}", size.r2[0]) : "",
                      i == 0 ? fmt::format("{:.3f}", size.r2[1]) : ""});
            entry["points"].push_back(
                {{"ae", json_number(size.widths[i])},
                 {"r_length", json_number(handbook_terms(HandbookValue::speed,
                                                         size.widths[i] / size.diameter)[1])},
                 {"speed", json_number(size.fitted[0][i])},
                 {"feed", json_number(size.fitted[1][i])}});
        }
        object["diameters"].push_back(entry);
        if (std::min(size.r2[0], size.r2[1]) < poor_handbook_fit && poor.size() < 8) {
            poor.push_back(figure(size.diameter));
        }
    }
    if (!poor.empty()) {
        report.diagnostics.push_back(
            {Severity::warning,
             {table.file()},
             "the curves follow the table poorly for the diameter " + joined(poor, ", ") + " mm",
             "check those rows, and look at --plot"});
    }
    object["speed_spread"] = {json_number(fit.spreads[0]), json_number(fit.spreads[1])};
    object["range"] = {{"d", json_range(fit.book.sizes())},
                       {"least_ae", json_number(fit.book.least_width)}};
    report.json = json_line(object);
    const std::string data = data_text(table, table.size(), "row");
    report.text = fmt::format(
        "Handbook curves from {}\n\n{}\nSpeed differs between diameters by at most {:.1f} % from "
        "d/4 to d/2, and {:.1f} % beyond.\n"
        "The curves hold for diameters of {} mm, and widths from {:.4g} mm to a full slot.\n",
        data, rows.text(), 100 * fit.spreads[0], 100 * fit.spreads[1], range_text(fit.book.sizes()),
        fit.book.least_width);
    report.law = [table, options, data, book = fit.book,
                  depth = fit.depth ? fit.depth : options.depth]() mutable {
        const double teeth = teeth_in_feed(table, options);
        for (auto& row : book.feed) {
            std::ranges::transform(row, row.begin(), [&](double value) { return value / teeth; });
        }
        const double life = options.life.value_or(handbook_life);
        const double m = known_life_exponent(options).value_or(
            usual_life_exponents.at(static_cast<std::size_t>(options.tool)));
        LawUpdate update{
            {{"handbook",
              joined(std::array{surface_field("speed", book.speed),
                                surface_field("feed", book.feed),
                                fmt::format("d = [{:.9g}]", fmt::join(book.diameters, ", ")),
                                law_field("least_ae", book.least_width), law_field("life", life),
                                law_field("T", m)},
                     ", ")}},
            "handbook",
            data};
        if (depth) {
            update.entries[0].second += ", " + law_field("ap", Interval{*depth, *depth});
        }
        if (!options.life || !options.life_exponent) {
            update.diagnostics.push_back(
                {Severity::note,
                 {table.file()},
                 fmt::format(
                     "the table is taken to be for a life of {:.4g} min, with Taylor's m at {:.3g}",
                     life, m),
                 "give --life and --life-exponent if you know them"});
        }
        return update;
    };
    return report;
}

} // namespace feedwright
