#pragma once

#include "parser/features/tool_list.hpp"

// Divides a toolpath into operations, and describes each.
namespace feedwright::parser {

enum class OperationKind : std::uint8_t {
    spotting,
    drilling,
    pecking,
    tapping,
    reaming,
    boring,
    counterboring,
    facing,
    contouring,
    pocketing,
    plunging,
    ramping,
    helix,
    multi_axis,
    probing,
};

inline constexpr std::array<std::string_view, 15> operation_kind_names{
    "spotting", "drilling",      "pecking", "tapping",    "reaming",
    "boring",   "counterboring", "facing",  "contouring", "pocketing",
    "plunging", "ramping",       "helix",   "multi-axis", "probing"};

constexpr std::string_view name_of(OperationKind kind) {
    return operation_kind_names.at(static_cast<std::size_t>(kind));
}

constexpr bool makes_holes(OperationKind kind) {
    return kind <= OperationKind::counterboring;
}

/// What a move does within its operation. A link is a rapid that is written as a feed move.
enum class Role : std::uint8_t { none, cut, plunge, ramp, helix, retract, link };

/// A stretch of moves with one tool, one work offset, one S word and one purpose. It has at least
/// one feed move.
struct Operation {
    std::size_t begin = 0; ///< its moves, with the rapids that lead to it
    std::size_t end = 0;
    BlockId first_block = 0; ///< of its first feed move
    State state;             ///< at that move; `coolant` holds only if it does throughout
    OperationKind kind = OperationKind::contouring;
    std::string name;
    Pass pass = Pass::unnamed;
    NamedMilling named = NamedMilling::none;

    Speed main_feed;        ///< the feed at which it cuts for longest
    Speed top_feed;         ///< its highest feed that is no link or retract
    double cut_minutes = 0; ///< length ÷ feed, without links
    Length top;             ///< along the tool axis; no material that it cuts lies above
    Length bottom;
    Length hole_depth; ///< its deepest hole, from where the feed starts
    std::size_t holes = 0;
    std::array<bool, 7> entries{}; ///< by Role: which kinds of move it has

    bool unsure = false;                       ///< a cut rests on a position that we do not know
    bool doubtful = false;                     ///< its F was set before an unknown call
    bool compensated = false;                  ///< G41 or G42
    std::optional<Length> tightest_inside_arc; ///< under compensation
    bool blends_freely = false;
    bool inverse_time = false;
    bool cuts_while_stopped = false;
    bool reverses = false;      ///< the spindle runs counter-clockwise in it
    bool tool_in_doubt = false; ///< it may have been changed by hand, or by an unknown code
    bool runs_on = false;       ///< only its moves part it from the one before: no S, name or stop
    bool is_entry = false;      ///< the next operation goes on with the same cut at a higher S

    bool has(Role role) const { return entries.at(static_cast<std::size_t>(role)); }
};

struct Operations {
    std::vector<Operation> list;
    std::vector<Role> roles; ///< one for each move
};

std::size_t first_feed_move(const Toolpath& path, const Operation& operation);

inline constexpr std::size_t most_operations = 1'000'000;

/// `tools` are the comments' and the job's together. Throws Error above `most_operations`.
Operations find_operations(const Program& program, const Toolpath& path, const Remarks& remarks,
                           const ToolList& tools);

/// Sets an operation's kind and figures, and its moves' roles, from its moves.
void describe_operation(const Toolpath& path, const Tool& tool, Operation& operation,
                        std::vector<Role>& roles);

} // namespace feedwright::parser
