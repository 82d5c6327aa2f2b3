#include "parser/engine/holes.hpp"

#include <fmt/core.h>

#include <algorithm>

namespace feedwright::parser {
namespace {

constexpr std::size_t most_pecks = 1'000'000;

/// Makes the moves of one hole.
class HoleExpander {
public:
    HoleExpander(Control& control, const Drilling& hole)
        : control_{control}, mover_{control.mover}, hole_{hole}, turning_{control.state().spindle} {
    }

    void run(const std::optional<Target>& at) {
        control_.recorder.next_state().cycle = kind_of_cycle(hole_.code);
        if (hole_.first_lift) {
            rapid_to(*hole_.first_lift);
        }
        if (at) {
            mover_.rapid(*at);
        }
        if (hole_.back_bore) {
            bore_back(*hole_.back_bore);
        } else {
            rapid_to(hole_.start);
            kind_of_cycle(hole_.code) == Cycle::tap ? tap() : cut();
        }
        control_.recorder.next_state().cycle = Cycle::none;
    }

private:
    void cut() {
        for (const Drilling::Peck& peck : hole_.pecks) {
            feed_to(peck.depth, true, &peck == &hole_.pecks.front() ? hole_.first_share : 1);
            control_.dwell(hole_.peck_dwell);
            if (peck.clears) {
                hole_.out ? feed_to(hole_.start, false) : rapid_to(hole_.start);
                control_.dwell(hole_.top_dwell);
            }
            const bool feeds = hole_.breaks_at_feed && !peck.clears;
            feeds ? feed_to(above(peck), false) : rapid_to(above(peck));
        }
        feed_to(hole_.bottom, true, hole_.pecks.empty() ? hole_.first_share : 1);
        control_.dwell(hole_.dwell);
        leave();
    }

    void leave() {
        hold_spindle(Spindle::off);
        if (hole_.stops_program) {
            control_.recorder.event(EventKind::stop); // the operator winds the tool out
        }
        shift(1);
        if (hole_.feeds_out || hole_.out) {
            feed_to(exit_level(), false);
        }
        rapid_to(hole_.end);
        shift(-1);
        hold_spindle(turning_);
    }

    void bore_back(const Drilling::BackBore& bore) {
        if (bore.under != hole_.start) {
            rapid_to(hole_.start);
        }
        shift(1);
        hold_spindle(Spindle::off);
        rapid_to(bore.under);
        shift(-1);
        hold_spindle(turning_);
        feed_to(bore.top, true);
        control_.dwell(hole_.dwell);
        if (bore.back_down == Drilling::BackBore::Return::at_feed) {
            feed_to(bore.under, false);
        } else if (bore.back_down == Drilling::BackBore::Return::at_rapid) {
            rapid_to(bore.under);
        }
        leave();
    }

    void tap() {
        for (const Drilling::Peck& peck : hole_.pecks) {
            tap_to(peck.depth, true);
            tap_to(peck.clears ? exit_level() : above(peck), false);
        }
        tap_to(hole_.bottom, true);
        tap_to(exit_level(), false);
        if (hole_.rpm_in || hole_.rpm_out) {
            control_.turn_at(control_.speed());
        }
        rapid_to(hole_.end);
    }

    /// One stroke of a tap, after which the spindle reverses.
    void tap_to(double level, bool is_inward) {
        Recorder& recorder = control_.recorder;
        if (hole_.rpm_in || hole_.rpm_out) {
            const Value in = hole_.rpm_in.value_or(control_.speed());
            const Value out = hole_.rpm_out.value_or(in);
            // Each speed is an operation of its own, as they cannot be rounded by one factor.
            if (in.number != out.number) {
                recorder.event(EventKind::speed, is_inward ? in.number : out.number);
            }
            control_.turn_at(is_inward ? in : out);
        }
        // The spindle and the axis get faster together, so the pitch holds.
        const double factor = is_inward ? 1 : hole_.exit_factor;
        const double rpm = control_.state().rpm;
        recorder.next_state().rpm *= factor;
        feed_to(level, is_inward,
                control_.state().feed_mode == FeedMode::per_revolution ? 1 : factor);
        recorder.next_state().rpm = rpm;
        if (is_inward) {
            check_pitch(recorder);
            control_.dwell(hole_.dwell);
        }
        const bool is_right_hand = hole_.code == 84;
        recorder.event(EventKind::spindle,
                       static_cast<double>(is_right_hand != is_inward ? Spindle::clockwise
                                                                      : Spindle::counterclockwise));
    }

    double exit_level() const { return hole_.feeds_to_end ? hole_.end : hole_.start; }

    double above(const Drilling::Peck& peck) const {
        const double level = peck.depth + peck.gap;
        return hole_.lifts_past_start ? level : std::min(level, hole_.start);
    }

    Target target_at(double level) const {
        Target to = mover_.level(mover_.tool_axis(), level);
        to.absolute = hole_.levels_are_absolute ? to.absolute : Axes{0};
        return to;
    }

    void rapid_to(double level) {
        const Target to = target_at(level);
        to.point != mover_.position.programmed ? mover_.rapid(to)
                                               : mover_.position.fix(to.absolute);
    }

    void feed_to(double level, bool is_inward, double share = 1) {
        Target to = target_at(level);
        to.unknown = hole_.levels_are_unknown ? to.given : Axes{0};
        const std::optional<Feed>& own = is_inward || !hole_.out ? hole_.in : hole_.out;
        hole_.pitch > 0 ? mover_.thread(to, hole_.pitch)
                        : mover_.stroke(to, own ? &*own : nullptr, share);
    }

    void shift(double sign) {
        if (hole_.shift != Vec3{}) {
            mover_.rapid(mover_.here(hole_.shift * sign));
        }
    }

    /// Stops the spindle or starts it again, in a cycle that does so.
    void hold_spindle(Spindle turning) {
        if (hole_.stops_spindle) {
            control_.recorder.event(EventKind::spindle, static_cast<double>(turning));
        }
    }

    Control& control_;
    Mover& mover_;
    const Drilling& hole_;
    Spindle turning_;
};

} // namespace

Cycle kind_of_cycle(int g_number) {
    switch (g_number) {
    case 81:
        return Cycle::drill;
    case 82:
        return Cycle::dwell_drill;
    case 73:
    case 83:
        return Cycle::peck;
    case 74:
    case 84:
        return Cycle::tap;
    case 85:
    case 89:
        return Cycle::ream;
    default:
        return Cycle::bore;
    }
}

void transcribe_hole(Recorder& recorder, const Hole& hole, const std::function<void()>& moves) {
    Chunked<Instruction>& transcript = recorder.path.transcript;
    const std::size_t at = transcript.size();
    recorder.transcribe(hole);
    moves();
    if (recorder.transcribes) {
        std::get<Hole>(transcript[at].content).inside =
            static_cast<std::uint32_t>(transcript.size() - at - 1);
    }
}

void drill(Control& control, const Drilling& hole, Hole description,
           const std::optional<Target>& at) {
    const Mover& mover = control.mover;
    const std::size_t axis = mover.tool_axis();
    const auto in_work = [&](double level) {
        return mover.transform().to_work(mover.level(axis, level).point)[axis];
    };
    description.code = hole.code;
    description.retract = Length::from_mm(in_work(hole.start));
    description.bottom = Length::from_mm(in_work(hole.bottom));
    description.return_level = Length::from_mm(in_work(hole.end));
    description.is_plain = description.is_plain && axis == 2 && mover.transform().scale[axis] == 1;
    HoleExpander expander{control, hole};
    transcribe_hole(control.recorder, description, [&] { expander.run(at); });
    if (hole.spindle_after && hole.spindle_after != control.state().spindle) {
        control.set_spindle(*hole.spindle_after);
    }
}

std::vector<double> peck_depths(const Recorder& recorder, double surface, double bottom,
                                double first, const std::function<double(double)>& next,
                                double noise_mm) {
    std::vector<double> depths;
    for (double step = first, depth = surface - first; step > 0 && depth > bottom + noise_mm;
         step = next(step), depth -= step) {
        if (depths.size() == most_pecks) {
            recorder.refuse_as_endless(
                fmt::format("the hole needs {:.0f} pecks, and the limit is a million",
                            (surface - bottom) / step));
        }
        depths.push_back(depth);
    }
    return depths;
}

void check_pitch(Recorder& recorder) {
    const double feed = recorder.path.moves.back().feed.mm_per_min();
    const State& state = recorder.state();
    if (feed <= 0 || state.rpm <= 0 || could_be_a_pitch(feed / state.rpm)) {
        return;
    }
    const bool is_per_minute = state.feed_mode == FeedMode::per_minute;
    recorder.say_once(
        Severity::warning,
        fmt::format("the tap advances {:.3g} {} a turn, which is no thread's pitch",
                    feed / state.rpm / mm_per_unit(state.units), name_of(state.units)),
        is_per_minute ? "F counts per minute here: give the pitch times S, or the pitch under a "
                        "feed per revolution"
                      : "the feed counts per revolution here: give the pitch itself");
}

} // namespace feedwright::parser
