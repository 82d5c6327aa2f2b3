#include "parser/toolpath/toolpath.hpp"

#include "parser/dialects/traits.hpp"

#include <fmt/core.h>

namespace feedwright::parser {

static_assert(sizeof(Move) <= 48);

const Turn* Toolpath::turn_of(const Move& move) const {
    const std::uint32_t index = move.kind == MoveKind::arc ? arcs[move.detail].turn : move.detail;
    return index == no_detail ? nullptr : &turns[index];
}

double Toolpath::length_mm(std::size_t move) const {
    const Move& m = moves[move];
    if (m.kind == MoveKind::arc) {
        return arc_length(arcs[m.detail], start_of(move), m.end);
    }
    return m.kind == MoveKind::place ? 0 : norm(m.end - start_of(move));
}

double Toolpath::feed_span(std::size_t move) const {
    const double mm = length_mm(move);
    const Turn* turn = mm > 0 ? nullptr : turn_of(moves[move]);
    return turn != nullptr ? norm(turn->to - turn->from) : mm;
}

double Toolpath::nominal_seconds(std::size_t move) const {
    const Move& m = moves[move];
    return m.is_feed() && m.feed.is_positive() ? 60 * feed_span(move) / m.feed.mm_per_min() : 0;
}

Vec3 arc_point(const Arc& arc, const Vec3& from, const Vec3& to, double share) {
    // The radius may differ a little at the two ends, and then changes evenly.
    const double rise = dot(to - from, arc.normal);
    const Vec3 spoke = from - arc.centre;
    const double end_radius = norm(to - arc.centre - arc.normal * rise);
    const double radius = norm(spoke) + (end_radius - norm(spoke)) * share;
    return arc.centre + rotated(unit(spoke), arc.normal, arc.sweep_radians * share) * radius +
           arc.normal * (rise * share);
}

Vec3 arc_tangent(const Arc& arc, const Vec3& from, const Vec3& to, double share) {
    const Vec3 spoke = share == 0 ? from - arc.centre
                       : share == 1
                           ? to - arc.centre
                           : rotated(from - arc.centre, arc.normal, arc.sweep_radians * share);
    return unit(cross(arc.normal, spoke) * arc.sweep_radians +
                arc.normal * dot(to - from, arc.normal));
}

double arc_length(const Arc& arc, const Vec3& from, const Vec3& to) {
    const double around = norm(from - arc.centre) * arc.sweep_radians;
    const double rise = dot(to - from, arc.normal);
    return std::sqrt(around * around + rise * rise);
}

std::string offset_text(int offset, Dialect dialect) {
    if (offset >= first_table_offset) {
        return fmt::format("datum {}", offset % 1000);
    }
    if (const int number = number_of_offset(offset);
        !is_gcode(dialect) && (offset <= 6 || offset >= offset_zero)) {
        return traits_of(dialect).language == Language::heidenhain
                   ? fmt::format("preset {}", number)
                   : fmt::format("G{}", number + (number >= 1 && number <= 4 ? 53 : 500));
    }
    return offset >= 100 ? fmt::format("G54.1 P{}", offset - 100)
           : offset > 6  ? fmt::format("G59.{}", offset - 6)
                         : fmt::format("G{}", 53 + offset);
}

std::string Toolpath::offset_name(int offset) const {
    return names_no_offset ? "the active offset" : offset_text(offset, dialect);
}

Compensation compensation_in(const State& state, bool mirrored) {
    const Compensation side =
        state.radius_offset == radius_cancelled ? Compensation::off : state.compensation;
    return !mirrored || side == Compensation::off ? side
           : side == Compensation::left           ? Compensation::right
                                                  : Compensation::left;
}

} // namespace feedwright::parser
