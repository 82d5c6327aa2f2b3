// What may rise, what must fall and what stays. The laws here are made so that nothing but the rule
// under test binds.
#include "tests/catch.hpp"
#include "tests/support/rewriting.hpp"

#include <fmt/core.h>

using namespace feedwright;
using namespace feedwright::test;
using Catch::Matchers::Contains;

namespace {

const std::string easy_laws = R"([drilling.hss]
speed = { C = 900, T = -0.125 }
[milling.hss]
speed = { C = 900, T = -0.125 }
)";

/// v = 100 / T^0.25 for HSS, and four times that for carbide.
const std::string plain_laws = R"([drilling.hss]
speed = { C = 100, T = -0.25 }
dry = { factor = 0.5 }
depth = { ratio = [3, 6], speed = [1, 0.8], feed = [1, 0.5] }
max_feed = { C = 0.1 }
[drilling.carbide]
speed = { C = 400, T = -0.25 }
)";

std::string job_tool(const std::string& kind, double diameter, const std::string& more = "") {
    return fmt::format("[[tool]]\nnumber = 1\nkind = \"{}\"\ndiameter = {}\n{}\n", kind, diameter,
                       more);
}

std::string milling(const std::string& name, const std::string& modes = "M3") {
    return fmt::format("G21 G90\nT1 M6\n({})\nS1000 {}\nG0 X0. Y0. Z1.\nG1 Z-3. F50.\n"
                       "X100. F200.\nY80.\nX0.\nG0 Z5.\nM30\n",
                       name, modes);
}

std::string drilling(int rpm, double feed, double depth = 20, const std::string& coolant = "M8") {
    return fmt::format(
        "G21 G90\nT1 M6\nS{} M3\n{}\nG0 X0. Y0. Z5.\nG81 Z-{:.1f} R0. F{:.1f}\nG80\nM30\n", rpm,
        coolant, depth, feed);
}

/// S, F and the limit of the first operation.
std::string outcome_of(const std::string& program, const std::string& job,
                       const std::string& laws = easy_laws,
                       const std::string& machine = plain_machine(20000)) {
    const OperationChange change =
        rewrite_of(program, setup_of(machine, laws, job)).operations.at(0);
    return fmt::format("S{} F{:.4g} {}", change.speed.after.rpm(), change.feed.after.mm_per_min(),
                       change.limit->name);
}

} // namespace

TEST_CASE("chip load rises only in named roughing, and entries keep theirs") {
    const std::string mill = job_tool("end-mill", 10);
    CHECK(outcome_of(milling("FINISH WALL"), mill) == "S1500 F300 max-raise");
    CHECK(outcome_of(milling("CONTOUR"), mill) == "S1500 F300 max-raise");
    CHECK(outcome_of(milling("ROUGH FACE"), mill) == "S1500 F300 max-raise");
    CHECK_THAT(
        rewrite_of(milling("ROUGH POCKET"), setup_of(plain_machine(20000), easy_laws, mill)).bytes,
        Contains("S1500 M3\nG0 X0. Y0. Z1.\nG1 Z-3. F75.\nX100. F450.\n"));
    CHECK(outcome_of(milling("ROUGH POCKET"), "max_raise = 1.1\n" + mill) ==
          "S1100 F242 max-raise");
    CHECK(outcome_of(milling("CONTOUR"), mill + "[[operation]]\nline = 8\npass = \"roughing\"") ==
          "S1500 F450 max-raise");
}

TEST_CASE("roughing keeps its chip through the stock's bottom and under an unknown offset") {
    const std::string mill = job_tool("end-mill", 10);
    CHECK(outcome_of(milling("ROUGH"), "[stock]\nmin = [0, 0, -3]\nmax = [99, 99, 0]\n" + mill) ==
          "S1500 F300 max-raise");
    CHECK(outcome_of(milling("ROUGH", "M3 G41 D1"), mill) == "S1500 F300 max-raise");
    CHECK(outcome_of(milling("ROUGH", "M3 G41 D1"), "compensation = \"wear\"\n" + mill) ==
          "S1500 F450 max-raise");
}

TEST_CASE("S rises only for small solid tools, or up to a rated speed") {
    CHECK(outcome_of(milling("CUT"), job_tool("end-mill", 25)) == "S1000 F200 unrated-tool");
    CHECK(outcome_of(milling("CUT"), job_tool("end-mill", 10, "stickout = 80")) ==
          "S1000 F200 unrated-tool");
    CHECK(outcome_of(milling("CUT"), job_tool("face-mill", 16)) == "S1000 F200 unrated-tool");
    CHECK(outcome_of(milling("CUT"), job_tool("face-mill", 50, "max_rpm = 1200")) ==
          "S1200 F240 rated-speed");
    CHECK(outcome_of(milling("CUT"), job_tool("face-mill", 50, "max_rpm = 800")) ==
          "S800 F160 rated-speed");
    std::string deep = milling("CUT");
    deep.replace(deep.find("Z1.\nG1 Z-3."), 11, "Z-80.\nG1 Z-83.");
    CHECK(outcome_of(deep, job_tool("end-mill", 10)) == "S1000 F200 unrated-tool");
    CHECK(outcome_of(drilling(1000, 100, 60), job_tool("drill", 6)) == "S1000 F150 max-raise");
}

TEST_CASE("tools and cuts that the laws do not cover keep S and F") {
    CHECK(outcome_of(milling("CUT"), job_tool("undercut-mill", 10)) == "S1000 F200 form-tool");
    CHECK(outcome_of(milling("CUT"), job_tool("thread-mill", 10)) == "S1000 F200 sizing-tool");
    CHECK(outcome_of(drilling(1000, 100), job_tool("reamer", 10)) == "S1000 F100 sizing-tool");
    CHECK(outcome_of(milling("CUT"), job_tool("drill", 10)) == "S1000 F200 wrong-tool");
    CHECK(outcome_of(milling("CUT"), "") == "S1000 F200 unknown-tool");
    const std::string mill = job_tool("end-mill", 10);
    CHECK(outcome_of(milling("CUT", "M4"), mill) == "S1000 F200 reversed");
    CHECK(outcome_of(milling("CUT", "M5"), mill) == "S1000 F200 spindle-stopped");
    CHECK(outcome_of(milling("CUT", "M3\nM19 S90\nM3"), mill) == "S1000 F200 after-unknown");
    CHECK(outcome_of(milling("CUT"), mill, "") == "S1000 F200 no-material");
    CHECK(outcome_of(milling("CUT", "M3 G64"), "dialect = \"linuxcnc\"\n" + mill) ==
          "S1000 F200 free-blending");
    CHECK(outcome_of(milling("CUT", "M3 G64 P0.01"), "dialect = \"linuxcnc\"\n" + mill) ==
          "S1500 F300 max-raise");
}

TEST_CASE("a tool that may have been changed by hand does not rise") {
    const auto second_limit = [](const std::string& between) {
        const std::string program =
            "G21 G90\nT1 M6\nS1000 M3\nG43 H1 G0 X0. Y0. Z5.\nG81 Z-9. R2. F100.\nG80\n" + between +
            "\nS300 M3\nG0 Z5.\nG81 Z-9. R2. F60.\nG80\nM30\n";
        return rewrite_of(program, setup_of(plain_machine(9000), easy_laws, job_tool("drill", 6)))
            .operations.at(1)
            .limit->name;
    };
    for (const char* change : {"M0\n(T3 D=25. CR=0. - REAMER)", "T3\nM0", "(T3 M6)", "G43 H3", "M6",
                               "T3\nM66", "M0 (CHANGE TO 8MM DRILL)"}) {
        CAPTURE(change);
        CHECK(second_limit(change) == "tool-in-doubt");
    }
    for (const char* same :
         {"M0 (CLEAR CHIPS)", "T3", "G43 H1", "T1 M6", "M1\n(T1 D=6. CR=0. - DRILL)"}) {
        CAPTURE(same);
        CHECK(second_limit(same) == "max-raise");
    }
}

TEST_CASE("a low entry speed never rises") {
    const std::string program = "G21 G90\nT1 M6\nS500 M3\nG0 X0. Y0. Z1.\nG1 Z-3. F50.\nS2000\n"
                                "X100. F400.\nG0 Z5.\nM30\n";
    CHECK_THAT(
        rewrite_of(program, setup_of(plain_machine(20000), easy_laws, job_tool("end-mill", 10)))
            .bytes,
        Contains("S500 M3\nG0 X0. Y0. Z1.\nG1 Z-3. F50.\nS3000\nX100. F600.\n"));
}

TEST_CASE("depth and a missing coolant code lower a drill's speed and feed") {
    // 16 min allows 50 m/min, which is 1591 rpm at 10 mm.
    const std::string job =
        "tool_life = \"16 min\"\n" + job_tool("drill", 10, "material = \"hss\"\nstickout = 70");
    CHECK(outcome_of(drilling(1400, 140), job, plain_laws) == "S1591 F159.1 tool-life");
    CHECK(outcome_of(drilling(1400, 140, 20, ""), job, plain_laws) == "S795 F79.5 tool-life");
    CHECK(outcome_of(drilling(1400, 70, 60), job, plain_laws).starts_with("S1273 "));
}

TEST_CASE("a guess holds a rise back, and never slows a program") {
    const std::string unknown = "tool_life = \"16 min\"\n" + job_tool("drill", 10);
    CHECK(outcome_of(drilling(1400, 140), unknown, plain_laws) == "S1591 F159.1 tool-life");
    CHECK(outcome_of(drilling(3000, 300), unknown, plain_laws) == "S3000 F300 may-be-hss");
    // HSS would last 0.06 min at 204 m/min. Carbide lasts 16 min at 200.
    CHECK(outcome_of(drilling(6500, 650), unknown, plain_laws).starts_with("S6500 "));
    const Rewrite carbide =
        rewrite_of(drilling(6000, 600), setup_of(plain_machine(20000), plain_laws, unknown));
    CHECK(carbide.operations[0].speed.after.rpm() == 6366);
    CHECK_THAT(carbide.assumptions.front(), Contains("HSS would not survive"));

    const std::string thrust =
        easy_laws.substr(0, easy_laws.find("[milling")) + "thrust = { C = 20000, f = 1 }\n";
    const Rewrite thin = rewrite_of(drilling(1000, 100),
                                    setup_of(plain_machine(1000), thrust, job_tool("drill", 3)));
    CHECK(thin.operations[0].is_kept);
    CHECK_THAT(said_by(thin), Contains("may buckle"));
}

TEST_CASE("the worst engagement may stop a rise, but never thins the chip") {
    // A slot 10 wide and 4 deep at F200 takes 1800 · 8000 / 6e7 = 0.24 kW, or 0.408 with its
    // factor.
    const std::string laws =
        "[milling.hss]\nspeed = { C = 900, T = -0.125 }\nforce = { kc = 1800, mc = 0 }\n";
    const auto with_power = [&](double kw) {
        return outcome_of(milling("CUT"), job_tool("end-mill", 10), laws,
                          fmt::format("[spindle]\nmax_rpm = 9000\npower = {}\n", kw));
    };
    CHECK(with_power(0.51) == "S1250 F250 power");
    CHECK(with_power(0.1) == "S1000 F200 power");
    CHECK_THAT(said_by(rewrite_of(milling("CUT"), setup_of("[spindle]\npower = 0.1\n", laws,
                                                           job_tool("end-mill", 10)))),
               Contains("T1 would need 2.4 times the spindle's power"));
}

TEST_CASE("no rise wears a tool out within one run") {
    // 4000 holes of 20 mm take 800 min at F100. At 31.4 m/min the drill lasts 1029 min.
    const std::string laws =
        "[drilling.hss]\nspeed = { C = 177.9, T = -0.25 }\nmax_feed = { C = 0.1 }\n";
    const std::string program = "G21 G90\nT1 M6\nS1000 M3\nM8\nG0 X0. Y0. Z0.\nG91 G81 X1. Z-20. "
                                "R0. K4000 F100.\nG80\nM30\n";
    const OperationChange change =
        rewrite_of(program, setup_of(plain_machine(9000), laws, job_tool("drill", 10)))
            .operations[0];
    CHECK(change.limit->name == "tool-wear");
    CHECK(change.speed.after.rpm() == Approx(1000 * std::cbrt(1028.3 / 800)).epsilon(0.004));
    CHECK(4000 * 20 / change.feed.after.mm_per_min() <= *change.life_minutes.after);
}

TEST_CASE("S that is not a speed never changes") {
    const std::string mill = job_tool("end-mill", 10);
    const std::string by_hand =
        "[spindle]\ncontrol = \"hand\"\nmax_rpm = 500\n[axes]\nmax_feed = 400\n";
    CHECK(outcome_of(milling("ROUGH"), mill, easy_laws, by_hand) == "S1000 F200 no-real-speed");
    CHECK(outcome_of(milling("ROUGH"), "spindle_rpm = 400\n" + mill, easy_laws, by_hand) ==
          "S1000 F300 max-raise");
    CHECK(outcome_of(milling("ROUGH"), mill, easy_laws,
                     "[spindle]\nmin_rpm = 8000\nmax_rpm = 24000\n") == "S1000 F200 no-real-speed");
    CHECK(outcome_of(milling("ROUGH"), mill, easy_laws,
                     "[spindle]\ncontrol = \"laser\"\nmax_rpm = 255\n") == "S1000 F200 laser");
}

TEST_CASE("the job has the last word") {
    const auto with = [](const std::string& cap) {
        return outcome_of(milling("ROUGH"), job_tool("end-mill", 10, "flutes = 4\n" + cap));
    };
    CHECK(with("keep = \"both\"") == "S1000 F200 job-keep");
    CHECK(with("keep = \"speed\"") == "S1000 F300 max-raise");
    CHECK(with("max_chip_load = 0.03").starts_with("S1500 F180 "));
    CHECK(with("max_surface_speed = \"25.14 m/min\"") == "S800 F240 job-surface-speed");
    CHECK(with("max_feed = 100") == "S500 F100 job-feed");
    CHECK(with("keep = \"speed\"\nmax_rpm = 500") == "S1000 F200 job-keep");
    CHECK_THROWS_WITH(with("max_feed = 0.1"), Contains("under 1 %"));
    CHECK_THAT(said_by(rewrite_of(milling("A"), setup_of("", "", "[[tool]]\nnumber = 11"))),
               Contains("never loads T11"));
    CHECK(with("keep = \"speed\"\nmax_feed = 120") == "S1000 F120 job-feed");
    CHECK(outcome_of(drilling(1000, 100),
                     job_tool("drill", 10, "max_force = 400\nkeep = \"speed\""),
                     "[drilling.hss]\nthrust = { C = 5000, f = 1 }\n") == "S1000 F80 job-force");
    CHECK_THROWS_WITH(outcome_of(milling("A"), "[[operation]]\nline = 99\nkeep = \"both\""),
                      Contains("no operation"));
    CHECK_THROWS_WITH(outcome_of(milling("A"), job_tool("end-mill", 10, "max_chip_load = 0.1")),
                      Contains("flutes"));
}

TEST_CASE("with no machine named, nothing passes the program's own highest") {
    const std::string program =
        "G21 G90\nT1 M6\nS1000 M3\nG0 X0. Y0. Z1.\nG1 Z-1. F200.\nX99.\nG0 Z5.\n"
        "T2 M6\nS31200 M3\nG0 X0. Y0. Z1.\nG1 Z-1. F260.\nX99.\nG0 Z5.\nM30\n";
    const Rewrite rewrite = rewrite_of(program, setup_of("", easy_laws, job_tool("end-mill", 10)));
    CHECK(rewrite.operations[0].feed.after.mm_per_min() == Approx(260));
    CHECK(rewrite.operations[0].limit->name == "program-highest");
    CHECK(rewrite.operations[1].is_kept);
}

TEST_CASE("a belt is never changed") {
    const std::string belts = "[[spindle.gear]]\nmin_rpm = 100\nmax_rpm = 1200\n"
                              "[[spindle.gear]]\nmin_rpm = 1300\nmax_rpm = 9000\n";
    CHECK(outcome_of(milling("CUT"), job_tool("end-mill", 10), easy_laws, belts) ==
          "S1200 F240 spindle-speed");
    CHECK(outcome_of(milling("CUT"), job_tool("end-mill", 10), easy_laws,
                     "[spindle]\nshifts_itself = true\n" + belts) == "S1500 F300 max-raise");
}

TEST_CASE("a feed that the axes never reach is not raised") {
    std::string program = "G21 G90 G61\nT1 M6\nS9000 M3\nG0 X0. Y0. Z-1.\n";
    for (int i = 0; i < 20; ++i) {
        program += "G1 X1. F3000.\nX0.\n";
    }
    // In 1 mm at 100 mm/s² the axis gets to 600 mm/min.
    CHECK(outcome_of(program + "M30\n", job_tool("end-mill", 10), easy_laws,
                     plain_machine(20000, "max_feed = 9000\nacceleration = 100\n")) ==
          "S9000 F3000 no-gain");
}
