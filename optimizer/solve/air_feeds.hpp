#pragma once

#include "optimizer/solve/choice.hpp"

// How fast a feed move may run where it seems to cut nothing. Stocks, comments and jobs are
// sometimes wrong, so the feed is one that a tool has a chance to survive if there is metal.
namespace feedwright {

/// Air runs at no more than this many times its programmed feed, unless the job sets an air feed.
inline constexpr double air_feed_factor = 4;

/// mm/min; the most for a segment in air that is programmed at this feed, whatever the axes allow.
double air_feed(const Task& task, const Choice& choice, const LoadSegment& segment,
                double programmed);

/// mm/min; the most for a move straight up out of a cut, where the axes allow `ceiling`. It is 0
/// where that move may not speed up.
double retract_feed(const Task& task, const Choice& choice, double ceiling);

/// In a finish, the tool would mark the floor that it slides over, and its lead-in and lead-out
/// belong to the cut. Those segments no longer count as air.
void keep_air_out_of_finish(const Task& task, std::span<LoadSegment> segments);

} // namespace feedwright
