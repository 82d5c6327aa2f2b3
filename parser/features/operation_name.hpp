#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

// Reads the name that a CAM system or a programmer has given an operation.
namespace feedwright::parser {

/// What an operation's name says about its purpose. A name that says both counts as finishing.
/// FreeCAD's "Finish operation: X" marks the end of X, and says nothing about finishing.
enum class Pass : std::uint8_t { unnamed, roughing, finishing };

/// The kind of milling that a name speaks of.
enum class NamedMilling : std::uint8_t { none, facing, contouring, pocketing };

struct OperationName {
    std::string text; ///< without the post's decoration ("Begin operation:", stars, dashes)
    Pass pass = Pass::unnamed;
    NamedMilling milling = NamedMilling::none;
    /// The post marks it as an operation, or it holds a word of the trade (face, drill, pocket...).
    /// Other free text may be a name too, but it may as well be a note.
    bool certain = false;
};

/// Reads a comment that stands on a line of its own. Empty for what is surely no name: rulers,
/// dates, file paths, a post's bookkeeping, commented-out code, "BEGIN CUTTING", "REV.".
/// Adaptive clearing counts as roughing; "semi-finish", "R/F" and "spring pass" as finishing.
std::optional<OperationName> read_operation_name(std::string_view comment);

} // namespace feedwright::parser
