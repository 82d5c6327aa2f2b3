#pragma once

#include "optimizer/cutting/material.hpp"
#include "reports/laws/report.hpp"

namespace feedwright {

/// A new material file: empty, or a copy of `base` under another name.
std::string new_material_file(const std::string& name, const std::string& base);

/// The file with these entries in one section. All else stays, comments and line ends included.
/// Throws Error if the result would not load.
std::string updated_material_file(const std::string& saved, const std::string& file,
                                  Process process, ToolMaterial tool, const LawUpdate& update);

/// "key = value", to six digits.
std::string law_field(std::string_view key, double value);
std::string law_field(std::string_view key, Interval range);

} // namespace feedwright
