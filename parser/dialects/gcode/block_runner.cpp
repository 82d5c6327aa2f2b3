#include "parser/dialects/gcode/block_runner.hpp"

#include "parser/dialects/gcode/curves.hpp"

#include <algorithm>
#include <utility>

namespace feedwright::parser {
namespace {

constexpr std::uint32_t axis_words = letters("XYZABC@^");

bool is_probing(int code) {
    return code == g::skip || (code >= g::first_probe && code <= g::last_probe);
}

} // namespace

BlockRunner::BlockRunner(Control& control)
    : variables{control.program.survey.dialect,
                {[this](const VariableName& name) { return read_system(name); },
                 [this](const VariableName& name, Value value) { write_system(name, value); }},
                control.numbers},
      control_{control}, recorder_{control.recorder}, mover_{control.mover},
      program_{control.program}, dialect_{program_.survey.dialect},
      traits_{gcode_traits_of(dialect_)}, coordinates_{control}, frames_{coordinates_},
      cycles_{coordinates_} {}

bool BlockRunner::execute(Words& words) {
    Modes& modes = coordinates_.modes;
    const int motion = motion_of(words);
    if (words.any_vacant(letters("FS"))) {
        keep_vacant_settings(words);
    }
    motion_in_doubt_ = motion_in_doubt_ && !words.has(Group::motion);
    if (words.is_plain_move() && !motion_in_doubt_ && motion >= g::rapid && motion <= g::arc_ccw &&
        !frames_.is_taking_parameters()) {
        if (motion != modes.motion) {
            modes.motion = motion;
            cycles_.cancel();
        }
        if (words.has('F')) {
            set_feed(words);
        }
        const State& state = recorder_.state();
        if (motion == g::rapid && state.hold == Hold::none && !state.tapping_mode &&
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
    if (traits_.reads_feed_before_units && words.has('F')) {
        set_feed(words);
    }
    if (const int code = words.code(Group::units); code != g::none) {
        if (program_.options.control.dialect && group_of(code, dialect_) == Group::pattern) {
            recorder_.say_once(Severity::warning,
                               "G70 and G71 with no I or L are read as inch and mm, but a Haas "
                               "takes them for bolt patterns",
                               "write G20 or G21");
        }
        set_units(code);
    }
    if (!traits_.reads_feed_before_units && words.has('F')) {
        set_feed(words);
    }
    if (words.has('S')) {
        control_.set_speed(setting_of(words, 'S'), words.word('S').at);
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
bool BlockRunner::could_carry(const Words& words) const {
    const bool rapid = motion_of(words) == g::rapid;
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

void BlockRunner::run_dwell(Words& words) {
    if (!words.has(Group::dwell)) {
        return;
    }
    double seconds = 0;
    const bool ngc = traits_.dwell_counts_seconds;
    if (words.any_unknown(letters(words.has('P') ? "P" : "XUFS"))) {
        recorder_.gap("the dwell's time is known only to the control", give_the_variable);
    }
    if (words.has('P')) {
        const Operand& p = words.word('P').value;
        const bool in_seconds =
            ngc ||
            (p.has_point && (p.expression.empty() || traits_.computed_dwell_may_count_seconds));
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
        seconds = letter == 'F' ? words['F'] : control_.seconds_of(-std::max(0.0, words['S']));
        if (letter == 'S') {
            recorder_.mark(MarkKind::keep_modal);
        }
        control_.numbers.use(words.value(letter));
        words.drop(letters({&letter, 1}));
    }
    recorder_.event(EventKind::dwell, std::max(0.0, seconds));
}

void BlockRunner::set_path_mode(Words& words) {
    const int code = words.code(Group::path_mode);
    State& state = recorder_.next_state();
    const bool ngc = traits_.has_ngc_path_modes;
    const double unit = mm_per_unit(state.units);
    state.tapping_mode = code == g::tapping_mode;
    state.path_tolerance = Length::from_mm(code == g::blend && (ngc || !words.has(Group::motion))
                                               ? std::max(0.0, words.get('P', 0)) * unit
                                               : 0);
    state.merge_tolerance = state.path_tolerance.is_positive() && words.has('Q')
                                ? Length::from_mm(words['Q'] * unit)
                                : state.path_tolerance;
    const bool may_blend_freely =
        control_.traits.blends_freely || !program_.survey.dialect_is_known;
    if (code == g::exact_stop_mode || code == g::ngc_exact_stop_mode) {
        state.path_mode =
            code == g::exact_stop_mode && ngc ? PathMode::exact_path : PathMode::exact_stop;
    } else {
        state.path_mode = may_blend_freely && !state.path_tolerance.is_positive()
                              ? PathMode::blend_freely
                              : PathMode::blend;
    }
    if (ngc) {
        words.drop(letters("PQ"));
    }
}

void BlockRunner::set_tool_length(Words& words) {
    const int code = words.code(Group::tool_length);
    recorder_.next_state().tool_centre_point = switched_kinematics_ || code == g::centre_point ||
                                               code == g::centre_point_by_vector ||
                                               code == g::haas_centre_point;
    recorder_.event(EventKind::offset, tool_offset_value(code, words.whole('H', 0)));
    if (code == g::length_by_value || code == g::length_added) {
        words.drop(axis_words);
    }
    if (std::exchange(has_length_offset_, code != g::length_off) || code != g::length_off) {
        mover_.position.unsure |= z_axis;
    }
}

void BlockRunner::take_offset_numbers(const Words& words) {
    if (words.has(Group::frame) || words.has(Group::option)) {
        return;
    }
    const State& state = recorder_.state();
    const int code = words.code(Group::tool_length);
    const bool ngc = !traits_.has_modal_offset_words;
    const int side = words.code(Group::compensation);
    // Fanuc 0M may take the radius from H.
    if (!ngc && code < 0 && (side == g::compensation_left || side == g::compensation_right) &&
        words.has('H') && !words.has('D')) {
        recorder_.next_state().radius_offset = static_cast<int>(std::max(words.whole('H', 0), 0L));
    } else if (code >= 0 || (words.has('H') && !ngc)) {
        const long h =
            code == g::length_off ? 0 : words.whole('H', ngc ? state.tool : state.length_offset);
        const bool cancels = h == 0 && state.length_offset != length_unstated;
        recorder_.next_state().length_offset =
            cancels ? length_cancelled : static_cast<int>(std::max(h, 0L));
    }
    // G41.1 and G42.1 give a diameter by D.
    if (ngc ? side >= g::compensation_left && side % 10 != 1
            : words.has('D') && (side != g::compensation_off || words['D'] != 0)) {
        const long d = words.whole('D', state.tool);
        recorder_.next_state().radius_offset = d > 0 ? static_cast<int>(d) : radius_cancelled;
    }
}

void BlockRunner::set_modes(Words& words) {
    Modes& modes = coordinates_.modes;
    const auto set = [&](Group group, auto apply) {
        if (words.has(group)) {
            apply(words.code(group));
        }
    };
    set(Group::plane, [&](int code) {
        recorder_.next_state().tool_axis = static_cast<std::uint8_t>((g::yz_plane - code) / 10);
    });
    set(Group::compensation, [&](int code) {
        recorder_.next_state().compensation =
            static_cast<Compensation>((code - g::compensation_off) / 10);
        recorder_.event(EventKind::offset, tool_offset_value(code, words.whole('D', 0)));
    });
    set(Group::tool_length, [&](int) { set_tool_length(words); });
    set(Group::work_offset, [&](int) { frames_.choose_offset(words); });
    set(Group::path_mode, [&](int) { set_path_mode(words); });
    set(Group::distance, [&](int code) { modes.incremental = code == g::incremental; });
    set(Group::arc_distance,
        [&](int code) { modes.absolute_centres = code == g::absolute_centres; });
    set(Group::retract_level,
        [&](int code) { modes.return_to_initial = code == g::return_to_initial; });
    set(Group::polar, [&](int code) {
        modes.polar = code == g::polar;
        coordinates_.start_polar();
    });
    set(Group::cancel_rotation, [&](int) { frames_.cancel_rotation(); });
    set(Group::cancel_scaling, [&](int) { frames_.cancel_scaling(); });
    set(Group::cancel_cycle, [&](int) {
        if (modes.motion == g::none || is_canned_cycle(modes.motion)) {
            modes.motion = modes.motion == g::none ? g::rapid : motion_before_cycle_;
        }
        recorder_.next_state().tapping_mode = false;
        cycles_.cancel();
    });
    set(Group::motion, [&](int code) {
        if (!is_canned_cycle(code)) {
            cycles_.cancel();
        } else if (!is_canned_cycle(modes.motion)) {
            const bool comes_back = traits_.cycle_cancel_restores_g1 && modes.motion == g::line;
            motion_before_cycle_ = comes_back ? g::line : g::rapid;
        }
        modes.motion = code == g::skip ? modes.motion : code; // G31 holds for its own block
    });
    coordinates_.apply_modes();
}

bool BlockRunner::run_axis_words(Words& words) {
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
        frames_.go_to_machine_position(words, traits_.machine_moves_are_rapid ||
                                                  coordinates_.modes.motion != g::line);
        return false;
    }
    if (const int pattern = words.code(Group::pattern); pattern >= 0) {
        if (words.any_unknown(letters("IJKLQ"))) {
            pass_over(*words.block, "the pattern depends on a value that only the control knows",
                      give_the_variable);
        } else if (pattern < g::bolt_circle) {
            run_circular_pocket(coordinates_, words, pattern == g::pocket_cw);
        } else {
            cycles_.run_pattern(words);
        }
        return true;
    }
    if (words.has(Group::option) ||
        (words.code(Group::harmless) == g::contour_control && words.get('Q', 0) > 1)) {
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

bool BlockRunner::run_motion(const Words& words) {
    const int motion = words.code(Group::motion) == g::skip ? g::skip : coordinates_.modes.motion;
    const bool is_arc = motion == g::arc_cw || motion == g::arc_ccw;
    if (is_canned_cycle(motion)) {
        const std::size_t before = recorder_.path.moves.size();
        cycles_.run(words);
        return recorder_.path.moves.size() > before;
    }
    if (!words.any(is_arc ? axis_words | letters("IJK") : axis_words)) {
        return false;
    }
    if (motion == g::rapid) {
        mover_.rapid(coordinates_.target(words));
    } else if (motion == g::line || is_arc) {
        is_arc ? run_arc(coordinates_, words, motion == g::arc_cw)
               : mover_.line(coordinates_.target(words));
        if (words.corner_radius || words.chamfer || (!is_arc && words.has('R'))) {
            start_corner(words);
        }
    } else if (motion == g::cubic_spline || motion == g::quadratic_spline) {
        run_spline(coordinates_, words, motion == g::cubic_spline, spline_handle_);
    } else if (motion == g::synchronized_tap) {
        cycles_.run_rigid_tap(words);
    } else if (is_probing(motion)) {
        run_probe(words);
    } else {
        pass_over(*words.block, "the block may repeat a cycle that is not followed; it is kept",
                  "if it is a plain move, state G0 or G1 in it");
    }
    return true;
}

void BlockRunner::run_probe(const Words& words) {
    const Target to = coordinates_.target(words);
    recorder_.gap("a probing move ends where only the control knows; it is kept", "");
    control_.run_kept([&] { mover_.stroke(to); });
    mover_.position.lose(to.given);
    mover_.position.unknown |= to.given;
}

void BlockRunner::start_corner(const Words& words) {
    std::optional<Value> size = words.corner_radius;
    if (!size && coordinates_.modes.motion == g::line && words.has('R') &&
        traits_.bare_r_rounds_corner) {
        size = words.value('R');
    }
    if (size = size ? size : words.chamfer; size) {
        mover_.add_corner({.size = std::abs(size->number) * mm_per_unit(recorder_.state().units),
                           .is_round = !words.chamfer,
                           .is_gcode_word = true});
    }
}

} // namespace feedwright::parser
