#pragma once

#include "postproc/posting/destination.hpp"

// The checks of a source program before it is optimized and written for another machine. A new
// program holds only what one run of its source has done, and reading it back cannot show what that
// run has missed. So each block, and each word in it, must have had its effect, have none, or be
// refused by its line.
namespace feedwright::postproc {

/// S and F words that the user must hear of, and that no longer show once `optimize` has brought
/// them within the new machine's limits. Each list holds the first, and each that is higher than
/// all before it.
struct SourceValues {
    struct Value {
        Location where;
        double number = 0; ///< as written
    };
    std::vector<Value> bare_feeds;  ///< in inches with no point, so they may count hundredths
    std::vector<Value> idle_speeds; ///< at which nothing is cut
};

struct CheckedSource {
    parser::Toolpath path; ///< with no transcript
    SourceValues values;
    Diagnostics diagnostics;
};

/// Throws Error for a turning program, and at the first block that cannot be followed or accounted
/// for. With `drops_unreached`, code that does not run only earns a warning.
CheckedSource check_source(parser::Program& program, bool drops_unreached);

/// Throws Error for a feed with no point that would pass the destination's top feed.
void check_source_values(const SourceValues& values, const Destination& destination,
                         Diagnostics& diagnostics);

// The steps of `check_source`. `path` has a transcript, and each throws Error at its first finding.

/// Each block that the run has met must be one that we can follow and write.
void require_followed(const parser::Program& program, const parser::Toolpath& path);
/// Each word of a block that has run must have been used.
void account_for_words(const parser::Program& program, const parser::Toolpath& path,
                       Diagnostics& diagnostics);
/// No block that has not run may move or switch anything, unless `drops_them` allows that.
void account_for_unreached(parser::Program& program, const parser::Toolpath& path, bool drops_them,
                           Diagnostics& diagnostics);

} // namespace feedwright::postproc
