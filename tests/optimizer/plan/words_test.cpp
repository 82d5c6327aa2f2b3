// Where S and F words change, and where new ones go. On a 6000 rpm spindle, S18000 F1800 becomes
// S6000 F600, so each expected value is a third of the programmed one.
#include "core/encoding.hpp"
#include "tests/catch.hpp"
#include "tests/support/outside.hpp"
#include "tests/support/rewriting.hpp"

using namespace feedwright;
using namespace feedwright::test;
using Catch::Matchers::Contains;

namespace {

/// `{old>new}` marks what is to change. Returns the text before, or after.
std::string side_of(const std::string& marked, bool after) {
    std::string text;
    bool shown = true;
    bool inside = false;
    for (const char c : marked) {
        if (c == '{' || c == '}' || (c == '>' && inside)) {
            shown = c == '}' || (c == '>') == after;
            inside = c == '{';
        } else if (shown) {
            text += c;
        }
    }
    return text;
}

Rewrite check_rewrite(const std::string& marked, const std::string& job = "dialect = \"fanuc\"",
                      const std::string& machine = plain_machine(6000)) {
    Rewrite rewrite = rewrite_of(side_of(marked, false), setup_of(machine, "", job));
    CHECK(rewrite.bytes == side_of(marked, true));
    return rewrite;
}

const std::string read_as_linuxcnc = "dialect = \"linuxcnc\"";
const std::string too_fast =
    "G21 G90\nT1 M6\nS{18000>6000} M3\nG0 X0. Y0. Z1.\nG1 Z-1. F{1800.>600.}\nX50.\n";

} // namespace

TEST_CASE("the spindle's limit is met at equal chip load") {
    const Rewrite rewrite = check_rewrite(too_fast + "M30\n");
    CHECK(rewrite.operations[0].limit->name == "spindle-speed");
    CHECK(rewrite.time.after.seconds() - rewrite.time.before.seconds() ==
          Approx(52 * 60 / 600.0 - 52 * 60 / 1800.0));
}

TEST_CASE("an axis's limit is met at equal chip load, and slows only its own moves") {
    check_rewrite("G21\nS{4000>2000} M3\nG0 X0. Y0. Z0.\nG1 X50. F{2000.>1000.}\nM30\n", "",
                  plain_machine(6000, "max_feed = 1000\n"));
    check_rewrite("G21\nS4000 M3\nG0 X0. Y0. Z0.\nG1 Z-2. F{900.>300.}\nX500.{> F900.}\nM30\n", "",
                  plain_machine(6000, "max_feed = 1000\n[axes.z]\nmax_feed = 300\n"));
    check_rewrite("G21\nS{4000>1000} M3\nG0 X0. Y0. Z0. A0.\nG1 A180. F{7200.>1800.}\nM30\n", "",
                  plain_machine(6000, "max_feed = 9000\n[axes.a]\nmax_feed = 1800\n"));
}

TEST_CASE("a word keeps its spelling, and a new one follows the file's") {
    check_rewrite("g21\r\ns{18000>6000}m3\r\ng0x0y0z1\r\ng1z-1f{1800>600}(in)\r\nx50\r\ng0z5\r\n"
                  "t2m6\r\ns5000m3\r\ng1x0{>f1800} (out)\r\nm2",
                  read_as_linuxcnc);
    check_rewrite(
        "G20\nS{018000>006000} M03\nG0 X0. Y0. Z0.\nG1 X1. F{90.0000>30.0000}\nX2. F{.9>.3}\n"
        "X3. F {100.>33.33} ;slow\nM30\n");
    // F100 may be 1.00 in/min on a Fanuc, so it gets no point; S follows it down.
    check_rewrite("G20\nS{18000>5400} M3\nG0 X0. Y0. Z0.\nG1 X1. F{10>3}\nM30\n");
    const std::string text = side_of(too_fast + "(Ø8)\nM30\n", false);
    const auto saved = [](const std::string& plain) {
        return encode(std::string{byte_order_mark} + plain, Encoding::utf16_le);
    };
    CHECK(rewrite_of(saved(text), setup_of(plain_machine(6000))).bytes ==
          saved(side_of(too_fast + "(Ø8)\nM30\n", true)));
}

TEST_CASE("S and F that are no speed and no feed stay") {
    check_rewrite(too_fast + "G4 F0.5\nX60.\n(F = 1800 S18000)\nM30\n");
    check_rewrite("G21\nG92 S18000\n" + too_fast + "G0 Z5.\nM19 S90\nM30\n");
    CHECK_THAT(
        said_by(check_rewrite(too_fast + "G0 Z5.{> S18000 F1800.}\nG65 P9811 S1. F200.\nM30\n")),
        Contains("part.nc:7:1: warning: S18000 passes the spindle's limit"));
    check_rewrite(too_fast + "G0 Z5.{> S18000 F1800.}\nM172 S0\nM30\n");
}

TEST_CASE("a computed or read-back value is kept, with a warning if it passes a limit") {
    const Rewrite computed =
        check_rewrite("G21\n#1=9000\nS[#1*2] M3\nG0 X0. Y0. Z0.\nG1 X9. F1800.\nM30\n");
    CHECK_THAT(said_by(computed),
               Contains("part.nc:5:1: warning: S18000 passes the spindle's limit"));
    CHECK(computed.operations[0].limit->name == "computed");
    check_rewrite("G21\n#1=900\nS18000 M3\nG0 X0. Y0. Z0.\nG1 X9. F[#1*2]\nM30\n");
    check_rewrite("G21\nS18000 M3\nG0 X0. Y0. Z0.\nG1 X9. F1800.\n#1=#4109\n" + too_fast + "M30\n");
}

TEST_CASE("a variable that is nothing but a speed or a feed counts as that word") {
    check_rewrite(
        "G21\n#<rpm>={18000>6000}\n#2={1800>600}\nS#<rpm> M3\nG0 X0 Y0 Z0\nG1 X9 F#2\nM2\n",
        read_as_linuxcnc);
    check_rewrite("G21\n#1=18000\n#2=1800\nS#1 M3\nG0 X0 Y0 Z0\nG1 X[#2/100] F#2\nM2\n",
                  read_as_linuxcnc);
}

TEST_CASE("a thread keeps its pitch") {
    const std::string start = "G21 G90\nT1 M6\nG0 X0. Y0. Z5.\n";
    check_rewrite(
        start + "S{9000>6000} M3\nM29 S{9000>6000}\nG84 Z-9. R2. F{4500.>3000.}\nX9.\nG80\nM30\n");
    check_rewrite(start + "M29 S{9000>6000}\nG84 Z-9. R2. F{4500.>3000.}\nG80\nM30\n",
                  "dialect = \"haas\"");
    check_rewrite(start + "G95\nS{9000>6000} M3\nG84 Z-9. R2. F0.5\nG80\nM30\n");
    check_rewrite(start + "S900 M3\nG84 Z-9. R2. F1125.\nG80\nM30\n");
    // 1000 ÷ 1.25 is 800 rpm.
    check_rewrite(start + "S{900>800} M3\nG84 Z-9. R2. F{1125.>1000.}\nG80\nM30\n", "",
                  plain_machine(6000, "max_feed = 1000\n"));
    // With whole feeds alone, 20 threads an inch need a multiple of 20 rpm.
    check_rewrite("G20\nG0 X0. Y0. Z1.\nS{1000>760} M3\nG84 Z-.5 R.1 F{50.>38.}\nG80\nM30\n", "",
                  "[spindle]\nmax_rpm = 777\n[control]\nfeed_decimals = 0\n");
    check_rewrite(start + "S{9000>6000} M3\nG33.1 Z-9. K0.5\nM2\n", read_as_linuxcnc);
}

TEST_CASE("G93 and G95 feeds follow S in their own way") {
    check_rewrite("G21\nS{18000>6000} M3\nG0 X0. Y0. Z0.\nG95 G1 X9. F0.1\nM30\n");
    check_rewrite(
        "G21\nS{18000>6000} M3\nG0 X0. Y0. Z0.\nG93 G1 X9. F{60.>20.}\nX29. F{30.>10.}\nM30\n");
    check_rewrite("G21\nS{18000>6000} M3\nG0 X0 Y0 Z0\nG20 G1 X1 F{1800>600}\nM2\n",
                  read_as_linuxcnc);
}

TEST_CASE("a changed value does not leak into another tool") {
    check_rewrite("G21\nT1 M6\nS{18000>6000} M3\nG0 X0. Y0. Z1. F{1800.>600.}\nG1 Z-1.\nG0 Z5.\n"
                  "T2 M6\nS3000 M3\nG0 X0.\nG1 Z-1.{> F1800.}\nX9.\nM30\n");
    check_rewrite("G21\nT1 M6\nS{5000>2500} M3\nG0 X0. Y0. Z1.\nG1 Z-1. F{500.>250.}\nG0 Z5.\nM5\n"
                  "T2 M6\nM3{> S5000}\nG0 X0.\nG1 Z-1.{> F500.}\nM30\n",
                  "[[tool]]\nnumber = 1\nmax_rpm = 2500\n[[tool]]\nnumber = 2\n");
}

TEST_CASE("a spindle that turns without cutting is held to its limits too") {
    check_rewrite("G21\nT9 M6\nS{9000>4000} M3\nG0 X0. Y0. Z50.\nX300.\nM5\nM30\n",
                  "[[tool]]\nnumber = 9\nkind = \"non-cutting\"\nmax_rpm = 4000\n");
}

TEST_CASE("a block that runs many times gets the value that is safe for all") {
    const Rewrite rewrite = check_rewrite(
        "O1\nG21 G90\nT1 M6\nS{18000>6000} M3\nM98 P2\nT2 M6\nS{9000>3000} M3\nM98 P2\nM30\n"
        "O2\nG0 X0. Y0. Z1.\nG1 Z-1. F{1800.>600.}\nX50.\nG0 Z5.\nM99\n");
    CHECK(rewrite.operations[1].limit->name == "shared-word");
    // With the slash skipped, the cut runs at S18000.
    check_rewrite(
        "G21\nS{18000>6000} M3\n/S{6000>2000}\nG0 X0. Y0. Z0.\nG1 X9. F{1800.>600.}\nM30\n");
}

TEST_CASE("a called file is never rewritten, and keeps what the caller cannot set") {
    const TemporaryFolder folder;
    const std::string job =
        "dialect = \"fanuc\"\nsubprograms = ['" + folder.path().string() + "']\n";
    folder.write("O0002.nc", "O0002\nG1 X50.\nM99\n");
    folder.write("O0003.nc", "O0003\nG1 X50. F1800.\nM99\n");
    check_rewrite("G21\nS{18000>6000} M3\nG0 X0. Y0. Z0. F{1800.>600.}\nM98 P2\nM30\n", job);
    const Rewrite kept = check_rewrite("G21\nS18000 M3\nG0 X0. Y0. Z0.\nM98 P3\nM30\n", job);
    CHECK_THAT(said_by(kept), Contains("S18000 passes"));
}

TEST_CASE("plain moves after an unknown call are still slowed") {
    const Rewrite rewrite = check_rewrite(
        "G21\nG65 P9000\nS{18000>6000} M3\nG0 X0. Y0. Z0.\nG1 X9. F{1800.>600.}\nM30\n");
    CHECK_FALSE(rewrite.complete);
    const std::string call = "G0 Z5.{> S18000 F1800.}\nM98 P999\nG0 X0. Y0. Z5.";
    CHECK_THAT(said_by(check_rewrite(too_fast + call + "{> S6000}\nG1 Z0.{> F600.}\nM30\n")),
               Contains("if that block sets them"));
    check_rewrite(too_fast + call + "\nG84 Z-9. R2. F500.\nG80\nM30\n");
    check_rewrite("G21\nS3000 M3\nG65 P9000\nG1 X9. F{1800.>900.}\nM30\n",
                  "[[tool]]\nnumber = 0\nkeep = \"speed\"",
                  plain_machine(6000, "max_feed = 900\n"));
}

TEST_CASE("code that the program's own switch skips finds the programmed values") {
    check_rewrite("#1=0\n" + too_fast +
                  "G0 Z5.{> S18000 F1800.}\nIF [#1 EQ 0] GOTO 10\nG84 Z-9. R2.\nG80\nN10 M30\n");
    check_rewrite("#1=0\n" + too_fast + "G0 Z5.\nIF [#1 EQ 0] GOTO 10\n#3000=1\nN10 M30\n");
    check_rewrite("G21\n#1=0\n#2=1800\nS18000 M3\nG0 X0. Y0. Z0.\nG1 X9. F#2\nG0 Z5.\nIF [#1 EQ 0] "
                  "GOTO 10\nG0 X#2\nN10 M30\n");
}

TEST_CASE("a fenced stretch keeps its bytes and its effective values") {
    check_rewrite(too_fast +
                  "G0 Z5.{> S18000 F1800.}\n(FEEDWRIGHT OFF)\nG1 Z-2.\nX0. F900.\nG0 Z5.\n"
                  "(FEEDWRIGHT ON)\nG0 X9.{> S6000}\nG1 Z-1.{> F300.}\nM30\n");
}

TEST_CASE("a lathe program comes back unchanged, with a message") {
    const Rewrite rewrite = check_rewrite("O1\nG21\nG50 S18000\nG96 S200 M3\nT0101\nG0 X50. Z2.\n"
                                          "G99 G1 Z-30. F0.2\nG28 U0 W0\nM30\n");
    CHECK_THAT(said_by(rewrite), Contains("lathe"));
}
