#pragma once

#include "core/units.hpp"
#include "core/vec3.hpp"
#include "parser/text/source.hpp"

#include <variant>

// What a run tells the machine, in no dialect: the part of it that a toolpath leaves out, and that
// it takes to say the same to another control. Points are in mm.
namespace feedwright::parser {

/// A set of X, Y and Z, or of A, B and C; bit 0 is the first.
using Axes = std::uint8_t;
inline constexpr Axes all_axes = 7;
inline constexpr Axes xy_axes = 3;
inline constexpr Axes z_axis = 4;
constexpr Axes axis_bit(std::size_t axis) {
    return static_cast<Axes>(1U << axis);
}

enum class EventKind : std::uint8_t;

/// A move in work coordinates.
struct Motion {
    std::uint32_t move = 0;
    Axes given = 0; ///< the axes that its block names
    Axes turned = 0;
    Axes assumed_before = 0; ///< nothing in the program has fixed these
    Axes assumed = 0;
    bool incremental = false;
    bool mirrored = false;  ///< left and right have changed places
    bool was_rapid = false; ///< it has become a feed move so that it stays straight
    Vec3 angles;            ///< at its end
};

/// A rapid to a position of the machine's own.
struct MachinePositionMove {
    Axes axes = 0;
    Axes turned = 0;
    bool to_reference = false; ///< otherwise to these machine coordinates
    Vec3 to;
    Vec3 angles;
};

/// One hole of a cycle. Its moves and events follow it, as the source's control runs them.
struct Hole {
    int code = 81;            ///< Fanuc's G number
    std::uint32_t inside = 0; ///< how many of the instructions after it belong to it
    Length retract;
    Length bottom;
    Length return_level;
    Length peck; ///< 0 if it takes none; the shift, for fine boring and back boring
    Length lead; ///< from the retract level down to where the pecks count from
    Duration dwell;
    float exit_factor = 1;    ///< how much faster a tap leaves
    float chip_clean_rpm = 0; ///< Haas's E: the spindle turns backward after the hole
    float optional_dwell = 0; ///< seconds; a P that only some controls of the dialect obey here
    float optional_peck = 0;  ///< likewise, a tap's Q
    bool returns_to_start = false;
    bool start_is_assumed = false; ///< as after a tool change, with no Z given since
    bool is_rigid = false;
    bool is_plain = true; ///< otherwise its pecks or its levels follow more than these figures

    bool taps() const { return code == 74 || code == 84; }
};

/// An Event of the toolpath, in its place among the instructions.
struct TranscriptEvent {
    EventKind kind{};
    double value = 0;
};

/// G92: the place where the tool stands gets these numbers. With no axes, it is undone.
struct Preset {
    Axes axes = 0;
    Axes turned = 0;
    Vec3 at;
    Vec3 angles;
    Vec3 shift; ///< from here on, from the program's numbers to work coordinates
};

/// A work offset's origin, in machine coordinates.
struct OriginWrite {
    int offset = 1;
    Axes axes = 0;
    Vec3 origin;
};

/// A code that only the source's kind of control or machine has.
struct OwnCode {
    enum class Effect : std::uint8_t {
        switches_off, ///< a mode that only such a code can switch on
        tunes,        ///< a mode of smoothing or look-ahead
        serves,       ///< a conveyor, a clamp or an override, which the part does not need
        acts,         ///< an output, an offset or an unknown code, which may affect the part
        selects_gear,
        mills_circle, ///< Haas's G12 and G13; the moves follow
    };
    std::string name; ///< "G5.1"
    std::string arguments;
    Effect effect = Effect::acts;
    int m_number = -1;
    bool follows_axes = false; ///< it is written after its block's axis words
    bool joins_move = false;   ///< it is the only such code beside them, and runs with their move
};

/// A run of a subprogram starts or ends.
struct CallMark {
    bool enters = false;
};

/// What the transcript cannot say.
struct Omission {
    const char* what = "";
    bool changes_the_part = true;
};

struct Instruction {
    using Content = std::variant<Motion, MachinePositionMove, Hole, TranscriptEvent, Preset,
                                 OriginWrite, OwnCode, CallMark, Omission>;
    Content content;
    BlockId block = 0;
    std::uint32_t state = 0;
    std::uint16_t delete_levels = 0; ///< the switches that would skip its block
};

} // namespace feedwright::parser
