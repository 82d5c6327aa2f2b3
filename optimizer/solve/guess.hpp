#pragma once

#include "optimizer/solve/task.hpp"

// Guesses what nobody has said about a tool and its cut. A guess is a range, from a best case to
// several worst cases.
namespace feedwright::optimizer {

struct CutScenarios {
    std::vector<Cut> worst_cases; ///< a rise must be safe in each
    Cut best_case;                ///< only what is too much even here may slow the program
    parser::ToolMaterial material = parser::ToolMaterial::hss; ///< of `worst()`

    /// The case that wears the tool fastest.
    const Cut& worst() const { return worst_cases.front(); }
    /// Whether a law knows the life only at the programmed feed.
    bool keeps_feed() const;
};

/// Empty where no model applies to the task, or the material has no law for its tool.
std::optional<CutScenarios> scenarios_of(const Task& task);

/// The length of a jobber drill's flutes in mm, after DIN 338.
inline double jobber_flutes(double diameter) {
    return 17 * std::pow(diameter, 0.7);
}

/// Young's modulus in N/mm².
inline double usual_modulus(parser::ToolMaterial material) {
    return material == parser::ToolMaterial::hss ? 210e3 : 550e3;
}

/// Whether the operation runs at a speed that would burn an HSS tool at once.
bool only_carbide_survives(const Task& task);

/// How far the tool must reach down, in mm: from where it starts to feed, or from the top of the
/// work if that is more. With no stock, the top may be Z0.
double depth_reached(const parser::Operation& operation, const Stock* stock);

/// The cost of a cutting edge used up, and the machine time lost to it: the job's, or defaults.
double edge_cost(const Task& task, const CutScenarios& scenarios);
Duration edge_change_time(const Task& task);
/// A round figure of our own, for a job that gives none.
double default_edge_cost(double diameter, parser::ToolMaterial material, bool has_inserts);
/// The minutes of machine time that a worn edge is worth to the job's objective.
double edge_minutes(const Task& task, double cost);

/// What was guessed about the tool, in a few words. Empty if nothing was.
std::string describe_guesses(const Task& task, const CutScenarios& scenarios);

} // namespace feedwright::optimizer
