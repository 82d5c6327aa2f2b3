#include "optimizer/solve/region.hpp"

#include <algorithm>
#include <limits>

namespace feedwright {
namespace {

/// S is a whole number, so a step of 112.5 rpm is written as 112.
double lowest_written(const SpindlePiece& piece) {
    return piece.from_rpm == piece.to_rpm ? std::floor(piece.from_rpm) : piece.from_rpm;
}

Monomial as_monomial(PowerOfSpeed law) {
    return pow(the_rpm, law.exponent) * law.factor;
}

void add_spindle_limits(const Region& region, const SpindlePiece& piece, Limits& limits) {
    for (const SpindleLoad& load : region.loads) {
        for (const PowerOfSpeed law : piece.power) {
            limits.push_back(
                at_most(reasons::power, load.power / as_monomial(law), load.power_slack));
        }
        for (const PowerOfSpeed law : piece.torque) {
            limits.push_back(
                at_most(reasons::torque, load.torque / as_monomial(law), load.torque_slack));
        }
    }
}

Excess worst_of(const Limits& limits, Point point) {
    Excess worst;
    for (const Limit& limit : limits) {
        if (!limit.is_floor() && limit.share.at(point) > worst.share) {
            worst = {limit.reason, limit.share.at(point)};
        }
    }
    return worst;
}

} // namespace

std::optional<Solution> solve(const Region& region, const Goal& goal) {
    std::optional<Solution> best;
    const auto try_limits = [&](const Limits& limits) {
        const std::optional<Solution> found = solve(limits, goal);
        if (found && (!best || goal.at(found->point) < goal.at(best->point) * (1 - 1e-12))) {
            best = found;
        }
    };
    Limits limits;
    for (const SpindlePiece& piece : region.pieces) {
        const double from = std::max(lowest_written(piece), region.rpm.low);
        const double to = std::min(piece.to_rpm, region.rpm.high);
        if (from > to) {
            continue;
        }
        limits.clear();
        add_spindle_limits(region, piece, limits);
        limits.insert(limits.end(), region.limits.begin(), region.limits.end());
        // Within a gear, a piece ends at a corner of the power curve.
        const bool ends_range = piece.power.empty() || &piece == &region.pieces.back() ||
                                (&piece + 1)->gear != piece.gear;
        const Reason& stepless_end = ends_range ? reasons::spindle_speed : reasons::power;
        const Reason& end = piece.from_rpm == piece.to_rpm ? reasons::spindle_step : stepless_end;
        limits.push_back(at_most(end, the_rpm, to));
        limits.push_back(at_least(end, the_rpm, from));
        if (region.feed_steps.empty()) {
            try_limits(limits);
        }
        for (const Length step : region.feed_steps) {
            limits.push_back(at_most(reasons::feed_step, the_feed, step.mm()));
            limits.push_back(at_least(reasons::feed_step, the_feed, step.mm()));
            try_limits(limits);
            limits.resize(limits.size() - 2);
        }
    }
    return best;
}

std::optional<Limits> limits_at(const Region& region, Point point) {
    std::optional<Limits> best;
    for (const SpindlePiece& piece : region.pieces) {
        // A speed that was scaled to the end of a piece may miss it by a rounding error.
        if (point.rpm < lowest_written(piece) * (1 - 1e-9) ||
            point.rpm > piece.to_rpm * (1 + 1e-9)) {
            continue;
        }
        Limits limits = region.limits;
        add_spindle_limits(region, piece, limits);
        if (!best || worst_of(limits, point).share < worst_of(*best, point).share) {
            best = std::move(limits);
        }
    }
    return best;
}

Excess worst_excess(const Region& region, Point point) {
    const std::optional<Limits> limits = limits_at(region, point);
    return limits ? worst_of(*limits, point)
                  : Excess{&reasons::spindle_speed, std::numeric_limits<double>::infinity()};
}

} // namespace feedwright
