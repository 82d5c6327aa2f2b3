#pragma once

#include <initializer_list>
#include <string_view>
#include <utility>

// Every value that is chosen has a reason: the limit, the optimum or the evidence that set it. The
// reasons of a job's caps on loads stand with those caps, in load_caps.hpp.
namespace feedwright::optimizer {

struct Reason {
    std::string_view name;        ///< stable, so that reports, scripts and tests can match it
    std::string_view text;        ///< for the person at the machine
    std::string_view remedy = {}; ///< what to supply to gain more
    bool is_load = false; ///< where it sets the feed, a report names it before what set the speed
};

constexpr Reason load_limit(std::string_view name, std::string_view text) {
    return {name, text, {}, true};
}

/// The first reason that is not null and whose condition holds, or null.
inline const Reason*
first_that_applies(std::initializer_list<std::pair<bool, const Reason*>> rules) {
    for (const auto& [applies, reason] : rules) {
        if (applies && reason != nullptr) {
            return reason;
        }
    }
    return nullptr;
}

inline const Reason* either(const Reason* first, const Reason* second) {
    return first != nullptr ? first : second;
}

namespace reasons {

// Limits of the machine and the tool.
inline constexpr Reason spindle_speed{"spindle-speed", "the spindle is at the end of its range"};
inline constexpr Reason spindle_step{"spindle-step", "the spindle has only fixed speeds"};
inline constexpr Reason feed_step{"feed-step", "the machine has only fixed feeds"};
inline constexpr Reason power =
    load_limit("power", "the worst cut that it may be takes all the spindle's power");
inline constexpr Reason torque =
    load_limit("torque", "the worst cut that it may be takes all the spindle's torque");
inline constexpr Reason axis_feed{"axis-feed", "an axis is at its top feed"};
inline constexpr Reason thrust = load_limit("thrust", "an axis is at its greatest force");
inline constexpr Reason buckling = load_limit("buckling", "more thrust could buckle the drill");
inline constexpr Reason greatest_feed{"greatest-feed", "a thicker chip overloads the edge"};
inline constexpr Reason least_chip{"least-chip", "a thinner chip would rub"};
inline constexpr Reason rated_speed{"rated-speed", "the tool is at its rated speed"};
inline constexpr Reason bending{"bending", "more force could break the mill"};

// With a stock.
inline constexpr Reason air{"air", "moves through air run faster"};
inline constexpr Reason sustained_load{"sustained-load",
                                       "light cuts rise to the load that the tool already bears"};
inline constexpr Reason job_roughness{"job-roughness", "the job gives a roughness to hold"};

// Economics.
inline constexpr Reason least_cost{"least-cost", "any faster, and tools cost more than time saves"};
inline constexpr Reason least_time{"least-time", "any faster, and edge changes eat the time saved"};
inline constexpr Reason tool_life{"tool-life", "the tool lasts as long as was asked"};
inline constexpr Reason deadline{"deadline", "this meets the deadline at the least cost of tools"};
inline constexpr Reason tool_wear{"tool-wear", "any faster, and the tool would not last one run"};

// Caution.
inline constexpr Reason max_raise{"max-raise", "handbook laws are too rough for a greater rise",
                                  "once this has run well, raise --max-raise"};
inline constexpr Reason model_range{"model-range", "the material's laws hold no further"};
inline constexpr Reason may_be_hss{"may-be-hss", "the tool may be HSS, which should go no faster",
                                   "give each tool's material and flutes in a job"};
inline constexpr Reason chip_load{"chip-load", "the programmed chip load stays"};
inline constexpr Reason unrated_tool{"unrated-tool",
                                     "a large, long or inserted tool may not be safe at a higher S",
                                     "give max_rpm for large, long and inserted tools"};
inline constexpr Reason program_highest{"program-highest",
                                        "with no machine named, the program's highest is the limit",
                                        "name the machine with --machine"};
inline constexpr Reason speed_clamp{"speed-clamp", "the program clamps the spindle's speed"};
inline constexpr Reason shared_word{"shared-word", "its S or F also serves other moves"};
inline constexpr Reason restart{"restart",
                                "a restart at a tool change could inherit a raised S or F",
                                "state S and F as plain numbers after each tool change"};
inline constexpr Reason optimized{"optimized", "the program has been optimized already",
                                  "optimize the original instead"};
inline constexpr Reason no_gain{"no-gain", "higher values would save no time on this machine"};

// The job.
inline constexpr Reason given_feed{"given-feed", "the feed was given"};
inline constexpr Reason job_keep{"job-keep", "the job keeps it"};
inline constexpr Reason job_chip_load{"job-chip-load", "the job caps the chip load"};
inline constexpr Reason job_surface_speed{"job-surface-speed", "the job caps the surface speed"};
inline constexpr Reason job_feed{"job-feed", "the job caps the feed"};

// Operations that change only to meet a limit.
inline constexpr Reason no_material{"no-material", "no material is named",
                                    "name the material with --material"};
inline constexpr Reason no_law{"no-law", "the material has no speed law for this tool"};
inline constexpr Reason unknown_tool{"unknown-tool", "the tool's kind or diameter is unknown",
                                     "describe the tools in a job; `feedwright init` starts one"};
inline constexpr Reason wrong_tool{"wrong-tool", "the moves do not fit the tool's description",
                                   "describe the tools in a job; `feedwright init` starts one"};
inline constexpr Reason tool_in_doubt{
    "tool-in-doubt", "the tool may have been changed without T and M6",
    "change tools with T and M6, or list the code in the machine's tool_change_codes"};
inline constexpr Reason cuts_nothing{
    "cuts-nothing", "it seems to cut nothing, so the stock or the tool is not as described"};
inline constexpr Reason too_deep{
    "too-deep",
    "it seems to cut deeper than its flutes, so the stock or the tool is not as described"};
inline constexpr Reason thread{"thread", "a tap keeps its speed and pitch"};
inline constexpr Reason sizing_tool{"sizing-tool",
                                    "reamers, boring bars and thread mills keep size and finish"};
inline constexpr Reason form_tool{"form-tool", "the laws do not cover form and undercutting tools"};
inline constexpr Reason not_cutting{"not-cutting", "the tool does not cut"};
inline constexpr Reason reversed{"reversed", "the spindle runs in reverse (M4)"};
inline constexpr Reason stopped{"spindle-stopped", "the spindle is not running"};
inline constexpr Reason entry_speed{"entry-speed", "the programmer chose a low speed for entry"};
inline constexpr Reason multi_axis{"multi-axis", "rotary axes move during the cut"};
inline constexpr Reason unknown_position{
    "unknown-position", "a cut starts from a position that only the control knows"};
inline constexpr Reason after_unknown{"after-unknown",
                                      "it follows a block that was not understood"};
inline constexpr Reason free_blending{"free-blending",
                                      "under a bare G64, more feed would round the corners more",
                                      "give G64 a tolerance, as in G64 P0.01"};
inline constexpr Reason no_real_speed{"no-real-speed",
                                      "S is set by hand, missing or too low to be the real speed",
                                      "give the real speed as spindle_rpm in the job"};
inline constexpr Reason set_by_hand{"set-by-hand",
                                    "the job gives the real speed, which S does not set"};

// Operations that never change.
inline constexpr Reason fenced{"fenced", "(FEEDWRIGHT OFF) fences it off"};
inline constexpr Reason not_understood{"not-understood",
                                       "it probes, or depends on what only the control knows"};
inline constexpr Reason computed{
    "computed", "its S or F is computed or missing, or stands in a block that was not understood"};
inline constexpr Reason read_back{"read-back", "the program reads S or F back later"};
inline constexpr Reason fixed_word{
    "fixed-word",
    "its S or F also serves a block that is kept, or cannot be changed where it stands"};
inline constexpr Reason laser{"laser", "S is a laser's power"};
inline constexpr Reason block_delete{"block-delete",
                                     "not every setting of block delete could be followed"};

} // namespace reasons
} // namespace feedwright::optimizer
