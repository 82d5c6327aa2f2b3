#pragma once

#include "optimizer/job/setup.hpp"
#include "optimizer/solve/machine_limits.hpp"
#include "optimizer/stock/removal.hpp"

// One operation with all that bears on its speed and feed, and the rules on what may change in it.
namespace feedwright::optimizer {

/// How far above the surface a hole's feed may start.
inline constexpr double widest_approach_mm = 5;

/// Measures of how hard a mill works, each in proportion to the feed: chip thickness, tooth force,
/// torque and removal rate.
using CutLoad = std::array<double, 4>;

/// What all of a tool's operations tell about it.
struct ToolFacts {
    double deepest = 0;               ///< mm; it sticks out at least this far
    bool only_carbide = false;        ///< it runs at a speed that HSS would not survive
    double minutes = 0;               ///< of cutting, as programmed
    std::optional<CutLoad> sustained; ///< what the program shows it to bear
    double least_life = 0; ///< min; no rise may go below it, so that the tool lasts the run
};

struct Task {
    const Setup& setup;
    const parser::Toolpath& path;
    const parser::Operation& operation;
    const parser::Tool& tool;
    const JobTool& given; ///< what the job file says of the tool
    const ToolFacts& facts;
    const OperationRemoval& removal;
    std::span<const LoadSegment> segments;
    const Gearing& gearing;
    bool limits_only = false; ///< nothing may rise
    Caps caps;
    parser::Pass pass = parser::Pass::unnamed;
    bool job_gives_pass = false; ///< otherwise it is read from a comment, which may cover more
    FeedHeadroom headroom;
    double highest_rpm = 0;  ///< in the whole program
    double highest_feed = 0; ///< mm/min
    Location where;
    std::optional<double> deadline_rate; ///< the hourly rate that is tried to meet a deadline

    /// The speed at which the spindle really turns, if we know it.
    std::optional<double> real_rpm() const;
    /// Why S must stay as it is written, if it must.
    const Reason* why_speed_stays() const;
    /// Why no cutting law applies, so that only the machine's and the job's limits do.
    const Reason* why_no_model() const;
    /// Why neither S nor F may rise.
    const Reason* why_no_rise() const;
    /// The aim that weighs time against tool life.
    const Reason& objective() const;
    /// Whether the control may round corners by as much as the feed asks for.
    bool blends_freely() const;
    /// Whether limits of this kind may lower a value. The user's own laws always may.
    bool slows_for(SlowFor kind) const;
    bool slows_for_tool_life() const;
    /// The factors on a load that decide whether it slows the program. A rise always uses the job's
    /// own factors.
    SafetyFactors safety_to_slow() const;
    /// Whether the tool has a rated speed, or is solid, small and short enough to need none.
    bool is_safe_faster() const;
    bool may_thicken_chip() const;
    Process process() const {
        return is_hole_tool(tool.kind) ? Process::drilling : Process::milling;
    }
};

} // namespace feedwright::optimizer
