#include "optimizer/solve/machine_limits.hpp"

#include <algorithm>

namespace feedwright::optimizer {

constexpr double unlimited_feed = std::numeric_limits<double>::infinity();

FeedCeiling::FeedCeiling(const parser::Toolpath& path, const machines::Machine& machine)
    : path_{path}, top_{unlimited_feed} {
    axes_.fill(unlimited_feed);
    if (machine.is_named) {
        for (std::size_t axis = 0; axis < axes_.size(); ++axis) {
            axes_.at(axis) = machine.axes.at(axis).max_feed_per_min.value_or(unlimited_feed);
        }
        top_ = in_unit(machine.top_feed(), &Speed::mm_per_min).value_or(unlimited_feed);
    }
    is_uniform_ = axes_[0] == top_ && axes_[1] == top_ && axes_[2] == top_;
}

double FeedCeiling::by_axis(std::size_t index) const {
    const parser::Move& move = path_.moves[index];
    const parser::Turn* turn = path_.turn_of(move);
    if (turn == nullptr && is_uniform_) {
        return top_;
    }
    const double length = path_.length_mm(index);
    const Vec3 step = move.end - path_.start_of(index);
    double ceiling = unlimited_feed;
    if (length > 0 || turn == nullptr) {
        ceiling = top_;
    }
    for (std::size_t axis = 0; axis < 3; ++axis) {
        // The axis's speed ÷ the feed. An arc is taken to point every way in its plane.
        double share = length > 0 ? std::abs(step[axis]) / length : 0;
        if (move.kind == parser::MoveKind::arc &&
            std::abs(path_.arcs[move.detail].normal[axis]) < 0.999) {
            share = 1;
        }
        if (path_.state_of(move).tilted) {
            share = 1;
        }
        if (share > 0) {
            ceiling = std::min(ceiling, axes_.at(axis) / share);
        }
        if (const double degrees =
                turn != nullptr ? std::abs(turn->to[axis] - turn->from[axis]) : 0;
            degrees > 0) {
            ceiling = std::min(ceiling, axes_.at(axis + 3) * path_.feed_span(index) / degrees);
        }
    }
    return ceiling;
}

FeedHeadroom feed_headroom(const parser::Toolpath& path, const parser::Operations& operations,
                           const parser::Operation& operation, const FeedCeiling& ceiling,
                           double own_ceiling) {
    FeedHeadroom headroom;
    std::vector<std::pair<double, double>> too_fast; // headroom and minutes
    const bool taps = operation.kind == parser::OperationKind::tapping;
    for (std::size_t i = operation.begin; i < operation.end; ++i) {
        const parser::Move& move = path.moves[i];
        const parser::Role role = operations.roles[i];
        if (!move.is_feed() || !move.feed.is_positive() || role == parser::Role::link ||
            (role == parser::Role::retract && !taps)) {
            continue;
        }
        const double share = std::min(ceiling.of(i), own_ceiling) / move.feed.mm_per_min();
        headroom.least = std::min(headroom.least, share);
        if (share < 1) {
            too_fast.emplace_back(share, path.nominal_seconds(i) / 60);
        }
    }
    std::ranges::sort(too_fast);
    double minutes = 0;
    for (const auto& [share, more] : too_fast) {
        minutes += more;
        if (taps || minutes >= operation.cut_minutes / 2) {
            headroom.usual = share;
            break;
        }
    }
    return headroom;
}

Gearing::Gearing(const machines::Machine& machine)
    : spindle_{machine.is_named ? machine.spindle : machines::SpindleProfile{}},
      pieces_{spindle_.pieces()} {}

std::span<const machines::SpindlePiece> Gearing::of_gear(std::size_t gear) const {
    const auto found = std::ranges::equal_range(pieces_, gear, {}, &machines::SpindlePiece::gear);
    return {found.begin(), found.end()};
}

Gearing::Range Gearing::range_at(double rpm, bool program_selects_gears) const {
    Range range{
        pieces_, pieces_, {std::max(spindle_.min_speed().rpm(), 1.0), spindle_.max_speed().rpm()}};
    if (spindle_.gears.size() == 1 || (spindle_.shifts_itself && !program_selects_gears)) {
        return range;
    }
    const std::vector<machines::Gear>& gears = spindle_.gears;
    std::vector<std::size_t> engaged;
    for (std::size_t i = 0; i < gears.size(); ++i) {
        if (gears[i].covers(std::min(SpindleSpeed::from_rpm(rpm), spindle_.max_speed())) &&
            !of_gear(i).empty()) {
            engaged.push_back(i);
            range.rpm = {std::max(range.rpm.low, gears[i].min_speed.rpm()),
                         std::min(range.rpm.high, gears[i].max_speed.rpm())};
        }
    }
    if (!engaged.empty()) {
        const auto [low, high] = std::ranges::minmax(
            engaged, {}, [&](std::size_t i) { return gears[i].max_speed.rpm(); });
        range.strongest = of_gear(low);
        range.weakest = of_gear(high);
    }
    return range;
}

} // namespace feedwright::optimizer
