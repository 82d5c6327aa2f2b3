#pragma once

#include "optimizer/job/setup.hpp"

namespace feedwright {

/// A program with each setting of its block delete switches.
struct Runs {
    std::vector<Run> list;             ///< the setting that the user asked for comes first
    std::vector<std::uint16_t> levels; ///< the switches that are on in each
    std::optional<Diagnostic> missing; ///< why some setting is not in the list
};

/// Throws Error if the first run is refused.
Runs run_every_way(Program& program, const Job& job);

} // namespace feedwright
