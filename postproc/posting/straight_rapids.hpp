#pragma once

#include "postproc/posting/prepare.hpp"

// Most Fanuc and Haas machines run each axis of a rapid at its own top speed, so that the tool goes
// off at an angle and then turns: a dog-leg. The other controls go straight, and their programs may
// count on that, as on the way back along a slot.
namespace feedwright {

/// Where the old machine's rapids are straight and the new one's are not, makes feed moves at the
/// top feed of those that move several axes and may be below the top of the work.
void keep_rapids_straight(PreparedProgram& prepared, const Job& job,
                          std::optional<Rapids> old_rapids, const Destination& destination);

} // namespace feedwright
