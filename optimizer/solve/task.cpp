#include "optimizer/solve/task.hpp"

#include <algorithm>

namespace feedwright::optimizer {
namespace {

/// An S under this is a placeholder, such as S1 for a relay.
constexpr double least_real_rpm = 10;
/// No cutter takes more than this many diameters a revolution, or more than 1 mm if it is small.
constexpr double impossible_feed_ratio = 0.2;
constexpr double largest_unrated_mm = 20;
constexpr double longest_unrated_ratio = 8;

const Reason* why_not_this_tool(const parser::Tool& tool, const parser::Operation& operation) {
    using enum parser::ToolKind;
    switch (tool.kind) {
    case unknown:
        return &reasons::unknown_tool;
    case reamer:
    case boring_bar:
    case thread_mill:
        return &reasons::sizing_tool;
    case probe:
    case non_cutting:
        return &reasons::not_cutting;
    case drill:
    case spot_drill:
    case centre_drill:
        return makes_holes(operation.kind) ? nullptr : &reasons::wrong_tool;
    case end_mill:
    case ball_mill:
    case bull_mill:
    case face_mill:
        return nullptr;
    default:
        return &reasons::form_tool;
    }
}

} // namespace

std::optional<double> Task::real_rpm() const {
    if (setup.job.spindle_speed) {
        return setup.job.spindle_speed->rpm();
    }
    const machines::SpindleProfile& spindle = setup.machine.spindle;
    const double rpm = operation.state.rpm;
    const bool absurd_chip = tool.diameter && operation.kind != parser::OperationKind::tapping &&
                             operation.kind != parser::OperationKind::multi_axis &&
                             operation.main_feed.mm_per_min() >
                                 rpm * std::max(1.0, impossible_feed_ratio * tool.diameter->mm());
    const bool is_real = spindle.control == machines::SpindleControl::program &&
                         rpm >= least_real_rpm && rpm + 1 > spindle.min_speed().rpm() &&
                         !absurd_chip;
    return is_real ? std::optional{rpm} : std::nullopt;
}

const Reason* Task::why_speed_stays() const {
    return first_that_applies({
        {setup.job.spindle_speed.has_value(), &reasons::set_by_hand},
        {!real_rpm(), &reasons::no_real_speed},
        {caps.keep != Keep::nothing, &reasons::job_keep},
    });
}

const Reason* Task::why_no_model() const {
    const parser::Operation& op = operation;
    return first_that_applies({
        {op.kind == parser::OperationKind::tapping, &reasons::thread},
        {op.kind == parser::OperationKind::reaming || op.kind == parser::OperationKind::boring,
         &reasons::sizing_tool},
        {op.kind == parser::OperationKind::multi_axis, &reasons::multi_axis},
        {op.state.after_unknown || op.doubtful, &reasons::after_unknown},
        {op.tool_in_doubt, &reasons::tool_in_doubt},
        {removal.cuts_nothing, &reasons::cuts_nothing},
        {op.reverses, &reasons::reversed},
        {!real_rpm(), &reasons::no_real_speed},
        {op.cuts_while_stopped && !setup.job.spindle_speed, &reasons::stopped},
        {!setup.material, &reasons::no_material},
        {true, why_not_this_tool(tool, op)},
        {!tool.diameter, &reasons::unknown_tool},
        {!op.top_feed.is_positive(), &reasons::not_cutting},
    });
}

bool Task::blends_freely() const {
    const parser::State& state = operation.state;
    return operation.blends_freely ||
           (setup.machine.planner.path_mode == parser::PathMode::blend_freely &&
            state.path_mode == parser::PathMode::blend && !state.path_tolerance.is_positive());
}

const Reason* Task::why_no_rise() const {
    const bool drills = makes_holes(operation.kind);
    const bool outruns_flutes =
        drills && removal.stock == nullptr && tool.flute_length &&
        operation.hole_depth.mm() - widest_approach_mm > tool.flute_length->mm();
    return first_that_applies({
        {limits_only, setup.material ? &reasons::optimized : &reasons::no_material},
        {operation.is_entry, &reasons::entry_speed},
        {operation.unsure, &reasons::unknown_position},
        {removal.is_too_deep || outruns_flutes, &reasons::too_deep},
        {blends_freely() && !drills && operation.kind != parser::OperationKind::plunging,
         &reasons::free_blending},
    });
}

bool Task::slows_for(SlowFor kind) const {
    return setup.job.slow_for >= kind || (setup.material && !setup.material->is_built_in);
}

bool Task::slows_for_tool_life() const {
    return slows_for(SlowFor::economy) || setup.job.tool_life || deadline_rate ||
           setup.job.trades_time_for_tools;
}

SafetyFactors Task::safety_to_slow() const {
    return slows_for(SlowFor::economy) ? setup.job.safety : SafetyFactors{1, 1, 1, 1};
}

const Reason& Task::objective() const {
    if (deadline_rate || setup.job.tool_life) {
        return deadline_rate ? reasons::deadline : reasons::tool_life;
    }
    return setup.job.objective == Objective::cost ? reasons::least_cost : reasons::least_time;
}

bool Task::is_safe_faster() const {
    if (tool.max_rpm) {
        return true;
    }
    const double diameter = tool.diameter->mm();
    const double reach = tool.stickout
                             ? tool.stickout->mm()
                             : std::max(facts.deepest, tool.flute_length.value_or(Length{}).mm());
    return !tool.indexable && tool.kind != parser::ToolKind::face_mill &&
           diameter <= largest_unrated_mm + 1e-6 && reach < longest_unrated_ratio * diameter &&
           (tool.stickout || !tool.long_reach);
}

bool Task::may_thicken_chip() const {
    if (process() == Process::drilling) {
        return tool.kind == parser::ToolKind::drill && !tool.indexable &&
               pass != parser::Pass::finishing;
    }
    if (removal.typical) {
        return pass != parser::Pass::finishing && removal.is_mostly_free;
    }
    const bool cuts_through =
        removal.given != nullptr && operation.bottom.mm() <= removal.given->min.z + 1e-6;
    return pass == parser::Pass::roughing && operation.kind != parser::OperationKind::facing &&
           operation.has(parser::Role::cut) && (!operation.compensated || removal.offset_is_wear) &&
           !cuts_through;
}

} // namespace feedwright::optimizer
