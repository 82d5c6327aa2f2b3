#pragma once

#include "postproc/rewrite/optimize.hpp"

namespace feedwright {

/// One of many programs.
struct Standing {
    std::string file;
    std::optional<Change<double>> seconds; ///< empty for one that was refused or skipped
    std::string remark;
};

Standing standing_of(const std::string& file, const Rewrite& rewrite, const Setup& setup);

/// By the time saved, or where none is by the time taken.
std::string ranking_text(std::vector<Standing> standings);
std::string ranking_page(std::vector<Standing> standings, const Diagnostics& diagnostics);

} // namespace feedwright
