// Rule by rule: what may count as air, and how fast it may run. All cuts are programmed at F250,
// so air is 1000 and the machine's top feed is 9000.
#include "tests/catch.hpp"
#include "tests/support/rewriting.hpp"

#include <fmt/core.h>

#include <algorithm>

using namespace feedwright;
using namespace feedwright::test;
using Catch::Matchers::Contains;

namespace {

constexpr double as_programmed = 250;
constexpr double at_air_feed = 4 * as_programmed;
constexpr double at_top_feed = 9000;
const std::string air_machine = plain_machine(8000, "max_feed = 9000\n");
const std::string air_stock = "[stock]\nmin = [0, 0, -15]\nmax = [80, 50, 0]\n";
const std::string flat_tool = "D=10. CR=0. FLAT END MILL";

/// Clears X15 to 65 and Y15 to 35, 4 deep, in six feed moves.
const std::string air_pocket = "G0 X20. Y20. Z1.\nG1 Z-4. F250.\nX60.\nY25.\nX20.\nY30.\nX60.\n"
                               "G0 Z20.\n";
/// A last cut, so that the move under test is not the last before the end.
const std::string air_ending = "G0 Z20.\nX70. Y44.\nZ1.\nG1 Z-1. F250.\nX72.\nG0 Z20.\nM30\n";

std::string air_start(const std::string& first = flat_tool) {
    return fmt::format("(T1 {})\n(T2 D=8. CR=0. FLAT END MILL)\nG21 G90 G17\nT1 M6\nS2000 M3\n"
                       "G0 G43 H1 X0. Y0. Z20.\n",
                       first);
}

std::string air_crossing(double z = -4) {
    return fmt::format("G0 X25. Y25. Z20.\nZ{:.2f}\nG1 X55. F250.\n", z);
}

/// The feed of the last move before the ending.
double feed_before_ending(const std::string& moves, const std::string& job,
                          const std::string& tool = flat_tool) {
    const std::vector<double> feeds =
        feeds_of_rewrite(air_start(tool) + moves + air_ending, setup_of(air_machine, "", job));
    REQUIRE(feeds.size() >= 3);
    return feeds[feeds.size() - 3];
}

} // namespace

TEST_CASE("what was cut is remembered only across events that are known to leave the work") {
    const std::string stock = GENERATE(as<std::string>{}, "", air_stock);
    const auto after = [&](const std::string& event, const char* dialect) {
        return feed_before_ending(air_pocket + event + "\n" + air_crossing(),
                                  fmt::format("dialect = \"{}\"\n{}", dialect, stock));
    };
    for (const char* event : {"G4 P1.", "M8", "M31", "M83", "M1", "M1 (OPTIONAL STOP)",
                              "M1 (CHECK THE TOOL)", "M01 (T1 D=10.)"}) {
        CAPTURE(event, stock);
        CHECK(after(event, "haas") == at_air_feed);
    }
    for (const char* event :
         {"M21", "M52", "M17", "M0", "M1 (FLIP PART)", "(TURN OVER)\nM1", "M1\n(RECLAMP)",
          "M1\n(SECOND SIDE)", "M1 (WERKSTUECK UMSPANNEN)", "M1 (KAANTAA)"}) {
        CAPTURE(event, stock);
        CHECK(after(event, "haas") == as_programmed);
    }
    CHECK(after("M10", "fanuc") == as_programmed);
    CHECK(after("M64 P1", "linuxcnc") == as_programmed);
    CHECK(after("G43.1 Z-2", "linuxcnc") == as_programmed);
    CHECK(after("M101", "linuxcnc") == as_programmed);
    CHECK(after("G52 X#500", "fanuc") == as_programmed);
    CHECK(after("G91 G28 Z0.\nG90 G92 Z50.", "fanuc") == as_programmed);
}

TEST_CASE("a part that may have turned has no air around it or above it") {
    const std::string beside = "G0 X-20. Y-20.\nZ-4.\nG1 X60.\n";
    const std::string above = "G0 X0. Y20. Z10.\nG1 X60.\n";
    CHECK(feed_before_ending(air_pocket + beside, air_stock) == at_air_feed);
    CHECK(feed_before_ending(air_pocket + above, air_stock) == at_top_feed);
    CHECK(feed_before_ending(air_pocket + above, "air_feed = 700\n" + air_stock) == 700);
    // So far off, another and taller part may stand.
    CHECK(feed_before_ending(air_pocket + "G0 X180. Z10.\nG1 X250.\n", air_stock) == at_air_feed);
    const std::string cut_and_turned = air_pocket + "M21\n";
    const std::string turned_and_cut = "M21\n" + air_pocket;
    for (const std::string& move : {beside, above}) {
        CHECK(feed_before_ending(cut_and_turned + move, air_stock) == as_programmed);
        CHECK(feed_before_ending(cut_and_turned + move, "part_stays = true\n" + air_stock) >
              as_programmed);
        // Before the first cut, a code only brings the part to where the stock is given.
        CHECK(feed_before_ending(turned_and_cut + move, air_stock) > as_programmed);
    }
}

TEST_CASE("a shift off the stock may lead to another part, and one within it is followed") {
    const std::string slot = "G0 X-20. Y25. Z20.\nZ-4.\nG1 X30. F250.\nX100.\nG0 Z20.\n";
    for (const char* shift :
         {"G52 X120.", "G0 X120. Y0.\nG92 X0.", "G68 X-30. Y25. R180.", "G52 Z40."}) {
        CAPTURE(shift);
        const std::vector<double> feeds =
            feeds_of_rewrite(fmt::format("{0}{1}{2}\n{1}{1}{1}{1}M30\n", air_start(), slot, shift),
                             setup_of(air_machine, "", "dialect = \"fanuc\"\n" + air_stock));
        CHECK(std::ranges::max(feeds) == as_programmed);
    }
    CHECK(feed_before_ending(air_pocket + "G52 X2.\n" + air_crossing() + "G52 X0.\n", air_stock) ==
          at_air_feed);
}

TEST_CASE("a floor is air only for the tool that cut it, at the same length") {
    const std::string second = "T2 M6\nS2000 M3\nG0 G43 H2 Z20.\n";
    CHECK(feed_before_ending(air_pocket + second + air_crossing(), air_stock) == as_programmed);
    CHECK(feed_before_ending(air_pocket + second + air_crossing(-2.5), air_stock) == at_air_feed);
    const auto again_with = [](int length) {
        return fmt::format("T2 M6\nT1 M6\nS2000 M3\nG0 G43 H{} Z20.\n", length);
    };
    CHECK(feed_before_ending(air_pocket + again_with(1) + air_crossing(), air_stock) ==
          at_air_feed);
    CHECK(feed_before_ending(air_pocket + again_with(21) + air_crossing(), air_stock) ==
          as_programmed);
}

TEST_CASE("a floor is air only where the shape of the corner is known") {
    const std::string stock = GENERATE(as<std::string>{}, "", air_stock);
    // Between two passes, where a round corner leaves its ridge.
    const std::string between = air_pocket + "G0 X25. Y22.5\nZ1.\nG1 Z-4.\nX55.\n";
    for (const char* tool : {"10MM FLAT EM", "10MM SQ END MILL", "D=10. CR=0. END MILL"}) {
        CAPTURE(tool, stock);
        CHECK(feed_before_ending(between, stock, tool) == at_air_feed);
    }
    for (const char* tool : {"10MM EM", "10MM BN EM", "10MM B/N EM", "10MM ROUND NOSE EM",
                             "3/8 EM .125R", "10MM FLAT EM W/ CORNER RAD", "10MM XQ7 END MILL"}) {
        CAPTURE(tool, stock);
        CHECK(feed_before_ending(between, stock, tool) <= 1.5 * as_programmed);
    }
    CHECK(feed_before_ending("(begin preamble)\n" + between, stock, "10mm Endmill") == at_air_feed);
    const std::string sharp = stock + "[[tool]]\nnumber = 1\ncorner_radius = 0\n";
    CHECK(feed_before_ending(between, sharp, "10MM EM") == at_air_feed);
}

TEST_CASE("what a tool with an allowance seems to cut is still there") {
    const auto last_feed_after = [](const std::string& allowance) {
        const std::vector<double> feeds = feeds_of_rewrite(
            "0 BEGIN PGM P MM\n1 ; T1 D=10. CR=0. FLAT END MILL\n2 ; T2 D=8. CR=0. FLAT END MILL\n"
            "3 TOOL CALL 1 Z S2000" +
                allowance +
                "\n4 L X-20 Y22 Z9 R0 FMAX M3\n5 L Z-6 FMAX\n6 L X100 F250\n7 L Y28\n8 L X-20\n"
                "9 L Z9 FMAX\n10 TOOL CALL 2 Z S2000\n11 L X-20 Y25 Z9 R0 FMAX M3\n12 L Z-4 FMAX\n"
                "13 L X100 F250\n14 L Y40\n15 L X-20\n16 L Z9 FMAX M30\n17 END PGM P MM\n",
            setup_of(air_machine, "", air_stock));
        return feeds.at(3);
    };
    CHECK(last_feed_after("") == at_air_feed);
    CHECK(last_feed_after(" DL+3") == as_programmed);
}

TEST_CASE("a finish has no air on its floor, nor in its lead-in") {
    const std::string lead = "G0 X-40. Y1. Z20.\nZ-4.\nG1 X-22. F250.\nX-10.\nX40.\n";
    for (const char* name : {"(FINISH)\n", "(ROUGH)\n"}) {
        CAPTURE(name);
        const double expected = name[1] == 'F' ? as_programmed : at_air_feed;
        CHECK(feed_before_ending(name + air_pocket + air_crossing(), air_stock) == expected);
        const std::vector<double> feeds =
            feeds_of_rewrite(fmt::format("{}{}{}{}", air_start(), name, lead, air_ending),
                             setup_of(air_machine, "", air_stock));
        CHECK(feeds.at(0) == at_air_feed);
        CHECK(feeds.at(1) == expected);
    }
    CHECK(feed_before_ending(air_pocket + air_crossing(),
                             air_stock + "[[operation]]\ntool = 1\npass = \"finishing\"\n") ==
          as_programmed);
}

TEST_CASE("nothing at or below the stock's bottom is air") {
    const auto plunge_to = [](double z) {
        return feed_before_ending(fmt::format("G0 X-25. Y-25. Z1.\nG1 Z{:.1f} F250.\n", z),
                                  air_stock);
    };
    CHECK(plunge_to(-14) == at_air_feed);
    CHECK(plunge_to(-15) == as_programmed);
    CHECK(plunge_to(-16) == as_programmed);
}

TEST_CASE("the air feed follows a lower S, and the job can set it") {
    const std::string moves = air_pocket + air_crossing();
    CHECK(feed_before_ending("S16000\n" + moves, air_stock) == at_air_feed / 2);
    CHECK(feed_before_ending(moves, "air_feed = 3000\n" + air_stock) == 3000);
    CHECK(feed_before_ending(moves, "air_feed = 100\n" + air_stock) == as_programmed);
    CHECK(feed_before_ending(moves, "air_feed = 99000\n" + air_stock) == at_top_feed);
}

TEST_CASE("only a drill or an end mill leaves its cut at the top feed") {
    const std::string hole = "G0 X20. Y20. Z2.\nG1 Z-9. F250.\nG1 Z2.\nG0 X40.\nG1 Z-9.\nG1 Z2.\n";
    const auto feeds_with = [&](const std::string& tool, const std::string& moves) {
        return feeds_of_rewrite(air_start(tool) + moves + "M30\n", setup_of(air_machine));
    };
    // The last one keeps its feed, which stays in force after the end.
    const std::vector<double> retracting{as_programmed, at_top_feed, as_programmed, as_programmed};
    CHECK(feeds_with("6MM DRILL", hole) == retracting);
    CHECK(feeds_with("6MM END MILL", hole) == retracting);
    for (const char* tool :
         {"6MM REAMER", "20MM BORING BAR", "M6 TAP", "20MM T-SLOT CUTTER", "SPECIAL"}) {
        CAPTURE(tool);
        CHECK(std::ranges::max(feeds_with(tool, hole)) == as_programmed);
    }
    // At 1 mm a turn, it may be a tap in a reversing head.
    CHECK(std::ranges::max(feeds_with("5MM DRILL", "S250\n" + hole)) == as_programmed);
    // A tool that rises a little and goes down again may be a back chamfer, whatever it is called.
    const std::string back = "G0 X20. Y20. Z2.\nG1 Z-9. F250.\nX22.\nZ-8.\nZ-9.\nX20.\nG0 Z2.\n";
    CHECK(std::ranges::max(feeds_with("6MM END MILL", back)) <= at_air_feed);
    CHECK(std::ranges::max(feeds_with("6MM END MILL", "G19\n" + hole)) <= at_air_feed);
}

TEST_CASE("a job that wrongly says wear is contradicted by the finish, which keeps its chip") {
    // The part's edge is Y2. Roughing leaves 0.3 on it.
    const auto program = [](double finish_y) {
        return air_start() +
               fmt::format("(ROUGH)\nG0 X100. Y-3.3\nZ-4.\nG1 X-20. F250.\nG0 Z20.\n(FINISH)\n"
                           "X110. Y-20.\nZ-4.\nG41 D1 G1 X100. Y{0:.1f}\nX-20.\nG40 Y-20.\n"
                           "G0 Z20.\nM30\n",
                           finish_y);
    };
    const Setup setup = setup_of(air_machine, "", "compensation = \"wear\"\n" + air_stock);
    CHECK_THAT(said_by(rewrite_of(program(2), setup)), Contains("the offset holds wear, but"));
    CHECK(std::ranges::max(feeds_of_rewrite(program(2), setup)) == as_programmed);
    CHECK(said_by(rewrite_of(program(-3), setup)).empty());
}

TEST_CASE("a last light pass on a wall does not inherit the name of the roughing") {
    const std::string laws =
        "[milling.carbide]\nspeed = { C = 9000, T = -0.25 }\nmax_feed = { C = 0.3 }\n";
    const std::string tool = "[[tool]]\nnumber = 1\nmaterial = \"carbide\"\nflutes = 2\n"
                             "stickout = 30\nkeep = \"speed\"\n";
    const auto feeds_with = [&](const char* start, const char* words,
                                const std::string& more = "") {
        return feeds_of_rewrite(
            fmt::format("{}(ROUGH PROFILE)\nG0 X-20. Y0.\nZ-4.\nG1 X100. F250.\nG0 Z20.\nX-20.\n"
                        "{}\nG1 X100. {}\nG0 Z20.\nM30\n",
                        air_start(), start, words),
            setup_of(air_machine, laws, tool + more));
    };
    const std::vector<double> last_is_kept{375, 250};
    CHECK(feeds_with("Y5. Z-4.", "") == std::vector<double>{375, 375});
    CHECK(feeds_with("Y0. Z-8.", "") == std::vector<double>{375, 375});
    CHECK(feeds_with("Y.3 Z-4.", "") == last_is_kept);
    CHECK(feeds_with("Y.3 Z-4.2", "") == last_is_kept);
    CHECK(feeds_with("Y0. Z-4.2", "") == last_is_kept);
    CHECK(feeds_with("Y5. Z-4.", "(FINISH PASS)") == last_is_kept);
    CHECK(feeds_with("Y5. Z-4.", "F150.") == std::vector<double>{375, 150});
    CHECK(feeds_with("Y.3 Z-4.", "F150.", "[[operation]]\ntool = 1\npass = \"roughing\"\n") ==
          std::vector<double>{375, 225});
}

TEST_CASE("a write to a Siemens tool's data loses the stock's place") {
    const auto feed_after = [](const char* block) {
        return feeds_of_rewrite(
                   fmt::format("; T1 {}\nG710 G90\nT1 M6\nD1 S2000 M3\nG0 X-20 Y25 Z20\nZ-2\n"
                               "G1 X100 F250\nG0 Z20\n{}\nG0 X-20 Y10 Z5\nG1 X50\nY20\nM30\n",
                               flat_tool, block),
                   setup_of(air_machine, "", air_stock))
            .at(1);
    };
    CHECK(feed_after("R1=-8") == at_top_feed);
    CHECK(feed_after("$TC_DP12[1,1]=-8") == as_programmed);
}

TEST_CASE("a cut that seems deeper than its flutes does not rise") {
    const auto first_of = [](const std::string& tool, const std::string& moves,
                             const std::string& job) {
        return rewrite_of(air_start(tool) + "M8\n" + moves + "M30\n",
                          setup_of(air_machine, "aluminium-6061", job))
            .operations.at(0);
    };
    const std::string flutes = "[[tool]]\nnumber = 1\nflute_length = ";
    const std::string hole = "G81 X20. Y20. Z-14. R1. F100.\nG80\n";
    for (const std::string& stock : {air_stock, std::string{}}) {
        CHECK(first_of("8MM CARBIDE DRILL", hole, stock + flutes + "30").speed.after.rpm() > 2000);
        CHECK(first_of("8MM CARBIDE DRILL", hole, stock + flutes + "8").is_kept);
    }
    CHECK(first_of("6MM CARBIDE SPOT DRILL", hole, air_stock).limit->name == "too-deep");
    const std::string mill = "10MM CARBIDE FLAT EM 3FL";
    CHECK(first_of(mill, air_pocket + air_crossing(), air_stock + flutes + "9").speed.after.rpm() >
          2000);
    CHECK(first_of(mill, air_pocket + air_crossing(), air_stock + flutes + "3").is_kept);
}
