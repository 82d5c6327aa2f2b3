// What `post` prints about a program that it has written for another machine.
#pragma once

#include "postproc/posting/post.hpp"

namespace feedwright {

/// A line that says which program numbers the subprograms take. It is empty if there are none.
std::string subprograms_text(std::span<const int> numbers);
std::string posted_text(const Posted& posted, const std::string& file, const std::string& output);
std::string posted_json(const Posted& posted, const std::string& file, const std::string& output);

} // namespace feedwright
