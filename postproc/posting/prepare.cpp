#include "postproc/posting/prepare.hpp"

#include "optimizer/solve/machine_limits.hpp"
#include "parser/engine/interpreter.hpp"
#include "postproc/posting/accounting.hpp"
#include "postproc/posting/block_order.hpp"
#include "postproc/posting/compensation.hpp"
#include "postproc/posting/section.hpp"
#include "postproc/posting/straight_rapids.hpp"
#include "postproc/proof/proof.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <set>

namespace feedwright {
namespace {

/// Changes the states and feeds of a run to those that the destination is to get.
class MachineAdapter {
public:
    MachineAdapter(PreparedProgram& prepared, const Destination& to)
        : prepared_{prepared}, path_{prepared.run.path}, to_{to}, spindle_{to.machine().spindle} {}

    /// Under G93, a Fanuc's F on an arc is the feed divided by the radius, and not by the length.
    void read_inverse_time_arcs() {
        if (prepared_.dialect() != Dialect::fanuc || !prepared_.program.survey.dialect_is_known) {
            return;
        }
        for (std::size_t i = 0; i < path_.moves.size(); ++i) {
            Move& move = path_.moves[i];
            if (move.kind == MoveKind::arc && path_.length(i) > 0 &&
                path_.state_of(move).feed_mode == FeedMode::inverse_time) {
                const double radius = norm(path_.start_of(i) - path_.arcs[move.detail].centre);
                move.feed *= radius / path_.length(i);
            }
        }
    }

    /// `optimize` has done this wherever a word could change. The rest was computed, shared or
    /// fenced off, and is a plain number now.
    void fit_speeds_and_feeds(std::optional<double> real_rpm) {
        const bool sets_speed = spindle_.control == SpindleControl::program;
        const FeedCeiling ceiling{path_, to_.machine()};
        std::vector<double> factors(path_.states.size(), 1);
        for (std::size_t i = 0; i < path_.moves.size(); ++i) {
            const Move& move = path_.moves[i];
            if (move.is_feed() && path_.state_of(move).cycle == Cycle::tap) {
                factors[move.state] = std::min(factors[move.state], ceiling.of(i) / move.feed);
            }
        }
        const double top = std::min(spindle_.max_speed().rpm(), path_.spindle_clamp.value_or(1e9));
        for (std::size_t i = 0; i < factors.size(); ++i) {
            double& rpm = path_.states[i].rpm;
            rpm = real_rpm && sets_speed ? *real_rpm : rpm;
            const double allowed = std::floor(std::min(rpm * factors[i], top) * (1 + 1e-9));
            factors[i] = sets_speed && allowed >= 1 ? allowed / rpm : 1;
            rpm = std::round(rpm * factors[i]);
        }
        for (std::size_t i = 0; i < path_.moves.size(); ++i) {
            if (Move& move = path_.moves[i]; move.is_feed()) {
                double feed = std::min(move.feed * factors[move.state], ceiling.of(i));
                if (path_.turn_of(move) != nullptr &&
                    uses_inverse_time(prepared_, i, path_.state_of(move), to_, {})) {
                    feed = std::min(feed, to_.highest_inverse_time() * path_.feed_span(i));
                }
                // The writer speaks of a tap's own speed on its way out.
                const bool leaves_thread =
                    path_.state_of(move).cycle == Cycle::tap && move.end.z > path_.start_of(i).z;
                if (feed < move.feed * 0.999 && !leaves_thread) {
                    warn(move.block, "S or F passes a limit of the machine here, and is lowered",
                         "check the cut at the new values");
                }
                move.feed = feed;
                check_spindle(move);
            }
        }
    }

    void fit_coolant() {
        const bool lacks_mist =
            !to_.post().mist.value_or((!to_.is(Dialect::grbl) && !to_.is(Dialect::heidenhain)) ||
                                      prepared_.dialect() == to_.dialect());
        const unsigned lacking =
            (lacks_mist ? mist_coolant : 0U) | (to_.through_coolant() ? 0U : through_coolant);
        for (const Instruction& instruction : path_.transcript) {
            std::uint8_t& coolants = path_.states[instruction.state].coolants;
            if ((coolants & lacking) != 0) {
                const bool is_mist = (coolants & lacking) == mist_coolant;
                warn(instruction.block,
                     fmt::format("{} is not known to have {}; it gets flood coolant", to_.name(),
                                 is_mist ? "mist" : "coolant through the spindle"),
                     fmt::format("if it has, set {} in its profile",
                                 is_mist ? "mist = true under [post]"
                                         : "through_coolant_codes under [control]"));
                coolants = static_cast<std::uint8_t>((coolants & ~lacking) | flood_coolant);
            }
        }
    }

    /// A tool runs with its length from its first move on, whenever the program gets to say so.
    void fit_tool_offsets() {
        int coming = 0;
        for (std::size_t i = path_.transcript.size(); i-- > 0;) {
            const Instruction& instruction = path_.transcript[i];
            State& state = path_.states[instruction.state];
            const auto* event = std::get_if<TranscriptEvent>(&instruction.content);
            if (state.length_offset > 0) {
                coming = state.length_offset;
            } else if (state.length_offset == length_unstated && state.tool != 0 &&
                       std::holds_alternative<Motion>(instruction.content)) {
                lengths_.emplace(instruction.state, coming > 0 ? coming : state.tool);
                if (coming == 0 &&
                    path_.moves[std::get<Motion>(instruction.content).move].is_feed()) {
                    unmeasured_at_ = instruction.block;
                }
            }
            if (event != nullptr && event->kind == EventKind::tool_change) {
                coming = 0;
            }
            if (state.compensation != Compensation::off && state.radius_offset == 0) {
                state.radius_offset = state.tool;
            }
        }
        for (const auto& [state, length] : lengths_) {
            path_.states[state].length_offset = length;
        }
        if (unmeasured_at_ && to_.has_tool_table()) {
            warn(
                *unmeasured_at_,
                "this tool cuts with no G43; the output applies each tool's length by its T number",
                "measure the tools, or set their lengths to 0");
        }
    }

private:
    void warn(BlockId block, const std::string& message, const std::string& remedy) {
        if (warned_.insert(message).second) {
            prepared_.diagnostics.push_back(
                {Severity::warning, prepared_.locate(block), message, remedy});
        }
    }

    void check_spindle(const Move& move) {
        const State& state = path_.state_of(move);
        if (move.state == checked_ || spindle_.control == SpindleControl::laser || move.unsure) {
            return;
        }
        checked_ = move.state;
        if (spindle_.control == SpindleControl::hand && prepared_.dialect() != to_.dialect()) {
            warn(move.block, fmt::format("the spindle of {} is set by hand", to_.name()),
                 "set it to each S of the program, as the feeds count on that");
        }
        if (state.rpm > 0 && prepared_.dialect() != to_.dialect() &&
            (state.rpm < spindle_.min_speed().rpm() || state.rpm > spindle_.max_speed().rpm())) {
            warn(move.block,
                 fmt::format("S{:.0f} is outside the spindle's range of {:.0f} to {:.0f} rpm",
                             state.rpm, spindle_.min_speed().rpm(), spindle_.max_speed().rpm()),
                 "run this tool on another machine, or give it new values");
        }
        if (spindle_.control == SpindleControl::program && state.cycle != Cycle::tap &&
            (state.rpm == 0 || state.spindle == Spindle::off)) {
            warn(move.block, "this feed move runs with no S, or with the spindle stopped",
                 "if it cuts, add S and M3 to the program, or give spindle_rpm in the job");
        }
    }

    PreparedProgram& prepared_;
    Toolpath& path_;
    const Destination& to_;
    const SpindleProfile& spindle_;
    std::map<std::uint32_t, int> lengths_; ///< by state
    std::optional<BlockId> unmeasured_at_;
    std::uint32_t checked_ = no_detail;
    std::set<std::string> warned_;
};

bool may_raise(const Setup& setup) {
    return setup.material || !setup.job.stocks.empty();
}

/// A newer Haas pecks at a tap's Q, and an older one does not. Another Haas decides that as the
/// first did. Elsewhere the tap pecks, which is safe whichever the source meant.
void settle_peck_tapping(Program& program, const Destination& to) {
    std::optional<bool>& pecks = program.options.control.peck_tapping;
    if (program.survey.dialect == Dialect::haas && !pecks) {
        pecks = !to.is(Dialect::haas) || to.machine().control.peck_tapping.has_value();
    }
}

Error refusal_at(const Gap& gap, const Program& program, const Toolpath& path) {
    const auto diagnostics = std::ranges::find(path.diagnostics, gap.reason, &Diagnostic::message);
    const bool has_remedy = diagnostics != path.diagnostics.end() && !diagnostics->remedy.empty();
    return {diagnostics != path.diagnostics.end() ? diagnostics->where
                                                  : program.sources.locate(gap.block),
            "the program cannot be followed: " + gap.reason.substr(0, gap.reason.find(';')),
            has_remedy ? diagnostics->remedy
                       : "write what this block does as plain moves, or run the program as it is"};
}

/// As far as the run goes. What lies beyond it is left to `account_for_unreached`.
void require_followed(const Program& program, const Toolpath& path) {
    for (const Gap& gap : path.gaps) {
        if (gap.block < path.reached.size() && path.reached[gap.block]) {
            throw refusal_at(gap, program, path);
        }
    }
    for (const Instruction& instruction : path.transcript) {
        const State& state = path.states[instruction.state];
        const auto* omission = std::get_if<Omission>(&instruction.content);
        if (state.tool_centre_point || state.tilted ||
            (omission != nullptr && omission->changes_the_part)) {
            throw Error{program.sources.locate(instruction.block),
                        fmt::format("{} cannot be written for another machine",
                                    omission != nullptr ? omission->what
                                    : state.tilted      ? "a tilted plane"
                                                        : "tool centre point control"),
                        "post the job from its CAM system, or run the program as it is"};
        }
    }
}

} // namespace

Setup setup_for_machine(Setup setup, const Machine& machine, Dialect dialect) {
    const bool was_laser = setup.machine.spindle.control == SpindleControl::laser;
    if (setup.machine.is_named && was_laser != (machine.spindle.control == SpindleControl::laser)) {
        throw Error{{},
                    fmt::format("one of {} and {} is a laser, and the other has a spindle",
                                setup.machine.name, machine.name),
                    "post the job from its CAM system"};
    }
    ControlSettings source = std::move(setup.machine.control);
    source.home = machine.control.home;
    setup.machine = machine;
    setup.machine.control.dialect = dialect;
    setup.machine.planner.kind = setup.machine.planner_kind();
    setup.machine.feed_decimals.reset();
    setup.machine.control = std::move(source);
    setup.job.limits_only = setup.job.limits_only || !may_raise(setup);
    return setup;
}

bool is_optimized(const Setup& setup, const Rewrite& rewrite) {
    return setup.job.limits_only ||
           (may_raise(setup) && rewrite.words_changed + rewrite.words_added > 0);
}

void hold_if_optimized(const Program& program, const OutputLedger& ledger, Setup& setup,
                       Diagnostics& diagnostics) {
    const auto& files = program.sources.files();
    const auto ours = std::ranges::find_if(files, [&](const SourceFile& file) {
        return ledger.knows_as_optimized(file.name(), file.text());
    });
    setup.job.limits_only = ours != files.end();
    if (setup.job.limits_only && may_raise(setup)) {
        diagnostics.push_back({Severity::warning,
                               {ours->name()},
                               "this program has been optimized already, so nothing rises",
                               "to optimize it for the new machine, start from the original"});
    }
}

FollowedSource follow(Program& program, bool drops_unreached) {
    refuse_lathe(program);
    // A run that never ends is found out here, at a fraction of the memory.
    FollowedSource source{interpret(program)};
    program.options.transcribes = true;
    const Toolpath path = interpret(program);
    require_followed(program, path);
    account_for_words(program, path, source.diagnostics);
    account_for_unreached(program, path, drops_unreached, source.diagnostics);
    if (!path.gaps.empty() && !drops_unreached) {
        throw refusal_at(path.gaps.front(), program, path);
    }
    source.values = source_values(program, path);
    program.options.transcribes = false;
    return source;
}

PreparedProgram prepare_program(const Program& original, std::string bytes, const Job& job,
                                const Destination& destination, std::uint16_t deleted_levels,
                                std::optional<Rapids> old_rapids) {
    PreparedProgram prepared{open_again(original, std::move(bytes))};
    prepared.program.options.transcribes = true;
    settle_peck_tapping(prepared.program, destination);
    prepared.run = run_program(prepared.program, job, deleted_levels);
    require_followed(prepared.program, prepared.path());
    order_dwells(prepared);
    MachineAdapter adapter{prepared, destination};
    adapter.read_inverse_time_arcs();
    adapter.fit_speeds_and_feeds(in_unit(job.spindle_speed, &SpindleSpeed::rpm));
    adapter.fit_coolant();
    adapter.fit_tool_offsets();
    keep_rapids_straight(prepared, job, old_rapids, destination);
    fit_compensation(prepared, job, destination);
    for (std::size_t i = 0; i < prepared.path().transcript.size(); ++i) {
        const auto* code = std::get_if<OwnCode>(&prepared.path().transcript[i].content);
        if (code != nullptr && code->effect <= OwnCode::Effect::tunes) {
            prepared.smoothing_codes.push_back(i);
        }
    }
    return prepared;
}

Diagnostics remaining_diagnostics(const Rewrite& rewrite) {
    Diagnostics diagnostics = rewrite.diagnostics;
    std::erase_if(diagnostics, [](const Diagnostic& one) {
        return one.message.find("passes the spindle's limit") != std::string::npos ||
               one.message.find("passes the axes' limit") != std::string::npos ||
               one.message.ends_with("read and never rewritten") ||
               one.message.ends_with("not timed or changed") ||
               one.message.ends_with("which is left as it is") ||
               one.message.starts_with("the tap leaves at");
    });
    return diagnostics;
}

Diagnostic block_delete_warning(const PreparedProgram& prepared) {
    Location where{prepared.program.sources.input().name()};
    for (const Instruction& instruction : prepared.path().transcript) {
        if (instruction.delete_levels != 0 && where.line == 0) {
            where = prepared.locate(instruction.block);
        }
    }
    const bool skips = prepared.program.options.deleted_levels != 0;
    return {Severity::warning, where,
            fmt::format("the output has no block delete: the blocks that start with / {}",
                        skips ? "are left out" : "always run"),
            skips ? ""
                  : "to leave them out, give --block-delete, or block_delete = true in the job"};
}

void check_units(const Machine& machine, const Destination& destination, const Location& where,
                 Diagnostics& diagnostics) {
    const std::optional<Units> own = machine.control.default_units;
    if (destination.is(Dialect::haas) && own && own != destination.units()) {
        diagnostics.push_back(
            {Severity::warning, where,
             fmt::format("the output is in {}, and a Haas whose setting 9 is {} stops on that",
                         name_of(destination.units()), name_of(*own)),
             fmt::format(R"(change the setting, or set units = "{}" under [post] in its profile)",
                         name_of(*own))});
    }
}

} // namespace feedwright
