// An operator may restart at any tool change, and must not inherit an S or an F of ours there.
#include "tests/catch.hpp"
#include "tests/support/rewriting.hpp"

using namespace feedwright;
using namespace feedwright::test;
using Catch::Matchers::Contains;

namespace {

const std::string restart_machine = plain_machine(8000, "max_feed = 9000\n");

/// The drill's first retract can run at the top feed. `rest` follows the second tool change.
std::string after_a_drill(const std::string& rest, const std::string& feed = "F100.") {
    return "(T1 6MM DRILL)\nG21 G90\nT1 M6\nS2000 M3\nG0 X0. Y0. Z2.\nG1 Z-9. " + feed +
           "\nZ2.\nG0 X9.\nG1 Z-9.\nG0 Z9.\nT2 M6\n" + rest;
}

std::string second_tool_of(const std::string& text, const Setup& setup) {
    const std::string bytes = rewrite_of(text, setup).bytes;
    return bytes.substr(bytes.find("T2 M6\n") + 6);
}

} // namespace

TEST_CASE("once a feed has changed, each later tool states its own") {
    const Setup setup = setup_of(restart_machine);
    CHECK(second_tool_of(after_a_drill("S900 M3\nG0 Z2.\nG1 Z-1.\nX5.\nM30\n"), setup) ==
          "S900 M3\nG0 Z2.\nG1 Z-1. F100.\nX5.\nM30\n");
    CHECK(second_tool_of(after_a_drill("S900 M3\nG0 Z2.\nG81 Z-1. R1.\nG80\nM30\n"), setup) ==
          "S900 M3\nG0 Z2.\nG81 Z-1. R1. F100.\nG80\nM30\n");
    // No S has changed, so none is added.
    const std::string own = "M3\nG0 Z2.\nG1 Z-1. F50.\nM30\n";
    CHECK(second_tool_of(after_a_drill(own), setup) == own);
    // A call may set a feed of its own, so the word comes before it.
    CHECK_THAT(second_tool_of(after_a_drill("S900 M3\nG65 P9858\nG0 Z2.\nG1 Z-1.\nM30\n"), setup),
               Contains("S900 M3 F100.\nG65 P9858\nG0 Z2.\nG1 Z-1.\n"));
}

TEST_CASE("once a speed has changed, each later tool states its own, even the same one") {
    CHECK(second_tool_of(after_a_drill("M3\nG0 Z2.\nG1 Z-1. F50.\nM30\n"),
                         setup_of(plain_machine(1000))) == "M3 S1000\nG0 Z2.\nG1 Z-1. F25.\nM30\n");
}

TEST_CASE("a tool that is changed by hand starts at its own speed") {
    const std::string text =
        "(T1 D=10. CARBIDE END MILL)\nG21 G90\nT1 M6\nS2000 M3\nG0 X0. Y0. Z2.\n"
        "G1 Z-1. F200.\nX90.\nG0 Z9.\nM5\nM0 (PUT IN T2)\nT2\nM3\nG0 X0.\nY9.\n"
        "G1 Z-1.\nM30\n";
    const std::string bytes = rewrite_of(text, setup_of(restart_machine, "aluminium-6061")).bytes;
    REQUIRE_THAT(bytes, Contains("S3000 M3"));
    CHECK(bytes.find("S2000") < bytes.find("G0 X0.\n"));
}

TEST_CASE("a program in which nothing changes gets no word for a restart") {
    const std::string text = "G21\nT1 M6\nS900 M3\nG0 X0. Y0. Z0.\nG1 X9. F99.\nT2 M6\nM3\nX0.\n";
    CHECK(rewrite_of(text, setup_of(restart_machine)).bytes == text);
}

TEST_CASE("nothing rises where a tool inherits a word that cannot be stated again") {
    const std::string text = after_a_drill("S900 M3\nG0 Z2.\nG1 Z-1. F[40+60]\nG0 Z9.\n"
                                           "T3 M6\nS900 M3\nG0 Z2.\nG1 Z-1.\nM30\n");
    const Rewrite rewrite = rewrite_of(text, setup_of(restart_machine));
    CHECK(rewrite.bytes == text);
    CHECK_THAT(said_by(rewrite), Contains("part.nc:16:1: warning: this tool runs on an S or an F"));
}
