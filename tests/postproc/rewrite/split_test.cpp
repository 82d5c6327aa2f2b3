// The cut runs from X-60 to X120 through a block that is 60 long, with a mill of 10. Segments
// are 2.5 long. The tool would reach the clearance at X-8, and has left its walls by X66. Its last
// segment is back at the programmed feed, as the program then stops.
#include "parser/engine/interpreter.hpp"
#include "postproc/proof/verify.hpp"
#include "tests/catch.hpp"
#include "tests/support/rewriting.hpp"

namespace feedwright::test {
namespace {

using Catch::Matchers::Contains;

Rewrite split_in_a_block(const std::string& text) {
    const Setup setup =
        setup_of(plain_machine(9000, "max_feed = 5000\n"), "",
                 "split = true\ncompensation = 'wear'\n[stock]\nmin = [0, 0, -20]\nmax = [60, 40, "
                 "0]\n[[tool]]\nnumber = 1\nkind = 'end-mill'\ndiameter = 10\nflutes = 2\n");
    Rewrite rewrite = rewrite_of(text, setup);
    Program before = open_program("a", text, setup);
    Program after = open_program("b", rewrite.bytes, setup);
    CHECK_FALSE(verify(before, after, setup).difference.has_value());
    return rewrite;
}

std::string fanuc_cut(const std::string& moves) {
    return "G21 G90\nT1 M6\nS3000 M3\nG0 X-60. Y20. Z-2.\nF300.\n" + moves + "\nG0 Z9.\nM30\n";
}

std::string siemens_cut(const std::string& moves) {
    return "G710 G90 G64\nT1 M6\nS3000 M3\nR1=300\nG0 X-60 Y20 Z-2\n" + moves + "\nG0 Z9\nM30\n";
}

std::string tnc_cut(const std::string& moves) {
    return "0 BEGIN PGM A MM\n1 TOOL CALL 1 Z S3000\n2 L X-60 Y+20 Z-2 R0 FMAX M3\n" + moves +
           "\n8 L Z+9 FMAX\n9 END PGM A MM\n";
}

} // namespace

TEST_CASE("a split divides a Siemens line, with its feed in a word or in a variable") {
    CHECK_THAT(split_in_a_block(siemens_cut("N7 G1 X120 F300 ; LONG")).bytes,
               Contains("N7 G1 X-10 F1200 ; LONG\nG1 X67.5 F300\nG1 X117.5 F1200\nG1 X120 F300\n"));
    CHECK_THAT(split_in_a_block(siemens_cut("G1 X=120 F=R1")).bytes,
               Contains("R1=1200\nG0 X-60 Y20 Z-2\nG1 X=-10 F=R1\nG1 X67.5 F300\n"));
}

TEST_CASE("a split divides a TNC's line with its signs and its decimal comma") {
    CHECK_THAT(split_in_a_block(tnc_cut("3 L X+120,0 R0 F300")).bytes,
               Contains("3 L X-10 R0 F1200\nL X+67,5 F300\nL X+117,5 F1200\nL X+120 F300\n"));
}

TEST_CASE("a split divides an arc at the same points in Fanuc, Siemens and Heidenhain") {
    const auto ends = [](const std::string& text) {
        Program program = open_program("a", split_in_a_block(text).bytes, ReadOptions{});
        std::vector<double> numbers;
        for (const Move& move : interpret(program, 0).moves) {
            if (move.kind == MoveKind::arc) {
                numbers.insert(numbers.end(), {move.end.x, move.end.y});
            }
        }
        return numbers;
    };
    const std::vector<double> expected = ends(fanuc_cut("G2 X120. Y20. I90. J-300."));
    REQUIRE(expected.size() >= 6);
    CHECK_THAT(ends(siemens_cut("G2 X120 Y20 I90 J-300 F300")), Catch::Matchers::Approx(expected));
    CHECK_THAT(ends(tnc_cut("3 CC X+30 Y-280\n4 C X+120 Y+20 DR- F300")),
               Catch::Matchers::Approx(expected));
}

TEST_CASE("a TNC's approach runs on the last new F before it") {
    for (const std::string approach :
         {"APPR LCT X+130 Y+3 R2 R0", "APPR LT X+130 Y+3 LEN5 R0 F200",
          "LBL 1\nAPPR LCT X-59 Y+3 R2 R0\nL X+100 F250\nL IX-130 IY+30\nCALL LBL 1 REP1"}) {
        CAPTURE(approach);
        const Rewrite rewrite = split_in_a_block(
            tnc_cut("3 L X+120 F300\n4 L X-30 Y+45\n5 " + approach + "\n6 L Y+65"));
        CHECK(rewrite.time.after.seconds() < rewrite.time.before.seconds());
    }
}

TEST_CASE("a move on which more than its path depends stays whole") {
    const auto [text, whole] = GENERATE(table<std::string, std::string>({
        {fanuc_cut("G41 D1 G1 X-59.\nG40\nZ-2.1\nX120."), "Z-2.1\nX120."},
        {fanuc_cut("G66 P9\nG1 X120.\nG67") + "O9\nG4 P1\nM99\n", "G66 P9\nG1 X120."},
        {fanuc_cut("G1 Y-80.\nY20. ,R70.\nX120."), "R70.\nX120."},
        {siemens_cut("G1 Y-80 F300\nY20 RND=70\nX120"), "RND=70\nX120"},
        {siemens_cut("G1 X120 Y21 F300\nCT X130 Y40"), "\nG1 X120 Y21"},
        {siemens_cut("F300\nMCALL POCKET3(5,0,1,-4)\nG1 X120\nMCALL"), ")\nG1 X120"},
        {tnc_cut("3 L X-59 RL F300\n4 L X+120 R0"), "4 L X+120 R0"},
        {tnc_cut("3 L X+120 Y+21 F300\n4 CT X+130 Y+40"), "3 L X+120 Y+21"},
        {tnc_cut("3 L X+120 Y+21 F300\nL Z-2\n4 DEP LT LEN50"), "3 L X+120 Y+21"},
        {tnc_cut("3 APPR LT X-50 Y+20 LEN5 R0 F300\n4 L X+120 Y+21"), "4 L X+120 Y+21"},
    }));
    CAPTURE(text);
    CHECK_THAT(split_in_a_block(text).bytes, Contains(whole));
}

} // namespace feedwright::test
