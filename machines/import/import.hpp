#pragma once

#include "core/diagnostic.hpp"
#include "core/file_source.hpp"
#include "core/units.hpp"

#include <filesystem>
#include <optional>
#include <string_view>

// Makes a machine profile from a control's own settings.
namespace feedwright::machines {

struct ImportedProfile {
    std::string text; ///< a machine file
    Diagnostics diagnostics;
};

/// From a LinuxCNC INI file or GRBL's `$$` listing, whichever `saved` is. Throws Error.
ImportedProfile import_profile(const FileSource& files, std::string saved, const std::string& file);

/// `text` is UTF-8 with LF line ends.
ImportedProfile import_linuxcnc_ini(const FileSource& files, std::string_view text,
                                    const std::string& file);
ImportedProfile import_grbl_listing(std::string_view text, const std::string& file);

/// What else a LinuxCNC INI file names, where it exists.
struct LinuxCncFiles {
    Units units = Units::mm; ///< of the tool table
    std::optional<std::filesystem::path> tool_table;
    std::vector<std::filesystem::path> subprogram_folders;
};
/// Throws Error.
LinuxCncFiles linuxcnc_files(const FileSource& files, const std::string& ini_file);

/// A setting of the control, as it stands in its file.
struct ControlValue {
    std::string name;
    std::string text;
    Location where;

    /// The number that it starts with. Both throw Error.
    double number() const;
    double positive() const;
};

/// The lines of `text`, trimmed.
std::vector<std::string_view> trimmed_lines(std::string_view text);

} // namespace feedwright::machines
