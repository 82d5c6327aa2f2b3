// Each command runs on files in memory, in a folder that is on no disk.
#include "api/examine.hpp"
#include "api/laws.hpp"
#include "api/optimize.hpp"
#include "api/production.hpp"
#include "tests/api/plate.hpp"
#include "tests/catch.hpp"
#include "tests/support/reading.hpp"

namespace feedwright::test {
namespace {

std::string in_shop(const std::string& name) {
    return "/no such shop/" + name;
}

/// One of each kind of file that a command may read.
MemoryFiles shop_in_memory() {
    const std::map<std::string, std::string> files{
        {"plate.nc", plate_program},
        {"faster.nc", replaced(plate_program, "F600.", "F700.")},
        {"first.nc", replaced(plate_program, "Y10.", "Y12.")},
        {"main.nc", calling_program},
        {"lib/any-name.nc", called_program},
        {"main.mpf", "G710 F100 S900 M3\nG0 X0 Y0 Z0\nL7\nM30\n"},
        {"l7.spf", "G1 X=IC(100)\nM17\n"},
        {"feedwright.toml",
         "format = 1\nsubprograms = ['lib']\nmachines.ours = 'mills/ours.toml'\n"},
        {"mills/ours.toml", "format = 1\nname = 'our mill'\nbased_on = 'base.toml'\n"},
        {"mills/base.toml", "format = 1\nbased_on = 'generic-vmc'\n"},
        {"alloy.toml", material_text(no_files(), "aluminium-6061")},
        {"tools.csv", "number,flutes,description\n1,2,OUR OWN MILL\n"},
        {"plate.toml", "format = 1\nunits = 'mm'\nmachine = 'ours'\nmaterial = 'alloy.toml'\n"
                       "tools = 'tools.csv'\nearlier = ['first.nc']\nstock.stl = 'blank.stl'\n"},
        {"blank.stl",
         "solid\nfacet normal 0 0 1\nouter loop\nvertex 0 0 0\nvertex 60 0 0\nvertex 0 60 0\n"
         "endloop\nendfacet\nfacet normal 0 0 -1\nouter loop\nvertex 0 0 -10\nvertex 0 60 -10\n"
         "vertex 60 0 -10\nendloop\nendfacet\nendsolid\n"},
        {"pallet.toml", plate_pallet},
        {"cell.toml",
         "format = 1\nperiod = '2 h'\nrate = 60\nmachine = [{ profile = 'generic-hmc' }]\n"
         "part = [{ name = 'plate', lot = 2, clamping = [{ program = 'plate.nc' }] }]\n"},
        {"mill.ini", "[EMC]\nMACHINE = Old mill\n[TRAJ]\nLINEAR_UNITS = mm\n#INCLUDE axes.inc\n"},
        {"axes.inc",
         "[AXIS_X]\nMAX_VELOCITY = 5\nMAX_ACCELERATION = 500\n[AXIS_Y]\nMAX_VELOCITY = 5\n"
         "MAX_ACCELERATION = 500\n[AXIS_Z]\nMAX_VELOCITY = 5\nMAX_ACCELERATION = 500\n"},
        {"lives.csv", "speed,life\n175,23.4\n210,10.97\n"},
        {"times.csv", "program,seconds\nplate.nc,40\n"},
        {"tool.tbl", "T1 P1 D10 ;END MILL\n"}};
    MemoryFiles shop;
    for (const auto& [name, bytes] : files) {
        shop.add(in_shop(name), bytes);
    }
    return shop;
}

api::ProgramRequest plate_with_job() {
    return {in_shop("plate.nc"), {.job = in_shop("plate.toml")}};
}

} // namespace

TEST_CASE("optimize reads its job, machine, material, tools and stock from memory") {
    api::OptimizeRequest request{plate_with_job()};
    request.output = in_shop("new.nc");
    request.report = in_shop("page.html");
    const api::OptimizeResult result = api::run_optimize(request, shop_in_memory());
    CHECK(mentions(result.text, "our mill"));
    CHECK(mentions(result.text, "Defaults from " + in_shop("feedwright.toml")));
    CHECK(result.rewrite->has_stock);
    CHECK(result.rewrite->tools.at(1).flutes == 2);
    REQUIRE(result.files.size() == 2);
    CHECK(result.files[0].path == request.output);
    CHECK(result.files[0].bytes != plate_program);
    CHECK(result.files[1].bytes.starts_with("<!DOCTYPE html>"));
    CHECK_FALSE(std::filesystem::exists(in_shop("")));
}

TEST_CASE("called programs are found in memory, by their number or their file's name") {
    for (const char* name : {"main.nc", "main.mpf"}) {
        const api::TimeResult result = api::run_time({{in_shop(name)}}, shop_in_memory());
        CHECK(result.time.complete);
        CHECK(result.time.whole.time.feed.seconds() == Approx(60).epsilon(0.01));
    }
}

TEST_CASE("inspect, verify and init run from memory") {
    const MemoryFiles shop = shop_in_memory();
    CHECK(api::run_inspect({plate_with_job()}, shop).inspection.removed_mm3 > 0);
    std::string moves;
    api::run_inspect({plate_with_job(), true}, shop).stream_moves([&](std::string_view csv) {
        moves += csv;
    });
    CHECK(mentions(moves, "\n11,1,line,80,10,-2,120,4000,600,"));
    CHECK(api::run_verify({plate_with_job(), in_shop("faster.nc")}, shop).verdict.changes.size() ==
          1);
    CHECK(mentions(
        api::run_init({plate_with_job(), in_shop("jobs/new.toml")}, shop).files.at(0).bytes,
        "machine = \"../mills/ours.toml\""));
}

TEST_CASE("profile and filter read LinuxCNC's files from memory, and list reads none") {
    const MemoryFiles shop = shop_in_memory();
    CHECK(mentions(api::run_profile({in_shop("mill.ini")}, shop).files.at(0).bytes, "Old mill"));
    const api::OptimizeResult result =
        api::run_filter({{{in_shop("plate.nc")}}, in_shop("mill.ini")}, shop);
    CHECK(mentions(result.files.at(0).bytes, "X80. F300."));
    CHECK(result.setup.job.library != nullptr);
    CHECK(mentions(api::run_list({"machines"}).text, "haas-vf2"));
}

TEST_CASE("post, pallet and cell run from memory") {
    const MemoryFiles shop = shop_in_memory();
    CHECK(api::run_post(
              {{in_shop("main.nc"), {.machine = "ours", .subprograms = {in_shop("lib")}}}}, shop)
              .posted.machine == "our mill");
    CHECK(api::run_pallet({in_shop("pallet.toml")}, shop).merged.tool_order == std::vector{1, 2});
    const api::CellResult cell = api::run_cell({in_shop("cell.toml"), in_shop("plan")}, shop);
    REQUIRE(cell.files.size() == 4);
    CHECK(cell.files[0].path == in_shop("plan/schedule.csv"));
    CHECK(mentions(cell.files[3].bytes, "G81"));
}

TEST_CASE("fit, advise and experiment run from memory") {
    const MemoryFiles shop = shop_in_memory();
    const api::FitLawResult law = api::run_fit_law({.data = in_shop("lives.csv")}, shop);
    CHECK(law.fits.at(0).law.has_value());
    const api::FitMachineResult machine = api::run_fit_machine({.data = in_shop("times.csv"),
                                                                .parameters = {"tool_change"},
                                                                .input = {.machine = "ours"},
                                                                .output = in_shop("fitted.toml")},
                                                               shop);
    CHECK(mentions(machine.files.at(0).bytes, "based_on = \"mills/ours.toml\""));

    api::AdviseRequest question{{in_shop("alloy.toml")},
                                {.diameter = Length::from_mm(10), .depth = Length::from_mm(30)}};
    question.machine = in_shop("mills/ours.toml");
    CHECK(mentions(api::run_advise(question, shop).text, "rpm"));
    const api::ExperimentResult experiment =
        api::run_experiment({.factors = {{Column::speed, {20, 32}},
                                         {Column::feed, {0.1, 0.2}},
                                         {Column::diameter, {8}},
                                         {Column::depth, {20}}},
                             .seed = 7,
                             .output = in_shop("plan.csv"),
                             .program = in_shop("test.nc"),
                             .machine = question.machine,
                             .plate = {Length::from_mm(200), Length::from_mm(100)}},
                            shop);
    CHECK(experiment.files.size() == 2);
}

TEST_CASE("files in memory answer to any spelling of their paths") {
    const MemoryFiles files{{{"a/b/c.nc", "text"}, {"a/b.nc", ""}, {"top.nc", ""}}};
    CHECK(files.read("a/./x/../b/c.nc") == "text");
    CHECK(files.read_start("a/b/c.nc", 2) == "te");
    CHECK(files.size("a/b/c.nc") == 4);
    CHECK(files.is_folder("a/b/"));
    CHECK(files.is_file("a/b.nc"));
    CHECK_FALSE(files.exists("a/b/c"));
    CHECK(files.is_same_file("top.nc", "a/../top.nc"));
    CHECK(files.files_in("a") == std::vector<std::filesystem::path>{"a/b.nc"});
    CHECK(files.files_in("") == std::vector<std::filesystem::path>{"top.nc"});
    CHECK(mentions(refusal([&] { files.read("c.nc"); }), "c.nc: error: cannot read"));
}

} // namespace feedwright::test
