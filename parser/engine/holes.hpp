#pragma once

#include "parser/engine/control.hpp"

#include <functional>

// The one expander of drilling cycles. A dialect describes a hole by the words of its own cycles,
// and this makes the moves. Levels are programmed coordinates along the tool axis, in mm.
namespace feedwright::parser {

struct Drilling {
    struct Peck {
        double depth = 0;
        bool clears = false; ///< the tool leaves the hole after it
        double gap = 0;      ///< the next peck starts to feed this far above `depth`
    };
    /// The tool passes through the hole off its centre, and bores from below.
    struct BackBore {
        enum class Return : std::uint8_t { none, at_feed, at_rapid };
        double under = 0;
        double top = 0;
        Return back_down = Return::none;
    };

    int code = 81; ///< the G number of the nearest of Fanuc's cycles
    double start = 0;
    double bottom = 0;
    double end = 0;
    std::optional<double> first_lift; ///< to which the tool rises before it moves across
    std::vector<Peck> pecks;          ///< before the bottom
    /// In seconds, or in revolutions if negative: at the bottom, after a peck, and out of the hole.
    double dwell = 0;
    double peck_dwell = 0;
    double top_dwell = 0;
    double first_share = 1;        ///< of the feed, for the first peck
    bool breaks_at_feed = false;   ///< it lifts at feed between pecks
    bool lifts_past_start = false; ///< a peck's gap may lie above `start`
    std::optional<Feed> in;        ///< by default the modal feed
    std::optional<Feed> out;       ///< by default a rapid, but for taps
    bool feeds_out = false;        ///< at the feed that it went in with, unless `out` is given
    bool feeds_to_end = false;     ///< a way out at feed goes to `end`, and not to `start`
    bool stops_spindle = false;
    bool stops_program = false;
    Vec3 shift; ///< off the wall, before it leaves
    std::optional<BackBore> back_bore;
    double pitch = 0;            ///< mm, of a tap that the control synchronizes
    double exit_factor = 1;      ///< by which a tap's speed and feed rise on its way out
    std::optional<Value> rpm_in; ///< by default the modal S
    std::optional<Value> rpm_out;
    std::optional<Spindle> spindle_after;
    bool levels_are_absolute = true; ///< otherwise they count from the tool's place
    bool levels_are_unknown = false;
};

/// `g_number` is that of one of Fanuc's cycles.
Cycle kind_of_cycle(int g_number);

/// Makes one hole. `at` is a rapid that leads to it, and `description` is for the transcript, which
/// gets its code and its levels from the hole.
void drill(Control& control, const Drilling& hole, Hole description,
           const std::optional<Target>& at);

/// Adds a hole to the transcript. What `moves` then transcribes counts as part of that hole.
void transcribe_hole(Recorder& recorder, const Hole& hole, const std::function<void()>& moves);

/// Most controls count depth in whole steps, so binary rounding must add no last peck.
inline constexpr double depth_noise_mm = 1e-6;

/// The depths of the pecks above the bottom. The first is `first` long, and each further one
/// `next(step)`. Throws Error for too many.
std::vector<double> peck_depths(const Recorder& recorder, double surface, double bottom,
                                double first,
                                const std::function<double(double)>& next = std::identity{},
                                double noise_mm = depth_noise_mm);

/// Warns if the last move, a tap's way in, has a pitch that no thread has.
void check_pitch(Recorder& recorder);

/// The finest watch thread has 0.075 mm, and the coarsest lead screw that is tapped about 12 mm.
constexpr bool could_be_a_pitch(double mm) {
    return mm >= 0.05 && mm <= 25;
}

} // namespace feedwright::parser
