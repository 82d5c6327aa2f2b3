// docs/dialects.md lists this table for users: keep the two in step.
#include "parser/dialects/gcode/codes.hpp"

#include "parser/dialects/code_table.hpp"

namespace feedwright::parser {

Group group_of(int g_tenths, Dialect dialect) {
    using enum Group;
    static const CodeTable<Group> table{
        {motion, on_gcode, {0, 10, 20, 30, 730, 740, 810, 820, 830, 840, 850, 860, 870, 880, 890}},
        {motion, on_iso, {310, 760}},
        {motion, on_fanuc, {842, 843}},
        {motion, on_haas, {770}},
        {motion, on_ngc, {50, 51, 331, 382, 383, 384, 385}},
        {cancel_cycle, on_gcode, {800}},
        {plane, on_gcode, {170, 180, 190}},
        {units, on_gcode, {200, 210}},
        {units, on_fanuc | on_ngc, {700, 710}},
        {distance, on_gcode, {900, 910}},
        {arc_distance, on_gcode, {901, 911}},
        {feed_mode, on_gcode, {930, 940, 950}},
        {work_offset, on_gcode, in_steps(540, 590, 10)},
        {work_offset, on_ngc, {591, 592, 593}},
        {work_offset, on_gcode, {541}},
        {work_offset, on_haas, {1540}},
        {work_offset, on_haas, in_steps(1100, 1290, 10)},
        {compensation, on_gcode, {400, 410, 420}},
        {compensation, on_ngc, {411, 421}},
        {compensation, on_ngc, {412, 422}}, // PathPilot
        {tool_length, on_gcode, {430, 490}},
        {tool_length, on_iso, {440}},
        {tool_length, on_fanuc, {434, 435}},
        {tool_length, on_haas, {2340}},
        {tool_length, on_ngc, {431, 432}},
        {path_mode, on_gcode, {610, 611, 640}},
        {path_mode, on_fanuc, {620, 630}},
        {retract_level, on_gcode, {980, 990}},
        {polar, on_fanuc, {150, 160}},
        {cancel_rotation, on_gcode, {690}},
        {cancel_rotation, on_haas, {2690}},
        {cancel_scaling, on_iso, {500}},
        {cancel_scaling, on_ngc, {500}}, // PathPilot and Mach3 programs open with it
        {exact_stop, on_iso, {90}},
        {machine_coordinates, on_gcode, {530}},
        {dwell, on_gcode, {40}},
        {reference, on_gcode, {280, 300}},
        {reference, on_iso, {270, 290}},
        {frame, on_gcode, {100, 520, 920, 921}},
        {frame, on_ngc, {922, 923, 281, 301}},
        {frame, on_iso, {680, 510}},
        {frame, on_fanuc, {110, 220, 501, 511, 531, 682}},
        {frame, on_haas, {1000, 1010, 2530, 2540, 2550, 2680}},
        {pattern, on_haas, {120, 130, 700, 710, 720}},
        {macro, on_iso, {650, 660, 670}},
        {option, on_fanuc, {1201, 1300, 1310}}, // Mitsubishi and Matsuura
        {harmless, on_gcode, {970}},
        {harmless, on_ngc, {80, 150}},
        {harmless, on_fanuc, {50, 51, 80, 131, 230, 250, 260, 401, 542, 544}},
        {harmless, on_haas, {1030, 1870}},
    };
    return table.meaning_of(g_tenths, dialect);
}

} // namespace feedwright::parser
