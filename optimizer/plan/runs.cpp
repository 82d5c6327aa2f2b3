#include "optimizer/plan/runs.hpp"

#include <algorithm>
#include <bit>

namespace feedwright::optimizer {
namespace {

constexpr int most_switches = 4;
constexpr std::size_t most_places = 8;

/// `word` is in force at the tool change. `end` is the next tool change, or the end of the run.
std::optional<InheritedWord> inherited_at(const parser::Toolpath& path, ModalWord word,
                                          const parser::RestartPoint& start,
                                          const parser::RestartPoint& end) {
    std::size_t cut = start.move;
    while (cut < end.move && !word.governs(path.moves[cut])) {
        ++cut;
    }
    if (cut == end.move || word.last.site == parser::no_block || word.last.block == start.block ||
        (word.last.value <= 0 && !word.last.fixed)) {
        return std::nullopt;
    }
    InheritedWord inherited{word.last, start.block};
    // A block that we do not follow may set the word itself, so no new one may come after it.
    bool is_open = true;
    for (std::size_t i = start.mark; i < end.mark && path.marks[i].move <= cut; ++i) {
        const parser::Mark& mark = path.marks[i];
        if (word.take(mark)) {
            return std::nullopt;
        }
        is_open = is_open && mark.kind != parser::MarkKind::keep_modal && word.can_be_restated();
        if (is_open && mark.kind == parser::MarkKind::carrier &&
            inherited.places.size() < most_places) {
            inherited.places.push_back(mark.block);
        }
    }
    if (is_open && word.can_be_restated() &&
        path.state_of(path.moves[cut]).hold == parser::Hold::none) {
        // S goes where the spindle starts, and F where it is first used.
        const bool is_speed = word.kind == parser::MarkKind::speed_word;
        inherited.places.insert(is_speed ? inherited.places.end() : inherited.places.begin(),
                                path.moves[cut].block);
    }
    const parser::State& at_start = path.state_of(path.moves[start.move]);
    if (is_open && (word.kind == parser::MarkKind::speed_word ? at_start.after_unknown
                                                              : path.moves[cut].doubtful_feed)) {
        inherited.places.clear(); // such a block before the tool change may have set another
    }
    return inherited;
}

} // namespace

Runs run_every_way(parser::Program& program, const Setup& setup) {
    const Job& job = setup.job;
    Runs runs{.levels = {program.options.deleted_levels}};
    runs.list.push_back(run_program(program, job));
    // A run may meet a switch that the others skip, so the set can grow.
    unsigned met = runs.list.front().path.delete_levels;
    for (unsigned flipped = 1; flipped <= met && !runs.missing; ++flipped) {
        const auto levels = static_cast<std::uint16_t>(runs.levels.front() ^ flipped);
        if ((flipped & ~met) != 0 || std::ranges::count(runs.levels, levels) > 0) {
            continue;
        }
        if (std::popcount(met) > most_switches) {
            runs.missing = {Severity::warning,
                            {program.sources.input().name()},
                            "the program has more than four block delete switches",
                            "remove those that are not in use"};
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
            runs.missing = {Severity::warning, error.diagnostic().where,
                            "with block delete the other way, " + error.diagnostic().message,
                            "make the program run both ways, or remove the slashes"};
        }
    }
    const Run& first = runs.list.front();
    runs.timing = plan(first.path, setup.machine);
    runs.is_untried =
        first.path.blank && !setup.material && job.stocks.empty() &&
        std::ranges::any_of(first.operations.list, [&](const parser::Operation& operation) {
            return operation.state.rpm > setup.machine.spindle.max_speed().rpm();
        });
    return runs;
}

std::vector<Duration> operation_times(const parser::Toolpath& path,
                                      std::span<const parser::Operation> operations,
                                      const machines::Timing& timing) {
    std::vector<Duration> times(operations.size());
    std::size_t event = 0;
    for (std::size_t index = 0; index < operations.size(); ++index) {
        const parser::Operation& operation = operations[index];
        for (std::size_t i = operation.begin; i < operation.end; ++i) {
            times[index] += Duration::from_seconds(timing.move_seconds[i]);
        }
        for (; event < path.events.size(); ++event) {
            const parser::Event& next = path.events[event];
            const bool starts_another = next.kind == parser::EventKind::tool_change ||
                                        next.kind == parser::EventKind::speed;
            if (index + 1 < operations.size() &&
                (next.move > operation.end || (next.move == operation.end && starts_another))) {
                break;
            }
            times[index] += Duration::from_seconds(timing.event_seconds[event]);
        }
    }
    return times;
}

std::vector<InheritedWord> inherited_words(const parser::Toolpath& path, parser::MarkKind kind) {
    std::size_t first_cut = 0;
    while (first_cut < path.moves.size() && !path.moves[first_cut].is_feed()) {
        ++first_cut;
    }
    const parser::RestartPoint last{.move = static_cast<std::uint32_t>(path.moves.size()),
                                    .mark = static_cast<std::uint32_t>(path.marks.size())};
    std::vector<InheritedWord> found;
    ModalWord word{kind};
    std::size_t mark = 0;
    for (auto start = path.restart_points.begin(); start != path.restart_points.end(); ++start) {
        for (; mark < start->mark; ++mark) {
            word.take(path.marks[mark]);
        }
        const parser::RestartPoint& end = start + 1 != path.restart_points.end() ? start[1] : last;
        if (auto inherited =
                start->move > first_cut ? inherited_at(path, word, *start, end) : std::nullopt) {
            found.push_back(*std::move(inherited));
        }
    }
    return found;
}

} // namespace feedwright::optimizer
