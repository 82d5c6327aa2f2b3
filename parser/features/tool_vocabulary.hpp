#pragma once

#include "parser/features/tool.hpp"

#include <cstdint>
#include <string_view>

// The words that describe tools, in the languages that we read.
namespace feedwright::comment {

/// What a word or a phrase does in a tool's description.
enum class Role : std::uint8_t {
    none,
    // Words for a kind, by how surely they speak of a tool.
    noun,    ///< only ever a tool: REAMER
    verb,    ///< a tool or the work it does: DRILL, FACE MILL
    feature, ///< as often a feature of the part: CHAMFER
    // Words that qualify the tool.
    plain, ///< belongs in a description, and adds nothing: JOBBER
    carbide,
    hss,
    tipped, ///< only a part of it is carbide
    indexable,
    long_reach,
    other_size, ///< the size beside it is that of a pipe or a screw: NPT, CLEARANCE
    // Labels of a figure.
    diameter,
    tool_diameter,
    radius,
    flute_length,
    stickout,
    max_rpm,
    other_figure,
    flutes,
    degrees,
    // Words that lead away from the tool.
    purpose, ///< FOR
    with,
    prose, ///< belongs to an operation's name or to a note
};

struct Term {
    Role role = Role::none;
    ToolKind kind = ToolKind::unknown;

    bool names_kind() const { return role >= Role::noun && role <= Role::feature; }
    bool is_label() const { return role >= Role::diameter && role <= Role::other_figure; }
};

/// Looks up a folded word, or a phrase with its words run together ("ENDMILL").
Term find_term(std::string_view phrase);

/// Whether a longer phrase of the vocabulary starts this way.
bool starts_term(std::string_view phrase);

} // namespace feedwright::comment
