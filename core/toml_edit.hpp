// Changes a TOML file as text, so that its comments stay.
#pragma once

#include <string>
#include <string_view>

namespace feedwright::inline core {

/// Sets one key of a table in valid TOML with LF line ends, and keeps every other byte, comments
/// included. `table` is dotted, or empty for the top; `value` is TOML, or empty to remove the key.
/// A table that is written inline or with dotted keys gets a second heading, which is invalid, so
/// parse the result.
std::string with_toml_key(std::string_view text, std::string_view table, std::string_view key,
                          std::string_view value);

/// In quotes, with no control codes.
std::string toml_text(std::string_view text);

} // namespace feedwright::inline core
