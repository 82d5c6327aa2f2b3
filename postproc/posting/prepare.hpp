#pragma once

#include "core/ledger.hpp"
#include "parser/dialects/gcode/codes.hpp"
#include "parser/text/block.hpp"
#include "postproc/posting/source_checks.hpp"
#include "postproc/rewrite/optimize.hpp"

#include <algorithm>

// Turns a source program into the run that the destination is to make, which the writer then only
// has to word.
namespace feedwright::postproc {

/// A program that has been followed to its end, as the destination is to run it: S and F are inside
/// its limits, and each tool has its offsets and a coolant that the machine has.
struct PreparedProgram {
    parser::Program program;
    optimizer::Run run; ///< with a transcript
    Diagnostics diagnostics;
    std::vector<std::size_t> smoothing_codes; ///< the instructions that switch one on or off
    bool gets_dog_leg_rapids = false; ///< its rapids were straight, and the destination's are not

    const parser::Toolpath& path() const { return run.path; }
    parser::Dialect dialect() const { return program.survey.dialect; }
    Location locate(parser::BlockId block) const { return program.sources.locate(block); }
    /// Each message is given once.
    void warn(parser::BlockId block, const std::string& message, const std::string& remedy);
};

inline bool is_event(const parser::Instruction& instruction, parser::EventKind kind) {
    const auto* event = std::get_if<parser::TranscriptEvent>(&instruction.content);
    return event != nullptr && event->kind == kind;
}

inline bool is_cycle(const parser::Hole& hole, std::initializer_list<parser::g::Code> codes) {
    return std::ranges::count(codes, hole.code * 10) > 0;
}

/// Null unless the instruction is a feed move.
inline const parser::Motion* feed_motion(const parser::Toolpath& path,
                                         const parser::Instruction& instruction) {
    const auto* motion = std::get_if<parser::Motion>(&instruction.content);
    return motion != nullptr && path.moves[motion->move].is_feed() ? motion : nullptr;
}

/// The setup under which a program is optimized for another machine. With no material and no stock,
/// nothing rises, and neither where the job has said so already.
optimizer::Setup setup_for_machine(optimizer::Setup setup, const machines::Machine& machine,
                                   parser::Dialect dialect);

/// `bytes` is the program's text after `optimize`, and `old_rapids` are those of the machine that
/// it was written for, where its dialect does not decide. Throws Error.
PreparedProgram prepare_program(const parser::Program& original, std::string bytes,
                                const optimizer::Job& job, const Destination& destination,
                                std::uint16_t deleted_levels,
                                std::optional<machines::Rapids> old_rapids = std::nullopt);

/// A step of `prepare_program`. Where the old machine's rapids are straight and the new one's are
/// not, those that move several axes and may be below the top of the work become feed moves.
void keep_rapids_straight(PreparedProgram& prepared, const optimizer::Job& job,
                          std::optional<machines::Rapids> old_rapids,
                          const Destination& destination);

/// Another step. It takes out compensation that is only for wear where the destination has no table
/// for that, and throws Error at the first block of the rest on which LinuxCNC would stop.
void adapt_compensation(PreparedProgram& prepared, const optimizer::Job& job,
                        const Destination& destination);

/// Whether S or F may be higher than the programmer's, by this rewrite or by an earlier one.
/// `setup` is the one before `setup_for_machine`.
bool is_optimized(const optimizer::Setup& setup, const Rewrite& rewrite);

/// Holds the S and F of a program that we have optimized before, and says so.
void hold_if_optimized(const parser::Program& program, const OutputLedger& ledger,
                       optimizer::Setup& setup, Diagnostics& diagnostics);

/// The diagnostics of `optimize`, without those that `prepare_program` puts right.
Diagnostics remaining_diagnostics(const Rewrite& rewrite);

/// The warning for an output that has lost its source's slashes.
Diagnostic block_delete_warning(const PreparedProgram& prepared);

/// Warns where the machine would stop on the output's units.
void check_units(const machines::Machine& machine, const Destination& destination,
                 const Location& where, Diagnostics& diagnostics);

} // namespace feedwright::postproc
