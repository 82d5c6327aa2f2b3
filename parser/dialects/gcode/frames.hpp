#pragma once

#include "parser/dialects/gcode/coordinates.hpp"

// The G codes for work offsets, shifts, rotation, scaling and mirrors, and for moves in machine
// coordinates.
namespace feedwright::parser {

class Frames {
public:
    explicit Frames(Coordinates& coordinates);

    /// G54 and its kin.
    void choose_offset(const Words& words);
    /// A code of Group::frame. False if this form of it is not followed.
    bool run(const Words& words);
    void cancel_rotation();
    void cancel_scaling();

    /// G27 to G30.
    void go_to_reference(const Words& words);
    /// G53, at rapid or at feed.
    void go_to_machine_position(const Words& words, bool rapid);

    /// Whether the block is a G10 that gives a work offset's origin in plain machine coordinates.
    bool states_an_origin(const Words& words) const;
    /// Between G10 L50 and G11, blocks are parameters and not code.
    bool is_taking_parameters() const { return taking_parameters_; }

private:
    void write_offset(const Words& words);
    void set_shift(const Words& words);
    bool rotate(const Words& words);
    bool scale(const Words& words);
    void mirror(const Words& words, bool on);

    /// The block's X, Y and Z in mm, and `otherwise` where it has none.
    Vec3 given_point(const Words& words, Vec3 otherwise);
    /// The same for A, B and C, where the rotary axes stay otherwise.
    Vec3 given_angles(const Words& words) const;
    void transcribe_shift(const Words& words);
    int active() const { return recorder_.state().offset; }

    Coordinates& coordinates_;
    Control& control_;
    Recorder& recorder_;
    Mover& mover_;
    const GcodeTraits& traits_;
    Vec3 suspended_shift_;
    Vec3 intermediate_;                     ///< of the last G28, for G29
    std::map<int, Vec3> stored_references_; ///< G28.1 and G30.1, in machine coordinates
    bool taking_parameters_ = false;
    bool has_preset_ = false;
};

} // namespace feedwright::parser
