#pragma once

#include "parser/dialects/gcode/coordinates.hpp"
#include "parser/engine/holes.hpp"

// The canned cycles of G-code. This keeps their words from block to block, and describes each hole
// to the engine.
namespace feedwright::parser {

class Cycles {
public:
    explicit Cycles(Coordinates& coordinates);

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
    void require_depth() const;
    void make_hole(Target at, bool is_first);
    Drilling drilling() const;
    void add_pecks(Drilling& hole) const;
    Hole description_of(const Drilling& hole) const;
    bool dwells() const;
    /// Whether the cycles move as LinuxCNC's do, and not as Fanuc's.
    bool ngc() const { return traits_.has_ngc_cycles; }
    int code() const { return coordinates_.modes.motion; }

    Coordinates& coordinates_;
    Control& control_;
    Recorder& recorder_;
    Mover& mover_;
    const GcodeTraits& traits_;
    bool pecks_taps_;
    std::optional<Data> data_;
};

} // namespace feedwright::parser
