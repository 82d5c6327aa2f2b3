#pragma once

#include "core/chunked.hpp"
#include "core/units.hpp"
#include "core/vec3.hpp"
#include "parser/dialects/dialect.hpp"
#include "parser/toolpath/transcript.hpp"

#include <map>
#include <optional>
#include <unordered_set>

// The result of running a program: its moves, its events, and the marks of its S and F words.
namespace feedwright::parser {

enum class Spindle : std::uint8_t { off, clockwise, counterclockwise };
enum class FeedMode : std::uint8_t { per_minute, per_revolution, inverse_time };
enum class Compensation : std::uint8_t { off, left, right };
/// G61.1, G61, G64 with a tolerance or as the control starts, and G64 with none.
enum class PathMode : std::uint8_t { exact_stop, exact_path, blend, blend_freely };

/// The cycle that a move is part of.
enum class Cycle : std::uint8_t { none, drill, dwell_drill, peck, tap, ream, bore };

/// Why S and F must stay as they are.
enum class Hold : std::uint8_t { none, fenced, not_understood, undecided };

/// Bits of State::coolants.
inline constexpr std::uint8_t flood_coolant = 1;
inline constexpr std::uint8_t mist_coolant = 2;
inline constexpr std::uint8_t through_coolant = 4;

/// Values of State::length_offset that are no H number.
inline constexpr int length_unstated = 0;
inline constexpr int length_cancelled = -1;
/// State::radius_offset after D0.
inline constexpr int radius_cancelled = -1;

/// The modes that a move runs in. Moves share one State for as long as nothing changes.
struct State {
    double rpm = 0;           ///< as programmed; 0 if never given, or known only to the control
    Length path_tolerance;    ///< G64 P, or 0 for the control's own
    Length merge_tolerance;   ///< G64 Q
    int tool = 0;             ///< 0 before the first tool change, or if only the control knows
    int length_offset = 0;    ///< the H that has been given since the tool change
    int radius_offset = 0;    ///< the D that has
    std::uint16_t offset = 1; ///< G54 is 1, G59.3 is 9, and G54.1 Pn is 100 + n
    Spindle spindle = Spindle::off;
    Units units = Units::mm;
    FeedMode feed_mode = FeedMode::per_minute;
    Compensation compensation = Compensation::off;
    PathMode path_mode = PathMode::blend;
    Cycle cycle = Cycle::none;
    Hold hold = Hold::none;
    std::uint8_t tool_axis = 2; ///< normal to the plane: 2 for G17
    bool coolant = false;
    std::uint8_t coolants = 0;
    bool tapping_mode = false;  ///< G63, or M29
    bool after_unknown = false; ///< an unknown call may have changed the tool, the path or S
    bool tool_centre_point = false;
    bool tilted = false; ///< the axes of the path are not the machine's
    /// A bit for each setting that holds the tool off its programmed path, such as a TNC's DL.
    std::uint8_t allowances = 0;

    bool operator==(const State&) const = default;
};

/// Values of State::offset: G500 or preset 0, and a line of a TNC's datum table. Each preset under
/// which that is used has its own thousand.
inline constexpr int offset_zero = 100;
inline constexpr int first_table_offset = 20'000;
/// State::offset for Siemens's settable offset or Heidenhain's preset `number`, and back.
constexpr int offset_numbered(int number) {
    return number == 0 ? offset_zero : number <= 6 ? number : 100 + (number - 6);
}
constexpr int number_of_offset(int offset) {
    return offset > 100 ? offset - 100 + 6 : offset <= 6 ? offset : 0;
}
/// "G54", "G59.1" or "G54.1 P7"; on Siemens "G505", and on Heidenhain "preset 5".
std::string offset_text(int offset, Dialect dialect = Dialect::fanuc);
/// The side of the path, as the machine runs it, on which the tool stands.
Compensation compensation_in(const State& state, bool mirrored);

/// `place` is no motion: the same spot gets other numbers, as after a change of work offset.
enum class MoveKind : std::uint8_t { rapid, line, arc, place };

inline constexpr std::uint32_t no_detail = std::numeric_limits<std::uint32_t>::max();

/// A move starts where the one before it ends. It takes 48 bytes: keep it so.
struct Move {
    Vec3 end;   ///< mm, in the active work offset
    Speed feed; ///< along the path, where rotary axes alone count degrees; 0 if unknown
    BlockId block = 0;
    std::uint32_t state = 0;
    std::uint32_t detail = no_detail; ///< into Toolpath::arcs for an arc, else into ::turns
    MoveKind kind = MoveKind::rapid;
    std::uint8_t unknown_axes = 0;  ///< bit 0 is X: `end` holds no real value there
    std::uint8_t text_bytes = 0;    ///< of its block, up to 255
    bool unsure : 1 = false;        ///< its length or depth rests on an assumed position
    bool doubtful_feed : 1 = false; ///< an unknown call has run since F was set
    bool synchronized : 1 = false;  ///< the feed follows the spindle, and F is not used
    bool indirect : 1 = false;  ///< its words are not its end: G91, G90.1, polar, or a transform
    bool reference : 1 = false; ///< to or from a machine position (G28, G30, G53)
    bool tied : 1 = false; ///< a corner, a tangent or a modal call needs its block in one piece

    bool is_feed() const { return kind == MoveKind::line || kind == MoveKind::arc; }
};

struct Arc {
    Vec3 centre;              ///< level with the start
    Vec3 normal;              ///< the tool turns counter-clockwise about it
    double sweep_radians = 0; ///< positive
    std::uint32_t turn = no_detail;
};

/// The rotary axes' part of a move, in degrees.
struct Turn {
    Vec3 from;
    Vec3 to;
};

/// Values of an `offset` event that chooses none.
inline constexpr double offset_written = 0;
inline constexpr double plane_tilted = -1;
/// The value of an `offset` event for a tool's offset: its G code in tenths, and its H or D.
constexpr double tool_offset_value(int g_tenths, long number) {
    return static_cast<double>(g_tenths * 10'000L + number);
}

enum class EventKind : std::uint8_t {
    tool_change, ///< value: the tool
    preselect,   ///< value: the tool
    dwell,       ///< value: seconds
    stop,
    optional_stop,
    pallet_change,
    spindle, ///< value: a Spindle
    speed,   ///< an S word
    orient,
    coolant,
    offset,    ///< a work or tool offset is chosen or written
    auxiliary, ///< value: the M number
    comment,
    unknown, ///< value: a hash of the block
    end,
};

/// Something that is not motion. It happens before the move with the index `move`.
struct Event {
    double value = 0;
    std::uint32_t move = 0;
    BlockId block = 0;
    EventKind kind = EventKind::end;
    float turns = 0; ///< of a dwell that counts the spindle's, and so follows S
};

enum class MarkKind : std::uint8_t {
    feed_word,
    speed_word,
    carrier,    ///< a block that cuts nothing, and could take a new S or F
    keep_modal, ///< the modal S and F must be the programmed ones here
    stale_feed, ///< the units have changed: F cannot be stated again until the next F word
};

/// Where a number stands in a program's text: its block, and its byte in that block.
using NumberPlace = std::uint64_t;
constexpr NumberPlace place_of(BlockId block, std::uint16_t byte) {
    return NumberPlace{block} << 16U | byte;
}

/// Something that happens to the modal S or F before the move `move`. A rewrite follows these.
struct Mark {
    double value = 0; ///< as written
    std::uint32_t move = 0;
    BlockId block = 0;
    BlockId site = 0; ///< where the number stands: this block, or a variable's assignment
    MarkKind kind = MarkKind::carrier;
    bool fixed : 1 = false;    ///< computed, or of doubtful meaning: it and its moves cannot change
    bool is_alone : 1 = false; ///< a cycle's own, or in other units: no plain word can repeat it
    std::uint16_t at = 0;      ///< the number's byte in `site`; 0 where that has room for only one

    NumberPlace place() const { return place_of(site, at); }
};

/// A tool change, at which an operator may restart the program.
struct RestartPoint {
    BlockId block = 0;
    std::uint32_t move = 0; ///< the first after it
    std::uint32_t mark = 0; ///< the first after it
};

/// A new shift, rotation, mirror or scale, which holds from the move `move` on.
struct FrameChange {
    std::uint32_t move = 0;
    bool is_plain = false; ///< the program's numbers are work coordinates again
    bool is_exact = true;  ///< otherwise it rests on a position or a value that we do not know
};

/// A block that could not be followed.
struct Gap {
    BlockId block = 0;
    std::string reason;
};

/// The stock that a program declares, in mm in a work offset.
struct DeclaredStock {
    Vec3 min;
    Vec3 max;
    bool is_cylinder = false; ///< about Z
    BlockId block = 0;
};

/// One run of a program, in mm and minutes, with cycles, loops and calls expanded.
struct Toolpath {
    Vec3 start;
    Chunked<Move> moves;
    Chunked<Arc> arcs;
    Chunked<Turn> turns;
    Chunked<State> states;
    Chunked<Event> events;
    Chunked<Mark> marks;
    Chunked<Instruction> transcript; ///< only if ReadOptions::transcribes
    std::vector<bool> reached;       ///< likewise; by block, up to the last that the run has met
    std::vector<RestartPoint> restart_points;
    std::vector<FrameChange> frame_changes;
    std::vector<std::uint32_t> moves_after_gaps; ///< each follows something that was not followed

    Units units = Units::mm; ///< of the first cut
    bool complete = true;
    std::vector<Gap> gaps; ///< one for each block, the first thousand
    Diagnostics diagnostics;
    std::vector<int> assumed_harmless; ///< M codes that we do not know, taken to move nothing
    std::uint16_t delete_levels = 0;   ///< the block delete switches that the run has met
    std::optional<SpindleSpeed> spindle_clamp; ///< the lowest G50 S or G92 S
    bool selects_gears = false;
    Dialect dialect = Dialect::fanuc; ///< as far as it decides what offsets are called
    bool names_no_offset = false;     ///< it runs in whichever the operator has chosen
    /// Of those that are called by name, under the numbers that stand for them.
    std::map<int, std::string> tool_names;
    std::optional<DeclaredStock> blank;

    std::size_t read_back_until = 0; ///< the program reads the S or F of moves before this one
    bool keep_all = false;           ///< any block may run again, at values that we cannot know
    std::vector<BlockRange> frozen;  ///< blocks that runs other than this one may rely on
    /// The numbers assigned to variables that serve as more than an S or an F.
    std::unordered_set<NumberPlace> non_editable_assignments;

    const Vec3& start_of(std::size_t move) const { return move == 0 ? start : moves[move - 1].end; }
    const State& state_of(const Move& move) const { return states[move.state]; }
    const Turn* turn_of(const Move& move) const;
    std::string offset_name(int offset) const;
    /// Along X, Y and Z.
    double length_mm(std::size_t move) const;
    /// What the feed is measured along: that length, or degrees where only rotary axes move.
    double feed_span(std::size_t move) const;
    /// Length ÷ feed; 0 for a rapid or an unknown feed.
    double nominal_seconds(std::size_t move) const;
};

/// The point of an arc from `from` to `to` after `share` (0 to 1) of its sweep.
Vec3 arc_point(const Arc& arc, const Vec3& from, const Vec3& to, double share);
/// The unit direction there.
Vec3 arc_tangent(const Arc& arc, const Vec3& from, const Vec3& to, double share);
double arc_length(const Arc& arc, const Vec3& from, const Vec3& to);

} // namespace feedwright::parser
