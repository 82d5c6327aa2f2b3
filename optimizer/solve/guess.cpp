#include "optimizer/solve/guess.hpp"

#include "core/text.hpp"

#include <fmt/core.h>

#include <algorithm>

namespace feedwright::optimizer {
namespace {

/// The lightest cut that we reckon with, as a share of the diameter.
constexpr double lightest_cut = 0.1;
/// How little of a ball's or a spot drill's diameter may be at work.
constexpr double least_cutting_share = 0.4;
/// Flutes are taken to be at most this many diameters long, and an insert this many mm.
constexpr double longest_flute_ratio = 3;
constexpr double longest_insert_mm = 12;
/// Lives in minutes under which HSS is ruled out. Coated cobalt drills outrun the charts by half,
/// so a drill's figure stands for twice the chart's speed. A mill's light cut has that margin.
constexpr double hopeless_drill_life = 0.1;
constexpr double hopeless_mill_life = 1;

/// How far a law whose basis is "assumed" may fall short of what a tool takes.
constexpr double assumed_law_leeway = 1.5;

bool has_point_only(const parser::Tool& tool) {
    return tool.kind == parser::ToolKind::spot_drill || tool.kind == parser::ToolKind::centre_drill;
}

/// A long drill's flutes are 1.55 times a jobber's.
double guess_stickout(const Task& task) {
    const parser::Tool& tool = task.tool;
    const double diameter = tool.diameter->mm();
    double usual = diameter * (tool.long_reach ? 7 : longest_flute_ratio);
    if (tool.flute_length) {
        usual = tool.flute_length->mm();
    } else if (tool.kind == parser::ToolKind::drill) {
        usual = jobber_flutes(diameter) * (tool.long_reach ? 1.55 : 1);
    }
    return std::max(usual, task.facts.deepest) + diameter;
}

int most_flutes(const parser::Tool& tool) {
    return tool.flutes.value_or(std::max(6, static_cast<int>(tool.diameter->mm() / 8)));
}

/// One flute is usual only in soft materials, and is ruled out where the programmed feed would
/// overload it by half.
int fewest_flutes(const Task& task, const CuttingLaws& laws) {
    if (task.tool.flutes) {
        return *task.tool.flutes;
    }
    const Cut slot{
        .laws = &laws, .process = Process::milling, .diameter = task.tool.diameter->mm()};
    const double feed = task.operation.main_feed.mm_per_min() / *task.real_rpm();
    return task.setup.material->group == "N" && feed <= 1.5 * slot.greatest_chip().value_or(feed)
               ? 1
               : 2;
}

/// The least and the most of the deepest hole that may lie in material.
Interval hole_depths(const Task& task) {
    const parser::Operation& op = task.operation;
    if (const OperationRemoval& seen = task.removal; seen.stock != nullptr && seen.hole_depth > 0) {
        return {seen.is_doubtful ? 0 : seen.hole_depth, seen.hole_depth};
    }
    const double below_zero =
        op.top.is_positive() && op.bottom.mm() < 0 ? -op.bottom.mm() : op.hole_depth.mm();
    return {std::max(0.0, std::min(op.hole_depth.mm() - widest_approach_mm, below_zero)),
            op.hole_depth.mm()};
}

EdgeCost costs_of_edge(const Task& task, const CuttingLaws& laws, parser::ToolMaterial material) {
    std::optional<Regrinding> regrinding;
    if (laws.wear) {
        regrinding = task.given.regrinding ? task.given.regrinding : laws.wear->regrinding;
    }
    const bool has_inserts = task.tool.indexable || task.tool.kind == parser::ToolKind::face_mill;
    const double usual = regrinding
                             ? laws.wear->regrind_cost.value_or(0)
                             : default_edge_cost(task.tool.diameter->mm(), material, has_inserts);
    return {task.given.cost.value_or(usual), regrinding ? regrinding->cost_per_mm() : 0};
}

/// The best speed and wear that the operation can reach. Taylor's line through this point has its
/// optimum here too.
WearPoint best_wear(const Task& task, const Cut& cut, parser::ToolMaterial material) {
    const Job& job = task.setup.job;
    const WearLaw& law = *cut.laws->wear;
    Interval speeds = *cut.laws->speeds_m_per_min;
    const double rpm = task.why_speed_stays() != nullptr
                           ? *task.real_rpm()
                           : std::min(*task.real_rpm() * job.max_raise,
                                      task.setup.machine.spindle.max_speed().rpm());
    speeds.high = std::max(speeds.low, std::min(speeds.high, cut.speed().at({rpm, 1})));
    if (job.tool_life) {
        return law.lasting(job.tool_life->minutes(), speeds);
    }
    const EdgeCost cost = costs_of_edge(task, *cut.laws, material);
    return law.best_within(speeds, {edge_minutes(task, cost.fixed),
                                    edge_minutes(task, cost.per_mm) - edge_minutes(task, 0)});
}

Cut worst_case_cut(const Task& task, parser::ToolMaterial material) {
    const parser::Tool& tool = task.tool;
    const double diameter = tool.diameter->mm();
    Cut cut{.laws = &*task.setup.material->laws(task.process(), material),
            .process = task.process(),
            .diameter = diameter,
            .width = diameter,
            .stickout = tool.stickout ? tool.stickout->mm() : guess_stickout(task),
            .coolant = task.operation.state.coolant,
            .modulus = task.given.modulus ? task.given.modulus->newtons_per_mm2()
                                          : usual_modulus(material),
            .inertia_factor = task.given.inertia_factor.value_or(fluted_inertia_factor)};
    if (cut.laws->wear) {
        cut.wear_point = best_wear(task, cut, material);
    }
    if (cut.process == Process::drilling) {
        cut.depth = hole_depths(task).high;
        const double pilot = task.removal.stock != nullptr ? task.removal.pilot / diameter : 0;
        cut.solid_share = std::max(0.01, 1 - pilot * pilot);
        return cut;
    }
    const double usual_flutes = tool.kind == parser::ToolKind::face_mill
                                    ? longest_insert_mm
                                    : longest_flute_ratio * diameter;
    const double flutes = tool.flute_length ? tool.flute_length->mm() : usual_flutes;
    const Stock* stock = task.removal.given;
    const double top = stock != nullptr && stock->max.z > task.operation.bottom.mm()
                           ? std::min(task.operation.top.mm(), stock->max.z)
                           : task.operation.top.mm();
    const double depth = top - task.operation.bottom.mm();
    cut.depth = depth > 0 ? std::min(depth, flutes) : flutes;
    cut.teeth = fewest_flutes(task, *cut.laws);
    if (task.removal.typical) {
        cut.engage(*task.removal.typical);
    }
    return cut;
}

Cut best_case_cut(const Task& task, parser::ToolMaterial material, bool trusts_stock) {
    Cut cut = worst_case_cut(task, material);
    cut.speed_leeway = cut.laws->speed_is_assumed ? assumed_law_leeway : 1;
    cut.feed_leeway = cut.laws->max_feed_is_assumed ? assumed_law_leeway : 1;
    if (task.tool.kind == parser::ToolKind::ball_mill || has_point_only(task.tool)) {
        cut.cutting_share = least_cutting_share;
    }
    if (cut.process == Process::drilling) {
        cut.depth = hole_depths(task).low;
    } else if (trusts_stock && cut.engagement) {
        cut.teeth = most_flutes(task.tool);
    } else {
        cut.engagement.reset();
        cut.width = lightest_cut * cut.diameter;
        cut.depth = std::min(cut.depth, lightest_cut * cut.diameter);
        cut.teeth = most_flutes(task.tool);
    }
    return cut;
}

std::vector<parser::ToolMaterial> plausible_materials(const Task& task) {
    using enum parser::ToolMaterial;
    const Material& work = *task.setup.material;
    const auto has = [&](parser::ToolMaterial tool) {
        return work.laws(task.process(), tool).has_value();
    };
    const bool too_hard_for_hss = !has(hss) && (work.group == "S" || work.group == "H");
    const parser::ToolMaterial softest = task.tool.material.value_or(
        task.tool.indexable || task.facts.only_carbide || too_hard_for_hss ? carbide : hss);
    if (!has(softest)) {
        return {};
    }
    return !task.tool.material && softest == hss && has(carbide) ? std::vector{hss, carbide}
                                                                 : std::vector{softest};
}

} // namespace

std::optional<CutScenarios> scenarios_of(const Task& task) {
    const std::vector<parser::ToolMaterial> materials = task.why_no_model() == nullptr
                                                            ? plausible_materials(task)
                                                            : std::vector<parser::ToolMaterial>{};
    if (materials.empty()) {
        return std::nullopt;
    }
    CutScenarios scenarios{
        {}, best_case_cut(task, materials.back(), !task.removal.is_doubtful), materials.front()};
    for (const parser::ToolMaterial material : materials) {
        Cut cut = worst_case_cut(task, material);
        scenarios.worst_cases.push_back(cut);
        // Few teeth take the thickest chip, and many take the most power.
        if (cut.process == Process::milling && !task.tool.flutes) {
            cut.teeth = most_flutes(task.tool);
            scenarios.worst_cases.push_back(cut);
        }
    }
    return scenarios;
}

bool only_carbide_survives(const Task& task) {
    if (!task.setup.material->laws(task.process(), parser::ToolMaterial::hss)) {
        return false;
    }
    Cut cut = best_case_cut(task, parser::ToolMaterial::hss, false);
    cut.coolant = true;
    cut.depth = cut.process == Process::drilling ? 0 : cut.depth;
    const double rpm = *task.real_rpm();
    const std::optional<Monomial> life = cut.life();
    return life &&
           life->at({rpm, task.operation.main_feed.mm_per_min() / rpm}) <
               (cut.process == Process::drilling ? hopeless_drill_life : hopeless_mill_life);
}

double depth_reached(const parser::Operation& operation, const Stock* stock) {
    return std::max(makes_holes(operation.kind) ? operation.hole_depth.mm()
                                                : operation.top.mm() - operation.bottom.mm(),
                    (stock != nullptr ? stock->max.z : 0) - operation.bottom.mm());
}

bool CutScenarios::keeps_feed() const {
    return std::ranges::any_of(worst_cases, [](const Cut& cut) { return cut.laws->keeps_feed; });
}

double default_edge_cost(double diameter, parser::ToolMaterial material, bool has_inserts) {
    if (has_inserts) {
        return 5 + 0.4 * diameter;
    }
    return material == parser::ToolMaterial::hss ? 1 + 0.03 * diameter * diameter
                                                 : 5 + 0.15 * diameter * diameter;
}

double edge_cost(const Task& task, const CutScenarios& scenarios) {
    const Cut& cut = scenarios.worst();
    const EdgeCost cost = costs_of_edge(task, *cut.laws, scenarios.material);
    return cost.fixed + (cut.wear_point ? cost.per_mm * cut.wear_point->wear_mm : 0);
}

double edge_minutes(const Task& task, double cost) {
    const Job& job = task.setup.job;
    if (task.deadline_rate) {
        return 60 * cost / *task.deadline_rate;
    }
    const double tool_minutes =
        job.objective == Objective::cost ? 60 * cost / job.economics.hourly_rate() : 0;
    return (edge_change_time(task).minutes() + tool_minutes) / (1 + job.economics.allowance / 100);
}

Duration edge_change_time(const Task& task) {
    return task.given.change_time.value_or(default_change_time);
}

std::string describe_guesses(const Task& task, const CutScenarios& scenarios) {
    const Cut& cut = scenarios.worst();
    const Units units = task.path.units;
    std::vector<std::string> guesses;
    if (!task.tool.material && scenarios.material == parser::ToolMaterial::hss) {
        guesses.emplace_back("may be HSS");
    } else if (!task.tool.material) {
        guesses.emplace_back(task.facts.only_carbide ? "carbide (HSS would not survive its speed)"
                                                     : "carbide");
    }
    if (cut.process == Process::milling && !task.tool.flutes) {
        guesses.push_back(fmt::format("{} to {} flutes", cut.teeth, most_flutes(task.tool)));
    }
    if (!task.tool.stickout) {
        guesses.push_back(fmt::format(
            "stickout {} {}",
            short_number(cut.stickout / mm_per_unit(units), units == Units::inch ? 1 : 0),
            name_of(units)));
    }
    if (!task.given.cost && !cut.wear_point && task.setup.job.objective == Objective::cost &&
        !task.setup.job.tool_life) {
        guesses.push_back(fmt::format("edge cost {:.0f}", edge_cost(task, scenarios)));
    }
    if (!cut.force() || !cut.torque()) {
        guesses.emplace_back("loads unchecked, as the material has no law for them");
    }
    if (!cut.coolant) {
        guesses.emplace_back("dry");
    }
    return joined(guesses, ", ");
}

} // namespace feedwright::optimizer
