#include "optimizer/fit/material_file.hpp"

#include "core/encoding.hpp"
#include "core/text.hpp"
#include "core/toml_edit.hpp"

#include <fmt/core.h>

#include <algorithm>

namespace feedwright {
namespace {

std::string with_entries(const MaterialFile& file, const LawEntries& entries,
                         const FitInput& input) {
    const std::string_view process = name_of(input.process);
    const std::string_view tool = name_of(input.tool);
    const std::string section = fmt::format("{}.{}", process, tool);
    const std::string source =
        fmt::format("{}-{}-{}", name_of(input.options.method), process, tool);
    const Setting before = Setting::parse(file.text, file.path);
    const Setting* tools = before.find(process);
    const Setting* old = tools != nullptr ? tools->find(tool) : nullptr;
    std::string text = plain_text(file.text);
    for (const auto& [key, fields] : entries.fields) {
        text = with_toml_key(text, section, key,
                             fmt::format(R"({{ {}, basis = "fitted", source = "{}" }})",
                                         joined(fields, ", "), source));
        // The newest law of life is the one in use.
        if (std::ranges::count(life_law_names, key) > 0 && old != nullptr &&
            std::ranges::any_of(life_law_names, [&, own = key](std::string_view other) {
                return other != own && old->find(other) != nullptr;
            })) {
            text = with_toml_key(text, section, "use", toml_text(key));
        }
    }
    text = with_toml_key(text, "sources", source, toml_text(entries.source));
    try {
        read_material(Setting::parse(text, file.path));
    } catch (const Error& error) {
        throw Error{
            {file.path},
            "nothing is written, as the file would not load: " + error.diagnostic().message,
            fmt::format("check the data, and that [{}] and [sources] are written as headings",
                        section)};
    }
    if (decode(file.text, detect_encoding(file.text)).find("\r\n") == std::string::npos) {
        return text;
    }
    std::string with_returns;
    for (const char c : text) {
        with_returns += c == '\n' ? "\r\n" : std::string{c};
    }
    return with_returns;
}

} // namespace

MaterialFile open_material_file(const FileSource& files, const std::string& path,
                                const std::string& base) {
    if (const std::string saved = path != "-" && files.is_file(path) ? files.read(path) : "";
        !trimmed(saved).empty()) {
        return {path, saved, read_material(Setting::parse(saved, path)), true,
                !base.empty() && !files.is_same_file(base, path)};
    }
    std::string text = base.empty() ? "format = 1\n" : plain_text(material_text(files, base));
    if (text.starts_with("# Written by scripts/")) {
        text.erase(0, text.find('\n') + 1);
    }
    const std::string name = path == "-" ? "fitted" : std::filesystem::path{path}.stem().string();
    return {path,
            with_toml_key(with_toml_key(text, "", "aliases", ""), "", "name", toml_text(name)),
            base.empty() ? std::nullopt : std::optional{load_material(files, base)}};
}

std::string text_with_law(const MaterialFile& file, const FittedLaw& law, const FitInput& input,
                          Diagnostics& diagnostics) {
    LawEntries entries = entries_of(law, input);
    const bool is_life = input.options.method != FitMethod::force;
    if (is_life && input.is_dry) {
        // Coolant then gets no credit, as it was not tried.
        entries.fields.push_back({"dry", {"factor = 1"}});
    }
    std::string text = with_entries(file, entries, input);
    diagnostics.insert(diagnostics.end(), entries.diagnostics.begin(), entries.diagnostics.end());
    if (file.ignores_base) {
        diagnostics.push_back({Severity::warning,
                               {file.path},
                               "the file exists, so nothing is copied from --material",
                               "give -o a new name to start from it"});
    }
    if (file.exists && is_life && input.known && input.known->ranges_are_tested) {
        diagnostics.push_back({Severity::note,
                               {file.path},
                               "this law takes the place of the one that was fitted before",
                               "to cover both tests, fit their rows in one table"});
    }
    return text;
}

} // namespace feedwright
