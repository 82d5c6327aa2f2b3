#pragma once

#include "optimizer/cutting/material.hpp"
#include "optimizer/fit/data_table.hpp"

// What the fit of a cutting law starts from: a table, and what the user says beside it. Cutting
// speeds and lives are bare numbers, since the laws are stated in m/min and minutes.
namespace feedwright::optimizer {

enum class FitMethod : std::uint8_t { taylor, force, catalogue, group, wear, handbook };
inline constexpr std::array<std::string_view, 6> fit_method_names{"taylor", "force", "catalogue",
                                                                  "group",  "wear",  "handbook"};

constexpr std::string_view name_of(FitMethod method) {
    return fit_method_names.at(static_cast<std::size_t>(method));
}

/// A diameter and its greatest feed, in mm.
using FeedPair = std::pair<double, double>;

struct FitOptions {
    FitMethod method = FitMethod::taylor;
    std::optional<Process> process;
    std::optional<parser::ToolMaterial> tool;
    bool dry = false;
    std::optional<int> flutes;
    // These hold for every run, where the table has no such column.
    std::optional<Length> feed;
    std::optional<Length> diameter;
    std::optional<Length> depth;
    std::optional<Length> width;

    std::optional<Length> wear_limit;
    std::optional<int> terms;
    std::vector<double> speeds_m_per_min; ///< at which to give a wear curve's best point
    std::optional<double> life_minutes;   ///< that a catalogue or a handbook is for
    std::optional<double> life_exponent;
    std::optional<double> feed_exponent;
    std::vector<FeedPair> pairs;
    GivenCosts costs;
};

inline void add_warning(Diagnostics& diagnostics, const std::string& file,
                        const std::string& message, const char* remedy) {
    diagnostics.push_back({Severity::warning, {file}, message, remedy});
}

struct DataName {
    std::string file;
    std::string material; ///< empty if the table names none

    /// Gives "lives.csv, steel: 12 runs", with the file's name alone.
    std::string with_count(std::size_t count, std::string_view noun) const;
};

/// The rows of one material, and the section of a material file that their law is for.
struct FitInput {
    const DataTable& table;
    const FitOptions& options;
    DataName name;
    Process process = Process::drilling;
    parser::ToolMaterial tool = parser::ToolMaterial::hss;
    bool is_dry = false;
    std::optional<CuttingLaws> known; ///< what the material has in that section already
    Diagnostics guesses;              ///< a warning, if the process or the tool is guessed

    /// Taylor's m, from the user or else from the material's law.
    std::optional<double> known_life_exponent() const;
    /// The table's feed ÷ the law's: the flutes for a mill's feed per revolution, and otherwise 1.
    double teeth_in_feed() const;
};

/// The section is as the options say, or else as the table says, or else a guess. Throws Error.
FitInput prepare_fit(const DataTable& table, const FitOptions& options,
                     const std::optional<Material>& material);

} // namespace feedwright::optimizer
