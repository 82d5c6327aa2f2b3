#include "machines/timing.hpp"

#include "machines/motion/planners.hpp"

#include <numeric>

namespace feedwright {

Duration Timing::total() const {
    return Duration::from_seconds(std::accumulate(move_seconds.begin(), move_seconds.end(), 0.0) +
                                  std::accumulate(event_seconds.begin(), event_seconds.end(), 0.0));
}

Timing plan(const Toolpath& path, const Machine& machine, const Overrides& overrides) {
    Timing timing{std::vector<float>(path.moves.size()), std::vector<float>(path.events.size())};
    switch (machine.planner_kind()) {
    case Planner::general:
        motion::plan_general(path, machine, overrides, timing);
        break;
    case Planner::linuxcnc:
        motion::plan_linuxcnc(path, machine, overrides, timing);
        break;
    case Planner::grbl:
        motion::plan_grbl(path, machine, overrides, timing);
        break;
    }
    motion::plan_waits(path, machine, overrides, timing);
    return timing;
}

} // namespace feedwright
