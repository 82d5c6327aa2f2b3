#pragma once

#include "optimizer/tools/tool_library.hpp"

// The readers of tool libraries. `text` is UTF-8 with LF line ends. All throw Error.
namespace feedwright::optimizer {

inline constexpr int highest_tool = 99'999'999;
inline constexpr int most_tool_flutes = 500;

/// Fusion's, FreeCAD's or CAMotics's.
std::vector<LibraryTool> read_json_tools(const FileSource& files, const std::string& text,
                                         const std::string& file);
std::vector<LibraryTool> read_linuxcnc_table(std::string_view text, const std::string& file);
std::vector<LibraryTool> read_csv_tools(std::string text, const std::string& file);

/// The bytes of a library, which must not be larger than `largest_library_bytes`.
std::string read_library_file(const FileSource& files, const std::filesystem::path& file);

/// What the text would say of a tool as a comment in a program.
parser::Tool tool_described(const std::string& text, Units units);
/// From a name such as "flat end mill", "Ballend" or "spot-drill".
parser::ToolKind kind_called(std::string_view name);
std::optional<parser::ToolMaterial> material_called(std::string_view name);
/// Empty for a size of 0, by which libraries mean none.
std::optional<Length> size_of(double mm, std::string_view what, const Location& where);

} // namespace feedwright::optimizer
