// Each expected path is worked out from the rules in docs/siemens-heidenhain.md.
#include "core/files.hpp"
#include "tests/catch.hpp"
#include "tests/support/command.hpp"
#include "tests/support/reading.hpp"

#include <numbers>

namespace feedwright::test {
namespace {

Toolpath on_siemens(const std::string& blocks, const std::string& after_the_end = "") {
    return follow("G710 F100 S1000 M3\nG0 X0 Y0 Z0\n" + blocks + "\nM30\n" + after_the_end,
                  Dialect::siemens);
}

std::string siemens_moves(const std::string& blocks, const std::string& after_the_end = "") {
    const Toolpath path = on_siemens(blocks, after_the_end);
    CAPTURE(blocks, all_said(path.diagnostics));
    CHECK(path.complete);
    return listing(path);
}

} // namespace

TEST_CASE("Siemens: addresses take expressions, AC and IC") {
    CHECK(siemens_moves("R1=4 R02=R1*2+1\nG1 X=R2 Y=-(R1+1)/2") == "G1 X9 Y-2.5");
    CHECK(siemens_moves("DEF REAL A_B=30, OTHER\nG1 X=10*SIN(a_b) Y=POT(3)+OTHER Z=7 DIV 2") ==
          "G1 X5 Y9 Z3");
    CHECK(siemens_moves("R1=2\nR[R1]=6\ng1x=r2 y1") == "G1 X6 Y1");
    CHECK(siemens_moves("G1 X5\nG91 X=AC(1) Y2\nG90 Y=IC(3)") == "G1 X5; G1 X1 Y2; G1 Y5");
    CHECK(siemens_moves("DEFINE LIFT AS G0 Z50\nLIFT") == "G0 Z50");
}

TEST_CASE("Siemens: G70 converts lengths alone, and G700 feeds too") {
    CHECK(nominal_total(on_siemens("G70 G1 X1 F254")) == Approx(6));
    CHECK(nominal_total(on_siemens("G700 G1 X1 F10")) == Approx(6));
    CHECK(nominal_total(on_siemens("G95 G1 X10 F0.1")) == Approx(6));
}

TEST_CASE("Siemens: with no word on the machine, G70 is taken to run on one in inch") {
    Program program = open_program(
        "a.mpf", "WORKPIECE(,,,\"BOX\",112,0,-1,-80,0,0,4,2)\nG70\nG0 X0 Y0 Z0\nG1 X1 F10\nM30\n",
        ReadOptions{});
    const Toolpath path = interpret(program);
    CHECK(path.moves.back().feed.mm_per_min() == Approx(254));
    CHECK(path.blank->max.x == Approx(101.6));
    CHECK(mentions(all_said(path.diagnostics), "taken to be inch"));
}

TEST_CASE("Siemens: an address with = is never taken for a variable") {
    CHECK(siemens_moves("G1 X10 ANG=45\nY5 ANG=270") == "G1 X10 Y10; G1 Y5");
    // 8 mm at F100, a quarter turn of radius 2 at F50, and 8 mm more.
    CHECK(nominal_total(on_siemens("G1 X10 RNDM=2 FRCM=50\nY10 RNDM=0")) ==
          Approx(4.8 + 1.2 * std::numbers::pi + 4.8));
    const auto last_state = [](const std::string& words) {
        const Toolpath path = on_siemens(words + "\nG1 X1");
        return path.state_of(path.moves.back());
    };
    CHECK(last_state("S1=600 M1=4").rpm == 600);
    CHECK(last_state("S[1]=600 M1=4").spindle == Spindle::counterclockwise);
    CHECK(last_state("SVC=100").rpm == 0);
    CHECK(last_state("TOFFL=-1").after_unknown);
    for (const char* words : {"POS[X]=30", "G1 X1=20", "S2=500", "G1 ANG=30"}) {
        CHECK_FALSE(on_siemens(words).complete);
    }
}

TEST_CASE("Siemens: G4 F is seconds and G4 S revolutions, and neither is a feed or a speed") {
    const Toolpath path = on_siemens("G4 F1.5\nG4 S50\nG1 X10");
    CHECK(event_values(path, EventKind::dwell) == std::vector{1.5, 3.0});
    CHECK(path.moves.back().feed.mm_per_min() == 100);
    CHECK(path.state_of(path.moves.back()).rpm == 1000);
}

TEST_CASE("Siemens: each form of a circle") {
    const std::string quarter = "G3 X10 Y10 R10 (90)";
    for (const char* form :
         {"G3 X10 Y10 CR=10", "G3 X10 Y10 J10", "G3 X10 Y10 I=AC(0) J=AC(10)", "G3 X10 Y10 AR=90",
          "G3 I0 J10 AR=90", "CIP X10 Y10 I1=6 J1=2", "G111 X0 Y10\nG3 RP=10 AP=0"}) {
        CHECK(siemens_moves(form) == quarter);
    }
    CHECK(siemens_moves("G3 X10 Y10 CR=-10") == "G3 X10 Y10 R10 (270)");
    CHECK(siemens_moves("G1 X5\nCT X15 Y10") == "G1 X5; G3 X15 Y10 R10 (90)");
    CHECK(siemens_moves("G2 X0 Y0 Z-3 I5 TURN=2") == "G2 Z-3 R5 (1080)");
    CHECK(siemens_moves("G2 X10 Z-10 I10 K0") ==
          listing(follow("G18 G2 X10. Z-10. I10. K0. F1.", Dialect::fanuc)));
}

TEST_CASE("Siemens: RND rounds a corner, CHR gives a chamfer's leg and CHF its length") {
    CHECK(siemens_moves("G1 X10 RND=2\nY10") == "G1 X8; G3 X10 Y2 R2 (90); G1 Y10");
    CHECK(siemens_moves("G1 X10 CHR=2\nY10") == "G1 X8; G1 X10 Y2; G1 Y10");
    CHECK(siemens_moves("G1 X10 CHF=2*SQRT(2)\nY10") == "G1 X8; G1 X10 Y2; G1 Y10");
    // The path turns by 2 atan(3/4), so a chamfer of 8 has legs of 8 / (2 cos 36.87°) = 5.
    CHECK(siemens_moves("G1 X10 CHF=8\nX17 Y24") == "G1 X5; G1 X11.4 Y4.8; G1 X17 Y24");
}

TEST_CASE("Siemens: a frame erases those before it, unless it is additive") {
    CHECK(siemens_moves("TRANS X10\nAROT RPL=90\nG1 X5 Y0") == "G1 X10 Y5");
    CHECK(siemens_moves("TRANS X10\nROT Z90\nG1 X5 Y0") == "G1 Y5");
    CHECK(siemens_moves("ROT Z90\nATRANS X10\nG1 X5 Y0") == "G1 Y15");
    CHECK(siemens_moves("MIRROR X0\nG3 X10 Y10 CR=10\nMIRROR\nG1 X1") ==
          "G2 X-10 Y10 R10 (90); G1 X1");
    CHECK(siemens_moves("SCALE X2 Y2\nG1 X3 Y4") == "G1 X6 Y8");
}

TEST_CASE("Siemens: jumps, loops and repeats") {
    const std::string three = "G1 X1; G1 X2; G1 X3";
    CHECK(siemens_moves("R1=0\nAGAIN: R1=R1+1\nG1 X=R1\nIF R1<3 GOTOB AGAIN") == three);
    CHECK(siemens_moves("FOR R1=1 TO 3\nG1 X=R1\nENDFOR") == three);
    CHECK(siemens_moves("R1=1\nWHILE R1<=3\nG1 X=R1\nR1=R1+1\nENDWHILE") == three);
    CHECK(siemens_moves("R1=0\nREPEAT\nR1=R1+1\nG1 X=R1\nUNTIL R1==3") == three);
    CHECK(siemens_moves("STEP: G1 X=IC(1)\nREPEAT STEP P=2") == three);
    CHECK(siemens_moves("REPEAT FROM_1 TO_1 P=3", "FROM_1:\nG1 X=IC(1)\nTO_1:\n") == three);
    CHECK(siemens_moves("CALL BLOCK LB2 TO LB0\nCALL BLOCK LB1 TO LB0",
                        "LB1:\nG1 X3\nLB0:\nLB2:\nG1 X1\nX2\nLB0:\n") == three);
    CHECK(siemens_moves("R1=2\nIF R1==1\nG1 X1\nELSE\nG1 X2\nENDIF") == "G1 X2");
    CHECK(siemens_moves("R1=2\nCASE(R1) OF 1 GOTOF ONE 2 GOTOF N20\nONE: G1 X1\nN20 G1 Y2") ==
          "G1 Y2");
}

TEST_CASE("Siemens: a subprogram comes from its .spf file, with its arguments") {
    const TemporaryFolder folder;
    folder.write("Slot_x.SPF", "PROC SLOT_X(REAL BY)\nG1 X=IC(BY)\nRET\n");
    folder.write("l7.spf", "G1 Y=IC(1)\nM17\n");
    const Toolpath path = follow("F100 G0 X0 Y0 Z0\nSLOT_X(4)\nL7 P2\nM30\n", Dialect::siemens,
                                 {.subprogram_folders = {folder.path()}, .files = &disk_files()});
    CHECK(listing(path) == "G1 X4; G1 Y1; G1 Y2");
    CHECK(path.complete);
}

TEST_CASE("Siemens: the drilling cycles") {
    const auto hole = [](const std::string& call) {
        return siemens_moves("G0 Z10\n" + call).substr(8);
    };
    CHECK(hole("CYCLE81(10,0,2,-8)") == "G0 Z2; G1 Z-8; G0 Z10");
    CHECK(hole("CYCLE81(10,1,2,,8)") == "G0 Z3; G1 Z-7; G0 Z10");
    CHECK(event_values(on_siemens("CYCLE82(10,0,2,-8,,0.4)"), EventKind::dwell) ==
          std::vector{0.4});
    CHECK(hole("CYCLE83(10,0,2,-8,,-5,,0,0,0,1,1)") ==
          "G0 Z2; G1 Z-5; G0 Z2; G0 Z-4.4; G1 Z-8; G0 Z10");
    // 10, then 7, and the last two share the 10 that are left.
    CHECK(hole("CYCLE83(10,0,2,-23,,,10,3,0,0,1,0)") ==
          "G0 Z2; G1 Z-10; G1 Z-9; G1 Z-17; G1 Z-16; G1 Z-20; G1 Z-19; G1 Z-23; G0 Z10");
    CHECK(hole("CYCLE85(10,0,2,-8,,0,50,200)") == "G0 Z2; G1 Z-8; G1 Z2; G0 Z10");
    CHECK(nominal_total(on_siemens("CYCLE85(10,0,2,-8,,0,50,200)")) == Approx(12 + 3));
    CHECK(hole("CYCLE86(10,0,2,-8,,0,3,-0.5,0,0,0)") == "G0 Z2; G1 Z-8; G0 X-0.5; G0 Z10; G0 X0");
    CHECK(
        event_values(on_siemens("CYCLE87(10,0,2,-8,,3)\nCYCLE88(10,0,2,-8,,1,3)"), EventKind::stop)
            .size() == 2);
    CHECK(hole("CYCLE89(10,0,2,-8,,1)") == "G0 Z2; G1 Z-8; G1 Z2; G0 Z10");
}

TEST_CASE("Siemens: a tapping cycle has its own speeds, and leaves S as it was") {
    const Toolpath path = on_siemens("CYCLE84(10,0,2,-8,,0,3,10,,0,200,400)\nG1 X10");
    // M10 has a pitch of 1.5: 10 mm in at 300 mm/min and out at 600, and then 10 mm at F100.
    CHECK(nominal_total(path) == Approx(2 + 1 + 6));
    CHECK(path.state_of(path.moves.back()).rpm == 1000);
    CHECK(nominal_total(on_siemens("SPOS=0\nG331 Z-10 K2 S300\nG332 Z0 K2")) == Approx(2));
}

TEST_CASE("Siemens: MCALL drills at each position and pattern") {
    const auto holes = [](const std::string& places) {
        return replaced(
            siemens_moves("G0 Z2\nMCALL CYCLE81(2,0,2,-1)\n" + places + "\nMCALL\nG0 Z9"),
            "G1 Z-1; G0 Z2", "hole");
    };
    CHECK(holes("X5\nY5") == "G0 Z2; G0 X5; hole; G0 Y5; hole; G0 Z9");
    CHECK(holes("HOLES1(0,0,90,3,4,2)") == "G0 Z2; G0 Y3; hole; G0 Y7; hole; G0 Z9");
    CHECK(holes("HOLES2(0,0,5,90,0,2)") == "G0 Z2; G0 Y5; hole; G0 Y-5; hole; G0 Z9");
    CHECK(holes("HOLES2(0,0,5,90,30,2,1000,0,,,1)") == holes("HOLES2(0,0,5,90,0,2)"));
    CHECK(holes("CYCLE802(111111111,111111111,5,0,5,5,,,,,,,,,,,,,,,0,0,1)") == holes("X5\nY5"));
    CHECK(occurrences(holes("CYCLE801(1,0,0,2,3,4,3,1,0,0,0,,,1)"), "hole") == 10);
    CHECK(holes("CYCLE801(1,0,0,2,3,2,2)") ==
          "G0 Z2; G0 X1; hole; G0 X3; hole; G0 Y3; hole; G0 X1; hole; G0 Z9");
}

TEST_CASE("Siemens: tools by name get numbers that no other has") {
    const std::string text = "T=\"MILL\"\nM6\nT4 M6\nT=\"DRILL\" M6\nT=\"MILL\" M6\nM30\n";
    CHECK(event_values(follow(text, Dialect::siemens), EventKind::tool_change) ==
          std::vector<double>{5, 4, 6, 5});
    CHECK(event_values(follow(text, Dialect::siemens, {.tool_numbers = {{"DRILL", 5}}}),
                       EventKind::tool_change) == std::vector<double>{6, 4, 5, 6});
}

TEST_CASE("Siemens: CYCLE800 indexes, CYCLE832 is a tolerance, and WORKPIECE the stock") {
    const Toolpath path =
        on_siemens("WORKPIECE(,,,\"BOX\",112,0,-20,-80,-5,0,95,60)\nCYCLE832(0.05,1,1)\n"
                   "CYCLE800(1,\"TABLE\",0,57,0,0,0,0,30,0,0,0,0,-1)\nG0 X1 Y1 Z1\nG1 "
                   "X2\nCYCLE800()\nG0 X0 Y0 Z9");
    CHECK(path.complete);
    REQUIRE(path.turns.size() == 1);
    CHECK(path.turns[0].to == Vec3{0, 30, 0});
    const State& cut = path.state_of(path.moves[path.moves.size() - 2]);
    CHECK(cut.tilted);
    CHECK(cut.path_tolerance.mm() == 0.05);
    CHECK_FALSE(path.state_of(path.moves.back()).tilted);
    REQUIRE(path.blank);
    CHECK(path.blank->min == Vec3{-5, 0, -20});
    CHECK(path.blank->max == Vec3{95, 60, 0});
}

TEST_CASE("Siemens: what is not followed is kept and named") {
    for (const auto& [block, name] :
         {std::pair{"POCKET3(10,0,1,-5)", "POCKET3"},
          {"OUR_CYCLE(1)", "OUR_CYCLE"},
          {"G33 Z-5 K1", "G33"},
          {"IF $A_IN[1] GOTOF PAST\nPAST:", "only the control knows"}}) {
        const Toolpath path = on_siemens(block);
        CHECK_FALSE(path.complete);
        CHECK(mentions(all_said(path.diagnostics), name));
    }
}

TEST_CASE("Siemens: detected by its own words, and never by a title or another control's =") {
    const auto dialect_of = [](const std::string& text) {
        return open_program("a.nc", text, ReadOptions{}).survey.dialect;
    };
    CHECK(dialect_of("G0 X1\nG2 X3 CR=1 F9\nM30\n") == Dialect::siemens);
    CHECK(dialect_of("DEF 12 FLANGE\n%\nO12 (FLANGE)\nG43 H1 Z5.\nM30\n%\n") == Dialect::fanuc);
    CHECK(mentions(refusal([&] { dialect_of("$A.MIN%\nG15 H1\nG0 X=VC1\nG1 Z=VC2 F=VC3\nM2\n"); }),
                   "Okuma"));
}

TEST_CASE("Siemens: a faulty program is refused at its place") {
    const auto said = [](const std::string& text) { return refusal(text, Dialect::siemens); };
    CHECK(mentions(said("G0 X1\nG1 X2 F100\n"), ":2:1: error: the program stops here with no M30"));
    CHECK(mentions(said("G0 X1\nGOTOF NOWHERE\nM30\n"), ":2:1: error: there is no label NOWHERE"));
    CHECK(mentions(said("G0 X1\nG1 X=(2+ Y3\nM30\n"), ":2:6: error: syntax error"));
    CHECK(mentions(said("WHILE 1==2\nM30\n"), ":1:1: error: this block has no matching ENDWHILE"));
    CHECK(mentions(said("G0 X0 Y0\nG2 X10 Y0 CR=2 F1\nM30\n"),
                   ":2:1: error: radius 2.0000 mm cannot span"));
    CHECK(mentions(said("%MPF 12\nG0 X1\nM30\n"), "850"));
}

} // namespace feedwright::test
