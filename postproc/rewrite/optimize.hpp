#pragma once

#include "optimizer/plan/results.hpp"

// Gives a program new speeds and feeds, from its text to the proved new text.
namespace feedwright::postproc {

struct ChangedLine {
    std::uint32_t line = 0;
    std::size_t operation = 0;
    std::string before;
    std::string after; ///< several lines, where a move was divided
    const optimizer::Reason* reason = nullptr;
};

/// The proved text of a plan, with the plan's results.
struct Rewrite : optimizer::PlanResults {
    std::string bytes;
    std::size_t blocks_added = 0; ///< by splitting
    /// With Setup::traces: the number of changed lines, and each operation's first few.
    std::size_t changed_lines = 0;
    std::vector<ChangedLine> changes;
};

/// Throws Error for a program that is refused, where no value is safe, for a deadline that cannot
/// be met, and if the proof fails.
Rewrite optimize(parser::Program& program, const optimizer::Setup& setup);

struct PlanCache;

/// Optimizes one mill program at several hourly rates, and runs it and simulates its stock only
/// once. It refers to the program. Both functions throw as `optimize` does.
class RateOptimizer {
public:
    RateOptimizer(parser::Program& program, optimizer::Setup setup);
    RateOptimizer(const RateOptimizer&) = delete;
    RateOptimizer& operator=(const RateOptimizer&) = delete;
    ~RateOptimizer();

    Rewrite at(double rate, optimizer::Objective objective);

private:
    parser::Program& program_;
    optimizer::Setup setup_;
    std::unique_ptr<PlanCache> cache_;
};

} // namespace feedwright::postproc
