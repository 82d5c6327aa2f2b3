#include "core/text.hpp"
#include "parser/dialects/conversational/formula.hpp"

#include <algorithm>

namespace feedwright::parser {
namespace {

/// Takes all that stands before the comment.
std::string_view take_rest(std::string_view& text) {
    const char* start = text.data();
    while (!text.empty() && text[0] != ';') {
        if (text[0] == '"') {
            take_enclosed(text);
        } else {
            text.remove_prefix(1);
        }
    }
    return trimmed({start, text.data()});
}

void take_assigned(std::string_view& text, Item& item) {
    item.has_equals = true;
    skip_blanks(text);
    const char* start = text.data();
    // Frames are chained with colons.
    do {
        Formula{Language::siemens}.take(text);
    } while (take_sign(text, ':'));
    item.value = {start, text.data()};
    item.number = sole_number(item.value, false);
}

/// Whether `rest` gives arguments to this address, as in M202(0.01) or L10(5,2). Brackets after a
/// standard M code, or with words in them, are another control's comment.
bool is_called_with_arguments(char letter, double number, std::string_view rest) {
    const bool is_standard = number < 10 || number == 17 || number == 19 || number == 30;
    if ((letter != 'L' && (letter != 'M' || is_standard)) || !trimmed(rest).starts_with('(')) {
        return false;
    }
    std::string_view inside = trimmed(trimmed(rest).substr(1));
    inside.remove_prefix(inside.size() > 1 && to_upper(inside[0]) == 'R' ? 1 : 0);
    return (rest.starts_with('(') && (letter == 'L' || number >= 100)) ||
           inside.find_first_of("0123456789+-.,$_\")") == 0;
}

/// A letter and a number, unless an = or arguments make them a name, as in R1=, S2= or M202(1).
bool take_address(std::string_view& text, Item& item) {
    std::string_view rest = text.substr(1);
    if (!is_letter(text[0]) || (skip_blanks(rest), rest.empty())) {
        return false;
    }
    const char* start = rest.data();
    item.number = take_number(rest, false);
    item.value = {start, rest.data()};
    if (item.number && rest.starts_with('.')) {
        throw SyntaxFault{start, "the number has two points"};
    }
    if (!item.number || trimmed(rest).starts_with('=') || rest.starts_with('_') ||
        is_called_with_arguments(to_upper(text[0]), *item.number, rest)) {
        item = {};
        return false;
    }
    item.name = text.substr(0, 1);
    text = rest;
    return true;
}

void take_item(std::string_view& text, Line& line) {
    Item item;
    if (take_address(text, item)) {
        if (item.letter() == 'N' && line.items.empty()) {
            line.number = item.number;
        } else {
            line.items.push_back(item);
        }
        return;
    }
    item.name = is_digit(text[0]) ? std::string_view{} : take_name(text);
    if (item.name.empty()) {
        throw SyntaxFault{text.data(), text[0] == '(' ? "a comment starts with ; on this control"
                                                      : "this character has no meaning here"};
    }
    if (text.starts_with('[')) {
        take_enclosed(text);
        item.name = {item.name.data(), text.data()};
    }
    if (line.items.empty() && take_sign(text, ':')) {
        line.label = item.name;
        return;
    }
    skip_blanks(text);
    if (item.is_one_of({"DEF",   "DEFINE",   "IF",      "WHILE", "UNTIL",   "FOR",
                        "CASE",  "REPEAT",   "REPEATB", "PROC",  "EXTERN",  "GOTO",
                        "GOTOF", "GOTOB",    "GOTOC",   "CALL",  "EXTCALL", "PCALL",
                        "WHEN",  "WHENEVER", "EVERY",   "DO",    "ID",      "IDS"})) {
        item.value = take_rest(text);
    } else if (take_sign(text, '=')) {
        take_assigned(text, item);
    } else if (text.starts_with('(')) {
        item.has_brackets = true;
        item.value = take_enclosed(text);
    } else if (item.letter() != 0) {
        throw SyntaxFault{item.name.data(), std::string{item.name} + " has no value"};
    }
    line.items.push_back(item);
}

} // namespace

void read_siemens_line(std::string_view text, Line& line) {
    line.clear();
    skip_blanks(text);
    if (text.starts_with('%')) {
        line.items.push_back({text.substr(0, 1), trimmed(text.substr(1))});
        return;
    }
    try {
        for (; !text.empty() && text[0] != ';'; skip_blanks(text)) {
            if (text[0] == '/' && line.items.empty()) {
                const bool has_level = text.size() > 1 && is_digit(text[1]);
                line.delete_levels |=
                    static_cast<std::uint16_t>(2U << (has_level ? std::min(text[1] - '0', 8) : 0));
                text.remove_prefix(has_level ? 2 : 1);
            } else if (line.items.empty() && take_sign(text, ':')) {
                line.number = take_number(text, false);
            } else {
                take_item(text, line);
            }
        }
    } catch (const SyntaxFault& fault) {
        line.fault = fault;
        return;
    }
    line.comment = text.empty() ? text : trimmed(text.substr(1));
}

} // namespace feedwright::parser
