#include "api/examine.hpp"

#include "machines/import/import.hpp"
#include "machines/move_warnings.hpp"
#include "reports/examine.hpp"

namespace feedwright::api {
namespace {

void append(Diagnostics& list, const Diagnostics& more) {
    list.insert(list.end(), more.begin(), more.end());
}

/// Where the name stands for a file, it becomes that file's path as seen from `folder`.
void make_relative(std::optional<optimizer::Named>& named, const std::filesystem::path& folder,
                   const FileSource& files) {
    if (named) {
        const auto file = std::filesystem::path{named->where.file}.parent_path() / named->name;
        const auto base = files.full_path(folder.empty() ? "." : folder);
        named->name = files.is_file(file)
                          ? files.full_path(file).lexically_proximate(base).generic_string()
                          : named->name;
    }
}

} // namespace

TimeResult run_time(const TimeRequest& request, optimizer::Setup setup) {
    optimizer::Economics& economics = setup.job.economics;
    economics.rate = request.rate ? request.rate : economics.rate;
    economics.lot = request.lot ? request.lot : economics.lot;
    parser::Program program = read_program(request, setup);
    refuse_lathe(program);
    const optimizer::Run run = run_program(program, setup.job);
    TimeResult result{.time = time_program(program, run, setup)};
    result.timing_diagnostics = result.time.diagnostics;
    result.diagnostics = run.diagnostics;
    append(result.diagnostics, result.timing_diagnostics);
    result.time.diagnostics = result.diagnostics;
    result.inputs = inputs_of(program, setup, request.input);
    result.text = request.json
                      ? reports::time_json(result.time)
                      : (request.csv ? reports::time_csv : reports::time_text)(result.time);
    return result;
}

CommandOutput run_part_time(const TimeRequest& request,
                            std::span<const optimizer::ProgramTime> programs) {
    const optimizer::PartTime part = sum_part(programs);
    CommandOutput result{
        .text = request.json ? reports::part_json(part)
                             : (request.csv ? reports::part_csv : reports::part_text)(part)};
    if (!request.report.empty()) {
        result.files.push_back({request.report, reports::time_page(programs, part)});
    }
    return result;
}

InspectResult run_inspect(const InspectRequest& request, optimizer::Setup setup) {
    // The solver refers to the other three, so they all stay in one place.
    struct Followed {
        parser::Program program;
        optimizer::Setup setup;
        optimizer::Run run;
        std::optional<optimizer::RunSolver> solver;
    };
    parser::Program opened = read_program(request, setup);
    const auto all = std::make_shared<Followed>(Followed{std::move(opened), std::move(setup)});
    parser::Program& program = all->program;
    if (request.moves) {
        refuse_lathe(program);
    }
    all->run = program.survey.lathe
                   ? optimizer::Run{.path = {.units = program.survey.units, .complete = false}}
                   : run_program(program, all->setup.job);
    InspectResult result;
    result.diagnostics = all->run.diagnostics;
    append(result.diagnostics,
           find_unrated_moves(all->run.path, all->setup.machine, program.sources));
    all->setup.progress = request.progress;
    after_warnings(result.diagnostics,
                   [&] { all->solver.emplace(all->setup, program.sources, all->run); });
    append(result.diagnostics, all->solver->removal().diagnostics);
    if (request.moves) {
        result.stream_moves = [all, all_loads = request.all_loads](const TextSink& sink) {
            std::string csv = reports::moves_csv_header(all_loads);
            const auto add = [&](const optimizer::InspectedMove& move) {
                reports::append_move_csv(csv, move, all_loads);
                if (csv.size() > 1U << 16U) {
                    sink(csv);
                    csv.clear();
                }
            };
            inspect_moves(all->program, all->run, all->setup, *all->solver, add);
            sink(csv);
        };
        return result;
    }
    result.inspection = after_warnings(result.diagnostics, [&] {
        return inspect_program(program, all->run, all->setup, *all->solver);
    });
    result.text =
        (request.json ? reports::inspection_json : reports::inspection_text)(result.inspection);
    return result;
}

VerifyResult run_verify(const VerifyRequest& request, const FileSource& files) {
    optimizer::Setup setup = make_setup(request.input, request.program, files);
    parser::Program before = read_program(request, setup);
    // The new file may be in another folder, and a guess of its units must not depend on its feeds.
    parser::ReadOptions options = before.options;
    std::error_code ignored;
    options.subprogram_folders.push_back(
        std::filesystem::absolute(request.program, ignored).parent_path());
    if (before.survey.units_are_guessed) {
        options.control.default_units = before.survey.units;
    }
    parser::Program after =
        open_program(request.new_program, files.read(request.new_program), options);
    VerifyResult result{.verdict = postproc::verify(before, after, setup)};
    result.diagnostics = result.verdict.diagnostics;
    if (const auto& difference = result.verdict.difference) {
        result.diagnostics.push_back(
            {Severity::error, difference->in_new, "another path: " + difference->what});
    }
    result.text = request.json
                      ? reports::verdict_json(result.verdict, request.program, request.new_program)
                      : reports::verdict_text(result.verdict, request.verbose);
    return result;
}

CommandOutput run_init(const InitRequest& request, const FileSource& files) {
    optimizer::Setup setup = make_setup(request.input, request.program, files);
    parser::Program program = read_program(request, setup);
    refuse_lathe(program);
    const optimizer::Run run = run_program(program, setup.job);
    const std::filesystem::path output = request.output;
    make_relative(setup.job.machine, output.parent_path(), files);
    make_relative(setup.job.material, output.parent_path(), files);
    const std::string job = reports::job_template(program, run, setup.job);
    CommandOutput result{run.diagnostics};
    if (output.empty() || output == "-") {
        result.text = job;
    } else {
        result.files.push_back({output, job});
    }
    result.text = request.json ? reports::job_json(program, run, job) : result.text;
    return result;
}

CommandOutput run_profile(const ProfileRequest& request, const FileSource& files) {
    const machines::ImportedProfile profile =
        machines::import_profile(files, files.read(request.settings), request.settings);
    return {profile.diagnostics,
            {{request.output.empty() ? "-" : request.output, profile.text}},
            {request.settings}};
}

CommandOutput run_list(const ListRequest& request) {
    if (request.what != "machines") {
        return {.text = reports::list_materials(optimizer::built_in_materials(), request.json)};
    }
    std::vector<machines::Machine> machines;
    for (const BuiltInFile& file : machines::built_in_machine_files()) {
        // The list shows the name by which a user asks for the profile.
        machines.emplace_back(machines::load_machine(no_files(), std::string{file.name})).name =
            file.name;
    }
    return {.text = reports::list_machines(machines, request.json)};
}

} // namespace feedwright::api
