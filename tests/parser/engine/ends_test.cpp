// What ends a run, what only looks like an end, and moves that stand after one.
#include "tests/catch.hpp"
#include "tests/support/reading.hpp"

namespace feedwright::test {
namespace {

/// The warning of a run that must not be complete.
std::string warning_of(const std::string& text, Dialect dialect, ReadOptions options = {}) {
    const Toolpath path = follow(text, dialect, std::move(options));
    CAPTURE(text);
    CHECK_FALSE(path.complete);
    CHECK_FALSE(path.gaps.empty());
    return all_said(path.diagnostics);
}

/// The moves of a run that must be complete.
std::string whole_run(const std::string& text, Dialect dialect, ReadOptions options = {}) {
    const Toolpath path = follow(text, dialect, std::move(options));
    CAPTURE(text, all_said(path.diagnostics));
    CHECK(path.complete);
    return listing(path);
}

std::string tnc_program(const std::string& blocks) {
    return "BEGIN PGM A MM\nTOOL CALL 1 Z S900 F90\nL X1\n" + blocks + "\nEND PGM A MM\n";
}

} // namespace

TEST_CASE("a sender's line ends no program") {
    for (const char* line : {"%wait", "%WAIT ; for the queue", "% wait", "%msg Clamp it (M30)",
                             "%update", "%SAFE_Z = 5", "%global.state.x = posx", "%if running",
                             "%toolchange_done", "$X", "$32=0"}) {
        CAPTURE(line);
        const std::string text = "G21\nG1 X4 F90\n" + std::string{line} + "\nY3\nM2\n";
        CHECK(whole_run(text, Dialect::grbl) == "G1 X4; G1 Y3");
        CHECK(open_program("a.nc", text, ReadOptions{}).survey.dialect == Dialect::grbl);
    }
    // Nor does it make a title of the lines above it.
    CHECK(whole_run("F90\nX4\n%wait\nG1 Y3", Dialect::grbl) == "G0 X4; G1 Y3");
}

TEST_CASE("a jog, and a value that the sender fills in, are not followed") {
    CHECK(mentions(warning_of("G0 X1\n$J=G91 X50 F600\nG0 X2", Dialect::grbl),
                   ":2:1: warning: a jog"));
    CHECK(mentions(warning_of("%top=5\nG0 X1\nG0 Z[top]", Dialect::grbl), ":3:4: warning"));
    CHECK(mentions(warning_of("%MODE=modal.distance\nG91\n[MODE]\nG0 X1", Dialect::grbl),
                   ":3:1: warning: the sender puts a value"));
}

TEST_CASE("a colon numbers a block within a program, and a program between them") {
    CHECK(whole_run("%\nN1 G21\n:2 T1 M6\nN3 G0 X1.\n:4\nN5 X2.\n:6 X3.\nM30\n%", Dialect::fanuc) ==
          "G0 X1; G0 X2; G0 X3");
    CHECK(whole_run("G21\nGOTO 8\nX1.\n:8 X2.\nM30", Dialect::fanuc) == "G0 X2");
    const std::string with_subprograms = ":1\nM98 P7\nM98 P8\nM30\n:7\nX1.\nM99\n:8 X2.\nM99";
    CHECK(whole_run(with_subprograms, Dialect::fanuc) == "G0 X1; G0 X2");
}

TEST_CASE("words beside a program's number or its closing % still run") {
    CHECK(whole_run("O12 G20 G91\nG0 X1.\nX1.\nM30 %", Dialect::fanuc) == "G0 X25.4; G0 X50.8");
}

TEST_CASE("moves after an end that nothing leads to make a run incomplete") {
    for (const char* end : {"M30", "M2", "M99", "%", "G0 Z5. M30"}) {
        CHECK(mentions(warning_of("O1\nG1 X1. F90.\n" + std::string{end} + "\n(MORE)\nX2.\nX3.",
                                  Dialect::fanuc),
                       ":5:1: warning: the program ends on line 3, and no call or jump leads to "
                       "the 2 moves"));
    }
    CHECK(mentions(warning_of("O1\nG0 X1.\nO2\nG0 X2.\nM30", Dialect::fanuc),
                   ":3:1: warning: the program has no M30 or M2 before this next one"));
    // Behind a subprogram that runs, inside one, and behind a call that never returns.
    CHECK(mentions(warning_of("M97 P1\nM30\nN1 X1.\nM99\nN2 X2.\nM99", Dialect::haas), ":5:1:"));
    CHECK(mentions(warning_of("O1\nM98 P2\nM30\nO2\nX1.\nM99\nX2.\nM99", Dialect::fanuc), ":7:1:"));
    CHECK(mentions(warning_of("O1\nM98 P2\nX2.\nM30\nO2\nX1.\nM30", Dialect::fanuc),
                   ":3:1: warning: the program ends on line 7"));
    CHECK(mentions(warning_of("G0 X1\nM2\no<slot> call", Dialect::linuxcnc), ":3:1:"));
    CHECK(mentions(warning_of("o<slot> sub\nG0 X1\no<slot> endsub\nM2", Dialect::linuxcnc),
                   "all moves are in subroutines that nothing here calls"));
    CHECK(mentions(warning_of("G10 L50\nN1020 R88\nG0 X1.\nM30", Dialect::fanuc), "G11"));
}

TEST_CASE("a letter O typed for a zero starts no program") {
    const Toolpath path = follow("O1\nG1 X1. F90.\nX1O.\nX3.\nM30", Dialect::fanuc);
    CHECK(listing(path) == "G1 X1; G1 X3");
    CHECK(mentions(all_said(path.diagnostics), ":3:3: warning: cannot read"));
}

TEST_CASE("moves that a plain GOTO passes over earn a note") {
    const Toolpath path = follow("O1\nGOTO 7\nG0 X1.\nN7 G0 X2.\nM30", Dialect::fanuc);
    CHECK(path.complete);
    CHECK(mentions(all_said(path.diagnostics), ":2:1: note: this jump passes over moves"));
    CHECK(follow("O1\nGOTO 7\nM0\nN7 G0 X2.\nM30", Dialect::fanuc).diagnostics.empty());
}

TEST_CASE("the warning of moves after an end is never crowded out") {
    std::string text;
    for (int code = 200; code < 230; ++code) {
        text += "M" + std::to_string(code) + '\n';
    }
    CHECK(mentions(warning_of(text + "M30\nG0 X1.", Dialect::fanuc), "ends on line 31"));
}

TEST_CASE("what a call, a jump or another program accounts for leaves a run complete") {
    for (const char* text :
         {"O1\nG0 X1.\nM30\n%\n%\nO2\nG0 X2.\nM30\nO3\nX3.\nM99\n%",
          "#1=0\nIF[#1EQ1]GOTO9\nG0 X1.\nM30\nN9 X2.\nM30", "G0 X1.\n/M30\nX2.\nM30",
          "#1=1\nG0 X1.\nIF[#1EQ1]M30\nX2.\nM30", "#1=0\nIF[#1EQ1]M98 Q9\nG0 X1.\nM30\nN9 X2.\nM99",
          "G0 X1.\nM30\nM5\nG10 L2 P1 X5.\n%\nX0 IS THE LEFT EDGE"}) {
        CHECK(whole_run(text, Dialect::fanuc) == "G0 X1");
    }
    CHECK(whole_run("G0 X1\nM2\no1 sub\nG0 X2\no1 endsub", Dialect::linuxcnc) == "G0 X1");
    ReadOptions second;
    second.program = "2";
    CHECK(whole_run("O1\nX1.\nM30\nX7.\nO2\nX2.\nO3\nX3.", Dialect::fanuc, second) == "G0 X2");
    CHECK(mentions(warning_of("O1\nX1.\nM30\nO2\nX2.\nM30\nX3.", Dialect::fanuc, second), ":7:1:"));
}

TEST_CASE("Siemens and Heidenhain moves after an end need a label that is named") {
    CHECK(mentions(warning_of("G0 X1\nM30\nSPARE: G0 X2\nM30", Dialect::siemens),
                   ":3:1: warning: the program ends on line 2"));
    CHECK(whole_run("R1=0\nIF R1==1 GOTOF SPARE\nG0 X1\nM30\nSPARE:\nG0 X2\nM30",
                    Dialect::siemens) == "G0 X1");
    CHECK(whole_run("R1=0\nIF R1==1 GOTOF N9\nG0 X1\nM30\nN9 G0 X2\nM30", Dialect::siemens) ==
          "G0 X1");
    CHECK(whole_run("%_N_A_MPF\nG0 X1\nM30\n%_N_B_MPF\nG0 X2\nM30", Dialect::siemens) == "G0 X1");

    CHECK(mentions(warning_of(tnc_program("M30\nL X2"), Dialect::heidenhain), ":5:1: warning"));
    CHECK(mentions(warning_of(tnc_program("CALL LBL 1\nM2\nLBL 1\nL X2\nLBL 0\nLBL 2\nL X3\nLBL 0"),
                              Dialect::heidenhain),
                   ":10:1: warning"));
    CHECK(whole_run(tnc_program("FN 9: IF +1 EQU +0 GOTO LBL 4\nM30\nLBL 4\nL X2"),
                    Dialect::heidenhain) == "G1 X1");
}

} // namespace feedwright::test
