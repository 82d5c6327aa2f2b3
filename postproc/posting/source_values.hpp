#pragma once

#include "postproc/posting/destination.hpp"

// S and F words of a source that the user must hear of, and that no longer show once `optimize` has
// brought them within the new machine's limits.
namespace feedwright {

struct SourceValues {
    struct Value {
        Location where;
        double number = 0; ///< as written
    };
    /// Inch feeds with no decimal point, which may count hundredths: the first, and each that is
    /// higher than all before it.
    std::vector<Value> bare_feeds;
    /// Likewise, speeds at which nothing is cut.
    std::vector<Value> idle_speeds;
};

SourceValues source_values(const Program& program, const Toolpath& path);

/// Throws Error for a feed with no point that would pass the destination's top feed.
void check_source_values(const SourceValues& values, const Destination& destination,
                         Diagnostics& diagnostics);

} // namespace feedwright
