#include "core/diagnostic.hpp"

#include "core/encoding.hpp"

#include <array>

namespace feedwright::inline core {

std::string to_text(const Diagnostic& diagnostic) {
    constexpr std::array severities{"note", "warning", "error"};
    const Location& where = diagnostic.where;
    std::string text = where.file.empty() ? "feedwright" : printable(where.file);
    if (where.line > 0) {
        text += ':' + std::to_string(where.line) + ':' + std::to_string(std::max(where.column, 1U));
    }
    text += ": ";
    text += severities.at(static_cast<std::size_t>(diagnostic.severity));
    text += ": " + printable(diagnostic.message) + '\n';
    if (!diagnostic.remedy.empty()) {
        text += "  remedy: " + printable(diagnostic.remedy) + '\n';
    }
    return text;
}

Error::Error(Location where, const std::string& message, std::string remedy)
    : std::runtime_error{message},
      diagnostic_{Severity::error, std::move(where), message, std::move(remedy)} {}

} // namespace feedwright::inline core
