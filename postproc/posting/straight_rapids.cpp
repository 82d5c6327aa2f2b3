// Most Fanuc and Haas machines run each axis of a rapid at its own top speed, so that the tool goes
// off at an angle and then turns: a dog-leg. The other controls go straight, and their programs may
// count on that, as on the way back along a slot.
#include "optimizer/solve/machine_limits.hpp"
#include "postproc/posting/prepare.hpp"

#include <algorithm>
#include <utility>

namespace feedwright::postproc {
namespace {

/// An axis that moves less than this cannot take the tool off its line by more.
constexpr double least_dog_leg_mm = 0.005;

bool has_dog_legs(std::optional<machines::Rapids> stated, parser::Dialect dialect) {
    return stated ? stated == machines::Rapids::dog_leg : traits_of(dialect).has_dog_leg_rapids;
}

/// The lowest Z that is taken to be above the work in each offset: that of Z0, of the stock, and of
/// every place where a feed move starts. The highest Z of the program is always above it.
std::map<int, double> clear_levels(const parser::Toolpath& path, const optimizer::Job& job) {
    double stock_top = path.blank ? std::max(0.0, path.blank->max.z) : 0;
    for (const optimizer::Stock& stock : job.stocks) {
        const double unit = stock.is_in_program_units ? mm_per_unit(path.units) : 1;
        stock_top = std::max({stock_top, stock.min.z * unit, stock.max.z * unit});
    }
    std::map<int, double> levels;
    std::map<int, double> highest;
    for (const parser::Instruction& instruction : path.transcript) {
        const auto* motion = std::get_if<parser::Motion>(&instruction.content);
        if (motion == nullptr || (motion->assumed & parser::z_axis) != 0) {
            continue;
        }
        const parser::Move& move = path.moves[motion->move];
        const int offset = path.state_of(move).offset;
        double& level = levels.try_emplace(offset, stock_top).first->second;
        double& top = highest.try_emplace(offset, move.end.z).first->second;
        top = std::max(top, move.end.z);
        if (move.is_feed() && (motion->assumed_before & parser::z_axis) == 0) {
            level = std::max(level, path.start_of(motion->move).z);
        }
    }
    for (auto& [offset, level] : levels) {
        level = std::min(level, highest.at(offset));
    }
    return levels;
}

bool must_stay_straight(const parser::Toolpath& path, const parser::Motion& motion,
                        const std::map<int, double>& clear) {
    const parser::Move& move = path.moves[motion.move];
    if (move.kind != parser::MoveKind::rapid || (motion.assumed_before | motion.assumed) != 0 ||
        path.turn_of(move) != nullptr) {
        return false;
    }
    const Vec3& from = path.start_of(motion.move);
    int moving = 0;
    for (std::size_t axis = 0; axis < 3; ++axis) {
        moving += std::abs(move.end[axis] - from[axis]) > least_dog_leg_mm ? 1 : 0;
    }
    return moving > 1 &&
           std::min(from.z, move.end.z) < clear.at(path.state_of(move).offset) - least_dog_leg_mm;
}

/// A cycle would go to its hole at rapid, so the way there, up to `last`, is put before it.
void take_out_of_hole(Chunked<parser::Instruction>& transcript, std::size_t hole,
                      std::size_t last) {
    std::get<parser::Hole>(transcript[hole].content).inside -=
        static_cast<std::uint32_t>(last - hole);
    for (std::size_t i = hole; i < last; ++i) {
        std::swap(transcript[i], transcript[i + 1]);
    }
}

} // namespace

void keep_rapids_straight(PreparedProgram& prepared, const optimizer::Job& job,
                          std::optional<machines::Rapids> old_rapids,
                          const Destination& destination) {
    const machines::Machine& machine = destination.machine();
    if (has_dog_legs(old_rapids, prepared.dialect()) ||
        !has_dog_legs(machine.planner.rapids, destination.dialect())) {
        return;
    }
    prepared.gets_dog_leg_rapids = true;
    parser::Toolpath& path = prepared.run.path;
    const std::map<int, double> clear = clear_levels(path, job);
    const optimizer::FeedCeiling ceiling{path, machine};
    double top_programmed = 0;
    for (const parser::Move& move : path.moves) {
        top_programmed = std::max(top_programmed, move.feed.mm_per_min());
    }
    std::optional<parser::BlockId> first;
    std::optional<std::size_t> hole; ///< whose first cut is still to come
    for (std::size_t i = 0, hole_end = 0; i < path.transcript.size(); ++i) {
        if (const auto* next = std::get_if<parser::Hole>(&path.transcript[i].content)) {
            hole = i;
            hole_end = i + 1 + next->inside;
        }
        auto* motion = std::get_if<parser::Motion>(&path.transcript[i].content);
        if (motion == nullptr) {
            continue;
        }
        parser::Move& move = path.moves[motion->move];
        hole = move.is_feed() || i >= hole_end ? std::nullopt : hole;
        if ((i < hole_end && !hole) || !must_stay_straight(path, *motion, clear)) {
            continue;
        }
        const double top = ceiling.of(motion->move);
        if (!std::isfinite(top) && top_programmed == 0) {
            continue;
        }
        move.kind = parser::MoveKind::line;
        move.feed = Speed::from_mm_per_min(std::isfinite(top) ? top : top_programmed);
        motion->was_rapid = true;
        first = first.value_or(move.block);
        if (hole) {
            take_out_of_hole(path.transcript, *hole, i);
            hole = i;
        }
    }
    if (first) {
        prepared.diagnostics.push_back(
            {Severity::note, prepared.locate(*first),
             fmt::format("a rapid on {} may leave the straight line, so this one and others near "
                         "the work become G1 at the top feed",
                         destination.name()),
             R"(if its rapids are straight, set rapids = "straight" under [planner] in its profile)"});
    }
}

} // namespace feedwright::postproc
