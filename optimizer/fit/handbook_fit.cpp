// Fits a curve in the width of cut for each diameter, and then a polynomial in the diameter through
// each of the curves' coefficients.
#include "core/text.hpp"
#include "core/wording.hpp"
#include "optimizer/fit/law_fits.hpp"
#include "optimizer/fit/least_squares.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <numeric>

namespace feedwright::optimizer {
namespace {

constexpr double poor_handbook_r2 = 0.9;

HandbookFit read_handbook_table(const DataTable& table) {
    table.require({Column::diameter, Column::width, Column::speed, Column::feed});
    std::map<double, HandbookFit::Size> sizes;
    HandbookFit fit{.book = {.least_width_mm = 0}};
    for (std::size_t row = 0; row < table.size(); ++row) {
        const double diameter = table.positive(row, Column::diameter);
        HandbookFit::Size& size = sizes[diameter];
        size.diameter_mm = diameter;
        const double width = table.share_or_length(row, Column::width, diameter);
        if (width > diameter * 1.001) {
            table.fail(row, Column::width, "is wider than the cutter", "write it as 1.5, d/4 or d");
        }
        size.widths_mm.push_back(std::min(width, diameter));
        if (table.has(Column::depth)) {
            fit.depth =
                std::max(fit.depth.value_or(Length{}),
                         Length::from_mm(table.share_or_length(row, Column::depth, diameter)));
        }
        size.m_per_min.listed.push_back(table.positive(row, Column::speed));
        size.mm_per_tooth.listed.push_back(table.positive(row, Column::feed));
    }
    for (auto& [diameter, size] : sizes) {
        fit.book.least_width_mm =
            std::max(fit.book.least_width_mm, std::ranges::min(size.widths_mm));
        if (std::ranges::max(size.widths_mm) < 0.99 * diameter) {
            throw Error{{table.file()},
                        fmt::format("the diameter {:.4g} has no row for a full slot", diameter),
                        "add one with the width d, since the curves are never extrapolated"};
        }
        fit.book.diameters_mm.push_back(diameter);
        fit.sizes.push_back(std::move(size));
    }
    return fit;
}

Numbers fit_width_curve(const HandbookFit::Size& size, HandbookValue value,
                        const std::string& file) {
    NumberRows terms;
    for (const double width : size.widths_mm) {
        const std::array<double, 4> row = handbook_terms(value, width / size.diameter_mm);
        terms.emplace_back(row.begin(), row.end());
    }
    // The line falls, the quadratic is convex, and for speed so is the cubic's square term.
    NumberRows trends{{0, -1, 0, 0}, {0, 0, 1, 0}, {0, 0, 1, 3 * handbook_knots(value)[0]}};
    trends.resize(value == HandbookValue::speed ? 3 : 2);
    const auto& values = value == HandbookValue::speed ? size.m_per_min : size.mm_per_tooth;
    if (std::optional<Numbers> curve = fit_constrained(terms, values.listed, trends)) {
        return *std::move(curve);
    }
    throw Error{{file},
                fmt::format("too few runs: the widths for the diameter {:.4g} do not fix a curve",
                            size.diameter_mm),
                "give four or more, with one under d/4, such as 0.5, 1.5, d/4, d/2 and d"};
}

/// With fewer than three diameters, the polynomials have a lower degree.
HandbookSurface fit_surface(std::span<const HandbookFit::Size> sizes, HandbookValue value,
                            const std::string& file) {
    NumberRows curves;
    NumberRows powers;
    for (const HandbookFit::Size& size : sizes) {
        curves.push_back(fit_width_curve(size, value, file));
        Numbers& row = powers.emplace_back(std::min<std::size_t>(sizes.size(), 3));
        for (std::size_t power = 0; power < row.size(); ++power) {
            row[power] = std::pow(size.diameter_mm / handbook_diameter, power);
        }
    }
    const NumberRows by_power = fit_linear(powers, curves);
    HandbookSurface surface{};
    for (std::size_t power = 0; power < by_power.size(); ++power) {
        for (std::size_t term = 0; term < surface.size(); ++term) {
            surface.at(term).at(power) = by_power[power][term];
        }
    }
    return surface;
}

double mean_of_all(const Numbers& values) {
    return std::accumulate(values.begin(), values.end(), 0.0) / static_cast<double>(values.size());
}

void compare_with_table(const Handbook& book, HandbookValue value, HandbookFit::Size& size) {
    auto& [listed, fitted, r2] = value == HandbookValue::speed ? size.m_per_min : size.mm_per_tooth;
    const double mean = mean_of_all(listed);
    double residual_squares = 0;
    double total_squares = 0;
    for (std::size_t i = 0; i < listed.size(); ++i) {
        fitted.push_back(book.at(value, size.diameter_mm, size.widths_mm[i]));
        residual_squares += std::pow(fitted[i] - listed[i], 2);
        total_squares += std::pow(listed[i] - mean, 2);
    }
    r2 = total_squares > 1e-18 ? 1 - residual_squares / total_squares : 1;
}

} // namespace

HandbookFit fit_handbook(const FitInput& input, Diagnostics& diagnostics) {
    const std::string& file = input.table.file();
    HandbookFit fit = read_handbook_table(input.table);
    fit.book.speed = fit_surface(fit.sizes, HandbookValue::speed, file);
    fit.book.feed = fit_surface(fit.sizes, HandbookValue::feed, file);
    Handbook unclamped = fit.book;
    unclamped.least_width_mm = 0;
    std::vector<std::string> poor;
    for (HandbookFit::Size& size : fit.sizes) {
        compare_with_table(unclamped, HandbookValue::speed, size);
        compare_with_table(unclamped, HandbookValue::feed, size);
        if (std::min(size.m_per_min.r2, size.mm_per_tooth.r2) < poor_handbook_r2 &&
            poor.size() < 8) {
            poor.push_back(figure(size.diameter_mm));
        }
    }
    if (!poor.empty()) {
        add_warning(diagnostics, file,
                    "the curves follow the table poorly for the diameter " + joined(poor, ", ") +
                        " mm",
                    "check those rows, and look at --plot");
    }
    for (int percent = 25; percent <= 100; ++percent) {
        Numbers speeds;
        for (const double diameter : fit.book.diameters_mm) {
            speeds.push_back(
                unclamped.at(HandbookValue::speed, diameter, diameter * percent / 100));
        }
        const auto [low, high] = range_of(speeds);
        double& spread = fit.spreads.at(percent <= 50 ? 0 : 1);
        spread = std::max(spread, (high - low) / mean_of_all(speeds));
    }
    return fit;
}

} // namespace feedwright::optimizer
