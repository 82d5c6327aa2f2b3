#pragma once

#include "core/quantity.hpp"

#include <vector>

// The columns that a table of cutting data may have, and how their headings are recognized.
namespace feedwright::optimizer {

/// What a column of cutting data holds. Numbers are in m/min, mm, min, N and N·m.
enum class Column : std::uint8_t {
    speed,
    rpm,
    feed,
    diameter,
    depth,
    width,
    life,
    time,
    wear,
    holes,
    thrust,
    torque,
    constant, ///< C, x, y and m of a group's member
    diameter_exponent,
    feed_exponent,
    life_exponent,
    // Text.
    curve,
    run,
    material,
    process,
    tool,
    coolant,
};

std::string_view name_of(Column column);
std::string_view unit_of(Column column);
/// The letter of a factor in a law: v, f, d, ap or ae.
std::string_view symbol_of(Column column);
/// Empty for a plain number or text.
std::optional<Dimension> dimension_of(Column column);

/// One way to read a column's heading.
struct Heading {
    enum class End : std::uint8_t { none, low, high };

    Column column = Column::speed;
    std::string unit;            ///< as written
    std::optional<double> scale; ///< to our unit; empty if the unit does not fit
    End end = End::none;         ///< of a range in two columns
};

/// "Speed (sfm)", "vc_m_min" or "Feed max". None for a heading that we have no use for; two for
/// "T", which is a life or a time.
std::vector<Heading> read_heading(std::string_view text);

/// The factor from this unit to the column's own.
std::optional<double> scale_of(Column column, std::string_view unit);

} // namespace feedwright::optimizer
