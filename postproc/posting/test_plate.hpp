#pragma once

#include "optimizer/fit/experiment.hpp"

// Writes the NC program of a drilling experiment.
namespace feedwright::postproc {

/// The plate lies from X0 Y0, with its top at Z0.
struct TestPlate {
    Length length;
    Length width;
    Angle point_angle;
    std::optional<Length> peck;
    std::optional<int> holes; ///< for each run; by default a plateful, or 3 for forces
};

/// Drills each run's holes to their depth at full diameter, with a stop before and after. Throws
/// Error for a run that the machine or the drill cannot do, and for holes that do not fit.
std::string test_plate_program(const optimizer::Experiment& experiment, const TestPlate& plate,
                               const machines::Machine& machine,
                               const optimizer::CuttingLaws& laws);

} // namespace feedwright::postproc
