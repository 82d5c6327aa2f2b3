#include "optimizer/stock/chords.hpp"

#include <algorithm>
#include <numbers>

namespace feedwright::optimizer {
namespace {

/// How far a chord may stray from the path, in mm.
constexpr double chord_tolerance = 0.015;
/// Radians of an arc in one chord. The chord's direction is off by up to half of this.
constexpr double widest_turn = 0.07;
/// A plunge is slow, so it pays to know more exactly where its air ends.
constexpr double plunge_chords = 3;
constexpr double most_chords_a_move = 1e5;

/// Joins short, straight, like moves. Their path is within ½ √(length² − chord²) of the chord.
PathChord joined_moves(const parser::Toolpath& path, std::size_t first, std::size_t end,
                       double step) {
    const parser::Move& lead = path.moves[first];
    const Vec3& from = path.start_of(first);
    PathChord joined{{from, lead.end}, first, first, 1, norm(lead.end - from)};
    bool is_level = lead.end.z == from.z;
    for (std::size_t i = first + 1; i < end; ++i) {
        const parser::Move& move = path.moves[i];
        const double length = joined.length + norm(move.end - joined.chord.to);
        const double slack = length * length - dot(move.end - from, move.end - from);
        if (move.kind != parser::MoveKind::line || move.state != lead.state ||
            move.feed != lead.feed || move.detail != parser::no_detail || move.unsure ||
            move.reference || length > step || slack > 4 * chord_tolerance * chord_tolerance) {
            break;
        }
        is_level = is_level && move.end.z == from.z;
        joined = {{from, move.end, slack}, first, i, 1, length};
    }
    joined.chord.stray = std::sqrt(std::max(0.0, joined.chord.stray)) / 2;
    if (!is_level) {
        joined.chord.from.z += joined.chord.stray;
        joined.chord.to.z += joined.chord.stray;
    }
    return joined;
}

} // namespace

std::optional<ToolOutline> outline_of(const parser::Tool& tool) {
    if (!tool.diameter) {
        return std::nullopt;
    }
    const auto radius = static_cast<float>(tool.diameter->mm() / 2);
    const float corner =
        std::min(radius, static_cast<float>(tool.corner_radius.value_or(Length{}).mm()));
    const auto cone = [&](double usual_degrees) {
        const double half_angle =
            in_unit(tool.point_angle, &Angle::degrees).value_or(usual_degrees) * std::numbers::pi /
            360;
        return ToolOutline{radius, 0, static_cast<float>(std::max(0.0, 1 / std::tan(half_angle)))};
    };
    switch (tool.kind) {
    case parser::ToolKind::end_mill:
    case parser::ToolKind::face_mill:
        return ToolOutline{radius, corner};
    case parser::ToolKind::bull_mill:
        // With a guessed corner, either what it removes or what it bears would be too little.
        return tool.corner_radius ? std::optional{ToolOutline{radius, corner}} : std::nullopt;
    case parser::ToolKind::ball_mill:
        return ToolOutline{radius, radius};
    case parser::ToolKind::drill:
        return cone(118);
    case parser::ToolKind::spot_drill:
    case parser::ToolKind::chamfer_mill:
    case parser::ToolKind::countersink:
        return cone(60); // the sharpest that is usual, which takes the least
    default:
        return std::nullopt;
    }
}

std::size_t for_chords(const parser::Toolpath& path, std::size_t move, std::size_t end, double step,
                       const std::function<void(const PathChord&)>& visit) {
    const parser::Move& whole = path.moves[move];
    const Vec3& from = path.start_of(move);
    const double length = path.length_mm(move);
    const parser::Arc* arc =
        whole.kind == parser::MoveKind::arc ? &path.arcs[whole.detail] : nullptr;
    if (whole.kind == parser::MoveKind::line && length <= step) {
        const PathChord joined = joined_moves(path, move, end, step);
        visit(joined);
        return joined.last_move + 1;
    }
    const double radius = arc != nullptr ? norm(from - arc->centre) : 0;
    const double sideways = std::hypot(whole.end.x - from.x, whole.end.y - from.y);
    const bool is_plunge = whole.is_feed() && sideways == 0 && whole.end.z < from.z;
    // A chord of length c lies c² / 8r from its arc.
    const double parts = std::clamp(
        std::ceil(arc != nullptr
                      ? std::max({length / step,
                                  arc->sweep_radians * std::sqrt(radius / (8 * chord_tolerance)),
                                  std::min(arc->sweep_radians / widest_turn, 6 * length / step)})
                      : std::max(sideways, is_plunge ? plunge_chords * length : 0) / step),
        1.0, most_chords_a_move);
    const double stray =
        arc != nullptr ? radius * (1 - std::cos(arc->sweep_radians / parts / 2)) : 0;
    const Vec3 raised{0, 0, arc != nullptr && std::abs(arc->normal.z) < 0.999 ? stray : 0};
    Vec3 at = from;
    for (int part = 1; part <= static_cast<int>(parts); ++part) {
        const double share = part / parts;
        const Vec3 to = share == 1       ? whole.end
                        : arc != nullptr ? arc_point(*arc, from, whole.end, share)
                                         : from + (whole.end - from) * share;
        visit({{at + raised, to + raised, stray}, move, move, share, length / parts});
        at = to;
    }
    return move + 1;
}

void Box::add(const Vec3& point, double radius) {
    low = {std::min(low.x, point.x - radius), std::min(low.y, point.y - radius),
           std::min(low.z, point.z)};
    high = {std::max(high.x, point.x + radius), std::max(high.y, point.y + radius),
            std::max(high.z, point.z)};
}

void Box::add(const Box& other) {
    if (!other.empty()) {
        add(other.low);
        add(other.high);
    }
}

bool Box::meets_from_above(const Box& other) const {
    return low.x <= other.high.x && high.x >= other.low.x && low.y <= other.high.y &&
           high.y >= other.low.y;
}

std::pair<Box, double> extent_of(const parser::Toolpath& path, const parser::Operation& operation) {
    Box box;
    double length = 0;
    for (std::size_t i = operation.begin; i < operation.end; ++i) {
        const parser::Move& move = path.moves[i];
        if (!move.is_feed() || move.reference) {
            continue;
        }
        box.add(move.end);
        if (!move.unsure) {
            box.add(path.start_of(i));
            length += path.length_mm(i);
        }
        if (move.kind == parser::MoveKind::arc) {
            const parser::Arc& arc = path.arcs[move.detail];
            const double stray = norm(path.start_of(i) - arc.centre) *
                                 (1 - std::cos(std::min(arc.sweep_radians / 16, 1.5)));
            for (int part = 0; part <= 8; ++part) {
                box.add(arc_point(arc, path.start_of(i), move.end, part / 8.0), stray);
            }
        }
    }
    return {box, length};
}

} // namespace feedwright::optimizer
