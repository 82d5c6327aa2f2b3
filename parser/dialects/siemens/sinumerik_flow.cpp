// Statements, jumps and calls.
#include "core/text.hpp"
#include "parser/dialects/siemens/sinumerik.hpp"

#include <fmt/core.h>

namespace feedwright::parser {
namespace {

/// L54 from %_N_L54_SPF, or empty if the line starts no unit.
std::string unit_name(std::string_view text) {
    const std::string line = upper_case(trimmed(text.substr(0, 80)));
    return line.starts_with("%_N_") ? line.substr(4, line.rfind('_') - 4) : "";
}

bool is_frame_verb(const Item& item) {
    return item.is_one_of(
        {"TRANS", "ATRANS", "ROT", "AROT", "SCALE", "ASCALE", "MIRROR", "AMIRROR"});
}

bool opens_loop(const Item& item) {
    return item.is_one_of({"WHILE", "FOR", "LOOP"}) || (item.is("REPEAT") && item.value.empty());
}

bool closes_loop(const Item& item) {
    return item.is_one_of({"ENDWHILE", "ENDFOR", "ENDLOOP", "UNTIL"});
}

} // namespace

Sinumerik::Sinumerik(Program& program, std::uint16_t deleted_levels)
    : LineReader{program, deleted_levels}, feed_unit_{mm_per_unit(program.survey.units)} {
    const SourceFile& file = program.sources.input();
    for (std::size_t at = 0; (at = file.text().find("%_", at)) != std::string::npos; ++at) {
        if (const std::string name = unit_name(file.block(file.block_at(at))); !name.empty()) {
            units_.try_emplace(name, file.block_at(at));
        }
    }
    if (const std::string wanted = upper_case(program.options.program); !wanted.empty()) {
        if (!units_.contains(wanted)) {
            throw Error{{file.name()},
                        "the file has no program " + wanted,
                        "leave the choice of program out"};
        }
        next_ = units_.at(wanted);
    }
    calls_.front() = {unit_from(next_), next_};
    memory_.scopes.emplace_back();
}

BlockRange Sinumerik::unit_from(BlockId start) const {
    BlockRange unit{start, program_.sources.file_of(start).blocks().end};
    BlockId first = no_block;
    for (const auto& [name, id] : units_) {
        first = std::min(first, id);
    }
    for (const auto& [name, id] : units_) {
        unit.end = id > std::max(start, first) ? std::min(unit.end, id) : unit.end;
    }
    return unit;
}

void Sinumerik::fall_off_the_end() {
    recorder_.refuse(calls_.size() == 1
                         ? "the program stops here with no M30, so it may have been cut off"
                         : "the subprogram stops here with no M17 or RET",
                     "transfer it again, or add its end");
}

std::string Sinumerik::label_of(const Line& line) const {
    const Item first = line.item(0);
    const bool is_structure = opens_loop(first) || closes_loop(first) ||
                              first.is_one_of({"ELSE", "ENDIF"}) ||
                              (first.is("IF") && !holds_text(upper_case(first.value), "GOTO"));
    return (line.label.empty() ? "" : upper_case(line.label) + ':') +
           (is_structure ? upper_case(first.name) : "");
}

bool Sinumerik::is_idle(const Line& line) const {
    return !line.fault && std::ranges::all_of(line.items, [](const Item& item) {
        return holds_text("%MTD", item.letter()) || (item.letter() == 0 && item.has_equals) ||
               item.is_one_of({"MSG", "STOPRE", "RET", "IF", "ELSE", "ENDIF", "ENDWHILE", "ENDFOR",
                               "GOTO", "GOTOF", "GOTOB"});
    });
}

BlockRole Sinumerik::role_of_line(const Line& line) const {
    const Item& first = line.items.front();
    const bool moves = std::ranges::any_of(line.items, [](const Item& item) {
        return holds_text("XYZABCL", item.letter()) || item.is_one_of({"AP", "RP"}) ||
               (item.has_brackets && !item.is("MSG"));
    });
    return {.starts_program = first.is("PROC") || (first.is("%") && !first.value.empty()),
            .moves = moves && !is_frame_verb(first),
            .ends = line.delete_levels == 0 && (first.is("RET") || line.has_m_code({2, 17, 30}))};
}

bool Sinumerik::is_named(const Line& line) {
    const std::string number = line.number ? short_number(*line.number, 0) : "";
    return is_named_label(line.label) ||
           (line.number && (is_named_label(number) || is_named_label('N' + number)));
}

/// Only GOTOF is sure to lead forward. A subprogram can return to any label, as by RET("START").
bool Sinumerik::may_lead_back_to(BlockId id) {
    const BlockRange main = calls_.front().blocks;
    int open_loops = 0;
    Line line;
    for (BlockId at = 0; at < program_.sources.files().back().blocks().end; ++at) {
        read(at, line);
        const std::string_view text = text_of(at);
        std::string code = name_key(
            line.comment.empty() ? text : std::string_view{text.data(), line.comment.data()});
        for (std::size_t forward = 0; (forward = code.find("GOTOF")) != std::string::npos;) {
            code.erase(forward, 5);
        }
        const auto says = [&](const char* word) { return holds_text(code, word); };
        const Item first = line.item(0);
        const bool returns_to_a_label = (first.is("RET") && first.has_brackets) || says("RETB");
        if (returns_to_a_label || (says("CALL") && says("BLOCK")) || first.is("DEFINE") ||
            (main.contains(at) &&
             (at < id ? !line.label.empty() : says("GOTO") || says("REPEAT")))) {
            return true;
        }
        if (main.contains(at) && at < id) {
            open_loops += (opens_loop(first) ? 1 : 0) - (closes_loop(first) ? 1 : 0);
        }
    }
    return open_loops > 0;
}

void Sinumerik::keep_stored_numbers() {
    LineReader::keep_stored_numbers();
    for (std::size_t i = 0; modal_call_ && i < modal_call_->arguments.size(); ++i) {
        control_.numbers.keep(modal_call_->at(i).value_or(Value::unknown()));
    }
    control_.numbers.keep(corner_feed_.value_or(Feed{}).word);
}

BlockId Sinumerik::partner(std::string_view opens, std::string_view closes, int direction,
                           std::string_view middle) {
    const auto& marks = labels();
    auto at = std::ranges::lower_bound(marks, here_, {}, &Label::block) - marks.begin();
    for (int depth = 1; at += direction, at >= 0 && at < std::ssize(marks);) {
        const std::string_view word =
            std::string_view{marks[at].name}.substr(marks[at].name.find(':') + 1);
        depth += (word == opens ? 1 : 0) - (word == closes ? 1 : 0);
        if (depth == 0 || (depth == 1 && !middle.empty() && word == middle)) {
            return marks[at].block;
        }
    }
    recorder_.refuse(fmt::format("this block has no matching {}", closes), "add it");
}

/// `direction` is 1 for forward, -1 for back, and 0 for forward and then back.
std::optional<BlockId> Sinumerik::label_named(std::string_view name, int direction, BlockId from) {
    const bool has_n = !name.empty() && to_upper(name[0]) == 'N';
    const std::optional<double> number = sole_number(name.substr(has_n ? 1 : 0), false);
    std::vector<BlockId> found;
    if (number) {
        Line line;
        for (BlockId id = calls_.back().blocks.begin; id < calls_.back().blocks.end; ++id) {
            read(id, line);
            found.insert(found.end(), line.number == number ? 1 : 0, id);
            recorder_.spend(1);
        }
    }
    const std::string key = upper_case(name) + ':';
    for (const auto& [id, mark] : labels()) {
        found.insert(found.end(), mark.starts_with(key) ? 1 : 0, id);
    }
    const auto after = std::ranges::upper_bound(found, from);
    if (direction >= 0 && after != found.end()) {
        return *after;
    }
    return direction <= 0 && after != found.begin() ? std::optional{*std::prev(after)}
                                                    : std::nullopt;
}

void Sinumerik::take_jump(std::string_view& text, bool does) {
    skip_blanks(text);
    const Item verb{take_name(text)};
    if (!verb.is_one_of({"GOTO", "GOTOF", "GOTOB", "GOTOC"})) {
        throw SyntaxFault{verb.name.data(), "GOTOF or GOTOB belongs here"};
    }
    skip_blanks(text);
    const std::string_view name = text.starts_with('"') ? take_enclosed(text) : take_name(text);
    if (!does) {
        return;
    }
    const int direction = (verb.is("GOTOF") ? 1 : 0) - (verb.is("GOTOB") ? 1 : 0);
    if (trimmed(text).starts_with('<') || name.empty()) {
        give_up_all("the jump's target is worked out as text");
        has_ended_ = true;
    } else if (const std::optional<BlockId> to = label_named(name, direction, here_)) {
        next_ = *to;
    } else if (!verb.is("GOTOC")) {
        constexpr std::array places{" before this block", "", " after this block"};
        recorder_.refuse(fmt::format("there is no label {}{}", name, places.at(direction + 1)),
                         "add the label, or correct the jump");
    }
}

void Sinumerik::run_if(std::string_view text) {
    do {
        const bool is_true = holds(formula().take(text));
        if (trimmed(text).empty()) {
            next_ = is_true ? next_ : partner("IF", "ENDIF", 1, "ELSE") + 1;
            return;
        }
        take_jump(text, is_true);
        text = is_true ? "" : text;
    } while (take_keyword(text, "IF"));
}

void Sinumerik::run_case(std::string_view text) {
    const Value chosen = formula().take(text);
    control_.numbers.use(chosen);
    holds(chosen.is_known() ? Value::of(1) : chosen); // however often it runs, it may hide a case
    take_keyword(text, "OF");
    for (bool does = false; !does && !trimmed(text).empty();) {
        does = take_keyword(text, "DEFAULT") || plain(formula().take(text)) == chosen.number;
        take_jump(text, does);
    }
}

void Sinumerik::run_for(std::string_view text, bool is_again) {
    const std::string name = formula().take_variable(text);
    if (skip_blanks(text); !take_sign(text, '=')) {
        throw SyntaxFault{text.data(), "FOR needs a start, as in FOR R1=1 TO 5"};
    }
    const Value first = formula().take(text);
    take_keyword(text, "TO");
    const double count = is_again ? plain(memory_.get(name)) + 1 : plain(first);
    const double last = plain(formula().whole(text));
    memory_.set(name, Value::of(count));
    if (!is_sure_) {
        give_up("the loop's count is known only to the control");
    }
    next_ = is_sure_ && count <= last ? here_ + 1 : partner("FOR", "ENDFOR", 1) + 1;
}

void Sinumerik::run_repeat(std::string_view text, bool is_one_block) {
    std::vector<BlockId> ends;
    double times = 1;
    for (skip_blanks(text); !text.empty(); skip_blanks(text)) {
        if (!ends.empty() && take_keyword(text, "TO")) {
            continue;
        }
        std::string_view rest = text;
        const std::string_view name = take_name(rest);
        if (name.empty()) {
            throw SyntaxFault{text.data(), "a label belongs here"};
        }
        if (to_upper(name[0]) == 'P' &&
            name.find_first_not_of("0123456789", 1) == std::string_view::npos) {
            text = trimmed(text.substr(1));
            times = plain(formula().whole(text.substr(text.starts_with('=') ? 1 : 0)));
            break;
        }
        const std::optional<BlockId> label = !ends.empty() ? label_named(name, 1, ends.front())
                                             : label_named(name, -1, here_)
                                                 ? label_named(name, -1, here_)
                                                 : label_named(name, 1, here_);
        if (!label) {
            recorder_.refuse(fmt::format("there is no label {}", name),
                             "add the label, or correct its name");
        }
        ends.push_back(*label);
        text = rest;
    }
    if (!is_sure_ || ends.empty()) {
        return give_up_all("what is repeated, or how often, is known only to the control");
    }
    BlockId end = ends.size() > 1 ? ends[1] + 1 : here_;
    end = is_one_block ? ends.front() + 1 : end;
    for (const auto& [id, mark] : labels()) {
        if (ends.size() == 1 && !is_one_block && id > ends.front() &&
            mark.starts_with("ENDLABEL:") && (id < end || end <= ends.front())) {
            end = id + 1;
        }
    }
    if (whole(times) > 0) {
        enter({calls_.back().blocks, ends.front(), end, whole(times) - 1L});
    }
}

bool Sinumerik::run_structure(const Item& item) {
    if (item.is("IF")) {
        run_if(item.value);
    } else if (item.is("ELSE")) {
        next_ = partner("IF", "ENDIF", 1) + 1;
    } else if (item.is("WHILE")) {
        next_ = holds(formula().whole(item.value)) ? next_ : partner("WHILE", "ENDWHILE", 1) + 1;
    } else if (item.is("ENDWHILE")) {
        next_ = partner("ENDWHILE", "WHILE", -1);
    } else if (item.is("ENDLOOP")) {
        next_ = partner("ENDLOOP", "LOOP", -1);
    } else if (item.is("UNTIL")) {
        const Value condition = formula().whole(item.value);
        next_ = holds(condition) || !condition.is_known() ? next_ : partner("UNTIL", "REPEAT", -1);
    } else if (item.is("FOR")) {
        run_for(item.value, false);
    } else if (item.is("ENDFOR")) {
        Line head;
        read(here_ = partner("ENDFOR", "FOR", -1), head);
        text_ = text_of(here_);
        run_for(head.items.front().value, true);
    } else if (item.is("CASE")) {
        run_case(item.value);
    } else if (item.is_one_of({"REPEAT", "REPEATB"}) && !item.value.empty()) {
        run_repeat(item.value, item.is("REPEATB"));
    } else if (item.is_one_of({"GOTO", "GOTOF", "GOTOB", "GOTOC"})) {
        const std::string_view last = item.value.empty() ? item.name : item.value;
        std::string_view jump{item.name.data(), last.data() + last.size()};
        take_jump(jump, true);
    } else {
        return item.is_one_of({"ENDIF", "LOOP", "REPEAT"});
    }
    return true;
}

bool Sinumerik::run_statement(const Item& item) {
    std::string_view text = item.value;
    if (item.is("DEF")) {
        declare(text);
    } else if (item.is("DEFINE")) {
        const std::string name = upper_case(take_name(text));
        take_keyword(text, "AS");
        macros_[name] = text;
    } else if (item.is("PROC")) {
        take_parameters(text);
    } else if (item.is("RET")) {
        return_from_call();
    } else if (item.is("CALL") && take_keyword(text, "BLOCK")) {
        run_repeat(text, false);
    } else if (item.is_one_of({"CALL", "EXTCALL"}) && holds_text(text, '"') &&
               !holds_text(upper_case(text), " BLOCK ")) {
        text.remove_prefix(text.find('"'));
        std::string name = upper_case(std::filesystem::path{take_enclosed(text)}.stem().string());
        call({name.starts_with("_N_") ? unit_name('%' + name) : name}, 1);
    } else if (item.is_one_of({"CALL", "EXTCALL", "PCALL", "WHEN", "WHENEVER", "EVERY", "DO", "ID",
                               "IDS", "GOTOS"})) {
        keep_line(upper_case(item.name) + " is not followed", Reach::anything);
    } else if (item.is("WORKPIECE")) {
        take_workpiece(arguments_in(text));
    } else {
        return item.is_one_of({"%", "EXTERN"}) || run_structure(item);
    }
    return true;
}

Sinumerik::Invocation Sinumerik::invocation_of(const Item& item) {
    Invocation invocation{upper_case(item.name), {}, unit_mm(), feed_unit_};
    invocation.name += item.letter() == 'L' ? item.value : "";
    for (const std::string_view argument :
         item.has_brackets ? arguments_in(item.value) : std::vector<std::string_view>{}) {
        // "0" is the name by which CYCLE800 puts its kinematics away.
        std::optional<Value>& value = invocation.arguments.emplace_back();
        if (!argument.empty()) {
            value = argument == "\"0\"" ? Value::of(0) : formula().whole(argument);
        }
    }
    return invocation;
}

void Sinumerik::call(const Invocation& invocation, long times) {
    if (run_cycle(invocation)) {
        return;
    }
    const std::string& name = invocation.name;
    const SourceFile* file =
        units_.contains(name) ? nullptr : library_.find_file(name, {".SPF", ".MPF"});
    if (file == nullptr && !units_.contains(name)) {
        for (const std::optional<Value>& argument : invocation.arguments) {
            control_.numbers.use(argument.value_or(Value::of(0)));
        }
        const bool is_standard =
            std::ranges::any_of(std::array{"CYCLE", "POCKET", "SLOT", "LONGHOLE", "HOLES"},
                                [&](const char* start) { return name.starts_with(start); });
        if (is_standard) {
            return keep_line("the cycle " + name + " is not followed");
        }
        return keep_line(name +
                             " is neither a command that we follow nor a subprogram that was found",
                         Reach::missing_program);
    }
    const BlockRange unit = file != nullptr ? file->blocks() : unit_from(units_.at(name));
    passed_ = invocation.arguments;
    if (times > 0) {
        enter({unit, unit.begin, no_block, times - 1, Call::Kind::macro});
        memory_.scopes.emplace_back();
    }
}

void Sinumerik::run_line(const Line& line) {
    if (line.fault) {
        throw SyntaxFault{*line.fault};
    }
    modal_depth_ = calls_.size() < modal_depth_ ? 0 : modal_depth_;
    std::span<const Item> items = line.items;
    if (!macros_.empty()) {
        expanded_.clear();
        Line macro;
        for (const Item& item : items) {
            const auto found = macros_.find(upper_case(item.name) +
                                            (item.letter() != 0 ? std::string{item.value} : ""));
            macro.items = {item};
            if (found != macros_.end()) {
                read_siemens_line(found->second, macro);
            }
            expanded_.insert(expanded_.end(), macro.items.begin(), macro.items.end());
        }
        items = expanded_;
    }
    if (items.empty()) {
        return;
    }
    const Item& first = items.front();
    if (first.letter() == 0 && is_frame_verb(first)) {
        run_frame(items);
    } else if (first.is("MCALL")) {
        modal_call_ = items.size() > 1 ? std::optional{invocation_of(items[1])} : std::nullopt;
    } else if ((is_letter(first.letter()) || first.has_equals) || !run_statement(first)) {
        run_words(items);
    }
}

} // namespace feedwright::parser
