#include "parser/text/spelling.hpp"

#include "core/text.hpp"
#include "parser/dialects/traits.hpp"
#include "parser/text/line.hpp"

#include <algorithm>

namespace feedwright::parser {
namespace {

/// Room for two new words in the line buffers of GRBL (80 bytes) and LinuxCNC (255).
constexpr std::size_t longest_grbl_block = 60;
constexpr std::size_t longest_other_block = 230;

std::optional<Operand> number_at(std::string_view text, std::uint16_t at, Dialect dialect) {
    std::string_view rest = text.substr(std::min<std::size_t>(at, text.size()));
    const std::optional<double> number = take_number(rest, traits_of(dialect).has_decimal_comma);
    const Span span{at, static_cast<std::uint16_t>(text.size() - rest.size())};
    if (!number) {
        return std::nullopt;
    }
    return Operand{.number = *number,
                   .text = span,
                   .has_point = span.in(text).find_first_of(".,") != std::string_view::npos};
}

} // namespace

void read_block(const Sources& sources, BlockId id, Dialect dialect, Block& block) {
    const std::string_view text = sources.file_of(id).block(id);
    try {
        parse_block(text, {dialect, 0}, block);
    } catch (const BlockTooLarge&) {
        block = {.text = text, .error_at = 0};
    }
}

std::optional<Spelling> find_number(const Block& block, Dialect dialect, char letter, double value,
                                    std::uint16_t at) {
    const auto count = std::ranges::count(block.words, letter, &Word::letter);
    std::optional<Operand> number;
    if (at != 0) {
        number = number_at(block.text, at, dialect);
    } else if (count == 1) {
        number = block.find(letter)->value;
    } else if (count == 0 && block.assignments.size() == 1) {
        number = block.assignments[0].value;
    }
    if (!number || block.error_at || !number->expression.empty() || number->number != value) {
        return std::nullopt;
    }
    Spelling spelling{.span = number->text, .has_point = number->has_point};
    spelling.has_comma = number->has_point
                             ? std::optional{holds_text(number->text.in(block.text), ',')}
                             : std::nullopt;
    // A sign stays as it is.
    spelling.span.begin =
        static_cast<std::uint16_t>(block.text.find_first_of("0123456789.,", spelling.span.begin));
    const std::string_view text = spelling.span.in(block.text);
    const std::size_t point = std::min(text.find_first_of(".,"), text.size());
    const auto count_digits = [](std::string_view part) {
        return static_cast<std::uint8_t>(
            std::min<std::ptrdiff_t>(std::ranges::count_if(part, is_digit), 20));
    };
    spelling.decimals = count_digits(text.substr(point));
    spelling.digits = point == 0 || text.front() == '0' ? count_digits(text.substr(0, point)) : 1;
    return spelling;
}

std::optional<std::uint16_t> place_for_word(const Block& block, Dialect dialect, char letter) {
    if (!is_gcode(dialect)) {
        return letter == 'F' ? block.room_for_feed : block.room_for_speed;
    }
    if (block.error_at || block.words.empty() || block.find(letter) != nullptr ||
        block.statement != Statement::none || !block.condition.empty() ||
        !block.assignments.empty() || block.words.back().after_comma) {
        return std::nullopt;
    }
    const std::uint16_t end = block.words.back().value.text.end;
    const std::string_view code = block.text.substr(0, end).substr(block.words.front().at);
    const bool is_short = traits_of(dialect).has_short_line_buffer;
    const std::size_t length = is_short
                                   ? end - static_cast<std::size_t>(std::ranges::count(code, ' '))
                                   : block.text.size();
    if ((block.delete_levels != 0 && code.find('/') != std::string_view::npos) ||
        length > (is_short ? longest_grbl_block : longest_other_block)) {
        return std::nullopt;
    }
    return end;
}

} // namespace feedwright::parser
