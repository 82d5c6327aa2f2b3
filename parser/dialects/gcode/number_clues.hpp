#pragma once

#include "core/units.hpp"
#include "parser/text/block.hpp"

// Guesses the units of a program that does not state them.
namespace feedwright {

/// What the sizes and the spelling of a program's numbers say about their unit.
class NumberClues {
public:
    void look_at(const Block& block);

    /// By the first G20 or G21.
    const std::optional<Units>& stated_units() const { return stated_; }
    Units likely_units() const;
    /// No position has a point, and as whole units they would lie beyond any mill's travel.
    bool counts_increments(Units units) const;

private:
    void look_at_length(const Block& block, const Word& word);

    std::optional<Units> stated_;
    double rpm_ = 0;
    std::vector<double> feeds_;
    std::vector<double> feeds_per_revolution_;
    std::vector<double> lengths_;
    std::vector<double> heights_;
    std::array<std::size_t, 6> by_decimals_{}; ///< the last counts five and more
    std::size_t with_point_ = 0;
};

} // namespace feedwright
