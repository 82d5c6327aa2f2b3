// One grammar reads the syntax of all four dialects. What a word means is the interpreter's job.
#include "parser/text/block_builder.hpp"
#include "parser/text/grammar_tokens.hpp"
#include "parser/text/line.hpp"
#include "parser/text/source.hpp"

#include <boost/spirit/home/x3/auxiliary/eps.hpp>
#include <boost/spirit/home/x3/core.hpp>
#include <boost/spirit/home/x3/directive/with.hpp>
#include <boost/spirit/home/x3/nonterminal.hpp>
#include <boost/spirit/home/x3/operator.hpp>

namespace feedwright::parser::grammar {
namespace {

using namespace tokens;
using Builder = BlockBuilder;
struct BuilderTag;

/// A semantic action that takes the builder and the attribute. Returning false fails the parse.
template <typename Action>
constexpr auto act(Action action) {
    return [action](auto& context) {
        Builder& builder = x3::get<BuilderTag>(context);
        if constexpr (std::is_void_v<decltype(action(builder, x3::_attr(context)))>) {
            action(builder, x3::_attr(context));
        } else {
            x3::_pass(context) = action(builder, x3::_attr(context));
        }
    };
}

/// Runs `action` with the builder and the present position, and reads nothing.
template <typename Action>
constexpr auto then(Action action) {
    return x3::eps[([action](auto& context) {
        action(x3::get<BuilderTag>(context), x3::_where(context).begin());
    })];
}

// In these tables, a name stands before any that is a prefix of it.
template <typename Value>
using Row = std::pair<std::string_view, Value>;
using enum Statement;
// clang-format off
constexpr auto operators = std::to_array<Row<Op>>({
    {"+", Op::add}, {"-", Op::subtract},
    {"**", Op::power}, {"*", Op::multiply}, {"/", Op::divide}, {"MOD", Op::modulo},
    {"AND", Op::bit_and}, {"OR", Op::bit_or}, {"XOR", Op::bit_xor},
    {"EQ", Op::eq}, {"NE", Op::ne}, {"GT", Op::gt}, {"GE", Op::ge}, {"LT", Op::lt}, {"LE", Op::le},
});
constexpr auto functions = std::to_array<Row<Op>>({
    {"SIN", Op::sin}, {"COS", Op::cos}, {"TAN", Op::tan}, {"ASIN", Op::asin}, {"ACOS", Op::acos},
    {"ABS", Op::abs}, {"FIX", Op::fix}, {"FUP", Op::fup}, {"ROUND", Op::round}, {"RND", Op::round},
    {"SQRT", Op::sqrt}, {"SQR", Op::sqrt}, {"EXP", Op::exp}, {"LN", Op::ln},
    {"BCD", Op::bcd}, {"BIN", Op::bin},
});
constexpr auto o_keywords = std::to_array<Row<Statement>>({
    {"SUB", o_sub}, {"ENDSUB", o_endsub}, {"RETURN", o_return}, {"CALL", o_call},
    {"IF", o_if}, {"ELSEIF", o_elseif}, {"ELSE", o_else}, {"ENDIF", o_endif},
    {"WHILE", o_while}, {"ENDWHILE", o_endwhile}, {"DO", o_do},
    {"REPEAT", o_repeat}, {"ENDREPEAT", o_endrepeat},
    {"BREAK", o_break}, {"CONTINUE", o_continue},
});
// clang-format on

// Expressions

constexpr auto opening(Op op) {
    return then([op](Builder& b, Iterator at) { b.open(op, at); });
}
constexpr auto emitting(Op op) {
    return then([op](Builder& b, Iterator) { b.emit(op); });
}
constexpr auto naming(Op op) {
    return act([op](Builder& b, std::string_view name) { b.emit_name(op, name); });
}
constexpr auto sign(std::string_view text) {
    return keyword(text)[act([](Builder&, Iterator) {})];
}
const auto closing = then([](Builder& b, Iterator) { b.close(); });

const x3::rule<class TermRule> term;
const x3::rule<class SumRule> sum;
const x3::rule<class BracketsRule> brackets;
const x3::rule<class VariableRule> variable;

const auto
    sum_def = opening(Op::number) >> term >>
              *(one_of(operators)[act([](Builder& b, Op op) { b.binary(op); })] >> term) >> closing;
const auto brackets_def = sign("[") >> sum >> sign("]");

// A system variable's value is unknown, and so is its sum with its index.
const auto variable_def = sign("#") >> (angled_name[naming(Op::named)] |
                                        (&sign("_") >> system_name[naming(Op::control_only)] >>
                                         -(brackets >> emitting(Op::add))) |
                                        (opening(Op::variable) >> term >> closing));

// ATAN[y]/[x] and ATAN[y,x] take two arguments, ATAN[slope] one.
const auto arc_tangent = sign("ATAN") >> sign("[") >> sum >>
                         ((sign(",") >> sum >> sign("]") >> emitting(Op::atan2)) |
                          (sign("]") >> ((sign("/") >> brackets >> emitting(Op::atan2)) |
                                         (!(sign("/") >> sign("[")) >> emitting(Op::atan)))));
const auto function =
    arc_tangent |
    (sign("EXISTS") >> sign("[") >> sign("#") >> angled_name[naming(Op::exists)] >> sign("]")) |
    (sign("POW") >> sign("[") >> sum >> sign(",") >> sum >> sign("]") >> emitting(Op::power)) |
    (one_of(functions)[act([](Builder& b, Op op) { b.open(op, b.block.text.data()); })] >>
     brackets >> closing);
const auto term_def =
    number[act([](Builder& b, const Number& n) { b.emit(Op::number, n.value); })] | variable |
    brackets | (sign("-") >> opening(Op::negate) >> term >> closing) |
    (sign("+") >> opening(Op::number) >> term >> closing) | function;

BOOST_SPIRIT_DEFINE(term, sum, brackets, variable)

// Operands, words and assignments

const auto literal = number[act([](Builder& b, const Number& n) {
    b.operand = {n.value, {}, {b.at(n.begin), b.at(n.end)}, n.has_point};
})];

template <typename Parser>
auto computed(const Parser& parser) {
    return then([](Builder& b, Iterator at) { b.start_expression(at); }) >> parser >>
           then([](Builder& b, Iterator at) { b.end_expression(at); });
}

const auto operand = literal | computed(term);

const auto letter = address[act([](Builder& b, Iterator at) {
    b.word.letter = to_upper(*at);
    b.word.at = b.at(at);
    return b.word.letter != 'O';
})];
const auto keep_word = then([](Builder& b, Iterator) {
    if (b.word.letter != 'N') {
        b.word.value = b.operand;
        b.block.words.push_back(b.word);
    } else if (!b.block.sequence_number) {
        b.block.sequence_number = b.operand.number;
    }
});
const auto plain_word = address_and_number[act([](Builder& b, const PlainWord& found) {
    b.add_plain_word(found.letter, found.number.value,
                     {b.at(found.number.begin), b.at(found.number.end)}, found.number.has_point);
})];
const auto word = letter >> -sign("=") >> operand >> keep_word;
const auto corner_word = sign(",") >> word >> then([](Builder& b, Iterator) {
                             if (!b.block.words.empty()) {
                                 b.block.words.back().after_comma = b.word.letter != 'N';
                             }
                         });

const auto assignment = computed(variable | (sign("[") >> variable >> sign("]"))) >>
                        then([](Builder& b, Iterator) {
                            b.assignment.variable = b.operand.expression;
                        }) >>
                        sign("=") >> ((literal >> !one_of(operators)) | computed(sum)) >>
                        then([](Builder& b, Iterator) {
                            b.assignment.value = b.operand;
                            b.block.assignments.push_back(b.assignment);
                        });

// Statements

constexpr auto is(Statement statement) {
    return then([statement](Builder& b, Iterator) { b.block.statement = statement; });
}
const auto set_statement = act([](Builder& b, Statement found) { b.block.statement = found; });
const auto numbered_label =
    number[act([](Builder& b, const Number& n) { b.block.label = short_number(n.value, 3); })];
const auto named_label = angled_name[act(
    [](Builder& b, std::string_view name) { b.block.label = Builder::clean_name(name); })];
const auto condition = &sign("[") >> computed(sum) >>
                       then([](Builder& b, Iterator) { b.block.condition = b.operand.expression; });
const auto keep_target = then([](Builder& b, Iterator) { b.block.target = b.operand.expression; });
const auto anything = -token<bool>([](Iterator& at, Iterator last, bool&) {
    at = last;
    return true;
})[act([](Builder&, bool) {})];

const auto keep_comment = act([](Builder& b, std::string_view text) { b.add_comment(text); });

const auto o_word =
    sign("O") >> (numbered_label | named_label | (computed(brackets | variable) >> keep_target)) >>
    ((one_of(o_keywords)[set_statement] >> *(computed(brackets) >> then([](Builder& b, Iterator) {
                                                 b.block.arguments.push_back(b.operand.expression);
                                             }))) |
     (is(Statement::program_start) >> -program_title[keep_comment]));

// `<name>` starts a program, or follows M98 as the program to call.
const auto program_name = named_label >> then([](Builder& b, Iterator) {
                              if (b.block.words.empty()) {
                                  b.block.statement = Statement::program_start;
                              }
                          });

// `:30` numbers a program or, as ISO 6983's alignment function, a block.
const auto colon_number = sign(":") >> number[act([](Builder& b, const Number& n) {
                              b.block.label = short_number(n.value, 3);
                              b.block.sequence_number = b.block.sequence_number.value_or(n.value);
                              b.block.statement = Statement::program_start;
                          })];

// After a word, an O is no program's number: most often it is a mistyped zero.
const auto before_any_word = x3::eps[(
    [](auto& context) { x3::_pass(context) = x3::get<BuilderTag>(context).block.words.empty(); })];

const auto printing = sign("DPRNT") | sign("BPRNT") | sign("POPEN") | sign("PCLOS") | sign("SETVN");
const auto statement = (sign("IF") >> condition >> -sign("THEN")) |
                       (sign("GOTO") >> computed(sum) >> keep_target >> is(Statement::go_to)) |
                       (-((sign("WHILE") | sign("WH")) >> condition) >> sign("DO") >>
                        numbered_label >> is(Statement::loop)) |
                       (sign("END") >> numbered_label >> is(Statement::end_loop)) |
                       (printing >> is(Statement::print) >> anything) |
                       (before_any_word >> o_word) | program_name | colon_number;

const auto comment =
    bracket_comment[keep_comment] | rest_after(';')[keep_comment] | rest_after('\'')[keep_comment];

// After an O-word, square brackets hold its arguments.
const auto comment_in_squares = square_comment[act([](Builder& b, std::string_view text) {
    if (b.block.statement >= Statement::o_sub) {
        return false;
    }
    b.add_comment(text);
    return true;
})];

const auto block_delete =
    (delete_mark[act([](Builder& b, unsigned level) { return b.block_delete(level); })] >>
     anything) |
    delete_mark[act([](Builder&, unsigned) {})];

const auto item = plain_word | comment | statement | word | assignment | block_delete |
                  corner_word | comment_in_squares |
                  (condition >> !sign("=")); // Haas: [condition] M99

const auto line =
    (sign("%") >> ((o_word >> *comment) |
                   (sender_command[act([](Builder&, bool) {})] >> is(Statement::system_command)) |
                   (is(Statement::tape_mark) >> *comment >> anything))) |
    (sign("$") >> is(Statement::system_command) >> anything) | *item;

} // namespace
} // namespace feedwright::parser::grammar

namespace feedwright::parser {

void parse_block(std::string_view text, Syntax syntax, Block& block) {
    if (text.size() > longest_block_bytes) {
        // A tape leader or trailer may be of any length.
        const std::string_view code = trimmed(text);
        if (!code.empty() &&
            code.data() + code.size() - text.data() > std::ptrdiff_t{longest_block_bytes}) {
            throw BlockTooLarge{0, "the block is longer than 65,535 bytes"};
        }
        text = text.substr(0, longest_block_bytes);
    }
    if (!is_gcode(syntax.dialect)) {
        describe_line(text, syntax.dialect, block);
        return;
    }
    block.text = text;
    block.words.clear();
    block.assignments.clear();
    block.comments.clear();
    block.steps.clear();
    block.names.clear();
    block.arguments.clear();
    block.label.clear();
    block.statement = Statement::none;
    block.condition = block.target = {};
    block.sequence_number.reset();
    block.delete_levels = 0;
    block.error_at.reset();

    using namespace grammar;
    BlockBuilder builder{block, syntax};
    const char* at = text.data();
    const char* const last = at + text.size();
    // Most blocks hold plain words alone, so those get a loop of their own.
    x3::parse(at, last, x3::with<BuilderTag>(builder)[*plain_word]);
    at = tokens::skip_blanks(at, last);
    if (at != last) {
        if (block.words.empty() && !block.sequence_number) {
            x3::parse(at, last, x3::with<BuilderTag>(builder)[line]);
        } else {
            x3::parse(at, last, x3::with<BuilderTag>(builder)[*item]);
        }
        at = tokens::skip_blanks(at, last);
    }
    if (block.statement == Statement::program_start && !block.words.empty() &&
        trimmed(text).starts_with(':')) {
        block.statement = Statement::none;
    }
    const bool closes_the_tape = at != last && trimmed({at, last}) == "%" &&
                                 (block.has('M', 30) || block.has('M', 2) || block.has('M', 99));
    if (at != last && !closes_the_tape) {
        block.error_at = builder.at(at);
        // The last line of a comment that an editor has wrapped.
        const std::string_view rest = trimmed(text);
        if (block.words.empty() && block.steps.empty() && block.statement == Statement::none &&
            rest.ends_with(')') && rest.find('(') == std::string_view::npos) {
            block.error_at.reset();
            block.comments.push_back({builder.at(rest.data()), builder.at(&rest.back())});
        }
    }
}

} // namespace feedwright::parser
