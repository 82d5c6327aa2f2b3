#include "parser/dialects/gcode/block_runner.hpp"

#include "parser/dialects/gcode/curves.hpp"

#include <algorithm>
#include <utility>

namespace feedwright {
namespace {

constexpr std::uint32_t axis_words = letters("XYZABC@^");

bool is_probing(int code) {
    return code == 310 || (code >= 382 && code <= 385);
}

} // namespace

Control::Control(Recorder& recorder, const Program& program)
    : variables{program.survey.dialect,
                {[this](const VariableName& name) { return read_system(name); },
                 [this](const VariableName& name, Value value) { write_system(name, value); }},
                recorder.path.non_editable_assignments},
      recorder_{recorder}, program_{program}, dialect_{program.survey.dialect},
      mover_{recorder, program}, frames_{mover_, program.options.control.home},
      cycles_{mover_, program.options.control} {
    recorder.path.units = recorder.next_state().units = program.survey.units;
}

bool Control::execute(Words& words) {
    Modes& modes = mover_.modes;
    const int motion = words.has(Group::motion) ? words.code(Group::motion) : modes.motion;
    if (words.any_vacant(letters("FS"))) {
        keep_vacant_settings(words);
    }
    motion_in_doubt_ = motion_in_doubt_ && !words.has(Group::motion);
    if (words.is_plain_move() && !motion_in_doubt_ && motion >= 0 && motion <= 30 &&
        !frames_.is_taking_parameters()) {
        if (motion != modes.motion) {
            modes.motion = motion;
            cycles_.cancel();
        }
        if (words.has('F')) {
            set_feed(words, false);
        }
        const State& state = recorder_.state();
        if (motion == 0 && state.hold == Hold::none && !state.tapping_mode &&
            words.any(axis_words) && words.block->assignments.empty() &&
            words.block->condition.empty()) {
            recorder_.mark(MarkKind::carrier);
        }
        return run_motion(words);
    }
    if (frames_.is_taking_parameters() && !words.has(Group::frame)) {
        if (words.any(letters("XYZ"))) {
            recorder_.gap(
                "this move is taken as a parameter, as no G11 has ended the G10 before it",
                "add G11 after the parameters");
        }
        return false;
    }
    if (const Word* unknown = find_unknown(words)) {
        run_unknown(words, *unknown);
        return false;
    }
    const bool carries = could_carry(words);
    run_dwell(words);
    take_other_meanings_of_s(words);
    if (words.has(Group::feed_mode)) {
        set_feed_mode(words.code(Group::feed_mode));
    }
    // LinuxCNC reads F before G20 and G21, so in the old unit; the others in the new one.
    const bool feed_first = dialect_ == Dialect::linuxcnc;
    if (feed_first && words.has('F')) {
        set_feed(words, false);
    }
    if (words.has(Group::units)) {
        const int code = words.code(Group::units);
        if (code >= 700 && program_.options.control.dialect == Dialect::haas) {
            recorder_.say_once(Severity::warning,
                               "G70 and G71 with no I or L are read as inch and mm, but a Haas "
                               "takes them for bolt patterns",
                               "write G20 or G21");
        }
        set_units(code == 200 || code == 700 ? Units::inch : Units::mm);
    }
    if (!feed_first && words.has('F')) {
        set_feed(words, false);
    }
    if (words.has('S')) {
        set_speed(words, false);
    }
    if (carries) {
        recorder_.mark(MarkKind::carrier);
    }
    select_tool(words);
    run_m_codes(words, true);
    set_modes(words);
    take_offset_numbers(words);
    if (recorder_.transcribes) {
        transcribe_own_g_codes(words);
    }
    const bool moved = run_axis_words(words);
    run_m_codes(words, false);
    return moved;
}

/// Whether a new S or F in this block would mean just that, with nothing being cut.
bool Control::could_carry(const Words& words) const {
    const bool rapid =
        words.has(Group::motion) ? words.code(Group::motion) == 0 : mover_.modes.motion == 0;
    const bool plain_m = std::ranges::all_of(words.m_codes, [](const auto& m) {
        return m.second >= MCode::clockwise && m.second <= MCode::coolant_off &&
               m.second != MCode::tool_change && m.second != MCode::set_tool;
    });
    const bool busy = words.has(Group::dwell) || words.has(Group::frame) ||
                      words.has(Group::pattern) || words.has(Group::harmless) ||
                      words.has(Group::option) || words.has(Group::macro) ||
                      words.has(Group::units) || words.has(Group::feed_mode) ||
                      words.has(Group::cancel_scaling) || words.has(Group::cancel_rotation) ||
                      words.any(letters("TPQLE"));
    const bool moves = words.any(axis_words | letters("IJKR")) || words.has(Group::motion);
    const bool stopping = words.has(MCode::spindle_off) || words.has(Group::cancel_cycle);
    return recorder_.state().hold == Hold::none && !recorder_.state().tapping_mode && plain_m &&
           !motion_in_doubt_ && !busy && words.block->assignments.empty() &&
           words.block->condition.empty() &&
           (moves ? rapid || words.has(Group::reference)
                  : stopping || (rapid && !words.m_codes.empty()));
}

void Control::read_back() {
    recorder_.path.read_back_until = recorder_.path.moves.size();
    recorder_.mark(MarkKind::keep_modal);
}

void Control::run_dwell(Words& words) {
    if (!words.has(Group::dwell)) {
        return;
    }
    double seconds = 0;
    const bool ngc = is_ngc(dialect_);
    if (words.any_unknown(letters(words.has('P') ? "P" : "XUFS"))) {
        recorder_.gap("the dwell's time is known only to the control",
                      "give the variable under [variables] in the job");
    }
    if (words.has('P')) {
        const Operand& p = words.word('P').value;
        const bool in_seconds =
            ngc || (p.has_point && (p.expression.empty() || dialect_ == Dialect::haas));
        seconds = words['P'] * (in_seconds ? 1 : 0.001);
        const bool in_doubt = ngc ? !program_.options.control.dialect && seconds >= 100
                                  : !program_.survey.dialect_is_known && seconds > 0;
        if (in_doubt && !p.has_point) {
            recorder_.say_once(
                Severity::warning,
                ngc ? "G4 P is read as seconds; Fanuc and Haas count milliseconds"
                    : "G4 P with no point is read as milliseconds; LinuxCNC and GRBL count seconds",
                "name the control with --dialect or --machine", words.word('P').at);
        }
        words.drop(letters("P"));
    } else if (!ngc && words.any(letters("XU"))) {
        const char letter = words.has('X') ? 'X' : 'U';
        const bool steps = !words.word(letter).value.has_point &&
                           program_.survey.bare_numbers == BareNumbers::increments;
        seconds = words[letter] * (steps ? 0.001 : 1);
        words.drop(letters("XU"));
    } else if (words.any(letters("FS"))) {
        // Seconds as F and revolutions as S, in the manner of Siemens and Okuma.
        const char letter = words.has('F') ? 'F' : 'S';
        const double rpm = recorder_.state().rpm;
        seconds = letter == 'F' ? words['F'] : rpm > 0 ? 60 * words['S'] / rpm : 0;
        if (letter == 'S') {
            recorder_.mark(MarkKind::keep_modal);
        }
        recorder_.path.non_editable_assignments.insert(words.value(letter).origin);
        words.drop(letters({&letter, 1}));
    }
    recorder_.event(EventKind::dwell, std::max(0.0, seconds));
}

void Control::set_path_mode(Words& words) {
    const int code = words.code(Group::path_mode);
    State& state = recorder_.next_state();
    const bool ngc = is_ngc(dialect_);
    const double unit = mm_per_unit(state.units);
    state.tapping_mode = code == 630;
    state.path_tolerance = code == 640 && (ngc || !words.has(Group::motion))
                               ? std::max(0.0, words.get('P', 0)) * unit
                               : 0;
    state.merge_tolerance =
        state.path_tolerance > 0 && words.has('Q') ? words['Q'] * unit : state.path_tolerance;
    const bool could_be_ngc = dialect_ == Dialect::linuxcnc || !program_.survey.dialect_is_known;
    if (code == 610 || code == 611) {
        state.path_mode = code == 610 && ngc ? PathMode::exact_path : PathMode::exact_stop;
    } else {
        state.path_mode =
            could_be_ngc && state.path_tolerance == 0 ? PathMode::blend_freely : PathMode::blend;
    }
    if (ngc) {
        words.drop(letters("PQ"));
    }
}

void Control::set_tool_length(Words& words) {
    const int code = words.code(Group::tool_length);
    recorder_.next_state().tool_centre_point =
        switched_kinematics_ || code == 434 || code == 435 || code == 2340;
    recorder_.event(EventKind::offset, static_cast<double>(code * 10'000L + words.whole('H', 0)));
    if (code == 431 || code == 432) {
        words.drop(axis_words);
    }
    if (std::exchange(has_length_offset_, code != 490) || code != 490) {
        mover_.position.unsure |= z_axis;
    }
}

void Control::take_offset_numbers(const Words& words) {
    if (words.has(Group::frame) || words.has(Group::option)) {
        return;
    }
    const State& state = recorder_.state();
    const int code = words.code(Group::tool_length);
    const bool ngc = is_ngc(dialect_);
    const int side = words.code(Group::compensation);
    // Fanuc 0M may take the radius from H.
    if (!ngc && code < 0 && (side == 410 || side == 420) && words.has('H') && !words.has('D')) {
        recorder_.next_state().radius_offset = static_cast<int>(std::max(words.whole('H', 0), 0L));
    } else if (code >= 0 || (words.has('H') && !ngc)) {
        const long h = code == 490 ? 0 : words.whole('H', ngc ? state.tool : state.length_offset);
        const bool cancels = h == 0 && state.length_offset != length_unstated;
        recorder_.next_state().length_offset =
            cancels ? length_cancelled : static_cast<int>(std::max(h, 0L));
    }
    // G41.1 and G42.1 give a diameter by D.
    if (ngc ? side >= 410 && side % 10 != 1 : words.has('D') && (side != 400 || words['D'] != 0)) {
        const long d = words.whole('D', state.tool);
        recorder_.next_state().radius_offset = d > 0 ? static_cast<int>(d) : radius_cancelled;
    }
}

void Control::set_modes(Words& words) {
    Modes& modes = mover_.modes;
    const auto set = [&](Group group, auto apply) {
        if (words.has(group)) {
            apply(words.code(group));
        }
    };
    set(Group::plane, [&](int code) {
        recorder_.next_state().tool_axis = static_cast<std::uint8_t>((190 - code) / 10);
    });
    set(Group::compensation, [&](int code) {
        recorder_.next_state().compensation = static_cast<Compensation>(code / 10 - 40);
        recorder_.event(EventKind::offset,
                        static_cast<double>(code * 10'000L + words.whole('D', 0)));
    });
    set(Group::tool_length, [&](int) { set_tool_length(words); });
    set(Group::work_offset, [&](int) { frames_.choose_offset(words); });
    set(Group::path_mode, [&](int) { set_path_mode(words); });
    set(Group::distance, [&](int code) { modes.incremental = code == 910; });
    set(Group::arc_distance, [&](int code) { modes.absolute_centres = code == 901; });
    set(Group::retract_level, [&](int code) { modes.return_to_initial = code == 980; });
    set(Group::polar, [&](int code) {
        modes.polar = code == 160;
        mover_.start_polar();
    });
    set(Group::cancel_rotation, [&](int) { frames_.cancel_rotation(); });
    set(Group::cancel_scaling, [&](int) { frames_.cancel_scaling(); });
    set(Group::cancel_cycle, [&](int) {
        modes.motion = modes.motion < 0                ? 0
                       : is_canned_cycle(modes.motion) ? motion_before_cycle_
                                                       : modes.motion;
        recorder_.next_state().tapping_mode = false;
        cycles_.cancel();
    });
    set(Group::motion, [&](int code) {
        if (!is_canned_cycle(code)) {
            cycles_.cancel();
        } else if (!is_canned_cycle(modes.motion)) {
            // Haas's G80 leaves G0 in force; Fanuc's leaves what was there before the cycle.
            motion_before_cycle_ = dialect_ == Dialect::fanuc && modes.motion == 10 ? 10 : 0;
        }
        modes.motion = code == 310 ? modes.motion : code; // G31 holds for its own block
    });
}

bool Control::run_axis_words(Words& words) {
    if (words.has(Group::frame)) {
        if (!frames_.run(words)) {
            pass_over(
                *words.block,
                "the rotation, scaling or mirror depends on a value that only the control knows",
                "state the value in the block, or under [variables] in the job");
        }
        return false;
    }
    if (words.has(Group::reference)) {
        frames_.go_to_reference(words);
        return false;
    }
    if (words.has(Group::machine_coordinates)) {
        frames_.go_to_machine_position(words,
                                       dialect_ == Dialect::fanuc || mover_.modes.motion != 10);
        return false;
    }
    if (const int pattern = words.code(Group::pattern); pattern >= 0) {
        if (words.any_unknown(letters("IJKLQ"))) {
            pass_over(*words.block, "the pattern depends on a value that only the control knows",
                      "give the variable under [variables] in the job");
        } else if (pattern < 700) {
            run_circular_pocket(mover_, words, pattern == 120);
        } else {
            cycles_.run_pattern(words);
        }
        return true;
    }
    if (words.has(Group::option) || (words.code(Group::harmless) == 51 && words.get('Q', 0) > 1)) {
        return false; // G5.1 Q2 and Q3 name the axes to smooth, and move none
    }
    if (words.has(Group::harmless) || words.has(MCode::orient) || words.has(MCode::harmless)) {
        words.drop(words.any(axis_words) ? 0 : letters("PQRL"));
    }
    if (motion_in_doubt_) {
        return run_kept_motion(words);
    }
    if (!words.has(Group::exact_stop)) {
        return run_motion(words);
    }
    const PathMode usual = std::exchange(recorder_.next_state().path_mode, PathMode::exact_stop);
    const bool moved = run_motion(words);
    recorder_.next_state().path_mode = usual;
    return moved;
}

bool Control::run_motion(const Words& words) {
    const int motion = words.code(Group::motion) == 310 ? 310 : mover_.modes.motion;
    const bool is_arc = motion == 20 || motion == 30;
    if (is_canned_cycle(motion)) {
        const std::size_t before = recorder_.path.moves.size();
        cycles_.run(words);
        return recorder_.path.moves.size() > before;
    }
    if (!words.any(is_arc ? axis_words | letters("IJK") : axis_words)) {
        return false;
    }
    if (motion == 0) {
        mover_.rapid(mover_.target(words));
        corner_.reset();
    } else if (motion == 10 || is_arc) {
        is_arc ? run_arc(mover_, words, motion == 20) : mover_.line(mover_.target(words));
        if (corner_ || words.corner_radius || words.chamfer || (!is_arc && words.has('R'))) {
            finish_corner(words);
        }
    } else if (motion == 50 || motion == 51) {
        run_spline(mover_, words, motion == 50, spline_handle_);
    } else if (motion == 331) {
        cycles_.run_rigid_tap(words);
    } else if (is_probing(motion)) {
        run_probe(words);
    } else {
        pass_over(*words.block, "the block may repeat a cycle that is not followed; it is kept",
                  "if it is a plain move, state G0 or G1 in it");
    }
    return true;
}

void Control::run_probe(const Words& words) {
    Target to = mover_.target(words);
    const Hold hold = recorder_.state().hold;
    recorder_.next_state().hold = hold == Hold::none ? Hold::not_understood : hold;
    recorder_.gap("a probing move ends where only the control knows; it is kept", "");
    recorder_.mark(MarkKind::keep_modal);
    mover_.line(to);
    recorder_.next_state().hold = hold;
    mover_.position.lose(to.given);
    mover_.position.unknown |= to.given;
}

void Control::finish_corner(const Words& words) {
    const std::size_t last = recorder_.path.moves.size() - 1;
    if (corner_ && (corner_->move + 2 != last || !cut_corner(recorder_, *corner_))) {
        recorder_.say_once(
            Severity::warning,
            "the corner rounding or chamfer before this block does not fit, and is left out",
            "check its size");
    }
    corner_.reset();
    // Some Fanuc controls take R with no comma in a G1 block.
    const bool bare = mover_.modes.motion == 10 && words.has('R') && !is_ngc(dialect_);
    const std::optional<Value> size = words.corner_radius ? words.corner_radius
                                      : bare              ? words.value('R')
                                                          : words.chamfer;
    if (size && size->number != 0) {
        corner_ = {last, std::abs(size->number) * mm_per_unit(recorder_.state().units),
                   !words.chamfer};
        Move stand_in = recorder_.path.moves.back();
        stand_in.kind = MoveKind::line;
        stand_in.detail = no_detail;
        recorder_.add(stand_in);
        if (recorder_.transcribes) {
            Motion joint = std::get<Motion>(recorder_.path.transcript.back().content);
            joint.given = joint.turned = 0;
            joint.assumed_before = joint.assumed;
            recorder_.transcribe(joint);
        }
    }
}

} // namespace feedwright
