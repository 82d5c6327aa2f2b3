#pragma once

#include "production/pallet/magazine.hpp"

// Merges the programs of a pallet's clampings into one, so that they share their tool changes.
namespace feedwright::production {

/// A clamping as the set-up sheet shows it.
struct StationRow {
    Clamping clamping;
    std::string offset; ///< as the control spells it
    std::string skip;   ///< the variable that skips it when it is 1; empty for none
    Duration time;      ///< on the pallet, without tool changes
};

/// A pallet's clampings as one program, proved.
struct MergedPallet {
    std::string name;
    std::string bytes;
    std::string machine;
    parser::Dialect dialect = parser::Dialect::fanuc;
    Units units = Units::mm;
    char index_axis = 'B';
    std::vector<StationRow> stations;
    Magazine magazine;
    std::vector<int> tool_order;        ///< one for each tool change
    std::size_t sister_changes = 0;     ///< of those
    std::size_t least_tool_changes = 0; ///< a lower bound, without sisters
    std::size_t indexes = 0;
    std::size_t cuts = 0;
    Duration time;
    std::vector<int> subprograms;
    Diagnostics diagnostics;

    /// The same pallet, with one clamping finished before the next is begun.
    struct Separately {
        Duration time;
        std::size_t tool_changes = 0;
        std::vector<Duration> station_times; ///< with their tool changes
    } separately;
    std::vector<std::filesystem::path> files; ///< that were read
};

/// `parts` has one for each clamping. Leaves `separately` empty. Throws Error.
MergedPallet merge(const Pallet& pallet, std::span<const PreparedPart* const> parts,
                   const postproc::Destination& destination);

void note_what_the_machine_lacks(const Pallet& pallet, const postproc::Destination& to,
                                 Diagnostics& diagnostics);

/// Reads, optimizes and merges. Throws Error.
MergedPallet build_pallet(const FileSource& files, const Pallet& pallet,
                          const machines::Machine& machine, unsigned threads);

} // namespace feedwright::production
