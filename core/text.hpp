// Small functions on strings, and suggestions for a misspelt name.
#pragma once

#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace feedwright::inline core {

// These treat ASCII alone, whatever the locale.
constexpr bool is_digit(char c) {
    return c >= '0' && c <= '9';
}
constexpr bool is_lower(char c) {
    return c >= 'a' && c <= 'z';
}
constexpr char to_upper(char c) {
    return is_lower(c) ? static_cast<char>(c - 'a' + 'A') : c;
}
constexpr bool is_letter(char c) {
    return to_upper(c) >= 'A' && to_upper(c) <= 'Z';
}

std::string upper_case(std::string_view text);
std::string_view trimmed(std::string_view text);

/// Upper-case letters and digits alone, so that "AISI 1045" and "aisi-1045" are one name.
std::string name_key(std::string_view text);

/// The candidate that `text` most likely is a misspelling of, if any comes close.
std::optional<std::string> nearest(std::string_view text, std::span<const std::string> candidates);

/// "did you mean ...?" where a candidate is near, and the list of candidates otherwise.
std::string suggestion(std::string_view text, std::span<const std::string> candidates);

std::string joined(std::span<const std::string> parts, std::string_view separator);

/// At most `decimals` places, with no trailing zeros.
std::string short_number(double value, int decimals);

} // namespace feedwright::inline core
