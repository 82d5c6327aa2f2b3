// LinuxCNC's subroutines, branches and loops.
#include "parser/dialects/gcode/gcode_reader.hpp"

#include "core/text.hpp"

#include <utility>

namespace feedwright::parser {

Expression GcodeReader::o_expression(const Block& block) const {
    if (block.arguments.empty()) {
        recorder_.refuse("the O-word has no expression", "give one in square brackets");
    }
    return block.arguments.front();
}

void GcodeReader::run_o_call(const Block& block) {
    Invocation call{.name = block.label, .kind = Call::Kind::macro, .is_o_word = true};
    for (const Expression argument : block.arguments) {
        const auto number = static_cast<long>(call.arguments.size() + 1);
        if (number <= 30) {
            call.arguments.emplace_back(number, variables_.evaluate(block, argument));
        }
    }
    if (!block.target.empty()) {
        const Value number = variables_.evaluate(block, block.target);
        call.name = number.is_known() ? short_number(number.number, 0) : "";
    }
    call_program(block, call);
}

void GcodeReader::run_o_loop(const Block& block) {
    if (block.statement == Statement::o_while) {
        // It ends a `do` loop if its partner comes before it.
        const BlockId other = partner("endwhile");
        if (is_true(block, o_expression(block)) == (other < here_)) {
            next_ = other + 1;
        }
    } else if (block.statement == Statement::o_repeat) {
        const BlockId end = partner("endrepeat");
        const Value count = variables_.evaluate(block, o_expression(block));
        if (count.is_unknown()) {
            give_up("the repeat count is known only to the control");
        }
        const long times = whole_number(std::min(count.number, 1e9));
        repeat_counts_[{calls_.size(), here_}] = times;
        if (times <= 0) {
            next_ = end + 1;
        }
    } else if (block.statement == Statement::o_endrepeat) {
        if (const BlockId start = partner("repeat"); --repeat_counts_[{calls_.size(), start}] > 0) {
            next_ = start + 1;
        }
    } else if (block.statement == Statement::o_endwhile) {
        next_ = partner("while");
    } else if (block.statement != Statement::o_do) {
        const auto end = outline().partner(partner("loop"));
        if (!end) {
            recorder_.refuse("the loop has no end", "add it, with the same number");
        }
        next_ = *end + (block.statement == Statement::o_break ? 1 : 0);
    }
}

void GcodeReader::run_o_word(const Block& block) {
    const bool seeking = std::exchange(seeking_clause_, false);
    switch (block.statement) {
    case Statement::o_sub:
        next_ = partner("endsub") + 1;
        break;
    case Statement::o_endsub:
    case Statement::o_return: {
        const bool has_value = !block.arguments.empty();
        variables_.set({0, "_VALUE"}, has_value
                                          ? variables_.evaluate(block, block.arguments.front())
                                          : Value::of(0));
        variables_.set({0, "_VALUE_RETURNED"}, Value::of(has_value ? 1 : 0));
        return_from_call(std::nullopt);
        break;
    }
    case Statement::o_call:
        run_o_call(block);
        break;
    case Statement::o_if:
    case Statement::o_elseif:
    case Statement::o_else:
        if (block.statement != Statement::o_if && !seeking) {
            next_ = partner("endif"); // an earlier clause has run; each further one passes it on
        } else if (block.statement != Statement::o_else) {
            const BlockId next_clause = partner("endif");
            if (!is_true(block, o_expression(block))) {
                seeking_clause_ = true;
                next_ = next_clause;
            }
        }
        break;
    case Statement::o_endif:
        break;
    default:
        run_o_loop(block);
    }
}

} // namespace feedwright::parser
