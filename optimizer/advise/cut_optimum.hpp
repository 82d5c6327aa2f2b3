#pragma once

#include "optimizer/advise/advice.hpp"

// Solves one cut for `advise`. Cutting speeds are in m/min, times in minutes and lengths in mm.
namespace feedwright::optimizer {

/// What a piece costs and takes beside its cut.
struct PieceCosts {
    double hourly_rate = default_rate;
    EdgeCost edge;
    double change_minutes = 0; ///< machine time lost to a worn edge
    double idle_minutes = 0;   ///< loading and positioning
    double setup_minutes = 0;  ///< a piece's share
    double stretch = 1;        ///< the factor on cutting and idle time that the allowance makes
};

/// The options with every default filled in.
struct AdviceProblem {
    const AdviceOptions& options;
    const machines::Machine& machine;
    Cut cut;
    double length_mm = 0;
    PieceCosts costs;
    std::optional<double> tool_life_minutes;

    bool minimizes_cost() const { return options.objective != Objective::time; }
};

/// The same as OperatingPoint, in bare numbers for the searches.
struct PieceEstimate {
    Point point;
    double m_per_min = 0;
    double life_minutes = 0;
    std::optional<Length> wear;
    double cutting_minutes = 0;
    double minutes = 0;
    double tool_cost = 0;
    double cost = 0;
};

/// The best speed and feed under every limit.
class CutOptimum {
public:
    /// Throws Error where no value is safe.
    explicit CutOptimum(const AdviceProblem& problem);
    CutOptimum(const CutOptimum&) = delete;
    CutOptimum& operator=(const CutOptimum&) = delete;

    const AdviceProblem& problem() const { return problem_; }
    const Cut& cut() const { return problem_.cut; }
    const Solution& best() const { return best_; }
    const Region& region() const { return region_; }
    bool has_top_speed() const;

    PieceEstimate estimate(Point point, const PieceCosts& costs) const;
    /// The point with this cutting speed and the advised feed.
    Point point_at(double m_per_min) const {
        return {m_per_min / cut().speed().at({1, 1}), best_.point.feed};
    }

private:
    EdgeCost edge_minutes(const PieceCosts& costs) const;
    void add_limits();
    Interval limit_feeds(Region& region) const;
    void find_best();

    AdviceProblem problem_;
    std::vector<machines::SpindlePiece> pieces_;
    Region region_;
    Solution best_;
};

/// Adds the loads at the optimum, and what other speeds would give.
void describe_optimum(const CutOptimum& optimum, CutAdvice& advice);

/// The engagement of a mill in a straight cut.
Engagement straight_cut(double diameter, double width, double depth);

} // namespace feedwright::optimizer
