// Subprograms, macros, block delete, and runs that do not end.
#include "core/files.hpp"
#include "tests/catch.hpp"
#include "tests/support/outside.hpp"
#include "tests/support/reading.hpp"

namespace feedwright::test {
namespace {

/// Where an expression sends X.
double value_on(Dialect dialect, const std::string& expression) {
    return follow("G0 X[" + expression + "]", dialect).moves[0].end.x;
}

/// The X at which each move ends.
std::vector<double> stops(const std::string& text, Dialect dialect,
                          const ReadOptions& options = {}) {
    std::vector<double> xs;
    for (const Move& move : follow(text, dialect, options).moves) {
        xs.push_back(move.end.x);
    }
    return xs;
}
using Stops = std::vector<double>;

} // namespace

TEST_CASE("M98 calls a subprogram in each of its spellings") {
    const auto calls = [](const std::string& call) {
        return stops("O1\n" + call +
                         "\nM30\nN70 G91 X10.\nM99\nO0005\nG91 X1.\nM99\n<STEP>\nG91 X2.\nM99",
                     Dialect::fanuc);
    };
    CHECK(calls("M98 P5") == Stops{1});
    CHECK(calls("M98 P0005 L3") == Stops{1, 2, 3});
    CHECK(calls("M98 P5 K2") == Stops{1, 2});
    CHECK(calls("M98 P20005") == Stops{1, 2});
    CHECK(calls("M98 P100005").size() == 10);
    CHECK(calls("M98 P5 L0").empty());
    CHECK(calls("M98 Q70") == Stops{10});
    CHECK(calls("M98 H70 L2") == Stops{10, 20});
    CHECK(calls("M98 <STEP>") == Stops{2});
    CHECK(calls("M198 P5") == Stops{1});
    CHECK(calls("#1=5\nM98 P#1") == Stops{1});
    CHECK(calls("X7. M98 P5") == Stops{7, 8});
}

TEST_CASE("Haas calls a label with M97, and does not pack a count into P") {
    CHECK(stops("M97 P9 L2\nM30\nN9 G91 X1.\nM99", Dialect::haas) == Stops{1, 2});
    CHECK(stops("M98 P20005\nM30\nO20005\nX1.\nM99\nO00005\nX2.\nM99", Dialect::haas) == Stops{1});
}

TEST_CASE("M99 P returns to a label on Fanuc, and jumps on Haas") {
    CHECK(stops("O1\nM98 P2\nX1.\nN5 X2.\nM30\nO2\nM99 P5", Dialect::fanuc) == Stops{2});
    CHECK(stops("O1\nM98 P2\nX1.\nM30\nO2\nM99 P5\nX3.\nN5 X4.\nM99", Dialect::haas) ==
          Stops{4, 1});
}

TEST_CASE("a main program that loops with M99 runs once") {
    for (const char* text : {"O1\nG91 X1.\nM99", "O1\nN1 G91 X1.\nM99 P1"}) {
        CHECK(stops(text, Dialect::fanuc) == Stops{1});
        CHECK(follow(text, Dialect::fanuc).marks.back().kind == MarkKind::keep_modal);
    }
}

TEST_CASE("one program of a backup runs, by default the first") {
    const std::string backup = "%\n:0010\nX1.\nM30\n:0020(SECOND)\nX2.\n<THIRD>\nX3.\nM30\n%";
    ReadOptions options;
    CHECK(stops(backup, Dialect::fanuc) == Stops{1});
    options.program = "O0020";
    CHECK(stops(backup, Dialect::fanuc, options) == Stops{2});
    options.program = "third";
    CHECK(stops(backup, Dialect::fanuc, options) == Stops{3});
    options.program = "99";
    CHECK(mentions(refusal([&] { follow(backup, Dialect::fanuc, options); }),
                   "choose one of 10, 20, THIRD"));
}

TEST_CASE("another program of the file is noted") {
    const auto said = [](const std::string& text) {
        return all_said(follow(text, Dialect::fanuc).diagnostics);
    };
    CHECK(said("O1\nM98 P2\nM30\nO2\nG0 X1.\nM99\n%").empty());
    CHECK(mentions(said("O1\nM98 P2\nM30\nO2\nG0 X1.\nM99\nO3\nG0 X2."),
                   "<test>:7:1: note: the file holds another program"));
}

TEST_CASE("words that mean more on another control are not followed") {
    for (const char* block : {"G0 X1. E2 M3 S900", "L101", "G1 U5.", "G71 Z50."}) {
        CAPTURE(block);
        CHECK_FALSE(follow(block, Dialect::fanuc).complete);
    }
    CHECK(follow("M66 E0 L0", Dialect::linuxcnc).complete);
}

TEST_CASE("a subprogram that another program of the file calls is frozen") {
    const std::string ours = "O1\nM98 P8\nM98 P9\nM30\nO8\nX1.\nM99\nO9\nX2.\nM99\n";
    CHECK(follow(ours, Dialect::fanuc).frozen.empty());
    const Toolpath path = follow(ours + "O2\nM98 P9\nM30", Dialect::fanuc);
    REQUIRE(path.frozen.size() == 1);
    CHECK_FALSE(path.frozen[0].contains(path.moves[0].block));
    CHECK(path.frozen[0].contains(path.moves[1].block));
}

TEST_CASE("a called program is found beside the input and in named folders") {
    const TemporaryFolder folder;
    folder.write("job/O0002.nc", "%\nO0002\nX2.\nM99\n%\n");
    folder.write("job/bolt-circle.nc", "%\nO0003\nX3.\nM99\n%\n");
    folder.write("library/4.nc", "X4.\nM99\n");
    folder.write("library/slot.ngc", "o<slot> sub\nG0 X#1\no<slot> endsub\nM2\n");
    const auto run = [&](const std::string& text) {
        ReadOptions options;
        options.files = &disk_files();
        options.subprogram_folders = {folder.path() / "library"};
        Program program = open_program(folder.write("job/main.nc", text), text, options);
        Toolpath path = interpret(program);
        CHECK(program.sources.file_of(path.moves.back().block).name() !=
              program.sources.input().name());
        return path;
    };
    const Toolpath fanuc = run("O1\nG21\nM98 P2\nM98 P3\nM98 P4\nM30\n");
    CHECK(listing(fanuc) == "G0 X2; G0 X3; G0 X4");
    CHECK(mentions(all_said(fanuc.diagnostics), "read and never rewritten"));
    CHECK(listing(run("G21\no<Slot> call [5]\nM2\n")) == "G0 X5");
}

TEST_CASE("a missing program is kept, and what follows it is in doubt until a tool and an S") {
    const Toolpath path =
        follow("G1 X1. F9.\nM98 P77\nX2.\nT1 M6\nX3.\nS100\nX4. F9.", Dialect::fanuc);
    CHECK_FALSE(path.complete);
    CHECK(mentions(all_said(path.diagnostics),
                   "<test>:2:1: warning: the called program O77 was not found"));
    CHECK(path.moves[1].unsure);
    CHECK(path.moves[1].doubtful_feed);
    CHECK(path.state_of(path.moves[2]).after_unknown);
    CHECK_FALSE(path.state_of(path.moves[3]).after_unknown);
    CHECK_FALSE(path.moves[3].doubtful_feed);
}

TEST_CASE("blocks after an unknown G code may repeat it, and are no moves") {
    const Toolpath path = follow("G1 X1. F9.\nG181 Z-5. R1.\nX2.\nG0 X3.", Dialect::fanuc);
    CHECK(listing(path) == "G1 X1; G0 X3");
    CHECK(path.gaps.size() == 2);
}

TEST_CASE("arithmetic follows the control") {
    for (const Dialect dialect : {Dialect::fanuc, Dialect::haas, Dialect::linuxcnc}) {
        CHECK(value_on(dialect, "1+2*3-8/4/2") == 6);
        CHECK(value_on(dialect, "-[2+3]*-2") == 10);
        CHECK(value_on(dialect, "SIN[30]+cos[60]+TAN[45]") == Approx(2));
        CHECK(value_on(dialect, "ASIN[1]+ACOS[0]+ATAN[1]/[1]") == Approx(225));
        CHECK(value_on(dialect, "SQRT[16]+ABS[-1]+LN[EXP[2]]+ROUND[2.5]") == Approx(10));
        CHECK(value_on(dialect, "7 MOD 4") == 3);
        CHECK(value_on(dialect, "[1 LT 2]+[2 LE 2]+[1 GT 2]+[1 GE 2]+[1 EQ 1]+[1 NE 1]") == 3);
    }
    CHECK(value_on(Dialect::fanuc, "FIX[-1.2]*10+FUP[-1.2]") == -12);
    CHECK(value_on(Dialect::linuxcnc, "FIX[-1.2]*10+FUP[-1.2]") == -21);
    CHECK(value_on(Dialect::fanuc, "ATAN[-1]/[-1]") == Approx(225));
    CHECK(value_on(Dialect::linuxcnc, "ATAN[-1]/[-1]") == Approx(-135));
    CHECK(value_on(Dialect::fanuc, "ATAN[1]/3") == Approx(15));
    CHECK(value_on(Dialect::fanuc, "1+6 AND 3") == 3);
    CHECK(value_on(Dialect::linuxcnc, "1+6 AND 3") == 1);
    CHECK(value_on(Dialect::linuxcnc, "2*3**2") == 18);
    CHECK(value_on(Dialect::fanuc, "BIN[BCD[25]]+BCD[10]") == 41);
    CHECK_FALSE(follow("#1=1/0\nG0 X1.", Dialect::fanuc).complete);
}

TEST_CASE("a vacant variable drops its word, and differs from zero") {
    CHECK(listing(follow("G0 X1. Y1.\nX2. Y#1", Dialect::fanuc)) == "G0 X1 Y1; G0 X2");
    CHECK(value_on(Dialect::fanuc, "[#1 EQ #0]*10+[#1 EQ 0]") == 10);
    CHECK(stops("#1=3\n#[#1+100]=7\nX#103\nX-#[100+#1]", Dialect::fanuc) == Stops{7, -7});
}

TEST_CASE("IF, GOTO and WHILE decide the next block") {
    CHECK(stops("#1=0\nN1 #1=#1+1\nX#1\nIF [#1 LT 3] GOTO 1\nGOTO9\nX8.\nN9 X9.", Dialect::fanuc) ==
          Stops{1, 2, 3, 9});
    CHECK(stops("#1=1\nIF[#1EQ1]THEN#2=5\nIF[#1EQ2]THEN#2=6\nX#2", Dialect::fanuc) == Stops{5});
    CHECK(
        stops(
            "#1=0\nWHILE[#1LT2]DO1\n#2=0\nWH[#2LT2]DO2\nX[#1*10+#2]\n#2=#2+1\nEND2\n#1=#1+1\nEND1",
            Dialect::haas) == Stops{0, 1, 10, 11});
    CHECK(mentions(refusal("G0 X1.\nGOTO 5", Dialect::fanuc),
                   "<test>:2:1: error: there is no block N5"));
    CHECK(mentions(refusal("WHILE [1] DO1\nG0 X1.", Dialect::fanuc), "no matching END"));
}

TEST_CASE("G65 passes arguments into fresh locals, and G66 calls after each move") {
    CHECK(stops("#1=9\nG65 P2 A1. X2. I3. I4. L2\nX#1\nM30\nO2\nX[#1*1000+#24*100+#4*10+#7]\nM99",
                Dialect::fanuc) == Stops{1234, 1234, 9});
    CHECK(stops("#1=9\nM98 P2\nX#1\nM30\nO2\n#1=4\nM99", Dialect::fanuc) == Stops{4});
    CHECK(listing(follow("G66 P2 Z-3.\nX1.\nX2.\nG67\nX3.\nM30\nO2\nZ#26\nZ0.\nM99",
                         Dialect::fanuc)) == "G0 X1; G0 Z-3; G0 Z0; G0 X2; G0 Z-3; G0 Z0; G0 X3");
}

TEST_CASE("system variables tell what the program itself has set") {
    CHECK(stops("G0 X5. Y0. Z0.\nG91\n#1=#4003\nG90 X[#5001+#1]\nG#1 X1.", Dialect::fanuc) ==
          Stops{5, 96, 97});
    CHECK(stops("G0 X5. Y0. Z0.\nX[#<_x>+#5420+#<_metric>]", Dialect::linuxcnc) == Stops{5, 11});
    CHECK(event_values(follow("#3006=1(TURN PART)", Dialect::fanuc), EventKind::stop).size() == 1);
    CHECK(follow("#3000=1(ALARM)\nG0 X1.", Dialect::fanuc).keep_all);
}

TEST_CASE("a value that only the control knows stays unknown, unless the job gives it") {
    const Toolpath path = follow("G0 X#500 Y1.\nG1 Y2. F9.\nX1.\nX2.", Dialect::fanuc);
    CHECK_FALSE(path.complete);
    CHECK(path.moves[1].unknown_axes == 1);
    CHECK(path.moves[2].unsure);
    CHECK(path.moves[3].unknown_axes == 0);
    ReadOptions options;
    options.variables = {{"#500", 4}, {"<_width>", 6}, {"5221", 8}};
    CHECK(stops("X#500\nX#5221", Dialect::fanuc, options) == Stops{4, 8});
    CHECK(stops("G0 X#<_width>", Dialect::linuxcnc, options) == Stops{6});
    CHECK(follow("#501=#501+1\nIF[#502GT0]THEN#503=1\nG0 X1.", Dialect::fanuc).complete);
}

TEST_CASE("all that may follow an open branch is held") {
    const Toolpath forward =
        follow("G1 X1. F9.\nIF [#500 EQ 1] GOTO 9\nX2.\nN9 X3.", Dialect::fanuc);
    CHECK_FALSE(forward.complete);
    CHECK_FALSE(forward.keep_all);
    CHECK(forward.state_of(forward.moves[0]).hold == Hold::none);
    CHECK(forward.state_of(forward.moves[2]).hold == Hold::undecided);
    CHECK(follow("N1 G1 X1. F9.\nIF [#500 LT 5] GOTO 1", Dialect::fanuc).keep_all);
    CHECK(follow("N1 G1 X1. F9.\nGOTO #500", Dialect::fanuc).keep_all);
    CHECK(follow("N1 G1 X1. F9.\nM96 P1 Q2", Dialect::haas).keep_all);
    CHECK(follow("O1\nG1 X1. F9.\nM98 P?\nM30", Dialect::fanuc).keep_all);
    CHECK(follow("O9\nG1 X#24 F9.\nM99", Dialect::fanuc).keep_all);
}

TEST_CASE("a probing move is held, and leaves its axis unknown") {
    for (const auto& [code, dialect] :
         {std::pair{"G31", Dialect::fanuc}, {"G38.2", Dialect::grbl}}) {
        const Toolpath path = follow(code + std::string{" Z-9. F50.\nG91 G0 Z1."}, dialect);
        CHECK(path.state_of(path.moves[0]).hold == Hold::not_understood);
        CHECK(path.moves[1].unknown_axes == 4);
    }
}

TEST_CASE("O-words branch, loop and return") {
    const auto ngc = [](const std::string& text) {
        return stops("G0\n" + text, Dialect::linuxcnc);
    };
    const std::string choice =
        "\no1 if [#1 EQ 1]\nX1\no1 elseif [#1 EQ 2]\nX2\no1 else\nX3\no1 endif\nX9";
    CHECK(ngc("#1=1" + choice) == Stops{1, 9});
    CHECK(ngc("#1=2" + choice) == Stops{2, 9});
    CHECK(ngc("#1=5" + choice) == Stops{3, 9});
    CHECK(ngc("o1 do\n#1=[#1+1]\nX#1\no1 while [#1 LT 2]") == Stops{1, 2});
    CHECK(ngc("o1 repeat [2]\nG91 X1\no1 endrepeat") == Stops{1, 2});
    CHECK(ngc("o1 while [1]\n#1=[#1+1]\no2 if [#1 EQ 2]\no1 continue\no2 endif\n"
              "o3 if [#1 EQ 4]\no1 break\no3 endif\nX#1\no1 endwhile") == Stops{1, 3});
    CHECK(ngc("o<twice> sub\n#<a>=0\no<twice> return [#1*2]\nX99\no<twice> endsub\n"
              "#<A>=1\no<twice> call [4]\nX[#<_value>+#<a>+EXISTS[#<b>]]") == Stops{9});
    CHECK(ngc("#1=1\n#1=2 #2=#1 X#1\nX[#1*10+#2]") ==
          Stops{1, 21}); // a line is read before it sets
    CHECK(ngc("o1 sub\nM73\nG91\nX1\no1 endsub\nX5\no1 call\nX2") == Stops{5, 6, 2});
}

TEST_CASE("block delete skips a block or its rest, by its switch") {
    const std::string text = "/X1.\n/2 X2.\nN3 /X3.\nX4. /X5.\nX6.";
    ReadOptions options;
    CHECK(follow(text, Dialect::fanuc).delete_levels == 0b110);
    CHECK(stops(text, Dialect::fanuc) == Stops{1, 2, 3, 5, 6});
    options.deleted_levels = 0b010;
    CHECK(stops(text, Dialect::fanuc, options) == Stops{2, 4, 6});
    options.deleted_levels = 0b100;
    CHECK(stops(text, Dialect::fanuc, options) == Stops{1, 3, 5, 6});
    options.deleted_levels = 0b110;
    CHECK(stops("#1=6/2\nX[#1/3]", Dialect::fanuc, options) == Stops{1});
}

TEST_CASE("a fence holds its blocks and what they call") {
    const Toolpath path =
        follow("X1.\n(FEEDWRIGHT OFF)\nX2.\nM98 P2\n(feedwright on)\nX4.\nM30\nO2\nX3.\nM99",
               Dialect::fanuc);
    std::vector<bool> fenced;
    for (const Move& move : path.moves) {
        fenced.push_back(path.state_of(move).hold == Hold::fenced);
    }
    CHECK(fenced == std::vector{false, true, true, false});
}

TEST_CASE("a run past the limits is refused with its place") {
    const auto nested = [](std::size_t depth) {
        return "G21\nG0 X" + std::string(depth, '[') + '1' + std::string(depth, ']');
    };
    CHECK(refusal(nested(99), Dialect::fanuc).empty());
    CHECK(
        mentions(refusal(nested(101), Dialect::fanuc), "<test>:2:106: error: brackets are nested"));
    CHECK(mentions(refusal(nested(200'000), Dialect::fanuc),
                   "<test>:2:1: error: the block is longer"));
    CHECK(mentions(refusal("O1\nM98 P2\nM30\nO2\nM98 P2\nM99", Dialect::fanuc),
                   "<test>:5:1: error: calls are nested"));
    CHECK(mentions(refusal("o1 sub\no1 call\no1 endsub\no1 call", Dialect::linuxcnc),
                   "<test>:2:1: error: calls are nested"));
    CHECK(mentions(refusal("G83 Z-1000. R0. Q.000001 F9.", Dialect::fanuc),
                   "<test>:1:1: error: the hole needs 1000000000 pecks"));
    const std::string remark = '(' + std::string(5000, '-') + ')';
    CHECK(mentions(refusal("G21\nN1 GOTO 1 " + remark, Dialect::fanuc),
                   "<test>:2:1: error: the program does not end"));
}

TEST_CASE("an unfinished chain of arc tangents is read once") {
    std::string text = "G21\n#1=";
    for (int i = 0; i < 45; ++i) {
        text += "ATAN[1]/[";
    }
    CHECK_FALSE(follow(text + '1', Dialect::fanuc).complete);
}

} // namespace feedwright::test
