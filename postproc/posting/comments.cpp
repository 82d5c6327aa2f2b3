#include "postproc/posting/comments.hpp"

#include "core/text.hpp"

#include <algorithm>
#include <charconv>

namespace feedwright::postproc {
namespace {

/// How the comments start that LinuxCNC and its displays act on.
constexpr std::array active_comments{
    "MSG,",  "DEBUG,",   "PRINT,", "LOG,", "LOGOPEN",   "LOGAPPEND",  "LOGCLOSE", "PY,",
    "PYRUN", "PYRELOAD", "ABORT,", "RPY",  "PROBEOPEN", "PROBECLOSE", "AXIS,",    "PREVIEW,"};

std::string ascii_of(char32_t c) {
    constexpr std::string_view latin = // from U+00C0
        "AAAAAAACEEEEIIIIDNOOOOOxOUUUUYPsaaaaaaaceeeeiiiidnooooo/ouuuuypy";
    constexpr std::array cyrillic{"A",  "B",  "V",  "G",    "D", "E", "ZH", "Z", "I",  "Y", "K",
                                  "L",  "M",  "N",  "O",    "P", "R", "S",  "T", "U",  "F", "KH",
                                  "TS", "CH", "SH", "SHCH", "",  "Y", "",   "E", "YU", "YA"};
    if (c == U'Ø' || c == U'ø' || c == U'⌀' || c == U'°') {
        return c == U'°' ? "DEG" : "D";
    }
    if (c >= 0xC0 && c <= 0xFF) {
        return std::string{latin[c - 0xC0]};
    }
    return c >= 0x410 && c < 0x450 ? cyrillic.at((c - 0x410) % 32) : "_";
}

/// On Fanuc and Haas, % ends a transfer and ; a block.
std::string made_safe(std::string_view text, const Destination& destination) {
    const std::string_view pairs = destination.traits().unsafe_in_comment;
    std::string safe;
    for (const char c : text) {
        if (const std::size_t at = pairs.find(c); at < pairs.size() && at % 2 == 0) {
            safe += pairs[at + 1];
        } else if (c == '%' || c == ';') {
            safe += c == '%' ? " PCT" : ",";
        } else {
            safe += static_cast<unsigned char>(c) < ' ' || c == 0x7F ? ' ' : c;
        }
    }
    return destination.post().upper_case ? upper_case(safe) : safe;
}

} // namespace

std::string in_ascii(std::string_view utf8) {
    std::string plain;
    for (std::size_t i = 0; i < utf8.size(); ++i) {
        const auto lead = static_cast<unsigned char>(utf8[i]);
        if (lead < 0x80) {
            plain += utf8[i];
            continue;
        }
        char32_t c = lead & (lead < 0xE0 ? 0x1FU : 0x0FU);
        for (; i + 1 < utf8.size() && (utf8[i + 1] & 0xC0) == 0x80; ++i) {
            c = c << 6U | (static_cast<unsigned char>(utf8[i + 1]) & 0x3FU);
        }
        plain += ascii_of(c);
    }
    return plain;
}

std::vector<std::string> comment_lines(std::string_view text, const Destination& destination,
                                       bool is_native) {
    const PostTraits& traits = destination.traits();
    const bool keeps_bytes = is_native && traits.charset == Charset::own;
    const std::string letters = keeps_bytes ? std::string{text} : to_utf8(text);
    const std::string whole = made_safe(
        keeps_bytes || traits.charset == Charset::utf8 ? letters : in_ascii(letters), destination);
    const std::size_t most = traits.longest_comment;
    std::vector<std::string> lines;
    for (std::string_view rest = trimmed(whole); !rest.empty();) {
        std::size_t end = rest.size();
        if (end > most) {
            end = rest.rfind(' ', most);
            end = end == std::string_view::npos || end < most / 2 ? most : end;
            while (end > most / 2 && (rest[end] & 0xC0) == 0x80) {
                --end;
            }
        }
        const std::string line{trimmed(rest.substr(0, end))};
        std::string key = upper_case(line);
        std::erase(key, ' ');
        const bool acts = traits.acts_on_comments && !(is_native && key.starts_with("MSG,")) &&
                          std::ranges::any_of(active_comments, [&](const char* start) {
                              return key.starts_with(start);
                          });
        lines.push_back(filled(traits.comment, acts ? "- " + line : line));
        rest = trimmed(rest.substr(end));
    }
    return lines;
}

std::string renumbered(std::string_view text, const std::map<int, int>& tools) {
    std::string result;
    for (std::size_t i = 0; i < text.size(); ++i) {
        result += text[i];
        if (text[i] != 'T' || (i > 0 && (is_letter(text[i - 1]) || is_digit(text[i - 1])))) {
            continue;
        }
        int tool = 0;
        const char* last = text.data() + text.size();
        const auto [end, failure] = std::from_chars(text.data() + i + 1, last, tool);
        if (failure == std::errc{} && tools.contains(tool) && (end == last || !is_letter(*end))) {
            result += std::to_string(tools.at(tool));
            i = static_cast<std::size_t>(end - text.data()) - 1;
        }
    }
    return result;
}

} // namespace feedwright::postproc
