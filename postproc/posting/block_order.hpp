#pragma once

#include "postproc/posting/prepare.hpp"

// A script is written one instruction a line, so its order must be that in which a block acts.
namespace feedwright {

/// `M3 S9000 G4 P3` starts the spindle and then waits for it. This puts each dwell after the tool
/// change, the spindle and the coolant of its block.
void order_dwells(PreparedProgram& prepared);

} // namespace feedwright
