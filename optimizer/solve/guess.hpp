#pragma once

#include "optimizer/solve/task.hpp"

namespace feedwright {

/// The cut that an operation may be, given what nobody has said about it.
struct CutScenarios {
    /// A rise must be safe in each. The first wears the tool fastest.
    std::vector<Cut> worst_cases;
    /// Only what is too much even here may slow the program.
    Cut best_case;
    ToolMaterial material = ToolMaterial::hss; ///< of the first harsh reading

    /// Whether a law knows the life only at the programmed feed.
    bool keeps_feed() const;
};

/// For a task that a model applies to. Empty if the material has no law for the tool.
std::optional<CutScenarios> scenarios_of(const Task& task);

/// mm; the length of a jobber drill's flutes, after DIN 338.
inline double jobber_flutes(double diameter) {
    return 17 * std::pow(diameter, 0.7);
}

/// N/mm²; Young's modulus.
inline double usual_modulus(ToolMaterial material) {
    return material == ToolMaterial::hss ? 210e3 : 550e3;
}

/// Whether the operation runs at a speed that would burn an HSS tool at once.
bool only_carbide_survives(const Task& task);

/// mm that the tool must reach down: from where it starts to feed, or from the top of the work if
/// that is more. With no stock, the top may be Z0.
double depth_reached(const Operation& operation, const Stock* stock);

/// The cost of a cutting edge used up, and the machine time lost to it: the job's, or defaults.
double edge_cost(const Task& task, const CutScenarios& scenarios);
Duration edge_change_time(const Task& task);
/// Our own round figure.
double default_edge_cost(double diameter, ToolMaterial material, bool has_inserts);
/// The minutes of machine time that a worn edge is worth to the job's objective.
double edge_minutes(const Task& task, double cost);

/// What was guessed about the tool, in a few words. Empty if nothing was.
std::string describe_guesses(const Task& task, const CutScenarios& scenarios);

} // namespace feedwright
