#include "parser/engine/control.hpp"

#include <algorithm>
#include <utility>

namespace feedwright::parser {
namespace {

constexpr std::size_t most_assumed_codes = 100;

/// M13 and M14 start the flood coolant together with the spindle.
unsigned coolant_of(int m_number) {
    if (m_number == 7) {
        return mist_coolant;
    }
    return m_number == 8 || m_number == 13 || m_number == 14 ? flood_coolant : through_coolant;
}

} // namespace

Control::Control(const Program& source)
    : program{source}, traits{traits_of(source.survey.dialect)}, recorder{source},
      numbers{recorder.path}, words{recorder, numbers},
      mover{recorder, words, source.options.control.home} {
    recorder.path.units = recorder.next_state().units = source.survey.units;
}

void Control::set_speed(const Value& speed, std::size_t byte) {
    words.mark(MarkKind::speed_word, speed, {.byte = byte});
    speed_ = speed;
    speed_in_doubt_ = false;
    recorder.next_state().rpm = speed.number;
    recorder.next_state().after_unknown = tool_in_doubt_;
    recorder.event(EventKind::speed, speed.number);
    if (speed.is_unknown()) {
        recorder.say_once(Severity::warning,
                          "the spindle speed is known only to the control; it is kept",
                          give_the_variable, byte);
    }
}

void Control::turn_at(const Value& speed) {
    words.displace(speed_);
    recorder.next_state().rpm = speed.number;
    words.mark(MarkKind::speed_word, speed, {.is_alone = true});
}

void Control::set_spindle(Spindle turning) {
    recorder.next_state().spindle = turning;
    recorder.event(EventKind::spindle, static_cast<double>(turning));
}

void Control::stop_spindle() {
    if (state().spindle != Spindle::off) {
        set_spindle(Spindle::off);
    }
}

void Control::change_tool(int tool) {
    State& next = recorder.next_state();
    next.tool = tool;
    next.length_offset = traits.tool_change_applies_offsets ? tool : length_unstated;
    next.radius_offset = traits.tool_change_applies_offsets ? tool : 0;
    next.after_unknown = speed_in_doubt_;
    tool_in_doubt_ = false;
    recorder.event(EventKind::tool_change, tool);
    mover.position.unsure |= z_axis;
}

void Control::run_tool_change(int tool) {
    stop_spindle();
    if (traits.tool_change_stops_coolant) {
        set_coolants(0, false);
    }
    change_tool(tool);
}

/// A cut counts as wet only while some coolant is on, and never after M9.
void Control::set_coolants(unsigned coolants, bool is_switched_on) {
    const bool changes = coolants != state().coolants;
    recorder.next_state().coolants = static_cast<std::uint8_t>(coolants);
    recorder.next_state().coolant = is_switched_on && coolants != 0;
    if (std::exchange(coolant_is_switched_on_, is_switched_on) != is_switched_on) {
        recorder.event(EventKind::coolant, is_switched_on ? 1 : 0);
    } else if (changes) {
        recorder.transcribe(TranscriptEvent{EventKind::coolant});
    }
}

bool Control::ends_through_coolant(int number) const {
    const auto& codes = program.options.control.through_coolant_codes;
    return number >= 0 && number == (codes ? codes->second : traits.through_coolant_off);
}

void Control::run_m_code(int number, MCode meaning, bool is_assumed) {
    std::vector<int>& assumed = recorder.path.assumed_harmless;
    switch (meaning) {
    case MCode::stop:
        return recorder.event(EventKind::stop);
    case MCode::optional_stop:
        return recorder.event(EventKind::optional_stop);
    case MCode::pallet_change:
        recorder.event(EventKind::pallet_change);
        return mover.position.lose(all_axes);
    case MCode::clockwise:
        return set_spindle(Spindle::clockwise);
    case MCode::counterclockwise:
        return set_spindle(Spindle::counterclockwise);
    case MCode::orient:
        recorder.event(EventKind::orient);
        [[fallthrough]];
    case MCode::spindle_off:
        return set_spindle(Spindle::off);
    case MCode::coolant_on:
        return set_coolants(state().coolants | coolant_of(number), true);
    case MCode::coolant_off:
        return set_coolants(traits.m9_stops_all_coolant ? 0 : state().coolants & through_coolant,
                            false);
    default:
        if (ends_through_coolant(number)) {
            set_coolants(state().coolants & (flood_coolant | mist_coolant),
                         coolant_is_switched_on_);
        }
        if (is_assumed && assumed.size() < most_assumed_codes &&
            std::ranges::count(assumed, number) == 0) {
            assumed.push_back(number);
        }
        recorder.path.selects_gears = recorder.path.selects_gears || meaning == MCode::gear;
        recorder.event(EventKind::auxiliary, number);
    }
}

double Control::seconds_of(double time) const {
    if (time >= 0) {
        return time;
    }
    return state().rpm > 0 ? -60 * time / state().rpm : 0;
}

void Control::dwell(double time) {
    if (seconds_of(time) > 0) {
        recorder.event(EventKind::dwell, seconds_of(time));
        recorder.path.events.back().turns = static_cast<float>(std::clamp(-time, 0.0, 1e9));
    }
}

Vec3 Control::origin(int offset) const {
    const auto written = origins_.find(offset);
    return written != origins_.end() ? written->second : program.options.control.home * -1;
}

void Control::lose_position() {
    mover.position.lose(recorder.path.moves.empty() ? Axes{0} : all_axes);
}

void Control::choose_offset(int offset) {
    if (offset != state().offset) {
        const Vec3 work = machine_position() - origin(offset);
        recorder.next_state().offset = static_cast<std::uint16_t>(offset);
        recorder.event(EventKind::offset, offset);
        mover.place(work);
        lose_position();
    }
}

void Control::tilt(bool is_on) {
    if (is_on || state().tilted) {
        recorder.next_state().tilted = is_on;
        recorder.event(EventKind::offset, plane_tilted);
        mover.position.lose(all_axes);
    }
}

void Control::move_in_machine(MachinePositionMove move, bool is_rapid) {
    Vec3 work = mover.work_position();
    for (std::size_t axis = 0; axis < 3; ++axis) {
        move.turned |= move.angles[axis] != mover.position.angles[axis] ? axis_bit(axis) : Axes{0};
        if ((move.axes & axis_bit(axis)) != 0) {
            work[axis] = move.to[axis] - origin(state().offset)[axis];
        }
    }
    const Target target{mover.transform().to_programmed(work), move.angles, move.axes, move.axes};
    mover.drop_corner();
    is_rapid ? mover.rapid(target) : mover.stroke(target);
    mover.position.lose(move.axes);
    recorder.path.moves.back().reference = true;
    recorder.path.moves.back().unsure = true;
    if (recorder.transcribes) {
        recorder.path.transcript.back().content =
            is_rapid || move.axes == z_axis ? Instruction::Content{move}
                                            : Omission{"a feed move in machine coordinates"};
    }
}

void Control::pass_over(const std::string& reason, const std::string& remedy, bool may_set_modes,
                        std::size_t byte, double identity) {
    recorder.gap(reason, remedy, byte);
    words.keep();
    recorder.event(EventKind::unknown, identity);
    mover.position.lose(all_axes);
    mover.drop_corner();
    if (may_set_modes) {
        words.feed_is_doubtful = true;
        doubt_tool();
        doubt_speed();
    }
}

void Control::read_back() {
    recorder.path.read_back_until = recorder.path.moves.size();
    words.keep();
}

} // namespace feedwright::parser
