// Each block of a source, and each word in it, is translated, carried, or refused by its line.
#include "parser/text/block.hpp"
#include "tests/catch.hpp"
#include "tests/support/posting.hpp"
#include "tests/support/random_program.hpp"
#include "tests/support/reading.hpp"

#include <fmt/core.h>

#include <random>

namespace feedwright::test {
namespace {

const std::string declares_m150 = "[control]\nharmless_codes = [21, 22, 150]\n";

/// From a Fanuc that declares its own codes, to the same machine.
CommandResult post_with_declared_codes(const std::string& work) {
    const TemporaryFolder folder;
    folder.write("part.nc", job_around(work));
    folder.write("own.toml", roomy_machine("fanuc", declares_m150));
    return command_in(folder, "post @part.nc --from @own.toml --machine @own.toml -o -");
}

/// Lines to put into a program. If they are not refused, `trace` must show in the output, or in a
/// warning at one of those lines.
struct Insertion {
    std::string lines;
    std::string trace;
};

std::vector<Insertion> insertions_for(Dialect dialect) {
    const std::string move = "G90 G53 G0 X-77.125\n";
    std::vector<Insertion> list{{"M87\n", "M87"},
                                {"M187 P77125\n", "77125"},
                                {"M187 P9 Z-77.125\n", "77.125"},
                                {"G177 X77.125\n", "77.125"},
                                {"G0 Z15. K77.125\n", "77.125"},
                                {"G0 Z77.125 Z15.\n", "77.125"},
                                {"%wait77125\n", "wait77125"},
                                {"%msg 77125\n", "msg 77125"},
                                {"$X\n", "$X"},
                                {"M30\n" + move, "77.125"},
                                {"M2\n" + move, "77.125"},
                                {"/M30\n" + move, "77.125"},
                                {"%\n" + move, "77.125"},
                                {"O7777\n" + move, "77.125"},
                                {"M30\nO7777\n" + move, "77.125"}};
    if (dialect == Dialect::linuxcnc) {
        list.push_back({"o7777 if [1 GT 2]\n" + move + "o7777 endif\n", "77.125"});
        list.push_back({"o7777 while [0]\nM64 P77125\no7777 endwhile\n", "77125"});
    } else {
        for (const char* jump : {"GOTO 7777", "/GOTO 7777", "IF [1 LT 2] GOTO 7777", "M99 P7777"}) {
            list.push_back({fmt::format("{}\n{}N7777\n", jump, move), "77.125"});
        }
        list.push_back({":7777 " + move, "77.125"});
    }
    return list;
}

} // namespace

using Catch::Matchers::Contains;

TEST_CASE("code that a jump, a branch or an end passes by is refused at its line") {
    for (const char* jump : {"/GOTO 8", "GOTO 8", "IF [2 GT 1] GOTO 8"}) {
        CHECK_THAT(refusal_to_post(std::string{jump} + "\nG65 P9811 Z0.\nN8 G1 Z-1. F90.", "fanuc",
                                   "fanuc"),
                   Contains("part.nc:7:") && Contains("does not reach"));
    }
    CHECK_THAT(refusal_to_post("o1 if [0]\nM8\nG1 Z-1 F90\no1 endif", "linuxcnc", "linuxcnc"),
               Contains("part.nc:7:") && Contains("lines 7 to 8"));
    CHECK_THAT(refusal_to_post("G1 Z-1. F90.\n/M30\nX30.", "haas", "haas"), Contains("part.nc:8:"));
    CHECK_THAT(refusal_to_post("G1 Z-1. F90.\nM30\nO2\nG0 X30.", "fanuc", "haas"),
               Contains("part.nc:9:") && Contains("another program"));
    const auto refusal_in = [](const std::string& program) {
        return post_text(program, "", roomy_machine("fanuc")).err;
    };
    CHECK_THAT(refusal_in("G710 G17\nR1=1\nIF R1==1 GOTOF LAST\nG0 X5\nLAST:\nG0 X9\nM30\n"),
               Contains("part.nc:4:1: error"));
    CHECK_THAT(refusal_in("0 BEGIN PGM A MM\n1 FN 9: IF +1 EQU +1 GOTO LBL 1\n2 L X+5 FMAX\n3 LBL "
                          "1\n4 L X+9 FMAX\n5 END PGM A MM\n"),
               Contains("part.nc:3:1: error"));
}

TEST_CASE("code that does not run and would do nothing is no reason to refuse") {
    const std::string work =
        "#1=2\nIF [#1 GT 0] GOTO 9\n#3000=1 (BAD SIZE)\n#1=3\nG90 M5\nN9 G1 X#1 F90.";
    CHECK_THAT(posting_of(work, "fanuc", "haas").out, Contains("G1 X2. F90."));
    CHECK(post_text(job_around("G1 X5. F90.") + "%\nSent to the shop on Monday\n", "fanuc",
                    roomy_machine("haas"))
              .status == 0);
    CHECK_THAT(
        posting_of("o<spare> sub\nG0 X9\no<spare> endsub\nG1 X5 F90", "linuxcnc", "fanuc").err,
        Contains("part.nc:7:1: warning") && Contains("never called"));
}

TEST_CASE("the user can say which code is to be left out") {
    const std::string skips = job_around("/GOTO 8\nG1 X77. F90.\nN8 G1 X5. F90.");
    const CommandResult dropped =
        post_text(skips, "fanuc", roomy_machine("haas"), "--drop-unreached");
    CHECK_THAT(dropped.out, !Contains("X77.") && Contains("X5."));
    CHECK_THAT(dropped.err, Contains("part.nc:7:1: warning") && Contains("left out"));
    CHECK_THAT(post_text(skips, "fanuc", roomy_machine("haas"), "--block-delete").out,
               Contains("X77."));
    const std::string two = "O1\n" + job_around("G1 X5. F90.") + "O2\n" + job_around("G1 X7. F90.");
    CHECK_THAT(post_text(two, "fanuc", roomy_machine("haas"), "--program 2").out, Contains("X7."));

    CHECK_THAT(merge_texts({{skips, ""}}, roomy_machine("fanuc")).err,
               Contains("part1.nc:7:1: error"));
    CHECK(merge_texts({{skips, "drop_unreached = true"}}, roomy_machine("fanuc")).status == 0);
}

TEST_CASE("a word that nothing uses is refused at its column") {
    const auto column_of = [](const std::string& block, const char* dialect = "fanuc") {
        const std::string said = refusal_to_post(block, dialect, dialect);
        return said.substr(said.find("part.nc:") + 8,
                           said.find(": error") - said.find("part.nc:") - 8);
    };
    CHECK(column_of("G2 I5. P3 F90.") == "6:8");
    CHECK(column_of("G76 Z-5. R1. I0.2 F50.\nG80") == "6:14");
    CHECK(column_of("G0 X5. X6.") == "6:4");
    CHECK(column_of("T2 M6 T3") == "6:1");
    CHECK(column_of("G52 X5. B90.") == "6:9");
    CHECK(column_of("G1 X5. H7 F90.") == "6:1");
    CHECK(column_of("M19 S90") == "6:5");
    CHECK(column_of("M8 P2", "haas") == "6:4");
    CHECK(column_of("G1 X5. ,R40. F90.\nY3.") == "6:9");
    CHECK_THAT(post_text("G710\nG0 X5\nG4 F1 M8\nM30\n", "", roomy_machine("fanuc")).err,
               Contains("part.nc:3:7: error"));
    CHECK_THAT(posting_of("G2 X1. Y2. I5. J0. K0. F90.\nG1 X20. ,R2.\nY20.", "fanuc", "haas").err,
               !Contains("warning"));
}

TEST_CASE("an M code that is declared harmless keeps its arguments, or is refused") {
    CHECK_THAT(post_with_declared_codes("M150 P9832\nG1 X5. F90.").out, Contains("\nM150 P9832\n"));
    for (const char* call : {"M150 P9810 Z-10. F900.", "M150 P9814 D40. S1.", "M150 Z-3."}) {
        CHECK_THAT(post_with_declared_codes(call).err,
                   Contains("part.nc:6:") && Contains("error") && Contains("macro"));
    }
    const TemporaryFolder folder;
    const std::string old_machine = folder.write("old.toml", roomy_machine("fanuc", declares_m150));
    CHECK_THAT(
        post_text(job_around("M150"), "", roomy_machine("fanuc"), "--from " + old_machine).out,
        Contains("\nM150\n"));
    CHECK_THAT(refusal_to_post("M150 P9810 Z-10.", "fanuc", "fanuc"), !Contains("harmless_codes"));
    CHECK_THAT(posting_of("M101 P1 Q2 G1 X5 F90", "linuxcnc", "linuxcnc").out,
               Contains("M101 P1 Q2\nG1 X5"));
}

TEST_CASE("the words of a block act in their order") {
    CHECK_THAT(posting_of("G0 M11 B45. M10", "fanuc", "fanuc").out,
               Contains("M11\nG0 B45.\nM10\n"));
    CHECK_THAT(post_with_declared_codes("G0 M21 A30. M22").out, Contains("M21\nG0 A30.\nM22\n"));
    CHECK_THAT(posting_of("G0 B45. M10", "haas", "haas").out, Contains("B45. M10\n"));
    CHECK_THAT(refusal_to_post("G0 B45. M11 M10", "fanuc", "fanuc"), Contains("part.nc:6:"));
    CHECK_THAT(posting_of("M5\nG4 P3 M3 S2000\nG1 X5 F90", "grbl", "linuxcnc").out,
               Contains("S2000 M3\nG4 P3\n"));
}

TEST_CASE("a code of the machine leaves a compensated contour whole") {
    const std::string text =
        posting_of("G41 D1 G1 X20. F90.\nM48\nY30.\nG40 X40.", "fanuc", "fanuc").out;
    CHECK_THAT(text, Contains("M48\nG1 Y30."));
    CHECK(occurrences(text, "G41") == 1);
}

TEST_CASE("gear codes, and several modes in one block, are carried or named") {
    CHECK_THAT(posting_of("M41\nG5.1 Q1 G8 P1\nG1 X5. F90.", "fanuc", "fanuc").out,
               Contains("\nM41\n") && Contains("\nG5.1 ") && Contains("\nG8 "));
    CHECK_THAT(posting_of("M41\nG1 X5. F90.", "fanuc", "linuxcnc").err,
               Contains("part.nc:6:1: warning: M41"));
}

TEST_CASE("a pallet refuses what it has no place for, with a remedy that is safe") {
    const auto refusal_for = [](const std::string& between, const char* dialect) {
        const std::string part =
            job_around("G1 Z-1. F90.\nG0 Z10.\n" + between + "\nG0 X0. Y0.\nG1 Z-1. F90.");
        const TemporaryFolder folder;
        const std::string from = folder.write("old.toml", roomy_machine(dialect));
        return merge_texts({{part, "from = \"" + from + '"'}}, roomy_machine(dialect)).err;
    };
    for (const char* shift : {"G10 L20 P1 X-50", "G92 X-50", "G10 L2 P1 X-50"}) {
        CHECK_THAT(refusal_for(shift, "linuxcnc"), Contains("part1.nc:8:1: error") &&
                                                       Contains("split the program") &&
                                                       !Contains("take it out"));
    }
    CHECK_THAT(refusal_for("M60", "linuxcnc"), Contains("part1.nc:8:1: error"));
    CHECK_THAT(refusal_for("T9 M6\nS4000 M3\nG0 G43 H9 Z30.\nX90.\nT1 M6\nM3", "fanuc"),
               Contains("part1.nc:10:1: error: T9"));
}

TEST_CASE("whatever is put into a random program is carried, translated or refused by its line") {
    std::size_t refused = 0;
    std::size_t kept = 0;
    for (unsigned seed = 0; seed < 240; ++seed) {
        std::mt19937 random{seed};
        const Dialect dialect = seed % 2 == 0 ? Dialect::linuxcnc : Dialect::fanuc;
        const std::vector<Insertion> insertions = insertions_for(dialect);
        const Insertion& insertion = insertions[seed / 2 % insertions.size()];
        const std::string to = std::array{"fanuc", "haas", "linuxcnc", "siemens"}.at(random() % 4);
        std::string program = random_program(seed, dialect);

        // Before a tool change, the run is in the main program and in no cycle.
        std::vector<std::size_t> places;
        Block block;
        for (std::size_t at = 0; at < program.size(); at = program.find('\n', at) + 1) {
            parse_block(std::string_view{program}.substr(at, program.find('\n', at) - at),
                        {dialect}, block);
            places.insert(places.end(), block.has('M', 6) ? 1 : 0, at);
            if (program.find('\n', at) == std::string::npos) {
                break;
            }
        }
        REQUIRE(places.size() > 1);
        const std::size_t place = places[1 + random() % (places.size() - 1)];
        const std::size_t first_line = occurrences(program.substr(0, place), "\n") + 1;
        program.insert(place, insertion.lines);

        const CommandResult result =
            post_text(program, std::string{name_of(dialect)}, roomy_machine(to));
        CAPTURE(seed, to, first_line, insertion.lines, program, result.err);
        bool is_named = false;
        for (std::size_t i = 0; i < occurrences(insertion.lines, "\n"); ++i) {
            const std::size_t at = result.err.find(fmt::format("part.nc:{}:", first_line + i));
            is_named = is_named || (at != std::string::npos &&
                                    mentions(result.err.substr(at, 30),
                                             result.status == 0 ? "warning" : "error"));
        }
        if (result.status == 0) {
            ++kept;
            CHECK(mentions(result.out, insertion.trace));
            CHECK((is_named || !mentions(result.out, "LEFT OUT: " + insertion.trace)));
        } else {
            ++refused;
            CHECK(is_named);
        }
    }
    CHECK(refused > 100);
    CHECK(kept > 10);
}

} // namespace feedwright::test
