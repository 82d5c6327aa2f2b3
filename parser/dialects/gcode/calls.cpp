// M98, M97, M99, G65 and G66.
#include "parser/dialects/gcode/gcode_reader.hpp"

#include "core/text.hpp"

#include <fmt/core.h>

#include <algorithm>

namespace feedwright::parser {
namespace {

/// Fanuc's first way to pass arguments, for A to Z; 0 for a letter that is none.
constexpr std::array<int, 26> argument_numbers{1, 2, 3, 7,  8,  9,  0,  11, 4,  5,  6,  0,  13,
                                               0, 0, 0, 17, 18, 19, 20, 21, 22, 23, 24, 25, 26};

} // namespace

void GcodeReader::run_words(const Block& block) {
    calls_.back().has_run_code = true;
    words_.read(block, variables_, syntax_.dialect, program_.options.control);
    if (!block.assignments.empty()) {
        assign(block, true);
    }
    if (words_.has(Group::macro)) {
        if (words_.code(Group::macro) != g::cancel_modal_macro) {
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
        const bool moved = runner_.execute(words_);
        if (moved && modal_macro_ && std::ranges::none_of(calls_, [](const Call& call) {
                return call.kind == Call::Kind::modal_macro;
            })) {
            recorder_.tie_last_move();
            call_program(block, *modal_macro_);
        }
        return;
    }
    // The rest of the block runs first.
    const MCode meaning = jumps->second;
    const Words words = words_;
    words_.drop(letters(meaning == MCode::end ? "" : words.any(letters("XYZ")) ? "PL" : "PLQHK"));
    runner_.execute(words_);
    if (meaning == MCode::end) {
        end_program();
    } else if (meaning == MCode::return_from_call) {
        return_from_call(words.has('P') ? std::optional{words.value('P')} : std::nullopt);
    } else if (meaning == MCode::jump_on_signal) {
        give_up_all("the jump depends on a signal");
    } else {
        run_subprogram_call(block, meaning, words);
    }
}

GcodeReader::Arguments GcodeReader::macro_arguments(const Block& block) {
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
                                               : variables_.evaluate(block, expression));
        }
    }
    return arguments;
}

void GcodeReader::run_macro_call(const Block& block) {
    const long number = words_.whole('P', -1);
    const bool is_modal = words_.code(Group::macro) == g::modal_macro;
    const Invocation macro{number >= 0 ? std::to_string(number) : block.label, words_.whole('L', 1),
                           is_modal ? Call::Kind::modal_macro : Call::Kind::macro,
                           macro_arguments(block)};
    // Modes that stand before G65 in its block apply as usual.
    runner_.set_modes_of_call(words_);
    if (is_modal) {
        modal_macro_ = macro;
    } else if (macro.repeats != 0) {
        call_program(block, macro);
    }
}

void GcodeReader::run_subprogram_call(const Block& block, MCode meaning, const Words& words) {
    const bool k_counts = traits_.k_counts_repeats && !words.any(letters("XYZ"));
    long repeats = words.whole('L', k_counts ? words.whole('K', 1) : 1);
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
            start_call({.repeats = repeats}, routine, *start);
        } else if (label < 0) {
            give_up("the label that is called is known only to the control");
        } else {
            runner_.pass_over_call(
                block,
                fmt::format("the block N{} that is called is not in this program; the call is kept",
                            label),
                "add it");
        }
        return;
    }
    // A program of that whole number comes first.
    if (traits_.call_number_holds_repeats && number > 9999 && !words.has('L') &&
        !library_.find(std::to_string(number), file(), false)) {
        repeats = number / 10'000;
        number %= 10'000;
    }
    const bool enters_midway = words.any(letters("QH")) && !words.any(letters("XYZ"));
    const std::string numbered = enters_midway ? "" : std::to_string(number);
    call_program(block, {number < 0 ? block.label : numbered, repeats});
}

void GcodeReader::call_program(const Block& block, const Invocation& invocation) {
    const std::string& name = invocation.name;
    const auto blocks =
        name.empty() ? std::nullopt : library_.find(name, file(), invocation.is_o_word);
    if (!blocks) {
        work_ += 200;
        if (invocation.kind == Call::Kind::subprogram) {
            variables_.keep_all_numbers();
        }
        runner_.pass_over_call(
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
    if (const SourceFile& called = program_.sources.file_of(blocks->begin);
        &called != &program_.sources.input() && !called_.contains(blocks->begin)) {
        recorder_.say_once(
            Severity::note,
            fmt::format("the call runs {}, which is read and never rewritten", called.name()), "");
    }
    start_call(invocation, *blocks, blocks->begin);
}

void GcodeReader::start_call(const Invocation& invocation, BlockRange blocks, BlockId start) {
    if (invocation.repeats < 1) {
        give_up("the repeat count is known only to the control");
    }
    enter({.blocks = blocks,
           .start = start,
           .repeats_left = invocation.repeats - 1,
           .kind = invocation.kind});
    if (has_own_scope(invocation.kind)) {
        variables_.enter_call(invocation.kind != Call::Kind::subprogram);
    }
    for (const auto& [number, value] : invocation.arguments) {
        variables_.set({number, {}}, value);
    }
    runner_.enter_call();
}

void GcodeReader::return_from_call(std::optional<Value> label) {
    // In a main program, M99 P is a jump on any control.
    if (label && (traits_.return_label_is_local || calls_.size() == 1)) {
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
        variables_.keep_all_numbers();
        if (variables_.expects_arguments()) {
            recorder_.gap("this is a macro, and its arguments are not known; it is kept",
                          "optimize the program that calls it, or give #1 to #33 under [variables] "
                          "in the job");
            recorder_.path.keep_all = true;
        }
        recorder_.transcribe(Omission{"the return to the start, or to a caller, by M99", false});
        end_program();
        return;
    }
    const std::optional<Call> left = leave();
    if (!left) {
        return;
    }
    if (has_own_scope(left->kind)) {
        variables_.leave_call();
    }
    runner_.leave_call();
    here_ = left->return_to - 1;
    if (label) {
        go_to_label(*label);
    }
}

} // namespace feedwright::parser
