#pragma once

#include "parser/dialects/gcode/words.hpp"
#include "parser/engine/control.hpp"

// What the numbers of a block mean under the modes in force: units, increments and polar words.
namespace feedwright::parser {

/// The modes that decide what a block's numbers mean. Those that a move keeps are in State.
struct Modes {
    int motion = g::rapid; ///< g::none after a code that we do not know
    bool incremental = false;
    bool absolute_centres = false;
    bool return_to_initial = false; ///< G98
    bool polar = false;
};

class Coordinates {
public:
    explicit Coordinates(Control& machine);

    Control& control;
    const GcodeTraits& traits;
    Modes modes;

    /// Tells the mover how the modes make blocks give their ends.
    void apply_modes();
    /// A word as mm, or for A, B and C as degrees.
    double distance(const Words& words, char letter);
    /// The same for a word that may be left out.
    double distance_or(const Words& words, char letter, double otherwise) {
        return words.has(letter) ? distance(words, letter) : otherwise;
    }
    /// Where the block's axis words lead.
    Target target(const Words& words);
    void start_polar();

private:
    double bare_number(const Words& words, char letter);
    void apply_polar(const Words& words, Target& to);
    void apply_ngc_polar(const Words& words, Target& to);

    Recorder& recorder_;
    const Position& position_;
    std::optional<BareNumbers> bare_numbers_;
    bool may_count_increments_;
    Vec3 pole_;
    double polar_radius_mm_ = 0;
    double polar_degrees_ = 0;
};

} // namespace feedwright::parser
