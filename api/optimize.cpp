#include "api/optimize.hpp"

#include "machines/import/import.hpp"
#include "reports/summary.hpp"

#include <fmt/core.h>

#include <algorithm>

#include <cmath>

namespace feedwright::api {
namespace {

void require_at_least(std::optional<double> value, double least, std::string_view what) {
    if (value && (std::isnan(*value) || *value < least || *value >= 1e9)) {
        throw UsageError{fmt::format("{} cannot be {}", what, *value),
                         fmt::format("give a number of {} or more", least)};
    }
}

void apply_goal(const GoalOptions& goal, optimizer::Job& job) {
    require_at_least(in_unit(goal.tool_life, &Duration::minutes), 0.1, "the tool life in minutes");
    require_at_least(in_unit(goal.deadline, &Duration::seconds), 0.1, "the deadline in seconds");
    require_at_least(goal.max_raise, 1, "the greatest rise");
    if (goal.deadline && (goal.tool_life || !goal.objective.empty())) {
        throw UsageError{"a deadline excludes an objective and a tool life", "keep one of them"};
    }
    // Any of these three replaces the job's own goal as a whole.
    if (!goal.objective.empty() || goal.tool_life || goal.deadline) {
        job.tool_life = goal.tool_life;
        job.deadline = goal.deadline;
    }
    if (!goal.objective.empty()) {
        job.objective = static_cast<optimizer::Objective>(
            index_of_name(goal.objective, optimizer::objective_names, "objective"));
    }
    if (goal.air_feed) {
        require_at_least(goal.air_feed->per_minute, 0.001, "the feed in air");
        job.air_feed = goal.air_feed;
    }
    if (!goal.slow_for.empty()) {
        job.slow_for = static_cast<optimizer::SlowFor>(
            index_of_name(goal.slow_for, optimizer::slow_for_names, "kind of limit"));
    }
    job.max_raise = goal.max_raise.value_or(job.max_raise);
    job.split = job.split || goal.split;
}

void apply_request(const OptimizeRequest& request, optimizer::Setup& setup) {
    apply_goal(request.goal, setup.job);
    require_at_least(request.threads, 1, "the number of threads");
    setup.threads = std::min(setup.threads, request.threads.value_or(setup.threads));
    setup.traces = !request.report.empty();
    setup.progress = request.progress;
}

reports::RankingRow ranking_row(const std::string& file, const postproc::Rewrite& rewrite,
                                const optimizer::Setup& setup) {
    if (rewrite.kept) {
        return {file, {}, "unchanged: " + *rewrite.kept};
    }
    const auto loss = [](const optimizer::OperationChange& op) {
        return op.time.after - op.time.before;
    };
    reports::RankingRow row{file, rewrite.time};
    if (rewrite.time.after > rewrite.time.before + Duration::from_seconds(0.05) &&
        !rewrite.operations.empty()) {
        row.remark =
            "slower: " + std::string{std::ranges::max(rewrite.operations, {}, loss).limit->text};
    } else if (!rewrite.complete) {
        row.remark = "part was not followed";
    } else if (!setup.material) {
        row.remark = "no material is named";
    }
    return row;
}

/// `destination` is what the summary and the report call the place that the new program goes to.
OptimizeResult optimize_result(const OptimizeRequest& request, const std::string& destination,
                               const parser::Program& program, optimizer::Setup setup,
                               postproc::Rewrite rewrite) {
    const std::string& file = request.program;
    const parser::SourceFile& source = program.sources.input();
    OptimizeResult result;
    result.diagnostics = rewrite.diagnostics;
    result.inputs = inputs_of(program, setup, request.input);
    result.text = request.json
                      ? reports::summary_json(rewrite, setup, file, destination)
                      : reports::summary_text(rewrite, setup, file, destination, request.verbose);
    result.ranking = ranking_row(file, rewrite, setup);
    if (rewrite.words_changed + rewrite.words_added + rewrite.blocks_added > 0) {
        result.ledger_line = OutputLedger::line_for(decode(rewrite.bytes, source.encoding()));
        result.original = request.in_place ? encode(source.text(), source.encoding()) : "";
    }
    result.files.push_back({request.output, std::move(rewrite.bytes)});
    rewrite.bytes.clear();
    if (!request.report.empty()) {
        result.files.push_back(
            {request.report, reports::rewrite_page(rewrite, setup, file, destination)});
    }
    result.setup = std::move(setup);
    result.rewrite = std::move(rewrite);
    return result;
}

bool has_tool_lines(const std::string& table) {
    return std::ranges::any_of(machines::trimmed_lines(table), [](std::string_view line) {
        return !line.empty() && !line.starts_with(';');
    });
}

optimizer::Setup setup_on_machine(const FilterRequest& request, const FileSource& files,
                                  Diagnostics& diagnostics) {
    const std::string& ini = request.ini;
    optimizer::Job job = make_job(request.input, request.program, files);
    if (ini.empty() && !job.machine) {
        throw UsageError{"no machine is running, as INI_FILE_NAME is not set",
                         "give --ini or --machine"};
    }
    if (ini.empty()) {
        return load_setup(files, std::move(job));
    }
    // The machine that the shop's defaults name may not be the one that is running.
    if (job.machine && std::ranges::count(job.defaults, job.machine->where.file) > 0) {
        job.machine.reset();
    }
    const machines::LinuxCncFiles named = machines::linuxcnc_files(files, ini);
    job.subprogram_folders.insert(job.subprogram_folders.end(), named.subprogram_folders.begin(),
                                  named.subprogram_folders.end());
    if (!named.tool_table && !job.library_file) {
        diagnostics.push_back(
            {Severity::warning,
             {ini},
             "the tool table is missing, so only the program's comments tell the tools",
             "check TOOL_TABLE under [EMCIO]"});
    }
    // A new machine's tool table is empty.
    const bool takes_table =
        !job.library_file && named.tool_table && has_tool_lines(files.read(*named.tool_table));
    optimizer::Setup setup = load_setup(files, std::move(job));
    const std::string profile = machines::import_profile(files, files.read(ini), ini).text;
    setup.machine = read_machine(Setting::parse(profile, ini),
                                 setup.job.machine ? setup.machine : machines::Machine{});
    if (takes_table) {
        optimizer::ToolLibrary table = optimizer::load_tool_library(files, *named.tool_table);
        table.units = named.units;
        setup.job.library = std::make_shared<const optimizer::ToolLibrary>(std::move(table));
    }
    return setup;
}

} // namespace

OptimizeResult run_optimize(const OptimizeRequest& request, optimizer::Setup setup,
                            const OutputLedger& ledger) {
    apply_request(request, setup);
    parser::Program program = read_program(request, setup);
    const bool was_optimized =
        request.if_optimized != IfOptimized::ignore &&
        ledger.knows_as_optimized(request.program, program.sources.input().text());
    if (was_optimized && request.if_optimized == IfOptimized::skip) {
        return {.ranking = {request.program, {}, "skipped: we wrote it"}};
    }
    setup.job.limits_only = was_optimized && request.if_optimized == IfOptimized::hold;
    postproc::Rewrite rewrite = postproc::optimize(program, setup);
    if (was_optimized) {
        Diagnostic warning{Severity::warning,
                           {request.program},
                           "this program has been optimized already, so ",
                           "optimize the original instead"};
        warning.message +=
            setup.job.limits_only ? "nothing rises" : "any rise comes on top of the last";
        warning.remedy += setup.job.limits_only ? ", or give --raise-again" : "";
        rewrite.diagnostics.insert(rewrite.diagnostics.begin(), warning);
    }
    return optimize_result(request, request.output, program, std::move(setup), std::move(rewrite));
}

OptimizeResult run_filter(const FilterRequest& request, const FileSource& files) {
    Diagnostics notes;
    optimizer::Setup setup = setup_on_machine(request, files, notes);
    apply_request(request, setup);
    parser::Program program = read_program(request, setup);
    setup.job.limits_only =
        OutputLedger{files}.knows_as_optimized(request.program, program.sources.input().text());
    if (setup.job.limits_only) {
        notes.push_back({Severity::note,
                         {request.program},
                         "this program has been optimized already, so nothing rises"});
    }
    postproc::Rewrite rewrite = postproc::optimize(program, setup);
    rewrite.diagnostics.insert(rewrite.diagnostics.end(), notes.begin(), notes.end());
    return optimize_result(request, "LinuxCNC", program, std::move(setup), std::move(rewrite));
}

} // namespace feedwright::api
