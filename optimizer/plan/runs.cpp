#include "optimizer/plan/runs.hpp"

#include <algorithm>
#include <bit>

namespace feedwright {
Runs run_every_way(Program& program, const Setup& setup) {
    constexpr int most_switches = 4;
    const Job& job = setup.job;
    Runs runs{.levels = {program.options.deleted_levels}};
    runs.list.push_back(run_program(program, job));
    const auto fail = [&](const Location& where, const std::string& problem, const char* remedy) {
        runs.missing = {Severity::warning, where, problem, remedy};
    };
    // A run may meet a switch that the others skip, so the set can grow.
    unsigned met = runs.list.front().path.delete_levels;
    for (unsigned flipped = 1; flipped <= met && !runs.missing; ++flipped) {
        const auto levels = static_cast<std::uint16_t>(runs.levels.front() ^ flipped);
        if ((flipped & ~met) != 0 || std::ranges::count(runs.levels, levels) > 0) {
            continue;
        }
        if (std::popcount(met) > most_switches) {
            fail({program.sources.input().name()},
                 "the program has more than four block delete switches",
                 "remove those that are not in use");
            break;
        }
        try {
            runs.list.push_back(run_program(program, job, levels));
            runs.levels.push_back(levels);
            if (const unsigned more = runs.list.back().path.delete_levels; (more & ~met) != 0) {
                met |= more;
                flipped = 0;
            }
        } catch (const Error& error) {
            fail(error.diagnostic().where,
                 "with block delete the other way, " + error.diagnostic().message,
                 "make the program run both ways, or remove the slashes");
        }
    }
    const Run& first = runs.list.front();
    runs.timing = plan(first.path, setup.machine);
    runs.is_untried = first.path.blank && !setup.material && job.stocks.empty() &&
                      std::ranges::any_of(first.operations.list, [&](const Operation& operation) {
                          return operation.state.rpm > setup.machine.spindle.max_speed().rpm();
                      });
    return runs;
}

std::vector<Duration> operation_times(const Toolpath& path, std::span<const Operation> operations,
                                      const Timing& timing) {
    std::vector<Duration> times(operations.size());
    std::size_t event = 0;
    for (std::size_t index = 0; index < operations.size(); ++index) {
        const Operation& operation = operations[index];
        for (std::size_t i = operation.begin; i < operation.end; ++i) {
            times[index] += Duration::from_seconds(timing.move_seconds[i]);
        }
        for (; event < path.events.size(); ++event) {
            const Event& next = path.events[event];
            const bool starts_another =
                next.kind == EventKind::tool_change || next.kind == EventKind::speed;
            if (index + 1 < operations.size() &&
                (next.move > operation.end || (next.move == operation.end && starts_another))) {
                break;
            }
            times[index] += Duration::from_seconds(timing.event_seconds[event]);
        }
    }
    return times;
}

} // namespace feedwright
