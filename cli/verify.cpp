#include "reports/verify.hpp"
#include "cli/commands.hpp"
#include "core/files.hpp"

namespace feedwright {

int run_command(const VerifyCommand& command, Console& console) {
    Input before = read_input(command.old_program, setup_from(command.input, command.old_program),
                              command.input);
    // The new file may stand elsewhere, and what we had to guess must not turn on its S and F.
    ReadOptions options = before.program.options;
    options.subprogram_folders.push_back(
        std::filesystem::absolute(command.old_program).parent_path());
    if (before.program.survey.units_are_guessed) {
        options.control.default_units = before.program.survey.units;
    }
    Program after = open_program(command.new_program, read_file(command.new_program), options);
    const Verdict verdict = verify(before.program, after, before.setup);
    console.report(verdict.diagnostics);
    if (const auto& difference = verdict.difference) {
        console.report(
            {Severity::error, difference->in_new, "another path: " + difference->what, ""});
    }
    console.print(command.json ? verdict_json(verdict, command.old_program, command.new_program)
                               : verdict_text(verdict, command.verbose));
    return verdict.difference ? status_refused : status_done;
}

} // namespace feedwright
