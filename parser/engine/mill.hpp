#pragma once

#include "parser/dialects/gcode/frames.hpp"
#include "parser/engine/corners.hpp"
#include "parser/dialects/conversational/formula.hpp"
#include "parser/engine/frame.hpp"

#include <algorithm>

namespace feedwright {

/// A feed as the program gives it.
struct FeedWord {
    Amount amount;
    double scale = 1; ///< mm for each of its units
    FeedMode mode = FeedMode::per_minute;
    bool is_plain = true; ///< an F with the same number would mean the same
};

/// Whether the marks tell the feed in force yet, or have told another for one move.
enum class FeedMark : std::uint8_t { made, due, displaced };

/// The feed in force at a block whose moves are made later.
struct SavedFeed {
    FeedWord word;
    FeedMark mark = FeedMark::made;
    std::size_t marks_made = 0;
};

/// A hole, in programmed levels along the tool axis.
struct Drilling {
    struct Peck {
        double depth = 0;
        bool clears = false; ///< the tool leaves the hole after it
        double gap = 0;      ///< at which the next starts above it
    };

    int code = 81; ///< the nearest of Fanuc's cycles
    double start = 0;
    double bottom = 0;
    double end = 0;
    std::vector<Peck> pecks; ///< before the bottom
    double dwell = 0;        ///< s, at the bottom
    double peck_dwell = 0;
    double top_dwell = 0;
    double first_share = 1;      ///< of the feed, for the first peck
    bool breaks_at_feed = false; ///< lifts between pecks
    std::optional<FeedWord> in;  ///< by default the modal feed
    std::optional<FeedWord> out; ///< by default a rapid, but for taps
    bool feeds_out = false;      ///< to the start, as it went in, unless `out` is given
    bool stops_spindle = false;
    bool stops_program = false;
    Vec3 shift;                   ///< off the wall, before it leaves
    double pitch = 0;             ///< mm, of a tap that the control synchronizes
    std::optional<Amount> rpm_in; ///< by default the modal S
    std::optional<Amount> rpm_out;
    std::optional<Spindle> spindle_after;
};

/// mm above the last peck at which the next starts, where both controls choose it by the depth.
constexpr double usual_peck_gap(double depth) {
    return std::clamp(depth / 50, 0.6, 7.0);
}

/// What the Siemens and Heidenhain readers tell the machine, and the marks that let S and F be
/// rewritten.
class Mill {
public:
    explicit Mill(const Program& program);
    Mill(const Mill&) = delete;
    Mill& operator=(const Mill&) = delete;

    Recorder recorder;
    Mover mover;
    Frames frames;
    Memory memory;
    /// A TNC's M103: the share of F at which the tool may go down. Cycles keep their own feeds.
    double plunge_share = 1;

    const State& state() const { return recorder.state(); }
    const Vec3& position() const { return mover.position.programmed; }
    double unit() const { return mm_per_unit(state().units); }
    Target here() const { return {position(), mover.position.angles}; }
    /// Axes 0 to 2 are lengths in the program's units, and 3 to 5 angles.
    void aim(Target& to, std::size_t axis, const Amount& amount, bool is_incremental);
    /// Has a rotary axis of `to` reach its angle in less than a turn: forward for a `way` of 1,
    /// backward for -1, and the shorter way for 0.
    void turn_by_way(Target& to, std::size_t axis, int way);
    /// The direction in which the last move ended.
    const Vec3& heading() const { return heading_; }

    // mill.cpp
    void set_feed(const FeedWord& word);
    SavedFeed save_feed() const { return {feed_, feed_mark_, feed_marks_made_}; }
    /// Unlike `set_feed`, this runs no word again, so a new F after that word stays in force.
    void restore_feed(const SavedFeed& saved);
    /// The feed in force stays, under other rules.
    void keep_feed_as(const FeedWord& word);
    /// `unit` is in mm. Unknown, unless the job gives the tool's flutes.
    FeedWord per_tooth(Amount amount, double unit);
    const FeedWord& feed() const { return feed_; }
    void set_speed(const Amount& amount);
    /// This block cuts nothing, and could take a new S or F.
    void offer_block();
    void set_spindle(Spindle turning);
    void set_coolants(unsigned coolants);
    void set_compensation(Compensation side);
    /// By the control's own number.
    void choose_offset(int number);
    /// The number that stands for a name: the job's, or else the next free one above the highest
    /// that the program uses itself.
    int tool_named(std::string_view name, const std::function<int()>& highest_number);
    void change_tool(int tool);
    /// What the job says of the tool in the spindle.
    const Tool& tool() const;
    /// Those that both controls have. Others count as moving nothing.
    void run_m_code(int number);
    /// A negative time counts revolutions, here and in a Drilling.
    double seconds_of(double time) const;
    void dwell(double time);
    /// The tool may reach further than the path shows, until it is changed.
    void doubt_tool();
    /// Keeps S and F as they are at a block that we cannot follow.
    void pass_over(const std::string& reason, const std::string& remedy, bool is_a_program = false);
    /// Keeps the S and F in force as they are programmed.
    void keep_settings();
    /// Settles which marks may change. `is_read_elsewhere` is asked about variables' names.
    Toolpath finish(const std::function<bool(const std::string&)>& is_read_elsewhere);

    // mill_moves.cpp
    void set_frame(const Frame& frame, bool is_turned_away = false);
    void rapid(const Target& to);
    /// In machine coordinates.
    void travel(const MachinePositionMove& trip, bool is_rapid);
    /// Between two programmed corners.
    void set_blank(const Vec3& one, const Vec3& other, bool is_cylinder);
    /// `own` is a feed for this move alone.
    void line(const Target& to, const FeedWord* own = nullptr);
    /// `sweep` is in radians, positive counter-clockwise about `axis`.
    void arc(const Target& to, const Vec3& centre, double sweep, std::size_t axis,
             const FeedWord* own = nullptr);
    /// From here to `to`; a whole turn where they are one. Throws Error if the radii differ.
    double sweep_to(const Target& to, const Vec3& centre, bool clockwise, std::size_t axis);
    /// A negative radius takes the long way. Throws Error if it is too small.
    Vec3 centre_for(const Target& to, double radius, bool clockwise, std::size_t axis);
    /// Leaves along `heading()`.
    void tangent_arc(const Target& to, std::size_t axis);
    /// Between the last move and the next.
    void round_corner(Corner corner, const FeedWord* own);
    /// Of a tool's point, for this diameter.
    double centring_depth(double diameter);

    // mill_holes.cpp
    /// `at` is a rapid in the plane that leads to it.
    void drill(const Drilling& hole, const std::optional<Target>& at = std::nullopt);
    /// One stroke of a tap that the control synchronizes. A negative pitch is left-handed.
    void thread(const Target& to, double pitch);
    /// From `first`, each `next(step)` long. Throws Error for too many.
    std::vector<double> peck_depths(double surface, double bottom, double first,
                                    const std::function<double(double)>& next) const;

private:
    void mark(MarkKind kind, const Amount& amount, bool is_plain);
    void restate_feed();
    void use_feed(const FeedWord* own);
    /// Lowers the feed of a move that is `length` long, so that it sinks no faster than it may.
    void limit_plunge(const Target& to, double length);
    void end_cut();
    void turn_at(const Amount& rpm);
    void feed_to(double level, const Drilling& hole, bool is_inward, double share = 1);
    void rapid_to(double level);
    void cut_hole(const Drilling& hole);
    void tap_hole(const Drilling& hole);

    const Program& program_;
    FeedWord feed_;
    Amount speed_;
    FeedMark feed_mark_ = FeedMark::made;
    std::size_t feed_marks_made_ = 0;
    std::unordered_set<std::uint64_t> displaced_; ///< words that come back after a cycle's own
    std::map<std::uint64_t, MarkKind> served_;    ///< by stored numbers
    Frame frame_;
    Vec3 heading_;
    std::optional<Corner> corner_;
    std::optional<int> last_tool_number_; ///< that a name has got, or that the program has
    bool has_cut_ = false;
    bool tool_in_doubt_ = false;
    bool speed_in_doubt_ = false;
};

} // namespace feedwright
