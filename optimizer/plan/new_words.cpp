#include "optimizer/plan/placement.hpp"

#include <algorithm>

namespace feedwright::optimizer {
namespace {

/// Seconds that a new word must save. A change of speed also stops the axes.
constexpr double least_feed_word_saving = 0.03;
constexpr double least_speed_word_saving = 1;

/// Consecutive moves under one word that ask for the same factor.
struct Stretch {
    float factor = 1;
    bool stays = false;
    std::size_t operation = 0;
    int tool = 0;
    double seconds = 0; ///< as programmed
    std::array<parser::BlockId, 2> places{
        parser::no_block, parser::no_block}; ///< blocks that could take its word, the best first
};

class NewWordFinder {
public:
    NewWordFinder(const RequestedFactors& requested, parser::MarkKind kind, Placement& placement)
        : requested_{requested}, path_{requested.run->path}, placement_{placement}, word_{kind},
          is_speed_{kind == parser::MarkKind::speed_word} {}

    void find() {
        replay(
            *requested_.run, [&](const parser::Mark& mark) { take(mark); },
            [&](std::size_t i, const parser::Move& move, std::size_t operation) {
                if (word_.governs(move)) {
                    take(i, move, operation);
                }
            });
        close();
    }

private:
    void take(const parser::Mark& mark) {
        if (mark.kind == parser::MarkKind::carrier) {
            take_carrier(mark);
        } else if (mark.kind == parser::MarkKind::keep_modal) {
            start({.stays = true, .places = {carrier_, parser::no_block}});
            forget_carriers();
            follows_kept_block_ = true;
            last_kept_ = mark.block;
        } else if (mark.kind == word_.kind || mark.kind == parser::MarkKind::stale_feed) {
            close();
            if (word_.take(mark)) {
                forget_carriers();
                merged_ = placement_.is_editable(mark) ? std::nullopt
                                                       : std::optional{Stretch{.stays = true}};
            }
        }
    }

    /// A new S goes in the first block after a tool change, so that the spindle starts at it, and
    /// otherwise in the last block that does not lead down toward the work.
    void take_carrier(const parser::Mark& mark) {
        bool changed_tool = false;
        for (; is_speed_ && event_ < path_.events.size(); ++event_) {
            const parser::Event& event = path_.events[event_];
            if (event.move > mark.move || (event.move == mark.move && event.block >= mark.block)) {
                break;
            }
            // At a stop, the tool may be changed by hand.
            const bool may_change = event.kind == parser::EventKind::tool_change ||
                                    event.kind == parser::EventKind::stop;
            changed_tool = changed_tool || (may_change && event.move >= after_last_cut_);
        }
        const bool descends = mark.move < path_.moves.size() &&
                              path_.moves[mark.move].block == mark.block &&
                              path_.moves[mark.move].end.z < path_.start_of(mark.move).z;
        if (changed_tool ||
            (!carrier_starts_tool_ && (!descends || carrier_ == parser::no_block))) {
            carrier_ = mark.block;
            carrier_starts_tool_ = changed_tool;
        }
    }

    void forget_carriers() {
        carrier_ = parser::no_block;
        carrier_starts_tool_ = false;
    }

    void take(std::size_t i, const parser::Move& move, std::size_t operation) {
        const float factor = requested_.factors[i];
        if (!pending_ || pending_->factor != factor || pending_->operation != operation ||
            follows_kept_block_) {
            const parser::State& state = path_.state_of(move);
            const bool can_take_one = move.block != last_cut_ && move.block != last_kept_ &&
                                      state.hold == parser::Hold::none;
            const parser::BlockId own = can_take_one ? move.block : parser::no_block;
            const bool is_at_rest =
                follows_kept_block_ || (pending_ && pending_->tool != state.tool);
            start({.factor = factor,
                   .stays = requested_.stays[operation],
                   .operation = operation,
                   .tool = state.tool,
                   .places = is_speed_ ? std::array{carrier_, is_at_rest ? own : parser::no_block}
                                       : std::array{own, carrier_}});
        }
        // Only a stretch that is still short can fail to pay for a word.
        if (pending_->seconds < 1000 * least_speed_word_saving) {
            pending_->seconds += path_.nominal_seconds(i);
        }
        forget_carriers();
        follows_kept_block_ = false;
        last_cut_ = move.block;
        after_last_cut_ = i + 1;
    }

    void start(const Stretch& stretch) {
        close();
        pending_ = stretch;
    }

    bool needs_word(const Stretch& before, const Stretch& after) const {
        const auto [low, high] = std::minmax(before.factor, after.factor);
        const Stretch& faster = before.factor > after.factor ? before : after;
        const double saving = faster.seconds * (1 / low - 1 / high);
        const bool must_differ = is_speed_ ? before.tool != after.tool || (low < 1 && high >= 1)
                                           : before.operation != after.operation;
        return low != high &&
               (before.stays || after.stays || must_differ ||
                saving > (is_speed_ ? least_speed_word_saving : least_feed_word_saving));
    }

    void close() {
        if (!pending_) {
            return;
        }
        const auto takes_word = [&](parser::BlockId block) {
            return block != parser::no_block && word_.can_be_restated() &&
                   placement_.add_word(block, word_.last);
        };
        if (!merged_ || (needs_word(*merged_, *pending_) &&
                         std::ranges::any_of(pending_->places, takes_word))) {
            merged_ = pending_;
        } else {
            merged_->stays = merged_->stays || pending_->stays;
            merged_->factor = merged_->stays ? 1 : std::min(merged_->factor, pending_->factor);
            merged_->seconds += pending_->seconds;
            merged_->operation = pending_->operation;
            merged_->tool = pending_->tool;
        }
        pending_.reset();
    }

    const RequestedFactors& requested_;
    const parser::Toolpath& path_;
    Placement& placement_;
    ModalWord word_;
    bool is_speed_;
    std::optional<Stretch> merged_;  ///< all since the last word, old or new
    std::optional<Stretch> pending_; ///< what follows it, and is still growing
    parser::BlockId carrier_ =
        parser::no_block; ///< the best block for a new word since the last cut
    bool carrier_starts_tool_ = false;
    bool follows_kept_block_ = false;
    parser::BlockId last_cut_ = parser::no_block;
    parser::BlockId last_kept_ = parser::no_block;
    std::size_t after_last_cut_ = 0;
    std::size_t event_ = 0;
};

} // namespace

void find_new_words(const RequestedFactors& requested, parser::MarkKind kind,
                    Placement& placement) {
    NewWordFinder{requested, kind, placement}.find();
}

} // namespace feedwright::optimizer
