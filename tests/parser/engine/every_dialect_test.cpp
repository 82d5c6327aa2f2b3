// One program, worded for each control, must run and be rewritten in the same way on all of them.
#include "parser/dialects/gcode/gcode_traits.hpp"
#include "tests/catch.hpp"
#include "tests/support/posting.hpp"
#include "tests/support/reading.hpp"
#include "tests/support/rewriting.hpp"

#include <fmt/core.h>

using namespace feedwright;
using namespace feedwright::test;

namespace {

/// The wording of each step of a test program. `{}` stands for the step's argument.
using Wording = std::map<std::string, std::string>;

Wording wording_of(Dialect dialect) {
    Wording words{{"start", "G21 G90 G17\nT1 M6"},
                  {"tool", "T{} M6"},
                  {"speed", "S{} M3"},
                  {"rapid", "G0 {}"},
                  {"feed", "G1 {}"},
                  {"code", "M{}"},
                  {"set", "#1={}"},
                  {"set-other", "#2=#1+1"},
                  {"stored-feed", "G1 {} F#1"},
                  {"label", "N{}"},
                  {"skip-on-input", "IF [#1000 EQ 1] GOTO 7"},
                  {"skip-if-set", "IF [#1 GT 0] GOTO 7"},
                  {"skip-end", "N7"},
                  {"repeat-on-input", "IF [#1000 EQ 1] GOTO 5"},
                  {"unknown", "G65 P9999"},
                  {"arc", "G3 {} I5. J0."},
                  {"rounded", "G1 {} ,R20."},
                  {"ream", "G98 G89 Z-5. R2. P1. F100.\nG80"},
                  {"end", "M30"}};
    Wording own;
    if (traits_of(dialect).language == Language::siemens) {
        own = {{"start", "G710 G90 G17\nT1 M6"},
               {"set", "R1={}"},
               {"set-other", "R2=R1+1"},
               {"stored-feed", "G1 {} F=R1"},
               {"label", "AGAIN:"},
               {"skip-on-input", "IF $A_IN[1]==1 GOTOF DONE"},
               {"skip-if-set", "IF R1>0 GOTOF DONE"},
               {"skip-end", "DONE:"},
               {"repeat-on-input", "IF $A_IN[1]==1 GOTOB AGAIN"},
               {"unknown", "L9999"},
               {"rounded", "G1 {} RND=20"},
               {"ream", "CYCLE85(5,0,2,-5,,1,100,100)"}};
    } else if (traits_of(dialect).language == Language::heidenhain) {
        own = {{"start", "BEGIN PGM A MM\nTOOL CALL 1 Z"},
               {"tool", "TOOL CALL {} Z"},
               {"speed", "TOOL CALL S{}\nM3"},
               {"rapid", "L {} FMAX"},
               {"feed", "L {}"},
               {"set", "Q1 = {}"},
               {"set-other", "Q2 = Q1 + 1"},
               {"stored-feed", "L {} FQ1"},
               {"label", "LBL {}"},
               {"skip-on-input", "FN 9: IF +Q1800 EQU +1 GOTO LBL 7"},
               {"skip-if-set", "FN 11: IF +Q1 GT +0 GOTO LBL 7"},
               {"skip-end", "LBL 7"},
               {"repeat-on-input", "FN 9: IF +Q1800 EQU +1 GOTO LBL 5"},
               {"unknown", "CALL PGM MISSING"},
               {"arc", "CC IX+5 IY+0\nC {} DR+"},
               {"rounded", "L {}\nRND R20"},
               {"ream", "CYCL DEF 201 REAMING Q200=2 Q201=-5 Q206=100 Q211=1 Q208=0 Q203=0 Q204=5\n"
                        "CYCL CALL"},
               {"end", "M30\nEND PGM A MM"}};
    } else if (gcode_traits_of(dialect).has_ngc_variables) {
        own = {{"label", "o{} do"},
               {"skip-on-input", "o7 if [#5399 EQ 1]\no7 else"},
               {"skip-if-set", "o7 if [#1 LE 0]"},
               {"skip-end", "o7 endif"},
               {"repeat-on-input", "o5 while [#5399 EQ 1]"},
               {"unknown", "o<missing> call"}};
    }
    own.merge(words);
    return own;
}

/// Each step is a name, and after a blank its argument.
std::string worded(Dialect dialect, std::vector<std::string> steps) {
    const Wording words = wording_of(dialect);
    steps.insert(steps.begin(), "start");
    steps.emplace_back("end");
    std::string text;
    for (const std::string& step : steps) {
        const std::size_t blank = std::min(step.find(' '), step.size());
        const std::string argument = step.substr(std::min(blank + 1, step.size()));
        text += fmt::format(fmt::runtime(words.at(step.substr(0, blank))), argument) + '\n';
    }
    return text;
}

Dialect each_dialect() {
    const auto dialect =
        static_cast<Dialect>(GENERATE(range(std::size_t{0}, dialect_names.size())));
    UNSCOPED_INFO(name_of(dialect));
    return dialect;
}

using SpeedsAndFeeds = std::vector<std::pair<double, double>>;

/// The S and F of each feed move, after a rewrite for a spindle of 8000 rpm.
SpeedsAndFeeds on_a_slow_spindle(Dialect dialect, const std::vector<std::string>& steps) {
    const Setup setup =
        setup_of(fmt::format("dialect = \"{}\"\n", name_of(dialect)) + plain_machine(8000));
    const Toolpath path = path_of(rewrite_of(worded(dialect, steps), setup).bytes, setup);
    SpeedsAndFeeds values;
    for (const Move& move : path.moves) {
        if (move.is_feed()) {
            values.emplace_back(path.state_of(move).rpm, move.feed.mm_per_min());
        }
    }
    return values;
}

} // namespace

TEST_CASE("in every dialect, cuts before a branch on an input keep to the spindle's limit") {
    // 8000 of 20000 rpm leaves 0.4 of the feed. What may follow the branch stays as it is.
    CHECK(on_a_slow_spindle(each_dialect(),
                            {"speed 20000", "rapid X0. Y0. Z5.", "feed X50. F2000.", "rapid Z9.",
                             "tool 2", "speed 7000", "feed X9. F700.", "skip-on-input",
                             "speed 18000", "feed X0. F1800.", "skip-end"}) ==
          SpeedsAndFeeds{{8000, 800}, {7000, 700}, {18000, 1800}});
}

TEST_CASE("in every dialect, nothing changes where a branch on an input may lead back") {
    CHECK(on_a_slow_spindle(each_dialect(), {"speed 20000", "rapid X0. Y0. Z5.", "label 5",
                                             "feed X50. F2000.", "rapid X0.", "repeat-on-input"}) ==
          SpeedsAndFeeds{{20000, 2000}});
}

TEST_CASE("blocks that a way not followed may run again stay as they are") {
    const Setup setup = setup_of(plain_machine(8000));
    const auto is_kept = [&](const std::string& text) {
        return rewrite_of(text, setup).bytes == text;
    };
    const std::string cut = "G710 S20000 M3\nG0 X0 Y0 Z2\nG1 X50 F2000\nG0 Z9\n";
    const std::string branch = "IF $A_IN[1]==1\nM8\nENDIF\n";
    CHECK_FALSE(is_kept(cut + branch + "M30\n"));
    CHECK(is_kept("AA:\n" + cut + branch + "L77\nM30\n"));
    CHECK(is_kept("N5 " + cut + "IF $P_PROG[0]==\"A;B\" GOTOB N5\nM30\n"));
    CHECK(is_kept("%_N_A_MPF\nN5 " + cut + branch + "L7\nM30\n%_N_L7_SPF\nRET(\"N5\")\n"));
    CHECK(is_kept("GOTOF IN\nWHILE $A_IN[1]==1\nIN: " + cut + "ENDWHILE\nM30\n"));
    // LBL 20 leads to LBL 10, which the other way calls again.
    CHECK(is_kept("BEGIN PGM A MM\nCALL LBL 20\nFN 9: IF +Q1800 EQU +1 GOTO LBL 7\nL X9 F9\nM30\n"
                  "LBL 7\nCALL LBL 10\nM30\nLBL 10\nTOOL CALL 1 Z S20000\nL X0 Y0 Z0 FMAX M3\n"
                  "L X50 F2000\nTOOL CALL S900\nL X60 F90\nLBL 0\nLBL 20\n"
                  "FN 9: IF +0 EQU +0 GOTO LBL 10\nEND PGM A MM\n"));
}

TEST_CASE("two branches in one Siemens block are not one that has gone both ways") {
    const Toolpath path = follow("R1=2\nG1 X5 F90\nIF R1==1 GOTOF AA IF R1==2 GOTOF BB\n"
                                 "AA: G1 Z-2\nBB: M30\n",
                                 Dialect::siemens);
    CHECK(path.marks.back().kind == MarkKind::keep_modal);
}

TEST_CASE("a TNC cycle's feed cannot change where a block reads its parameter") {
    const auto fixed_numbers = [](const std::string& step) {
        const std::string text = worded(Dialect::heidenhain, {"rapid X0 Y0 Z5", "ream", step});
        return follow(text, Dialect::heidenhain).non_editable_assignments.size();
    };
    CHECK(fixed_numbers("feed X5 F90") == 0);
    CHECK(fixed_numbers("feed X5 FQ206") == 1);
}

TEST_CASE("a loop before a branch leaves its operation one speed") {
    const Setup setup = setup_of("generic-vmc", "aluminium-6061");
    const std::string text =
        "G710 G90\n; T1 10MM CARBIDE END MILL\nT1 M6\nS6000 M3\nFOR R1=1 TO 2\n"
        "G0 X0 Y0 Z2\nG1 Z-1 F300\nX100 F900\nG0 Z20\nENDFOR\n"
        "IF $A_IN[1]==5\nG1 X9\nENDIF\nM30\n";
    const Toolpath path = path_of(rewrite_of(text, setup).bytes, setup);
    CHECK(path.state_of(path.moves.back()).rpm == 6000);
    CHECK(path.state_of(path.moves[1]).rpm == path.state_of(path.moves[5]).rpm);
}

TEST_CASE("in every dialect, code that the program's own values skip is named") {
    const Dialect dialect = each_dialect();
    const Toolpath path = follow(worded(dialect, {"set 1", "speed 900", "rapid X0. Y0. Z5.",
                                                  "skip-if-set", "feed X5. F90.", "skip-end"}),
                                 dialect);
    CHECK(mentions(all_said(path.diagnostics), "the program's own values skip this code"));
}

TEST_CASE("in every dialect, a stored feed cannot change if other code reads its variable") {
    const Dialect dialect = each_dialect();
    const auto is_fixed = [&](std::vector<std::string> steps) {
        steps.insert(steps.begin(), {"set 300", "rapid X0. Y0. Z5.", "stored-feed X5."});
        const Toolpath path = follow(worded(dialect, steps), dialect);
        for (const Mark& mark : path.marks) {
            if (mark.kind == MarkKind::feed_word && mark.value == 300) {
                return mark.fixed;
            }
        }
        throw std::logic_error{"the feed has no mark"};
    };
    CHECK_FALSE(is_fixed({}));
    CHECK(is_fixed({"set-other"}));
    CHECK(is_fixed({"skip-on-input", "feed X9.", "skip-end"}));
    CHECK(is_fixed({"code 30", "set-other"}));
}

TEST_CASE("in every dialect, a restart finds its place among the marks after a branch") {
    const Dialect dialect = each_dialect();
    for (const char* skipped : {"feed X9.", "code 9"}) {
        const Toolpath path =
            follow(worded(dialect, {"set 1", "skip-if-set", skipped, "skip-end", "speed 900",
                                    "feed X5. F90.", "tool 2", "speed 700"}),
                   dialect);
        REQUIRE(path.restart_points.size() == 2);
        REQUIRE(path.restart_points[1].mark < path.marks.size());
        CHECK(path.marks[path.restart_points[1].mark].value == 700);
    }
}

TEST_CASE("in every dialect, an arc that does not fit is refused, unless its start is lost") {
    const Dialect dialect = each_dialect();
    // The radius is 5 mm at the start. It is 5.053 mm at the end, which is past 0.05 mm.
    CHECK(mentions(refusal(worded(dialect, {"feed X0. Y0. Z0. F90.", "arc X10.053 Y0."}), dialect),
                   "the arc's radius is 5.000"));
    const Toolpath path =
        follow(worded(dialect, {"feed X0. Y0. Z0. F90.", "unknown", "arc X30. Y0."}), dialect);
    CHECK(path.moves.back().kind == MoveKind::line);
    CHECK(path.moves.back().unsure);
    CHECK(mentions(all_said(path.diagnostics), "an arc is taken as a line"));
}

TEST_CASE("in every dialect, a corner that does not fit cannot be posted") {
    const Dialect dialect = each_dialect();
    const std::string text = worded(
        dialect, {"speed 900", "rapid X0. Y0. Z0.", "feed X1. F90.", "rounded X5.", "feed Y5."});
    const CommandResult posted =
        post_text(text, std::string{name_of(dialect)}, roomy_machine("haas"));
    CHECK(posted.status == 1);
    CHECK(mentions(posted.err, "a corner that does not fit"));
}

TEST_CASE("in every dialect, a cut is dry once its only coolant is off") {
    const Dialect dialect = each_dialect();
    const Toolpath path =
        follow(worded(dialect, {"code 26", "feed X1. F90.", "code 27", "feed X2."}), dialect,
               {.control = {.through_coolant_codes = {{26, 27}}}});
    CHECK(path.state_of(path.moves[0]).coolant);
    CHECK_FALSE(path.state_of(path.moves[1]).coolant);
}

TEST_CASE("in every dialect, a hole that dwells and feeds out has the same moves") {
    const Dialect dialect = each_dialect();
    const Toolpath path =
        follow(worded(dialect, {"speed 500", "rapid X0. Y0. Z5.", "ream"}), dialect);
    // LinuxCNC's G89 feeds all the way to the return level.
    const bool feeds_to_the_top = is_gcode(dialect) && gcode_traits_of(dialect).has_ngc_cycles;
    CHECK(listing(path) == (feeds_to_the_top ? "G0 Z5; G0 Z2; G1 Z-5; G1 Z5"
                                             : "G0 Z5; G0 Z2; G1 Z-5; G1 Z2; G0 Z5"));
    CHECK(event_values(path, EventKind::dwell) == std::vector{1.0});
    CHECK(path.state_of(path.moves.back()).cycle == Cycle::ream);
}
