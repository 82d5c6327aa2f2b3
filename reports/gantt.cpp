#include "core/wording.hpp"
#include "reports/format/plot.hpp"
#include "reports/production.hpp"

#include <fmt/core.h>

namespace feedwright::reports {
namespace {

constexpr double chart_left = 150;
constexpr double chart_width = 1000;
constexpr double chart_top = 60;
constexpr double row_height = 30;
constexpr std::size_t legend_columns = 5;
constexpr std::size_t most_parts_named = 30;
/// Pixels. Bars of one program that are narrower, and no further apart, are drawn as one.
constexpr double least_bar = 3;

struct Bar {
    double start = 0;
    double end = 0;
    std::size_t planned = 0;
};

/// Machines, and then load stations.
std::vector<std::vector<Bar>> rows_of(const production::Production& production) {
    const std::size_t machines = production.machines.size();
    std::vector<std::vector<Bar>> rows(machines + production.cell.load_stations);
    for (const production::ScheduledLoad& load : production.pallet_loads) {
        const auto add = [&](std::size_t row, const production::ScheduledLoad::Interval& interval) {
            rows[row].push_back({interval.start.seconds(), interval.end.seconds(), load.program});
        };
        add(production.programs[load.program].machine, load.machining);
        add(machines + load.load_station, load.loading);
        add(machines + load.unload_station, load.unloading);
    }
    const double pixel = production.cell.period.seconds() / chart_width;
    for (std::size_t r = 0; r < rows.size(); ++r) {
        std::ranges::sort(rows[r], {}, &Bar::start);
        std::vector<Bar> bars;
        for (const Bar& bar : rows[r]) {
            if (!bars.empty() && (r >= machines || bars.back().planned == bar.planned) &&
                bar.end - bar.start < least_bar * pixel &&
                bar.start - bars.back().end < 0.1 * pixel) {
                bars.back().end = std::max(bars.back().end, bar.end);
            } else if (bar.end > bar.start) {
                bars.push_back(bar);
            }
        }
        rows[r] = std::move(bars);
    }
    return rows;
}

std::string time_axis(double period, double bottom) {
    constexpr std::array steps{1.0, 5.0, 15.0, 60.0, 300.0, 900.0, 1800.0, 3600.0, 7200.0, 14400.0};
    const auto* usual = std::ranges::find_if(steps, [&](double one) { return period / one <= 12; });
    const double step = usual != steps.end() ? *usual : 28'800 * std::ceil(period / 12 / 28'800);
    std::string svg;
    for (int i = 0; i * step <= period; ++i) {
        const double seconds = i * step;
        const double x = chart_left + chart_width * seconds / period;
        svg +=
            fmt::format("<path d=\"M{:.1f} {}V{}\" stroke=\"#ddd\"/>\n", x, chart_top, bottom + 4);
        svg += svg_text(x, bottom + 18,
                        step >= 1800 ? fmt::format("{} h", seconds / 3600)
                        : step >= 60 ? fmt::format("{} min", seconds / 60)
                                     : fmt::format("{} s", seconds),
                        R"(text-anchor="middle")");
    }
    return svg +
           fmt::format("<path d=\"M{} {}V{}\" stroke=\"#000\" stroke-dasharray=\"4 3\"/>\n",
                       chart_left + chart_width, chart_top - 6, bottom + 4) +
           svg_text(chart_left + chart_width, chart_top - 10, "end of period",
                    R"(text-anchor="end")");
}

const char* colour_of(std::size_t part) {
    return plot_colours.at(part % (plot_colours.size() - 1));
}

} // namespace

std::string gantt_svg(const production::Production& production) {
    const production::Cell& cell = production.cell;
    const std::vector<std::vector<Bar>> rows = rows_of(production);
    const double bottom = chart_top + row_height * static_cast<double>(rows.size());
    const std::size_t named = cell.parts.size() <= most_parts_named ? cell.parts.size() : 0;
    const std::size_t legend_rows = (named + legend_columns - 1) / legend_columns;
    std::string svg = fmt::format("<svg xmlns=\"http://www.w3.org/2000/svg\" viewBox=\"0 0 {0} "
                                  "{1}\" width=\"{0}\" height=\"{1}\" "
                                  "font-family=\"sans-serif\" font-size=\"13\">\n<rect "
                                  "width=\"100%\" height=\"100%\" fill=\"#fff\"/>\n",
                                  chart_left + chart_width + 40,
                                  bottom + 60 + 20 * static_cast<double>(legend_rows));
    svg += svg_text(20, 28,
                    fmt::format("{}: done in {}", shortened(cell.name, 60),
                                clock_and_unit(production.makespan)),
                    R"(font-size="17")");
    svg += time_axis(cell.period.seconds(), bottom);
    for (std::size_t r = 0; r < rows.size(); ++r) {
        const double top = chart_top + row_height * static_cast<double>(r);
        const bool is_machine = r < cell.machines.size();
        svg += svg_text(chart_left - 10, top + 19,
                        is_machine ? shortened(cell.machines[r].name, 18)
                                   : fmt::format("load station {}", r - cell.machines.size() + 1),
                        R"(text-anchor="end")");
        for (const Bar& bar : rows[r]) {
            const production::PlannedProgram& one = production.programs[bar.planned];
            const double width = chart_width * (bar.end - bar.start) / cell.period.seconds();
            svg += fmt::format(R"(<rect x="{:.2f}" y="{}" width="{:.2f}" height="22" )",
                               chart_left + chart_width * bar.start / cell.period.seconds(),
                               top + 4, width > least_bar ? width - 0.6 : width);
            svg += !is_machine
                       ? "fill=\"#666\"/>\n"
                       : fmt::format(
                             "fill=\"{}\" opacity=\"{}\"><title>{}, {} to {}</title></rect>\n",
                             colour_of(one.origin.part), one.origin.clamping % 2 == 0 ? 1 : 0.55,
                             one.file, clock_and_unit(Duration::from_seconds(bar.start)),
                             clock_and_unit(Duration::from_seconds(bar.end)));
        }
    }
    for (std::size_t p = 0; p < named; ++p) {
        const std::size_t row = p / legend_columns;
        const double x =
            chart_left + chart_width / legend_columns * static_cast<double>(p % legend_columns);
        const double y = bottom + 45 + 20 * static_cast<double>(row);
        svg += fmt::format("<rect x=\"{}\" y=\"{}\" width=\"12\" height=\"12\" fill=\"{}\"/>\n", x,
                           y - 11, colour_of(p));
        svg += svg_text(x + 18, y, shortened(cell.parts[p].name, 24), "");
    }
    return svg +
           svg_text(chart_left, bottom + 47 + 20 * static_cast<double>(legend_rows),
                    "A part's second and fourth clampings are paler.", R"(fill="#666")") +
           "</svg>\n";
}

} // namespace feedwright::reports
