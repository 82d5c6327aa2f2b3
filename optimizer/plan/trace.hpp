#pragma once

#include "machines/timing.hpp"
#include "optimizer/solve/loads.hpp"

// The feeds and loads along a plan's path, for the HTML report. Their size has a fixed bound.
namespace feedwright::optimizer {

/// A move, a part of one, or several. Where it stands for several, it has their extremes.
struct Sample {
    Vec3 end;
    std::uint32_t line = 0; ///< of its highest load, or else its highest feed; 0 in another file
    std::uint32_t operation = 0;
    float seconds = 0;     ///< at its end, in the new program
    float feed_before = 0; ///< mm/min; 0 for a rapid
    float feed = 0;
    float least_feed = 0;
    float feed_limit = 0;   ///< 0 for none
    float load_before = -1; ///< as a share of the nearest limit; negative where unknown
    float load = -1;
};

struct ProgramPlan;

struct Trace {
    Vec3 start;
    std::vector<Sample> samples;
    std::vector<RegionSketch> regions; ///< of the first operations
    std::vector<Stock> stocks;
    /// By line of the input: the operation that its S or F serves, and why it has its value.
    std::map<std::uint32_t, std::pair<std::size_t, const Reason*>> causes;
};

/// `after` is the new program's path, and `timing` its time.
Trace trace_of(const ProgramPlan& plan, const parser::Toolpath& after,
               const machines::Timing& timing);

} // namespace feedwright::optimizer
