// An industrial control: it looks ahead over feed moves, and stops at both ends of a rapid.
#include "machines/motion/axis_move.hpp"
#include "parser/dialects/traits.hpp"

namespace feedwright::machines::motion {
namespace {

class GeneralPlanner {
public:
    GeneralPlanner(const parser::Toolpath& path, const Machine& machine, Timing& timing)
        : path_{path}, machine_{machine}, timing_{timing}, limits_{machine},
          queue_{path, timing.move_seconds, machine.planner.look_ahead},
          has_jerk_{
              std::ranges::any_of(machine.axes, [](const Axis& a) { return !!a.jerk_per_s3; })},
          dog_leg_{machine.planner.rapids
                       ? machine.planner.rapids == Rapids::dog_leg
                       : has_trait(machine.control.dialect, &parser::Traits::has_dog_leg_rapids)} {}

    static bool empties_queue(const parser::Event& event) {
        return always_empties_queue(event) || event.kind == parser::EventKind::speed ||
               event.kind == parser::EventKind::optional_stop;
    }

    void stop() {
        queue_.stop();
        last_length_ = 0;
    }

    void add(const AxisMove& axis_move) {
        if (axis_move.is_rapid) {
            stop();
            timing_.move_seconds[axis_move.index] += static_cast<float>(rapid_seconds(axis_move));
            return;
        }
        const parser::State& state = path_.state_of(path_.moves[axis_move.index]);
        const PerAxis shares =
            axis_move.arc != nullptr ? arc_shares(path_, axis_move) : axis_move.entry;
        Segment segment{.length = axis_move.length,
                        .top_speed = std::min(axis_move.feed, limits_.path_speed),
                        .acceleration = limits_.acceleration.along(shares),
                        .entry_squared = corner_squared(axis_move, state),
                        .jerk = has_jerk_ ? limits_.jerk.along(shares) : unlimited,
                        .first_move = axis_move.index,
                        .last_move = axis_move.index};
        if (limits_.feed.load_of(shares) * segment.top_speed > 1) {
            segment.top_speed = limits_.feed.along(shares);
        }
        if (axis_move.arc != nullptr) {
            segment.top_speed = std::min(segment.top_speed, turning_speed(axis_move, shares));
        }
        if (const auto& rate = machine_.planner.blocks_per_second) {
            segment.top_speed = std::min(segment.top_speed, axis_move.length * *rate);
        }
        queue_.add(segment);
        last_direction_ = axis_move.exit;
        last_length_ = axis_move.length;
        if (state.path_mode == parser::PathMode::exact_stop) {
            stop();
        }
    }

private:
    double rapid_seconds(const AxisMove& axis_move) const {
        const PerAxis& u = axis_move.entry;
        double seconds =
            machine_.planner.blocks_per_second ? 1 / *machine_.planner.blocks_per_second : 0;
        if (!dog_leg_) {
            const double top = std::min(limits_.rapid.along(u), limits_.path_speed);
            return std::max(seconds,
                            seconds_alone(axis_move.length, top, limits_.acceleration.along(u),
                                          limits_.jerk.along(u)));
        }
        for (std::size_t i = 0; i < machine_.axes.size(); ++i) {
            const double travel = std::abs((i < 3 ? u.linear : u.rotary)[i % 3]) * axis_move.length;
            seconds =
                std::max(seconds, seconds_alone(travel, limits_.rapid.of(i),
                                                limits_.acceleration.of(i), limits_.jerk.of(i)));
        }
        return seconds;
    }

    /// On a circle an axis accelerates by up to ω²·r, and jerks by up to ω³·r.
    double turning_speed(const AxisMove& axis_move, const PerAxis& shares) const {
        const Vec3& normal = axis_move.arc->normal;
        const double radians_per_mm = axis_move.arc->sweep_radians / axis_move.length;
        PerAxis flat{shares.linear};
        for (std::size_t i = 0; i < 3; ++i) {
            flat.linear[i] -= std::abs(dot(axis_move.entry.linear, normal) * normal[i]);
        }
        const double speed = std::sqrt(limits_.acceleration.along(flat) / radians_per_mm);
        return has_jerk_ ? std::min(speed, std::cbrt(limits_.jerk.along(flat) /
                                                     (radians_per_mm * radians_per_mm)))
                         : speed;
    }

    double corner_squared(const AxisMove& axis_move, const parser::State& state) const {
        if (last_length_ == 0) {
            return 0;
        }
        double tolerance = machine_.corner_tolerance.value_or(Length::from_mm(unlimited)).mm();
        if (state.path_mode == parser::PathMode::exact_path) {
            tolerance = 0;
        } else if (state.path_tolerance.is_positive()) {
            tolerance = state.path_tolerance.mm();
        }
        // A run of short lines is a curve: the direction changes by Δu over their mean length.
        const PerAxis change{axis_move.entry.linear - last_direction_.linear,
                             axis_move.entry.rotary - last_direction_.rotary};
        const double as_curve =
            limits_.acceleration.along(change) * (last_length_ + axis_move.length) / 2;
        return std::min(as_curve, corner_speed_squared(last_direction_, axis_move.entry,
                                                       limits_.acceleration, tolerance));
    }

    const parser::Toolpath& path_;
    const Machine& machine_;
    Timing& timing_;
    Limits limits_;
    LookAhead queue_;
    bool has_jerk_;
    bool dog_leg_;
    PerAxis last_direction_;
    double last_length_ = 0; ///< 0 at rest
};

} // namespace

void plan_general(const parser::Toolpath& path, const Machine& machine, const Overrides& overrides,
                  Timing& timing) {
    GeneralPlanner planner{path, machine, timing};
    send_moves(path, overrides.feed, planner);
}

} // namespace feedwright::machines::motion
