#include "core/files.hpp"
#include "tests/catch.hpp"
#include "tests/support/posting.hpp"
#include "tests/support/reading.hpp"

#include <fmt/core.h>
#include <nlohmann/json.hpp>

#include <sstream>

namespace feedwright::test {
namespace {

/// A slot of one minute.
std::string slot_with(int tool, int rpm = 1000) {
    return fmt::format("T{0} M6\nS{1} M3\nG54 G0 X0. Y{0}.\nG43 H{0} Z10. M8\nZ0.\nG1 X100. "
                       "F100.\nG0 Z10.\nM9\nG91 G28 Z0.\nG90\n",
                       tool, rpm);
}

std::string part_with(const std::vector<int>& tools, const std::string& heading = "") {
    std::string text = "%\nO1\n" + heading + "G21 G17 G90 G94\n";
    for (const int tool : tools) {
        text += slot_with(tool);
    }
    return text + "M30\n%\n";
}

nlohmann::json summary_in(const CommandResult& result) {
    CAPTURE(result.err);
    REQUIRE(result.status == 0);
    return nlohmann::json::parse(result.err.substr(result.err.find("{\"format\"")));
}

/// "G54 T1 H1 S1000 M8 B0", for each feed move.
std::vector<std::string> cuts_of(const std::string& program, Dialect dialect) {
    const Toolpath path = follow(program, dialect);
    std::vector<std::string> cuts;
    double angle = 0;
    for (const Move& move : path.moves) {
        angle = path.turn_of(move) != nullptr ? path.turn_of(move)->to.y : angle;
        if (const State& state = path.state_of(move); move.is_feed()) {
            cuts.push_back(fmt::format("{} T{} H{} S{} M{} B{}", offset_text(state.offset),
                                       state.tool, state.length_offset,
                                       state.spindle == Spindle::off ? 0 : state.rpm,
                                       state.coolant ? 8 : 9, angle));
        }
    }
    return cuts;
}

using Cuts = std::vector<std::string>;

std::string pallet_refusal(const std::vector<PalletPart>& parts, const std::string& keys = "",
                           const std::string& more = "") {
    const CommandResult result = merge_texts(parts, roomy_machine("fanuc", more), keys);
    CHECK(result.status == 1);
    CHECK(result.out.empty());
    return result.err;
}

} // namespace

using Catch::Matchers::Contains;

TEST_CASE("clampings share their tool changes, and each keeps its own S and coolant") {
    const std::string dry = replaced(replaced(part_with({2, 3}), "S1000", "S700"), " M8", "");
    const CommandResult result =
        merge_texts({{part_with({1, 2})}, {dry}}, roomy_machine("fanuc"), "", "--json");
    CHECK(cuts_of(result.out, Dialect::fanuc) ==
          Cuts{"G54 T1 H1 S1000 M8 B0", "G54 T2 H2 S1000 M8 B0", "G55 T2 H2 S700 M9 B0",
               "G55 T3 H3 S700 M9 B0"});
    const auto json = summary_in(result);
    CHECK(json["tool_changes"] == 3);
    CHECK(occurrences(result.out, " M6") == 3);
    // Four slots of a minute and three changes of 5 s. The rapids, at 1 m/s, take under a second.
    CHECK(json["seconds"].get<double>() == Approx(4 * 60 + 3 * 5 + 0.5).margin(0.5));
}

TEST_CASE("inch, G91 and a plane do not leak into the next clamping") {
    const std::string careless =
        "G20\nT1 M6\nS900 M3\nG0 X0. Y0.\nG43 H1 Z1.\nG91 G18 G1 X1. F10.\nM30\n";
    const std::string trusting =
        "G21\nT1 M6\nS900 M3\nG0 X5. Y5.\nG43 H1 Z0.\nG3 X15. Y5. I5. F300.\nM30\n";
    const CommandResult result = merge_texts({{careless}, {trusting}}, roomy_machine("linuxcnc"));
    CHECK_THAT(listing(follow(result.out, Dialect::linuxcnc)),
               Contains("G1 X25.4") && Contains("G3 X15 R5 (180)"));
    CHECK_THAT(result.out, Contains("F254") && !Contains("G20"));
}

TEST_CASE("the tool is retracted before each index and each move to another clamping") {
    const CommandResult result = merge_texts({{part_with({1, 2}), "index = 0"},
                                              {part_with({1, 2}), "index = 180"},
                                              {part_with({1, 2}), "index = 0"},
                                              {part_with({1, 2}), "index = 90"}},
                                             roomy_machine("haas", "[post]\nsubprograms = false\n"),
                                             "skip = false\n", "--json");
    CHECK(cuts_of(result.out, Dialect::haas) ==
          Cuts{"G54 T1 H1 S1000 M8 B0", "G56 T1 H1 S1000 M8 B0", "G57 T1 H1 S1000 M8 B90",
               "G55 T1 H1 S1000 M8 B180", "G55 T2 H2 S1000 M8 B180", "G57 T2 H2 S1000 M8 B90",
               "G54 T2 H2 S1000 M8 B0", "G56 T2 H2 S1000 M8 B0"});
    CHECK(summary_in(result)["indexes"] == 4);
    std::istringstream lines{result.out};
    bool is_up = false;
    for (std::string line; std::getline(lines, line);) {
        CAPTURE(line);
        CHECK((is_up || line[0] == '(' ||
               (!mentions(line, " B") && (!line.starts_with("G5") || line.starts_with("G53")))));
        is_up = line == "G53 G0 Z0." || (is_up && !mentions(line, "Z"));
    }
}

TEST_CASE("a stop stays with its part, after the same cut") {
    const std::string stops = replaced(part_with({1, 2}), "T2 M6", "M0 (MOVE THE CLAMP)\nT2 M6");
    const CommandResult result = merge_texts(
        {{stops}, {part_with({1, 2})}}, roomy_machine("fanuc", "[post]\nsubprograms = false\n"));
    CHECK(occurrences(result.out, "\nM0\n") == 1);
    CHECK(result.out.find("X100.") < result.out.find("(MOVE THE CLAMP)\nM"));
    CHECK(result.out.find("\nM0\n") < result.out.find("\nG55\n"));
}

TEST_CASE("one T number must mean one tool, and a map renumbers T, H and D") {
    const std::string small = part_with({1}, "(T1 D=6. CR=0. - FLAT END MILL)\n");
    const std::string large =
        replaced(replaced(replaced(small, "D=6.", "D=10."), "G1 X100.", "G41 D21 G1 X100."),
                 "G0 Z10.", "G40 G0 Z10.");
    CHECK_THAT(pallet_refusal({{small}, {large}}), Contains("T1 differs in its diameter") &&
                                                       Contains("part1.nc:") &&
                                                       Contains("10 mm end-mill"));
    const CommandResult result =
        merge_texts({{small}, {large, "tools = { T1 = 7 }"}}, roomy_machine("fanuc"));
    CHECK_THAT(result.out, Contains("T7 M6") && Contains("G43 H7") && Contains("G41 D27") &&
                               Contains("(T7 D=10."));
    CHECK(merge_texts({{part_with({1}, "(T1 D=6.35 CR=0. - FLAT END MILL)\n")},
                       {part_with({1}, "(T1 1/4 INCH END MILL)\n")}},
                      roomy_machine("fanuc"))
              .status == 0);
    CHECK_THAT(pallet_refusal({{small}, {replaced(part_with({2}), "H2", "H1")}}),
               Contains("H or D 1 is that of T2 here, and of T1"));
    CHECK_THAT(pallet_refusal({{large}, {replaced(replaced(large, "T1", "T2"), "H1", "H2")}}),
               Contains("H or D 21"));
    CHECK_THAT(pallet_refusal({{part_with({1, 2}), "tools = { T1 = 2 }"}}),
               Contains("makes one T2 of"));
    CHECK_THAT(pallet_refusal({{small}}, "skip_variable = 5221\n"),
               Contains("#5221 is no variable"));
    CHECK_THAT(pallet_refusal({{small, "tools = { T9 = 1 }"}}), Contains("does not cut"));
}

TEST_CASE("a program with no tool change needs its tool named beside others") {
    const std::string bare = replaced(replaced(part_with({1}), "T1 M6\n", ""), "G43 H1 ", "");
    CHECK_THAT(pallet_refusal({{bare}, {part_with({2})}}),
               Contains("whatever tool") && Contains("T0 = "));
    CHECK(cuts_of(merge_texts({{bare, "tools = { T0 = 4 }"}}, roomy_machine("fanuc")).out,
                  Dialect::fanuc) == Cuts{"G54 T4 H4 S1000 M8 B0"});
    CHECK(summary_in(merge_texts({{bare}, {bare}}, roomy_machine("grbl"), "",
                                 "--json"))["tool_changes"] == 0);
}

TEST_CASE("a program's own origin is left out, and it may position at a high feed") {
    const std::string part = replaced(part_with({1}, "G10 L2 P1 X-5. Y-5. Z-5.\n"),
                                      "G0 X0. Y1.\nG43", "G1 X0. Y1. F9000.\nG0 G43");
    const CommandResult result = merge_texts({{part}, {part}}, roomy_machine("fanuc"));
    CHECK_THAT(result.err, Contains("G10 is left out"));
    CHECK_THAT(result.out, Contains("G1 X0. Y1. F9000.") && !Contains("G10"));
    CHECK_THAT(pallet_refusal({{replaced(part_with({1, 2}), "T2 M6", "G10 L2 P1 X9.\nT2 M6")}}),
               Contains("moves its origin"));
}

TEST_CASE("a sister comes in where a life would run out, and needs a pocket") {
    // Each slot takes 1 of 2.5 minutes, so a tool lasts for two.
    const std::vector<PalletPart> parts(5, {part_with({1})});
    const std::string life = "[[tool]]\nnumber = 1\nlife = \"2.5 min\"\n";
    const CommandResult listed =
        merge_texts(parts, roomy_machine("fanuc"), life + "sisters = [11, 12, 13]\n", "--json");
    CHECK(cuts_of(listed.out, Dialect::fanuc) ==
          Cuts{"G54 T1 H1 S1000 M8 B0", "G55 T1 H1 S1000 M8 B0", "G56 T11 H11 S1000 M8 B0",
               "G57 T11 H11 S1000 M8 B0", "G58 T12 H12 S1000 M8 B0"});
    CHECK(summary_in(listed)["tools"][0]["wear"].get<double>() == Approx(0.8));
    CHECK_THAT(merge_texts(parts, roomy_machine("fanuc"), life).err,
               Contains("T2 takes over as its sister"));
    CHECK_THAT(merge_texts(parts, roomy_machine("fanuc"), life + "sisters = []\n").err,
               Contains("T1 will have used 200 %"));
    CHECK_THAT(pallet_refusal(parts, life, "magazine = 2\n"),
               Contains("needs 3 tools with its 2 sisters") && Contains("holds 2"));
}

TEST_CASE("repeated parts are subprograms, which a station's variable skips") {
    const std::vector<PalletPart> parts{
        {part_with({1}), "offset = \"G54.1 P7\"\norigin = [-100, -200.5, -300]"},
        {part_with({1})},
        {part_with({1})}};
    const std::string fanuc =
        merge_texts(parts, roomy_machine("fanuc", "[control]\npallet_change_codes = [60]\n")).out;
    CHECK(occurrences(fanuc, "X100.") == 1);
    CHECK_THAT(fanuc, Contains("G10 L20 P7 X-100. Y-200.5 Z-300.") && Contains("\nM60\nM30\n"));
    CHECK(cuts_of(fanuc, Dialect::fanuc).size() == 3);
    CHECK(cuts_of(replaced(fanuc, "#2=0", "#2=1"), Dialect::fanuc) ==
          Cuts{"G54.1 P7 T1 H1 S1000 M8 B0", "G56 T1 H1 S1000 M8 B0"});
    const std::string haas = merge_texts(parts, roomy_machine("haas"), "skip_variable = 601\n").out;
    CHECK_THAT(haas, Contains("G154 P7") && Contains("IF [#603 EQ 1]") && Contains("M97 P") &&
                         !Contains("#601="));
}

TEST_CASE("a clamping with a material gets the optimizer's speeds and feeds") {
    const TemporaryFolder folder;
    const std::string samples = FEEDWRIGHT_SOURCE_DIR "/samples/";
    const auto alone = nlohmann::json::parse(
        feedwright_command({"optimize", samples + "bracket/part.nc", "--job",
                            samples + "bracket/job.toml", "--machine", "generic-hmc", "-o",
                            (folder.path() / "alone.nc").string(), "--json"})
            .out);
    const CommandResult result = command_in(
        folder, "pallet " + samples + "tombstone/pallet.toml -o @all.nc --json --sheet @sheet.csv");
    CHECK(result.err.empty());
    const std::string text = read_file(folder.path() / "all.nc");
    int changed = 0;
    for (const auto& operation : alone["operations"]) {
        changed += operation["rpm_after"] != operation["rpm_before"] ? 1 : 0;
        CHECK_THAT(text, Contains(fmt::format("S{:.0f}", operation["rpm_after"].get<double>())));
    }
    CHECK(changed > 0);
    const auto json = nlohmann::json::parse(result.out);
    // Five tools of the bracket, two more of the cover, and the tap's sister; against 4 × (5 + 4).
    CHECK(json["tool_changes"] == 8);
    CHECK(json["tool_changes_separately"] == 36);
    CHECK(json["seconds"] < json["seconds_separately"]);
    CHECK(occurrences(read_file(folder.path() / "sheet.csv"), "\nclamping,") == 8);
}

TEST_CASE("a pallet that cannot be merged is refused at its place") {
    const std::string good = part_with({1});
    CHECK_THAT(pallet_refusal({{good, "offset = \"G55\""}, {good}}),
               Contains("pallet.toml:12:") && Contains("both in G55"));
    CHECK_THAT(pallet_refusal({{good}}, "[[clamping]]\nprogram = \"gone.nc\"\noffset = \"G59\"\n"),
               Contains("pallet.toml:5:") && Contains("gone.nc"));
    CHECK_THAT(pallet_refusal({{good}, {replaced(good, "Z0.\nG1", "Z0.\nM98 P77\nG1")}}),
               Contains("part2.nc:9:") && Contains("cannot be followed"));
    CHECK_THAT(pallet_refusal({{replaced(part_with({1, 2}), "G54 G0 X0. Y2.", "G55 G0 X0. Y2.")}}),
               Contains("cuts in G54 and in G55"));
    CHECK_THAT(pallet_refusal(
                   {{replaced(good, "G0 Z10.", "G0 Z10.\nB90.\nG1 Z0.\nG0 Z10."), "index = 90"}}),
               Contains("several angles"));
    CHECK_THAT(pallet_refusal({{replaced(good, "G54 G0 X0. Y1.\n", "")}}),
               Contains("wherever the tool stands"));
    CHECK_THAT(pallet_refusal({{good, "offset = \"G59.1\""}}),
               Contains("has no work offset G59.1"));
    CHECK_THAT(pallet_refusal({{good, "indx = 90"}}), Contains("index"));
}

TEST_CASE("a pallet writes both of its files or neither, and never over an input") {
    const TemporaryFolder folder;
    const std::string part = folder.write("part.nc", part_with({1}));
    folder.write("pallet.toml", "format = 1\nmachine = \"haas-vf2\"\nname = \"a) M30 "
                                "(b\"\n[[clamping]]\nprogram = \"part.nc\"\n"
                                "offset = \"G54\"\nname = \"=1+1)\\nG0 Z-99. %\"\n");
    CHECK(command_in(folder, "pallet @pallet.toml -o @all.nc --sheet @missing/sheet.csv").status ==
          1);
    CHECK(command_in(folder, "pallet @pallet.toml -o @part.nc").status == 1);
    CHECK(files_under(folder.path()).size() == 2);
    CHECK(read_file(part) == part_with({1}));

    REQUIRE(command_in(folder, "pallet @pallet.toml -o @all.nc --sheet @sheet.csv").status == 0);
    const std::string text = read_file(folder.path() / "all.nc");
    CHECK_THAT(text, Contains("(PALLET a] M30 [b)") && Contains("=1+1] G0 Z-99.  PCT)\n"));
    CHECK(occurrences(text, "%") == 2);
    CHECK_THAT(read_file(folder.path() / "sheet.csv"), Contains("'=1+1"));
}

} // namespace feedwright::test
