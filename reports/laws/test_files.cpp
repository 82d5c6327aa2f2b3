#include "reports/laws/test_files.hpp"

#include "core/text.hpp"
#include "optimizer/solve/cut_limits.hpp"
#include "optimizer/solve/guess.hpp"
#include "postproc/posting/post.hpp"
#include "reports/laws/power_fit.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <numbers>

namespace feedwright {
namespace {

/// Holes lie this many diameters apart, and one diameter from the plate's edge.
constexpr double hole_pitch = 1.5;
constexpr int most_test_holes = 400;
constexpr int holes_for_a_force = 3;
/// Diameters that a twist drill may go without withdrawing.
constexpr double deepest_plunge = 5;

double test_rpm(const TestRun& run) {
    return 1000 * run.at(Column::speed) / (std::numbers::pi * run.at(Column::diameter));
}

std::string nc_number(double value) {
    const std::string text = short_number(value, 3);
    return text.find('.') == std::string::npos ? text + '.' : text;
}

/// Places in rows, back and forth.
class HoleGrid {
public:
    HoleGrid(const TestPlate& plate, double diameter)
        : diameter_{diameter}, columns_{count_in(plate.length)}, rows_{count_in(plate.width)} {}

    int size() const { return columns_ * rows_; }

    std::string place(int hole) const {
        const int row = hole / columns_;
        const int column = row % 2 == 0 ? hole % columns_ : columns_ - 1 - hole % columns_;
        return fmt::format("X{} Y{}", nc_number(diameter_ * (1 + hole_pitch * column)),
                           nc_number(diameter_ * (1 + hole_pitch * row)));
    }

private:
    int count_in(double side) const {
        return static_cast<int>(
            std::clamp(std::floor((side / diameter_ - 2) / hole_pitch + 1e-9) + 1, 0.0, 1e4));
    }

    double diameter_;
    int columns_;
    int rows_;
};

void check_test_run(std::size_t number, double rpm, double feed, const Machine& machine) {
    const double top_feed =
        machine.is_named ? machine.axes[2].max_feed_per_min.value_or(feed) : feed;
    const auto& steps = machine.spindle.steps;
    if (rpm > machine.spindle.max_speed().rpm() ||
        rpm < std::max(1.0, machine.spindle.min_speed().rpm()) || feed > top_feed ||
        (!steps.empty() && std::ranges::none_of(steps, [&](SpindleSpeed step) {
            return std::abs(step.rpm() / rpm - 1) < 0.01;
        }))) {
        throw Error{{},
                    fmt::format("run {} needs {:.0f} rpm and {:.0f} mm/min, which {} cannot do",
                                number, rpm, feed, machine.name),
                    "choose other speeds, feeds or diameters"};
    }
}

void check_test_loads(std::size_t number, const TestRun& run, const TestPlate& plate,
                      const Machine& machine, const CuttingLaws& laws) {
    const double diameter = run.at(Column::diameter);
    const double depth = run.at(Column::depth);
    if (std::min(depth, plate.peck.value_or(depth)) > deepest_plunge * diameter) {
        throw Error{
            {},
            fmt::format("run {} would drill {:.1f} diameters deep without clearing its chips",
                        number, depth / diameter),
            "give a smaller --depth, or a --peck of about one diameter"};
    }
    const Cut cut{.laws = &laws,
                  .diameter = diameter,
                  .width = diameter,
                  .depth = depth,
                  .stickout = std::max(jobber_flutes(diameter), depth) + diameter};
    const std::vector<SpindlePiece> pieces = machine.spindle.pieces();
    Region region{.pieces = pieces};
    add_machine_loads(cut, machine, {}, 2, region);
    add_buckling(cut, {}, region.limits);
    region.limits.push_back(
        at_most(reasons::greatest_feed, the_feed,
                cut.greatest_chip() ? 2 * *cut.greatest_chip() : std::max(0.1, diameter / 20)));
    if (const Excess excess = worst_excess(region, {test_rpm(run), run.at(Column::feed)});
        excess.share > 1 && std::isfinite(excess.share)) {
        throw Error{{},
                    fmt::format("run {} passes the {} limit by {:.0f} %", number,
                                excess.reason->name, std::ceil(100 * (excess.share - 1))),
                    "choose lower feeds, speeds or depths"};
    }
}

/// From Z2 and back to it.
std::string hole_moves(double bottom, std::optional<double> peck, double feed) {
    const int pecks =
        peck ? static_cast<int>(std::clamp(std::ceil(bottom / *peck), 1.0, 200.0)) : 1;
    std::string text;
    for (int i = 1; i <= pecks; ++i) {
        text += i > 1 ? fmt::format("G0 Z{}\n", nc_number(0.5 - bottom * (i - 1) / pecks)) : "";
        text += fmt::format("G1 Z{} F{}\nG0 Z2.\n", nc_number(-bottom * i / pecks),
                            nc_number(std::round(feed * 10) / 10));
    }
    return text;
}

} // namespace

std::string plan_csv(const Experiment& experiment) {
    const bool has_rpm =
        experiment.factors.contains(Column::diameter) && experiment.process != Process::turning;
    const bool counts_holes =
        experiment.process == Process::drilling && experiment.factors.contains(Column::depth);
    std::string csv =
        fmt::format("{} test in random order from seed {}\nrun,process,tool material",
                    experiment.measures_force ? "Force" : "Tool-life", experiment.seed);
    std::string codes;
    for (const auto& [column, range] : experiment.factors) {
        csv += ',' + (column != Column::feed                   ? label_of(column)
                      : experiment.process == Process::milling ? "feed (mm/tooth)"
                                                               : "feed (mm/rev)");
        codes += range.low < range.high ? fmt::format(",coded {}", name_of(column)) : "";
    }
    const std::string results = experiment.measures_force ? ",thrust (N),torque (Nm)"
                                : counts_holes            ? ",life (min),holes"
                                                          : ",life (min)";
    csv += (has_rpm ? ",rpm" : "") + codes + results + '\n';
    for (std::size_t i = 0; i < experiment.runs.size(); ++i) {
        const TestRun& run = experiment.runs[i];
        csv += fmt::format("{},{},{}", i + 1, name_of(experiment.process),
                           experiment.tool ? name_of(*experiment.tool) : "");
        codes.clear();
        for (const auto& [column, range] : experiment.factors) {
            csv += fmt::format(",{:.4g}", run.at(column));
            codes += range.low < range.high
                         ? fmt::format(",{}", std::lround(coded(run.at(column), range)))
                         : "";
        }
        csv += (has_rpm ? fmt::format(",{:.0f}", test_rpm(run)) : "") + codes +
               std::string(std::ranges::count(results, ','), ',') + '\n';
    }
    return csv;
}

std::string plan_json(const Experiment& experiment) {
    Json object = json_object();
    object["seed"] = experiment.seed;
    for (const TestRun& run : experiment.runs) {
        Json& entry = object["runs"].emplace_back();
        for (const auto& [column, value] : run) {
            entry[std::string{name_of(column)}] = json_number(value);
        }
    }
    return json_line(object);
}

std::string test_program(const Experiment& experiment, const TestPlate& plate,
                         const Machine& machine, const CuttingLaws& laws) {
    std::map<double, int> tools; // by diameter
    for (const TestRun& run : experiment.runs) {
        tools[run.at(Column::diameter)] = 0;
    }
    const bool has_changer = machine.control.dialect != Dialect::grbl;
    const bool is_posted = machine.control.dialect && is_conversational(*machine.control.dialect);
    const double widest = tools.rbegin()->first;
    const auto point = [&](double diameter) {
        return diameter / 2 / std::tan(plate.point_angle * std::numbers::pi / 360);
    };
    const double depth = experiment.factors.at(Column::depth).high;
    std::string text = fmt::format(
        "{}({} TEST, SEED {})\n(PLATE FROM X0 Y0 TO X{} Y{}, TOP AT Z0. THE POINTS REACH Z{})\n",
        has_changer ? "%\n" : "", experiment.measures_force ? "FORCE" : "TOOL-LIFE",
        experiment.seed, nc_number(plate.length), nc_number(plate.width),
        nc_number(-depth - point(widest)));
    if (has_changer && machine.control.dialect != Dialect::linuxcnc && machine.is_named) {
        text.insert(2, "O1000\n");
    }
    int count = 0;
    for (auto& [diameter, number] : tools) {
        number = ++count;
        text += fmt::format("(T{} D={} - DRILL)\n", number, nc_number(diameter));
    }
    text += "(FEEDWRIGHT OFF)\n";
    int first_hole = 0;
    for (std::size_t i = 0; i < experiment.runs.size(); ++i) {
        const TestRun& run = experiment.runs[i];
        const double diameter = run.at(Column::diameter);
        const double rpm = std::round(test_rpm(run));
        const double feed = rpm * run.at(Column::feed);
        check_test_run(i + 1, rpm, feed, machine);
        check_test_loads(i + 1, run, plate, machine, laws);
        // The runs of a force test share one plate.
        const HoleGrid grid{plate, experiment.measures_force ? widest : diameter};
        const int holes = plate.holes.value_or(experiment.measures_force
                                                   ? holes_for_a_force
                                                   : std::clamp(grid.size(), 1, most_test_holes));
        if (first_hole + holes > grid.size()) {
            throw Error{{},
                        fmt::format("the plate has no room for the holes of run {}", i + 1),
                        "give a larger --plate, or fewer --holes"};
        }
        text +=
            fmt::format("N{} (RUN {}: V {:.4g} M/MIN, {:.4g} MM/REV, {} HOLES)\nG21 G17 G40 G80 "
                        "G90 G94 G54\nM0 ({} T{})\n",
                        100 * (i + 1), i + 1, run.at(Column::speed), run.at(Column::feed), holes,
                        experiment.measures_force ? "START THE GAUGE FOR"
                                                  : "CLAMP A FRESH PLATE. A NEW RUN TAKES A NEW",
                        tools[diameter]);
        text += has_changer
                    ? fmt::format("T{0} M6\nS{1:.0f} M3\nG0 {2}\nG43 H{0} Z25.\n", tools[diameter],
                                  rpm, grid.place(first_hole))
                    : fmt::format("G0 Z25.\nS{:.0f} M3\nG0 {}\n", rpm, grid.place(first_hole));
        text += "M8\nG0 Z2.\n";
        for (int hole = first_hole; hole < first_hole + holes; ++hole) {
            text += fmt::format("G0 {}\n{}", grid.place(hole),
                                hole_moves(depth + point(diameter), plate.peck, feed));
        }
        text += "G0 Z25.\nM9\nM5\n";
        text += experiment.measures_force
                    ? ""
                    : fmt::format("M0 (MEASURE THE WEAR. UNDER THE LIMIT, START AGAIN AT {})\n",
                                  is_posted ? fmt::format("RUN {}", i + 1)
                                            : fmt::format("N{}", 100 * (i + 1)));
        first_hole += experiment.measures_force ? holes : 0;
    }
    text += has_changer ? "M30\n%\n" : "M30\n";
    if (!is_posted) {
        return text;
    }
    Setup setup = load_setup(no_files(), {});
    Program program = open_program("<test>", std::move(text), setup);
    return post(program, setup, machine, {}).bytes;
}

} // namespace feedwright
