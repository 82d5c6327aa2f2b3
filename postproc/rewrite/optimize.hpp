#pragma once

#include "optimizer/plan/results.hpp"

// Gives a program new speeds and feeds, from its text to the proved new text.
namespace feedwright {

struct ChangedLine {
    std::uint32_t line = 0;
    std::size_t operation = 0;
    std::string before;
    std::string after; ///< several lines, where a move was divided
    const Reason* reason = nullptr;
};

/// The proved text of a plan, with the plan's results.
struct Rewrite : PlanResults {
    std::string bytes;
    std::size_t blocks_added = 0; ///< by splitting
    /// With Setup::traces: the number of changed lines, and each operation's first few.
    std::size_t changed_lines = 0;
    std::vector<ChangedLine> changes;
};

/// Throws Error for a program that is refused, where no value is safe, for a deadline that cannot
/// be met, and if the proof fails.
Rewrite optimize(Program& program, const Setup& setup);

struct PlanCache;

/// Optimizes one mill program at several hourly rates, and runs it and simulates its stock only
/// once. It refers to the program. Both functions throw as `optimize` does.
class RateOptimizer {
public:
    RateOptimizer(Program& program, Setup setup);
    RateOptimizer(const RateOptimizer&) = delete;
    RateOptimizer& operator=(const RateOptimizer&) = delete;
    ~RateOptimizer();

    Rewrite at(double rate, Objective objective);

private:
    Program& program_;
    Setup setup_;
    std::unique_ptr<PlanCache> cache_;
};

} // namespace feedwright
