#include "optimizer/plan/spelling.hpp"

#include "core/text.hpp"
#include "parser/text/line.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

namespace feedwright {
namespace {

/// Factors are floats, so a product may fall this share short of the number that was meant.
constexpr double factor_noise = 3e-7;
constexpr double rounding_loss = 0.001;
/// A number that has no point keeps none for a little more.
constexpr double whole_number_loss = 0.003;
/// Room for two new words in the line buffers of GRBL (80 bytes) and LinuxCNC (255).
constexpr std::size_t longest_grbl_block = 60;
constexpr std::size_t longest_other_block = 230;

/// The blanks before the block's last word, if another word stands before it.
std::optional<std::string> gap_in(const Block& block) {
    if (block.words.size() < 2) {
        return std::nullopt;
    }
    const std::size_t at = block.words.back().at;
    const char before = block.text[at - 1];
    return before == ' ' || before == '\t' ? std::string(1, before) : "";
}

std::optional<Operand> number_at(std::string_view text, std::uint16_t at, Dialect dialect) {
    std::string_view rest = text.substr(std::min<std::size_t>(at, text.size()));
    const std::optional<double> number = take_number(rest, dialect == Dialect::heidenhain);
    const Span span{at, static_cast<std::uint16_t>(text.size() - rest.size())};
    if (!number || span.in(text).find_first_not_of("+-0123456789.,") != std::string_view::npos) {
        return std::nullopt;
    }
    return Operand{.number = *number,
                   .text = span,
                   .has_point = span.in(text).find_first_of(".,") != std::string_view::npos};
}

} // namespace

std::string spell(double value, const Spelling& like) {
    std::string text = short_number(value, 6);
    const std::size_t point = std::min(text.find('.'), text.size());
    const std::size_t decimals = text.size() - std::min(point + 1, text.size());
    if (point == text.size() && like.has_point) {
        text += '.';
    }
    text.append(like.decimals - std::min<std::size_t>(decimals, like.decimals), '0');
    const bool is_fraction = text.starts_with("0.");
    std::ranges::replace(text, '.', like.has_comma ? ',' : '.');
    if (like.digits == 0 && is_fraction) {
        return text.substr(1);
    }
    return std::string(like.digits - std::min<std::size_t>(point, like.digits), '0') + text;
}

double round_feed_down(double wanted, const Spelling& like, int most_decimals) {
    double rounded = 0;
    for (int decimals = std::min({int{like.decimals}, 2, most_decimals}); decimals <= most_decimals;
         ++decimals) {
        const double scale = std::pow(10, decimals);
        rounded = std::floor(wanted * (1 + factor_noise) * scale) / scale;
        if (rounded >=
            wanted * (1 - (decimals > 0 || like.has_point ? rounding_loss : whole_number_loss))) {
            break;
        }
    }
    return rounded;
}

WordFormatter::WordFormatter(const Program& program) : program_{program} {
    int balance = 0;
    const BlockId end = std::min<BlockId>(program.sources.input().blocks().end, 500);
    for (BlockId id = program.survey.leader_end; id < end; ++id) {
        const auto gap = gap_in(read(id));
        uses_commas_ =
            uses_commas_ || std::ranges::any_of(block_.words, [&](const Word& word) {
                return word.value.text.in(block_.text).find(',') != std::string_view::npos &&
                       program.survey.dialect == Dialect::heidenhain;
            });
        if (gap && !block_.error_at) {
            balance += gap->empty() ? -1 : 1;
            usual_gap_ = gap->empty() ? usual_gap_ : *gap;
        }
    }
    usual_gap_ = balance < 0 ? "" : usual_gap_;
}

const Block& WordFormatter::read(BlockId id) {
    try {
        parse_block(program_.sources.input().block(id), {program_.survey.dialect, 0}, block_);
    } catch (const BlockTooLarge&) {
        block_ = {.error_at = 0};
    }
    return block_;
}

std::optional<Spelling> WordFormatter::find_number(BlockId id, char letter, double value,
                                                   std::uint16_t at) {
    const Block& block = read(id);
    std::optional<Operand> found;
    if (at != 0) {
        found = number_at(block.text, at, program_.survey.dialect);
    }
    const auto count = std::ranges::count(block.words, letter, &Word::letter);
    const Operand* number = at != 0      ? (found ? &*found : nullptr)
                            : count == 1 ? &block.find(letter)->value
                            : count == 0 && block.assignments.size() == 1
                                ? &block.assignments[0].value
                                : nullptr;
    if (number == nullptr || block.error_at || !number->expression.empty() ||
        number->number != value) {
        return std::nullopt;
    }
    Spelling spelling{.span = number->text, .has_point = number->has_point};
    spelling.has_comma = number->has_point
                             ? number->text.in(block.text).find(',') != std::string_view::npos
                             : uses_commas_;
    while (!is_digit(block.text[spelling.span.begin]) && block.text[spelling.span.begin] != '.' &&
           block.text[spelling.span.begin] != ',') {
        ++spelling.span.begin; // a sign stays
    }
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

std::optional<std::uint16_t> WordFormatter::place_for_word(BlockId id, char letter) {
    const Block& block = read(id);
    if (is_conversational(program_.survey.dialect)) {
        return letter == 'F' ? block.room_for_feed : block.room_for_speed;
    }
    if (block.error_at || block.words.empty() || block.find(letter) != nullptr ||
        block.statement != Statement::none || !block.condition.empty() ||
        !block.assignments.empty() || block.words.back().after_comma) {
        return std::nullopt;
    }
    const std::uint16_t end = block.words.back().value.text.end;
    const std::string_view code = block.text.substr(0, end).substr(block.words.front().at);
    const bool is_grbl = program_.survey.dialect == Dialect::grbl;
    const std::size_t length =
        is_grbl ? end - static_cast<std::size_t>(std::ranges::count(code, ' ')) : block.text.size();
    if ((block.delete_levels != 0 && code.find('/') != std::string_view::npos) ||
        length > (is_grbl ? longest_grbl_block : longest_other_block)) {
        return std::nullopt;
    }
    return end;
}

std::string WordFormatter::lead_of_word(BlockId id, char letter) {
    const Block& block = read(id);
    if (is_conversational(program_.survey.dialect)) {
        return {' ', letter};
    }
    const bool lower = is_lower(block.text[block.words.back().at]);
    return gap_in(block).value_or(usual_gap_) +
           static_cast<char>(lower ? letter - 'A' + 'a' : letter);
}

std::string WordFormatter::coordinate(double value) const {
    std::string text = short_number(value, 7);
    if (program_.survey.dialect == Dialect::heidenhain) {
        std::ranges::replace(text, '.', uses_commas_ ? ',' : '.');
        return text.starts_with('-') ? text : '+' + text;
    }
    const bool needs_point = !is_conversational(program_.survey.dialect);
    return needs_point && text.find('.') == std::string::npos ? text + '.' : text;
}

} // namespace feedwright
