#pragma once

#include "machines/machine.hpp"
#include "parser/features/operations.hpp"

namespace feedwright {

/// The highest feed at which a move keeps every axis within its limit.
class FeedCeiling {
public:
    FeedCeiling(const Toolpath& path, const Machine& machine);

    /// In the unit of Move::feed; infinite where nothing limits it.
    double of(std::size_t move) const {
        return is_uniform_ && path_.moves[move].detail == no_detail ? top_ : by_axis(move);
    }

private:
    double by_axis(std::size_t index) const;

    const Toolpath& path_;
    std::array<double, 6> axes_{};
    double top_;
    bool is_uniform_;
};

/// How far an operation's cutting feeds are from their ceilings, as ceiling ÷ feed.
struct FeedHeadroom {
    double least = std::numeric_limits<double>::infinity();
    /// At most 1. Half of the cutting time has at least this much room.
    double usual = 1;
};

/// `own_ceiling` is the job's, in mm/min.
FeedHeadroom feed_headroom(const Toolpath& path, const Operations& operations,
                           const Operation& operation, const FeedCeiling& ceiling,
                           double own_ceiling);

} // namespace feedwright
