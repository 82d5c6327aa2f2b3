#include "machines/timing.hpp"

#include "machines/motion/axis_move.hpp"

#include <algorithm>
#include <numeric>

namespace feedwright::machines {
namespace {

/// Keeps a sum of times within what a float holds.
constexpr double longest_wait_seconds = 1e30;

/// Times everything that is not motion. The spindle and the tool magazine work while the axes move,
/// so only what is left of their work when the program needs them is a wait.
class WaitPlanner {
public:
    WaitPlanner(const parser::Toolpath& path, const Machine& machine, const Overrides& overrides,
                Timing& timing)
        : path_{path}, times_{machine.times}, speed_factors_{overrides.speed}, timing_{timing},
          top_rpm_{machine.spindle.max_speed().rpm()} {
        // GRBL has no signal from the spindle, and a spindle that is set by hand gives none.
        if (machine.planner_kind() != parser::Planner::grbl &&
            machine.spindle.control == SpindleControl::program) {
            seconds_per_rpm_ = times_.spindle_run_up.seconds() / top_rpm_;
        }
    }

    void run() {
        in_run_order(
            path_, [&](std::size_t i) { add_event(i); }, [&](std::size_t i) { add_move(i); });
    }

private:
    void wait(std::size_t event, double seconds) {
        seconds = std::clamp(seconds, 0.0, longest_wait_seconds);
        timing_.event_seconds[event] += static_cast<float>(seconds);
        clock_ += seconds;
    }

    void add_move(std::size_t index) {
        const parser::Move& move = path_.moves[index];
        float& seconds = timing_.move_seconds[index];
        if (move.is_feed() && spindle_event_) {
            reach_speed(index < speed_factors_.size() ? speed_factors_[index] : 1);
        }
        if (move.kind == parser::MoveKind::rapid && move.detail != parser::no_detail &&
            !path_.state_of(move).tool_centre_point) {
            seconds += static_cast<float>(times_.index.seconds());
        }
        // Reference moves in a row, such as Z and then X and Y, are one trip.
        if (move.reference && !at_reference_) {
            seconds += static_cast<float>(times_.reference.seconds());
        }
        at_reference_ = move.reference || (at_reference_ && move.kind == parser::MoveKind::place);
        clock_ += seconds;
    }

    double wanted_rpm(double factor) const {
        return direction_ * std::min(programmed_rpm_ * factor, top_rpm_);
    }

    /// Call before the spindle gets a new order: it has been following the old one since.
    void order_spindle(std::size_t event) {
        if (seconds_per_rpm_ == 0) {
            return;
        }
        if (spindle_event_) {
            const double reach = (clock_ - ordered_at_) / seconds_per_rpm_;
            rpm_ += std::clamp(wanted_rpm(1) - rpm_, -reach, reach);
        }
        spindle_event_ = event;
        ordered_at_ = clock_;
    }

    void reach_speed(double factor) {
        if (spindle_event_) {
            const double wanted = wanted_rpm(factor);
            wait(*spindle_event_,
                 ordered_at_ + std::abs(wanted - rpm_) * seconds_per_rpm_ - clock_);
            rpm_ = wanted;
            spindle_event_.reset();
        }
    }

    void change_tool(std::size_t event, double tool) {
        const double asked_at = preselected_ == tool ? preselected_at_ : clock_;
        if (direction_ == 0) {
            reach_speed(1);
        }
        wait(event, asked_at + times_.tool_search.seconds() - clock_);
        wait(event, times_.tool_change.seconds());
        preselected_.reset();
    }

    void add_event(std::size_t index) {
        const parser::Event& event = path_.events[index];
        switch (event.kind) {
        case parser::EventKind::tool_change:
            return change_tool(index, event.value);
        case parser::EventKind::preselect:
            preselected_at_ = preselected_ == event.value ? preselected_at_ : clock_;
            preselected_ = event.value;
            return;
        case parser::EventKind::spindle:
            order_spindle(index);
            direction_ = std::array{0, 1, -1}.at(static_cast<std::size_t>(event.value));
            return;
        case parser::EventKind::speed:
            order_spindle(index);
            programmed_rpm_ = event.value;
            return;
        case parser::EventKind::dwell:
            return wait(index, event.value);
        case parser::EventKind::pallet_change:
            return wait(index, times_.pallet_change.seconds());
        case parser::EventKind::optional_stop:
            return wait(index, times_.optional_stop.seconds());
        case parser::EventKind::orient:
        case parser::EventKind::coolant:
        case parser::EventKind::auxiliary:
            return wait(index, times_.m_code.seconds());
        case parser::EventKind::end:
            return wait(index, times_.program_end.seconds());
        default:
            return;
        }
    }

    const parser::Toolpath& path_;
    const MachineTimes& times_;
    std::span<const float> speed_factors_;
    Timing& timing_;
    double clock_ = 0;
    bool at_reference_ = false;

    double top_rpm_;
    double seconds_per_rpm_ = 0;
    double programmed_rpm_ = 0;
    int direction_ = 0;
    double rpm_ = 0;                           ///< signed, at `ordered_at_`
    std::optional<std::size_t> spindle_event_; ///< the order that it is still following
    double ordered_at_ = 0;

    std::optional<double> preselected_;
    double preselected_at_ = 0;
};

} // namespace

Duration Timing::total() const {
    return Duration::from_seconds(std::accumulate(move_seconds.begin(), move_seconds.end(), 0.0) +
                                  std::accumulate(event_seconds.begin(), event_seconds.end(), 0.0));
}

Timing plan(const parser::Toolpath& path, const Machine& machine, const Overrides& overrides) {
    Timing timing{std::vector<float>(path.moves.size()), std::vector<float>(path.events.size())};
    switch (machine.planner_kind()) {
    case parser::Planner::general:
        motion::plan_general(path, machine, overrides, timing);
        break;
    case parser::Planner::linuxcnc:
        motion::plan_linuxcnc(path, machine, overrides, timing);
        break;
    case parser::Planner::grbl:
        motion::plan_grbl(path, machine, overrides, timing);
        break;
    }
    WaitPlanner{path, machine, overrides, timing}.run();
    return timing;
}

} // namespace feedwright::machines
