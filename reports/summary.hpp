#pragma once

#include "postproc/rewrite/optimize.hpp"

namespace feedwright {

/// What the user could supply to gain more.
std::vector<std::string> remedies_of(const Rewrite& rewrite, const Setup& setup);

/// For people, in the program's units. It lists at most a screenful of operations, unless
/// `verbose`. `output` is the file that was written.
std::string summary_text(const Rewrite& rewrite, const Setup& setup, const std::string& file,
                         const std::string& output, bool verbose);

std::string summary_json(const Rewrite& rewrite, const Setup& setup, const std::string& file,
                         const std::string& output);

/// What the rises rest on, and the highest feed that was written. Empty if no value has changed.
std::vector<std::string> safety_sentences(const Rewrite& rewrite, bool verbose);

} // namespace feedwright
