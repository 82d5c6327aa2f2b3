#include "tests/catch.hpp"
#include "tests/machines/timed.hpp"

#include <numbers>

using namespace feedwright;
using namespace feedwright::test;
using test::seconds_of;

TEST_CASE("With no acceleration limit, every planner gives length over feed") {
    const std::string ngc = std::string{"dialect = 'linuxcnc'\nplanner.kind = "} +
                            GENERATE("'general'\n", "'linuxcnc'\n", "'grbl'\nplanner.baud = 0\n");
    INFO(ngc);
    CHECK(seconds_of("G1 X10. F600.\nG4 P90\nX20.", ngc) == Approx(92));
    CHECK(seconds_of("S1500 M3\nG95 G1 Z-15. F0.1", ngc) == Approx(6));
    CHECK(seconds_of("G93 G1 X7. F20.\nG1 X77. F20.", ngc) == Approx(6));
    CHECK(seconds_of("G91 G99 G81 X10. Z-6. R0. L4 F120.", ngc) == Approx(12));
    CHECK(seconds_of("G0 Z2.\nG99 G83 Z-12. R2. Q5. F120.", ngc) == Approx(7.254));
    CHECK(seconds_of("G2 X0. Y0. I0.3 J0.4 F60.", ngc) ==
          Approx(3.142).epsilon(0.002)); // GRBL cuts chords
    CHECK(seconds_of("G0 X300. Z200.", ngc + "axes = {rapid = 30000, z.rapid = 10000}") ==
          Approx(1.2));
    CHECK(seconds_of("G1 A180. F7200.", ngc + "axes.a.max_feed = 1800") == Approx(6));
}

TEST_CASE("A short move never reaches its feed") {
    CHECK(seconds_of("G61\nG1 X1. F6000.\nX0.", "axes.acceleration = 100") == Approx(0.4));
}

TEST_CASE("A straight line takes the same time in one block or in thousands") {
    const std::string blocks = "G91 G1 F6000.\n" + test::repeated("X0.02\n", 5000);
    // L/v + v/a
    CHECK(seconds_of(blocks, "axes.acceleration = 500") == Approx(1.2));
}

TEST_CASE("Overrides scale the feed of each move") {
    const test::Timed run{"G1 X10. F600.\nX20.", test::machine_from("")};
    const std::array<float, 2> factors{2, 0.5};
    const Timing timing = plan(run.path, run.machine, {.feed = factors});
    CHECK(timing.move_seconds[0] == Approx(0.5));
    CHECK(timing.move_seconds[1] == Approx(2));
}

TEST_CASE("A corner is taken at the speed that its tolerance allows") {
    const std::string planner = GENERATE("", "planner = {kind = 'grbl', baud = 0}\n");
    const std::string square = "G1 X100. F3000.\nY100.";
    // Each leg takes L/v + v/2a + (v − c)²/2av. At 0.01 mm, c² = 707.1 × 0.01 × 2.414: 4.132 mm/s.
    CHECK(seconds_of(square, planner + "axes = {acceleration = 500, corner_tolerance = 0.01}") ==
          Approx(4.184156));
    CHECK(seconds_of(square, planner + "axes = {acceleration = 500, corner_tolerance = 0}") ==
          Approx(4.2));
}

TEST_CASE("A small circle is slowed to the root of a times r, as an arc or as short lines") {
    const double speed = std::sqrt(500.0 * 2);
    const double expected = 4 * std::numbers::pi / speed + speed / 500;
    CHECK(seconds_of("G2 I2. F6000.", "axes.acceleration = 500") == Approx(expected));
    // Lines that run aslant have more than one axis to turn them, up to √2 times as much.
    const double as_lines = seconds_of(
        "#1=0\nWHILE[#1 LT 360]DO1\n#1=#1+3\nG1 X[2*COS[#1]-2] Y[2*SIN[#1]] F6000.\nEND1",
        "dialect = 'fanuc'\naxes.acceleration = 500");
    CHECK(as_lines < expected);
    CHECK(as_lines > expected / std::pow(2, 0.25));
}

TEST_CASE("No block is quicker than the block rate") {
    CHECK(seconds_of("G91 G1 F6000.\n" + test::repeated("X0.1\n", 100),
                     "planner.block_rate = 50") == Approx(2));
}

TEST_CASE("A dog-leg rapid ends with its slowest axis, and a straight one obeys both") {
    const std::string axes =
        "[axes]\nx = {rapid = 30000, acceleration = 500}\nz = {rapid = 10000, acceleration = 5000}";
    // X alone takes 2·√(300/500). In step with Z it cruises for 1.2 s and gains 250 mm/s in 0.5 s.
    CHECK(seconds_of("G0 X300. Z200.", "dialect = 'fanuc'\n" + axes) == Approx(1.549193));
    CHECK(seconds_of("G0 X300. Z200.", "dialect = 'fanuc'\nplanner.rapids = 'straight'\n" + axes) ==
          Approx(1.7));
}

TEST_CASE("Jerk lengthens each change of speed, in however many blocks") {
    const std::string line = GENERATE(std::string{"G1 X100. F3000."},
                                      "G91 G1 F3000.\n" + test::repeated("X0.05\n", 2000));
    // L/v + v/a + a/j, and L/v + 2·√(v/j) where the acceleration is never reached.
    CHECK(seconds_of(line, "axes = {acceleration = 500, jerk = 10000}") ==
          Approx(2.15).epsilon(1e-4));
    CHECK(seconds_of(line, "axes = {acceleration = 500, jerk = '1 m/s³'}") ==
          Approx(2.44721).epsilon(1e-4));
}

TEST_CASE("A move that is all jerk is within a tenth of the exact S-curve") {
    const double mm = GENERATE(0.1, 1.0, 5.0, 20.0);
    CHECK(seconds_of("G0 X" + std::to_string(mm), "axes = {acceleration = 1000, jerk = 10000}") ==
          Approx(4 * std::cbrt(mm / 20000)).epsilon(0.1));
}

TEST_CASE("A rotary axis holds back the linear ones that move with it") {
    const std::string machine =
        "planner.kind = " + std::string{GENERATE("'general'", "'linuxcnc'", "'grbl'")} +
        "\naxes.a = {max_feed = 1800, acceleration = 60}";
    // 90° at 30°/s, and 0.5 s to get there. LinuxCNC halves the acceleration unless told G61.
    CHECK(seconds_of("G61 G1 X10. A90. F600.", machine) == Approx(3.5).epsilon(0.001));
    CHECK(seconds_of("G61 G1 X10. A9. F60.", machine) == Approx(10.015).epsilon(0.001));
}

TEST_CASE("The spindle runs up during a rapid, and the cut waits for the rest") {
    const std::string machine =
        "spindle.max_rpm = 10000\naxes.rapid = 6000\ntimes.spindle_run_up = 4\n";
    CHECK(seconds_of("S5000 M3\nG1 X10. F600.", machine) == Approx(2 + 1));
    CHECK(seconds_of("S5000 M3\nG0 X50.\nG1 X60. F600.", machine) == Approx(2 + 1));
    CHECK(seconds_of("S5000 M3\nG0 X300.\nG1 X310. F600.", machine) == Approx(3 + 1));
    CHECK(seconds_of("S5000 M3\nG1 X10. F600.\nS7500\nX20.", machine) == Approx(2 + 1 + 1 + 1));
    CHECK(seconds_of("S5000 M3\nG1 X10. F600.\nT2 M6", machine) == Approx(2 + 1 + 2));
    CHECK(seconds_of("S5000 M3\nG1 X10. F600.", machine + "dialect = 'grbl'") == Approx(1));

    const test::Timed run{"S5000 M3\nG1 X10. F600.", test::machine_from(machine)};
    const std::array<float, 1> faster{1.5};
    CHECK(plan(run.path, run.machine, {.speed = faster}).total().seconds() == Approx(3 + 1));
}

TEST_CASE("A tap that pecks backs out and reverses the spindle each time") {
    const std::string machine =
        "dialect = 'fanuc'\nspindle.max_rpm = 10000\ntimes.spindle_run_up = 1\n";
    const std::string hole = "S500 M3\nG99 G84 Z-10. R0. Q5. F600.";
    // The spindle starts in 0.05 s and reverses in 0.1 s. The axis feeds 20 mm, or 10 + 20 mm.
    CHECK(seconds_of(hole, machine + "control.peck_tapping = false") == Approx(0.05 + 2 + 0.1));
    CHECK(seconds_of(hole, machine + "control.peck_tapping = true") == Approx(0.05 + 3 + 0.3));
}

TEST_CASE("A preselect hides the magazine's search behind the cut") {
    const std::string machine = "times = {tool_change = 2, tool_search = 6}";
    CHECK(seconds_of("G1 X40. F600.\nT2 M6", machine) == Approx(4 + 6 + 2));
    CHECK(seconds_of("T2\nG1 X40. F600.\nM6", machine) == Approx(4 + 2 + 2));
    CHECK(seconds_of("T2\nG1 X90. F600.\nM6", machine) == Approx(9 + 2));
    CHECK(seconds_of("T3\nG1 X90. F600.\nT2 M6", machine) == Approx(9 + 6 + 2));
}

TEST_CASE("Indexing, reference trips and M codes take the profile's times") {
    CHECK(seconds_of("G0 B90.\nB180.", "axes.b.rapid = 5400\ntimes.index = 1.5") ==
          Approx(2 * 2.5));
    CHECK(seconds_of("G0 X30. Z40.\nG91 G28 Z0.\nG28 X0.",
                     "axes.rapid = 600\ntimes.reference = 3") == Approx(4 + 4 + 3 + 3));
    CHECK(
        seconds_of(
            "G0 X1.\nM8\nM9\nM1\nM0\nM60",
            "times = {m_code = 1, optional_stop = 10, pallet_change = 100, program_end = 1000}") ==
        Approx(1112));
}
