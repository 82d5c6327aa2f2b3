// Converts between the encodings that files are saved in and UTF-8.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>

namespace feedwright::inline core {

/// `bytes` covers ASCII, UTF-8 and the legacy code pages, which are all worked on as they are.
enum class Encoding : std::uint8_t { bytes, utf16_le, utf16_be };

inline constexpr std::string_view byte_order_mark = "\xEF\xBB\xBF";

/// Tells UTF-16 by its byte-order mark, or by the zero half of its ASCII characters.
Encoding detect_encoding(std::string_view saved);

/// Text in which ASCII is one byte a character. `encode` gives back every byte, even of broken
/// UTF-16.
std::string decode(std::string saved, Encoding encoding);
std::string encode(std::string text, Encoding encoding);

/// Valid UTF-8. Other text is read as Shift-JIS, CP1251 or CP1252, whichever fits.
std::string to_utf8(std::string_view text);

/// A text file as any editor saves it, in UTF-8 with LF line ends and no trailing Ctrl-Z or NUL.
std::string plain_text(std::string saved);

/// UTF-8 with ASCII for its look-alikes: other blanks, full-width letters and digits, and the minus
/// sign. Characters of no width go.
std::string without_look_alikes(std::string_view text);

/// Valid UTF-8 with no control codes, for a terminal or for JSON.
std::string printable(std::string_view text);

/// Characters, not bytes, in valid UTF-8.
std::size_t character_count(std::string_view text);

} // namespace feedwright::inline core
