#include "cli/commands.hpp"
#include "reports/catalogue.hpp"

namespace feedwright {

int run_command(const ListCommand& command, Console& console) {
    console.print(command.what == "machines" ? list_machines(command.json)
                                             : list_materials(command.json));
    return status_done;
}

} // namespace feedwright
