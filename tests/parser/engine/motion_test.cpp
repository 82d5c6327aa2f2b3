// Lines, arcs, frames and cycles. Every expected path is worked out by hand.
#include "tests/catch.hpp"
#include "tests/support/reading.hpp"

#include <numbers>

namespace feedwright::test {
namespace {

std::string on_fanuc(const std::string& text) {
    return listing(follow("F100.\n" + text, Dialect::fanuc));
}
std::string on_haas(const std::string& text) {
    return listing(follow("F100.\n" + text, Dialect::haas));
}
std::string on_linuxcnc(const std::string& text) {
    return listing(follow("F100.\n" + text, Dialect::linuxcnc));
}

} // namespace

TEST_CASE("feed times are length divided by feed") {
    const auto seconds = [](const char* text) {
        return nominal_total(follow(text, Dialect::linuxcnc));
    };
    CHECK(seconds("G1 X10. F600.\nG4 P90\nX20.") == Approx(92));
    CHECK(seconds("S1500 M3\nG95 G1 Z-15. F0.1") == Approx(6));
    CHECK(seconds("G93 G1 X7. F20.\nG1 X77. F20.") == Approx(6));
    CHECK(seconds("G91 G99 G81 X10. Z-6. R0. L4 F120.") == Approx(12));
    CHECK(seconds("G0 Z2.\nG99 G83 Z-12. R2. Q5. F120.") == Approx(7.254));
    CHECK(seconds("G2 X0. Y0. I0.3 J0.4 F60.") == Approx(std::numbers::pi));
    CHECK(seconds("G20\nG1 X2. F60.") == Approx(2));
    CHECK(seconds("G20\nG1 A180. F1800.") == Approx(6)); // degrees are not inches
    CHECK(seconds("G93 G1 A90. F10.") == Approx(6));
    CHECK(seconds("G1 X10. A90. F600.") == Approx(1));
}

TEST_CASE("units and distance modes decide what a number means") {
    CHECK(on_fanuc("G20 G0 X1.\nG91 G1 Y-.5\nG21 X1.\nG90 X1.") ==
          "G0 X25.4; G1 Y-12.7; G1 X26.4; G1 X1");
    CHECK(on_fanuc("G70 G0 X1.\nG71\nX1.") == "G0 X25.4; G0 X1");
    CHECK(on_fanuc("G0 A90.\nG91 A-30. B10.") == "G0 A90; G0 A60 B10");
}

TEST_CASE("F beside G20 is in the old unit on LinuxCNC alone") {
    CHECK(follow("G20 G1 X1. F100.", Dialect::linuxcnc).moves[0].feed.mm_per_min() == Approx(100));
    CHECK(follow("G20 G1 X1. F100.", Dialect::fanuc).moves[0].feed.mm_per_min() == Approx(2540));
    CHECK(follow("G20 G1 X1. F100.", Dialect::grbl).moves[0].feed.mm_per_min() == Approx(2540));
}

TEST_CASE("a dwell is in seconds or milliseconds, by the control") {
    const auto dwell = [](const char* text, Dialect dialect) {
        return nominal_total(follow(text, dialect));
    };
    CHECK(dwell("G4 P500", Dialect::fanuc) == Approx(0.5));
    CHECK(dwell("G4 X1.5", Dialect::fanuc) == Approx(1.5));
    CHECK(dwell("G4 P2.", Dialect::haas) == Approx(2));
    CHECK(dwell("G4 P2", Dialect::haas) == Approx(0.002));
    CHECK(dwell("G4 P2", Dialect::grbl) == Approx(2));
    CHECK(dwell("S600 M3\nG4 S20", Dialect::fanuc) == Approx(2));
    CHECK(on_fanuc("G0 X1.\nG4 X5.") == "G0 X1");
}

TEST_CASE("arcs follow their centre or radius in each plane") {
    CHECK(on_fanuc("G3 X10. Y10. J10.") == "G3 X10 Y10 R10 (90)");
    CHECK(on_fanuc("G2 X10. Y10. J10.") == "G2 X10 Y10 R10 (270)");
    CHECK(on_fanuc("G2 X10. Y10. R10.") == "G2 X10 Y10 R10 (90)");
    CHECK(on_fanuc("G2 X10. Y10. R-10.") == "G2 X10 Y10 R10 (270)");
    CHECK(on_fanuc("G18 G2 X10. Z10. K10.") == "G2 X10 Z10 R10 (90)");
    CHECK(on_fanuc("G19 G3 Y10. Z10. K10.") == "G3 Y10 Z10 R10 (90)");
    CHECK(on_fanuc("G3 I5. Z-2.") == "G3 Z-2 R5 (360)");
    CHECK(on_linuxcnc("G2 I5. Z-6. P3") == "G2 Z-6 R5 (1080)");
    CHECK(on_linuxcnc("G0 X20.\nG90.1 G3 X15. Y5. I15. J0.") == "G0 X20; G3 X15 Y5 R5 (90)");
    CHECK(on_haas("G91 G2 I5. Z-1. L2") == "G2 Z-1 R5 (360); G2 Z-2 R5 (360)");
    CHECK(follow("G3 I3. Z-8. F1.", Dialect::fanuc).length_mm(0) ==
          Approx(std::hypot(6 * std::numbers::pi, 8)));
}

TEST_CASE("an impossible arc is refused with its place and both sizes") {
    CHECK(refusal("G0 X0. Y0.\nG2 X10. R4. F9.", Dialect::fanuc) ==
          "<test>:2:9: error: radius 4.000 mm cannot span end points 10.000 mm apart\n"
          "  remedy: use a radius of at least 5.000 mm, or give the centre with I and J\n");
    CHECK(mentions(refusal("G20 G2 X1. I.25 F9.", Dialect::haas),
                   "0.2500 in at its start and 0.7500 in at its end"));
    CHECK(mentions(refusal("G2 X0. R4. F9.", Dialect::linuxcnc), "ends where it starts"));
    CHECK(mentions(refusal("G2 X1. F9.", Dialect::fanuc), "no centre and no radius"));
    CHECK(refusal("G2 X10.01 I5. F9.", Dialect::fanuc).empty());
}

TEST_CASE("a G1 left out after an arc is a line on Fanuc, with a warning") {
    const Toolpath path = follow("G2 X2. I1. F9.\nX5.", Dialect::fanuc);
    CHECK(listing(path) == "G2 X2 R1 (180); G1 X5");
    CHECK(mentions(all_said(path.diagnostics), "<test>:2:1: warning"));
    CHECK(mentions(refusal("G2 X2. I1. F9.\nX5.", Dialect::haas), "<test>:2:1: error"));
}

TEST_CASE("splines stay within 0.002 mm of their curve") {
    // The parabola y = x - x²/20, whose length is 10 (√2 + asinh 1).
    const Toolpath path = follow("G5.1 X20. Y0. I10. J10. F60.", Dialect::linuxcnc);
    CHECK(nominal_total(path) == Approx(10 * (std::sqrt(2) + std::asinh(1))).margin(0.002));
    for (std::size_t i = 0; i < path.moves.size(); ++i) {
        const Vec3 middle = (path.start_of(i) + path.moves[i].end) * 0.5;
        REQUIRE(middle.y == Approx(middle.x - middle.x * middle.x / 20).margin(0.002 + 1e-9));
    }
    CHECK(nominal_total(follow("G5 X9. Y0. I3. J0. P-3. Q0. F60.", Dialect::linuxcnc)) ==
          Approx(9));
}

TEST_CASE("corners are rounded and chamfered") {
    CHECK(on_fanuc("G1 X10. ,R2.\nY10.") == "G1 X8; G3 X10 Y2 R2 (90); G1 Y10");
    CHECK(on_haas("G1 X10. ,C2.\nY-10.") == "G1 X8; G1 X10 Y-2; G1 Y-10");
    CHECK(on_fanuc("G1 X10. ,R2.\nY10. ,R3.\nX0.") ==
          "G1 X8; G3 X10 Y2 R2 (90); G1 Y7; G3 X7 Y10 R3 (90); G1 X0");
    // The fillet's centre is 1 above the line and 4 from the arc's centre at X5: X = 5 + √15.
    CHECK(on_fanuc("G1 X10. ,R1.\nG3 X5. Y5. I-5.") ==
          "G1 X8.873; G3 X9.841 Y1.25 R1 (104.48); G3 X5 Y5 R5 (75.52)");
    const Toolpath tight = follow("G1 X1. ,R5. F9.\nY1.", Dialect::fanuc);
    CHECK(listing(tight) == "G1 X1; G1 Y1");
    CHECK(mentions(all_said(tight.diagnostics), "does not fit"));
}

TEST_CASE("polar coordinates give a radius and an angle") {
    CHECK(on_fanuc("G16 G0 X10. Y30.\nY90.\nG91 Y90.\nG90 G15 X1. Y1.") ==
          "G0 X8.66 Y5; G0 X0 Y10; G0 X-10 Y0; G0 X1 Y1");
    CHECK(on_linuxcnc("G0 @10 ^90\nG91 ^90\n@5") == "G0 Y10; G0 X-10 Y0; G0 X-15");
}

TEST_CASE("shifts move the path within the work offset") {
    CHECK(on_fanuc("G52 X10. Y5.\nG0 X1. Y1.\nG52 X0 Y0\nX1. Y1.") == "G0 X11 Y6; G0 X1 Y1");
    CHECK(on_fanuc("G0 X10.\nG92 X0.\nG1 X5.") == "G0 X10; G1 X15");
    CHECK(on_linuxcnc("G0 X10.\nG92 X0.\nG92.2\nX1.\nG92.3\nX1.\nG92.1\nX2.") ==
          "G0 X10; G0 X1; G0 X11; G0 X2");
}

TEST_CASE("a written work offset gives the tool's place new numbers") {
    CHECK(on_fanuc("G10 L2 P2 X100.\nG0 X10.\nG55\nG1 X10.") == "G0 X10; at X-90; G1 X10");
    CHECK(on_fanuc("G0 X10.\nG91 G10 L2 P1 X4.\nG90 X10.") == "G0 X10; at X6; G0 X10");
    CHECK(on_linuxcnc("G0 X10.\nG10 L20 P0 X3.\nX4.") == "G0 X10; at X3; G0 X4");
    CHECK(on_fanuc("G10 L50\nN1851 P1 R20\nG11\nG10 L12 P1 R3.\nG0 X1.") == "G0 X1");
    const auto offset = [](const std::string& code, Dialect dialect) {
        return follow(code + "\nG0 X1.", dialect).states.back().offset;
    };
    CHECK(offset("G59", Dialect::grbl) == 6);
    CHECK(offset("G59.3", Dialect::linuxcnc) == 9);
    CHECK(offset("G54.1 P7", Dialect::fanuc) == 107);
    CHECK(offset("G154 P7", Dialect::haas) == 107);
    CHECK(offset("G116", Dialect::haas) == 107);
}

TEST_CASE("rotation, scaling and mirrors transform lines and arcs") {
    CHECK(on_fanuc("G68 X10. Y0. R90.\nG0 X20. Y0.\nG69\nX0. Y0.") == "G0 X10 Y10; G0 X0 Y0");
    CHECK(on_fanuc("G51 X0. Y0. Z0. P2000\nG0 X5. Y0.\nG3 X0. Y5. I-5.\nG50\nG0 Y1.") ==
          "G0 X10; G3 X0 Y10 R10 (90); G0 Y1");
    CHECK(on_haas("G51 X10. Y0. Z0. P.5\nG0 X20. Y4.") == "G0 X15 Y2");
    CHECK(on_fanuc("G51.1 X0.\nG0 X5. Y0.\nG3 X0. Y5. I-5.\nG50.1 X0.\nG0 X1.") ==
          "G0 X-5; G2 X0 Y5 R5 (90); G0 X1");
    CHECK(on_haas("G101 Y10.\nG0 X1. Y4.\nG100\nY4.") == "G0 X1 Y16; G0 Y4");
    CHECK_FALSE(follow("G68 X0. Y0. R#500\nG0 X1.", Dialect::fanuc).complete);
}

TEST_CASE("machine positions are assumed, and so is the next cut that starts there") {
    ReadOptions options;
    options.control.home = {0, 0, 100};
    const auto from_home = [&](const std::string& text, Dialect dialect) {
        return listing(follow("G0 X5. Y5. Z5.\n" + text, dialect, options)).substr(11);
    };
    CHECK(from_home("G91 G28 Z0.", Dialect::fanuc) == "; G0 Z100");
    CHECK(from_home("G28 X9.", Dialect::fanuc) == "; G0 X9; G0 X0");
    CHECK(from_home("G91 G30 Z1.", Dialect::fanuc) == "; G0 Z6; G0 Z100");
    CHECK(from_home("G28", Dialect::haas) == "; G0 X0 Y0 Z100");
    CHECK(from_home("G53 Z-10.", Dialect::haas) == "; G0 Z90");
    CHECK(from_home("G28.1\nX1.\nG28", Dialect::grbl) == "; G0 X1; G0 X5");

    const Toolpath path =
        follow("G0 X0. Y0. Z0.\nG53 Z0.\nG1 Z-1. F9.\nZ-2.\nG43 H1\nX1.", Dialect::fanuc);
    CHECK(path.moves[1].reference);
    CHECK(path.moves[2].unsure);
    CHECK_FALSE(path.moves[3].unsure);
    CHECK(path.moves[4].unsure);
}

TEST_CASE("cancelling a length offset leaves the depth unsure") {
    CHECK(follow("G0 G43 X0. Y0. Z5. H1\nG49\nG1 X1. F9.", Dialect::fanuc).moves.back().unsure);
    CHECK_FALSE(follow("G0 X0. Y0. Z5.\nG49\nG1 X1. F9.", Dialect::fanuc).moves.back().unsure);
}

TEST_CASE("a cycle is not followed across a change of units") {
    CHECK_FALSE(follow("G81 Z-5. R1. F9.\nG20\nX1.", Dialect::linuxcnc).complete);
    CHECK(follow("G81 Z-5. R1. F9.\nG20 G80\nG0 X1.", Dialect::linuxcnc).complete);
}

TEST_CASE("smoothing codes move nothing") {
    CHECK(on_fanuc("G0 X5. Y5.\nG5.1 Q3 X0 Y0 Z0\nG8 P1\nG131 R5\nG120.1 P1 Q1\nX6.") ==
          "G0 X5 Y5; G0 X6");
    CHECK(follow("G187 P1 E.01\nG103 P1\nG0 X1.", Dialect::haas).complete);
    CHECK_FALSE(follow("G131 F5000. J3\nG0 X1.", Dialect::fanuc).complete);
}

TEST_CASE("G98 and G99 choose the level between holes") {
    CHECK(on_fanuc("G0 Z10.\nG98 G81 X1. Z-5. R2.\nG99 X2.\nX3. Z-6.\nG80\nZ10.") ==
          "G0 Z10; G0 X1; G0 Z2; G1 Z-5; G0 Z10; G0 X2; G0 Z2; G1 Z-5; G0 Z2; G0 X3; G1 Z-6; G0 "
          "Z2; G0 Z10");
    CHECK(on_fanuc("G0 Z10.\nG81 Z-5. R2.").ends_with("G0 Z10"));
    CHECK(on_linuxcnc("G0 Z10.\nG81 Z-5. R2.").ends_with("G0 Z2"));
}

TEST_CASE("a cycle repeats by K on Fanuc and by L elsewhere") {
    const std::string two = "G0 Z5; G0 X10; G0 Z1; G1 Z-2; G0 Z1; G0 X20; G1 Z-2; G0 Z1";
    CHECK(on_fanuc("G0 Z5.\nG91 G99 G81 X10. Z-3. R-4. K2") == two);
    CHECK(on_haas("G0 Z5.\nG91 G99 G81 X10. Z-3. R-4. L2") == two);
    CHECK(on_linuxcnc("G0 Z5.\nG91 G99 G81 X10. Z-3. R-4. L2") == two);
    CHECK(on_fanuc("G81 Z-3. R0. K0\nX1.") == "G0 X1; G1 Z-3; G0 Z0");
}

TEST_CASE("pecks clear or break the chip") {
    CHECK(on_fanuc("G83 Z-9. R0. Q4.") ==
          "G1 Z-4; G0 Z0; G0 Z-3.746; G1 Z-8; G0 Z0; G0 Z-7.746; G1 Z-9; G0 Z0");
    CHECK(on_fanuc("G73 Z-8. R0. Q4.") == "G1 Z-4; G0 Z-3.746; G1 Z-8; G0 Z0");
    // The first peck is I, each is J less, and none is under K.
    CHECK(on_haas("G73 Z-11. R0. I5. J2. K2.") ==
          "G1 Z-5; G0 Z-4.746; G1 Z-8; G0 Z-7.746; G1 Z-10; G0 Z-9.746; G1 Z-11; G0 Z0");
    CHECK(mentions(refusal("G83 Z-9. R0. F9.", Dialect::linuxcnc), "no peck depth"));
    CHECK(mentions(refusal("G81 X1. R0. F9.", Dialect::fanuc), "no depth"));
    CHECK(mentions(refusal("G81 Z1. R0. F9.", Dialect::linuxcnc), "below the bottom"));
}

TEST_CASE("boring cycles leave the hole each in its own way") {
    const auto bore = [](const std::string& cycle) {
        return on_fanuc("S100 M3\nG0 Z5.\n" + cycle).substr(7);
    };
    CHECK(bore("G85 Z-5. R1.") == "G0 Z1; G1 Z-5; G1 Z1; G0 Z5");
    CHECK(bore("G89 Z-5. R1. P100") == "G0 Z1; G1 Z-5; G1 Z1; G0 Z5");
    CHECK(bore("G86 Z-5. R1.") == "G0 Z1; G1 Z-5; G0 Z5");
    CHECK(bore("G76 Z-5. R1. Q.2") == "G0 Z1; G1 Z-5; G0 X0.2; G0 Z5; G0 X0");
    CHECK(bore("G87 Z-5. R-9. Q2.") == "G0 X2; G0 Z-9; G0 X0; G1 Z-5; G0 X2; G0 Z5; G0 X0");
    CHECK(event_values(follow("G88 Z-5. R1. F9.", Dialect::fanuc), EventKind::stop).size() == 1);
    CHECK(nominal_total(follow("G82 Z-1. R0. P250 F60.\nX1.", Dialect::fanuc)) == Approx(2.5));
    CHECK_FALSE(follow("G76 Z-5. R1. Q.2 F9.", Dialect::linuxcnc).complete);
}

TEST_CASE("a tap feeds in and out") {
    CHECK(on_fanuc("S100 M3\nG74 Z-5. R0.") == "G1 Z-5; G1 Z0");
    CHECK(on_fanuc("M29 S100\nG84 Z-5. R0. Q3.") == "G1 Z-3; G1 Z0; G1 Z-5; G1 Z0");
    const Toolpath haas = follow("S100\nG84 Z-5. R0. J2 E900 F100.", Dialect::haas);
    CHECK(haas.complete);
    CHECK(nominal_total(haas) == Approx(3 + 1.5));
    CHECK(haas.moves.back().feed.mm_per_min() / haas.state_of(haas.moves.back()).rpm == Approx(1));
    CHECK(haas.state_of(haas.moves.back()).cycle == Cycle::tap);
    const Toolpath rigid = follow("S100 M3\nG33.1 Z-5. K1.25", Dialect::linuxcnc);
    CHECK(nominal_total(rigid) == Approx(10 / 125.0 * 60));
    CHECK(rigid.moves[0].synchronized);
}

TEST_CASE("Haas drills bolt patterns and mills circles") {
    const std::string down = "; G1 Z-1; G0 Z0";
    CHECK(on_haas("G81 Z-1. R0. L0\nG70 I10. J90. L2") == "G0 Y10" + down + "; G0 Y-10" + down);
    CHECK(on_haas("G81 Z-1. R0. L0\nG71 I10. J0. K90. L2") ==
          "G0 X10" + down + "; G0 X0 Y10" + down);
    CHECK(on_haas("G81 Z-1. R0. L0\nG72 I5. J90. L2") == "G1 Z-1; G0 Z0; G0 Y5" + down);
    CHECK(on_haas("G13 Z-1. I4. D1") == "G1 Z-1; G3 X4 R2 (180); G3 R4 (360); G3 X0 R2 (180)");
    // A pass of radius r is 3πr long.
    CHECK(nominal_total(follow("G12 I2. K5. Q2. D1 F60.", Dialect::haas)) ==
          Approx(3 * std::numbers::pi * (2 + 4 + 5)));
    CHECK_FALSE(follow("G81 Z-1. R0. F9.\nG71 I10. J0. K90. L2", Dialect::fanuc).complete);
}

TEST_CASE("moves know their modes") {
    const auto state = [](const std::string& text, Dialect dialect = Dialect::fanuc) {
        return follow(text + "\nG1 X9. F9.", dialect).states.back();
    };
    CHECK(state("G41 D1").compensation == Compensation::left);
    CHECK(state("G42 D1\nG40").compensation == Compensation::off);
    CHECK(state("G43.4 H1").tool_centre_point);
    CHECK(state("G234 H1", Dialect::haas).tool_centre_point);
    CHECK(state("M428\nG43 H1", Dialect::linuxcnc).tool_centre_point);
    CHECK(state("G68.2 X0 Y0 Z0 I90. J45. K0\nG53.1").tilted);
    CHECK_FALSE(state("G68.2 X0 Y0 Z0 I90. J45. K0\nG69").tilted);
    CHECK(state("G61").path_mode == PathMode::exact_stop);
    CHECK(state("G9 G1 X1. F9.").path_mode == PathMode::blend);
    CHECK(state("G64", Dialect::linuxcnc).path_mode == PathMode::blend_freely);
    CHECK(state("G20 G64 P.001", Dialect::linuxcnc).path_tolerance.mm() == Approx(0.0254));
    CHECK(state("S900 M4 M8").spindle == Spindle::counterclockwise);
    CHECK(state("S900 M13").spindle == Spindle::clockwise);
    CHECK(state("S900 M13").coolant);
    CHECK(state("S900 M3\nT2 M6").spindle == Spindle::off);
}

TEST_CASE("a tool changes at M6, and a lone T preselects") {
    const auto changes = [](const std::string& text) {
        return event_values(follow(text, Dialect::fanuc), EventKind::tool_change);
    };
    CHECK(changes("T1 M6\nT2\nG0 X1.\nM6\nT3") == std::vector<double>{1, 2});
    CHECK(changes("T1 M106\nT2\nG0 X1.\nM106") == std::vector<double>{1, 2});
    CHECK(changes("T1\nG0 X1.\nT2") == std::vector<double>{1, 2});
    CHECK(changes("(M6 T4)\nG0 X1.") == std::vector<double>{4});
}

TEST_CASE("M60 is a pallet change only where the control or the profile says so") {
    const auto pallets = [](Dialect dialect, const ReadOptions& options) {
        return event_values(follow("M60", dialect, options), EventKind::pallet_change).size();
    };
    ReadOptions horizontal;
    horizontal.control.pallet_change_codes = {60};
    CHECK(pallets(Dialect::linuxcnc, {}) == 1);
    CHECK(pallets(Dialect::fanuc, {}) == 0);
    CHECK(pallets(Dialect::fanuc, horizontal) == 1);
    CHECK(follow("M60", Dialect::fanuc).assumed_harmless == std::vector{60});
    CHECK(event_values(follow("M1\nM0\nM01", Dialect::haas), EventKind::optional_stop).size() == 2);
}

} // namespace feedwright::test
