#pragma once

#include "optimizer/cutting/search.hpp"
#include "optimizer/solve/cut_limits.hpp"

// Speed and feed for one cut, and a cutter for a pocket, with no program.
namespace feedwright::optimizer {

/// What the user says about a cut. Cutting speeds and times are bare numbers, since the laws are
/// stated in m/min and minutes.
struct AdviceOptions {
    Process process = Process::drilling;
    std::optional<parser::ToolMaterial> tool;
    std::optional<Objective> objective;
    bool dry = false;
    Units units = Units::mm; ///< of the answer, if no machine is named
    std::optional<Length> diameter;
    std::optional<Length> length; ///< that is fed through for a piece, or of the pocket
    std::optional<Length> width;
    std::optional<Length> depth;
    std::optional<Length> stickout;
    std::optional<Length> feed; ///< per tooth or per revolution, if it is not to be chosen
    std::optional<int> flutes;
    std::optional<SpindleSpeed> max_speed;
    std::optional<Stress> modulus;
    std::optional<double> inertia_factor;
    std::optional<double> tool_life_minutes;
    CurvePoints minutes_by_m_per_min; ///< measured lives, in place of the material's law

    GivenCosts costs;
    std::optional<double> sharpen_minutes;
    std::optional<double> idle_minutes;
    std::optional<double> setup_minutes;
    std::optional<int> lot;
    std::optional<double> allowance_percent;
    // Each of these adds a reference speed or a comparison, for one piece.
    std::optional<double> price;
    std::optional<double> available_minutes;
    std::optional<double> max_cost;
    std::optional<double> cost_before;
    std::optional<double> compared_m_per_min;

    // These are for a pocket.
    std::vector<Length> diameters;
    std::vector<double> stepover_percents;
    std::optional<Length> clean_width; ///< that the last pass takes
};

/// An option is missing, or does not fit the others.
struct OptionError : Error {
    using Error::Error;
};

/// What a piece takes at one speed and feed.
struct OperatingPoint {
    Speed cutting_speed;
    SpindleSpeed spindle_speed;
    Length feed_per_rev;
    Duration life;
    std::optional<Length> wear; ///< at the end of life, under a law of wear
    Duration cutting_time;
    Duration time; ///< in all
    double cost = 0;
    double pieces_per_hour = 0;
    bool is_trusted = true;               ///< the law holds for its speed
    const Reason* passed_limit = nullptr; ///< the one that it passes most, if any
};

struct ReferenceSpeed {
    std::string_view name;
    std::string_view why_none;
    std::optional<OperatingPoint> point;
};

/// The limits as curves of the chip load in mm against the cutting speed in m/min.
struct FeasibleRegion {
    Interval m_per_min;
    Interval chip_mm;
    CurvePoints outline; ///< of the area inside every limit
    std::vector<std::pair<std::string, CurvePoints>> limits;
};

/// What both kinds of advice start with.
struct AdviceBasis {
    Units units = Units::mm;          ///< that the user thinks in
    std::vector<std::string> assumed; ///< the defaults that were used
    Diagnostics diagnostics;
};

struct CutAdvice : AdviceBasis {
    struct CostChange {
        double before = 0;
        double after = 0;
        double machinability_index = 0; ///< the share of the cost that the change saves
    };

    Process process = Process::drilling;
    OperatingPoint best;
    Length chip_load;
    const Reason* speed_reason = nullptr;
    const Reason* feed_reason = nullptr;
    // A load is empty where the material has no law for it.
    std::optional<Force> force; ///< a drill's thrust, or a mill's mean cutting force
    std::optional<Torque> torque;
    std::optional<Power> power;
    std::optional<Force> buckling_load;
    std::vector<Excess> load_shares; ///< each limit once, the spindle's speed among them

    std::vector<ReferenceSpeed> reference_speeds;
    /// From least cost to most production, or to the machine's top. An end may be infinite.
    Interval efficient_m_per_min;
    /// The speeds to test next, where the optimum lies outside the trusted ones of a fitted law.
    std::optional<Interval> next_m_per_min;
    Interval trusted_m_per_min;
    std::optional<OperatingPoint> compared;
    std::optional<CostChange> change;
    std::vector<std::pair<Duration, OperatingPoint>> by_life;
    std::vector<OperatingPoint> by_speed; ///< closely spaced, for a curve
    FeasibleRegion region;
};

/// One way to clear a pocket in zig-zag.
struct PocketPlan {
    Length diameter;
    Length stepover;
    int levels = 1;
    Speed slot_feed;
    Speed side_feed;
    Speed clean_feed;
    SpindleSpeed side_speed;
    Duration time;
    std::optional<std::string> untested; ///< what lies beyond the data of a fitted law
};

struct PocketAdvice : AdviceBasis {
    Length length;
    Length width;
    Length depth;
    std::vector<PocketPlan> plans; ///< in order of diameter, then of stepover
    std::size_t quickest = 0;
};

/// Both throw OptionError, and Error where no value is safe.
CutAdvice advise_cut(const AdviceOptions& options, const machines::Machine& machine,
                     const std::optional<Material>& material);
PocketAdvice advise_pocket(const AdviceOptions& options, const machines::Machine& machine,
                           const std::optional<Material>& material);

} // namespace feedwright::optimizer
