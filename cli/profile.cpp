#include "cli/commands.hpp"
#include "core/files.hpp"
#include "machines/import/import.hpp"

namespace feedwright {

int run_command(const ProfileCommand& command, Console& console) {
    const bool to_file = !command.output.empty() && command.output != "-";
    if (to_file && same_file(command.settings, command.output)) {
        throw Error{{command.output},
                    "the output would overwrite the control's settings",
                    "give -o another name"};
    }
    const ImportedProfile profile =
        import_profile(disk_files(), read_file(command.settings), command.settings);
    console.report(profile.diagnostics);
    if (to_file) {
        write_file(command.output, profile.text);
    } else {
        console.print(profile.text);
    }
    return status_done;
}

} // namespace feedwright
