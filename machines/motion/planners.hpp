#pragma once

#include "machines/timing.hpp"

// The three motion planners, and the waits. Each adds its part to a Timing whose lists have their
// full size.
namespace feedwright::motion {

void plan_general(const Toolpath& path, const Machine& machine, const Overrides& overrides,
                  Timing& timing);
void plan_grbl(const Toolpath& path, const Machine& machine, const Overrides& overrides,
               Timing& timing);
void plan_linuxcnc(const Toolpath& path, const Machine& machine, const Overrides& overrides,
                   Timing& timing);

/// Everything that is not motion. It needs the moves' times, since some waits overlap them.
void plan_waits(const Toolpath& path, const Machine& machine, const Overrides& overrides,
                Timing& timing);

} // namespace feedwright::motion
