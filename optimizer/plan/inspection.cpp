#include "optimizer/plan/inspection.hpp"

#include "optimizer/plan/runs.hpp"

namespace feedwright::optimizer {
namespace {

InspectedOperation inspect_operation(const Task& task, Duration time) {
    const parser::Operation& operation = task.operation;
    InspectedOperation inspected{.first_line = task.where.line,
                                 .tool = operation.state.tool,
                                 .kind = operation.kind,
                                 .name = operation.name,
                                 .pass = task.pass,
                                 .speed = SpindleSpeed::from_rpm(operation.state.rpm),
                                 .feed = operation.main_feed,
                                 .bottom = operation.bottom,
                                 .loads = loads_of(task),
                                 .time = time};
    if (makes_holes(operation.kind)) {
        inspected.holes = operation.holes;
    }
    for (const auto& [role, name] : {std::pair{parser::Role::plunge, "plunge"},
                                     {parser::Role::ramp, "ramp"},
                                     {parser::Role::helix, "helix"}}) {
        if (operation.has(role) && !inspected.holes) {
            inspected.entries.emplace_back(name);
        }
    }
    return inspected;
}

} // namespace

Inspection inspect_program(const parser::Program& program, const Run& run, const Setup& setup,
                           const RunSolver& solver) {
    Inspection inspection{.file = program.sources.input().name(),
                          .survey = program.survey,
                          .units = run.path.units,
                          .complete = run.path.complete,
                          .has_material = setup.material.has_value(),
                          .moves = run.path.moves.size(),
                          .assumptions = solver.removal().assumptions};
    if (!inspection.assumptions.empty()) {
        inspection.removed_mm3 = solver.removal().volume_mm3;
    }
    for (const int number : run.cutting_tools()) {
        inspection.tools.emplace_back(number, run.tool(number));
    }
    const std::vector<Duration> times =
        operation_times(run.path, run.operations.list, plan(run.path, setup.machine));
    for (std::size_t i = 0; i < times.size(); ++i) {
        inspection.operations.push_back(inspect_operation(solver.task(i), times[i]));
    }
    for (const parser::Gap& gap : run.path.gaps) {
        inspection.gaps.push_back({program.sources.line(gap.block), gap.reason});
    }
    return inspection;
}

void inspect_moves(const parser::Program& program, const Run& run, const Setup& setup,
                   const RunSolver& solver, const std::function<void(const InspectedMove&)>& take) {
    const parser::Toolpath& path = run.path;
    const machines::Timing timing = plan(path, setup.machine);
    MoveLoads loads{solver, run};
    for (std::size_t i = 0; i < path.moves.size(); ++i) {
        const parser::Move& move = path.moves[i];
        if (move.kind == parser::MoveKind::place) {
            continue;
        }
        const parser::State& state = path.state_of(move);
        InspectedMove inspected{.line = program.sources.line(move.block),
                                .tool = state.tool,
                                .kind = move.kind,
                                .length = Length::from_mm(path.length_mm(i)),
                                .time = Duration::from_seconds(timing.move_seconds[i])};
        for (std::size_t axis = 0; axis < 3; ++axis) {
            if ((move.unknown_axes >> axis & 1U) == 0) {
                inspected.end.at(axis) = Length::from_mm(move.end[axis]);
            }
        }
        if (state.spindle == parser::Spindle::off && state.cycle != parser::Cycle::tap) {
            inspected.speed = SpindleSpeed{};
        } else if (state.rpm > 0) {
            inspected.speed = SpindleSpeed::from_rpm(state.rpm);
        }
        if (move.is_feed() && move.feed.is_positive()) {
            inspected.feed = move.feed;
        }
        if (const auto known = loads.of(i)) {
            inspected.loads = *known;
        } else if (move.kind == parser::MoveKind::rapid) {
            inspected.loads.fill(0);
        }
        take(inspected);
    }
}

} // namespace feedwright::optimizer
