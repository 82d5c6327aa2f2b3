#include "optimizer/solve/gauge.hpp"

#include <algorithm>

namespace feedwright {

std::optional<double> LoadMeter::share(Role role, const LoadSegment* segment, double speed_factor,
                                       double feed) const {
    const bool is_seen = segment != nullptr && task_.removal.stock != nullptr;
    if (!problem_.scenarios || !problem_.is_on_spindle() || feed <= 0) {
        return std::nullopt;
    }
    if (role == Role::link || role == Role::retract ||
        (segment != nullptr && segment->contact == Contact::air) ||
        (is_seen && segment->contact == Contact::near)) {
        return 0;
    }
    if (task_.process() == Process::milling &&
        (is_seen ? segment->contact == Contact::enters : role == Role::plunge)) {
        return std::nullopt; // no law tells a mill's load in a plunge
    }
    Region region{.pieces = problem_.range.weakest};
    for (Cut cut : problem_.scenarios->worst_cases) {
        if (is_seen) {
            cut.engage(segment->engagement);
        }
        problem_.add_loads(cut, true, region);
    }
    const double rpm = problem_.programmed.rpm * speed_factor;
    std::optional<double> most;
    for (const Limit& limit : limits_at(region, {rpm, feed / rpm}).value_or(Limits{})) {
        if (limit.share.feed > 0) {
            most = std::max(most.value_or(0), limit.share.at({rpm, feed / rpm}));
        }
    }
    return most;
}

RegionSketch LoadMeter::sketch(const Choice& choice) const {
    const Point& before = problem_.programmed;
    const double rpm = before.rpm * choice.speed_factor;
    RegionSketch sketch{
        before, {rpm, std::min(before.feed * choice.chip_factor, choice.feed_ceiling / rpm)}};
    if (!problem_.scenarios || !problem_.is_on_spindle() || choice.feed_stays) {
        return sketch;
    }
    Problem problem = problem_;
    problem.speed_stays = choice.speed_stays ? choice.speed_reason : problem.speed_stays;
    problem.find_base(Bounds{}.rpm_ceiling);
    const Region region = problem.rise_region(nullptr);
    // Where the feed follows the load, the region is that of a heavy cut, at the feed that it
    // allows.
    sketch.after.feed = choice.has_segment_feeds
                            ? std::min(sketch.after.feed, problem.base.point.feed)
                            : sketch.after.feed;
    constexpr int steps = 24;
    std::vector<std::vector<double>> seen;
    for (int step = 0; step <= steps; ++step) {
        const double speed = step == 0 ? rpm : rpm * std::pow(4, 2.0 * step / steps - 1);
        const Limits limits = limits_at(region, {speed, sketch.after.feed}).value_or(Limits{});
        std::vector<double> key(limits.size());
        std::ranges::transform(limits, key.begin(),
                               [](const Limit& limit) { return limit.share.log_factor; });
        if (!limits.empty() && std::ranges::find(seen, key) == seen.end()) {
            seen.push_back(key);
            sketch.parts.push_back(limits);
        }
    }
    return sketch;
}

} // namespace feedwright
