#pragma once

#include "machines/timing.hpp"
#include "optimizer/job/setup.hpp"

// Runs a program once for each setting of its block delete switches, since a new S or F must be
// safe in all of them, and follows which S word and which F word is in force in a run.
namespace feedwright::optimizer {

struct Runs {
    std::vector<Run> list;             ///< the setting that the user asked for comes first
    std::vector<std::uint16_t> levels; ///< the switches that are on in each
    std::optional<Diagnostic> missing; ///< why some setting is not in the list
    machines::Timing timing;           ///< of the first run, as programmed
    /// The program is too fast for this spindle, so it has not run here, and the only stock is
    /// the one that the program itself declares. Nothing may rise.
    bool is_untried = false;
};

/// Throws Error if the first run is refused.
Runs run_every_way(parser::Program& program, const Setup& setup);

/// Each operation's time, with the rapids and the waits that belong to it.
std::vector<Duration> operation_times(const parser::Toolpath& path,
                                      std::span<const parser::Operation> operations,
                                      const machines::Timing& timing);

/// Goes through a run in order, with `on_mark(mark)` and `on_move(index, move, operation)`.
template <typename OnMark, typename OnMove>
void replay(const Run& run, OnMark on_mark, OnMove on_move) {
    const parser::Toolpath& path = run.path;
    std::size_t mark = 0;
    std::size_t next_marked = path.marks.empty() ? path.moves.size() : path.marks[0].move;
    const std::vector<parser::Operation>& operations = run.operations.list;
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
    parser::MarkKind kind = parser::MarkKind::feed_word;
    parser::Mark last{.site = parser::no_block}; ///< the word in force
    bool is_stale = false;

    /// True if the mark is a word of this kind.
    bool take(const parser::Mark& mark) {
        is_stale = mark.kind != kind && (is_stale || (mark.kind == parser::MarkKind::stale_feed &&
                                                      kind == parser::MarkKind::feed_word));
        last = mark.kind == kind ? mark : last;
        return mark.kind == kind;
    }
    /// Whether a new word with the same number would change nothing.
    bool can_be_restated() const {
        return last.value > 0 && !last.fixed && !last.is_alone && !is_stale;
    }
    /// Whether the move runs on this word.
    bool governs(const parser::Move& move) const {
        return move.is_feed() && (kind == parser::MarkKind::speed_word || !move.synchronized);
    }
};

/// An S or an F from before a tool change, on which the new tool's first cut runs. An operator may
/// break off anywhere and restart at that tool change. The tool then runs on whichever value was
/// last in force, which must not be a raised one.
struct InheritedWord {
    parser::Mark word;
    parser::BlockId tool_change = 0;
    std::vector<parser::BlockId> places; ///< the blocks that could state it again, the best first
};

/// `kind` selects S words or F words. The first tool that cuts inherits nothing.
std::vector<InheritedWord> inherited_words(const parser::Toolpath& path, parser::MarkKind kind);

} // namespace feedwright::optimizer
