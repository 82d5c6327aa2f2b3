#pragma once

#include "parser/dialects/dialect.hpp"

// The G codes of the dialects that read G-code, and what each does.
namespace feedwright::parser {

/// The G codes that the reader tells apart by name. A code is held in tenths, so G54.1 is 541.
namespace g {
// clang-format off
enum Code : int {
    none = -1,
    rapid = 0, line = 10, arc_cw = 20, arc_ccw = 30, cubic_spline = 50, quadratic_spline = 51,
    contour_control = 51, // Fanuc's meaning of G5.1
    write_offset = 100, end_parameters = 110, pocket_cw = 120, pocket_ccw = 130, polar = 160,
    xy_plane = 170, yz_plane = 190, inch = 200, mm = 210,
    forbidden_zone = 220, speed_monitor_on = 260,
    check_reference = 270, reference = 280, store_reference = 281, from_reference = 290,
    second_reference = 300, store_second_reference = 301,
    skip = 310, synchronized_tap = 331, first_probe = 382, last_probe = 385,
    compensation_off = 400, compensation_left = 410, compensation_right = 420,
    length_by_value = 431, length_added = 432, centre_point = 434, centre_point_by_vector = 435,
    length_on = 430, length_negative = 440, length_off = 490,
    mirror_off = 501, scale = 510, mirror_on = 511, local_shift = 520, align_tool_axis = 531,
    first_offset = 540, extended_offset = 541, rotary_fixture_offset = 542,
    setting_error_offset = 544, sixth_offset = 590, ninth_offset = 593,
    exact_stop_mode = 610, ngc_exact_stop_mode = 611, corner_override = 620, tapping_mode = 630,
    blend = 640, modal_macro = 660, cancel_modal_macro = 670, rotate = 680, tilt_plane = 682,
    iso_inch = 700, iso_mm = 710, bolt_circle = 700, bolt_arc = 710, bolt_line = 720,
    chip_break = 730, left_tap = 740, fine_bore = 760, haas_back_bore = 770, drill = 810,
    dwell_drill = 820, peck = 830, tap = 840, rigid_tap = 842, rigid_left_tap = 843, ream = 850,
    bore = 860, back_bore = 870, manual_bore = 880, dwell_ream = 890,
    absolute = 900, absolute_centres = 901, incremental = 910,
    preset = 920, cancel_preset = 921, suspend_preset = 922, resume_preset = 923,
    inverse_time = 930, per_revolution = 950, constant_rpm = 970, return_to_initial = 980,
    haas_mirror_off = 1000, haas_mirror_on = 1010, haas_first_offset = 1100, accuracy_off = 1300,
    haas_extended_offset = 1540, haas_centre_point = 2340, haas_align_tool_axis = 2530,
    haas_dynamic_offset = 2540, haas_cancel_dynamic_offset = 2550, haas_tilt_plane = 2680,
};
// clang-format on
} // namespace g

constexpr bool is_canned_cycle(int code) {
    return code >= g::chip_break && code <= g::dwell_ream;
}

/// The G number of the cycle that moves as this code does. G84.3 is Fanuc's rigid G74.
constexpr int cycle_number(int code) {
    return (code == g::rigid_left_tap ? g::left_tap : code) / 10;
}

/// What a G code does. A block has at most one code of each group.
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

} // namespace feedwright::parser
