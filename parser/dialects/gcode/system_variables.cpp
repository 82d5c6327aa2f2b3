// The control's own variables, as far as the program itself decides their values. Numbers are from
// Fanuc B-63614EN chapter 15, the Haas mill manual and LinuxCNC's G-code reference.
#include "parser/dialects/gcode/block_runner.hpp"

namespace feedwright {

Value Control::position_value(std::size_t axis) {
    const Position& position = mover_.position;
    if (axis >= 3) {
        return Value::of(position.angles[axis - 3]);
    }
    if (((position.unsure | position.unknown) & axis_bit(axis)) != 0) {
        return {};
    }
    return Value::of(position.programmed[axis] / mm_per_unit(recorder_.state().units));
}

Value Control::read_named_system(const std::string& name) {
    const State& state = recorder_.state();
    const auto truth = [](bool holds) { return Value::of(holds ? 1 : 0); };
    if (name == "_FEED" || name == "_BUFF" || name == "_ACTF") {
        read_back();
        return mover_.modes.feed_is_doubtful || mover_.modes.feed_is_unknown
                   ? Value{}
                   : Value::of(mover_.modes.feed_word);
    }
    if (name == "_RPM" || name == "_BUFS" || name == "_ACTS") {
        read_back();
        return speed_in_doubt_ || speed_is_unknown_ ? Value{} : Value::of(state.rpm);
    }
    if (name.size() == 2 && std::string_view{"XYZABC"}.find(name[1]) != std::string::npos) {
        return position_value(std::string_view{"XYZABC"}.find(name[1]));
    }
    if (name == "_METRIC" || name == "_IMPERIAL") {
        return truth((state.units == Units::mm) == (name == "_METRIC"));
    }
    if (name == "_ABSOLUTE" || name == "_INCREMENTAL") {
        return truth(mover_.modes.incremental == (name == "_INCREMENTAL"));
    }
    if (name == "_CURRENT_TOOL" || name == "_SELECTED_TOOL") {
        const int tool = name == "_CURRENT_TOOL" ? state.tool : selected_tool_;
        return tool > 0 ? Value::of(tool) : Value{};
    }
    if (name == "_COORD_SYSTEM") {
        return Value::of(state.offset <= 6 ? 530 + 10 * state.offset : 584 + state.offset);
    }
    if (name == "_PLANE") {
        return Value::of(190 - 10 * state.tool_axis);
    }
    return name == "_TASK" ? Value::of(1) : Value{};
}

Value Control::read_system(const VariableName& variable) {
    if (!variable.name.empty()) {
        return read_named_system(variable.name);
    }
    const State& state = recorder_.state();
    long number = variable.number;
    if (is_ngc(dialect_)) {
        return number >= 5420 && number <= 5425
                   ? position_value(static_cast<std::size_t>(number - 5420))
               : number == 5400 ? read_named_system("_CURRENT_TOOL")
               : number == 5220 ? Value::of(state.offset)
                                : Value{};
    }
    // The modes of the running block, and of an interrupted one, are 200 and 400 further on.
    number -= number > 4200 && number < 4600 ? (number - 4001) / 200 * 200 : 0;
    const int motion = mover_.modes.motion;
    switch (number) {
    case 4109:
        return read_named_system("_FEED");
    case 4119:
    case 3027:
        return read_named_system("_RPM");
    case 4120:
        return read_named_system("_SELECTED_TOOL");
    case 3026:
        return dialect_ == Dialect::haas ? read_named_system("_CURRENT_TOOL") : Value{};
    case 4001:
        return motion < 0
                   ? Value{}
                   : Value::of((is_canned_cycle(motion) ? motion_before_cycle_ : motion) / 10.0);
    case 4002:
        return Value::of(19 - state.tool_axis);
    case 4003:
        return Value::of(mover_.modes.incremental ? 91 : 90);
    case 4005:
        return Value::of(state.feed_mode == FeedMode::per_minute     ? 94
                         : state.feed_mode == FeedMode::inverse_time ? 93
                                                                     : 95);
    case 4006:
        return Value::of(state.units == Units::inch ? 20 : 21);
    case 4007:
        return Value::of(40 + static_cast<int>(state.compensation));
    case 4009:
        return Value::of(is_canned_cycle(motion) ? motion / 10.0 : 80);
    case 4010:
        return Value::of(mover_.modes.return_to_initial ? 98 : 99);
    case 4014:
        return dialect_ == Dialect::fanuc ? Value::of(state.offset <= 6 ? 53 + state.offset : 54.1)
                                          : Value{};
    default:
        break;
    }
    const bool is_position = (number > 5000 && number <= 5003) || (number > 5040 && number <= 5043);
    return is_position ? position_value(static_cast<std::size_t>(number % 10 - 1)) : Value{};
}

void Control::write_system(const VariableName& variable, Value /*value*/) {
    const long number = variable.number;
    const bool ngc = is_ngc(dialect_);
    if (ngc || number != 3006) {
        recorder_.transcribe(Omission{"a write to a system variable"});
    }
    if (number == 3000 && !ngc) {
        alarm_ = true;
    } else if (number == 3006 && !ngc) {
        recorder_.event(EventKind::stop);
    } else if (number > 5200 || (number > 2000 && number < 3000)) {
        recorder_.event(EventKind::offset);
        mover_.position.lose(recorder_.path.moves.empty() ? Axes{0} : all_axes);
    }
}

} // namespace feedwright
