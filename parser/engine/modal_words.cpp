#include "parser/engine/modal_words.hpp"

#include <utility>

namespace feedwright::parser {

void ModalWords::mark(MarkKind word, const Value& value, const WordLimits& limits) {
    const bool is_feed = word == MarkKind::feed_word;
    if (!is_possible_setting(value.number)) {
        recorder_.refuse(is_feed ? "the feed is negative or beyond any machine"
                                 : "the spindle speed is negative or beyond any machine",
                         is_feed ? "check the F word" : "check the S word", limits.byte);
    }
    const bool is_written = value.site != no_block;
    recorder_.mark(word, value.number, limits.is_fixed || !is_written || value.number <= 0,
                   value.site);
    Mark& made = recorder_.path.marks.back();
    made.at = is_written ? value.at : std::uint16_t{0};
    made.is_alone = limits.is_alone;
    feed_marks_made_ += is_feed ? 1 : 0;
    numbers_.use_as(word, value);
    if (recorder_.state().hold != Hold::none) {
        recorder_.mark(MarkKind::keep_modal);
    }
}

void ModalWords::set_feed(const Feed& feed) {
    feed_ = feed;
    feed_mark_ = FeedMark::due;
    feed_is_doubtful = false;
}

void ModalWords::restore_feed(const SavedFeed& saved) {
    feed_ = saved.feed;
    feed_mark_ = saved.marks_made == feed_marks_made_ ? saved.mark : FeedMark::displaced;
}

void ModalWords::mark_feed(const Feed* own) {
    if (own != nullptr) {
        mark(MarkKind::feed_word, own->word, {.is_alone = true});
        feed_mark_ = feed_mark_ == FeedMark::made ? FeedMark::displaced : feed_mark_;
        return;
    }
    if (std::exchange(feed_mark_, FeedMark::made) == FeedMark::displaced) {
        displace(feed_.word);
    }
    mark(MarkKind::feed_word, feed_.word, {.is_alone = !feed_.is_plain});
}

void ModalWords::offer_block() {
    if (recorder_.state().hold == Hold::none) {
        if (feed_mark_ == FeedMark::due) {
            mark_feed(nullptr);
        }
        recorder_.mark(MarkKind::carrier);
    }
}

void ModalWords::keep() {
    use_feed(nullptr);
    recorder_.mark(MarkKind::keep_modal);
}

void ModalWords::finish() {
    Toolpath& path = recorder_.path;
    if (path.non_editable_assignments.empty() && displaced_.empty()) {
        return;
    }
    for (std::size_t i = 0; i < path.marks.size(); ++i) {
        Mark& word = path.marks[i];
        word.fixed = word.fixed || path.non_editable_assignments.contains(word.place());
        word.is_alone = word.is_alone || displaced_.contains(word.place());
    }
}

} // namespace feedwright::parser
