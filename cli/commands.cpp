#include "cli/commands.hpp"

#include "cli/batch.hpp"
#include "core/wording.hpp"
#include "reports/examine.hpp"
#include "reports/format/page.hpp"

#include <fmt/core.h>

#include <cstdlib>
#include <utility>

namespace feedwright::cli {
namespace {

namespace fs = std::filesystem;

/// Warns of programs of an earlier plan, which an operator could take for those of the new one.
Diagnostics leftovers_in(const fs::path& folder, const std::vector<api::OutputFile>& written) {
    std::set<fs::path> others;
    std::error_code ignored;
    for (const fs::directory_entry& machine : fs::directory_iterator{folder, ignored}) {
        for (const fs::directory_entry& file : fs::directory_iterator{machine.path(), ignored}) {
            const std::string name = file.path().stem().extension().string();
            if (name.size() > 1 && name[1] >= '1' && name[1] <= '9') {
                others.insert(file.path());
            }
        }
    }
    for (const api::OutputFile& file : written) {
        others.erase(file.path);
    }
    if (others.empty()) {
        return {};
    }
    return {{Severity::warning,
             {others.begin()->string()},
             others.size() == 1
                 ? "this program is no part of the new plan"
                 : fmt::format("this program and {} more in the folder are no part of the new plan",
                               others.size() - 1),
             "remove them, or give -o an empty folder"}};
}

/// Throws UsageError if an output is one of the inputs, or another output.
void refuse_clashes(std::vector<std::string> inputs, std::initializer_list<std::string> outputs) {
    for (const std::string& output : outputs) {
        for (const std::string& other : inputs) {
            if (!output.empty() && !other.empty() && is_one_file(output, other)) {
                throw UsageError{"the output " + output +
                                     " would overwrite another file of this command",
                                 "give it another name"};
            }
        }
        inputs.push_back(output);
    }
}

/// The files do not depend on each other, so one that fails does not undo those before it.
void write_each(std::span<const api::OutputFile> files, Console& console) {
    for (const auto& [path, bytes] : files) {
        path == "-" ? console.print(bytes) : write_file(path, bytes);
    }
}

int deliver_each(const api::CommandOutput& result, bool text_goes_aside, Console& console) {
    console.report(result.diagnostics);
    write_each(result.files, console);
    console.print_summary(result.text, text_goes_aside);
    return status_done;
}

} // namespace

// LinuxCNC's displays run a filter with the file as its last argument, load its standard output,
// and show its standard error only if it fails.
int run_command(FilterCommand command, Console& console) {
    std::mutex mutex;
    int shown = -1;
    const auto show = [&](int percent) {
        const std::lock_guard lock{mutex};
        if (percent > shown && !command.quiet) {
            shown = percent;
            console.print_aside(fmt::format("FILTER_PROGRESS={}\n", percent));
        }
    };
    command.progress = [&](double share) { show(10 * static_cast<int>(1 + 8 * share)); };
    if (const char* running = std::getenv("INI_FILE_NAME");
        command.ini.empty() && running != nullptr) {
        command.ini = running;
    }
    show(0);
    std::string bytes;
    try {
        api::OptimizeResult result = api::run_filter(command, disk_files());
        if (!command.report.empty()) {
            refuse_to_overwrite(command.report, result.inputs);
            write_file(command.report, result.files.back().bytes);
        }
        if (!command.quiet) {
            console.report(result.diagnostics);
            console.print_aside(result.text);
        }
        bytes = std::move(result.files.front().bytes);
    } catch (const Error& error) {
        // Otherwise the page would go on showing the previous program.
        if (!command.report.empty()) {
            write_file(command.report, reports::printout_page("not optimized", command.program, "",
                                                              {}, {error.diagnostic()}));
        }
        if (!command.pass_through) {
            throw;
        }
        console.report(command.quiet ? Diagnostics{} : Diagnostics{error.diagnostic()});
        bytes = read_file(command.program);
    }
    console.print(bytes);
    show(100);
    return status_done;
}

int run_command(const TimeCommand& command, Console& console) {
    ProgramBatch batch{list_programs(command.programs), command.input, console};
    const bool is_text = !command.json && !command.csv;
    std::vector<optimizer::ProgramTime> times;
    const auto time_file = [&](const BatchFile& file, const optimizer::Setup& setup) {
        api::TimeRequest request = command;
        request.program = file.path;
        api::TimeResult result = api::run_time(request, setup);
        refuse_to_overwrite(command.report, result.inputs);
        return result;
    };
    const auto finish = [&](const BatchFile& file, api::TimeResult& result) {
        console.print(command.csv && times.empty() ? reports::time_csv_header : "");
        if (!is_text || !batch.has_folder) {
            console.print((is_text && !times.empty() ? "\n" : "") + result.text);
        }
        batch.note_defaults(file);
        const Duration total = result.time.whole.time.total();
        const char* remark = result.time.complete ? "" : "part was not followed or timed";
        batch.ranking.push_back({file.path, {{total, total}}, remark});
        times.push_back(std::move(result.time));
    };
    const int status = batch.run(all_cores(), time_file, finish);

    // A part that lacks one of its programs has no time, and a folder's programs are not one part.
    api::CommandOutput part;
    if (status == status_done && (command.part || !batch.has_folder)) {
        part = api::run_part_time(command, times);
        console.print(command.part || !command.json ? part.text : "");
    }
    if (is_text) {
        console.print(defaults_text(batch.defaults) +
                      (batch.has_folder ? ranking_text(batch.ranking) : ""));
    }
    if (batch.has_folder && !command.report.empty()) {
        part.files = {{command.report, ranking_page(batch.ranking, batch.diagnostics)}};
    }
    write_outputs(part, console);
    return status;
}

int run_command(InspectCommand command, Console& console) {
    if (command.moves && command.programs.size() > 1) {
        throw UsageError{"--moves takes one program", "run it for each"};
    }
    command.progress = [&](double share) { console.show_progress(share); };
    std::vector<BatchFile> files(command.programs.size());
    std::ranges::transform(command.programs, files.begin(),
                           [](const std::string& name) { return BatchFile{name}; });
    const auto inspect_file = [&](const BatchFile& file, const optimizer::Setup& setup) {
        command.program = file.path;
        return api::run_inspect(command, setup);
    };
    const auto finish = [&](const BatchFile& /*file*/, const api::InspectResult& result) {
        if (result.stream_moves) {
            result.stream_moves([&](std::string_view csv) { console.print(csv); });
        }
        console.print(result.text);
    };
    return ProgramBatch{files, command.input, console}.run(1, inspect_file, finish);
}

int run_command(const api::VerifyRequest& request, Console& console) {
    const api::VerifyResult result = api::run_verify(request, disk_files());
    deliver(result, console);
    return result.verdict.difference ? status_refused : status_done;
}

int run_command(const api::InitRequest& request, Console& console) {
    if (request.output != "-" && fs::exists(request.output)) {
        throw Error{{request.output},
                    "the file exists already, and may hold your own figures",
                    "remove it, or give -o another name"};
    }
    return deliver(api::run_init(request, disk_files()), console);
}

int run_command(const api::ProfileRequest& request, Console& console) {
    if (!request.output.empty() && request.output != "-" &&
        same_file(request.settings, request.output)) {
        throw Error{{request.output},
                    "the output would overwrite the control's settings",
                    "give -o another name"};
    }
    return deliver(api::run_profile(request, disk_files()), console);
}

int run_command(const api::ListRequest& request, Console& console) {
    return deliver(api::run_list(request), console);
}

int run_command(const api::PostRequest& request, Console& console) {
    api::PostResult result = api::run_post(request, disk_files());
    console.report(std::exchange(result.diagnostics, {}));
    if (request.output != "-") {
        refuse_to_overwrite(request.output, result.inputs);
    }
    return deliver(result, console);
}

int run_command(const api::PalletRequest& request, Console& console) {
    if (request.sheet == "-") {
        throw UsageError{"--sheet needs a file of its own", "give it another name"};
    }
    const api::PalletResult result = api::run_pallet(request, disk_files());
    refuse_to_overwrite(result);
    return deliver(result, console);
}

int run_command(api::CellRequest request, Console& console) {
    if (request.output == "-") {
        throw UsageError{"a cell's plan is several files", "give -o a folder"};
    }
    request.report = request.report.empty() ? "" : fs::absolute(request.report).string();
    const api::CellResult result = api::run_cell(request, disk_files());
    refuse_to_overwrite(result);
    console.report(result.diagnostics);
    for (const api::OutputFile& file : result.files) {
        make_folder(file.path.parent_path());
    }
    write_outputs(result, console);
    console.report(leftovers_in(request.output, result.files));
    console.print(result.text);
    return status_done;
}

int run_command(const api::FitLawRequest& request, Console& console) {
    refuse_clashes({request.data}, {request.output, request.plot, request.report});
    refuse_clashes({request.material}, {request.plot, request.report});
    const api::FitLawResult result = api::run_fit_law(request, disk_files());
    console.report(result.diagnostics);
    for (const api::MaterialFit& fit : result.fits) {
        console.report(fit.diagnostics);
        console.print_summary(fit.text, request.output == "-" || request.plot == "-");
        console.report(fit.later);
    }
    int status = result.has_refusal ? status_refused : status_done;
    try {
        if (result.material_file) {
            write_each({&*result.material_file, 1}, console);
            console.print(result.text);
        }
    } catch (const Error& error) {
        console.report(error.diagnostic());
        status = status_refused;
    }
    write_each(result.files, console);
    return status;
}

int run_command(const api::FitMachineRequest& request, Console& console) {
    return deliver_each(api::run_fit_machine(request, disk_files()), request.output == "-",
                        console);
}

int run_command(const api::AdviseRequest& request, Console& console) {
    refuse_clashes({request.material, request.machine}, {request.plot, request.report});
    return deliver_each(api::run_advise(request, disk_files()), request.plot == "-", console);
}

int run_command(const api::ExperimentRequest& request, Console& console) {
    refuse_clashes({request.machine, request.material}, {request.output, request.program});
    for (const std::string& file : {request.output, request.program}) {
        if (disk_files().is_file(file)) {
            throw Error{{file},
                        "the file exists, and may belong to a test that is under way",
                        "give another name, or remove it"};
        }
    }
    return deliver_each(api::run_experiment(request, disk_files()), false, console);
}

} // namespace feedwright::cli
