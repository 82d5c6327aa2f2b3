#include "machines/spindle.hpp"

#include <algorithm>
#include <cmath>

namespace feedwright::machines {
namespace {

constexpr double no_limit = std::numeric_limits<double>::infinity();
/// A sloping line is cut into pieces this wide, so that a power law stays within about 0.1 % of it.
constexpr double widest_piece = 1.08;

/// The power law through both ends, lowered until it is nowhere above the curve.
PowerOfSpeed fit_under(const Curve& curve, double from, double to) {
    const double low = value_at(curve, from);
    const double high = value_at(curve, to);
    if (low == high || low <= 0 || high <= 0) {
        return {std::max(std::min(low, high), 1e-9), 0};
    }
    const double exponent = std::clamp(std::log(high / low) / std::log(to / from), -20.0, 20.0);
    // (a + b n) / nᵉ has one turning point, at n = a e / (b (1 − e)).
    const double slope = (high - low) / (to - from);
    const double turning = (low - slope * from) * exponent / (slope * (1 - exponent));
    double factor = no_limit;
    for (const double rpm : {from, to, turning > from && turning < to ? turning : from}) {
        factor = std::min(factor, value_at(curve, rpm) / std::pow(rpm, exponent));
    }
    return {factor, exponent};
}

SpindlePiece make_piece(const Gear& gear, std::size_t index, double from, double to) {
    SpindlePiece piece{from, to, index, {}, {}};
    const auto add = [&](std::vector<PowerOfSpeed>& laws, std::optional<double> rated,
                         const Curve& curve) {
        if (rated) {
            laws.push_back({*rated, 0});
        }
        if (!curve.empty()) {
            laws.push_back(fit_under(curve, from, to));
        }
    };
    add(piece.power, in_unit(gear.power, &Power::kilowatts), gear.kilowatts_by_rpm);
    add(piece.torque, in_unit(gear.torque, &Torque::newton_metres), gear.newton_metres_by_rpm);
    return piece;
}

} // namespace

double value_at(const Curve& curve, double x) {
    const auto after = std::ranges::upper_bound(curve, x, {}, &std::pair<double, double>::first);
    if (after == curve.begin() || after == curve.end()) {
        return after == curve.begin() ? curve.front().second : curve.back().second;
    }
    const auto& [x0, y0] = *(after - 1);
    return y0 + (after->second - y0) * (x - x0) / (after->first - x0);
}

SpindleSpeed SpindleProfile::min_speed() const {
    const SpindleSpeed lowest = std::ranges::min(gears, {}, &Gear::min_speed).min_speed;
    return steps.empty() ? lowest : std::max(lowest, steps.front());
}

SpindleSpeed SpindleProfile::max_speed() const {
    const SpindleSpeed top = std::ranges::max(gears, {}, &Gear::max_speed).max_speed;
    return steps.empty() ? top : std::min(top, steps.back());
}

bool SpindleProfile::has_max_speed() const {
    return std::isfinite(max_speed().rpm());
}

std::vector<SpindlePiece> SpindleProfile::pieces() const {
    std::vector<SpindlePiece> pieces;
    for (std::size_t index = 0; index < gears.size(); ++index) {
        const Gear& gear = gears[index];
        for (const SpindleSpeed step : steps) {
            if (gear.covers(step)) {
                pieces.push_back(make_piece(gear, index, step.rpm(), step.rpm()));
            }
        }
        const double lowest = std::max(gear.min_speed.rpm(), 1.0);
        std::vector<double> knots{lowest, std::clamp(gear.max_speed.rpm(), lowest, 1e7)};
        for (const Curve* curve : {&gear.kilowatts_by_rpm, &gear.newton_metres_by_rpm}) {
            for (const auto& [rpm, value] : *curve) {
                knots.push_back(std::clamp(rpm, knots[0], knots[1]));
            }
        }
        std::ranges::sort(knots);
        for (std::size_t i = 1; i < knots.size() && steps.empty(); ++i) {
            const auto slopes = [&](const Curve& curve) {
                return !curve.empty() && value_at(curve, knots[i - 1]) != value_at(curve, knots[i]);
            };
            const bool is_level =
                !slopes(gear.kilowatts_by_rpm) && !slopes(gear.newton_metres_by_rpm);
            double from = knots[i - 1];
            while (from < knots[i] || (i == 1 && knots.front() == knots.back() &&
                                       (pieces.empty() || pieces.back().gear != index))) {
                const double to = is_level ? knots[i] : std::min(from * widest_piece, knots[i]);
                pieces.push_back(make_piece(gear, index, from, to));
                from = to;
            }
        }
    }
    return pieces;
}

} // namespace feedwright::machines
