// Siemens and Heidenhain programs, against the same part in Fanuc's G-code.
#include "core/files.hpp"
#include "core/text.hpp"
#include "postproc/proof/verify.hpp"
#include "tests/catch.hpp"
#include "tests/support/outside.hpp"
#include "tests/support/posting.hpp"
#include "tests/support/reading.hpp"
#include "tests/support/rewriting.hpp"

#include <fmt/core.h>

namespace feedwright::test {
namespace {

const std::string plate_fanuc = R"(G21 G17 G90 G54
T1 M6
S8000 M3
G0 X0. Y0. Z5.
G1 Z-2. F400.
G1 X40. F1200.
G3 X50. Y10. R10.
G91 G1 Y20.
G90 G0 Z5.
T2 M6
S8000 M3
G0 Z5.
G98 G81 X10. Y10. Z-8. R2. F300.
G80
M30
)";

const std::string plate_siemens = R"(G710 G17 G90 G54
R1=1200 R2=400
T1 M6
S8000 M3
G0 X0 Y0 Z5
G1 Z-2 F=R2
G1 X=2*20 F=R1
G3 X50 Y10 CR=10
G1 Y=IC(20)
G0 Z5
T2 M6
S8000 M3
G0 Z5
F300
MCALL CYCLE81(5,0,2,-8)
X10 Y10
MCALL
M30
)";

const std::string plate_heidenhain = R"(0 BEGIN PGM PLATE MM
1 TOOL CALL 1 Z S8000
2 Q1 = 400
3 L X+0 Y+0 Z+5 R0 FMAX M3
4 L Z-2,0 FQ1
5 L X+40 F1200
6 CR X+50 Y+10 R+10 DR+
7 L IY+20
8 L Z+5 FMAX
TOOL CALL 2 Z S8000
L Z+5 FMAX M3
9 CYCL DEF 200 DRILLING ~
  Q200=2 ;SET-UP CLEARANCE ~
  Q201=-8 ;DEPTH ~
  Q206=300,0 ;FEED ~
  Q202=8 ;PLUNGING DEPTH ~
  Q210=0 ;DWELL AT TOP ~
  Q203=+0 ;SURFACE ~
  Q204=5 ;2ND CLEARANCE ~
  Q211=0 ;DWELL AT DEPTH
10 L X+10 Y+10 FMAX M99
11 M30
12 END PGM PLATE MM
)";

/// For each feed move: its end, its length, its feed and the spindle speed.
std::vector<double> cuts_in_text(const std::string& text) {
    Program program = open_program("plate", text, ReadOptions{});
    const Toolpath path = interpret(program, 0);
    CHECK(path.complete);
    std::vector<double> cuts;
    for (std::size_t i = 0; i < path.moves.size(); ++i) {
        if (const Move& move = path.moves[i]; move.is_feed()) {
            cuts.insert(cuts.end(), {move.end.x, move.end.y, move.end.z, path.length_mm(i),
                                     move.feed.mm_per_min(), path.state_of(move).rpm});
        }
    }
    return cuts;
}

std::string on_a_slow_spindle(const std::string& text) {
    return rewrite_of(text, setup_of(plain_machine(4000))).bytes;
}

std::string with_words(std::string text,
                       std::initializer_list<std::pair<std::string, std::string>> changes) {
    for (const auto& [from, to] : changes) {
        text.replace(text.find(from), from.size(), to);
    }
    return text;
}

} // namespace

TEST_CASE("one part makes the same cuts in Fanuc, Siemens and Heidenhain") {
    const std::vector<double> expected = cuts_in_text(plate_fanuc);
    REQUIRE(expected.size() == 30);
    CHECK_THAT(cuts_in_text(plate_siemens), Catch::Matchers::Approx(expected).margin(1e-6));
    CHECK_THAT(cuts_in_text(plate_heidenhain), Catch::Matchers::Approx(expected).margin(1e-6));
}

TEST_CASE("half the speed halves each Siemens and Heidenhain feed where it is written") {
    CHECK(on_a_slow_spindle(plate_siemens) ==
          with_words(plate_siemens, {{"R1=1200 R2=400", "R1=600 R2=200"},
                                     {"S8000", "S4000"},
                                     {"S8000", "S4000"},
                                     {"F300", "F150"}}));
    CHECK(on_a_slow_spindle(plate_heidenhain) ==
          with_words(plate_heidenhain, {{"= 400", "= 200"},
                                        {"S8000", "S4000"},
                                        {"S8000", "S4000"},
                                        {"F1200", "F600"},
                                        {"Q206=300,0", "Q206=150,0"}}));
}

TEST_CASE("one part gets the same optimized values in Fanuc, Siemens and Heidenhain") {
    const std::string tool =
        "[[tool]]\nnumber = 1\nkind = 'end-mill'\ndiameter = 10\nflutes = 3\nmaterial = "
        "'carbide'\n[[tool]]\nnumber = 2\nkind = 'drill'\ndiameter = 6\nmaterial = 'carbide'\n";
    for (const std::string stock : {"", "stock = { min = [0, -5, -20], max = [60, 40, 0] }\n"}) {
        const Setup setup = setup_of("generic-vmc", "steel-1045",
                                     fmt::format("slow_for = 'economy'\n{}{}", stock, tool));
        const std::vector<double> expected = cuts_in_text(rewrite_of(plate_fanuc, setup).bytes);
        CHECK(expected != cuts_in_text(plate_fanuc));
        // A number with no point is rounded a little more.
        for (const std::string& text : {plate_siemens, plate_heidenhain}) {
            const std::string bytes = rewrite_of(text, setup).bytes;
            CAPTURE(stock, bytes, rewrite_of(plate_fanuc, setup).bytes);
            CHECK_THAT(cuts_in_text(bytes), Catch::Matchers::Approx(expected).epsilon(0.005));
        }
    }
}

TEST_CASE("a stored feed that serves as more than a feed keeps its number") {
    const std::string text = with_words(plate_siemens, {{"X=2*20", "X=R1/30"}});
    CHECK(mentions(on_a_slow_spindle(text), "R1=1200 "));
    CHECK(mentions(on_a_slow_spindle(with_words(plate_heidenhain, {{"IY+20", "IY+Q1"}})),
                   "Q1 = 400\n"));
}

TEST_CASE("a slow spindle changes a cycle's own speeds and feeds, and never a dwell or a pitch") {
    const std::string siemens =
        "T1 M6\nS8000 M3\nG0 X0 Y0 Z5\nG4 F800\nG4 S8000\nCYCLE85(5,0,2,-8,,800,800,1600)\n"
        "T2 M6\nCYCLE84(5,0,2,-8,,0,3,,0.5,0,5000,5000)\nM30\n";
    CHECK(on_a_slow_spindle(siemens) == with_words(siemens, {{"S8000 M3", "S4000 M3"},
                                                             {"800,1600", "400,800"},
                                                             {"5000,5000", "4000,4000"}}));
    const std::string tnc = "0 BEGIN PGM A INCH\n1 TOOL CALL 1 Z S8000\n2 L X+0 Y+0 Z+0,1 FMAX "
                            "M3\n3 L X+1 F25\n4 TOOL CALL 2 Z S5000\n"
                            "5 CYCL DEF 207 TAP ~\n Q200=0,1 ~\n Q201=-0,5 ~\n Q239=+0,05 ~\n "
                            "Q203=+0 ~\n Q204=1\n6 L X+2 Y+0 FMAX M99\n7 END PGM A INCH\n";
    CHECK(on_a_slow_spindle(tnc) ==
          with_words(tnc, {{"S8000", "S4000"}, {"F25", "F12,5"}, {"S5000", "S4000"}}));
}

TEST_CASE("code that a switch skips finds its S and F, unless it cuts nothing") {
    const auto skipping = [](const std::string& block) {
        return on_a_slow_spindle(
            "R9=1\nT1 M6\nS8000 M3\nG0 X0 Y0 Z0\nG1 X5 F800\nIF R9==1 GOTOF PAST\n" + block +
            "\nPAST: M30\n");
    };
    CHECK(mentions(skipping("L7"), "S8000"));
    CHECK(mentions(skipping("MSG(\"X\") M0"), "S4000 M3\nG0 X0 Y0 Z0\nG1 X5 F400"));
    const std::string footer = "/11 M30\nLBL 2\nFN 9: IF +Q1900 EQU +1 GOTO LBL 3\nLBL 0\nLBL 3\n";
    CHECK_FALSE(
        mentions(on_a_slow_spindle(with_words(plate_heidenhain, {{"11 M30\n", footer}})), "S8000"));
    CHECK(mentions(
        on_a_slow_spindle(with_words(plate_heidenhain, {{"11 M30\n", footer + "L IX+1\n"}})),
        "S8000"));
}

TEST_CASE("a block with more than its move is slowed too") {
    CHECK(mentions(
        on_a_slow_spindle(with_words(plate_siemens, {{"X=2*20 F=R1", "X40 F1200 SPOS=0"}})),
        "X40 F600 SPOS=0"));
}

TEST_CASE("Fusion's list describes a TNC's tools") {
    Program program =
        open_program("a.h",
                     with_words(plate_heidenhain,
                                {{"1 TOOL", ";  #2 D=5 TAPER=118deg - ZMIN=-15 - drill\n1 TOOL"}}),
                     ReadOptions{});
    const Tool tool = run_program(program, {}).tool(2);
    CHECK(tool.kind == ToolKind::drill);
    CHECK(tool.diameter == Length::from_mm(5));
}

TEST_CASE("a program's blank is the stock, unless it is in doubt") {
    const auto with_blank = [](const std::string& corner, const std::string& more = "") {
        const std::string text =
            with_words(plate_heidenhain,
                       {{"1 TOOL", "BLK FORM 0.1 Z " + corner +
                                       " Z-20\nBLK FORM 0.2 IX+60 IY+45 Z+0\n" + more + "1 TOOL"}});
        const Rewrite rewrite =
            rewrite_of(text, setup_of("generic-vmc", "",
                                      "[[tool]]\nnumber = 1\nkind = 'end-mill'\ndiameter = 10\n"));
        return said_by(rewrite) + joined(rewrite.assumptions, "\n");
    };
    CHECK(mentions(with_blank("X+0 Y-5"), "from the program, is X0 to 60, Y-5 to 40, Z-20 to 0"));
    CHECK(mentions(with_blank("X+500 Y+500"), "it is not used"));
    CHECK(mentions(with_blank("X+0 Y-5", "CYCL DEF 7.0 DATUM\nCYCL DEF 7.1 X+20\n"),
                   "its blank is not used"));
}

TEST_CASE("the program for a tool-life test is in the machine's own language") {
    const TemporaryFolder folder;
    const CommandResult result = command_in(
        folder,
        "experiment --speed 16,24 --feed 0.08,0.14 --diameter 10 --depth 30 --tool hss -o "
        "@plan.csv --program @test.h --plate 100,100 --holes 2 --machine generic-heidenhain");
    CAPTURE(result.err);
    REQUIRE(result.status == 0);
    const std::string text = read_file(folder.path() / "test.h");
    CHECK(text.starts_with("0 BEGIN PGM"));
    // 16 m/min at 10 mm
    CHECK(mentions(text, "TOOL CALL 1 Z S509"));
    CHECK(mentions(text, "; FEEDWRIGHT OFF"));
}

TEST_CASE("verify tells another feed from another path in Siemens and Heidenhain") {
    const auto differs = [](const std::string& text, const std::string& from,
                            const std::string& to) {
        const Setup setup = setup_of("");
        Program before = open_program("a", text, setup);
        Program after = open_program("b", with_words(text, {{from, to}}), setup);
        return verify(before, after, setup).difference.has_value();
    };
    const std::string kept = with_words(plate_siemens, {{"M30", "POCKET3(5,0,1,-4)\nM30"}});
    CHECK_FALSE(differs(kept, "R2=400", "R2=410"));
    CHECK(differs(kept, "-4)", "-5)"));
    CHECK(differs(plate_siemens, "2,-8", "2,-9"));
    CHECK_FALSE(differs(plate_heidenhain, "Q206=300,0", "Q206=310"));
    CHECK(differs(plate_heidenhain, "Q201=-8", "Q201=-9"));
}

TEST_CASE(
    "real CAM programs for Siemens and Heidenhain are followed, and slowed at equal chip load") {
    const auto folder = shared_folder("programs");
    if (!folder) {
        return;
    }
    for (const char* name :
         {"heidenhain/aamorim1913__11.h", "heidenhain/aamorim1913__2_11.h",
          "heidenhain/aamorim1913__3_11.h", "heidenhain/aamorim1913__4_11.h",
          "heidenhain/aamorim1913__5_11.h", "siemens/ElMoe__Keychain_Schluesselanhaenger.mpf",
          "multiaxis/ElMoe__Coordinate_system_representation_Achskreuz.mpf"}) {
        CAPTURE(name);
        const std::filesystem::path file = *folder / name;
        const std::vector<double> before = cuts_in_text(read_file(file));
        const std::vector<double> after =
            cuts_in_text(rewrite_of(read_file(file), setup_of(plain_machine(900))).bytes);
        REQUIRE(after.size() == before.size());
        double fastest = 0;
        double worst = 0;
        for (std::size_t i = 4; i < after.size(); i += 6) {
            fastest = std::max(fastest, after[i + 1]);
            worst = std::max(worst,
                             std::abs(after[i] / after[i + 1] / (before[i] / before[i + 1]) - 1));
        }
        CHECK(fastest == 900);
        CHECK(worst < 0.005);
    }
}

} // namespace feedwright::test
