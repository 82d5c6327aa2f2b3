#pragma once

#include "parser/dialects/gcode/block_runner.hpp"
#include "parser/engine/run_loop.hpp"

// Reads G-code for the run loop: its calls, loops and branches. BlockRunner does the rest of each
// block.
namespace feedwright::parser {

class GcodeReader final : public RunLoop {
public:
    GcodeReader(Program& program, std::uint16_t deleted_levels);

private:
    using Arguments = std::vector<std::pair<long, Value>>;

    /// A call as its block gives it. The name is empty where it cannot be told.
    struct Invocation {
        std::string name;
        long repeats = 1;
        Call::Kind kind = Call::Kind::subprogram;
        Arguments arguments;
        bool is_o_word = false;
    };

    // gcode_reader.cpp
    void choose_program(const std::string& wanted);
    void run_block() override;
    void fall_off_the_end() override;
    const Block& fetch(BlockId id);
    void parse(BlockId id, Block& block) const;
    bool keep_if_unreadable(const Block& block);
    bool may_hide_a_block(const Block& block) const;
    void take_comments(const Block& block);
    void run_statement(const Block& block);
    void run_heading(const Block& block);
    void run_sender_line(const Block& block);
    void assign(const Block& block, bool certain);
    bool is_true(const Block& block, Expression condition);
    BlockId partner(const char* missing);
    void go_to_label(Value label);

    // other_runs.cpp
    BlockRole role_of(BlockId id) override;
    BlockRange main_program() override;
    bool may_lead_back_to(BlockId id) override;
    void keep_stored_numbers() override { variables_.keep_all_numbers(); }
    void freeze_shared_subprograms() override;
    bool is_jumped_to(BlockId id);

    // calls.cpp
    void run_words(const Block& block);
    void run_macro_call(const Block& block);
    void run_subprogram_call(const Block& block, MCode meaning, const Words& words);
    void call_program(const Block& block, const Invocation& invocation);
    void start_call(const Invocation& invocation, BlockRange blocks, BlockId start);
    void return_from_call(std::optional<Value> label);
    Arguments macro_arguments(const Block& block);
    bool has_own_scope(Call::Kind kind) const {
        return kind != Call::Kind::subprogram || traits_.has_ngc_variables;
    }

    // o_words.cpp
    void run_o_word(const Block& block);
    void run_o_call(const Block& block);
    void run_o_loop(const Block& block);
    Expression o_expression(const Block& block) const;

    const SourceFile& file() const { return program_.sources.file_of(here_); }
    const Outline& outline() { return library_.outline(file()); }
    const Outline& input_outline() { return library_.outline(program_.sources.input()); }

    const GcodeTraits& traits_;
    Syntax syntax_;
    BlockRunner runner_;
    Variables& variables_;
    Words words_;
    bool has_sender_variables_ = false; ///< CNCjs and bCNC then fill in `[name]`
    bool seeking_clause_ = false; ///< an `if` was false, and the next block is its next clause
    std::optional<Invocation> modal_macro_;
    /// Of LinuxCNC's `repeat` loops, by the depth of the call and the loop's block.
    std::map<std::pair<std::size_t, BlockId>, long> repeat_counts_;
    std::optional<std::unordered_set<BlockId>> jump_targets_; ///< with no_block if one is computed

    // Blocks that run again are parsed once.
    Block fresh_;
    BlockId first_unread_ = 0;
    std::vector<std::pair<BlockId, Block>> cache_;
};

} // namespace feedwright::parser
