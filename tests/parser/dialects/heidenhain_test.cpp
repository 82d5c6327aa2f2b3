// Each expected path is worked out from the rules in docs/siemens-heidenhain.md.
#include "tests/catch.hpp"
#include "tests/support/reading.hpp"

namespace feedwright::test {
namespace {

Toolpath on_tnc(const std::string& blocks, const std::string& units = "MM",
                const ReadOptions& options = {}) {
    return follow("BEGIN PGM T " + units + "\nTOOL CALL 1 Z S1000 F100\nL X0 Y0 Z0 R0 FMAX M3\n" +
                      blocks + "\nEND PGM T " + units + '\n',
                  Dialect::heidenhain, options);
}

std::string tnc_moves(const std::string& blocks) {
    const Toolpath path = on_tnc(blocks);
    CAPTURE(blocks, all_said(path.diagnostics));
    CHECK(path.complete);
    return listing(path);
}

/// From Z2 to Z-8 at F50, and back to Z10.
std::string tnc_cycle_of(int number, const std::string& more = "") {
    return "CYCL DEF " + std::to_string(number) +
           " NAME ~\n Q200=2 ;A ~\n Q201=-8 ;B ~\n Q206=50 ~\n Q203=+0 ~\n " +
           replaced(more, " ", " ~\n ") + "Q204=10\n";
}

} // namespace

TEST_CASE("Heidenhain: lines, with commas, increments and polar coordinates") {
    CHECK(tnc_moves("7 L X+1,5 Y-2.5\n8 L IX+1 F MAX\n9 L Z 3") == "G1 X1.5 Y-2.5; G0 X2.5; G1 Z3");
    CHECK(tnc_moves("CC X+10 Y+0\nLP PR+5 PA+90\nLP IPA+90") == "G1 X10 Y5; G1 X5 Y0");
}

TEST_CASE("Heidenhain: each form of a circle") {
    for (const char* form :
         {"CC X0 Y10\nC X10 Y10 DR+", "CC IX0 IY10\nCP PA+0 DR+", "CR X10 Y10 R+10 DR+"}) {
        CHECK(tnc_moves(form) == "G3 X10 Y10 R10 (90)");
    }
    CHECK(tnc_moves("CR X10 Y10 R-10 DR+") == "G3 X10 Y10 R10 (270)");
    CHECK(tnc_moves("L X5\nCT X15 Y-10") == "G1 X5; G2 X15 Y-10 R10 (90)");
    CHECK(tnc_moves("CC X5 Y0\nC DR-") == "G2 R5 (360)");
    CHECK(tnc_moves("CC X5 Y0\nCP IPA-900 IZ-3 DR-") == "G2 X10 Z-3 R5 (900)");
    CHECK(tnc_moves("CC X10 Z0\nC X10 Z-10 DR-") ==
          listing(follow("G18 G2 X10. Z-10. I10. K0. F1.", Dialect::fanuc)));
    CHECK(tnc_moves("L X10\nRND R2\nL Y10\nCHF 3\nL X0") ==
          "G1 X8; G3 X10 Y2 R2 (90); G1 Y7; G1 X7 Y10; G1 X0");
}

TEST_CASE("Heidenhain: approach and departure") {
    const auto around = [](const std::string& in, const std::string& out) {
        return tnc_moves("APPR " + in + "\nL X30\nDEP " + out);
    };
    CHECK(around("LT X10 Y-10 LEN4 RL", "LT LEN3") == "G0 X6 Y-10; G1 X10; G1 X30; G1 X33");
    CHECK(around("LN X10 Y-10 LEN4 RL", "LN LEN3") == "G0 X10 Y-6; G1 Y-10; G1 X30; G1 Y-7");
    CHECK(around("CT X10 Y-10 CCA90 R+4 RR", "CT CCA180 R+2") ==
          "G0 X6 Y-14; G2 X10 Y-10 R4 (90); G1 X30; G2 Y-14 R2 (180)");
    CHECK(around("LCT X4 Y-10 R4 RL", "LCT X32 Y5 R2") ==
          "G1 Y-6; G3 X4 Y-10 R4 (90); G1 X30; G3 X32 Y-8 R2 (90); G1 Y5");
}

TEST_CASE("Heidenhain: FMAX holds for one block, and each kind of feed has its unit") {
    CHECK(nominal_total(on_tnc("L X5 FMAX\nL X15")) == Approx(6));
    CHECK(nominal_total(on_tnc("L X10 FU0,2")) == Approx(3));
    CHECK(nominal_total(on_tnc("L X10 F600\nL X20 F AUTO")) == Approx(1 + 6));
    CHECK(nominal_total(on_tnc("L X10 FZ0.05", "MM", {.tools = {{1, Tool{.flutes = 4}}}})) ==
          Approx(3));
    CHECK_FALSE(on_tnc("L X10 FZ0.05").complete);
    CHECK(nominal_total(on_tnc("L X1 F100", "INCH")) == Approx(6));
    CHECK(nominal_total(on_tnc("L B90 F900", "INCH")) == Approx(6));
}

TEST_CASE("Heidenhain: a TOOL CALL of the same tool changes only S") {
    const Toolpath path =
        on_tnc("TOOL CALL 1 Z S2000\nTOOL CALL S3000\nL X1 RL\nTOOL CALL \"D6\" Z S500\nSTOP M6");
    CHECK(event_values(path, EventKind::tool_change) == std::vector<double>{1, 2});
    const State& state = path.state_of(path.moves.back());
    CHECK(state.rpm == 3000);
    CHECK(state.spindle == Spindle::clockwise);
    CHECK(state.compensation == Compensation::left);
}

TEST_CASE("Heidenhain: Q parameters, jumps, repeats and subprograms") {
    CHECK(tnc_moves("5 Q1 = 200\n6 Q2 = - 3 * ( Q1 / 100 + SIN 30 )\n7 L X+Q1 Y-Q2") ==
          "G1 X200 Y7.5");
    CHECK(tnc_moves("FN 0: Q1 =+3\nFN 4: Q2 =+Q1 DIV +2\nFN 8: Q3 =+Q1 LEN +4\nL XQ2 YQ3") ==
          "G1 X1.5 Y5");
    const std::string three = "G1 X1; G1 X2; G1 X3";
    CHECK(tnc_moves(
              "FN 0: Q1 =+0\nLBL 1\nFN 1: Q1 =+Q1 + +1\nL X+Q1\nFN 12: IF +Q1 LT +3 GOTO LBL 1") ==
          three);
    CHECK(tnc_moves("LBL 1\nL IX+1\nCALL LBL 1 REP 2/2") == three);
    CHECK(tnc_moves(
              "CALL LBL 4\nCALL LBL \"TWICE\"\nM30\nLBL \"TWICE\"\nL IX+1\nLBL 4\nL IX+1\nLBL 0") ==
          three);
    CHECK(mentions(all_said(on_tnc("FN 18: SYSREAD Q2 = ID270 NR1 IDX2\nL X+Q2").diagnostics),
                   "only the control knows"));
}

TEST_CASE("Heidenhain: the drilling cycles") {
    const auto hole = [](int number, const std::string& more = "") {
        return tnc_moves("L Z10 FMAX\n" + tnc_cycle_of(number, more) + "CYCL CALL").substr(8);
    };
    CHECK(hole(200, "Q202=5 ") == "G0 Z2; G1 Z-5; G0 Z2; G0 Z-3; G1 Z-8; G0 Z10");
    CHECK(hole(201, "Q208=0 ") == "G0 Z2; G1 Z-8; G1 Z2; G0 Z10");
    CHECK(nominal_total(on_tnc(tnc_cycle_of(201, "Q208=200 Q211=1 ") + "M99")) ==
          Approx(12 + 1 + 3));
    CHECK(hole(202, "Q208=MAX Q214=1 ") == "G0 Z2; G1 Z-8; G0 X-0.2; G0 Z10; G0 X0");
    CHECK(hole(203, "Q202=4 Q212=1 Q213=1 Q208=99999 Q256=0.2 ") ==
          "G0 Z2; G1 Z-4; G0 Z-3.8; G1 Z-7; G0 Z2; G0 Z-5; G1 Z-8; G0 Z10");
    CHECK(hole(204, "Q249=+3 Q250=20 Q251=1 Q252=5 Q254=50 Q214=3 ") ==
          "G0 Z2; G0 X1; G0 Z-27; G0 X0; G1 Z-22; G0 Z-27; G0 X1; G0 Z10; G0 X0");
    CHECK(hole(205, "Q202=6 Q258=0.5 Q259=0.5 Q257=4 Q256=0.2 ") ==
          "G0 Z2; G1 Z-4; G0 Z-3.8; G1 Z-6; G0 Z2; G0 Z-5.5; G1 Z-8; G0 Z10");
    CHECK(hole(206) == "G0 Z2; G1 Z-8; G1 Z2; G0 Z10");
    CHECK(nominal_total(on_tnc(tnc_cycle_of(207, "Q239=+1.2 ") + "M99")) == Approx(1));
    CHECK(hole(208, "Q334=5 Q335=12 ") ==
          "G0 Z2; G1 X6; G3 Z-8 R6 (720); G3 R6 (360); G1 X0; G0 Z10");
    CHECK(hole(209, "Q239=+1 Q257=5 Q256=2 ") == "G0 Z2; G1 Z-5; G1 Z-3; G1 Z-8; G1 Z2; G0 Z10");
    CHECK(hole(240, "Q343=1 Q344=-6 ") == "G0 Z2; G1 Z-3; G0 Z10");
}

TEST_CASE("Heidenhain: the cycles of older controls start where the tool stands") {
    CHECK(tnc_moves("L Z2 FMAX\nCYCL DEF 1.0 PECKING\nCYCL DEF 1.1 SET UP -2\nCYCL DEF 1.2 DEPTH "
                    "-8\nCYCL DEF 1.3 PECKG -5\n"
                    "CYCL DEF 1.4 DWELL 0\nCYCL DEF 1.5 F50\nL X4 R F MAX M99") ==
          "G0 Z2; G0 X4; G1 Z-5; G0 Z2; G0 Z-4.4; G1 Z-8; G0 Z2");
    CHECK(tnc_moves("L Z2 FMAX\nCYCL DEF 2.0 GEWINDEBOHREN\nCYCL DEF 2.1 ABST 2\nCYCL DEF 2.2 "
                    "TIEFE -8\nCYCL DEF 2.3 V.ZEIT 0\n"
                    "CYCL DEF 2.4 F1250\nCYCL CALL") == "G0 Z2; G1 Z-8; G1 Z2");
    CHECK(event_values(on_tnc("CYCL DEF 9.0 DWELL TIME\nCYCL DEF 9.1 DWELL 1,5"),
                       EventKind::dwell) == std::vector{1.5});
}

TEST_CASE("Heidenhain: patterns of holes") {
    const auto holes = [](const std::string& places) {
        return replaced(tnc_moves("L Z10 FMAX\n" + tnc_cycle_of(200) + places),
                        "G0 Z2; G1 Z-8; G0 Z10", "hole")
            .substr(8);
    };
    CHECK(holes("L X1 FMAX M89\nL X2 FMAX\nL X3 FMAX M99\nL X4 FMAX") ==
          "G0 X1; hole; G0 X2; hole; G0 X3; hole; G0 X4");
    CHECK(
        holes("PATTERN DEF ~\n POS1( X+5 Y+0 Z+0 ) ~\n POS2( X+5 Y+7 Z+0 )\nCYCL CALL PAT FMAX") ==
        "G0 X5; hole; G0 Y7; hole");
    CHECK(holes("PATTERN DEF CIRC1( X+0 Y+0 D10 START+90 NUM2 Z+0 )\nCYCL CALL PAT F2000") ==
          "G0 Y5; hole; G0 Y-5; hole");
    const std::string heights = " Q200=2 ~\n Q203=0 ~\n Q204=10";
    CHECK(holes("CYCL DEF 220 POLAR ~\n Q216=0 ~\n Q217=0 ~\n Q244=10 ~\n Q245=0 ~\n Q246=180 ~\n "
                "Q247=0 ~\n Q241=3 ~\n" +
                heights) == "G0 X5; hole; G0 X0 Y5; hole; G0 X-5 Y0; hole");
    CHECK(holes("CYCL DEF 221 LINES ~\n Q225=1 ~\n Q226=0 ~\n Q237=2 ~\n Q238=3 ~\n Q242=2 ~\n "
                "Q243=2 ~\n Q224=0 ~\n" +
                heights) == "G0 X1; hole; G0 X3; hole; G0 Y3; hole; G0 X1; hole");
}

TEST_CASE("Heidenhain: datum shifts, presets, PLANE and BLK FORM") {
    CHECK(tnc_moves("CYCL DEF 7.0 DATUM SHIFT\nCYCL DEF 7.1 X+10\nCYCL DEF 10.0 ROTATION\nCYCL DEF "
                    "10.1 ROT+90\nL X5 Y0") == "G1 X10 Y5");
    CHECK(tnc_moves("CYCL DEF 8.0 MIRROR IMAGE\nCYCL DEF 8.1 X\nTRANS DATUM AXIS Y+2\nL X5 Y0") ==
          "G1 X-5 Y2");
    const Toolpath path = on_tnc("BLK FORM 0.1 Z X-5 Y+0 Z-20\nBLK FORM 0.2 IX+100 Y+60 Z+0\nCYCL "
                                 "DEF 247 PRESET ~\n Q339=+8\n"
                                 "PLANE SPATIAL SPA+0 SPB+30 SPC+0 TURN FMAX\nL X1 Y1 Z1 FMAX");
    CHECK(path.complete);
    REQUIRE(path.turns.size() == 1);
    CHECK(path.turns[0].to == Vec3{0, 30, 0});
    CHECK(path.state_of(path.moves.back()).tilted);
    CHECK(offset_text(path.state_of(path.moves.back()).offset, path.dialect) == "preset 8");
    REQUIRE(path.blank);
    CHECK(path.blank->max == Vec3{95, 60, 0});
}

TEST_CASE("Heidenhain: what posts write around the cuts moves nothing") {
    CHECK(tnc_moves("FUNCTION RESET TCPM\nFUNCTION MODE MILL\nM94 C\nM118 X50 Z-9\nCYCL DEF 13.0 "
                    "ORIENTATION\nCYCL DEF 13.1 ANGLE 0\n"
                    "CYCL DEF 392 ATC ~\n Q240=0\nL X1") == "G1 X1");
    const Toolpath path = on_tnc("CYCL DEF 7.0 DATUM SHIFT\nCYCL DEF 7.1 #3\nL X1 Y1 Z1");
    CHECK(path.complete);
    CHECK(path.offset_name(path.state_of(path.moves.back()).offset) == "datum 3");
    CHECK(event_values(on_tnc("TOOL CALL 1.1 Z"), EventKind::tool_change) ==
          std::vector<double>{1, 2});
}

TEST_CASE("Heidenhain: another cycle is kept and named") {
    const Toolpath path = on_tnc(tnc_cycle_of(251) + "L X1 FMAX M99");
    CHECK_FALSE(path.complete);
    CHECK(mentions(all_said(path.diagnostics), "cycle 251 is not followed"));
    CHECK_FALSE(on_tnc(replaced(tnc_cycle_of(200), "Q201=-8", "Q202=8") + "M99").complete);
}

TEST_CASE("Heidenhain: a faulty program is refused at its place") {
    const auto said = [](const std::string& blocks) { return refusal([&] { on_tnc(blocks); }); };
    CHECK(mentions(said("CALL LBL 7"), ":4:1: error: there is no LBL 7"));
    CHECK(mentions(said("L X1..5"), ":4:4: error: syntax error"));
    CHECK(mentions(said("CC X5 Y0\nC X10 Y0"), ":5:1: error: the arc has no DR"));
    CHECK(mentions(said("APPR LT X9 Y9 LEN2 RL\nCT X20 Y0"), ":5:1: error: CT gives the APPR"));
    CHECK(mentions(said("L X1 FMAX M99"),
                   ":4:1: error: a cycle is called, and none has been defined"));
    CHECK(mentions(refusal("0 BEGIN PGM A MM\n1 L X+1 FMAX M30\n", Dialect::heidenhain),
                   ":2:1: error: the program stops here with no END PGM"));
}

} // namespace feedwright::test
