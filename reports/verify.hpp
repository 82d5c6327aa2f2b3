#pragma once

#include "postproc/proof/compare.hpp"
#include "postproc/rewrite/optimize.hpp"

namespace feedwright {

/// Feed moves that went from one S and F to another.
struct ValueChange {
    int tool = 0;
    Location where; ///< of the first of them, in the new program
    Change<double> rpm;
    Change<double> feed; ///< mm/min
    std::size_t moves = 0;
};

struct Verdict {
    std::optional<Difference> difference; ///< empty if the path is the same
    bool complete = true;
    Units units = Units::mm;
    std::size_t moves = 0;
    Change<double> seconds;
    std::vector<ValueChange> changes;
    Diagnostics diagnostics;
};

/// Runs both with each setting of block delete. A thread of another pitch is another path. Where a
/// run is not followed to its end, the text is compared too. Throws Error.
Verdict verify(Program& before, Program& after, const Setup& setup);

std::string verdict_text(const Verdict& verdict, bool verbose);
std::string verdict_json(const Verdict& verdict, const std::string& old_file,
                         const std::string& new_file);

} // namespace feedwright
