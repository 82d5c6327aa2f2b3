#pragma once

#include "core/file_source.hpp"
#include "parser/features/tool_list.hpp"

#include <set>

// Reads the tool libraries of CAM systems and controls, and matches their tools to a program's.
namespace feedwright::optimizer {

struct LibraryTool {
    std::optional<int> number;
    parser::Tool tool;
    Location where;
    std::optional<double> bare_diameter; ///< of a table that states no units
    std::optional<Diagnostic> warning;   ///< given if a program takes this tool
};

struct ToolLibrary {
    std::string file;
    std::vector<LibraryTool> tools;
    std::optional<Units> units; ///< of the bare diameters, once the machine has told
};

inline constexpr std::size_t largest_library_bytes = std::size_t{64} << 20U;

/// Tells the format by what the file holds. Throws Error.
ToolLibrary load_tool_library(const FileSource& files, const std::filesystem::path& file);

/// Whether both diameters are known, and differ by more than rounding.
bool sizes_differ(const parser::Tool& a, const parser::Tool& b);

/// Puts the library's tools over what the comments say of those in `loaded`, which is empty for a
/// program that changes none.
void apply_library(const ToolLibrary& library, const std::set<int>& loaded, Units program_units,
                   parser::ToolList& tools, Diagnostics& warnings);

} // namespace feedwright::optimizer
