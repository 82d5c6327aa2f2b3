#pragma once

#include "parser/dialects/traits.hpp"

#include <string>

// How the controls that read G-code differ. The sources are Fanuc's B-63614EN, the Haas mill
// manual of 2017, and the source of LinuxCNC 2.9 and GRBL 1.1. The last two descend from NIST's
// RS274/NGC interpreter, and "NGC" in a name stands for its rules.
namespace feedwright::parser {

/// The dialects that read G-code come first in Dialect, and Siemens is the first that does not.
inline constexpr auto gcode_dialect_count = static_cast<std::size_t>(Dialect::siemens);

/// The columns are in the order of Dialect: Fanuc, Haas, LinuxCNC and GRBL.
struct GcodeTraits : TraitTable<gcode_dialect_count> {
    using TraitTable::TraitTable;

    // Blocks and words.
    /// A `;` may end a block, where the others take it for the start of a comment.
    bool semicolon_may_end_block = row(yes, yes, no, no);
    /// An F beside G20 or G21 is in the unit from before that block.
    bool reads_feed_before_units = row(no, no, yes, no);
    /// The P of a dwell counts seconds. Otherwise it counts milliseconds unless it has a point, and
    /// X or U may give the seconds.
    bool dwell_counts_seconds = row(no, no, yes, yes);
    /// The P of G4 counts seconds if a point stands anywhere in its expression.
    bool computed_dwell_may_count_seconds = row(no, yes, no, no);
    /// G64 takes a tolerance by P and Q, and G61 keeps to the path without a full stop.
    bool has_ngc_path_modes = row(no, no, yes, yes);
    /// H and D choose an offset in any block. Otherwise they count only beside G43 or G41, which
    /// take the tool's own number without them.
    bool has_modal_offset_words = row(yes, yes, no, no);
    /// Codes such as G5.1, G8 and G187 tune the control, and must be carried to a new program.
    bool has_tuning_codes = row(yes, yes, no, no);

    // M codes.
    /// M codes run before the block's move, wherever they stand. Only a stop waits for the move.
    bool runs_m_codes_first = row(no, no, yes, yes);
    /// Beside an S, M13 and M14 start the spindle and the coolant together.
    bool has_spindle_with_coolant = row(yes, no, no, no);
    /// M29 with a P sets a relay, and does not start rigid tapping.
    bool m29_may_set_relay = row(no, yes, no, no);
    /// M998 sends Z to the tool change position, as on a Tormach.
    bool m998_retracts = row(no, no, yes, yes);

    // Moves.
    /// An R with no comma in a G1 block rounds the corner.
    bool bare_r_rounds_corner = row(yes, yes, no, no);
    /// A parameter may make an arc with no centre and no radius a straight line.
    bool arc_may_lack_centre = row(yes, no, no, no);
    /// The P of an arc counts its turns.
    bool arc_p_counts_turns = row(no, no, yes, yes);
    /// The L of an incremental arc repeats it.
    bool arc_l_repeats = row(no, yes, no, no);
    /// The control stops on arcs that others run. grbl_arcs.cpp has the checks.
    bool checks_arcs_strictly = row(no, no, no, yes);
    /// G53 moves at rapid, even under G1.
    bool machine_moves_are_rapid = row(yes, no, no, no);
    /// G28 with no axis word sends every axis home, where Fanuc stays.
    bool bare_reference_moves_all_axes = row(no, yes, yes, yes);
    /// G10 L20 gives the tool's place new numbers, P0 is the active offset, and G91 has no effect.
    /// Otherwise L20 writes an extended offset, and L50 starts a list of parameters.
    bool has_ngc_offset_writes = row(no, no, yes, yes);
    /// G52 and G92 share one register.
    bool shares_shift_register = row(no, no, yes, yes);

    // Drilling cycles.
    /// The cycles move as in LinuxCNC's interp_cycles.cc, and the control starts in G99.
    bool has_ngc_cycles = row(no, no, yes, yes);
    /// K counts the repeats of a cycle or a call, as L does. Otherwise I, J and K shape the pecks.
    bool k_counts_repeats = row(yes, no, no, no);
    /// G80 brings back a G1 from before the cycle. Otherwise it leaves G0 in force.
    bool cycle_cancel_restores_g1 = row(yes, no, no, no);
    /// These cycles ignore a P. All others dwell for it at the bottom.
    std::string_view cycles_without_dwell =
        row("73 81 83 85 86", "81 85 86", "73 81 83 85", "73 81 83 85");
    /// E spins the chips off the tool between holes.
    bool has_chip_clean = row(no, yes, no, no);
    /// G84 is rigid with no M29.
    bool always_taps_rigidly = row(no, yes, no, no);
    /// G84 with a Q backs out after each peck, unless the profile says otherwise.
    bool pecks_taps = row(yes, no, no, no);

    // Calls and variables.
    /// The digits of M98 P before the last four count the repeats.
    bool call_number_holds_repeats = row(yes, no, no, no);
    /// M99 P jumps within the subprogram, and does not return to the caller.
    bool return_label_is_local = row(no, yes, no, no);
    /// There are 30 locals that start at zero, names that belong to each call, and system variables
    /// from #5001. A line's assignments take effect together, and a comment can print a variable.
    bool has_ngc_variables = row(no, no, yes, yes);
    /// #10000 to #10999 are common variables.
    bool has_high_common_variables = row(no, yes, no, no);
    /// The system variable that holds the tool in the spindle, or 0.
    int spindle_tool_variable = row(0, 3026, 5400, 5400);
    /// The one that holds the work offset's G number, or 0.
    int work_offset_variable = row(4014, 0, 0, 0);
    /// AND and OR are logical and bind last, FIX rounds down, and MOD keeps fractions.
    bool has_ngc_arithmetic = row(no, no, yes, yes);
    /// ASIN and ATAN give 0 to 360 degrees, as Fanuc does unless parameter 6004#0 is set.
    bool angles_are_positive = row(yes, no, no, no);
};

/// Only for a dialect that reads G-code.
inline const GcodeTraits& gcode_traits_of(Dialect dialect) {
    static constexpr auto table = GcodeTraits::columns<GcodeTraits>();
    return table.at(static_cast<std::size_t>(dialect));
}

/// Whether a row of cycles has this G number.
inline bool lists_cycle(std::string_view cycles, int number) {
    return cycles.find(std::to_string(number)) != std::string_view::npos;
}

} // namespace feedwright::parser
