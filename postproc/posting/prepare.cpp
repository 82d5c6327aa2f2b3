#include "postproc/posting/prepare.hpp"

#include "optimizer/solve/machine_limits.hpp"
#include "postproc/posting/section.hpp"
#include "postproc/proof/proof.hpp"

#include <algorithm>
#include <utility>

namespace feedwright::postproc {
namespace {

bool acts_before_a_dwell(const PreparedProgram& prepared, const parser::Instruction& instruction) {
    // Fanuc and Haas switch off only at the block's end.
    const bool stops_first = gcode_traits_of(prepared.dialect()).runs_m_codes_first;
    const parser::State& state = prepared.path().states[instruction.state];
    return (is_event(instruction, parser::EventKind::spindle) &&
            (stops_first || state.spindle != parser::Spindle::off)) ||
           (is_event(instruction, parser::EventKind::coolant) &&
            (stops_first || state.coolants != 0)) ||
           is_event(instruction, parser::EventKind::speed) ||
           is_event(instruction, parser::EventKind::preselect) ||
           is_event(instruction, parser::EventKind::tool_change);
}

/// `M3 S9000 G4 P3` starts the spindle and then waits for it. The output has one instruction a
/// line, so each dwell must come after the tool change, the spindle and the coolant of its block.
void order_dwells(PreparedProgram& prepared) {
    Chunked<parser::Instruction>& transcript = prepared.run.path.transcript;
    for (std::size_t i = 0; i + 1 < transcript.size() && is_gcode(prepared.dialect()); ++i) {
        if (const auto* hole = std::get_if<parser::Hole>(&transcript[i].content)) {
            i += hole->inside;
        } else if (is_event(transcript[i], parser::EventKind::dwell) &&
                   transcript[i + 1].block == transcript[i].block &&
                   acts_before_a_dwell(prepared, transcript[i + 1])) {
            transcript[i].state = transcript[i + 1].state;
            std::swap(transcript[i], transcript[i + 1]);
        }
    }
}

/// Under G93, a Fanuc's F on an arc is the feed divided by the radius, and not by the length.
void read_inverse_time_arcs(PreparedProgram& prepared) {
    parser::Toolpath& path = prepared.run.path;
    if (!post_traits_of(prepared.dialect()).times_arcs_by_radius ||
        !prepared.program.survey.dialect_is_known) {
        return;
    }
    for (std::size_t i = 0; i < path.moves.size(); ++i) {
        parser::Move& move = path.moves[i];
        if (move.kind == parser::MoveKind::arc && path.length_mm(i) > 0 &&
            path.state_of(move).feed_mode == parser::FeedMode::inverse_time) {
            const double radius = norm(path.start_of(i) - path.arcs[move.detail].centre);
            move.feed *= radius / path.length_mm(i);
        }
    }
}

void check_spindle(PreparedProgram& prepared, const parser::Move& move, const Destination& to) {
    const parser::State& state = prepared.path().state_of(move);
    const machines::SpindleProfile& spindle = to.machine().spindle;
    if (spindle.control == machines::SpindleControl::laser) {
        return;
    }
    if (spindle.control == machines::SpindleControl::hand && prepared.dialect() != to.dialect()) {
        prepared.warn(move.block, fmt::format("the spindle of {} is set by hand", to.name()),
                      "set it to each S of the program, as the feeds count on that");
    }
    if (state.rpm > 0 && prepared.dialect() != to.dialect() &&
        (state.rpm < spindle.min_speed().rpm() || state.rpm > spindle.max_speed().rpm())) {
        prepared.warn(move.block,
                      fmt::format("S{:.0f} is outside the spindle's range of {:.0f} to {:.0f} rpm",
                                  state.rpm, spindle.min_speed().rpm(), spindle.max_speed().rpm()),
                      "run this tool on another machine, or give it new values");
    }
    if (spindle.control == machines::SpindleControl::program && state.cycle != parser::Cycle::tap &&
        (state.rpm == 0 || state.spindle == parser::Spindle::off)) {
        prepared.warn(move.block, "this feed move runs with no S, or with the spindle stopped",
                      "if it cuts, add S and M3 to the program, or give spindle_rpm in the job");
    }
}

/// `optimize` has done this wherever a word could change. The rest was computed, shared or
/// fenced off, and has become a plain number.
void limit_speeds_and_feeds(PreparedProgram& prepared, const Destination& to,
                            std::optional<double> real_rpm) {
    parser::Toolpath& path = prepared.run.path;
    const machines::SpindleProfile& spindle = to.machine().spindle;
    const bool sets_speed = spindle.control == machines::SpindleControl::program;
    const optimizer::FeedCeiling ceiling{path, to.machine()};
    std::vector<double> factors(path.states.size(), 1);
    for (std::size_t i = 0; i < path.moves.size(); ++i) {
        const parser::Move& move = path.moves[i];
        if (move.is_feed() && path.state_of(move).cycle == parser::Cycle::tap) {
            factors[move.state] =
                std::min(factors[move.state], ceiling.of(i) / move.feed.mm_per_min());
        }
    }
    const double top = std::min(spindle.max_speed().rpm(),
                                in_unit(path.spindle_clamp, &SpindleSpeed::rpm).value_or(1e9));
    for (std::size_t i = 0; i < factors.size(); ++i) {
        double& rpm = path.states[i].rpm;
        rpm = real_rpm && sets_speed ? *real_rpm : rpm;
        const double allowed = std::floor(std::min(rpm * factors[i], top) * (1 + 1e-9));
        factors[i] = sets_speed && allowed >= 1 ? allowed / rpm : 1;
        rpm = std::round(rpm * factors[i]);
    }
    std::uint32_t checked = parser::no_detail;
    for (std::size_t i = 0; i < path.moves.size(); ++i) {
        if (parser::Move& move = path.moves[i]; move.is_feed()) {
            double feed = std::min(move.feed.mm_per_min() * factors[move.state], ceiling.of(i));
            if (path.turn_of(move) != nullptr &&
                uses_inverse_time(prepared, i, path.state_of(move), to, {})) {
                feed = std::min(feed, to.traits().highest_inverse_time * path.feed_span(i));
            }
            // The writer warns of a tap's own speed on its way out.
            const bool leaves_thread =
                path.state_of(move).cycle == parser::Cycle::tap && move.end.z > path.start_of(i).z;
            if (feed < move.feed.mm_per_min() * 0.999 && !leaves_thread) {
                prepared.warn(move.block,
                              "S or F passes a limit of the machine here, and is lowered",
                              "check the cut at the new values");
            }
            move.feed = Speed::from_mm_per_min(feed);
            if (!move.unsure && std::exchange(checked, move.state) != move.state) {
                check_spindle(prepared, move, to);
            }
        }
    }
}

void replace_lacking_coolants(PreparedProgram& prepared, const Destination& to) {
    parser::Toolpath& path = prepared.run.path;
    const bool lacks_mist =
        !to.post().mist.value_or(to.traits().has_mist || prepared.dialect() == to.dialect());
    const unsigned lacking = (lacks_mist ? parser::mist_coolant : 0U) |
                             (to.through_coolant() ? 0U : parser::through_coolant);
    for (const parser::Instruction& instruction : path.transcript) {
        std::uint8_t& coolants = path.states[instruction.state].coolants;
        if ((coolants & lacking) != 0) {
            const bool is_mist = (coolants & lacking) == parser::mist_coolant;
            prepared.warn(instruction.block,
                          fmt::format("{} is not known to have {}; it gets flood coolant",
                                      to.name(), is_mist ? "mist" : "coolant through the spindle"),
                          fmt::format("if it has, set {} in its profile",
                                      is_mist ? "mist = true under [post]"
                                              : "through_coolant_codes under [control]"));
            coolants = static_cast<std::uint8_t>((coolants & ~lacking) | parser::flood_coolant);
        }
    }
}

/// A tool runs with its length from its first move on, whenever the program gets to say so.
void fill_in_tool_offsets(PreparedProgram& prepared, const Destination& to) {
    parser::Toolpath& path = prepared.run.path;
    std::map<std::uint32_t, int> lengths; // by state
    std::optional<parser::BlockId> unmeasured_at;
    int coming = 0;
    for (std::size_t i = path.transcript.size(); i-- > 0;) {
        const parser::Instruction& instruction = path.transcript[i];
        parser::State& state = path.states[instruction.state];
        if (state.length_offset > 0) {
            coming = state.length_offset;
        } else if (state.length_offset == parser::length_unstated && state.tool != 0 &&
                   std::holds_alternative<parser::Motion>(instruction.content)) {
            lengths.emplace(instruction.state, coming > 0 ? coming : state.tool);
            if (coming == 0 && feed_motion(path, instruction) != nullptr) {
                unmeasured_at = instruction.block;
            }
        }
        if (is_event(instruction, parser::EventKind::tool_change)) {
            coming = 0;
        }
        if (state.compensation != parser::Compensation::off && state.radius_offset == 0) {
            state.radius_offset = state.tool;
        }
    }
    for (const auto& [state, length] : lengths) {
        path.states[state].length_offset = length;
    }
    if (unmeasured_at && to.has_tool_table()) {
        prepared.warn(
            *unmeasured_at,
            "this tool cuts with no G43; the output applies each tool's length by its T number",
            "measure the tools, or set their lengths to 0");
    }
}

bool may_raise(const optimizer::Setup& setup) {
    return setup.material || !setup.job.stocks.empty();
}

/// A newer Haas pecks at a tap's Q, and an older one does not. Another Haas decides that as the
/// first did. Elsewhere the tap pecks, which is safe whichever the source meant.
void settle_peck_tapping(parser::Program& program, const Destination& to) {
    std::optional<bool>& pecks = program.options.control.peck_tapping;
    if (post_traits_of(program.survey.dialect).peck_tapping_varies && !pecks) {
        pecks =
            to.dialect() != program.survey.dialect || to.machine().control.peck_tapping.has_value();
    }
}

} // namespace

void PreparedProgram::warn(parser::BlockId block, const std::string& message,
                           const std::string& remedy) {
    if (std::ranges::find(diagnostics, message, &Diagnostic::message) == diagnostics.end()) {
        diagnostics.push_back({Severity::warning, locate(block), message, remedy});
    }
}

optimizer::Setup setup_for_machine(optimizer::Setup setup, const machines::Machine& machine,
                                   parser::Dialect dialect) {
    const bool was_laser = setup.machine.spindle.control == machines::SpindleControl::laser;
    if (setup.machine.is_named &&
        was_laser != (machine.spindle.control == machines::SpindleControl::laser)) {
        throw Error{{},
                    fmt::format("one of {} and {} is a laser, and the other has a spindle",
                                setup.machine.name, machine.name),
                    "post the job from its CAM system"};
    }
    parser::ControlSettings source = std::move(setup.machine.control);
    source.home = machine.control.home;
    setup.machine = machine;
    setup.machine.control.dialect = dialect;
    setup.machine.planner.kind = setup.machine.planner_kind();
    setup.machine.feed_decimals.reset();
    setup.machine.control = std::move(source);
    setup.job.limits_only = setup.job.limits_only || !may_raise(setup);
    return setup;
}

bool is_optimized(const optimizer::Setup& setup, const Rewrite& rewrite) {
    return setup.job.limits_only ||
           (may_raise(setup) && rewrite.words_changed + rewrite.words_added > 0);
}

void hold_if_optimized(const parser::Program& program, const OutputLedger& ledger,
                       optimizer::Setup& setup, Diagnostics& diagnostics) {
    const auto& files = program.sources.files();
    const auto ours = std::ranges::find_if(files, [&](const parser::SourceFile& file) {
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

PreparedProgram prepare_program(const parser::Program& original, std::string bytes,
                                const optimizer::Job& job, const Destination& destination,
                                std::uint16_t deleted_levels,
                                std::optional<machines::Rapids> old_rapids) {
    PreparedProgram prepared{open_again(original, std::move(bytes))};
    prepared.program.options.transcribes = true;
    settle_peck_tapping(prepared.program, destination);
    prepared.run = run_program(prepared.program, job, deleted_levels);
    require_followed(prepared.program, prepared.path());
    order_dwells(prepared);
    read_inverse_time_arcs(prepared);
    limit_speeds_and_feeds(prepared, destination, in_unit(job.spindle_speed, &SpindleSpeed::rpm));
    replace_lacking_coolants(prepared, destination);
    fill_in_tool_offsets(prepared, destination);
    keep_rapids_straight(prepared, job, old_rapids, destination);
    adapt_compensation(prepared, job, destination);
    for (std::size_t i = 0; i < prepared.path().transcript.size(); ++i) {
        const auto* code = std::get_if<parser::OwnCode>(&prepared.path().transcript[i].content);
        if (code != nullptr && code->effect <= parser::OwnCode::Effect::tunes) {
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
    for (const parser::Instruction& instruction : prepared.path().transcript) {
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

void check_units(const machines::Machine& machine, const Destination& destination,
                 const Location& where, Diagnostics& diagnostics) {
    const std::optional<Units> own = machine.control.default_units;
    if (destination.traits().has_fixed_units && own && own != destination.units()) {
        diagnostics.push_back(
            {Severity::warning, where,
             fmt::format("the output is in {}, and a Haas whose setting 9 is {} stops on that",
                         name_of(destination.units()), name_of(*own)),
             fmt::format(R"(change the setting, or set units = "{}" under [post] in its profile)",
                         name_of(*own))});
    }
}

} // namespace feedwright::postproc
