#pragma once

#include "optimizer/job/setup.hpp"
#include "optimizer/stock/engagement.hpp"

#include <algorithm>
#include <memory>

// What the simulation of the stock finds: the engagement along each milling path, and the material
// that each drill meets.
namespace feedwright::optimizer {

enum class Contact : std::uint8_t {
    air,    ///< proved clear of all material, oversize included
    near,   ///< it cuts nothing that we know of, but may
    enters, ///< a plunge into material
    cuts,
};

/// A stretch of a milling path that has one load: part of a long move, or several short ones.
struct LoadSegment {
    std::uint32_t first_move = 0;
    std::uint32_t last_move = 0;
    float end_share = 1; ///< of the last move
    float length = 0;    ///< mm
    Engagement engagement;
    Contact contact = Contact::near;
    bool halts : 1 = false;          ///< it is air, but a stop or a tool change follows
    bool descends : 1 = false;       ///< a ramp or a helix
    bool leaves_finish : 1 = false;  ///< the wall or the floor that it makes is never cut again
    bool leaves_floor : 1 = false;   ///< that finish is a floor
    bool cuts_through : 1 = false;   ///< it reaches the stock's bottom
    bool is_doubtful : 1 = false;    ///< the material may have gone in a way that we cannot follow
    bool is_above_stock : 1 = false; ///< it is air, and clear above a stock whose place is sure
    bool rides_floor : 1 = false;    ///< it is air, over a floor that the tool has cut

    bool is_in_air() const { return contact == Contact::air || halts; }
    bool keeps_chip() const {
        return contact != Contact::cuts || descends || leaves_finish || cuts_through;
    }
};

/// Whether no rapid lies between segment `i` and the one before it.
inline bool follows_on(std::span<const LoadSegment> segments, std::size_t i) {
    return segments[i - 1].last_move + 1 >= segments[i].first_move;
}

/// The segments that lie on one move. Those before it are dropped from `rest`, so moves must be
/// asked for in order.
inline std::span<const LoadSegment> segments_of_move(std::span<const LoadSegment>& rest,
                                                     std::size_t move) {
    while (!rest.empty() && rest.front().last_move < move) {
        rest = rest.subspan(1);
    }
    const auto is_later = [move](const LoadSegment& segment) { return segment.first_move > move; };
    return {rest.begin(), std::ranges::find_if(rest, is_later)};
}

/// What a drill meets in one move.
struct Drilled {
    std::uint32_t move = 0;
    float depth = 0; ///< mm of the move in material
    float pilot = 0; ///< the diameter of the hole that is there already
};

/// What one operation does to the stock.
struct OperationRemoval {
    const Stock* given = nullptr;  ///< for its work offset
    const Stock* stock = nullptr;  ///< null if the loads are unknown; air may still be proved
    const Stock* around = nullptr; ///< in which its segments lie, even if some of its moves do not
    std::size_t begin = 0;         ///< its segments
    std::size_t end = 0;
    /// The cut that sets its speed. It is heavier than most, and than all that keep their chip.
    std::optional<Engagement> typical;
    bool is_mostly_free = false; ///< most of its cuts may take another chip
    bool is_doubtful = false;
    bool cuts_nothing = false;   ///< in all, or in one hole, so the model is wrong
    bool is_too_deep = false;    ///< it outruns its flutes, so the model is wrong
    bool offset_is_wear = false; ///< under G41 and G42, the path is that of the tool's centre
    double hole_depth = 0;       ///< mm; the most in material
    double pilot = 0;            ///< mm; the least of any hole
};

struct Removal {
    std::unique_ptr<Stock> own_stock; ///< from the comments or the flag
    std::vector<OperationRemoval> operations;
    std::vector<LoadSegment> segments;
    std::vector<Drilled> drilled;
    std::vector<std::uint32_t> clear_retracts; ///< moves straight up out of a cut, in order
    double volume_mm3 = 0;
    bool has_unfollowed_cuts = false;
    bool loses_stock = false; ///< an offset is written after a cut, or a shift leaves the stock
    bool doubts_wear = false; ///< the job says that offsets hold wear, and the cuts say otherwise
    std::optional<Location> work_may_move_at; ///< the first such event after a cut in a stock
    bool collides = false; ///< a rapid meets the stock, so the model is wrong somewhere
    std::vector<std::string> assumptions;
    Diagnostics diagnostics;

    std::span<const LoadSegment> segments_of(std::size_t index) const {
        const OperationRemoval& operation = operations[index];
        return std::span{segments}.subspan(operation.begin, operation.end - operation.begin);
    }
    bool is_clear_retract(std::size_t move) const {
        return std::ranges::binary_search(clear_retracts, move);
    }
};

/// Simulates a run in its stock. With no stock, it finds where a mill crosses space that it has
/// swept in the same operation. It refers to the setup. Throws Error for stock that does not fit.
Removal remove_stock(const Setup& setup, const parser::Sources& sources, const Run& run);

} // namespace feedwright::optimizer
