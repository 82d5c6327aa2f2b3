#include "parser/text/outline.hpp"

#include "core/text.hpp"

#include <algorithm>
#include <cmath>

namespace feedwright::parser {

long whole_number(double value) {
    return value > -0.5 && value < 2e9 ? std::lround(value) : -1;
}

bool has_colon_number(const Block& block) {
    return block.sequence_number && trimmed(block.text).starts_with(':');
}

bool ends_program(const Block& block) {
    const bool returns = block.has('M', 99) && block.find('P') == nullptr;
    return block.statement == Statement::tape_mark ||
           (block.delete_levels == 0 && block.condition.empty() &&
            (block.has('M', 2) || block.has('M', 30) || returns));
}

Outline::Outline(const SourceFile& file, Syntax syntax) {
    const BlockRange all = file.blocks();
    routines_.push_back({"", all});
    bool has_code = false;
    bool is_between_programs = true;
    Block block;
    for (BlockId id = all.begin; id < all.end; ++id) {
        try {
            parse_block(file.block(id), {syntax.dialect, 0}, block);
        } catch (const BlockTooLarge&) {
            continue; // reported if it runs
        }
        if (block.error_at) {
            continue;
        }
        if (has_colon_number(block) ? is_between_programs
                                    : block.statement == Statement::program_start) {
            is_between_programs = false;
            if (has_code || !routines_.back().name.empty()) {
                routines_.back().blocks.end = id;
                routines_.push_back({"", {id, all.end}});
                open_.clear();
            }
            routines_.back().name = block.label;
            routine_by_name_.emplace(block.label, routines_.size() - 1);
        }
        has_code = has_code || block.find('G') != nullptr || block.find('M') != nullptr ||
                   !block.assignments.empty();
        if (!block.words.empty() || block.statement == Statement::tape_mark) {
            is_between_programs = ends_program(block) || block.has('M', 99);
        }
        if (block.sequence_number) {
            labels_.emplace_back(whole_number(*block.sequence_number), id);
        }
        note_structure(id, block);
        note_references(id, block);
    }
    std::ranges::sort(labels_);
}

void Outline::note_structure(BlockId id, const Block& block) {
    using enum Statement;
    if (block.statement < loop || block.statement == print) {
        return;
    }
    const auto open = open_.find(block.label);
    const Statement opener = open != open_.end() ? open->second.second : none;
    const Statement statement = block.statement;
    const bool closes = (statement == end_loop && opener == loop) ||
                        (statement == o_endsub && opener == o_sub) ||
                        (statement == o_endif && opener == o_if) ||
                        (statement == o_endwhile && opener == o_while) ||
                        (statement == o_endrepeat && opener == o_repeat) ||
                        (statement == o_while && opener == o_do);
    if (closes) {
        partners_[open->second.first] = id;
        partners_[id] = open->second.first;
        if (opener != o_if && opener != o_sub) {
            loops_.push_back({open->second.first + 1, id + 1});
        }
        open_.erase(open);
    } else if (statement == o_sub || statement == loop || statement == o_if || statement == o_do ||
               statement == o_repeat || statement == o_while) {
        open_[block.label] = {id, statement};
    } else if ((statement == o_elseif || statement == o_else) && opener == o_if) {
        partners_[open->second.first] = id;
        open->second.first = id;
    } else if ((statement == o_break || statement == o_continue) &&
               (opener == o_do || opener == o_while || opener == o_repeat)) {
        partners_[id] = open->second.first;
    }
    if (statement == o_sub) {
        subs_.emplace(block.label, id);
    }
}

void Outline::note_references(BlockId id, const Block& block) {
    const auto literal = [](const Word* word) {
        return word->value.expression.empty() ? std::optional{whole_number(word->value.number)}
                                              : std::nullopt;
    };
    if (block.statement == Statement::go_to) {
        const Step* only = block.target.size() == 1 ? &block.steps[block.target.begin] : nullptr;
        const bool is_plain = only != nullptr && only->op == Op::number;
        references_.push_back(
            {id, is_plain ? std::optional{whole_number(only->number)} : std::nullopt, true, false});
    }
    const Word* p = block.find('P');
    if (const Word* label = block.find(block.find('Q') != nullptr ? 'Q' : 'H');
        label != nullptr && ((p == nullptr && block.has('M', 98)) || block.has('M', 96))) {
        references_.push_back({id, literal(p != nullptr ? p : label), true, p == nullptr});
    }
    if (p == nullptr) {
        return;
    }
    if (block.has('M', 99) || block.has('M', 97)) {
        references_.push_back({id, literal(p), true, block.has('M', 97)});
    } else if (block.has('M', 98) || block.has('M', 198) || block.has('G', 65) ||
               block.has('G', 66)) {
        references_.push_back({id, literal(p), false, true});
    }
}

const Outline::Routine* Outline::routine_named(const std::string& name) const {
    const auto found = routine_by_name_.find(name);
    return found == routine_by_name_.end() ? nullptr : &routines_[found->second];
}

const Outline::Routine& Outline::routine_at(BlockId block) const {
    return *std::partition_point(
        routines_.begin(), routines_.end() - 1,
        [&](const Routine& routine) { return routine.blocks.end <= block; });
}

std::optional<BlockId> Outline::label(long number, BlockId from, BlockRange range) const {
    for (const BlockId start : {std::max(from + 1, range.begin), range.begin}) {
        const auto found = std::ranges::lower_bound(labels_, std::pair{number, start});
        if (found != labels_.end() && found->first == number && range.contains(found->second)) {
            return found->second;
        }
    }
    return std::nullopt;
}

std::optional<BlockId> Outline::sub(const std::string& name) const {
    const auto found = subs_.find(name);
    return found == subs_.end() ? std::nullopt : std::optional{found->second};
}

bool Outline::is_in_loop(BlockId block) const {
    return std::ranges::any_of(loops_,
                               [&](const BlockRange& loop) { return loop.contains(block); });
}

std::optional<BlockId> Outline::partner(BlockId block) const {
    const auto found = partners_.find(block);
    return found == partners_.end() ? std::nullopt : std::optional{found->second};
}

} // namespace feedwright::parser
