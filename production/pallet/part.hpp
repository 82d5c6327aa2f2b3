#pragma once

#include "postproc/posting/section.hpp"
#include "production/pallet/pallet_file.hpp"

// Reads a part's program, and divides it into the work of each tool for a pallet.
namespace feedwright::production {

/// A part's program as it was read, with its job.
struct PartSource {
    optimizer::Setup setup;
    parser::Program program;
    postproc::CheckedSource checked; ///< its path is emptied once the tools have their numbers
    Units units = checked.path.units;
};

/// The programs of a pallet or a cell, each read once. A tool that is called by name has the same
/// number in all of them, which no other tool has.
struct PartSources {
    std::vector<PartSource> list;
    std::vector<std::size_t> index_of;        ///< into `list`, for each program that was asked for
    std::vector<std::filesystem::path> files; ///< all that were read
};

/// Throws Error.
PartSources open_parts(const FileSource& files, std::span<const PartProgram* const> programs,
                       unsigned threads);

/// What one tool does in a program between two changes, as a range of its instructions.
struct ToolSection {
    int tool = 0;
    std::size_t begin = 0;
    std::size_t work_begin = 0;
    std::size_t work_end = 0;
    std::size_t end = 0;
    double cut_minutes = 0;
};

/// A program that is ready for a pallet on one machine.
struct PreparedPart {
    postproc::PreparedProgram prepared;
    std::vector<ToolSection> tool_sections; ///< together they are the whole program
    int offset = 1;                         ///< the one that it cuts in
    parser::Axes rotary_axes = 0;           ///< that stand at another angle than 0 in some cut
    parser::Axes turning_axes = 0;          ///< that stand at more than one
    int loaded_tool = 0;       ///< where it changes none, and its job describes just one
    bool is_optimized = false; ///< by this run or an earlier one
    std::vector<optimizer::ToolWear> wear;
    Diagnostics diagnostics;
};

/// `rewrite` is the source's, optimized for the destination. Throws Error.
PreparedPart prepare_part(const PartSource& source, const postproc::Rewrite& rewrite,
                          const postproc::Destination& destination);

/// The profile's dialect, or else `dialect`, or else the first program's. Units are the profile's,
/// or those that all programs have. Throws Error.
postproc::Destination destination_for(machines::Machine machine,
                                      std::optional<parser::Dialect> dialect, const Location& where,
                                      std::span<const PartSource> sources);

/// Adds the diagnostics that the list does not have yet.
void add_once(Diagnostics& list, const Diagnostics& more);

} // namespace feedwright::production
