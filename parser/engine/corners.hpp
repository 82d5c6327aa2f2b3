#pragma once

#include "parser/engine/recorder.hpp"

// Roundings and chamfers that the control puts between two moves.
namespace feedwright::parser {

/// A `,R` or `,C` at the end of the move `move`. The move after that is a stand-in of no length.
struct Corner {
    std::size_t move = 0;
    double size = 0; ///< mm
    bool is_round = false;
    bool is_across = false; ///< the size is the length of the chamfer itself
    /// `post` checks each word of G-code for its effect, so the transcript need not tell of a
    /// misfit.
    bool is_gcode_word = false;
};

/// Once the next feed move has been recorded: shortens both, and turns the stand-in into the
/// rounding or the chamfer. False if it does not fit, and the corner stays sharp.
bool cut_corner(Recorder& recorder, const Corner& corner);

} // namespace feedwright::parser
