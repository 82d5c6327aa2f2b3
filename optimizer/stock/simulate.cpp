#include "optimizer/stock/simulate.hpp"

#include "optimizer/stock/compensation.hpp"
#include "optimizer/stock/layout.hpp"
#include "optimizer/stock/work_tracker.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <set>

namespace feedwright::optimizer {
namespace {

/// With no stock, the tool spans this many cells, and an operation gets at most so many of them.
constexpr double swept_cells_across = 24;
constexpr double most_swept_cells = 4e6;
constexpr double swept_cells_per_move = 2e4;
constexpr std::size_t chords_at_once = 4000;
/// A light pass is at least this many diameters long. Every cut starts lightly.
constexpr double shortest_skim = 2;
/// mm; the roundest insert that a face mill is taken to have.
constexpr float roundest_insert = 8;
/// A spot drill or a countersink has flutes for at most this many diameters.
constexpr double longest_point = 2;

bool changes_nothing_that_counts(parser::ToolKind kind) {
    using enum parser::ToolKind;
    return kind == tap || kind == reamer || kind == thread_mill || kind == probe ||
           kind == non_cutting || kind == centre_drill || kind == engraver;
}

bool is_located(const parser::Move& move) {
    return !move.unsure && !move.reference && move.unknown_axes == 0;
}

/// mm by which the tool's floor may lie higher than its outline says, if its corner or its point is
/// not known.
float floor_uncertainty(const parser::Tool& tool, const ToolOutline& outline) {
    const bool is_known = outline.slope > 0 ? tool.point_angle.has_value()
                                            : tool.kind == parser::ToolKind::ball_mill ||
                                                  tool.corner_radius || tool.is_flat;
    const float roundest = tool.kind == parser::ToolKind::face_mill
                               ? std::min(outline.radius, roundest_insert)
                               : outline.radius;
    return is_known ? 0 : roundest;
}

std::optional<Length> longest_cut(const parser::Tool& tool) {
    const bool is_a_point = family_of(tool.kind) == parser::ToolKind::spot_drill;
    return !tool.flute_length && is_a_point ? Length::from_mm(longest_point * tool.diameter->mm())
                                            : tool.flute_length;
}

void drop_short_skims(std::span<LoadSegment> segments, double diameter) {
    for (auto first = segments.begin(); first != segments.end();) {
        double length = 0;
        auto end = first;
        for (; end != segments.end() && end->leaves_finish; ++end) {
            length += end->length;
        }
        for (; first != end; ++first) {
            first->leaves_finish = length >= shortest_skim * diameter;
            first->leaves_floor = first->leaves_floor && first->leaves_finish;
        }
        first += first != segments.end() ? 1 : 0;
    }
}

class StockSimulator {
public:
    StockSimulator(const Setup& setup, const parser::Sources& sources, const Run& run,
                   std::map<int, Workpiece>& works, Removal& removal)
        : setup_{setup}, sources_{sources}, run_{run}, path_{run.path}, works_{works},
          removal_{removal}, tracker_{setup, sources, run, works, removal} {}

    void follow() {
        const bool doubted_wear = removal_.doubts_wear;
        for (const parser::Operation& operation : run_.operations.list) {
            if (removal_.doubts_wear != doubted_wear) {
                return; // the run must be followed again
            }
            removal_.operations.push_back({.begin = removal_.segments.size()});
            follow(operation, removal_.operations.back());
            removal_.operations.back().end = removal_.segments.size();
        }
        tracker_.take_events(path_.moves.size());
    }

private:
    void warn(std::size_t move, const std::string& message, const char* remedy) {
        if (messages_.size() < 20 && messages_.insert(message).second) {
            removal_.diagnostics.push_back(
                {Severity::warning, sources_.locate(path_.moves[move].block), message, remedy});
        }
    }

    bool can_follow(const parser::Operation& operation, const parser::Tool& tool,
                    bool offset_is_wear) const {
        const bool fits = makes_holes(operation.kind) || is_milling_cutter(tool.kind) ||
                          tool.kind == parser::ToolKind::spot_drill;
        return outline_of(tool) && fits && !operation.state.after_unknown &&
               !operation.tool_in_doubt && operation.kind != parser::OperationKind::multi_axis &&
               operation.kind != parser::OperationKind::tapping && !operation.state.tilted &&
               operation.state.hold <= parser::Hold::fenced &&
               (operation.state.cycle == parser::Cycle::none || operation.state.tool_axis == 2) &&
               (!operation.compensated || offset_is_wear);
    }

    ToolAtWork at_work(const parser::Operation& operation, const parser::Tool& tool,
                       const Stock* stock) const {
        const ToolOutline outline = *outline_of(tool);
        const bool path_is_in_doubt = operation.compensated && !proves_wear(operation, tool);
        // If the job is wrong about the offset, what seems to be cut is all still there.
        const float uncertainty =
            path_is_in_doubt && stock != nullptr
                ? static_cast<float>(stock->max.z - stock->min.z + stock->clearance.mm())
                : floor_uncertainty(tool, outline);
        return {.outline = outline,
                .floors = {.tool = operation.state.tool, .uncertainty = uncertainty},
                .faces = operation.kind == parser::OperationKind::facing,
                .may_skim = stock == nullptr && operation.pass == parser::Pass::roughing,
                .path_is_in_doubt = path_is_in_doubt};
    }

    void start_swept_space(const parser::Operation& operation, const ToolOutline& tool) {
        Box box = extent_of(path_, operation).first;
        const double cell = 2 * tool.radius / swept_cells_across;
        box.add(Box{box}.low, tool.radius + 2 * cell + 1);
        box.add(Box{box}.high, tool.radius + 2 * cell + 1);
        const double cells =
            ((box.high.x - box.low.x) / cell + 2) * ((box.high.y - box.low.y) / cell + 2);
        const auto moves = static_cast<double>(operation.end - operation.begin);
        if (cells <= std::min(most_swept_cells, swept_cells_per_move * moves)) {
            tracker_.swept.emplace(nullptr, box, cell);
        }
    }

    void follow(const parser::Operation& operation, OperationRemoval& result) {
        const parser::Tool& tool = run_.tool(operation.state.tool);
        const std::optional<OffsetHolds>& said = setup_.job.compensation;
        result.offset_is_wear = said && !removal_.doubts_wear ? said == OffsetHolds::wear
                                                              : proves_wear(operation, tool);
        if (const auto work = works_.find(operation.state.offset); work != works_.end()) {
            result.given = work->second.stock();
        }
        const bool is_followed = can_follow(operation, tool, result.offset_is_wear);
        ToolAtWork cutter = is_followed ? at_work(operation, tool, result.given) : ToolAtWork{};
        const ToolOutline& outline = cutter.outline;
        const bool mills =
            !makes_holes(operation.kind) && operation.state.cycle == parser::Cycle::none;
        tracker_.swept.reset();
        if (is_followed && mills && setup_.machine.is_named && outline.slope == 0 &&
            result.given == nullptr) {
            start_swept_space(operation, outline);
        }
        if (works_.empty() && !tracker_.swept) {
            return;
        }
        holes_.clear();
        cuts_ = false;
        bool strays = false;
        bool has_gaps = false;
        for (std::size_t i = operation.begin; i < operation.end;) {
            tracker_.take_events(i);
            const parser::Move& move = path_.moves[i];
            const parser::Turn* turn =
                move.detail != parser::no_detail ? path_.turn_of(move) : nullptr;
            if (turn != nullptr) {
                tracker_.take_turn(*turn);
            }
            const parser::State& state = path_.state_of(move);
            Workpiece* work = tracker_.swept ? &*tracker_.swept : tracker_.work_at(i);
            const bool is_placed = work != nullptr && is_followed && is_located(move) &&
                                   turn == nullptr && state.allowances == 0 &&
                                   state.length_offset != parser::length_cancelled &&
                                   2 * outline.radius >= fewest_cells_across * work->cell();
            if (is_placed && move.is_feed()) {
                result.stock = result.around = work->stock();
                cutter.floors.length_offset = state.length_offset;
                i = mills ? mill(i, operation, cutter, *work) : drill(i, cutter, *work);
                continue;
            }
            if (is_placed && move.kind == parser::MoveKind::rapid && work->stock() != nullptr &&
                state.tool == operation.state.tool) {
                check_rapid(i, outline, *work);
            }
            strays = strays || (move.is_feed() && tracker_.is_off_stock(i));
            has_gaps =
                has_gaps || (move.is_feed() && run_.operations.roles[i] != parser::Role::link);
            ++i;
        }
        if (has_gaps && !changes_nothing_that_counts(tool.kind)) {
            note_unknown_cut(operation, tool);
        }
        if (strays || (has_gaps && tracker_.is_lost(operation.state.offset))) {
            result.given = nullptr;
        }
        if (tracker_.swept) {
            tracker_.swept->find_finishes(removal_);
            drop_short_skims(std::span{removal_.segments}.subspan(result.begin),
                             2 * outline.radius);
        }
        finish(operation, has_gaps, result);
        if (cutter.path_is_in_doubt) {
            check_wear(operation, tool, std::span{removal_.segments}.subspan(result.begin));
        }
    }

    void check_wear(const parser::Operation& operation, const parser::Tool& tool,
                    std::span<const LoadSegment> segments) {
        if (const auto move = cut_that_contradicts_wear(path_, operation, tool, segments)) {
            removal_.doubts_wear = true;
            removal_.diagnostics.push_back(
                {Severity::warning, sources_.locate(path_.moves[*move].block),
                 fmt::format("the job says that the offset holds wear, but then this finish would "
                             "cut as wide as the radius of T{}; G41 and G42 are taken to be either",
                             operation.state.tool),
                 R"(if the offset holds the tool's radius, set compensation = "radius")"});
        }
    }

    void note_unknown_cut(const parser::Operation& operation, const parser::Tool& tool) {
        const Box tip = extent_of(path_, operation).first;
        const bool is_upright = operation.kind != parser::OperationKind::multi_axis &&
                                !operation.state.tilted && !operation.state.after_unknown;
        for (auto& [offset, work] : works_) {
            const double reach = !is_upright || tracker_.has_turned(offset)  ? 1e9
                                 : tool.diameter && !operation.tool_in_doubt ? tool.diameter->mm()
                                                                             : unknown_radius;
            Box box;
            box.add(tip.low, reach);
            box.add(tip.high, reach);
            if (offset == operation.state.offset) {
                work.add_unknown_cut(box);
                removal_.has_unfollowed_cuts = true;
            }
        }
    }

    void finish(const parser::Operation& operation, bool has_gaps, OperationRemoval& result) {
        if (result.stock == nullptr) {
            return;
        }
        result.pilot = holes_.empty() ? 0 : out_of_reach;
        result.cuts_nothing = !cuts_ && !has_gaps;
        for (const auto& [place, hole] : holes_) {
            result.hole_depth = std::max(result.hole_depth, hole.top - hole.bottom);
            result.pilot = std::min(result.pilot, hole.pilot);
            result.is_doubtful = result.is_doubtful || hole.is_doubtful;
            result.cuts_nothing = result.cuts_nothing || hole.top < hole.bottom;
        }
        if (result.cuts_nothing) {
            warn(first_feed_move(path_, operation),
                 fmt::format("T{} seems to cut nothing in {}, so it is kept", operation.state.tool,
                             holes_.empty() ? "this operation" : "a hole"),
                 "check the stock and the tool's description");
        }
        if (has_gaps) {
            // Some loads are unknown, so the operation is judged as if there were no stock.
            result.stock = nullptr;
        }
    }

    void check_rapid(std::size_t move, const ToolOutline& outline, Workpiece& work) {
        const Vec3 step = path_.moves[move].end - path_.start_of(move);
        if ((step.x == 0 && step.y == 0 && step.z >= 0) ||
            std::min(path_.start_of(move).z, path_.moves[move].end.z) >= work.stock()->max.z) {
            return;
        }
        for_chords(path_, move, move + 1, 8 * outline.radius, [&](const PathChord& part) {
            if (work.collides(outline, part.chord)) {
                removal_.collides = true;
                warn(move,
                     fmt::format("T{} rapids through the stock",
                                 path_.state_of(path_.moves[move]).tool),
                     "check the move, the stock and the tool");
            }
        });
    }

    void check_cut(std::size_t move, const RemovedMaterial& removed, double tip_z,
                   bool is_doubtful) {
        removal_.volume_mm3 += removed.volume;
        cuts_ = cuts_ || removed.volume > 0;
        if (removed.volume == 0 || is_doubtful) {
            return;
        }
        const parser::State& state = path_.state_of(path_.moves[move]);
        if (state.spindle == parser::Spindle::off &&
            setup_.machine.spindle.control == machines::SpindleControl::program) {
            warn(move, fmt::format("T{} cuts with the spindle stopped", state.tool),
                 "start it with M3");
        }
        const parser::Tool& tool = run_.tool(state.tool);
        const bool plunges = removed.engagement.area == 0;
        if (const auto flutes = longest_cut(tool);
            flutes && removed.highest - tip_z > flutes->mm() + 0.05 &&
            (plunges || removed.engagement.width > 0.03 * tool.diameter->mm())) {
            removal_.operations.back().is_too_deep = true;
            warn(move,
                 fmt::format("T{} {} deeper than its flutes, so it does not speed up there",
                             state.tool, plunges ? "plunges" : "cuts"),
                 "check the stock, the depth and flute_length");
        }
    }

    /// Mills this move and the like feed moves that follow it, and returns the next move.
    std::size_t mill(std::size_t move, const parser::Operation& operation, ToolAtWork cutter,
                     Workpiece& work) {
        if (setup_.progress) {
            setup_.progress(static_cast<double>(move) / static_cast<double>(path_.moves.size()));
        }
        const std::size_t end = tracker_.next_break(operation.end);
        const double step =
            2 * cutter.outline.radius * chord_share * (work.stock() != nullptr ? 1 : 2);
        const auto state = path_.moves[move].state;
        const auto is_alike = [&](const parser::Move& next) {
            return next.is_feed() && next.state == state && is_located(next) &&
                   (next.detail == parser::no_detail || path_.turn_of(next) == nullptr);
        };
        chords_.clear();
        do {
            move = for_chords(path_, move, end, step,
                              [&](const PathChord& part) { chords_.push_back(part); });
        } while (move < end && chords_.size() < chords_at_once && is_alike(path_.moves[move]));
        const std::vector<MilledChord> milled = work.mill(cutter, chords_, setup_.threads);
        for (std::size_t i = 0; i < milled.size(); ++i) {
            const PathChord& part = chords_[i];
            cutter.is_elsewhere =
                work.stock() != nullptr && tracker_.is_elsewhere(part.first_move, *work.stock());
            work.add_segment(cutter, part, milled[i], removal_);
            check_cut(part.first_move, milled[i].removed.value_or(RemovedMaterial{}),
                      part.chord.to.z, removal_.segments.back().is_doubtful);
        }
        return move;
    }

    std::size_t drill(std::size_t move, const ToolAtWork& cutter, Workpiece& work) {
        if (run_.operations.roles[move] != parser::Role::plunge) {
            return move + 1;
        }
        const Chord chord{path_.start_of(move), path_.moves[move].end};
        const RemovedMaterial removed = work.drill(cutter, chord);
        Hole& hole = holes_[{chord.to.x, chord.to.y,
                             static_cast<double>(path_.state_of(path_.moves[move]).offset)}];
        hole.is_doubtful = work.is_doubtful(chord, cutter.outline.radius);
        hole.bottom = std::min(hole.bottom, std::max(chord.to.z, work.stock()->min.z));
        check_cut(move, removed, chord.to.z, hole.is_doubtful);
        const double pilot =
            removed.nearest > 1.5 * work.cell() ? 2 * removed.nearest - work.cell() : 0;
        if (removed.volume > 0) {
            hole.top = std::max(hole.top, removed.highest);
            hole.pilot = std::min(hole.pilot, pilot);
        }
        removal_.drilled.push_back({static_cast<std::uint32_t>(move),
                                    static_cast<float>(removed.deepest),
                                    removed.volume > 0 ? static_cast<float>(pilot) : 0});
        return move + 1;
    }

    struct Hole {
        double top = -out_of_reach;
        double bottom = out_of_reach;
        double pilot = out_of_reach;
        bool is_doubtful = false;
    };

    const Setup& setup_;
    const parser::Sources& sources_;
    const Run& run_;
    const parser::Toolpath& path_;
    std::map<int, Workpiece>& works_;
    Removal& removal_;
    WorkTracker tracker_;
    std::set<std::string> messages_;
    std::vector<PathChord> chords_;
    // Of the operation at hand.
    std::map<std::array<double, 3>, Hole> holes_;
    bool cuts_ = false;
};

} // namespace

void simulate_run(const Setup& setup, const parser::Sources& sources, const Run& run,
                  std::map<int, Workpiece>& works, Removal& removal) {
    StockSimulator{setup, sources, run, works, removal}.follow();
}

} // namespace feedwright::optimizer
