#include "cli/inputs.hpp"

#include "cli/console.hpp"
#include "core/files.hpp"
#include "core/text.hpp"
#include "optimizer/job/shop.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <set>

namespace feedwright {

Dialect dialect_named(const std::string& name) {
    for (std::size_t i = 0; i < dialect_names.size(); ++i) {
        if (name_key(name) == name_key(dialect_names.at(i))) {
            return static_cast<Dialect>(i);
        }
    }
    const std::vector<std::string> names(dialect_names.begin(), dialect_names.end());
    throw UsageError{fmt::format("unknown dialect \"{}\"", name), suggestion(name, names)};
}

Job job_from(const InputFlags& flags, const std::string& program) {
    const std::filesystem::path folder = std::filesystem::path{program}.parent_path();
    Job job =
        flags.no_defaults ? shop_names(disk_files(), folder) : shop_defaults(disk_files(), folder);
    job = flags.job.empty() ? job : load_job(disk_files(), flags.job, job);
    if (!flags.tools.empty()) {
        job.library_file = flags.tools;
    }
    if (!flags.machine.empty()) {
        job.machine = {flags.machine, {}};
    }
    if (!flags.material.empty()) {
        job.material = {flags.material, {}};
    }
    if (!flags.dialect.empty()) {
        job.dialect = dialect_named(flags.dialect);
        job.dialect_source = "--dialect";
    }
    job.program = flags.program.empty() ? job.program : flags.program;
    job.subprogram_folders.insert(job.subprogram_folders.begin(), flags.subprograms.begin(),
                                  flags.subprograms.end());
    job.block_delete = job.block_delete || flags.block_delete;
    return job;
}

Input read_input(const std::string& file, Setup setup, const InputFlags& flags) {
    Program program = open_program(file, read_file(file), setup);
    if (flags.stock.size() == 6) {
        const std::vector<double>& at = flags.stock;
        setup.job.stocks = {{.min = {at[0], at[1], at[2]},
                             .max = {at[3], at[4], at[5]},
                             .where = {file},
                             .is_in_program_units = true}};
        if (!std::ranges::all_of(at, [](double value) { return std::abs(value) < 1e6; })) {
            throw UsageError{"--stock has a number that is no length",
                             "give --stock=X0,Y0,Z0,X1,Y1,Z1"};
        }
    }
    return {std::move(setup), std::move(program)};
}

void refuse_to_overwrite(const std::string& output, const Input& input, const InputFlags& flags) {
    std::vector<std::filesystem::path> read{flags.job, input.setup.job.library_file.value_or("")};
    read.insert(read.end(), input.setup.job.defaults.begin(), input.setup.job.defaults.end());
    for (const SourceFile& file : input.program.sources.files()) {
        read.emplace_back(file.name());
    }
    for (const auto& named : {input.setup.job.machine, input.setup.job.material}) {
        if (named) {
            read.push_back(std::filesystem::path{named->where.file}.parent_path() / named->name);
        }
    }
    refuse_to_overwrite(output, read);
}

void refuse_to_overwrite(const std::string& output,
                         const std::vector<std::filesystem::path>& read) {
    if (!output.empty() &&
        std::ranges::any_of(read, [&](const auto& file) { return same_file(file, output); })) {
        throw Error{
            {output}, "the output would overwrite a file that was read", "give -o another name"};
    }
}

void refuse_to_overwrite(std::span<const FileToWrite> outputs,
                         const std::vector<std::filesystem::path>& read) {
    std::error_code ignored;
    std::set<std::filesystem::path> inputs;
    for (const std::filesystem::path& file : read) {
        inputs.insert(std::filesystem::canonical(file, ignored));
    }
    inputs.erase("");
    std::set<std::filesystem::path> written;
    for (const FileToWrite& output : outputs) {
        if (!written
                 .insert(std::filesystem::weakly_canonical(std::filesystem::absolute(output.path),
                                                           ignored))
                 .second) {
            throw UsageError{"two outputs would go to " + output.path.string(),
                             "give each its own name"};
        }
        if (inputs.contains(std::filesystem::canonical(output.path, ignored))) {
            refuse_to_overwrite(output.path.string(), {output.path});
        }
    }
}

} // namespace feedwright
