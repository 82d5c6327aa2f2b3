#include "core/csv.hpp"
#include "core/files.hpp"
#include "tests/catch.hpp"
#include "tests/machines/timed.hpp"
#include "tests/support/outside.hpp"
#include "tests/support/random_program.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <numbers>

using namespace feedwright;
using namespace feedwright::test;
using test::seconds_of;

namespace {

/// times.csv has what LinuxCNC 2.9's own planner took for the programs beside it.
void check_against_linuxcnc(const std::filesystem::path& folder, double allowed_error) {
    const CsvTable runs{read_file(folder / "times.csv"), "times.csv", "program"};
    REQUIRE(runs.rows().size() >= 12);
    for (const std::vector<CsvCell>& row : runs.rows()) {
        const auto cell = [&](const char* name) { return row[runs.column(name)].text; };
        const Machine machine = test::machine_from(
            fmt::format("dialect = 'linuxcnc'\naxes = {{rapid = '{} mm/s', acceleration = {}}}",
                        cell("velocity_mm_s"), cell("acceleration_mm_s2")));
        Program program =
            open_program(cell("program"), read_file(folder / cell("program")),
                         ReadOptions{.control = machine.control, .files = &disk_files()});
        INFO(cell("program") << " at " << cell("acceleration_mm_s2") << " mm/s²");
        CHECK(plan(interpret(program), machine).total().seconds() ==
              Approx(std::stod(cell("seconds"))).epsilon(allowed_error));
    }
}

} // namespace

TEST_CASE("Times match LinuxCNC's planner on lines, arcs, cycles and every path mode") {
    check_against_linuxcnc(FEEDWRIGHT_SOURCE_DIR "/tests/machines/linuxcnc-runs", 0.01);
}

TEST_CASE("Times match LinuxCNC's planner on the runs that it was tuned on") {
    if (const auto folder = test::shared_folder("planner-times")) {
        check_against_linuxcnc(*folder, 0.003);
    }
}

TEST_CASE("LinuxCNC stops between a rapid and a feed, and GRBL does not") {
    const std::string axes = "axes = {rapid = 3000, acceleration = 500}\n";
    const std::string line = "G61 G0 X100.\nG1 X200. F3000.";
    CHECK(seconds_of(line, axes + "dialect = 'linuxcnc'") == Approx(4.2).margin(0.002));
    CHECK(seconds_of(line, axes + "dialect = 'grbl'") == Approx(4.1));
}

TEST_CASE("LinuxCNC starts in the profile's path mode") {
    const std::string machine = "dialect = 'linuxcnc'\naxes.acceleration = 500\n";
    // Under G64, the last move has half the acceleration.
    CHECK(seconds_of("G1 X100. F3000.", machine) == Approx(2.2).margin(0.001));
    CHECK(seconds_of("G1 X100. F3000.", machine + "planner.path_mode = 'exact-stop'") ==
          Approx(2.1).margin(0.001));
}

TEST_CASE("Lines that LinuxCNC merges share their time by length") {
    const test::Timed run{"G64 P0.1\nG1 X25. Y0.01 F3000.\nX100. Y0.",
                          test::machine_from("dialect = 'linuxcnc'\naxes.acceleration = 500")};
    CHECK(run.timing.move_seconds[0] == Approx(2.2 / 4).margin(0.001));
    CHECK(run.timing.move_seconds[1] == Approx(2.2 * 3 / 4).margin(0.001));
}

TEST_CASE("GRBL goes no faster than it can stop within fourteen blocks") {
    // Each 0.1 mm block starts and ends at √(2·500·1.4) = 37.42 mm/s, and peaks at 38.08.
    const std::string machine = "dialect = 'grbl'\naxes.acceleration = 500\nplanner.baud = 0";
    const auto blocks = [&](int count) {
        return seconds_of("G91 G1 F9000.\n" + test::repeated("X0.1\n", count), machine);
    };
    CHECK(blocks(3000) - blocks(1000) == Approx(200 / 37.748).epsilon(1e-4));
}

TEST_CASE("GRBL cuts a circle of 10 mm as 157 chords") {
    const double chords = 157 * 20 * std::sin(std::numbers::pi / 157);
    CHECK(seconds_of("G2 I10. F60.", "dialect = 'grbl'") == Approx(chords).epsilon(5e-6));
}

TEST_CASE("GRBL moves by whole steps") {
    const std::string machine =
        "dialect = 'grbl'\nplanner = {baud = 0, steps_per_mm = [10, 10, 10]}";
    CHECK(seconds_of("G1 X0.04 F6.\nX0.\nX0.26", machine) == Approx(3));
}

TEST_CASE("GRBL waits for its serial link") {
    // 960 bytes a second, and the clock starts with the first of the 6-byte lines.
    CHECK(seconds_of("G91 G1 F6000.\n" + test::repeated("X0.01\n", 961),
                     "dialect = 'grbl'\nplanner.baud = 9600") == Approx(6).margin(0.001));
}

TEST_CASE("GRBL stops for a new S, but not for the same S or for a laser's") {
    const std::string machine = "dialect = 'grbl'\naxes.acceleration = 500\n";
    CHECK(seconds_of("S100 M3\nG1 X100. F3000.\nX200. S200", machine) == Approx(4.2));
    CHECK(seconds_of("S100 M3\nG1 X100. F3000.\nX200. S100", machine) == Approx(4.1));
    CHECK(seconds_of("S100 M3\nG1 X100. F3000.\nX200. S200",
                     machine + "spindle.control = 'laser'") == Approx(4.1));
}

TEST_CASE("On random programs, limits only ever add time, and every move's time is a number") {
    const unsigned seed = GENERATE(range(1U, 11U));
    const std::string text = test::random_program(seed, Dialect::linuxcnc);
    Program program = open_program("random.ngc", text, ReadOptions{{.dialect = Dialect::linuxcnc}});
    const Toolpath path = interpret(program);
    const double unhindered = plan(path, test::machine_from("")).total().seconds();
    for (const std::string_view planner : planner_names) {
        INFO("seed " << seed << " on " << planner);
        const Timing timing =
            plan(path, test::machine_from(fmt::format("planner.kind = '{}'\naxes = {{rapid = 9000, "
                                                      "acceleration = 300, z.acceleration = 90}}",
                                                      planner)));
        CHECK(std::ranges::all_of(timing.move_seconds,
                                  [](float s) { return s >= 0 && std::isfinite(s); }));
        CHECK(timing.total().seconds() > unhindered);
    }
}
