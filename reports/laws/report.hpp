#pragma once

#include "core/diagnostic.hpp"
#include "reports/format/plot.hpp"

namespace feedwright {

/// What a fit adds to a section of a material file.
struct LawUpdate {
    /// Keys, and the fields of their inline tables, without basis and source.
    std::vector<std::pair<std::string, std::string>> entries;
    std::string method; ///< as the command is named
    std::string source; ///< the data, and how well they fit
    Diagnostics diagnostics;
};

/// A result, for people and for programs.
struct Report {
    std::string text;
    std::string json;
    std::vector<Plot> plots;
    Diagnostics diagnostics;
    std::function<LawUpdate()> law; ///< of a fit; throws Error if it gives no law that can be used
};

} // namespace feedwright
