#pragma once

#include "optimizer/solve/solver.hpp"
#include "optimizer/solve/task.hpp"

// Chooses the speed and the feed of one operation.
namespace feedwright::optimizer {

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
    bool changes_nothing() const {
        return speed_factor == 1 && chip_factor == 1 && !std::isfinite(feed_ceiling);
    }
};

/// Throws Error where no value is safe.
Choice choose(const Task& task, const Bounds& bounds);

/// How near a speed and a highest cutting feed, in mm/min, come to the limits that `choose` keeps.
Excess check_choice(const Task& task, double speed_factor, double top_feed);

/// How near the programmed values come to the loads that are too much in every case.
Excess sure_overload(const Task& task);

/// Minutes, in the worst case. Empty where no law applies.
std::optional<double> tool_life(const Task& task, double speed_factor, double feed);

} // namespace feedwright::optimizer
