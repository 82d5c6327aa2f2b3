// The spindle, the coolant and the work offset: what the control must be told, and when it waits.
#include "postproc/posting/writer/parts.hpp"

#include <algorithm>
#include <utility>

namespace feedwright::postproc {

void ModeWriter::write(const parser::TranscriptEvent& event) {
    const parser::Toolpath& path = source_.path();
    switch (event.kind) {
    case parser::EventKind::spindle:
    case parser::EventKind::speed:
        pending.spindle = true;
        return;
    case parser::EventKind::coolant:
        pending.coolant = true;
        return;
    case parser::EventKind::offset:
        pending.offset = pending.offset ||
                         (event.value == path.states[path.transcript[source_.index].state].offset &&
                          to_.offset_code(state_.offset));
        return;
    case parser::EventKind::stop:
    case parser::EventKind::optional_stop:
        return write_program_stop(event.kind == parser::EventKind::optional_stop);
    case parser::EventKind::dwell:
        pending.spindle = true;
        write_pending();
        end_cycle();
        wait_seconds_ = std::max(0.0, wait_seconds_ - event.value);
        return put(filled(traits_.dwell, to_.dwell(event.value)));
    case parser::EventKind::orient:
        if (traits_.orient.empty()) {
            return warn(
                fmt::format("{} cannot orient the spindle, so M19 only stops it", traits_.name),
                "");
        }
        end_cycle();
        known_.spindle = parser::Spindle::off;
        return put(traits_.orient);
    default:
        return;
    }
}

void ModeWriter::write_program_stop(bool is_optional) {
    if (source_.on_pallet() && !is_optional) {
        pending.spindle = pending.coolant = true;
    }
    write_pending();
    end_cycle();
    if (traits_.at_stop != AtStop::stops && !is_same_dialect() &&
        post_traits_of(source_.dialect()).at_stop != AtStop::runs_on) {
        stop();
    }
    put(is_optional ? "M1" : "M0");
    if (traits_.at_stop != AtStop::runs_on) {
        known_.doubt_spindle();
        known_.coolants = 0;
    }
}

void ModeWriter::write_pending() {
    const Pending due = std::exchange(pending, {});
    if (due.offset) {
        write_offset(state_.offset);
    }
    // Haas stops the spindle to switch the coolant through it.
    if (due.coolant && ((state_.coolants ^ known_.coolants) & parser::through_coolant) != 0) {
        write_coolant(state_.coolants);
    }
    if (due.spindle && !state_.tapping_mode) {
        write_spindle();
    }
    if (due.coolant) {
        write_coolant(state_.coolants);
    }
}

void ModeWriter::write_offset(int offset) {
    if (known_.offset == offset) {
        return;
    }
    const bool is_unnamed =
        source_.section != nullptr && !source_.on_pallet() && source_.path().names_no_offset;
    if (is_unnamed && is_same_dialect()) {
        return;
    }
    const std::optional<std::string> code = to_.offset_code(offset);
    if (!code) {
        refuse(fmt::format("{} has no work offset {}", to_.name(), parser::offset_text(offset)),
               "use another, or set extended_offsets under [post] in its profile");
    }
    if (is_unnamed) {
        warn("the program runs in whichever offset is active, and the output in " + *code,
             "set that offset", Severity::note);
    }
    end_cycle();
    put(filled(traits_.select_offset, *code, parser::number_of_offset(offset)));
    known_.offset = offset;
}

void ModeWriter::write_spindle() {
    if (cycle_ && cycle_->is_tap && traits_.after_tap == AfterTap::stopped &&
        state_.cycle != parser::Cycle::tap) {
        end_cycle();
    }
    const bool sets_speed = state_.rpm > 0 && known_.rpm != state_.rpm;
    if (!sets_speed && known_.spindle == state_.spindle) {
        return;
    }
    end_cycle();
    std::string block;
    if (sets_speed) {
        write_gear();
        block = fmt::format("S{:.0f}", state_.rpm);
        known_.rpm = state_.rpm;
    }
    if (sets_speed && traits_.speed_is_in_tool_call) {
        std::string* last = context_.text.last_line();
        if (last != nullptr && last->starts_with("TOOL CALL ") && last->ends_with(" Z")) {
            *last += ' ' + block;
        } else {
            put("TOOL CALL Z " + block);
        }
        block.clear();
    }
    const auto turning = static_cast<std::size_t>(state_.spindle);
    if (std::exchange(known_.spindle, state_.spindle) != state_.spindle) {
        block.append(block.empty() ? "" : " ").append(std::array{"M5", "M3", "M4"}.at(turning));
    }
    put(block);
    start_spindle_wait(std::array{0.0, state_.rpm, -state_.rpm}.at(turning));
}

void ModeWriter::write_gear() {
    const machines::SpindleProfile& spindle = to_.machine().spindle;
    const auto gear = std::ranges::find_if(spindle.gears, [&](const machines::Gear& one) {
        return one.covers(SpindleSpeed::from_rpm(state_.rpm));
    });
    if (!spindle.shifts_itself && gear != spindle.gears.end() && gear->code &&
        std::exchange(known_.gear, gear->code) != gear->code) {
        stop_spindle();
        put(fmt::format("M{}", *gear->code), LineOrigin::machine);
    }
}

void ModeWriter::write_spindle_for(const parser::Hole& tap) {
    state_.spindle = is_cycle(tap, {parser::g::left_tap}) ? parser::Spindle::counterclockwise
                                                          : parser::Spindle::clockwise;
    write_spindle();
}

void ModeWriter::stop_spindle() {
    if (std::exchange(known_.spindle, parser::Spindle::off) != parser::Spindle::off) {
        put("M5");
    }
}

void ModeWriter::stop() {
    end_cycle();
    write_coolant(0);
    signed_rpm_ = wait_seconds_ = 0;
    stop_spindle();
}

/// The speed is taken to change evenly.
void ModeWriter::start_spindle_wait(double signed_rpm) {
    const double change = std::abs(signed_rpm - std::exchange(signed_rpm_, signed_rpm));
    const machines::Machine& machine = to_.machine();
    if (traits_.waits_for_spindle || machine.spindle.control == machines::SpindleControl::laser ||
        signed_rpm == 0) {
        wait_seconds_ = 0;
    } else if (machine.times.spindle_run_up.is_positive()) {
        wait_seconds_ += machine.times.spindle_run_up.seconds() *
                         std::min(2.0, change / machine.spindle.max_speed().rpm());
    } else if (machine.spindle.control == machines::SpindleControl::program && !is_same_dialect()) {
        warn(fmt::format("{} does not wait for the spindle to reach its speed, so the first cut "
                         "may come too soon",
                         traits_.name),
             "give spindle_run_up under [times] in its profile, and the output dwells");
    }
}

void ModeWriter::wait_for_spindle() {
    if (const double seconds = std::exchange(wait_seconds_, 0); seconds > 0.001) {
        put(filled(traits_.dwell, to_.dwell(std::ceil(seconds * 10 - 1e-6) / 10)),
            LineOrigin::machine);
    }
}

/// Each M code gets a block of its own, as most Fanuc machines take no more.
void ModeWriter::write_coolant(unsigned coolants) {
    const unsigned surplus = known_.maybe_coolants & ~coolants;
    if ((surplus & (parser::flood_coolant | parser::mist_coolant)) != 0) {
        put("M9");
        known_.coolants &= parser::through_coolant;
    }
    const unsigned lacking = coolants & ~known_.coolants;
    if (((surplus | lacking) & parser::through_coolant) != 0) {
        const auto [on, off] = *to_.through_coolant();
        put(fmt::format("M{}", (lacking & parser::through_coolant) != 0 ? on : off));
        known_.doubt_spindle();
    }
    put((lacking & parser::mist_coolant) != 0 ? "M7" : "");
    put((lacking & parser::flood_coolant) != 0 ? "M8" : "");
    known_.coolants = known_.maybe_coolants = coolants;
}

} // namespace feedwright::postproc
