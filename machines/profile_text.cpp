#include "machines/profile_text.hpp"

#include "core/encoding.hpp"
#include "core/toml_edit.hpp"

#include <fmt/core.h>

#include <utility>

namespace feedwright {

ProfileText::ProfileText(std::string_view comment, Units units)
    : text_{"# " + printable(comment) + '\n'} {
    number("format", 1);
    text("units", name_of(units));
}

void ProfileText::table(std::string_view name) {
    heading_ = fmt::format("\n[{}]\n", name);
}

void ProfileText::number(std::string_view key, double value, std::string_view note) {
    raw(key, fmt::format("{:.6g}", value), note);
}

void ProfileText::text(std::string_view key, std::string_view value, std::string_view note) {
    raw(key, toml_text(value), note);
}

void ProfileText::raw(std::string_view key, std::string_view value, std::string_view note) {
    text_ += fmt::format("{}{} = {}{}{}\n", std::exchange(heading_, {}), key, value,
                         note.empty() ? "" : "  # ", printable(note));
}

} // namespace feedwright
