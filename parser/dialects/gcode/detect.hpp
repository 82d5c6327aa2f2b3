#pragma once

#include "core/units.hpp"
#include "parser/text/block.hpp"
#include "parser/text/source.hpp"

// Tells from a G-code program's text its dialect, its units, and whether it is for a lathe.
namespace feedwright::parser {

struct Clue {
    BlockId block = 0;
    std::string what;
};

/// Gathers signs of a dialect, a lathe or a control that we do not know, one block at a time.
class Detector {
public:
    void look_at(BlockId id, const Block& block);

    /// The dialect with the most weight, and its strongest sign. Empty if nothing tells.
    std::optional<std::pair<Dialect, Clue>> dialect() const;
    std::optional<Clue> lathe(bool has_tool_change_code) const;
    /// Whether there is a % or a program number.
    bool has_tape_heading() const { return has_tape_heading_; }
    /// `what` names the control and the sign.
    const std::optional<Clue>& foreign_control() const { return foreign_; }

private:
    void look_at_text(BlockId id, const Block& block);
    void look_at_comments(BlockId id, const Block& block);
    void look_at_codes(BlockId id, const Block& block);
    void look_at_habits(BlockId id, const Block& block);
    void look_for_lathe(BlockId id, const Block& block);
    void count(Dialect dialect, int weight, BlockId id, const std::string& what);

    struct Sign {
        Dialect dialect;
        int weight;
        Clue clue;
    };
    std::vector<Sign> signs_;
    std::optional<Clue> foreign_;
    std::optional<Clue> turning_code_;
    std::optional<Clue> speed_clamp_;
    std::optional<Clue> surely_turning_;
    std::optional<Clue> turret_;
    std::optional<Clue> xz_plane_;
    std::optional<Clue> radius_mode_;
    std::optional<Clue> fixed_rpm_;
    bool feeds_per_revolution_ = false;
    bool in_xy_plane_ = false; ///< G17 is the last plane that has been stated
    std::size_t x_words_ = 0;
    std::size_t y_words_ = 0;
    std::size_t extruding_moves_ = 0;
    bool milling_codes_ = false;
    bool names_y_ = false; ///< if only as Y0
    bool length_offsets_ = false;
    bool fits_grbl_ = true;
    bool has_tape_heading_ = false;
    std::optional<BlockId> bare_blending_;
};

/// What the sizes and the spelling of a program's numbers say about their unit.
class NumberClues {
public:
    void look_at(const Block& block);

    /// The units of the first G20 or G21.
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

} // namespace feedwright::parser
