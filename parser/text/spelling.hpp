#pragma once

#include "parser/text/block.hpp"
#include "parser/text/source.hpp"

// What must be known about a block's text before its S or F can change: how a number is written,
// and where a new word would fit.
namespace feedwright::parser {

/// How one number is written.
struct Spelling {
    Span span;                 ///< in its block; empty at the place for a new word
    std::uint8_t decimals = 0; ///< shown even where they are zero
    std::uint8_t digits = 1;   ///< the least before the point: 0 for ".5", 4 for "0800"
    bool has_point = false;
    std::optional<bool> has_comma = false; ///< for its point; empty if the number does not show
};

/// Parses one block again. A block that is too large comes back with an error.
void read_block(const Sources& sources, BlockId id, Dialect dialect, Block& block);

/// The number of the block's one `letter` word, or of its one assignment, if it equals `value`.
/// Where `at` is not 0, it is the number that starts at that byte.
std::optional<Spelling> find_number(const Block& block, Dialect dialect, char letter, double value,
                                    std::uint16_t at);

/// The byte at which the block could take a new word that runs whenever the block does.
std::optional<std::uint16_t> place_for_word(const Block& block, Dialect dialect, char letter);

} // namespace feedwright::parser
