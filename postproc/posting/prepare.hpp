#pragma once

#include "core/ledger.hpp"
#include "parser/text/block.hpp"
#include "postproc/posting/destination.hpp"
#include "postproc/posting/source_values.hpp"
#include "postproc/rewrite/optimize.hpp"

namespace feedwright {

/// A program that has been followed to its end, as the destination is to run it: S and F are inside
/// its limits, and each tool has its offsets and a coolant that it has.
struct PreparedProgram {
    Program program;
    Run run; ///< with a transcript
    Diagnostics diagnostics;
    std::vector<std::size_t>
        smoothing_codes;              ///< the instructions that switch such a mode on or off
    bool gets_dog_leg_rapids = false; ///< its rapids were straight, and the destination's are not

    const Toolpath& path() const { return run.path; }
    Dialect dialect() const { return program.survey.dialect; }
    Location locate(BlockId block) const { return program.sources.locate(block); }
};

/// The setup under which a program for the control `source` is optimized for another machine. With
/// no material and no stock, nothing rises, and neither where the job has said so already.
Setup setup_for_machine(Setup setup, const Machine& machine, Dialect dialect);

/// A program as it came, with every block accounted for.
struct FollowedSource {
    Toolpath path; ///< with no transcript
    SourceValues values;
    Diagnostics diagnostics;
};

/// Throws Error for a turning program, and at the first block that cannot be followed or accounted
/// for. With `drops_unreached`, code that does not run only earns a warning.
FollowedSource follow(Program& program, bool drops_unreached);

/// `bytes` is the program's text after `optimize`, and `old_rapids` are those of the machine that
/// it was written for, where its dialect does not decide. Throws Error.
PreparedProgram prepare_program(const Program& original, std::string bytes, const Job& job,
                                const Destination& destination, std::uint16_t deleted_levels,
                                std::optional<Rapids> old_rapids = std::nullopt);

/// Whether S or F may be higher than the programmer's, by this rewrite or by an earlier one.
/// `setup` is the one before `setup_for_machine`.
bool is_optimized(const Setup& setup, const Rewrite& rewrite);

/// Holds the S and F of a program that we have optimized before, and says so.
void hold_if_optimized(const Program& program, const OutputLedger& ledger, Setup& setup,
                       Diagnostics& diagnostics);

/// What `optimize` has said, less what a PreparedProgram puts right.
Diagnostics remaining_diagnostics(const Rewrite& rewrite);

/// For an output that has no slashes.
Diagnostic block_delete_warning(const PreparedProgram& prepared);

/// Warns where the machine would stop on the output's units.
void check_units(const Machine& machine, const Destination& destination, const Location& where,
                 Diagnostics& diagnostics);

} // namespace feedwright
