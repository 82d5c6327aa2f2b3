#pragma once

#include "parser/dialects/dialect.hpp"
#include "tests/support/namespaces.hpp"

#include <string>

namespace feedwright::test {

/// A milling job of two to five tools, the same on every platform for one seed. It has Fusion's
/// tool comments, speeds and feeds that suit aluminium, arcs in three planes, cycles, taps,
/// subprograms, variables, block delete, G93 and G95, in mm or inch and in varied spelling.
///
/// `dialect` is linuxcnc or fanuc. rs274 reads both, the second once its M29 is taken out.
std::string random_program(unsigned seed, Dialect dialect);

/// The first from this seed on, in steps of 1000, that has no G93. A TNC has no inverse time.
std::string random_program_for_a_tnc(unsigned seed, Dialect dialect);

std::string without_m29(const std::string& text);

} // namespace feedwright::test
