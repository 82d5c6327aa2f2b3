#pragma once

#include "core/text.hpp"
#include "parser/dialects/gcode/gcode_traits.hpp"
#include "parser/text/block.hpp"

#include <array>

// Collects what the grammar finds into a Block.
namespace feedwright::parser {

/// What the grammar's actions write to. It orders operators by the dialect's precedence
/// (Dijkstra's shunting yard), so one grammar serves all dialects.
class BlockBuilder {
public:
    BlockBuilder(Block& target, Syntax syntax) : block{target}, syntax_{syntax} {}

    Block& block;
    Operand operand; ///< the one read last
    Word word;
    Assignment assignment;

    std::uint16_t at(const char* position) const {
        return static_cast<std::uint16_t>(position - block.text.data());
    }
    std::uint16_t step_count() const { return static_cast<std::uint16_t>(block.steps.size()); }

    void add_plain_word(const char* letter, double number, Span text, bool has_point) {
        if (to_upper(*letter) == 'N') {
            block.sequence_number = block.sequence_number.value_or(number);
            return;
        }
        block.words.push_back({{number, {}, text, has_point}, at(letter), to_upper(*letter)});
    }

    /// Forgets what an alternative that failed has left open.
    void start_expression(const char* position) {
        depth_ = 0;
        operand = {0, {step_count(), 0}, {at(position), 0}, true};
    }

    void end_expression(const char* position) {
        operand.expression.end = step_count();
        operand.text.end = at(position);
        // An operator whose operand is missing has been emitted all the same.
        int values = 0;
        bool malformed = false;
        for (std::size_t i = operand.expression.begin; i < operand.expression.end; ++i) {
            const Op op = block.steps[i].op;
            values += op < Op::variable ? 1 : op < Op::power ? 0 : -1;
            malformed = malformed || values < 1;
        }
        if (malformed || values != 1 || depth_ != 0 || block.steps.size() > most_steps) {
            block.error_at = block.error_at.value_or(operand.text.begin);
        }
    }

    void add_comment(std::string_view text) {
        text = trimmed(text);
        block.comments.push_back({at(text.data()), at(text.data() + text.size())});
    }

    void emit(Op op, double number = 0) { block.steps.push_back({op, 0, number}); }

    void emit_name(Op op, std::string_view name) {
        block.steps.push_back({op, static_cast<std::uint16_t>(block.names.size()), 0});
        block.names.push_back(clean_name(name));
    }

    static std::string clean_name(std::string_view name) {
        std::string clean = upper_case(name);
        std::erase_if(clean, [](char c) { return c == ' ' || c == '\t'; });
        return clean;
    }

    /// Starts an operand that `op` will be applied to, or with Op::number a plain bracket.
    void open(Op op, const char* position) {
        if (depth_ == deepest_brackets) {
            throw BlockTooLarge{at(position), "brackets are nested more than 100 deep"};
        }
        if (block.steps.size() > most_steps) {
            throw BlockTooLarge{at(position), "the block has too many operators"};
        }
        levels_.at(depth_++) = {op, 0, {}};
    }

    void binary(Op op) {
        flush(precedence(op));
        Level& level = levels_.at(depth_ - 1);
        level.waiting.at(level.count++) = op;
    }

    void close() {
        flush(0);
        if (const Op op = levels_.at(--depth_).op; op != Op::number) {
            emit(op);
        }
    }

    /// Whether the rest of the block is skipped.
    bool block_delete(unsigned level) {
        const auto bit = static_cast<std::uint16_t>(1U << level);
        block.delete_levels |= bit;
        return (syntax_.deleted_levels & bit) != 0;
    }

private:
    static constexpr std::size_t most_steps = 0xFFFF;

    struct Level {
        Op op;
        std::uint8_t count;
        std::array<Op, 6> waiting; ///< in rising precedence
    };

    /// Fanuc binds AND like * and OR like + (B-63614EN, 15.3). LinuxCNC binds both last.
    int precedence(Op op) const {
        const bool ngc = gcode_traits_of(syntax_.dialect).has_ngc_arithmetic;
        switch (op) {
        case Op::power:
            return 5;
        case Op::multiply:
        case Op::divide:
        case Op::modulo:
            return 4;
        case Op::add:
        case Op::subtract:
            return 3;
        case Op::bit_and:
            return ngc ? 1 : 4;
        case Op::bit_or:
        case Op::bit_xor:
            return ngc ? 1 : 3;
        default:
            return 2;
        }
    }

    void flush(int least) {
        Level& level = levels_.at(depth_ - 1);
        while (level.count > 0 && precedence(level.waiting.at(level.count - 1U)) >= least) {
            emit(level.waiting.at(--level.count));
        }
    }

    Syntax syntax_;
    std::size_t depth_ = 0;
    std::array<Level, deepest_brackets> levels_; // filled as they open
};

} // namespace feedwright::parser
