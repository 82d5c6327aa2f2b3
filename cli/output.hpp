// Writes and prints a command's result, and keeps it from overwriting what the command has read.
#pragma once

#include "cli/console.hpp"
#include "core/files.hpp"

namespace feedwright {

/// Throws Error if `output` is one of the inputs.
void refuse_to_overwrite(const std::string& output,
                         const std::vector<std::filesystem::path>& inputs);

/// The same for each of the result's files. It also throws UsageError if two are the same file.
void refuse_to_overwrite(const api::CommandOutput& result);

/// Writes all of the result's files or none. A file named "-" is printed.
void write_outputs(const api::CommandOutput& result, Console& console);

/// Writes the files and prints the text, on standard error if a file went to standard output.
/// Returns the exit status.
int deliver(const api::CommandOutput& result, Console& console);

} // namespace feedwright
