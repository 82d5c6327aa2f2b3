#pragma once

#include "parser/engine/corners.hpp"
#include "parser/engine/modal_words.hpp"
#include "parser/engine/transform.hpp"

// Turns points in a program's own coordinates into moves in the active work offset, and keeps track
// of how well the tool's place is known. Lengths are in mm, and the rotary axes in degrees.
namespace feedwright::parser {

/// Where the tool is, and how well we know it.
struct Position {
    Vec3 programmed; ///< before the transform
    Vec3 angles;
    Axes unsure = all_axes; ///< assumed, as at the start and at a machine position
    Axes lost = 0;          ///< unsure, and no longer even what the start was assumed to be
    Axes unknown = 0;       ///< set to a value that only the control knows

    void lose(Axes axes) {
        unsure |= axes;
        lost |= axes;
    }
    void fix(Axes axes) {
        const auto others = static_cast<Axes>(~axes);
        unsure &= others;
        lost &= others;
        unknown &= others;
    }
};

/// The end of a move in programmed coordinates.
struct Target {
    Vec3 point;
    Vec3 angles;
    Axes given = 0;
    Axes absolute = 0;
    Axes unknown = 0;
    Axes turned = 0;
};

/// How the blocks give their end points.
struct Notation {
    bool is_incremental = false;
    bool is_indirect = false; ///< the words of a block are not simply its end
};

/// The two axes of the plane that is normal to `axis`, in right-handed order.
constexpr std::pair<std::size_t, std::size_t> plane_axes(std::size_t axis) {
    return {(axis + 1) % 3, (axis + 2) % 3};
}

class Mover {
public:
    Mover(Recorder& to, ModalWords& words, const Vec3& home);

    Recorder& recorder;
    Position position;
    /// Where modes decide it. Otherwise a move is incremental if none of its words is absolute.
    std::optional<Notation> notation;
    /// A TNC's M103: the share of F at which the tool may go down. Cycles keep their own feeds.
    double plunge_share = 1;

    std::size_t tool_axis() const { return recorder.state().tool_axis; }
    const Transform& transform() const { return transform_; }
    /// The tool stays where it is. The transform is not exact if it rests on an assumed position.
    void set_transform(const Transform& transform, bool is_exact = true);
    Vec3 work_position() const {
        return plain_ ? position.programmed : transform_.to_work(position.programmed);
    }
    /// Gives the tool's place new work coordinates.
    void place(const Vec3& work);
    /// The direction in which the last move ended.
    Vec3 heading() const { return unit(heading_); }

    /// The tool's own place, moved by `step`.
    Target here(const Vec3& step = {}) const;
    /// A move of one axis to an absolute level.
    Target level(std::size_t axis, double to) const;

    void rapid(const Target& to);
    /// `own` is a feed for this move alone.
    void line(const Target& to, const Feed* own = nullptr);
    /// `sweep` is in radians, positive counter-clockwise about `axis`.
    void arc(const Target& to, Vec3 centre, double sweep, std::size_t axis,
             const Feed* own = nullptr);
    /// A line that is no part of a contour, at a share of the feed.
    void stroke(const Target& to, const Feed* own = nullptr, double share = 1);
    /// A line on which the control keeps the feed in step with the spindle.
    void thread(const Target& to, double pitch_mm);
    /// Puts a rounding or a chamfer between the last move and the next.
    void add_corner(Corner corner, const Feed* own = nullptr);
    void drop_corner() { corner_.reset(); }

private:
    void add(MoveKind kind, const Target& to, const Arc* arc, const Feed* feed, double share);
    void set_feed(Move& move, const Target& to, const Arc* arc, const Feed& feed, double share);
    double plunge_limit(const Target& to, double length_mm) const;
    void finish_corner();
    void note_first_cut();
    Axes assumed_in_work() const;
    void transcribe(const Target& to, Axes assumed_before, bool is_incremental);

    ModalWords& words_;
    Transform transform_;
    bool plain_ = true; ///< the transform changes nothing
    bool has_cut_ = false;
    Vec3 heading_;
    std::optional<Corner> corner_;
};

} // namespace feedwright::parser
