#pragma once

#include "core/vec3.hpp"

#include <span>
#include <vector>

// Chooses the order of a pallet's tools, and in which order each tool visits the clampings.
namespace feedwright::production {

/// A clamping, as far as its place in the order goes.
struct Station {
    std::vector<int> tools; ///< in its program's order; no two neighbours are the same
    double angle = 0;       ///< of its face, in degrees
    Vec3 place;             ///< on that face
};

struct Visit {
    std::size_t station = 0;
    std::size_t use = 0; ///< into its tools
};

/// All that a tool does between two changes.
struct ToolStep {
    int tool = 0;
    std::vector<Visit> visits;
};

/// Adds the visit to the last step, or to a new one where the tool is another.
inline void add_visit(std::vector<ToolStep>& steps, int tool, const Visit& visit) {
    if (steps.empty() || steps.back().tool != tool) {
        steps.push_back({tool});
    }
    steps.back().visits.push_back(visit);
}

struct ToolOrder {
    std::vector<ToolStep> steps;
    std::size_t lower_bound = 0; ///< no order has fewer steps
};

/// The fewest tool changes, then few indexes, few degrees and little travel.
ToolOrder order_tools(std::span<const Station> stations);

/// Sorts each step's visits: face by face, and then from neighbour to neighbour. The table starts
/// at 0 degrees.
void route(std::span<const Station> stations, std::vector<ToolStep>& steps);

} // namespace feedwright::production
