// Runs `fit`, `advise` and `experiment`, and prints and writes their results.
#include "cli/commands.hpp"
#include "cli/output.hpp"

namespace feedwright {
namespace {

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
    text_goes_aside ? console.print_aside(result.text) : console.print(result.text);
    return status_done;
}

} // namespace

int run_command(const api::FitLawRequest& request, Console& console) {
    refuse_clashes({request.data}, {request.output, request.plot, request.report});
    refuse_clashes({request.material}, {request.plot, request.report});
    const api::FitLawResult result = api::run_fit_law(request, disk_files());
    console.report(result.diagnostics);
    for (const api::MaterialFit& fit : result.fits) {
        console.report(fit.diagnostics);
        request.output == "-" || request.plot == "-" ? console.print_aside(fit.text)
                                                     : console.print(fit.text);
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

} // namespace feedwright
