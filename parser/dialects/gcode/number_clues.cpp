#include "parser/dialects/gcode/detect.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace feedwright::parser {
namespace {

std::optional<double> quantile(std::vector<double> values, double share) {
    if (values.empty()) {
        return std::nullopt;
    }
    const auto at = values.begin() + std::ptrdiff_t(static_cast<double>(values.size()) * share);
    std::nth_element(values.begin(), at, values.end());
    return *at;
}

/// From 1 at or below `inch_like` to -1 at or above `mm_like`, evenly on a logarithmic scale.
double vote(std::optional<double> value, double inch_like, double mm_like) {
    if (!value) {
        return 0;
    }
    const double share = std::log(*value / inch_like) / std::log(mm_like / inch_like);
    return 1 - 2 * std::clamp(share, 0.0, 1.0);
}

} // namespace

void NumberClues::look_at(const Block& block) {
    if (block.has('G', 65) || block.has('G', 4)) {
        return;
    }
    if (const Word* speed = block.find('S')) {
        rpm_ = speed->value.number;
    }
    for (const Word& word : block.words) {
        const double size = std::abs(word.value.number);
        if (word.letter == 'G' && !stated_) {
            const bool bare = block.find('I') == nullptr && block.find('P') == nullptr;
            const bool is_inch = size == 20 || (size == 70 && bare);
            if (is_inch || size == 21 || (size == 71 && bare)) {
                stated_ = is_inch ? Units::inch : Units::mm;
            }
        } else if (word.letter == 'F' && size > 0) {
            feeds_.push_back(size);
            if (rpm_ > 0) {
                feeds_per_revolution_.push_back(size / rpm_);
            }
        } else if (word.letter >= 'X' && word.letter <= 'Z') {
            look_at_length(block, word);
        }
    }
}

void NumberClues::look_at_length(const Block& block, const Word& word) {
    with_point_ += word.value.has_point ? 1 : 0;
    if (word.value.number == 0) {
        return;
    }
    (word.letter == 'Z' ? heights_ : lengths_).push_back(std::abs(word.value.number));
    const std::string_view text = word.value.text.in(block.text);
    if (const std::size_t point = text.find('.'); point != std::string_view::npos) {
        ++by_decimals_.at(std::min(text.find_last_not_of('0') - point, by_decimals_.size() - 1));
    }
}

// Each figure votes. An inch program has small numbers, slow-looking feeds and four decimals; a
// metric one has three.
Units NumberClues::likely_units() const {
    constexpr double tallest_inches = 60;
    if (quantile(heights_, 0.95) > tallest_inches) {
        return Units::mm;
    }
    const std::size_t numbers =
        std::accumulate(by_decimals_.begin(), by_decimals_.end(), std::size_t{0});
    const auto common = [&](std::size_t decimals) {
        return by_decimals_.at(decimals) > 2 && by_decimals_.at(decimals) * 10 > numbers;
    };
    const double spelling = common(5) ? 0 : common(4) ? 1 : common(3) ? -1 : 0;
    const double score = 2 * vote(quantile(lengths_, 0.9), 2, 60) +
                         2 * vote(quantile(heights_, 0.95), 1, 15) +
                         2 * vote(quantile(feeds_, 0.5), 30, 400) +
                         vote(quantile(feeds_per_revolution_, 0.5), 0.01, 0.1) + spelling;
    return score > 0.5 && lengths_.size() + heights_.size() > 2 ? Units::inch : Units::mm;
}

bool NumberClues::counts_increments(Units units) const {
    constexpr double longest_travel_mm = 6000;
    const double reach =
        std::max(quantile(lengths_, 0.75).value_or(0), quantile(heights_, 0.75).value_or(0));
    return with_point_ == 0 && reach * mm_per_unit(units) > longest_travel_mm;
}

} // namespace feedwright::parser
