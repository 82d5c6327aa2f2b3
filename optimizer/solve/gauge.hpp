#pragma once

#include "optimizer/solve/choice.hpp"
#include "optimizer/solve/problem.hpp"

// An operation's limits as `choose` keeps them, to be shown.
namespace feedwright {

/// The speeds and feeds that an operation may have. Empty where no law applies.
struct RegionSketch {
    Point before;
    Point after;
    std::vector<Limits> parts; ///< one for each piece of the spindle's curve; that of `after` first
};

/// It refers to what its Task does.
class LoadMeter {
public:
    LoadMeter(const Task& task, const Gearing& gearing) : task_{task}, problem_{task_, gearing} {}
    LoadMeter(const LoadMeter&) = delete;
    LoadMeter& operator=(const LoadMeter&) = delete;

    /// The highest of power, torque, thrust and buckling load as a share of its limit, with the
    /// safety factors. Without a segment, it is that of the worst cut that the operation may make.
    std::optional<double> share(Role role, const LoadSegment* segment, double speed_factor,
                                double feed) const;
    RegionSketch sketch(const Choice& choice) const;

private:
    Task task_;
    Problem problem_;
};

} // namespace feedwright
