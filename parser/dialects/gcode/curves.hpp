#pragma once

#include "parser/dialects/gcode/coordinates.hpp"

// Arcs, circular pockets and splines, as G-code words them.
namespace feedwright::parser {

/// G2 and G3. Throws Error for an arc that no control would run.
void run_arc(Coordinates& coordinates, const Words& words, bool clockwise);

/// Haas's G12 and G13.
void run_circular_pocket(Coordinates& coordinates, const Words& words, bool clockwise);

/// LinuxCNC's G5 and G5.1, as short lines. `handle` carries the last control point, from the end
/// point, on to a following G5.
void run_spline(Coordinates& coordinates, const Words& words, bool cubic, Vec3& handle);

} // namespace feedwright::parser
