#include "parser/features/tool_text.hpp"

#include <algorithm>
#include <array>
#include <utility>

namespace feedwright::parser::comment {
namespace {

/// U+00C0 to U+00DF. The lower case follows in the same order.
constexpr std::array<std::string_view, 32> latin_spellings{
    "A", "A", "A", "A", "AE", "A", "AE", "C", "E",     "E", "E", "E", "I",  "I", "I", "I",
    "D", "N", "O", "O", "O",  "O", "OE", "X", " DIA=", "U", "U", "U", "UE", "Y", "?", "SS"};

/// U+0410 to U+042F, as shops spell them on controls that have no Cyrillic.
constexpr std::array<std::string_view, 32> cyrillic_spellings{
    "A", "B", "V", "G", "D", "E", "ZH", "Z",  "I",  "Y",    "K", "L", "M", "N", "O",  "P",
    "R", "S", "T", "U", "F", "X", "C",  "CH", "SH", "SHCH", "",  "Y", "",  "E", "YU", "YA"};

/// The signs of each row share one spelling.
constexpr auto sign_spellings = std::to_array<std::pair<std::u32string_view, std::string_view>>({
    {U"\u00A0\u3000", " "},
    {U"\u00B0\u00BA", "DEG "},
    {U"\u00B1", "+"},
    {U"\u00BC", " 1/4"},
    {U"\u00BD", " 1/2"},
    {U"\u00BE", " 3/4"},
    {U"\u03A6\u03C6\u2300\u2205", " DIA="},
    {U"\u0401\u0451", "E"},
    {U"\u2013", "-"},
    {U"\u2019", "'"},
    {U"\u201D\u2033", "\""},
});

std::string_view ascii_spelling(char32_t code) {
    if (code >= 0xC0 && code <= 0xFF) {
        return latin_spellings.at((code - 0xC0) % 32);
    }
    if (code >= 0x410 && code <= 0x44F) {
        return cyrillic_spellings.at((code - 0x410) % 32);
    }
    for (const auto& [signs, spelling] : sign_spellings) {
        if (signs.find(code) != std::u32string_view::npos) {
            return spelling;
        }
    }
    return "?";
}

} // namespace

std::string fold(std::string_view text) {
    std::string folded;
    folded.reserve(text.size());
    for (std::size_t at = 0; at < text.size();) {
        const auto lead = static_cast<unsigned char>(text[at++]);
        if (lead < 0x80) {
            folded += to_upper(static_cast<char>(lead));
            continue;
        }
        char32_t code = lead & (lead < 0xE0 ? 0x1FU : 0x0FU);
        while (at < text.size() && (static_cast<unsigned char>(text[at]) & 0xC0U) == 0x80U) {
            code = (code << 6U) | (static_cast<unsigned char>(text[at++]) & 0x3FU);
        }
        folded += ascii_spelling(code);
    }
    return folded;
}

std::string_view undecorated(std::string_view text) {
    constexpr std::string_view decoration = " \t\r\n*-=~|/;:\"";
    text.remove_prefix(std::min(text.find_first_not_of(decoration), text.size()));
    while (!text.empty() && decoration.find(text.back()) != std::string_view::npos) {
        if (text.back() == '"' && is_digit(text[text.size() - 2])) {
            break; // an inch mark
        }
        text.remove_suffix(1);
    }
    return text;
}

bool is_among(std::string_view word, std::string_view list) {
    if (word.empty()) {
        return false;
    }
    for (auto at = list.find(word); at != std::string_view::npos; at = list.find(word, at + 1)) {
        const std::size_t end = at + word.size();
        if ((at == 0 || list[at - 1] == ' ') && (end == list.size() || list[end] == ' ')) {
            return true;
        }
    }
    return false;
}

} // namespace feedwright::parser::comment
