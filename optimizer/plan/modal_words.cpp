#include "optimizer/plan/modal_words.hpp"

namespace feedwright {
namespace {

constexpr std::size_t most_places = 8;

/// `word` is in force at the tool change. `end` is the next tool change, or the end of the run.
std::optional<InheritedWord> inherited_at(const Toolpath& path, ModalWord word,
                                          const RestartPoint& start, const RestartPoint& end) {
    std::size_t cut = start.move;
    while (cut < end.move && !word.governs(path.moves[cut])) {
        ++cut;
    }
    if (cut == end.move || word.last.site == no_block || word.last.block == start.block ||
        (word.last.value <= 0 && !word.last.fixed)) {
        return std::nullopt;
    }
    InheritedWord inherited{word.last, start.block};
    // A block that we do not follow may set the word itself, so no new one may come after it.
    bool is_open = true;
    for (std::size_t i = start.mark; i < end.mark && path.marks[i].move <= cut; ++i) {
        const Mark& mark = path.marks[i];
        if (word.take(mark)) {
            return std::nullopt;
        }
        is_open = is_open && mark.kind != MarkKind::keep_modal && word.can_be_restated();
        if (is_open && mark.kind == MarkKind::carrier && inherited.places.size() < most_places) {
            inherited.places.push_back(mark.block);
        }
    }
    if (is_open && word.can_be_restated() && path.state_of(path.moves[cut]).hold == Hold::none) {
        // S goes where the spindle starts, and F where it is first used.
        const bool is_speed = word.kind == MarkKind::speed_word;
        inherited.places.insert(is_speed ? inherited.places.end() : inherited.places.begin(),
                                path.moves[cut].block);
    }
    const State& at_start = path.state_of(path.moves[start.move]);
    if (is_open && (word.kind == MarkKind::speed_word ? at_start.after_unknown
                                                      : path.moves[cut].doubtful_feed)) {
        inherited.places.clear(); // such a block before the tool change may have set another
    }
    return inherited;
}

} // namespace

std::vector<InheritedWord> inherited_words(const Toolpath& path, MarkKind kind) {
    std::size_t first_cut = 0;
    while (first_cut < path.moves.size() && !path.moves[first_cut].is_feed()) {
        ++first_cut;
    }
    const RestartPoint last{.move = static_cast<std::uint32_t>(path.moves.size()),
                            .mark = static_cast<std::uint32_t>(path.marks.size())};
    std::vector<InheritedWord> found;
    ModalWord word{kind};
    std::size_t mark = 0;
    for (auto start = path.restart_points.begin(); start != path.restart_points.end(); ++start) {
        for (; mark < start->mark; ++mark) {
            word.take(path.marks[mark]);
        }
        const RestartPoint& end = start + 1 != path.restart_points.end() ? start[1] : last;
        if (auto inherited =
                start->move > first_cut ? inherited_at(path, word, *start, end) : std::nullopt) {
            found.push_back(*std::move(inherited));
        }
    }
    return found;
}

} // namespace feedwright
