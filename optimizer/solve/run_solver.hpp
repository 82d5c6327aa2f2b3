#pragma once

#include "optimizer/solve/choice.hpp"

// Holds what is known about the operations of one run: the stock's simulation, and what each tool
// bears. It turns an operation's choice into a feed for each move.
namespace feedwright::optimizer {

/// It refers to its arguments.
class RunSolver {
public:
    /// With `limits_only`, nothing rises. Throws Error for a job that does not fit the run.
    RunSolver(const Setup& setup, const parser::Sources& sources, const Run& run,
              bool limits_only = false);

    Task task(std::size_t index) const;

    /// Solves for the least cost of tools at this hourly rate, in place of the job's objective.
    void set_deadline_rate(double per_hour) { deadline_rate_ = per_hour; }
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
    /// The factor on move `i` if nothing were known of the stock.
    double plain_factor(std::size_t index, const Choice& choice, std::size_t i) const;
    bool matches(const JobOperation& entry, const parser::Operation& operation) const;
    /// The share of a life that these operations use, and whether any of them rises.
    std::pair<double, bool> wear(std::span<const std::size_t> operations,
                                 std::span<const Bounds> bounds) const;

    const Setup& setup_;
    const parser::Sources& sources_;
    const Run& run_;
    bool limits_only_;
    Removal removal_;
    Gearing gearing_;
    FeedCeiling ceiling_;
    std::vector<FeedHeadroom> headrooms_;
    std::vector<double> least_roughing_feeds_; ///< by operation; a lower feed keeps its chip
    std::map<int, ToolFacts> facts_;
    std::optional<double> deadline_rate_;
    double highest_rpm_ = 0;
    double highest_feed_ = 0;
};

} // namespace feedwright::optimizer
