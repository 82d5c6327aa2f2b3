#pragma once

#include "optimizer/stock/shifts.hpp"
#include "optimizer/stock/workpiece.hpp"

#include <set>

// Keeps track of where the work is, as a run stops, indexes, shifts and writes offsets. It forgets
// what was cut wherever the work may have moved, and gives up a stock whose place is lost.
namespace feedwright::optimizer {

class WorkTracker {
public:
    /// It refers to its arguments. `works` are by work offset.
    WorkTracker(const Setup& setup, const parser::Sources& sources, const Run& run,
                std::map<int, Workpiece>& works, Removal& removal);

    /// With no stock, the space that the operation at hand has swept.
    std::optional<Workpiece> swept;

    /// Takes all that happens before the move.
    void take_events(std::size_t move);
    void take_turn(const parser::Turn& turn);
    /// The first move before `end` that comes after something which `take_events` has yet to take.
    std::size_t next_break(std::size_t end) const;

    /// The work that a move is in, or null if its place is not known there.
    Workpiece* work_at(std::size_t index);
    bool is_lost(int offset) const { return lost_.contains(offset); }
    /// Whether the rotary axes stand otherwise than at the first cut in this work offset.
    bool has_turned(int offset) const;
    bool is_off_stock(std::size_t move) const { return frames_[move] == FrameOnStock::off_stock; }
    /// Whether the move is shifted, or so far from the stock that another part may stand there.
    bool is_elsewhere(std::size_t move, const Stock& stock) const;

private:
    bool reclamps(const parser::Event& event) const;
    /// The report names the first `cause` that is a block.
    void forget_cuts(parser::BlockId cause);
    void lose_stocks();
    void take_event(const parser::Event& event, bool may_move_work, bool is_before_a_cut);

    const Setup& setup_;
    const parser::Sources& sources_;
    const Run& run_;
    const parser::Toolpath& path_;
    std::map<int, Workpiece>& works_;
    Removal& removal_;
    std::vector<FrameOnStock> frames_;
    std::size_t last_cut_;
    std::size_t event_ = 0;
    std::size_t gap_ = 0;
    std::size_t frame_ = 0;
    bool frame_is_assumed_ = false;
    Vec3 angles_;
    std::map<int, Vec3> facing_; ///< by work offset: the rotary axes at its first cut
    std::set<int> lost_;         ///< offsets in which the stock's place is no longer known
};

} // namespace feedwright::optimizer
