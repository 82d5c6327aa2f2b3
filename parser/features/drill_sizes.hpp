#pragma once

#include "core/units.hpp"

#include <optional>

// The diameters of drills and screws that go by a number or a letter.
namespace feedwright::parser {

/// The diameter of a wire-gauge drill, #1 to #80 (ASME B94.11M).
std::optional<Length> number_drill_diameter(int gauge);

/// The diameter of a letter drill, 'A' to 'Z' (ASME B94.11M).
std::optional<Length> letter_drill_diameter(char letter);

/// The major diameter of a Unified screw, #0 to #12: 0.060 + 0.013 * number, in inches.
std::optional<Length> numbered_screw_diameter(int number);

} // namespace feedwright::parser
