// The grammar, files as they are saved, and what the text tells about its control.
#include "core/files.hpp"
#include "core/text.hpp"
#include "parser/text/block.hpp"
#include "tests/catch.hpp"
#include "tests/support/outside.hpp"
#include "tests/support/random_program.hpp"
#include "tests/support/reading.hpp"

namespace feedwright::test {
namespace {

using namespace std::string_literals;

Block block_of(std::string_view text) {
    Block block;
    parse_block(text, {}, block);
    return block;
}

std::vector<std::string> comments_of(std::string_view text) {
    std::vector<std::string> comments;
    for (const Span comment : block_of(text).comments) {
        comments.emplace_back(comment.in(text));
    }
    return comments;
}

std::string with_line_ends(const std::string& text, const std::string& end) {
    std::string result;
    for (const char c : text) {
        result += c == '\n' ? end : std::string(1, c);
    }
    return result;
}

std::string widened(const std::string& ascii, bool little_endian) {
    std::string wide;
    for (const char c : ascii) {
        wide += little_endian ? std::string{c, '\0'} : std::string{'\0', c};
    }
    return wide;
}

Survey survey_of(const std::string& text, const ReadOptions& options = {}) {
    return open_program("<test>", text, options).survey;
}

/// With nothing given: the path, and all that is said about it.
std::pair<std::string, std::string> unaided(const std::string& text,
                                            const ReadOptions& options = {}) {
    Program program = open_program("<test>", text, options);
    const Toolpath path = interpret(program);
    return {listing(path), all_said(program.survey.diagnostics) + all_said(path.diagnostics)};
}

} // namespace

TEST_CASE("a word knows its value and its bytes") {
    const std::string_view text = "n10 g01x-.5 Y 1 2.50(c)F#1 ,R2.\r\n";
    const Block block = block_of(text);
    CHECK(block.sequence_number == 10);
    REQUIRE(block.words.size() == 5);
    CHECK(block.has('G', 1));
    CHECK(block.has('X', -0.5));
    CHECK(block.has('Y', 12.5));
    CHECK(block.find('Y')->at == 12);
    CHECK(block.find('Y')->value.text.in(text) == "1 2.50");
    CHECK(block.find('F')->value.text.in(text) == "#1");
    CHECK_FALSE(block.find('G')->value.has_point);
    CHECK(block.words.back().after_comma);
    CHECK(block_of("X70.59035532994923").has('X', 70.59035532994923));
    CHECK(block_of("X1E5").has('E', 5));
}

TEST_CASE("a comment ends where a control ends it") {
    using Comments = std::vector<std::string>;
    CHECK(comments_of("(a) X1 ( b )") == Comments{"a", "b"});
    CHECK(comments_of("(a (b) c) X1") == Comments{"a (b) c"});
    CHECK(comments_of("(a (b) X1") == Comments{"a (b"});
    CHECK(comments_of("X1 (never closed") == Comments{"never closed"});
    CHECK(comments_of("X1 ; a (b)") == Comments{"a (b)"});
    CHECK(comments_of("O12 BRACKET LEFT") == Comments{"BRACKET LEFT"});
    CHECK(comments_of("O12-0034") == Comments{"-0034"});
    CHECK(comments_of("  wrapped over two lines)") == Comments{"wrapped over two lines"});
    CHECK(block_of("G1 X1. fast)").error_at);
    CHECK(block_of("(50% F = 200; M30)").is_blank());
}

TEST_CASE("what is not G-code has its place") {
    CHECK(block_of("G1 X10,5").error_at == 6);
    CHECK(block_of("G1 X[1+] Y2").error_at == 3);
    CHECK(block_of("G1 X1.2.3").error_at == 7);
    CHECK(block_of("o100 whiel [1]").error_at == 5);
    CHECK(block_of("G1 X\xE2\x88\x92"
                   "5")
              .error_at == 3); // a typeset minus
}

TEST_CASE("a program reads the same however it was saved") {
    const std::string clean =
        "%\nO0001 (PART)\nG21\nG0 X1.\nG1 Y2. F9.\nM98 P2\nM30\nO0002\nZ3.\nM99\n%\n";
    std::string tabbed = clean;
    std::ranges::replace(tabbed, ' ', '\t');
    std::string packed = clean;
    std::erase(packed, ' ');
    std::string lower = clean;
    std::ranges::transform(lower, lower.begin(),
                           [](char c) { return is_letter(c) ? static_cast<char>(c | ' ') : c; });
    const std::vector<std::string> forms{clean,
                                         with_line_ends(clean, "\r\n"),
                                         with_line_ends(clean, "\r"),
                                         with_line_ends(clean, "\n\r\r"),
                                         with_line_ends(clean, "\r\r\n"),
                                         with_line_ends(clean, ";\n"),
                                         with_line_ends(clean, ";"),
                                         "\xEF\xBB\xBF" + clean,
                                         "\xFF\xFE" + widened(clean, true),
                                         "\xFE\xFF" + widened(clean, false),
                                         widened(clean, true),
                                         std::string(300, '\0') + "\x12" + clean + "\x14" +
                                             std::string(300, '\0'),
                                         clean + "\x1A",
                                         "Bracket, op 10 (rev B)\nX-ray side up\n" + clean,
                                         tabbed,
                                         packed,
                                         lower,
                                         "%\n:0001 (\xC4\xE5\xF2\xE0\xEB\xFC)" + clean.substr(14),
                                         "%O0001" + clean.substr(14)};
    for (const std::string& saved : forms) {
        CAPTURE(printable(saved));
        CHECK(unaided(saved) == std::pair{"G0 X1; G1 Y2; G1 Z3"s, ""s});
        const SourceFile file{"<test>", saved};
        CHECK(encode(file.text(), file.encoding()) == saved);
    }
}

TEST_CASE("the blocks of a random program join up to its text") {
    for (unsigned seed = 0; seed < 50; ++seed) {
        const std::string text = random_program(seed, Dialect::fanuc);
        const SourceFile file{"<test>", text};
        std::string again;
        for (BlockId id = 0; id < file.blocks().end; ++id) {
            again += file.block(id);
        }
        CAPTURE(seed);
        REQUIRE(again == text);
    }
}

TEST_CASE("places count lines as an editor does") {
    const auto place = [](const std::string& text) {
        return refusal(text, Dialect::fanuc).substr(0, 11);
    };
    CHECK(place("G21\n\r\rG0 X0.\n\r\rG2 X9. R1.") == "<test>:3:8:");
    CHECK(place("G21\r\rG2 X9. R1.") == "<test>:3:8:");
    CHECK(place("G21;\nX0;G2X9.R1.;\n") == "<test>:2:9:");
}

TEST_CASE("a semicolon that may hide a block is kept, until a setting decides") {
    const std::string text = "O1\nG21\nG0 X1. ; to the corner\nG1 X2. F9.;X3.\nM30";
    CHECK(mentions(unaided(text).second, "<test>:4:11: warning: the ; may end a block"));
    CHECK(mentions(unaided(text).second, "set semicolon ="));
    ReadOptions options;
    options.control.semicolon = Semicolon::comment;
    CHECK(unaided(text, options) == std::pair{"G0 X1; G1 X2"s, ""s});
    options.control.semicolon = Semicolon::end_of_block;
    CHECK(unaided(text, options) == std::pair{"G0 X1; G1 X2; G1 X3"s, ""s});
    CHECK(listing(follow("G0 X1 ;X2\n;X3", Dialect::linuxcnc)) == "G0 X1");
    CHECK(follow("G0 X1.\n;X3.", Dialect::fanuc).complete);
}

TEST_CASE("a number with no point is whole units with a warning, unless something decides") {
    const std::string text = "O1\nG21 G1 X25 Y1. F90\nM30";
    CHECK(unaided(text).first == "G1 X25 Y1");
    CHECK(mentions(unaided(text).second, "<test>:2:8: warning: X25 has no decimal point"));
    CHECK(mentions(unaided(text).second, "set bare_numbers ="));
    ReadOptions options;
    options.control.bare_numbers = BareNumbers::whole;
    CHECK(unaided(text, options) == std::pair{"G1 X25 Y1"s, ""s});
    options.control.bare_numbers = BareNumbers::increments;
    CHECK(unaided(text, options) == std::pair{"G1 X0.025 Y1"s, ""s});
    CHECK(unaided("O1\nG21\nG65 P2 X25\nM30\nO2\nX#24\nM99", options).first == "G0 X0.025");
    const Toolpath inch = follow("G20 G1 X10000 F500", Dialect::fanuc, options);
    CHECK(nominal_total(inch) == Approx(12)); // 1 in at 5.00 in/min
    CHECK(inch.marks.back().fixed);

    const auto [tape, said] = unaided("O1\nG21 G0 X125000 Y-40000\nZ2000\nM30");
    CHECK(tape == "G0 X125 Y-40; G0 Z2");
    CHECK(mentions(said, "least steps"));
    CHECK(unaided("G21 G64 P.01 G0 X25").second.empty());
}

TEST_CASE("with no G20 or G21, the profile or the numbers give the units") {
    const std::string inch = "S8000 M3\nG0 X-.2522 Y-3.3\nZ.1\nG1 Z-.25 F15.\nX6.9422 F60.";
    const std::string mm = "S8000 M3\nG0 X-6.406 Y-83.82\nZ2.5\nG1 Z-6.35 F380.\nX176.332 F1500.";
    CHECK(survey_of(inch).units == Units::inch);
    CHECK(survey_of(mm).units == Units::mm);
    CHECK(survey_of(mm).units_are_guessed);
    CHECK(mentions(unaided(inch).second, "no G20 or G21; its numbers look like inch"));
    ReadOptions options;
    options.control.default_units = Units::mm;
    CHECK(survey_of(inch, options).units == Units::mm);
    CHECK(survey_of(inch, options).diagnostics.size() == 1);
    CHECK(survey_of(mm, options).diagnostics.empty());
}

TEST_CASE("the dialect is detected, with its evidence") {
    const auto detected = [](const std::string& text) {
        const Survey survey = survey_of(text);
        return std::string{name_of(survey.dialect)} + ": " + survey.evidence;
    };
    CHECK(detected("%\nO1\nG0 X1.") == "fanuc: a program number, line 2");
    CHECK(detected("O1\nG0 X1.\nM29 S9") == "fanuc: M29, line 3");
    CHECK(detected("O1\nG0 X1.\nM97 P9") == "haas: M97, line 3");
    CHECK(detected("O01001\nG0 X1.") == "haas: a program number of five digits, line 1");
    CHECK(detected("O01001\nG54.1 P1").starts_with("fanuc"));
    CHECK(detected("G0 X1\no1 repeat [2]\no1 endrepeat") == "linuxcnc: an O-word, line 2");
    CHECK(detected("%\nG64 P.01\nG0 X1") == "linuxcnc: G64, line 2");
    CHECK(detected("$H\nG0 X1") == "grbl: a $ command, line 1");
    CHECK(detected("G21\nT1 M6\nG0 X1\nM30").starts_with("grbl: only codes that GRBL knows"));
    CHECK(detected("%\nG0 X1.") == "fanuc: nothing in the text tells");
    CHECK(mentions(unaided("G21\nG4 P500").second, "read as milliseconds"));
    CHECK(mentions(unaided("G21\nG4 P500\nM2").second, "read as seconds"));
}

TEST_CASE("a lathe program is recognised") {
    for (const char* text :
         {"G96 S200 M3\nG1 X20. Z-5. F.2", "G28 U0.\nG0 X20.", "T0101\nG99 G1 X20. Y1. Z-5. F.2",
          "G92 S2000\nG95 G1 X20. Z-5. F.2", "G71 P10 Q20 U.4 W.1 F.2", "G7\nG0 X20 Z1",
          "G0 X20 Z1\nG76 P1.5 Z-10 I-1 J.1 K1"}) {
        CAPTURE(text);
        CHECK(survey_of(text).lathe);
    }
    for (const char* text :
         {"T101 M6\nT202\nG0 X1. Y1.", "G99 G76 X1. Y1. Z-5. R1. Q.1", "G71\nG0 X1. Z1. A90.",
          "G18 G2 X2. Z0. I1.", "G92 S2000\nG0 X1. Y1.", "G65 P9810 U1. T101"}) {
        CAPTURE(text);
        CHECK_FALSE(survey_of(text).lathe);
    }
}

TEST_CASE("another control's program is refused, whatever dialect is asked for") {
    const auto said = [](const std::string& text) { return refusal(text, Dialect::fanuc); };
    CHECK(mentions(said("G0 X1\nMCALL CYCLE81(5,0,1,-9)"),
                   "this program is for a Siemens control (MCALL, line 2)"));
    CHECK(mentions(said("0 BEGIN PGM PART MM\n1 TOOL CALL 1 Z S900"), "Heidenhain"));
    CHECK(mentions(said("G15 H1\nG56 H1 Z5."), "Okuma"));
    CHECK(mentions(said("(FIDIA C20)\nG20\nG0 X1."), "Fidia"));
    CHECK(mentions(said("G1 X1 E.1\nG1 X2 E.2\nG1 X3 E.3"), "3D printer"));
    CHECK(mentions(said("SA\nJZ,0.5\nM2,1.0,2.0\nM3,1.0,2.0,0.1"),
                   "not G-code of a control that Feedwright knows"));
    CHECK(said("G56 G43 H1 Z5. (CR=0.)").empty());
}

TEST_CASE("a file that is no program is refused") {
    const auto said = [](const std::string& text) { return refusal(text, Dialect::fanuc); };
    CHECK(mentions(said(""), "the file is empty"));
    CHECK(mentions(said("\xEF\xBB\xBF \r\n\0\0"s), "the file is empty"));
    CHECK(mentions(said("%\n(SETUP NOTES)\n%"), "holds no G-code"));
    CHECK(mentions(said("PK\3\4\1\2\3\4\5\6\7\1\2 zip"), "binary"));
    CHECK(mentions(said("Dear all,\nthe part is late."), "<test>:1:1: error"));
}

TEST_CASE("real mill programs are followed to the end, and the rest are told apart") {
    const auto programs = shared_folder("programs");
    if (!programs) {
        return;
    }
    // Each count is a floor, which a file that joins the collection cannot lower.
    const auto count_in = [&](std::initializer_list<const char*> folders, const auto& holds) {
        int count = 0;
        for (const char* folder : folders) {
            for (const auto& file : files_under(*programs / folder)) {
                count += holds(file) ? 1 : 0;
            }
        }
        return count;
    };
    const auto is_followed_as_a_mill = [](const std::filesystem::path& file) {
        bool followed = false;
        refusal([&] {
            Program program =
                open_program(file.string(), read_file(file), ReadOptions{.files = &disk_files()});
            followed = !program.survey.lathe && interpret(program).complete;
        });
        return followed;
    };
    const auto is_for_a_lathe = [](const std::filesystem::path& file) {
        bool lathe = false;
        refusal([&] { lathe = survey_of(read_file(file)).lathe.has_value(); });
        return lathe;
    };
    const auto is_for_another_control = [](const std::filesystem::path& file) {
        return mentions(refusal([&] { survey_of(read_file(file)); }), "control");
    };
    CHECK(count_in({"fanuc", "grbl", "haas", "linuxcnc"}, is_followed_as_a_mill) >= 68);
    CHECK(count_in({"lathe"}, is_for_a_lathe) >= 40);
    CHECK(count_in({"okuma", "other"}, is_for_another_control) >= 7);
}

} // namespace feedwright::test
