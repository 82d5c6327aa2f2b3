#pragma once

#include "core/ledger.hpp"
#include "postproc/rewrite/optimize.hpp"

// Writes a program for another machine: checks the source, optimizes it within the new limits,
// writes it, and proves the result. `post` in post.cpp shows those steps in order.
namespace feedwright::postproc {

/// Where a program is to go, beyond the machine's profile.
struct PostOptions {
    std::optional<parser::Dialect> dialect; ///< for a profile that names none
    std::optional<Units> units;
    std::optional<int> number;
    std::string name;             ///< for BEGIN PGM, which should be that of the file
    bool drops_unreached = false; ///< code that does not run is left out, and not refused
};

/// A program for another machine, proved.
struct Posted {
    std::string bytes;
    parser::Dialect from = parser::Dialect::fanuc;
    parser::Dialect to = parser::Dialect::fanuc;
    Units units = Units::mm;
    std::string machine;
    std::size_t cuts = 0;
    std::vector<int> subprograms; ///< the program numbers that it takes, besides its own
    std::vector<optimizer::OperationChange> changed; ///< the operations whose S or F is new
    optimizer::Change<Duration> time;                ///< on each machine
    Diagnostics diagnostics;
};

/// The setup's machine is the one that the program was written for. Throws Error.
Posted post(parser::Program& program, optimizer::Setup setup, const machines::Machine& machine,
            const PostOptions& options);

} // namespace feedwright::postproc
