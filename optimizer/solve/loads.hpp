#pragma once

#include "optimizer/solve/guess.hpp"
#include "optimizer/solve/run_solver.hpp"

// Loads as programmed, to be shown.
namespace feedwright {

/// An operation's loads in the harshest reading of its cut, with no safety factor.
struct Loads {
    std::optional<double> force;  ///< N
    std::optional<double> torque; ///< N·m
    std::optional<double> power;  ///< kW at the tool
    std::optional<double> life;   ///< min
};

Loads loads_of(const Task& task);

/// The largest loads of each move, asked for in order.
class MoveLoads {
public:
    /// ae and ap (mm), removal rate (mm³/s), chip (mm), force (N), power (kW), engagement angle
    /// (degrees), torque (N·m), deflection (mm) and bending stress (N/mm²).
    using Cells = std::array<std::optional<double>, 10>;

    MoveLoads(const RunSolver& solver, const Run& run) : advisor_{solver}, run_{run} {}

    /// Empty where nothing is known.
    std::optional<Cells> of(std::size_t move);

private:
    Cells of_segment(const LoadSegment& segment, double feed) const;
    Cells of_drill(double feed, const Drilled* seen) const;

    const RunSolver& advisor_;
    const Run& run_;
    std::size_t next_operation_ = 0;
    std::optional<Task> task_;
    std::optional<CutScenarios> scenarios_;
    std::size_t segment_ = 0;
    std::size_t drilled_ = 0;
};

} // namespace feedwright
