#include "optimizer/fit/experiment.hpp"

#include "optimizer/solve/cut_limits.hpp"
#include "optimizer/solve/guess.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <numbers>
#include <random>

namespace feedwright::optimizer {
namespace {

constexpr int centre_runs = 4;
/// A twist drill may go this many diameters deep without withdrawing.
constexpr double deepest_plunge = 5;

void check_run_speeds(std::size_t number, const TestRun& run, const machines::Machine& machine) {
    const machines::SpindleProfile& spindle = machine.spindle;
    const SpindleSpeed speed = SpindleSpeed::from_rpm(std::round(spindle_speed_of(run).rpm()));
    const Speed feed = Length::from_mm(run.at(Column::feed)) * speed;
    const auto is_near = [&](SpindleSpeed step) { return std::abs(step / speed - 1) < 0.01; };
    if (speed > spindle.max_speed() || speed < spindle.min_speed() || speed.rpm() < 1 ||
        (machine.is_named && feed > machine.max_feed(2).value_or(feed)) ||
        (!spindle.steps.empty() && std::ranges::none_of(spindle.steps, is_near))) {
        throw Error{{},
                    fmt::format("run {} needs {:.0f} rpm and {:.0f} mm/min, which {} cannot do",
                                number, speed.rpm(), feed.mm_per_min(), machine.name),
                    "choose other speeds, feeds or diameters"};
    }
}

} // namespace

std::vector<TestRun> plan_runs(const Experiment& experiment) {
    std::vector<TestRun> runs(1);
    TestRun centre;
    for (const auto& [column, range] : experiment.factors) {
        const double middle = std::sqrt(range.low * range.high);
        const bool is_fixed = range.low == range.high;
        centre[column] = column == Column::diameter && !is_fixed && middle > 1
                             ? std::round(middle * 10) / 10
                             : middle;
        for (std::size_t i = 0, count = runs.size(); i < count; ++i) {
            runs[i][column] = range.low;
            if (!is_fixed) {
                runs.push_back(runs[i]);
                runs.back()[column] = range.high;
            }
        }
    }
    runs.insert(runs.end(), experiment.measures_force ? 0 : centre_runs, centre);
    // std::shuffle differs between libraries.
    std::mt19937 random{experiment.seed};
    for (std::size_t i = runs.size(); i > 1; --i) {
        std::swap(runs[i - 1], runs[random() % i]);
    }
    return runs;
}

long coded_level(double value, Interval range) {
    return std::lround(1 + 2 * std::log(value / range.high) / std::log(range.high / range.low));
}

SpindleSpeed spindle_speed_of(const TestRun& run) {
    return SpindleSpeed::from_rpm(1000 * run.at(Column::speed) /
                                  (std::numbers::pi * run.at(Column::diameter)));
}

void check_drilling_run(std::size_t number, const TestRun& run, std::optional<Length> peck,
                        const machines::Machine& machine, const CuttingLaws& laws) {
    check_run_speeds(number, run, machine);
    const double diameter = run.at(Column::diameter);
    const double depth = run.at(Column::depth);
    if (std::min(depth, peck ? peck->mm() : depth) > deepest_plunge * diameter) {
        throw Error{
            {},
            fmt::format("run {} would drill {:.1f} diameters deep without clearing its chips",
                        number, depth / diameter),
            "give a smaller --depth, or a --peck of about one diameter"};
    }
    const Cut cut{.laws = &laws,
                  .diameter = diameter,
                  .width = diameter,
                  .depth = depth,
                  .stickout = std::max(jobber_flutes(diameter), depth) + diameter};
    const std::vector<machines::SpindlePiece> pieces = machine.spindle.pieces();
    Region region{.pieces = pieces};
    add_machine_loads(cut, machine, {}, 2, region);
    add_buckling(cut, {}, region.limits);
    region.limits.push_back(
        at_most(reasons::greatest_feed, the_feed,
                cut.greatest_chip() ? 2 * *cut.greatest_chip() : std::max(0.1, diameter / 20)));
    if (const Excess excess =
            worst_excess(region, {spindle_speed_of(run).rpm(), run.at(Column::feed)});
        excess.share > 1 && std::isfinite(excess.share)) {
        throw Error{{},
                    fmt::format("run {} passes the {} limit by {:.0f} %", number,
                                excess.reason->name, std::ceil(100 * (excess.share - 1))),
                    "choose lower feeds, speeds or depths"};
    }
}

} // namespace feedwright::optimizer
