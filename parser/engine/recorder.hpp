#pragma once

#include "parser/engine/program.hpp"
#include "parser/toolpath/toolpath.hpp"

#include <set>

// The one place where a run writes its toolpath, its transcript and its diagnostics.
namespace feedwright::parser {

/// The remedy for a value that only the control knows.
inline constexpr const char* give_the_variable = "give the variable under [variables] in the job";

/// A run that exceeds the limits on work or memory.
struct RunTooLong : Error {
    using Error::Error;
};

/// Builds a Toolpath, and knows which block is running.
class Recorder {
public:
    explicit Recorder(const Program& program);

    Toolpath path;
    BlockId block = 0;
    const bool transcribes;

    const State& state() const { return state_; }
    /// For a change; the next move takes the new state.
    State& next_state() {
        changed_ = true;
        return state_;
    }

    /// Fills in the move's block and state.
    void add(Move move) {
        if (changed_) {
            store_state();
        }
        move.block = block;
        move.text_bytes = block_bytes_;
        move.state = static_cast<std::uint32_t>(path.states.size() - 1);
        path.moves.push_back(move);
        spend(sizeof(Move));
    }
    /// The run has come to this block, which is `bytes` long.
    void reach(BlockId id, std::size_t bytes) {
        block = id;
        block_bytes_ = static_cast<std::uint8_t>(std::min<std::size_t>(bytes, 255));
        if (transcribes) {
            path.reached.resize(std::max<std::size_t>(path.reached.size(), block + 1));
            path.reached[block] = true;
        }
    }
    /// The block delete switches that would skip the running block.
    void set_delete_levels(std::uint16_t levels) { path.delete_levels |= block_levels_ = levels; }
    /// Sets Move::tied, back to the last move that has a direction.
    void tie_last_move();
    std::uint32_t add(const Arc& arc);
    std::uint32_t add(const Turn& turn);
    void event(EventKind kind, double value = 0);
    void change_frame(bool is_plain, bool is_exact);
    /// Adds to the transcript, if one is wanted. A Motion is that of the last move.
    void transcribe(Instruction::Content content);
    void mark(MarkKind kind, double value = 0, bool fixed = false, BlockId site = no_block);

    /// Records a gap, which is a block that could not be followed, and says why once for each.
    void gap(const std::string& reason, const std::string& remedy, std::size_t byte = 0);
    /// Says once in the whole run, whatever the block.
    void say_once(Severity severity, const std::string& message, const std::string& remedy,
                  std::size_t byte = 0);
    [[noreturn]] void refuse(const std::string& message, const std::string& remedy,
                             std::size_t byte = 0) const;
    [[noreturn]] void refuse_as_endless(const std::string& message) const;
    /// Counts memory that the run keeps.
    void spend(std::size_t bytes) {
        spent_ += bytes;
        if (spent_ > allowance_) {
            refuse_as_endless("the program makes more moves than the limit of about 20 million");
        }
    }

private:
    void store_state();
    std::uint32_t next_move() const { return static_cast<std::uint32_t>(path.moves.size()); }

    const Sources& sources_;
    std::uint8_t block_bytes_ = 0;
    std::uint16_t block_levels_ = 0;
    State state_;
    bool changed_ = true;
    std::size_t spent_ = 0;
    std::size_t allowance_;
    std::unordered_set<BlockId> gaps_;
    std::set<std::string> said_;
};

} // namespace feedwright::parser
