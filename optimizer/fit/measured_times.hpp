#pragma once

#include "machines/timing.hpp"
#include "optimizer/job/setup.hpp"

// A table of stopwatch readings, with the programs that were timed.
namespace feedwright {

/// One reading of a stopwatch.
struct MeasuredTime {
    std::size_t program = 0; ///< into MeasuredTimes::programs
    /// From this tool being in the spindle until the next one is, over all its uses. 0 is the
    /// start, until the first tool is in. Empty for the whole run.
    std::optional<int> tool;
    Duration time;
    double feed_override = 1;
    double rapid_override = 1;

    /// Whether both time some of the same blocks.
    bool overlaps(const MeasuredTime& other) const {
        return program == other.program && (!tool || !other.tool || tool == other.tool);
    }
};

struct TimedProgram {
    std::string name; ///< as the table gives it
    std::filesystem::path file;
    Toolpath path;
};

struct MeasuredTimes {
    std::vector<TimedProgram> programs;
    std::vector<MeasuredTime> readings;
    Diagnostics diagnostics;

    /// What each reading would be on this machine.
    std::vector<Duration> predict(const Machine& machine) const;
};

/// Reads the table and runs the programs that it names, which lie relative to it. Throws Error.
MeasuredTimes read_measured_times(std::string saved, const std::string& file,
                                  const std::string& time_column, const Setup& setup);

} // namespace feedwright
