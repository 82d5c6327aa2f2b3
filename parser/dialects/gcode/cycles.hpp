#pragma once

#include "parser/dialects/gcode/coordinates.hpp"

namespace feedwright {

/// G codes in tenths, as everywhere.
constexpr bool is_canned_cycle(int code) {
    return code >= 730 && code <= 890;
}

/// Warns if the last move, a tap's way in, has a pitch that no thread has.
void check_pitch(Recorder& recorder);
/// `mm` is the feed per revolution.
constexpr bool could_be_a_pitch(double mm) {
    // The finest watch thread has 0.075 mm, and the coarsest lead screw that is tapped about 12 mm.
    return mm >= 0.05 && mm <= 25;
}

/// The drilling cycles, expanded into moves as the dialect runs them.
class Cycles {
public:
    Cycles(Mover& mover, const ControlSettings& control)
        : mover_{mover}, clearance_{control.peck_clearance},
          pecks_taps_{control.peck_tapping.value_or(mover.dialect() == Dialect::fanuc)} {}

    /// A block while a cycle is the motion mode.
    void run(const Words& words);
    /// Haas's G70, G71 and G72.
    void run_pattern(const Words& words);
    /// LinuxCNC's G33.1.
    void run_rigid_tap(const Words& words);
    void cancel() { data_.reset(); }

private:
    /// What stays in force from hole to hole. Levels are absolute and in mm.
    struct Data {
        double initial = 0;
        bool initial_is_assumed = false;
        std::optional<double> r_word;
        std::optional<double> depth_word;
        bool levels_unknown = false;
        bool levels_absolute = true;
        double retract = 0;
        double bottom = 0;
        double peck = 0;  ///< Q, which is the shift for fine boring
        double dwell = 0; ///< s
        Vec3 ijk;         ///< Haas's first peck, its reduction and the least; or LinuxCNC's G87
        double exit_factor = 1;    ///< Haas's J: how much faster a tap leaves
        double chip_clean_rpm = 0; ///< Haas's E
        int code = 0;
        bool has_own_peck = false; ///< Q has been given since `code` was
        bool has_own_dwell = false;
    };

    void take_words(const Words& words);
    void make_hole(Target at, bool is_first);
    Hole described() const;
    /// Transcribes the hole, and what `moves` adds as its inside.
    template <typename Moves>
    void transcribe(const Hole& hole, Moves moves);
    void run_hole(Target at, bool is_first);
    void cut();
    void peck(bool clears_chips);
    void tap();
    void back_bore();
    void rapid_to(double level);
    void feed_to(double level);
    void shift(double mm);
    void dwell();
    void spindle(Spindle turning);
    double return_level() const;
    bool ngc() const { return is_ngc(mover_.dialect()); }
    int code() const { return mover_.modes.motion; }

    Mover& mover_;
    double clearance_;
    bool pecks_taps_;
    std::optional<Data> data_;
};

} // namespace feedwright
