#pragma once

#include "optimizer/job/setup.hpp"

// Follows which S word and which F word is in force as a program runs.
namespace feedwright {

/// Goes through a run in order, with `on_mark(mark)` and `on_move(index, move, operation)`.
template <typename OnMark, typename OnMove>
void replay(const Run& run, OnMark on_mark, OnMove on_move) {
    const Toolpath& path = run.path;
    std::size_t mark = 0;
    std::size_t next_marked = path.marks.empty() ? path.moves.size() : path.marks[0].move;
    const std::vector<Operation>& operations = run.operations.list;
    // With no operation there is no feed move, but the spindle may still turn.
    for (std::size_t op = 0, i = 0; i < path.moves.size(); ++op) {
        for (const std::size_t end = operations.empty() ? path.moves.size() : operations[op].end;
             i < end; ++i) {
            while (next_marked <= i) {
                on_mark(path.marks[mark++]);
                next_marked = mark < path.marks.size() ? path.marks[mark].move : path.moves.size();
            }
            on_move(i, path.moves[i], op);
        }
    }
    for (; mark < path.marks.size(); ++mark) {
        on_mark(path.marks[mark]);
    }
}

/// The programmed S or F, as a run's marks tell it.
struct ModalWord {
    MarkKind kind = MarkKind::feed_word;
    Mark last{.site = no_block}; ///< the word in force
    bool is_stale = false;

    /// True if the mark is a word of this kind.
    bool take(const Mark& mark) {
        is_stale = mark.kind != kind &&
                   (is_stale || (mark.kind == MarkKind::stale_feed && kind == MarkKind::feed_word));
        last = mark.kind == kind ? mark : last;
        return mark.kind == kind;
    }
    /// Whether a new word with the same number would change nothing.
    bool can_be_restated() const {
        return last.value > 0 && !last.fixed && !last.is_alone && !is_stale;
    }
    /// Whether the move runs on this word.
    bool governs(const Move& move) const {
        return move.is_feed() && (kind == MarkKind::speed_word || !move.synchronized);
    }
};

/// An S or an F from before a tool change, on which the new tool's first cut runs. An operator may
/// break off anywhere and restart at that tool change. The tool then runs on whichever value was
/// last in force, which must not be a raised one.
struct InheritedWord {
    Mark word;
    BlockId tool_change = 0;
    std::vector<BlockId> places; ///< the blocks that could state it again, the best first
};

/// `kind` selects S words or F words. The first tool that cuts inherits nothing.
std::vector<InheritedWord> inherited_words(const Toolpath& path, MarkKind kind);

} // namespace feedwright
