#include "parser/engine/unreached_moves.hpp"

#include <fmt/core.h>

#include <algorithm>

namespace feedwright::parser {
namespace {

struct UnreachedMoves {
    std::optional<BlockId> first_move; ///< in a program that has run, after one of its ends
    BlockId end_before = 0;
    std::size_t count = 0;
    std::optional<BlockId> skipping_jump;  ///< the first that passes over moves
    std::optional<BlockId> other_program;  ///< the first that moves, and of which nothing has run
    std::optional<BlockId> uncalled_start; ///< of the first such subroutine
};

/// Goes down the file, and keeps track of whether a run could get to each block.
class ReachScan {
public:
    explicit ReachScan(const FinishedRun& run) : run_{run} {}

    UnreachedMoves scan() && {
        const std::vector<bool>& has_run = run_.has_run;
        for (BlockId id = 0; id < has_run.size(); ++id) {
            const bool runs_on = has_run[id] && id + 1 < has_run.size() && has_run[id + 1];
            if (runs_on) {
                is_reachable_ = is_in_our_program_ = true;
                open_jump_.reset();
            } else {
                take(id, run_.role_of(id));
            }
        }
        return found_;
    }

private:
    void take(BlockId id, const BlockRole& role) {
        // The run has looked at the heading that stopped it, and has not entered that program.
        const bool stopped_the_run =
            role.starts_program && id == run_.last_block && !run_.has_end_code;
        const bool has_run = run_.has_run[id] && !stopped_the_run;
        if (role.starts_program) {
            program_start_ = id;
            is_in_our_program_ = false;
        }
        is_in_our_program_ = is_in_our_program_ || has_run;
        if (role.opens_definition) {
            definition_ = id;
            reaches_definition_ = is_reachable_ || has_run;
        }
        is_reachable_ = is_reachable_ || has_run || role.is_entry;
        if (has_run || role.is_entry || role.ends) {
            open_jump_ = has_run && role.jumps ? std::optional{id} : std::nullopt;
        }
        if (role.moves && !has_run) {
            take_move(id);
        }
        if (role.closes_definition && definition_) {
            definition_.reset();
            is_reachable_ = reaches_definition_;
        } else if (role.ends || std::ranges::count(run_.open_calls, id) > 0) {
            last_end_ = role.ends ? id : run_.last_block;
            is_reachable_ = false;
        }
    }

    void take_move(BlockId id) {
        if (definition_) {
            found_.uncalled_start = found_.uncalled_start.value_or(*definition_);
        } else if (!is_in_our_program_) {
            found_.other_program = found_.other_program.value_or(program_start_);
        } else if (open_jump_) {
            found_.skipping_jump = found_.skipping_jump.value_or(*open_jump_);
        } else if (!is_reachable_ && found_.count++ == 0) {
            found_.first_move = id;
            found_.end_before = last_end_;
        }
    }

    const FinishedRun& run_;
    UnreachedMoves found_;
    BlockId program_start_ = 0;
    BlockId last_end_ = 0;
    std::optional<BlockId> open_jump_; ///< that the last block to run has made
    std::optional<BlockId> definition_;
    bool reaches_definition_ = false;
    bool is_in_our_program_ = false;
    bool is_reachable_ = true;
};

} // namespace

void report_unreached_moves(const FinishedRun& run, const Sources& sources, Recorder& recorder) {
    const UnreachedMoves found = ReachScan{run}.scan();
    // These are said however many warnings have come before.
    const auto record_gap = [&](BlockId block, const std::string& reason, const char* remedy) {
        recorder.path.complete = false;
        recorder.path.gaps.push_back({block, reason});
        recorder.path.diagnostics.push_back(
            {Severity::warning, sources.locate(block), reason, remedy});
    };
    if (found.first_move) {
        record_gap(*found.first_move,
                   fmt::format("the program ends on line {}, and no call or jump leads to {}; {} "
                               "not timed or changed",
                               sources.line(found.end_before),
                               found.count == 1
                                   ? "this move after it"
                                   : fmt::format("the {} moves from here on", found.count),
                               found.count == 1 ? "it is" : "they are"),
                   "take out that end if the program goes on, or else the code after it");
    }
    if (found.uncalled_start && recorder.path.moves.empty()) {
        record_gap(*found.uncalled_start, "all moves are in subroutines that nothing here calls",
                   "give the program that calls them");
    }
    if (found.skipping_jump) {
        recorder.block = *found.skipping_jump;
        recorder.say_once(Severity::note,
                          "this jump passes over moves, which are not timed or changed", "");
    }
    if (!found.other_program || run.is_chosen) {
        return;
    }
    if (run.has_end_code) {
        recorder.block = *found.other_program;
        recorder.say_once(Severity::note, "the file holds another program, which is left as it is",
                          "choose it with --program");
    } else {
        record_gap(*found.other_program,
                   "the program has no M30 or M2 before this next one, whose moves may belong to "
                   "it; they are not timed or changed",
                   "end the first program with M30, or take out this program number, or choose one "
                   "with --program");
    }
}

} // namespace feedwright::parser
