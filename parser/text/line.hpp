#pragma once

#include "core/text.hpp"
#include "parser/text/block.hpp"

#include <algorithm>
#include <span>

// A line of Siemens's or Heidenhain's language, cut into its parts. Nothing is evaluated.
namespace feedwright::parser {

/// Whether the text holds this character or this string.
constexpr bool holds_text(std::string_view text, const auto& part) {
    return text.find(part) != std::string_view::npos;
}

constexpr bool is_any_of(double code, std::initializer_list<int> codes) {
    return std::find(codes.begin(), codes.end(), code) != codes.end();
}

/// A name with what follows it: X10, CR=5, CYCLE81(...), IX+Q1, FMAX.
struct Item {
    std::string_view name;
    std::string_view value;       ///< without = or brackets
    std::optional<double> number; ///< where the value is one
    bool has_equals = false;
    bool has_brackets = false;

    /// Whether it has this name in any letter case. `upper` is in capitals.
    bool is(std::string_view upper) const { return std::ranges::equal(name, upper, {}, to_upper); }
    bool is_one_of(std::initializer_list<std::string_view> uppers) const {
        return std::ranges::any_of(uppers, [&](std::string_view upper) { return is(upper); });
    }
    /// The name in upper case if it is one letter, and otherwise 0.
    char letter() const { return name.size() == 1 ? to_upper(name[0]) : '\0'; }
    /// 0 to 5 for X, Y, Z, A, B and C, and more for any other name.
    std::size_t axis() const { return std::string_view{"XYZABC"}.find(letter()); }
    /// Whether it starts one of a TNC's lines or arcs.
    bool is_path_function() const { return is_one_of({"L", "C", "CR", "CT", "LP", "CP", "CTP"}); }
};

/// Text that is not of the language. `at` points into the line.
struct SyntaxFault {
    const char* at = nullptr;
    std::string problem;
};

struct Line {
    std::vector<Item> items;
    std::string_view comment;
    std::string_view label;
    std::optional<double> number;
    std::uint16_t delete_levels = 0;
    bool goes_on = false; ///< it ends in ~
    std::optional<SyntaxFault> fault;

    void clear();
    /// Past the last item, this gives an empty one.
    Item item(std::size_t i) const { return i < items.size() ? items[i] : Item{}; }
    std::span<const Item> items_from(std::size_t i) const {
        return std::span{items}.subspan(std::min(i, items.size()));
    }
    bool has(std::string_view upper) const { return find(upper) != nullptr; }
    const Item* find(std::string_view upper) const;
    bool has_m_code(std::initializer_list<int> codes) const;
};

/// These fill `line`, whose memory is used again.
void read_line(std::string_view text, Dialect dialect, Line& line);
void read_siemens_line(std::string_view text, Line& line);
void read_heidenhain_line(std::string_view text, Line& line);

/// Fills `block` with what the rest of Feedwright needs of a line: its comments, its plain words,
/// and the places where a new F or S would fit.
void describe_line(std::string_view text, Dialect dialect, Block& block);

// For the two readers. Each takes what it has read off the text.
void skip_blanks(std::string_view& text);
/// Whether the text starts with this character.
bool take_sign(std::string_view& text, char sign);
std::string_view take_while(std::string_view& text, bool (*belongs)(char));
/// A number may have a sign. Nothing is taken if there is no number.
std::optional<double> take_number(std::string_view& text, bool allows_comma);
/// The number, if the text holds nothing else. Nothing is taken.
std::optional<double> sole_number(std::string_view text, bool allows_comma);
std::string_view take_name(std::string_view& text);
/// What stands between the quotes or the brackets that the text starts with. Throws SyntaxFault.
std::string_view take_enclosed(std::string_view& text);
/// Whether the text starts with this word, in any case.
bool take_keyword(std::string_view& text, std::string_view upper);
/// Cuts a list at the commas that stand outside all brackets and quotes.
std::vector<std::string_view> arguments_in(std::string_view list);

} // namespace feedwright::parser
