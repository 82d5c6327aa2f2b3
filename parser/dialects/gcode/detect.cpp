#include "parser/dialects/gcode/detect.hpp"

#include "core/text.hpp"
#include "parser/text/line.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

namespace feedwright::parser {
namespace {

struct ForeignSign {
    std::string_view control;
    std::vector<std::string_view> texts; ///< upper case
    bool anywhere = false;               ///< otherwise at the start of the block, after its number
};

constexpr std::string_view sinumerik = "a Siemens SINUMERIK";
constexpr std::string_view okuma = "an Okuma OSP";
const std::vector<ForeignSign> foreign_signs{
    {sinumerik, {"%_N_", "%MPF", "%SPF", "DEF REAL", "DEF INT", "MCALL", "MSG(", "MSG ("}},
    {sinumerik, {"WORKPIECE(", "PROC ", "TRAORI", "TRAFOOF"}},
    {sinumerik, {"CYCLE8", "SUPA ", " CR=", "GOTOF ", "GOTOB ", "T=\""}, true},
    {"a Heidenhain", {"BEGIN PGM", "TOOL CALL", "BLK FORM", "CYCL DEF"}},
    {"a Philips or MillPlus", {"%PM"}},
    {okuma, {"CALL O", "MODIN O"}},
    {okuma, {"NCYL", "VZOF", "VTOFH[", "VTOFD[", "VTLCN", ".MIN%"}, true},
};

struct CodeSign {
    char letter;
    double number;
    char with; ///< another letter that the block must have, or 0
    Dialect dialect;
    int weight;
};

/// A comment in this many first blocks may name the control.
constexpr BlockId heading_blocks = 60;
/// A Fanuc sign of this weight is a code that Haas lacks.
constexpr int not_haas = 3;

using enum Dialect;
constexpr auto code_signs = std::to_array<CodeSign>({
    {'M', 97, 'P', haas, 6},      {'G', 187, 0, haas, 6},        {'G', 154, 'P', haas, 6},
    {'G', 103, 'P', haas, 4},     {'G', 12, 'I', haas, 4},       {'G', 13, 'I', haas, 4},
    {'G', 150, 'P', haas, 6},     {'G', 254, 0, haas, 6},        {'G', 234, 'H', haas, 6},
    {'G', 70, 'I', haas, 4},      {'G', 71, 'I', haas, 4},       {'G', 72, 'I', haas, 4},
    {'G', 83, 'I', haas, 4},      {'G', 101, 0, haas, 2},        {'M', 31, 0, haas, 2},
    {'M', 33, 0, haas, 2},        {'M', 88, 0, haas, 2},         {'M', 89, 0, haas, 2},
    {'G', 16, 0, fanuc, 3},       {'G', 51.1, 0, fanuc, 3},      {'G', 76, 'R', fanuc, 1},
    {'M', 29, 0, fanuc, 3},       {'G', 54.1, 'P', fanuc, 3},    {'G', 5.1, 'Q', fanuc, 3},
    {'G', 8, 'P', fanuc, 3},      {'G', 43.4, 0, fanuc, 3},      {'G', 68.2, 0, fanuc, 3},
    {'G', 65, 'P', fanuc, 2},     {'G', 66, 'P', fanuc, 2},      {'M', 98, 0, fanuc, 1},
    {'G', 28, 'Z', fanuc, 1},     {'G', 64, 'P', linuxcnc, 5},   {'G', 91.1, 0, linuxcnc, 3},
    {'G', 90.1, 0, linuxcnc, 3},  {'G', 33.1, 'K', linuxcnc, 5}, {'G', 61.1, 0, linuxcnc, 3},
    {'G', 38.2, 0, linuxcnc, 3},  {'G', 43.1, 'Z', linuxcnc, 3}, {'G', 59.3, 0, linuxcnc, 3},
    {'G', 5.2, 'X', linuxcnc, 3}, {'G', 41.1, 'D', linuxcnc, 5}, {'G', 42.1, 'D', linuxcnc, 5},
    {'M', 428, 0, linuxcnc, 3},   {'M', 998, 0, linuxcnc, 5},
});

/// M6 and G64 count as accepted, since senders take them out.
bool grbl_accepts(const Word& word) {
    if (word.letter == 'G') {
        return is_any_of(std::floor(word.value.number),
                         {0,  1,  2,  3,  4,  10, 17, 18, 19, 20, 21, 28, 30, 38, 40, 49,
                          53, 54, 55, 56, 57, 58, 59, 61, 64, 80, 90, 91, 92, 93, 94});
    }
    if (word.letter == 'M') {
        return word.value.number < 10 || word.value.number == 30;
    }
    return word.value.expression.empty() && word.letter != 'H' && word.letter != 'D' &&
           !word.after_comma;
}

/// The block in upper case, with no comments and no block number.
std::string bare_code(const Block& block) {
    std::string code = upper_case(block.text.substr(0, 300));
    for (const Span comment : block.comments) {
        const std::size_t end = std::min<std::size_t>(comment.end, code.size());
        std::fill(code.data() + std::min<std::size_t>(comment.begin, end), code.data() + end, ' ');
    }
    std::string_view rest = trimmed(code);
    take_sign(rest, 'N');
    return std::string{rest.substr(std::min(rest.find_first_not_of("0123456789 "), rest.size()))};
}

/// Okuma chooses a work offset by G15 H and a tool length by G56 H, where H may also be HA or a
/// variable. On a Fanuc, an H beside these codes belongs to another code of the block.
std::optional<int> okuma_offset_code(const Block& block) {
    const bool has_h = block.find('H') != nullptr ||
                       (block.error_at && to_upper(block.text[*block.error_at]) == 'H');
    const bool takes_h = std::ranges::any_of(block.words, [](const Word& word) {
        constexpr std::array codes{10, 37, 41, 42, 43, 44, 49, 65, 66, 143, 234};
        return word.letter == 'G' && std::ranges::count(codes, std::floor(word.value.number)) > 0;
    });
    for (const int code : {15, 56}) {
        if (has_h && !takes_h && block.has('G', code) && !block.has('M', 98)) {
            return code;
        }
    }
    return std::nullopt;
}

} // namespace

void Detector::look_at(BlockId id, const Block& block) {
    look_at_text(id, block);
    look_at_comments(id, block);
    if (!block.error_at) {
        look_at_codes(id, block);
        look_at_habits(id, block);
        look_for_lathe(id, block);
    }
}

void Detector::count(Dialect dialect, int weight, BlockId id, const std::string& what) {
    if (signs_.size() < 100 &&
        std::ranges::none_of(signs_, [&](const Sign& sign) { return sign.clue.what == what; })) {
        signs_.push_back({dialect, weight, {id, what}});
    }
}

void Detector::look_at_text(BlockId id, const Block& block) {
    const bool odd = block.error_at || block.statement == Statement::tape_mark ||
                     block.statement == Statement::system_command;
    const bool may_be_foreign =
        odd || block.has('G', 15) || block.has('G', 56) || block.find('R') != nullptr;
    if (foreign_ || !may_be_foreign) {
        return;
    }
    if (const auto offset = okuma_offset_code(block)) {
        foreign_ = {id, fmt::format("{} control ('G{} H')", okuma, *offset)};
        return;
    }
    const std::string code = bare_code(block);
    for (const ForeignSign& sign : foreign_signs) {
        for (const std::string_view text : sign.texts) {
            if (sign.anywhere ? holds_text(code, text) : code.starts_with(text)) {
                foreign_ = {id, fmt::format("{} control ('{}')", sign.control, trimmed(text))};
                return;
            }
        }
    }
    if (code.starts_with('%') && (code.ends_with("G71 *") || code.ends_with("G70 *"))) {
        foreign_ = {id, "a Heidenhain control, in DIN/ISO"};
    } else if (code.size() > 2 && code[0] == 'R' && is_digit(code[1]) && block.error_at &&
               block.text[*block.error_at] == '=') {
        foreign_ = {id, fmt::format("{} control (an R parameter)", sinumerik)};
    }
}

void Detector::look_at_comments(BlockId id, const Block& block) {
    const auto look_for = [&](const std::string& comment, Dialect dialect,
                              std::initializer_list<const char*> names) {
        for (const char* name : names) {
            if (id < heading_blocks && holds_text(comment, name)) {
                count(dialect, 4, id, fmt::format("a comment names {}", name));
            }
        }
    };
    for (const Span span : block.comments) {
        const std::string comment = upper_case(span.in(block.text).substr(0, 200));
        look_for(comment, haas, {"HAAS"});
        look_for(comment, fanuc, {"FANUC"});
        look_for(comment, linuxcnc, {"LINUXCNC", "EMC2", "PATHPILOT", "TORMACH"});
        look_for(comment, grbl, {"GRBL", "SHAPEOKO", "CARBIDE CREATE", "LIGHTBURN"});
        if (comment.starts_with("MSG,") || comment.starts_with("DEBUG,")) {
            count(linuxcnc, 4, id, "a (MSG, ...) comment");
        }
        if (id < heading_blocks && !foreign_ && holds_text(comment, "FIDIA")) {
            foreign_ = {id, "a Fidia control (a comment names it)"};
        }
    }
}

void Detector::look_at_codes(BlockId id, const Block& block) {
    if (block.statement >= Statement::o_sub) {
        count(linuxcnc, 20, id, "an O-word");
    } else if (block.statement == Statement::program_start) {
        count(fanuc, 2, id, "a program number");
        const std::string code = bare_code(block);
        if (code.starts_with('O') &&
            std::min(code.find_first_not_of("0123456789", 1), code.size()) == 6) {
            count(haas, 4, id, "a program number of five digits");
        }
    } else if (block.statement == Statement::system_command) {
        count(grbl, 6, id,
              trimmed(block.text).starts_with('$') ? "a $ command" : "a sender's % line");
    } else if (block.statement >= Statement::go_to || !block.condition.empty()) {
        count(fanuc, 10, id, "an IF, GOTO or WHILE");
    }
    if (std::ranges::any_of(block.steps, [](const Step& step) { return step.op == Op::named; })) {
        count(linuxcnc, 20, id, "a named parameter");
    }
    for (const CodeSign& sign : code_signs) {
        if (block.has(sign.letter, sign.number) &&
            (sign.with == 0 || block.find(sign.with) != nullptr)) {
            count(sign.dialect, sign.weight, id, fmt::format("{}{}", sign.letter, sign.number));
        }
    }
    // Fidia turns on its tool centre point with G96, where every other control needs an S.
    if (!foreign_ && block.has('G', 96) && block.words.size() == 1 && y_words_ > 0) {
        foreign_ = {id, "an unknown control (G96 with no speed, on a mill)"};
    }
}

void Detector::look_at_habits(BlockId id, const Block& block) {
    const Word* dwell = block.has('G', 4) ? block.find('P') : nullptr;
    const bool whole = dwell != nullptr && !dwell->value.has_point;
    if (whole && dwell->value.number > 0 && dwell->value.number < 20) {
        count(linuxcnc, 1, id, "a dwell in whole seconds");
    }
    if (block.has('M', 2)) {
        count(linuxcnc, 1, id, "M2 at the end");
    }
    const bool fanuc_dwell =
        block.has('G', 4) && (dwell == nullptr || (whole && dwell->value.number >= 20));
    fits_grbl_ = fits_grbl_ && !fanuc_dwell && block.assignments.empty() &&
                 std::ranges::all_of(block.words, grbl_accepts);
    has_tape_heading_ = has_tape_heading_ || block.statement == Statement::tape_mark ||
                        block.statement == Statement::program_start;
    if (block.has('G', 64) && !bare_blending_) {
        bare_blending_ = id;
    }
    extruding_moves_ += block.has('G', 1) && block.find('E') != nullptr ? 1 : 0;
    if (!foreign_ && extruding_moves_ > 2 && extruding_moves_ * 3 > x_words_) {
        foreign_ = {id, "a 3D printer (its moves have E words)"};
    }
}

void Detector::look_for_lathe(BlockId id, const Block& block) {
    const auto note = [id](std::optional<Clue>& clue, bool found, const char* what) {
        if (found && !clue) {
            clue = {id, what};
        }
    };
    const auto has = [&](char letter) { return block.find(letter) != nullptr; };
    if (block.has('G', 65) || block.has('G', 66)) {
        return;
    }
    x_words_ += has('X') ? 1 : 0;
    const Word* y = block.find('Y');
    y_words_ += y != nullptr && (y->value.number != 0 || !y->value.expression.empty()) ? 1 : 0;
    const Word* tool = block.find('T');
    const bool turret =
        tool != nullptr && tool->value.number >= 101 && tool->value.number < 1e4 &&
        !block.has('M', 6) &&
        (std::floor(tool->value.number / 100) == std::fmod(tool->value.number, 100) ||
         tool->value.text.in(block.text).starts_with('0'));
    length_offsets_ = length_offsets_ || (block.has('G', 43) && has('H'));
    note(surely_turning_, block.has('G', 96) && has('S'), "constant surface speed (G96 S)");
    note(surely_turning_, block.has('G', 28) && has('U') && !has('Z'), "G28 U");
    note(surely_turning_, (block.has('G', 71) || block.has('G', 70)) && has('P') && has('Q'),
         "a turning cycle (G70 or G71 with P and Q)");
    note(surely_turning_, block.has('G', 7) && !has('P') && !has('X'), "diameter mode (G7)");
    note(turret_, turret, "a turret tool (T0101) and no M6");
    names_y_ = names_y_ || y != nullptr;
    note(speed_clamp_, (block.has('G', 50) || block.has('G', 92)) && has('S') && !has('M'),
         "a clamp on the speed (G50 S or G92 S) and no Y");
    note(turning_code_, block.has('G', 32) && has('F'), "threading (G32) and no Y");
    note(turning_code_, block.has('G', 76) && has('P') && has('K'), "a threading cycle and no Y");
    note(turning_code_, block.has('G', 33) && (has('K') || has('F')), "threading (G33) and no Y");
    note(xz_plane_, block.has('G', 18), "G18, X and Z, and no Y");
    note(radius_mode_, block.has('G', 8) && !has('P'), "radius mode (G8) and no Y");
    note(fixed_rpm_, block.has('G', 97), "a lathe's modes (G97 with G18, G95 or G99) and no Y");
    feeds_per_revolution_ =
        feeds_per_revolution_ || block.has('G', 95) || (block.has('G', 99) && !has('R'));
    in_xy_plane_ = block.has('G', 17) || (in_xy_plane_ && !block.has('G', 18));
    milling_codes_ = milling_codes_ || length_offsets_ || (block.has('G', 17) && x_words_ > 0);
}

std::optional<std::pair<Dialect, Clue>> Detector::dialect() const {
    // Haas is a kind of Fanuc, and GRBL a part of LinuxCNC: the family is chosen first.
    const auto weight = [&](Dialect dialect) {
        int sum = 0;
        for (const Sign& sign : signs_) {
            sum += sign.dialect == dialect ? sign.weight : 0;
        }
        return sum;
    };
    // Fanuc and Haas controls load no file that lacks both a % and a program number.
    if (fits_grbl_ && !has_tape_heading_ && weight(haas) + weight(grbl) == 0 && weight(fanuc) < 2 &&
        weight(linuxcnc) < 5) {
        return bare_blending_
                   ? std::pair{linuxcnc, Clue{*bare_blending_, "G64, and no % or program number"}}
                   : std::pair{grbl,
                               Clue{0, "only codes that GRBL knows, and no % or program number"}};
    }
    const auto against_haas = std::ranges::count_if(
        signs_, [](const Sign& sign) { return sign.dialect == fanuc && sign.weight == not_haas; });
    Dialect best = weight(haas) >= 4 + 2 * against_haas ? haas : fanuc;
    if (weight(linuxcnc) + weight(grbl) > weight(fanuc) + weight(haas)) {
        best = weight(grbl) > 0 && weight(linuxcnc) < 20 ? grbl : linuxcnc;
    }
    const Sign* strongest = nullptr;
    for (const Sign& sign : signs_) {
        if (sign.dialect == best && (strongest == nullptr || sign.weight > strongest->weight)) {
            strongest = &sign;
        }
    }
    return strongest != nullptr ? std::optional{std::pair{best, strongest->clue}} : std::nullopt;
}

std::optional<Clue> Detector::lathe(bool has_tool_change_code) const {
    if (surely_turning_) {
        return surely_turning_;
    }
    // GRBL has neither M6 nor G43.
    const bool is_router = y_words_ > 0 && dialect() && dialect()->first == Dialect::grbl;
    if (turret_ && !has_tool_change_code && !length_offsets_ && !is_router) {
        return turret_;
    }
    if (y_words_ > 0 || x_words_ == 0) {
        return std::nullopt;
    }
    if (speed_clamp_ && !milling_codes_ && !(names_y_ && has_tool_change_code)) {
        return speed_clamp_;
    }
    if (!names_y_ && !in_xy_plane_) {
        if (radius_mode_ && (xz_plane_ || fixed_rpm_ || feeds_per_revolution_)) {
            return radius_mode_;
        }
        if (fixed_rpm_ && (xz_plane_ || (feeds_per_revolution_ && !milling_codes_))) {
            return fixed_rpm_;
        }
    }
    // A short XZ path in G18 is as likely a mill's arc.
    return turning_code_ || milling_codes_ || x_words_ < 8 ? turning_code_ : xz_plane_;
}

} // namespace feedwright::parser
