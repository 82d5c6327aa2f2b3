#include "postproc/posting/cut_proof.hpp"
#include "postproc/posting/writer.hpp"
#include "tests/catch.hpp"
#include "tests/support/posting.hpp"
#include "tests/support/reading.hpp"
#include "tests/support/rewriting.hpp"

namespace feedwright::test {
namespace {

std::string posted(const std::string& work, const std::string& from, const std::string& to,
                   const std::string& more = "") {
    return posting_of(work, from, to, more).out;
}

} // namespace

using Catch::Matchers::Contains;

TEST_CASE("a dwell keeps its length in each control's unit") {
    CHECK_THAT(posted("G1 Z0. F100.\nG4 P1500", "fanuc", "linuxcnc"), Contains("\nG4 P1.5\n"));
    CHECK_THAT(posted("G1 Z0. F100.\nG4 P2", "linuxcnc", "fanuc"), Contains("\nG4 P2000\n"));
    CHECK_THAT(posted("G1 Z0. F100.\nG4 P2", "grbl", "haas"), Contains("\nG4 P2.\n"));
    CHECK_THAT(posted("G98 G82 Z-2. R1. P250 F90.\nG80", "fanuc", "linuxcnc"),
               Contains("G82 X1 Y2 Z-2 R1 P0.25 F90") || Contains("G82 Z-2 R1 P0.25 F90"));
}

TEST_CASE("each control gets its own frame, and Fanuc's lengths have a point") {
    const std::string fanuc = posted("G1 X20 F100", "linuxcnc", "fanuc");
    CHECK_THAT(fanuc, Catch::Matchers::StartsWith("%\nO1000") && Contains("G1 X20. F100.\n") &&
                          Catch::Matchers::EndsWith("M30\n%\n"));
    const std::string grbl = posted("G1 X20. F100.", "fanuc", "grbl");
    CHECK_THAT(grbl, !Contains("%") && !Contains("M6") && !Contains("G43") &&
                         Catch::Matchers::EndsWith("M2\n"));
}

TEST_CASE("an expanded inch cycle keeps inch feeds, and G98 and G99 their heights") {
    const CommandResult result =
        post_text(job_around("G0 Z1.\nG99 G81 Z-0.5 R0.1 F4.\nG98 X2.\nG80", "G20"), "fanuc",
                  roomy_machine("grbl"));
    CHECK_THAT(result.out, Contains("G20") && Contains("G1 Z-0.5 F4\n") && !Contains("G81"));
    CHECK_THAT(listing(follow(result.out, Dialect::grbl)),
               Contains("G0 Z2.54; G1 Z-12.7; G0 Z2.54; G0 X50.8; G1 Z-12.7; G0 Z25.4"));
    CHECK_THAT(posted("G99 G81 Z-5. R1. F40.\nG98 X20.\nG80", "fanuc", "linuxcnc"),
               Contains("G99 G81") && Contains("G98 G81 X20"));
}

TEST_CASE("a tap keeps its pitch on each control, and GRBL refuses it at its line") {
    const std::string tap = "M29 S400\nG98 G84 Z-10. R2. F500.\nG80";
    CHECK_THAT(posted(tap, "fanuc", "linuxcnc"), Contains("G33.1 Z-10 K1.25\n"));
    CHECK_THAT(posted(tap, "fanuc", "haas"),
               Contains("S400\n") && Contains("G84") && Contains("F500.") && !Contains("M29"));
    CHECK_THAT(posted("S400\nG0 Z2\nG33.1 Z-10 K1.25", "linuxcnc", "fanuc"),
               Contains("M29 S400\n") && Contains("Z-10. R2. F500."));
    const CommandResult refused = post_text(job_around(tap), "fanuc", roomy_machine("grbl"));
    CHECK(refused.status == 1);
    CHECK(refused.out.empty());
    CHECK_THAT(refused.err, Contains("part.nc:7:") && Contains("cannot tap"));
}

TEST_CASE("what the new control cannot do is refused at its line") {
    CHECK_THAT(refusal_to_post("G41 D1 G1 X20. F100.\nG40 X30.", "fanuc", "grbl"),
               Contains("part.nc:6:") && Contains("compensation"));
    CHECK_THAT(refusal_to_post("G76 Z-5. R1. Q0.1 F50.\nG80", "fanuc", "linuxcnc"),
               Contains("part.nc:6:") && Contains("G76"));
    CHECK_THAT(refusal_to_post("G65 P9810 Z5.", "fanuc", "linuxcnc"),
               Contains("part.nc:6:") && Contains("cannot be followed"));
    CHECK(post_text(job_around("G1 X9 F90"), "linuxcnc", roomy_machine("fanuc"), "--number 12345")
              .status == 1);
}

TEST_CASE("S comes down to the new spindle at the same chip load") {
    const std::string slow = replaced(roomy_machine("linuxcnc"), "100000", "800");
    const CommandResult result = post_text(job_around("G1 X20. F250."), "fanuc", slow);
    CHECK_THAT(result.out, Contains("S800 ") && Contains(" F200\n"));
}

TEST_CASE("an arc has one radius after it is converted and rounded") {
    for (int i = 1; i < 40; ++i) {
        const std::string work = "G2 X" + std::to_string(1 + 0.0371 * i) + " Y2.0313 R" +
                                 std::to_string(0.5 + 0.0417 * i) + " F100.";
        const CommandResult result =
            post_text(job_around(work), "linuxcnc", roomy_machine("fanuc"), "--units inch");
        CAPTURE(work, result.out, result.err);
        REQUIRE(result.status == 0);
        const Toolpath path = follow(result.out, Dialect::fanuc);
        for (std::size_t m = 0; m < path.moves.size(); ++m) {
            if (path.moves[m].kind == MoveKind::arc) {
                const Vec3 centre = path.arcs[path.moves[m].detail].centre;
                CHECK(norm(path.moves[m].end - centre) ==
                      Approx(norm(path.start_of(m) - centre)).margin(0.004));
            }
        }
    }
}

TEST_CASE("a tool's length is stated again after G28, which cancels it on a Haas") {
    CHECK_THAT(
        posted("G1 Z-1. F100.\nG91 G28 Z0.\nG28 Y0.\nG90 G0 X0. Y0.\nG43 H1 Z20.", "fanuc", "haas"),
        Contains("G43 H1 Z20."));
}

TEST_CASE("a new program does not count on the old machine's tool changer") {
    const std::string work =
        "G1 Z-5. F100.\nX30.\nT2 M6\nS500 M3\nG0 G43 H2 Z20.\nG81 Z-5. R2. F50.\nG80";
    CHECK_THAT(posted(work, "fanuc", "grbl"), Contains("G91 G28 Z0\nG90\nT2\nM0\n"));
    CHECK_THAT(posted(work, "fanuc", "haas"), Contains("G0 X30. Y2.\nG43 H2 Z20."));
}

TEST_CASE("a peck on a Haas does not take the dwell of the cycle before") {
    CHECK_THAT(posted("G82 Z-3. R2. P500 F100.\nG80\nG83 X30. Z-10. R2. Q2.\nG80", "fanuc", "haas"),
               Contains("Q2. P0."));
}

TEST_CASE("an optional stop from a Haas stops the spindle on LinuxCNC too") {
    CHECK_THAT(posted("G1 Z0. F100.\nM1\nX9.", "haas", "linuxcnc"),
               Contains("M9\nM5\nM1\nM3\nM8\n"));
}

TEST_CASE("an offset that GRBL lacks becomes a free one") {
    const CommandResult result = post_text(replaced(job_around("G1 X9. F90."), "G54", "G154 P20"),
                                           "haas", roomy_machine("grbl"));
    CHECK_THAT(result.err, Contains("becomes G54"));
}

TEST_CASE("a helix of two turns becomes two blocks") {
    CHECK_THAT(listing(follow(posted("G1 Z0 F100\nG3 X1 Y2 Z-2 I5 P2", "linuxcnc", "fanuc"),
                              Dialect::fanuc)),
               Contains("G3 Z-1 R5 (360); G3 Z-2 R5 (360)"));
}

TEST_CASE("a subprogram stays one where the control has them") {
    const std::string source = replaced(job_around("G1 Z0. F100.\nM98 P20 L3"), "M30\n",
                                        "M30\nO20\nG91 G1 X5.\nY1.\nG90\nM99\n");
    CHECK_THAT(post_text(source, "fanuc", roomy_machine("haas")).out, Contains("M97 P1001 L3\n"));
    CHECK(occurrences(post_text(source, "fanuc", roomy_machine("linuxcnc")).out, "o1001 call") ==
          3);
    CHECK(occurrences(post_text(source, "fanuc", roomy_machine("grbl")).out, "X5") == 3);
}

TEST_CASE("comments are kept, and do nothing on the new control") {
    CHECK_THAT(posted("(ROUGH THE BOSS)\n(ABORT, NOT MEANT)\nG1 X9. F90.", "fanuc", "linuxcnc"),
               Contains("(ROUGH THE BOSS)") && Contains("(- ABORT, NOT MEANT)"));
    CHECK_THAT(posted("; 50% (half) done!\nG1 X9 F90", "linuxcnc", "fanuc"),
               Contains("(50 PCT [half] done!)"));
    CHECK_THAT(posted("(stop! why?)\nG1 X9 F90", "linuxcnc", "grbl"), Contains("(stop. why.)"));
}

TEST_CASE("a profile words its own start, tool change and end") {
    const std::string own = "[post]\nstart = \"M31\"\ntool_change = \"G30 G91 Z0.\\nG90 T{tool} "
                            "M06\"\nend = \"M33\\nM30\"\n";
    CHECK_THAT(posted("G1 X9 F90", "linuxcnc", "fanuc", own),
               Contains("\nM31\n") && Contains("\nG90 T1 M06\n") && Contains("\nM33\nM30\n"));
}

TEST_CASE("a move that rounds to its turn alone keeps its time") {
    // 0.001 mm at 6 mm/min take 0.01 s, which is F6000 in inverse time.
    const CommandResult result = post_text(job_around("G1 X25.4 F6\nX25.401 A30"), "linuxcnc",
                                           roomy_machine("fanuc"), "--units inch");
    CHECK_THAT(result.out, Contains("G93\nX1. A30. F6000."));
}

TEST_CASE("block delete is kept, and never decides whether a cycle ends") {
    const std::string text =
        posted("G98 G81 Z-5. R1. F50.\nG80\n/G0 X20.\n/G81 Z-5. R1.\nG80", "fanuc", "linuxcnc");
    CHECK_THAT(text, Contains("\nG80\n/") && Contains("\n/G98 G81"));
}

TEST_CASE("the proof of a posted program fails for each kind of damage") {
    const Setup setup = setup_of(plain_machine(9000));
    Program program = open_program(
        "part.nc",
        job_around(
            "G1 Z-1. F100.\nG4 P500\nM0\nM3 M8\nG3 X11. Y2. I5. J0.\nG0 Z10.\nX30.\nG1 Z-1."),
        setup);
    const Destination to{setup.machine, Dialect::linuxcnc, Units::mm};
    const PreparedProgram prepared =
        prepare_program(program, std::string{program.sources.input().text()}, setup.job, to, 0);
    const std::array sections{
        ProgramSection{.prepared = &prepared, .end = prepared.path().transcript.size()}};
    Writer writer{to};
    writer.start();
    writer.write(sections.front());
    const WrittenProgram written = writer.finish(1, "", "");
    const auto verdict = [&](const char* old_text, const char* new_text) {
        REQUIRE(mentions(written.text, old_text));
        WrittenProgram damaged = written;
        damaged.text = replaced(written.text, old_text, new_text);
        return refusal([&] { prove_cuts(sections, damaged, read_back(damaged, to), to); });
    };
    CHECK(verdict("G3", "G3").empty());
    CHECK_THAT(verdict("G3", "G2"), Contains("another cut"));
    CHECK_THAT(verdict("Z-1 ", "Z-1.01 "), Contains("another cut"));
    CHECK_THAT(verdict("F100", "F101"), Contains("another feed"));
    CHECK_THAT(verdict("S1000", "S1100"), Contains("spindle speed"));
    CHECK_THAT(verdict("G54", "G55"), Contains("work offset"));
    CHECK_THAT(verdict("H1", "H2"), Contains("tool length"));
    CHECK_THAT(verdict("T1", "T2"), Contains("another tool"));
    CHECK_THAT(verdict("M8", "M9"), Contains("coolant"));
    CHECK_THAT(verdict("P0.5", "P500"), Contains("dwells"));
    CHECK_THAT(verdict("\nM0\n", "\n\n"), Contains("stops"));
    CHECK_THAT(verdict("G0 Z10\nX30", "G0 Z-1\nX30 Z10"), Contains("a rapid"));
}

} // namespace feedwright::test
