#include "core/files.hpp"
#include "machines/import/import.hpp"
#include "tests/catch.hpp"
#include "tests/machines/timed.hpp"
#include "tests/support/outside.hpp"
#include "tests/support/reading.hpp"

using namespace feedwright;
using namespace feedwright::test;
using test::machine_from;

namespace {

Machine imported_machine(const std::string& text, const std::string& file = "mill.ini") {
    return read_machine(
        Setting::parse(import_profile(disk_files(), text, file).text, "imported.toml"));
}

const std::string knee_mill_ini = R"([EMC]
MACHINE = Knee "mill"
[DISPLAY]
MAX_FEED_OVERRIDE = 1.2
[RS274NGC]
RS274NGC_STARTUP_CODE = G21 G40 g64 p0.05 \
  Q0.02
[EMCMOT]
SERVO_PERIOD = 500000
[TRAJ]
COORDINATES = X Z A
LINEAR_UNITS = inch
MAX_LINEAR_VELOCITY = 2.5
[SPINDLE_0]
MAX_FORWARD_VELOCITY = 4200
[AXIS_X]
# MAX_VELOCITY = 9
MAX_VELOCITY = 2  # 120 ipm
MAX_VELOCITY = 7
MAX_ACCELERATION = 20
[AXIS_Z]
MAX_VELOCITY = 1
MAX_ACCELERATION = 10
OFFSET_AV_RATIO = 0.2
[AXIS_A]
MAX_VELOCITY = 30
MAX_ACCELERATION = 300
)";

const std::string router_listing = R"(Grbl 1.1h ['$' for help]
>>> $$
$11=0.020
$12=0.003 (arc tolerance, mm)
$30=24000
$32=0
$100=40.000
$101=40.000
$102=200.000
$110=8000.000
$111=8000.000
$112 = 1500.000
$120=450.000
$121=450.000
$122=90.000
$N0=G54
ok
)";

} // namespace

TEST_CASE("Every built-in machine loads, with the limits that its times need") {
    REQUIRE(built_in_machine_files().size() >= 6);
    for (const BuiltInFile& file : built_in_machine_files()) {
        const Machine machine = load_machine(disk_files(), std::string{file.name});
        CHECK(machine.name == file.name);
        CHECK(machine.axes[2].rapid_per_min);
        CHECK(machine.axes[2].acceleration_per_s2);
    }
}

TEST_CASE("A profile converts its units, and one axis overrides the rest") {
    const Machine machine =
        read_machine(Setting::parse("format = 1\nunits = 'inch'\n[axes]\nrapid = 1000\njerk = "
                                    "100\nz.rapid = '10 m/min'\nb.rapid = '30 rpm'",
                                    "mill.toml"));
    CHECK(*machine.axes[0].rapid_per_min == Approx(25400));
    CHECK(*machine.axes[1].jerk_per_s3 == Approx(2540));
    CHECK(*machine.axes[2].rapid_per_min == Approx(10000));
    CHECK(*machine.axes[4].rapid_per_min == Approx(10800));
    CHECK(!machine.axes[3].rapid_per_min);
    CHECK(machine.unchecked_limits().size() == 5);
}

TEST_CASE("A profile inherits what it does not say") {
    const Machine machine =
        machine_from("based_on = 'haas-vf2'\nspindle.max_rpm = 6000\ntimes.index = 2");
    CHECK(machine.spindle.max_speed().rpm() == 6000);
    CHECK(machine.times.tool_change.seconds() == 4.2);
    CHECK(machine.control.dialect == Dialect::haas);

    const test::TemporaryFolder folder;
    const std::string loop = folder.write("loop.toml", "format = 1\nbased_on = 'loop.toml'");
    CHECK_THAT(test::refusal([&] { load_machine(disk_files(), loop); }),
               Catch::Matchers::Matches("[^]*:2:[^]*circle[^]*"));
}

TEST_CASE("A wrong key or value in a profile is refused at its line") {
    const auto [keys, said] = GENERATE(table<std::string, std::string>({
        {"axes.rapid = 0", "axes.rapid"},
        {"axes.z.acceleration = -5", "axes.z.acceleration"},
        {"axes.jerk = nan", "axes.jerk"},
        {"planner.block_rate = 0", "block_rate"},
        {"times.tool_change = -1", "tool_change"},
        {"times.toolchange = 4", "tool_change"},
        {"times.spindle_run_up = 2", "max_rpm"},
        {"planner.baud = 9600", "no effect on the general planner"},
        {"axes.jerk = 100\ndialect = 'linuxcnc'", "no effect on the linuxcnc planner"},
        {"planner = {kind = 'linuxcnc', max_feed_override = 0.5}", "less than 1"},
        {"spindle = {min_rpm = 900, max_rpm = 800}", "no speed"},
    }));
    const std::string message = test::refusal([keys = keys] { machine_from(keys); });
    INFO(message);
    CHECK(message.starts_with("mill.toml:3:"));
    CHECK(message.find(said) != std::string::npos);
    CHECK(message.find("remedy: ") != std::string::npos);
}

TEST_CASE("A spindle's pieces cover its range and lie just under its curve") {
    const SpindleProfile spindle =
        machine_from("[spindle]\nmin_rpm = 100\nmax_rpm = 8000\npower_curve = [[0, 0.5], [2000, "
                     "10], [5000, 10], [8000, 4]]")
            .spindle;
    double reached = 100;
    for (const SpindlePiece& piece : spindle.pieces()) {
        REQUIRE(piece.from_rpm == reached);
        reached = piece.to_rpm;
        const double rpm = (piece.from_rpm + piece.to_rpm) / 2;
        const double curve = rpm < 2000 ? 0.5 + rpm * 9.5 / 2000 : std::min(10.0, 20 - rpm / 500);
        const double law = piece.power.at(0).factor * std::pow(rpm, piece.power.at(0).exponent);
        CHECK(law <= curve * (1 + 1e-9));
        CHECK(law >= curve * 0.98);
    }
    CHECK(reached == 8000);
}

TEST_CASE("Fixed spindle speeds fall into the gears that cover them") {
    const SpindleProfile spindle =
        machine_from("[spindle]\nsteps = [2000, 250, 700]\ngear = [{max_rpm = 800, torque = 90}, "
                     "{min_rpm = 600, torque = 30}]")
            .spindle;
    std::vector<std::pair<double, double>> torques;
    for (const SpindlePiece& piece : spindle.pieces()) {
        torques.emplace_back(piece.to_rpm, piece.torque.at(0).factor);
    }
    CHECK(torques ==
          std::vector<std::pair<double, double>>{{250, 90}, {700, 90}, {700, 30}, {2000, 30}});
    CHECK(spindle.min_speed().rpm() == 250);
    CHECK(spindle.max_speed().rpm() == 2000);
}

TEST_CASE("A LinuxCNC INI file becomes a profile") {
    const Machine machine = imported_machine(knee_mill_ini);
    CHECK(machine.name == "Knee \"mill\"");
    CHECK(machine.planner_kind() == Planner::linuxcnc);
    CHECK(machine.control.default_units == Units::mm);
    CHECK(*machine.axes[0].rapid_per_min == Approx(2 * 25.4 * 60));
    CHECK(!machine.axes[1].rapid_per_min);
    CHECK(*machine.axes[2].acceleration_per_s2 == Approx(8 * 25.4));
    CHECK(*machine.axes[3].max_feed_per_min == Approx(1800));
    CHECK(machine.planner.max_path_speed->mm_per_min() == Approx(2.5 * 25.4 * 60));
    CHECK(machine.planner.servo_period.seconds() == Approx(0.0005));
    CHECK(machine.planner.max_feed_override == 1.2);
    CHECK(machine.corner_tolerance->mm() == Approx(0.05));
    CHECK(machine.planner.merge_tolerance.mm() == Approx(0.02));
    CHECK(machine.spindle.max_speed().rpm() == 4200);
}

TEST_CASE("An INI file may number its axes and include others") {
    const test::TemporaryFolder folder;
    folder.write("x.inc", "[AXIS_0]\r\nMAX_VELOCITY=50\r\nMAX_ACCELERATION=400\r\n");
    const std::string ini = "[TRAJ]\nCOORDINATES=X\nLINEAR_UNITS=1.0\n#INCLUDE x.inc\n";
    CHECK(*imported_machine(ini, folder.write("old.ini", ini)).axes[0].rapid_per_min == 3000);
    CHECK(test::refusal([&] {
              imported_machine(ini);
          }).starts_with("mill.ini:4:1: error: the included file"));
    folder.write("x.inc", "#INCLUDE x.inc\n");
    CHECK(test::refusal([&] {
              imported_machine(ini, folder.write("old.ini", ini));
          }).find("without end") != std::string::npos);
}

TEST_CASE("GRBL's listing becomes a profile, out of a sender's log") {
    const Machine machine = imported_machine("\xEF\xBB\xBF" + router_listing);
    CHECK(machine.planner_kind() == Planner::grbl);
    CHECK(machine.corner_tolerance == Length::from_mm(0.02));
    CHECK(machine.planner.arc_tolerance.mm() == 0.003);
    CHECK(machine.planner.steps_per_mm == Vec3{40, 40, 200});
    CHECK(machine.axes[2].max_feed_per_min == 1500);
    CHECK(machine.axes[1].acceleration_per_s2 == 450);
    CHECK(machine.spindle.control == SpindleControl::hand);
    CHECK(machine.spindle.max_speed().rpm() == 24000);
    CHECK(imported_machine(test::replaced(router_listing, "$32=0", "$32=1")).spindle.control ==
          SpindleControl::laser);
    CHECK(std::isinf(imported_machine(test::replaced(router_listing, "24000", "1000"))
                         .spindle.max_speed()
                         .rpm()));
}

TEST_CASE("Settings that make no machine are refused with their place") {
    const auto said = [](const std::string& text) {
        return test::refusal([&] { imported_machine(text, "f"); });
    };
    CHECK(said(test::replaced(knee_mill_ini, "= 20\n", "= 0\n"))
              .starts_with("f:20:1: error: [AXIS_X]MAX_ACCELERATION must be above zero"));
    CHECK(said(test::replaced(knee_mill_ini, "= 2.5", "= 2,5"))
              .starts_with("f:13:1: error: [TRAJ]MAX_LINEAR_VELOCITY is not a number"));
    CHECK(said(test::replaced(knee_mill_ini, "X Z A", "X Y Z"))
              .starts_with("f: error: the file has no [AXIS_Y]MAX_VELOCITY"));
    CHECK(said(test::replaced(router_listing, "=90.", "=-90."))
              .starts_with("f:15:1: error: $122 must be above zero"));
    CHECK(said(test::replaced(router_listing, "$111", "$"))
              .starts_with("f: error: the listing has no $111"));
    CHECK(said("G1 X10. F100.").starts_with("f: error: this is neither"));
}
