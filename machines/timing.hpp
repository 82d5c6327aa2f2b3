#pragma once

#include "machines/machine.hpp"
#include "parser/toolpath/toolpath.hpp"

#include <span>

// The time of each move and event, as the planner of a control would run them.
namespace feedwright::machines {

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

Timing plan(const parser::Toolpath& path, const Machine& machine, const Overrides& overrides = {});

/// Calls one function with the index of each event, and the other with that of each move, in the
/// order in which they run.
template <typename OnEvent, typename OnMove>
void in_run_order(const parser::Toolpath& path, OnEvent on_event, OnMove on_move) {
    std::size_t event = 0;
    for (std::size_t move = 0; move <= path.moves.size(); ++move) {
        for (; event < path.events.size() && path.events[event].move <= move; ++event) {
            on_event(event);
        }
        if (move < path.moves.size()) {
            on_move(move);
        }
    }
}

} // namespace feedwright::machines
