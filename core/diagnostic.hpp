// Notes, warnings and errors, each with its place in a file and a remedy.
#pragma once

#include <cstdint>
#include <stdexcept>
#include <string>
#include <vector>

namespace feedwright::inline core {

/// A place in a file. Lines and columns count from 1; 0 means the whole file or line.
struct Location {
    std::string file;
    std::uint32_t line = 0;
    std::uint32_t column = 0;

    bool operator==(const Location&) const = default;
};

enum class Severity : std::uint8_t { note, warning, error };

struct Diagnostic {
    Severity severity = Severity::error;
    Location where;
    std::string message;
    std::string remedy;

    bool operator==(const Diagnostic&) const = default;
};

using Diagnostics = std::vector<Diagnostic>;

/// `file:line:column: severity: message` and the remedy on a second line, safe for a terminal.
std::string to_text(const Diagnostic& diagnostic);

/// Input that is refused.
class Error : public std::runtime_error {
public:
    Error(Location where, const std::string& message, std::string remedy);
    const Diagnostic& diagnostic() const { return diagnostic_; }

private:
    Diagnostic diagnostic_;
};

} // namespace feedwright::inline core
