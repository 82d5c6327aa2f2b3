#pragma once

#include "parser/engine/program.hpp"

// What each M code does on each control.
namespace feedwright::parser {

enum class MCode : std::uint8_t {
    stop,
    optional_stop,
    end,
    clockwise,
    counterclockwise,
    spindle_off,
    tool_change,
    set_tool,
    coolant_on,
    coolant_off,
    orient,
    rigid_tap,
    pallet_change,
    gear,
    kinematics,
    save_modes,
    restore_modes,
    save_modes_for_return,
    call,
    call_label,
    return_from_call,
    jump_on_signal,
    harmless,
    unknown,
};

/// The profile's own codes come before the dialect's.
MCode meaning_of(int m, Dialect dialect, const ControlSettings& control);

/// Whether the control's manual gives the code a meaning that cannot move the work. Relays and
/// outputs are not among those, as shops wire indexers and vises to them.
bool leaves_work_in_place(int m, Dialect dialect);

/// Whether the code only serves the machine, so that a program for another can do without it.
bool is_service_code(int m, Dialect dialect);

} // namespace feedwright::parser
