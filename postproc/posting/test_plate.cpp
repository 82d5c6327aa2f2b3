#include "postproc/posting/test_plate.hpp"

#include "core/text.hpp"
#include "postproc/posting/post.hpp"
#include "postproc/posting/post_traits.hpp"

#include <algorithm>
#include <numbers>

namespace feedwright::postproc {
namespace {

/// Holes lie this many diameters apart, and one diameter from the plate's edge.
constexpr double hole_pitch = 1.5;
constexpr int most_test_holes = 400;
constexpr int holes_for_a_force = 3;

std::string nc_number(double value) {
    const std::string text = short_number(value, 3);
    return text.find('.') == std::string::npos ? text + '.' : text;
}

/// The places of the holes, in rows that run back and forth.
class HoleGrid {
public:
    HoleGrid(const TestPlate& plate, double diameter)
        : diameter_{diameter}, columns_{count_in(plate.length.mm())},
          rows_{count_in(plate.width.mm())} {}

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

/// The moves of one hole, from Z2 and back to it.
std::string hole_moves(double bottom, std::optional<Length> peck, double feed) {
    const int pecks =
        peck ? static_cast<int>(std::clamp(std::ceil(bottom / peck->mm()), 1.0, 200.0)) : 1;
    std::string text;
    for (int i = 1; i <= pecks; ++i) {
        text += i > 1 ? fmt::format("G0 Z{}\n", nc_number(0.5 - bottom * (i - 1) / pecks)) : "";
        text += fmt::format("G1 Z{} F{}\nG0 Z2.\n", nc_number(-bottom * i / pecks),
                            nc_number(std::round(feed * 10) / 10));
    }
    return text;
}

} // namespace

std::string test_plate_program(const optimizer::Experiment& experiment, const TestPlate& plate,
                               const machines::Machine& machine,
                               const optimizer::CuttingLaws& laws) {
    std::map<double, int> tools; // by diameter
    for (const optimizer::TestRun& run : experiment.runs) {
        tools[run.at(optimizer::Column::diameter)] = 0;
    }
    const PostTraits& traits =
        post_traits_of(machine.control.dialect.value_or(parser::Dialect::fanuc));
    const bool has_changer = traits.tool_offsets != ToolOffsets::none;
    const bool is_posted = machine.control.dialect && !is_gcode(*machine.control.dialect);
    const double widest = tools.rbegin()->first;
    const auto point_length = [&](double diameter) {
        return diameter / 2 / std::tan(plate.point_angle.degrees() * std::numbers::pi / 360);
    };
    const double depth = experiment.factors.at(optimizer::Column::depth).high;
    std::string text = fmt::format(
        "{}({} TEST, SEED {})\n(PLATE FROM X0 Y0 TO X{} Y{}, TOP AT Z0. THE POINTS REACH Z{})\n",
        has_changer ? "%\n" : "", experiment.measures_force ? "FORCE" : "TOOL-LIFE",
        experiment.seed, nc_number(plate.length.mm()), nc_number(plate.width.mm()),
        nc_number(-depth - point_length(widest)));
    if (traits.has_title && machine.is_named) {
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
        const optimizer::TestRun& run = experiment.runs[i];
        const double diameter = run.at(optimizer::Column::diameter);
        const double rpm = std::round(spindle_speed_of(run).rpm());
        const double feed = rpm * run.at(optimizer::Column::feed);
        check_drilling_run(i + 1, run, plate.peck, machine, laws);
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
                        100 * (i + 1), i + 1, run.at(optimizer::Column::speed),
                        run.at(optimizer::Column::feed), holes,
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
                                hole_moves(depth + point_length(diameter), plate.peck, feed));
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
    optimizer::Setup setup = optimizer::load_setup(no_files(), {});
    parser::Program program = open_program("<test>", std::move(text), setup);
    return post(program, setup, machine, {}).bytes;
}

} // namespace feedwright::postproc
