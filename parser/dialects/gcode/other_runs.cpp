// What a file holds beyond the one run that we follow.
#include "parser/dialects/gcode/gcode_reader.hpp"

#include "core/text.hpp"

#include <fmt/core.h>

#include <algorithm>

namespace feedwright {

/// Protects runs that we have not followed: another program of the file that calls one of our
/// subprograms, or a branch that only the control decides.
void Flow::freeze_shared_blocks() {
    Toolpath& path = recorder_.path;
    if (called_.empty() && !undecided_at_) {
        return;
    }
    const Outline& input = library_.outline(program_.sources.input());
    const BlockRange main = input.routine_at(calls_.front().start).blocks;
    if (undecided_at_) {
        path.frozen = called_;
        const auto leads_back = [&](const Outline::Reference& reference) {
            const auto to = reference.target ? input.label(*reference.target, reference.block, main)
                                             : std::nullopt;
            return reference.to_label && reference.block >= *undecided_at_ &&
                   main.contains(reference.block) &&
                   (!reference.target || (to && *to <= *undecided_at_));
        };
        path.keep_all = path.keep_all || input.is_in_loop(*undecided_at_) ||
                        std::ranges::any_of(input.references(), leads_back);
        return;
    }
    std::unordered_set<BlockId> frozen;
    for (bool grew = true; grew;) {
        grew = false;
        for (const Outline::Reference& reference : input.references()) {
            const BlockId caller = input.routine_at(reference.block).blocks.begin;
            const bool ours = (caller == main.begin || called_starts_.contains(caller)) &&
                              !frozen.contains(caller);
            if (ours || !reference.is_call || reference.to_label) {
                continue;
            }
            if (!reference.target) {
                path.frozen = called_;
                return;
            }
            for (const long number : {*reference.target, *reference.target % 10'000}) {
                const Outline::Routine* callee = input.routine_named(std::to_string(number));
                if (callee != nullptr && called_starts_.contains(callee->blocks.begin) &&
                    frozen.insert(callee->blocks.begin).second) {
                    path.frozen.push_back(callee->blocks);
                    grew = true;
                }
            }
        }
    }
}

/// An operator may flip a switch such as `#1=0`. The code that then runs must find the programmed S
/// and F, and the variables that it reads must keep their numbers.
void Flow::protect_skipped_code() {
    std::erase_if(decisions_,
                  [&](const Decision& one) { return ways_taken_[one.keep.block] == 3; });
    if (decisions_.empty()) {
        return;
    }
    Toolpath& path = recorder_.path;
    const SourceFile& input = program_.sources.input();
    std::vector<BlockRange> ranges = called_;
    ranges.push_back(library_.outline(input).routine_at(calls_.front().start).blocks);
    std::optional<BlockId> first_skipped;
    std::unordered_set<std::string> read;
    const auto variable_at = [](const Block& block, std::size_t step) {
        const Step& last = block.steps[step];
        return last.op == Op::named ? block.names[last.name]
               : last.op == Op::variable && block.steps[step - 1].op == Op::number
                   ? short_number(block.steps[step - 1].number, 0)
                   : "";
    };
    for (const BlockRange range : ranges) {
        for (BlockId id = range.begin; id < std::min<std::size_t>(range.end, has_run_.size());
             ++id) {
            if (has_run_[id]) {
                continue;
            }
            has_run_[id] = true;
            try {
                parse_block(input.block(id), {syntax_.dialect, 0}, fresh_);
            } catch (const BlockTooLarge&) {
                continue;
            }
            for (std::size_t step = 0; step < fresh_.steps.size() && !fresh_.error_at; ++step) {
                read.insert(variable_at(fresh_, step));
            }
            const bool may_cut = fresh_.statement == Statement::o_call ||
                                 std::ranges::any_of(fresh_.words, [](const Word& word) {
                                     return (letters({&word.letter, 1}) & letters("XYZABCP")) != 0;
                                 });
            first_skipped = may_cut ? std::min(first_skipped.value_or(id), id) : first_skipped;
        }
    }
    read.erase("");
    std::unordered_set<BlockId> origins;
    for (const Mark& mark : path.marks) {
        if (mark.site != mark.block && input.blocks().contains(mark.site) &&
            origins.insert(mark.site).second) {
            parse_block(input.block(mark.site), syntax_, fresh_);
            if (fresh_.assignments.empty() ||
                read.contains(variable_at(fresh_, fresh_.assignments[0].variable.end - 1))) {
                path.non_editable_assignments.insert(mark.site);
            }
        }
    }
    if (!first_skipped) {
        return;
    }
    Chunked<Mark> marks;
    auto decision = decisions_.begin();
    for (std::size_t i = 0; i <= path.marks.size(); ++i) {
        for (; decision != decisions_.end() && decision->marks_before == i; ++decision) {
            marks.push_back(decision->keep);
        }
        if (i < path.marks.size()) {
            marks.push_back(path.marks[i]);
        }
    }
    path.marks = std::move(marks);
    recorder_.block = *first_skipped;
    recorder_.say_once(Severity::note,
                       "the program's own values skip this code, which is left as it is",
                       "to optimize it too, set the values so that it runs");
}

/// Whether any jump or call of the file, run or not, leads to this block's label.
bool Flow::is_jumped_to(BlockId id) {
    if (!jump_targets_) {
        const Outline& input = library_.outline(program_.sources.input());
        jump_targets_.emplace();
        for (const Outline::Reference& jump : input.references()) {
            const BlockRange routine = input.routine_at(jump.block).blocks;
            if (jump.to_label && !jump.target) {
                jump_targets_->insert(no_block);
            } else if (jump.to_label) {
                jump_targets_->insert(input.label(*jump.target, jump.block, routine).value_or(0));
            }
        }
    }
    return jump_targets_->contains(id) || jump_targets_->contains(no_block);
}

BlockRole Flow::role_of(BlockId id) {
    const SourceFile& input = program_.sources.input();
    Block& block = fresh_;
    try {
        parse_block(input.block(id), {syntax_.dialect, 0}, block);
    } catch (const BlockTooLarge&) {
        return {};
    }
    const auto has_code = [&](char letter, std::initializer_list<int> numbers) {
        return std::ranges::any_of(numbers, [&](int number) { return block.has(letter, number); });
    };
    const bool names_axis = std::ranges::any_of(block.words, [](const Word& word) {
        return (letters({&word.letter, 1}) & letters("XYZABC@^")) != 0;
    });
    const bool calls =
        block.statement == Statement::o_call || has_code('M', {97, 98, 198}) || has_code('G', {65});
    const bool has_motion_code = has_code('G', {0, 1, 2, 3});
    const bool is_circle = has_code('G', {2, 3, 12, 13}) && block.words.size() > 1;
    return {.starts_program = has_colon_number(block)
                                  ? library_.outline(input).routine_at(id).blocks.begin == id
                                  : block.statement == Statement::program_start && !block.error_at,
            .is_entry = !has_run_[id] && block.sequence_number && is_jumped_to(id),
            .opens_definition = block.statement == Statement::o_sub,
            .closes_definition = block.statement == Statement::o_endsub,
            // A note below the program may start like a word.
            .moves = block.error_at
                         ? has_motion_code
                         : calls || is_circle || (names_axis && !has_code('G', {4, 10, 52, 92})),
            .jumps = block.statement == Statement::go_to && block.condition.empty(),
            .ends = ends_program(block)};
}

void Flow::report_unreached_moves() {
    const Toolpath& path = recorder_.path;
    FinishedRun run{.has_run = has_run_,
                    .last_block = here_,
                    .has_end_code =
                        !path.events.empty() && path.events.back().kind == EventKind::end,
                    .is_chosen = !program_.options.program.empty()};
    for (const Call& call : std::span{calls_}.subspan(1)) {
        run.open_calls.push_back(call.return_to - 1);
    }
    run.role_of = [this](BlockId id) { return role_of(id); };
    feedwright::report_unreached_moves(run, program_.sources, recorder_);
}

} // namespace feedwright
