// Any bytes are refused with an Error, or give a toolpath that holds together.
#include "parser/dialects/traits.hpp"
#include "parser/engine/interpreter.hpp"
#include "parser/text/line.hpp"
#include "tests/fuzz/require.hpp"

namespace feedwright::test {
namespace {

void check_moves(const Toolpath& path) {
    for (std::size_t i = 0; i < path.moves.size(); ++i) {
        const Move& move = path.moves[i];
        require(move.state < path.states.size(), "a move has a state");
        require(std::isfinite(path.length_mm(i)) && std::isfinite(path.nominal_seconds(i)),
                "a move has a length and a time");
        require(move.feed.mm_per_min() >= 0 && path.state_of(move).rpm >= 0,
                "S and F are not negative");
        if (move.kind == MoveKind::arc) {
            const Arc& arc = path.arcs[move.detail];
            require(arc.sweep_radians >= 0 &&
                        std::isfinite(norm(arc_point(arc, path.start_of(i), move.end, 0.5))),
                    "an arc has a middle");
        }
    }
}

void check_marks(const Program& program, const Toolpath& path) {
    Block block;
    for (const Mark& mark : path.marks) {
        require(mark.move <= path.moves.size(), "a mark is on the path");
        if (mark.kind > MarkKind::speed_word || mark.fixed) {
            continue;
        }
        if (!is_gcode(program.survey.dialect)) {
            std::string_view text =
                program.sources.file_of(mark.site).block(mark.site).substr(mark.at);
            require(take_number(text, program.survey.dialect == Dialect::heidenhain) == mark.value,
                    "a mark's byte has its number");
            continue;
        }
        parse_block(program.sources.input().block(mark.site),
                    {program.survey.dialect, program.options.deleted_levels}, block);
        const Word* word = block.find(mark.kind == MarkKind::feed_word ? 'F' : 'S');
        require(mark.site == mark.block ? word != nullptr : block.assignments.size() == 1,
                "a mark's site has its word");
        const Operand& number = mark.site == mark.block ? word->value : block.assignments[0].value;
        require(number.expression.empty() && number.number == mark.value,
                "a mark's site has its number");
    }
}

void read_bytes(const std::string& saved) {
    // The length picks the settings, so that every input is a plain program.
    ReadOptions options;
    if (saved.size() % 11 < 6) {
        options.control.dialect = static_cast<Dialect>(saved.size() % 11);
    }
    options.deleted_levels = saved.size() % 3 == 0 ? 0b10 : 0;
    try {
        Program program = open_program("<fuzz>", saved, options);
        const SourceFile& file = program.sources.input();
        require(encode(file.text(), file.encoding()) == saved,
                "the text is written back as it was");
        const Toolpath path = interpret(program);
        check_moves(path);
        check_marks(program, path);
    } catch (const Error& error) {
        const std::string text = to_text(error.diagnostic());
        require(text.starts_with("<fuzz>") && to_utf8(text) == text,
                "a refusal names the file, in UTF-8");
    }
}

} // namespace
} // namespace feedwright::test

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
    feedwright::test::read_bytes({data, data + size});
    return 0;
}
