#pragma once

#include "parser/dialects/m_codes.hpp"
#include "parser/dialects/traits.hpp"
#include "parser/engine/mover.hpp"

// The machine that every dialect's reader gives its orders to: the spindle, the coolant, the tool
// and the work offsets. It also holds the one rule for what is in doubt after a block that we
// cannot follow.
namespace feedwright::parser {

class Control {
public:
    explicit Control(const Program& source);
    Control(const Control&) = delete;
    Control& operator=(const Control&) = delete;

    const Program& program;
    const Traits& traits;
    Recorder recorder;
    StoredNumbers numbers;
    ModalWords words;
    Mover mover;

    const State& state() const { return recorder.state(); }

    /// The S in force.
    const Value& speed() const { return speed_; }
    void set_speed(const Value& speed, std::size_t byte = 0);
    /// A speed of a cycle's own, after which the control brings the modal one back.
    void turn_at(const Value& speed);
    void set_spindle(Spindle turning);
    void stop_spindle();
    void change_tool(int tool);
    /// The same by M6, which stops the spindle.
    void run_tool_change(int tool);
    /// A code that has no other meaning here moves nothing. `is_assumed` says that this is a guess.
    void run_m_code(int number, MCode meaning, bool is_assumed);
    bool ends_through_coolant(int number) const;
    /// A negative time counts the spindle's revolutions.
    double seconds_of(double time) const;
    void dwell(double time);

    /// The origin of a work offset in machine coordinates. Offsets live in the control, so each is
    /// taken to put machine zero at the profile's `home` until the program writes it.
    Vec3 origin(int offset) const;
    void write_origin(int offset, const Vec3& origin) { origins_[offset] = origin; }
    Vec3 machine_position() const { return mover.work_position() + origin(state().offset); }
    void choose_offset(int offset);
    /// A tilted plane starts or ends. It is a frame of its own, with an origin that we do not know.
    void tilt(bool is_on);
    void move_in_machine(MachinePositionMove move, bool is_rapid);
    /// The tool's place is no longer known, unless nothing has moved yet.
    void lose_position();

    /// Keeps S and F as they are at a block that we cannot follow. The tool's place is lost, and
    /// with `may_set_modes` the tool, S and F are in doubt too. `identity` is a hash of the block's
    /// text, by which the proof sees that it has not changed.
    void pass_over(const std::string& reason, const std::string& remedy, bool may_set_modes,
                   std::size_t byte = 0, double identity = 0);
    /// Makes moves that an unknown code may give another meaning. They keep their S and F.
    template <typename Moves>
    void run_kept(Moves moves) {
        const Hold hold = state().hold;
        recorder.next_state().hold = hold == Hold::none ? Hold::not_understood : hold;
        words.keep();
        moves();
        recorder.next_state().hold = hold;
    }
    /// The tool may be another, or reach further than the path shows, until it is changed.
    void doubt_tool() { tool_in_doubt_ = recorder.next_state().after_unknown = true; }
    /// The spindle may turn at another speed, until the next S.
    void doubt_speed() { speed_in_doubt_ = recorder.next_state().after_unknown = true; }
    bool knows_speed() const { return !speed_in_doubt_ && !speed_.is_unknown(); }
    /// The program reads S or F, so nothing before this point may change.
    void read_back();

private:
    void set_coolants(unsigned coolants, bool is_switched_on);

    Value speed_ = Value::of(0);
    std::map<int, Vec3> origins_;
    bool coolant_is_switched_on_ = false; ///< no M9 has come since the last code that turns any on
    bool tool_in_doubt_ = false;
    bool speed_in_doubt_ = false;
};

} // namespace feedwright::parser
