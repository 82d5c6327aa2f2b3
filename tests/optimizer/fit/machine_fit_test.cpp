#include "core/csv.hpp"
#include "core/files.hpp"
#include "machines/machine.hpp"
#include "tests/catch.hpp"
#include "tests/machines/timed.hpp"
#include "tests/support/command.hpp"
#include "tests/support/outside.hpp"

#include <nlohmann/json.hpp>

using namespace feedwright;
using namespace feedwright::test;

namespace {

/// The true machine accelerates at 400 mm/s² and changes a tool in 9 s. A stroke of 100 mm at
/// 100 mm/s then takes 1.25 s, and one of 1 mm takes 0.1 s.
struct StopwatchShop {
    StopwatchShop() {
        const auto program = [&](const char* name, const std::string& blocks) {
            folder.write(name, "G21 G91 G61\n" + blocks + "M30\n");
        };
        const std::string long_strokes = "G1 F6000.\n" + test::repeated("X100.\nX-100.\n", 40);
        const std::string short_strokes = "G1 F6000.\n" + test::repeated("X1.\nX-1.\n", 300);
        program("long.nc", "T1 M6\n" + long_strokes);
        program("short.nc", "T1 M6\n" + short_strokes);
        program("both.nc", "T1 M6\n" + long_strokes + "T2 M6\n" + short_strokes);
        program("changes.nc", test::repeated("T1 M6\nG1 X1. F6000.\nT2 M6\nX-1.\n", 5));
        program("broken.nc", "G1 X10.\n");
    }

    test::CommandResult fit(const std::string& table, std::vector<std::string> flags = {}) const {
        flags.insert(flags.begin(),
                     {"fit", "machine", folder.write("times.csv", table), "--machine", machine});
        return test::feedwright_command(flags);
    }

    nlohmann::json json(const std::string& table, const std::string& parameters) const {
        return nlohmann::json::parse(fit(table, {"--json", "--fit", parameters}).out);
    }

    test::TemporaryFolder folder;
    std::string machine =
        folder.write("mill.toml", "format = 1\nunits = 'mm'\ndialect = 'fanuc'\naxes = "
                                  "{acceleration = 2000, z.acceleration = 1000}");
    std::string whole_runs =
        "program,seconds\nlong.nc,109\nshort.nc,1:09\nboth.nc,0:02:58\nchanges.nc,91 s\n";
};

} // namespace

TEST_CASE("fit machine finds a known machine from whole runs or from tools") {
    const StopwatchShop shop;
    const nlohmann::json fit = shop.json(
        GENERATE(true, false)
            ? shop.whole_runs
            : "program;tool;seconds;feed "
              "override\nboth.nc;start;9,0\nboth.nc;T1;109\nboth.nc;2;60\nlong.nc;1;170;50 %\n",
        "acceleration,tool_change");
    CHECK(fit["parameters"]["acceleration"]["value"].get<double>() == Approx(400).epsilon(0.002));
    CHECK(fit["parameters"]["tool_change"]["value"].get<double>() == Approx(9).epsilon(0.002));
    CHECK(fit["parameters"]["acceleration"]["determined"] == true);
    CHECK(fit["worst_left_out_error"].get<double>() < 0.01);
}

TEST_CASE("A reading that is left out has no say in its own prediction, nor have its repeats") {
    const StopwatchShop shop;
    const nlohmann::json readings =
        shop.json("program,tool,seconds\nlong.nc,,109\nshort.nc,,69\nchanges.nc,,91\nboth.nc,,"
                  "250\nboth.nc,,250\nboth.nc,2,90",
                  "acceleration,tool_change")["readings"];
    CHECK(readings[3]["left_out"].get<double>() == Approx(178).epsilon(0.002));
    CHECK(readings[5]["left_out"].get<double>() == Approx(60).epsilon(0.002));
    CHECK(
        shop.json("program,seconds\nlong.nc,109", "tool_change")["worst_left_out_error"].is_null());
}

TEST_CASE("fit machine says what the readings cannot tell apart") {
    // Each program has one tool change and one end, and neither has an M1.
    const nlohmann::json parameters =
        StopwatchShop{}.json("program,seconds\nlong.nc,109\nshort.nc,69",
                             "tool_change,program_end,optional_stop")["parameters"];
    CHECK(parameters["tool_change"]["determined"] == false);
    CHECK(parameters["tool_change"]["trades_with"] == nlohmann::json{"program_end"});
    CHECK(parameters["optional_stop"]["has_effect"] == false);
    CHECK(parameters["optional_stop"]["value"] == 0);
}

TEST_CASE("The fitted profile builds on the old one, from any folder, and never replaces it") {
    const StopwatchShop shop;
    std::filesystem::create_directory(shop.folder.path() / "fitted");
    const std::string output = (shop.folder.path() / "fitted" / "ours.toml").string();
    REQUIRE(shop.fit(shop.whole_runs, {"-o", output}).status == 0);
    const Machine machine = load_machine(disk_files(), output);
    CHECK(*machine.axes[0].acceleration_per_s2 == Approx(400).epsilon(0.01));
    CHECK(*machine.axes[2].acceleration_per_s2 == Approx(200).epsilon(0.01));
    CHECK(machine.control.dialect == Dialect::fanuc);
    CHECK(!machine.corner_tolerance);
    CHECK(shop.fit(shop.whole_runs, {"-o", shop.machine}).status == 1);
    CHECK(shop.fit(shop.whole_runs, {"-o", (shop.folder.path() / "long.nc").string()}).status == 1);
}

TEST_CASE("A reading that cannot be used is refused at its cell") {
    const auto [row, said] = GENERATE(table<std::string, std::string>({
        {"gone.nc,,10", "times.csv:2:1: error: there is no program \"gone.nc\""},
        {"long.nc,7,10", "times.csv:2:9: error: long.nc loads no tool \"7\""},
        {"long.nc,,-4", "times.csv:2:10: error: \"-4\" is not a time"},
        {"long.nc,,1:75", "times.csv:2:10: error: \"1:75\" is not a time"},
        {"long.nc,,\"1,775\"", "times.csv:2:10: error: \"1,775\" is not a time"},
        {"broken.nc,,10", "times.csv:2:1: error: broken.nc cannot be timed, because of its line 2"},
        {"", "times.csv:1:1: error: the table has 0 rows"},
    }));
    const auto result = StopwatchShop{}.fit("program,tool,seconds\n" + row);
    INFO(result.err);
    CHECK(result.status == 1);
    CHECK(result.err.find(said) != std::string::npos);
}

TEST_CASE("hurco-vmx24 is the fit to NIST's logs, and a tool left out is within 3 %") {
    const auto folder = test::shared_folder("measured/hurco-cycle-times");
    if (!folder) {
        return;
    }
    const CsvTable logs{read_file(*folder / "runs-per-tool.csv"), "runs-per-tool.csv", "program"};
    std::string readings = "program,tool,seconds,feed_override\n";
    for (const std::vector<CsvCell>& row : logs.rows()) {
        const auto cell = [&](const char* name) { return row[logs.column(name)].text; };
        if (cell("program").starts_with("box") && cell("tool") != "start") {
            readings += (*folder / cell("program")).string() + ',' + cell("tool") + ',' +
                        cell("median_s") + (cell("program") == "box_op2.nc" ? ",101\n" : ",100\n");
        }
    }
    // The fit starts from a usual machine's figures, so that it has seen no reading beforehand.
    StopwatchShop shop;
    shop.machine = shop.folder.write(
        "start.toml", "format = 1\nunits = 'mm'\nbased_on = 'hurco-vmx24'\n"
                      "axes = {acceleration = 2500, corner_tolerance = 0.01}\ntimes.reference = 0");
    const nlohmann::json fit = shop.json(readings, "acceleration,corner_tolerance,reference");
    CHECK(fit["readings"].size() == 6);
    CHECK(fit["worst_left_out_error"].get<double>() < 0.03);
    const Machine hurco = load_machine(disk_files(), "hurco-vmx24");
    const auto value = [&](const char* name) {
        return Approx(fit["parameters"][name]["value"].get<double>()).epsilon(0.02);
    };
    CHECK(*hurco.axes[0].acceleration_per_s2 == value("acceleration"));
    CHECK(hurco.corner_tolerance->mm() == value("corner_tolerance"));
    CHECK(hurco.times.reference.seconds() == value("reference"));
}
