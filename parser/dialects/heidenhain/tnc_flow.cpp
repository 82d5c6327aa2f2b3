// Statements, labels, calls and tools.
#include "core/text.hpp"
#include "parser/dialects/heidenhain/tnc.hpp"

#include <fmt/core.h>

namespace feedwright::parser {
namespace {

std::string label_key(std::string_view name) {
    skip_blanks(name);
    std::string_view digits = name = trimmed(name);
    const std::optional<double> number = take_number(digits, false);
    return number ? short_number(*number, 0) : upper_case(name);
}

} // namespace

Tnc::Tnc(Program& program, std::uint16_t deleted_levels) : LineReader{program, deleted_levels} {
    // A TNC refuses the file whole, however early its M30 comes.
    Line line;
    for (BlockId id = calls_.front().blocks.end; id-- > 0 && line.items.empty();) {
        read(recorder_.block = id, line);
    }
    if (!line.item(0).is("END")) {
        Tnc::fall_off_the_end();
    }
}

void Tnc::fall_off_the_end() {
    recorder_.refuse("the program stops here with no END PGM, so it may have been cut off",
                     "transfer it again, or add its end");
}

std::string Tnc::label_of(const Line& line) const {
    return line.item(0).is("LBL") ? label_key(line.item(0).value) : "";
}

bool Tnc::is_idle(const Line& line) const {
    if (line.items.empty() || line.fault) {
        return !line.fault;
    }
    const Item& first = line.items.front();
    const bool is_rapid = line.has("FMAX") || line.has("MAX");
    const bool defines =
        first.is("CYCL") && line.item(1).is("DEF") && line.items[1].number.value_or(0) < 200;
    return !line.has_m_code({89, 99}) &&
           (first.has_equals || defines || (first.is("L") && is_rapid) ||
            first.is_one_of({"LBL", "END", "FN", "STOP", "M", "PLANE", "FUNCTION", "TCH"}));
}

BlockRole Tnc::role_of_line(const Line& line) const {
    const Item& first = line.items.front();
    const bool calls = first.is("CALL") || (first.is("CYCL") && line.has("CALL"));
    const bool ends =
        first.is("END") || (first.is("LBL") && first.number == 0) || line.has_m_code({2, 30});
    return {.starts_program = first.is("BEGIN"),
            .moves = calls || first.is_path_function(),
            .ends = line.delete_levels == 0 && ends};
}

bool Tnc::is_named(const Line& line) {
    return is_named_label(label_of(line));
}

/// A jump or a call can lead to nothing but a label.
bool Tnc::may_lead_back_to(BlockId id) {
    const auto& all = labels(calls_.front().blocks);
    return !all.empty() && all.front().block <= id;
}

void Tnc::keep_stored_numbers() {
    LineReader::keep_stored_numbers();
    keep_cycle_numbers();
    control_.numbers.keep(tool_feed_.value_or(Feed{}).word);
}

bool Tnc::is_past_the_work() {
    Line line;
    for (BlockId id = here_; id < calls_.back().blocks.end && calls_.size() == 1; ++id) {
        read(id, line);
        recorder_.spend(10);
        const std::string text = line.has("IF") ? upper_case(line.items.back().value) : "";
        const std::size_t label = text.rfind("LBL");
        if (!is_idle(line) ||
            (label != std::string::npos && label_named(text.substr(label + 3)) <= here_)) {
            return false;
        }
    }
    return calls_.size() == 1;
}

BlockId Tnc::label_named(std::string_view name) {
    const std::string key = label_key(name);
    const auto& marks = labels();
    const auto found = std::ranges::find(marks, key, &Label::name);
    if (found == marks.end() || key == "0") {
        recorder_.refuse(fmt::format("there is no LBL {} to go to", key),
                         "add the label, or correct its number");
    }
    return found->block;
}

void Tnc::call_label(const Line& line) {
    const Item& label = line.items[1];
    const BlockId target =
        label_named(label.number || label.value.starts_with('"') ? std::string{label.value}
                                                                 : short_number(plain(label), 0));
    const Item* repeat = line.find("REP");
    if (repeat == nullptr || repeat->value.empty()) {
        return enter({calls_.back().blocks, target});
    }
    const long times = whole(plain(*repeat));
    if (!is_sure_) {
        return give_up_all("how often this is repeated is known only to the control");
    }
    if (repeats_.try_emplace(here_, times).first->second-- > 0) {
        next_ = target;
    } else {
        repeats_.erase(here_);
    }
}

void Tnc::call_program(std::string_view name) {
    name = name.substr(name.find_last_of("\\/:") + 1);
    const SourceFile* file = library_.find_file(std::string{name}, {"", ".H"});
    if (file == nullptr) {
        return keep_line(fmt::format("the called program {} was not found", name),
                         Reach::missing_program);
    }
    enter({file->blocks(), file->blocks().begin});
}

/// A call of the tool that is in the spindle changes only S and F.
void Tnc::call_tool(const Line& line) {
    const Item& call = line.items[1];
    int tool = state().tool;
    // 5.1 is the second edge of tool 5, with another length and radius.
    const bool is_indexed = call.number && *call.number != std::floor(*call.number);
    if (is_indexed) {
        recorder_.transcribe(Omission{"a tool's second cutting edge"});
    }
    if (std::string_view name = call.value; name.starts_with('"') || is_indexed) {
        tool = tool_named(is_indexed ? name : take_enclosed(name), [](const Line& other) {
            return other.item(0).is("TOOL") ? other.item(1).number.value_or(0) : 0;
        });
    } else if (!name.empty()) {
        tool = std::max(0, whole(std::floor(plain(call))));
    }
    if (!is_sure_) {
        keep_line("the tool is known only to the control", Reach::anything);
    }
    if (tool != state().tool) {
        set_compensation(Compensation::off);
        control_.run_tool_change(tool);
    }
    if (!call.value.empty()) {
        recorder_.next_state().allowances = 0;
    }
    for (const Item& item : line.items_from(2)) {
        if (const char letter = item.letter(); letter >= 'X' && letter <= 'Z') {
            circle_axis_ = recorder_.next_state().tool_axis =
                static_cast<std::uint8_t>(letter - 'X');
            if (letter != 'Z') {
                recorder_.transcribe(Omission{"a tool along X or Y"});
            }
        } else if (letter == 'S' && line.has("VC")) {
            recorder_.transcribe(Omission{"a cutting speed in place of S"});
            keep_named_numbers();
            control_.set_speed(Value::unknown());
        } else if (letter == 'S') {
            control_.set_speed(value_of(item));
        } else if (const std::optional<Feed> feed = feed_of(item)) {
            control_.words.set_feed(*(tool_feed_ = feed));
        } else if (!item.is_one_of({"DL", "DR", "VC", ""})) {
            keep_line(fmt::format("{} in a TOOL CALL is not followed", item.name), Reach::anything);
        } else if (!line.has("VC") && item.value != "2" && (plain(item) != 0 || !is_sure_)) {
            recorder_.transcribe(Omission{"an oversize in a TOOL CALL"});
            recorder_.next_state().allowances = 1;
            if (plain(item) <= 0) {
                control_.doubt_tool();
            }
        }
    }
}

bool Tnc::run_special_function(const Line& line) {
    if (line.has("TCPM")) {
        recorder_.next_state().tool_centre_point = !line.has("RESET");
    } else if (line.items.size() == 3 && line.has("DWELL") &&
               (line.has("TIME") || line.has("REV"))) {
        control_.dwell(std::abs(plain(line.items.back())) * (line.has("REV") ? -1 : 1));
    } else {
        return (line.has("MODE") && line.has("MILL")) || line.has("OFF") || line.has("RESET");
    }
    return true;
}

void Tnc::run_function(const Line& line) {
    const double number =
        line.items.front().has_equals ? 0 : line.items.front().number.value_or(-1);
    std::string_view text = line.items.back().value;
    if (number >= 9 && number <= 12) { // the four conditional jumps

        const Value condition = formula().take(text);
        const bool jumps = take_keyword(text, "GOTO");
        skip_blanks(text);
        if (!jumps || upper_case(text.substr(0, 3)) != "LBL") {
            return give_up_all("this form of a condition is not followed");
        }
        const BlockId target = label_named(text.substr(3));
        // hyperMILL ends with /M30, and then come labels that ask the machine's own variables.
        if (condition.is_known() || !is_past_the_work()) {
            next_ = holds(condition) ? target : next_;
        }
    } else if (number == 18) {
        take_sign(text, ':');
        take_keyword(text, "SYSREAD");
        memory_.set(formula().take_variable(text), Value::unknown());
        memory_.reads_settings = memory_.reads_settings || name_key(text).starts_with("ID20NR5") ||
                                 name_key(text).starts_with("ID20NR9");
    } else if (number == 14) {
        give_up_all("the program raises an error here");
        has_ended_ = true;
    } else if (number <= 13 && line.items.back().has_equals) {
        std::string_view name = line.items.back().name;
        memory_.set(formula().take_variable(name), value_of(line.items.back()));
    } else {
        keep_line(fmt::format("FN {} is not followed", number));
    }
}

bool Tnc::run_path_mode(int code, const Positioning& block) {
    using enum OwnCode::Effect;
    const std::string name = fmt::format("M{}", code);
    if (code == 97 || code == 98) {
        recorder_.transcribe(Omission{"M97 or M98, which reshapes a compensated corner,"});
    } else if (code == 103) { // the feed factor for plunges, which ends where no factor is given
        const double percent = block.figure(name);
        mover_.plunge_share = percent > 0 ? percent / 100 : 1;
        if (block.figures.contains(name) && !block.figures.at(name).is_known()) {
            keep_line("the factor of M103 is known only to the control");
        }
    } else if (is_any_of(code, {109, 110, 116, 126})) {
        turns_the_short_way_ = turns_the_short_way_ || code == 126;
        recorder_.transcribe(OwnCode{name, "", tunes});
    } else if (is_any_of(code, {111, 117, 127})) {
        turns_the_short_way_ = turns_the_short_way_ && code != 127;
        recorder_.transcribe(OwnCode{name, "", switches_off});
    } else if (code == 120) { // look-ahead under compensation
        const int blocks = whole(block.figure("LA"));
        recorder_.transcribe(blocks > 0 ? OwnCode{name, fmt::format(" LA{}", blocks), tunes}
                                        : OwnCode{name, "", switches_off});
    } else if (is_any_of(code, {90, 94, 118, 138})) {
        recorder_.transcribe(
            Omission{"an M code for corners, the handwheel or the rotary axes", false});
    } else {
        return false;
    }
    return true;
}

void Tnc::run_m_codes(const Positioning& block, bool before_motion) {
    for (const int code : block.m_codes) {
        if (before_motion == is_any_of(code, {0, 1, 2, 5, 6, 9, 30}) ||
            is_any_of(code, {89, 91, 92, 99, 140})) {
            continue;
        }
        if (code == 2 || code == 30) {
            end_program();
        } else if (code == 6) {
            control_.set_spindle(Spindle::off); // TOOL CALL has said which
        } else if (code == 13 || code == 14) {
            run_m_code(code - 10);
            run_m_code(8);
        } else if (code == 136 || code == 137) {
            feeds_per_turn_ = code == 136;
        } else if (code == 128 || code == 129) {
            recorder_.next_state().tool_centre_point = code == 128;
        } else if (run_path_mode(code, block)) {
            recorder_.event(EventKind::auxiliary, code);
        } else {
            run_m_code(code);
        }
    }
}

bool Tnc::run_statement(const Line& line) {
    const Item& first = line.items.front();
    const Item second = line.item(1);
    if (first.is("END")) {
        return_from_call();
    } else if (first.is("LBL")) {
        if (first.number == 0 && calls_.size() > 1) {
            return_from_call();
        }
    } else if (first.is("CALL") && second.is("LBL")) {
        call_label(line);
    } else if (first.is("CALL") && second.is("PGM")) {
        call_program(line.items.back().value);
    } else if (first.is("TOOL") && second.is("CALL")) {
        call_tool(line);
    } else if (first.is("TOOL") && second.is("DEF")) {
        if (line.items.size() == 2) {
            recorder_.event(EventKind::preselect, second.number.value_or(0));
        } else {
            recorder_.transcribe(Omission{"the length and radius that TOOL DEF gives", false});
        }
    } else if (first.is("FN") || first.has_equals) {
        run_function(line);
    } else if (first.is_one_of({"CYCL", "CYCLE"}) && second.is("DEF")) {
        define_cycle(line);
    } else if (first.is_one_of({"CYCL", "CYCLE"}) && second.is("CALL")) {
        call_cycle(line);
    } else if (first.is("PATTERN")) {
        pattern_.emplace();
        is_in_pattern_ = true;
        define_pattern(line.items_from(2));
    } else if (first.is("PLANE")) {
        run_plane(line);
    } else if (first.is("TRANS") && second.is("DATUM") && !line.has("TABLE")) {
        shift_ = line.has("RESET") ? Vec3{} : shift_;
        continue_frame(tnc_cycle::datum_shift, line.items_from(3));
    } else if (first.is("FUNCTION")) {
        return run_special_function(line);
    } else if (first.is("BLK")) {
        take_blank(line);
    } else {
        return first.is("BEGIN");
    }
    return true;
}

void Tnc::run_line(const Line& line) {
    if (line.number && !line.fault && !open_ && !skips_parameters_ && !is_in_pattern_ &&
        line.item(0).name == "L") {
        return run_positioning("L", line.items);
    }
    // A carriage return within a comment ends no block.
    const std::string_view before = here_ > calls_.back().blocks.begin ? text_of(here_ - 1) : "";
    if ((line.items.empty() && !line.fault) ||
        (before.ends_with('\r') && !before.ends_with("\n\r") && holds_text(before, ';') &&
         text_.ends_with('\n'))) {
        return;
    }
    const Item first = line.item(0);
    const bool is_continued = trimmed(before).ends_with('~');
    // The parameters of cycles are Q200 to Q399.
    const bool is_parameter =
        first.has_equals &&
        (is_continued ||
         (!line.number && std::atoi(std::string{first.name.substr(1)}.c_str()) / 200 == 1));
    if (is_parameter && (open_ || skips_parameters_)) {
        return take_parameters(line.items);
    }
    if (is_in_pattern_ && first.is_one_of({"POS", "ROW", "PAT", "FRAME", "CIRC", "PITCHCIRC"})) {
        return define_pattern(line.items);
    }
    if (skips_parameters_ && is_continued) {
        return;
    }
    end_definition();
    const std::string verb = upper_case(first.name);
    const bool is_positioning =
        first.is_path_function() || first.is_one_of({"CC", "RND", "CHF", "APPR", "DEP", "STOP", "M",
                                                     "F", "X", "Y", "Z", "IX", "IY", "IZ"});
    if (line.fault &&
        (is_positioning || line.items.empty() || first.is_one_of({"TOOL", "FN", "LBL"}))) {
        throw SyntaxFault{*line.fault};
    }
    if (is_positioning) {
        run_positioning(verb, line.items);
    } else if (line.fault || !run_statement(line)) {
        const std::string second =
            line.items.size() > 1 ? ' ' + upper_case(line.items[1].name) : "";
        keep_line(verb + second + " is not followed");
        skips_parameters_ = true;
    }
}

} // namespace feedwright::parser
