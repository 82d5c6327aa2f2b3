#pragma once

#include "optimizer/job/job.hpp"

// A shop's defaults, which stand in feedwright.toml files.
namespace feedwright {

/// The job that a program in this folder starts from: feedwright.toml of the user's configuration
/// folder, with the folder's own on top. Throws Error.
Job shop_defaults(const FileSource& files, const std::filesystem::path& folder);

/// The same, with only the shop's names for machines and materials.
Job shop_names(const FileSource& files, const std::filesystem::path& folder);

/// The file that the shop knows by this name, or else the name as it is.
Named known_as(const std::map<std::string, Named>& names, const Named& name);

} // namespace feedwright
