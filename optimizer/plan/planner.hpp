#pragma once

#include "optimizer/plan/placement.hpp"
#include "optimizer/solve/run_solver.hpp"

// Plans the speeds and feeds of a whole program, so that both the limits and the program's text
// allow them. The plan is all that postproc/ needs to write the new text and to prove it.
namespace feedwright::optimizer {

/// A tap's F ÷ S may be off by this share after rounding: 0.001 mm in 50 mm of thread.
inline constexpr double pitch_tolerance = 2e-5;

/// The remedy for a plan or a text that fails one of our own checks.
inline constexpr const char* own_fault_remedy =
    "this is a fault in Feedwright; please report it, and meanwhile put (FEEDWRIGHT OFF) and "
    "(FEEDWRIGHT ON) around this place";

/// What one run is going to do.
struct RunPlan {
    const Run& run;
    RunSolver solver;
    std::vector<Choice> choices;     ///< one for each operation
    std::vector<WordOrigin> origins; ///< one for each operation
    std::vector<float> speed;        ///< the factor on each move's S
    std::vector<float> feed;         ///< the factor on each move's feed
};

/// A move of the first run that would save time in parts with feeds of their own.
struct MoveSplit {
    std::size_t move = 0;
    std::vector<double> shares; ///< of its length, at which the parts meet
};

struct ProgramPlan {
    const parser::Program& program;
    const Setup& setup;
    const Runs& runs;
    std::vector<RunPlan> run_plans; ///< one for each run
    std::vector<WordChange> words;  ///< the S words, then the F words
    std::vector<MoveSplit> splits;  ///< only if the job asks for them
    std::optional<parser::BlockId>
        unsafe_restart; ///< the tool change for whose sake S or F does not rise
};

/// `earlier` run plans for the same arguments save simulating the stock again; only the job's rate
/// and objective may have changed. Throws Error where no value is safe.
ProgramPlan plan_program(const parser::Program& program, const Setup& setup, const Runs& runs,
                         std::vector<RunPlan> earlier = {});

/// Splits only moves that run once, in absolute, untransformed coordinates, in a program that is
/// followed to its end and has no block delete.
std::vector<MoveSplit> find_splits(const ProgramPlan& plan);

/// Throws Error for an operation that takes more than twice as long as its limits account for,
/// which is our own mistake. It also throws where only built-in laws slow one so much, which shows
/// that the job and the program contradict each other.
void check_slowdowns(const ProgramPlan& plan);

} // namespace feedwright::optimizer
