#include "core/text.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <numeric>
#include <utility>

namespace feedwright::inline core {
namespace {

/// Levenshtein's distance, in which two swapped neighbours count as one edit.
std::size_t edit_distance(std::string_view a, std::string_view b) {
    std::vector<std::size_t> row(b.size() + 1);
    std::iota(row.begin(), row.end(), 0);
    std::vector<std::size_t> last;
    for (std::size_t i = 0; i < a.size(); ++i) {
        const std::vector<std::size_t> before_last = std::exchange(last, row);
        row[0] = i + 1;
        for (std::size_t j = 1; j <= b.size(); ++j) {
            row[j] =
                std::min({last[j - 1] + (a[i] == b[j - 1] ? 0 : 1), last[j] + 1, row[j - 1] + 1});
            if (i > 0 && j > 1 && a[i] == b[j - 2] && a[i - 1] == b[j - 1]) {
                row[j] = std::min(row[j], before_last[j - 2] + 1);
            }
        }
    }
    return row.back();
}

} // namespace

std::string upper_case(std::string_view text) {
    std::string result{text};
    std::ranges::transform(result, result.begin(), to_upper);
    return result;
}

std::string_view trimmed(std::string_view text) {
    const auto blank = [](char c) { return static_cast<unsigned char>(c) <= ' '; };
    while (!text.empty() && blank(text.front())) {
        text.remove_prefix(1);
    }
    while (!text.empty() && blank(text.back())) {
        text.remove_suffix(1);
    }
    return text;
}

std::string name_key(std::string_view text) {
    std::string key;
    for (const char c : text) {
        if (is_letter(c) || is_digit(c)) {
            key += to_upper(c);
        }
    }
    return key;
}

std::optional<std::string> nearest(std::string_view text, std::span<const std::string> candidates) {
    const std::string key = name_key(text.substr(0, 100));
    std::optional<std::string> best;
    double best_score = 0.51; // the share of letters that differ
    for (const std::string& candidate : candidates) {
        const std::string other = name_key(candidate);
        double score = static_cast<double>(edit_distance(key, other)) /
                       static_cast<double>(std::max({key.size(), other.size(), std::size_t{1}}));
        if (key.size() >= 3 && other.find(key) != std::string::npos) {
            score /= 2;
        }
        if (score < best_score) {
            best_score = score;
            best = candidate;
        }
    }
    return best;
}

std::string suggestion(std::string_view text, std::span<const std::string> candidates) {
    if (const auto near = nearest(text, candidates)) {
        return fmt::format("did you mean '{}'?", *near);
    }
    return "use one of " + joined(candidates, ", ");
}

std::string joined(std::span<const std::string> parts, std::string_view separator) {
    return fmt::format("{}", fmt::join(parts, separator));
}

std::string short_number(double value, int decimals) {
    std::string text = fmt::format("{:.{}f}", value, decimals);
    if (text.find('.') != std::string::npos) {
        text.erase(text.find_last_not_of('0') + 1);
        if (text.back() == '.') {
            text.pop_back();
        }
    }
    return text == "-0" ? "0" : text;
}

} // namespace feedwright::inline core
