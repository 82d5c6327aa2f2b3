// Holes: as the destination's own cycle where that runs the same, and otherwise move by move.
#include "parser/engine/holes.hpp"
#include "postproc/posting/writer/parts.hpp"

namespace feedwright::postproc {

struct HoleWriter::HoleMoves {
    std::size_t first_cut = 0; ///< in the transcript, as is `end`
    std::size_t end = 0;
    const parser::Motion* first = nullptr;
    const parser::Motion* cut = nullptr;
    parser::Axes given = 0; ///< of X and Y
    bool turns = false;
    std::vector<double> depths; ///< where its feeds inward end
};

HoleWriter::HoleMoves HoleWriter::moves_of(const parser::Hole& hole) const {
    HoleMoves moves{.end = source_.index + 1 + hole.inside};
    for (std::size_t i = source_.index + 1; i < moves.end; ++i) {
        const auto* motion = source_.content_at<parser::Motion>(i);
        if (motion == nullptr) {
            continue;
        }
        const parser::Move& move = source_.move_of(*motion);
        moves.first = moves.first != nullptr ? moves.first : motion;
        moves.given |= motion->given & parser::xy_axes;
        moves.turns = moves.turns || motion->turned != 0;
        if (move.is_feed() && moves.cut == nullptr) {
            moves.cut = motion;
            moves.first_cut = i;
        }
        if (move.is_feed() && move.end.z < source_.path().start_of(motion->move).z) {
            moves.depths.push_back(source_.end_of(*motion).z);
        }
    }
    return moves;
}

bool HoleWriter::runs_the_same(const parser::Hole& hole, const HoleMoves& moves) const {
    const bool pecks = is_cycle(hole, {parser::g::chip_break, parser::g::peck});
    const double drift = std::abs(to_.on_grid(hole.peck.mm()) - hole.peck.mm()) *
                         static_cast<double>(moves.depths.size());
    const bool pecks_otherwise =
        pecks && (!hole.peck.is_positive() || drift > to_.step_mm() ||
                  (hole.lead.mm() > same_level_mm && !traits_.pecks_from_surface));
    const bool lacks_dwell =
        (pecks || is_cycle(hole, {parser::g::drill, parser::g::ream, parser::g::bore})) &&
        hole.dwell.is_positive() && !parser::lists_cycle(traits_.dwelling_cycles, hole.code);
    // LinuxCNC's G89 feeds all the way out, where the others feed to R.
    const bool leaves_otherwise =
        is_cycle(hole, {parser::g::dwell_ream}) && hole.returns_to_start &&
        has_ngc_cycles(source_.dialect()) != has_ngc_cycles(to_.dialect());
    return to_.has_cycle(hole.code) && hole.is_plain &&
           (moves.cut->assumed & parser::z_axis) == 0 &&
           (hole.bottom < hole.retract ||
            is_cycle(hole, {parser::g::haas_back_bore, parser::g::back_bore})) &&
           !pecks_otherwise && !lacks_dwell && !leaves_otherwise;
}

/// Brings the tool over the hole as the source does, unless a cycle would do the same by itself.
void HoleWriter::approach(const parser::Hole& hole, const HoleMoves& moves, bool for_cycle) {
    const double start_z = source_.start_of(*moves.first).z;
    const bool z_is_known = (moves.first->assumed_before & parser::z_axis) == 0 && !tool_.is_lifted;
    if (source_.on_pallet()) {
        if ((moves.cut->assumed & parser::xy_axes) != 0) {
            refuse(
                "this hole is wherever the tool stands, which on a pallet is over another clamping",
                "give X and Y");
        }
        moves_.index_to(source_.section->angles(moves.cut->angles));
        if (const Vec3 at = source_.end_of(*moves.cut); !tool_.is_over_the_work) {
            moves_.go_to_work({at.x, at.y, start_z}, moves.first->assumed_before);
        }
    }
    if (for_cycle && !moves.turns &&
        (!z_is_known || start_z > hole.retract.mm() - source_.shift.z - same_level_mm)) {
        return;
    }
    while (++source_.index < moves.first_cut) {
        const auto* motion = source_.content_at<parser::Motion>(source_.index);
        if (motion == nullptr) {
            continue;
        }
        const bool crosses = (motion->given & parser::xy_axes) != 0 || motion->turned != 0;
        const bool is_the_cycles = for_cycle && source_.index + 1 == moves.first_cut && !crosses &&
                                   source_.start_of(*motion).z > source_.end_of(*motion).z;
        if (z_is_known && !is_the_cycles) {
            moves_.write(*motion);
        } else if (crosses) {
            moves_.rapid_across(*motion);
        }
    }
    if (!z_is_known && !for_cycle) {
        moves_.rapid(source_.start_of(*moves.cut), parser::axis_bit(state_.tool_axis));
    }
}

void HoleWriter::write(const parser::Hole& hole) {
    const HoleMoves moves = moves_of(hole);
    state_ = source_.section->state_at(moves.first_cut);
    modes_.pending = {.spindle = !hole.taps(), .coolant = true, .offset = true};
    modes_.write_pending();
    modes_.wait_for_spindle();
    moves_.return_after_tool_change(*moves.first,
                                    moves.given == parser::xy_axes && !moves.first->incremental);
    const bool needs_its_cycle = is_cycle(hole, {parser::g::fine_bore, parser::g::haas_back_bore,
                                                 parser::g::back_bore, parser::g::manual_bore});
    const bool is_same = is_same_dialect() ||
                         (is_cycle(hole, {parser::g::fine_bore}) && !has_ngc_cycles(to_.dialect()));
    if (hole.taps()) {
        write_tap(hole, moves);
    } else if (runs_the_same(hole, moves) && (is_same || !needs_its_cycle)) {
        approach(hole, moves, true);
        write_cycle(hole, moves, hole.bottom.mm() - source_.shift.z, true);
    } else if (needs_its_cycle && !is_gcode(source_.dialect())) {
        refuse("boring that stops the spindle in the hole cannot be written for another machine",
               "bore with a cycle that feeds out, or write its moves out");
    } else if (needs_its_cycle) {
        refuse(fmt::format("{} has no cycle that runs as this G{} does", to_.name(), hole.code),
               "bore the hole with G85 or G86, or write its moves out");
    } else {
        syntax_.option_words(hole, {});
        expand(hole, moves);
    }
    source_.index = moves.end - 1;
}

void HoleWriter::expand(const parser::Hole& hole, const HoleMoves& moves) {
    std::size_t& index = source_.index;
    if (state_.tool_axis == 2) {
        approach(hole, moves, false);
    }
    for (index = state_.tool_axis == 2 ? moves.first_cut : index + 1; index < moves.end; ++index) {
        if (const auto* event = source_.content_at<parser::TranscriptEvent>(index)) {
            if (event->kind == parser::EventKind::spindle) {
                state_.spindle = static_cast<parser::Spindle>(event->value);
            }
            modes_.write(*event);
            modes_.write_pending();
        } else if (const auto* motion = source_.content_at<parser::Motion>(index)) {
            const Vec3 end = source_.end_of(*motion);
            const bool is_feed = source_.move_of(*motion).is_feed();
            if (returns_to_the_top(hole) &&
                end.z > hole.retract.mm() - source_.shift.z + same_level_mm) {
                if (is_feed) {
                    refuse("the cycle feeds out to a height that the program has not given",
                           "give Z before the cycle");
                }
                machine_.retract();
            } else if (is_cycle(hole, {parser::g::chip_break}) && is_feed &&
                       end.z > source_.start_of(*motion).z) {
                moves_.rapid(end, parser::z_axis); // only Siemens lifts at feed to break a chip
            } else {
                moves_.write(*motion);
            }
        }
    }
    if (returns_to_the_top(hole)) {
        machine_.retract();
    }
}

void HoleWriter::write_cycle(const parser::Hole& hole, const HoleMoves& moves, double depth,
                             bool is_last) {
    const Vec3 from = source_.start_of(*moves.first);
    const Vec3 at = source_.end_of(*moves.cut);
    const parser::Axes moved = moves.given | (at.x != from.x ? 1 : 0) | (at.y != from.y ? 2 : 0);
    if ((moved & moves.cut->assumed) != 0 && !syntax_.taps_by_move(hole)) {
        refuse("where this hole is depends on a position that the program has not given",
               "give X and Y under G90 first");
    }
    CycleCall call{hole,
                   {at.x, at.y, depth},
                   moved,
                   source_.move_of(*moves.cut).feed.mm_per_min(),
                   moves.depths.size() > 1,
                   is_last};
    const Length shift = Length::from_mm(source_.shift.z);
    call.hole.retract -= shift;
    call.hole.bottom -= shift;
    call.hole.return_level -= shift;
    if (syntax_.write_cycle(call) || !is_last) {
        return;
    }
    if (returns_to_the_top(hole)) {
        machine_.retract();
    } else if (!is_same_level(hole.return_level.mm(), hole.retract.mm())) {
        moves_.rapid({0, 0, call.hole.return_level.mm()}, parser::z_axis);
    }
}

void HoleWriter::write_tap(const parser::Hole& hole, const HoleMoves& moves) {
    const machines::Tapping tapping = to_.tapping(hole.is_rigid);
    const bool by_move = syntax_.taps_by_move(hole);
    const std::size_t strokes = moves.depths.size();
    if (tapping == machines::Tapping::none || (!by_move && !to_.has_cycle(hole.code))) {
        refuse(to_.name() + " cannot tap",
               "take the tap out, and cut the thread by hand or mill it");
    }
    if (state_.rpm > 0 && !is_same_dialect() &&
        !parser::could_be_a_pitch(source_.move_of(*moves.cut).feed.mm_per_min() / state_.rpm)) {
        refuse("the tap's F and S give no thread's pitch, so the old control may read F otherwise",
               "give the pitch times S under G94, or the pitch itself under G95");
    }
    if (!hole.is_plain || state_.rpm <= 0 || (moves.cut->assumed & parser::z_axis) != 0 ||
        strokes == 0 || (strokes > 1 && tapping != machines::Tapping::rigid)) {
        refuse("this tapping cycle cannot be written for " + to_.name(),
               "tap along Z, with an S and absolute levels, and peck only where tapping is rigid");
    }
    if (hole.dwell.is_positive() && (by_move || !traits_.tap_cycle_dwells)) {
        warn(fmt::format("the tap's dwell at the bottom is left out, as that of {} has none",
                         to_.name()),
             "");
    }
    if (hole.is_rigid && tapping == machines::Tapping::floating) {
        warn(to_.name() + " taps with no synchronization", "hold the tap in a floating holder");
    }
    // A rigid cycle of G-code starts the spindle itself.
    if (tapping == machines::Tapping::floating || by_move || !is_gcode(to_.dialect())) {
        modes_.write_spindle_for(hole);
    } else if ((!cycle_ || !cycle_->is_tap) && known_.spindle != parser::Spindle::off) {
        end_cycle();
        modes_.stop_spindle();
    }
    state_.spindle = known_.spindle.value_or(parser::Spindle::off);
    approach(hole, moves, !by_move);
    for (std::size_t i = syntax_.pecks_tap(hole) ? strokes - 1 : 0; i < strokes; ++i) {
        parser::Hole stroke = hole;
        stroke.bottom = Length::from_mm(moves.depths[i] + source_.shift.z);
        write_cycle(stroke, moves, moves.depths[i], i + 1 == strokes);
    }
}

/// G12 and G13 stay where their words mean the same on the destination. Otherwise the moves follow.
void HoleWriter::write_circular_pocket(const parser::OwnCode& code) {
    syntax_.expanded_pocket = source_.block;
    std::size_t last = source_.index;
    while (last + 1 < source_.section->end &&
           source_.content_at<parser::Motion>(last + 1) != nullptr &&
           source_.path().transcript[last + 1].block == source_.block) {
        ++last;
    }
    const auto* motion = source_.content_at<parser::Motion>(last);
    const parser::State cutting = source_.section->state_at(last);
    if (motion == nullptr || !is_same_dialect() || state_.units != to_.units() ||
        source_.move_of(*motion).indirect || tool_.is_lifted || tool_.has_left_xy ||
        !tool_.is_over_the_work || known_.tool_axis != 2 ||
        state_.compensation != parser::Compensation::off ||
        known_.length_offset != cutting.length_offset) {
        return;
    }
    modes_.pending = {.spindle = true, .coolant = true, .offset = true};
    modes_.write_pending();
    end_cycle_and_compensation();
    make_absolute();
    known_.forget_motion();
    const std::string feed = moves_.feed_word(*motion, 1);
    put(fmt::format("{}{} D{}{}", code.name, code.arguments,
                    cutting.compensation != parser::Compensation::off ? cutting.radius_offset : 0,
                    feed));
    tool_.level = source_.end_of(*motion).z;
    source_.index = last;
}

} // namespace feedwright::postproc
