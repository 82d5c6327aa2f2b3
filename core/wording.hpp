// Numbers, times and lines of text, written for people to read.
#pragma once

#include "core/units.hpp"

#include <set>
#include <string>

namespace feedwright::inline core {

/// Three significant digits, and no exponent.
std::string figure(double value);

/// "1 word", "2 words".
std::string counted(std::size_t count, std::string_view noun);

/// "mm" or "in".
const char* length_unit(Units units);

/// "12 mm" or "0.5 in", to 0.01 mm or 0.0001 in.
std::string length_text(Length length, Units units);
/// The same, to four significant digits.
std::string size_text(Length length, Units units);

/// "1:02:03.4", "2:03.4" or "0:03.4".
std::string clock_text(double seconds);
inline std::string clock_text(Duration time) {
    return clock_text(time.seconds());
}

/// "1:05.0 min" or "2:01:05.0 h".
std::string clock_and_unit(Duration time);

/// At most `width` characters of printable text.
std::string shortened(std::string_view text, std::size_t width);

/// A line that names the feedwright.toml files that were used. Empty for none.
std::string defaults_text(const std::set<std::string>& files);

/// Breaks the text between words into lines of a terminal's width, the later ones indented.
std::string wrapped(std::string_view text);

} // namespace feedwright::inline core
