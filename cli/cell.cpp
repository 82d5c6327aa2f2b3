#include "cli/cell_commands.hpp"
#include "core/files.hpp"
#include "core/parallel.hpp"
#include "reports/production_report.hpp"

#include <fmt/core.h>

namespace feedwright {
namespace {

namespace fs = std::filesystem;

/// An operator could take a program of an earlier plan for one of this.
Diagnostics leftovers_in(const fs::path& folder, const std::vector<FileToWrite>& written) {
    std::set<fs::path> others;
    std::error_code ignored;
    for (const fs::directory_entry& machine : fs::directory_iterator{folder, ignored}) {
        for (const fs::directory_entry& file : fs::directory_iterator{machine.path(), ignored}) {
            const std::string name = file.path().stem().extension().string();
            if (name.size() > 1 && name[1] >= '1' && name[1] <= '9') {
                others.insert(file.path());
            }
        }
    }
    for (const FileToWrite& file : written) {
        others.erase(file.path);
    }
    if (others.empty()) {
        return {};
    }
    return {{Severity::warning,
             {others.begin()->string()},
             others.size() == 1
                 ? "this program is no part of the new plan"
                 : fmt::format("this program and {} more in the folder are no part of the new plan",
                               others.size() - 1),
             "remove them, or give -o an empty folder"}};
}

} // namespace

int run_command(const CellCommand& command, Console& console) {
    if (command.output == "-") {
        throw UsageError{"a cell's plan is several files", "give -o a folder"};
    }
    const Production production = plan_production(
        disk_files(), load_cell(disk_files(), command.cell), command.threads.value_or(all_cores()));
    const fs::path folder = command.output;
    const std::array texts{schedule_csv(production), tools_csv(production), gantt_svg(production)};
    std::vector<FileToWrite> files{{folder / "schedule.csv", texts[0]},
                                   {folder / "tools.csv", texts[1]},
                                   {folder / "gantt.svg", texts[2]}};
    for (const PlannedProgram& one : production.programs) {
        files.push_back({folder / one.file, one.program.pallet.bytes});
    }
    const std::string page = command.report.empty() ? "" : production_page(production);
    if (!page.empty()) {
        files.push_back({std::filesystem::absolute(command.report), page});
    }
    refuse_to_overwrite(files, production.files);
    console.report(production.diagnostics);
    for (const FileToWrite& file : files) {
        make_folder(file.path.parent_path());
    }
    write_files(files);
    console.report(leftovers_in(folder, files));
    console.print(command.json ? production_json(production, command.output)
                               : production_text(production, command.output));
    return status_done;
}

} // namespace feedwright
