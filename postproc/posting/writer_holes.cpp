// Holes: as the destination's own cycle where that runs the same, and otherwise move by move.
#include "core/text.hpp"
#include "optimizer/plan/planner.hpp"
#include "parser/dialects/gcode/cycles.hpp"
#include "postproc/posting/writer.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <utility>

namespace feedwright {
namespace {

constexpr double same_level_mm = 1e-6;

bool is_level(double a, double b) {
    return std::abs(a - b) < same_level_mm;
}

/// G98 after a tool change returns to a height that no program knows.
bool returns_to_the_top(const Hole& hole) {
    return hole.returns_to_start && hole.start_is_assumed;
}

} // namespace

struct Writer::HoleMoves {
    std::size_t first_cut = 0; ///< instructions
    std::size_t end = 0;
    const Motion* first = nullptr;
    const Motion* cut = nullptr;
    Axes given = 0; ///< of X and Y
    bool turns = false;
    std::vector<double> depths; ///< where its feeds inward end
};

Writer::HoleMoves Writer::moves_of(const Hole& hole) const {
    HoleMoves moves{.end = at_ + 1 + hole.inside};
    for (std::size_t i = at_ + 1; i < moves.end; ++i) {
        const auto* motion = std::get_if<Motion>(&path().transcript[i].content);
        if (motion == nullptr) {
            continue;
        }
        const Move& move = path().moves[motion->move];
        moves.first = moves.first != nullptr ? moves.first : motion;
        moves.given |= motion->given & xy_axes;
        moves.turns = moves.turns || motion->turned != 0;
        if (move.is_feed() && moves.cut == nullptr) {
            moves.cut = motion;
            moves.first_cut = i;
        }
        if (move.is_feed() && move.end.z < path().start_of(motion->move).z) {
            moves.depths.push_back(end_of(*motion).z);
        }
    }
    return moves;
}

bool Writer::is_native(const Hole& hole, const HoleMoves& moves) const {
    const Dialect source = section_->prepared->dialect();
    const bool pecks = hole.code == 73 || hole.code == 83;
    const double drift =
        std::abs(to_.on_grid(hole.peck) - hole.peck) * static_cast<double>(moves.depths.size());
    const bool is_foreign = is_ngc(source) != to_.is_ngc();
    const bool runs_otherwise =
        (pecks && (hole.peck <= 0 || (hole.lead > same_level_mm && !to_.is_conversational()) ||
                   drift > to_.step_mm() || (hole.dwell > 0 && !to_.is(Dialect::haas)))) ||
        (hole.code == 86 && hole.dwell > 0 && !to_.is_ngc()) ||
        // LinuxCNC's G89 feeds all the way out, where the others feed to R.
        (hole.code == 89 && is_foreign && hole.returns_to_start);
    return to_.has_cycle(hole.code) && hole.is_plain && (moves.cut->assumed & z_axis) == 0 &&
           (hole.bottom < hole.retract || hole.code == 77 || hole.code == 87) && !runs_otherwise;
}

/// Brings the tool over the hole as the source does, unless a cycle would do the same by itself.
void Writer::approach(const Hole& hole, const HoleMoves& moves, bool for_cycle) {
    const Motion& first = *moves.first;
    const bool z_is_known = (first.assumed_before & z_axis) == 0 && !is_lifted_;
    if (section_->on_pallet) {
        if ((moves.cut->assumed & xy_axes) != 0) {
            refuse(
                "this hole is wherever the tool stands, which on a pallet is over another clamping",
                "give X and Y");
        }
        turn_to(section_->angles(moves.cut->angles));
        if (!is_over_the_work_) {
            land({end_of(*moves.cut).x, end_of(*moves.cut).y, start_of(first).z},
                 first.assumed_before);
        }
    }
    if (for_cycle && !moves.turns &&
        (!z_is_known || start_of(first).z > hole.retract - shift_.z - same_level_mm)) {
        return;
    }
    for (++at_; at_ < moves.first_cut; ++at_) {
        const auto* inner = std::get_if<Motion>(&path().transcript[at_].content);
        if (inner == nullptr) {
            continue;
        }
        Motion motion = *inner;
        const bool crosses = (motion.given & xy_axes) != 0 || motion.turned != 0;
        const bool is_last = at_ + 1 == moves.first_cut;
        const bool is_the_cycles =
            for_cycle && is_last && !crosses && start_of(motion).z > end_of(motion).z;
        if (z_is_known && !is_the_cycles) {
            take(motion);
        } else if (crosses) {
            const std::string words =
                axis_words(motion.incremental ? end_of(motion) - start_of(motion) : end_of(motion),
                           motion.given & xy_axes) +
                rotary_words(motion, 0, 1);
            end_cycle();
            put_move(0, motion.incremental, false, false, words);
        }
    }
    if (!z_is_known && !for_cycle) {
        rapid(start_of(*moves.cut), axis_bit(state_.tool_axis));
    }
}

void Writer::take(const Hole& hole) {
    const HoleMoves moves = moves_of(hole);
    const Dialect source = section_->prepared->dialect();
    state_ = section_->state_at(moves.first_cut);
    due_ = {.spindle = !hole.taps(), .coolant = true, .offset = true};
    write_due();
    wait_for_spindle();
    come_back(*moves.first, moves.given == xy_axes && !moves.first->incremental);
    const bool needs_its_cycle =
        hole.code == 76 || hole.code == 77 || hole.code == 87 || hole.code == 88;
    const bool is_same = source == to_.dialect() || (hole.code == 76 && !to_.is_ngc());
    if (hole.taps()) {
        write_tap(hole, moves);
    } else if (is_native(hole, moves) && (is_same || !needs_its_cycle)) {
        // A Haas would take the last P, whatever it was for.
        const bool needs_p =
            hole.code == 82 || hole.code == 88 || hole.code == 89 ||
            (to_.is(Dialect::haas) && (hole.code == 73 || hole.code == 76 || hole.code == 83)) ||
            (hole.code == 86 && to_.is_ngc());
        std::string data = hole.peck > 0 ? " Q" + to_.length(hole.peck) : "";
        data += hole.dwell > 0 || needs_p ? " P" + to_.dwell(hole.dwell) : "";
        approach(hole, moves, true);
        write_cycle(hole, moves, data, true);
    } else if (needs_its_cycle && is_conversational(source)) {
        refuse("boring that stops the spindle in the hole cannot be written for another machine",
               "bore with a cycle that feeds out, or write its moves out");
    } else if (needs_its_cycle) {
        refuse(fmt::format("{} has no cycle that runs as this G{} does", to_.name(), hole.code),
               "bore the hole with G85 or G86, or write its moves out");
    } else {
        cycle_options(hole, false);
        expand(hole, moves);
    }
    at_ = moves.end - 1;
}

void Writer::expand(const Hole& hole, const HoleMoves& moves) {
    if (state_.tool_axis == 2) {
        approach(hole, moves, false);
    }
    for (at_ = state_.tool_axis == 2 ? moves.first_cut : at_ + 1; at_ < moves.end; ++at_) {
        const Instruction::Content& content = path().transcript[at_].content;
        if (const auto* event = std::get_if<TranscriptEvent>(&content)) {
            state_.spindle = event->kind == EventKind::spindle ? static_cast<Spindle>(event->value)
                                                               : state_.spindle;
            take(*event);
            write_due();
        } else if (const auto* motion = std::get_if<Motion>(&content)) {
            const bool leaves = returns_to_the_top(hole) &&
                                end_of(*motion).z > hole.retract - shift_.z + same_level_mm;
            if (leaves && path().moves[motion->move].is_feed()) {
                refuse("the cycle feeds out to a height that the program has not given",
                       "give Z before the cycle");
            }
            // Siemens lifts at feed to break a chip, where the others lift at rapid.
            const bool breaks_chip = hole.code == 73 && path().moves[motion->move].is_feed() &&
                                     end_of(*motion).z > start_of(*motion).z;
            leaves ? retract() : breaks_chip ? rapid(end_of(*motion), z_axis) : take(*motion);
        }
    }
    if (returns_to_the_top(hole)) {
        retract();
    }
}

void Writer::leave(const Hole& hole) {
    if (returns_to_the_top(hole)) {
        retract();
    } else if (!is_level(hole.return_level, hole.retract)) {
        rapid(Vec3{0, 0, hole.return_level} - shift_, z_axis);
    }
}

/// As far as the spindle can turn that fast.
double Writer::exit_factor_for(const Hole& hole) {
    const double top = to_.machine().spindle.max_speed().rpm();
    const double factor = std::min<double>(hole.exit_factor, std::max(1.0, top / state_.rpm));
    if (factor < hole.exit_factor) {
        warn(fmt::format("the tap would leave at {:.0f} rpm, and the spindle of {} stops at {:.0f} "
                         "rpm, so it leaves more slowly",
                         state_.rpm * hole.exit_factor, to_.name(), top),
             "");
    }
    return factor;
}

/// The words of a G-code cycle that leave the hole as it is. Those that the destination has no word
/// for earn a warning.
std::string Writer::cycle_options(const Hole& hole, bool is_a_cycle) {
    const bool is_same = is_a_cycle && section_->prepared->dialect() == to_.dialect();
    const bool is_haas = is_a_cycle && to_.is(Dialect::haas);
    std::string words;
    const auto keep_if = [&](bool can, const std::string& word, const char* meaning) {
        if (can) {
            words += word;
        } else {
            warn(fmt::format("{} is left out, as the hole for {} has no word for it", meaning,
                             to_.name()),
                 "add it to the output by hand if it is needed");
        }
    };
    if (hole.optional_dwell > 0) {
        keep_if(is_same && !to_.is_ngc(), " P" + to_.dwell(hole.optional_dwell),
                "a P that only some controls obey in this cycle");
    }
    if (hole.optional_peck > 0) {
        keep_if(is_same && !to_.machine().control.peck_tapping.value_or(to_.is(Dialect::fanuc)),
                " Q" + to_.length(hole.optional_peck), "a Q at which the tap does not peck");
    }
    if (hole.exit_factor != 1) {
        const double factor = std::floor(std::min(exit_factor_for(hole), 9.0));
        keep_if(is_haas && factor >= 1, fmt::format(" J{:.0f}", factor),
                "the tap's own speed on the way out");
    }
    if (hole.chip_clean_rpm > 0) {
        const double rpm =
            std::min<double>(hole.chip_clean_rpm, to_.machine().spindle.max_speed().rpm());
        keep_if(is_haas, fmt::format(" E{:.0f}", rpm), "the E that spins the chips off the tool");
    }
    return words;
}

/// `data` are the words between R and F. A hole that is not the last of its kind here returns to R.
void Writer::write_cycle(const Hole& hole, const HoleMoves& moves, const std::string& data,
                         bool is_last) {
    const Vec3 at = end_of(*moves.cut);
    const Axes moved = moves.given | (at.x != start_of(*moves.first).x ? 1 : 0) |
                       (at.y != start_of(*moves.first).y ? 2 : 0);
    if ((moved & moves.cut->assumed) != 0) {
        refuse("where this hole is depends on a position that the program has not given",
               "give X and Y under G90 first");
    }
    if (to_.is_conversational()) {
        CycleFigures figures{hole, path().moves[moves.cut->move].feed, state_.rpm,
                             hole.taps() && moves.depths.size() > 1};
        const bool returns = is_last && !returns_to_the_top(hole);
        figures.hole.return_level =
            returns ? std::max(hole.return_level, hole.retract) : hole.retract;
        figures.hole.is_rigid = to_.tapping(hole.is_rigid) == Tapping::rigid;
        figures.hole.peck = hole.taps() || moves.depths.size() < 2 ? 0 : hole.peck;
        Hole rest = hole;
        if (to_.is(Dialect::siemens) && hole.taps() && figures.hole.is_rigid) {
            figures.hole.exit_factor = static_cast<float>(exit_factor_for(hole));
            rest.exit_factor = 1;
        }
        cycle_options(rest, false);
        write_call(figures, axis_words(at, moved));
        return is_last && !returns ? retract() : void();
    }
    // G98 returns to where the cycle began, so it serves only if that is the source's level.
    std::optional<double> level = is_lifted_ ? std::nullopt : std::optional{level_};
    if (is_last && hole.returns_to_start && !hole.start_is_assumed && cycle_ && level &&
        is_level(*level, hole.return_level - shift_.z) && cycle_->start_level != level) {
        end_cycle();
    }
    const std::optional<double> start = cycle_ ? cycle_->start_level : level;
    const bool to_start =
        is_last && hole.returns_to_start &&
        (hole.start_is_assumed || (start && is_level(*start, hole.return_level - shift_.z)));
    const double feed = path().moves[moves.cut->move].feed / mm_per_unit(to_.units());
    const bool by_pitch = hole.taps() && state_.rpm > 0 && !to_.is_ngc() &&
                          to_.writable_feed(feed) < feed * (1 - pitch_tolerance);
    const FeedMode mode = by_pitch ? FeedMode::per_revolution : FeedMode::per_minute;
    const std::string options = cycle_options(hole, true);
    const std::string levels =
        " Z" + to_.length(hole.bottom - shift_.z) + " R" + to_.length(hole.retract - shift_.z) +
        data + options + " F" +
        to_.number(by_pitch ? feed / state_.rpm : to_.writable_feed(feed), by_pitch ? 5 : 6);
    const std::string code = fmt::format(" G{} G{}", to_start ? 98 : 99, hole.code);
    const bool is_rigid = hole.taps() && to_.tapping(hole.is_rigid) == Tapping::rigid;
    if (cycle_ && (cycle_->is_tap != hole.taps() || known_.feed_mode != mode ||
                   cycle_->options != (hole.taps() ? data : "") + options ||
                   (hole.taps() && known_.rpm != state_.rpm))) {
        end_cycle();
        return write_cycle(hole, moves, data, is_last);
    }
    if (std::exchange(known_.feed_mode, mode) != mode) {
        put(by_pitch ? "G95" : "G94");
    }
    if (!cycle_ && is_rigid) {
        put(fmt::format("{}S{:.0f}", to_.is(Dialect::fanuc) ? "M29 " : "", state_.rpm));
        known_.rpm = state_.rpm;
    }
    const bool repeats = cycle_ && cycle_->words == code + levels && moved != 0;
    const bool was_lifted = is_lifted_;
    known_.motion = hole.code;
    const std::string modes = mode_words(hole.code, false, true);
    put((modes + (repeats ? "" : code) + axis_words(at, moved) + (repeats ? "" : levels))
            .substr(1));
    known_.feed.clear();
    cycle_ = {code + levels, start, hole.taps(), hole.code != 81 && hole.code != 85 && !hole.taps(),
              (hole.taps() ? data : "") + options};
    level_ = (to_start && start ? *start : hole.retract - shift_.z);
    is_lifted_ = to_start && !start;
    is_retracted_ = is_lifted_ && was_lifted;
    if (is_last && !to_start) {
        leave(hole);
    }
}

void Writer::write_tap(const Hole& hole, const HoleMoves& moves) {
    const Tapping tapping = to_.tapping(hole.is_rigid);
    const bool is_synchronized = tapping == Tapping::rigid && to_.is(Dialect::linuxcnc);
    if (tapping == Tapping::none || (!is_synchronized && !to_.has_cycle(hole.code))) {
        refuse(fmt::format("{} cannot tap", to_.name()),
               "take the tap out, and cut the thread by hand or mill it");
    }
    if (state_.rpm > 0 && section_->prepared->dialect() != to_.dialect() &&
        !could_be_a_pitch(path().moves[moves.cut->move].feed / state_.rpm)) {
        refuse("the tap's F and S give no thread's pitch, so the old control may read F otherwise",
               "give the pitch times S under G94, or the pitch itself under G95");
    }
    if (!hole.is_plain || state_.rpm <= 0 || (moves.cut->assumed & z_axis) != 0 ||
        moves.depths.empty() || (moves.depths.size() > 1 && tapping != Tapping::rigid)) {
        refuse(fmt::format("this tapping cycle cannot be written for {}", to_.name()),
               "tap along Z, with an S and absolute levels, and peck only where tapping is rigid");
    }
    if (hole.dwell > 0 && (is_synchronized || to_.is(Dialect::haas))) {
        warn(fmt::format("the tap's dwell at the bottom is left out, as that of {} has none",
                         to_.name()),
             "");
    }
    if (hole.is_rigid && tapping == Tapping::floating) {
        warn(fmt::format("{} taps with no synchronization", to_.name()),
             "hold the tap in a floating holder");
    }
    if (tapping == Tapping::floating || is_synchronized || to_.is_conversational()) {
        state_.spindle = hole.code == 74 ? Spindle::counterclockwise : Spindle::clockwise;
        write_spindle();
    } else if ((!cycle_ || !cycle_->is_tap) && known_.spindle != Spindle::off) {
        end_cycle();
        put("M5");
        known_.spindle = Spindle::off;
    }
    state_.spindle = known_.spindle.value_or(Spindle::off);
    approach(hole, moves, !is_synchronized);
    const bool pecks_itself = (to_.is(Dialect::fanuc) || to_.is(Dialect::haas)) &&
                              to_.machine().control.peck_tapping.value_or(to_.is(Dialect::fanuc)) &&
                              to_.on_grid(hole.peck) == hole.peck && hole.peck > 0;
    for (std::size_t i = pecks_itself ? moves.depths.size() - 1 : 0; i < moves.depths.size(); ++i) {
        Hole stroke = hole;
        stroke.bottom = moves.depths[i] + shift_.z;
        const bool is_last = i + 1 == moves.depths.size();
        if (is_synchronized) {
            const double pitch = path().moves[moves.cut->move].feed / state_.rpm;
            known_.motion = 33;
            const double factor = std::floor(exit_factor_for(hole) * 100 + 1e-3) / 100;
            stroke.exit_factor = std::min(hole.exit_factor, 1.0F);
            cycle_options(stroke, false);
            put(fmt::format("{} G33.1 Z{} K{}{}", mode_words(33, false, true),
                            to_.length(moves.depths[i]),
                            to_.number(pitch / mm_per_unit(to_.units()), 6),
                            factor > 1 ? " I" + short_number(factor, 2) : "")
                    .substr(1));
            known_.motion.reset();
        } else {
            write_cycle(
                stroke, moves,
                (pecks_itself ? " Q" + to_.length(hole.peck) : "") +
                    (hole.dwell > 0 && !to_.is(Dialect::haas) ? " P" + to_.dwell(hole.dwell) : ""),
                is_last);
        }
    }
    if (is_synchronized) {
        leave(hole);
    }
}

/// A Fanuc ends rigid tapping with the spindle stopped and S at 0.
void Writer::end_cycle() {
    if (!cycle_) {
        return;
    }
    put(to_.is(Dialect::heidenhain) ? "" : to_.is(Dialect::siemens) ? "MCALL" : "G80");
    if (cycle_->is_tap && !to_.is_ngc()) {
        known_.rpm = to_.is(Dialect::heidenhain) ? known_.rpm : std::nullopt;
        known_.spindle.reset();
    }
    cycle_.reset();
    known_.motion.reset();
}

} // namespace feedwright
