#include "parser/features/tool_comment.hpp"

#include "parser/features/drill_sizes.hpp"
#include "tests/catch.hpp"

#include <initializer_list>
#include <random>

namespace feedwright::test {
namespace {

using enum ToolKind;

constexpr double unstated = -1;
constexpr double inch_mm = 25.4;

struct ToolCommentCase {
    const char* text;
    ToolKind kind;
    double diameter_mm;
    std::optional<int> number = std::nullopt;
};

double mm_or_unstated(std::optional<Length> length) {
    return length ? length->mm() : unstated;
}

Tool tool_in_comment(const char* text, Units units) {
    INFO(text);
    const auto read = read_tool_comment(text, units);
    REQUIRE(read);
    return read->tool;
}

void check_tool_comments(Units units, std::initializer_list<ToolCommentCase> cases) {
    for (const ToolCommentCase& each : cases) {
        INFO(each.text);
        const auto read = read_tool_comment(each.text, units);
        CHECK(read);
        if (read) {
            CHECK(name_of(read->tool.kind) == name_of(each.kind));
            CHECK(mm_or_unstated(read->tool.diameter) == Approx(each.diameter_mm));
            CHECK(read->number == each.number);
        }
    }
}

TEST_CASE("tool comments are read in the posts' formats") {
    check_tool_comments(
        Units::mm, {
                       {"T7 D=6.8 CR=0. TAPER=140deg - ZMIN=-22. - drill", drill, 6.8, 7},
                       {"T2  D=8. CR=1. - ZMIN=-4. - bullnose end mill", bull_mill, 8, 2},
                       {"T3 D=12. CR=0. TAPER=90deg - ZMIN=-1. - counter sink", countersink, 12, 3},
                       {"T4 D=25. CR=0. - ZMIN=-9. - slot mill", undercut_mill, 25, 4},
                       {"T5 D=4. CR=2. TAPER=3deg - ZMIN=-9. - tapered mill", form_mill, 4, 5},
                       {"T6 D=5. CR=0. - ZMIN=-9. - left hand tap", tap, 5, 6},
                       {"TC: 8mm Endmill002", end_mill, 8},
                       {"Compensated Tool Path. Diameter: 8.0", unknown, 8},
                       {"Tool: Ball Nose {4 mm}", ball_mill, 4},
                       {"2 = V-Bit {60° - 1/2\"}", engraver, 12.7, 2},
                       {"TOOL -9- DRILL DIA 4.2 MM", drill, 4.2, 9},
                       {"TOOL NAME : EM_D12_R0.5", bull_mill, 12},
                       {"TOOL/MILL,6.35, 0.0000, 0, 0.00", unknown, 6.35},
                       {"T8 : 2.5", unknown, 2.5, 8},
                       {"Change tool: End mill 2mm", end_mill, 2},
                       {"OP 5 POCHE OUTIL 7 FRAISE A RAINURER DIA012", end_mill, 12, 7},
                   });
    check_tool_comments(
        Units::inch,
        {
            {" T9 | 3/8 FLAT ENDMILL | H9 | D39 | XY STOCK TO LEAVE - .02 ", end_mill, 9.525, 9},
            {" 5/16 DRILL TOOL - 4 DIA. OFF. - 24 LEN. - 4 DIA. - .3125", drill, 7.9375, 4},
            {"TOOL - 6 DIA. OFF. - 6 LEN. - 6 DIA. - .75", unknown, 19.05, 6},
            {"1-1/8 DRILL | T12 | D12 | H12 | DIA 1.125", drill, 28.575, 12},
            {"T3 - 1/4 BALL ENDMILL - H3 - D3 - D0.2500\" - R0.1250\"", ball_mill, 6.35, 3},
            {"T4 D=2. CR=0. - ZMIN=-0.02 - face mill", face_mill, 50.8, 4},
            {"Compensated Tool Path. Diameter: 2.0", unknown, 2},
        });
}

TEST_CASE("tool comments are read as people write them") {
    check_tool_comments(Units::inch, {
                                         {"3FL CARB EM", end_mill, unstated},
                                         {"1/4 DRILL", drill, 6.35},
                                         {"10MM SPOT", spot_drill, 10},
                                         {"#21 DRILL", drill, 0.159 * inch_mm},
                                         {"NO.43 DRILL", drill, 0.089 * inch_mm},
                                         {"LTR. R .339 DRILL", drill, 0.339 * inch_mm},
                                         {"LETTER U DRILL", drill, 0.368 * inch_mm},
                                         {"T5 Q DRILL", drill, 0.332 * inch_mm, 5},
                                         {"T1 1/2 E.M.", end_mill, 12.7, 1},
                                         {"TOOL 1 1/2 END MILL", end_mill, 12.7, 1},
                                         {"T2 1 1/4 DRILL", drill, 31.75, 2},
                                         {"5/16-18 FORM TAP", tap, 7.9375},
                                         {"8-32 TAP", tap, 0.164 * inch_mm},
                                         {"TAP M6x1", tap, 6},
                                         {"27/64 DRILL FOR 1/2-13 TAP", drill, 27 * inch_mm / 64},
                                         {"T6 3/8 EM ROUGH POCKET", end_mill, 9.525, 6},
                                         {"T6 1/4 DRILL 1/2 SHANK", drill, 6.35, 6},
                                     });
    check_tool_comments(Units::mm, {
                                       {"FRAESER D10", end_mill, 10},
                                       {"BOHRER", drill, unstated},
                                       {"Bohrer 6,8", drill, 6.8},
                                       {"VHM-Schaftfräser Ø16", end_mill, 16},
                                       {"T2 REIBAHLE D8 H7", reamer, 8, 2},
                                       {"Сверло D7.5+0.1", drill, 7.5},
                                       {"T3 3/8 END MILL", end_mill, 9.525, 3},
                                   });
}

TEST_CASE("a size with no unit is in the program's units unless it cannot be") {
    check_tool_comments(Units::inch, {
                                         {"T1 | 6. FLAT ENDMILL | H1", end_mill, 6, 1},
                                         {"T1 | 4. FACE MILL | H1", face_mill, 101.6, 1},
                                         {"T1 | 63. FACE MILL | H1", face_mill, 63, 1},
                                         {"T1 | 2. DRILL | H1", drill, unstated, 1},
                                         {"2. DRILL | T1 | DIA .0787", drill, 0.0787 * inch_mm, 1},
                                         {"T1 1.375 DRILL", drill, 34.925, 1},
                                     });
    check_tool_comments(Units::mm, {
                                       {"T1 0.8 DRILL", drill, 0.8, 1},
                                       {"T1 .375 END MILL", end_mill, unstated, 1},
                                   });
}

TEST_CASE("a figure that may be something else is no diameter") {
    for (const char* text :
         {"T1 DRILL Z-1.25",       "T1 DRILL -1.25",       "T1 DRILL 14.03.2021",
          "T1 END MILL 07-1234",   "T1 90 SPOT DRILL",     "T1 END MILL LEAVE .01",
          "T1 END MILL .75 LOC",   "T1 END MILL H1 D21",   "T1 1/2 END MILL DIA .25",
          "T1 #4 CENTER DRILL",    "T1 1/4-20 TAP DRILL",  "T1 #10 TAP DRILL",
          "T1 1/8-27 NPT TAP",     "T1 1/2 THREAD MILL",   "T1 1/8 CORNER ROUNDING END MILL",
          "T1 .02 X 45 CHAMFER",   "T1 DRILL D12-16",      "T1 EM 10MM LOC 30",
          "T1 DRILL, 6 INCH LONG", "T1 COUNTERSINK D1=10", "T1 D=0. CR=0. - drill",
          "T1 D=-5 - drill"}) {
        INFO(text);
        CHECK_FALSE(tool_in_comment(text, Units::inch).diameter);
        CHECK_FALSE(tool_in_comment(text, Units::mm).diameter);
    }
}

TEST_CASE("a special tool wins over a general word for its kind") {
    check_tool_comments(Units::inch,
                        {
                            {"T1 D=0.25 CR=0. - drill - PORT CUTTER", form_mill, 6.35, 1},
                            {"T1 STEP DRILL", form_mill, unstated, 1},
                            {"T1 1/4 DRILL/C'SINK", form_mill, unstated, 1},
                            {"T1 3 DEG 1/8 END MILL", form_mill, 3.175, 1},
                            {"T1 T-SLOT END MILL .75 DIA", undercut_mill, 19.05, 1},
                            {"T1 END MILL IS GROUND TO A DOVETAIL", undercut_mill, unstated, 1},
                            {"T1 1/2 EM 40 DEG HELIX", end_mill, 12.7, 1},
                            {"T1 1/2 DRILL REAMER", unknown, 12.7, 1},
                            {"T1 NYLON BRUSH", non_cutting, unstated, 1},
                        });
}

TEST_CASE("a tool comment gives flutes, material, lengths and limits") {
    const Tool mill =
        tool_in_comment("T2 5/8 EM, 4FLT, CARB, .06 CR, 1.5 LOC, STKOUT 2-1/4", Units::inch);
    CHECK(mill.kind == bull_mill);
    CHECK(mill.flutes == 4);
    CHECK(mill.material == ToolMaterial::carbide);
    CHECK(mm_or_unstated(mill.corner_radius) == Approx(1.524));
    CHECK(mm_or_unstated(mill.flute_length) == Approx(38.1));
    CHECK(mm_or_unstated(mill.stickout) == Approx(57.15));

    const Tool metric = tool_in_comment("8MM END MILL LOC 20 OAL 60", Units::inch);
    CHECK(mm_or_unstated(metric.flute_length) == Approx(20));
    CHECK_FALSE(metric.stickout);
    CHECK_FALSE(metric.material);
    CHECK_FALSE(metric.flutes);

    CHECK(tool_in_comment("FRAESER D10 Z3", Units::mm).flutes == 3);
    CHECK(tool_in_comment("5MM COBALT DRILL", Units::mm).material == ToolMaterial::hss);
    CHECK_FALSE(tool_in_comment("5MM CARBIDE TIPPED DRILL", Units::mm).material);
    CHECK(tool_in_comment("25MM U-DRILL", Units::mm).indexable);
    CHECK(tool_in_comment("5MM DRILL 12XD", Units::mm).long_reach);
    CHECK(tool_in_comment("T2 6MM EM - USE EXTENDED HOLDER", Units::mm).long_reach);
    CHECK(tool_in_comment("T2 FACE MILL MAX 4500 RPM", Units::mm).max_rpm ==
          SpindleSpeed::from_rpm(4500));
    CHECK_FALSE(tool_in_comment("T2 FACE MILL 4500 RPM", Units::mm).max_rpm);
    CHECK(tool_in_comment("** 6mm Drill **", Units::mm).description == "6mm Drill");
}

TEST_CASE("operations, notes and code describe no tool") {
    for (const char* text : {"",
                             "-----",
                             "Drill1",
                             "Face2",
                             "2D Contour1",
                             "DRILL 4 HOLES",
                             "SPOT DRILL ALL",
                             "SPOT DRILL",
                             "FACE MILL",
                             "3. DRILL",
                             "DRILL M6",
                             "PECK DRILL .1",
                             "1MM CHAMFER",
                             "SPOT DRILL 1/4 HOLES",
                             "T3 SPOT DRILL 1/4 HOLES",
                             "TAP 6X M5 HOLES",
                             "MILL DOVETAIL",
                             "CORNERS LEFT BY 3/4 END MILL",
                             "T4 - CHECK THE OFFSET",
                             "NEXT TOOL T5",
                             "T3",
                             "T3 M6",
                             "T1 1/2 EM T2 1/4 DRILL",
                             "7075-T6 PLATE",
                             "STOCK TO LEAVE .01",
                             "PROBE BORE",
                             "Finish operation: 8mm Endmill",
                             "D:\\JOBS\\6MM DRILL.NC",
                             "DATE 03/08/21"}) {
        INFO(text);
        CHECK_FALSE(read_tool_comment(text, Units::inch));
        CHECK_FALSE(read_tool_comment(text, Units::mm));
    }
    CHECK_FALSE(read_tool_comment("T1 DRILL " + std::string(1'000'000, '1'), Units::mm));
}

TEST_CASE("a tool change may be written as a comment") {
    for (const char* text : {"M6 T3", " M06 T03 ", "T3M6", "m6 t3.0", "N40 T3 M6"}) {
        INFO(text);
        CHECK(read_commented_tool_change(text) == 3);
    }
    for (const char* text : {"", "M6", "T3", "M60 T3", "M6 T3.5", "T3 M6 TAP", "T3 M6X1"}) {
        INFO(text);
        CHECK_FALSE(read_commented_tool_change(text));
    }
}

TEST_CASE("drill tables run in order between their known ends") {
    CHECK(mm_or_unstated(number_drill_diameter(1)) == Approx(0.228 * inch_mm));
    CHECK(mm_or_unstated(number_drill_diameter(80)) == Approx(0.0135 * inch_mm));
    CHECK(mm_or_unstated(letter_drill_diameter('E')) == Approx(6.35));
    CHECK(mm_or_unstated(letter_drill_diameter('Z')) == Approx(0.413 * inch_mm));
    for (int gauge = 1; gauge < 80; ++gauge) {
        CHECK(number_drill_diameter(gauge) > number_drill_diameter(gauge + 1));
    }
    for (char letter = 'A'; letter < 'Z'; ++letter) {
        CHECK(letter_drill_diameter(letter) < letter_drill_diameter(static_cast<char>(letter + 1)));
    }
    CHECK_FALSE(number_drill_diameter(0));
    CHECK_FALSE(number_drill_diameter(81));
}

TEST_CASE("any jumble of words gives a possible tool or none") {
    const std::array pieces{"T",  "TOOL",  "1",   "25",  "99999999999", ".",    "/",  "4",
                            "-",  " ",     " ",   " ",   "D",           "R",    "=",  ",",
                            "|",  "\"",    "MM",  "X",   "M",           "#",    "Ø",  "FOR",
                            "EM", "DRILL", "TAP", "LOC", "FL",          "HOLE", "OP", "LTR"};
    constexpr unsigned seed = 7;
    std::mt19937 random{seed};
    for (int round = 0; round < 20'000; ++round) {
        std::string text;
        for (auto left = random() % 14; left > 0; --left) {
            text += pieces.at(random() % pieces.size());
        }
        const auto read = read_tool_comment(text, round % 2 == 0 ? Units::mm : Units::inch);
        if (read && read->tool.diameter) {
            INFO("seed " << seed << ": " << text);
            const double mm = read->tool.diameter->mm();
            REQUIRE((mm > 0 && mm <= 400 && mm_or_unstated(read->tool.corner_radius) <= mm / 2));
        }
    }
}

} // namespace
} // namespace feedwright::test
