#pragma once

#include "parser/engine/program.hpp"
#include "parser/text/block.hpp"

// How numbers and new words are written, so that they look like the file's own.
namespace feedwright {

/// How one number is written.
struct Spelling {
    Span span;                 ///< in its block; empty at the place for a new word
    std::uint8_t decimals = 0; ///< shown even where they are zero
    std::uint8_t digits = 1;   ///< the least before the point: 0 for ".5", 4 for "0800"
    bool has_point = false;
    bool has_comma = false; ///< for its point
};

std::string spell(double value, const Spelling& like);

/// The greatest value under `wanted` that is within about 0.1 % of it and has few decimals.
double round_feed_down(double wanted, const Spelling& like, int most_decimals);

/// Reads the input file's blocks for a rewrite.
class WordFormatter {
public:
    explicit WordFormatter(const Program& program);

    /// The number of the block's one `letter` word, or of its one assignment, if it is `value`.
    /// With `at`, the number that starts at that byte.
    std::optional<Spelling> find_number(BlockId id, char letter, double value,
                                        std::uint16_t at = 0);
    /// The byte at which the block could take a new word that runs whenever the block does.
    std::optional<std::uint16_t> place_for_word(BlockId id, char letter);
    /// What goes before a new word's number there: a blank or none, and the letter in its case.
    std::string lead_of_word(BlockId id, char letter);
    /// The number of a new X, Y, Z, I or J.
    std::string coordinate(double value) const;

private:
    const Block& read(BlockId id);

    const Program& program_;
    Block block_;
    std::string usual_gap_ = " ";
    bool uses_commas_ = false;
};

} // namespace feedwright
