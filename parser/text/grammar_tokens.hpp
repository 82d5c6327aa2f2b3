#pragma once

#include "core/encoding.hpp"
#include "core/text.hpp"

#include <boost/spirit/home/x3/core/parser.hpp>

#include <algorithm>
#include <array>
#include <cstdint>
#include <string_view>
#include <utility>

// The X3 primitives that G-code needs and X3 lacks. Each leaves `first` alone when it fails.
namespace feedwright::parser::tokens {

namespace x3 = boost::spirit::x3;
using Iterator = const char*;

/// Controls ignore spaces and tape codes anywhere.
constexpr bool is_blank(char c) {
    return static_cast<unsigned char>(c) <= ' ' || c == '\x7F';
}

inline Iterator skip_blanks(Iterator at, Iterator last) {
    while (at != last) {
        if (is_blank(*at)) {
            ++at;
        } else if (*at == '\xC2' && at + 1 != last && at[1] == '\xA0') { // a pasted no-break space
            at += 2;
        } else if (*at == '\xEF' && std::string_view{at, last}.starts_with(byte_order_mark)) {
            at += byte_order_mark.size(); // where two files were joined
        } else {
            break;
        }
    }
    return at;
}

/// An X3 parser from `bool read(Iterator& at, Iterator last, Attribute&)`. It skips blanks first.
template <typename Attribute, typename Read>
struct Token : x3::parser<Token<Attribute, Read>> {
    using attribute_type = Attribute;
    static constexpr bool has_attribute = true;
    Read read;

    template <typename Context, typename RuleContext, typename Result>
    bool parse(Iterator& first, const Iterator& last, const Context& /*context*/,
               RuleContext& /*rule*/, Result& result) const {
        Iterator at = skip_blanks(first, last);
        Attribute value{};
        if (at == last || !read(at, last, value)) {
            return false;
        }
        first = at;
        result = value;
        return true;
    }
};

template <typename Attribute, typename Read>
constexpr auto token(Read read) {
    return Token<Attribute, Read>{{}, read};
}

inline bool take_keyword(Iterator& at, Iterator last, std::string_view upper) {
    const std::string_view next = std::string_view{at, last}.substr(0, upper.size());
    const bool matches = std::ranges::equal(next, upper, {}, to_upper);
    at += matches ? upper.size() : 0;
    return matches;
}

/// Fixed text in either case. The attribute is where it starts.
constexpr auto keyword(std::string_view upper) {
    return token<Iterator>([upper](Iterator& at, Iterator last, Iterator& start) {
        start = at;
        return take_keyword(at, last, upper);
    });
}

/// The first row of a table whose text comes next.
template <typename Value, std::size_t Size>
constexpr auto one_of(const std::array<std::pair<std::string_view, Value>, Size>& table) {
    return token<Value>([&table](Iterator& at, Iterator last, Value& value) {
        const auto row = std::ranges::find_if(
            table, [&](const auto& one) { return take_keyword(at, last, one.first); });
        value = row != table.end() ? row->second : value;
        return row != table.end();
    });
}

struct Number {
    double value = 0;
    Iterator begin = nullptr;
    Iterator end = nullptr;
    bool has_point = false;
};

/// A sign, digits and a point, with no exponent: E is an address. Blanks inside do not count.
/// Up to 15 digits are exact in a double, as is the power of ten, so the quotient is correctly
/// rounded.
inline bool read_number(Iterator& at, Iterator last, Number& number) {
    static constexpr std::array<double, 19> powers{1e0,  1e1,  1e2,  1e3,  1e4,  1e5,  1e6,
                                                   1e7,  1e8,  1e9,  1e10, 1e11, 1e12, 1e13,
                                                   1e14, 1e15, 1e16, 1e17, 1e18};
    number.begin = at;
    const bool negative = *at == '-';
    at += negative || *at == '+' ? 1 : 0;
    std::uint64_t digits = 0;
    std::size_t decimals = 0;
    bool any = false;
    for (Iterator next = at; next != last; ++next) {
        if (is_digit(*next)) {
            if (digits < 100'000'000'000'000'000 && decimals < 18) {
                digits = digits * 10 + static_cast<unsigned>(*next - '0');
                decimals += number.has_point ? 1 : 0;
            } else if (!number.has_point) {
                return false;
            }
            any = true;
        } else if (*next == '.' && !number.has_point) {
            number.has_point = true;
        } else if (*next == ' ' || *next == '\t') {
            continue;
        } else {
            break;
        }
        at = next + 1;
    }
    number.end = at;
    number.value = (negative ? -1.0 : 1.0) * static_cast<double>(digits) / powers[decimals];
    return any;
}

inline constexpr auto number = token<Number>(
    [](Iterator& at, Iterator last, Number& value) { return read_number(at, last, value); });

inline constexpr auto address = token<Iterator>([](Iterator& at, Iterator, Iterator& letter) {
    letter = at++;
    return is_letter(*letter) || *letter == '@' || *letter == '^';
});

struct PlainWord {
    Iterator letter = nullptr;
    Number number;
};

/// A letter other than O, and a number: nearly all of any program.
inline constexpr auto address_and_number =
    token<PlainWord>([](Iterator& at, Iterator last, PlainWord& word) {
        word.letter = at++;
        if (!is_letter(*word.letter) || to_upper(*word.letter) == 'O') {
            return false;
        }
        at = skip_blanks(at, last);
        return at != last && read_number(at, last, word.number);
    });

/// The inside of `( )`. Brackets nest if they balance; otherwise the first `)` ends the comment,
/// or else the end of the block does.
inline constexpr auto bracket_comment =
    token<std::string_view>([](Iterator& at, Iterator last, std::string_view& text) {
        if (*at != '(') {
            return false;
        }
        Iterator close = last;
        int depth = 0;
        for (Iterator next = at; next != last && (depth < 8 || close == last); ++next) {
            depth += *next == '(' ? 1 : *next == ')' ? -1 : 0;
            close = *next == ')' && (close == last || depth == 0) ? next : close;
            if (depth == 0) {
                break;
            }
        }
        text = {at + 1, close};
        at = close == last ? last : close + 1;
        return true;
    });

/// Whether the text in square brackets starts as an expression does: `#1 EQ 2`, `1 LT 2`,
/// `ABS[#1]`.
inline bool starts_like_expression(std::string_view text) {
    const std::size_t start = std::min(text.find_first_not_of(" \t[+-*/.0123456789"), text.size());
    const std::string_view rest = text.substr(start);
    const std::string name = upper_case({rest.begin(), std::ranges::find_if_not(rest, is_letter)});
    constexpr std::array<std::string_view, 6> comparisons{"EQ", "NE", "GT", "GE", "LT", "LE"};
    return rest.starts_with('#') || rest.substr(name.size()).starts_with('[') ||
           (start > 0 && std::ranges::count(comparisons, name) > 0);
}

/// The inside of `[ ]` where that is no expression. WinCNC routers write their comments so.
inline constexpr auto square_comment =
    token<std::string_view>([](Iterator& at, Iterator last, std::string_view& text) {
        if (*at != '[') {
            return false;
        }
        Iterator close = at;
        for (int depth = 0; close != last; ++close) {
            depth += static_cast<int>(*close == '[') - static_cast<int>(*close == ']');
            if (depth == 0) {
                break;
            }
        }
        text = {at + 1, close};
        at = close == last ? last : close + 1;
        return !starts_like_expression(text);
    });

/// What follows the `%` of a line for the sender, such as CNCjs or bCNC: a command in lower case,
/// one of their own in any case, or an assignment. Any other text is the title of a tape.
inline constexpr auto sender_command = token<bool>([](Iterator& at, Iterator last, bool&) {
    const bool touches_the_sign = at[-1] == '%';
    const std::string_view text{std::exchange(at, last), last};
    const std::string name = upper_case({text.begin(), std::ranges::find_if_not(text, is_letter)});
    constexpr std::array<std::string_view, 5> commands{"WAIT", "MSG", "UPDATE", "IF", "GLOBAL"};
    const bool assigns = text.substr(0, text.find_first_of("(;")).find('=') != std::string::npos;
    return (touches_the_sign && is_lower(text[0])) || assigns ||
           std::ranges::count(commands, name) > 0;
});

/// All that follows `opener`.
constexpr auto rest_after(char opener) {
    return token<std::string_view>([opener](Iterator& at, Iterator last, std::string_view& text) {
        text = {at + 1, last};
        return *std::exchange(at, last) == opener;
    });
}

/// A name after a program's number that is not in brackets. It starts with a dash or with three
/// letters, which no word does, and has no `[`, which a misspelt O-word would.
inline constexpr auto program_title =
    token<std::string_view>([](Iterator& at, Iterator last, std::string_view& text) {
        text = {std::exchange(at, last), last};
        const bool is_name = text.size() > 3 && !is_lower(text[0]) &&
                             std::all_of(text.begin(), text.begin() + 3, is_letter);
        return (is_name || text[0] == '-') && text.find('[') == std::string_view::npos;
    });

/// The inside of `< >`.
inline constexpr auto angled_name =
    token<std::string_view>([](Iterator& at, Iterator last, std::string_view& text) {
        const std::size_t close = *at == '<' ? std::string_view{at, last}.find('>') : 0;
        if (close == 0 || close == std::string_view::npos) {
            return false;
        }
        text = {at + 1, close - 1};
        at += close + 1;
        return true;
    });

/// Fanuc's `_ABSIO` and the like.
inline constexpr auto system_name =
    token<std::string_view>([](Iterator& at, Iterator last, std::string_view& text) {
        const auto belongs = [](char c) { return c == '_' || is_letter(c) || is_digit(c); };
        text = {at, std::find_if_not(at, last, belongs)};
        at += text.size();
        return !text.empty() && !is_digit(text[0]);
    });

/// `/` or `/n`, as the switch's number.
inline constexpr auto delete_mark =
    token<unsigned>([](Iterator& at, Iterator last, unsigned& level) {
        if (*at++ != '/') {
            return false;
        }
        level = at != last && *at >= '1' && *at <= '9' ? static_cast<unsigned>(*at++ - '0') : 1;
        return true;
    });

} // namespace feedwright::parser::tokens
