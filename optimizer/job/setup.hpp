#pragma once

#include "machines/machine.hpp"
#include "optimizer/cutting/material.hpp"
#include "optimizer/job/job.hpp"
#include "parser/features/operations.hpp"

#include <functional>

// Loads the files that a job names, and runs a program with the job's settings and tools.
namespace feedwright::optimizer {

/// A job with the files that it names.
struct Setup {
    Job job;
    machines::Machine machine = machines::unnamed_machine();
    std::optional<Material> material;
    unsigned threads = 2;                  ///< the most to use; no result depends on it
    bool traces = false;                   ///< a rewrite keeps what a report shows
    std::function<void(double)> progress;  ///< told the share done of each long step, if set
    const FileSource* files = &no_files(); ///< holds called and earlier programs
};

/// Throws Error.
Setup load_setup(const FileSource& files, Job job);

/// `saved` is the file's bytes. Throws Error.
parser::Program open_program(const std::string& name, std::string saved, const Setup& setup);

/// One way through a program, with its tools and operations.
struct Run {
    parser::Toolpath path;
    parser::ToolList tools; ///< the job's, filled in from the comments
    parser::Operations operations;
    std::vector<std::uint32_t> work_moving_events; ///< indices of those that may move the work
    Diagnostics diagnostics;                       ///< all that reading the program has to say
    /// The program never changes tools, and runs with the only one that the job describes.
    bool only_tool_is_loaded = false;

    const parser::Tool& tool(int number) const;
    /// The numbers of the tools that make a feed move, in the order of their first.
    std::vector<int> cutting_tools() const;
};

/// Throws Error.
Run run_program(parser::Program& program, const Job& job, std::uint16_t deleted_levels);

inline Run run_program(parser::Program& program, const Job& job) {
    return run_program(program, job, program.options.deleted_levels);
}

} // namespace feedwright::optimizer
