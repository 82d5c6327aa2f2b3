#pragma once

#include "parser/engine/recorder.hpp"
#include "parser/engine/values.hpp"

// The feed in force, and the marks by which a rewrite follows the S and F words. An F may be marked
// as late as the first move that needs it, so that a cycle's own feed can come between.
namespace feedwright::parser {

/// A feed as the program gives it.
struct Feed {
    Value word = Value::of(0);
    double scale = 1; ///< mm for each of its units
    FeedMode mode = FeedMode::per_minute;
    bool is_plain = true; ///< an F with the same number would mean the same
};

/// What limits a rewrite of one S or F.
struct WordLimits {
    bool is_alone = false; ///< no plain word can repeat it
    bool is_fixed = false; ///< its meaning is in doubt, so it cannot change
    std::size_t byte = 0;  ///< of the word, for a message
};

class ModalWords {
public:
    /// The marks tell the feed in force, or do not yet, or have told another for one move.
    enum class FeedMark : std::uint8_t { made, due, displaced };
    /// The feed in force at a block whose moves are made later.
    struct SavedFeed {
        Feed feed;
        FeedMark mark = FeedMark::made;
        std::size_t marks_made = 0;
    };

    ModalWords(Recorder& recorder, StoredNumbers& numbers)
        : recorder_{recorder}, numbers_{numbers} {}

    /// An unknown call has run since F was set.
    bool feed_is_doubtful = false;

    const Feed& feed() const { return feed_; }
    /// A new F, which is marked when it is needed.
    void set_feed(const Feed& feed);
    /// Puts a feed in force, and leaves its mark to the caller.
    void assume_feed(const Feed& feed) { feed_ = feed; }
    SavedFeed save_feed() const { return {feed_, feed_mark_, feed_marks_made_}; }
    /// Unlike `set_feed`, this runs no word again, so a new F after that word stays in force.
    void restore_feed(const SavedFeed& saved);
    /// The feed of the next move, which is `own` if that is given.
    const Feed& use_feed(const Feed* own) {
        if (own != nullptr || feed_mark_ != FeedMark::made) {
            mark_feed(own);
        }
        return own != nullptr ? *own : feed_;
    }

    /// Throws Error for a number that no machine takes.
    void mark(MarkKind word, const Value& value, const WordLimits& limits = {});
    /// The control brings this word back by itself, after a cycle has used another.
    void displace(const Value& value) { displaced_.insert(value.place()); }
    /// This block cuts nothing, and could take a new S or F.
    void offer_block();
    /// The S and F in force must be the programmed ones here.
    void keep();
    /// Settles which marks may change, once the run is over.
    void finish();

private:
    void mark_feed(const Feed* own);

    Recorder& recorder_;
    StoredNumbers& numbers_;
    Feed feed_;
    FeedMark feed_mark_ = FeedMark::made;
    std::size_t feed_marks_made_ = 0;
    std::unordered_set<NumberPlace> displaced_;
};

/// Whether a machine could have such an S or F.
constexpr bool is_possible_setting(double number) {
    return number >= 0 && number <= 1e9;
}

} // namespace feedwright::parser
