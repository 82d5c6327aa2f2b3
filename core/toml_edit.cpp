// toml++ drops comments when it writes, so a user's file is edited as text.
#include "core/toml_edit.hpp"

#include "core/encoding.hpp"
#include "core/text.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <optional>

namespace feedwright::inline core {
namespace {

/// Past the string that starts at `at`.
std::size_t end_of_toml_string(std::string_view text, std::size_t at) {
    const std::string triple(3, text[at]);
    const std::string_view quote = text.substr(at, text.substr(at).starts_with(triple) ? 3 : 1);
    for (at += quote.size(); at < text.size() && !text.substr(at).starts_with(quote); ++at) {
        at += text[at] == '\\' && quote[0] == '"' ? 1 : 0;
    }
    return std::min(text.size(), quote.size() == 3 ? text.find_first_not_of(quote[0], at) : at + 1);
}

/// The length of the first heading, assignment, comment or empty line, with its line end.
/// `remark` becomes the comment that ends it.
std::size_t toml_statement_length(std::string_view text, std::string_view& remark) {
    int brackets = 0;
    std::size_t at = 0;
    while (at < text.size() && (text[at] != '\n' || brackets > 0)) {
        const char c = text[at];
        remark = c == '#' ? text.substr(at, text.find('\n', at) - at) : "";
        brackets += (c == '[' || c == '{') - (c == ']' || c == '}');
        at = c == '"' || c == '\'' ? end_of_toml_string(text, at)
             : c == '#'            ? std::min(text.size(), text.find('\n', at))
                                   : at + 1;
    }
    return std::min(text.size(), at + 1);
}

/// With a dot after each part.
std::string toml_path(std::string_view dotted) {
    std::string path{dotted};
    std::erase_if(
        path, [](char c) { return std::string_view{" \t\"'["}.find(c) != std::string_view::npos; });
    return path.empty() ? path : path + '.';
}

} // namespace

std::string with_toml_key(std::string_view text, std::string_view table, std::string_view key,
                          std::string_view value) {
    const std::string target = toml_path(table) + toml_path(key);
    std::string edited;
    std::string heading;
    std::string remarks;
    std::optional<std::size_t> place = table.empty() ? std::optional<std::size_t>{0} : std::nullopt;
    bool is_old_place = false;
    while (!text.empty()) {
        std::string_view remark;
        const std::string_view statement = text.substr(0, toml_statement_length(text, remark));
        text.remove_prefix(statement.size());
        const std::string_view start = trimmed(statement);
        const bool is_remark = start.empty() || start.front() == '#';
        const bool is_heading = !is_remark && start.front() == '[';
        heading = is_heading ? toml_path(start.substr(0, start.find(']'))) : heading;
        const bool is_target =
            !is_remark &&
            (is_heading ? heading : heading + toml_path(start.substr(0, start.find('='))))
                .starts_with(target);
        if (is_target && !remark.empty()) {
            remarks.append(" ").append(remark);
        } else if (!is_target) {
            edited.append(statement).append(statement.ends_with('\n') ? "" : "\n");
        }
        if (!is_remark && !is_old_place && heading == toml_path(table)) {
            place = edited.size();
            is_old_place = is_target;
        }
    }
    if (value.empty()) {
        return edited;
    }
    const std::string line = fmt::format("{} = {}{}\n", key, value, remarks);
    return place ? edited.insert(*place, line) : fmt::format("{}\n[{}]\n{}", edited, table, line);
}

std::string toml_text(std::string_view text) {
    std::string quoted = "\"";
    for (const char c : printable(text)) {
        quoted += c == '"' || c == '\\' ? std::string{'\\', c} : std::string{c};
    }
    return quoted + '"';
}

} // namespace feedwright::inline core
