// The public header's functions. Each turns its options into a request, and the result into the
// header's plain types.
#include "feedwright/feedwright.hpp"

#include "api/examine.hpp"
#include "api/optimize.hpp"
#include "api/production.hpp"
#include "core/files.hpp"
#include "reports/examine.hpp"
#include "reports/production.hpp"
#include "reports/summary.hpp"

#include <algorithm>

namespace feedwright::api {
namespace {

/// The caller's files, in front of the disk if that is allowed. A library's result must not depend
/// on who runs it, so there is no home folder, and a feedwright.toml on the disk is not seen.
class CallerFiles : public MemoryFiles {
public:
    CallerFiles(const Options& options, const std::string& text)
        : MemoryFiles{options.files, options.reads_disk ? &disk_files() : nullptr} {
        add(options.name, text);
    }

    FileKind kind(const Path& path) const override {
        const bool is_hidden = path.filename() == "feedwright.toml" && find(path) == nullptr;
        return is_hidden ? FileKind::missing : MemoryFiles::kind(path);
    }
};

ProgramRequest request_for(const Options& options) {
    return {options.name,
            {.job = options.job,
             .machine = options.machine,
             .material = options.material,
             .tools = options.tools,
             .dialect = options.dialect,
             .program = options.program,
             .subprograms = options.subprograms,
             .stock = options.stock ? std::vector(options.stock->begin(), options.stock->end())
                                    : std::vector<double>{},
             .stock_is_in_program_units = false,
             .block_delete = options.block_delete,
             .dialect_source = "the options"}};
}

GoalOptions goal_of(const Options& options) {
    GoalOptions goal{.objective = options.objective,
                     .max_raise = options.max_raise,
                     .slow_for = options.slow_for,
                     .split = options.split};
    if (options.tool_life_minutes) {
        goal.tool_life = Duration::from_minutes(*options.tool_life_minutes);
    }
    if (options.deadline_seconds) {
        goal.deadline = Duration::from_seconds(*options.deadline_seconds);
    }
    if (options.air_feed) {
        goal.air_feed = optimizer::AirFeed{*options.air_feed};
    }
    return goal;
}

std::vector<std::string> texts_of(const Diagnostics& diagnostics) {
    std::vector<std::string> texts(diagnostics.size());
    std::ranges::transform(diagnostics, texts.begin(), to_text);
    return texts;
}

} // namespace

Optimized optimize(const std::string& program, const Options& options) try {
    const OptimizeRequest request{request_for(options),
                                  goal_of(options),
                                  "-",
                                  options.makes_report ? "report.html" : "",
                                  options.raises_again ? IfOptimized::ignore : IfOptimized::hold,
                                  options.threads,
                                  options.verbose};
    const CallerFiles files{options, program};
    OptimizeResult result = run_optimize(request, files);
    const postproc::Rewrite& rewrite = *result.rewrite;
    Optimized optimized{.program = std::move(result.files.front().bytes),
                        .seconds_before = rewrite.time.before.seconds(),
                        .seconds_after = rewrite.time.after.seconds(),
                        .complete = rewrite.complete,
                        .warnings = texts_of(result.diagnostics),
                        .summary = result.text,
                        .json = reports::summary_json(rewrite, result.setup, options.name, "-"),
                        .report = options.makes_report ? result.files.back().bytes : ""};
    for (const optimizer::OperationChange& op : rewrite.operations) {
        optimized.operations.push_back({op.tool, op.where.line, op.speed.before.rpm(),
                                        op.speed.after.rpm(), op.feed.before.mm_per_min(),
                                        op.feed.after.mm_per_min(), std::string{op.limit->name}});
    }
    return optimized;
} catch (const Error& error) {
    throw Refusal{to_text(error.diagnostic())};
}

Timed cycle_time(const std::string& program, const Options& options) try {
    TimeRequest request{request_for(options)};
    request.json = true;
    const TimeResult result = run_time(request, CallerFiles{options, program});
    return {result.time.whole.time.total().seconds(), result.time.complete,
            texts_of(result.timing_diagnostics), result.text};
} catch (const Error& error) {
    throw Refusal{to_text(error.diagnostic())};
}

Inspected inspect(const std::string& program, const Options& options) try {
    const InspectResult result = run_inspect({request_for(options)}, CallerFiles{options, program});
    const optimizer::Inspection& inspection = result.inspection;
    Inspected inspected{.dialect = std::string{name_of(inspection.survey.dialect)},
                        .units = std::string{name_of(inspection.units)},
                        .complete = inspection.complete,
                        .warnings = texts_of(result.diagnostics),
                        .summary = result.text,
                        .json = reports::inspection_json(inspection)};
    for (const optimizer::InspectedOperation& op : inspection.operations) {
        inspected.operations.push_back(
            {op.tool, op.first_line, std::string{name_of(op.kind)}, op.name, op.speed.rpm(),
             op.feed.mm_per_min(), op.time.seconds(), in_unit(op.loads.force, &Force::newtons),
             in_unit(op.loads.power, &Power::kilowatts), op.loads.life_minutes});
    }
    return inspected;
} catch (const Error& error) {
    throw Refusal{to_text(error.diagnostic())};
}

PostedProgram post(const std::string& program, const Options& options,
                   const PostTarget& target) try {
    PostResult result = run_post({request_for(options), target.from, target.to, target.units,
                                  target.number, target.drops_unreached, target.name},
                                 CallerFiles{options, program});
    const postproc::Posted& posted = result.posted;
    return {.program = std::move(result.files.front().bytes),
            .dialect = std::string{name_of(posted.to)},
            .seconds_before = posted.time.before.seconds(),
            .seconds_after = posted.time.after.seconds(),
            .warnings = texts_of(result.diagnostics),
            .summary = result.text,
            .json = reports::posted_json(posted, options.name, target.name)};
} catch (const Error& error) {
    throw Refusal{to_text(error.diagnostic())};
}

Verified verify(const std::string& old_program, const std::string& new_program,
                const Options& options) try {
    const std::string new_name = optimized_name(options.name).string();
    CallerFiles files{options, old_program};
    files.add(new_name, new_program);
    const VerifyResult result =
        run_verify({request_for(options), new_name, options.verbose}, files);
    const postproc::Difference difference =
        result.verdict.difference.value_or(postproc::Difference{});
    return {.same_path = !result.verdict.difference,
            .complete = result.verdict.complete,
            .difference = difference.what,
            .old_line = difference.in_old.line,
            .new_line = difference.in_new.line,
            .warnings = texts_of(result.verdict.diagnostics),
            .summary = result.text,
            .json = reports::verdict_json(result.verdict, options.name, new_name)};
} catch (const Error& error) {
    throw Refusal{to_text(error.diagnostic())};
}

PalletProgram pallet(const std::string& pallet_file, const Options& options) try {
    PalletResult result = run_pallet({.pallet = options.name,
                                      .machine = options.machine,
                                      .output = "-",
                                      .threads = options.threads},
                                     CallerFiles{options, pallet_file});
    const production::MergedPallet& merged = result.merged;
    return {.program = std::move(result.files.front().bytes),
            .seconds = merged.time.seconds(),
            .seconds_separately = merged.separately.time.seconds(),
            .tool_order = merged.tool_order,
            .warnings = texts_of(result.diagnostics),
            .summary = result.text,
            .sheet_csv = reports::sheet_csv(merged),
            .json = reports::pallet_json(merged, options.name, "-"),
            .report = options.makes_report ? reports::sheet_page(merged, "-") : ""};
} catch (const Error& error) {
    throw Refusal{to_text(error.diagnostic())};
}

std::string version() {
    return FEEDWRIGHT_VERSION;
}

} // namespace feedwright::api
