#pragma once

#include "parser/engine/control.hpp"
#include "parser/engine/library.hpp"
#include "parser/engine/unreached_moves.hpp"

// The one loop that runs a program of any dialect. It decides which block runs next, keeps the
// stack of calls, and protects the code that this run does not reach. The reader of a language
// derives from it, and says what a block means.
namespace feedwright::parser {

class RunLoop {
public:
    RunLoop(Program& program, std::uint16_t deleted_levels);
    RunLoop(const RunLoop&) = delete;
    RunLoop& operator=(const RunLoop&) = delete;
    virtual ~RunLoop() = default;

    Toolpath run() &&;

protected:
    /// A program, a subprogram, or a stretch that is repeated.
    struct Call {
        /// A macro has local variables of its own.
        enum class Kind : std::uint8_t { subprogram, macro, modal_macro };

        BlockRange blocks; ///< where its labels are, and where it must have ended
        BlockId start = 0;
        BlockId end = no_block; ///< of a stretch, which returns on getting there
        long repeats_left = 0;
        Kind kind = Kind::subprogram;
        BlockId return_to = 0;
        bool is_fenced = false; ///< it is called between (FEEDWRIGHT OFF) and (FEEDWRIGHT ON)
        bool has_run_code = false;
    };

    /// Reads and runs the block `here_`.
    virtual void run_block() = 0;
    /// The running program has no more blocks. Throws Error where that is a fault.
    virtual void fall_off_the_end() = 0;
    /// What a block of the input means for the way through its file.
    virtual BlockRole role_of(BlockId id) = 0;
    /// The blocks of the input that belong to the main program.
    virtual BlockRange main_program() = 0;
    /// Whether code after this block of the main program may lead back to it, or to before it.
    virtual bool may_lead_back_to(BlockId id) = 0;
    /// Code that we cannot follow may use any number that is stored now, so none may change.
    virtual void keep_stored_numbers() = 0;
    /// Freezes the subprograms that another program of the file calls too.
    virtual void freeze_shared_subprograms() {}

    std::string_view text_of(BlockId id) const {
        return (file_->blocks().contains(id) ? *file_ : program_.sources.file_of(id)).block(id);
    }
    /// Adds to `work_`, and throws Error for a run that does not end.
    void count_work(std::size_t work);

    /// Decides a branch. It is false where only the control knows, and then all that may follow is
    /// kept. A branch `hides_code` if it chooses what runs, and not just a variable's value.
    bool holds(const Value& condition, bool hides_code = true);
    /// From here on we cannot tell which way the program takes, so all that may follow is kept.
    void give_up(const std::string& reason);
    /// The same where any block may run again, so that the whole program is kept.
    void give_up_all(const std::string& reason);
    /// Counts a visit to this block after giving up, and says how many there have been.
    int count_undecided_visit() { return ++undecided_visits_[here_]; }
    bool has_given_up() const { return undecided_at_.has_value(); }

    void enter(Call call);
    /// Ends one run of the innermost call. Returns the call if that was its last run.
    std::optional<Call> leave();
    void end_program();
    /// No block of a subprogram that has run may change.
    void freeze_all_subprograms();

    Program& program_;
    std::uint16_t deleted_levels_;
    Control control_;
    Recorder& recorder_;
    Mover& mover_;
    Library library_;
    std::vector<Call> calls_;              ///< the main program is the first
    std::map<BlockId, BlockRange> called_; ///< by their first blocks
    std::vector<bool> has_run_;            ///< by block of the input
    BlockId here_ = 0;
    BlockId next_ = 0;
    bool is_repeated_ = false; ///< `here_` has run before, or is in a called file
    bool has_ended_ = false;
    /// The effort spent on blocks that run again, by which an endless loop is found. A plain block
    /// adds about 12.
    std::size_t work_ = 0;

private:
    void step();
    void follow_fences();
    void protect_skipped_code();
    std::optional<BlockId> look_at_skipped_code();
    void drop_branch_marks();

    const SourceFile* file_; ///< of `here_`
    bool has_end_code_ = false;
    std::optional<BlockId> undecided_at_; ///< the main program's block at the first open branch
    std::map<BlockId, int> undecided_visits_;
    std::vector<std::size_t> branch_marks_; ///< the marks that keep S and F at a branch
    /// By a branch's block and its place in that: bit 0 for false, and bit 1 for true.
    std::map<std::pair<BlockId, int>, unsigned> ways_taken_;
    int branches_in_block_ = 0;
};

} // namespace feedwright::parser
