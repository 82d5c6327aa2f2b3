// The S and F words, and the marks that let a rewrite follow them.
#include "parser/dialects/gcode/block_runner.hpp"

#include <algorithm>

namespace feedwright::parser {

Value BlockRunner::setting_of(const Words& words, char letter) const {
    return words.word(letter).value.expression.empty() ? Value::of(words[letter], recorder_.block)
                                                       : words.value(letter);
}

void BlockRunner::fix_modal_word(MarkKind word) {
    const bool is_feed = word == MarkKind::feed_word;
    recorder_.mark(word, is_feed ? control_.words.feed().word.number : recorder_.state().rpm, true);
}

void BlockRunner::set_feed_mode(int code) {
    FeedMode mode = code == g::per_revolution ? FeedMode::per_revolution : FeedMode::per_minute;
    mode = code == g::inverse_time ? FeedMode::inverse_time : mode;
    if (mode != recorder_.state().feed_mode) {
        recorder_.next_state().feed_mode = mode;
        // The old F means something else now, or nothing.
        control_.words.assume_feed({.mode = mode});
        fix_modal_word(MarkKind::feed_word);
    }
}

void BlockRunner::set_units(int code) {
    const Units units = code == g::inch || code == g::iso_inch ? Units::inch : Units::mm;
    if (units != recorder_.state().units) {
        recorder_.next_state().units = units;
        recorder_.mark(MarkKind::stale_feed);
        if (is_canned_cycle(coordinates_.modes.motion)) {
            // LinuxCNC reads a cycle's stored R, Z and Q again in the new unit; others may not.
            coordinates_.modes.motion = g::none;
            cycles_.cancel();
        }
    }
}

/// A doubtful F may be an argument, and so counts as the feed only where there is none yet.
void BlockRunner::set_feed(const Words& words, bool doubtful) {
    ModalWords& modal = control_.words;
    const State& state = recorder_.state();
    Feed feed{setting_of(words, 'F'),
              state.feed_mode == FeedMode::inverse_time ? 1 : mm_per_unit(state.units),
              state.feed_mode};
    // A control that counts least steps takes an inch feed with no point in hundredths, or in
    // whatever its settings say.
    const bool in_steps = program_.survey.bare_numbers == BareNumbers::increments &&
                          state.units == Units::inch && !words.word('F').value.has_point;
    if (in_steps) {
        feed.scale *= state.feed_mode == FeedMode::per_revolution ? 1e-4 : 1e-2;
    }
    if (doubtful) {
        control_.numbers.use(feed.word);
    }
    if (!doubtful || (modal.feed().word.number <= 0 && is_possible_setting(feed.word.number))) {
        modal.assume_feed(feed);
    }
    modal.feed_is_doubtful = doubtful;
    modal.mark(MarkKind::feed_word, Value::of(modal.feed().word.number, feed.word.site),
               {.is_fixed = doubtful || in_steps, .byte = words.word('F').at});
}

/// The block's S may be an argument, or a new speed.
void BlockRunner::keep_doubtful_speed(const Words& words) {
    control_.numbers.use(words.value('S'));
    control_.words.mark(MarkKind::speed_word,
                        Value::of(recorder_.state().rpm, words.value('S').site),
                        {.is_fixed = true});
}

// A word whose variable is vacant is ignored, so the block runs at the modal value, and has no
// room for a second word.
void BlockRunner::keep_vacant_settings(const Words& words) {
    control_.words.keep();
    if (words.any_vacant(letters("F"))) {
        fix_modal_word(MarkKind::feed_word);
    }
    if (words.any_vacant(letters("S"))) {
        fix_modal_word(MarkKind::speed_word);
    }
}

void BlockRunner::take_other_meanings_of_s(Words& words) {
    if (!words.has('S')) {
        return;
    }
    const bool starts = words.has(MCode::clockwise) || words.has(MCode::counterclockwise);
    if (words.code(Group::frame) == g::preset || (words.has(Group::cancel_scaling) && !starts)) {
        // G50 S and G92 S clamp the speed.
        std::optional<SpindleSpeed>& clamp = recorder_.path.spindle_clamp;
        const auto given = SpindleSpeed::from_rpm(words['S']);
        clamp = std::min(clamp.value_or(given), given);
        control_.numbers.use(words.value('S'));
        words.drop(letters("S"));
    } else if (words.has(MCode::orient)) {
        // An angle, which some controls also keep as the speed: nothing rises until the next S.
        control_.numbers.use(words.value('S'));
        control_.doubt_speed();
        words.drop(letters("S"));
    } else if (words.has(MCode::harmless) && !starts && !words.any(letters("XYZ"))) {
        // An argument, which some controls also keep as the speed.
        recorder_.mark(MarkKind::keep_modal);
        keep_doubtful_speed(words);
        words.drop(letters("S"));
    }
}

} // namespace feedwright::parser
