#pragma once

#include "parser/toolpath/toolpath.hpp"

#include <span>

// The look-ahead queue that all planners share. They work in mm and seconds, and count a degree as
// a millimetre.
namespace feedwright::machines::motion {

/// Stands for a limit that is not applied. It is finite, so that no formula needs a special case.
inline constexpr double unlimited = 1e30;

/// A stretch of path with one top speed and one acceleration.
struct Segment {
    double length = 0;
    double top_speed = unlimited;
    double acceleration = unlimited;
    double entry_squared = 0; ///< the square of the highest speed at its start
    double jerk = unlimited;  ///< along the path
    double extra_seconds = 0;
    double overlap_speed = 0;     ///< the next segment starts once this one has slowed to it
    std::uint32_t first_move = 0; ///< the moves that its time belongs to
    std::uint32_t last_move = 0;
    /// The backward pass knows nothing of `top_speed`, so braking for it starts one segment before,
    /// and may not be over in time.
    bool brakes_late = false;
    float passed_on = 0;  ///< the share of its time that belongs to the next segment's moves
    float ramp_below = 0; ///< seconds; if it is briefer, its speed changes evenly from end to end
};

/// Seconds from rest to rest.
double seconds_alone(double length, double top_speed, double acceleration, double jerk);

/// Finds the speed at each joint of a run of segments, and adds their times to their moves.
class LookAhead {
public:
    /// The tool can always stop within `depth` segments after the one that runs.
    LookAhead(const parser::Toolpath& path, std::span<float> move_seconds,
              std::optional<int> depth);

    void add(const Segment& segment) {
        queue_.push_back(segment);
        if (queue_.size() >= batch_) {
            run(false);
        }
    }
    /// The last segment ends at rest.
    void stop() { run(true); }

private:
    void run(bool to_the_end);
    std::size_t backward_pass();
    double forward_pass(const Segment& segment, double exit_squared);
    double jerk_seconds(const Segment& segment, double peak, double exit, bool cruises);
    void add_time(const Segment& segment, double seconds);

    const parser::Toolpath& path_;
    std::span<float> move_seconds_;
    std::optional<int> depth_;
    std::vector<Segment> queue_;
    std::vector<double> exit_squared_;
    std::vector<double> room_; ///< Σ 2·a·L from each segment to the end of the queue
    std::size_t batch_;
    double speed_ = 0;
    double passed_on_ = 0; ///< seconds
    double ramp_from_ = 0; ///< the speed at which the present rise or fall began
};

} // namespace feedwright::machines::motion
