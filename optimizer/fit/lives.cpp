#include "optimizer/fit/lives.hpp"

#include "core/text.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <numbers>

namespace feedwright {
namespace {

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

Lives read_lives(const DataTable& table, double wear_limit, Diagnostics& diagnostics) {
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
        lives.curves = wear_curves(table);
        std::vector<std::string> open;
        for (const WearCurve& curve : lives.curves) {
            if (const auto minutes = crossing(curve, wear_limit)) {
                rows.push_back(curve.row);
                lives.minutes.push_back(*minutes);
            } else {
                open.push_back(curve.name);
            }
        }
        if (!open.empty()) {
            diagnostics.push_back(
                {Severity::warning,
                 {table.file()},
                 fmt::format(
                     "{} of {} curves are left out, as they are not seen to cross {} mm: {}",
                     open.size(), lives.curves.size(), wear_limit,
                     joined(std::span{open}.first(std::min<std::size_t>(open.size(), 8)), ", ")),
                 "measure them on both sides of the limit, or give another --wear-limit"});
        }
    }
    lives.factors = factors_at(table, life_factors, rows);
    return lives;
}

} // namespace feedwright
