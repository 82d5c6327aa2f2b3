#pragma once

#include "optimizer/solve/guess.hpp"
#include "optimizer/solve/problem.hpp"
#include "optimizer/solve/run_solver.hpp"

// The loads and the limits of operations and moves, for the reports. No choice depends on these.
namespace feedwright::optimizer {

/// An operation's loads as programmed, in its worst case and with no safety factor.
struct Loads {
    std::optional<Force> force;
    std::optional<Torque> torque;
    std::optional<Power> power; ///< at the tool
    std::optional<double> life_minutes;
};

Loads loads_of(const Task& task);

/// The largest loads of each move, asked for in order.
class MoveLoads {
public:
    enum Column : std::uint8_t {
        width_mm,
        depth_mm,
        removal_mm3_per_s,
        chip_mm,
        force_n,
        power_kw,
        angle_degrees,
        torque_nm,
        deflection_mm,
        stress_n_per_mm2,
        columns
    };
    using Cells = std::array<std::optional<double>, columns>;

    MoveLoads(const RunSolver& solver, const Run& run) : solver_{solver}, run_{run} {}

    /// Empty where nothing is known.
    std::optional<Cells> of(std::size_t move);

private:
    static void set_loads(const Loads& loads, Cells& cells);
    Cells of_segment(const LoadSegment& segment, double feed) const;
    Cells of_drill(double feed, const Drilled* seen) const;

    const RunSolver& solver_;
    const Run& run_;
    std::size_t next_operation_ = 0;
    std::optional<Task> task_;
    std::optional<CutScenarios> scenarios_;
    std::span<const LoadSegment> segments_ = solver_.removal().segments; ///< those not yet passed
    std::size_t drilled_ = 0;
};

/// The speeds and feeds that an operation may have. Empty where no law applies.
struct RegionSketch {
    Point before;
    Point after;
    std::vector<Limits> parts; ///< one for each piece of the spindle's curve; that of `after` first
};

/// Holds an operation's loads against the limits that `choose` keeps.
class LoadMeter {
public:
    explicit LoadMeter(Task task) : task_{std::move(task)}, problem_{task_} {}
    LoadMeter(const LoadMeter&) = delete;
    LoadMeter& operator=(const LoadMeter&) = delete;

    /// The highest of power, torque, thrust and buckling load as a share of its limit, with the
    /// safety factors. Without a segment, it is that of the worst cut that the operation may make.
    std::optional<double> share(parser::Role role, const LoadSegment* segment, double speed_factor,
                                double feed) const;
    RegionSketch sketch(const Choice& choice) const;

private:
    Task task_;
    Problem problem_;
};

} // namespace feedwright::optimizer
