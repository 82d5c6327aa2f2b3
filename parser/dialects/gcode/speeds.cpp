// The S and F words, and the marks that let a rewrite follow them.
#include "parser/dialects/gcode/block_runner.hpp"

#include <algorithm>

namespace feedwright {
namespace {

constexpr double largest_setting = 1e9;

/// A number that the rewrite may change: written out here, or in a variable's assignment.
bool is_editable(const Words& words, char letter) {
    return words[letter] > 0 &&
           (words.word(letter).value.expression.empty() || words.value(letter).origin != no_block);
}

} // namespace

void Control::set_feed_mode(int code) {
    const FeedMode mode = code == 930   ? FeedMode::inverse_time
                          : code == 950 ? FeedMode::per_revolution
                                        : FeedMode::per_minute;
    if (mode != recorder_.state().feed_mode) {
        recorder_.next_state().feed_mode = mode;
        // The old F means something else now, or nothing.
        mover_.modes.feed = mover_.modes.feed_word = 0;
        recorder_.mark(MarkKind::feed_word, 0, true);
    }
}

void Control::set_units(Units units) {
    if (units != recorder_.state().units) {
        recorder_.next_state().units = units;
        recorder_.mark(MarkKind::stale_feed);
        if (is_canned_cycle(mover_.modes.motion)) {
            // LinuxCNC reads a cycle's stored R, Z and Q again in the new unit; others may not.
            mover_.modes.motion = -1;
            cycles_.cancel();
        }
    }
}

void Control::set_feed(const Words& words, bool doubtful) {
    Modes& modes = mover_.modes;
    const State& state = recorder_.state();
    const double number = words['F'];
    // A control that counts least steps takes an inch feed with no point in hundredths, or in
    // whatever its settings say.
    const bool in_steps = program_.survey.bare_numbers == BareNumbers::increments &&
                          state.units == Units::inch && !words.word('F').value.has_point;
    if (number < 0 || number > largest_setting) {
        if (!doubtful) {
            recorder_.refuse("the feed is negative or beyond any machine", "check the F word",
                             words.word('F').at);
        }
    } else if (!doubtful || modes.feed <= 0) {
        modes.feed_word = number;
        modes.feed =
            number * (state.feed_mode == FeedMode::inverse_time ? 1 : mm_per_unit(state.units));
        modes.feed *= in_steps ? (state.feed_mode == FeedMode::per_revolution ? 1e-4 : 1e-2) : 1;
        modes.feed_is_unknown = words.is_unknown('F');
    }
    modes.feed_is_doubtful = doubtful;
    const BlockId origin = words.value('F').origin;
    if (doubtful && origin != no_block) {
        recorder_.path.non_editable_assignments.insert(origin);
    }
    recorder_.mark(MarkKind::feed_word, modes.feed_word,
                   doubtful || in_steps || !is_editable(words, 'F'), origin);
    if (state.hold != Hold::none) {
        recorder_.mark(MarkKind::keep_modal);
    }
}

void Control::set_speed(const Words& words, bool doubtful) {
    const double number = words['S'];
    const BlockId origin = words.value('S').origin;
    if (doubtful) {
        recorder_.path.non_editable_assignments.insert(origin);
    } else if (number < 0 || number > largest_setting) {
        recorder_.refuse("the spindle speed is negative or beyond any machine", "check the S word",
                         words.word('S').at);
    } else {
        State& state = recorder_.next_state();
        state.rpm = number;
        state.after_unknown = tool_in_doubt_;
        speed_in_doubt_ = false;
        speed_is_unknown_ = words.is_unknown('S');
        recorder_.event(EventKind::speed, number);
        if (speed_is_unknown_) {
            recorder_.say_once(
                Severity::warning, "the spindle speed is known only to the control; it is kept",
                "give the variable under [variables] in the job", words.word('S').at);
        }
    }
    recorder_.mark(MarkKind::speed_word, recorder_.state().rpm,
                   doubtful || !is_editable(words, 'S'), origin);
    if (recorder_.state().hold != Hold::none) {
        recorder_.mark(MarkKind::keep_modal);
    }
}

// A word whose variable is vacant is ignored, so the block runs at the modal value, and has no
// room for a second word.
void Control::keep_vacant_settings(const Words& words) {
    recorder_.mark(MarkKind::keep_modal);
    if (words.any_vacant(letters("F"))) {
        recorder_.mark(MarkKind::feed_word, mover_.modes.feed_word, true);
    }
    if (words.any_vacant(letters("S"))) {
        recorder_.mark(MarkKind::speed_word, recorder_.state().rpm, true);
    }
}

void Control::take_other_meanings_of_s(Words& words) {
    if (!words.has('S')) {
        return;
    }
    const bool starts = words.has(MCode::clockwise) || words.has(MCode::counterclockwise);
    if (words.code(Group::frame) == 920 || (words.has(Group::cancel_scaling) && !starts)) {
        // G50 S and G92 S clamp the speed.
        std::optional<double>& clamp = recorder_.path.spindle_clamp;
        clamp = std::min(clamp.value_or(words['S']), words['S']);
        recorder_.path.non_editable_assignments.insert(words.value('S').origin);
        words.drop(letters("S"));
    } else if (words.has(MCode::orient)) {
        // An angle, which some controls also keep as the speed: nothing rises until the next S.
        recorder_.path.non_editable_assignments.insert(words.value('S').origin);
        speed_in_doubt_ = recorder_.next_state().after_unknown = true;
        words.drop(letters("S"));
    } else if (words.has(MCode::harmless) && !starts && !words.any(letters("XYZ"))) {
        // An argument, which some controls also keep as the speed.
        recorder_.mark(MarkKind::keep_modal);
        set_speed(words, true);
        words.drop(letters("S"));
    }
}

} // namespace feedwright
