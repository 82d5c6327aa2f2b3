#include "reports/laws/power_fit.hpp"

#include "core/text.hpp"
#include "core/wording.hpp"
#include "optimizer/advise/advice.hpp"
#include "reports/format/table.hpp"
#include "reports/laws/material_file.hpp"

#include <fmt/core.h>

#include <algorithm>

namespace feedwright {
namespace {

constexpr double lack_of_fit_chance = 0.05;

std::string_view unit_of(Column column) {
    return column == Column::speed                            ? "m/min"
           : column == Column::life || column == Column::time ? "min"
           : column == Column::thrust                         ? "N"
           : column == Column::torque                         ? "N·m"
                                                              : "mm";
}

} // namespace

std::string_view symbol_of(Column column) {
    return column == Column::speed      ? "v"
           : column == Column::feed     ? "f"
           : column == Column::diameter ? "d"
           : column == Column::depth    ? "ap"
                                        : "ae";
}

std::string label_of(Column column) {
    return fmt::format("{} ({})", name_of(column), unit_of(column));
}

Json json_constant(double value) {
    return std::isnormal(value) ? Json(std::stod(fmt::format("{:.9g}", value)))
                                : json_number(value);
}

Json json_range(std::optional<Interval> range) {
    return range ? Json::array({json_constant(range->low), json_constant(range->high)}) : Json{};
}

std::string range_text(Interval range) {
    return range.low == range.high ? fmt::format("{:.4g}", range.low)
                                   : fmt::format("{:.4g} to {:.4g}", range.low, range.high);
}

Json fit_json(const DataTable& table) {
    Json object = json_object();
    object["file"] = printable(table.file());
    object["material"] = json_text(table.text(0, Column::material));
    return object;
}

std::string data_text(const DataTable& table, std::size_t count, std::string_view noun) {
    const std::string material = noun == "member" ? "" : table.text(0, Column::material);
    return printable(fmt::format("{}{}{}: {}",
                                 std::filesystem::path{table.file()}.filename().string(),
                                 material.empty() ? "" : ", ", material, counted(count, noun)));
}

void add_power_fit(Json& object, const char* key, const PowerFit& fit) {
    Json law{{"C", json_constant(fit.c)}};
    Json intervals{{"C", json_range(fit.c_interval)}};
    Json unknown = Json::array();
    Json ranges = Json::object();
    for (const FittedFactor& factor : fit.factors) {
        const std::string symbol{symbol_of(factor.column)};
        ranges[symbol] = json_range(factor.range);
        if (factor.exponent) {
            law[symbol] = json_constant(*factor.exponent);
            intervals[symbol] = json_range(factor.interval);
        } else {
            unknown.push_back(symbol);
        }
    }
    object[key] = law;
    object["intervals"] = intervals;
    object["r2"] = json_number(fit.r2);
    const auto& lack = fit.lack_of_fit;
    object["lack_of_fit"] =
        lack ? Json{{"F", json_number(lack->f)},
                    {"degrees", Json::array({lack->degrees, lack->pure_degrees})},
                    {"p", json_number(lack->p)}}
             : Json{};
    object["unknown"] = unknown;
    object["range"] = ranges;
    object["runs"] = fit.measured.size();
}

std::string power_fit_text(std::string_view symbol, Column result, const PowerFit& fit) {
    std::string law = fmt::format("{} = {:.5g}", symbol, fit.c);
    Table table{{"factor", "exponent", "95 % interval", "holds for"}, "<><<"};
    for (const FittedFactor& factor : fit.factors) {
        law += factor.exponent
                   ? fmt::format(" · {}^{:.4g}", symbol_of(factor.column), *factor.exponent)
                   : "";
        table.add({fmt::format("{} {}", name_of(factor.column), symbol_of(factor.column)),
                   factor.exponent ? fmt::format("{:.3f}", *factor.exponent) : "unknown",
                   factor.interval ? fmt::format("{:.3f} to {:.3f}", factor.interval->low,
                                                 factor.interval->high)
                                   : "",
                   fmt::format("{} {}", range_text(factor.range), unit_of(factor.column))});
    }
    std::string quality =
        fit.scatter ? fmt::format("R² {:.3f}; a run scatters by {:.0f} % about the law.\n", fit.r2,
                                  100 * std::expm1(*fit.scatter))
                    : "The law passes through every run, so its error is unknown. Repeat some to "
                      "find it.\n";
    if (const auto& lack = fit.lack_of_fit) {
        quality += fmt::format("Lack of fit: F({}, {}) = {:.2f}, p = {:.3f}.\n", lack->degrees,
                               lack->pure_degrees, lack->f, lack->p);
    }
    return law + fmt::format(", in {}\n\n", unit_of(result)) + table.text() + quality;
}

std::vector<Plot> power_fit_plots(Column measured, const PowerFit& fit) {
    Series runs{"runs", Series::Style::dots};
    for (std::size_t i = 0; i < fit.measured.size(); ++i) {
        runs.points.emplace_back(fit.fitted[i], fit.measured[i]);
    }
    const std::string label = label_of(measured);
    std::vector<Plot> plots{
        {"The data against the fit",
         {"fitted " + label, true},
         {"measured " + label, true},
         {runs, {"equal", Series::Style::line, sampled(range_of(fit.fitted), std::identity{})}}}};
    for (const FittedFactor& factor : fit.factors) {
        const auto law = [&](double value) { return fit.along(factor.column, value); };
        for (std::size_t i = 0; i < factor.values.size(); ++i) {
            runs.points[i] = {factor.values[i],
                              law(factor.values[i]) * fit.measured[i] / fit.fitted[i]};
        }
        if (factor.exponent) {
            plots.push_back({fmt::format("The effect of {}, with the rest at their middles",
                                         name_of(factor.column)),
                             {label_of(factor.column), true},
                             {label, true},
                             {runs, {"law", Series::Style::line, sampled(factor.range, law)}}});
        }
    }
    return plots;
}

void check_power_fit(const PowerFit& fit, const std::string& file, Diagnostics& said) {
    if (fit.lack_of_fit && fit.lack_of_fit->p < lack_of_fit_chance) {
        said.push_back(
            {Severity::warning,
             {file},
             fmt::format(
                 "the runs bend away from a power law more than their repeats scatter (p = {:.3f})",
                 fit.lack_of_fit->p),
             "test a narrower range, around the values that you use"});
    }
}

double teeth_in_feed(const DataTable& table, const FitOptions& options) {
    if (options.process != Process::milling || table.feed_is_per_tooth().value_or(true)) {
        return 1;
    }
    if (!options.flutes) {
        throw Error{{table.file()},
                    "the feed is per revolution, but a milling law takes it per tooth",
                    "give --flutes"};
    }
    return *options.flutes;
}

std::string range_fields(std::span<const FittedFactor> factors, const DataTable& table,
                         const FitOptions& options, Diagnostics& said) {
    std::map<Column, Interval> ranges;
    for (const auto& [column, value] : {std::pair{Column::feed, options.feed},
                                        {Column::diameter, options.diameter},
                                        {Column::depth, options.depth},
                                        {Column::width, options.width}}) {
        if (value) {
            ranges[column] = {*value, *value};
        }
    }
    for (const FittedFactor& factor : factors) {
        const double teeth = factor.column == Column::feed ? teeth_in_feed(table, options) : 1;
        ranges[factor.column] = {factor.range.low / teeth, factor.range.high / teeth};
    }
    const char* feed = options.process == Process::milling ? "fz" : "f";
    std::vector<std::string> fields;
    for (const auto& [column, range] : ranges) {
        // The size of the work says little about a turning tool.
        if (column != Column::diameter || options.process != Process::turning) {
            fields.push_back(law_field(column == Column::feed ? feed : symbol_of(column),
                                       trusted_around(range)));
        }
    }
    if (!ranges.contains(Column::feed)) {
        fields.push_back(fmt::format(R"({} = "programmed")", feed));
        said.push_back(
            {Severity::warning,
             {table.file()},
             "the table has no feed, so the law will change speeds only, at any programmed feed",
             "give the test's feed with --feed"});
    }
    if (!ranges.contains(Column::diameter) && options.process != Process::turning) {
        said.push_back({Severity::warning,
                        {table.file()},
                        "the table has no diameter, so the law will be used for every size",
                        "give the test's tool with --diameter"});
    }
    if (!ranges.contains(Column::width) && options.process == Process::milling) {
        said.push_back({Severity::warning,
                        {table.file()},
                        "the table has no width of cut, so the law will be used for full slots too",
                        "give the test's with --width, and --depth"});
    }
    return joined(fields, ", ");
}

std::optional<double> known_life_exponent(const FitOptions& options) {
    const auto& known = options.known;
    return options.life_exponent      ? options.life_exponent
           : known && known->speed    ? std::optional{known->speed->life}
           : known && known->handbook ? std::optional{known->handbook->life_exponent}
                                      : std::nullopt;
}

} // namespace feedwright
