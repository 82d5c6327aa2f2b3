#pragma once

#include "machines/machine.hpp"
#include "optimizer/job/job.hpp"
#include "optimizer/solve/cut.hpp"
#include "optimizer/solve/solver.hpp"

// The limits that a cut has by itself, whether or not it is part of a program.
namespace feedwright::optimizer {

/// Adds the machine's limits on power, torque and thrust. A drill pushes along `tool_axis`. Every
/// check of a load goes through here, so a new limit of the machine needs no other home.
void add_machine_loads(const Cut& cut, const machines::Machine& machine,
                       const SafetyFactors& safety, std::size_t tool_axis, Region& region);
void add_buckling(const Cut& cut, const SafetyFactors& safety, Limits& limits);
/// The greatest feed, and the upper ends of the laws' ranges.
void add_range_limits(const Cut& cut, Limits& limits);

/// The first figure of the cut that lies outside the data of a fitted law, in words.
std::optional<std::string> untested(const Cut& cut, Point point);

} // namespace feedwright::optimizer
