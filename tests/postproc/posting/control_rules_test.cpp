// Where the same words mean something else on the new control, or where it would stop on them.
#include "tests/catch.hpp"
#include "tests/support/grbl_rules.hpp"
#include "tests/support/posting.hpp"
#include "tests/support/random_program.hpp"
#include "tests/support/reading.hpp"
#include "tests/support/rewriting.hpp"

#include <fmt/core.h>

#include <random>

namespace feedwright::test {
namespace {

const std::string ten_mm_mill = "(T1 D=10. CR=0. - FLAT END MILL)\n";

std::string tnc_around(const std::string& blocks, const char* units = "MM") {
    return fmt::format("0 BEGIN PGM A {0}\n1 TOOL CALL 1 Z S2000\n{1}\n99 END PGM A {0}\n", units,
                       blocks);
}

std::vector<double> feeds_in(const Toolpath& path) {
    std::vector<double> feeds;
    for (const Move& move : path.moves) {
        feeds.insert(feeds.end(), move.is_feed() ? 1 : 0, std::round(move.feed.mm_per_min()));
    }
    return feeds;
}

/// Lines and quarter circles at right angles and at 45°, some too small for a 10 mm tool.
std::string random_contour(std::mt19937& random) {
    std::string text = "G1 Z-1. F200.\n";
    Vec3 at{1, 2, 0};
    Vec3 heading{1, 0, 0};
    const Vec3 up{0, 0, 1};
    for (int i = 0; i < 5; ++i) {
        const double size = 3.3 + static_cast<double>(random() % 28);
        const double sense = random() % 2 == 0 ? 1 : -1;
        heading = rotated(heading, up, sense * static_cast<double>(random() % 3) * std::atan(1.0));
        text += i == 0 ? fmt::format("G{} D1 ", 41 + random() % 2) : "";
        if (i > 0 && random() % 3 == 0) {
            const Vec3 to_centre = cross(up, heading) * (sense * size);
            at = at + to_centre + heading * size;
            heading = cross(up, heading) * sense;
            text += fmt::format("G{} X{:.4f} Y{:.4f} I{:.4f} J{:.4f}\n", sense > 0 ? 3 : 2, at.x,
                                at.y, to_centre.x, to_centre.y);
        } else {
            at = at + heading * size;
            text += fmt::format("G1 X{:.4f} Y{:.4f}\n", at.x, at.y);
        }
    }
    return text + "G40 G1 X200. Y200.";
}

} // namespace

using Catch::Matchers::Contains;

TEST_CASE("a straight rapid near the work stays straight on a machine with dog-legs") {
    const std::string slot = "G0 Z3\nG1 Z-2 F90\nX60 Y20\nG0 X1 Y2\nG1 Z-4\nG0 Z10\nX70 Y9";
    const CommandResult haas = post_text(
        job_around(slot), "linuxcnc",
        replaced(roomy_machine("haas"), "rapid = 60000", "rapid = 60000, max_feed = 9000"));
    CHECK_THAT(haas.out, Contains("X60. Y20.\nX1. Y2. F9000.\nZ-4. F90.\nG0 Z10.\nX70. Y9.\n"));
    CHECK_THAT(posting_of("T2 M6\nG0 X7 Y8 Z2", "linuxcnc", "haas").out,
               Contains("G0 X7. Y8.\nG43 H2 Z2.\n"));
    CHECK_THAT(haas.err, Contains("part.nc:9:1: note") && Contains("3 cuts"));
    CHECK_THAT(posting_of(slot, "linuxcnc", "haas", "[planner]\nrapids = \"straight\"\n").out,
               Contains("G0 X1. Y2.\nG1 Z-4."));
    CHECK_THAT(
        posting_of("G0 Z3\nG1 Z-6 F90\nG99 G81 X9 Y6 Z-9 R-5\nX30 Y20\nG80", "linuxcnc", "fanuc")
            .out,
        Contains("G1 X30. Y20. F"));
}

TEST_CASE("G13 stays G13 on a Haas, and is refused where its lead-in would stop the control") {
    const auto pocket = [](const char* words, const char* to) {
        return post_text(ten_mm_mill + job_around(std::string{"G13 Z-3. F90. "} + words), "haas",
                         roomy_machine(to));
    };
    CHECK_THAT(pocket("I8. D1", "haas").out, Contains("\nG13 Z-3. I8. D1 F90.\n"));
    CHECK_THAT(pocket("I8. D1", "fanuc").err, Contains("part.nc:7:1: error") && Contains("D0"));
    CHECK(pocket("I8. D0", "fanuc").status == 0);
    CHECK_THAT(pocket("I8. D1", "linuxcnc").err, Contains("part.nc:7:1: error"));
    const CommandResult roomy = pocket("I20. D1", "linuxcnc");
    REQUIRE(roomy.status == 0);
    if (has_peer("rs274")) {
        CHECK(run_rs274(roomy.out, false, {{1, 10}}).accepted);
    }
}

TEST_CASE("a contour is posted for LinuxCNC just where rs274 can offset it by the real tool") {
    if (!has_peer("rs274")) {
        return;
    }
    int refused = 0;
    for (unsigned seed = 0; seed < 60; ++seed) {
        std::mt19937 random{seed};
        const std::string program = job_around(random_contour(random));
        const CommandResult result =
            post_text(ten_mm_mill + program, "fanuc", roomy_machine("linuxcnc"));
        const PeerRun run = run_rs274(result.status == 0 ? result.out : program, false, {{1, 10}});
        CAPTURE(seed, program, result.err, run.complaint);
        CHECK(run.accepted == (result.status == 0));
        refused += result.status;
    }
    CHECK(refused > 5);
    CHECK(refused < 55);
}

TEST_CASE("LinuxCNC gets a tool's length before its compensation, and none that is only for wear") {
    const TemporaryFolder folder;
    folder.write("part.nc", ten_mm_mill + "G21 G90\nT1 M6\nS900 M3\nG0 X0. Y0.\nG41 D1 X2.\nG43 H1 "
                                          "Z2.\nG1 X30. F90.\nG40 Y20.\nM30\n");
    folder.write("wear.toml", "format = 1\ncompensation = \"wear\"\n");
    const std::string post = "post @part.nc --dialect fanuc --machine tormach-1100mx -o -";
    CHECK_THAT(command_in(folder, post).err, Contains("part.nc:6:1: error") && Contains("lead-in"));
    const CommandResult wear = command_in(folder, post + " --job @wear.toml");
    CHECK_THAT(wear.out, Contains("G1 X30") && !Contains("G41"));
    CHECK_THAT(wear.err, Contains("part.nc:6:1: warning") && Contains("only wear"));
    const std::string late_length =
        replaced(job_around("G1 X50. F90.\nG40 Y20."), "G43", "G41 D1 X9.\nG43");
    CHECK_THAT(post_text(late_length, "fanuc", roomy_machine("linuxcnc")).out,
               Contains("G43 H1\nG41 D1 X9\n"));
}

TEST_CASE("the tests' GRBL gives the errors that its source does") {
    CHECK(grbl_error_in("G21 G90\nG1 X1 F9 (a comment)\nG2 X4.004 I1.5\nG91 G28 Z0\nM2\n").empty());
    CHECK(grbl_error_in("G80\nG91 G28 Z0\n") == "line 2: error 31");
    CHECK(grbl_error_in("G2 X3.02 I1.5 F9\n") == "line 1: error 33");
    CHECK(grbl_error_in("G93 G1 X1 F9\nX2\n") == "line 2: error 22");
    CHECK(grbl_error_in("T1 M6\n") == "line 1: error 20");
    CHECK(grbl_error_in("G0 X1 P2\n") == "line 1: error 36");
    CHECK(grbl_error_in("G0 X1." + std::string(75, '0')) == "line 1: error 11");
}

TEST_CASE("GRBL takes every line of a program that is posted or merged for it") {
    const std::string three_axes =
        replaced(roomy_machine("grbl"), ", a.rapid = 9000, b.rapid = 9000, c.rapid = 9000", "");
    int posted = 0;
    for (unsigned seed = 0; seed < 60; ++seed) {
        const Dialect dialect = seed % 2 == 0 ? Dialect::linuxcnc : Dialect::fanuc;
        const CommandResult result =
            post_text(random_program(seed, dialect), std::string{name_of(dialect)}, three_axes,
                      seed % 3 == 0 ? "--units inch" : "");
        CAPTURE(seed, result.out);
        CHECK(grbl_error_in(result.out) == no_difference);
        posted += result.status == 0 ? 1 : 0;
    }
    CHECK(posted > 5);
    const std::string part = job_around("G1 Z-1. F90.\nG91 G28 Z0.\nG90");
    const CommandResult pallet = merge_texts({{part, ""}, {part, ""}}, roomy_machine("grbl"));
    CHECK(pallet.status == 0);
    CHECK(grbl_error_in(pallet.out).empty());
    CHECK_THAT(refusal_to_post("M62 P0", "grbl", "grbl"), Contains("part.nc:6:"));
}

TEST_CASE("GRBL dwells until its spindle is up to speed") {
    // 20 s to 100,000 rpm are 0.2 s to S1000, 2 s more to S11000, and 4.4 s to turn that round.
    const std::string times = "tool_change = 5, spindle_run_up = 20";
    const auto dwells_for = [&](const std::string& work) {
        const std::string machine = replaced(roomy_machine("grbl"), "tool_change = 5", times);
        return event_values(
            follow(post_text(job_around(work), "fanuc", machine).out, Dialect::grbl),
            EventKind::dwell);
    };
    CHECK(dwells_for("S11000\nG1 X9. F90.\nM4\nX20.") == std::vector{0.2, 2.0, 4.4});
    CHECK(dwells_for("S11000\nG4 P1500\nG1 X9. F90.") == std::vector{0.2, 1.5, 0.5});
    CHECK_THAT(posting_of("G1 X9. F90.", "fanuc", "grbl").err, Contains("spindle_run_up"));
}

TEST_CASE("inverse time is written only where the new control times the move alike") {
    // A half circle of R20 in 30 s is 125.66 mm/min, and 0.01 mm in 1/20000 min is 200 mm/min.
    const std::string work = "G93 G2 X41 I20 F2\nG1 X41.01 F20000\nX51.01 F3\nG94";
    CHECK_THAT(posting_of(work, "linuxcnc", "fanuc").out,
               Contains("J0. F125.663\nG1 X41.01 F") && Contains("G93\nX51.01 F3.\n"));
    CHECK(feeds_in(follow(posting_of(work, "linuxcnc", "fanuc").out, Dialect::fanuc)) ==
          std::vector<double>{126, 200, 30});
    CHECK_THAT(posting_of(work, "linuxcnc", "grbl").out, Contains("J0 F125.663\nG93\n"));
    CHECK_THAT(posting_of(work, "linuxcnc", "linuxcnc").out, Contains("J0 F2\n"));
    // On a Fanuc, F2 on R20 is 40 mm/min.
    CHECK_THAT(posting_of("G93 G2 X41. I20. F2.\nG94", "fanuc", "fanuc").out, Contains(" F40.\n"));
    CHECK_THAT(refusal_to_post("G93 G2 X41 I20 A9 F2\nG94", "linuxcnc", "fanuc"),
               Contains("part.nc:6:"));
}

TEST_CASE("a rotary feed keeps its time on a control that measures it otherwise") {
    // 90° at 45°/min take 2 min, and 30 mm at 120 mm/min a quarter of one.
    CHECK_THAT(posting_of("G1 A90 F45\nX31 A100 F120", "linuxcnc", "haas").out,
               Contains("G93\nG1 A90. F0.5\nX31. A100. F4.\n"));
    CHECK_THAT(posting_of("G1 A90 F45", "linuxcnc", "fanuc").out, Contains("G1 A90. F45.\n"));
    CHECK_THAT(posting_of("G1 A90. F45.", "haas", "linuxcnc").err, Contains("settings 34"));
}

TEST_CASE("an inch feed with no point earns a warning, and is refused above the top feed") {
    const auto with_feed = [](const char* feed, const char* from = "fanuc") {
        return post_text(job_around(std::string{"G1 X2. "} + feed, "G20"), from,
                         replaced(roomy_machine("linuxcnc"), "60000", "60000, max_feed = 5080"));
    };
    CHECK_THAT(with_feed("F150").err, Contains("part.nc:6:8: warning") && Contains("1.5 in/min"));
    CHECK_THAT(with_feed("F250").err, Contains("part.nc:6:8: error") && Contains("200 in/min"));
    CHECK_THAT(with_feed("F250.").err, !Contains("decimal point"));
    CHECK_THAT(with_feed("F250", "grbl").err, !Contains("decimal point"));
}

TEST_CASE("post says when it lowers an S at which nothing is cut") {
    const CommandResult result =
        post_text("G21\nS500 M3\nG4 P9000\nS9000\nG4 P9000\nM30\n", "fanuc",
                  replaced(roomy_machine("haas"), "100000", "7000"));
    CHECK_THAT(result.out, Contains("S7000"));
    CHECK_THAT(result.err, Contains("part.nc:4:1: warning: S9000 is lowered to 7000 rpm"));
}

TEST_CASE("M103 slows the way down, as in the example of the TNC's manual") {
    const std::string program =
        tnc_around("2 L X+0 Y+0 Z+0 R0 FMAX M3\n3 L Y+30 F500 M103 F20\n4 L "
                   "IZ-2.5\n5 L IY+5 IZ-5\n6 L Z+5\n7 L Z+0 M103");
    const std::vector<double> feeds{500, 100, 141, 500, 500};
    CHECK(feeds_in(follow(program, Dialect::heidenhain)) == feeds);
    CHECK(feeds_in(follow(post_text(program, "", roomy_machine("haas")).out, Dialect::haas)) ==
          feeds);
    CHECK_THAT(rewrite_of(program, setup_of(plain_machine(1000))).bytes, Contains("F250 M103 F20"));
}

TEST_CASE("a TNC's helix of any angle is posted for a TNC, in inches too") {
    for (int i = 0; i < 60; ++i) {
        const std::string program = tnc_around(
            fmt::format(
                "2 L X+{:.4f} Y+0.0311 Z+0.1 R0 FMAX M3\n3 CC X+0 Y+0\n4 CP IPA+{:.3f} Z-0.4 "
                "DR+ F150\n5 L X+0 Y+0",
                0.05 + 0.0173 * i, 300 + 47.711 * i),
            i % 3 == 0 ? "MM" : "INCH");
        const CommandResult result = post_text(program, "", roomy_machine("heidenhain"));
        CAPTURE(program, result.err);
        CHECK(result.status == 0);
    }
}

TEST_CASE("a Haas tap keeps its Q and J on a Haas, and pecks elsewhere") {
    const std::string taps = "G84 Z-9. R3. Q5. J4 F800.\nG80\nG84 X9. Z-9. R3. F800.\nG80";
    const std::string haas = posting_of(taps, "haas", "haas").out;
    CHECK_THAT(haas, Contains("R3. Q5. J4 F800.") && Contains("X9. Z-9. R3. F800."));
    CHECK_THAT(posting_of(taps, "haas", "linuxcnc").out,
               Contains("G33.1 Z-2 K0.8 I4\nG33.1 Z-7 K0.8 I4\nG33.1 Z-9 K0.8 I4\n"));
    const CommandResult fanuc = posting_of(taps, "haas", "fanuc");
    CHECK_THAT(fanuc.out, Contains("Q5."));
    CHECK_THAT(fanuc.err, Contains("part.nc:6:1: warning") && Contains("way out"));

    const Rewrite rewrite = rewrite_of(job_around(taps), setup_of("haas-vf2"));
    CHECK(rewrite.operations.front().speed.after.rpm() == 1000);
    CHECK(rewrite.operations.front().is_kept);
}

TEST_CASE("G33.1 leaves as much faster as its I says") {
    // 12 mm at 800 mm/min take 0.9 s, and the way out a quarter of that.
    const std::string program = job_around("G33.1 Z-2 K0.8 I4");
    CHECK(nominal_total(follow(program, Dialect::linuxcnc)) == Approx(1.125));
    CHECK_THAT(posting_of("G33.1 Z-2 K0.8 I4", "linuxcnc", "haas").out, Contains(" J4 "));

    const TemporaryFolder folder;
    folder.write("tap.ngc", program);
    folder.write("slow.toml", replaced(roomy_machine("linuxcnc"), "100000", "2500"));
    for (const char* command :
         {"time @tap.ngc", "optimize @tap.ngc", "post @tap.ngc -o @new.ngc"}) {
        CHECK_THAT(command_in(folder, command + std::string{" --machine @slow.toml"}).err,
                   Contains("tap.ngc:6:1: warning") && Contains("4000 rpm"));
    }
    CHECK_THAT(command_in(folder, "post @tap.ngc -o - --machine @slow.toml").out,
               Contains("I2.5\n"));
}

TEST_CASE("G33.1 to another X taps on a slant and comes back, with a warning") {
    const std::string program = job_around("G33.1 X6 Z-2 K1");
    const Toolpath path = follow(program, Dialect::linuxcnc);
    CHECK_THAT(listing(path), Contains("G1 X6 Z-2; G1 X1 Z10"));
    CHECK_THAT(all_said(path.diagnostics), Contains("slant"));
    CHECK(
        all_said(follow(job_around("G33.1 X1 Y2 Z-2 K1"), Dialect::linuxcnc).diagnostics).empty());
    CHECK_THAT(refusal_to_post("G33.1 X6 Z-2 K1", "linuxcnc", "haas"), Contains("part.nc:6:"));
}

TEST_CASE("a tap whose F and S give no pitch earns a warning") {
    const auto said_of = [](const std::string& tap) {
        return all_said(follow(job_around(tap + "\nG80"), Dialect::fanuc).diagnostics);
    };
    CHECK_THAT(said_of("G84 Z-9. R3. F1.5"), Contains("0.0015 mm a turn"));
    CHECK_THAT(said_of("G95 G84 Z-9. R3. F800."), Contains("800 mm a turn"));
    CHECK(said_of("G95 G84 Z-9. R3. F1.5").empty());
    CHECK(said_of("G84 Z-9. R3. F250.").empty());
    CHECK_THAT(refusal_to_post("G84 Z-9. R3. F1.5", "fanuc", "haas"), Contains("pitch"));
}

} // namespace feedwright::test
