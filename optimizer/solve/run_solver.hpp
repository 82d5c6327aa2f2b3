#pragma once

#include "optimizer/solve/gauge.hpp"

namespace feedwright {

/// Chooses speeds and feeds for the operations of one run. It refers to its arguments.
class RunSolver {
public:
    /// Throws Error where no value is safe.
    RunSolver(const Setup& setup, const Sources& sources, const Run& run);

    Task task(std::size_t index) const;
    Choice choose(std::size_t operation, const Bounds& bounds) const {
        return feedwright::choose(task(operation), gearing_, bounds);
    }
    /// The load that is sure to be too much as programmed, if one is.
    Excess overload(std::size_t operation) const {
        return sure_overload(task(operation), gearing_);
    }
    Excess check(std::size_t operation, double speed_factor, double top_feed) const {
        return check_choice(task(operation), gearing_, speed_factor, top_feed);
    }

    const Gearing& gearing() const { return gearing_; }
    LoadMeter meter(std::size_t operation) const { return {task(operation), gearing_}; }

    /// Makes the tools' cost least, with an hour worth this much, in place of the job's objective.
    void value_time_at(double per_hour) { time_value_ = per_hour; }
    /// Holds each tool's rises back until Σ t/T over the run is at most 1.
    void limit_wear(std::span<const Bounds> bounds);

    /// Sets the factor on the feed of each of the operation's moves.
    /// Where they follow the load, it notes that in the choice, with the limit that binds most.
    void set_feed_factors(std::size_t index, Choice& choice, std::span<float> factors) const;
    /// The factor that each of the operation's segments could have by itself.
    std::vector<float> segment_factors(std::size_t index, Choice& choice) const;
    const Removal& removal() const { return removal_; }
    double feed_ceiling(std::size_t move) const { return ceiling_.of(move); }

private:
    /// As if nothing were known of the stock.
    double plain_factor(std::size_t index, const Choice& choice, std::size_t i) const;
    bool matches(const JobOperation& entry, const Operation& operation) const;
    /// The share of a life that these operations use, and whether any of them rises.
    std::pair<double, bool> wear(std::span<const std::size_t> operations,
                                 std::span<const Bounds> bounds) const;

    const Setup& setup_;
    const Sources& sources_;
    const Run& run_;
    Removal removal_;
    Gearing gearing_;
    FeedCeiling ceiling_;
    std::vector<FeedHeadroom> headrooms_;
    std::vector<double> least_roughing_feeds_; ///< by operation; a lower feed keeps its chip
    std::map<int, ToolFacts> facts_;
    std::optional<double> time_value_;
    double highest_rpm_ = 0;
    double highest_feed_ = 0;
};

} // namespace feedwright
