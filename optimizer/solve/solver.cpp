// In x = ln n and y = ln f the goal is a sum of two exponentials, so it is convex, and the limits
// cut out a polygon. Two exponentials of different slopes have no lowest point in the open plane,
// so the optimum lies on an edge, where it has a closed form.
#include "optimizer/solve/solver.hpp"

#include <algorithm>
#include <limits>

namespace feedwright::optimizer {
namespace {

/// Floating-point noise, in logarithms.
constexpr double log_noise = 1e-9;
/// A limit this close to its capacity is named as binding.
constexpr double log_binding = 1e-6;
/// Breaks ties toward the longer tool life where worn edges cost nothing.
constexpr double least_edge_minutes = 1e-9;

/// The points (x + t · dx, y + t · dy).
struct Edge {
    double x, y, dx, dy;

    double log_at_start(Monomial m) const { return m.log_factor + m.rpm * x + m.feed * y; }
    double slope(Monomial m) const { return m.rpm * dx + m.feed * dy; }
};

std::optional<Point> best_on_edge(Monomial along, std::span<const Limit> limits, const Goal& goal) {
    const double size = std::hypot(along.rpm, along.feed);
    if (size < log_noise) {
        return std::nullopt;
    }
    const double offset = -along.log_factor / (size * size);
    const Edge edge{along.rpm * offset, along.feed * offset, -along.feed / size, along.rpm / size};
    double low = -std::numeric_limits<double>::infinity();
    double high = -low;
    for (const Limit& limit : limits) {
        const double excess = edge.log_at_start(limit.share) - log_noise;
        const double slope = edge.slope(limit.share);
        if (std::abs(slope) < log_noise) {
            high = excess > 0 ? -std::numeric_limits<double>::infinity() : high;
        } else if (slope > 0) {
            high = std::min(high, -excess / slope);
        } else {
            low = std::max(low, -excess / slope);
        }
    }
    if (low > high || !std::isfinite(low) || !std::isfinite(high)) {
        return std::nullopt;
    }
    // A e^(a t) + B e^(b t) is least where A a e^(a t) = −B b e^(b t), if a and b differ in sign.
    const Monomial cutting = pow(the_rpm * the_feed, -1);
    const Monomial wear = cutting / goal.life * std::max(goal.edge_minutes, least_edge_minutes);
    const double a = edge.slope(cutting);
    const double b = edge.slope(wear);
    double t = a + b > 0 ? low : high;
    if (a * b < 0) {
        const double level = std::log(-b / a) + edge.log_at_start(wear / cutting);
        t = std::clamp(level / (a - b), low, high);
    }
    return Point{std::exp(edge.x + t * edge.dx), std::exp(edge.y + t * edge.dy)};
}

/// Among the limits that bind, the first in the list wins a tie.
Solution with_reasons(Point point, std::span<const Limit> limits, const Goal& goal) {
    const auto first_binding = [&](auto stops) -> const Reason* {
        const auto found = std::ranges::find_if(limits, [&](const Limit& limit) {
            return stops(limit.share) && std::log(limit.share.at(point)) > -log_binding;
        });
        return found != limits.end() ? found->reason : nullptr;
    };
    // Where the goal gains nothing from more speed, no ceiling is the reason.
    const bool wants_speed = goal.at({point.rpm * 1.0001, point.feed}) < goal.at(point);
    const Reason* speed =
        wants_speed ? first_binding([](Monomial m) { return m.rpm > log_noise; }) : nullptr;
    const Reason* feed =
        first_binding([](Monomial m) { return m.feed > log_noise && std::abs(m.rpm) < log_noise; });
    feed = either(feed, first_binding([](Monomial m) { return m.feed > log_noise; }));
    return {point, either(speed, goal.reason), either(feed, goal.reason)};
}

/// S is a whole number, so a step of 112.5 rpm is written as 112.
double lowest_written(const machines::SpindlePiece& piece) {
    return piece.from_rpm == piece.to_rpm ? std::floor(piece.from_rpm) : piece.from_rpm;
}

Monomial as_monomial(machines::PowerOfSpeed law) {
    return pow(the_rpm, law.exponent) * law.factor;
}

void add_spindle_limits(const Region& region, const machines::SpindlePiece& piece, Limits& limits) {
    for (const SpindleLoad& load : region.loads) {
        for (const machines::PowerOfSpeed law : piece.power) {
            limits.push_back(
                at_most(reasons::power, load.power / as_monomial(law), load.power_slack));
        }
        for (const machines::PowerOfSpeed law : piece.torque) {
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

std::optional<Solution> solve(std::span<const Limit> limits, const Goal& goal) {
    Goal tie_breaking = goal;
    tie_breaking.edge_minutes = std::max(goal.edge_minutes, least_edge_minutes);
    std::optional<Point> best;
    for (const Limit& limit : limits) {
        const std::optional<Point> point = best_on_edge(limit.share, limits, goal);
        if (point && (!best || tie_breaking.at(*point) < tie_breaking.at(*best))) {
            best = point;
        }
    }
    return best ? std::optional{with_reasons(*best, limits, goal)} : std::nullopt;
}

std::optional<Solution> solve(const Region& region, const Goal& goal) {
    std::optional<Solution> best;
    const auto try_limits = [&](const Limits& limits) {
        const std::optional<Solution> found = solve(limits, goal);
        if (found && (!best || goal.at(found->point) < goal.at(best->point) * (1 - 1e-12))) {
            best = found;
        }
    };
    Limits limits;
    for (const machines::SpindlePiece& piece : region.pieces) {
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
    for (const machines::SpindlePiece& piece : region.pieces) {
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

} // namespace feedwright::optimizer
