#pragma once

#include "machines/machine.hpp"
#include "postproc/posting/post_traits.hpp"

// The machine that a program is written for. It combines the dialect's table with what the
// machine's profile says, and spells numbers as the control takes them.
namespace feedwright::postproc {

class Destination {
public:
    Destination(machines::Machine machine, parser::Dialect dialect, Units units);

    const machines::Machine& machine() const { return machine_; }
    const machines::PostSettings& post() const { return machine_.post; }
    parser::Dialect dialect() const { return *machine_.control.dialect; }
    const PostTraits& traits() const { return post_traits_of(dialect()); }
    Units units() const { return units_; }
    /// The machine and its dialect for a message, as in "haas-vf2 (haas)".
    std::string name() const;

    /// The least step of a position.
    double step_mm() const { return step_mm_; }
    double on_grid(double mm) const { return std::round(mm / step_mm_) * step_mm_; }
    Vec3 on_grid(const Vec3& mm) const { return {on_grid(mm.x), on_grid(mm.y), on_grid(mm.z)}; }
    double in_units(double mm) const { return mm / mm_per_unit(units_); }
    /// A number has a point where the control would otherwise count steps.
    std::string number(double value, int decimals) const;
    std::string length(double mm) const { return coordinate(in_units(mm), decimals_); }
    std::string angle(double degrees) const { return coordinate(degrees, traits().decimals); }
    /// Words such as " X1. Y2.", each with a blank before it.
    std::string axis_words(const Vec3& mm, parser::Axes axes) const;
    /// A feed per minute in the program's units, rounded down to what can be written.
    double writable_feed(double per_minute) const;
    /// How much that rounding may take off a feed.
    double feed_step_mm_per_min() const;
    /// The F of a feed of one unit a minute.
    double feed_scale() const {
        return traits().inch_feed_counts_tenths && units_ == Units::inch ? 10 : 1;
    }
    int pitch_decimals() const {
        return units_ == Units::inch ? traits().inch_pitch_decimals : traits().mm_pitch_decimals;
    }
    /// The number of a dwell's word.
    std::string dwell(double seconds) const;

    bool has_cycle(int number) const;
    machines::Tapping tapping(bool source_is_rigid) const;
    bool has_subprograms() const { return post().subprograms && !traits().call.empty(); }
    bool has_macros() const { return post().macros && !traits().skip.empty(); }
    bool has_tool_table() const { return traits().tool_offsets != ToolOffsets::none; }
    /// Whether the profile gives speeds for a rotary axis; 0 is A.
    bool has_rotary_axis(std::size_t axis) const { return machine_.axes.at(3 + axis).has_speed(); }
    /// The M numbers that turn the coolant through the spindle on and off.
    std::optional<std::pair<int, int>> through_coolant() const;
    /// Empty if the control lacks the offset.
    std::optional<std::string> offset_code(int offset) const;
    bool has_own_text(machines::MachineText which) const {
        return post().texts.at(static_cast<std::size_t>(which)).has_value();
    }
    /// The profile's text, or else the dialect's. Empty if there is none.
    std::string text(machines::MachineText which) const;

private:
    std::string coordinate(double value, int decimals) const;
    int feed_decimals() const;

    machines::Machine machine_;
    Units units_;
    int decimals_;
    double step_mm_;
};

} // namespace feedwright::postproc
