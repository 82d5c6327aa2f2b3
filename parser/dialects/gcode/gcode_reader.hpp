#pragma once

#include "parser/dialects/gcode/block_runner.hpp"
#include "parser/engine/library.hpp"
#include "parser/engine/unreached_moves.hpp"

namespace feedwright {

/// Decides which block runs next: calls, loops and branches.
class Flow {
public:
    Flow(Program& program, std::uint16_t deleted_levels);
    Toolpath run() &&;

private:
    using Arguments = std::vector<std::pair<long, Value>>;

    struct Call {
        enum class Kind : std::uint8_t { main, subprogram, macro, modal_macro, o_word };
        Kind kind = Kind::main;
        BlockRange blocks; ///< where its labels are, and where it must have ended
        BlockId start = 0;
        BlockId return_to = 0;
        long repeats_left = 0;
        bool fenced = false; ///< called from inside a fence
        bool has_run_code = false;
        Arguments arguments;
        std::unordered_map<BlockId, long> repeat_counts; ///< of LinuxCNC's `repeat` loops
    };
    struct ModalMacro {
        std::string name;
        long repeats = 1;
        Arguments arguments;
    };

    // flow.cpp
    void start();
    void step();
    const Block& fetch(BlockId id);
    void parse(BlockId id, Block& block) const;
    bool may_hide_a_block(const Block& block) const;
    void take_comments(const Block& block);
    void run_block(const Block& block);
    void run_heading(const Block& block);
    void run_sender_line(const Block& block);
    void assign(const Block& block, bool certain);
    void jump(BlockId to);
    /// False where only the control knows, and then nothing after it may change.
    bool holds(const Block& block, Expression condition);
    void give_up_deciding(const std::string& reason);
    BlockId partner(const char* missing);
    void go_to_label(Value label);
    void fall_off_the_end();
    // other_runs.cpp
    void freeze_shared_blocks();
    void report_unreached_moves();
    BlockRole role_of(BlockId id);
    bool is_jumped_to(BlockId id);
    void protect_skipped_code();

    // calls.cpp
    void run_words(const Block& block);
    void run_macro_call(const Block& block);
    void run_subprogram_call(const Block& block, MCode meaning, const Words& words);
    void call_program(const Block& block, const std::string& name, Call call);
    void enter(Call call);
    void leave(std::optional<Value> label);
    Arguments macro_arguments(const Block& block);

    // o_words.cpp
    void run_o_word(const Block& block);
    void run_o_call(const Block& block);
    void run_o_loop(const Block& block);

    const Outline& outline() { return library_.outline(*file_); }

    Program& program_;
    Syntax syntax_;
    Recorder recorder_;
    Control control_;
    Library library_;
    Words words_;
    const SourceFile* file_;
    BlockId here_ = 0;
    BlockId next_ = 0;
    bool ended_ = false;
    bool has_sender_variables_ = false; ///< CNCjs and bCNC then fill in `[name]`
    bool seeking_clause_ = false; ///< an `if` was false, and the next block is its next clause
    std::vector<Call> calls_;
    std::optional<ModalMacro> modal_macro_;
    std::vector<BlockRange> called_;
    std::unordered_set<BlockId> called_starts_;

    std::optional<BlockId> undecided_at_; ///< the main program's block at the first open branch
    std::unordered_map<BlockId, int> undecided_visits_;

    /// One decision of a branch that the program's own values settle.
    struct Decision {
        std::size_t marks_before = 0;
        Mark keep;
    };
    std::vector<Decision> decisions_;
    std::unordered_map<BlockId, unsigned> ways_taken_; ///< by branch; bit 0 for false, 1 for true
    std::optional<std::unordered_set<BlockId>> jump_targets_; ///< with no_block if one is computed
    std::vector<bool> has_run_;                               ///< by block of the input

    // Blocks that run again are parsed once.
    Block fresh_;
    BlockId first_unread_ = 0;
    std::vector<std::pair<BlockId, Block>> cache_;
    std::size_t work_ = 0;
};

} // namespace feedwright
