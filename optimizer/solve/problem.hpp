#pragma once

#include "optimizer/solve/guess.hpp"
#include "optimizer/solve/solver.hpp"

// Gathers the limits on one operation into the regions that the solver searches.
namespace feedwright::optimizer {

/// A feed may have to go under the least chip, with a warning, but not under this share of it.
inline constexpr double rubbing_share = 0.25;

inline double whole_rpm(double rpm) {
    return std::floor(rpm + 1e-3);
}

/// One operation's limits and its base point. The base is the nearest point to the programmed one
/// inside those limits that rest on no guess. Any rise starts from it.
class Problem {
public:
    explicit Problem(const Task& given);

    /// Lowers the base: for caps at equal chip load, then for loads. Throws Error if none is safe.
    void find_base(double rpm_ceiling);

    /// The ceilings on the speed, in rpm, that need no cutting law.
    std::vector<std::pair<const Reason*, double>> speed_caps() const;
    /// Whether the programmed speed passes one of them.
    bool is_too_fast() const;
    const Reason& feed_cap_reason() const;
    /// False for a speed that must stay, and that the spindle's curve says nothing about.
    bool is_on_spindle() const;

    /// The job's cap on the chip load, in mm/rev.
    std::optional<double> chip_cap() const;
    /// The machine's limits on a cut's loads, with the job's safety factors.
    void add_loads(const Cut& cut, Region& region) const;

    // These need `scenarios`.
    /// The limits that may slow the operation, which hold even in the best case, and with them
    /// those that `--slow-for` would add at the setting `also`.
    Region slowdown_region(SlowFor also = SlowFor::machine) const;
    /// Every limit in every worst case, each loosened where the base point would break it.
    Region rise_region(const Reason* no_rise) const;
    /// The operation's own reason, or else the one given.
    const Reason* why_no_rise(const Reason* given) const;
    /// A share of the least chip, in mm/rev, but never more than was programmed.
    double least_feed(double share) const;
    /// The job's tool life, or else the economic one, in minutes. It needs a law of life.
    double wanted_life() const;

    void warn(std::string message, std::string remedy);

    const Task& task;
    Point programmed; ///< with the highest cutting feed
    Gearing::Range range;
    const Reason* speed_stays;             ///< why S cannot change, or null
    const Reason* no_model;                ///< why no cutting law applies, or null
    std::optional<CutScenarios> scenarios; ///< empty where `no_model` says why
    Solution base;
    std::optional<Diagnostic> warning;

private:
    void lower_speed(const Reason* reason, double rpm);
    void lower_for_caps(double rpm_ceiling);
    void lower_for_loads();
    void add_ceilings(const Reason* no_rise, Limits& limits) const;
    /// Allows a load that is too much at the base already to stay as it is.
    void widen(SpindleLoad& load, Region& region) const;
    [[noreturn]] void refuse_cap(const char* cap, const char* figure) const;
    [[noreturn]] void refuse(Excess excess) const;

    const Job& job_;
    const machines::Machine& machine_;
    double capped_feed_ = 0;
};

/// A warning where a point passes a limit that rests on a guess, and so has not lowered it. Loads
/// count without their safety factors here. The problem needs `scenarios`.
std::optional<Diagnostic> warning_for_guess(const Problem& problem, Point point);

/// The warning for a limit of a kind that --slow-for does not take in.
Diagnostic not_slowed(const Task& task, Excess excess, SlowFor kind);

} // namespace feedwright::optimizer
