#include "optimizer/solve/loads.hpp"
#include "postproc/proof/verify.hpp"
#include "tests/catch.hpp"
#include "tests/support/outside.hpp"
#include "tests/support/rewriting.hpp"

#include <fmt/core.h>

#include <numbers>

using namespace feedwright;
using namespace feedwright::test;
using Catch::Matchers::Contains;

namespace {

constexpr double half_turn = std::numbers::pi;
const std::string block_of_stock = "[stock]\nmin = [0, 0, -20]\nmax = [60, 40, 0]\n";
const std::string roomy_mill = plain_machine(9000, "max_feed = 5000\n");

std::string cutter(const std::string& kind = "end-mill", const std::string& more = "") {
    return fmt::format(
        "[[tool]]\nnumber = 1\nkind = \"{}\"\ndiameter = 10\nflutes = 2\nmaterial = \"carbide\"\n"
        "stickout = 30\nkeep = \"speed\"\n{}\n",
        kind, more);
}

/// At 0.05 mm a tooth. `moves` start on line 6.
std::string in_stock(const std::string& moves) {
    return "G21 G90\nT1 M6\nS3000 M3\nG0 X-20. Y0. Z9.\nF300.\n" + moves + "\nG0 Z9.\nM30\n";
}

/// Along X, from outside to outside.
std::string pass_at(double y, double z) {
    return fmt::format("G0 Z9.\nX-20. Y{:.3f}\nZ{:.3f}\nG1 X80.\n", y, z);
}

struct Simulated {
    Setup setup;
    Program program;
    Run run = run_program(program, setup.job);
    RunSolver solver{setup, program.sources, run};

    Simulated(const std::string& text, const std::string& job, const std::string& laws = "")
        : setup{setup_of(roomy_mill, laws, job)}, program{open_program("part.nc", text, setup)} {}

    /// Of the feed move with this number, counted from 0.
    MoveLoads::Cells loads(std::size_t number) const {
        MoveLoads all{solver, run};
        for (std::size_t i = 0;; ++i) {
            if (run.path.moves[i].is_feed() && number-- == 0) {
                return all.of(i).value();
            }
        }
    }

    std::string said() const {
        std::string text;
        for (const Diagnostic& one : solver.removal().diagnostics) {
            text += to_text(one);
        }
        return text;
    }
};

std::vector<double> feeds_after(const std::string& text, const std::string& job,
                                const std::string& laws = "") {
    return feeds_of_rewrite(text, setup_of(roomy_mill, laws, job));
}

/// A pocket 3 deep is cleared, and then crossed at its floor by the move with the number 6.
const std::string cleared_pocket = "G0 X15. Y15.\nG1 Z-3.\nX45.\nY21.\nX15.\nY27.\nX45.\n";
const std::string crossing = "G0 Z9.\nX20. Y21.\nZ-3.\nG1 X40.\nG1 X41. F200.\n";

} // namespace

TEST_CASE("straight cuts match their geometry") {
    const double ae = GENERATE(1.0, 2.5, 4.37, 7.5);
    const Simulated cut{in_stock(pass_at(10, -3.3) + pass_at(10 + ae, -3.3)),
                        block_of_stock + cutter()};
    CHECK(*cut.loads(0)[0] == Approx(10).margin(0.01));
    CHECK(*cut.loads(0)[2] == Approx(10 * 3.3 * 5).epsilon(0.02));
    CHECK(*cut.loads(0)[6] == Approx(180).margin(1));
    const MoveLoads::Cells side = cut.loads(1);
    CHECK(*side[0] == Approx(ae).margin(0.1));
    CHECK(*side[1] == Approx(3.3).margin(0.005));
    const double angle = std::acos(1 - ae / 5);
    CHECK(*side[3] == Approx(0.05 * std::sin(std::min(angle, half_turn / 2))).epsilon(0.06));
    CHECK(*side[3] >= 0.0499 * std::sin(std::min(angle, half_turn / 2)));
    CHECK(*side[6] == Approx(angle * 180 / half_turn).margin(4));
    CHECK(cut.solver.removal().volume_mm3 == Approx(60 * (10 + ae) * 3.3).epsilon(0.02));
}

TEST_CASE("a slanting cut, an inside corner, an arc and a ball match their closed forms") {
    const std::string job = block_of_stock + cutter();
    // 3-4-5: the second line lies 2.4 beside the first.
    const Simulated slant{
        in_stock("G0 X-20. Y-15.\nZ-2.\nG1 X80. Y60.\nG0 Z9.\nX-20. Y-12.\nZ-2.\nG1 X80. Y63."),
        job};
    CHECK(*slant.loads(1)[0] == Approx(2.4).margin(0.2));

    // In a square corner, a stepover of 2 meets acos(1 − 2/5) and then a quarter turn more, less
    // what lies behind the tool.
    const Simulated corner{
        in_stock("G0 Y15.\nZ-2.\nG1 X30.\nY60.\nG0 Z9.\nX-20. Y13.\nZ-2.\nG1 X10.\nX32.\nY60."),
        job};
    CHECK(*corner.loads(2)[6] == Approx(53.1).margin(4));
    CHECK(*corner.loads(3)[6] > 130);

    // A bore grows from radius 10 to 12. A turn takes π (144 − 100) · 2 mm³ in 2π · 7 mm.
    const Simulated bore{
        in_stock("G0 X35. Y20.\nG1 Z-2.\nG3 I-5.\nG1 X37.\nG3 X23. I-7.\nG3 X30. Y13. I7."), job};
    CHECK(*bore.loads(4)[2] == Approx(44.0 / 7 * 5).epsilon(0.08));
    CHECK(*bore.loads(4)[6] ==
          Approx(std::acos((100 - 25 - 49) / 70.0) * 180 / half_turn).margin(7));

    // A ball 2 deep cuts a segment 8 wide, and its edge leans at sin κ = 4/5.
    const Simulated ball{in_stock(pass_at(20, -2)), block_of_stock + cutter("ball-mill")};
    const double segment = 25 * std::acos(0.6) - 3 * 4;
    CHECK(*ball.loads(0)[0] == Approx(8).margin(0.2));
    CHECK(*ball.loads(0)[1] == Approx(2).margin(0.05));
    CHECK(*ball.loads(0)[2] == Approx(segment * 5).epsilon(0.03));
    CHECK(*ball.loads(0)[3] == Approx(0.04).epsilon(0.01));
    CHECK(ball.solver.removal().volume_mm3 == Approx(60 * segment).epsilon(0.02));
}

TEST_CASE("a drill knows its depth in material and a pilot hole") {
    const std::string tools = "[[tool]]\nnumber = 1\nkind = \"drill\"\ndiameter = "
                              "5\n[[tool]]\nnumber = 2\nkind = \"drill\"\ndiameter = 10\n";
    const Simulated drilled{in_stock("G81 X20. Y20. Z-25. R5.\nG80\nT2 M6\nG0 Z9.\nG81 Z-12. R5."),
                            block_of_stock + tools};
    CHECK(drilled.solver.removal().operations[0].hole_depth == Approx(20));
    CHECK(drilled.solver.removal().operations[1].hole_depth == Approx(12));
    CHECK(drilled.solver.removal().operations[1].pilot == Approx(4.8).margin(0.2));
    CHECK(*drilled.loads(1)[2] == Approx(half_turn / 4 * 75 * 5).epsilon(0.03));
}

TEST_CASE("cylinders, meshes, comments and earlier programs give the stock") {
    const std::string slot = in_stock(pass_at(20, -2));
    const auto volume = [&](const std::string& text, const std::string& stock) {
        return Simulated{text, stock + cutter()}.solver.removal().volume_mm3;
    };
    CHECK(volume(slot, "[stock]\ndiameter = 20\ncentre = [30, 20]\ntop = 0\nbottom = -9\n") ==
          Approx(2 * 2 * (5 * std::sqrt(75.0) + 100 * std::asin(0.5))).epsilon(0.02));
    CHECK(volume("(stockMin:0.00mm, 0.00mm, -9.00mm)\n(stockMax:30.00mm, 40.00mm, 0.00mm)\n" + slot,
                 "") == Approx(600).epsilon(0.02));
    CHECK(volume("(STOCK/BLOCK,40, 40, 9, 10, 0, 9)\n" + slot, "") == Approx(800).epsilon(0.02));
    CHECK(volume("(STOCK/BLOCK,40, 40, 9)\n(STOCK = 60. X 40. X 9.)\n" + slot, "") == 0);

    const TemporaryFolder folder;
    CHECK(volume(in_stock(pass_at(24, -2)),
                 fmt::format("earlier = ['{}']\n", folder.write("first.nc", slot)) +
                     block_of_stock) == Approx(60 * 4 * 2).epsilon(0.02));

    // A pyramid with a square corner.
    const std::array<Vec3, 4> corners{{{0, 0, -9}, {60, 0, -9}, {0, 40, -9}, {0, 0, 9}}};
    std::string stl = "solid peak\n";
    for (const auto& face : {std::array{0, 2, 1}, {0, 1, 3}, {0, 3, 2}, {1, 2, 3}}) {
        stl += "facet normal 0 0 0\nouter loop\n";
        for (const int corner : face) {
            stl += fmt::format("vertex {} {} {}\n", corners.at(corner).x, corners.at(corner).y,
                               corners.at(corner).z);
        }
        stl += "endloop\nendfacet\n";
    }
    const std::string mesh =
        fmt::format("[stock]\nstl = '{}'\n", folder.write("peak.stl", stl + "endsolid\n"));
    // Above Z0 it is a pyramid of 30 by 20 by 9, all of which the passes take.
    CHECK(volume(in_stock(pass_at(3, 0) + pass_at(11, 0) + pass_at(19, 0)), mesh) ==
          Approx(900).epsilon(0.03));
    CHECK_THROWS_WITH(read_stl(stl, "a.stl"), Contains("cut short"));
    CHECK_THROWS_WITH(read_stl(stl.substr(0, stl.rfind("facet normal")) + "endsolid", "a.stl"),
                      Contains("hole"));
    CHECK_THROWS_WITH(
        read_stl(std::string(80, '\0') + std::string{"\x09\0\0\0", 4} + std::string(99, '\0'),
                 "a.stl"),
        Contains("promises 9"));
}

TEST_CASE("stock that cannot be meant is refused with both extents") {
    const std::string program = in_stock(pass_at(10, -3) + pass_at(30, -3));
    for (const char* corners :
         {"[0, 0, -20]\nmax = [60, 40, -9]", "[200, 0, -20]\nmax = [260, 40, 0]",
          "[60, 0, -20]\nmax = [0, 40, 0]", "[0, 0, -0.8]\nmax = [2.4, 1.6, 0]",
          "[0, 0, -508]\nmax = [1524, 1016, 0]"}) {
        CAPTURE(corners);
        CHECK_THROWS_WITH(
            feeds_after(program, fmt::format("[stock]\nmin = {}\n", corners) + cutter()),
            Contains("the stock") && Contains("the feed moves span X-20 to 80"));
    }
}

TEST_CASE("stock in the wrong place does not turn most of a part into air") {
    std::string raster = "G0 X5. Y5.\nG1 Z-2.\n";
    for (int y = -5; y > -90; y -= 10) {
        raster += fmt::format("Y{}.\nX-90.\nY{}.\nX5.\n", y, y - 5);
    }
    CHECK_THROWS_WITH(feeds_after(in_stock(raster), block_of_stock + cutter()),
                      Contains("lies away from most"));
}

TEST_CASE("air runs at four times its feed, and only where it is proved") {
    const std::string job = block_of_stock + cutter();
    const auto crossing_feed = [&](const std::string& between, const std::string& in_job) {
        return feeds_after(in_stock(cleared_pocket + between + crossing + pass_at(36, -1)), in_job)
            .at(6);
    };
    CHECK(crossing_feed("", job) == 1200);
    CHECK(crossing_feed("", cutter()) == 1200);
    CHECK(crossing_feed("M1\n", job) == 1200);
    CHECK(crossing_feed("M0\n", "part_stays = true\n" + job) == 1200);
    for (const char* forgets :
         {"M0\n", "G10 L2 P3 X1.\n", "G55\n", "G65 P9810\nG0 X0. Y0. Z9. S3000 F300.\n"}) {
        CAPTURE(forgets);
        CHECK(crossing_feed(forgets, job) <= 450);
    }
    // The stop is on line 13.
    CHECK(crossing_feed("M1\n", "reclamp = [13]\n" + job) <= 450);
    CHECK(crossing_feed("M0\n", "reclamp = \"all\"\npart_stays = true\n" + job) <= 450);
    CHECK(crossing_feed("G91 G10 L2 P1 Z-3.\nG90 G0 X0. Y0. Z9.\n", "part_stays = true\n" + job) ==
          300);
    CHECK(crossing_feed("G0 Y60.\n", job) == 300); // a rapid through the wall
    CHECK(crossing_feed("(FINISH)\n", cutter()) == 300);
    CHECK(crossing_feed("", block_of_stock) == 300);

    // A spring pass, a pass inside the clearance, and the last move before a stop.
    CHECK(feeds_after(in_stock(pass_at(10, -3) + pass_at(10, -3)), job).at(1) == 300);
    const std::vector<double> beside = feeds_after(
        in_stock(pass_at(-7, -3) + pass_at(-9, -3) + pass_at(10, -3) + pass_at(-9, -3)), job);
    CHECK(beside == std::vector<double>{300, 1200, 300, 300});
}

TEST_CASE("stock does not move along with an offset that is written") {
    const std::string beside = pass_at(-12, -3) + pass_at(-12, -4);
    const std::string job = block_of_stock + cutter();
    CHECK(feeds_after(in_stock(pass_at(10, -3) + beside), job).at(1) == 1200);
    CHECK(feeds_after(in_stock("G10 L2 P1 Y50.\n" + pass_at(10, -3) + beside), job).at(1) == 1200);
    CHECK(
        feeds_after(in_stock(pass_at(10, -3) + "G91 G10 L2 P1 Y50.\nG90\n" + beside), job).at(1) ==
        300);
}

TEST_CASE("a blank given in inches is refused in a metric program, around the origin too") {
    const std::string spiral =
        in_stock("G0 X0. Y0.\nG1 Z-.5\nX4.\nY4.\nX-4.\nY-4.\nX8.\nY8.\nX-8.\nY-8.\n"
                 "X12.\nY12.\nX-12.\nY-12.\nX12.");
    CHECK_THROWS_WITH(
        feeds_after(spiral, "[stock]\nmin = [-6, -4, -1]\nmax = [6, 4, 0]\n" + cutter()),
        Contains("far smaller"));
    CHECK_THROWS_WITH(feeds_after(spiral, block_of_stock + "offset = \"G56\"\n" + cutter()),
                      Contains("is in G56, but the program cuts in G54"));
}

TEST_CASE("a face mill keeps its feed until its heel is off the face") {
    const std::string job = "split = true\n" + block_of_stock +
                            "[[tool]]\nnumber = 1\nkind = \"face-mill\"\ndiameter = 50\n";
    const std::string text = in_stock("(FACE)\nG0 X-40. Y20.\nZ-1.\nG1 X200.\nY90.");
    Setup setup = setup_of(roomy_mill, "", job);
    Program program = open_program("part.nc", rewrite_of(text, setup).bytes, setup);
    const Toolpath path = run_program(program, setup.job).path;
    std::size_t fast = 0;
    while (fast < path.moves.size() &&
           (path.moves[fast].feed.mm_per_min() <= 300 || path.moves[fast].end.x < 0)) {
        ++fast;
    }
    REQUIRE(fast < path.moves.size());
    CHECK(path.start_of(fast).x >= 60 + 25);
}

TEST_CASE("a bull mill with no corner radius has no known loads") {
    const std::string text = in_stock(pass_at(10, -1));
    CHECK_FALSE(Simulated{text, block_of_stock + cutter("bull-mill")}
                    .solver.removal()
                    .operations[0]
                    .typical);
    const Simulated known{text, block_of_stock + cutter("bull-mill", "corner_radius = 1")};
    CHECK(*known.loads(0)[2] == Approx((8 + half_turn / 2) * 5).epsilon(0.03));
}

TEST_CASE("a tool that seems to cut nothing is kept") {
    // A port cutter that its comment calls a small drill.
    const std::string tools = "[[tool]]\nnumber = 1\nkind = \"drill\"\ndiameter = "
                              "10\n[[tool]]\nnumber = 2\nkind = \"drill\"\ndiameter = 6\n";
    const Rewrite rewrite = rewrite_of(
        in_stock("G81 X20. Y20. Z-15. R2.\nG80\nT2 M6\nS1000 M3\nG0 Z9.\nG81 Z-5. R2. F50."),
        setup_of(roomy_mill, "aluminium-6061", block_of_stock + tools));
    CHECK(rewrite.operations[1].is_kept);
    CHECK(rewrite.operations[1].limit->name == "cuts-nothing");
    CHECK_THAT(said_by(rewrite), Contains("T2 seems to cut nothing"));
}

TEST_CASE("the feed follows the load, and a finish keeps its chip") {
    const std::string laws =
        "[milling.carbide]\nspeed = { C = 9000, T = -0.25 }\nmax_feed = { C = 0.04 }\n";
    const std::string job = "max_raise = 9\n" + block_of_stock + cutter();
    // The slot's chip is too thick. A stepover of 2 thins it by 0.8. The last pass leaves the wall.
    const std::string passes = pass_at(5, -3) + pass_at(7, -3) + pass_at(9, -3);
    const std::vector<double> feeds = feeds_after(in_stock(passes), job, laws);
    CHECK(feeds[0] == Approx(240).epsilon(0.002));
    CHECK(feeds[2] == 300);
    const std::string thin =
        "[milling.carbide]\nspeed = { C = 9000, T = -0.25 }\nmax_feed = { C = 0.1 }\n";
    const std::vector<double> faster = feeds_after(in_stock(passes), job, thin);
    CHECK(faster[1] == Approx(600 / 0.8).epsilon(0.04));
    CHECK(faster[1] <= 600 / 0.8);
    CHECK(faster[2] == 300);
    CHECK(feeds_after(in_stock("(FINISH)\n" + passes), job, thin)[1] == 300);
    CHECK(feeds_after(in_stock(pass_at(5, -20) + pass_at(7, -20) + pass_at(9, -20)), job,
                      thin)[1] == 300);
    // Ra 0.0001 mm with a radius of 5 allows √0.016 mm/rev.
    CHECK(feeds_after(in_stock(passes), job + "roughness = \"0.1 um\"", thin)[2] ==
          Approx(3000 * std::sqrt(0.016)).epsilon(0.002));
}

TEST_CASE("with no material, light cuts rise to what the tool sustains") {
    const std::string job = "max_raise = 9\n" + block_of_stock + cutter();
    const std::string light = pass_at(7, -3) + pass_at(9, -3);
    CHECK(feeds_after(in_stock(pass_at(5, -3) + light), job)[1] == Approx(300 / 0.8).epsilon(0.04));
    // What an unknown tool may have cleared is no evidence.
    const std::string unknown = "T2 M6\n" + pass_at(5, -3) + "T1 M6\nG0 Z9.\n";
    CHECK(feeds_after(in_stock(unknown + pass_at(5, -3) + light), job)[2] == 300);
}

TEST_CASE("a tiny ramp after a plunge has loads of its own") {
    const Simulated cut{in_stock("G0 X20. Y20.\nG1 Z-2.\nX20.02 Z-2.05\nX40."),
                        block_of_stock + cutter(), "aluminium-6061"};
    CHECK(*cut.loads(1)[0] > 9);
    CHECK(std::isfinite(*cut.loads(1)[5]));
}

TEST_CASE("a ramp that is nearly a plunge removes what a plunge does") {
    const double aside = GENERATE(0.003, 0.05);
    const Simulated cut{in_stock(fmt::format("G0 X20. Y20.\nZ1.\nG1 X{} Z-1.", 20 + aside)),
                        block_of_stock + cutter()};
    CHECK(*cut.loads(0)[2] == Approx(half_turn * 25 * 5).epsilon(0.05));
}

TEST_CASE("stock that only an unknown tool cuts is not refused") {
    const std::string text = in_stock(pass_at(10, 1) + "T2 M6\n" + pass_at(10, -2));
    CHECK(feeds_after(text, block_of_stock + cutter()) == std::vector<double>{300, 300});
}

TEST_CASE("a split divides lines and arcs on the same path") {
    const std::string text =
        in_stock("G0 X-60. Y20.\nZ-2.\nN7 G1 X120. (LONG)\nG0 Z9.\nX30. Y-50.\nZ-4.\nG2 I0. J35.");
    const Setup setup = setup_of(roomy_mill, "", "split = true\n" + block_of_stock + cutter());
    const Rewrite rewrite = rewrite_of(text, setup);
    CHECK(rewrite.blocks_added >= 4);
    // Segments are 2.5 long. The tool would reach the clearance at X-8, and has left its walls by
    // X66.
    CHECK_THAT(rewrite.bytes, Contains("N7 G1 X-10. (LONG)\nG1 X67.5 F300.\nG1 X120. F1200.\n"));
    CHECK(rewrite.operations[0].where.line == 8);
    const auto verdict_on = [&](const std::string& bytes) {
        Program before = open_program("a.nc", text, setup);
        Program after = open_program("b.nc", bytes, setup);
        return verify(before, after, setup).difference.has_value();
    };
    CHECK_FALSE(verdict_on(rewrite.bytes));
    for (const char* other :
         {"G1 X67.5 Y20.01\nY20. X80.", "G1 X67.5 M8", "G1 X-30.", "G0 X70.\nG1"}) {
        CAPTURE(other);
        std::string bent = rewrite.bytes;
        CHECK(verdict_on(bent.replace(bent.find("G1 X67.5"), 8, other)));
    }
}

TEST_CASE("a rapid through stock, a stopped spindle and short flutes are warned of") {
    const std::string job = block_of_stock + cutter("end-mill", "flute_length = 4");
    CHECK(Simulated{in_stock(pass_at(10, -3) + "G0 X-20."), job}.said().empty());
    CHECK_THAT((Simulated{in_stock(pass_at(10, -3) + "G0 X30. Y30."), job}.said()),
               Contains("part.nc:10:1: warning: T1 rapids through"));
    CHECK_THAT((Simulated{in_stock("M5\n" + pass_at(10, -3)), job}.said()),
               Contains("spindle stopped"));
    CHECK_THAT((Simulated{in_stock(pass_at(10, -5)), job}.said()),
               Contains("deeper than its flutes"));
}
