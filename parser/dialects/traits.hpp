#pragma once

#include "parser/dialects/dialect.hpp"

#include <optional>

// How the controls differ in reading and running a program. Code asks for a trait by its name, and
// does not test the dialect. Traits that matter only within G-code are in gcode/gcode_traits.hpp,
// and the way in which each control's programs are written is in postproc/posting/.
namespace feedwright::parser {

/// The syntax of a dialect. Each has one reader, and one writer.
enum class Language : std::uint8_t { gcode, siemens, heidenhain };

/// The base of a table that has one row for each trait, and `count` columns.
template <std::size_t count>
struct TraitTable {
    static constexpr bool yes = true;
    static constexpr bool no = false;

    constexpr explicit TraitTable(std::size_t column = 0) : column_{column} {}

    template <typename... Entries>
    constexpr auto row(Entries... entries) const {
        static_assert(sizeof...(entries) == count, "a row needs one entry for each dialect");
        return std::array{entries...}.at(column_);
    }

    template <typename Table>
    static constexpr std::array<Table, count> columns() {
        std::array<Table, count> all;
        for (std::size_t i = 0; i < count; ++i) {
            all.at(i) = Table{i};
        }
        return all;
    }

private:
    std::size_t column_;
};

/// The columns are in the order of Dialect: Fanuc, Haas, LinuxCNC, GRBL, Siemens and Heidenhain.
struct Traits : TraitTable<dialect_names.size()> {
    using TraitTable::TraitTable;

    Language language = row(Language::gcode, Language::gcode, Language::gcode, Language::gcode,
                            Language::siemens, Language::heidenhain);
    std::string_view title = row("Fanuc", "Haas", "LinuxCNC", "GRBL", "Siemens", "Heidenhain");
    /// The usual ending of a program's file name.
    std::string_view extension = row("nc", "nc", "ngc", "nc", "mpf", "h");

    /// A parameter can make a number with no point count the least steps, so X25 is 0.025 mm.
    bool may_count_least_steps = row(yes, yes, no, no, no, no);
    /// A comma may stand for the decimal point.
    bool has_decimal_comma = row(no, no, no, no, no, yes);
    /// A coordinate is written with its sign, as in X+10.
    bool signs_coordinates = row(no, no, no, no, no, yes);
    /// A feed per revolution has no more decimals than a feed per minute. The others have one more.
    bool has_coarse_feed_per_revolution = row(no, yes, no, no, no, no);
    /// The control has a short line buffer, and drops blanks and comments before it fills it.
    bool has_short_line_buffer = row(no, no, no, yes, no, no);
    /// The decimals of a length in mm, in a message about a block.
    int mm_decimals = row(3, 3, 3, 3, 4, 4);
    /// The words that give an arc's centre.
    std::string_view centre_words =
        row("I and J", "I and J", "I and J", "I and J", "I and J", "CC");

    /// A tool change applies the tool's length and radius, with no H or D word.
    bool tool_change_applies_offsets = row(no, no, no, no, yes, yes);
    bool tool_change_stops_coolant = row(no, yes, no, no, no, no);
    /// M9 also switches the coolant through the spindle off.
    bool m9_stops_all_coolant = row(no, no, no, no, yes, yes);
    /// The control's own M codes for that coolant, on and off, or -1.
    int through_coolant_on = row(-1, 88, -1, -1, -1, -1);
    int through_coolant_off = row(-1, 89, -1, -1, -1, -1);
    /// A pallet changer needs no M code in the profile, as every such control has the same.
    bool has_standard_pallet_code = row(no, yes, no, no, no, no);
    /// A tool table is in the machine's units, and does not name them.
    bool tool_table_has_machine_units = row(no, no, yes, no, no, no);

    Planner planner = row(Planner::general, Planner::general, Planner::linuxcnc, Planner::grbl,
                          Planner::general, Planner::general);
    /// In a rapid, each axis runs at its own top speed, unless the profile says otherwise.
    bool has_dog_leg_rapids = row(yes, yes, no, no, no, no);
    /// G64 with no tolerance rounds corners as far as it takes to keep the feed.
    bool blends_freely = row(no, no, yes, no, no, no);
    /// An arc with no radius, or with R and no chord, does not move and raises no alarm.
    bool skips_empty_arcs = row(yes, yes, no, no, no, no);
};

inline const Traits& traits_of(Dialect dialect) {
    static constexpr auto table = Traits::columns<Traits>();
    return table.at(static_cast<std::size_t>(dialect));
}

/// Whether a control has the trait, where a profile need not name its dialect.
inline bool has_trait(std::optional<Dialect> dialect, bool Traits::*trait) {
    return dialect && traits_of(*dialect).*trait;
}

inline bool is_gcode(Dialect dialect) {
    return traits_of(dialect).language == Language::gcode;
}

} // namespace feedwright::parser
