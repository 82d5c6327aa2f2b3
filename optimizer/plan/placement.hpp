#pragma once

#include "optimizer/plan/replay.hpp"
#include "optimizer/plan/restarts.hpp"
#include "optimizer/plan/spelling.hpp"

#include <unordered_map>
#include <unordered_set>

namespace feedwright {

/// Puts `text` in the place of `length` bytes of the input's text.
struct Edit {
    std::size_t offset = 0;
    std::size_t length = 0;
    std::string text;
};

enum class WordOrigin : std::uint8_t {
    plain,
    before_unknown, ///< a block that was not followed has run since, and may have set another
    computed,
};

/// The decimals that an F may have.
int most_feed_decimals(const Machine& machine, const State& state);

/// Gives every S word, or every F word, the value that is safe each time that it serves, in every
/// run, and adds words where one cannot serve all.
class Placement {
public:
    Placement(const Program& program, const Machine& machine, std::span<const Run> runs,
              MarkKind kind);

    /// For each of the run's operations, the most doubtful word that one of its moves runs on.
    std::vector<WordOrigin> word_origins(const Run& run) const;

    /// Returns, for each run and move, the factor that the rounded words really give.
    std::vector<std::vector<float>> place(std::span<const RequestedFactors> requested);

    /// For the last `place`.
    std::vector<Edit> edits();
    /// For the last `place`: a tool change at which a restart could inherit a word that has risen,
    /// as the word cannot be stated again after it.
    std::optional<BlockId> unsafe_restart() const;

private:
    /// A number that sets the word: in a word, in a variable's assignment, or in a new word.
    struct Site {
        double value = 0;
        double written = 0;
        BlockId block = 0;
        std::uint16_t at = 0;           ///< as Mark::at
        float factor = 0;               ///< the least that is wanted; infinite if it serves no cut
        float ceiling = 0;              ///< for a spindle that turns without cutting
        std::uint32_t copies = no_site; ///< an S that serves no cut goes with the next, if equal
        std::optional<Spelling> spelling;
        std::uint8_t most_decimals = 0;
        bool is_inch_feed : 1 = false;
        bool is_fixed : 1 = false;
        bool is_computed : 1 = false;
        bool is_kept : 1 = false; ///< by these wishes
        bool is_pitch : 1 = false;
        bool is_needed : 1 = false;   ///< of a new word: it changes the value in force
        bool starts_tool : 1 = false; ///< of a new word: a restart would find no other
    };
    static constexpr std::uint32_t no_site = std::numeric_limits<std::uint32_t>::max();

    char letter() const { return kind_ == MarkKind::speed_word ? 'S' : 'F'; }
    bool is_new(std::uint32_t site) const { return site != no_site && site >= old_sites_; }
    /// A word with no value, as after a change of feed mode, has no site.
    std::uint32_t site_of(const Mark& word) const {
        if (word.value <= 0 || word.at == 0) {
            return word.value > 0 ? site_at_[word.site] : no_site;
        }
        const auto found = site_at_byte_.find(byte_key(word));
        return found != site_at_byte_.end() ? found->second : no_site;
    }
    static std::uint64_t byte_key(const Mark& word) {
        return std::uint64_t{word.site} << 16U | word.at;
    }
    bool may_edit(BlockId block) const;
    void add_old_sites(const Run& run);
    bool open(BlockId block, const Mark& word);
    void open_for_restarts();
    bool changes_a_word() const;
    /// False if a new word turns out to run where it must not. It is then banned.
    bool gather(const RequestedFactors& requested);
    void write(Site& site);
    std::vector<float> outcome(const Run& run);

    const Program& program_;
    const Machine& machine_;
    std::span<const Run> runs_;
    MarkKind kind_;
    WordFormatter formatter_;
    std::vector<Site> sites_; ///< the old ones first
    std::size_t old_sites_ = 0;
    std::vector<std::uint32_t> site_at_; ///< by block
    std::unordered_map<std::uint64_t, std::uint32_t>
        site_at_byte_; ///< where a block may hold several
    std::unordered_set<BlockId> banned_;
    std::vector<InheritedWord> inherited_; ///< in all runs
    std::optional<BlockId> tool_without_word_;
};

} // namespace feedwright
