#pragma once

#include "parser/engine/program.hpp"
#include "parser/features/operation_name.hpp"
#include "parser/features/tool.hpp"
#include "parser/toolpath/toolpath.hpp"

#include <map>

// Gathers the tools and the operations' names from all the comments of a run.
namespace feedwright::parser {

/// By T number. Tool 0 is whatever is in the spindle before the first change.
using ToolList = std::map<int, Tool>;

/// What the comments that a run passes say.
struct Remarks {
    ToolList tools;
    std::map<BlockId, OperationName> names;
    /// Comments that speak of a tool, and its number if they give one.
    std::map<BlockId, std::optional<int>> mentions;
    Diagnostics diagnostics;
};

Remarks read_remarks(const Program& program, const Toolpath& path);

/// Fills what `tool` leaves open from `weaker`.
void fill_in(Tool& tool, const Tool& weaker);

constexpr bool is_milling_cutter(ToolKind kind) {
    return kind >= ToolKind::end_mill && kind <= ToolKind::undercut_mill;
}

constexpr bool is_hole_tool(ToolKind kind) {
    return kind >= ToolKind::drill && kind <= ToolKind::tap;
}

/// CAM systems call one 90° point tool by any of these names, and one end mill by two.
constexpr ToolKind family_of(ToolKind kind) {
    using enum ToolKind;
    return kind == countersink || kind == chamfer_mill || kind == engraver || kind == centre_drill
               ? spot_drill
           : kind == bull_mill ? end_mill
                               : kind;
}

} // namespace feedwright::parser
