#pragma once

#include "machines/timing.hpp"
#include "parser/features/operations.hpp"

// Where a run's time goes: by clamping, work offset, tool and operation, and what that time costs.
namespace feedwright::machines {

/// Some of a run's time, by what the machine does meanwhile.
struct TimeSpent {
    Duration feed;
    Duration rapid;
    Duration dwell;
    Duration tool_change;
    Duration pallet_change;
    Duration loading; ///< changing the work by hand
    Duration other;   ///< waits for the spindle and for M codes

    Duration nominal_feed;  ///< length ÷ feed; no part of the total
    int operator_stops = 0; ///< M0; only the operator knows how long they take
    int optional_stops = 0; ///< M1

    Duration total() const { return workpiece_change() + tool_change + feed + rest(); }
    Duration workpiece_change() const { return pallet_change + loading; }
    Duration rest() const { return rapid + dwell + other; }
    /// The mean feed as a share of the programmed one. Empty if nothing is cut.
    std::optional<double> feed_reached() const;
    TimeSpent& operator+=(const TimeSpent& more);
};

enum class ClampingStart : std::uint8_t { program, pallet_change, reclamp };
inline constexpr std::array<std::string_view, 3> clamping_start_names{"program", "pallet-change",
                                                                      "reclamp"};

/// One loading of the work.
struct ClampingTime {
    ClampingStart start = ClampingStart::program;
    parser::BlockId first_block = 0;
    TimeSpent time;
};

/// Feed moves that together run well below their feed.
struct SlowStretch {
    parser::BlockId first_block = 0;
    parser::BlockId last_block = 0;
    Duration time;
    Duration nominal_time; ///< length ÷ feed
    Length length;

    Duration lost_time() const { return time - nominal_time; }
};

/// A stretch is slow where the mean feed is below this share of the programmed one.
inline constexpr double slow_share = 0.8;

/// Each of the four lists adds up to `time`.
struct CycleTime {
    TimeSpent time;
    std::vector<ClampingTime> clampings;
    std::vector<std::pair<int, TimeSpent>> offsets; ///< by State::offset, in order of first use
    std::vector<std::pair<int, TimeSpent>> tools;   ///< a change counts for the tool that it loads
    std::vector<TimeSpent> operations; ///< as in Operations; one entry if the run has none
    std::vector<SlowStretch> slowest;  ///< the few that lose most, worst first
};

/// The stops at which the work is clamped anew.
struct Reclamps {
    bool at_every_stop = false; ///< M0, not M1
    std::vector<parser::BlockId> blocks;
};

CycleTime break_down(const parser::Toolpath& path, const parser::Operations& operations,
                     const Timing& timing, const Machine& machine, const Reclamps& reclamps = {});

/// What machine time costs. A figure is empty if what it needs is not given.
struct Quote {
    std::optional<double> part_cost;
    std::optional<Duration> lot_time;
    std::optional<double> lot_cost;
};

Quote quote(Duration part_time, std::optional<double> rate_per_hour, std::optional<int> lot);

} // namespace feedwright::machines
