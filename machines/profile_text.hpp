#pragma once

#include "core/units.hpp"

#include <string>

// Writes a machine file, key by key.
namespace feedwright {

class ProfileText {
public:
    /// Starts the file with a comment, its format and its units.
    ProfileText(std::string_view comment, Units units);

    /// The keys that follow go under this heading. One that gets no key is left out.
    void table(std::string_view name);
    /// To six significant digits.
    void number(std::string_view key, double value, std::string_view note = {});
    void text(std::string_view key, std::string_view value, std::string_view note = {});
    /// `value` is TOML already.
    void raw(std::string_view key, std::string_view value, std::string_view note = {});

    const std::string& str() const { return text_; }

private:
    std::string text_;
    std::string heading_;
};

} // namespace feedwright
