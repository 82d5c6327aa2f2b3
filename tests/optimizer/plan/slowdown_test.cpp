// What may slow a program, and the last check that nothing else has.
#include "core/files.hpp"
#include "optimizer/plan/planner.hpp"
#include "reports/summary.hpp"
#include "tests/catch.hpp"
#include "tests/support/rewriting.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <numbers>

using namespace feedwright;
using namespace feedwright::test;
using Catch::Matchers::Contains;

namespace {

const std::string slowed_stock = "[stock]\nmin = [0, 0, -30]\nmax = [80, 80, 0]\n";

std::string slowed_mill(double diameter, double stickout) {
    return fmt::format("[[tool]]\nnumber = 1\nkind = \"end-mill\"\nmaterial = \"carbide\"\n"
                       "flutes = 2\ndiameter = {}\nstickout = {}\n",
                       diameter, stickout);
}

std::string slowed_slot(double depth, double feed) {
    return fmt::format("G21 G90\nT1 M6\nS6000 M3\nM8\nG0 X-20. Y20. Z9.\nZ{:.1f}\n"
                       "G1 X100. F{:.1f}\nG0 Z9.\nM30\n",
                       -depth, feed);
}

} // namespace

TEST_CASE("a feed that one operation lowers for all does not take their speed down with it") {
    // The same blocks cut the stock, and then a part in G55 that we know nothing of. The face mill
    // takes the slot's walls away, so that the slot is no finish.
    const std::string text = "G21 G90\nT1 M6\nS6000 M3\nG0 X0. Y0. Z9.\nM98 Q5\nG55\nM98 Q5\n"
                             "G54 T2 M6\nS900 M3\nG0 X-50. Y20. Z9.\nZ-3.\nG1 X130. F90.\nM30\n"
                             "N5 G0 X-20. Y20. Z9.\nZ-2.\nG1 X40. F1200.\nG0 Z9.\nM99\n";
    const Rewrite rewrite = rewrite_of(
        text,
        setup_of(plain_machine(6000),
                 "[milling.carbide]\nspeed = { C = 9000, T = -0.25 }\nmax_feed = { C = 0.06 }\n",
                 slowed_stock + slowed_mill(10, 30) +
                     "[[tool]]\nnumber = 2\nkind = \"face-mill\"\ndiameter = 50\n"));
    // Two teeth at 0.06 mm and 6000 rpm.
    for (const std::size_t part : {0, 1}) {
        CHECK(rewrite.operations.at(part).speed.after.rpm() == 6000);
        CHECK(rewrite.operations.at(part).feed.after.mm_per_min() == Approx(720).epsilon(0.003));
    }
}

TEST_CASE("an operation that is much slower with no limit to account for it is our own mistake") {
    const std::string text = slowed_slot(1, 300);
    const auto check_at = [&](int max_rpm, float factor) {
        const Setup setup = setup_of(plain_machine(max_rpm));
        Program program = open_program("part.nc", text, setup);
        const Runs runs = run_every_way(program, setup);
        ProgramPlan program_plan = plan_program(program, setup, runs);
        std::ranges::fill(program_plan.run_plans[0].feed, factor);
        check_slowdowns(program_plan);
    };
    CHECK_NOTHROW(check_at(6000, 0.6F));
    CHECK_THROWS_WITH(check_at(6000, 0.4F), Contains("2.5 times as long, and no limit"));
    CHECK_NOTHROW(check_at(600, 0.1F));
    CHECK_THROWS_WITH(check_at(600, 0.04F), Contains("no limit accounts"));
}

TEST_CASE("built-in advice only warns, and is refused where it asks for under half of a feed") {
    const std::string text = slowed_slot(4, 500);
    const auto setup = [](const char* slow_for) {
        return setup_of("generic-vmc", "aluminium-6061",
                        fmt::format("slow_for = \"{}\"\n", slow_for) + slowed_stock +
                            slowed_mill(1.5, 30));
    };
    for (const char* slow_for : {"machine", "loads"}) {
        const Rewrite rewrite = rewrite_of(text, setup(slow_for));
        CHECK(rewrite.bytes == text);
        CHECK_THAT(said_by(rewrite),
                   Contains("passes the greatest-feed limit") && Contains("not slowed"));
    }
    CHECK_THROWS_WITH(rewrite_of(text, setup("economy")),
                      Contains("contradict") && Contains("sticks out 30 mm") &&
                          Contains("4 mm deep") && Contains("aluminium-6061"));
}

TEST_CASE("a built-in law slows a cut only where its bare load is past the limit") {
    // Kienzle's law for a full slot: the mean chip is 2/π of the feed per tooth.
    const SpecificForce force = *load_material(disk_files(), "steel-1045")
                                     .laws(Process::milling, ToolMaterial::carbide)
                                     ->force;
    const double kilowatts = force.kc.newtons_per_mm2() *
                             std::pow(0.05 * 2 / std::numbers::pi, -force.mc) * 12 * 6 * 600 / 60e6;
    const auto rewrite_with = [&](double share, const char* slow_for) {
        const std::string machine = fmt::format(
            "[spindle]\nmax_rpm = 6000\npower = {}\nefficiency = 1\n[axes]\nrapid = 9000\n",
            kilowatts * share);
        return rewrite_of(slowed_slot(6, 600),
                          setup_of(machine, "steel-1045",
                                   fmt::format("slow_for = \"{}\"\n", slow_for) + slowed_stock +
                                       slowed_mill(12, 30) + "keep = \"speed\"\n"));
    };
    const auto feed_at = [&](double share) { return 600 * std::pow(share, 1 / (1 - force.mc)); };
    CHECK(rewrite_with(1.3, "loads").operations[0].is_kept);
    CHECK(rewrite_with(1.3, "economy").operations[0].feed.after.mm_per_min() ==
          Approx(feed_at(1.3 / 1.7)).epsilon(0.04));
    CHECK(rewrite_with(0.8, "loads").operations[0].feed.after.mm_per_min() ==
          Approx(feed_at(0.8)).epsilon(0.04));
    CHECK(rewrite_with(0.8, "machine").operations[0].is_kept);
    CHECK_THAT(said_by(rewrite_with(0.8, "machine")), Contains("--slow-for loads"));
}

TEST_CASE("the summary says what the rises rest on, and where the highest feed stands") {
    const std::string text =
        "(T3 D=.5 CR=0. FLAT END MILL)\nG20 G90\nT3 M6\nS3000 M3\n"
        "G0 X1. Y1. Z.1\nG1 Z-.2 F10.\nX3.\nY1.3\nX1.\nY1.15\nX1.2\nX2.8\nY2.\nM30\n";
    const Setup setup =
        setup_of(plain_machine(6000), "", "[stock]\nmin = [0, 0, -25.4]\nmax = [101.6, 63.5, 0]\n");
    const Rewrite rewrite = rewrite_of(text, setup);
    std::string summary = summary_text(rewrite, setup, "part.nc", "-", false);
    for (std::size_t at = 0; (at = summary.find("\n    ")) != std::string::npos;) {
        summary.replace(at, 5, " ");
    }
    CHECK_THAT(summary, Contains("Safe if: the stock is no larger than 4 × 2.5 × 1 in, with its "
                                 "top at Z0; T3 has a sharp corner; T3 is a 0.5 in end-mill"));
    CHECK_THAT(rewrite.bytes, Contains("\nX2.8 F40.\n"));
    CHECK_THAT(summary,
               Contains("Highest feed written: 40 in/min in place of 10 in/min, at line 12"));
    CHECK_THAT(summary_json(rewrite, setup, "part.nc", "-"),
               Contains(R"("highest_feed":1016)") && Contains(R"("highest_feed_line":12)"));
}
