// Finds the long moves whose load changes along them, and the places at which to divide them.
#include "optimizer/plan/planner.hpp"

#include <algorithm>

namespace feedwright::optimizer {
namespace {

/// Seconds that a new block must save.
constexpr double least_block_saving = 0.04;
/// The search for the best division looks back over this many segments.
constexpr std::size_t longest_search = 400;
constexpr double shortest_part_mm = 0.3;

/// The shares of a move at which to divide it, for the least time.
std::vector<double> best_shares(std::span<const LoadSegment> segments,
                                std::span<const float> factors, double feed) {
    std::vector<double> seconds(segments.size() + 1);
    std::vector<std::size_t> start(segments.size() + 1);
    for (std::size_t end = 1; end <= segments.size(); ++end) {
        seconds[end] = std::numeric_limits<double>::infinity();
        double length = 0;
        float factor = factors[end - 1];
        for (std::size_t from = end; from-- > 0;) {
            length += segments[from].length;
            factor = std::min(factor, factors[from]);
            const double total = seconds[from] + 60 * length / (feed * factor) + least_block_saving;
            if (total <= seconds[end] && (length >= shortest_part_mm || from == 0)) {
                seconds[end] = total;
                start[end] = from;
            }
            if (end - from > longest_search && factors[from] != factor) {
                break;
            }
        }
    }
    std::vector<double> shares;
    for (std::size_t end = start.back(); end > 0; end = start[end]) {
        shares.insert(shares.begin(), segments[end - 1].end_share);
    }
    return shares;
}

/// The blocks that run once as one feed move, with positions for words, and could take a new F.
std::vector<bool> divisible_blocks(const parser::Program& program, const Run& run) {
    const parser::Toolpath& path = run.path;
    const parser::BlockRange input = program.sources.input().blocks();
    std::vector<std::uint8_t> moves(input.end);
    ModalWord feed;
    // The tool stands beside the path until the first move in the plane after G40 has ended.
    bool is_displaced = false;
    replay(
        run, [&](const parser::Mark& mark) { feed.take(mark); },
        [&](std::size_t i, const parser::Move& move, std::size_t) {
            const parser::State& state = path.state_of(move);
            const bool compensates = state.compensation != parser::Compensation::off;
            const bool is_plain = feed.governs(move) && feed.can_be_restated() && !move.indirect &&
                                  !move.tied && state.hold == parser::Hold::none && !compensates &&
                                  !is_displaced &&
                                  state.feed_mode != parser::FeedMode::inverse_time &&
                                  state.cycle == parser::Cycle::none &&
                                  state.path_mode >= parser::PathMode::exact_path;
            if (input.contains(move.block)) {
                moves[move.block] = is_plain && moves[move.block] == 0 ? 1 : 2;
            }
            Vec3 across = move.end - path.start_of(i);
            across[state.tool_axis] = 0;
            is_displaced = compensates || (is_displaced && across == Vec3{});
        });
    std::vector<bool> divisible(input.end);
    for (parser::BlockId id = 0; id < input.end; ++id) {
        divisible[id] =
            moves[id] == 1 && std::ranges::none_of(path.frozen, [&](parser::BlockRange range) {
                return range.contains(id);
            });
    }
    return divisible;
}

} // namespace

std::vector<MoveSplit> find_splits(const ProgramPlan& plan) {
    const RunPlan& run_plan = plan.run_plans.front();
    const Run& run = run_plan.run;
    if (plan.runs.list.size() > 1 || plan.runs.missing || !run.path.complete ||
        plan.program.survey.bare_numbers == parser::BareNumbers::increments) {
        return {};
    }
    const std::vector<bool> divisible = divisible_blocks(plan.program, run);
    const Removal& removal = run_plan.solver.removal();
    std::vector<MoveSplit> splits;
    for (std::size_t index = 0; index < run.operations.list.size(); ++index) {
        Choice choice = run_plan.choices[index];
        const std::vector<float> factors = run_plan.solver.segment_factors(index, choice);
        const std::span<const LoadSegment> segments = removal.segments_of(index);
        for (std::size_t first = 0, end = 0;
             first < factors.size() && removal.operations[index].stock != nullptr; first = end) {
            const std::size_t move = segments[first].first_move;
            end = first + 1;
            while (end < segments.size() && segments[end].first_move == move) {
                ++end;
            }
            const parser::BlockId block = run.path.moves[move].block;
            if (end - first < 2 || block >= divisible.size() || !divisible[block] ||
                removal.is_clear_retract(move)) {
                continue;
            }
            splits.push_back({move, best_shares(segments.subspan(first, end - first),
                                                std::span{factors}.subspan(first),
                                                run.path.moves[move].feed.mm_per_min())});
        }
    }
    std::erase_if(splits, [](const MoveSplit& split) { return split.shares.empty(); });
    return splits;
}

} // namespace feedwright::optimizer
