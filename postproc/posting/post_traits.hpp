#pragma once

#include "parser/dialects/gcode/gcode_traits.hpp"

#include <fmt/core.h>

#include <limits>

// What each control can do when a program is written for it, and how it words each thing. A dialect
// is a column, and a row that lacks one does not compile. What a table cannot say is in the writer
// of each syntax, under writer/. How a control reads is in parser/dialects/traits.hpp.
namespace feedwright::postproc {

/// NC text with fmt's placeholders. It has several lines or one, or is empty where the control has
/// no such code.
using Phrase = std::string_view;

template <typename... Values>
std::string filled(Phrase phrase, const Values&... values) {
    return fmt::format(fmt::runtime(phrase), values...);
}

/// What a subprogram's number is: a program's own, a label after those of the skips, or a label
/// from the next thousand on.
enum class CallNumber : std::uint8_t { program, label, thousand };
/// The letters of a comment: ASCII, any bytes that came from the same dialect, or UTF-8.
enum class Charset : std::uint8_t { ascii, own, utf8 };
/// Where lengths and radii are stored: nowhere, in rows that H and D choose, in a table of tools
/// whose numbers H and D are, or with the tool that is in the spindle.
enum class ToolOffsets : std::uint8_t { none, rows, tool_table, own_tool };
/// The spindle after M0. Where the machine's builder decides, it may do either.
enum class AtStop : std::uint8_t { stops, runs_on, either };
/// The spindle after tapping: still turning, stopped after each hole, or stopped with S at 0.
enum class AfterTap : std::uint8_t { turns, stopped, cleared };
/// The moves that G93 can time: none, lines, also arcs along which a rotary axis turns, or all.
enum class InverseTime : std::uint8_t { nothing, lines, rotary_arcs, everything };
/// How F counts a rotary axis: its degrees as lengths, on a diameter that is a setting, or not at
/// all beside X, Y or Z.
enum class RotaryFeed : std::uint8_t { degrees, diameter, ignored };
/// A helix has one turn or many in any plane, or runs about the tool to an end point or an angle.
enum class Helix : std::uint8_t { one_turn, many_turns, to_point, to_angle };

/// Numbers from `first` to `last`.
struct NumberRange {
    int first = 0;
    int last = -1;
};

/// The columns are in the order of Dialect: Fanuc, Haas, LinuxCNC, GRBL, Siemens and Heidenhain.
struct PostTraits : parser::TraitTable<parser::dialect_names.size()> {
    using TraitTable::TraitTable;
    using Ranges = std::array<NumberRange, 3>;
    using Caveat = std::array<const char*, 2>; ///< a warning and its remedy
    static constexpr int any = std::numeric_limits<int>::max();
    static constexpr double endless = std::numeric_limits<double>::infinity();

    /// What a message calls the control.
    std::string_view name = row("Fanuc", "Haas", "LinuxCNC", "GRBL", "Siemens", "a TNC");

    // Numbers.
    /// The decimals of a length in mm and of an angle. Inches get one more.
    int decimals = row(3, 3, 4, 4, 3, 3);
    int mm_pitch_decimals = row(6, 6, 6, 6, 6, 4);
    int inch_pitch_decimals = row(6, 6, 6, 6, 6, 5);
    bool inch_feed_counts_tenths = row(no, no, no, no, no, yes);
    bool dwell_counts_milliseconds = row(yes, no, no, no, no, no);

    // The start and the end of a program.
    /// {0} is the program's number, {1} its title as a comment, and {2} its name and units.
    Phrase opening =
        row("%\nO{0:04} {1}", "%\nO{0:05} {1}", "{1}", "{1}", "{1}", "BEGIN PGM {2}\n{1}");
    Phrase closing = row("%", "%", "", "", "", "END PGM {2}");
    /// A program starts with its number or name, and the comment beside that is its title.
    bool has_title = row(yes, yes, no, no, yes, yes);
    bool numbers_blocks = row(no, no, no, no, no, yes);
    /// The highest program number that is taken from a source, and that a user may ask for.
    int highest_kept_number = row(9999, 99'999, 9999, 9999, 9999, 9999);
    int highest_number = row(9999, any, any, any, any, any);
    Phrase mm = row("G21", "G21", "G21", "G21", "G710", "");
    Phrase inch = row("G20", "G20", "G20", "G20", "G700", "");
    /// The control stops on a program in other units than those of its setting 9.
    bool has_fixed_units = row(no, yes, no, no, no, no);
    /// The XY plane, absolute, feed per minute, and no compensation or cycle. While G80 is in
    /// force, GRBL refuses any axis word (error 31). A TNC must know the tool's axis before M140.
    Phrase start_modes =
        row("G17 G40 G49 G80 G90 G94", "G17 G40 G49 G80 G90 G94", "G17 G40 G49 G80 G90 G91.1 G94",
            "G17 G40 G49 G90 G94", "G17 G40 G90 G94", "TOOL CALL Z");
    /// The same within a program, where the tool keeps its length.
    Phrase usual_modes = row("G17 G40 G80 G90 G94", "G17 G40 G80 G90 G94", "G17 G40 G80 G90 G94",
                             "G17 G40 G90 G94", "G17 G40 G90 G94", "");
    /// A box of stock for the control's graphics, from its lowest X, Y and Z to its highest.
    Phrase stock = row("", "", "", "", R"(WORKPIECE(,,,"BOX",112,{5},{2},80,{0},{1},{3},{4}))",
                       "BLK FORM 0.1 Z X{} Y{} Z{}\nBLK FORM 0.2 X{} Y{} Z{}");
    bool stock_precedes_start = row(no, no, no, no, no, yes);
    /// Bit n says that a block may start with /n, and a lone / is /1.
    unsigned block_delete_switches = row(~0U, 0b10U, 0b10U, 0U, 0b10U, 0U);

    // The texts that a machine's profile can replace.
    /// LinuxCNC's M30 also exchanges pallets.
    Phrase end = row("M30", "M30", "M2", "M2", "M30", "M30");
    /// On many Siemens and Heidenhain machines, Z0 is at the table.
    Phrase retract = row("G91 G28 Z0.\nG90", "G53 G0 Z0.", "G53 G0 Z0", "G91 G28 Z0\nG90", "G75 Z0",
                         "L M140 MB MAX");
    Caveat retract_caveat = row(
        Caveat{}, Caveat{}, Caveat{},
        Caveat{"the output retracts with G28, which is safe only on a machine that has been homed",
               "home it, or give retract under [post] in its profile"},
        Caveat{"the output retracts with G75 Z0, which is safe only if the machine's first fixed "
               "point is clear of the work",
               "give the machine's own retract under [post] in its profile, such as \"SUPA G0 Z600 "
               "D0\""},
        Caveat{});
    /// The caveat also holds for a program that came from the same dialect.
    bool always_warns_of_retract = row(no, no, no, no, yes, no);
    Phrase tool_change = row("T{tool} M6", "T{tool} M6", "T{tool} M6", "T{tool}\nM0", "T{tool}\nM6",
                             "TOOL CALL {tool} Z");
    Phrase index = row("G0 {axis}{angle}", "G0 {axis}{angle}", "G0 {axis}{angle}",
                       "G0 {axis}{angle}", "G0 {axis}{angle}", "L {axis}{angle} R0 FMAX");
    Phrase pallet_change = row("", "M50", "M60", "", "", "");
    /// That code is used only if the profile gives a pallet change a time.
    bool pallet_changer_is_option = row(no, yes, no, no, no, no);

    // Comments.
    Phrase comment = row("({})", "({})", "({})", "({})", "; {}", "; {}");
    /// Pairs of a character that a comment cannot hold, and its replacement. GRBL obeys !, ? and ~
    /// wherever they stand, and on Heidenhain a ~ draws the next line into the comment.
    std::string_view unsafe_in_comment = row("([)]", "([)]", "([)]", "([)]~-!.?.", "", "~-");
    Charset charset =
        row(Charset::own, Charset::own, Charset::utf8, Charset::ascii, Charset::own, Charset::own);
    /// LinuxCNC reads lines of 255 bytes, and GRBL's senders must fit one into 127.
    std::size_t longest_comment = row(200U, 200U, 200U, 76U, 200U, 200U);
    /// The control or its display obeys a comment that starts with MSG, DEBUG and the like.
    bool acts_on_comments = row(no, no, yes, yes, no, no);

    // Subprograms. Siemens has none within a file, but runs any stretch between two labels.
    Phrase call =
        row("M98 P{}", "M97 P{}", "o{} call", "", "REPEAT SUB_{0} END_{0} P=1", "CALL LBL {}");
    Phrase repeated_call =
        row("M98 P{} L{}", "M97 P{} L{}", "", "", "REPEAT SUB_{0} END_{0} P={1}", "");
    Phrase subprogram_start = row("O{:04}", "N{}", "o{} sub", "", "SUB_{}:", "LBL {}");
    Phrase subprogram_end = row("M99", "M99", "o{} endsub", "", "END_{}:", "LBL 0");
    bool subprograms_come_first = row(no, no, yes, yes, no, no);
    CallNumber call_number = row(CallNumber::program, CallNumber::thousand, CallNumber::thousand,
                                 CallNumber::thousand, CallNumber::label, CallNumber::label);
    /// Fanuc's O8000 to O9999 belong to the builder, and may be locked. An iTNC 530 has 999 labels.
    int highest_call_number = row(7999, 99'999, 99'999, 99'999, 99'999, 999);

    // Skipping a station of a pallet. {0} is its variable, and {1} a label.
    Phrase skip = row("IF [{0} EQ 1] GOTO {1}", "IF [{0} EQ 1] GOTO {1}", "o{1} if [{0} NE 1]", "",
                      "IF {0}==1 GOTOF PAST_{1}", "FN 9: IF +{0} EQU +1 GOTO LBL {1}");
    Phrase skip_end = row("N{}", "N{}", "o{} endif", "", "PAST_{}:", "LBL {}");
    Phrase clear_variable = row("{}=0", "{}=0", "{}=0", "", "DEF INT {}=0", "FN 0: {} =+0");
    /// The variables that the program sets itself come from the first range that holds them all. A
    /// macro that a Fanuc or a Haas calls has its own #1 to #33, so it cannot change those.
    Phrase own_variable = row("#{}", "#{}", "#<skip_{}>", "", "SKIP_{}", "Q{}");
    Ranges own_variables =
        row(Ranges{{{1, 33}, {101, 199}}}, Ranges{{{1, 33}, {101, 199}}}, Ranges{{{1, any}}},
            Ranges{}, Ranges{{{1, any}}}, Ranges{{{1, 99}, {1601, any}}});
    /// The variables that an operator sets. A message names the first two ranges.
    char user_variable = row('#', '#', '#', '#', 'R', 'Q');
    Ranges user_variables =
        row(Ranges{{{100, 199}, {500, 999}}}, Ranges{{{100, 199}, {500, 999}, {10'000, 10'999}}},
            Ranges{{{31, 5000}}}, Ranges{{{31, 5000}}}, Ranges{{{0, 299}}},
            Ranges{{{0, 99}, {1600, 1999}}});

    // Work offsets.
    /// How many there are from G54 on.
    int basic_offsets = row(6, 6, 9, 6, 6, 6);
    /// The others, unless the profile gives their count. 0 is G500 or preset 0. On PathPilot, G54.1
    /// P1 to P9 are other names for G54 to G59.3.
    int first_extended_offset = row(1, 1, 10, 10, 0, 0);
    int last_extended_offset = row(300, 99, 0, 0, 93, 300);
    /// {0} is its number, and {1} what the reader calls it.
    Phrase extended_offset =
        row("G54.1 P{0}", "G154 P{0}", "G54.1 P{0}", "G54.1 P{0}", "{1}", "{1}");
    /// {0} is the offset's code, and {1} its number.
    Phrase select_offset = row("{0}", "{0}", "{0}", "{0}", "{0}",
                               "CYCL DEF 247 DATUM SETTING ~\n  Q339={1} ;DATUM NUMBER");
    bool tool_change_keeps_offset = row(no, no, no, no, no, yes);
    bool program_sets_origins = row(yes, yes, yes, yes, yes, no);

    // Tools.
    ToolOffsets tool_offsets = row(ToolOffsets::rows, ToolOffsets::rows, ToolOffsets::tool_table,
                                   ToolOffsets::none, ToolOffsets::own_tool, ToolOffsets::own_tool);
    bool has_wear_offsets = row(yes, yes, no, no, yes, yes);
    /// What stands for {tool} where the tool is called by name.
    Phrase named_tool = row("", "", "", "", R"(="{}")", R"("{}")");
    Phrase preselect = row("T{}", "T{}", "T{}", "", "T{}", "TOOL DEF {}");
    /// The builder's own cycle for a tool change may end at any height.
    bool tool_change_may_descend = row(no, no, no, no, yes, yes);
    /// These are words of a move. On Siemens, the one D gives the length and the radius.
    Phrase length_on = row(" G43 H{}", " G43 H{}", " G43 H{}", "", " D1", "");
    Phrase length_off = row(" G49", " G49", " G49", "", " D0", "");
    Phrase tool_left = row(" G41 D{}", " G41 D{}", " G41 D{}", "", " G41 D1", " RL");
    Phrase tool_right = row(" G42 D{}", " G42 D{}", " G42 D{}", "", " G42 D1", " RR");
    Phrase tool_on_path = row(" G40", " G40", " G40", " G40", " G40", " R0");
    Phrase cancel_compensation = row("G40", "G40", "G40", "G40", "G40", "L R0");
    /// G28 cancels the length on a Haas, and on a Fanuc by a parameter.
    bool retract_may_cancel_length = row(yes, yes, no, no, yes, yes);
    /// On Siemens and Heidenhain, G18 or G19 would also turn the tool's length.
    bool compensates_in_any_plane = row(yes, yes, yes, yes, no, no);
    /// The side or the radius may change while compensation is on.
    bool changes_compensation = row(yes, yes, no, no, yes, no);
    /// Compensation follows the rules in compensation.cpp. It may start on an arc, and no length or
    /// path mode can be given while it is on.
    bool has_ngc_compensation = row(no, no, yes, no, no, no);

    // The spindle and the coolant.
    bool speed_is_in_tool_call = row(no, no, no, no, no, yes);
    /// GRBL has no signal from the spindle, and goes on at once.
    bool waits_for_spindle = row(yes, yes, yes, no, yes, yes);
    Phrase orient = row("M19", "M19", "M19", "", "SPOS=0", "M19");
    AtStop at_stop = row(AtStop::stops, AtStop::stops, AtStop::runs_on, AtStop::runs_on,
                         AtStop::either, AtStop::stops);
    /// The control takes M7, unless the profile says otherwise.
    bool has_mist = row(yes, yes, yes, no, yes, no);

    // Moves.
    Phrase absolute = row("G90", "G90", "G90", "G90", "G90", "");
    Phrase dwell = row("G4 P{}", "G4 P{}", "G4 P{}", "G4 P{}", "G4 F{}",
                       "CYCL DEF 9.0 DWELL TIME\nCYCL DEF 9.1 DWELL {}");
    /// Rapids to machine coordinates and to the reference point. {} is the axis words.
    Phrase machine_move =
        row("G53 G0{}", "G53 G0{}", "G53 G0{}", "G53 G0{}", "SUPA G0{}", "L{} R0 FMAX M91");
    Phrase reference_move = row("G91 G28{}\nG90", "G91 G28{}\nG90", "G91 G28{}\nG90",
                                "G91 G28{}\nG90", "G75{}", "L{} R0 FMAX M91");
    /// On an arc, Fanuc's F is the feed divided by the radius, and GRBL 1.1h gets the time wrong.
    InverseTime inverse_time =
        row(InverseTime::lines, InverseTime::rotary_arcs, InverseTime::everything,
            InverseTime::lines, InverseTime::rotary_arcs, InverseTime::nothing);
    bool times_arcs_by_radius = row(yes, no, no, no, no, no);
    /// In 1/min. Fanuc's is from the 16/18-C operator's manual (B-62764EN, section 5). Haas's is
    /// second-hand.
    double highest_inverse_time = row(9999.999, 45'000.0, endless, endless, endless, endless);
    /// The control takes A, B and C even where the profile gives them no speeds.
    bool may_have_rotary_axes = row(yes, yes, yes, no, yes, yes);
    RotaryFeed rotary_feed = row(RotaryFeed::degrees, RotaryFeed::diameter, RotaryFeed::ignored,
                                 RotaryFeed::ignored, RotaryFeed::degrees, RotaryFeed::degrees);
    Helix helix = row(Helix::one_turn, Helix::one_turn, Helix::many_turns, Helix::one_turn,
                      Helix::to_point, Helix::to_angle);

    // Holes. Cycles are listed by Fanuc's G numbers.
    /// The control has these, unless the profile lists its own.
    std::string_view cycles =
        row("73 74 76 81 82 83 84 85 86 87 88 89", "73 74 76 77 81 82 83 84 85 86 87 88 89",
            "73 74 81 82 83 84 85 86 87 88 89", "", "73 74 81 82 83 84 85 89",
            "73 74 81 82 83 84 85 89");
    /// These obey a dwell. In G-code they always get a P, as a Haas would otherwise use the P of an
    /// earlier cycle.
    std::string_view dwelling_cycles =
        row("82 88 89", "73 76 82 83 88 89", "82 86 88 89", "82 86 88 89", "82 89", "82 89");
    /// Pecks count from a surface, which may lie below the R level.
    bool pecks_from_surface = row(no, no, no, no, yes, yes);
    Phrase end_cycle = row("G80", "G80", "G80", "G80", "MCALL", "");
    bool can_tap = row(yes, yes, yes, no, yes, yes);
    /// Tapping is rigid unless the profile says otherwise. On the others, it is as in the source.
    bool taps_rigidly = row(no, yes, no, no, yes, yes);
    /// A rigid tap is a move that follows the spindle (G33.1), and no cycle.
    bool rigid_tap_is_move = row(no, no, yes, no, no, no);
    bool tap_cycle_dwells = row(yes, no, yes, yes, yes, yes);
    AfterTap after_tap = row(AfterTap::cleared, AfterTap::cleared, AfterTap::turns, AfterTap::turns,
                             AfterTap::cleared, AfterTap::stopped);

    // A source of this dialect.
    /// Newer controls peck at a tap's Q, and older ones do not.
    bool peck_tapping_varies = row(no, yes, no, no, no, no);
    /// A control's own code that only switches a mode off earns a warning when it is left out.
    bool reports_dropped_resets = row(no, no, no, no, yes, no);
};

/// The rows that only G-code has. The columns are Fanuc, Haas, LinuxCNC and GRBL.
struct GcodePostTraits : parser::TraitTable<parser::gcode_dialect_count> {
    using TraitTable::TraitTable;

    bool has_path_modes = row(yes, yes, yes, no);
    /// G64 needs a P, or it rounds corners freely.
    bool blend_needs_tolerance = row(no, no, yes, no);
    Phrase extended_origin = row("G10 L20 P{}", "G10 L20 P{}", "G10 L2 P{}", "G10 L2 P{}");
    Phrase cancel_preset = row("G92.1 X0. Y0. Z0.", "", "G92.1", "G92.1");
    Phrase rigid_tap_speed = row("M29 S{:.0f}", "S{:.0f}", "S{:.0f}", "S{:.0f}");
    /// J says how much faster a tap leaves its hole.
    bool has_tap_exit_factor = row(no, yes, no, no);
    /// The P of a call becomes the dwell of a cycle that is in force.
    bool call_sets_dwell = row(no, yes, no, no);
    /// An M code may call a macro, and the other words of its block are then the arguments.
    bool m_code_may_call_macro = row(yes, yes, no, no);
    /// The dialect is read as LinuxCNC's, but has few of its special codes.
    bool is_ngc_subset = row(no, no, no, yes);
};

inline const PostTraits& post_traits_of(parser::Dialect dialect) {
    static constexpr auto table = PostTraits::columns<PostTraits>();
    return table.at(static_cast<std::size_t>(dialect));
}

/// Only for a dialect that reads G-code.
inline const GcodePostTraits& gcode_post_traits_of(parser::Dialect dialect) {
    static constexpr auto table = GcodePostTraits::columns<GcodePostTraits>();
    return table.at(static_cast<std::size_t>(dialect));
}

} // namespace feedwright::postproc
