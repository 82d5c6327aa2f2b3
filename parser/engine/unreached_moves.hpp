#pragma once

#include "parser/engine/recorder.hpp"

#include <functional>

// Finds moves that stand after an end of the program, where no call or jump leads. Either the end
// is none, or the operator starts them by hand, so the run is not all that the file does.
namespace feedwright::parser {

/// What a block means for the way through its file, in any dialect.
struct BlockRole {
    bool starts_program = false;
    bool is_entry = false;         ///< a jump or a call names its label
    bool opens_definition = false; ///< of a subroutine that only a call can run
    bool closes_definition = false;
    bool moves = false;    ///< or calls what may
    bool jumps = false;    ///< with no condition
    bool ends = false;     ///< always: no condition or switch skips it
    bool may_cut = false;  ///< or call what does, at the S and F in force
    std::string variables; ///< holds the name of each that the block uses
};

struct FinishedRun {
    const std::vector<bool>& has_run; ///< by block of the input
    BlockId last_block = 0;
    bool has_end_code = false; ///< otherwise a %, the next program or the file's end stopped it
    bool is_chosen = false;    ///< the user has named the program
    std::vector<BlockId> open_calls; ///< those that the end has left with no return
    std::function<BlockRole(BlockId)> role_of;
};

/// Records a gap at the first such move. Another program after a proper end, as in a backup, earns
/// only a note, and so do moves that a plain GOTO passes over.
void report_unreached_moves(const FinishedRun& run, const Sources& sources, Recorder& recorder);

} // namespace feedwright::parser
