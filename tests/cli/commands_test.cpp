#include "cli/commands.hpp"
#include "core/files.hpp"
#include "tests/catch.hpp"
#include "tests/support/command.hpp"
#include "tests/support/outside.hpp"

#include <nlohmann/json.hpp>

#include <fstream>
#include <iterator>
#include <sstream>

using namespace feedwright;
using namespace feedwright::test;
using Catch::Matchers::Contains;

namespace {

const std::string small_job = "G21 G90\n(T1 D=8. CR=0. - DRILL)\nT1 M6\nS18000 M3\nG0 X0. Y0. Z2.\n"
                              "G81 Z-10. R2. F1800.\nG80\nM30\n";

std::string replaced_once(std::string text, const std::string& old_part,
                          const std::string& new_part) {
    return text.replace(text.find(old_part), old_part.size(), new_part);
}

/// At the 12,000 rpm of generic-vmc.
const std::string small_job_slowed =
    replaced_once(replaced_once(small_job, "18000", "12000"), "1800.", "1200.");

/// Runs a command with the folder as the current one.
CommandResult command_in(const std::filesystem::path& folder, const std::string& line) {
    std::istringstream words{line};
    const std::filesystem::path here = std::filesystem::current_path();
    std::filesystem::current_path(folder);
    CommandResult result = feedwright_command({std::istream_iterator<std::string>{words}, {}});
    std::filesystem::current_path(here);
    return result;
}

struct Shop {
    TemporaryFolder folder;
    std::string part = folder.write("part.nc", small_job);

    CommandResult run(const std::string& line) const { return command_in(folder.path(), line); }
    std::string read(const std::string& name) const { return read_file(folder.path() / name); }
    std::size_t files() const { return files_under(folder.path()).size(); }
};

} // namespace

TEST_CASE_METHOD(Shop, "optimize writes beside the input, and never over it") {
    const CommandResult result = run("optimize part.nc --machine generic-vmc");
    CHECK(result.status == 0);
    CHECK_THAT(result.out, Contains("18000>12000") && Contains("--material") && Contains("Proved"));
    CHECK(read("part.opt.nc") == small_job_slowed);
    CHECK(run("optimize part.nc --machine generic-vmc -o -").out == small_job_slowed);
    CHECK(run("optimize part.nc --machine generic-vmc -o out/").status == 0);
    CHECK(read("out/part.nc") == small_job_slowed);

    std::filesystem::create_symlink("part.nc", folder.path() / "link.nc");
    for (const char* clash : {"part.nc -o ./part.nc", "part.nc -o link.nc", "part.nc part.opt.nc",
                              "part.nc out/part.nc -o both/", "part.nc link.nc -o one.nc"}) {
        CHECK(run(std::string{"optimize --machine generic-vmc "} + clash).status == 2);
    }
    CHECK(read("part.nc") == small_job);
    CHECK(run("optimize part.nc --machine generic-vmc --in-place").status == 0);
    CHECK(read("part.nc") == small_job_slowed);
    CHECK(read("part.nc.bak") == small_job);
}

TEST_CASE_METHOD(Shop, "JSON has the keys that scripts rely on") {
    const auto optimized =
        nlohmann::json::parse(run("optimize part.nc --machine generic-vmc --json").out);
    CHECK(optimized["format"] == 1);
    CHECK(optimized["file"] == "part.nc");
    CHECK(optimized["complete"] == true);
    CHECK(optimized["seconds_after"] > optimized["seconds_before"]);
    const auto& operation = optimized["operations"].at(0);
    CHECK(operation["tool"] == 1);
    CHECK(operation["kind"] == "drilling");
    CHECK(operation["first_line"] == 6);
    CHECK(operation["rpm_before"] == 18000);
    CHECK(operation["rpm_after"] == 12000);
    CHECK(operation["limit"] == "spindle-speed");
    CHECK(operation.at("kept").is_null());

    const auto inspected = nlohmann::json::parse(run("inspect part.nc --dialect haas --json").out);
    CHECK(inspected["dialect"] == "haas");
    CHECK(inspected["units"] == "mm");
    CHECK(inspected["tools"].at(0)["kind"] == "drill");
    CHECK(inspected["tools"].at(0)["diameter"] == 8);
    CHECK(nlohmann::json::parse(run("list materials --json").out)["materials"].size() >= 20);
    CHECK_THAT(run("list machines").out, Contains("haas-vf2") && Contains("hurco-vmx24"));
    CHECK_THAT(run("inspect part.nc --moves").out,
               Catch::Matchers::StartsWith(
                   "line,tool,kind,x,y,z,length,rpm,feed,seconds,ae,ap,mrr,chip,force,power\n") &&
                   Contains("\n6,1,line,0,0,-10,12,18000,1800,"));
}

TEST_CASE_METHOD(Shop, "verify tells other values from another path") {
    const auto against = [&](const std::string& text) {
        folder.write("new.nc", text);
        return run("verify part.nc new.nc");
    };
    CHECK_THAT(against(small_job_slowed).out, Contains("same path") && Contains("12000"));
    CHECK(against("(NOTE)\n" + small_job).status == 0);
    const CommandResult deeper = against(replaced_once(small_job, "Z-10.", "Z-10.001"));
    CHECK(deeper.status == 1);
    CHECK_THAT(deeper.err, Contains("new.nc:6:1: error"));
    for (const auto& [old_part, new_part] : {std::pair{"T1 M6", "T2 M6"},
                                             {"M3\n", "M4\n"},
                                             {"G80", "G80 M8"},
                                             {"G80", "X5.\nG80"},
                                             {"G90", "G90 G55"},
                                             {"G81", "/G81"}}) {
        CAPTURE(new_part);
        CHECK(against(replaced_once(small_job, old_part, new_part)).status == 1);
    }
    for (const auto& [old_part, new_part] :
         {std::pair{"G10 L10 P1 R100.\n", "G10 L10 P1 R50.\n"}, {"M19 S0\n", "M19 S90\n"}}) {
        folder.write("part.nc", old_part + small_job);
        CHECK(against(new_part + small_job).status == 1);
    }
    const std::string tap = replaced_once(small_job, "G81", "G84");
    folder.write("part.nc", tap);
    CHECK_THAT(against(replaced_once(tap, "F1800.", "F1700.")).err, Contains("pitch"));
    const std::string call = replaced_once(small_job, "M30", "G65 P9811 X-1. F200.\nM30");
    folder.write("part.nc", call);
    CHECK(against(replaced_once(call, "X-1.", "X1.")).status == 1);
    CHECK(against(replaced_once(call, "F200.", "F300.")).status == 1);
}

TEST_CASE_METHOD(Shop, "the job that init writes opens, and changes no result") {
    folder.write("part.nc", replaced_once(small_job, "DRILL", "DRILL \"A\""));
    REQUIRE(run("init part.nc --machine haas-vf2 --material 6061 -o part.toml").status == 0);
    CHECK_THAT(read("part.toml"), Contains("kind = \"drill\"\ndiameter = 8\n"));
    const CommandResult with_job = run("optimize part.nc --job part.toml -o -");
    CHECK(with_job.status == 0);
    CHECK(with_job.out == run("optimize part.nc --machine haas-vf2 --material 6061 -o -").out);
    CHECK_THAT(run("optimize part.nc --job part.toml --machine generic-vmc -o -").out,
               Contains("S12000"));
    CHECK(run("init part.nc -o part.toml").status == 1);
}

TEST_CASE_METHOD(Shop, "bad input is refused with its place and a remedy, and nothing is written") {
    folder.write("empty.nc", "");
    folder.write("binary.nc", std::string{"\x7F"
                                          "ELF\0\1\2\3\4\5\6\0\0\1\2\3",
                                          16});
    folder.write("arc.nc", "G21\nG0 X0. Y0.\nG2 X10. R4. F100.\nM30\n");
    folder.write("key.toml", "format = 1\nunits = \"mm\"\n[[tool]]\nnumber = 1\ndiamter = 8\n");
    folder.write("unit.toml", "format = 1\n[[tool]]\nnumber = 1\ndiameter = \"8 kW\"\n");
    folder.write("law.toml", "format = 1\n[drilling.hss]\nspeed = { C = 9, T = 0.2 }\n");
    const std::size_t before = files();
    const std::vector<std::array<std::string, 3>> cases{
        {"missing.nc", "missing.nc: error", ""},
        {"empty.nc", "empty.nc", "empty"},
        {"binary.nc", "binary.nc", "text"},
        {"arc.nc", "arc.nc:3:", "radius"},
        {"part.nc --job key.toml", "key.toml:5:", "diameter"},
        {"part.nc --job unit.toml", "unit.toml:4:", "8 kW"},
        {"part.nc --material law.toml", "law.toml:3:", "-0.125"},
        {"part.nc --material steel-1054", "error", "steel-1045"},
        {"part.nc --machine hass-vf2", "error", "haas-vf2"},
        {"part.nc --stock=0,0,0,9,9,-9", "error", "swapped"},
        {"part.nc -o no/such/folder.nc", "folder.nc", ""}};
    for (const auto& [arguments, place, cause] : cases) {
        CAPTURE(arguments);
        const CommandResult result = run("optimize " + arguments);
        CHECK(result.status == 1);
        CHECK_THAT(result.err, Contains(place) && Contains(cause) && Contains("remedy:"));
    }
    CHECK(files() == before);
    CHECK(run("optimize missing.nc part.nc").status == 1);
    CHECK(read("part.opt.nc") == small_job);
}

TEST_CASE_METHOD(Shop, "wrong usage has its own status") {
    for (const char* line :
         {"", "optimise part.nc", "optimize", "optimize part.nc --max-raise 0.5",
          "optimize part.nc --tool-life nan", "optimize part.nc --objective speed",
          "optimize part.nc --stock=1,2,3", "inspect part.nc --dialect fanuk", "list tools"}) {
        CAPTURE(line);
        CHECK(run(line).status == 2);
    }
    CHECK_THAT(run("optimize part.nc --machin haas-vf2").err, Contains("did you mean --machine"));
    CHECK_THAT(run("optimize --help").out, Contains("Examples:"));
    CHECK_THAT(run("--version").out, Catch::Matchers::StartsWith("feedwright 0."));
}

TEST_CASE_METHOD(Shop, "a full standard output is an error") {
    std::ofstream closed;
    std::ostringstream err;
    cli::Console console{closed, err};
    CHECK(cli::run_command_line({"optimize", part, "-o", "-"}, console) == 1);
    CHECK_THAT(err.str(), Contains("cannot write"));
}

TEST_CASE("each golden folder gives its expected output") {
    int cases = 0;
    for (const auto& entry :
         std::filesystem::directory_iterator{FEEDWRIGHT_SOURCE_DIR "/tests/golden"}) {
        CAPTURE(entry.path());
        ++cases;
        const CommandResult result = command_in(entry.path(), read_file(entry.path() / "args"));
        CHECK(result.status == 0);
        CHECK(result.out == read_file(entry.path() / "expected.nc"));
    }
    CHECK(cases >= 2);
}

TEST_CASE("each sample gets faster, with no warning, on the same path") {
    int samples = 0;
    for (const auto& entry :
         std::filesystem::directory_iterator{FEEDWRIGHT_SOURCE_DIR "/samples"}) {
        if (!exists(entry.path() / "part.nc")) {
            continue; // a pallet or a cell, which have their own tests
        }
        CAPTURE(entry.path());
        ++samples;
        const TemporaryFolder folder;
        const std::string part = (entry.path() / "part.nc").string();
        const std::string job = (entry.path() / "job.toml").string();
        const std::string output = (folder.path() / "part.nc").string();
        const CommandResult result =
            feedwright_command({"optimize", part, "--job", job, "-o", output, "--json"});
        CHECK(result.err.empty());
        const auto json = nlohmann::json::parse(result.out);
        CHECK(json["seconds_after"] < json["seconds_before"]);
        CHECK(feedwright_command({"verify", part, output, "--job", job}).status == 0);
    }
    CHECK(samples >= 3);
}

TEST_CASE("the stock flag is in the program's units, whatever the control starts in") {
    const TemporaryFolder folder;
    const std::string part = folder.write(
        "part.nc", "(T1 D=10. - FLAT END MILL)\nG21 G90\nT1 M6\nS3000 M3\nG0 X-20. Y20. Z-2.\n"
                   "G1 X80. F300.\nM30\n");
    const CommandResult result = feedwright_command(
        {"inspect", part, "--machine", "haas-vf2", "--stock=0,0,-20,60,40,0", "--json"});
    CHECK(nlohmann::json::parse(result.out)["removed_volume"].get<double>() ==
          Approx(60 * 10 * 2).epsilon(0.02));
}
