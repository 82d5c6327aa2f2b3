// A program's cycle time with the names, lines and costs that a report shows.
#pragma once

#include "machines/cycle_time.hpp"
#include "optimizer/job/setup.hpp"

namespace feedwright::optimizer {

/// One line of a breakdown. What does not apply to its level is empty.
struct TimeRow {
    std::optional<int> number; ///< of a clamping, tool or operation
    std::string name;          ///< a clamping's start, an offset's code, or the program's own words
    std::string kind;          ///< of a tool or an operation
    std::optional<int> tool;   ///< of an operation
    std::optional<std::uint32_t> first_line;
    machines::TimeSpent time;
    machines::Quote quote;
};

/// Feed moves that together run well below their feed. Both feeds are means.
struct SlowRow {
    Location first;
    std::uint32_t last_line = 0;
    Speed programmed_feed;
    Speed reached_feed;
    Duration lost_time;
};

struct ProgramTime {
    std::string file;
    bool complete = true; ///< otherwise the times are lower bounds
    Units units = Units::mm;
    std::string machine;
    bool machine_is_named = false;
    bool lacks_rapids = false; ///< the profile gives none for X, Y or Z
    bool lacks_accelerations = false;
    Economics economics;
    TimeRow whole;
    std::vector<TimeRow> clampings;
    std::vector<TimeRow> offsets;
    std::vector<TimeRow> tools;
    std::vector<TimeRow> operations;
    std::vector<SlowRow> slowest;
    Diagnostics diagnostics;
};

ProgramTime time_program(const parser::Program& program, const Run& run, const Setup& setup);

/// The programs that make one part, added up.
struct PartTime {
    std::vector<std::string> files;
    bool complete = true;
    std::size_t clampings = 0;
    Economics economics; ///< of the first program
    TimeRow whole;
};

/// There must be at least one program.
PartTime sum_part(std::span<const ProgramTime> programs);

} // namespace feedwright::optimizer
