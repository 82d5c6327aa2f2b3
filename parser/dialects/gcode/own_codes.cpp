// Codes that move nothing, and that another control may lack or take for something else.
#include "core/text.hpp"
#include "parser/dialects/gcode/block_runner.hpp"
#include "parser/text/outline.hpp"

#include <algorithm>

namespace feedwright {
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
    if (code == 542 || code == 544) {
        return is_off ? Effect::switches_off : Effect::acts; // they shift the origin
    }
    return is_off && code != 260 ? Effect::switches_off : Effect::tunes;
}

Effect effect_of_m(int number, Dialect dialect) {
    constexpr std::array haas_services{10, 11, 12, 13, 31, 33, 34, 35, 48, 49, 73, 74, 83, 84};
    const bool serves = dialect == Dialect::haas ? std::ranges::count(haas_services, number) > 0
                        : is_ngc(dialect)        ? number >= 48 && number <= 56
                                                 : number == 10 || number == 11 || number / 2 == 24;
    return serves ? Effect::serves : Effect::acts;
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

void Control::transcribe_own_g_codes(const Words& words) {
    const bool moves = words.any(letters("XYZABC"));
    for (const Word& word : words.block->words) {
        // A block may hold several, and Words keeps only the last of a group.
        const int code = word.value.expression.empty()
                             ? static_cast<int>(whole_number(word.value.number * 10))
                             : words.code(Group::harmless);
        if (word.letter != 'G' || group_of(code, dialect_) != Group::harmless || code == 970 ||
            is_ngc(dialect_)) {
            continue;
        }
        const bool names_axes = code == 51 && words.get('Q', 0) > 1;
        recorder_.transcribe(OwnCode{g_name(code),
                                     arguments_of(words, names_axes ? "PQRXYZ"
                                                         : moves    ? "PQE"
                                                                    : "PQREL"),
                                     effect_of_g(words, code)});
    }
    if (const int code = words.code(Group::option); code >= 0) {
        recorder_.transcribe(OwnCode{g_name(code), arguments_of(words, "ABCDEHIJKLPQRUVWXYZ"),
                                     code == 1300 ? Effect::switches_off : Effect::tunes});
    }
    if (const int code = words.code(Group::pattern); code == 120 || code == 130) {
        recorder_.transcribe(
            OwnCode{g_name(code), arguments_of(words, "XYZIKQL"), Effect::mills_circle});
    }
    if (const int code = words.code(Group::path_mode); code == 620 || code == 630) {
        recorder_.transcribe(Omission{code == 620 ? "G62, which slows inside corners,"
                                                  : "G63, which locks the overrides,",
                                      false});
    }
    if (words.code(Group::reference) == 300 && words.get('P', 2) > 2) {
        recorder_.transcribe(Omission{"the P that sends G30 to a further reference point", false});
    }
    const int frame = words.code(Group::frame);
    const long form = words.whole('L', 0);
    if (frame == 100 && (form == 50 || form == 52)) {
        recorder_.transcribe(Omission{"a change of the control's parameters"});
    } else if (frame == 100 && words.any_unknown(letters("LPRXYZABCIJQ"))) {
        recorder_.transcribe(Omission{"an offset that only the control can work out"});
    } else if ((frame == 100 && !states_an_origin(words, mover_)) || frame == 220 || frame == 281 ||
               frame == 301) {
        const bool adds = frame == 100 && mover_.modes.incremental;
        recorder_.transcribe(
            OwnCode{(adds ? "G91 " : "") + g_name(frame), arguments_of(words, "LPXYZABCIJKRQ")});
    }
    const int length = words.code(Group::tool_length);
    if (length == 440 || length == 431 || length == 432 ||
        (words.has(Group::compensation) && words.code(Group::compensation) % 10 != 0)) {
        recorder_.transcribe(Omission{"this form of tool offset"});
    }
    if (words.any_unknown(letters("HDT"))) {
        recorder_.transcribe(Omission{"a tool or offset number that only the control knows"});
    }
}

void Control::transcribe_m_code(const Words& words, int number, MCode meaning) {
    const bool haas = dialect_ == Dialect::haas;
    const bool is_relay = meaning == MCode::rigid_tap && haas && words.has('P');
    if (is_ngc(dialect_) && number == 998) {
        recorder_.transcribe(MachinePositionMove{.axes = z_axis, .to_reference = true});
        return;
    }
    if ((!is_own_m_code({number, meaning}) || ends_through_coolant(number)) && !is_relay) {
        return;
    }
    const bool ngc = is_ngc(dialect_);
    const bool moves = words.any(letters("XYZABC"));
    const bool is_only_one = std::ranges::count_if(words.m_codes, is_own_m_code) <= 1;
    const int motion = words.has(Group::motion) ? words.code(Group::motion) : mover_.modes.motion;
    const bool has_other_taker =
        (moves && (!ngc || motion > 10)) ||
        std::ranges::any_of(std::array{Group::dwell, Group::frame, Group::harmless, Group::option,
                                       Group::work_offset, Group::path_mode},
                            [&](Group group) { return words.has(group); });
    OwnCode code{.name = "M" + std::to_string(number),
                 .arguments = is_only_one && !has_other_taker ? arguments_of(words, "EPQLR") : "",
                 .effect = effect_of_m(number, dialect_),
                 .m_number = number,
                 // LinuxCNC runs these before the move, wherever they stand in the block.
                 .follows_axes = moves && !ngc && stands_after_axes(*words.block, number),
                 .joins_move = moves && !ngc && is_only_one};
    if (meaning == MCode::gear) {
        code.effect = Effect::selects_gear;
    } else if (code.arguments.empty() &&
               std::ranges::count(program_.options.control.harmless_codes, number) > 0) {
        code.effect = Effect::serves;
    }
    recorder_.transcribe(std::move(code));
}

} // namespace feedwright
