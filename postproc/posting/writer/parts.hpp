#pragma once

#include "postproc/posting/arcs.hpp"
#include "postproc/posting/writer/context.hpp"

#include <algorithm>
#include <memory>

// The parts of the writer. Each has one job and a source file of its own, and calls only those that
// stand above it here. They ask the table what the control can do, and never name a dialect.
namespace feedwright::postproc {

/// States the spindle, the coolant and the work offset where the control does not hold them yet.
class ModeWriter : WriterPart {
public:
    using WriterPart::WriterPart;

    /// The modes that the source has changed, and that have not been written.
    struct Pending {
        bool spindle = false;
        bool coolant = false;
        bool offset = false;
    } pending;

    /// Takes any event but a comment, a tool change and a pallet change.
    void write(const parser::TranscriptEvent& event);
    void write_pending();
    void write_offset(int offset);
    void write_spindle();
    /// Starts the spindle in the direction of a tap's thread.
    void write_spindle_for(const parser::Hole& tap);
    void write_coolant(unsigned coolants);
    void stop_spindle();
    /// Stops the spindle and the coolant.
    void stop();
    /// Dwells while the spindle runs up, on a control that does not wait for it.
    void wait_for_spindle();

private:
    void write_program_stop(bool is_optional);
    void write_gear();
    void start_spindle_wait(double signed_rpm);

    double signed_rpm_ = 0; ///< as last ordered; negative for M4
    double wait_seconds_ = 0;
};

/// Writes the texts that each machine words in its own way: retracts, changes and indexes.
class MachineWriter : WriterPart {
public:
    MachineWriter(WriterContext& context, ModeWriter& modes) : WriterPart{context}, modes_{modes} {}

    ToolNames tool_names;

    void write_text(machines::MachineText which,
                    const std::map<std::string, std::string>& values = {});
    void retract();
    /// `next` is the tool after it.
    void change_tool(int tool, int next);
    void change_pallet();
    /// Turns a rotary axis with the tool retracted; 0 is A.
    void index(std::size_t axis, Angle angle);
    void check_has_axis(std::size_t axis);
    /// Writes a rapid to a position of the machine's own.
    void write(const parser::MachinePositionMove& move);

private:
    std::string tool_reference(int tool) const;
    bool keeps_second_reference();
    void doubt_length();

    ModeWriter& modes_;
};

/// One block of motion. Each of its words has a blank before it.
struct MoveBlock {
    enum Code : int { rapid, line, arc_cw, arc_ccw }; ///< G0 to G3
    int code = rapid;
    bool incremental = false;
    bool moves_z = false;
    bool mirrored = false;
    std::string axes;
    std::string feed;
};

/// One hole, or one stroke of a tap, that is to be written as a cycle.
struct CycleCall {
    parser::Hole hole;      ///< G92's shift has been taken off its levels
    Vec3 at;                ///< its Z is where a tap's stroke ends
    parser::Axes moved = 0; ///< of X and Y, those that lead to it
    double feed = 0;        ///< mm/min
    bool has_pecks = false; ///< the source feeds inward more than once
    bool is_last = true;    ///< otherwise it returns to the R level, for the next stroke
};

/// Words the blocks that differ in more than their phrases. There is one for each Language.
class SyntaxWriter : protected WriterPart {
public:
    using WriterPart::WriterPart;
    virtual ~SyntaxWriter() = default;

    virtual void write_line(const MoveBlock& block);
    /// The block's axes are the rotary ones. `moved` are those of X, Y and Z that the source names.
    virtual void write_arc(MoveBlock block, const ArcBlock& arc, parser::Axes moved);
    /// Writes exact stop or blending, and its tolerance.
    virtual void write_path_mode(const parser::State& state) = 0;
    virtual void write_origin(const parser::OriginWrite& origin) = 0;
    /// Returns whether the cycle itself takes the tool back to the source's return level.
    virtual bool write_cycle(const CycleCall& call) = 0;
    /// Whether one cycle makes all of a tap's strokes.
    virtual bool pecks_tap(const parser::Hole& /*tap*/) const { return false; }

    /// The options of a hole that a cycle has words for.
    struct KeptOptions {
        bool dwell;
        bool peck;
        bool exit_factor;
        bool chip_clean;
    };
    /// The words that leave the hole's shape as it is. Each that is not kept earns a warning.
    std::string option_words(const parser::Hole& hole, KeptOptions kept);

    /// Whether the hole is tapped by a move that follows the spindle, and not by a cycle.
    bool taps_by_move(const parser::Hole& hole) const {
        return hole.taps() && traits_.rigid_tap_is_move &&
               to_.tapping(hole.is_rigid) == machines::Tapping::rigid;
    }

    parser::BlockId expanded_pocket =
        parser::no_block; ///< the last G12 or G13 that is written as its moves

protected:
    /// The plane, G90 or G91, and the motion code, as far as the control does not hold them.
    virtual std::string motion_words(int code, bool incremental);
    /// Those, the tool's length and its compensation.
    std::string mode_words(const MoveBlock& block);
    /// How much faster a tap leaves its hole, as far as the spindle can turn that fast.
    double exit_factor_for(const parser::Hole& hole);

private:
    std::string length_words();
    std::string compensation_words(bool mirrored);
    void check_offset_number(char letter, int number);

    std::map<std::pair<char, int>, int> first_offsets_; ///< each tool's H and D
};

std::unique_ptr<SyntaxWriter> gcode_writer(WriterContext& context);
std::unique_ptr<SyntaxWriter> siemens_writer(WriterContext& context, ModeWriter& modes);
std::unique_ptr<SyntaxWriter> heidenhain_writer(WriterContext& context, ModeWriter& modes);

/// Carries, leaves out or refuses the codes that only the source's control or machine has.
class OwnCodeWriter : WriterPart {
public:
    OwnCodeWriter(WriterContext& context, ModeWriter& modes) : WriterPart{context}, modes_{modes} {}

    std::set<int> carried_m_codes; ///< that the old machine's profile declares harmless

    void write(const parser::OwnCode& code);
    /// Puts a code that runs with a move into the last line, which is that move's.
    void join_to_move();
    /// Writes the codes that stood after the axis words of the block that has ended.
    void write_waiting();
    /// Modes of smoothing and look-ahead hold for one station of a pallet at a time.
    void resume_smoothing();
    void end_smoothing();

private:
    bool destination_has(const parser::OwnCode& code) const;
    [[noreturn]] void refuse_code(const parser::OwnCode& code) const;
    void carry(const parser::OwnCode& code);
    void put_code(const parser::OwnCode& code);

    ModeWriter& modes_;
    std::map<std::string, std::string> smoothing_; ///< the codes that are on, by their mode
    std::vector<const parser::OwnCode*> waiting_;
};

/// Writes rapids, lines and arcs, and brings the tool to the work on a pallet.
class MoveWriter : WriterPart {
public:
    MoveWriter(WriterContext& context, ModeWriter& modes, MachineWriter& machine,
               SyntaxWriter& syntax, OwnCodeWriter& codes)
        : WriterPart{context}, modes_{modes}, machine_{machine}, syntax_{syntax}, codes_{codes} {}

    void write(const parser::Motion& motion);
    void rapid(const Vec3& to, parser::Axes axes);
    /// Writes the part of a rapid that is not along Z.
    void rapid_across(const parser::Motion& motion);
    std::string feed_word(const parser::Motion& motion, int pieces);
    /// The new machine's tool changer may move the table, where the old one's did not.
    void return_after_tool_change(const parser::Motion& motion, bool gives_xy);

    /// The tool is over another clamping.
    void start_station();
    void index_to(const Vec3& angles);
    /// Goes across at the top, and then straight down.
    void go_to_work(const Vec3& point, parser::Axes assumed);

private:
    bool place_on_pallet(const parser::Motion& motion);
    void check_is_writable(const parser::Motion& motion, parser::Axes moved);
    void write_arc(const parser::Motion& motion, parser::Axes moved);
    std::string rotary_words(const parser::Motion& motion, double share_before, double share);
    bool is_in_inverse_time(const parser::Motion& motion) const;

    ModeWriter& modes_;
    MachineWriter& machine_;
    SyntaxWriter& syntax_;
    OwnCodeWriter& codes_;
    std::optional<double> skipped_z_; ///< the lowest feed that was left out on the way to the work
};

/// Writes a hole as the destination's own cycle where that runs the same, or else move by move.
class HoleWriter : WriterPart {
public:
    HoleWriter(WriterContext& context, ModeWriter& modes, MachineWriter& machine,
               SyntaxWriter& syntax, MoveWriter& moves)
        : WriterPart{context}, modes_{modes}, machine_{machine}, syntax_{syntax}, moves_{moves} {}

    /// Both leave the cursor on the last instruction that they have written.
    void write(const parser::Hole& hole);
    void write_circular_pocket(const parser::OwnCode& code);

private:
    struct HoleMoves;
    HoleMoves moves_of(const parser::Hole& hole) const;
    bool runs_the_same(const parser::Hole& hole, const HoleMoves& moves) const;
    void approach(const parser::Hole& hole, const HoleMoves& moves, bool for_cycle);
    void write_cycle(const parser::Hole& hole, const HoleMoves& moves, double depth, bool is_last);
    void write_tap(const parser::Hole& hole, const HoleMoves& moves);
    void expand(const parser::Hole& hole, const HoleMoves& moves);

    ModeWriter& modes_;
    MachineWriter& machine_;
    SyntaxWriter& syntax_;
    MoveWriter& moves_;
};

/// G98 after a tool change returns to a height that no program knows.
inline bool returns_to_the_top(const parser::Hole& hole) {
    return hole.returns_to_start && hole.start_is_assumed;
}

inline bool blends(const parser::State& state) {
    return state.path_mode == parser::PathMode::blend ||
           state.path_mode == parser::PathMode::blend_freely;
}

inline parser::Axes plane_across(std::size_t axis) {
    return static_cast<parser::Axes>(parser::all_axes ^ parser::axis_bit(axis));
}

inline bool has_ngc_cycles(parser::Dialect dialect) {
    return is_gcode(dialect) && gcode_traits_of(dialect).has_ngc_cycles;
}

inline constexpr double same_level_mm = 1e-6;

inline bool is_same_level(double a_mm, double b_mm) {
    return std::abs(a_mm - b_mm) < same_level_mm;
}

} // namespace feedwright::postproc
