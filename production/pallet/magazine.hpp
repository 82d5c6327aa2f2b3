#pragma once

#include "production/pallet/part.hpp"
#include "production/pallet/tool_order.hpp"

#include <set>

// The tools of a pallet: one meaning for each T number, and sister tools for those that wear out.
namespace feedwright::production {

/// A clamping with its program.
struct ClampedPart {
    const Clamping* clamping = nullptr;
    const PreparedPart* part = nullptr;

    /// The pallet's number for one of the program's.
    int number_of(int tool) const;
    /// The pallet's numbers for the program's, where they differ.
    std::map<int, int> tool_map() const;
    /// The program's sections, joined where they follow each other with one tool.
    std::vector<std::span<const ToolSection>> tool_uses() const;
};

/// A tool as the operator has to load it.
struct LoadedTool {
    parser::Tool tool;
    std::string name; ///< if the programs call it by one
    int sister_of = 0;
    std::set<int> lengths; ///< H
    std::set<int> radii;   ///< D
    double cut_minutes = 0;
    double used = 0;            ///< the share of its life that is gone at the start
    std::optional<double> wear; ///< the share that a pallet takes; empty where unknown
    bool wear_is_guessed = false;

    Duration cut_time() const { return Duration::from_minutes(cut_minutes); }
};
using Magazine = std::map<int, LoadedTool>;

/// The tool's name, and what is known of it.
std::string loaded_tool_text(const LoadedTool& tool, Units units);

/// The tools of all clampings. Throws Error where two programs mean different tools by one number,
/// or keep two tools' lengths under one H.
Magazine gather_tools(std::span<const ClampedPart> clamped_parts);

/// Adds up each tool's wear, and gives its later visits to a sister where it would run out.
/// Throws Error.
void assign_sisters(const Pallet& pallet, std::span<const ClampedPart> clamped_parts,
                    std::vector<ToolStep>& steps, Magazine& magazine, Diagnostics& diagnostics);

} // namespace feedwright::production
