// Blocks that we do not follow: how they are told, and what is distrusted after them.
#include "core/text.hpp"
#include "parser/dialects/gcode/block_runner.hpp"

#include <fmt/core.h>

#include <algorithm>

namespace feedwright::parser {
namespace {

std::string text_of(const Word& word, const Block& block) {
    return upper_case(block.text.substr(word.at, std::min(word.value.text.end - word.at, 30)));
}

const Word* first_word(const Words& words, char letter) {
    return &*std::ranges::find(words.block->words, letter, &Word::letter);
}

/// A G code that we know, written as only another control has it.
bool has_other_meaning(const Words& words) {
    const int units = words.code(Group::units);
    // A bolt pattern, a turning cycle, or Okuma's return level.
    const bool not_units =
        (units == g::iso_inch || units == g::iso_mm) &&
        (words.any(letters("IJKLPQ")) ||
         (words.any(letters("XYZ")) && !words.has(Group::motion) && !words.has(Group::reference)));
    return not_units || (words.has(Group::option) && words.any(letters("FS")));
}

/// Whether the block's one M code stands first, with other words after it. No macro takes a G as
/// an argument, so the words beside one are the G code's.
bool is_followed_by_arguments(const Words& words) {
    const std::vector<Word>& written = words.block->words;
    return words.m_codes.size() == 1 && written.size() > 1 && written.front().letter == 'M' &&
           words.block->find('G') == nullptr;
}

const char* remedy_for(const Words& words, const Word& unknown) {
    if (unknown.letter != 'M') {
        return "check the dialect; docs/dialects.md lists what is followed";
    }
    return is_followed_by_arguments(words)
               ? "with its arguments it may call a macro; write out what it does, or run the "
                 "program as it is"
               : "if it moves nothing, list it in harmless_codes under [control] in the machine "
                 "profile";
}

/// G40.x to G44.x choose kinds of cutter and length compensation, and are no cycles.
bool is_compensation_code(const Word& word) {
    return word.letter == 'G' && word.value.number > 40 && word.value.number < 45;
}

/// Whether another code of the block takes its axis words, so that they are no plain move.
bool gives_axes_another_use(const Words& words) {
    return words.has(Group::frame) || words.has(Group::reference) || words.has(Group::dwell) ||
           words.has(Group::machine_coordinates) || words.has(Group::pattern) ||
           words.has(Group::option) || has_other_meaning(words);
}

} // namespace

// Shops call their macros through M codes. A low number with no arguments is taken as a clamp, a
// door or the like.
const Word* BlockRunner::find_macro_code(const Words& words) const {
    const std::vector<Word>& written = words.block->words;
    const bool leads_its_block = is_followed_by_arguments(words);
    const bool has_arguments = leads_its_block || (words.has('S') && !words.has(MCode::clockwise) &&
                                                   !words.has(MCode::counterclockwise));
    for (const auto& [number, meaning] : words.m_codes) {
        const bool changes_tool =
            number == 106 && (words.has('T') || selected_tool_ != recorder_.state().tool);
        // A profile can say that a code moves nothing, but not what it does with positions.
        const bool is_declared_with_positions =
            leads_its_block && words.any(letters("XYZ")) &&
            std::ranges::count(program_.options.control.harmless_codes, number) > 0 &&
            meaning_of(number, dialect_, {}) == MCode::unknown;
        if (is_declared_with_positions || (meaning == MCode::unknown && !changes_tool &&
                                           (number < 0 || number >= 100 || has_arguments))) {
            const auto word = std::ranges::find_if(written, [number = number](const Word& w) {
                return w.letter == 'M' && w.value.number == number;
            });
            return word != written.end() ? &*word : first_word(words, 'M');
        }
    }
    return nullptr;
}

// Other controls have more axes, choose a work offset with E, and call a subprogram with L.
const Word* BlockRunner::find_stray_word(const Words& words) const {
    if (words.has(Group::option) || words.has(Group::dwell) || words.has(Group::frame) ||
        words.has(Group::harmless)) {
        return nullptr;
    }
    const int motion = motion_of(words);
    const bool sets_output = words.has(MCode::harmless);
    const bool takes_e = sets_output || (traits_.has_chip_clean && is_canned_cycle(motion));
    const bool takes_l = sets_output || motion > g::line || words.has(Group::pattern);
    for (const char letter : {'U', 'V', 'W', 'E', 'L'}) {
        const bool belongs = (letter == 'E' && takes_e) || (letter == 'L' && takes_l);
        if (words.has(letter) && !belongs) {
            return &words.word(letter);
        }
    }
    return nullptr;
}

const Word* BlockRunner::find_unknown(const Words& words) const {
    if (words.unknown_code != nullptr) {
        return words.unknown_code;
    }
    if (has_other_meaning(words)) {
        return first_word(words, 'G');
    }
    const Word* macro = find_macro_code(words);
    return macro != nullptr ? macro : find_stray_word(words);
}

void BlockRunner::run_unknown(Words& words, const Word& unknown) {
    const std::string code = text_of(unknown, *words.block);
    const bool is_code = unknown.letter == 'G' || unknown.letter == 'M';
    const bool is_g_code = unknown.letter == 'G';
    if (is_code && !is_compensation_code(unknown)) {
        variables.forget_shared(); // it may call a macro
    }
    pass_over(*words.block,
              is_code ? fmt::format("{} is not followed in the {} dialect; the block is kept", code,
                                    name_of(dialect_))
                      : fmt::format("the word {} is not followed here; the block is kept", code),
              remedy_for(words, unknown), unknown.at);
    const int motion = motion_of(words);
    const bool is_plain_motion =
        motion == g::rapid || motion == g::line ||
        ((motion == g::arc_cw || motion == g::arc_ccw) && words.any(letters("IJKR")));
    // Without a motion code beside it, an unknown G or M code may take the axis words for itself.
    const bool moves = is_plain_motion && !gives_axes_another_use(words) &&
                       (words.has(Group::motion) || !is_code || is_compensation_code(unknown));
    take_known_words(words, moves);
    if (moves) {
        run_kept_motion(words);
    } else if (is_g_code && words.any(letters("XY")) && !gives_axes_another_use(words)) {
        // A cycle or a motion ends above its X and Y, so a later arc starts there.
        mover_.place(mover_.transform().to_work(coordinates_.target(words.without("Z")).point));
    }
    mover_.position.lose(all_axes);
    run_m_codes(words, false);
    if (is_g_code && !moves && !words.has(Group::motion) && !words.has(Group::cancel_cycle)) {
        if (words.any(letters("XYZABCR"))) {
            coordinates_.modes.motion = g::none; // it may be a cycle that later blocks repeat
        } else {
            motion_in_doubt_ = true;
        }
    }
    control_.doubt_tool();
}

/// The modes of a kept block apply as anywhere. Its S may be an argument, and so may its F unless
/// the block `moves`.
void BlockRunner::take_known_words(Words& words, bool moves) {
    if (words.has(Group::feed_mode)) {
        set_feed_mode(words.code(Group::feed_mode));
    }
    if (const int units = words.code(Group::units);
        units == g::inch || units == g::mm || (units >= 0 && !has_other_meaning(words))) {
        set_units(units);
    }
    if (words.has('F')) {
        if (moves) {
            control_.words.assume_feed({.mode = recorder_.state().feed_mode});
        }
        set_feed(words, true);
    }
    if (words.has('S')) {
        keep_doubtful_speed(words);
    }
    select_tool(words);
    run_m_codes(words, true);
    set_modes(words);
}

/// A move that an unknown code may give another meaning is timed as written, and keeps its S and F.
bool BlockRunner::run_kept_motion(const Words& words) {
    bool moved = false;
    control_.run_kept([&] { moved = run_motion(words); });
    return moved;
}

void BlockRunner::pass_over(const Block& block, const std::string& reason,
                            const std::string& remedy, std::size_t byte) {
    const auto identity =
        static_cast<double>(std::hash<std::string>{}(name_key(block.text)) >> 12U);
    control_.pass_over(reason, remedy, true, byte, identity);
    variables.keep_shared_numbers();
}

void BlockRunner::pass_over_call(const Block& block, const std::string& reason,
                                 const std::string& remedy, std::size_t byte) {
    variables.forget_shared();
    pass_over(block, reason, remedy, byte);
}

} // namespace feedwright::parser
