#include "parser/dialects/gcode/block_runner.hpp"

#include <algorithm>

namespace feedwright {

void Control::select_tool(const Words& words) {
    if (!words.has('T')) {
        return;
    }
    selected_tool_ = static_cast<int>(std::max(0L, words.whole('T', 0)));
    if (!program_.survey.has_tool_change_code) {
        change_tool(selected_tool_);
    } else if (!words.has(MCode::tool_change)) {
        recorder_.event(EventKind::preselect, selected_tool_);
    }
}

void Control::change_tool(int tool) {
    State& state = recorder_.next_state();
    selected_tool_ = state.tool = tool;
    state.length_offset = length_unstated;
    state.radius_offset = 0;
    state.after_unknown = speed_in_doubt_;
    tool_in_doubt_ = false;
    recorder_.event(EventKind::tool_change, tool);
    mover_.position.unsure |= z_axis;
}

void Control::set_spindle(Spindle turning) {
    recorder_.next_state().spindle = turning;
    recorder_.event(EventKind::spindle, static_cast<double>(turning));
}

void Control::set_coolant(bool on) {
    if (on != recorder_.state().coolant) {
        recorder_.next_state().coolant = on;
        recorder_.event(EventKind::coolant, on ? 1 : 0);
    }
}

bool Control::ends_through_coolant(int number) const {
    const auto& codes = program_.options.control.through_coolant_codes;
    return codes ? number == codes->second : dialect_ == Dialect::haas && number == 89;
}

void Control::set_coolants(int number, MCode meaning) {
    unsigned coolants = recorder_.state().coolants;
    if (meaning == MCode::coolant_on) {
        coolants |= number == 7                                   ? mist_coolant
                    : number == 8 || number == 13 || number == 14 ? flood_coolant
                                                                  : through_coolant;
    } else if (meaning == MCode::coolant_off) {
        coolants &= through_coolant;
    } else if (ends_through_coolant(number)) {
        coolants &= flood_coolant | mist_coolant;
    } else if (meaning == MCode::tool_change && dialect_ == Dialect::haas) {
        coolants = 0;
    }
    if (coolants != recorder_.state().coolants) {
        recorder_.next_state().coolants = static_cast<std::uint8_t>(coolants);
        recorder_.transcribe(TranscriptEvent{EventKind::coolant});
    }
}

void Control::run_m_codes(const Words& words, bool before_motion) {
    const bool ngc = is_ngc(dialect_);
    // A tool change comes first, so that M3 in its block starts the new tool.
    for (const bool changes : {true, false}) {
        for (auto [number, meaning] : words.m_codes) {
            meaning = meaning == MCode::unknown && number == 106 ? MCode::tool_change : meaning;
            const bool stops = meaning == MCode::stop || meaning == MCode::optional_stop ||
                               meaning == MCode::pallet_change;
            const bool switches_off =
                meaning == MCode::spindle_off || meaning == MCode::coolant_off;
            const bool at_home = meaning == MCode::tool_change && words.has(Group::reference);
            const bool waits = stops || (!ngc && (switches_off || at_home));
            if (waits != before_motion && changes == (meaning == MCode::tool_change)) {
                run_m_code(words, number, meaning);
            }
        }
    }
}

void Control::run_m_code(const Words& words, int number, MCode meaning) {
    set_coolants(number, meaning);
    if (recorder_.transcribes) {
        transcribe_m_code(words, number, meaning);
    }
    switch (meaning) {
    case MCode::stop:
    case MCode::optional_stop:
        recorder_.event(meaning == MCode::stop ? EventKind::stop : EventKind::optional_stop);
        break;
    case MCode::pallet_change:
        recorder_.event(EventKind::pallet_change);
        mover_.position.lose(all_axes);
        break;
    case MCode::clockwise:
    case MCode::counterclockwise:
        set_spindle(meaning == MCode::clockwise ? Spindle::clockwise : Spindle::counterclockwise);
        break;
    case MCode::orient:
        recorder_.event(EventKind::orient);
        [[fallthrough]];
    case MCode::spindle_off:
        set_spindle(Spindle::off);
        break;
    case MCode::tool_change:
        if (recorder_.state().spindle != Spindle::off) {
            set_spindle(Spindle::off);
        }
        if (dialect_ == Dialect::haas) {
            set_coolant(false);
        }
        change_tool(selected_tool_);
        break;
    case MCode::set_tool:
        recorder_.transcribe(
            Omission{"M61, in whose place the output changes to its tool,", false});
        recorder_.next_state().tool = static_cast<int>(std::max(0L, words.whole('Q', 0)));
        recorder_.transcribe(TranscriptEvent{EventKind::tool_change, 1.0 * recorder_.state().tool});
        break;
    case MCode::coolant_on:
    case MCode::coolant_off:
        set_coolant(meaning == MCode::coolant_on);
        break;
    case MCode::rigid_tap:
        // On a Haas, M29 P sets a relay.
        recorder_.next_state().tapping_mode = dialect_ != Dialect::haas || !words.has('P');
        recorder_.event(EventKind::auxiliary, number);
        break;
    case MCode::kinematics:
        // The machine's configuration says which of these is the plain one, so none is taken to be.
        recorder_.next_state().tool_centre_point = switched_kinematics_ = true;
        recorder_.event(EventKind::offset, number);
        mover_.position.lose(recorder_.path.moves.empty() ? Axes{0} : all_axes);
        break;
    case MCode::save_modes:
    case MCode::save_modes_for_return:
        recorder_.mark(MarkKind::keep_modal);
        saved_.back() = {mover_.modes, recorder_.state(), meaning == MCode::save_modes_for_return};
        break;
    case MCode::restore_modes:
        restore_modes();
        break;
    case MCode::unknown:
        if (number == 25) {
            mover_.position.unsure |= z_axis; // on a Centroid it sends Z home
        }
        if (auto& listed = recorder_.path.assumed_harmless;
            number >= 0 && number < 100 && words.block->words.size() == 1 &&
            std::ranges::find(listed, number) == listed.end()) {
            listed.push_back(number);
        }
        [[fallthrough]];
    case MCode::gear:
    case MCode::harmless:
        recorder_.path.selects_gears = recorder_.path.selects_gears || meaning == MCode::gear;
        recorder_.event(EventKind::auxiliary, number);
        break;
    default: // calls, returns and the end are not ours to run
        break;
    }
}

void Control::restore_modes() {
    if (!saved_.back()) {
        return;
    }
    const SavedModes saved = *saved_.back();
    const int motion = mover_.modes.motion;
    mover_.modes = saved.modes;
    mover_.modes.motion = motion;
    frames_.choose_offset(saved.state.offset);
    const State now = recorder_.state();
    State& state = recorder_.next_state();
    state = saved.state;
    state.tool = now.tool;
    state.hold = now.hold;
    state.after_unknown = now.after_unknown;
    recorder_.event(EventKind::speed, state.rpm);
    recorder_.mark(MarkKind::feed_word, saved.modes.feed_word, true);
    recorder_.mark(MarkKind::speed_word, saved.state.rpm, true);
}

void Control::leave_call() {
    if (saved_.back() && saved_.back()->restore_on_return) {
        restore_modes();
    }
    saved_.pop_back();
}

} // namespace feedwright
