#pragma once

#include "optimizer/fit/law_fits.hpp"

// Puts a fitted law into the text of a material file.
namespace feedwright::optimizer {

struct MaterialFile {
    std::string path;
    std::string text;
    std::optional<Material> material; ///< empty for a new file with no base
    bool exists = false;
    bool ignores_base = false; ///< it exists, although another material was named to start from
};

/// The file as it stands. If there is none, it starts as a copy of the material `base`, or empty.
/// Throws Error.
MaterialFile open_material_file(const FileSource& files, const std::string& path,
                                const std::string& base);

/// The file's text with the law in its section. All else stays, comments and line ends included.
/// Throws Error, and then adds no diagnostics, if the fit gives no usable law or the result would
/// not load.
std::string text_with_law(const MaterialFile& file, const FittedLaw& law, const FitInput& input,
                          Diagnostics& diagnostics);

} // namespace feedwright::optimizer
