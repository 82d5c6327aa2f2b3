#include "postproc/posting/arcs.hpp"

#include <algorithm>
#include <numbers>

namespace feedwright::postproc {
namespace {

constexpr double whole_turn = 2 * std::numbers::pi;
/// GRBL, the strictest of the controls, lets the two radii differ by 0.005 mm.
constexpr double two_radii_mm = 0.004;
constexpr int most_pieces_per_turn = 16;

Vec3 flat(Vec3 vector, std::size_t axis) {
    vector[axis] = 0;
    return vector;
}

double radius_gap(const Vec3& centre, const Vec3& from, const Vec3& to, const Vec3& normal) {
    return std::abs(norm(cross(from - centre, normal)) - norm(cross(to - centre, normal)));
}

/// The point of the grid near `wanted` whose radii agree best.
Vec3 best_centre(const Vec3& wanted, const ArcBlock& block, std::size_t axis,
                 const Destination& destination) {
    const Vec3 normal = along_axis(axis);
    const auto gap = [&](const Vec3& at) { return radius_gap(at, block.from, block.to, normal); };
    Vec3 best = destination.on_grid(wanted);
    if (gap(best) <= two_radii_mm) {
        return best;
    }
    const Vec3 chord = unit(flat(block.to - block.from, axis));
    const Vec3 middle = (block.from + block.to) * 0.5;
    const Vec3 even = destination.on_grid(wanted - chord * dot(wanted - middle, chord));
    const double step = destination.step_mm();
    for (const Vec3& near : {best, even}) {
        for (int i = 0; i < 9; ++i) {
            const int column = i / 3 - 1;
            const Vec3 at = near + along_axis((axis + 1) % 3) * (step * (i % 3 - 1)) +
                            along_axis((axis + 2) % 3) * (step * column);
            best = gap(at) < gap(best) ? at : best;
        }
        if (gap(best) <= two_radii_mm) {
            break;
        }
    }
    return best;
}

/// The middle of the block as a control would run it.
Vec3 middle_of(const ArcBlock& block, const Vec3& normal, std::size_t axis) {
    if (!block.centre) {
        return (block.from + block.to) * 0.5;
    }
    const Vec3 start = flat(block.from - *block.centre, axis);
    const Vec3 end = flat(block.to - *block.centre, axis);
    double sweep = std::atan2(dot(cross(start, end), normal), dot(start, end));
    sweep = norm(end - start) < 1e-7 ? whole_turn : sweep <= 0 ? sweep + whole_turn : sweep;
    return parser::arc_point({block.from - start, normal, sweep + (block.turns - 1) * whole_turn},
                             block.from, block.to, 0.5);
}

} // namespace

double arc_slack_mm(const parser::Arc& arc, const Vec3& from, const Vec3& to,
                    const Destination& destination) {
    return 0.001 + 2 * destination.step_mm() + radius_gap(arc.centre, from, to, arc.normal);
}

std::vector<ArcBlock> arc_blocks(const parser::Arc& arc, const Vec3& from, const Vec3& to,
                                 std::size_t axis, const Destination& destination) {
    const double slack = arc_slack_mm(arc, from, to, destination);
    const auto turns_in = [](double sweep) {
        return std::max(1, static_cast<int>(std::ceil(sweep / whole_turn - 1e-9)));
    };
    const int turns = turns_in(arc.sweep_radians);
    std::vector<ArcBlock> blocks;
    const Helix helix = destination.traits().helix;
    // A helix that the control lacks becomes lines.
    if (helix >= Helix::to_point && axis != 2 &&
        destination.on_grid(from[axis]) != destination.on_grid(to[axis])) {
        const double each =
            std::sqrt(8 * destination.step_mm() / std::max(norm(from - arc.centre), 0.01));
        const int count =
            static_cast<int>(std::clamp(std::ceil(arc.sweep_radians / each), 2.0, 1e6));
        for (int i = 0; i < count; ++i) {
            const auto point = [&](double piece) {
                return destination.on_grid(arc_point(arc, from, to, piece / count));
            };
            blocks.push_back({point(i), point(i + 1)});
        }
        return blocks;
    }
    int fewest = helix == Helix::many_turns ? 1 : turns;
    // A TNC's helix has no end point, so its centre moves until the angle leads there. Where start
    // and end lie close, as in most of a turn, it would have to move far.
    if (helix == Helix::to_angle && from[axis] != to[axis] &&
        destination.on_grid(flat(from, axis)) != destination.on_grid(flat(to, axis))) {
        fewest = turns_in(2 * arc.sweep_radians);
    }
    for (int count = fewest; count <= most_pieces_per_turn * turns; count *= 2) {
        blocks.clear();
        const auto point = [&](double piece) { return arc_point(arc, from, to, piece / count); };
        for (int i = 0; i < count; ++i) {
            ArcBlock block{destination.on_grid(i == 0 ? from : point(i)),
                           destination.on_grid(i + 1 == count ? to : point(i + 1))};
            block.turns = turns_in(arc.sweep_radians / count);
            block.centre = best_centre(arc.centre, block, axis, destination);
            const auto fits = [&] {
                return norm(middle_of(block, arc.normal, axis) - point(i + 0.5)) <= 0.9 * slack;
            };
            if (norm(flat(block.from - *block.centre, axis)) < 2 * destination.step_mm() ||
                radius_gap(*block.centre, block.from, block.to, arc.normal) >
                    std::max(two_radii_mm, destination.step_mm() / 2) ||
                !fits()) {
                block.centre.reset();
            }
            if (!block.centre && (!fits() || norm(block.to - block.from) > 100 * slack)) {
                break;
            }
            blocks.push_back(block);
        }
        if (std::ssize(blocks) == count) {
            return blocks;
        }
    }
    return {};
}

} // namespace feedwright::postproc
