// docs/dialects.md lists these tables for users: keep the two in step.
#include "parser/dialects/m_codes.hpp"

#include "parser/dialects/code_table.hpp"

#include <algorithm>

namespace feedwright::parser {
namespace {

enum class Listed : std::uint8_t { yes, unknown };

MCode standard_meaning_of(int m, Dialect dialect) {
    using enum MCode;
    static const CodeTable<MCode> table{
        {stop, on_all, {0}},
        {optional_stop, on_all, {1}},
        {end, on_gcode, {2, 30}},
        {clockwise, on_all, {3}},
        {counterclockwise, on_all, {4}},
        {spindle_off, on_all, {5}},
        {tool_change, on_all, {6}},
        {tool_change, on_haas, {16}},
        {set_tool, on_ngc, {61}},
        {coolant_on, on_all, {7, 8}},
        {coolant_on, on_haas, {88}},
        {coolant_off, on_all, {9}},
        {orient, on_all, {19}},
        {rigid_tap, on_gcode, {29}},
        {pallet_change, on_ngc, {60}},
        {pallet_change, on_haas, {50}},
        {gear, on_iso, {40, 41, 42, 43, 44}},
        {gear, on_siemens | on_tnc, {41, 42, 43, 44, 45}},
        {kinematics, on_ngc, {428, 429, 430}},
        {save_modes, on_ngc, {70}},
        {restore_modes, on_ngc, {72}},
        {save_modes_for_return, on_ngc, {73}},
        {call, on_gcode, {98}},
        {call, on_fanuc, {198}},
        {call_label, on_haas, {97}},
        {return_from_call, on_gcode, {99}},
        {jump_on_signal, on_haas, {46, 96}},
        {harmless, on_iso, {10, 11, 48, 49}},
        {harmless, on_ngc, {48, 49, 50, 51, 52, 53, 56, 62, 63, 64, 65, 66, 67, 68, 71}},
        {harmless, on_ngc, {998}},                 // Tormach: to the tool change position
        {harmless, on_ngc, in_steps(100, 199, 1)}, // programs outside the control
        {harmless, on_haas, {12, 13, 21, 22,  23,  24,  25,  31,  33,  34,  35, 36, 39,
                             51, 52, 53, 54,  55,  59,  61,  62,  63,  64,  65, 69, 70,
                             71, 73, 74, 75,  78,  79,  80,  81,  82,  83,  84, 86, 89,
                             90, 91, 95, 104, 105, 116, 117, 130, 131, 158, 159}},
        {harmless, on_siemens | on_tnc, {40}}, // the control chooses the gear
    };
    return table.meaning_of(m, dialect);
}

} // namespace

MCode meaning_of(int m, Dialect dialect, const ControlSettings& control) {
    if (const auto& through = control.through_coolant_codes;
        through && (m == through->first || m == through->second)) {
        return m == through->first ? MCode::coolant_on : MCode::harmless;
    }
    for (const auto& [codes, meaning] : {std::pair{&control.tool_change_codes, MCode::tool_change},
                                         {&control.pallet_change_codes, MCode::pallet_change},
                                         {&control.gear_codes, MCode::gear},
                                         {&control.harmless_codes, MCode::harmless}}) {
        if (std::ranges::count(*codes, m) > 0) {
            return meaning;
        }
    }
    return standard_meaning_of(m, dialect);
}

bool leaves_work_in_place(int m, Dialect dialect) {
    static const CodeTable<Listed> table{
        // Brakes, the conveyor, the coolant nozzle, gears, air blasts and through coolant.
        {Listed::yes, on_haas, {10, 11, 12, 13, 31, 33, 34, 35, 41, 42, 73, 74, 83, 84, 89}},
        // Rigid tapping, gears and overrides.
        {Listed::yes, on_fanuc, {29, 40, 41, 42, 43, 44, 48, 49}},
        // Overrides, and Tormach's move to the tool change position.
        {Listed::yes, on_ngc, {29, 48, 49, 50, 51, 52, 53, 56, 71, 998}},
        // Gears.
        {Listed::yes, on_siemens, in_steps(40, 45, 1)},
        // The ways of taking corners and feeds.
        {Listed::yes, on_tnc, {90, 94, 97, 98, 103, 109, 110, 111, 116, 117, 120, 126, 127, 138}},
    };
    return table.meaning_of(m, dialect) == Listed::yes;
}

bool is_service_code(int m, Dialect dialect) {
    static const CodeTable<Listed> table{
        {Listed::yes, on_iso, {10, 11, 48, 49}},
        {Listed::yes, on_haas, {12, 13, 31, 33, 34, 35, 73, 74, 83, 84}},
        {Listed::yes, on_ngc, in_steps(48, 56, 1)},
    };
    return table.meaning_of(m, dialect) == Listed::yes;
}

} // namespace feedwright::parser
