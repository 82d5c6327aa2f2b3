#pragma once

#include "parser/engine/interpreter.hpp"
#include "tests/support/namespaces.hpp"

#include <string>
#include <vector>

// Short ways to run a program, and to state what it should do.
namespace feedwright::test {

/// A program that starts at X0 Y0 Z0, in mm unless it says otherwise.
Toolpath follow(const std::string& text, Dialect dialect, ReadOptions options = {});

/// The moves of some length, with the axes that change: "G0 X10; G3 X0 Y10 R10 (90)" is a rapid
/// and a counter-clockwise arc of radius 10 through 90 degrees.
std::string listing(const Toolpath& path);

/// The sum of length ÷ feed and of the dwells.
double nominal_total(const Toolpath& path);
std::vector<double> event_values(const Toolpath& path, EventKind kind);

/// The text of the Error that `action` throws; empty if it throws none.
template <typename Action>
std::string refusal(Action action) {
    try {
        action();
    } catch (const Error& error) {
        return to_text(error.diagnostic());
    }
    return "";
}
std::string refusal(const std::string& text, Dialect dialect);

inline bool mentions(const std::string& text, std::string_view part) {
    return text.find(part) != std::string::npos;
}

std::size_t occurrences(const std::string& text, std::string_view part);
std::string replaced(std::string text, std::string_view old_part, std::string_view new_part);

/// All the diagnostics as text.
std::string all_said(const Diagnostics& diagnostics);

} // namespace feedwright::test
