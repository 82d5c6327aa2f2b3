// Blocks of words: modes, feeds, tools and M codes.
#include "core/text.hpp"
#include "parser/dialects/gcode/codes.hpp"
#include "parser/dialects/siemens/sinumerik.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <utility>

namespace feedwright::parser {
namespace {

/// Each address that holds the tool off its path has its own bit. TOFF[Z] and the like share one.
void set_allowance(State& state, std::string_view address, bool is_on) {
    constexpr std::array<std::string_view, 5> addresses{"D", "DL", "OFFN", "TOFFL", "TOFFR"};
    const auto place = std::ranges::find(addresses, address) - addresses.begin();
    const unsigned bit = 1U << static_cast<unsigned>(place);
    state.allowances =
        static_cast<std::uint8_t>(is_on ? state.allowances | bit : state.allowances & ~bit);
}

/// Modes of the interpolator that leave the path as it is written.
const std::set<std::string, std::less<>> tuning_words{
    "SOFT",     "BRISK",   "DRIVE",    "FFWON",      "FFWOF",     "FNORM",   "COMPOF", "COMPON",
    "COMPCURV", "COMPCAD", "COMPSURF", "CFC",        "CFTCP",     "CFIN",    "NORM",   "KONT",
    "CUT2D",    "CUT2DF",  "ORIWKS",   "ORIMKS",     "ORIAXES",   "ORIVECT", "ORISON", "ORISOF",
    "DYNNORM",  "DYNPOS",  "DYNROUGH", "DYNSEMIFIN", "DYNFINISH", "UPATH",   "SPATH",  "CDON",
    "CDOF",     "ADIS",    "ADISPOS",  "CTOL",       "OTOL",      "RTLION",  "RTLIOF", "FGROUP",
    "FIFOCTRL", "ORIPATH", "CUTCONOF", "ACC",        "JERKLIM",   "VELOLIM", "ATOL"};
const std::set<std::string, std::less<>> idle_words{
    "STOPRE",      "SBLOF",     "SBLON",        "DISPLOF", "DISPLON",
    "GROUP_BEGIN", "GROUP_END", "GROUP_ADDEND", "DIAMOF",  "SETMS"};
const std::set<std::string, std::less<>> move_words{"CR", "AR",  "AP",   "RP",  "TURN", "I1",  "J1",
                                                    "K1", "RND", "RNDM", "CHF", "CHR",  "FRC", "FB",
                                                    "FP", "X1",  "Y1",   "Z1",  "ANG"};

/// They look like variables, and move the tool, or change its feed, in ways that are not followed.
const std::set<std::string, std::less<>> other_addresses{
    "POS", "POSA", "POSP",   "SPOSA", "FA",   "FL",    "FMA",  "FD",   "FDA", "FAD", "FGREF",
    "OVR", "OVRA", "OVRRAP", "LEAD",  "TILT", "THETA", "PHI",  "PSI",  "PW",  "PL",  "PO",
    "SD",  "SF",   "ST",     "SR",    "DISR", "DISCL", "DISC", "LIMS", "S",   "M",   "T"};

/// S1= and M1= are those of the first spindle, which is a mill's own.
char address_of(const Item& item) {
    const bool is_of_first_spindle =
        item.name.size() > 1 && item.is_one_of({"S1", "S[1]", "M1", "M[1]"});
    return is_of_first_spindle ? to_upper(item.name[0]) : item.letter();
}

} // namespace

bool Sinumerik::take_g_code(int code, MoveWords& words) {
    if ((code >= 0 && code <= 3) || code == 331 || code == 332) {
        motion_ = std::min(code, tapping);
        words.names_motion = true;
    } else if (is_any_of(code, {4, 53, 153, 74, 75, 110, 111, 112})) {
        words.once = code;
    } else if (code >= 17 && code <= 19) {
        recorder_.next_state().tool_axis = static_cast<std::uint8_t>(19 - code);
    } else if (code >= 40 && code <= 42) {
        set_compensation(static_cast<Compensation>(code - 40));
    } else if ((code >= 54 && code <= 57) || (code >= 505 && code <= 599) || code == 500) {
        choose_offset(code < 500 ? code - 53 : code - 500);
    } else if (code == 60 || code == 64 || (code >= 641 && code <= 645)) {
        recorder_.next_state().path_mode = code == 60 ? PathMode::exact_stop : PathMode::blend;
    } else if (is_any_of(code, {70, 71, 700, 710})) {
        recorder_.next_state().units = code == 70 || code == 700 ? Units::inch : Units::mm;
        // G70 and G71 leave feeds in the machine's own units.
        const Units own = program_.survey.units;
        const double unit = code > 100 ? unit_mm() : mm_per_unit(own);
        if (code < 100 &&
            (code == 70 ? !program_.options.control.default_units || own != Units::inch
                        : own != Units::mm)) {
            recorder_.say_once(
                Severity::warning,
                fmt::format("G{} leaves F in the machine's own units, which are taken to be {}",
                            code, name_of(own)),
                "set default_units in its profile, or write G700 or G710");
        }
        if (std::exchange(feed_unit_, unit) != unit) {
            Feed word = control_.words.feed();
            word.is_plain = false;
            control_.words.assume_feed(word);
            recorder_.mark(MarkKind::stale_feed);
        }
    } else if (code == 90 || code == 91) {
        is_incremental_ = code == 91;
    } else if (code >= 93 && code <= 95) {
        constexpr std::array modes{FeedMode::inverse_time, FeedMode::per_minute,
                                   FeedMode::per_revolution};
        const FeedMode mode = modes.at(code - 93);
        if (std::exchange(feed_mode_, mode) != mode) {
            control_.words.set_feed({.mode = mode});
        }
    } else {
        if (is_any_of(code, {451, 461, 462})) {
            recorder_.transcribe(Omission{"this way of taking compensated corners", false});
        }
        return is_any_of(code, {9, 290, 450, 451, 460, 461, 462, 601, 602, 603});
    }
    return true;
}

void Sinumerik::take_feed(const Item& item) {
    Feed word{value_of(item), feed_mode_ == FeedMode::inverse_time ? 1 : feed_unit_, feed_mode_};
    if (item.is("FZ")) {
        word = per_tooth(word.word, feed_unit_);
    }
    control_.words.set_feed(word);
}

void Sinumerik::select_tool(const Item& item) {
    if (item.value.starts_with('"')) {
        std::string_view quoted = item.value;
        selected_tool_ = tool_named(take_enclosed(quoted), [](const Line& line) {
            return line.has("T") ? line.find("T")->number.value_or(0) : 0;
        });
    } else {
        selected_tool_ = std::max(0, whole(plain(item)));
    }
    if (!is_sure_) {
        keep_line("the tool is known only to the control", Reach::anything);
    }
    if (program_.survey.has_tool_change_code) {
        recorder_.event(EventKind::preselect, selected_tool_);
    } else {
        control_.run_tool_change(selected_tool_);
    }
}

void Sinumerik::choose_edge(int edge) {
    recorder_.next_state().length_offset = edge == 0 ? length_cancelled : state().tool;
    recorder_.event(EventKind::offset, tool_offset_value(g::length_on, edge));
    set_allowance(recorder_.next_state(), "D", edge > 1);
    if (edge > 1) {
        recorder_.transcribe(Omission{"a tool's second cutting edge"});
    }
}

void Sinumerik::run_m_codes(std::span<const Item> items, bool before_motion) {
    for (const Item& item : items) {
        const int code = address_of(item) == 'M' ? whole(plain(item)) : -1;
        const bool ends = code == 2 || code == 17 || code == 30;
        if (code < 0 || before_motion == (ends || code <= 1 || code == 5 || code == 9)) {
            continue;
        }
        if (ends) {
            return_from_call();
        } else if (code == 6 ||
                   std::ranges::count(program_.options.control.tool_change_codes, code) > 0) {
            control_.run_tool_change(selected_tool_);
            has_cut_with_tool_ = false;
        } else {
            run_m_code(code);
        }
    }
}

/// Takes an address with an equals sign. Returns false if the name is that of a variable.
bool Sinumerik::take_address(const std::string& name, const Item& item) {
    if (name == "FRCM") {
        const Feed word = feed_of(item);
        corner_feed_ =
            word.word.is_known() && word.word.number == 0 ? std::nullopt : std::optional{word};
    } else if (name == "SVC") {
        recorder_.transcribe(Omission{"a cutting speed in place of S"});
        control_.numbers.use(value_of(item));
        control_.set_speed(Value::unknown());
    } else if (name == "OFFN" || name == "DL" || name.starts_with("TOFF")) {
        const double offset = plain(item);
        set_allowance(recorder_.next_state(), name, offset != 0 || !is_sure_);
        if (offset != 0 || !is_sure_) {
            recorder_.transcribe(Omission{"an allowance on the tool or the contour"});
        }
        if (offset < 0 || (name == "DL" && offset > 0) || !std::exchange(is_sure_, true)) {
            control_.doubt_tool();
        }
    } else if (other_addresses.contains(name)) {
        keep_line(fmt::format("{}= is not followed", item.name), Reach::anything);
    } else {
        return false;
    }
    return true;
}

/// Takes a word with a longer name. Returns false for one that may be a call.
bool Sinumerik::take_word(const Item& item, MoveWords& words) {
    const std::string name = upper_case(item.name);
    if (move_words.contains(name)) {
        words.others[name] = &item;
    } else if (name == "SUPA") {
        words.once = 53;
    } else if (name == "CIP" || name == "CT") {
        motion_ = name == "CIP" ? through_a_point : tangent_circle;
    } else if (name == "TRAORI" || name == "TRAFOOF") {
        transforms_ = name == "TRAORI";
        apply_frames();
    } else if (name == "SPOS") {
        control_.numbers.use(position_of(item, false).first);
        run_m_code(19);
    } else if (name == "MSG") {
        recorder_.event(EventKind::comment);
    } else if (name == "FZ") {
        words.others["F"] = &item;
    } else if (tuning_words.contains(name.substr(0, name.find('[')))) {
        const std::string arguments = item.has_brackets ? fmt::format("({})", item.value) : "";
        const std::string value = item.has_equals ? '=' + short_number(plain(item), 6) : arguments;
        recorder_.transcribe(OwnCode{name, value, OwnCode::Effect::switches_off});
    } else if (item.has_equals && name.size() == 2 && is_digit(name[1]) && name[0] != 'R') {
        keep_line(fmt::format("{}= is not followed", name), Reach::anything);
    } else if (item.has_equals) {
        if (!take_address(name.substr(0, name.find('[')), item)) {
            assign(item);
        }
    } else {
        return idle_words.contains(name) &&
               (name != "SETMS" || item.value.empty() || item.value == "1");
    }
    return true;
}

/// A block with a G code or an address that we do not know is kept. Its modes, F, T and M codes
/// still hold, and a move that it states by G0 to G3 is timed as written. Its S may be a limit.
void Sinumerik::run_unknown(std::span<const Item> items, const MoveWords& words,
                            const Item& unknown, const Item* feed) {
    const bool is_g_code = unknown.letter() == 'G';
    // Threads, G63 and the splines share their modal group with G0 to G3.
    if (is_g_code &&
        (!unknown.number || is_any_of(*unknown.number, {5, 6, 7, 33, 34, 35, 63, 335, 336}) ||
         (!words.names_motion && !words.axes.empty() && unknown.number != 58 &&
          unknown.number != 59))) {
        motion_ = unknown_motion;
    }
    if (feed != nullptr && words.once != 4 && motion_ != unknown_motion) {
        take_feed(*feed);
    }
    if (const Item* tool = words.find("T")) {
        select_tool(*tool);
    }
    run_m_codes(items, true);
    keep_line(is_g_code ? fmt::format("G{} is not followed", unknown.value)
                        : fmt::format("the word {} is not followed", unknown.name),
              Reach::modes);
    if (words.names_motion && words.once == 0 && motion_ != unknown_motion) {
        control_.run_kept([&] { move(words, false); });
        mover_.position.lose(all_axes);
    }
    run_m_codes(items, false);
}

void Sinumerik::run_words(std::span<const Item> items) {
    MoveWords words;
    const Item* called = nullptr;
    const Item* feed = nullptr;
    const Item* unknown = nullptr;
    bool has_m_codes = false;
    for (const Item& item : items) {
        const char letter = address_of(item);
        if (item.axis() < 6) {
            words.axes.push_back(&item);
        } else if (letter == 'G') {
            if (const double code = plain(item);
                code != whole(code) || !take_g_code(whole(code), words)) {
                unknown = &item;
            }
        } else if (letter == 'M') {
            has_m_codes = true;
        } else if (letter == 'F') {
            feed = &item;
        } else if (letter == 'L' || (letter == 0 && !take_word(item, words))) {
            called = &item;
        } else if (letter != 0 && !holds_text("IJKSTDPH", letter)) {
            unknown = unknown != nullptr ? unknown : &item;
        } else if (letter != 0) {
            words.others[std::string{letter}] = &item;
        }
    }
    feed = feed != nullptr ? feed : words.find("F");
    const Item* speed = words.find("S");
    if (unknown != nullptr) {
        return run_unknown(items, words, *unknown, feed);
    }
    if (words.once == 4) {
        // G4 gives seconds by F, or revolutions by S.
        const double revolutions = feed == nullptr && speed != nullptr ? -plain(*speed) : 0;
        return control_.dwell(feed != nullptr ? plain(*feed) : revolutions);
    }
    if (feed != nullptr) {
        take_feed(*feed);
    }
    if (speed != nullptr) {
        control_.set_speed(value_of(*speed));
    }
    if (const Item* tool = words.find("T")) {
        select_tool(*tool);
    }
    if (has_m_codes) {
        run_m_codes(items, true);
    }
    if (const Item* edge = words.find("D")) {
        choose_edge(whole(plain(*edge)));
    }
    move(words, feed != nullptr || speed != nullptr);
    if (called != nullptr) {
        call(invocation_of(*called), words.has("P") ? whole(plain(*words.find("P"))) : 1);
    }
    if (has_m_codes) {
        run_m_codes(items, false);
    }
}

} // namespace feedwright::parser
