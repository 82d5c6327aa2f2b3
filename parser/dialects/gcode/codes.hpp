#pragma once

#include "parser/engine/program.hpp"

namespace feedwright {

/// What a G code does. A block has at most one code of each group. G codes are held in tenths, so
/// G54.1 is 541.
enum class Group : std::uint8_t {
    motion,       ///< G0 to G3, the cycles, probing
    cancel_cycle, ///< G80, which may share a block with G0
    plane,
    units,
    distance,
    arc_distance,
    feed_mode,
    work_offset,
    compensation,
    tool_length,
    path_mode,
    retract_level,
    polar,
    cancel_rotation,
    cancel_scaling,
    exact_stop,
    machine_coordinates,
    dwell,
    reference, ///< G27 to G30
    frame,     ///< takes the axis words as data: G10, G52, G92, G68, G51...
    pattern,   ///< Haas's circles and bolt patterns
    macro,
    option, ///< a builder's accuracy mode, whose other words are its settings
    harmless,
    unknown,
};

Group group_of(int g_tenths, Dialect dialect);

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

MCode meaning_of(int m, Dialect dialect, const ControlSettings& control);

} // namespace feedwright
