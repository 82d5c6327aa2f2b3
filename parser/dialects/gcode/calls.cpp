// M98, M97, M99, G65 and G66.
#include "parser/dialects/gcode/gcode_reader.hpp"

#include "core/text.hpp"

#include <fmt/core.h>

#include <algorithm>

namespace feedwright {
namespace {

/// Controls allow 4 to 15 levels.
constexpr std::size_t deepest_calls = 100;

/// Fanuc's first way to pass arguments, for A to Z; 0 for a letter that is none.
constexpr std::array<int, 26> argument_numbers{1, 2, 3, 7,  8,  9,  0,  11, 4,  5,  6,  0,  13,
                                               0, 0, 0, 17, 18, 19, 20, 21, 22, 23, 24, 25, 26};

} // namespace

void Flow::run_words(const Block& block) {
    calls_.back().has_run_code = true;
    words_.read(block, control_.variables, syntax_.dialect, program_.options.control);
    if (!block.assignments.empty()) {
        assign(block, true);
    }
    if (words_.has(Group::macro)) {
        if (words_.code(Group::macro) != 670) {
            run_macro_call(block);
            return;
        }
        modal_macro_.reset();
    }
    const auto jumps = std::ranges::find_if(words_.m_codes, [](const auto& m) {
        return m.second == MCode::end ||
               (m.second >= MCode::call && m.second <= MCode::jump_on_signal);
    });
    if (jumps == words_.m_codes.end()) {
        const bool moved = control_.execute(words_);
        if (moved && modal_macro_ && std::ranges::none_of(calls_, [](const Call& call) {
                return call.kind == Call::Kind::modal_macro;
            })) {
            recorder_.tie_last_move();
            call_program(block, modal_macro_->name,
                         {.kind = Call::Kind::modal_macro,
                          .repeats_left = modal_macro_->repeats - 1,
                          .arguments = modal_macro_->arguments});
        }
        return;
    }
    // The rest of the block runs first.
    const MCode meaning = jumps->second;
    const Words words = words_;
    words_.drop(letters(meaning == MCode::end ? "" : words.any(letters("XYZ")) ? "PL" : "PLQHK"));
    control_.execute(words_);
    if (meaning == MCode::end) {
        recorder_.event(EventKind::end);
        ended_ = true;
    } else if (meaning == MCode::return_from_call) {
        leave(words.has('P') ? std::optional{words.value('P')} : std::nullopt);
    } else if (meaning == MCode::jump_on_signal) {
        give_up_deciding("the jump depends on a signal");
        recorder_.path.keep_all = true;
    } else {
        run_subprogram_call(block, meaning, words);
    }
}

Flow::Arguments Flow::macro_arguments(const Block& block) {
    Arguments arguments;
    int set = 0; // of I, J and K, which may come ten times over
    char last = 'A';
    for (const Word& word : block.words) {
        int number = is_letter(word.letter)
                         ? argument_numbers.at(static_cast<std::size_t>(word.letter - 'A'))
                         : 0;
        if (word.letter >= 'I' && word.letter <= 'K') {
            set += word.letter <= last ? 1 : 0;
            last = word.letter;
            number += 3 * std::min(set, 9);
        }
        const Expression expression = word.value.expression;
        const bool in_steps = program_.survey.bare_numbers == BareNumbers::increments &&
                              !word.value.has_point &&
                              (letters({&word.letter, 1}) & letters("ABCIJKQRUVWXYZ")) != 0;
        const double step = !in_steps ? 1 : recorder_.state().units == Units::mm ? 0.001 : 0.0001;
        if (number > 0) {
            arguments.emplace_back(number, expression.empty()
                                               ? Value::of(word.value.number * step)
                                               : control_.variables.evaluate(block, expression));
        }
    }
    return arguments;
}

void Flow::run_macro_call(const Block& block) {
    const long number = words_.whole('P', -1);
    const ModalMacro macro{number >= 0 ? std::to_string(number) : block.label, words_.whole('L', 1),
                           macro_arguments(block)};
    // Modes that stand before G65 in its block apply as usual.
    control_.set_modes_of_call(words_);
    if (words_.code(Group::macro) == 660) {
        modal_macro_ = macro;
    } else if (macro.repeats != 0) {
        call_program(block, macro.name,
                     {.kind = Call::Kind::macro,
                      .repeats_left = macro.repeats - 1,
                      .arguments = macro.arguments});
    }
}

void Flow::run_subprogram_call(const Block& block, MCode meaning, const Words& words) {
    long repeats = words.whole('L', syntax_.dialect == Dialect::fanuc && !words.any(letters("XYZ"))
                                        ? words.whole('K', 1)
                                        : 1);
    long number = words.whole('P', -1);
    if (repeats == 0) {
        return;
    }
    const bool by_label =
        meaning == MCode::call_label || (!words.has('P') && words.any(letters("QH")));
    if (by_label) {
        const long label =
            meaning == MCode::call_label ? number : words.whole(words.has('Q') ? 'Q' : 'H', -1);
        const BlockRange routine = outline().routine_at(here_).blocks;
        if (const auto start = outline().label(label, here_, routine)) {
            enter({.kind = Call::Kind::subprogram,
                   .blocks = routine,
                   .start = *start,
                   .repeats_left = repeats - 1});
        } else if (label < 0) {
            give_up_deciding("the label that is called is known only to the control");
        } else {
            control_.pass_over_call(
                block,
                fmt::format("the block N{} that is called is not in this program; the call is kept",
                            label),
                "add it");
        }
        return;
    }
    // On Fanuc, the digits before the last four count the repeats, unless L does or such a program
    // exists.
    if (syntax_.dialect == Dialect::fanuc && number > 9999 && !words.has('L') &&
        !library_.find(std::to_string(number), *file_, false)) {
        repeats = number / 10'000;
        number %= 10'000;
    }
    const std::string name = number < 0 ? block.label
                             : words.any(letters("QH")) && !words.any(letters("XYZ"))
                                 ? ""
                                 : std::to_string(number);
    call_program(block, name, {.kind = Call::Kind::subprogram, .repeats_left = repeats - 1});
}

void Flow::call_program(const Block& block, const std::string& name, Call call) {
    const bool is_o_word = call.kind == Call::Kind::o_word;
    const auto blocks = name.empty() ? std::nullopt : library_.find(name, *file_, is_o_word);
    if (!blocks) {
        work_ += 200;
        if (call.kind == Call::Kind::subprogram) {
            control_.variables.entangle_all(true);
        }
        control_.pass_over_call(
            block,
            name.empty() ? "the program that is called cannot be told; the call is kept"
                         : fmt::format("the called program {}{} was not found; the call is kept",
                                       is_digit(name[0]) ? "O" : "", name),
            "put it in this file or beside it, or name its folder with --subprograms");
        if (name.empty()) {
            recorder_.path.frozen.push_back(
                {outline().routine_at(calls_.front().start).blocks.end, no_block});
        }
        return;
    }
    if (const SourceFile& file = program_.sources.file_of(blocks->begin);
        &file != &program_.sources.input() && !called_starts_.contains(blocks->begin)) {
        recorder_.say_once(
            Severity::note,
            fmt::format("the call runs {}, which is read and never rewritten", file.name()), "");
    }
    call.blocks = *blocks;
    call.start = blocks->begin;
    enter(std::move(call));
}

void Flow::enter(Call call) {
    if (calls_.size() > deepest_calls) {
        recorder_.refuse_as_endless("calls are nested more than 100 deep");
    }
    if (call.repeats_left < 0) {
        give_up_deciding("the repeat count is known only to the control");
    }
    work_ += 30;
    call.return_to = next_;
    call.fenced = recorder_.state().hold == Hold::fenced;
    if (called_starts_.insert(call.start).second) {
        called_.push_back({call.start, call.blocks.end});
    }
    if (call.kind != Call::Kind::subprogram || is_ngc(syntax_.dialect)) {
        control_.variables.enter_call(call.kind != Call::Kind::subprogram);
    }
    for (const auto& [number, value] : call.arguments) {
        control_.variables.set({number, {}}, value);
    }
    control_.enter_call();
    recorder_.transcribe(CallMark{true});
    jump(call.start);
    calls_.push_back(std::move(call));
}

void Flow::leave(std::optional<Value> label) {
    // M99 P jumps within the program on Haas, and in a main program on any control.
    if (label && (syntax_.dialect == Dialect::haas || calls_.size() == 1)) {
        const BlockId from = here_;
        go_to_label(*label);
        if (calls_.size() > 1 || next_ > from || !fetch(from).condition.empty()) {
            return;
        }
    }
    if (calls_.size() == 1) {
        // The program starts over, or is itself a subprogram: it is run once, and must leave S
        // and F as it did.
        recorder_.mark(MarkKind::keep_modal);
        control_.variables.entangle_all(true);
        if (control_.variables.expects_arguments()) {
            recorder_.gap("this is a macro, and its arguments are not known; it is kept",
                          "optimize the program that calls it, or give #1 to #33 under [variables] "
                          "in the job");
            recorder_.path.keep_all = true;
        }
        recorder_.transcribe(Omission{"the return to the start, or to a caller, by M99", false});
        recorder_.event(EventKind::end);
        ended_ = true;
        return;
    }
    Call& call = calls_.back();
    recorder_.transcribe(CallMark{false});
    if (call.repeats_left-- > 0) {
        recorder_.transcribe(CallMark{true});
        call.has_run_code = false;
        jump(call.start);
        return;
    }
    if (call.kind != Call::Kind::subprogram || is_ngc(syntax_.dialect)) {
        control_.variables.leave_call();
    }
    control_.leave_call();
    jump(call.return_to);
    here_ = call.return_to - 1;
    calls_.pop_back();
    if (label) {
        go_to_label(*label);
    }
}

} // namespace feedwright
