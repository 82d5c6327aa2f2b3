#include "feedwright/feedwright.hpp"
#include "core/files.hpp"

#include "core/text.hpp"
#include "reports/rewrite_page.hpp"
#include "reports/summary.hpp"
#include "reports/time_report.hpp"

#include <algorithm>

namespace feedwright::api {
namespace {

Setup setup_of(const Options& options) {
    Job job = options.job.empty() ? Job{} : load_job(disk_files(), options.job);
    job.machine = options.machine.empty() ? job.machine : Named{options.machine};
    job.material = options.material.empty() ? job.material : Named{options.material};
    job.library_file = options.tools.empty() ? job.library_file : options.tools;
    if (!options.dialect.empty()) {
        const auto* name = std::ranges::find(dialect_names, options.dialect);
        if (name == dialect_names.end()) {
            throw Error{{},
                        "unknown dialect \"" + options.dialect + '"',
                        suggestion(options.dialect, std::vector<std::string>(dialect_names.begin(),
                                                                             dialect_names.end()))};
        }
        job.dialect = static_cast<Dialect>(name - dialect_names.begin());
        job.dialect_source = "the options";
    }
    if (const auto& at = options.stock) {
        if (!std::ranges::all_of(*at, [](double mm) { return std::abs(mm) < 1e6; })) {
            throw Error{{}, "the stock has a number that is no length", "give its corners in mm"};
        }
        job.stocks = {{.min = {(*at)[0], (*at)[1], (*at)[2]},
                       .max = {(*at)[3], (*at)[4], (*at)[5]},
                       .where = {options.name}}};
    }
    Setup setup = load_setup(disk_files(), std::move(job));
    setup.traces = options.makes_report;
    return setup;
}

std::vector<std::string> texts_of(const Diagnostics& diagnostics) {
    std::vector<std::string> texts(diagnostics.size());
    std::ranges::transform(diagnostics, texts.begin(), to_text);
    return texts;
}

} // namespace

Optimized optimize(const std::string& program, const Options& options) try {
    const Setup setup = setup_of(options);
    Program opened = open_program(options.name, program, setup);
    const Rewrite rewrite = feedwright::optimize(opened, setup);
    Optimized result{rewrite.bytes,
                     rewrite.time.before.seconds(),
                     rewrite.time.after.seconds(),
                     rewrite.complete,
                     std::vector<Operation>(rewrite.operations.size()),
                     texts_of(rewrite.diagnostics),
                     summary_text(rewrite, setup, options.name, "-", false),
                     summary_json(rewrite, setup, options.name, "-"),
                     options.makes_report ? rewrite_page(rewrite, setup, options.name, "-") : ""};
    std::ranges::transform(rewrite.operations, result.operations.begin(),
                           [](const OperationChange& op) {
                               return Operation{op.tool,
                                                op.where.line,
                                                op.speed.before.rpm(),
                                                op.speed.after.rpm(),
                                                op.feed.before.mm_per_min(),
                                                op.feed.after.mm_per_min(),
                                                std::string{op.limit->name}};
                           });
    return result;
} catch (const Error& error) {
    throw Refusal{to_text(error.diagnostic())};
}

Timed cycle_time(const std::string& program, const Options& options) try {
    const Setup setup = setup_of(options);
    Program opened = open_program(options.name, program, setup);
    refuse_lathe(opened);
    const TimeReport report = time_program(opened, run_program(opened, setup.job), setup);
    return {report.seconds.total().seconds(), report.complete, texts_of(report.diagnostics),
            time_json(report, setup)};
} catch (const Error& error) {
    throw Refusal{to_text(error.diagnostic())};
}

std::string version() {
    return FEEDWRIGHT_VERSION;
}

} // namespace feedwright::api
