// A block that cannot be read, or has a code that is not known, loses only what depends on it.
// Times are length ÷ feed.
#include "tests/catch.hpp"
#include "tests/support/reading.hpp"
#include "tests/support/rewriting.hpp"

#include <numbers>

namespace feedwright::test {

TEST_CASE("an assignment that cannot be read loses its own variable alone") {
    for (const char* fault : {"#102=", "N5 #102=(LATER)", "#102=3*", "#102=[1+", "#102=ABC"}) {
        CAPTURE(fault);
        for (const Dialect dialect : {Dialect::fanuc, Dialect::haas, Dialect::linuxcnc}) {
            const std::string start = "#101=120.\n#102=5.\nG0 X0. Y0. Z0.\n" + std::string{fault};
            const Toolpath path = follow(start + "\nG1 X50. F#101\nY#102", dialect);
            CHECK(nominal_total(path) == Approx(25));
            CHECK_FALSE(path.moves[1].unsure);
            CHECK(path.moves[2].unknown_axes == 2);
            CHECK(mentions(all_said(path.diagnostics), ":4:"));
        }
    }
    CHECK(follow("#1=5.\n#1=?\nG0 X#1", Dialect::fanuc).moves.back().unknown_axes == 1);
    CHECK(listing(follow("#<_left>=2\n#<_top>=\nG0 X#<_left>", Dialect::linuxcnc)) == "G0 X2");
}

TEST_CASE("a block that may write any variable loses them all") {
    for (const char* block : {"#[#1+100]=", "G65 P9001 A?", "M123", "G181"}) {
        CAPTURE(block);
        const std::string text = "#101=7.\n" + std::string{block} + "\nG0 X#101";
        CHECK(follow(text, Dialect::fanuc).moves.back().unknown_axes == 1);
    }
    for (const char* block : {"CHECK THE CLAMPS", "G0 Y1,5", "G0 U5.", "G41.5 D1"}) {
        CAPTURE(block);
        CHECK(listing(follow("#101=7.\n" + std::string{block} + "\nG0 X#101", Dialect::fanuc)) ==
              "G0 X7");
    }
}

TEST_CASE("a Siemens or Heidenhain assignment that cannot be read loses its own variable alone") {
    for (const char* fault : {"R2=", "N9 R2= ; later", "R2=(1+", "R2=3*"}) {
        CAPTURE(fault);
        const Toolpath path = follow(
            "R1=120 R2=5\n" + std::string{fault} + "\nG1 X50 F=R1\nY=R2\nM30", Dialect::siemens);
        CHECK(nominal_total(path) == Approx(25));
        CHECK(path.moves.back().unknown_axes == 2);
        CHECK(mentions(all_said(path.diagnostics), ":2:1: warning: cannot read"));
    }
    for (const char* fault : {"3 Q2 =", "3 FN 0: Q2 = ;later", "3 Q2 = (1 +"}) {
        CAPTURE(fault);
        const Toolpath path =
            follow("0 BEGIN PGM A MM\n1 Q1 = 120\n2 Q2 = 5\n" + std::string{fault} +
                       "\n4 L X+50 FQ1\n5 L Y+Q2\n6 END PGM A MM",
                   Dialect::heidenhain);
        CHECK(nominal_total(path) == Approx(25));
        CHECK(path.moves.back().unknown_axes == 2);
        CHECK(mentions(all_said(path.diagnostics), ":4:1: warning: cannot read"));
    }
    CHECK(mentions(refusal("R1=) G1 X5\nM30", Dialect::siemens), "syntax error"));
}

TEST_CASE("the modes and the feed beside unreadable text hold for later blocks") {
    const Toolpath path = follow("G0 X0.\nG91 G1 X1,5 F120.\nX10.\nX10.", Dialect::fanuc);
    CHECK(listing(path) == "G1 X10; G1 X20");
    CHECK(nominal_total(path) == Approx(10));
    CHECK(follow("G1 F60.\nF1,5\nX1.", Dialect::fanuc).moves.back().feed.mm_per_min() == 60);
    CHECK(listing(follow("G0 X5.\nNEVER USE G91\nX7.", Dialect::fanuc)) == "G0 X5; G0 X7");
}

TEST_CASE("an unknown G code keeps its block's move and feed, and the arc after it") {
    // 10 mm and a half circle of radius 5, at 120 mm/min.
    const double seconds = (10 + 5 * std::numbers::pi) / 2;
    for (const char* block : {"G1 G41.7 X10. D2 F120.", "G42.4 X10. F120.", "G199 G1 X10. F120."}) {
        CAPTURE(block);
        const std::string start = "G0 X0. Y0. Z0.\nG1 F600.\n" + std::string{block};
        const Toolpath path = follow(start + "\nG3 X10. Y10. I0. J5.", Dialect::fanuc);
        CHECK(listing(path) == "G1 X10; G3 Y10 R5 (180)");
        CHECK(nominal_total(path) == Approx(seconds));
        CHECK(path.gaps.size() == 1);
        CHECK(path.state_of(path.moves[1]).hold == Hold::not_understood);
    }
    CHECK(listing(follow("G1 X0. Y0. F9.\nG199 X10.\nG3 X10. Y10. I0. J5.", Dialect::fanuc)) ==
          "at X10; G3 Y10 R5 (180)");
    const Toolpath siemens =
        follow("R1=5\nG0 X0 Y0\nG1 G999 X10 F120\nG3 X10 Y10 I0 J=R1\nM30", Dialect::siemens);
    CHECK(nominal_total(siemens) == Approx(seconds));
    CHECK(siemens.gaps.size() == 1);
}

TEST_CASE("moves after an unknown mode are timed, and keep their S and F until a motion code") {
    const std::string text = "G21\nS8000 M3\nG0 X0. Y0. Z0.\nG1 X1. F800.\nG61.7\nX9.\nM30\n";
    CHECK(listing(follow(text, Dialect::fanuc)) == "G1 X1; G1 X9");
    CHECK(rewrite_of(text, setup_of(plain_machine(4000))).bytes == text);
    const Toolpath path = follow("G1 F9.\nG61.7\nX1.\nG1 X2.", Dialect::fanuc);
    CHECK(path.state_of(path.moves[0]).hold == Hold::not_understood);
    CHECK(path.state_of(path.moves[1]).hold == Hold::none);
}

TEST_CASE("PathPilot's G41.2 and G42.2 are cutter compensation") {
    const Toolpath path = follow("G1 G42.2 X4 D7 F90\nG2 X8 I2", Dialect::linuxcnc);
    CHECK(path.complete);
    CHECK(listing(path) == "G1 X4; G2 X8 R2 (180)");
    CHECK(path.state_of(path.moves.back()).compensation == Compensation::right);
    CHECK(path.state_of(path.moves.back()).radius_offset == 7);
}

TEST_CASE("a builder's M code beside a G code takes no arguments") {
    for (const char* block : {"M25 G49 H0", "G49 M25", "M45 G90 G17"}) {
        CAPTURE(block);
        CHECK(follow(block, Dialect::fanuc).complete);
    }
    CHECK(listing(follow("M25 G0 X3.", Dialect::fanuc)) == "G0 X3");
    CHECK(follow("G0 X0. Y0. Z-1.\nM25\nX5.", Dialect::fanuc).moves.back().unsure);
    ReadOptions listed;
    listed.control.harmless_codes = {165};
    const Toolpath call = follow("M165 P9810 Z-4. F900.", Dialect::fanuc, listed);
    CHECK(call.moves.empty());
    CHECK(mentions(all_said(call.diagnostics), "it may call a macro"));
}

TEST_CASE("a Siemens M code with arguments is a call that is kept") {
    for (const char* block : {"M202(0.01)", "M61 (R1,2)", "M300(DEPTH)", "L20(1,2)"}) {
        CAPTURE(block);
        const Toolpath path = follow(std::string{block} + "\nG1 X10 F120\nM30", Dialect::siemens);
        CHECK(nominal_total(path) == Approx(5));
        CHECK(mentions(all_said(path.diagnostics), ":1:1: warning"));
    }
    CHECK(mentions(refusal("M8(COOLANT)\nM30", Dialect::siemens), "a comment starts with ;"));
}

TEST_CASE("a dwell that only the control knows is no complete time") {
    CHECK_FALSE(follow("G4 X#510", Dialect::fanuc).complete);
    CHECK(nominal_total(follow("#510=2.5\nG4 X#510", Dialect::fanuc)) == Approx(2.5));
}

} // namespace feedwright::test
