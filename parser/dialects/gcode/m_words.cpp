// The T and M words of a block.
#include "parser/dialects/gcode/block_runner.hpp"

#include <algorithm>

namespace feedwright::parser {

void BlockRunner::select_tool(const Words& words) {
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

void BlockRunner::change_tool(int tool) {
    control_.change_tool(selected_tool_ = tool);
}

void BlockRunner::run_m_codes(const Words& words, bool before_motion) {
    // A tool change comes first, so that M3 in its block starts the new tool.
    for (const bool changes : {true, false}) {
        for (auto [number, meaning] : words.m_codes) {
            meaning = meaning == MCode::unknown && number == 106 ? MCode::tool_change : meaning;
            const bool stops = meaning == MCode::stop || meaning == MCode::optional_stop ||
                               meaning == MCode::pallet_change;
            const bool switches_off =
                meaning == MCode::spindle_off || meaning == MCode::coolant_off;
            const bool at_home = meaning == MCode::tool_change && words.has(Group::reference);
            const bool waits = stops || (!traits_.runs_m_codes_first && (switches_off || at_home));
            if (waits != before_motion && changes == (meaning == MCode::tool_change)) {
                run_m_code(words, number, meaning);
            }
        }
    }
}

void BlockRunner::run_m_code(const Words& words, int number, MCode meaning) {
    if (recorder_.transcribes) {
        transcribe_m_code(words, number, meaning);
    }
    switch (meaning) {
    case MCode::tool_change:
        control_.run_tool_change(selected_tool_);
        break;
    case MCode::set_tool:
        recorder_.transcribe(
            Omission{"M61, in whose place the output changes to its tool,", false});
        recorder_.next_state().tool = static_cast<int>(std::max(0L, words.whole('Q', 0)));
        recorder_.transcribe(TranscriptEvent{EventKind::tool_change, 1.0 * recorder_.state().tool});
        break;
    case MCode::rigid_tap:
        recorder_.next_state().tapping_mode = !traits_.m29_may_set_relay || !words.has('P');
        recorder_.event(EventKind::auxiliary, number);
        break;
    case MCode::kinematics:
        // The machine's configuration says which of these is the plain one, so none is taken to be.
        recorder_.next_state().tool_centre_point = switched_kinematics_ = true;
        recorder_.event(EventKind::offset, number);
        control_.lose_position();
        break;
    case MCode::save_modes:
    case MCode::save_modes_for_return:
        recorder_.mark(MarkKind::keep_modal);
        saved_.back() = {coordinates_.modes, control_.words.feed(), recorder_.state(),
                         meaning == MCode::save_modes_for_return};
        break;
    case MCode::restore_modes:
        restore_modes();
        break;
    case MCode::end:
    case MCode::call:
    case MCode::call_label:
    case MCode::return_from_call:
    case MCode::jump_on_signal:
        break; // the reader runs these
    default:
        if (meaning == MCode::unknown && number == 25) {
            mover_.position.unsure |= z_axis; // on a Centroid it sends Z home
        }
        control_.run_m_code(number, meaning,
                            meaning == MCode::unknown && number >= 0 && number < 100 &&
                                words.block->words.size() == 1);
    }
}

void BlockRunner::restore_modes() {
    if (!saved_.back()) {
        return;
    }
    const SavedModes saved = *saved_.back();
    const int motion = coordinates_.modes.motion;
    coordinates_.modes = saved.modes;
    coordinates_.modes.motion = motion;
    coordinates_.apply_modes();
    control_.words.assume_feed(saved.feed);
    control_.choose_offset(saved.state.offset);
    const State now = recorder_.state();
    State& state = recorder_.next_state();
    state = saved.state;
    state.tool = now.tool;
    state.hold = now.hold;
    state.after_unknown = now.after_unknown;
    recorder_.event(EventKind::speed, state.rpm);
    fix_modal_word(MarkKind::feed_word);
    fix_modal_word(MarkKind::speed_word);
}

void BlockRunner::leave_call() {
    if (saved_.back() && saved_.back()->restore_on_return) {
        restore_modes();
    }
    saved_.pop_back();
}

} // namespace feedwright::parser
