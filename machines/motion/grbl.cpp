// GRBL 1.1: every move becomes straight blocks between whole steps, in a queue of fifteen.
#include "machines/motion/axis_move.hpp"

#include <utility>

namespace feedwright::machines::motion {
namespace {

constexpr int grbl_look_ahead = 14;
constexpr Length usual_junction_deviation = Length::from_mm(0.01);
constexpr double least_feed = 1.0 / 60;
constexpr double most_chords = 65'535;
/// A start bit, eight of data and a stop bit.
constexpr double bits_per_byte = 10;
/// The lines of usual length that wait in the 128-byte buffer before the queue.
constexpr std::size_t buffered_lines = 5;

class GrblPlanner {
public:
    GrblPlanner(const parser::Toolpath& path, const Machine& machine, Timing& timing)
        : path_{path}, settings_{machine.planner}, limits_{machine},
          deviation_{machine.corner_tolerance.value_or(usual_junction_deviation).mm()},
          is_laser_{machine.spindle.control == SpindleControl::laser},
          queue_{path, timing.move_seconds, settings_.look_ahead.value_or(grbl_look_ahead)} {}

    /// Only a change stops GRBL: an M3 or an S that says what holds already does not.
    bool empties_queue(const parser::Event& event) {
        if (event.kind == parser::EventKind::spindle) {
            return std::exchange(spindle_, event.value) != event.value;
        }
        if (event.kind == parser::EventKind::speed) {
            return std::exchange(rpm_, event.value) != event.value && spindle_ != 0 && !is_laser_;
        }
        return always_empties_queue(event) || shifts_origin(event);
    }

    void stop() {
        queue_.stop();
        heading_.reset();
    }

    void add(const AxisMove& axis_move) {
        const Vec3& from = path_.start_of(axis_move.index);
        const Vec3& to = path_.moves[axis_move.index].end;
        const int chords = axis_move.arc != nullptr ? chords_of(*axis_move.arc, from) : 1;
        const Vec3 degrees = axis_move.entry.rotary * (axis_move.length / chords);
        Vec3 at = on_step(from);
        for (int i = 1; i <= chords; ++i) {
            const Vec3 next =
                on_step(i == chords ? to : arc_point(*axis_move.arc, from, to, 1.0 * i / chords));
            add_block({next - at, degrees}, axis_move);
            at = next;
        }
    }

private:
    /// A chord of half-length √(e·(2r − e)) strays from its arc by e.
    int chords_of(const parser::Arc& arc, const Vec3& from) const {
        const double radius = norm(from - arc.centre);
        const double e = std::min(settings_.arc_tolerance.mm(), radius);
        const double count = arc.sweep_radians * radius / (2 * std::sqrt(e * (2 * radius - e)));
        return count >= 1 ? static_cast<int>(std::min(count, most_chords)) : 1;
    }

    Vec3 on_step(Vec3 point) const {
        for (std::size_t i = 0; settings_.steps_per_mm && i < 3; ++i) {
            const double steps = (*settings_.steps_per_mm)[i];
            point[i] = std::round(point[i] * steps) / steps;
        }
        return point;
    }

    void add_block(const PerAxis& step, const AxisMove& axis_move) {
        const double length = std::sqrt(dot(step, step));
        if (!(length > 0)) {
            return;
        }
        const PerAxis direction{step.linear * (1 / length), step.rotary * (1 / length)};
        const double speed_limit =
            (axis_move.is_rapid ? limits_.rapid : limits_.feed).along(direction);
        queue_.add(
            {.length = length,
             .top_speed =
                 std::min({std::max(axis_move.feed, least_feed), speed_limit, limits_.path_speed}),
             .acceleration = limits_.acceleration.along(direction),
             .entry_squared = heading_ ? corner_speed_squared(*heading_, direction,
                                                              limits_.acceleration, deviation_)
                                       : 0,
             .first_move = axis_move.index,
             .last_move = axis_move.index});
        heading_ = direction;
    }

    const parser::Toolpath& path_;
    const PlannerSettings& settings_;
    Limits limits_;
    double deviation_;
    bool is_laser_;
    LookAhead queue_;
    std::optional<PerAxis> heading_; ///< empty at rest
    double spindle_ = 0;
    double rpm_ = 0;
};

/// No move starts before its line has come over the serial link, and a line is sent only once there
/// is room for it. The clock starts when the first line has arrived.
void wait_for_link(const parser::Toolpath& path, const PlannerSettings& settings, Timing& timing) {
    const std::size_t slots =
        static_cast<std::size_t>(settings.look_ahead.value_or(grbl_look_ahead)) + 1 +
        buffered_lines;
    std::vector<double> freed_at(slots);
    double arrival = 0;
    double clock = 0;
    for (std::size_t i = 0, slot = 0; i < path.moves.size(); ++i) {
        const parser::Move& move = path.moves[i];
        if (i > 0 && move.block != path.moves[i - 1].block) {
            slot = slot + 1 == slots ? 0 : slot + 1;
            arrival =
                std::max(arrival, freed_at[slot]) + move.text_bytes * bits_per_byte / settings.baud;
        }
        timing.move_seconds[i] += static_cast<float>(std::max(0.0, arrival - clock));
        freed_at[slot] = clock += timing.move_seconds[i];
    }
}

} // namespace

void plan_grbl(const parser::Toolpath& path, const Machine& machine, const Overrides& overrides,
               Timing& timing) {
    GrblPlanner planner{path, machine, timing};
    send_moves(path, overrides.feed, planner);
    if (machine.planner.baud > 0) {
        wait_for_link(path, machine.planner, timing);
    }
}

} // namespace feedwright::machines::motion
