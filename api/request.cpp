#include "api/request.hpp"

#include "core/text.hpp"

#include <fmt/core.h>

#include <algorithm>

namespace feedwright::api {

std::size_t index_of_name(const std::string& name, std::span<const std::string_view> names,
                          std::string_view what) {
    const auto found = std::ranges::find(names, name_key(name), name_key);
    if (found == names.end()) {
        throw UsageError{fmt::format("unknown {} \"{}\"", what, name),
                         suggestion(name, std::vector<std::string>(names.begin(), names.end()))};
    }
    return found - names.begin();
}

parser::Dialect dialect_named(const std::string& name) {
    return static_cast<parser::Dialect>(index_of_name(name, parser::dialect_names, "dialect"));
}

optimizer::Job make_job(const InputOptions& options, const std::string& program,
                        const FileSource& files) {
    const std::filesystem::path folder = std::filesystem::path{program}.parent_path();
    optimizer::Job job = options.no_defaults ? optimizer::shop_names(files, folder)
                                             : optimizer::shop_defaults(files, folder);
    job = options.job.empty() ? job : load_job(files, options.job, job);
    job.library_file = options.tools.empty() ? job.library_file : options.tools;
    job.machine = options.machine.empty() ? job.machine : optimizer::Named{options.machine};
    job.material = options.material.empty() ? job.material : optimizer::Named{options.material};
    if (!options.dialect.empty()) {
        job.dialect = dialect_named(options.dialect);
        job.dialect_source = options.dialect_source;
    }
    job.program = options.program.empty() ? job.program : options.program;
    job.subprogram_folders.insert(job.subprogram_folders.begin(), options.subprograms.begin(),
                                  options.subprograms.end());
    job.block_delete = job.block_delete || options.block_delete;
    return job;
}

parser::Program read_program(const ProgramRequest& request, optimizer::Setup& setup) {
    parser::Program program =
        open_program(request.program, setup.files->read(request.program), setup);
    if (const std::vector<double>& at = request.input.stock; at.size() == 6) {
        const bool is_in_program_units = request.input.stock_is_in_program_units;
        if (!std::ranges::all_of(at, [](double value) { return std::abs(value) < 1e6; })) {
            throw is_in_program_units
                ? UsageError{"--stock has a number that is no length",
                             "give --stock=X0,Y0,Z0,X1,Y1,Z1"}
                : UsageError{"the stock has a number that is no length", "give its corners in mm"};
        }
        setup.job.stocks = {{.min = {at[0], at[1], at[2]},
                             .max = {at[3], at[4], at[5]},
                             .where = {request.program},
                             .is_in_program_units = is_in_program_units}};
    }
    return program;
}

std::vector<std::filesystem::path> inputs_of(const parser::Program& program,
                                             const optimizer::Setup& setup,
                                             const InputOptions& options) {
    std::vector<std::filesystem::path> read{options.job, setup.job.library_file.value_or("")};
    read.insert(read.end(), setup.job.defaults.begin(), setup.job.defaults.end());
    for (const parser::SourceFile& file : program.sources.files()) {
        read.emplace_back(file.name());
    }
    for (const auto& named : {setup.job.machine, setup.job.material}) {
        if (named) {
            read.push_back(std::filesystem::path{named->where.file}.parent_path() / named->name);
        }
    }
    return read;
}

} // namespace feedwright::api
