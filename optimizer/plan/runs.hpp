#pragma once

#include "machines/timing.hpp"
#include "optimizer/job/setup.hpp"

// A program may run in several ways, one for each setting of its block delete switches. A new S or
// F must be safe in all of them.
namespace feedwright {

struct Runs {
    std::vector<Run> list;             ///< the setting that the user asked for comes first
    std::vector<std::uint16_t> levels; ///< the switches that are on in each
    std::optional<Diagnostic> missing; ///< why some setting is not in the list
    Timing timing;                     ///< of the first run, as programmed
    /// The program is too fast for this spindle, so it has not run here, and all that is known of
    /// the work is the blank that it draws. Nothing may rise.
    bool is_untried = false;
};

/// Throws Error if the first run is refused.
Runs run_every_way(Program& program, const Setup& setup);

/// Each operation's time, with the rapids and the waits that belong to it.
std::vector<Duration> operation_times(const Toolpath& path, std::span<const Operation> operations,
                                      const Timing& timing);

} // namespace feedwright
