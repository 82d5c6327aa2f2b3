// The HTML report of `optimize`, with the data for its viewer of the toolpath.
#pragma once

#include "postproc/rewrite/optimize.hpp"

namespace feedwright {

/// The rewrite must have been made with Setup::traces.
std::string rewrite_page(const Rewrite& rewrite, const Setup& setup, const std::string& file,
                         const std::string& output);

} // namespace feedwright
