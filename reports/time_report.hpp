#pragma once

#include "machines/cycle_time.hpp"
#include "optimizer/job/setup.hpp"

namespace feedwright {

/// One line of a breakdown. What does not apply to its level is empty.
struct TimeRow {
    std::optional<int> number; ///< of a clamping, tool or operation
    std::string name;          ///< a clamping's start, an offset's code, or the program's own words
    std::string kind;          ///< of a tool or an operation
    std::optional<int> tool;   ///< of an operation
    std::optional<std::uint32_t> first_line;
    TimeSpent seconds;
};

struct SlowRow {
    Location first;
    std::uint32_t last_line = 0;
    SlowStretch stretch;
};

/// A program's cycle time with its names and lines, which outlives the program.
struct TimeReport {
    std::string file;
    bool complete = true; ///< otherwise the times are lower bounds
    Units units = Units::mm;
    TimeSpent seconds;
    std::vector<TimeRow> clampings;
    std::vector<TimeRow> offsets;
    std::vector<TimeRow> tools;
    std::vector<TimeRow> operations;
    std::vector<SlowRow> slowest;
    Diagnostics diagnostics;
};

TimeReport time_program(const Program& program, const Run& run, const Setup& setup);

/// The programs that make one part.
struct PartTime {
    std::vector<std::string> files;
    bool complete = true;
    TimeSpent seconds;
    std::size_t clampings = 0;

    void add(const TimeReport& report);
};

std::string time_text(const TimeReport& report, const Machine& machine);
std::string time_json(const TimeReport& report, const Setup& setup);
std::string time_page(std::span<const TimeReport> reports, const PartTime& part,
                      const Setup& setup);
std::string time_csv_header();
std::string time_csv(const TimeReport& report, const Economics& economics);

/// Empty for one program with no rate and no lot.
std::string part_text(const PartTime& part, const Economics& economics);
std::string part_json(const PartTime& part, const Economics& economics);
std::string part_csv(const PartTime& part, const Economics& economics);

} // namespace feedwright
