// How fast a feed move may run where it seems to cut nothing. Stocks, comments and jobs are
// sometimes wrong, so the feed is one that a tool has a chance to survive if there is metal.
#include "optimizer/solve/segment_feeds.hpp"

#include <algorithm>

namespace feedwright::optimizer {
namespace {

/// Air runs at no more than this many times its programmed feed, unless the job sets an air feed.
constexpr double air_feed_factor = 4;
/// A drill advances less than this many diameters a turn. A tap in a reversing head advances more,
/// and feeds out at its pitch with the spindle still running forward.
constexpr double finest_pitch = 0.045;

double own_air_feed(const Task& task) {
    const std::optional<AirFeed>& given = task.setup.job.air_feed;
    return given ? given->in(task.path.units).mm_per_min()
                 : std::numeric_limits<double>::infinity();
}

bool may_be_a_tap(const Task& task) {
    const double rpm = in_unit(task.setup.job.spindle_speed, &SpindleSpeed::rpm)
                           .value_or(task.operation.state.rpm);
    return makes_holes(task.operation.kind) &&
           (!task.tool.diameter ||
            task.operation.top_feed.mm_per_min() > finest_pitch * task.tool.diameter->mm() * rpm);
}

} // namespace

double air_feed(const Task& task, const Choice& choice, const LoadSegment& segment,
                double programmed) {
    return task.setup.job.air_feed || segment.is_above_stock
               ? own_air_feed(task)
               : air_feed_factor * programmed * std::min(1.0, choice.speed_factor);
}

double retract_feed(const Task& task, const Choice& choice, double ceiling) {
    if (!choice.segments_may_rise || choice.feed_stays || task.pass == parser::Pass::finishing ||
        task.blends_freely() || may_be_a_tap(task) || !std::isfinite(ceiling)) {
        return 0;
    }
    return std::min({ceiling, own_air_feed(task), task.caps.top_feed_mm_per_min()});
}

void keep_air_out_of_finish(const Task& task, std::span<LoadSegment> segments) {
    const bool is_named = task.pass == parser::Pass::finishing;
    const auto leaves_floor = [](const LoadSegment& segment) { return segment.leaves_floor; };
    if (!is_named && std::ranges::none_of(segments, leaves_floor)) {
        return;
    }
    std::vector<bool> leads(segments.size());
    for (const bool is_forward : {true, false}) {
        double left = 0; // mm of the lead, which is taken to be a diameter long
        for (std::size_t step = 0; step < segments.size() && is_named; ++step) {
            const std::size_t i = is_forward ? step : segments.size() - 1 - step;
            const bool is_joined = step > 0 && follows_on(segments, is_forward ? i : i + 1);
            leads[i] = leads[i] || (is_joined && left > 0 && !segments[i].is_above_stock);
            const double rest = is_joined ? left - segments[i].length : 0;
            left = segments[i].is_in_air() ? rest : task.tool.diameter->mm();
        }
    }
    for (std::size_t i = 0; i < segments.size(); ++i) {
        if (segments[i].contact == Contact::air && (leads[i] || segments[i].rides_floor)) {
            segments[i].contact = Contact::near;
        }
    }
}

} // namespace feedwright::optimizer
