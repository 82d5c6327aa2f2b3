#pragma once

#include "optimizer/job/job.hpp"

// A pallet file, which says what program each clamping runs, and in which work offset.
namespace feedwright::production {

/// A program, and what it takes to read and optimize it.
struct PartProgram {
    std::filesystem::path file;
    Location where; ///< that names it
    std::optional<optimizer::Named> job;
    std::optional<optimizer::Named> material; ///< overrides the job's
    std::optional<optimizer::Named>
        from;                     ///< the machine that it was written for; overrides the job's
    bool drops_unreached = false; ///< code that does not run is left out, and not refused

    /// Two programs with the same key are read and optimized alike.
    std::string key() const;
};

struct Clamping {
    std::string name;
    PartProgram program;
    int offset = 1;
    Location offset_at;
    std::optional<Angle> index;
    std::optional<Vec3> origin; ///< mm, in machine coordinates
    std::map<int, int> tools;   ///< the pallet's numbers for the program's, where they differ
};

/// What the user knows of a tool in the magazine.
struct MagazineTool {
    std::optional<std::vector<int>> sisters;
    std::optional<Duration> life; ///< of cutting; overrides the material's law
    double used = 0;              ///< the share of its life that is gone at the start
    Location where;
};

enum class PalletChange : std::uint8_t { end, start, none };

struct Pallet {
    std::string name;
    Location where;
    std::optional<optimizer::Named> machine;
    std::optional<parser::Dialect> dialect; ///< for a profile that names none
    int number = 1000;
    std::optional<PalletChange> change; ///< by default at the end, if the machine has one
    bool may_skip = true;
    std::optional<int> skip_variable; ///< the first of the control's own, one for each clamping
    bool adds_sisters = true;         ///< where the user lists none; no key of a pallet file
    std::vector<Clamping> clampings;
    std::map<int, MagazineTool> tools;
};

inline constexpr int largest_tool_number = 99'999'999;

/// Throws Error.
Pallet load_pallet(const FileSource& files, const std::filesystem::path& path);

// What cell files share with pallet files. All throw Error.

/// `defaults` with the table's job, material and from.
PartProgram read_program_defaults(const Setting& table, PartProgram defaults);
PartProgram read_part_program(const Setting& table, const PartProgram& defaults);
std::map<int, int> read_tool_map(const Setting& table);
optimizer::Named read_machine_name(const Setting& name);
Angle read_index(const Setting& angle);
/// The list of tables under `key`, which must not be empty.
const std::vector<Setting>& tables_at(const Setting& table, std::string_view key);
/// Refuses two clampings in one offset.
void check_offsets(std::span<const Clamping> clampings);

} // namespace feedwright::production
