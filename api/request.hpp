// What the commands share. Each command is a function from a request and a file source to a result.
// It prints nothing, writes nothing, and throws Error for input that it refuses. The members of a
// request are the flags of the same names, and an empty one is not given.
#pragma once

#include "optimizer/job/setup.hpp"

namespace feedwright::api {

/// Options that are wrong in themselves, or that do not fit together.
struct UsageError : Error {
    UsageError(const std::string& message, std::string remedy)
        : Error{{}, message, std::move(remedy)} {}
};

/// A refusal that came after warnings, which the user should see too.
struct LateError : Error {
    LateError(const Error& error, Diagnostics warnings)
        : Error{error}, earlier{std::move(warnings)} {}
    Diagnostics earlier;
};

/// Returns what `step` returns, and turns its Error into a LateError.
template <typename Step>
auto after_warnings(const Diagnostics& earlier, Step step) {
    try {
        return step();
    } catch (const UsageError&) {
        throw;
    } catch (const Error& error) {
        throw LateError{error, earlier};
    }
}

/// What the user knows about a program.
struct InputOptions {
    std::string job;
    std::string machine;
    std::string material;
    std::string tools;
    std::string dialect;
    std::string program; ///< which of the file's programs to run
    std::vector<std::string> subprograms;
    std::vector<double> stock;             ///< X0, Y0, Z0, X1, Y1, Z1
    bool stock_is_in_program_units = true; ///< otherwise it is in mm
    bool block_delete = false;
    bool no_defaults = false;
    std::string dialect_source = "--dialect"; ///< what a message calls the option
};

/// The start of each request that reads one program.
struct ProgramRequest {
    std::string program;
    InputOptions input;
    bool json = false;
};

struct OutputFile {
    std::filesystem::path path; ///< "-" stands for standard output
    std::string bytes;
};

/// The start of each result. A new program's bytes are in `files`, and nowhere else in the result.
struct CommandOutput {
    Diagnostics diagnostics;
    std::vector<OutputFile> files;             ///< for the caller to write
    std::vector<std::filesystem::path> inputs; ///< which the caller must not overwrite
    std::string text;                          ///< the summary, as JSON if that was asked for
};

/// The position of `name` among `names`. Throws UsageError, which calls the name a `what`.
std::size_t index_of_name(const std::string& name, std::span<const std::string_view> names,
                          std::string_view what);
parser::Dialect dialect_named(const std::string& name);

/// The defaults of the program's folder, the job file and the options, each on top of the last. The
/// stock is left to `read_program`.
optimizer::Job make_job(const InputOptions& options, const std::string& program,
                        const FileSource& files);

/// The programs of one folder have the same setup, so a batch need make it only once.
inline optimizer::Setup make_setup(const InputOptions& options, const std::string& program,
                                   const FileSource& files) {
    return load_setup(files, make_job(options, program, files));
}

/// Opens the request's program, and puts the request's stock into the setup.
parser::Program read_program(const ProgramRequest& request, optimizer::Setup& setup);

/// The files that have been read for this program so far.
std::vector<std::filesystem::path> inputs_of(const parser::Program& program,
                                             const optimizer::Setup& setup,
                                             const InputOptions& options);

} // namespace feedwright::api
