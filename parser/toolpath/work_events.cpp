#include "parser/toolpath/work_events.hpp"

#include "core/encoding.hpp"
#include "parser/dialects/gcode/codes.hpp"
#include "parser/dialects/m_codes.hpp"
#include "parser/dialects/traits.hpp"
#include "parser/features/tool_comment.hpp"
#include "parser/features/tool_text.hpp"
#include "parser/text/block.hpp"

#include <algorithm>
#include <map>

namespace feedwright::parser {
namespace {

/// A comment this many blocks from an M1 may be the reason for it.
constexpr BlockId reach_of_a_stop_comment = 3;

/// Words that speak of the part or of handling it start this way, in the languages of the tool
/// vocabulary.
constexpr std::string_view handling_stems =
    "PART PIECE WORKPIECE STOCK BLANK FLIP TURN ROTAT INDEX INVERT REVERS SWAP MOVE SHIFT SLIDE "
    "REPOSITION RELOCAT RELOAD UNLOAD CLAMP RECLAMP UNCLAMP VISE VICE JAW FIXTURE CHUCK RECHUCK "
    "PALLET SETUP SIDE BACKSIDE UNDERSIDE UPSIDE STAND SEITE RUECKSEITE "
    "WERKST TEIL BAUTEIL SPANN UMSPANN WENDE DREH UMDREH RETOURN TOURN BRID PIEZA "
    "GIRA VOLTE PEZZO RUOTA DETAL ZAGOTOV PEREVER POVERN PEREUSTAN PEREZAZH PRIZHIM PRIHVAT";

/// All that a comment may say and still be known to speak of the stop, the tool or the chips alone.
constexpr std::string_view idle_stop_words =
    "M OPT OPTIONAL STOP PAUSE HALT PROGRAM OF THE FOR AND A TO IF CHECK INSPECT CHANGE NEXT TOOL "
    "TOOLS TOOLCHANGE CUTTER INSERT INSERTS DRILL TAP WEAR BREAK BREAKAGE CLEAR CLEAN BLOW REMOVE "
    "OFF OUT CHIP CHIPS SWARF COOLANT WAHLWEISER WERKZEUG SPAENE";

template <typename Test>
bool has_word(std::string_view text, Test test) {
    const std::string folded = comment::fold(printable(text.substr(0, comment::longest_comment)));
    for (auto at = folded.begin(); at != folded.end();) {
        const auto first = std::find_if(at, folded.end(), comment::is_letter);
        at = std::find_if_not(first, folded.end(), comment::is_letter);
        if (first != at && test(std::string_view{first, at})) {
            return true;
        }
    }
    return false;
}

bool speaks_of_handling(std::string_view text) {
    return has_word(text, [](std::string_view word) {
        bool is_found = false;
        comment::for_each_entry(handling_stems, [&](std::string_view stem) {
            is_found = is_found || word.starts_with(stem);
        });
        return is_found && word != "INDEXABLE";
    });
}

bool is_idle_remark(std::string_view text, Units units) {
    return !has_word(text, [](std::string_view word) {
        return !comment::is_among(word, idle_stop_words);
    }) || read_tool_comment(printable(text), units);
}

/// A comment in the M1's own block counts unless we can tell that it is idle. One in a block nearby
/// is as often the name of an operation, so it counts only if it speaks of handling.
bool stops_for_the_part(const Program& program, BlockId stop, Units units) {
    const SourceFile& file = program.sources.file_of(stop);
    const BlockRange all = file.blocks();
    const BlockId first = stop - std::min(stop - all.begin, reach_of_a_stop_comment);
    Block block;
    for (BlockId id = first; id < std::min(all.end, stop + reach_of_a_stop_comment + 1); ++id) {
        parse_block(file.block(id), {program.survey.dialect, 0}, block);
        for (const Span span : block.comments) {
            const std::string_view text = span.in(block.text);
            if (speaks_of_handling(text) || (id == stop && !is_idle_remark(text, units))) {
                return true;
            }
        }
        if (traits_of(program.survey.dialect).language == Language::siemens &&
            block.text.find('"') != std::string_view::npos && speaks_of_handling(block.text)) {
            return true; // MSG("...")
        }
    }
    return false;
}

bool is_a_known_service(const Program& program, const Event& event) {
    const auto number = static_cast<int>(event.value);
    const ControlSettings& control = program.options.control;
    return std::ranges::count(control.harmless_codes, number) > 0 ||
           std::ranges::count(control.gear_codes, number) > 0 ||
           (control.through_coolant_codes && number == control.through_coolant_codes->second) ||
           leaves_work_in_place(number, program.survey.dialect);
}

/// G43.1 and G43.2 move the tool by an amount that the toolpath does not show, and G44 turns the
/// sign of its length.
bool sets_length_by_value(const Event& event) {
    const auto tenths = static_cast<int>(event.value / tool_offset_value(1, 0));
    return tenths == g::length_by_value || tenths == g::length_added ||
           tenths == g::length_negative;
}

} // namespace

std::vector<std::uint32_t> events_that_may_move_work(const Program& program, const Toolpath& path) {
    std::map<BlockId, bool> optional_stops;
    const auto leaves_work = [&](const Event& event) {
        switch (event.kind) {
        case EventKind::tool_change:
        case EventKind::preselect:
        case EventKind::dwell:
        case EventKind::spindle:
        case EventKind::speed:
        case EventKind::orient:
        case EventKind::coolant:
        case EventKind::comment:
        case EventKind::end:
            return true;
        case EventKind::offset:
            return event.value > offset_written && !sets_length_by_value(event);
        case EventKind::auxiliary:
            return is_a_known_service(program, event);
        case EventKind::optional_stop: {
            const auto [known, is_new] = optional_stops.try_emplace(event.block);
            if (is_new) {
                known->second = !stops_for_the_part(program, event.block, path.units);
            }
            return known->second;
        }
        default:
            return false;
        }
    };
    std::vector<std::uint32_t> found;
    for (std::uint32_t i = 0; i < path.events.size(); ++i) {
        if (!leaves_work(path.events[i])) {
            found.push_back(i);
        }
    }
    return found;
}

} // namespace feedwright::parser
