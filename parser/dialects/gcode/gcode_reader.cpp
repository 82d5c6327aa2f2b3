#include "parser/dialects/gcode/gcode_reader.hpp"

#include "core/text.hpp"
#include "parser/features/tool_comment.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <charconv>
#include <utility>

namespace feedwright::parser {
namespace {

constexpr std::size_t cached_blocks = 4096;
/// A block that runs again costs this much work, and more for each word, operator and byte to
/// parse.
constexpr std::size_t work_per_block = 6;

constexpr std::array jump_words{"GOTO", "WHILE", "M97", "M98", "M99"};

VariableName variable_from_key(std::string_view key) {
    std::string name = upper_case(key);
    std::erase_if(name, [](char c) { return c == '#' || c == '<' || c == '>' || c == ' '; });
    long number = 0;
    const auto [end, failure] = std::from_chars(name.data(), name.data() + name.size(), number);
    return failure == std::errc{} && end == name.data() + name.size() ? VariableName{number, {}}
                                                                      : VariableName{0, name};
}

bool has_square_comment(const Block& block) {
    return std::ranges::any_of(block.comments, [&](Span comment) {
        return trimmed(block.text.substr(0, comment.begin)).ends_with('[');
    });
}

} // namespace

GcodeReader::GcodeReader(Program& program, std::uint16_t deleted_levels)
    : RunLoop{program, deleted_levels}, traits_{gcode_traits_of(program.survey.dialect)},
      syntax_{program.survey.dialect, deleted_levels}, runner_{control_},
      variables_{runner_.variables} {
    if (!program.options.program.empty()) {
        choose_program(program.options.program);
    }
    for (const auto& [key, value] : program.options.variables) {
        variables_.preset(variable_from_key(key), Value::of(value));
    }
}

void GcodeReader::choose_program(const std::string& wanted) {
    const bool has_letter = to_upper(wanted[0]) == 'O' && wanted.size() > 1 && is_digit(wanted[1]);
    const VariableName id = variable_from_key(wanted.substr(has_letter ? 1 : 0));
    if (const Outline::Routine* routine =
            outline().routine_named(id.name.empty() ? std::to_string(id.number) : id.name)) {
        calls_.front() = {routine->blocks, routine->blocks.begin};
        return;
    }
    std::vector<std::string> names;
    for (const Outline::Routine& other : outline().routines()) {
        if (names.size() < 40 && !other.name.empty()) {
            names.push_back(other.name);
        }
    }
    throw Error{{file().name()},
                fmt::format("the file has no program {}", wanted),
                names.empty() ? "leave the choice of program out"
                              : "choose one of " + joined(names, ", ")};
}

const Block& GcodeReader::fetch(BlockId id) {
    if (id >= first_unread_ && calls_.size() == 1) {
        first_unread_ = id + 1;
        parse(id, fresh_);
        return fresh_;
    }
    if (cache_.empty()) {
        cache_.resize(std::clamp<std::size_t>(file().blocks().end, 64, cached_blocks),
                      {no_block, {}});
    }
    auto& [cached_id, cached] = cache_[id % cache_.size()];

    const bool is_cached = std::exchange(cached_id, id) == id;
    if (!is_cached) {
        parse(id, cached);
        work_ += cached.text.size() / 2 + 4 * cached.steps.size();
    }
    count_work(work_per_block + cached.words.size() + cached.steps.size() +
               4 * cached.names.size());
    return cached;
}

void GcodeReader::parse(BlockId id, Block& block) const {
    try {
        parse_block(text_of(id), syntax_, block);
    } catch (const BlockTooLarge& limit) {
        recorder_.refuse(limit.problem, "split the block", limit.at);
    }
}

void GcodeReader::run_block() {
    const Block& block = fetch(here_);
    recorder_.set_delete_levels(block.delete_levels);
    if (!block.comments.empty()) {
        take_comments(block);
    }
    if (here_ < program_.survey.leader_end || keep_if_unreadable(block) || block.is_blank()) {
        return;
    }
    try {
        run_statement(block);
    } catch (const ArithmeticFault& fault) {
        give_up(fault.problem);
        runner_.pass_over_unread(block, fault.problem, "", 0);
    }
}

bool GcodeReader::keep_if_unreadable(const Block& block) {
    const bool is_filled_in = has_sender_variables_ && has_square_comment(block);
    if (block.error_at) {
        work_ += block.text.size() + 100;
        const std::string_view rest = trimmed(block.text.substr(*block.error_at, 24));
        runner_.pass_over_unread(block,
                                 fmt::format("cannot read '{}'; the block is kept", to_utf8(rest)),
                                 "check the block, and the dialect", *block.error_at);
        const std::string text = name_key(block.text);
        if (block.statement >= Statement::go_to ||
            std::ranges::any_of(jump_words, [&](const char* word) {
                return text.find(word) != std::string::npos;
            })) {
            give_up_all("a jump cannot be read");
        }
    } else if (!block.comments.empty() && (is_filled_in || !block.is_blank()) &&
               may_hide_a_block(block)) {
        runner_.pass_over_unread(
            block, "the ; may end a block or start a comment; the line is kept",
            R"(set semicolon = "end-of-block" or "comment" under [control] in the machine profile)",
            block.text.rfind(';', block.comments.back().begin));
    } else if (is_filled_in) {
        runner_.pass_over_unread(
            block, "the sender puts a value in place of the square brackets; the line is kept",
            "write the value out, or a comment in round brackets", block.text.find('['));
    } else {
        return false;
    }
    return true;
}

/// Whether code follows a `;` that we take as a comment, on a control that may not.
bool GcodeReader::may_hide_a_block(const Block& block) const {
    const Span comment = block.comments.back();
    if (!traits_.semicolon_may_end_block || program_.options.control.semicolon ||
        !trimmed(block.text.substr(0, comment.begin)).ends_with(';')) {
        return false;
    }
    Block rest;
    try {
        parse_block(comment.in(block.text), syntax_, rest);
    } catch (const BlockTooLarge&) {
        return false;
    }
    return !rest.error_at && std::ranges::any_of(rest.words, [](const Word& word) {
        return (letters({&word.letter, 1}) & letters("GMXYZFS")) != 0;
    });
}

void GcodeReader::take_comments(const Block& block) {
    recorder_.event(EventKind::comment);
    for (const Span span : block.comments) {
        const std::string_view text = span.in(block.text);
        work_ += 10 + text.size();
        if (!program_.survey.has_tool_change_code && block.words.empty() && text.size() < 40) {
            work_ += 40;
            if (const auto tool = read_commented_tool_change(text);
                tool && *tool != recorder_.state().tool) {
                runner_.change_tool(*tool);
            }
        }
        if (traits_.has_ngc_variables && text.find('#') != std::string::npos) {
            variables_.keep_all_numbers(); // (DEBUG, #1) prints it
            work_ += 100;
        }
    }
}

void GcodeReader::run_statement(const Block& block) {
    if (block.statement >= Statement::o_sub) {
        run_o_word(block);
        return;
    }
    if (block.statement == Statement::loop) {
        const BlockId end = partner("END");
        if (!block.condition.empty() && !is_true(block, block.condition)) {
            next_ = end + 1;
        }
        return;
    }
    if (!block.condition.empty()) {
        // A condition that only guards assignments leaves their variables open, and nothing else.
        if (block.words.empty() && block.statement == Statement::none &&
            variables_.evaluate(block, block.condition).is_unknown()) {
            assign(block, false);
            return;
        }
        if (!is_true(block, block.condition)) {
            return;
        }
    }
    switch (block.statement) {
    case Statement::tape_mark:
    case Statement::program_start:
        run_heading(block);
        break;
    case Statement::system_command:
        run_sender_line(block);
        break;
    case Statement::go_to:
        run_words(block);
        go_to_label(variables_.evaluate(block, block.target));
        break;
    case Statement::end_loop:
        next_ = partner("DO");
        break;
    case Statement::print:
        recorder_.transcribe(Omission{"printing", false});
        variables_.keep_all_numbers();
        work_ += 100;
        if (block.text.find("4109") != std::string::npos ||
            block.text.find("4119") != std::string::npos) {
            control_.read_back();
        }
        break;
    default:
        run_words(block);
    }
}

/// A % or a program's number. After code it ends the program, as the next one or the tape's end.
void GcodeReader::run_heading(const Block& block) {
    const bool numbers_a_block =
        has_colon_number(block) && outline().routine_at(here_).blocks.begin != here_;
    if (calls_.back().has_run_code && here_ != calls_.back().start && !numbers_a_block) {
        if (block.statement == Statement::program_start) {
            // A control that is fed from a serial line runs on into it.
            recorder_.mark(MarkKind::keep_modal);
        }
        fall_off_the_end();
    } else if (!block.words.empty()) {
        run_words(block);
    }
}

/// A `$` command for GRBL, or a `%` line that the sender runs and does not send.
void GcodeReader::run_sender_line(const Block& block) {
    const std::string_view text = trimmed(block.text);
    const std::string key = name_key(text);
    const bool is_for_grbl = text.starts_with('$');
    recorder_.transcribe(OwnCode{std::string{text}, "",
                                 is_for_grbl ? OwnCode::Effect::acts : OwnCode::Effect::serves});
    if (!is_for_grbl) {
        has_sender_variables_ = has_sender_variables_ ||
                                (text.find('=') != std::string::npos && !key.starts_with("MSG"));
    } else if (key.starts_with('H')) {
        mover_.position.lose(all_axes);
    } else if (key.starts_with('J')) {
        mover_.position.lose(all_axes);
        recorder_.gap("a jog is not followed; the line is kept", "write it as a G1 move");
    }
}

void GcodeReader::assign(const Block& block, bool certain) {
    // LinuxCNC reads the whole line before it sets anything.
    std::vector<std::pair<VariableName, Value>> pending;
    for (const Assignment& assignment : block.assignments) {
        const auto name = variables_.name_of(block, assignment.variable);
        const Expression expression = assignment.value.expression;
        Value value = expression.empty() ? Value::of(assignment.value.number)
                                         : variables_.evaluate(block, expression);
        if (!name) {
            variables_.forget_shared();
            continue;
        }
        if (!variables_.is_scratch(*name) && name->number < 1000) {
            recorder_.transcribe(Omission{"a value that is stored for other programs", false});
        }
        if (!certain) {
            if (name->number == 3000 || name->number == 3006) {
                continue; // a guard that stops the machine on bad data
            }
            variables_.evaluate(block, assignment.variable);
            value = Value::unknown();
        } else if (expression.empty() && block.words.empty() && block.assignments.size() == 1 &&
                   variables_.is_scratch(*name) && recorder_.state().hold == Hold::none) {
            value.site = here_;
        }
        if (traits_.has_ngc_variables && block.assignments.size() > 1) {
            pending.emplace_back(*name, value);
        } else {
            variables_.set(*name, value);
        }
    }
    for (const auto& [name, value] : pending) {
        variables_.set(name, value);
    }
    if (runner_.has_alarm()) {
        give_up_all("the program raises an alarm here");
        has_ended_ = true;
    }
}

bool GcodeReader::is_true(const Block& block, Expression condition) {
    return holds(variables_.evaluate(block, condition),
                 block.statement != Statement::none || !block.words.empty());
}

BlockId GcodeReader::partner(const char* missing) {
    const auto found = outline().partner(here_);
    if (!found) {
        recorder_.refuse(fmt::format("this block has no matching {}", missing),
                         "add it, with the same number");
    }
    return *found;
}

void GcodeReader::go_to_label(Value label) {
    if (label.is_unknown()) {
        give_up_all("the jump's target is known only to the control");
        return;
    }
    const long number = whole_number(label.number);
    const auto found = outline().label(number, here_, outline().routine_at(here_).blocks);
    if (!found) {
        recorder_.refuse(fmt::format("there is no block N{} to jump to", number),
                         "add the label, or correct the jump");
    }
    if (has_given_up() && *found <= here_ && count_undecided_visit() > 1) {
        has_ended_ = true;
    }
    next_ = *found;
}

void GcodeReader::fall_off_the_end() {
    if (calls_.size() > 1) {
        give_up("the subprogram ends with no M99 or endsub");
        calls_.back().repeats_left = 0;
        return_from_call(std::nullopt);
    } else {
        has_ended_ = true;
    }
}

} // namespace feedwright::parser
