// Habits of neighbouring controls, and the arcs that only GRBL stops on.
#include "tests/catch.hpp"
#include "tests/support/reading.hpp"

namespace feedwright::test {
namespace {

Program detected_program(const std::string& text) {
    return open_program("<test>", text, ReadOptions{});
}

std::string said_on_grbl(const std::string& arc) {
    return all_said(follow("G0 X0 Y0 Z0\nF90\n" + arc, Dialect::grbl).diagnostics);
}

} // namespace

TEST_CASE("Okuma's offsets are told in any order of words") {
    for (const char* block :
         {"G56 Z50. H2", "G0G56Z50.H02", "G56 Z50. HA", "H3 G15", "G15 H=VC1"}) {
        CAPTURE(block);
        CHECK(mentions(refusal("G21\nG0 X1.\n" + std::string{block}, Dialect::fanuc),
                       ":3:1: error: this program is for an Okuma"));
    }
    for (const char* block : {"G56 G43 Z50. H2", "G56 G44 H2", "G56 G41 H2 X1.", "G56 X1. (H2)"}) {
        CAPTURE(block);
        CHECK(refusal(block, Dialect::fanuc).empty());
    }
}

TEST_CASE("G70 and G71 with no size or count are inch and mm") {
    Program program = detected_program("G90 G70\nG0 X1. Y0. Z.1\nG83 Z-.4 R.1 I.25 F6.\nG80\nM2");
    const Toolpath path = interpret(program);
    CHECK(path.units == Units::inch);
    CHECK(path.complete);
    CHECK(path.moves.back().end.x == Approx(25.4));
    const Toolpath on_a_haas = follow("G20\nG71\nG0 X1.", Dialect::haas);
    CHECK(listing(on_a_haas) == "G0 X1");
    CHECK(mentions(all_said(on_a_haas.diagnostics), "a Haas takes them for bolt patterns"));
}

TEST_CASE("a short lathe program is told by its modes, where it names no Y") {
    for (const char* modes : {"G8 G18", "G18\nG97", "G97 G99", "G8 G95", "G17\nG18 G8 G43 H1"}) {
        CAPTURE(modes);
        CHECK(detected_program(modes + std::string{"\nG0 X9. Z1.\nG1 Z-9. F.1"}).survey.lathe);
    }
    for (const char* modes : {"G8 G18 Y0", "G8 G17 G97", "G8 P1 G18", "G97", "G18 G95"}) {
        CAPTURE(modes);
        CHECK_FALSE(
            detected_program(modes + std::string{"\nG0 X9. Z1.\nG1 Z-9. F.1"}).survey.lathe);
    }
    CHECK(detected_program("G710 G18 DIAMOF\nG0 X9 Z1\nM30").survey.lathe);
    CHECK_FALSE(detected_program("G710 G18 DIAMOF\nG0 X9 Y2 Z1\nM30").survey.lathe);
}

TEST_CASE("square brackets hold a comment, unless they hold an expression") {
    Program program = detected_program("[Sign, 1/4 in. bit (new)]\nG21\nT3 [tool #3]\n[2]\n"
                                       "G1 X6 F90 [G0 X99 [old]]\nY[1+2] [to the corner\n");
    const Toolpath path = interpret(program);
    CHECK(path.complete);
    CHECK(listing(path) == "G1 X6; G1 Y3");
    CHECK(listing(follow("[1 EQ 2] M99 P5\nX1.\nN5 X2.", Dialect::haas)) == "G0 X1; G0 X2");
    for (const char* text : {"G0 X[left]", "[#1 E 2] M99", "o1 call [deep]"}) {
        CAPTURE(text);
        CHECK_FALSE(follow("G21\n" + std::string{text}, Dialect::linuxcnc).complete);
    }
}

TEST_CASE("an arc that GRBL stops on earns a warning with its error") {
    // The radii may differ by 0.005 mm, or by 0.1 %: that is 0.02 mm at a radius of 20.
    CHECK(said_on_grbl("G2 X4.004 Y0 I2").empty());
    CHECK(said_on_grbl("G2 X40.019 Y0 I20").empty());
    CHECK(mentions(said_on_grbl("G2 X4.006 Y0 I2"),
                   ":3:1: warning: GRBL stops at this arc with error 33: its radius is 2.0000 mm "
                   "at its start and 2.0060 mm at its end"));
    CHECK(mentions(said_on_grbl("G2 X40.021 Y0 I20"), "error 33"));
    CHECK(mentions(said_on_grbl("G20 G18 G2 Z.2005 K.1"), "0.10050 in at its end"));
    CHECK(said_on_grbl("G2 X4 R2").empty());
    CHECK(mentions(said_on_grbl("G2 X4.001 R2"), "error 34"));
    CHECK(mentions(said_on_grbl("G2 I2"), "error 26"));
    CHECK(mentions(said_on_grbl("G2 Z-1 I2"), "error 32"));
    CHECK(mentions(said_on_grbl("G2 X0 Z-1 I2 P3"), "error 36"));
    CHECK(occurrences(said_on_grbl("G2 X4.01 I2\nX8.03 I2"), "error 33") == 1);
    CHECK(follow("G0 X0 Y0\nG2 X4.006 I2 F90", Dialect::linuxcnc).diagnostics.empty());
}

} // namespace feedwright::test
