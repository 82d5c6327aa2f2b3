// The job file that `init` writes.
#pragma once

#include "optimizer/job/setup.hpp"

namespace feedwright {

/// A job file that states what the program and the job tell, and has a commented example for each
/// thing that they do not.
std::string job_template(const Program& program, const Run& run, const Job& job);

std::string job_json(const Program& program, const Run& run, const std::string& job);

} // namespace feedwright
