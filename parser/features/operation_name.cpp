#include "parser/features/operation_name.hpp"

#include "parser/features/tool_text.hpp"

#include <algorithm>
#include <array>
#include <unordered_map>
#include <vector>

namespace feedwright::parser {
namespace {

/// What a word says of a name.
enum class NameCue : std::uint8_t {
    none,
    roughing,
    finishing,
    facing,
    contouring,
    pocketing,
    trade,   ///< any other word of the trade
    caution, ///< the text speaks about an operation, so it need not name this one
    tool,    ///< a word before it describes the tool, and not the pass
    heading, ///< starts a line of bookkeeping
    routine, ///< starts a remark on the code, unless a word of the trade follows
};

constexpr std::array<std::pair<NameCue, std::string_view>, 10> name_cue_groups{{
    {NameCue::roughing, "ROUGH ROUGHING RGH RUFF ADAPTIVE OPTIROUGH VOLUMILL HOG HOGGING SCHRUPP "
                        "SCHRUPPEN SCHRUPPFRAESEN EBAUCHE DESBASTE SGROSSATURA CHERN CHERNOVAYA "
                        "CHERNOVOY"},
    {NameCue::finishing,
     "FIN FINI FNSH FINAL SEMI SEMIFIN SPRINGPASS SKIM CHIST ACABADO ACABAMENTO"},
    {NameCue::facing, "FACE FACING FACEMILL FLYCUT PLANEN PLANFRAESEN SURFACAGE PLANEADO"},
    {NameCue::contouring,
     "CONTOUR CONTOURS CONTOURING PROFILE PROFILES PROFILING OUTLINE PERIMETER "
     "CUTOUT KONTUR KONTURFRAESEN CONTOURNAGE CONTORNO"},
    {NameCue::pocketing, "POCKET POCKETS POCKETING TASCHE TASCHEN KREISTASCHE RECHTECKTASCHE POCHE "
                         "CAJERA TASCA KARMAN"},
    {NameCue::trade,
     "DRILL DRILLS DRILLING PREDRILL SPOT SPOTTING SPOTDRILL PECK TAP TAPPING REAM "
     "REAMING BORE BORING CBORE COUNTERBORE CSINK COUNTERSINK CHAMFER CHAMFERS "
     "CHAMFERING DEBURR ENGRAVE ENGRAVING VCARVE MILL MILLING SLOT SLOTS SLOTTING "
     "GROOVE THREAD THREADING THREADMILL TRACE PARALLEL SCALLOP PENCIL WATERLINE "
     "FLOWLINE HORIZONTAL CLEARING SURFACING PROBE PROBING BOHREN ZENTRIEREN SENKEN "
     "REIBEN GEWINDE FASE FASEN ENTGRATEN GRAVIEREN FRAESEN NUT PERCAGE PERCER "
     "TARAUDAGE CHANFREIN FRAISAGE SVERLENIE"},
    {NameCue::caution, "NO NOT DONT NEVER WITHOUT AFTER BEFORE IF SKIP CHECK WAS LEFTOVER CLEANUP "
                       "SET ZERO TOUCH ORIGIN LOAD CLAMP CASTING SAWN "
                       "NACH NICHT OHNE APRES"},
    {NameCue::tool, "ENDMILL END EM CUTTER TOOL FRAESER FREZA FRAISE"},
    {NameCue::heading,
     "DATE TIME REV REVISION VERSION AUTHOR PROGRAMMER PROGRAM COPYRIGHT FILE "
     "FILENAME MCX POSTPROCESSOR GENERATED EXPORTED CREATED POSTED OUTPUT MATERIAL "
     "MACHINE VENDOR UNITS ESTIMATED PYCAM VECTRIC COMPENSATED FEEDWRIGHT MSG "
     "DEBUG PRINT DATUM"},
    {NameCue::routine, "POST STOCK TOOLS BLOCK COOLANT SPINDLE RAPID RETRACT CANCEL DISABLE ENABLE "
                       "ACTIVATE SELECT SAFE HOME WCS METRIC INCH MM INITIAL BEGIN START ENDOF "
                       "PREAMBLE POSTAMBLE TOOLCHANGE GOTO"},
}};

NameCue name_cue_of(std::string_view word) {
    static const auto cues = [] {
        std::unordered_map<std::string_view, NameCue> built;
        for (const auto& group : name_cue_groups) {
            comment::for_each_entry(
                group.second, [&](std::string_view entry) { built.emplace(entry, group.first); });
        }
        return built;
    }();
    // Missing a finish does harm, so these count inside other words too. Roughing never does.
    for (const std::string_view stem : {"FINISH", "SCHLICHT", "FINITION", "FINITURA", "CHISTOV"}) {
        if (word.find(stem) != std::string_view::npos) {
            return NameCue::finishing;
        }
    }
    const auto found = cues.find(word);
    return found == cues.end() ? NameCue::none : found->second;
}

/// The folded words of a name. "RampEntry_Profile2" has three.
std::vector<std::string> words_of_name(std::string_view text) {
    const auto is_upper = [](char c) { return c >= 'A' && c <= 'Z'; };
    std::string spaced;
    for (std::size_t at = 0; at < text.size(); ++at) {
        const bool lower_follows = at + 1 < text.size() && is_lower(text[at + 1]);
        if (at > 0 && is_upper(text[at]) && (is_lower(text[at - 1]) || lower_follows)) {
            spaced += ' ';
        }
        if (text[at] != '\'') {
            spaced += text[at];
        }
    }
    std::vector<std::string> words;
    bool in_word = false;
    for (const char c : comment::fold(spaced)) {
        if (comment::is_letter(c)) {
            (in_word ? words.back() : words.emplace_back()) += c;
        }
        in_word = comment::is_letter(c);
    }
    return words;
}

/// What the words of a name say, taken together.
class NameWords {
public:
    explicit NameWords(std::string_view text) : words_{words_of_name(text)} {
        for (std::size_t at = 0; at < words_.size(); ++at) {
            NameCue cue = name_cue_of(word(at));
            const std::string_view next = word(at + 1);
            if ((word(at) == "SPRING" && comment::is_among(next, "PASS PASSES CUT")) ||
                (word(at) == "R" && next == "F" && text.find_first_of("/&+") != text.npos)) {
                cue = NameCue::finishing;
            } else if (cue == NameCue::roughing &&
                       (name_cue_of(next) == NameCue::tool ||
                        (at > 0 && name_cue_of(word(at - 1)) == NameCue::tool))) {
                cue = NameCue::trade;
            }
            cues_.push_back(cue);
        }
    }

    std::string_view word(std::size_t at) const {
        return at < words_.size() ? std::string_view{words_[at]} : std::string_view{};
    }
    bool has(NameCue cue) const { return std::ranges::find(cues_, cue) != cues_.end(); }
    bool starts_with(NameCue cue) const { return !cues_.empty() && cues_.front() == cue; }
    bool of_the_trade() const {
        return std::ranges::any_of(
            cues_, [](NameCue cue) { return cue >= NameCue::roughing && cue <= NameCue::trade; });
    }
    /// Rulers, dates and code have no word of two letters.
    bool wordless() const {
        return std::ranges::all_of(words_, [](const std::string& each) {
            return (each.size() < 2 && each != "?") || each == "AM" || each == "PM";
        });
    }

    Pass pass() const {
        if (has(NameCue::finishing)) {
            return Pass::finishing;
        }
        return has(NameCue::roughing) && !has(NameCue::caution) ? Pass::roughing : Pass::unnamed;
    }

    /// In "POCKET FINISH CONTOUR" the wall is a pocket's, and in "CONTOUR FACE" the face is a wall.
    NamedMilling milling() const {
        if (has(NameCue::pocketing)) {
            return NamedMilling::pocketing;
        }
        if (has(NameCue::contouring)) {
            return NamedMilling::contouring;
        }
        const bool other_work = std::ranges::any_of(words_, [](const std::string& each) {
            return comment::is_among(each, "SPOT DRILL CHAMFER DEBURR ENGRAVE GROOVE PROBE");
        });
        return has(NameCue::facing) && !other_work ? NamedMilling::facing : NamedMilling::none;
    }

private:
    std::vector<std::string> words_;
    std::vector<NameCue> cues_;
};

bool is_file_path(std::string_view text) {
    const std::size_t point = text.rfind('.');
    return text.find('\\') != text.npos || text.find("://") != text.npos ||
           (point != text.npos && comment::is_among(comment::fold(text.substr(point + 1)),
                                                    "NC NGC TAP GCODE MPF SPF APT MCAM MCX PRT STL "
                                                    "DXF STEP STP FCSTD CRV TXT"));
}

/// "step_down = 1.0" and "Helix to depth: -0.6", but not "FINISH FLOOR Z=-3".
bool is_setting_line(std::string_view text, const NameWords& words) {
    const std::size_t sign = text.find_first_of(":=");
    if (sign == text.npos) {
        return false;
    }
    const std::vector<std::string> label = words_of_name(text.substr(0, sign));
    if (words.of_the_trade() && !label.empty() &&
        (label.back().size() <= 2 || label.back() == "DIA" ||
         name_cue_of(label.back()) == NameCue::finishing)) {
        return false;
    }
    return text[sign] == '=' || NameWords{text.substr(sign + 1)}.wordless();
}

bool is_bookkeeping(std::string_view text, const NameWords& words) {
    if (is_file_path(text) || is_setting_line(text, words)) {
        return true;
    }
    if (words.has(NameCue::finishing)) {
        return words.word(0) == "MATERIAL" || words.word(0) == "FEEDWRIGHT";
    }
    const bool closes = words.word(0) == "END" && words.word(1) != "MILL";
    if (words.wordless() || closes ||
        (words.starts_with(NameCue::heading) &&
         !(comment::is_among(words.word(0), "MACHINE DATUM") && words.of_the_trade()))) {
        return true;
    }
    const bool about_tool =
        words.word(0) == "TOOL" || comment::is_among(words.word(1), "TOOL MOVE HOME COMP");
    const bool routine = words.starts_with(NameCue::routine) && !is_digit(text.front());
    return !words.of_the_trade() && (routine || about_tool);
}

} // namespace

std::optional<OperationName> read_operation_name(std::string_view comment) {
    if (comment.size() > comment::longest_comment) {
        return std::nullopt;
    }
    std::string_view text = comment::undecorated(comment);
    bool marked = false;
    if (const std::size_t sign = text.find_first_of(":="); sign != text.npos) {
        std::string label = comment::fold(text.substr(0, sign));
        std::erase_if(label, [](char c) { return !comment::is_letter(c); });
        if (comment::is_among(label, "FINISHOPERATION ENDOPERATION ENDOFOPERATION")) {
            return std::nullopt;
        }
        marked = comment::is_among(label, "OPERATION BEGINOPERATION STARTOPERATION OPERATIONNAME "
                                          "BLOCKNAME PATH TOOLPATH TOOLPATHNAME NO") &&
                 !is_file_path(text) && !text.starts_with('$');
        if (marked) {
            text = comment::undecorated(text.substr(sign + 1));
        }
    }
    const NameWords words{text};
    if (text.empty() || (!marked && is_bookkeeping(text, words))) {
        return std::nullopt;
    }
    return OperationName{.text = std::string{text},
                         .pass = words.pass(),
                         .milling = words.milling(),
                         .certain = marked || words.of_the_trade() || words.word(0) == "OPERATION"};
}

} // namespace feedwright::parser
