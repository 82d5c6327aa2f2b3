#pragma once

#include "optimizer/solve/choice.hpp"

namespace feedwright {

/// Gathers how hard a tool works as programmed.
class LoadHistory {
public:
    void add(const Task& task, std::span<const LoadSegment> segments);
    /// What it bears for a tenth of its cutting time, and at least 3 s. A brief peak is no
    /// evidence.
    std::optional<CutLoad> sustained();

private:
    std::vector<std::pair<CutLoad, double>> seconds_at_;
};

struct SegmentBounds {
    double plain = 1;   ///< the factor on its feed if nothing were known of the stock
    double ceiling = 0; ///< mm/min that the axes allow
};

/// The factor on each segment's feed at the chosen speed. Notes in the choice whether any differs
/// from the plain one, and the limit that binds for longest.
std::vector<float>
solve_segment_feeds(const Task& task, const Gearing& gearing, std::span<const LoadSegment> segments,
                    Choice& choice,
                    const std::function<SegmentBounds(const LoadSegment&)>& bounds_of);

} // namespace feedwright
