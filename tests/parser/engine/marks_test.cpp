// The marks that a rewrite follows: which S and F words are speeds and feeds, and where new ones
// fit.
#include "core/files.hpp"
#include "core/text.hpp"
#include "parser/text/block.hpp"
#include "tests/catch.hpp"
#include "tests/support/outside.hpp"
#include "tests/support/random_program.hpp"
#include "tests/support/reading.hpp"
#include "tests/support/rs274.hpp"

namespace feedwright::test {
namespace {

/// "2:F100@1! 3:keep": the line, the mark, the line of its number if that is another, and ! where
/// it is fixed. Carriers are left out.
std::string marks_of(const std::string& text, Dialect dialect = Dialect::fanuc) {
    std::vector<std::string> parts;
    for (const Mark& mark : follow(text, dialect).marks) {
        constexpr std::array names{"F", "S", "", "keep", "stale"};
        std::string part =
            std::to_string(mark.block + 1) + ':' + names.at(static_cast<std::size_t>(mark.kind));
        if (mark.kind <= MarkKind::speed_word) {
            part += short_number(mark.value, 3);
            part += mark.site != mark.block ? '@' + std::to_string(mark.site + 1) : "";
        }
        if (mark.kind != MarkKind::carrier) {
            parts.push_back(part + (mark.fixed ? "!" : ""));
        }
    }
    return joined(parts, " ");
}

bool last_block_carries(const std::string& text) {
    const auto last = static_cast<BlockId>(std::ranges::count(text, '\n'));
    bool carries = false;
    for (const Mark& mark : follow(text, Dialect::fanuc).marks) {
        carries = carries || (mark.kind == MarkKind::carrier && mark.block == last);
    }
    return carries;
}

/// Edits a program's text on the word of its marks alone.
class MarkedProgram {
public:
    MarkedProgram(const std::string& name, const std::string& text,
                  const ReadOptions& options = {.files = &disk_files()})
        : program{open_program(name, text, options)}, path{interpret(program)} {}

    Program program;
    Toolpath path;

    bool is_editable(const Mark& mark) const {
        return mark.kind <= MarkKind::speed_word && !mark.fixed &&
               !path.non_editable_assignments.contains(mark.place()) &&
               file().blocks().contains(mark.site);
    }

    std::string with_words_doubled() const {
        Edits edits;
        for (const Mark& mark : path.marks) {
            if (is_editable(mark)) {
                const Block block = parsed(mark.site);
                const Operand& number =
                    mark.site != mark.block
                        ? block.assignments.at(0).value
                        : block.find(mark.kind == MarkKind::feed_word ? 'F' : 'S')->value;
                REQUIRE(number.number == mark.value);
                edits[file().offset(mark.site) + number.text.begin] = {
                    number.text.end - number.text.begin, std::to_string(2 * mark.value)};
            }
        }
        return edited(edits);
    }

    std::string with_carriers_loaded() const {
        Edits edits;
        for (const Mark& mark : path.marks) {
            if (mark.kind == MarkKind::carrier && file().blocks().contains(mark.block)) {
                const Block block = parsed(mark.block);
                edits[file().offset(mark.block) + block.words.back().value.text.end] = {
                    0, std::string{block.find('S') != nullptr ? "" : " S777"} +
                           (block.find('F') != nullptr ? "" : " F7.")};
            }
        }
        return edited(edits);
    }

private:
    using Edits = std::map<std::size_t, std::pair<std::size_t, std::string>, std::greater<>>;

    const SourceFile& file() const { return program.sources.input(); }
    Block parsed(BlockId id) const {
        Block block;
        parse_block(file().block(id), {program.survey.dialect}, block);
        return block;
    }
    std::string edited(const Edits& edits) const {
        std::string text = file().text();
        for (const auto& [at, edit] : edits) {
            text.replace(at, edit.first, edit.second);
        }
        return text;
    }
};

/// Everything but S and F.
void require_same_run(const Toolpath& a, const Toolpath& b) {
    const auto story = [](const Toolpath& path) {
        std::vector<std::tuple<std::uint32_t, EventKind, double>> events;
        for (const Event& event : path.events) {
            if (event.kind != EventKind::speed) {
                events.emplace_back(event.move, event.kind, event.value);
            }
        }
        return events;
    };
    REQUIRE(first_difference(peer_path(a), peer_path(b), Compare::path) == no_difference);
    REQUIRE((story(a) == story(b)));
}

/// The first move that does not run at the S and F of the marks before it.
std::optional<std::size_t> first_unexplained_move(const Toolpath& path) {
    double feed = 0;
    double rpm = 0;
    std::size_t next = 0;
    for (std::size_t i = 0; i < path.moves.size(); ++i) {
        for (; next < path.marks.size() && path.marks[next].move <= i; ++next) {
            const Mark& mark = path.marks[next];
            feed = mark.kind == MarkKind::feed_word ? mark.value : feed;
            rpm = mark.kind == MarkKind::speed_word ? mark.value : rpm;
        }
        const Move& move = path.moves[i];
        const State& state = path.state_of(move);
        const double unit =
            path.length_mm(i) == 0 && path.turn_of(move) != nullptr ? 1 : mm_per_unit(state.units);
        const double expected = state.feed_mode == FeedMode::inverse_time ? feed * path.feed_span(i)
                                : state.feed_mode == FeedMode::per_revolution ? feed * unit * rpm
                                                                              : feed * unit;
        if (state.rpm != rpm ||
            (move.is_feed() && !move.synchronized && move.feed.mm_per_min() != Approx(expected))) {
            return i;
        }
    }
    return std::nullopt;
}

void check_marks_by_editing(const std::string& name, const std::string& text) {
    const MarkedProgram before{name, text};
    REQUIRE(first_unexplained_move(before.path) == std::nullopt);
    if (before.path.read_back_until > 0) {
        return;
    }
    // Guessed units rest on the feeds too.
    ReadOptions same;
    same.control.default_units = before.program.survey.units;
    const MarkedProgram doubled{name, before.with_words_doubled(), same};
    require_same_run(before.path, doubled.path);
    REQUIRE(doubled.path.marks.size() == before.path.marks.size());
    for (std::size_t i = 0; i < before.path.marks.size(); ++i) {
        if (const Mark& mark = before.path.marks[i]; before.is_editable(mark)) {
            REQUIRE(doubled.path.marks[i].value == Approx(2 * mark.value));
        }
    }
    const MarkedProgram loaded{name, before.with_carriers_loaded(), same};
    require_same_run(before.path, loaded.path);
    REQUIRE(first_unexplained_move(loaded.path) == std::nullopt);
}

} // namespace

TEST_CASE("each S and F word is marked each time that it runs") {
    CHECK(marks_of("S900 M3\nG0 X1. F50.\nG1 X2.\nX3. F60.") == "1:S900 2:F50 4:F60");
    CHECK(marks_of("M98 P2 L2\nM30\nO2\nG1 X1. F5.\nM99") == "4:F5 4:F5");
    CHECK(marks_of("M29 S500\nG84 Z-5. R1. F625.") == "1:S500 2:F625");
    CHECK(marks_of("G1 X1. F5. (F = 200, S3)") == "1:F5");
    CHECK(marks_of("S0 M3") == "1:S0!");
}

TEST_CASE("an S or an F that is not a speed or a feed cannot change") {
    CHECK(marks_of("G4 F0.5").empty());
    CHECK(marks_of("S100\nG4 S2") == "1:S100 2:keep");
    CHECK(marks_of("G50 S2000\nG92 S1500").empty());
    CHECK(follow("G50 S2000\nG92 S1500", Dialect::fanuc).spindle_clamp ==
          SpindleSpeed::from_rpm(1500));
    CHECK(marks_of("S100\nM19 S90") == "1:S100");
    CHECK(marks_of("S100\nM172 S0") == "1:S100 2:keep 2:S100!");
    CHECK(marks_of("G65 P9811 S1. F200.") == "1:keep");
    CHECK(marks_of("G65 P2 S1. F200.\nM30\nO2\nM99").empty());
    CHECK(marks_of("F5.\nM165 P9810 Z-.5 F50.") == "1:F5 2:keep 2:F5!");
    CHECK(marks_of("F5.\nG201 X1. F50.") == "1:F5 2:keep 2:F5!");
    CHECK(marks_of("F5.\nG1 X? F50.") == "1:F5 2:keep 2:F50! 2:F50!");
    CHECK(marks_of("F5.\nG1 X1. F6. F7.") == "1:F5 2:keep 2:F7! 2:keep");
}

TEST_CASE("a variable's number stands for the word that it alone serves") {
    const auto is_entangled = [](const std::string& rest, Dialect dialect = Dialect::fanuc) {
        return follow("#101=50.\nG1 X1. F#101\n" + rest, dialect)
            .non_editable_assignments.contains(0);
    };
    CHECK(marks_of("#101=50.\nG1 X1. F#101") == "2:F50@1");
    CHECK(marks_of("#<cut> = 50\nG1 X1 F[#<cut>]", Dialect::linuxcnc) == "2:F50@1");
    CHECK(marks_of("#101=50.\nF[#101*2]") == "2:F100!");
    CHECK(marks_of("#101=25.*2\nF#101") == "2:F50!");
    CHECK(marks_of("#501=50.\nF#501") == "2:F50!"); // it outlives the program
    CHECK(marks_of("#1=50 G0 X1\nF#1", Dialect::linuxcnc) == "2:F50!");
    CHECK(marks_of("S#108 F#109") == "1:F0! 1:S0!");
    CHECK_FALSE(is_entangled("X2. F#101"));
    for (const char* use :
         {"X#101", "S#101", "#102=#101", "F[#101/2]", "G4 F#101", "G65 P7", "M98 P7", "M165 P1",
          "IF[#101GT1]THEN#1=2", "DPRNT[#101[40]]", "X#[#500]", "X?", "M99"}) {
        CAPTURE(use);
        CHECK(is_entangled(use));
    }
    CHECK(is_entangled("(DEBUG, #101)", Dialect::linuxcnc));
}

TEST_CASE("a word with a vacant variable keeps the modal value") {
    CHECK(marks_of("F5. S7\nG1 X1. F#9 S#19") == "1:F5 1:S7 2:keep 2:F5! 2:S7!");
}

TEST_CASE("nothing changes before the program reads S or F back") {
    const auto until = [](const std::string& read, Dialect dialect) {
        return follow("S100\nG1 X1. F5.\nX2.\n" + read + "\nX3.", dialect).read_back_until;
    };
    CHECK(until("#1=#4109", Dialect::fanuc) == 2);
    CHECK(until("#1=#4119", Dialect::haas) == 2);
    CHECK(until("#1=#4309", Dialect::fanuc) == 2);
    CHECK(until("#1=#<_feed>", Dialect::linuxcnc) == 2);
    CHECK(until("#1=#<_rpm>", Dialect::linuxcnc) == 2);
    CHECK(until("#1=#4003", Dialect::fanuc) == 0);
    CHECK(until("G95", Dialect::fanuc) == 2); // the next move may run at the old number
}

TEST_CASE("a change of mode ends the reach of an F") {
    CHECK(marks_of("F5.\nG95 F.1\nG95\nG94") == "1:F5 2:F0! 2:F0.1 4:F0!");
    CHECK(marks_of("F5.\nG20 F6.") == "1:F5 2:stale 2:F6");
    CHECK(marks_of("F5.\nG20 F6.", Dialect::linuxcnc) == "1:F5 2:F6 2:stale");
    CHECK(marks_of("F5 S7\nM70\nF6\nM72", Dialect::linuxcnc) ==
          "1:F5 1:S7 2:keep 3:F6 4:F5! 4:S7!");
}

TEST_CASE("a feed per revolution follows the speed") {
    const Toolpath path = follow("S1000 G95 G1 X1. F.1\nS2000 X2.", Dialect::fanuc);
    CHECK(path.moves[0].feed.mm_per_min() == Approx(100));
    CHECK(path.moves[1].feed.mm_per_min() == Approx(200));
}

TEST_CASE("only a block that cuts nothing and takes no arguments carries a new S or F") {
    for (const char* text : {"G0 X1.", "G0 G43 Z5. H1", "M8", "G91 G28 Z0.",
                             "G81 Z-1. R0. F9.\nG80", "G1 X1. F9.\nM5"}) {
        CAPTURE(text);
        CHECK(last_block_carries(text));
    }
    for (const char* text :
         {"G1 X1. F9.", "G4 X1.", "T1 M6", "M19", "M77", "M98 P7", "G65 P7 X1.", "G92 X0.", "G50",
          "G20 G0 X1.", "G95 G0 X1.", "G10 L2 P1 X1.", "G81 Z-1. R0. F9.\nX1.", "M29 S9\nG0 X1.",
          "G201\nX1.", "G5.1 Q1", "(FEEDWRIGHT OFF)\nG0 X1.", "IF[1EQ1]THEN G0 X1."}) {
        CAPTURE(text);
        CHECK_FALSE(last_block_carries(text));
    }
}

TEST_CASE("edits at the marks of random programs change S and F alone") {
    for (unsigned seed = 0; seed < 200; ++seed) {
        const std::string text =
            random_program(seed, seed % 2 == 0 ? Dialect::fanuc : Dialect::linuxcnc);
        CAPTURE(seed, text);
        check_marks_by_editing("<test>", text);
    }
}

TEST_CASE("edits at the marks of real programs change S and F alone") {
    const auto programs = shared_folder("programs");
    if (!programs) {
        return;
    }
    int checked = 0;
    for (const char* folder : {"fanuc", "grbl", "haas", "linuxcnc", "multiaxis"}) {
        for (const auto& file : files_under(*programs / folder)) {
            CAPTURE(file);
            const std::string text = read_file(file);
            if (refusal([&] { const MarkedProgram runs{file.string(), text}; }).empty()) {
                check_marks_by_editing(file.string(), text);
                ++checked;
            }
        }
    }
    CHECK(checked >= 80);
}

TEST_CASE("rs274 takes a new S and F in every carrier, and keeps its path") {
    if (!has_peer("rs274")) {
        return;
    }
    for (unsigned seed = 0; seed < 10; ++seed) {
        const MarkedProgram before{"<test>", random_program(seed, Dialect::linuxcnc)};
        const std::string text = before.with_carriers_loaded();
        const PeerRun peer = run_rs274(text);
        CAPTURE(seed, text, peer.complaint);
        REQUIRE(peer.accepted);
        REQUIRE(first_difference(peer_path(before.path), peer.moves, Compare::path) ==
                no_difference);
    }
}

} // namespace feedwright::test
