#include "optimizer/plan/program_time.hpp"

#include "machines/move_warnings.hpp"

#include <fmt/core.h>

namespace feedwright::optimizer {
namespace {

machines::Reclamps find_reclamps(const parser::Program& program, const parser::Toolpath& path,
                                 const Job& job, Diagnostics& diagnostics) {
    machines::Reclamps reclamps{job.every_stop_reclamps};
    const parser::SourceFile& file = program.sources.input();
    for (const std::uint32_t line : job.reclamp_lines) {
        const std::size_t before = reclamps.blocks.size();
        for (const parser::Event& event : path.events) {
            if ((event.kind == parser::EventKind::stop ||
                 event.kind == parser::EventKind::optional_stop) &&
                file.blocks().contains(event.block) && file.line(event.block) == line) {
                reclamps.blocks.push_back(event.block);
                break;
            }
        }
        if (reclamps.blocks.size() == before) {
            diagnostics.push_back(
                {Severity::warning, job.reclamp_at,
                 fmt::format("{} has no stop on line {}, so no clamping starts there", file.name(),
                             line),
                 "give the line of the M0 or M1, counted from the top of the file"});
        }
    }
    return reclamps;
}

Speed mean_feed(Length length, Duration time) {
    return Speed::from_mm_per_min(time.is_positive() ? 60 * length.mm() / time.seconds() : 0);
}

void add_quote(TimeRow& row, const Economics& economics) {
    row.quote = machines::quote(row.time.total(), economics.rate, economics.lot);
}

void add_rows(ProgramTime& timed, const machines::CycleTime& cycle, const parser::Sources& sources,
              const Run& run) {
    for (const auto& [start, first_block, time] : cycle.clampings) {
        timed.clampings.push_back({.number = static_cast<int>(timed.clampings.size()) + 1,
                                   .name = std::string{machines::clamping_start_names.at(
                                       static_cast<std::size_t>(start))},
                                   .first_line = sources.line(first_block),
                                   .time = time});
    }
    for (const auto& [offset, time] : cycle.offsets) {
        timed.offsets.push_back({.name = run.path.offset_name(offset), .time = time});
    }
    for (const auto& [number, time] : cycle.tools) {
        const parser::Tool& tool = run.tool(number);
        timed.tools.push_back(
            {.number = number,
             .name = tool.description,
             .kind = tool.kind == parser::ToolKind::unknown ? "" : std::string{name_of(tool.kind)},
             .time = time});
    }
    for (std::size_t i = 0; i < run.operations.list.size(); ++i) {
        const parser::Operation& operation = run.operations.list[i];
        timed.operations.push_back({static_cast<int>(i) + 1, operation.name,
                                    std::string{name_of(operation.kind)}, operation.state.tool,
                                    sources.line(operation.first_block), cycle.operations[i]});
    }
    if (timed.operations.empty()) {
        timed.operations.push_back({.name = "no cut", .time = cycle.time});
    }
    for (const machines::SlowStretch& slow : cycle.slowest) {
        timed.slowest.push_back({sources.locate(slow.first_block), sources.line(slow.last_block),
                                 mean_feed(slow.length, slow.nominal_time),
                                 mean_feed(slow.length, slow.time), slow.lost_time()});
    }
}

} // namespace

ProgramTime time_program(const parser::Program& program, const Run& run, const Setup& setup) {
    const parser::Sources& sources = program.sources;
    const machines::Machine& machine = setup.machine;
    const auto lacks = [&](std::optional<double> machines::Axis::*limit) {
        return !(machine.axes[0].*limit && machine.axes[1].*limit && machine.axes[2].*limit);
    };
    ProgramTime timed{.file = sources.input().name(),
                      .units = run.path.units,
                      .machine = machine.name,
                      .machine_is_named = machine.is_named,
                      .lacks_rapids = lacks(&machines::Axis::rapid_per_min),
                      .lacks_accelerations = lacks(&machines::Axis::acceleration_per_s2),
                      .economics = setup.job.economics,
                      .diagnostics = find_unrated_moves(run.path, machine, sources)};
    timed.complete = run.path.complete && timed.diagnostics.empty();
    const machines::CycleTime cycle =
        break_down(run.path, run.operations, plan(run.path, machine), machine,
                   find_reclamps(program, run.path, setup.job, timed.diagnostics));
    if (const auto warning = check_tap_retracts(sources, run.path, machine)) {
        timed.diagnostics.push_back(*warning);
    }
    add_rows(timed, cycle, sources, run);
    timed.whole.time = cycle.time;
    add_quote(timed.whole, timed.economics);
    for (auto* rows : {&timed.clampings, &timed.offsets, &timed.tools, &timed.operations}) {
        for (TimeRow& row : *rows) {
            add_quote(row, timed.economics);
        }
    }
    return timed;
}

PartTime sum_part(std::span<const ProgramTime> programs) {
    PartTime part{.economics = programs.front().economics};
    for (const ProgramTime& program : programs) {
        part.files.push_back(program.file);
        part.complete = part.complete && program.complete;
        part.whole.time += program.whole.time;
        part.clampings += program.clampings.size();
    }
    add_quote(part.whole, part.economics);
    return part;
}

} // namespace feedwright::optimizer
