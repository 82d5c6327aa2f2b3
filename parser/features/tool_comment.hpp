#pragma once

#include "parser/features/tool.hpp"

// Reads a tool from one comment.
namespace feedwright::parser {

/// What one comment says about a tool.
struct ToolComment {
    /// The tool that the comment names ("T3 ...", "TOOL 3", "... | T3 | D3 | H3"), if it names one.
    std::optional<int> number;
    Tool tool;
};

/// Reads a comment that describes a tool. Sizes with no unit are in the program's `units`, unless
/// they cannot be. Empty for any other comment: an operation's name, a note, a date. A comment with
/// no tool number counts only where it reads as a tool's description.
std::optional<ToolComment> read_tool_comment(std::string_view text, Units units);

/// The tool number of a change that a post wrote as a comment, such as FreeCAD's "M6 T3" for GRBL.
std::optional<int> read_commented_tool_change(std::string_view text);

} // namespace feedwright::parser
