#include "core/csv.hpp"
#include "core/files.hpp"
#include "core/wording.hpp"
#include "optimizer/plan/program_time.hpp"
#include "tests/catch.hpp"
#include "tests/support/command.hpp"
#include "tests/support/outside.hpp"

#include <nlohmann/json.hpp>

#include <algorithm>

using namespace feedwright;
using namespace feedwright::test;
using test::feedwright_command;

namespace {

/// Rapids run at 100 mm/s, and nothing takes time to accelerate.
struct TimedShop {
    test::TemporaryFolder folder;
    std::string machine = folder.write(
        "mill.toml", "format = 1\nunits = 'mm'\ndialect = 'fanuc'\naxes.rapid = 6000\n"
                     "times = {tool_change = 5, pallet_change = 12, workpiece_change = 40}");

    test::CommandResult time(const std::string& blocks, std::vector<std::string> flags = {}) const {
        flags.insert(flags.begin(), {"time", folder.write("part.nc", "G21\n" + blocks + "\nM30\n"),
                                     "--machine", machine});
        return feedwright_command(flags);
    }

    nlohmann::json json(const std::string& blocks, const std::string& job = "") const {
        return nlohmann::json::parse(
            time(blocks, {"--json", "--job", folder.write("job.toml", "format = 1\n" + job)}).out);
    }
};

std::vector<double> totals_of(const nlohmann::json& list) {
    std::vector<double> totals;
    for (const nlohmann::json& entry : list) {
        totals.push_back(entry["seconds"]["total"]);
    }
    return totals;
}

bool time_says(const std::string& text, const std::string& words) {
    UNSCOPED_INFO(text);
    return text.find(words) != std::string::npos;
}

const std::string two_sided_part = "T1 M6\nS1000 M3\nG0 X100.\nG1 X110. F60.\nG4 P2000\nM0\n"
                                   "G55 G1 X130.\nM1\nT2 M6\nS2000 M3\nG1 X160.";

} // namespace

TEST_CASE("time splits a run by clamping, offset, tool and operation") {
    const nlohmann::json run = TimedShop{}.json(two_sided_part, "reclamp = [7]");
    CHECK(run["seconds"] == nlohmann::json{{"total", 153},
                                           {"feed", 60},
                                           {"rapid", 1},
                                           {"dwell", 2},
                                           {"tool_change", 10},
                                           {"pallet_change", 0},
                                           {"other", 80}});
    CHECK(run["nominal_feed_seconds"] == 60);
    CHECK(totals_of(run["clampings"]) ==
          std::vector<double>{40 + 5 + 1 + 10 + 2, 40 + 20 + 5 + 30});
    CHECK(totals_of(run["offsets"]) == std::vector<double>{58 + 40, 55});
    CHECK(totals_of(run["tools"]) == std::vector<double>{40, 18 + 40 + 20, 35});
    CHECK(totals_of(run["operations"]) == std::vector<double>{58, 60, 35});
    CHECK(run["clampings"][1]["first_line"] == 7);
    CHECK(run["offsets"][1]["name"] == "G55");
    CHECK(run["operator_stops"] == 1);
    CHECK(run["optional_stops"] == 1);
}

TEST_CASE("A stop starts a clamping only where the job says so") {
    const TimedShop shop;
    CHECK(totals_of(shop.json(two_sided_part)["clampings"]) == std::vector<double>{113});
    CHECK(shop.json(two_sided_part, "reclamp = 'all'")["clampings"].size() == 2);
    const auto result = shop.time(
        two_sided_part, {"--job", shop.folder.write("job.toml", "format = 1\nreclamp = [6]")});
    CHECK(time_says(result.err, "job.toml:2:"));
    CHECK(time_says(result.err, "no stop on line 6"));
}

TEST_CASE("A pallet change starts a clamping, and takes the place of loading by hand") {
    const TimedShop shop;
    CHECK(totals_of(shop.json("G1 X10. F60.\nM60\nG1 X30.")["clampings"]) ==
          std::vector<double>{50, 32});
    CHECK(totals_of(shop.json("M60\nG1 X10. F60.\nM60\nG1 X30.")["clampings"]) ==
          std::vector<double>{22, 32});
    CHECK(totals_of(shop.json("G1 X10. F60.\nM60")["clampings"]) == std::vector<double>{22});
}

TEST_CASE("A run with no cut still adds up") {
    CHECK(totals_of(TimedShop{}.json("G0 X100.")["operations"]) == std::vector<double>{41});
}

TEST_CASE("Programs add up to a part, and a lot to a cost") {
    const TimedShop shop;
    const std::string second = shop.folder.write("second.nc", "G21\nG1 X30. F60.\nM30\n");
    const std::string text =
        shop.time("G1 X10. F60.", {second, "--rate", "90", "--lot", "100"}).out;
    CHECK(time_says(text, "One part, in 2 clampings: 2:00.0 (120.0 s), costs 3.00 at 90 an hour"));
    CHECK(time_says(text, "A lot of 100: 3:20:00.0 (12000.0 s), costs 300.00"));
    CHECK(shop.json("G1 X20. F60.", "economics = {rate = 60, lot = 7}")["lot_cost"] == 7);
    CHECK(std::ranges::count(shop.time("G1 X10. F60.", {second, "--json"}).out, '\n') == 2);
    CHECK(
        time_says(shop.time("G1 X10. F60.", {second, "--json", "--part"}).out, R"("total":120.0)"));

    const auto lacking = shop.time("G1 X10. F60.", {"missing.nc", "--rate", "90"});
    CHECK(lacking.status == 1);
    CHECK(lacking.out.find("One part") == std::string::npos);
    CHECK(shop.time("G1 X10. F60.", {"--rate", "-1"}).status == 2);
    CHECK(shop.time("G1 X10. F60.", {"--csv", "--json"}).status == 2);
}

TEST_CASE("A feed move with no feed makes the time a lower bound") {
    const auto result = TimedShop{}.time("G1 X10.\nX20. F60.");
    CHECK(result.status == 0);
    CHECK(time_says(result.err, "part.nc:2:"));
    CHECK(time_says(result.out, "at least 0:50.0"));
    CHECK(TimedShop{}.json("G1 X10.\nX20. F60.")["complete"] == false);
}

TEST_CASE("time refuses a lathe's program, whose X and S mean other things") {
    const auto result =
        TimedShop{}.time("T0101\nG50 S2500\nG96 S180 M3\nG0 X40. Z2.\nG1 Z-20. F0.2");
    CHECK(result.status == 1);
    CHECK(time_says(result.err, "lathe"));
}

TEST_CASE("time shows the lines where the feed is not reached") {
    TimedShop shop;
    shop.machine = shop.folder.write(
        "slow.toml", "format = 1\nunits = 'mm'\ndialect = 'fanuc'\naxes.acceleration = 100");
    // The three short moves take 0.2 s each where F asks for 0.01 s.
    const nlohmann::json slow =
        shop.json("G61 G1 X900. F600.\nX901. F6000.\nX900.\nX901.\nX0. F600.")["feed_not_reached"];
    REQUIRE(slow.size() == 1);
    CHECK(slow[0]["first_line"] == 3);
    CHECK(slow[0]["last_line"] == 5);
    CHECK(slow[0]["reached_feed"].get<double>() == Approx(300));
    CHECK(slow[0]["lost_seconds"].get<double>() == Approx(0.57));
}

TEST_CASE("The CSV has a row for each part of the run, and no formula from a comment") {
    const std::string csv = TimedShop{}.time("(=1+2, ROUGH POCKET)\nG1 X10. F60.", {"--csv"}).out;
    const CsvTable table{csv, "out.csv", "level"};
    REQUIRE(table.rows().size() == 6);
    for (const std::vector<CsvCell>& row : table.rows()) {
        CHECK(row[table.column("total")].text == "50");
        CHECK(!row[table.column("name")].text.starts_with('='));
    }
    CHECK(time_says(csv, "ROUGH POCKET"));
}

TEST_CASE("A rapid of an axis with no rate makes the time a lower bound") {
    TimedShop shop;
    const test::CommandResult index = shop.time("G1 B90. F5400.\nG0 X100.\nG0 B0.");
    CHECK(time_says(index.out, "at least 0:42.0"));
    CHECK(time_says(index.err, "part.nc:4:1: warning: mill has no rapid rate for B"));
    CHECK(shop.json("G1 B90. F5400.")["complete"] == true);

    shop.machine = shop.folder.write("table.toml", "format = 1\nunits = 'mm'\naxes.b.rapid = 2700");
    CHECK(shop.json("G0 B90.")["complete"] == true);
    CHECK(shop.json("G0 B90.")["seconds"]["rapid"].get<double>() == Approx(2));
    CHECK(shop.json("G0 Z9.")["complete"] == false);
}

TEST_CASE("A clock reading carries when it rounds") {
    CHECK(clock_text(59.96) == "1:00.0");
    CHECK(clock_text(3599.96) == "1:00:00.0");
    CHECK(clock_text(3.44) == "0:03.4");
}

TEST_CASE("The parts of every real program add up to its total, on every planner") {
    const auto folder = test::shared_folder("programs");
    if (!folder) {
        return;
    }
    int timed = 0;
    for (const std::filesystem::path& file : test::files_under(*folder)) {
        if (std::filesystem::file_size(file) > 100'000) {
            continue;
        }
        Setup setup{.files = &disk_files()};
        setup.machine.planner.kind = static_cast<Planner>(timed % 3);
        try {
            Program program = open_program(file.string(), read_file(file), setup);
            const ProgramTime report =
                time_program(program, run_program(program, setup.job), setup);
            for (const auto* rows :
                 {&report.clampings, &report.offsets, &report.tools, &report.operations}) {
                TimeSpent sum;
                for (const TimeRow& row : *rows) {
                    sum += row.time;
                }
                INFO(file);
                CHECK(sum.total().seconds() == Approx(report.whole.time.total().seconds()));
            }
            ++timed;
        } catch (const Error&) {
            continue; // a lathe's program, or no program at all
        }
    }
    CHECK(timed >= 50);
}

TEST_CASE("profile writes a machine that time can use, and keeps the control's file") {
    TimedShop shop;
    const std::string ini =
        shop.folder.write("mill.ini", "[TRAJ]\nCOORDINATES = X\nLINEAR_UNITS = "
                                      "mm\n[AXIS_X]\nMAX_VELOCITY = 50\nMAX_ACCELERATION = 500\n");
    REQUIRE(feedwright_command({"profile", ini, "-o", shop.machine}).status == 0);
    CHECK(shop.json("G61 G0 X100")["seconds"]["total"].get<double>() == Approx(2.1).margin(0.001));
    CHECK(feedwright_command({"profile", ini, "-o", ini}).status == 1);
    CHECK(read_file(ini).starts_with("[TRAJ]"));
}
