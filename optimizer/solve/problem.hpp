#pragma once

#include "optimizer/solve/gearing.hpp"
#include "optimizer/solve/guess.hpp"
#include "optimizer/solve/region.hpp"

namespace feedwright {

/// A feed may have to go under the least chip, with a warning, but not under this share of it.
inline constexpr double rubbing_share = 0.25;

inline double whole_rpm(double rpm) {
    return std::floor(rpm + 1e-3);
}

/// One operation's limits, and its base: the nearest point to the programmed one that is inside
/// those limits which hold whatever we have guessed.
class Problem {
public:
    Problem(const Task& given, const Gearing& gearing);

    /// Lowers the base: for caps at equal chip load, then for loads. Throws Error if none is safe.
    void find_base(double rpm_ceiling);

    std::vector<std::pair<const Reason*, double>> speed_caps() const;
    /// Whether the programmed speed passes one of them.
    bool is_too_fast() const;
    const Reason& feed_cap_reason() const;
    /// False for a speed that must stay, and that the spindle's curve says nothing about.
    bool is_on_spindle() const;

    /// mm/rev, from the job.
    std::optional<double> chip_cap() const;
    /// The machine's limits on a cut's loads, with the job's safety factors.
    void add_loads(const Cut& cut, bool with_buckling, Region& region) const;

    // These need `scenarios`.
    /// The limits that hold in the kindest reading: those that may slow the operation, and besides
    /// them all of the kind that is given.
    Region slowdown_region(SlowFor also = SlowFor::machine) const;
    /// Every limit in every harsh reading, widened just enough to hold the base.
    Region rise_region(const Reason* no_rise) const;
    /// The operation's own reason, or else the one given.
    const Reason* why_no_rise(const Reason* given) const;
    /// mm/rev: a share of the least chip, but never more than was programmed.
    double least_feed(double share) const;

    void warn(std::string message, std::string remedy);

    const Task& task;
    Point programmed; ///< with the highest cutting feed
    Gearing::Range range;
    const Reason* speed_stays;
    const Reason* no_model;
    std::optional<CutScenarios> scenarios; ///< empty where `no_model` says why
    Solution base;
    std::optional<Diagnostic> warning;

private:
    void lower_speed(const Reason* reason, double rpm);
    void apply_caps(double rpm_ceiling);
    void apply_sure_limits();

    void add_ceilings(const Reason* no_rise, Limits& limits) const;
    void widen(SpindleLoad& load, Region& region) const;
    [[noreturn]] void lacks(const char* cap, const char* figure) const;
    [[noreturn]] void refuse(Excess excess) const;

    const Job& job_;
    const Machine& machine_;
    double capped_feed_ = 0;
};

} // namespace feedwright
