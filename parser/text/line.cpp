#include "parser/text/line.hpp"

#include "core/text.hpp"
#include "parser/dialects/traits.hpp"

#include <algorithm>

namespace feedwright::parser {
namespace {

Span span_in(std::string_view text, std::string_view part) {
    const auto begin = static_cast<std::uint16_t>(part.data() - text.data());
    return {begin, static_cast<std::uint16_t>(begin + part.size())};
}

/// The end of the item, with its bracket or quote.
std::uint16_t end_in(std::string_view text, const Item& item) {
    const std::uint16_t end = span_in(text, item.value.empty() ? item.name : item.value).end;
    return item.has_brackets ? static_cast<std::uint16_t>(text.find(')', end) + 1) : end;
}

void find_siemens_room(const Line& line, Block& block) {
    const bool is_plain = std::ranges::all_of(line.items, [](const Item& item) {
        return !item.has_brackets && (holds_text("GMXYZABCIJKDFS", item.letter()) ||
                                      item.is_one_of({"CR", "AR", "AP", "RP", "TURN"}));
    });
    if (is_plain && !block.has('G', 4)) {
        const std::uint16_t end = end_in(block.text, line.items.back());
        block.room_for_feed = !line.has("F") ? std::optional{end} : std::nullopt;
        block.room_for_speed = !line.has("S") ? std::optional{end} : std::nullopt;
    }
}

/// A TNC wants F after the compensation and before any M.
void find_heidenhain_room(const Line& line, Block& block) {
    const auto is_feed = [](const Item& item) {
        return item.name.empty() || to_upper(item.name[0]) == 'F';
    };
    if (line.items.front().is_path_function() && std::ranges::none_of(line.items, is_feed)) {
        block.room_for_feed =
            end_in(block.text, *std::prev(std::ranges::find(line.items, 'M', &Item::letter)));
    }
}

} // namespace

void Line::clear() {
    items.clear();
    *this = {std::move(items)};
}

const Item* Line::find(std::string_view upper) const {
    const auto found =
        std::ranges::find_if(items, [&](const Item& item) { return item.is(upper); });
    return found != items.end() ? &*found : nullptr;
}

bool Line::has_m_code(std::initializer_list<int> codes) const {
    return std::ranges::any_of(items, [&](const Item& item) {
        return item.letter() == 'M' && item.number && is_any_of(*item.number, codes);
    });
}

void skip_blanks(std::string_view& text) {
    while (!text.empty() &&
           (static_cast<unsigned char>(text[0]) <= ' ' || text.starts_with("\xC2\xA0"))) {
        text.remove_prefix(text[0] == '\xC2' ? 2 : 1);
    }
}

std::optional<double> take_number(std::string_view& text, bool allows_comma) {
    std::size_t at = text.starts_with('+') || text.starts_with('-') ? 1 : 0;
    // Digits past these count only for their place.
    constexpr std::uint64_t most_exact = 100'000'000'000'000'000;
    std::uint64_t digits = 0;
    double scale = 1;
    double divisor = 1;
    const std::size_t start = at;
    for (; at < text.size() && is_digit(text[at]); ++at) {
        if (digits < most_exact) {
            digits = 10 * digits + (text[at] - '0');
        } else {
            scale = std::min(10 * scale, 1e80);
        }
    }
    const bool has_point =
        at < text.size() && (text[at] == '.' || (allows_comma && text[at] == ','));
    for (at += has_point ? 1 : 0; at < text.size() && is_digit(text[at]); ++at) {
        if (digits < most_exact && divisor < 1e18) {
            digits = 10 * digits + (text[at] - '0');
            divisor *= 10;
        }
    }
    if (at - start == (has_point ? 1 : 0)) {
        return std::nullopt;
    }
    const double value = static_cast<double>(digits) * (text[0] == '-' ? -scale : scale) / divisor;
    text.remove_prefix(at);
    return value;
}

std::optional<double> sole_number(std::string_view text, bool allows_comma) {
    const std::optional<double> number = take_number(text, allows_comma);
    return text.empty() ? number : std::nullopt;
}

bool take_sign(std::string_view& text, char sign) {
    const bool is_there = text.starts_with(sign);
    text.remove_prefix(is_there ? 1 : 0);
    return is_there;
}

std::string_view take_while(std::string_view& text, bool (*belongs)(char)) {
    const std::string_view taken{text.begin(), std::ranges::find_if_not(text, belongs)};
    text.remove_prefix(taken.size());
    return taken;
}

std::string_view take_name(std::string_view& text) {
    return take_while(text,
                      [](char c) { return is_letter(c) || is_digit(c) || c == '_' || c == '$'; });
}

std::string_view take_enclosed(std::string_view& text) {
    int depth = 0;
    bool is_quoted = false;
    for (std::size_t at = 0; at < text.size() && (is_quoted || text[at] != ';'); ++at) {
        const char c = text[at];
        is_quoted = is_quoted != (c == '"');
        depth += !is_quoted && (c == '(' || c == '[') ? 1 : 0;
        depth -= !is_quoted && (c == ')' || c == ']') ? 1 : 0;
        if (depth == 0 && !is_quoted) {
            const std::string_view inside = text.substr(1, at - 1);
            text.remove_prefix(at + 1);
            return inside;
        }
    }
    throw SyntaxFault{text.data(),
                      is_quoted ? "a quote is not closed" : "this bracket is not closed"};
}

bool take_keyword(std::string_view& text, std::string_view upper) {
    std::string_view rest = text;
    skip_blanks(rest);
    const bool matches = Item{take_name(rest)}.is(upper);
    text = matches ? rest : text;
    return matches;
}

std::vector<std::string_view> arguments_in(std::string_view list) {
    std::vector<std::string_view> arguments;
    const char* start = list.data();
    while (!list.empty()) {
        if (list[0] == '(' || list[0] == '[' || list[0] == '"') {
            take_enclosed(list);
            continue;
        }
        if (list[0] == ',') {
            arguments.push_back(trimmed({start, list.data()}));
            start = list.data() + 1;
        }
        list.remove_prefix(1);
    }
    arguments.push_back(trimmed({start, list.data()}));
    return arguments;
}

void read_line(std::string_view text, Dialect dialect, Line& line) {
    const bool is_siemens = traits_of(dialect).language == Language::siemens;
    (is_siemens ? read_siemens_line : read_heidenhain_line)(text, line);
}

void describe_line(std::string_view text, Dialect dialect, Block& block) {
    thread_local Line line;
    const bool is_siemens = traits_of(dialect).language == Language::siemens;
    read_line(text, dialect, line);
    block = {.text = text, .sequence_number = line.number, .delete_levels = line.delete_levels};
    if (!line.comment.empty()) {
        block.comments.push_back(span_in(text, line.comment));
    }
    for (const Item& item : line.items) {
        const char letter =
            !is_siemens && item.is("CALL") && line.items.front().is("TOOL") ? 'T' : item.letter();
        if (letter != 0 && item.number) {
            block.words.push_back(
                {{.number = *item.number,
                  .text = span_in(text, item.value),
                  .has_point = item.value.find_first_of(".,") != std::string_view::npos},
                 span_in(text, item.name).begin,
                 letter});
        } else if (item.is("MSG") && item.value.size() > 2 &&
                   item.value.find('"', 1) + 1 == item.value.size()) {
            block.comments.insert(block.comments.begin(),
                                  span_in(text, item.value.substr(1, item.value.size() - 2)));
        } else {
            block.statement = Statement::other;
        }
    }
    block.statement = line.label.empty() ? block.statement : Statement::other;
    if (line.fault) {
        block.error_at = static_cast<std::uint16_t>(line.fault->at - text.data());
    } else if (!line.items.empty()) {
        (is_siemens ? find_siemens_room : find_heidenhain_room)(line, block);
    }
}

} // namespace feedwright::parser
