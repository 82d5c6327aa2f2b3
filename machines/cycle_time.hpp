#pragma once

#include "machines/timing.hpp"
#include "parser/features/operations.hpp"

namespace feedwright {

/// Some of a run's time, by what the machine does meanwhile.
struct TimeSpent {
    double feed = 0;
    double rapid = 0;
    double dwell = 0;
    double tool_change = 0;
    double pallet_change = 0;
    double loading = 0; ///< changing the work by hand
    double other = 0;   ///< waits for the spindle and for M codes

    double nominal_feed = 0; ///< length ÷ feed; no part of the total
    int operator_stops = 0;  ///< M0; only the operator knows how long they take
    int optional_stops = 0;  ///< M1

    double total() const { return workpiece_change() + tool_change + feed + rest(); }
    double workpiece_change() const { return pallet_change + loading; }
    double rest() const { return rapid + dwell + other; }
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
    BlockId first_block = 0;
    TimeSpent seconds;
};

/// Feed moves that together run well below their feed.
struct SlowStretch {
    BlockId first_block = 0;
    BlockId last_block = 0;
    double seconds = 0;
    double nominal_seconds = 0;
    double length = 0; ///< mm

    double lost_seconds() const { return seconds - nominal_seconds; }
};

/// A stretch is slow where the mean feed is below this share of the programmed one.
inline constexpr double slow_share = 0.8;

/// Each of the four lists adds up to `seconds`.
struct CycleTime {
    TimeSpent seconds;
    std::vector<ClampingTime> clampings;
    std::vector<std::pair<int, TimeSpent>> offsets; ///< by State::offset, in order of first use
    std::vector<std::pair<int, TimeSpent>> tools;   ///< a change counts for the tool that it loads
    std::vector<TimeSpent> operations; ///< as in Operations; one entry if the run has none
    std::vector<SlowStretch> slowest;  ///< the few that lose most, worst first
};

/// The stops at which the work is clamped anew.
struct Reclamps {
    bool at_every_stop = false; ///< M0, not M1
    std::vector<BlockId> blocks;
};

CycleTime break_down(const Toolpath& path, const Operations& operations, const Timing& timing,
                     const Machine& machine, const Reclamps& reclamps = {});

/// What machine time costs. A figure is empty if what it needs is not given.
struct Quote {
    std::optional<double> part_cost;
    std::optional<double> lot_seconds;
    std::optional<double> lot_cost;
};

Quote quote(double part_seconds, std::optional<double> rate_per_hour, std::optional<int> lot);

} // namespace feedwright
