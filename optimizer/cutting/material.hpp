#pragma once

#include "core/settings.hpp"
#include "machines/spindle.hpp"
#include "optimizer/cutting/handbook.hpp"
#include "optimizer/cutting/wear.hpp"
#include "parser/features/tool.hpp"

// A work material with its cutting laws, and how one is found and read.
namespace feedwright::optimizer {

/// Kienzle: the force on a chip b wide and h thick is kc · b · h^(1 − mc), in N and mm.
struct SpecificForce {
    Stress kc;
    double mc = 0;
};

/// How one kind of tool cuts one material. What is empty limits nothing.
struct CuttingLaws {
    // At most one of these three gives the life.
    std::optional<PowerLaw> speed;
    std::optional<WearLaw> wear;
    std::optional<Handbook> handbook;

    std::optional<PowerLaw> thrust;
    std::optional<PowerLaw> torque;
    std::optional<SpecificForce> force;
    std::optional<PowerLaw> max_feed;
    std::optional<PowerLaw> min_feed;
    // These are the ranges in which the laws hold.
    std::optional<Interval> diameters_mm;
    std::optional<Interval> speeds_m_per_min;
    std::optional<Interval> feeds_mm;
    std::optional<Interval> widths_mm;
    std::optional<Interval> depths_mm;
    std::optional<Interval> lives_minutes; ///< a life outside only earns a warning
    bool ranges_are_tested = false;        ///< they are those of a fit's data
    bool keeps_feed = false; ///< the life is known only at the feed that the shop uses
    double dry_factor = 1;
    machines::Curve speed_by_depth; ///< factors, by hole depth ÷ diameter
    machines::Curve feed_by_depth;
    bool speed_is_assumed = false; ///< its basis is a judgement, not a chart or a test
    bool max_feed_is_assumed = false;
};

/// The keys of the three laws that can give the life.
inline constexpr std::array<std::string_view, 3> life_law_names{"speed", "wear", "handbook"};

enum class Process : std::uint8_t { drilling, milling, turning };
inline constexpr std::array<std::string_view, 3> process_names{"drilling", "milling", "turning"};

constexpr std::string_view name_of(Process process) {
    return process_names.at(static_cast<std::size_t>(process));
}

struct Material {
    std::string name;
    std::string description;
    std::vector<std::string> aliases;
    std::string group; ///< ISO 513: P, M, K, N, S or H
    std::string hardness;
    std::array<std::array<std::optional<CuttingLaws>, 2>, 3> table;
    bool is_built_in = false; ///< its laws are our advice, and not the user's word

    const std::optional<CuttingLaws>& laws(Process process, parser::ToolMaterial tool) const {
        return table.at(static_cast<std::size_t>(process)).at(static_cast<std::size_t>(tool));
    }
};

std::span<const BuiltInFile> built_in_material_files();
std::vector<Material> built_in_materials();

/// A built-in name or alias, or else a file. `asked_at` is the place that names it. Throws Error.
Material load_material(const FileSource& files, const std::string& name_or_file,
                       const Location& asked_at = {});
/// The text of the file that `load_material` would read. Throws Error.
std::string material_text(const FileSource& files, const std::string& name_or_file);
Material read_material(const Setting& file);
/// One section of a material file, such as [drilling.hss]. Throws Error.
CuttingLaws read_laws(const Setting& section, Process process);

} // namespace feedwright::optimizer
