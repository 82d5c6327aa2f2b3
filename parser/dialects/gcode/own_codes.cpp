// Codes that move nothing, and that another control may lack or take for something else.
#include "core/text.hpp"
#include "parser/dialects/gcode/block_runner.hpp"
#include "parser/text/outline.hpp"

#include <algorithm>

namespace feedwright::parser {
namespace {

using Effect = OwnCode::Effect;

/// Those of these words that the block has, with their variables worked out.
std::string arguments_of(const Words& words, std::string_view which) {
    std::string text;
    for (const char letter : which) {
        if (!words.has(letter)) {
            continue;
        }
        const Operand& value = words.word(letter).value;
        const std::string number = short_number(words[letter], 6);
        const bool is_count = letter == 'L' || letter == 'P';
        const bool lacks_point =
            value.has_point && number.find('.') == std::string::npos && !is_count;
        text += std::string{' ', letter} +
                (value.expression.empty() ? std::string{trimmed(value.text.in(words.block->text))}
                                          : number + (lacks_point ? "." : ""));
    }
    return text;
}

std::string g_name(int tenths) {
    return "G" + short_number(tenths / 10.0, 1);
}

Effect effect_of_g(const Words& words, int code) {
    const bool is_off = words.get('P', 0) == 0 && words.get('Q', 0) == 0 && !words.has('E');
    if (code == g::rotary_fixture_offset || code == g::setting_error_offset) {
        return is_off ? Effect::switches_off : Effect::acts; // they shift the origin
    }
    return is_off && code != g::speed_monitor_on ? Effect::switches_off : Effect::tunes;
}

bool is_own_m_code(const std::pair<int, MCode>& code) {
    return code.second == MCode::harmless || code.second == MCode::gear ||
           (code.second == MCode::unknown && code.first != 106);
}

/// Whether the last axis word of the block stands before this M code.
bool stands_after_axes(const Block& block, int number) {
    bool is_after = false;
    for (const Word& word : block.words) {
        const bool is_axis = (letters({&word.letter, 1}) & letters("XYZABC")) != 0;
        is_after = (word.letter == 'M' && word.value.number == number) || (is_after && !is_axis);
    }
    return is_after;
}

} // namespace

void BlockRunner::transcribe_own_g_codes(const Words& words) {
    const bool moves = words.any(letters("XYZABC"));
    for (const Word& word : words.block->words) {
        // A block may hold several, and Words keeps only the last of a group.
        const int code = word.value.expression.empty()
                             ? static_cast<int>(whole_number(word.value.number * 10))
                             : words.code(Group::harmless);
        if (word.letter != 'G' || group_of(code, dialect_) != Group::harmless ||
            code == g::constant_rpm || !traits_.has_tuning_codes) {
            continue;
        }
        const bool names_axes = code == g::contour_control && words.get('Q', 0) > 1;
        recorder_.transcribe(OwnCode{g_name(code),
                                     arguments_of(words, names_axes ? "PQRXYZ"
                                                         : moves    ? "PQE"
                                                                    : "PQREL"),
                                     effect_of_g(words, code)});
    }
    if (const int code = words.code(Group::option); code >= 0) {
        recorder_.transcribe(
            OwnCode{g_name(code), arguments_of(words, "ABCDEHIJKLPQRUVWXYZ"),
                    code == g::accuracy_off ? Effect::switches_off : Effect::tunes});
    }
    if (const int code = words.code(Group::pattern);
        code == g::pocket_cw || code == g::pocket_ccw) {
        recorder_.transcribe(
            OwnCode{g_name(code), arguments_of(words, "XYZIKQL"), Effect::mills_circle});
    }
    if (const int code = words.code(Group::path_mode);
        code == g::corner_override || code == g::tapping_mode) {
        recorder_.transcribe(Omission{code == g::corner_override
                                          ? "G62, which slows inside corners,"
                                          : "G63, which locks the overrides,",
                                      false});
    }
    if (words.code(Group::reference) == g::second_reference && words.get('P', 2) > 2) {
        recorder_.transcribe(Omission{"the P that sends G30 to a further reference point", false});
    }
    const int frame = words.code(Group::frame);
    const long form = words.whole('L', 0);
    if (frame == g::write_offset && (form == 50 || form == 52)) {
        recorder_.transcribe(Omission{"a change of the control's parameters"});
    } else if (frame == g::write_offset && words.any_unknown(letters("LPRXYZABCIJQ"))) {
        recorder_.transcribe(Omission{"an offset that only the control can work out"});
    } else if ((frame == g::write_offset && !frames_.states_an_origin(words)) ||
               frame == g::forbidden_zone || frame == g::store_reference ||
               frame == g::store_second_reference) {
        const bool adds = frame == g::write_offset && coordinates_.modes.incremental;
        recorder_.transcribe(
            OwnCode{(adds ? "G91 " : "") + g_name(frame), arguments_of(words, "LPXYZABCIJKRQ")});
    }
    const int length = words.code(Group::tool_length);
    if (length == g::length_negative || length == g::length_by_value || length == g::length_added ||
        (words.has(Group::compensation) && words.code(Group::compensation) % 10 != 0)) {
        recorder_.transcribe(Omission{"this form of tool offset"});
    }
    if (words.any_unknown(letters("HDT"))) {
        recorder_.transcribe(Omission{"a tool or offset number that only the control knows"});
    }
}

void BlockRunner::transcribe_m_code(const Words& words, int number, MCode meaning) {
    const bool is_relay =
        meaning == MCode::rigid_tap && traits_.m29_may_set_relay && words.has('P');
    if (traits_.m998_retracts && number == 998) {
        recorder_.transcribe(MachinePositionMove{.axes = z_axis, .to_reference = true});
        return;
    }
    if ((!is_own_m_code({number, meaning}) || control_.ends_through_coolant(number)) && !is_relay) {
        return;
    }
    const bool runs_first = traits_.runs_m_codes_first;
    const bool moves = words.any(letters("XYZABC"));
    const bool is_only_one = std::ranges::count_if(words.m_codes, is_own_m_code) <= 1;
    const int motion = motion_of(words);
    const bool has_other_taker =
        (moves && (!runs_first || motion > g::line)) ||
        std::ranges::any_of(std::array{Group::dwell, Group::frame, Group::harmless, Group::option,
                                       Group::work_offset, Group::path_mode},
                            [&](Group group) { return words.has(group); });
    OwnCode code{.name = "M" + std::to_string(number),
                 .arguments = is_only_one && !has_other_taker ? arguments_of(words, "EPQLR") : "",
                 .effect = is_service_code(number, dialect_) ? Effect::serves : Effect::acts,
                 .m_number = number,
                 .follows_axes = moves && !runs_first && stands_after_axes(*words.block, number),
                 .joins_move = moves && !runs_first && is_only_one};
    if (meaning == MCode::gear) {
        code.effect = Effect::selects_gear;
    } else if (code.arguments.empty() &&
               std::ranges::count(program_.options.control.harmless_codes, number) > 0) {
        code.effect = Effect::serves;
    }
    recorder_.transcribe(std::move(code));
}

} // namespace feedwright::parser
