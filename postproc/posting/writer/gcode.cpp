// G-code: planes, path modes, G10 and the canned cycles.
#include "core/text.hpp"
#include "optimizer/plan/planner.hpp"
#include "postproc/posting/writer/parts.hpp"

#include <utility>

namespace feedwright::postproc {
namespace {

/// LinuxCNC's own, where its INI file gives no G64 P.
constexpr Length usual_path_tolerance = Length::from_mm(0.0254);

class GcodeWriter final : public SyntaxWriter {
public:
    explicit GcodeWriter(WriterContext& context) : SyntaxWriter{context} {
        known_.path_mode = writes_.blend_needs_tolerance ? "" : "G64";
    }

    void write_path_mode(const parser::State& state) override {
        if (!writes_.has_path_modes ||
            (traits_.has_ngc_compensation && known_.side != parser::Compensation::off)) {
            return;
        }
        if (const std::string words = path_mode_words(state); words != known_.path_mode) {
            end_cycle();
            put(words);
            known_.path_mode = words;
        }
    }

    void write_origin(const parser::OriginWrite& origin) override {
        const std::string code =
            origin.offset > parser::offset_zero
                ? filled(writes_.extended_origin, origin.offset - parser::offset_zero)
                : fmt::format("G10 L2 P{}", origin.offset);
        put((std::exchange(known_.incremental, false).value_or(true) ? "G90 " : "") + code +
            to_.axis_words(origin.origin, origin.axes));
    }

    bool pecks_tap(const parser::Hole& tap) const override {
        return !reads_.has_ngc_cycles && pecks_at_q() && tap.peck.is_positive() &&
               to_.on_grid(tap.peck.mm()) == tap.peck.mm();
    }

    bool write_cycle(const CycleCall& call) override {
        if (taps_by_move(call.hole)) {
            write_tapping_move(call);
            return false;
        }
        return write_canned_cycle(call);
    }

private:
    std::string motion_words(int code, bool incremental) override {
        const bool is_new = std::exchange(known_.tool_axis, state_.tool_axis) != state_.tool_axis;
        return (is_new ? fmt::format(" G{}", 19 - state_.tool_axis) : "") +
               SyntaxWriter::motion_words(code, incremental);
    }

    std::string path_mode_words(const parser::State& state) const {
        // Elsewhere a bare G64 keeps within the control's own tolerance, so it stays only where it
        // came from the same dialect.
        if (!writes_.blend_needs_tolerance || state.path_mode == parser::PathMode::exact_path ||
            (state.path_mode == parser::PathMode::blend_freely && is_same_dialect())) {
            return blends(state) ? "G64" : "G61";
        }
        const machines::Machine& machine = to_.machine();
        const bool is_given = state.path_tolerance.is_positive();
        const double tolerance = is_given
                                     ? state.path_tolerance.mm()
                                     : machine.corner_tolerance.value_or(usual_path_tolerance).mm();
        const double merging =
            is_given ? state.merge_tolerance.mm() : machine.planner.merge_tolerance.mm();
        if (!blends(state) || tolerance == 0) {
            return "G61.1";
        }
        return "G64 P" + to_.length(tolerance) +
               (merging != tolerance ? " Q" + to_.length(merging) : "");
    }

    bool pecks_at_q() const {
        return to_.machine().control.peck_tapping.value_or(reads_.pecks_taps);
    }

    void write_tapping_move(const CycleCall& call) {
        parser::Hole tap = call.hole;
        const double factor = std::floor(exit_factor_for(tap) * 100 + 1e-3) / 100;
        tap.exit_factor = std::min(tap.exit_factor, 1.0F);
        option_words(tap, {});
        put(fmt::format("{} G33.1 Z{} K{}{}", modes_beside(parser::g::synchronized_tap / 10),
                        to_.length(call.at.z), to_.number(to_.in_units(call.feed / state_.rpm), 6),
                        factor > 1 ? " I" + short_number(factor, 2) : "")
                .substr(1));
        known_.motion.reset();
    }

    /// The modal words of a block whose own motion code is written with its data.
    std::string modes_beside(int code) {
        known_.motion = code;
        return mode_words({.code = code, .moves_z = true});
    }

    std::string peck_and_dwell_words(const parser::Hole& hole) const {
        const bool pecks = hole.taps() ? pecks_tap(hole) : hole.peck.is_positive();
        const bool dwells = hole.taps()
                                ? hole.dwell.is_positive() && traits_.tap_cycle_dwells
                                : hole.dwell.is_positive() ||
                                      parser::lists_cycle(traits_.dwelling_cycles, hole.code);
        return (pecks ? " Q" + to_.length(hole.peck.mm()) : "") +
               (dwells ? " P" + to_.dwell(hole.dwell.seconds()) : "");
    }

    bool write_canned_cycle(const CycleCall& call) {
        const parser::Hole& hole = call.hole;
        const double feed = to_.in_units(call.feed);
        const bool by_pitch = hole.taps() && state_.rpm > 0 && !reads_.has_ngc_cycles &&
                              to_.writable_feed(feed) < feed * (1 - optimizer::pitch_tolerance);
        const parser::FeedMode mode =
            by_pitch ? parser::FeedMode::per_revolution : parser::FeedMode::per_minute;
        const std::string data = peck_and_dwell_words(hole);
        const std::string options =
            option_words(hole, {.dwell = is_same_dialect() && !reads_.has_ngc_cycles,
                                .peck = is_same_dialect() && !pecks_at_q(),
                                .exit_factor = writes_.has_tap_exit_factor,
                                .chip_clean = reads_.has_chip_clean});
        const std::string lasting = (hole.taps() ? data : "") + options;
        // G98 returns to where the cycle began, so it serves only if that is the source's level.
        const bool wants_start = call.is_last && hole.returns_to_start;
        const std::optional<double> level =
            tool_.is_lifted ? std::nullopt : std::optional{tool_.level};
        const bool starts_anew = wants_start && !hole.start_is_assumed && level &&
                                 is_same_level(*level, hole.return_level.mm());
        if (cycle_ && ((starts_anew && cycle_->start_level != level) ||
                       cycle_->is_tap != hole.taps() || known_.feed_mode != mode ||
                       cycle_->options != lasting || (hole.taps() && known_.rpm != state_.rpm))) {
            end_cycle();
        }
        const std::optional<double> start = cycle_ ? cycle_->start_level : level;
        const bool to_start =
            wants_start &&
            (hole.start_is_assumed || (start && is_same_level(*start, hole.return_level.mm())));

        if (std::exchange(known_.feed_mode, mode) != mode) {
            put(by_pitch ? "G95" : "G94");
        }
        if (!cycle_ && hole.taps() && to_.tapping(hole.is_rigid) == machines::Tapping::rigid) {
            put(filled(writes_.rigid_tap_speed, state_.rpm));
            known_.rpm = state_.rpm;
        }
        const std::string code = fmt::format(" G{} G{}", to_start ? 98 : 99, hole.code);
        const std::string levels =
            " Z" + to_.length(hole.bottom.mm()) + " R" + to_.length(hole.retract.mm()) + data +
            options + " F" +
            (by_pitch ? to_.number(feed / state_.rpm, 5) : to_.number(to_.writable_feed(feed), 6));
        const std::string at = to_.axis_words(call.at, call.moved);
        const bool repeats = cycle_ && cycle_->words == code + levels && call.moved != 0;
        const bool was_lifted = tool_.is_lifted;
        put((modes_beside(hole.code) + (repeats ? at : code + at + levels)).substr(1));

        known_.feed.clear();
        const bool may_dwell = !hole.taps() && !is_cycle(hole, {parser::g::drill, parser::g::ream});
        cycle_ = {.words = code + levels,
                  .is_tap = hole.taps(),
                  .ends_at_call = may_dwell && writes_.call_sets_dwell,
                  .start_level = start,
                  .options = lasting};
        tool_.level = to_start && start ? *start : hole.retract.mm();
        tool_.is_lifted = to_start && !start;
        tool_.is_retracted = tool_.is_lifted && was_lifted;
        return to_start;
    }

    const parser::GcodeTraits& reads_ = gcode_traits_of(to_.dialect());
    const GcodePostTraits& writes_ = gcode_post_traits_of(to_.dialect());
};

} // namespace

std::unique_ptr<SyntaxWriter> gcode_writer(WriterContext& context) {
    return std::make_unique<GcodeWriter>(context);
}

} // namespace feedwright::postproc
