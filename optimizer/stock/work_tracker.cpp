#include "optimizer/stock/work_tracker.hpp"

#include "optimizer/stock/retracts.hpp"

#include <algorithm>

namespace feedwright::optimizer {
namespace {

/// mm from the stock within which a move still counts as being above it.
constexpr double beside_the_stock = 45;

std::size_t last_feed_move(const parser::Toolpath& path) {
    std::size_t move = path.moves.size();
    while (move > 0 && !path.moves[--move].is_feed()) {
    }
    return move;
}

std::map<int, const Stock*> stocks_in(const std::map<int, Workpiece>& works) {
    std::map<int, const Stock*> stocks;
    for (const auto& [offset, work] : works) {
        stocks[offset] = work.stock();
    }
    return stocks;
}

} // namespace

WorkTracker::WorkTracker(const Setup& setup, const parser::Sources& sources, const Run& run,
                         std::map<int, Workpiece>& works, Removal& removal)
    : setup_{setup}, sources_{sources}, run_{run}, path_{run.path}, works_{works},
      removal_{removal}, frames_{frames_on_stock(run, stocks_in(works))},
      last_cut_{last_feed_move(run.path)} {}

bool WorkTracker::reclamps(const parser::Event& event) const {
    const Job& job = setup_.job;
    const bool is_stop = event.kind == parser::EventKind::stop;
    return event.kind == parser::EventKind::pallet_change || (is_stop && job.every_stop_reclamps) ||
           ((is_stop || event.kind == parser::EventKind::optional_stop) &&
            sources_.input().blocks().contains(event.block) &&
            std::ranges::count(job.reclamp_lines, sources_.line(event.block)) > 0);
}

void WorkTracker::forget_cuts(parser::BlockId cause) {
    for (auto& [offset, work] : works_) {
        if (work.is_cut() && !removal_.work_may_move_at && cause != parser::no_block) {
            removal_.work_may_move_at = sources_.locate(cause);
        }
        work.forget(removal_);
    }
    if (swept) {
        swept->forget(removal_);
    }
}

/// Gives up each stock that has been cut, as its coordinates have changed.
void WorkTracker::lose_stocks() {
    for (const auto& [offset, angles] : facing_) {
        lost_.insert(offset);
        removal_.loses_stock = true;
    }
    if (swept || !facing_.empty()) {
        forget_cuts(parser::no_block);
    }
}

void WorkTracker::take_event(const parser::Event& event, bool may_move_work, bool is_before_a_cut) {
    // The air feed must not be the one that is in force here.
    if ((may_move_work || halts_the_program(event)) && !removal_.segments.empty() &&
        removal_.segments.back().contact == Contact::air) {
        removal_.segments.back().contact = Contact::near;
        removal_.segments.back().halts = true;
    }
    if (event.kind == parser::EventKind::offset && event.value == parser::offset_written) {
        lose_stocks();
    } else if (reclamps(event)) {
        forget_cuts(parser::no_block);
    } else if (may_move_work && !setup_.job.part_stays) {
        forget_cuts(is_before_a_cut ? event.block : parser::no_block);
    }
}

void WorkTracker::take_events(std::size_t move) {
    for (; event_ < path_.events.size() && path_.events[event_].move <= move; ++event_) {
        const parser::Event& event = path_.events[event_];
        take_event(event, std::ranges::binary_search(run_.work_moving_events, event_),
                   event.move <= last_cut_);
    }
    const std::vector<std::uint32_t>& gaps = path_.moves_after_gaps;
    for (; gap_ < gaps.size() && gaps[gap_] <= move; ++gap_) {
        if (!setup_.job.part_stays) {
            forget_cuts(parser::no_block);
        }
    }
    const std::vector<parser::FrameChange>& frames = path_.frame_changes;
    for (; frame_ < frames.size() && frames[frame_].move <= move; ++frame_) {
        if (swept && (!frames[frame_].is_exact || frame_is_assumed_)) {
            swept->forget(removal_);
        }
        frame_is_assumed_ =
            !frames[frame_].is_plain && (frame_is_assumed_ || !frames[frame_].is_exact);
    }
}

std::size_t WorkTracker::next_break(std::size_t end) const {
    if (event_ < path_.events.size()) {
        end = std::min<std::size_t>(end, path_.events[event_].move);
    }
    if (gap_ < path_.moves_after_gaps.size()) {
        end = std::min<std::size_t>(end, path_.moves_after_gaps[gap_]);
    }
    if (frame_ < path_.frame_changes.size()) {
        end = std::min<std::size_t>(end, path_.frame_changes[frame_].move);
    }
    return end;
}

void WorkTracker::take_turn(const parser::Turn& turn) {
    if (turn.from != angles_) {
        lose_stocks(); // G92 has given the rotary axes other numbers
    }
    angles_ = turn.to;
    if (swept) {
        swept->forget(removal_);
    }
}

Workpiece* WorkTracker::work_at(std::size_t index) {
    const parser::Move& move = path_.moves[index];
    const int offset = path_.state_of(move).offset;
    const auto work = works_.find(offset);
    if (work == works_.end() || lost_.contains(offset)) {
        return nullptr;
    }
    if (frames_[index] == FrameOnStock::off_stock) {
        removal_.loses_stock = removal_.loses_stock || move.is_feed();
        return nullptr;
    }
    const auto facing =
        move.is_feed() ? facing_.try_emplace(offset, angles_).first : facing_.find(offset);
    return facing == facing_.end() || facing->second == angles_ ? &work->second : nullptr;
}

bool WorkTracker::is_elsewhere(std::size_t move, const Stock& stock) const {
    Box way;
    way.add(path_.start_of(move));
    way.add(path_.moves[move].end);
    Box near;
    near.add(stock.min, beside_the_stock);
    near.add(stock.max, beside_the_stock);
    return frames_[move] != FrameOnStock::as_given || !near.meets_from_above(way);
}

bool WorkTracker::has_turned(int offset) const {
    const auto facing = facing_.find(offset);
    return facing != facing_.end() && facing->second != angles_;
}

} // namespace feedwright::optimizer
