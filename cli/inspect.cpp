#include "cli/batch.hpp"
#include "cli/commands.hpp"
#include "machines/unrated_moves.hpp"
#include "reports/inspection.hpp"

namespace feedwright {

int run_command(const InspectCommand& command, Console& console) {
    if (command.moves && command.programs.size() > 1) {
        throw UsageError{"--moves takes one program", "run it for each"};
    }
    Setups setups{command.input, [](Setup&) {}};
    setups.of({command.programs.front()});
    return console.for_each(command.programs, [&](const std::string& file) {
        Input input = read_input(file, setups.of({file}), command.input);
        Program& program = input.program;
        if (command.moves) {
            refuse_lathe(program);
        }
        const Run run = program.survey.lathe
                            ? Run{.path = {.units = program.survey.units, .complete = false}}
                            : run_program(program, input.setup.job);
        console.report(run.diagnostics);
        console.report(find_unrated_moves(run.path, input.setup.machine, program.sources));
        input.setup.progress = [&](double share) { console.show_progress(share); };
        const RunSolver advisor{input.setup, program.sources, run};
        console.report(advisor.removal().diagnostics);
        if (command.moves) {
            write_moves(program, run, input.setup, advisor, command.all_loads,
                        [&](std::string_view csv) { console.print(csv); });
        } else {
            console.print((command.json ? inspection_json : inspection_text)(program, run,
                                                                             input.setup, advisor));
        }
    });
}

} // namespace feedwright
