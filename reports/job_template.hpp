#pragma once

#include "optimizer/job/setup.hpp"

#include <filesystem>

namespace feedwright {

/// A job file that states what the program and the setup tell, and has a comment for each thing
/// that they do not. `folder` is where it will stand, for the paths in it.
std::string job_template(const Program& program, const Run& run, const Setup& setup,
                         const std::filesystem::path& folder);

std::string job_json(const Program& program, const Run& run, const std::string& job);

} // namespace feedwright
