// Blocks with text that cannot be read. Only what such a block may change is lost.
#include "core/text.hpp"
#include "parser/dialects/gcode/block_runner.hpp"

#include <algorithm>

namespace feedwright::parser {
namespace {

/// A block is parsed again for each fault that is left out of it.
constexpr int most_faults_left_out = 8;

/// In capitals, with no blanks, no comments in round brackets and no block number.
std::string packed_code(std::string_view text) {
    std::string code;
    bool in_comment = false;
    for (const char c : text) {
        if (c > ' ' && c != '(' && !in_comment) {
            code += to_upper(c);
        }
        in_comment = c == '(' || (in_comment && c != ')');
    }
    code.erase(0, code.find_first_not_of('/'));
    if (code.starts_with('N')) {
        code.erase(0, code.find_first_not_of("0123456789", 1));
    }
    return code;
}

/// The variable before each `=`. An entry is empty where that is computed, as in `#[#1]=`.
std::vector<std::optional<VariableName>> assigned_in(std::string_view code) {
    std::vector<std::optional<VariableName>> variables;
    for (std::size_t at = 0; (at = code.find('=', at)) != std::string_view::npos; ++at) {
        const std::size_t start = code.rfind('#', at);
        if (start == std::string_view::npos) {
            continue;
        }
        const std::string name{code.substr(start + 1, at - start - 1)};
        const bool is_indirect = start > 0 && code[start - 1] == '#';
        if (name.starts_with('<') && name.ends_with('>') && !is_indirect) {
            variables.emplace_back(VariableName{0, name.substr(1, name.size() - 2)});
        } else if (!name.empty() && name.size() < 7 && std::ranges::all_of(name, is_digit) &&
                   !is_indirect) {
            variables.emplace_back(VariableName{std::stol(name), {}});
        } else if (name.find('=') == std::string::npos) {
            variables.emplace_back();
        }
    }
    return variables;
}

/// Whether a letter stands alone outside `< >`, as an address does. Operators have two or more.
bool has_address(std::string_view code) {
    bool in_name = false;
    for (std::size_t i = 1; i < code.size(); ++i) {
        in_name = code[i] == '<' || (in_name && code[i] != '>');
        if (!in_name && is_letter(code[i]) && !is_letter(code[i - 1]) &&
            (i + 1 == code.size() || !is_letter(code[i + 1]))) {
            return true;
        }
    }
    return false;
}

bool may_call(std::string_view code) {
    return std::ranges::any_of(
        std::array{"G65", "G66", "M97", "M98", "M198", "CALL"},
        [&](const char* word) { return code.find(word) != std::string_view::npos; });
}

/// Blanks the stretch that starts at a fault, up to the next word. Prose is blanked to the end.
void leave_out_fault(std::string& text, std::size_t at) {
    int letters_in_a_row = 0;
    do {
        letters_in_a_row = is_letter(text[at]) ? letters_in_a_row + 1 : 0;
        text[at++] = ' ';
        if (letters_in_a_row == 2) {
            text.resize(at);
        }
    } while (at < text.size() && text[at] != '(' && text[at] != ';' &&
             (!is_letter(text[at]) || letters_in_a_row > 0));
}

} // namespace

void BlockRunner::pass_over_unread(const Block& block, const std::string& reason,
                                   const std::string& remedy, std::size_t byte) {
    const std::string code = packed_code(block.text);
    variables.keep_all_numbers();
    const std::vector<std::optional<VariableName>> assigned = assigned_in(code);
    const bool only_assigns = !assigned.empty() && block.words.empty() &&
                              (code[0] == '#' || code.starts_with("IF[")) && !has_address(code) &&
                              std::ranges::all_of(assigned, [&](const auto& variable) {
                                  return variable && !variables.is_system(*variable);
                              });
    if (only_assigns) {
        recorder_.gap(reason, remedy, byte);
    } else {
        may_call(code) ? pass_over_call(block, reason, remedy, byte)
                       : pass_over(block, reason, remedy, byte);
        if (block.error_at && block.statement == Statement::none && !may_call(code)) {
            take_readable_words(block);
        }
        if (code.find('F') != std::string::npos) {
            fix_modal_word(MarkKind::feed_word);
        }
        if (code.find('S') != std::string::npos) {
            fix_modal_word(MarkKind::speed_word);
        }
    }
    for (const std::optional<VariableName>& variable : assigned) {
        variable ? variables.preset(*variable, Value::unknown()) : variables.forget_shared();
    }
    if (code.find("#41") != std::string::npos || code.find("#<_") != std::string::npos) {
        control_.read_back();
    }
}

/// The modes, the feed and the tool that the rest of the block states hold for later blocks.
void BlockRunner::take_readable_words(const Block& block) {
    std::string text{block.text};
    Block rest = block;
    Words words;
    bool feed_is_cut_short = false; // as in F1,5
    try {
        for (int i = 0; rest.error_at && *rest.error_at < text.size() && i < most_faults_left_out;
             ++i) {
            const Word* feed = rest.find('F');
            feed_is_cut_short =
                feed_is_cut_short || (feed != nullptr && feed->value.text.end == *rest.error_at);
            leave_out_fault(text, *rest.error_at);
            parse_block(text, {dialect_, program_.options.deleted_levels}, rest);
        }
        if (rest.error_at || !rest.condition.empty()) {
            return;
        }
        words.read(rest, variables, dialect_, program_.options.control);
    } catch (const ArithmeticFault&) {
        return;
    } catch (const BlockTooLarge&) {
        return;
    }
    words.drop(letters(feed_is_cut_short ? "F" : ""));
    const bool is_unknown = find_unknown(words) != nullptr;
    if (is_unknown) {
        variables.forget_shared();
    }
    take_known_words(words, !is_unknown && !words.has(Group::dwell));
    run_m_codes(words, false);
    control_.doubt_tool();
}

} // namespace feedwright::parser
