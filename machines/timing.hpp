#pragma once

#include "machines/machine.hpp"
#include "parser/toolpath/toolpath.hpp"

#include <span>

namespace feedwright {

/// How long a run takes on one machine. The run's time is the sum of both lists of seconds.
struct Timing {
    std::vector<float> move_seconds;  ///< one for each move
    std::vector<float> event_seconds; ///< one for each event; 0 where only the operator knows

    Duration total() const;
};

/// Other speeds and feeds than the programmed ones, to try before any text is written. Each list
/// is empty, or has one factor for each move.
struct Overrides {
    std::span<const float> feed;  ///< on Move::feed
    std::span<const float> speed; ///< on State::rpm
};

Timing plan(const Toolpath& path, const Machine& machine, const Overrides& overrides = {});

} // namespace feedwright
