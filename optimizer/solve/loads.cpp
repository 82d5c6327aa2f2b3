#include "optimizer/solve/loads.hpp"

#include <algorithm>
#include <numbers>

namespace feedwright {
namespace {

Loads loads_at(const CutScenarios& scenarios, Point point) {
    Loads loads;
    for (const Cut& cut : scenarios.worst_cases) {
        if (const auto force = cut.force()) {
            loads.force = std::max(loads.force.value_or(0), force->at(point));
        }
        if (const auto torque = cut.torque()) {
            loads.torque = std::max(loads.torque.value_or(0), torque->at(point));
            loads.power = *loads.torque * point.rpm / rpm_newton_metres_per_kw;
        }
    }
    if (const auto life = scenarios.worst_cases.front().life()) {
        loads.life = life->at(point);
    }
    return loads;
}

std::optional<CutScenarios> scenarios_if_any(const Task& task) {
    return task.why_no_model() == nullptr ? scenarios_of(task) : std::nullopt;
}

} // namespace

Loads loads_of(const Task& task) {
    const auto scenarios = scenarios_if_any(task);
    return scenarios ? loads_at(*scenarios,
                                {*task.real_rpm(), task.operation.main_feed / *task.real_rpm()})
                     : Loads{};
}

MoveLoads::Cells MoveLoads::of_segment(const LoadSegment& segment, double feed) const {
    Cells cells;
    const double diameter = task_->tool.diameter->mm();
    if (segment.contact == Contact::enters) {
        cells[0] = diameter;
        cells[2] = segment.engagement.area * feed / 60;
        return cells;
    }
    if (segment.contact != Contact::cuts) {
        cells.fill(0);
        return cells;
    }
    const Engagement& met = segment.engagement;
    cells = {
        met.width, met.depth, met.area * feed / 60, {}, {}, {}, met.angle * 180 / std::numbers::pi};
    const std::optional<double> rpm = task_->real_rpm();
    if (rpm && task_->tool.flutes) {
        cells[3] = met.peak_chip * feed / *rpm / *task_->tool.flutes;
    }
    if (scenarios_) {
        CutScenarios engaged = *scenarios_;
        for (Cut& cut : engaged.worst_cases) {
            cut.engage(met);
        }
        const Point point{*rpm, feed / *rpm};
        const Loads loads = loads_at(engaged, point);
        const Cut& cut = engaged.worst_cases.front();
        cells[4] = loads.force;
        cells[5] = loads.power;
        cells[7] = loads.torque;
        if (loads.force && cut.tooth_force()) {
            const double peak = std::max(*loads.force, cut.tooth_force()->at(point));
            cells[8] = peak * cut.deflection();
            cells[9] = peak * cut.bending_stress();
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
    cells[3] = rpm ? std::optional{feed / *rpm / task_->tool.flutes.value_or(2)} : std::nullopt;
    if (scenarios_) {
        const Loads loads = loads_at(*scenarios_, {*rpm, feed / *rpm});
        cells[4] = loads.force;
        cells[5] = loads.power;
        cells[7] = loads.torque;
    }
    return cells;
}

std::optional<MoveLoads::Cells> MoveLoads::of(std::size_t move) {
    const std::vector<Operation>& operations = run_.operations.list;
    for (; next_operation_ < operations.size() && operations[next_operation_].begin <= move;
         ++next_operation_) {
        task_.emplace(advisor_.task(next_operation_));
        scenarios_ = scenarios_if_any(*task_);
    }
    const Removal& removal = advisor_.removal();
    const double feed = run_.path.moves[move].feed;
    if (!run_.path.moves[move].is_feed() || feed <= 0) {
        return std::nullopt;
    }
    while (drilled_ < removal.drilled.size() && removal.drilled[drilled_].move < move) {
        ++drilled_;
    }
    const bool is_seen =
        drilled_ < removal.drilled.size() && removal.drilled[drilled_].move == move;
    if (run_.operations.roles[move] == Role::plunge &&
        (is_seen || (task_->tool.kind == ToolKind::drill && task_->tool.diameter))) {
        return of_drill(feed, is_seen ? &removal.drilled[drilled_] : nullptr);
    }
    while (segment_ < removal.segments.size() && removal.segments[segment_].last_move < move) {
        ++segment_;
    }
    std::optional<Cells> largest;
    for (std::size_t i = segment_;
         i < removal.segments.size() && removal.segments[i].first_move <= move; ++i) {
        if (task_->removal.given == nullptr && removal.segments[i].contact != Contact::air) {
            return std::nullopt;
        }
        const Cells cells = of_segment(removal.segments[i], feed);
        largest = largest.value_or(cells);
        for (std::size_t column = 0; column < cells.size(); ++column) {
            std::optional<double>& value = largest->at(column);
            value = value && cells.at(column) ? std::max(value, cells.at(column)) : std::nullopt;
        }
    }
    return largest;
}

} // namespace feedwright
