#include "cli/commands.hpp"
#include "cli/output.hpp"
#include "reports/format/page.hpp"
#include "reports/machine_fit_report.hpp"

namespace feedwright {
namespace {

namespace fs = std::filesystem;

/// The name under which the output finds the profile that it is based on.
std::string base_seen_from(const std::string& output, const Named& machine) {
    const std::optional<fs::path> file = machine_file(machine.name, machine.where);
    if (!file) {
        return machine.name;
    }
    const fs::path relative = fs::proximate(*file, fs::absolute(output).parent_path());
    return (relative.has_extension() ? relative : "." / relative).generic_string();
}

void keep_fit_inputs(const FitMachineCommand& command, const Named& machine,
                     const MeasuredTimes& times, const std::string& output) {
    std::vector<fs::path> inputs{command.data, command.input.job,
                                 machine_file(machine.name, machine.where).value_or("")};
    for (const TimedProgram& program : times.programs) {
        inputs.push_back(program.file);
    }
    for (const fs::path& input : inputs) {
        if (!input.empty() && same_file(input, output)) {
            throw Error{
                {output}, "the output would overwrite an input of the fit", "give -o another name"};
        }
    }
}

} // namespace

int run_command(const FitMachineCommand& command, Console& console) {
    const Setup setup = api::make_setup(command.input, command.data, disk_files());
    if (!setup.job.machine) {
        throw UsageError{"a fit starts from a machine, and none is named",
                         "give the nearest with --machine; see `feedwright list machines`"};
    }
    const std::vector<MachineParameter> parameters =
        machine_parameters(setup.machine, command.parameters);
    const MeasuredTimes times =
        read_measured_times(read_file(command.data), command.data, command.column, setup);
    console.report(times.diagnostics);
    const bool to_file = !command.output.empty() && command.output != "-";
    if (to_file) {
        keep_fit_inputs(command, *setup.job.machine, times, command.output);
    }
    if (!command.report.empty()) {
        refuse_to_overwrite(command.report, {command.output});
        keep_fit_inputs(command, *setup.job.machine, times, command.report);
    }

    const MachineFit fit = fit_machine(times, setup.machine, parameters);
    const std::string report =
        command.json ? machine_fit_json(times, fit) : machine_fit_text(times, fit);
    const auto profile = [&] {
        return fitted_profile(fit, base_seen_from(command.output, *setup.job.machine));
    };
    if (to_file) {
        write_file(command.output, profile());
    }
    if (!command.report.empty()) {
        write_file(command.report,
                   printout_page("fit machine", command.data, machine_fit_text(times, fit), {},
                                 times.diagnostics));
    }
    if (command.output == "-") {
        console.print_aside(report);
        console.print(profile());
    } else {
        console.print(report);
    }
    return status_done;
}

} // namespace feedwright
