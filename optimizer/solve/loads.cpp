#include "optimizer/solve/loads.hpp"

#include <algorithm>
#include <numbers>

namespace feedwright::optimizer {
namespace {

Loads loads_at(const CutScenarios& scenarios, Point point) {
    Loads loads;
    for (const Cut& cut : scenarios.worst_cases) {
        if (const auto force = cut.force()) {
            loads.force =
                std::max(loads.force.value_or(Force{}), Force::from_newtons(force->at(point)));
        }
        if (const auto torque = cut.torque()) {
            loads.torque = std::max(loads.torque.value_or(Torque{}),
                                    Torque::from_newton_metres(torque->at(point)));
            loads.power = Power::from_kilowatts(loads.torque->newton_metres() * point.rpm /
                                                machines::rpm_newton_metres_per_kw);
        }
    }
    if (const auto life = scenarios.worst().life()) {
        loads.life_minutes = life->at(point);
    }
    return loads;
}

} // namespace

Loads loads_of(const Task& task) {
    const auto scenarios = scenarios_of(task);
    return scenarios
               ? loads_at(*scenarios, {*task.real_rpm(),
                                       task.operation.main_feed.mm_per_min() / *task.real_rpm()})
               : Loads{};
}

void MoveLoads::set_loads(const Loads& loads, Cells& cells) {
    cells[force_n] = in_unit(loads.force, &Force::newtons);
    cells[power_kw] = in_unit(loads.power, &Power::kilowatts);
    cells[torque_nm] = in_unit(loads.torque, &Torque::newton_metres);
}

MoveLoads::Cells MoveLoads::of_segment(const LoadSegment& segment, double feed) const {
    Cells cells;
    const double diameter = task_->tool.diameter->mm();
    if (segment.contact == Contact::enters) {
        cells[width_mm] = diameter;
        cells[removal_mm3_per_s] = segment.engagement.area * feed / 60;
        return cells;
    }
    if (segment.contact != Contact::cuts) {
        cells.fill(0);
        return cells;
    }
    const Engagement& met = segment.engagement;
    cells = {met.width, met.depth, met.area * feed / 60};
    cells[angle_degrees] = met.angle * 180 / std::numbers::pi;
    const std::optional<double> rpm = task_->real_rpm();
    if (rpm && task_->tool.flutes) {
        cells[chip_mm] = met.peak_chip * feed / *rpm / *task_->tool.flutes;
    }
    if (scenarios_) {
        CutScenarios engaged = *scenarios_;
        for (Cut& cut : engaged.worst_cases) {
            cut.engage(met);
        }
        const Point point{*rpm, feed / *rpm};
        set_loads(loads_at(engaged, point), cells);
        if (const Cut& cut = engaged.worst(); cut.peak_force()) {
            // The mean force is the greatest of all the worst cases.
            const double peak = std::max(*cells[force_n], cut.tooth_force()->at(point));
            cells[deflection_mm] = peak * cut.deflection_per_newton();
            cells[stress_n_per_mm2] = peak * cut.bending_stress();
        }
    }
    return cells;
}

MoveLoads::Cells MoveLoads::of_drill(double feed, const Drilled* seen) const {
    Cells cells;
    if (seen != nullptr && seen->depth == 0) {
        cells.fill(0);
        return cells;
    }
    const double diameter = task_->tool.diameter->mm();
    const double pilot = seen != nullptr ? seen->pilot : 0;
    cells = {diameter - pilot, seen != nullptr ? std::optional<double>{seen->depth} : std::nullopt,
             std::numbers::pi / 4 * (diameter * diameter - pilot * pilot) * feed / 60};
    const std::optional<double> rpm = task_->real_rpm();
    cells[chip_mm] =
        rpm ? std::optional{feed / *rpm / task_->tool.flutes.value_or(2)} : std::nullopt;
    if (scenarios_) {
        set_loads(loads_at(*scenarios_, {*rpm, feed / *rpm}), cells);
    }
    return cells;
}

std::optional<MoveLoads::Cells> MoveLoads::of(std::size_t move) {
    const std::vector<parser::Operation>& operations = run_.operations.list;
    for (; next_operation_ < operations.size() && operations[next_operation_].begin <= move;
         ++next_operation_) {
        task_.emplace(solver_.task(next_operation_));
        scenarios_ = scenarios_of(*task_);
    }
    const Removal& removal = solver_.removal();
    const double feed = run_.path.moves[move].feed.mm_per_min();
    if (!run_.path.moves[move].is_feed() || feed <= 0) {
        return std::nullopt;
    }
    while (drilled_ < removal.drilled.size() && removal.drilled[drilled_].move < move) {
        ++drilled_;
    }
    const bool is_seen =
        drilled_ < removal.drilled.size() && removal.drilled[drilled_].move == move;
    if (run_.operations.roles[move] == parser::Role::plunge &&
        (is_seen || (task_->tool.kind == parser::ToolKind::drill && task_->tool.diameter))) {
        return of_drill(feed, is_seen ? &removal.drilled[drilled_] : nullptr);
    }
    std::optional<Cells> largest;
    for (const LoadSegment& segment : segments_of_move(segments_, move)) {
        if (task_->removal.given == nullptr && segment.contact != Contact::air) {
            return std::nullopt;
        }
        const Cells cells = of_segment(segment, feed);
        largest = largest.value_or(cells);
        for (std::size_t column = 0; column < cells.size(); ++column) {
            std::optional<double>& value = largest->at(column);
            value = value && cells.at(column) ? std::max(value, cells.at(column)) : std::nullopt;
        }
    }
    return largest;
}

std::optional<double> LoadMeter::share(parser::Role role, const LoadSegment* segment,
                                       double speed_factor, double feed) const {
    const bool is_seen = segment != nullptr && task_.removal.stock != nullptr;
    if (!problem_.scenarios || !problem_.is_on_spindle() || feed <= 0) {
        return std::nullopt;
    }
    if (role == parser::Role::link || role == parser::Role::retract ||
        (segment != nullptr && segment->contact == Contact::air) ||
        (is_seen && segment->contact == Contact::near)) {
        return 0;
    }
    if (task_.process() == Process::milling &&
        (is_seen ? segment->contact == Contact::enters : role == parser::Role::plunge)) {
        return std::nullopt; // no law tells a mill's load in a plunge
    }
    Region region{.pieces = problem_.range.weakest};
    for (Cut cut : problem_.scenarios->worst_cases) {
        if (is_seen) {
            cut.engage(segment->engagement);
        }
        problem_.add_loads(cut, region);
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
    // Where the feed follows the load, the sketch shows a heavy cut at the feed that it allows.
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

} // namespace feedwright::optimizer
