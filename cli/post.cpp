#include "cli/cell_commands.hpp"
#include "core/files.hpp"
#include "optimizer/job/shop.hpp"
#include "reports/post_report.hpp"

namespace feedwright {

int run_command(const PostCommand& command, Console& console) {
    InputFlags flags = command.input;
    flags.machine = command.from;
    flags.no_defaults =
        true; // they are for the shop's usual machine, which may be neither of the two
    Setup setup = setup_from(flags, command.program);
    const Named to = known_as(setup.job.machines, {command.input.machine});
    const Machine machine = load_machine(disk_files(), to.name, to.where);
    PostOptions options{
        .number = command.number,
        .name = command.output == "-" ? "" : std::filesystem::path{command.output}.stem().string(),
        .drops_unreached = command.drops_unreached};
    if (!command.to.empty()) {
        options.dialect = dialect_named(command.to);
    }
    if (!command.units.empty()) {
        options.units = command.units == "inch" ? Units::inch : Units::mm;
    }
    if (options.dialect && machine.control.dialect && options.dialect != machine.control.dialect) {
        throw UsageError{"--to is another dialect than the profile of " + machine.name + " names",
                         "leave it out"};
    }
    Input input = read_input(command.program, std::move(setup), flags);
    const Posted posted = post(input.program, input.setup, machine, options);
    const std::string& output = command.output;
    console.report(posted.diagnostics);
    if (output == "-") {
        console.print(posted.bytes);
    } else {
        refuse_to_overwrite(output, input, flags);
        refuse_to_overwrite(output, {machine_file(to.name, to.where).value_or("")});
        write_file(output, posted.bytes);
    }
    const std::string summary = command.json ? posted_json(posted, command.program, output)
                                             : posted_text(posted, command.program, output);
    output == "-" ? console.print_aside(summary) : console.print(summary);
    return status_done;
}

} // namespace feedwright
