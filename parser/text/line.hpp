#pragma once

#include "core/text.hpp"
#include "parser/text/block.hpp"

#include <algorithm>

// A line of Siemens's or Heidenhain's language, cut into its parts. Nothing is evaluated.
namespace feedwright {

/// A name with what follows it: X10, CR=5, CYCLE81(...), IX+Q1, FMAX.
struct Item {
    std::string_view name;
    std::string_view value;       ///< without = or brackets
    std::optional<double> number; ///< where the value is one
    bool has_equals = false;
    bool has_brackets = false;

    /// In any letter case. `upper` is in capitals.
    bool is(std::string_view upper) const {
        return name.size() == upper.size() &&
               std::equal(name.begin(), name.end(), upper.begin(),
                          [](char own, char other) { return to_upper(own) == other; });
    }
    bool is_one_of(std::initializer_list<std::string_view> uppers) const {
        return std::ranges::any_of(uppers, [&](std::string_view upper) { return is(upper); });
    }
    /// 0 for a longer name.
    char letter() const { return name.size() == 1 ? to_upper(name[0]) : '\0'; }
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
    const Item* find(std::string_view upper) const;
    bool has_m_code(std::initializer_list<int> codes) const;
};

/// These use the line's memory again.
void read_line(std::string_view text, Dialect dialect, Line& line);
void read_siemens_line(std::string_view text, Line& line);
void read_heidenhain_line(std::string_view text, Line& line);

/// As far as the rest of Feedwright looks at a block: its comments, its plain words, and its room
/// for new ones.
void describe_line(std::string_view text, Dialect dialect, Block& block);

// For the two readers. Each takes what it has read off the text.
void skip_blanks(std::string_view& text);
/// With a sign. Empty, and nothing taken, if there is none.
std::optional<double> take_number(std::string_view& text, bool allows_comma);
std::string_view take_name(std::string_view& text);
/// What stands between the quotes or the brackets that the text starts with. Throws SyntaxFault.
std::string_view take_enclosed(std::string_view& text);
/// Whether the text starts with this word, in any case.
bool take_keyword(std::string_view& text, std::string_view upper);
/// Parted at the commas that no bracket or quote holds.
std::vector<std::string_view> arguments_in(std::string_view list);

} // namespace feedwright
