#include "parser/dialects/gcode/gcode_reader.hpp"

#include "core/text.hpp"
#include "parser/dialects/heidenhain/tnc.hpp"
#include "parser/dialects/siemens/sinumerik.hpp"
#include "parser/engine/interpreter.hpp"
#include "parser/features/tool_comment.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <charconv>
#include <utility>

namespace feedwright {
namespace {

constexpr std::size_t cached_blocks = 4096;
/// Each block that runs again costs a few units, and more for each word, operator and byte to
/// parse. This is about 20 million plain blocks, and takes a few seconds.
#ifdef FUZZING_BUILD_MODE_UNSAFE_FOR_PRODUCTION
constexpr std::size_t most_work = 30'000;
#else
constexpr std::size_t most_work = 240'000'000;
#endif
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

Toolpath interpret(Program& program, std::uint16_t deleted_levels) {
    switch (program.survey.dialect) {
    case Dialect::siemens:
        return Sinumerik{program, deleted_levels}.run();
    case Dialect::heidenhain:
        return Tnc{program, deleted_levels}.run();
    default:
        return Flow{program, deleted_levels}.run();
    }
}

Flow::Flow(Program& program, std::uint16_t deleted_levels)
    : program_{program}, syntax_{program.survey.dialect, deleted_levels}, recorder_{program},
      control_{recorder_, program}, library_{program}, file_{&program.sources.input()},
      has_run_(file_->blocks().end) {}

void Flow::start() {
    Call main{Call::Kind::main, file_->blocks()};
    if (const std::string& wanted = program_.options.program; !wanted.empty()) {
        const VariableName id =
            variable_from_key(to_upper(wanted[0]) == 'O' && wanted.size() > 1 && is_digit(wanted[1])
                                  ? wanted.substr(1)
                                  : wanted);
        const Outline::Routine* routine =
            outline().routine_named(id.name.empty() ? std::to_string(id.number) : id.name);
        if (routine == nullptr) {
            std::vector<std::string> names;
            for (const Outline::Routine& other : outline().routines()) {
                if (names.size() < 40 && !other.name.empty()) {
                    names.push_back(other.name);
                }
            }
            throw Error{{file_->name()},
                        fmt::format("the file has no program {}", wanted),
                        names.empty() ? "leave the choice of program out"
                                      : "choose one of " + joined(names, ", ")};
        }
        main.blocks = routine->blocks;
    }
    next_ = main.start = main.blocks.begin;
    calls_.push_back(main);
    for (const auto& [key, value] : program_.options.variables) {
        control_.variables.preset(variable_from_key(key), Value::of(value));
    }
}

Toolpath Flow::run() && {
    start();
    try {
        while (!ended_) {
            step();
        }
    } catch (const Error& error) {
        // Past an open branch, the way that we guessed may be one that the program never takes.
        if (!undecided_at_) {
            throw;
        }
        if (dynamic_cast<const RunTooLong*>(&error) == nullptr) {
            recorder_.gap(error.what(), error.diagnostic().remedy);
        }
        recorder_.path.keep_all = true;
    }
    freeze_shared_blocks();
    if (!undecided_at_) {
        report_unreached_moves();
        protect_skipped_code();
    }
    return std::move(recorder_.path);
}

const Block& Flow::fetch(BlockId id) {
    if (id >= first_unread_ && calls_.size() == 1) {
        first_unread_ = id + 1;
        parse(id, fresh_);
        return fresh_;
    }
    if (cache_.empty()) {
        cache_.resize(std::clamp<std::size_t>(file_->blocks().end, 64, cached_blocks),
                      {no_block, {}});
    }
    auto& [cached_id, cached] = cache_[id % cache_.size()];

    const bool is_cached = std::exchange(cached_id, id) == id;
    if (!is_cached) {
        parse(id, cached);
        work_ += cached.text.size() / 2 + 4 * cached.steps.size();
    }
    work_ += work_per_block + cached.words.size() + cached.steps.size() + 4 * cached.names.size();
    if (work_ > most_work + 40 * std::size_t{file_->blocks().end}) {
        recorder_.refuse_as_endless(
            "the program does not end within the limit of about 20 million repeated blocks");
    }
    return cached;
}

void Flow::parse(BlockId id, Block& block) const {
    try {
        parse_block(file_->block(id), syntax_, block);
    } catch (const BlockTooLarge& limit) {
        recorder_.refuse(limit.problem, "split the block", limit.at);
    }
}

void Flow::step() {
    if (next_ >= calls_.back().blocks.end) {
        fall_off_the_end();
        return;
    }
    recorder_.block = here_ = next_++;
    recorder_.reach();
    const Block& block = fetch(here_);
    if (here_ < has_run_.size()) {
        has_run_[here_] = true;
    }
    recorder_.block_bytes =
        static_cast<std::uint8_t>(std::min<std::size_t>(block.text.size(), 255));
    recorder_.path.delete_levels |= recorder_.block_levels = block.delete_levels;
    if (!program_.survey.fences.empty() && !undecided_at_) {
        const std::vector<BlockRange>& fences = program_.survey.fences;
        const auto fence = std::ranges::upper_bound(fences, here_, {}, &BlockRange::end);
        const bool fenced =
            calls_.back().fenced || (fence != fences.end() && fence->contains(here_));
        if (fenced != (recorder_.state().hold == Hold::fenced)) {
            recorder_.next_state().hold = fenced ? Hold::fenced : Hold::none;
        }
    }
    if (!block.comments.empty()) {
        take_comments(block);
    }
    const bool is_filled_in = has_sender_variables_ && has_square_comment(block);
    if ((block.is_blank() && !is_filled_in) || here_ < program_.survey.leader_end) {
        return;
    }
    if (block.error_at) {
        work_ += block.text.size() + 100;
        const std::string_view rest = trimmed(block.text.substr(*block.error_at, 24));
        control_.pass_over_unread(block,
                                  fmt::format("cannot read '{}'; the block is kept", to_utf8(rest)),
                                  "check the block, and the dialect", *block.error_at);
        const std::string text = name_key(block.text);
        if (block.statement >= Statement::go_to ||
            std::ranges::any_of(jump_words, [&](const char* word) {
                return text.find(word) != std::string::npos;
            })) {
            give_up_deciding("a jump cannot be read");
            recorder_.path.keep_all = true;
        }
        return;
    }
    if (!block.comments.empty() && may_hide_a_block(block)) {
        control_.pass_over_unread(
            block, "the ; may end a block or start a comment; the line is kept",
            R"(set semicolon = "end-of-block" or "comment" under [control] in the machine profile)",
            block.text.rfind(';', block.comments.back().begin));
        return;
    }
    if (is_filled_in) {
        control_.pass_over_unread(
            block, "the sender puts a value in place of the square brackets; the line is kept",
            "write the value out, or a comment in round brackets", block.text.find('['));
        return;
    }
    try {
        run_block(block);
    } catch (const ArithmeticFault& fault) {
        give_up_deciding(fault.problem);
        control_.pass_over_unread(block, fault.problem, "", 0);
    }
}

/// Whether code follows a `;` that we take as a comment, on a control that may not.
bool Flow::may_hide_a_block(const Block& block) const {
    const Span comment = block.comments.back();
    if (is_ngc(syntax_.dialect) || program_.options.control.semicolon ||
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

void Flow::take_comments(const Block& block) {
    recorder_.event(EventKind::comment);
    for (const Span span : block.comments) {
        const std::string_view text = span.in(block.text);
        work_ += 10 + text.size();
        if (!program_.survey.has_tool_change_code && block.words.empty() && text.size() < 40) {
            work_ += 40;
            if (const auto tool = read_commented_tool_change(text);
                tool && *tool != recorder_.state().tool) {
                control_.change_tool(*tool);
            }
        }
        if (is_ngc(syntax_.dialect) && text.find('#') != std::string::npos) {
            control_.variables.entangle_all(true); // (DEBUG, #1) prints it
            work_ += 100;
        }
    }
}

void Flow::run_block(const Block& block) {
    if (block.statement >= Statement::o_sub) {
        run_o_word(block);
        return;
    }
    if (block.statement == Statement::loop) {
        const BlockId end = partner("END");
        if (!block.condition.empty() && !holds(block, block.condition)) {
            jump(end + 1);
        }
        return;
    }
    if (!block.condition.empty()) {
        // A condition that only guards assignments leaves their variables open, and nothing else.
        if (block.words.empty() && block.statement == Statement::none &&
            control_.variables.evaluate(block, block.condition).is_unknown()) {
            assign(block, false);
            return;
        }
        if (!holds(block, block.condition)) {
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
        go_to_label(control_.variables.evaluate(block, block.target));
        break;
    case Statement::end_loop:
        jump(partner("DO"));
        break;
    case Statement::print:
        recorder_.transcribe(Omission{"printing", false});
        control_.variables.entangle_all(true);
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
void Flow::run_heading(const Block& block) {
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
void Flow::run_sender_line(const Block& block) {
    const std::string_view text = trimmed(block.text);
    const std::string key = name_key(text);
    const bool is_for_grbl = text.starts_with('$');
    recorder_.transcribe(OwnCode{std::string{text}, "",
                                 is_for_grbl ? OwnCode::Effect::acts : OwnCode::Effect::serves});
    if (!is_for_grbl) {
        has_sender_variables_ = has_sender_variables_ ||
                                (text.find('=') != std::string::npos && !key.starts_with("MSG"));
    } else if (key.starts_with('H')) {
        control_.lose_position();
    } else if (key.starts_with('J')) {
        control_.lose_position();
        recorder_.gap("a jog is not followed; the line is kept", "write it as a G1 move");
    }
}

void Flow::assign(const Block& block, bool certain) {
    // LinuxCNC reads the whole line before it sets anything.
    Variables& variables = control_.variables;
    std::vector<std::pair<VariableName, Value>> pending;
    for (const Assignment& assignment : block.assignments) {
        const auto name = variables.name_of(block, assignment.variable);
        const Expression expression = assignment.value.expression;
        Value value = expression.empty() ? Value::of(assignment.value.number)
                                         : variables.evaluate(block, expression);
        if (!name) {
            variables.forget_shared();
            continue;
        }
        if (!variables.is_scratch(*name) && name->number < 1000) {
            recorder_.transcribe(Omission{"a value that is stored for other programs", false});
        }
        if (!certain) {
            if (name->number == 3000 || name->number == 3006) {
                continue; // a guard that stops the machine on bad data
            }
            variables.evaluate(block, assignment.variable);
            value = {};
        } else if (expression.empty() && block.words.empty() && block.assignments.size() == 1 &&
                   variables.is_scratch(*name) && recorder_.state().hold == Hold::none) {
            value.origin = here_;
        }
        if (is_ngc(syntax_.dialect) && block.assignments.size() > 1) {
            pending.emplace_back(*name, value);
        } else {
            variables.set(*name, value);
        }
    }
    for (const auto& [name, value] : pending) {
        variables.set(name, value);
    }
    if (control_.has_alarm()) {
        give_up_deciding("the program raises an alarm here");
        recorder_.path.keep_all = ended_ = true;
    }
}

void Flow::jump(BlockId to) {
    next_ = to;
    if (!file_->blocks().contains(to) && to != file_->blocks().end) {
        file_ = &program_.sources.file_of(to);
    }
}

bool Flow::holds(const Block& block, Expression condition) {
    const Value value = control_.variables.evaluate(block, condition);
    if (value.is_unknown()) {
        give_up_deciding("the branch depends on a value that only the control knows");
    }
    const bool is_true = value.is_known() && value.number != 0;
    // A branch that has gone both ways hides nothing.
    unsigned& ways = ways_taken_[here_];
    ways |= is_true ? 2U : 1U;
    if (ways != 3 && (block.statement != Statement::none || !block.words.empty())) {
        const Toolpath& path = recorder_.path;
        decisions_.push_back({path.marks.size(),
                              {0, static_cast<std::uint32_t>(path.moves.size()), here_, here_,
                               MarkKind::keep_modal}});
        recorder_.spend(sizeof(Decision));
    }
    return is_true;
}

void Flow::give_up_deciding(const std::string& reason) {
    recorder_.gap(reason + "; all that may follow is kept",
                  "give the values under [variables] in the job");
    if (!undecided_at_) {
        undecided_at_ = calls_.size() > 1 ? calls_[1].return_to - 1 : here_;
        recorder_.mark(MarkKind::keep_modal);
        recorder_.next_state().hold = Hold::undecided;
        control_.variables.entangle_all(true);
    }
    // A loop that waits for a signal would never end.
    ended_ = ended_ || ++undecided_visits_[here_] > 100;
}

BlockId Flow::partner(const char* missing) {
    const auto found = outline().partner(here_);
    if (!found) {
        recorder_.refuse(fmt::format("this block has no matching {}", missing),
                         "add it, with the same number");
    }
    return *found;
}

void Flow::go_to_label(Value label) {
    if (label.is_unknown()) {
        give_up_deciding("the jump's target is known only to the control");
        recorder_.path.keep_all = true;
        return;
    }
    const long number = whole_number(label.number);
    const auto found = outline().label(number, here_, outline().routine_at(here_).blocks);
    if (!found) {
        recorder_.refuse(fmt::format("there is no block N{} to jump to", number),
                         "add the label, or correct the jump");
    }
    if (undecided_at_ && *found <= here_ && ++undecided_visits_[here_] > 1) {
        ended_ = true;
    }
    jump(*found);
}

void Flow::fall_off_the_end() {
    if (calls_.size() > 1) {
        give_up_deciding("the subprogram ends with no M99 or endsub");
        calls_.back().repeats_left = 0;
        leave(std::nullopt);
    } else {
        ended_ = true;
    }
}

} // namespace feedwright
