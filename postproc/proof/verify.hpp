// Checks that two programs have the same path, and lists where their speeds and feeds differ.
#pragma once

#include "optimizer/plan/results.hpp"
#include "postproc/proof/compare.hpp"

namespace feedwright::postproc {

/// Feed moves that went from one S and F to another.
struct ValueChange {
    int tool = 0;
    Location where; ///< of the first of them, in the new program
    optimizer::Change<SpindleSpeed> speed;
    optimizer::Change<Speed> feed;
    std::size_t moves = 0;
};

struct Verdict {
    std::optional<Difference> difference; ///< empty if the path is the same
    bool complete = true;
    Units units = Units::mm;
    std::size_t moves = 0;
    optimizer::Change<Duration> time;
    std::vector<ValueChange> changes;
    Diagnostics diagnostics;
};

/// Runs both with each setting of block delete. A thread with another pitch counts as another path.
/// Where a run is not followed to its end, the text is compared too. Throws Error.
Verdict verify(parser::Program& before, parser::Program& after, const optimizer::Setup& setup);

} // namespace feedwright::postproc
