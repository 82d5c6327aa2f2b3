#pragma once

#include "postproc/posting/destination.hpp"

// Writes any text as comments that a control shows and does not act on.
namespace feedwright::postproc {

/// Returns one comment a line. A text that `is_native` stood in a program of the same dialect, and
/// keeps its code page and its messages.
std::vector<std::string> comment_lines(std::string_view text, const Destination& destination,
                                       bool is_native = false);

/// The text with each T number that the map has replaced.
std::string renumbered(std::string_view text, const std::map<int, int>& tools);

/// Latin and Cyrillic letters as their nearest ASCII, and _ for any other character beyond it.
std::string in_ascii(std::string_view utf8);

} // namespace feedwright::postproc
