#pragma once

#include "postproc/posting/arcs.hpp"
#include "postproc/posting/program_text.hpp"
#include "postproc/posting/section.hpp"

#include <set>

namespace feedwright {

/// Writes scripts for a destination. It knows the modes that its own text has set, and states each
/// one that a move needs and that is not known. Whatever cannot be said throws an Error at its
/// place in the source.
class Writer {
public:
    explicit Writer(const Destination& destination);

    /// Whether a block that starts with / keeps it.
    bool keeps_slashes = false;
    Location where; ///< of what is said outside a section
    ToolNames tool_names;
    Diagnostics diagnostics;

    void comment(std::string_view text);
    /// One for each of the text's lines, and none for an empty text.
    void line(std::string_view text, LineOrigin origin = LineOrigin::pallet);
    /// The units, the usual modes and the machine's own start.
    void start();
    void write(const ProgramSection& section);
    /// Stops the spindle and the coolant.
    void stop();
    void retract();
    /// `next` is the tool after it.
    void change_tool(int tool, int next);
    void write_origin(const OriginWrite& origin);
    /// Of a rotary axis; 0 is A.
    void index(std::size_t axis, double angle);
    void change_pallet();
    WrittenProgram finish(int number, const std::string& name, const std::string& title);

    /// One clamping's share of a tool's work, which relies on nothing before it but the tool, and
    /// ends retracted. It runs unless `variable` is 1; with none, always.
    void write_station(const ProgramSection& section, const std::string& variable,
                       const std::string& name, Axes rotary_axes);

private:
    /// What the control is known to hold.
    struct Known {
        std::optional<int> motion;
        std::optional<bool> incremental;
        std::optional<int> tool_axis;
        std::optional<FeedMode> feed_mode;
        std::string feed;
        std::string path_mode;
        std::optional<double> rpm;
        std::optional<Spindle> spindle;
        std::optional<int> offset;
        std::optional<int> gear;
        int length_offset = length_unstated;
        std::pair<Compensation, int> compensation{Compensation::off, 0};
        unsigned coolants = 0;       ///< surely on
        unsigned maybe_coolants = 0; ///< perhaps on
        std::array<std::optional<double>, 3> angles;
    };
    /// The cycle that is in force.
    struct OpenCycle {
        std::string words; ///< all but the position
        std::optional<double> start_level;
        bool is_tap = false;
        bool may_dwell = false;
        std::string options; ///< words that would stay in force for the next hole
    };
    /// Modes that the source has changed, and that have not been written yet.
    struct Due {
        bool spindle = false;
        bool coolant = false;
        bool offset = false;
    };

    // writer.cpp
    [[noreturn]] void refuse(const std::string& message, const std::string& remedy) const;
    void warn(const std::string& message, const std::string& remedy,
              Severity severity = Severity::warning);
    void put(std::string_view text) { line(text, LineOrigin::part); }
    void make_absolute();
    void put_text(MachineText which, const std::map<std::string, std::string>& values = {});
    void learn_modes(const std::string& text);
    void begin_block(const Instruction& instruction);
    /// Reads the source's present block into `parsed_`.
    void parse_source_block();
    void write_comments();
    void write_due();
    void write_offset(int offset);
    void write_path_mode(const State& state);
    void end_modes_of_cut();
    void doubt_length();

    // writer_spindle.cpp
    void write_spindle();
    void start_spindle_wait(double signed_rpm);
    void wait_for_spindle();
    void write_coolant(unsigned coolants);

    // writer_events.cpp
    void take(const TranscriptEvent& event);
    void take(const MachinePositionMove& move);
    void take(const Preset& preset);
    void take(const OriginWrite& origin);
    void take(const CallMark& mark);
    void take(const Omission& omission);
    bool keeps_second_reference();
    void take_tool_change();
    void take_stop(bool is_optional);
    /// Whether the script has a feed move before this instruction.
    bool has_cut(std::optional<int> in_offset = std::nullopt) const;
    /// For a block that sets an offset, and that cannot be written.
    std::string offset_remedy() const;

    // writer_codes.cpp
    void take(const OwnCode& code);
    bool destination_has(const OwnCode& code) const;
    [[noreturn]] void refuse_code(const OwnCode& code) const;
    void carry(const OwnCode& code);
    void put_code(const OwnCode& code);
    void join_code_to_move();
    void write_codes_after_move();
    void write_circular_pocket(const OwnCode& code);
    void end_tunings();
    void resume_tunings();

    // writer_moves.cpp
    void take(const Motion& motion);
    bool place_on_pallet(const Motion& motion);
    void land(const Vec3& point, Axes assumed);
    void come_back(const Motion& motion, bool gives_xy);
    void check_has_axis(std::size_t axis);
    void turn_to(const Vec3& angles);
    void check_is_writable(const Motion& motion, Axes moved);
    void write_arc(const Motion& motion, Axes moved);
    void rapid(const Vec3& to, Axes axes);
    /// `axes` and `feed` have a blank before each word.
    void put_move(int motion, bool incremental, bool moves_z, bool mirrored,
                  const std::string& axes, const std::string& feed = "");
    std::string mode_words(int motion, bool incremental, bool moves_z, bool mirrored = false);
    std::string length_words();
    std::string compensation_words(bool mirrored);
    std::string axis_words(const Vec3& values, Axes axes) const;
    std::string rotary_words(const Motion& motion, double share_before, double share);
    std::string feed_word(std::size_t move, int pieces);

    // writer_holes.cpp
    struct HoleMoves;
    void take(const Hole& hole);
    HoleMoves moves_of(const Hole& hole) const;
    bool is_native(const Hole& hole, const HoleMoves& moves) const;
    void approach(const Hole& hole, const HoleMoves& moves, bool for_cycle);
    void write_cycle(const Hole& hole, const HoleMoves& moves, const std::string& data,
                     bool is_last);
    std::string cycle_options(const Hole& hole, bool is_a_cycle);
    double exit_factor_for(const Hole& hole);
    void write_tap(const Hole& hole, const HoleMoves& moves);
    void expand(const Hole& hole, const HoleMoves& moves);
    void leave(const Hole& hole);
    void end_cycle();

    // writer_conversational.cpp
    void note_own_offset(char letter, int number);
    void write_tolerance(const State& state, bool blends);
    void put_tnc_line(bool is_rapid, bool incremental, const std::string& modes,
                      const std::string& axes, const std::string& feed);
    void put_tnc_arc(const ArcBlock& block, bool is_clockwise, bool incremental,
                     const std::string& rest);
    void write_call(CycleFigures figures, const std::string& at);
    void write_settable_offset(const OriginWrite& origin);

    const Toolpath& path() const { return section_->prepared->path(); }
    Vec3 start_of(const Motion& motion) const { return path().start_of(motion.move) - shift_; }
    Vec3 end_of(const Motion& motion) const { return path().moves[motion.move].end - shift_; }

    const Destination& to_;
    ProgramText text_;
    Known known_;
    Due due_;
    std::optional<OpenCycle> cycle_;
    std::set<std::string> warned_;
    std::map<std::string, std::string> tunings_; ///< OwnCodes that are on: names by mode
    Block parsed_;
    std::map<std::pair<char, int>, int> own_offsets_; ///< each tool's H and D
    bool has_set_tolerance_ = false;
    Vec3 helix_error_;
    std::vector<const OwnCode*> codes_after_move_; ///< of the present block
    std::set<int> carried_m_codes_;
    BlockId circular_pocket_ = no_block; ///< the last G12 or G13 that is written as its moves
    double spindle_rpm_ = 0;             ///< as last ordered; negative for M4
    double spindle_wait_ = 0; ///< s that it still needs, on a control that does not wait for it

    const ProgramSection* section_ = nullptr;
    std::size_t at_ = 0; ///< in its transcript
    BlockId block_ = no_block;
    State state_;
    Vec3 shift_;
    std::string slash_;
    std::vector<std::string> callers_slashes_; ///< one for each open call

    int tool_ = 0;
    double level_ = 0;                ///< Z, unless it is lifted
    Axes rotary_axes_ = 0;            ///< that a pallet uses
    bool has_left_xy_ = false;        ///< perhaps, for a tool change
    bool is_retracted_ = false;       ///< by the machine's own text, with no move in Z since
    bool is_lifted_ = false;          ///< so, with no absolute Z since
    bool depth_is_lost_ = false;      ///< so, with an incremental Z since
    bool is_over_the_work_ = true;    ///< X and Y are the source's
    std::optional<double> skipped_z_; ///< the lowest feed that was left out on the way there
};

} // namespace feedwright
