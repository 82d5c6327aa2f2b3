#include "core/text.hpp"
#include "parser/dialects/conversational/formula.hpp"

#include <algorithm>
#include <cmath>

namespace feedwright::parser {
namespace {

/// The length of Q12, QL3 or the like at the start of the text, or 0.
std::size_t parameter_in(std::string_view text) {
    std::string_view rest = text;
    const bool is_one = !text.empty() && to_upper(text[0]) == 'Q' &&
                        Item{take_while(rest, is_letter)}.is_one_of({"Q", "QL", "QR", "QS"}) &&
                        !take_while(rest, is_digit).empty();
    return is_one ? text.size() - rest.size() : 0;
}

/// Takes an assignment, such as Q206=150, Q208=MAX or Q1 = Q2 + 5.
bool take_assignment(std::string_view& text, Line& line) {
    const std::size_t length = parameter_in(text);
    std::string_view rest = text.substr(length);
    if (skip_blanks(rest); length == 0 || !take_sign(rest, '=')) {
        return false;
    }
    skip_blanks(rest);
    const char* start = rest.data();
    std::string_view word = rest;
    if (const Item first{take_while(word, is_letter)}; first.is_one_of({"FU", "FZ", "F"})) {
        skip_blanks(rest = word);
    }
    word = rest;
    if (Item{take_while(word, is_letter)}.is_one_of(
            {"TOOLOFFSET", "TOCHAR", "SUBSTR", "SYSSTR", "TONUMB"}) ||
        rest.starts_with('"')) {
        rest.remove_prefix(std::min(rest.find(';'), rest.size()));
    } else {
        Formula{Language::heidenhain}.take(rest);
    }
    const std::string_view value{start, rest.data()};
    line.items.push_back({text.substr(0, length), value, sole_number(value, true), true});
    text = rest;
    return true;
}

void take_tnc_item(std::string_view& text, Line& line) {
    Item item;
    std::string_view rest = text;
    item.name = text.starts_with('#') ? text.substr(0, 1) : take_while(rest, is_letter);
    rest = text.substr(item.name.size());
    // In FQ50 the Q is the value's.
    if (const std::size_t q = item.name.find_last_of("Qq");
        q != std::string_view::npos && parameter_in(text.substr(q)) > 0) {
        item.name = text.substr(0, q);
        rest = text.substr(q);
    }
    text = rest;
    skip_blanks(rest);
    const char* start = rest.data();
    const std::size_t sign = rest.starts_with('+') || rest.starts_with('-') ? 1 : 0;
    const bool stands_alone =
        item.is_one_of({"L", "C", "LP", "CP", "CC", "CR", "CT", "RL", "RR", "FMAX"}) &&
        start != text.data();
    if (rest.starts_with('"')) {
        take_enclosed(rest);
    } else if (const std::size_t length = parameter_in(rest.substr(sign));
               length > 0 && !trimmed(rest.substr(sign + length)).starts_with('=')) {
        rest.remove_prefix(sign + length);
    } else if (!stands_alone) {
        item.number = take_number(rest, true);
        rest.remove_prefix(item.number ? 0 : sign); // as in DR+
    }
    item.value = {start, rest.data()};
    if (item.name.empty() && item.value.empty()) {
        throw SyntaxFault{start, "this character has no meaning here"};
    }
    if (item.number && (rest.starts_with('.') || rest.starts_with(','))) {
        throw SyntaxFault{start, "the number has two points"};
    }
    text = item.value.empty() ? text : rest;
    line.items.push_back(item);
}

/// A quick way for a word such as X+1.5, which most of a long program is made of.
bool take_plain_axis(std::string_view& text, Line& line) {
    if (text[0] < 'X' || text[0] > 'Z') {
        return false;
    }
    std::string_view rest = text.substr(1);
    const std::optional<double> number = take_number(rest, true);
    if (!number || (!rest.empty() && rest[0] != ' ')) {
        return false;
    }
    line.items.push_back({text.substr(0, 1), {text.data() + 1, rest.data()}, number});
    text = rest;
    return true;
}

/// What follows is free text: the name of a cycle or a program, or a condition.
bool opens_free_text(const Line& line) {
    const Item& last = line.items.back();
    const bool is_first_of_cycle = last.is("DEF") &&
                                   line.items.front().is_one_of({"CYCL", "CYCLE"}) && last.number &&
                                   *last.number == std::floor(*last.number);
    return is_first_of_cycle || last.is_one_of({"PGM", "IF", "PROBE"}) ||
           (last.is("FN") && last.number > 13);
}

} // namespace

void read_heidenhain_line(std::string_view text, Line& line) {
    line.clear();
    const std::string_view whole = trimmed(text);
    line.goes_on = whole.ends_with('~');
    text = whole.substr(0, whole.size() - (line.goes_on ? 1 : 0));
    for (int i = 0; i < 3; ++i, skip_blanks(text)) {
        if (take_sign(text, '/')) {
            line.delete_levels = 2;
        } else if (!line.number && !text.empty() && is_digit(text[0])) {
            line.number = take_number(text, false);
        }
    }
    if (text.starts_with('*')) { // a heading
        line.comment = trimmed(text.substr(std::min(text.find_first_not_of("*- "), text.size())));
        return;
    }
    try {
        for (; !text.empty() && text[0] != ';'; skip_blanks(text)) {
            if (take_plain_axis(text, line)) {
                continue;
            }
            // An old cycle's keywords are in the control's language, and cut short: V.ZEIT
            const bool is_in_keyword =
                line.item(0).is_one_of({"CYCL", "CYCLE"}) &&
                (static_cast<unsigned char>(text[0]) >= 0x80 ||
                 (text[0] == '.' && (text.size() < 2 || !is_digit(text[1]))));
            if (is_in_keyword ||
                (text[0] == '=' && !line.items.empty() && line.items.back().is("VC")) ||
                holds_text("():/", text[0])) {
                text.remove_prefix(1);
                continue;
            }
            if (take_assignment(text, line)) {
                continue;
            }
            const std::string_view before = text;
            take_tnc_item(text, line);
            if (opens_free_text(line)) {
                Item& opener = line.items.back();
                text = opener.is_one_of({"DEF", "FN"}) ? text : before.substr(opener.name.size());
                std::size_t end = 0;
                while (end < text.size() && text[end] != ';' &&
                       (!opener.is("DEF") || parameter_in(text.substr(end)) == 0)) {
                    ++end;
                }
                line.items.push_back({text.substr(0, 0), trimmed(text.substr(0, end))});
                text.remove_prefix(end);
            }
        }
    } catch (const SyntaxFault& fault) {
        line.fault = fault;
        text.remove_prefix(std::min(text.find(';'), text.size()));
    }
    // The control writes these itself, as the names of a cycle's parameters.
    const Item first = line.item(0);
    const bool is_legend = !line.number && first.has_equals && first.name.size() == 4 &&
                           holds_text("2345", first.name[1]);
    line.comment = text.empty() || is_legend ? std::string_view{} : trimmed(text.substr(1));
}

} // namespace feedwright::parser
