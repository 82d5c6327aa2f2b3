// The control's own variables, as far as the program itself decides their values. Numbers are from
// Fanuc B-63614EN chapter 15, the Haas mill manual and LinuxCNC's G-code reference.
#include "parser/dialects/gcode/block_runner.hpp"

namespace feedwright::parser {

Value BlockRunner::position_value(std::size_t axis) {
    const Position& position = mover_.position;
    if (axis >= 3) {
        return Value::of(position.angles[axis - 3]);
    }
    if (((position.unsure | position.unknown) & axis_bit(axis)) != 0) {
        return Value::unknown();
    }
    return Value::of(position.programmed[axis] / mm_per_unit(recorder_.state().units));
}

Value BlockRunner::read_named_system(const std::string& name) {
    const State& state = recorder_.state();
    const auto truth = [](bool holds) { return Value::of(holds ? 1 : 0); };
    if (name == "_FEED" || name == "_BUFF" || name == "_ACTF") {
        control_.read_back();
        const Value& feed = control_.words.feed().word;
        return control_.words.feed_is_doubtful || feed.is_unknown() ? Value::unknown()
                                                                    : Value::of(feed.number);
    }
    if (name == "_RPM" || name == "_BUFS" || name == "_ACTS") {
        control_.read_back();
        return control_.knows_speed() ? Value::of(state.rpm) : Value::unknown();
    }
    if (name.size() == 2 && std::string_view{"XYZABC"}.find(name[1]) != std::string::npos) {
        return position_value(std::string_view{"XYZABC"}.find(name[1]));
    }
    if (name == "_METRIC" || name == "_IMPERIAL") {
        return truth((state.units == Units::mm) == (name == "_METRIC"));
    }
    if (name == "_ABSOLUTE" || name == "_INCREMENTAL") {
        return truth(coordinates_.modes.incremental == (name == "_INCREMENTAL"));
    }
    if (name == "_CURRENT_TOOL" || name == "_SELECTED_TOOL") {
        const int tool = name == "_CURRENT_TOOL" ? state.tool : selected_tool_;
        return tool > 0 ? Value::of(tool) : Value::unknown();
    }
    if (name == "_COORD_SYSTEM") {
        return Value::of(state.offset <= 6 ? 530 + 10 * state.offset : 584 + state.offset);
    }
    if (name == "_PLANE") {
        return Value::of(g::yz_plane - 10 * state.tool_axis);
    }
    return name == "_TASK" ? Value::of(1) : Value::unknown();
}

Value BlockRunner::read_system(const VariableName& variable) {
    if (!variable.name.empty()) {
        return read_named_system(variable.name);
    }
    const State& state = recorder_.state();
    long number = variable.number;
    if (number == traits_.spindle_tool_variable) {
        return read_named_system("_CURRENT_TOOL");
    }
    if (traits_.has_ngc_variables && number >= 5420 && number <= 5425) {
        return position_value(static_cast<std::size_t>(number - 5420));
    }
    if (traits_.has_ngc_variables) {
        return number == 5220 ? Value::of(state.offset) : Value::unknown();
    }
    // The modes of the running block, and of an interrupted one, are 200 and 400 further on.
    number -= number > 4200 && number < 4600 ? (number - 4001) / 200 * 200 : 0;
    if (number == traits_.work_offset_variable) {
        return Value::of(state.offset <= 6 ? 53 + state.offset : 54.1);
    }
    const int motion = coordinates_.modes.motion;
    switch (number) {
    case 4109:
        return read_named_system("_FEED");
    case 4119:
    case 3027:
        return read_named_system("_RPM");
    case 4120:
        return read_named_system("_SELECTED_TOOL");
    case 4001:
        return motion < 0
                   ? Value::unknown()
                   : Value::of((is_canned_cycle(motion) ? motion_before_cycle_ : motion) / 10.0);
    case 4002:
        return Value::of(19 - state.tool_axis);
    case 4003:
        return Value::of(coordinates_.modes.incremental ? 91 : 90);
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
        return Value::of(coordinates_.modes.return_to_initial ? 98 : 99);
    default:
        break;
    }
    const bool is_position = (number > 5000 && number <= 5003) || (number > 5040 && number <= 5043);
    return is_position ? position_value(static_cast<std::size_t>(number % 10 - 1))
                       : Value::unknown();
}

void BlockRunner::write_system(const VariableName& variable, Value /*value*/) {
    const long number = variable.number;
    const bool ngc = traits_.has_ngc_variables;
    if (ngc || number != 3006) {
        recorder_.transcribe(Omission{"a write to a system variable"});
    }
    if (number == 3000 && !ngc) {
        alarm_ = true;
    } else if (number == 3006 && !ngc) {
        recorder_.event(EventKind::stop);
    } else if (number > 5200 || (number > 2000 && number < 3000)) {
        recorder_.event(EventKind::offset);
        control_.lose_position();
    }
}

} // namespace feedwright::parser
