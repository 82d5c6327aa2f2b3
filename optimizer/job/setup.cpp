#include "optimizer/job/setup.hpp"

#include "parser/dialects/traits.hpp"
#include "parser/engine/interpreter.hpp"
#include "parser/toolpath/work_events.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <set>
#include <utility>

namespace feedwright::optimizer {
namespace {

constexpr std::uint16_t every_delete_level = 0x3FE;

std::set<int> loaded_tools(const parser::Toolpath& path) {
    std::set<int> numbers;
    for (const parser::Event& event : path.events) {
        if (event.kind == parser::EventKind::tool_change) {
            numbers.insert(static_cast<int>(event.value));
        }
    }
    return numbers;
}

void take_job_tool(int number, const JobTool& given, Run& run) {
    parser::Tool tool = given.tool;
    const parser::Tool& known = run.tools[number];
    tool.is_flat = tool.is_flat && known.kind != parser::ToolKind::ball_mill &&
                   known.kind != parser::ToolKind::bull_mill;
    if (sizes_differ(tool, known)) {
        run.diagnostics.push_back(
            {Severity::warning, given.caps.where,
             fmt::format("T{} is {:.4g} mm here and {:.4g} mm in the program's comments or the "
                         "tool library; the job wins",
                         number, tool.diameter->mm(), known.diameter->mm()),
             "check the tool's number, and the units of the job"});
    } else {
        fill_in(tool, known);
    }
    run.tools[number] = std::move(tool);
}

} // namespace

Setup load_setup(const FileSource& files, Job job) {
    Setup setup{.job = std::move(job), .files = &files};
    for (const std::filesystem::path& folder : setup.job.subprogram_folders) {
        if (!files.is_folder(folder)) {
            throw Error{
                {folder.string()}, "there is no such folder of subprograms", "check its path"};
        }
    }
    if (auto& machine = setup.job.machine) {
        machine = known_as(setup.job.machines, *machine);
        setup.machine = machines::load_machine(files, machine->name, machine->where);
    }
    if (auto& material = setup.job.material) {
        material = known_as(setup.job.materials, *material);
        setup.material = load_material(files, material->name, material->where);
    }
    if (setup.job.library_file) {
        ToolLibrary library = load_tool_library(files, *setup.job.library_file);
        // A control's table is in the units of its machine.
        library.units =
            has_trait(setup.machine.control.dialect, &parser::Traits::tool_table_has_machine_units)
                ? setup.machine.control.default_units
                : std::nullopt;
        setup.job.library = std::make_shared<const ToolLibrary>(std::move(library));
    }
    return setup;
}

parser::Program open_program(const std::string& name, std::string saved, const Setup& setup) {
    const Job& job = setup.job;
    parser::ReadOptions options{.control = setup.machine.control,
                                .dialect_source = "the machine profile",
                                .program = job.program,
                                .subprogram_folders = job.subprogram_folders,
                                .variables = job.variables,
                                .deleted_levels =
                                    job.block_delete ? every_delete_level : std::uint16_t{},
                                .files = setup.files};
    for (const auto& [number, given] : job.tools) {
        options.tools[number] = given.tool;
        if (given.name) {
            options.tool_numbers[*given.name] = number;
        }
    }
    if (job.dialect) {
        options.control.dialect = job.dialect;
        options.dialect_source = job.dialect_source;
    }
    return open_program(name, std::move(saved), std::move(options));
}

const parser::Tool& Run::tool(int number) const {
    static const parser::Tool unknown;
    const auto found = tools.find(number);
    return found != tools.end() ? found->second : unknown;
}

std::vector<int> Run::cutting_tools() const {
    std::vector<int> numbers;
    std::set<int> seen;
    for (const parser::Operation& operation : operations.list) {
        if (seen.insert(operation.state.tool).second) {
            numbers.push_back(operation.state.tool);
        }
    }
    return numbers;
}

Run run_program(parser::Program& program, const Job& job, std::uint16_t deleted_levels) {
    Run run{.path = interpret(program, deleted_levels), .diagnostics = program.survey.diagnostics};
    const parser::Remarks remarks = read_remarks(program, run.path);
    for (const Diagnostics* more : {&std::as_const(run.path.diagnostics), &remarks.diagnostics}) {
        run.diagnostics.insert(run.diagnostics.end(), more->begin(), more->end());
    }
    run.tools = remarks.tools;
    const std::set<int> loaded = loaded_tools(run.path);
    if (job.library) {
        apply_library(*job.library, loaded, run.path.units, run.tools, run.diagnostics);
    }
    run.only_tool_is_loaded = job.tools.size() == 1 && loaded.empty();
    // One job may serve several programs, so a spare tool is suspect only beside one that it lacks.
    const bool lacks_one = loaded.empty() || std::ranges::any_of(loaded, [&](int number) {
                               return !job.tools.contains(number);
                           });
    for (const auto& [number, given] : job.tools) {
        take_job_tool(number, given, run);
        if (lacks_one && number != 0 && !loaded.contains(number) && !run.only_tool_is_loaded) {
            run.diagnostics.push_back(
                {Severity::warning, given.caps.where,
                 fmt::format("{} never loads T{}", program.sources.input().name(), number),
                 "check the tool's number"});
        }
    }
    if (run.only_tool_is_loaded && !job.tools.contains(0)) {
        take_job_tool(0, job.tools.begin()->second, run);
    }
    run.operations = find_operations(program, run.path, remarks, run.tools);
    run.work_moving_events = events_that_may_move_work(program, run.path);
    return run;
}

} // namespace feedwright::optimizer
