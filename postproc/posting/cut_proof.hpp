#pragma once

#include "postproc/posting/program_text.hpp"
#include "postproc/posting/section.hpp"

// Proves a new program: it is read back, and its cuts are held against those of its sources.
namespace feedwright::postproc {

/// Runs the text as its control would. Only the machine's own lines may be ones we cannot follow.
/// `variables` are the control's as it starts. Throws Error.
PreparedProgram read_back(const WrittenProgram& written, const Destination& destination,
                          std::uint16_t deleted_levels = 0,
                          const std::map<std::string, double>& variables = {});

/// Checks that the output has the sections' cuts, in order and in their modes, with the same stops
/// and dwells between them, inside the machine's limits, and that no rapid goes where the source's
/// did not. On a pallet, the tool must be retracted for each index and each change of clamping.
/// Returns the number of cuts. Throws Error.
std::size_t prove_cuts(std::span<const ProgramSection> sections, const WrittenProgram& written,
                       const PreparedProgram& output, const Destination& destination);

} // namespace feedwright::postproc
