#include "parser/dialects/gcode/words.hpp"

#include "parser/text/outline.hpp"

#include <algorithm>

namespace feedwright::parser {

void Words::read(const Block& source, Variables& variables, Dialect dialect,
                 const ControlSettings& control) {
    block = &source;
    given_ = unknown_ = vacant_ = groups_ = 0;
    corner_radius = chamfer = std::nullopt;
    m_codes.clear();
    unknown_code = nullptr;
    for (const Word& word : source.words) {
        const char letter = word.letter;
        const Expression expression = word.value.expression;
        const Value value = expression.empty() ? Value::of(word.value.number)
                            : letter == 'F' || letter == 'S'
                                ? variables.evaluate_setting(source, expression)
                                : variables.evaluate(source, expression);
        if (value.kind == Value::Kind::vacant) {
            vacant_ |= letters({&letter, 1});
            continue;
        }
        if (word.after_comma && (letter == 'R' || letter == 'C')) {
            (letter == 'R' ? corner_radius : chamfer) = value;
            continue;
        }
        if (letter == 'G') {
            read_g(word, value, dialect);
            continue;
        }
        const std::uint32_t bit = letters({&letter, 1});
        if (letter == 'M') {
            const bool whole = value.is_known() && value.number == std::floor(value.number);
            const int m = whole ? static_cast<int>(whole_number(value.number)) : -1;
            m_codes.emplace_back(m, meaning_of(m, dialect, control));
        } else if (word.after_comma || (given_ & bit & letters("FS")) != 0) {
            // Controls differ on which of two F or S words counts.
            groups_ |= 1U << static_cast<unsigned>(Group::unknown);
            unknown_code = &word;
        }
        given_ |= bit;
        unknown_ = value.is_unknown() ? unknown_ | bit : unknown_ & ~bit;
        values_[index(letter)] = value;
        words_[index(letter)] = &word;
    }
    if (!m_codes.empty() && has('S') && gcode_traits_of(dialect).has_spindle_with_coolant) {
        read_spindle_with_coolant();
    }
}

// Beside an S, M13 and M14 start the spindle and the coolant together. Alone they may be a clamp.
void Words::read_spindle_with_coolant() {
    const auto code = std::ranges::find_if(m_codes, [](const auto& m) {
        return m.second == MCode::unknown && (m.first == 13 || m.first == 14);
    });
    if (code != m_codes.end()) {
        const int number = code->first;
        code->second = number == 13 ? MCode::clockwise : MCode::counterclockwise;
        m_codes.emplace_back(number, MCode::coolant_on);
    }
}

void Words::read_g(const Word& word, const Value& value, Dialect dialect) {
    const int tenths = value.is_known() ? static_cast<int>(whole_number(value.number * 10)) : -1;
    Group group = group_of(tenths, dialect);
    // A bolt pattern has a size or a count. Without them, G70 and G71 are ISO's inch and mm.
    if (group == Group::pattern && (tenths == g::iso_inch || tenths == g::iso_mm) &&
        block->find('I') == nullptr && block->find('L') == nullptr) {
        group = Group::units;
    }
    // Two codes that both take the axis words cannot be told apart.
    const bool clashes = has(group) && group == Group::frame;
    if ((group == Group::unknown || clashes) && unknown_code == nullptr) {
        unknown_code = &word;
    }
    groups_ |= 1U << static_cast<unsigned>(group);
    codes_[static_cast<std::size_t>(group)] = tenths;
}

Words Words::without(std::string_view dropped) const {
    Words rest = *this;
    rest.drop(letters(dropped));
    return rest;
}

long Words::whole(char letter, long otherwise) const {
    return !has(letter) ? otherwise : is_unknown(letter) ? -1 : whole_number((*this)[letter]);
}

bool Words::has(MCode meaning) const {
    return std::ranges::any_of(m_codes, [&](const auto& m) { return m.second == meaning; });
}

} // namespace feedwright::parser
