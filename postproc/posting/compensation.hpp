#pragma once

#include "postproc/posting/prepare.hpp"

// LinuxCNC offsets a contour by the diameter in its tool table, and stops where Fanuc and Haas go
// on: at a lead-in that is shorter than the tool's radius, an inside arc that is no larger, and a
// move that an inside corner uses up. The rules are those of its 2.9 interpreter, rs274.
namespace feedwright {

/// Takes out compensation that the job says is only for wear, where the destination has no table
/// for that. For LinuxCNC, throws Error at the first block of the rest on which it would stop.
void fit_compensation(PreparedProgram& prepared, const Job& job, const Destination& destination);

} // namespace feedwright
