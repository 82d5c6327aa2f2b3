#pragma once

#include "core/files.hpp"
#include "optimizer/job/setup.hpp"

namespace feedwright {

/// The flags of every command that reads a program. Empty where not given.
struct InputFlags {
    std::string job;
    std::string machine;
    std::string material;
    std::string tools;
    std::string dialect;
    std::string program;
    std::vector<std::string> subprograms;
    std::vector<double> stock; ///< in the program's own units
    bool block_delete = false;
    bool no_defaults = false;
};

/// The defaults for this program, the job file and the flags, each on top of the last. The stock is
/// left to `read_input`. Both throw Error.
Job job_from(const InputFlags& flags, const std::string& program);
inline Setup setup_from(const InputFlags& flags, const std::string& program) {
    return load_setup(disk_files(), job_from(flags, program));
}

/// A program, and the setup that applies to it.
struct Input {
    Setup setup;
    Program program;
};

/// Reads the file, or standard input for "-". Throws Error.
Input read_input(const std::string& file, Setup setup, const InputFlags& flags);

/// Throws UsageError.
Dialect dialect_named(const std::string& name);

/// Throws Error if `output` is one of the files that were read.
void refuse_to_overwrite(const std::string& output, const Input& input, const InputFlags& flags);
void refuse_to_overwrite(const std::string& output, const std::vector<std::filesystem::path>& read);

void refuse_to_overwrite(std::span<const FileToWrite> outputs,
                         const std::vector<std::filesystem::path>& read);

} // namespace feedwright
