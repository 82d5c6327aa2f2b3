#pragma once

#include "core/text.hpp"

#include <string>
#include <string_view>

// Plain text handling shared by the readers of tool comments and operation names.
namespace feedwright::parser::comment {

/// In bytes. A longer comment is neither a tool nor a name, and is rejected unread.
inline constexpr std::size_t longest_comment = 512;

/// For folded text, where '?' stands for a letter that has no Latin spelling.
constexpr bool is_letter(char c) {
    return (c >= 'A' && c <= 'Z') || c == '?';
}

/// UTF-8 as upper-case ASCII: accents dropped, umlauts and Cyrillic spelt out, and the signs for
/// diameter and degree written as DIA and DEG.
std::string fold(std::string_view text);

/// The text without the blanks, quotes, stars and dashes around it.
std::string_view undecorated(std::string_view text);

/// Whether `word` is an entry of a blank-separated list.
bool is_among(std::string_view word, std::string_view list);

/// Calls `visit` with each entry of a blank-separated list.
template <typename Visit>
void for_each_entry(std::string_view list, Visit visit) {
    while (!list.empty()) {
        const std::string_view entry = list.substr(0, list.find(' '));
        visit(entry);
        list.remove_prefix(entry.size() < list.size() ? entry.size() + 1 : entry.size());
    }
}

} // namespace feedwright::parser::comment
