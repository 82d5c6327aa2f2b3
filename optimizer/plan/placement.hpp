#pragma once

#include "optimizer/plan/runs.hpp"
#include "parser/text/spelling.hpp"

#include <unordered_map>
#include <unordered_set>

// Turns the speeds and feeds that moves ask for into values for the S and F words of the text. One
// word may serve many moves, in loops, subprograms and several runs.
namespace feedwright::optimizer {

/// What one run asks of the S words, or of the F words.
struct RequestedFactors {
    const Run* run = nullptr;
    std::vector<float> factors; ///< one for each move: the greatest that is safe
    std::vector<bool> stays;    ///< one for each operation: its value may not even be lowered
};

/// A new value for a number of the input, or a new word where the spelling's span is empty.
struct WordChange {
    double value = 0;
    parser::BlockId block = 0;
    parser::Spelling spelling;
    char letter = 'F';

    bool is_new() const { return spelling.span.begin == spelling.span.end; }
};

/// How far the S or F in force can be trusted, from the most to the least.
enum class WordOrigin : std::uint8_t {
    plain,
    before_unknown, ///< a block that was not followed has run since, and may have set another
    computed,
};

/// The decimals that an F may have.
int most_feed_decimals(const machines::Machine& machine, const parser::State& state);

/// Gives every S word, or every F word, the value that is safe each time that it serves, in every
/// run, and adds words where one cannot serve all.
class Placement {
public:
    Placement(const parser::Program& program, const machines::Machine& machine,
              std::span<const Run> runs, parser::MarkKind kind);

    /// For each of the run's operations, the most doubtful word that one of its moves runs on.
    std::vector<WordOrigin> word_origins(const Run& run) const;

    /// Gives each word a rounded value. `requested` has one entry for each run.
    void place(std::span<const RequestedFactors> requested);
    /// The factor that those values really give each of the run's moves. It also notes which new
    /// words are needed, so it must be called for every run.
    std::vector<float> resulting_factors(const Run& run);

    /// The words that the last `place` has changed or added.
    void add_changes(std::vector<WordChange>& changes) const;
    /// A tool change at which, after the last `place`, a restart could inherit a raised word that
    /// cannot be stated again.
    std::optional<parser::BlockId> unsafe_restart() const;

    bool is_editable(const parser::Mark& word) const {
        return site_of(word) != no_site && !sites_[site_of(word)].is_fixed;
    }
    /// Reserves a new word in a block where `word` is in force. Returns false if none fits there.
    bool add_word(parser::BlockId block, const parser::Mark& word);

private:
    /// A place where a number sets S or F: a word, an assignment to a variable, or a new word.
    struct Site {
        double value = 0;
        double written = 0;
        parser::BlockId block = 0;
        std::uint16_t at = 0;           ///< as Mark::at
        float factor = 0;               ///< the least that is wanted; infinite if it serves no cut
        float ceiling = 0;              ///< for a spindle that turns without cutting
        std::uint32_t copies = no_site; ///< the next S, if it is equal and this one serves no cut
        std::optional<parser::Spelling> spelling;
        std::uint8_t most_decimals = 0;
        bool is_inch_feed : 1 = false;
        bool is_fixed : 1 = false;
        bool is_computed : 1 = false;
        bool is_kept : 1 = false; ///< it serves something that must keep its value
        bool is_pitch : 1 = false;
        bool is_needed : 1 = false;   ///< of a new word: it changes the value in force
        bool starts_tool : 1 = false; ///< of a new word: a restart would find no other
    };
    static constexpr std::uint32_t no_site = std::numeric_limits<std::uint32_t>::max();

    char letter() const { return kind_ == parser::MarkKind::speed_word ? 'S' : 'F'; }
    bool is_new(std::uint32_t site) const { return site != no_site && site >= old_sites_; }
    /// A word with no value, as after a change of feed mode, has no site.
    std::uint32_t site_of(const parser::Mark& word) const {
        if (word.value <= 0 || word.at == 0) {
            return word.value > 0 ? site_at_[word.site] : no_site;
        }
        const auto found = site_at_byte_.find(word.place());
        return found != site_at_byte_.end() ? found->second : no_site;
    }
    bool may_edit(parser::BlockId block) const;
    void add_old_sites(const Run& run);
    std::optional<parser::Spelling> spelling_of(parser::BlockId block, double value,
                                                std::uint16_t at);
    void add_words_for_restarts();
    /// Gives each site the lowest factor of the moves that it serves. Returns false if a new word
    /// turns out to run where it must not, and bans that word.
    bool gather(const RequestedFactors& requested);
    void set_value(Site& site);

    const parser::Program& program_;
    const machines::Machine& machine_;
    std::span<const Run> runs_;
    parser::MarkKind kind_;
    parser::Block block_;     ///< the last that was read
    std::vector<Site> sites_; ///< the old ones first
    std::size_t old_sites_ = 0;
    std::vector<std::uint32_t> site_at_; ///< by block
    std::unordered_map<parser::NumberPlace, std::uint32_t> site_at_byte_;
    std::unordered_set<parser::BlockId> banned_;
    std::vector<InheritedWord> inherited_; ///< in all runs
    std::optional<parser::BlockId> tool_without_word_;
};

/// Finds where one word serves stretches of moves that ask for different values, and adds a word
/// at each step between them that is needed or that saves enough time.
void find_new_words(const RequestedFactors& requested, parser::MarkKind kind, Placement& placement);

} // namespace feedwright::optimizer
