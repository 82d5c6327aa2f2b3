#include "tests/catch.hpp"
#include "tests/support/rewriting.hpp"

#include <fmt/core.h>

using namespace feedwright;
using namespace feedwright::test;

namespace {

Run run_with_tool(const std::string& tool, const std::string& moves) {
    const Setup setup;
    Program program = open_program(
        "part.nc", "G21 G90\nT1 M6\n(" + tool + ")\nS1000 M3\nG0 X0. Y0. Z2.\n" + moves + "\nM30\n",
        setup);
    return run_program(program, setup.job);
}

std::string kinds_of(const std::string& tool, const std::string& moves) {
    std::string kinds;
    for (const Operation& operation : run_with_tool(tool, moves).operations.list) {
        kinds += fmt::format("{}{}", kinds.empty() ? "" : " ", name_of(operation.kind));
    }
    return kinds;
}

} // namespace

TEST_CASE("holes are told apart, as cycles and as plain moves") {
    const std::string plain = "G1 Z-9. F100.\nG0 Z2.";
    CHECK(kinds_of("8MM DRILL", "G81 Z-9. R2. F100.") == "drilling");
    CHECK(kinds_of("8MM DRILL", plain) == "drilling");
    CHECK(kinds_of("8MM DRILL", "G83 Z-9. R2. Q3. F100.") == "pecking");
    CHECK(kinds_of("8MM DRILL", "G1 Z-4. F100.\nG0 Z2.\nZ-3.5\nG1 Z-9.\nG0 Z2.") == "pecking");
    CHECK(kinds_of("10MM SPOT DRILL", plain) == "spotting");
    CHECK(kinds_of("8MM REAMER", plain) == "reaming");
    CHECK(kinds_of("", "G85 Z-9. R2. F100.") == "reaming");
    CHECK(kinds_of("", "G76 Z-9. R2. Q0.2 F100.") == "boring");
    CHECK(kinds_of("T1 D=14. CR=0. - COUNTERBORE", "G82 Z-9. R2. P500 F100.") == "counterboring");
    CHECK(kinds_of("", "G84 Z-9. R2. F1250.") == "tapping");
    CHECK(kinds_of("", "G1 Z-9. F1250.\nM4\nZ2.") == "tapping");
    CHECK(kinds_of("10MM END MILL", plain) == "plunging");
}

TEST_CASE("milling is told apart by its shape") {
    const std::string mill = "10MM END MILL";
    std::string raster;
    for (int y = 0; y < 50; y += 14) {
        raster += fmt::format("X80.\nY{}.\nX0.\nY{}.\n", y + 7, y + 14);
    }
    CHECK(kinds_of(mill, "G1 Z-5. F100.\nX80.\nY50.\nX0.\nY0.") == "contouring");
    CHECK(kinds_of(mill, "G1 Z-5. F100.\n" + raster) == "pocketing");
    CHECK(kinds_of(mill, "G1 Z-0.5 F100.\n" + raster) == "facing");
    CHECK(kinds_of(mill, "G1 X30. Z0. F100.\nX0. Z-2.") == "ramping");
    CHECK(kinds_of(mill, "G2 I4. Z0. F100.\nI4. Z-2.\nI4.") == "helix");
}

TEST_CASE("each S and each name starts an operation") {
    CHECK(kinds_of("8MM DRILL", "G81 Z-9. R2. F100.\nG80\nS900\nG81 X9. Z-9. R2.") ==
          "drilling drilling");
    const Run run = run_with_tool("10MM END MILL",
                                  "(ROUGH)\nG1 Z-5. F100.\nX9.\nG0 Z2.\n(FINISH)\nG1 Z-5.\nX0.");
    REQUIRE(run.operations.list.size() == 2);
    CHECK(run.operations.list[0].pass == Pass::roughing);
    CHECK(run.operations.list[1].pass == Pass::finishing);
}

TEST_CASE("a fast feed move toward a hole is no operation of its own") {
    CHECK(
        kinds_of("8MM DRILL", "G0 X5.\nG1 X20. F15000.\nG81 Z-9. R2. F100.").ends_with("drilling"));
    const Setup setup;
    Program program = open_program("part.nc",
                                   "G21 G90\nT1 M6\nS1000 M3\nG1 X9. Y9. F15000.\nG0 G43 Z9. H1\n"
                                   "G0 Z5.\nG81 Z-9. R2. F100.\nG80\nM30\n",
                                   setup);
    const Run run = run_program(program, setup.job);
    REQUIRE(run.operations.list.size() == 1);
    CHECK(run.operations.list[0].top_feed.mm_per_min() == 100);
}

TEST_CASE("a description reaches its tool past the retract to the changer") {
    const Run run =
        run_with_tool("8MM DRILL", "G81 Z-9. R2. F100.\nG80\n(5MM HSS DRILL)\nG90 G17\nG21\n"
                                   "G28 G91 Z0.\nG28 X0. Y0.\nG90\nT2 M6\nG81 X0. Y0. Z-9. R2.");
    CHECK(run.tool(1).diameter == Length::from_mm(8));
    CHECK(run.tool(2).diameter == Length::from_mm(5));
}
