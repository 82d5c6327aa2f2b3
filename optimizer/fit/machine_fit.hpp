#pragma once

#include "machines/timing.hpp"
#include "optimizer/job/setup.hpp"

// Reads a table of stopwatch readings, and fits some figures of a machine profile to them.
namespace feedwright::optimizer {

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
    parser::Toolpath path;
};

struct MeasuredTimes {
    std::vector<TimedProgram> programs;
    std::vector<MeasuredTime> readings;
    Diagnostics diagnostics;

    /// What each reading would be on this machine.
    std::vector<Duration> predict(const machines::Machine& machine) const;
};

/// Reads the table and runs the programs that it names, which lie relative to it. Throws Error.
MeasuredTimes read_measured_times(std::string saved, const std::string& file,
                                  const std::string& time_column, const Setup& setup);

/// A figure of a machine profile that a fit may change. Its values are in `unit`.
struct MachineParameter {
    std::string_view name;  ///< its key
    std::string_view table; ///< where the key stands in a machine file
    std::string_view unit;
    double start = 0; ///< the profile's value, or a usual one where it has none
    /// A limit of X, Y and Z. The parameter is X's, and the others keep their ratio to it.
    std::optional<double> machines::Axis::*axis_limit = nullptr;
    std::function<void(machines::Machine&, double)> set;

    bool is_time() const { return table == "times"; }
};

/// The parameters with these names, or the usual ones for none. Throws Error.
std::vector<MachineParameter> machine_parameters(const machines::Machine& machine,
                                                 std::span<const std::string> names);

struct FittedParameter {
    MachineParameter parameter;
    double value = 0;
    Interval range;                       ///< about 95 %
    bool has_effect = true;               ///< on any of the readings; if not, it keeps its value
    bool is_determined = true;            ///< the readings pin it down
    std::vector<std::string> trades_with; ///< the others that can make up for a change in it
};

/// A reading, and what the profile predicts for it.
struct FittedReading {
    std::string program;
    MeasuredTime measured;
    Duration before;
    Duration fitted;
    /// From a fit without this reading and those that overlap it. Empty if that leaves none.
    std::optional<Duration> left_out;
};

struct MachineFit {
    std::vector<FittedParameter> parameters;
    machines::Machine machine;
    std::vector<FittedReading> readings;
    /// The largest error of a reading that was left out, as a share of that reading.
    std::optional<double> worst_left_out_error;
};

MachineFit fit_machine(const MeasuredTimes& times, const machines::Machine& machine,
                       std::span<const MachineParameter> parameters);

} // namespace feedwright::optimizer
