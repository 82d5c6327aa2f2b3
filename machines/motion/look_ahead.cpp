#include "machines/motion/look_ahead.hpp"

#include <algorithm>
#include <utility>

namespace feedwright::machines::motion {
namespace {

/// Small enough to stay in the processor's cache.
constexpr std::size_t usual_batch = 1024;
/// Room to brake from more than 10 m/s counts as endless, which keeps the sums exact. This is the
/// square of that speed.
constexpr double ample_room = 1e8;
/// Floating-point noise, as a share of a speed.
constexpr double speed_noise = 1e-9;

/// What a jerk limit adds to a change between two speeds. The change takes Δv/a + a/j, or
/// 2·√(Δv/j) if it is too small to reach a. It runs at the mean of both speeds meanwhile, so only
/// the share Δv/(2·high) of the extra time is lost. Exact where the tool goes on to cruise at the
/// higher speed.
double jerk_loss(double from, double to, double acceleration, double jerk) {
    const double change = std::abs(to - from);
    if (change == 0 || jerk >= unlimited) {
        return 0;
    }
    const double extra = change * jerk >= acceleration * acceleration
                             ? acceleration / jerk
                             : 2 * std::sqrt(change / jerk) - change / acceleration;
    return extra * change / (2 * std::max(from, to));
}

} // namespace

double seconds_alone(double length, double top_speed, double acceleration, double jerk) {
    const double peak = std::min(top_speed, std::sqrt(acceleration * length));
    return peak > 0
               ? length / peak + peak / acceleration + 2 * jerk_loss(0, peak, acceleration, jerk)
               : 0;
}

LookAhead::LookAhead(const parser::Toolpath& path, std::span<float> move_seconds,
                     std::optional<int> depth)
    : path_{path}, move_seconds_{move_seconds}, depth_{depth}, batch_{usual_batch} {}

/// The backward pass: v_in² ≤ v_out² + 2·a·L, from rest at the end of the queue. Returns how many
/// segments no later one can change.
std::size_t LookAhead::backward_pass() {
    const std::size_t count = queue_.size();
    exit_squared_.resize(count);
    room_.resize(count + 1);
    room_[count] = 0;
    const std::size_t depth = depth_ ? static_cast<std::size_t>(*depth_) : count;
    std::size_t settled = 0;
    double squared = 0;
    for (std::size_t i = count; i-- > 0;) {
        const Segment& segment = queue_[i];
        const double room = 2 * segment.acceleration * segment.length;
        room_[i] = room_[i + 1] + std::min(room, 2 * ample_room);
        exit_squared_[i] = squared;
        if (i + 1 + depth < count) {
            const double in_sight = room_[i + 1] - room_[i + 1 + depth];
            exit_squared_[i] = in_sight < ample_room ? std::min(squared, in_sight) : squared;
            settled = std::max(settled, i + 1);
        }
        const double limit = segment.brakes_late ? segment.entry_squared
                                                 : std::min(segment.entry_squared,
                                                            segment.top_speed * segment.top_speed);
        settled = std::max(settled, limit <= squared + room ? i : 0);
        squared = std::min(limit, squared + room);
    }
    return settled;
}

void LookAhead::run(bool to_the_end) {
    const std::size_t settled = backward_pass();
    const std::size_t count = to_the_end ? queue_.size() : settled;
    for (std::size_t i = 0; i < count; ++i) {
        const double next_top = i + 1 < queue_.size() ? queue_[i + 1].top_speed : 0;
        const double exit_squared = std::min(exit_squared_[i], next_top * next_top);
        add_time(queue_[i], forward_pass(queue_[i], exit_squared) + queue_[i].extra_seconds);
    }
    queue_.erase(queue_.begin(), queue_.begin() + static_cast<std::ptrdiff_t>(count));
    batch_ = std::max(usual_batch, 2 * queue_.size());
}

/// The forward pass: rise to a peak, cruise there, and fall to the exit speed.
double LookAhead::forward_pass(const Segment& segment, double exit_squared) {
    const double a = segment.acceleration;
    const double entry = speed_;
    const double top = segment.top_speed;
    if (entry == top && exit_squared >= top * top) {
        return segment.length / top + jerk_seconds(segment, top, top, true);
    }
    const double room = a * segment.length;
    const double allowed = exit_squared >= top * top ? top : std::sqrt(exit_squared);
    const double reached_squared = entry * entry + 2 * room;
    const double exit = reached_squared >= allowed * allowed ? allowed : std::sqrt(reached_squared);
    speed_ = exit;
    if (const double braked_squared = entry * entry - 2 * room;
        segment.brakes_late && allowed > 0 && braked_squared > allowed * allowed) {
        speed_ = std::sqrt(braked_squared);
        return 2 * segment.length / (entry + speed_);
    }
    if (2 * segment.length < segment.ramp_below * (entry + allowed) && allowed > 0) {
        return 2 * segment.length / (entry + exit);
    }
    if (entry > top) {
        const double braking = (entry * entry - exit * exit) / (2 * a);
        return (entry - exit - segment.overlap_speed) / a +
               std::max(0.0, segment.length - braking) / top;
    }
    const double ends = (entry * entry + exit * exit) / 2;
    const double peak = std::max({std::min(top, std::sqrt(room + ends)), entry, exit});
    const double cruise = std::max(0.0, segment.length - (peak * peak - ends) / a);
    double seconds = (2 * peak - entry - exit - std::min(segment.overlap_speed, peak)) / a;
    seconds += cruise / peak;
    if (segment.jerk < unlimited) {
        speed_ = entry;
        seconds += jerk_seconds(segment, peak, exit, cruise > speed_noise * segment.length);
        speed_ = exit;
    }
    return seconds;
}

/// What jerk costs the rises and falls that end in this segment. One may span many segments.
double LookAhead::jerk_seconds(const Segment& segment, double peak, double exit, bool cruises) {
    if (segment.jerk >= unlimited) {
        ramp_from_ = exit;
        return 0;
    }
    double seconds = 0;
    const auto end_ramp = [&](double at) {
        seconds += jerk_loss(ramp_from_, at, segment.acceleration, segment.jerk);
        ramp_from_ = at;
    };
    if (peak > speed_ * (1 + speed_noise) && ramp_from_ > speed_) {
        end_ramp(speed_);
    }
    if (cruises || (peak > exit * (1 + speed_noise) && ramp_from_ < peak)) {
        end_ramp(peak);
    }
    if (exit == 0) {
        end_ramp(0);
    }
    return seconds;
}

void LookAhead::add_time(const Segment& segment, double seconds) {
    const double passed_on = seconds * segment.passed_on;
    seconds += std::exchange(passed_on_, passed_on) - passed_on;
    const std::size_t first = segment.first_move;
    const std::size_t last = segment.last_move;
    if (first == last) {
        move_seconds_[first] += static_cast<float>(seconds);
        return;
    }
    double length = 0;
    for (std::size_t i = first; i <= last; ++i) {
        length += path_.length_mm(i);
    }
    for (std::size_t i = first; i <= last; ++i) {
        move_seconds_[i] += static_cast<float>(seconds * path_.length_mm(i) / length);
    }
}

} // namespace feedwright::machines::motion
