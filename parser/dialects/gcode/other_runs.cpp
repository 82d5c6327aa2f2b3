// What a file holds beyond the one run that we follow.
#include "parser/dialects/gcode/gcode_reader.hpp"

#include <algorithm>

namespace feedwright::parser {
namespace {

/// Each variable that the block names by its own number or name.
std::string variables_in(const Block& block) {
    std::string names;
    for (std::size_t i = 0; i < block.steps.size() && !block.error_at; ++i) {
        if (const Step& step = block.steps[i]; step.op == Op::named) {
            names += VariableName{0, block.names[step.name]}.text();
        } else if (step.op == Op::variable && block.steps[i - 1].op == Op::number) {
            names += VariableName{whole_number(block.steps[i - 1].number), {}}.text();
        }
    }
    return names;
}

} // namespace

BlockRange GcodeReader::main_program() {
    return input_outline().routine_at(calls_.front().start).blocks;
}

bool GcodeReader::may_lead_back_to(BlockId id) {
    const Outline& input = input_outline();
    const BlockRange main = main_program();
    const auto leads_back = [&](const Outline::Reference& reference) {
        const auto to =
            reference.target ? input.label(*reference.target, reference.block, main) : std::nullopt;
        return reference.to_label && reference.block >= id && main.contains(reference.block) &&
               (!reference.target || (to && *to <= id));
    };
    return input.is_in_loop(id) || std::ranges::any_of(input.references(), leads_back);
}

void GcodeReader::freeze_shared_subprograms() {
    if (called_.empty()) {
        return;
    }
    Toolpath& path = recorder_.path;
    const Outline& input = input_outline();
    const BlockRange main = main_program();
    std::unordered_set<BlockId> frozen;
    for (bool grew = true; grew;) {
        grew = false;
        for (const Outline::Reference& reference : input.references()) {
            const BlockId caller = input.routine_at(reference.block).blocks.begin;
            const bool ours =
                (caller == main.begin || called_.contains(caller)) && !frozen.contains(caller);
            if (ours || !reference.is_call || reference.to_label) {
                continue;
            }
            if (!reference.target) {
                return freeze_all_subprograms();
            }
            for (const long number : {*reference.target, *reference.target % 10'000}) {
                const Outline::Routine* callee = input.routine_named(std::to_string(number));
                if (callee != nullptr && called_.contains(callee->blocks.begin) &&
                    frozen.insert(callee->blocks.begin).second) {
                    path.frozen.push_back(callee->blocks);
                    grew = true;
                }
            }
        }
    }
}

/// Whether any jump or call of the file, run or not, leads to this block's label.
bool GcodeReader::is_jumped_to(BlockId id) {
    if (!jump_targets_) {
        const Outline& input = input_outline();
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

BlockRole GcodeReader::role_of(BlockId id) {
    Block& block = fresh_;
    try {
        parse_block(text_of(id), {syntax_.dialect, 0}, block);
    } catch (const BlockTooLarge&) {
        return {};
    }
    const auto has_code = [&](char letter, std::initializer_list<int> numbers) {
        return std::ranges::any_of(numbers, [&](int number) { return block.has(letter, number); });
    };
    const auto has_any = [&](std::string_view set) {
        return std::ranges::any_of(
            block.words, [&](const Word& word) { return set.find(word.letter) != set.npos; });
    };
    const bool calls =
        block.statement == Statement::o_call || has_code('M', {97, 98, 198}) || has_code('G', {65});
    const bool has_motion_code = has_code('G', {0, 1, 2, 3});
    const bool is_circle = has_code('G', {2, 3, 12, 13}) && block.words.size() > 1;
    return {.starts_program = has_colon_number(block)
                                  ? input_outline().routine_at(id).blocks.begin == id
                                  : block.statement == Statement::program_start && !block.error_at,
            .is_entry = !has_run_[id] && block.sequence_number && is_jumped_to(id),
            .opens_definition = block.statement == Statement::o_sub,
            .closes_definition = block.statement == Statement::o_endsub,
            // A note below the program may start like a word.
            .moves = block.error_at ? has_motion_code
                                    : calls || is_circle ||
                                          (has_any("XYZABC@^") && !has_code('G', {4, 10, 52, 92})),
            .jumps = block.statement == Statement::go_to && block.condition.empty(),
            .ends = ends_program(block),
            .may_cut = block.statement == Statement::o_call || has_any("XYZABCP"),
            .variables = variables_in(block)};
}

} // namespace feedwright::parser
