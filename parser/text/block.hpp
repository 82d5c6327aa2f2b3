#pragma once

#include "parser/dialects/dialect.hpp"

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

// One block of a program, parsed into its words and expressions, each with its place in the text.
namespace feedwright::parser {

/// Bytes of a block's text.
struct Span {
    std::uint16_t begin = 0;
    std::uint16_t end = 0;

    std::string_view in(std::string_view text) const { return text.substr(begin, end - begin); }
};

enum class Op : std::uint8_t {
    // Push a value.
    number,
    named,
    exists,
    control_only,
    // Replace the top value.
    variable,
    negate,
    abs,
    acos,
    asin,
    atan,
    cos,
    exp,
    fix,
    fup,
    ln,
    round,
    sin,
    sqrt,
    tan,
    bcd,
    bin,
    // Replace the top two.
    power,
    multiply,
    divide,
    modulo,
    add,
    subtract,
    bit_and,
    bit_or,
    bit_xor,
    eq,
    ne,
    gt,
    ge,
    lt,
    le,
    atan2,
};

struct Step {
    Op op = Op::number;
    std::uint16_t name = 0; ///< index into Block::names
    double number = 0;
};

/// A run of Block::steps, in postfix order.
struct Expression {
    std::uint16_t begin = 0;
    std::uint16_t end = 0;

    bool empty() const { return begin == end; }
    int size() const { return end - begin; }
};

/// A number as it is written, or an expression.
struct Operand {
    double number = 0;
    Expression expression; ///< empty for a plain number
    Span text;
    bool has_point = false;
};

struct Word {
    Operand value;
    std::uint16_t at = 0; ///< the letter's byte
    char letter = 0;      ///< upper case; also LinuxCNC's polar @ and ^
    bool after_comma = false;
};

struct Assignment {
    Expression variable; ///< the steps that would read it
    Operand value;
};

enum class Statement : std::uint8_t {
    none,
    tape_mark,
    program_start,
    system_command,
    other, ///< of Siemens or Heidenhain: more than plain words
    // Fanuc and Haas
    go_to,
    loop,
    end_loop,
    print,
    // LinuxCNC's O-words
    o_sub,
    o_endsub,
    o_return,
    o_call,
    o_if,
    o_elseif,
    o_else,
    o_endif,
    o_while,
    o_endwhile,
    o_do,
    o_repeat,
    o_endrepeat,
    o_break,
    o_continue,
};

/// One block as written. Nothing is evaluated, so it can run many times.
struct Block {
    std::string_view text;
    std::vector<Word> words; ///< without N
    std::vector<Assignment> assignments;
    std::vector<Span> comments; ///< without their brackets
    std::vector<Step> steps;
    std::vector<std::string> names; ///< upper case, with no blanks
    std::vector<Expression> arguments;
    Statement statement = Statement::none;
    Expression condition; ///< of IF or WHILE
    Expression target;    ///< of GOTO, or a computed O-word
    std::string label;    ///< the program's, the O-word's or the DO's number or name
    std::optional<double> sequence_number;
    std::uint16_t delete_levels = 0;       ///< bit n: a `/n` was met; `/` is `/1`
    std::optional<std::uint16_t> error_at; ///< the first byte that is not G-code
    /// Siemens and Heidenhain: the bytes at which the block could take a new F and a new S.
    std::optional<std::uint16_t> room_for_feed;
    std::optional<std::uint16_t> room_for_speed;

    const Word* find(char letter) const;
    bool has(char letter, double number) const;
    /// No code at all: blank, or comments alone.
    bool is_blank() const {
        return words.empty() && assignments.empty() && statement == Statement::none && !error_at;
    }
};

struct Syntax {
    Dialect dialect = Dialect::fanuc; ///< decides the precedence of operators
    std::uint16_t deleted_levels = 0; ///< bit n: the block delete switch n is on
};

inline constexpr int deepest_brackets = 100;

/// A block that is beyond our limits, as opposed to one that we cannot read.
struct BlockTooLarge {
    std::size_t at = 0;
    const char* problem = "";
};

/// Fills `block`, whose memory is used again. Throws BlockTooLarge.
void parse_block(std::string_view text, Syntax syntax, Block& block);

} // namespace feedwright::parser
