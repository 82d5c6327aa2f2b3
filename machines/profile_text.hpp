#pragma once

#include "core/encoding.hpp"
#include "core/toml_edit.hpp"
#include "core/units.hpp"

#include <fmt/core.h>

#include <utility>

// Writes a machine file, key by key.
namespace feedwright::machines {

class ProfileText {
public:
    /// Starts the file with a comment, its format and its units.
    ProfileText(std::string_view comment, Units units) : text_{"# " + printable(comment) + '\n'} {
        number("format", 1);
        text("units", name_of(units));
    }

    /// The keys that follow go under this heading. One that gets no key is left out.
    void table(std::string_view name) { heading_ = fmt::format("\n[{}]\n", name); }
    /// To six significant digits.
    void number(std::string_view key, double value, std::string_view note = {}) {
        raw(key, fmt::format("{:.6g}", value), note);
    }
    void text(std::string_view key, std::string_view value, std::string_view note = {}) {
        raw(key, toml_text(value), note);
    }
    /// `value` is TOML already.
    void raw(std::string_view key, std::string_view value, std::string_view note = {}) {
        text_ += fmt::format("{}{} = {}{}{}\n", std::exchange(heading_, {}), key, value,
                             note.empty() ? "" : "  # ", printable(note));
    }

    const std::string& str() const { return text_; }

private:
    std::string text_;
    std::string heading_;
};

} // namespace feedwright::machines
