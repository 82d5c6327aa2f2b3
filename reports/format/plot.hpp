// Plots of points, lines and areas, drawn as SVG.
#pragma once

#include "optimizer/cutting/laws.hpp"

#include <array>
#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <vector>

namespace feedwright::reports {

/// Okabe and Ito's, which the colour-blind can tell apart.
inline constexpr std::array plot_colours{"#0072b2", "#d55e00", "#009e73", "#cc79a7",
                                         "#e69f00", "#56b4e9", "#000000"};

/// A text element. Whatever the text holds stays text.
std::string svg_text(double x, double y, std::string_view text, std::string_view attributes);

using PlotPoints = std::vector<std::pair<double, double>>;

struct Series {
    enum class Style : std::uint8_t { dots, line, dotted_line, area, mark };

    std::string label; ///< with none, it takes the colour of the series before it
    Style style = Style::line;
    PlotPoints points;
};

struct PlotAxis {
    std::string label;
    bool is_logarithmic = false;
    std::optional<optimizer::Interval> range; ///< that of the points by default
};

struct Plot {
    std::string title;
    PlotAxis x;
    PlotAxis y;
    std::vector<Series> series;
};

/// One SVG file, with the plots one under another.
std::string svg_of(std::span<const Plot> plots);

} // namespace feedwright::reports
