// What `verify` prints about two programs.
#pragma once

#include "postproc/proof/verify.hpp"

namespace feedwright {

std::string verdict_text(const Verdict& verdict, bool verbose);
std::string verdict_json(const Verdict& verdict, const std::string& old_file,
                         const std::string& new_file);

} // namespace feedwright
