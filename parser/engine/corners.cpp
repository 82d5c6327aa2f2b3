#include "parser/engine/corners.hpp"

#include <algorithm>

namespace feedwright::parser {
namespace {

/// One side of a corner, measured in mm from the corner.
class CornerSide {
public:
    CornerSide(const Toolpath& path, std::size_t move, bool arrives)
        : from_{path.start_of(move)}, to_{path.moves[move].end}, length_{path.length_mm(move)},
          arrives_{arrives} {
        if (path.moves[move].kind == MoveKind::arc) {
            arc_ = path.arcs[path.moves[move].detail];
        }
    }

    double length() const { return length_; }
    Vec3 point(double mm) const {
        return arc_ ? arc_point(*arc_, from_, to_, share(mm)) : from_ + (to_ - from_) * share(mm);
    }
    /// The direction of travel.
    Vec3 tangent(double mm) const {
        return arc_ ? arc_tangent(*arc_, from_, to_, share(mm)) : unit(to_ - from_);
    }
    /// How far along the side a point lies that is `chord` from the corner.
    double at_chord(double chord) const {
        const double diameter = arc_ ? 2 * norm(from_ - arc_->centre) : 0;
        return arc_ ? diameter * std::asin(std::min(1.0, chord / diameter)) : chord;
    }

private:
    double share(double mm) const { return arrives_ ? 1 - mm / length_ : mm / length_; }

    Vec3 from_;
    Vec3 to_;
    double length_;
    bool arrives_;
    std::optional<Arc> arc_;
};

/// Where a circle of `radius` touches both sides: Newton's method on the gap between the points
/// one radius inside each. Two lines need one step.
std::optional<std::pair<double, double>> touch_points(const CornerSide& in, const CornerSide& out,
                                                      const Vec3& normal, double radius) {
    const auto inside = [&](const CornerSide& side, double mm) {
        return side.point(mm) + cross(normal, side.tangent(mm)) * radius;
    };
    constexpr double probe = 1e-5;
    double a = 0;
    double b = 0;
    for (int step = 0; step < 30; ++step) {
        const Vec3 gap = inside(in, a) - inside(out, b);
        if (norm(gap) < 1e-8) {
            return std::pair{a, b};
        }
        const Vec3 along_a = (inside(in, a + probe) - inside(in, a)) * (1 / probe);
        const Vec3 along_b = (inside(out, b) - inside(out, b + probe)) * (1 / probe);
        const double area = dot(cross(along_a, along_b), normal);
        if (std::abs(area) < 1e-12) {
            break;
        }
        a -= dot(cross(gap, along_b), normal) / area;
        b -= dot(cross(along_a, gap), normal) / area;
    }
    return std::nullopt;
}

void shorten_arc(Toolpath& path, const Move& move, double share_left) {
    if (move.kind == MoveKind::arc) {
        path.arcs[move.detail].sweep_radians *= share_left;
    }
}

} // namespace

bool cut_corner(Recorder& recorder, const Corner& corner) {
    Toolpath& path = recorder.path;
    const std::size_t next = corner.move + 2;
    path.moves[corner.move].tied = path.moves[next].tied = true;
    const CornerSide in{path, corner.move, true};
    const CornerSide out{path, next, false};
    if (in.length() <= 0 || out.length() <= 0) {
        return false;
    }
    const Vec3 bend = cross(in.tangent(0), out.tangent(0));
    if (norm(bend) < 1e-6) {
        return true; // already tangent
    }
    const Vec3 normal = unit(bend);
    const double setback =
        corner.is_across ? corner.size / norm(in.tangent(0) + out.tangent(0)) : corner.size;
    const auto cut = corner.is_round ? touch_points(in, out, normal, corner.size)
                                     : std::pair{in.at_chord(setback), out.at_chord(setback)};
    constexpr double slack_mm = 1e-6;
    if (!cut || cut->first < 0 || cut->second < 0 || cut->first > in.length() + slack_mm ||
        cut->second > out.length() + slack_mm) {
        return false;
    }
    const auto [a, b] = *cut;
    path.moves[corner.move].end = in.point(a);
    shorten_arc(path, path.moves[corner.move], std::max(0.0, 1 - a / in.length()));
    shorten_arc(path, path.moves[next], std::max(0.0, 1 - b / out.length()));
    Move& joint = path.moves[corner.move + 1];
    joint.end = out.point(b);
    if (corner.is_round) {
        joint.kind = MoveKind::arc;
        joint.detail =
            recorder.add(Arc{in.point(a) + cross(normal, in.tangent(a)) * corner.size, normal,
                             std::acos(std::clamp(dot(in.tangent(a), out.tangent(b)), -1.0, 1.0))});
    }
    return true;
}

} // namespace feedwright::parser
