#include "cli/law_commands.hpp"
#include "core/files.hpp"
#include "optimizer/fit/regression.hpp"
#include "reports/laws/test_files.hpp"

#include <random>

namespace feedwright {
namespace {

constexpr int centre_runs = 4;

std::map<Column, Interval> factors_of(const ExperimentCommand& command) {
    std::map<Column, Interval> factors;
    for (const Column column :
         {Column::speed, Column::feed, Column::diameter, Column::depth, Column::width}) {
        const std::string flag = "--" + std::string{name_of(column)};
        const std::vector<double> values = command.figures.list(flag);
        if (values.size() == 2 && !varies(range_of(values))) {
            throw UsageError{"the two values of " + flag + " are too close to show its effect",
                             "put them at least 20 % apart, or give one"};
        }
        if (!values.empty()) {
            factors[column] = range_of(values);
        }
    }
    const auto changes = [&](Column column) {
        return factors.contains(column) && varies(factors[column]);
    };
    if (command.kind == "force" && (!changes(Column::feed) || !changes(Column::diameter) ||
                                    !factors.contains(Column::speed))) {
        throw UsageError{"a force test needs two diameters, two feeds and a speed",
                         "give --diameter 8,16 --feed 0.1,0.2 --speed 20"};
    }
    if (command.kind == "life" && (!changes(Column::speed) || !factors.contains(Column::feed))) {
        throw UsageError{"a tool-life test needs two speeds, and one feed or two",
                         "give --speed 20,32 --feed 0.1,0.2 --diameter 8,16"};
    }
    return factors;
}

std::string program_for(const ExperimentCommand& command, const Experiment& experiment,
                        Console& console) {
    const std::vector<double> plate = command.figures.list("--plate");
    if (experiment.process != Process::drilling || plate.size() != 2 ||
        command.figures.list("--depth").size() != 1 ||
        !experiment.factors.contains(Column::diameter)) {
        throw UsageError{
            "a test program is for drills, and needs their diameter, one depth and the plate",
            "give --diameter 8,16 --depth 25 --plate 200,150"};
    }
    const TestPlate work{plate[0], plate[1],
                         command.figures.find("--point-angle").value_or(TestPlate{}.point_angle),
                         command.figures.find("--peck"), command.figures.count("--holes")};
    if (work.point_angle < 60 || work.point_angle > 180) {
        throw UsageError{"--point-angle is no drill's", "give 60 to 180 degrees"};
    }
    const CuttingLaws laws =
        command.material.empty()
            ? CuttingLaws{}
            : load_material(disk_files(), command.material)
                  .laws(Process::drilling, experiment.tool.value_or(ToolMaterial::hss))
                  .value_or(CuttingLaws{});
    std::string program = test_program(
        experiment, work,
        command.machine.empty() ? unnamed_machine() : load_machine(disk_files(), command.machine),
        laws);
    if (!laws.thrust || command.machine.empty()) {
        console.report({Severity::warning,
                        {command.program},
                        "power and thrust are unchecked",
                        "give --machine, and the nearest --material"});
    }
    return program;
}

} // namespace

int run_command(const ExperimentCommand& command, Console& console) {
    refuse_clashes({command.machine, command.material}, {command.output, command.program});
    for (const std::string& file : {command.output, command.program}) {
        if (std::error_code ignored; std::filesystem::is_regular_file(file, ignored)) {
            throw Error{{file},
                        "the file exists, and may belong to a test that is under way",
                        "give another name, or remove it"};
        }
    }
    Experiment experiment{command.kind == "force",
                          command.given_process().value_or(Process::drilling), command.given_tool(),
                          factors_of(command)};
    experiment.seed = command.seed ? *command.seed : std::random_device{}() % 100'000;
    experiment.runs =
        plan_test(experiment.factors, experiment.measures_force ? 0 : centre_runs, experiment.seed);
    const std::string program =
        command.program.empty() ? "" : program_for(command, experiment, console);
    const bool to_file = !command.output.empty() && command.output != "-";
    if (!program.empty()) {
        write_file(command.program, program);
    }
    if (to_file) {
        write_file(command.output, plan_csv(experiment));
    }
    console.print(command.json ? plan_json(experiment)
                  : to_file
                      ? std::to_string(experiment.runs.size()) +
                            " runs are planned. Do them in order, fill in the results, and run "
                            "`feedwright fit " +
                            (experiment.measures_force ? "force" : "taylor") + "` on the file.\n"
                      : plan_csv(experiment));
    return status_done;
}

} // namespace feedwright
