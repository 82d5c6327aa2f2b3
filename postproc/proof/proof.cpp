#include "postproc/proof/proof.hpp"

#include "parser/engine/interpreter.hpp"
#include "postproc/proof/compare.hpp"

#include <fmt/core.h>

#include <algorithm>

namespace feedwright::postproc {
namespace {

/// A plan's factors are floats, so a value may miss the planned one by this share.
constexpr double factor_tolerance = 1e-6;
/// A spindle's curve is followed to about 0.1 %, and S is a whole number.
constexpr double limit_tolerance = 2e-3;

[[noreturn]] void fail_proof(const Location& where, const std::string& what) {
    throw Error{where, fmt::format("the proof failed, so nothing is written: {}", what),
                optimizer::own_fault_remedy};
}

bool differs(double value, double intended, double tolerance) {
    return std::abs(value - intended) > tolerance * intended;
}

void check_operation(const parser::Program& program, const optimizer::RunPlan& run_plan,
                     const parser::Toolpath& path, std::size_t index, std::span<float> safe) {
    const optimizer::Run& run = run_plan.run;
    const parser::Operation& operation = run.operations.list[index];
    const optimizer::Choice& choice = run_plan.choices[index];
    if (choice.has_segment_feeds) {
        optimizer::Choice again = choice;
        run_plan.solver.set_feed_factors(index, again, safe);
    }
    double top_feed = 0;
    bool has_changed = false;
    for (std::size_t i = operation.begin; i < operation.end; ++i) {
        const parser::Move& before = run.path.moves[i];
        const parser::Move& after = path.moves[i];
        const auto fail_if = [&](bool fails, const char* what) {
            if (fails) {
                fail_proof(program.sources.locate(before.block), what);
            }
        };
        const double old_rpm = run.path.state_of(before).rpm;
        const double rpm = path.state_of(after).rpm;
        fail_if(differs(rpm, old_rpm * run_plan.speed[i], factor_tolerance),
                "S is not as intended");
        if (!before.is_feed()) {
            continue;
        }
        fail_if(differs(after.feed.mm_per_min(), before.feed.mm_per_min() * run_plan.feed[i],
                        factor_tolerance),
                "F is not as intended");
        fail_if(differs(rpm, old_rpm * choice.speed_factor, factor_tolerance),
                "the operation does not run at its one speed");
        fail_if(choice.feed_stays && after.feed != before.feed, "a kept feed has changed");
        const parser::Role role = run.operations.roles[i];
        if (operation.kind == parser::OperationKind::tapping && role != parser::Role::link) {
            fail_if(differs(after.feed.mm_per_min() * old_rpm, before.feed.mm_per_min() * rpm,
                            optimizer::pitch_tolerance * 1.1),
                    "a thread's pitch has changed");
        }
        fail_if(after.feed != before.feed &&
                    after.feed.mm_per_min() >
                        run_plan.solver.feed_ceiling(i) * (1 + optimizer::pitch_tolerance * 1.1),
                "a feed passes an axis's limit");
        fail_if(choice.has_segment_feeds && role != parser::Role::link &&
                    after.feed > before.feed * safe[i] * (1 + 10 * factor_tolerance),
                "a feed passes the limit of its load");
        has_changed = has_changed || after.feed != before.feed || rpm != old_rpm;
        if (role != parser::Role::link && role != parser::Role::retract) {
            top_feed = std::max(top_feed, after.feed.mm_per_min());
        }
    }
    if (choice.has_segment_feeds) {
        // Each move has been checked against its own limit, which leaves only S to check.
        top_feed = std::min(
            {top_feed, operation.top_feed.mm_per_min() * choice.speed_factor, choice.feed_ceiling});
    }
    if (has_changed && top_feed > 0) {
        const optimizer::Excess excess =
            check_choice(run_plan.solver.task(index), choice.speed_factor, top_feed);
        if (excess.share > 1 + limit_tolerance) {
            fail_proof(program.sources.locate(operation.first_block),
                       fmt::format("the {} limit is passed by {:.2g} %", excess.reason->name,
                                   100 * (excess.share - 1)));
        }
    }
}

/// A block that we cannot follow must find the S and F that it found before.
void check_kept_blocks(const parser::Program& program, const parser::Toolpath& before,
                       const parser::Toolpath& after) {
    const auto modal_values = [](const parser::Toolpath& path) {
        std::vector<std::pair<parser::BlockId, std::array<double, 2>>> values;
        std::array<double, 2> modal{};
        for (const parser::Mark& mark : path.marks) {
            if (mark.kind == parser::MarkKind::speed_word ||
                mark.kind == parser::MarkKind::feed_word) {
                modal.at(mark.kind == parser::MarkKind::feed_word ? 1 : 0) = mark.value;
            } else if (mark.kind == parser::MarkKind::keep_modal) {
                values.emplace_back(mark.block, modal);
            }
        }
        return values;
    };
    const auto old_values = modal_values(before);
    const auto new_values = modal_values(after);
    if (old_values != new_values) {
        const auto at = std::ranges::mismatch(old_values, new_values);
        fail_proof(program.sources.locate((at.in1 != old_values.end() ? at.in1 : at.in2)->first),
                   "a kept block finds another S or F");
    }
}

/// Once a word has risen, each tool must state its own.
void check_restarts(const parser::Program& program, const parser::Toolpath& before,
                    const parser::Toolpath& after) {
    const auto rises = [&](parser::MarkKind kind) {
        for (std::size_t i = 0; i < before.moves.size(); ++i) {
            const parser::Move& old = before.moves[i];
            const parser::State& state = before.state_of(old);
            const double speed = state.rpm > 0 ? after.state_of(after.moves[i]).rpm / state.rpm : 1;
            const bool follows_speed =
                old.synchronized || state.feed_mode == parser::FeedMode::per_revolution;
            const double unchanged = old.feed.mm_per_min() * (follows_speed ? speed : 1);
            if (old.is_feed() &&
                (kind == parser::MarkKind::speed_word
                     ? speed > 1
                     : after.moves[i].feed.mm_per_min() > unchanged * (1 + factor_tolerance))) {
                return true;
            }
        }
        return false;
    };
    for (const parser::MarkKind kind :
         {parser::MarkKind::speed_word, parser::MarkKind::feed_word}) {
        if (const auto inherited = optimizer::inherited_words(after, kind);
            !inherited.empty() && rises(kind)) {
            fail_proof(program.sources.locate(inherited.front().tool_change),
                       "a restart here could inherit a raised S or F");
        }
    }
}

} // namespace

parser::Program open_again(const parser::Program& program, std::string bytes) {
    parser::ReadOptions options = program.options;
    if (program.survey.units_are_guessed) {
        options.control.default_units = program.survey.units; // the guess rests on the feeds too
    }
    parser::Program again =
        open_program(program.sources.input().name(), std::move(bytes), std::move(options));
    again.survey.diagnostics = program.survey.diagnostics;
    return again;
}

void prove_division(const optimizer::ProgramPlan& plan, const std::string& bytes) {
    parser::Program divided = open_again(plan.program, bytes);
    const parser::Toolpath& path = plan.runs.list.front().path;
    if (const auto difference =
            compare_paths({plan.program, path}, {divided, interpret(divided)})) {
        fail_proof(difference->in_old, difference->what);
    }
}

parser::Toolpath prove(const optimizer::ProgramPlan& plan, const std::string& bytes) {
    const parser::Program& program = plan.program;
    parser::Program rewritten = open_again(program, bytes);
    SpeedFeedNumbers old_numbers{program};
    SpeedFeedNumbers new_numbers{rewritten};
    parser::Toolpath path;
    for (std::size_t i = plan.runs.list.size(); i-- > 0;) {
        const optimizer::Run& run = plan.runs.list[i];
        path = {};
        path = interpret(rewritten, plan.runs.levels[i]);
        old_numbers.add(run.path);
        new_numbers.add(path);
        if (const auto difference = compare_paths({program, run.path}, {rewritten, path})) {
            fail_proof(difference->in_old, difference->what);
        }
        check_kept_blocks(program, run.path, path);
        check_restarts(program, run.path, path);
        std::vector<float> safe(path.moves.size());
        for (std::size_t index = 0; index < run.operations.list.size(); ++index) {
            check_operation(program, plan.run_plans[i], path, index, safe);
        }
    }
    if (const auto difference = compare_bytes(old_numbers, new_numbers)) {
        fail_proof(difference->in_old, difference->what);
    }
    return path;
}

} // namespace feedwright::postproc
