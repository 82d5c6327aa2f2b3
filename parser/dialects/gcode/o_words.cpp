// LinuxCNC's subroutines, branches and loops.
#include "parser/dialects/gcode/gcode_reader.hpp"

#include "core/text.hpp"

#include <utility>

namespace feedwright {

void Flow::run_o_call(const Block& block) {
    Call call{.kind = Call::Kind::o_word};
    for (const Expression argument : block.arguments) {
        const auto number = static_cast<long>(call.arguments.size() + 1);
        if (number <= 30) {
            call.arguments.emplace_back(number, control_.variables.evaluate(block, argument));
        }
    }
    std::string name = block.label;
    if (!block.target.empty()) {
        const Value number = control_.variables.evaluate(block, block.target);
        name = number.is_known() ? short_number(number.number, 0) : "";
    }
    call_program(block, name, std::move(call));
}

void Flow::run_o_loop(const Block& block) {
    const auto condition = [&] {
        if (block.arguments.empty()) {
            recorder_.refuse("the O-word has no expression", "give one in square brackets");
        }
        return block.arguments.front();
    };
    if (block.statement == Statement::o_while) {
        // It ends a `do` loop if its partner comes before it.
        const BlockId other = partner("endwhile");
        if (holds(block, condition()) == (other < here_)) {
            jump(other + 1);
        }
    } else if (block.statement == Statement::o_repeat) {
        const BlockId end = partner("endrepeat");
        const Value count = control_.variables.evaluate(block, condition());
        if (count.is_unknown()) {
            give_up_deciding("the repeat count is known only to the control");
        }
        const long times = whole_number(std::min(count.number, 1e9));
        calls_.back().repeat_counts[here_] = times;
        if (times <= 0) {
            jump(end + 1);
        }
    } else if (block.statement == Statement::o_endrepeat) {
        if (const BlockId start = partner("repeat"); --calls_.back().repeat_counts[start] > 0) {
            jump(start + 1);
        }
    } else if (block.statement == Statement::o_endwhile) {
        jump(partner("while"));
    } else if (block.statement != Statement::o_do) {
        const auto end = outline().partner(partner("loop"));
        if (!end) {
            recorder_.refuse("the loop has no end", "add it, with the same number");
        }
        jump(*end + (block.statement == Statement::o_break ? 1 : 0));
    }
}

void Flow::run_o_word(const Block& block) {
    const bool seeking = std::exchange(seeking_clause_, false);
    switch (block.statement) {
    case Statement::o_sub:
        jump(partner("endsub") + 1);
        break;
    case Statement::o_endsub:
    case Statement::o_return: {
        const bool has_value = !block.arguments.empty();
        Variables& variables = control_.variables;
        variables.set({0, "_VALUE"}, has_value ? variables.evaluate(block, block.arguments.front())
                                               : Value::of(0));
        variables.set({0, "_VALUE_RETURNED"}, Value::of(has_value ? 1 : 0));
        leave(std::nullopt);
        break;
    }
    case Statement::o_call:
        run_o_call(block);
        break;
    case Statement::o_if:
    case Statement::o_elseif:
    case Statement::o_else:
        if (block.statement != Statement::o_if && !seeking) {
            jump(partner("endif")); // an earlier clause has run; each further one passes it on
        } else if (block.statement != Statement::o_else) {
            const BlockId next_clause = partner("endif");
            if (block.arguments.empty()) {
                recorder_.refuse("the O-word has no expression", "give one in square brackets");
            }
            if (!holds(block, block.arguments.front())) {
                seeking_clause_ = true;
                jump(next_clause);
            }
        }
        break;
    case Statement::o_endif:
        break;
    default:
        run_o_loop(block);
    }
}

} // namespace feedwright
