// LinuxCNC's displays run a filter with the file as its last argument, load its standard output,
// and show its standard error only if it fails.
#include "cli/batch.hpp"
#include "cli/commands.hpp"
#include "core/files.hpp"
#include "core/ledger.hpp"
#include "machines/import/import.hpp"
#include "reports/format/page.hpp"
#include "reports/rewrite_page.hpp"
#include "reports/summary.hpp"

#include <fmt/core.h>

#include <cstdlib>
#include <mutex>

namespace feedwright {
namespace {

bool has_tool_lines(const std::string& table) {
    return std::ranges::any_of(trimmed_lines(table), [](std::string_view line) {
        return !line.empty() && !line.starts_with(';');
    });
}

Setup setup_on_machine(const FilterCommand& command, Diagnostics& said) {
    const char* running = std::getenv("INI_FILE_NAME");
    const std::string ini = !command.ini.empty() ? command.ini : running != nullptr ? running : "";
    Job job = job_from(command.input, command.program);
    command.apply_to(job);
    if (ini.empty() && !job.machine) {
        throw UsageError{"no machine is running, as INI_FILE_NAME is not set",
                         "give --ini or --machine"};
    }
    if (ini.empty()) {
        return load_setup(disk_files(), std::move(job));
    }
    // The shop's usual machine may be another.
    const auto is_usual = [&](const Location& where) {
        return std::ranges::count(job.defaults, where.file) > 0;
    };
    job.machine = job.machine && is_usual(job.machine->where) ? std::nullopt : job.machine;
    const LinuxCncFiles files = linuxcnc_files(disk_files(), ini);
    job.subprogram_folders.insert(job.subprogram_folders.end(), files.subprogram_folders.begin(),
                                  files.subprogram_folders.end());
    if (!files.tool_table && !job.library_file) {
        said.push_back({Severity::warning,
                        {ini},
                        "the tool table is missing, so only the program's comments tell the tools",
                        "check TOOL_TABLE under [EMCIO]"});
    }
    // A new machine's table is empty.
    const bool takes_table =
        !job.library_file && files.tool_table && has_tool_lines(read_file(*files.tool_table));
    Setup setup = load_setup(disk_files(), std::move(job));
    const std::string profile = import_profile(disk_files(), read_file(ini), ini).text;
    setup.machine =
        read_machine(Setting::parse(profile, ini), setup.job.machine ? setup.machine : Machine{});
    if (takes_table) {
        ToolLibrary table = load_tool_library(disk_files(), *files.tool_table);
        table.units = files.units;
        setup.job.library = std::make_shared<const ToolLibrary>(std::move(table));
    }
    return setup;
}

} // namespace

int run_command(const FilterCommand& command, Console& console) {
    std::mutex mutex;
    int shown = -1;
    const auto show = [&](int percent) {
        const std::lock_guard lock{mutex};
        if (percent > shown && !command.quiet) {
            shown = percent;
            console.print_aside(fmt::format("FILTER_PROGRESS={}\n", percent));
        }
    };
    show(0);
    std::string bytes;
    try {
        Diagnostics said;
        Setup setup = setup_on_machine(command, said);
        setup.traces = !command.report.empty();
        setup.progress = [&](double share) { show(10 * static_cast<int>(1 + 8 * share)); };
        Input input = read_input(command.program, std::move(setup), command.input);
        const bool is_ours = OutputLedger{disk_files()}.knows_as_optimized(
            command.program, input.program.sources.input().text());
        input.setup.job.limits_only = is_ours;
        Rewrite rewrite = optimize(input.program, input.setup);
        rewrite.diagnostics.insert(rewrite.diagnostics.end(), said.begin(), said.end());
        if (is_ours) {
            rewrite.diagnostics.push_back(
                {Severity::note,
                 {command.program},
                 "this program has been optimized already, so nothing rises",
                 ""});
        }
        if (!command.report.empty()) {
            refuse_to_overwrite(command.report, input, command.input);
            write_file(command.report,
                       rewrite_page(rewrite, input.setup, command.program, "LinuxCNC"));
        }
        if (!command.quiet) {
            console.report(rewrite.diagnostics);
            console.print_aside(
                summary_text(rewrite, input.setup, command.program, "LinuxCNC", false));
        }
        bytes = std::move(rewrite.bytes);
    } catch (const Error& error) {
        if (!command.report.empty()) { // or it would go on showing the program before
            write_file(command.report, printout_page("not optimized", command.program, "", {},
                                                     {error.diagnostic()}));
        }
        if (!command.pass_through) {
            throw;
        }
        console.report(command.quiet ? Diagnostics{} : Diagnostics{error.diagnostic()});
        bytes = read_file(command.program);
    }
    console.print(bytes);
    show(100);
    return status_done;
}

} // namespace feedwright
