#include "core/encoding.hpp"

#include "core/platform.hpp"

#include <algorithm>
#include <optional>

namespace feedwright::inline core {
namespace {

/// Stands for the odd last byte of a cut-off UTF-16 file, which follows it. UTF-8 never uses it.
constexpr char odd_byte_mark = '\xFF';

unsigned byte_at(std::string_view text, std::size_t i) {
    return static_cast<unsigned char>(text[i]);
}

void append_utf8(std::string& text, unsigned code) {
    const unsigned tail = code < 0x80 ? 0 : code < 0x800 ? 1 : code < 0x10000 ? 2 : 3;
    const unsigned lead = tail == 0 ? 0 : (0xFF80U >> tail) & 0xFFU;
    text += static_cast<char>(lead | (code >> (6 * tail)));
    for (unsigned i = tail; i-- > 0;) {
        text += static_cast<char>(0x80U | ((code >> (6 * i)) & 0x3FU));
    }
}

/// The code point at `at`, which moves past it. Lone surrogates pass.
std::optional<unsigned> next_code_point(std::string_view text, std::size_t& at) {
    const unsigned lead = byte_at(text, at++);
    if (lead < 0x80) {
        return lead;
    }
    const unsigned tail = lead >= 0xF0 ? 3 : lead >= 0xE0 ? 2 : 1;
    if (lead < 0xC2 || lead > 0xF4 || at + tail > text.size()) {
        return std::nullopt;
    }
    unsigned code = lead & (0x3FU >> tail);
    for (unsigned i = 0; i < tail; ++i) {
        if ((byte_at(text, at) & 0xC0U) != 0x80) {
            return std::nullopt;
        }
        code = code << 6U | (byte_at(text, at++) & 0x3FU);
    }
    const unsigned least = tail == 1 ? 0x80 : tail == 2 ? 0x800 : 0x10000;
    return code >= least && code <= 0x10FFFF ? std::optional{code} : std::nullopt;
}

bool is_valid_utf8(std::string_view text) {
    for (std::size_t at = 0; at < text.size();) {
        const auto code = next_code_point(text, at);
        if (!code || (*code >= 0xD800 && *code < 0xE000)) {
            return false;
        }
    }
    return true;
}

/// Cyrillic words are runs of bytes from 0xC0 up; Western ones have such a byte here and there;
/// Japanese text leads its pairs with 0x81 to 0x9F, which are rare punctuation in the other two.
const char* likely_code_page(std::string_view text) {
    std::size_t high = 0;
    std::size_t leads = 0;
    std::size_t pairs = 0;
    for (std::size_t i = 0; i < text.size(); ++i) {
        const unsigned c = byte_at(text, i);
        high += c >= 0x80 ? 1 : 0;
        leads += c >= 0x81 && c <= 0x9F ? 1 : 0;
        pairs += i > 0 && c >= 0xC0 && byte_at(text, i - 1) >= 0xC0 ? 1 : 0;
    }
    if (leads >= 2 && leads * 3 >= high && convert_to_utf8(text, "CP932")) {
        return "CP932";
    }
    return pairs >= 2 && pairs * 2 >= high ? "CP1251" : "CP1252";
}

} // namespace

Encoding detect_encoding(std::string_view saved) {
    if (saved.starts_with("\xFF\xFE")) {
        return Encoding::utf16_le;
    }
    if (saved.starts_with("\xFE\xFF")) {
        return Encoding::utf16_be;
    }
    std::size_t little = 0;
    std::size_t big = 0;
    std::size_t other = 0;
    for (std::size_t i = 0; i + 1 < saved.size() && little + big + other < 2000; i += 2) {
        const bool first = saved[i] != 0;
        const bool second = saved[i + 1] != 0;
        little += first && !second ? 1 : 0;
        big += second && !first ? 1 : 0;
        other += first && second ? 1 : 0;
    }
    if (std::max(little, big) < 4 || std::max(little, big) < 2 * (other + std::min(little, big))) {
        return Encoding::bytes;
    }
    return little > big ? Encoding::utf16_le : Encoding::utf16_be;
}

std::string decode(std::string saved, Encoding encoding) {
    if (encoding == Encoding::bytes) {
        return saved;
    }
    const std::size_t low = encoding == Encoding::utf16_le ? 0 : 1;
    const auto unit_at = [&](std::size_t i) {
        return i + 1 < saved.size() ? byte_at(saved, i + low) | byte_at(saved, i + 1 - low) << 8U
                                    : 0;
    };
    std::string text;
    text.reserve(saved.size() / 2);
    for (std::size_t i = 0; i + 1 < saved.size(); i += 2) {
        unsigned code = unit_at(i);
        if (code >> 10U == 0x36 && unit_at(i + 2) >> 10U == 0x37) {
            i += 2;
            code = 0x10000 + ((code & 0x3FFU) << 10U | (unit_at(i) & 0x3FFU));
        }
        append_utf8(text, code);
    }
    if (saved.size() % 2 == 1) {
        text += odd_byte_mark;
        text += saved.back();
    }
    return text;
}

std::string encode(std::string text, Encoding encoding) {
    if (encoding == Encoding::bytes) {
        return text;
    }
    std::string saved;
    saved.reserve(text.size() * 2);
    const auto append = [&](unsigned code) {
        const bool little = encoding == Encoding::utf16_le;
        saved += static_cast<char>(little ? code & 0xFFU : code >> 8U);
        saved += static_cast<char>(little ? code >> 8U : code & 0xFFU);
    };
    for (std::size_t at = 0; at < text.size();) {
        if (text[at] == odd_byte_mark) {
            saved += text.back();
            break;
        }
        const unsigned code = next_code_point(text, at).value_or('?');
        if (code >= 0x10000) {
            append(0xD800 + ((code - 0x10000) >> 10U));
        }
        append(code >= 0x10000 ? 0xDC00 + (code & 0x3FFU) : code);
    }
    return saved;
}

std::string to_utf8(std::string_view text) {
    if (is_valid_utf8(text)) {
        return std::string{text};
    }
    if (auto converted = convert_to_utf8(text, likely_code_page(text))) {
        return *std::move(converted);
    }
    std::string latin1;
    for (std::size_t i = 0; i < text.size(); ++i) {
        append_utf8(latin1, byte_at(text, i));
    }
    return latin1;
}

std::string plain_text(std::string saved) {
    const Encoding encoding = detect_encoding(saved);
    std::string decoded = decode(std::move(saved), encoding);
    if (decoded.starts_with(byte_order_mark)) {
        decoded.erase(0, byte_order_mark.size());
    }
    decoded.erase(decoded.find_last_not_of(std::string_view{"\x1A\0", 2}) + 1);
    std::string text = to_utf8(decoded);
    if (text.find('\n') == std::string::npos) {
        std::ranges::replace(text, '\r', '\n');
    }
    std::erase(text, '\r');
    return text;
}

std::string without_look_alikes(std::string_view text) {
    std::string result;
    for (std::size_t at = 0; at < text.size();) {
        const unsigned code = next_code_point(text, at).value_or('?');
        if (code == 0xA0 || (code >= 0x2000 && code <= 0x200A) || code == 0x202F ||
            code == 0x3000) {
            result += ' ';
        } else if (code >= 0xFF01 && code <= 0xFF5E) {
            append_utf8(result, code - 0xFF01 + '!');
        } else if (code != 0x200B && code != 0x2060 && code != 0xFEFF) {
            append_utf8(result, code == 0x2212 ? '-' : code);
        }
    }
    return result;
}

std::string printable(std::string_view text) {
    const std::string valid = to_utf8(text);
    std::string result;
    for (std::size_t at = 0; at < valid.size();) {
        const unsigned code = next_code_point(valid, at).value_or('?');
        const bool control = code < 0x20 || (code >= 0x7F && code < 0xA0);
        const bool reorders =
            (code >= 0x2028 && code <= 0x202E) || (code >= 0x2066 && code <= 0x2069);
        append_utf8(result, control || reorders ? ' ' : code);
    }
    return result;
}

std::size_t character_count(std::string_view text) {
    return static_cast<std::size_t>(std::ranges::count_if(
        text, [](char c) { return (static_cast<unsigned char>(c) & 0xC0U) != 0x80; }));
}

} // namespace feedwright::inline core
