// docs/dialects.md lists these tables for users: keep the two in step.
#include "parser/dialects/gcode/codes.hpp"

#include <algorithm>

namespace feedwright {
namespace {

// Sets of dialects.
constexpr unsigned on_fanuc = 1;
constexpr unsigned on_haas = 2;
constexpr unsigned on_ngc = 4;
constexpr unsigned on_iso = on_fanuc | on_haas;
constexpr unsigned on_all = on_iso | on_ngc;

unsigned bit_of(Dialect dialect) {
    return is_ngc(dialect) ? on_ngc : dialect == Dialect::haas ? on_haas : on_fanuc;
}

template <typename Meaning>
struct CodeRow {
    Meaning meaning;
    unsigned dialects;
    std::vector<int> codes;
};

std::vector<int> in_steps(int first, int last, int step) {
    std::vector<int> codes;
    for (int code = first; code <= last; code += step) {
        codes.push_back(code);
    }
    return codes;
}

const std::vector<CodeRow<Group>>& g_rows() {
    using enum Group;
    static const std::vector<CodeRow<Group>> rows{
        {motion, on_all, {0, 10, 20, 30, 730, 740, 810, 820, 830, 840, 850, 860, 870, 880, 890}},
        {motion, on_iso, {310, 760}},
        {motion, on_fanuc, {842, 843}},
        {motion, on_haas, {770}},
        {motion, on_ngc, {50, 51, 331, 382, 383, 384, 385}},
        {cancel_cycle, on_all, {800}},
        {plane, on_all, {170, 180, 190}},
        {units, on_all, {200, 210}},
        {units, on_fanuc | on_ngc, {700, 710}},
        {distance, on_all, {900, 910}},
        {arc_distance, on_all, {901, 911}},
        {feed_mode, on_all, {930, 940, 950}},
        {work_offset, on_all, in_steps(540, 590, 10)},
        {work_offset, on_ngc, {591, 592, 593}},
        {work_offset, on_all, {541}},
        {work_offset, on_haas, {1540}},
        {work_offset, on_haas, in_steps(1100, 1290, 10)},
        {compensation, on_all, {400, 410, 420}},
        {compensation, on_ngc, {411, 421}},
        {compensation, on_ngc, {412, 422}}, // PathPilot
        {tool_length, on_all, {430, 490}},
        {tool_length, on_iso, {440}},
        {tool_length, on_fanuc, {434, 435}},
        {tool_length, on_haas, {2340}},
        {tool_length, on_ngc, {431, 432}},
        {path_mode, on_all, {610, 611, 640}},
        {path_mode, on_fanuc, {620, 630}},
        {retract_level, on_all, {980, 990}},
        {polar, on_fanuc, {150, 160}},
        {cancel_rotation, on_all, {690}},
        {cancel_rotation, on_haas, {2690}},
        {cancel_scaling, on_iso, {500}},
        {cancel_scaling, on_ngc, {500}}, // PathPilot and Mach3 programs open with it
        {exact_stop, on_iso, {90}},
        {machine_coordinates, on_all, {530}},
        {dwell, on_all, {40}},
        {reference, on_all, {280, 300}},
        {reference, on_iso, {270, 290}},
        {frame, on_all, {100, 520, 920, 921}},
        {frame, on_ngc, {922, 923, 281, 301}},
        {frame, on_iso, {680, 510}},
        {frame, on_fanuc, {110, 220, 501, 511, 531, 682}},
        {frame, on_haas, {1000, 1010, 2530, 2540, 2550, 2680}},
        {pattern, on_haas, {120, 130, 700, 710, 720}},
        {macro, on_iso, {650, 660, 670}},
        {option, on_fanuc, {1201, 1300, 1310}}, // Mitsubishi and Matsuura
        {harmless, on_all, {970}},
        {harmless, on_ngc, {80, 150}},
        {harmless, on_fanuc, {50, 51, 80, 131, 230, 250, 260, 401, 542, 544}},
        {harmless, on_haas, {1030, 1870}},
    };
    return rows;
}

const std::vector<CodeRow<MCode>>& m_rows() {
    using enum MCode;
    static const std::vector<CodeRow<MCode>> rows{
        {stop, on_all, {0}},
        {optional_stop, on_all, {1}},
        {end, on_all, {2, 30}},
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
        {rigid_tap, on_all, {29}},
        {pallet_change, on_ngc, {60}},
        {pallet_change, on_haas, {50}},
        {gear, on_iso, {40, 41, 42, 43, 44}},
        {kinematics, on_ngc, {428, 429, 430}},
        {save_modes, on_ngc, {70}},
        {restore_modes, on_ngc, {72}},
        {save_modes_for_return, on_ngc, {73}},
        {call, on_all, {98}},
        {call, on_fanuc, {198}},
        {call_label, on_haas, {97}},
        {return_from_call, on_all, {99}},
        {jump_on_signal, on_haas, {46, 96}},
        {harmless, on_iso, {10, 11, 48, 49}},
        {harmless, on_ngc, {48, 49, 50, 51, 52, 53, 56, 62, 63, 64, 65, 66, 67, 68, 71}},
        {harmless, on_ngc, {998}},                 // Tormach: to the tool change position
        {harmless, on_ngc, in_steps(100, 199, 1)}, // programs outside the control
        {harmless, on_haas, {12, 13, 21, 22,  23,  24,  25,  31,  33,  34,  35, 36, 39,
                             51, 52, 53, 54,  55,  59,  61,  62,  63,  64,  65, 69, 70,
                             71, 73, 74, 75,  78,  79,  80,  81,  82,  83,  84, 86, 89,
                             90, 91, 95, 104, 105, 116, 117, 130, 131, 158, 159}},
    };
    return rows;
}

constexpr std::size_t code_count = 3000;

/// The rows turned into one table for each set of dialects, indexed by the code.
template <typename Meaning>
std::vector<Meaning> tabulate(const std::vector<CodeRow<Meaning>>& rows) {
    std::vector<Meaning> table(code_count * (on_ngc + 1), Meaning::unknown);
    for (const CodeRow<Meaning>& row : rows) {
        for (const unsigned bit : {on_fanuc, on_haas, on_ngc}) {
            for (const int code : row.codes) {
                if ((row.dialects & bit) != 0) {
                    table[bit * code_count + static_cast<std::size_t>(code)] = row.meaning;
                }
            }
        }
    }
    return table;
}

template <typename Meaning>
Meaning look_up(const std::vector<Meaning>& table, int code, Dialect dialect) {
    const auto index = static_cast<std::size_t>(code);
    return index < code_count ? table[bit_of(dialect) * code_count + index] : Meaning::unknown;
}

} // namespace

Group group_of(int g_tenths, Dialect dialect) {
    static const std::vector<Group> table = tabulate(g_rows());
    return look_up(table, g_tenths, dialect);
}

MCode meaning_of(int m, Dialect dialect, const ControlSettings& control) {
    static const std::vector<MCode> table = tabulate(m_rows());
    const auto among = [m](const std::vector<int>& codes) {
        return std::ranges::find(codes, m) != codes.end();
    };
    if (const auto& through = control.through_coolant_codes;
        through && (m == through->first || m == through->second)) {
        return m == through->first ? MCode::coolant_on : MCode::harmless;
    }
    return among(control.tool_change_codes)     ? MCode::tool_change
           : among(control.pallet_change_codes) ? MCode::pallet_change
           : among(control.gear_codes)          ? MCode::gear
           : among(control.harmless_codes)      ? MCode::harmless
                                                : look_up(table, m, dialect);
}

} // namespace feedwright
