#include "reports/laws/material_file.hpp"

#include "core/encoding.hpp"
#include "core/toml_edit.hpp"

#include <fmt/core.h>

#include <algorithm>

namespace feedwright {
namespace {

std::string toml_number(double value) {
    return fmt::format("{:.6g}", value);
}

} // namespace

std::string new_material_file(const std::string& name, const std::string& base) {
    std::string text = base.empty() ? "format = 1\n" : plain_text(base);
    if (text.starts_with("# Written by scripts/")) {
        text.erase(0, text.find('\n') + 1);
    }
    return with_toml_key(with_toml_key(text, "", "aliases", ""), "", "name", toml_text(name));
}

std::string updated_material_file(const std::string& saved, const std::string& file,
                                  Process process, ToolMaterial tool, const LawUpdate& update) {
    const std::string section = fmt::format("{}.{}", name_of(process), name_of(tool));
    const std::string source =
        fmt::format("{}-{}-{}", update.method, name_of(process), name_of(tool));
    const Setting before = Setting::parse(saved, file);
    const Setting* tools = before.find(name_of(process));
    const Setting* old = tools != nullptr ? tools->find(name_of(tool)) : nullptr;
    std::string text = plain_text(saved);
    for (const auto& [key, fields] : update.entries) {
        text = with_toml_key(
            text, section, key,
            fmt::format(R"({{ {}, basis = "fitted", source = "{}" }})", fields, source));
        // The newest law of life is the one in use.
        constexpr std::array<std::string_view, 3> rivals{"speed", "wear", "handbook"};
        if (std::ranges::count(rivals, key) > 0 && old != nullptr &&
            std::ranges::any_of(rivals, [&, own = key](std::string_view rival) {
                return rival != own && old->find(rival) != nullptr;
            })) {
            text = with_toml_key(text, section, "use", toml_text(key));
        }
    }
    text = with_toml_key(text, "sources", source, toml_text(update.source));
    try {
        read_material(Setting::parse(text, file));
    } catch (const Error& error) {
        throw Error{
            {file},
            "nothing is written, as the file would not load: " + error.diagnostic().message,
            fmt::format("check the data, and that [{}] and [sources] are written as headings",
                        section)};
    }
    const std::string as_saved = decode(saved, detect_encoding(saved));
    if (as_saved.find("\r\n") == std::string::npos) {
        return text;
    }
    std::string with_returns;
    for (const char c : text) {
        with_returns += c == '\n' ? "\r\n" : std::string{c};
    }
    return with_returns;
}

std::string law_field(std::string_view key, double value) {
    return fmt::format("{} = {}", key, toml_number(value));
}

std::string law_field(std::string_view key, Interval range) {
    return fmt::format("{} = [{}, {}]", key, toml_number(range.low), toml_number(range.high));
}

} // namespace feedwright
