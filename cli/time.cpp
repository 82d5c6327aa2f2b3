#include "cli/batch.hpp"
#include "cli/commands.hpp"
#include "core/wording.hpp"
#include "reports/ranking.hpp"
#include "reports/time_report.hpp"

namespace feedwright {

int run_command(const TimeCommand& command, Console& console) {
    const std::vector<BatchFile> files = list_programs(command.programs);
    // The programs of a folder are not one part.
    const bool has_folder =
        std::ranges::any_of(files, [](const BatchFile& file) { return !file.inside.empty(); });
    Setups setups{command.input, [&](Setup& setup) {
                      Economics& economics = setup.job.economics;
                      economics.rate = command.rate ? command.rate : economics.rate;
                      economics.lot = command.lot ? command.lot : economics.lot;
                  }};
    const Setup& first_setup = setups.of(files.front());
    const Economics& economics = first_setup.job.economics;

    PartTime part;
    std::vector<TimeReport> reports;
    std::vector<Standing> standings;
    std::set<std::string> defaults;
    Diagnostics said;
    const auto work = [&](std::size_t i) {
        Input input = read_input(files[i].path, setups.of(files[i]), command.input);
        refuse_to_overwrite(command.report, input, command.input);
        refuse_lathe(input.program);
        const Run run = run_program(input.program, input.setup.job);
        TimeReport report = time_program(input.program, run, input.setup);
        report.diagnostics.insert(report.diagnostics.begin(), run.diagnostics.begin(),
                                  run.diagnostics.end());
        return report;
    };
    const auto finish = [&](std::size_t i, TimeReport& report) {
        const Setup& setup = setups.of(files[i]);
        const bool is_first = part.files.empty();
        console.report(report.diagnostics);
        console.print(command.json  ? time_json(report, setup)
                      : command.csv ? (is_first ? time_csv_header() : "") +
                                          time_csv(report, setup.job.economics)
                      : has_folder ? ""
                                   : (is_first ? "" : "\n") + time_text(report, setup.machine));
        part.add(report);
        defaults.insert(setup.job.defaults.begin(), setup.job.defaults.end());
        said.insert(said.end(), report.diagnostics.begin(), report.diagnostics.end());
        standings.push_back({files[i].path,
                             {{report.seconds.total().seconds(), report.seconds.total().seconds()}},
                             report.complete ? "" : "part was not followed or timed"});
        reports.push_back(std::move(report));
    };
    run_batch(files.size(), all_cores(), work, finish, [&](std::size_t i, const Error& error) {
        console.report(said.emplace_back(error.diagnostic()));
        standings.push_back({files[i].path, {}, std::string{"refused: "} + error.what()});
    });
    // A part that lacks one of its programs has no time.
    const bool is_whole = reports.size() == files.size();
    if (is_whole && (command.part || (!command.json && !has_folder))) {
        console.print(command.json  ? part_json(part, economics)
                      : command.csv ? part_csv(part, economics)
                                    : part_text(part, economics));
    }
    if (!command.json && !command.csv) {
        console.print(defaults_text(defaults) + (has_folder ? ranking_text(standings) : ""));
    }
    if (!command.report.empty() && (is_whole || has_folder)) {
        write_file(command.report, has_folder ? ranking_page(standings, said)
                                              : time_page(reports, part, first_setup));
    }
    return is_whole ? status_done : status_refused;
}

} // namespace feedwright
