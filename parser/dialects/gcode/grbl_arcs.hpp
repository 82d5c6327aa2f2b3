#pragma once

#include "parser/dialects/gcode/coordinates.hpp"

// GRBL's own checks of an arc, which are stricter than those of other controls.
namespace feedwright::parser {

/// Warns of an arc that GRBL would stop on, once for each of its error numbers. `to` is the arc's
/// end, and the tool is still at its start.
void check_arc_for_grbl(Coordinates& coordinates, const Words& words, const Target& to);

} // namespace feedwright::parser
