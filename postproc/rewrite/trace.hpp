#pragma once

#include "optimizer/plan/planner.hpp"
#include "optimizer/solve/gauge.hpp"

// What a report shows of a rewrite beyond its summary, in a size that does not grow with the
// program.
namespace feedwright {

inline constexpr std::size_t most_samples = 70'000;
inline constexpr std::size_t most_operations_traced = 1500;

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

struct ChangedLine {
    std::uint32_t line = 0;
    std::size_t operation = 0;
    std::string before;
    std::string after; ///< several lines, where a move was divided
    const Reason* reason = nullptr;
};

struct Trace {
    Vec3 start;
    std::vector<Sample> samples;
    std::vector<RegionSketch> regions; ///< of the first operations
    std::vector<Stock> stocks;
    /// By line of the input: the operation that its S or F serves, and why it has its value.
    std::map<std::uint32_t, std::pair<std::size_t, const Reason*>> owners;
    std::vector<ChangedLine> changes; ///< each operation's first, as far as there is room
    std::size_t changed_lines = 0;
};

/// Leaves the changes empty. `after` is the new program's path, and `timing` its time.
Trace trace_of(const Sources& sources, const Run& run, const RunPlan& run_plan,
               const Toolpath& after, const Timing& timing);

/// Sets the changes. `old_line` tells which line of the old text a line of the new one comes from.
void find_changes(std::string_view before, std::string_view after,
                  const std::function<std::uint32_t(std::uint32_t)>& old_line, Trace& trace);

} // namespace feedwright
