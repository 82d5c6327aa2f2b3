// Words of a block that has run, for which no code of the block and no mode in force has a use.
#include "core/text.hpp"
#include "parser/dialects/gcode/words.hpp"
#include "parser/text/line.hpp"
#include "parser/text/outline.hpp"
#include "postproc/posting/source_checks.hpp"

#include <algorithm>
#include <unordered_map>
#include <utility>

namespace feedwright::postproc {
namespace {

constexpr std::uint32_t all_axis_letters = parser::letters("XYZABC@^");

std::uint32_t bit_of_letter(char letter) {
    return parser::letters({&letter, 1});
}

/// What the runs of one block have put into the transcript.
struct BlockEffects {
    std::uint8_t cycle = 0;     ///< the G number of its holes
    std::uint8_t tool_axis = 2; ///< of its arc
    bool places : 1 = false;    ///< it has moved the tool
    bool has_arc : 1 = false;
    bool has_corner : 1 = false; ///< a rounding or a chamfer
};

struct RunEffects {
    std::vector<BlockEffects> blocks;
    std::unordered_multimap<parser::BlockId, const parser::OwnCode*> codes;
};

RunEffects effects_of(const parser::Toolpath& path) {
    RunEffects run{std::vector<BlockEffects>(path.reached.size())};
    for (const parser::Instruction& instruction : path.transcript) {
        BlockEffects& effects = run.blocks.at(instruction.block);
        const parser::Instruction::Content& content = instruction.content;
        if (const auto* motion = std::get_if<parser::Motion>(&content)) {
            effects.places = true;
            effects.has_arc =
                effects.has_arc || path.moves[motion->move].kind == parser::MoveKind::arc;
            effects.tool_axis = path.states[instruction.state].tool_axis;
            effects.has_corner = effects.has_corner || (motion->given + motion->turned == 0 &&
                                                        path.length_mm(motion->move) > 0);
        } else if (const auto* hole = std::get_if<parser::Hole>(&content)) {
            effects.cycle = static_cast<std::uint8_t>(hole->code);
        } else if (const auto* code = std::get_if<parser::OwnCode>(&content)) {
            const auto [first, last] = run.codes.equal_range(instruction.block);
            if (std::none_of(first, last,
                             [&](const auto& one) { return one.second->name == code->name; })) {
                run.codes.emplace(instruction.block, code);
            }
        } else if (std::holds_alternative<parser::MachinePositionMove>(content)) {
            effects.places = true;
        }
    }
    return run;
}

/// The letters that a G code takes, besides the axes of a move. `code` is in tenths.
std::uint32_t letters_of_g(int code, parser::Dialect dialect) {
    switch (group_of(code, dialect)) {
    case parser::Group::macro:
        return code == parser::g::cancel_modal_macro ? 0 : ~0U;
    case parser::Group::dwell:
        return parser::letters(gcode_traits_of(dialect).dwell_counts_seconds ? "P" : "PXU");
    case parser::Group::work_offset:
        return code == parser::g::first_offset || code == parser::g::extended_offset ||
                       code == parser::g::haas_extended_offset
                   ? parser::letters("P")
                   : 0;
    case parser::Group::path_mode:
        return code == parser::g::blend ? parser::letters("PQ") : 0;
    case parser::Group::reference:
        return all_axis_letters | parser::letters("P");
    case parser::Group::tool_length:
        return parser::letters("H");
    case parser::Group::compensation:
        return parser::letters("D");
    case parser::Group::pattern:
        return parser::letters("XYZIJKLQ");
    case parser::Group::frame:
        if (code == parser::g::scale || code == parser::g::rotate) {
            return parser::letters("XYZIJKPR");
        }
        // The arguments of the other forms of G10 are those of its own code.
        return parser::letters("XYZ") |
               parser::letters(code == parser::g::write_offset ? "LP" : "") |
               parser::letters(code == parser::g::preset || code == parser::g::cancel_preset ? "ABC"
                                                                                             : "");
    default:
        return 0;
    }
}

/// The letters that the motion code in force takes.
std::uint32_t letters_of_motion(int code, const parser::GcodeTraits& traits) {
    if (code == parser::g::arc_cw || code == parser::g::arc_ccw) {
        return parser::letters("IJKR") | parser::letters(traits.arc_p_counts_turns ? "P" : "") |
               parser::letters(traits.arc_l_repeats ? "L" : "");
    }
    if (code == parser::g::cubic_spline || code == parser::g::quadratic_spline) {
        return parser::letters("IJPQ");
    }
    if (!parser::is_canned_cycle(code)) {
        return parser::letters(code == parser::g::synchronized_tap ? "IK" : "");
    }
    // A cycle stores P and Q, even where it has no use for them itself.
    const std::uint32_t common = all_axis_letters | parser::letters("RLPQ") |
                                 parser::letters(traits.has_chip_clean ? "E" : "");
    if (traits.has_ngc_cycles) {
        return common | parser::letters(code == parser::g::back_bore ? "IJK" : "");
    }
    const bool taps = code == parser::g::left_tap || code / 10 == parser::g::tap / 10;
    return common | parser::letters(traits.k_counts_repeats ? "K" : taps ? "J" : "IJK");
}

std::uint32_t letters_of_m(parser::MCode meaning, const parser::GcodeTraits& traits) {
    switch (meaning) {
    case parser::MCode::call:
    case parser::MCode::call_label:
        return parser::letters(traits.k_counts_repeats ? "PLKQH" : "PLQH");
    case parser::MCode::return_from_call:
        return parser::letters("P");
    case parser::MCode::set_tool:
        return parser::letters("Q");
    default:
        return 0;
    }
}

int tenths_of(const parser::Word& word) {
    return static_cast<int>(parser::whole_number(word.value.number * 10));
}

/// Checks the blocks of Fanuc, Haas, LinuxCNC and GRBL, in the order of the text.
class WordChecker {
public:
    WordChecker(const parser::Program& program, const RunEffects& run, Diagnostics& diagnostics)
        : program_{program}, run_{run}, diagnostics_{diagnostics},
          dialect_{program.survey.dialect} {}

    void check(parser::BlockId id, std::string_view text) {
        id_ = id;
        parse_block(text, {dialect_, program_.options.deleted_levels}, block_);
        const bool has_computed_code =
            std::ranges::any_of(block_.words, [](const parser::Word& word) {
                return (word.letter == 'G' || word.letter == 'M') && !word.value.expression.empty();
            });
        // A block with a condition that has not held counts among those that have not run.
        if (block_.words.empty() || has_computed_code ||
            (!block_.condition.empty() && !run_.blocks[id].places && !run_.codes.contains(id))) {
            return;
        }
        if (block_.statement >= parser::Statement::loop) {
            refuse(block_.words.front(), "shares its block with a statement that takes no words",
                   "put it in a block of its own");
        }
        const std::uint32_t used = used_letters();
        if (used != ~0U) {
            check_m_codes();
            check_letters(used);
        }
    }

private:
    const parser::GcodeTraits& traits() const { return gcode_traits_of(dialect_); }

    std::string text_of(const parser::Word& word) const {
        return upper_case(block_.text.substr(word.at, std::min(word.value.text.end - word.at, 30)));
    }

    [[noreturn]] void refuse(const parser::Word& word, std::string_view problem,
                             const std::string& remedy) const {
        throw Error{
            program_.sources.locate(id_, word.at),
            fmt::format("{} {}, so the output would lack it", printable(text_of(word)), problem),
            remedy};
    }

    parser::MCode meaning(const parser::Word& word) const {
        return meaning_of(static_cast<int>(parser::whole_number(word.value.number)), dialect_,
                          program_.options.control);
    }

    const parser::OwnCode* own_code(const parser::Word& word) const {
        const auto [first, last] = run_.codes.equal_range(id_);
        const auto found = std::find_if(first, last, [&](const auto& one) {
            return word.letter == 'M' && one.second->m_number == word.value.number;
        });
        return found != last ? found->second : nullptr;
    }

    std::uint32_t used_letters() {
        const BlockEffects& effects = run_.blocks[id_];
        std::uint32_t used = parser::letters(traits().has_modal_offset_words ? "GMFSTDH" : "GMFST");
        std::optional<int> stated;
        for (const parser::Word& word : block_.words) {
            if (word.letter == 'G') {
                const parser::Group group = group_of(tenths_of(word), dialect_);
                stated = group == parser::Group::motion ? tenths_of(word) : stated;
                motion_ = group == parser::Group::cancel_cycle ? 0 : motion_;
                used |= letters_of_g(tenths_of(word), dialect_);
            } else if (word.letter == 'M') {
                used |= letters_of_m(meaning(word), traits());
            }
        }
        motion_ = stated.value_or(motion_);
        // A subprogram runs in its caller's mode, which the text above it does not show.
        int motion = motion_;
        if (!stated && effects.cycle != 0 && motion != parser::g::synchronized_tap) {
            motion = effects.cycle * 10;
        } else if (!stated && effects.has_arc) {
            motion = parser::g::arc_cw;
        }
        is_arc_ = motion == parser::g::arc_cw || motion == parser::g::arc_ccw;
        is_line_ = motion == parser::g::line && traits().bare_r_rounds_corner &&
                   (used & parser::letters("R")) == 0;
        used |= letters_of_motion(motion, traits()) &
                (effects.places || parser::is_canned_cycle(motion) ? ~0U : 0);
        used |= effects.places ? all_axis_letters : 0;
        const auto [first, last] = run_.codes.equal_range(id_);
        for (auto code = first; code != last; ++code) {
            for (const char c : code->second->arguments) {
                used |= is_letter(c) ? bit_of_letter(c) : 0;
            }
        }
        return used;
    }

    void check_letters(std::uint32_t used) {
        const BlockEffects& effects = run_.blocks[id_];
        for (const parser::Word& word : block_.words) {
            const bool is_literal = word.value.expression.empty();
            const bool is_axis = (bit_of_letter(word.letter) & all_axis_letters) != 0;
            const bool is_zero = is_literal && word.value.number == 0;
            if (word.letter == 'G' || word.letter == 'M') {
                continue;
            }
            const bool is_bare_corner = word.letter == 'R' && is_line_ && effects.places;
            if (word.after_comma || is_bare_corner) {
                if (!effects.has_corner && !is_zero) {
                    refuse(word, "asks for a corner that does not fit",
                           "check its size, and the moves beside it");
                }
                continue;
            }
            const parser::Word& first =
                *std::ranges::find(block_.words, word.letter, &parser::Word::letter);
            if (&first != &word && !first.after_comma &&
                (!is_literal || first.value.number != word.value.number)) {
                refuse(first, fmt::format("is followed by a second {} in its block", word.letter),
                       "put each in a block of its own, in the order in which they are to act");
            }
            // A variable that is vacant leaves its word out on the control too.
            const bool is_idle = is_axis ? !is_literal || (is_zero && word.letter < 'X') : is_zero;
            if ((used & bit_of_letter(word.letter)) == 0 && !is_idle) {
                refuse(word, "has no use that we know beside the other words of its block",
                       "if the old control ignores it, take it out; otherwise write what it does "
                       "as plain moves");
            }
            if (is_arc_ && effects.has_arc && word.letter == 'I' + effects.tool_axis && !is_zero &&
                !std::exchange(has_warned_of_arc_, true)) {
                diagnostics_.push_back(
                    {Severity::warning, program_.sources.locate(id_, word.at),
                     fmt::format("{} is not in the arc's plane, and is left out of this "
                                 "and any later arc",
                                 text_of(word)),
                     "if it is a helix's pitch, write the helix one turn a block"});
            }
        }
    }

    void check_m_codes() const {
        const parser::Word* jump = nullptr;
        std::optional<bool> side; // of the axes, on which the last own code stood
        const bool turns = std::ranges::any_of(block_.words, [](const parser::Word& word) {
            return word.letter >= 'A' && word.letter <= 'C' && !word.after_comma;
        });
        for (const parser::Word& word : block_.words) {
            if (word.letter != 'M') {
                continue;
            }
            const parser::MCode kind = meaning(word);
            if ((kind == parser::MCode::end ||
                 (kind >= parser::MCode::call && kind <= parser::MCode::jump_on_signal)) &&
                std::exchange(jump, &word) != nullptr && kind != parser::MCode::end) {
                refuse(word, "is the second call or end in its block",
                       "give it a block of its own");
            }
            if (const parser::Word* angle = block_.find('S');
                kind == parser::MCode::orient && angle != nullptr && angle->value.number != 0) {
                refuse(*angle, "gives M19 an angle, which counts from the old machine's own mark",
                       "take it out, and set the angle on the new machine");
            }
            const parser::OwnCode* code = own_code(word);
            if (code == nullptr) {
                continue;
            }
            if (turns && !traits().runs_m_codes_first &&
                code->effect != parser::OwnCode::Effect::selects_gear &&
                std::exchange(side, code->follows_axes) == code->follows_axes) {
                refuse(word, "may be meant before or after this index, and has no sure place",
                       "write the codes and the index in blocks of their own, in their order");
            }
            check_is_no_macro_call(word, *code);
        }
    }

    /// On Fanuc and Haas, an M code that opens its block may call a macro, and the other words are
    /// then its arguments. Declaring it harmless does not make them a move.
    void check_is_no_macro_call(const parser::Word& word, const parser::OwnCode& code) const {
        const bool is_the_dialects =
            meaning_of(code.m_number, dialect_, parser::ControlSettings{}) !=
            parser::MCode::unknown;
        if (!gcode_post_traits_of(dialect_).m_code_may_call_macro || is_the_dialects ||
            &word != &block_.words.front() || block_.find('G') != nullptr) {
            return;
        }
        for (const parser::Word& other : block_.words) {
            const bool indexes = code.m_number < 100 && other.letter >= 'A' && other.letter <= 'C';
            if (other.letter != 'M' && !indexes &&
                code.arguments.find(other.letter) == std::string::npos) {
                refuse(
                    other, fmt::format("may be an argument of a macro that {} calls", code.name),
                    fmt::format("write what the macro does as plain moves; if {} calls none, put "
                                "it in a block of its own",
                                code.name));
            }
        }
    }

    const parser::Program& program_;
    const RunEffects& run_;
    Diagnostics& diagnostics_;
    parser::Dialect dialect_;
    parser::Block block_;
    parser::BlockId id_ = 0;
    int motion_ = 0; ///< the last G code of motion above this block, in tenths
    bool is_arc_ = false;
    bool is_line_ = false; ///< on which an R is a corner's radius
    bool has_warned_of_arc_ = false;
};

/// The first item of a Siemens block that the reader passes by.
const parser::Item* unused_siemens_item(const parser::Line& line) {
    const std::vector<parser::Item>& items = line.items;
    const bool is_statement = items.front().is_one_of(
        {"RET", "WORKPIECE", "ELSE", "ENDIF", "ENDWHILE", "ENDFOR", "LOOP", "ENDLOOP", "MCALL"});
    if (const std::size_t most = items.front().is("MCALL") ? 2 : 1;
        is_statement && items.size() > most) {
        return &items[most];
    }
    const bool dwells = std::ranges::any_of(
        items, [](const parser::Item& item) { return item.letter() == 'G' && item.number == 4; });
    const auto found = std::ranges::find_if(items, [&](const parser::Item& item) {
        const bool is_repeated = item.letter() != 0 && item.letter() != 'G' &&
                                 item.letter() != 'M' &&
                                 line.find(upper_case(item.name))->value != item.value;
        return is_repeated || (item.is_one_of({"H", "SPOS"}) && item.number != 0) ||
               (dwells && item.letter() != 0 && !item.is_one_of({"G", "F", "S"}));
    });
    return found != items.end() ? &*found : nullptr;
}

/// The TNC's reader refuses what has no meaning in a positioning block, but takes an axis twice.
const parser::Item* unused_tnc_item(const parser::Line& line) {
    if (!line.items.front().is_one_of({"L", "C", "CC", "CR", "CT", "LP", "CP"})) {
        return nullptr;
    }
    const auto found = std::ranges::find_if(line.items, [&](const parser::Item& item) {
        return item.letter() >= 'X' && line.find(upper_case(item.name))->value != item.value;
    });
    return found != line.items.end() ? &*found : nullptr;
}

void check_conversational(const parser::Program& program, parser::BlockId id, std::string_view text,
                          parser::Line& line) {
    const bool is_siemens = traits_of(program.survey.dialect).language == parser::Language::siemens;
    is_siemens ? read_siemens_line(text, line) : read_heidenhain_line(text, line);
    if (line.items.empty() || (line.delete_levels & program.options.deleted_levels) != 0) {
        return;
    }
    if (const parser::Item* item = is_siemens ? unused_siemens_item(line) : unused_tnc_item(line)) {
        throw Error{program.sources.locate(id, item->name.data() - text.data()),
                    fmt::format("{}{}{} has no use that we know in this block, so the output would "
                                "lack it",
                                printable(item->name), item->has_equals ? "=" : "",
                                printable(item->value.substr(0, 30))),
                    "if the old control ignores it, take it out; otherwise write what it does in "
                    "a block of its own"};
    }
}

} // namespace

void account_for_words(const parser::Program& program, const parser::Toolpath& path,
                       Diagnostics& diagnostics) {
    const RunEffects effects = effects_of(path);
    WordChecker checker{program, effects, diagnostics};
    parser::Line line;
    for (parser::BlockId id = program.survey.leader_end; id < path.reached.size(); ++id) {
        if (path.reached[id]) {
            const std::string_view text = program.sources.file_of(id).block(id);
            is_gcode(program.survey.dialect) ? checker.check(id, text)
                                             : check_conversational(program, id, text, line);
        }
    }
}

} // namespace feedwright::postproc
