#pragma once

#include "postproc/posting/program_text.hpp"
#include "postproc/posting/section.hpp"

// What the parts of the writer share: their place in the source, the text so far, and the state in
// which that text has left the control and the tool.
namespace feedwright::postproc {

/// The instruction that is being written.
struct SourceCursor {
    const ProgramSection* section = nullptr; ///< null before the first, and between two stations
    std::size_t index = 0;                   ///< in the transcript
    parser::BlockId block = parser::no_block;
    parser::State state;
    Vec3 shift; ///< by G92

    const parser::Toolpath& path() const { return section->prepared->path(); }
    parser::Dialect dialect() const { return section->prepared->dialect(); }
    bool on_pallet() const { return section->on_pallet.has_value(); }
    const parser::Move& move_of(const parser::Motion& motion) const {
        return path().moves[motion.move];
    }
    Vec3 start_of(const parser::Motion& motion) const {
        return path().start_of(motion.move) - shift;
    }
    Vec3 end_of(const parser::Motion& motion) const { return move_of(motion).end - shift; }
    template <typename Content>
    const Content* content_at(std::size_t instruction) const {
        return std::get_if<Content>(&path().transcript[instruction].content);
    }
    /// Whether the source has a feed move before this instruction.
    bool has_cut(std::optional<int> in_offset = std::nullopt) const;
    /// The remedy for a block that sets an offset, and that cannot be written.
    std::string offset_remedy() const;
};

/// The modes that the control is known to hold. One that is empty must be stated before its use.
struct KnownModes {
    std::optional<int> motion;
    std::optional<bool> incremental;
    std::optional<int> tool_axis;
    std::optional<parser::FeedMode> feed_mode;
    std::string feed;
    std::string path_mode;
    std::optional<double> rpm;
    std::optional<parser::Spindle> spindle;
    std::optional<int> offset;
    std::optional<int> gear;
    int length_offset = parser::length_unstated;
    parser::Compensation side = parser::Compensation::off;
    int radius_offset = 0;
    unsigned coolants = 0;       ///< surely on
    unsigned maybe_coolants = 0; ///< perhaps on
    std::array<std::optional<double>, 3> angles;

    void forget_motion() {
        motion.reset();
        feed.clear();
    }
    /// The last block may have stopped the spindle.
    void doubt_spindle() { spindle = spindle == parser::Spindle::off ? spindle : std::nullopt; }
};

/// The hole cycle that is in force.
struct OpenCycle {
    std::string words; ///< all but the position
    bool is_tap = false;
    bool ends_at_call = false; ///< it must be cancelled before a subprogram starts
    bool ends_at_return = false;
    std::optional<double> start_level;
    std::string options; ///< words that would stay in force for the next hole
};

/// The tool in the spindle, and where the output has left it.
struct ToolPlace {
    int number = 0;
    double level = 0;             ///< Z, unless it is lifted
    bool has_left_xy = false;     ///< a tool change may have moved the table
    bool is_retracted = false;    ///< by the machine's own text, with no move in Z since
    bool is_lifted = false;       ///< likewise, with no absolute Z since
    bool depth_is_lost = false;   ///< likewise, with an incremental Z since
    bool is_over_the_work = true; ///< X and Y are the source's
};

struct WriterContext {
    const Destination& to;
    Location where; ///< of a diagnostic that belongs to no block
    ProgramText text{to};
    SourceCursor source;
    KnownModes known;
    std::optional<OpenCycle> cycle;
    ToolPlace tool;
    std::string slash;            ///< the block delete mark that starts each line
    parser::Axes pallet_axes = 0; ///< the rotary axes that a pallet uses
    Diagnostics diagnostics;
    std::set<std::string> warned;
    parser::Block parsed; ///< keeps its memory from one block to the next
};

/// The base of each part of the writer. It adds lines and diagnostics, and ends modes.
class WriterPart {
public:
    explicit WriterPart(WriterContext& context) : context_{context} {}

    /// Adds each of the text's lines, and none for an empty text.
    void put(std::string_view text, LineOrigin origin = LineOrigin::part);
    void comment(std::string_view text);
    Location here() const;
    [[noreturn]] void refuse(const std::string& message, const std::string& remedy) const;
    /// Each message is given once.
    void warn(const std::string& message, const std::string& remedy,
              Severity severity = Severity::warning);
    /// Whether a source is being written that has the destination's dialect.
    bool is_same_dialect() const {
        return source_.section != nullptr && source_.dialect() == to_.dialect();
    }

    void make_absolute();
    void end_cycle();
    void end_cycle_and_compensation();
    /// Adds a block that we have not worded, and forgets the modes that it may change.
    void put_foreign(const std::string& block, LineOrigin origin);
    /// A word such as " B90.", whose angle the control is then known to hold.
    std::string angle_word(std::size_t axis, double degrees);
    /// Parses the source's present block.
    const parser::Block& source_block();

protected:
    WriterContext& context_;
    const Destination& to_ = context_.to;
    const PostTraits& traits_ = to_.traits();
    SourceCursor& source_ = context_.source;
    parser::State& state_ = source_.state;
    KnownModes& known_ = context_.known;
    std::optional<OpenCycle>& cycle_ = context_.cycle;
    ToolPlace& tool_ = context_.tool;
};

} // namespace feedwright::postproc
