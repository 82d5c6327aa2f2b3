#pragma once

#include "parser/dialects/gcode/words.hpp"
#include "parser/engine/transform.hpp"
#include "parser/engine/recorder.hpp"

namespace feedwright {

/// The modes that decide what a block's numbers mean. Those that a move keeps are in State.
struct Modes {
    int motion = 0; ///< G code in tenths; -1 after a code that we do not know
    bool incremental = false;
    bool absolute_centres = false;
    bool return_to_initial = false; ///< G98
    bool polar = false;
    double feed = 0;      ///< mm/min, mm/rev or 1/min, by the feed mode; 0 if there is none
    double feed_word = 0; ///< as written, which is also degrees/min for a rotary axis alone
    bool feed_is_unknown = false;
    bool feed_is_doubtful = false;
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

/// The two axes of the plane that is normal to `axis`, in right-handed order.
constexpr std::pair<std::size_t, std::size_t> plane_axes(std::size_t axis) {
    return {(axis + 1) % 3, (axis + 2) % 3};
}

/// Turns points in programmed coordinates into moves in the active work offset.
class Mover {
public:
    Mover(Recorder& to, const Program& program);

    Recorder& recorder;
    Modes modes;
    Position position;

    Dialect dialect() const { return dialect_; }
    std::size_t tool_axis() const { return recorder.state().tool_axis; }
    const Transform& transform() const { return transform_; }
    /// The tool stays where it is. The transform is not exact if it rests on an assumed position.
    void set_transform(const Transform& transform, bool is_exact = true);
    Vec3 work_position() const {
        return plain_ ? position.programmed : transform_.to_work(position.programmed);
    }
    /// Gives the tool's place new work coordinates.
    void place(const Vec3& work);

    /// A word as mm, or for A, B and C as degrees.
    double distance(const Words& words, char letter);
    /// Where the block's axis words lead.
    Target target(const Words& words);
    /// A move of one axis to an absolute level.
    Target level(std::size_t axis, double to) const;
    void start_polar();

    void rapid(const Target& to) { add(MoveKind::rapid, to, nullptr); }
    void line(const Target& to) { add(MoveKind::line, to, nullptr); }
    /// `sweep` is in radians, positive counter-clockwise about the tool axis.
    void arc(const Target& to, const Vec3& centre, double sweep);

private:
    void add(MoveKind kind, const Target& to, const Arc* arc);
    Axes assumed_in_work() const;
    void transcribe(const Target& to, Axes assumed_before);
    void set_feed(Move& move, const Arc* arc, const Vec3& angles);
    double bare_number(const Words& words, char letter);
    void apply_polar(const Words& words, Target& to);
    void apply_ngc_polar(const Words& words, Target& to);

    Dialect dialect_;
    std::optional<BareNumbers> bare_numbers_;
    bool may_count_increments_;
    Transform transform_;
    bool plain_ = true; ///< the transform changes nothing
    bool has_cut_ = false;
    Vec3 pole_;
    double polar_radius_ = 0;
    double polar_angle_ = 0; ///< degrees
};

} // namespace feedwright
