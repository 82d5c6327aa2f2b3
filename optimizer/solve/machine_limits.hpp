#pragma once

#include "machines/machine.hpp"
#include "optimizer/cutting/laws.hpp"
#include "parser/features/operations.hpp"

// The feeds that a machine's axes allow along a path, and the speeds that its gears allow.
namespace feedwright::optimizer {

/// The highest feed at which a move keeps every axis within its limit.
class FeedCeiling {
public:
    FeedCeiling(const parser::Toolpath& path, const machines::Machine& machine);

    /// In the unit of Move::feed; infinite where nothing limits it.
    double of(std::size_t move) const {
        return is_uniform_ && path_.moves[move].detail == parser::no_detail ? top_ : by_axis(move);
    }

private:
    double by_axis(std::size_t index) const;

    const parser::Toolpath& path_;
    std::array<double, 6> axes_{};
    double top_;
    bool is_uniform_;
};

/// How far an operation's cutting feeds are from their ceilings, as ceiling ÷ feed.
struct FeedHeadroom {
    double least = std::numeric_limits<double>::infinity();
    /// At most 1. Half of the cutting time has at least this much.
    double usual = 1;
};

/// `own_ceiling` is the job's, in mm/min.
FeedHeadroom feed_headroom(const parser::Toolpath& path, const parser::Operations& operations,
                           const parser::Operation& operation, const FeedCeiling& ceiling,
                           double own_ceiling);

/// The spindle's pieces that a program can use without a change of belt or gear.
class Gearing {
public:
    explicit Gearing(const machines::Machine& machine);

    struct Range {
        std::span<const machines::SpindlePiece> strongest; ///< of the gears that may be engaged
        std::span<const machines::SpindlePiece> weakest;
        Interval rpm; ///< that all of them cover
    };
    Range range_at(double rpm, bool program_selects_gears) const;

private:
    std::span<const machines::SpindlePiece> of_gear(std::size_t gear) const;

    machines::SpindleProfile spindle_;
    std::vector<machines::SpindlePiece> pieces_;
};

} // namespace feedwright::optimizer
