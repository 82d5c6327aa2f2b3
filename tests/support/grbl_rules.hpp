#pragma once

#include "tests/support/namespaces.hpp"

#include <string>

// The checks that GRBL 1.1h makes on each line (gcode.c and protocol.c), for a three-axis build
// with M7. It shares no code with Feedwright's reader.
namespace feedwright::test {

/// "line 7: error 31" for the first line that GRBL would refuse, by GRBL's own numbers. Empty if it
/// takes them all. Every offset is 0, and so is the position at the start.
std::string grbl_error_in(const std::string& program);

} // namespace feedwright::test
