#pragma once

#include "optimizer/solve/choice.hpp"

// Gives each segment of a milling path a feed for its own load, at the operation's chosen speed.
namespace feedwright::optimizer {

/// The loads of a tool's cuts as programmed, each with the seconds that it lasts.
using LoadHistory = std::vector<std::pair<CutLoad, double>>;
void add_to_history(const Task& task, LoadHistory& history);
/// What a tool bears for a tenth of its cutting time and at least 3 s. A brief peak is no evidence.
std::optional<CutLoad> sustained_load(LoadHistory history);

struct SegmentBounds {
    double plain = 1;   ///< the factor on its feed if nothing were known of the stock
    double ceiling = 0; ///< mm/min that the axes allow
};

/// The factor on each segment's feed at the chosen speed. Notes in the choice whether any differs
/// from the plain one, and the limit that binds for longest.
std::vector<float>
solve_segment_feeds(const Task& task, Choice& choice,
                    const std::function<SegmentBounds(const LoadSegment&)>& bounds_of);

/// The highest feed, in mm/min, for a segment in air, before the axes' limits are applied.
double air_feed(const Task& task, const Choice& choice, const LoadSegment& segment,
                double programmed);

/// The highest feed, in mm/min, for a move straight up out of a cut where the axes allow `ceiling`.
/// It is 0 where that move may not speed up.
double retract_feed(const Task& task, const Choice& choice, double ceiling);

/// In a finish, the tool would mark the floor that it slides over, and its lead-in and lead-out
/// belong to the cut. Those segments no longer count as air.
void keep_air_out_of_finish(const Task& task, std::span<LoadSegment> segments);

} // namespace feedwright::optimizer
