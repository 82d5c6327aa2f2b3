#pragma once

#include "optimizer/solve/gearing.hpp"
#include "optimizer/solve/region.hpp"
#include "optimizer/solve/task.hpp"

namespace feedwright {

/// What the program's text, or its timing, allows an operation.
struct Bounds {
    const Reason* kept = nullptr; ///< neither S nor F may change
    const Reason* speed_stays = nullptr;
    const Reason* no_rise = nullptr;
    std::optional<double> rpm; ///< the only S that it can have
    double rpm_ceiling = std::numeric_limits<double>::infinity();
};

/// An operation's new speed and feed.
struct Choice {
    double speed_factor = 1;
    double chip_factor = 1; ///< at least 1; on the feed per revolution of its cuts
    double feed_ceiling = std::numeric_limits<double>::infinity(); ///< mm/min; for its cuts
    bool speed_stays = false;                                      ///< not even a lower S will do
    bool feed_stays = false;
    bool segments_may_rise = false; ///< in air, and where the stock shows a light cut
    double life_floor = 0;          ///< min; no segment's chip rises to a shorter life
    bool has_segment_feeds = false; ///< its moves have feeds of their own
    const Reason* speed_reason = nullptr;
    const Reason* feed_reason = nullptr;
    std::optional<Diagnostic> warning;

    /// The reason that tells most: a load's limit, or else what set the speed.
    const Reason& limit() const;
};

/// Throws Error where no value is safe.
Choice choose(const Task& task, const Gearing& gearing, const Bounds& bounds);

/// How near a speed and a highest cutting feed, in mm/min, come to the limits that `choose` keeps.
Excess check_choice(const Task& task, const Gearing& gearing, double speed_factor, double top_feed);

/// How near the programmed values come to the loads that are too much in any reading of the cut.
Excess sure_overload(const Task& task, const Gearing& gearing);

/// Minutes, in the harshest reading of the cut. Empty where no law applies.
std::optional<double> tool_life(const Task& task, double speed_factor, double feed);

} // namespace feedwright
