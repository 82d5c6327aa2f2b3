#include "reports/format/plot.hpp"

#include "core/wording.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <numeric>

namespace feedwright::reports {
namespace {

constexpr int plot_width = 860;
constexpr int plot_height = 420;
constexpr optimizer::Interval plot_across{80, 620};
constexpr optimizer::Interval plot_down{360, 45};
constexpr std::size_t most_labels = 17;
constexpr std::size_t most_dots = 2000;

class PlotScale {
public:
    PlotScale(const Plot& plot, bool is_x)
        : is_logarithmic_{(is_x ? plot.x : plot.y).is_logarithmic},
          pixels_{is_x ? plot_across : plot_down} {
        if (const auto& range = (is_x ? plot.x : plot.y).range) {
            span_ = {along(range->low), along(range->high)};
            return;
        }
        for (const Series& series : plot.series) {
            for (const auto& [x, y] : series.points) {
                if (const double at = along(is_x ? x : y); std::isfinite(at)) {
                    span_ = {std::min(span_.low, at), std::max(span_.high, at)};
                }
            }
        }
        span_ = span_.low > span_.high ? optimizer::Interval{0, 1} : span_;
        const double margin =
            std::max(0.05 * (span_.high - span_.low), 1e-3 * std::abs(span_.high) + 1e-9);
        span_ = {span_.low - margin, span_.high + margin};
    }

    double pixel(double value) const {
        const double share = (along(value) - span_.low) / (span_.high - span_.low);
        return std::lerp(pixels_.low, pixels_.high, std::clamp(share, -20.0, 20.0));
    }

    /// Round values: 1, 2 and 5 in each decade, or even steps.
    std::vector<double> ticks() const {
        std::vector<double> found;
        const double decades = span_.high - span_.low;
        if (is_logarithmic_ && decades > 1) {
            for (auto decade = static_cast<int>(std::floor(span_.low)); decade <= span_.high;
                 ++decade) {
                for (const double step : {1, 2, 5}) {
                    const double value = step * std::pow(10, decade);
                    if (span_.contains(along(value)) && (step == 1 || decades < 4)) {
                        found.push_back(value);
                    }
                }
            }
            return found;
        }
        const optimizer::Interval values =
            is_logarithmic_ ? optimizer::Interval{std::pow(10, span_.low), std::pow(10, span_.high)}
                            : span_;
        const double rough = (values.high - values.low) / 8;
        const double decade = std::pow(10, std::floor(std::log10(rough)));
        const double step = decade * (rough > 5 * decade ? 10 : rough > 2 * decade ? 5 : 2);
        for (int i = 0; i < 9 && (std::ceil(values.low / step) + i) * step <= values.high; ++i) {
            found.push_back((std::ceil(values.low / step) + i) * step);
        }
        return found;
    }

private:
    double along(double value) const { return is_logarithmic_ ? std::log10(value) : value; }

    bool is_logarithmic_;
    optimizer::Interval pixels_;
    optimizer::Interval span_{1e300, -1e300};
};

std::string svg_series(Series::Style style, const PlotPoints& pixels, const char* colour) {
    using enum Series::Style;
    std::string corners;
    std::string circles;
    for (std::size_t i = 0; i < pixels.size(); i += pixels.size() / most_dots + 1) {
        if (const auto [x, y] = pixels[i]; std::isfinite(x + y)) {
            corners += fmt::format("{:.1f},{:.1f} ", x, y);
            circles += fmt::format(R"(<circle cx="{:.1f}" cy="{:.1f}" r="{}"/>)", x, y,
                                   style == mark ? 6 : 3);
        }
    }
    std::string svg;
    if (style == area) {
        svg =
            fmt::format("<polygon points=\"{}\" fill=\"{}\" opacity=\"0.18\"/>\n", corners, colour);
    } else if (style == line || style == dotted_line) {
        svg = fmt::format(
            "<polyline points=\"{}\" fill=\"none\" stroke=\"{}\" stroke-width=\"2\"/>\n", corners,
            colour);
    }
    return style == area || style == line
               ? svg
               : svg + fmt::format("<g fill=\"{}\">{}</g>\n", colour, circles);
}

std::string svg_plot(const Plot& plot) {
    const PlotScale across{plot, true};
    const PlotScale down{plot, false};
    const auto rule = [](double x0, double y0, double x1, double y1) {
        return fmt::format("<path d=\"M{:.1f} {:.1f}L{:.1f} {:.1f}\" stroke=\"#ddd\"/>\n", x0, y0,
                           x1, y1);
    };
    std::string svg =
        svg_text(plot_across.low, 28, plot.title, R"(font-size="16" font-weight="bold")");
    for (const double tick : across.ticks()) {
        const double x = across.pixel(tick);
        svg += rule(x, plot_down.low, x, plot_down.high) +
               svg_text(x, plot_down.low + 18, figure(tick), R"(text-anchor="middle")");
    }
    for (const double tick : down.ticks()) {
        const double y = down.pixel(tick);
        svg += rule(plot_across.low, y, plot_across.high, y) +
               svg_text(plot_across.low - 6, y + 4, figure(tick), R"(text-anchor="end")");
    }
    svg += svg_text(std::midpoint(plot_across.low, plot_across.high), plot_down.low + 42,
                    plot.x.label, R"(text-anchor="middle")");
    svg += svg_text(-std::midpoint(plot_down.low, plot_down.high), 22, plot.y.label,
                    R"svg(text-anchor="middle" transform="rotate(-90)")svg");
    std::string drawn;
    std::size_t labels = 0;
    const char* colour = plot_colours[0];
    for (const Series& series : plot.series) {
        if (!series.label.empty()) {
            colour = plot_colours.at(labels % plot_colours.size());
            const double x = plot_across.high + 16;
            const double y = plot_down.high + 8 + 19 * static_cast<double>(labels);
            const bool is_line =
                series.style == Series::Style::line || series.style == Series::Style::dotted_line;
            const PlotPoints key =
                is_line ? PlotPoints{{x, y}, {x + 18, y}}
                : series.style == Series::Style::area
                    ? PlotPoints{{x, y - 6}, {x + 18, y - 6}, {x + 18, y + 6}, {x, y + 6}}
                    : PlotPoints{{x + 9, y}};
            svg += labels++ < most_labels
                       ? svg_series(series.style, key, colour) +
                             svg_text(x + 26, y + 4, shortened(series.label, 30), "")
                       : "";
        }
        PlotPoints pixels;
        for (const auto& [x, y] : series.points) {
            pixels.emplace_back(across.pixel(x), down.pixel(y));
        }
        drawn += svg_series(series.style, pixels, colour);
    }
    return svg + "<g clip-path=\"url(#inside)\">\n" + drawn + "</g>\n";
}

} // namespace

std::string svg_text(double x, double y, std::string_view text, std::string_view attributes) {
    std::string escaped;
    for (const char c : shortened(text, 90)) {
        escaped += c == '<' ? "&lt;" : c == '>' ? "&gt;" : c == '&' ? "&amp;" : std::string{c};
    }
    return fmt::format("<text x=\"{:.1f}\" y=\"{:.1f}\" {}>{}</text>\n", x, y, attributes, escaped);
}

std::string svg_of(std::span<const Plot> plots) {
    const std::string frame = fmt::format(
        R"(<rect x="{}" y="{}" width="{}" height="{}")", plot_across.low, plot_down.high,
        plot_across.high - plot_across.low, plot_down.low - plot_down.high);
    std::string svg = fmt::format("<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{0}\" "
                                  "height=\"{1}\" viewBox=\"0 0 {0} {1}\" "
                                  "font-family=\"sans-serif\" font-size=\"13\">\n<rect "
                                  "width=\"{0}\" height=\"{1}\" fill=\"#fff\"/>\n"
                                  "<clipPath id=\"inside\">{2}/></clipPath>\n",
                                  plot_width, plot_height * plots.size(), frame);
    for (std::size_t i = 0; i < plots.size(); ++i) {
        svg += fmt::format(
            "<g transform=\"translate(0 {})\">\n{}{} fill=\"none\" stroke=\"#555\"/>\n</g>\n",
            plot_height * i, svg_plot(plots[i]), frame);
    }
    return svg + "</svg>\n";
}

} // namespace feedwright::reports
