#pragma once

#include "machines/timing.hpp"
#include "optimizer/plan/placement.hpp"
#include "optimizer/plan/runs.hpp"
#include "optimizer/solve/run_solver.hpp"

namespace feedwright {

/// A tap's F ÷ S may be off by this share after rounding: 0.001 mm in 50 mm of thread.
inline constexpr double pitch_tolerance = 2e-5;

/// What one run is going to do.
struct RunPlan {
    RunSolver solver;
    std::vector<Choice> choices; ///< one for each operation
    std::vector<WordOrigin> word_origins;
    std::vector<float> speed; ///< factors, one for each move
    std::vector<float> feed;
};

/// Speeds and feeds that both the limits and the program's text allow.
struct ProgramPlan {
    std::vector<RunPlan> run_plans;        ///< one for each run
    std::vector<Edit> edits;               ///< in the order of the text
    std::optional<BlockId> unsafe_restart; ///< the tool change for whose sake S or F does not rise
};

/// `before` is the first run's timing. An `earlier` result for the same arguments saves following
/// the stock again; only the job's rate and objective may have changed. Throws Error where no value
/// is safe.
ProgramPlan plan_program(const Program& program, const Setup& setup, const Runs& runs,
                         const Timing& before, ProgramPlan earlier = {});

/// Each operation's time, with the rapids and the waits that belong to it.
std::vector<double> operation_seconds(const Toolpath& path, std::span<const Operation> operations,
                                      const Timing& timing);

} // namespace feedwright
