#include "postproc/rewrite/optimize.hpp"

#include "optimizer/plan/trace.hpp"
#include "postproc/proof/proof.hpp"
#include "postproc/rewrite/edits.hpp"

#include <algorithm>
#include <utility>

namespace feedwright::postproc {

/// What optimizing the same program again, at another rate, need not repeat.
struct PlanCache {
    optimizer::Runs runs;
    std::vector<optimizer::RunPlan> run_plans;
};

namespace {

/// Optimizes the divided text, and gives the lines in its results as those of the original.
Rewrite optimize_divided(const optimizer::ProgramPlan& plan, const Division& division) {
    const parser::SourceFile& file = plan.program.sources.input();
    optimizer::Setup setup = plan.setup;
    setup.job.split = false;
    for (optimizer::JobOperation& entry : setup.job.operations) {
        entry.line = entry.line ? std::optional{division.new_line(*entry.line)} : std::nullopt;
    }
    parser::Program divided = open_again(plan.program, edited(file, division.edits));
    Rewrite rewrite = optimize(divided, setup);
    prove_division(plan, rewrite.bytes);
    const auto restore = [&](Location& where) {
        where.line = where.file == file.name() ? division.old_line(where.line) : where.line;
    };
    std::ranges::for_each(rewrite.operations, restore, &optimizer::OperationChange::where);
    std::ranges::for_each(rewrite.diagnostics, restore, &Diagnostic::where);
    if (rewrite.trace) {
        for (optimizer::Sample& sample : rewrite.trace->samples) {
            sample.line = division.old_line(sample.line);
        }
        list_changed_lines(file, division, rewrite);
    }
    rewrite.blocks_added = division.added_after.size();
    compare_with_undivided(plan, rewrite);
    return rewrite;
}

/// The whole pipeline for a mill's program.
Rewrite run_pipeline(parser::Program& program, const optimizer::Setup& setup, PlanCache& cache) {
    // 1. Run the program with each setting of block delete.
    if (cache.runs.list.empty()) {
        cache.runs = run_every_way(program, setup);
    }
    // 2. Plan its speeds and feeds.
    optimizer::ProgramPlan plan =
        plan_program(program, setup, cache.runs, std::exchange(cache.run_plans, {}));
    // 3. Write the plan into the text. Text with divided moves goes through all the steps again.
    if (const Division division = divide_moves(plan); !division.edits.empty()) {
        plan.run_plans.clear(); // to free their memory
        return optimize_divided(plan, division);
    }
    std::string bytes = write_words(plan);
    // 4. Prove that the text does what was planned, and that a limit accounts for each slowdown.
    const parser::Toolpath path = prove(plan, bytes);
    check_slowdowns(plan);
    // 5. Summarize what has changed.
    Rewrite rewrite{summarize(plan, path), std::move(bytes)};
    if (rewrite.trace) {
        list_changed_lines(program.sources.input(), {}, rewrite);
    }
    cache.run_plans = std::move(plan.run_plans);
    return rewrite;
}

} // namespace

Rewrite optimize(parser::Program& program, const optimizer::Setup& setup) {
    if (!program.survey.lathe) {
        PlanCache cache;
        return run_pipeline(program, setup, cache);
    }
    const parser::SourceFile& file = program.sources.input();
    const std::string why = "this is a lathe program (" + *program.survey.lathe + ")";
    const Diagnostic warning{Severity::warning,
                             {file.name(), 1, 1},
                             why + ", so it comes back unchanged",
                             "Feedwright optimizes programs for mills"};
    return {
        {.kept = why, .complete = false, .units = program.survey.units, .diagnostics = {warning}},
        edited(file, {})};
}

RateOptimizer::RateOptimizer(parser::Program& program, optimizer::Setup setup)
    : program_{program}, setup_{std::move(setup)},
      cache_{std::make_unique<PlanCache>(PlanCache{run_every_way(program, setup_)})} {
    cache_->runs.is_untried = false; // only `optimize` holds an untried program back
    setup_.job.trades_time_for_tools = true;
}

RateOptimizer::~RateOptimizer() = default;

Rewrite RateOptimizer::at(double rate, optimizer::Objective objective) {
    setup_.job.economics.rate = rate;
    setup_.job.objective = objective;
    return run_pipeline(program_, setup_, *cache_);
}

} // namespace feedwright::postproc
