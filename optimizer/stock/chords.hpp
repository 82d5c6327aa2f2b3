#pragma once

#include "optimizer/job/setup.hpp"
#include "optimizer/stock/height_map.hpp"

#include <functional>

// Turns a path into chords, the short straight pieces in which the simulation removes material.
namespace feedwright::optimizer {

/// The outline that a tool is sure to cut, if the model can hold it.
std::optional<ToolOutline> outline_of(const parser::Tool& tool);

/// The point after `share` (0 to 1) of a move that starts at `from`.
inline Vec3 point_on(const parser::Toolpath& path, const parser::Move& move, const Vec3& from,
                     double share) {
    return move.kind == parser::MoveKind::arc
               ? arc_point(path.arcs[move.detail], from, move.end, share)
               : from + (move.end - from) * share;
}

/// A chord, and the moves that it stands for.
struct PathChord {
    Chord chord;
    std::size_t first_move = 0;
    std::size_t last_move = 0;
    double end_share = 1; ///< of the last move
    double length = 0;
};

/// Cuts the move into chords of at most `step` mm sideways, or joins it with short ones that
/// follow before `end`. Returns the next move.
std::size_t for_chords(const parser::Toolpath& path, std::size_t move, std::size_t end, double step,
                       const std::function<void(const PathChord&)>& visit);

struct Box {
    Vec3 low{1e12, 1e12, 1e12};
    Vec3 high{-1e12, -1e12, -1e12};

    bool empty() const { return low.x > high.x; }
    void add(const Vec3& point, double radius = 0);
    void add(const Box& other);
    bool meets_from_above(const Box& other) const;
};

/// The box around the tool's tip in the operation's feed moves, and their length in mm.
std::pair<Box, double> extent_of(const parser::Toolpath& path, const parser::Operation& operation);

} // namespace feedwright::optimizer
