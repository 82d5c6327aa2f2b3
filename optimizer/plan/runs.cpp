#include "optimizer/plan/runs.hpp"

#include <algorithm>
#include <bit>

namespace feedwright {
namespace {

constexpr int most_switches = 4;

} // namespace

Runs run_every_way(Program& program, const Job& job) {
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
    return runs;
}

} // namespace feedwright
