#include "cli/commands.hpp"
#include "core/files.hpp"
#include "reports/job_template.hpp"

namespace feedwright {

int run_command(const InitCommand& command, Console& console) {
    const bool prints = command.output.empty() || command.output == "-";
    if (!prints && std::filesystem::exists(command.output)) {
        throw Error{{command.output},
                    "the file exists already, and may hold your own figures",
                    "remove it, or give -o another name"};
    }
    Input input =
        read_input(command.program, setup_from(command.input, command.program), command.input);
    refuse_lathe(input.program);
    const Run run = run_program(input.program, input.setup.job);
    console.report(run.diagnostics);
    const std::string job = job_template(input.program, run, input.setup,
                                         std::filesystem::path{command.output}.parent_path());
    if (!prints) {
        write_file(command.output, job);
    }
    if (command.json || prints) {
        console.print(command.json ? job_json(input.program, run, job) : job);
    }
    return status_done;
}

} // namespace feedwright
