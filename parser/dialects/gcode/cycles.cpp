// LinuxCNC's cycles follow its interp_cycles.cc (2.9); the others follow the Fanuc and Haas
// manuals.
#include "parser/dialects/gcode/cycles.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <numbers>
#include <utility>

namespace feedwright {
namespace {

constexpr double most_pecks = 1e6;
/// Fanuc and Haas count depth in whole steps, so binary rounding adds no last peck.
constexpr double depth_noise_mm = 1e-7;
/// A tap that moves sideways by less than this does so only because its numbers are rounded.
constexpr double upright_tap_mm = 0.003;

Cycle kind_of_cycle(int code) {
    switch (code) {
    case 810:
        return Cycle::drill;
    case 820:
        return Cycle::dwell_drill;
    case 730:
    case 830:
        return Cycle::peck;
    case 740:
    case 840:
    case 842:
    case 843:
        return Cycle::tap;
    case 850:
    case 890:
        return Cycle::ream;
    default:
        return Cycle::bore;
    }
}

} // namespace

void check_pitch(Recorder& recorder) {
    const double feed = recorder.path.moves.back().feed;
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

void Cycles::take_words(const Words& words) {
    const std::size_t axis = mover_.tool_axis();
    const auto depth = static_cast<char>('X' + axis);
    if (!data_) {
        data_ =
            Data{mover_.position.programmed[axis], (mover_.position.unsure & axis_bit(axis)) != 0};
    }
    Data& data = *data_;
    const bool incremental = mover_.modes.incremental;
    if (words.has('R')) {
        data.r_word = mover_.distance(words, 'R');
    }
    if (words.has(depth)) {
        data.depth_word = mover_.distance(words, depth);
    }
    // LinuxCNC reads its stored words again in each block's own G90 or G91. The others keep levels.
    if (words.has('R') || ngc() || words.has(depth)) {
        if (words.has('R') || ngc() || !data.r_word) {
            data.retract =
                !data.r_word ? data.initial : *data.r_word + (incremental ? data.initial : 0);
            data.levels_absolute = data.r_word && !incremental;
        }
        if (data.depth_word && (words.has(depth) || ngc() || incremental)) {
            data.bottom = *data.depth_word + (incremental ? data.retract : 0);
        }
    }
    if (words.any_unknown(letters("RQIJK") | letters({&depth, 1}))) {
        data.levels_unknown = true;
        mover_.recorder.gap("the cycle's depth depends on a value that only the control knows",
                            "give the variable under [variables] in the job");
    }
    if (std::exchange(data.code, code()) != code()) {
        data.has_own_peck = data.has_own_dwell = false;
    }
    if (words.has('E') && mover_.dialect() == Dialect::haas) {
        data.chip_clean_rpm = std::clamp(words['E'], 0.0, 1e6);
    }
    if (words.has('Q')) {
        data.has_own_peck = true;
        data.peck = std::abs(mover_.distance(words, 'Q'));
    }
    if (words.has('P') && !words.has(Group::work_offset)) {
        data.has_own_dwell = true;
        data.dwell = words['P'] * (ngc() || words.word('P').value.has_point ? 1 : 0.001);
    }
    if (mover_.dialect() == Dialect::fanuc || words.has(Group::pattern)) {
        return; // K is the repeat count, or I, J and K give the pattern
    }
    if (kind_of_cycle(code()) == Cycle::tap) {
        data.exit_factor = ngc() ? 1 : std::clamp(words.get('J', data.exit_factor), 1.0, 9.0);
        return;
    }
    for (std::size_t i = 0; i < 3; ++i) {
        if (const auto letter = static_cast<char>('I' + i); words.has(letter)) {
            data.ijk[i] = mover_.distance(words, letter);
        }
    }
}

void Cycles::run(const Words& words) {
    take_words(words);
    const bool starts = words.has(Group::motion);
    if (!words.any(letters("XYZABC@^")) && (ngc() || !(words.has('R') || starts))) {
        return;
    }
    if (!data_->depth_word) {
        if (words.any(letters("XYZABC"))) {
            mover_.recorder.refuse("the cycle has no depth", "give the bottom of the hole with Z");
        }
        return;
    }
    const bool fanuc_count = mover_.dialect() == Dialect::fanuc && words.has('K');
    const long repeats = words.whole(fanuc_count ? 'K' : 'L', 1);
    if (repeats < 0) {
        mover_.recorder.gap("the cycle's repeat count is not known; it is taken as one",
                            "give the variable under [variables] in the job");
    }
    Words across = words;
    const auto depth = static_cast<char>('X' + mover_.tool_axis());
    across.drop(letters({&depth, 1}));
    if (repeats == 0 && across.any(letters("XYZABC"))) {
        mover_.rapid(mover_.target(across));
    }
    for (long done = 0; done < std::abs(repeats); ++done) {
        make_hole(mover_.target(across), done == 0);
    }
}

void Cycles::run_pattern(const Words& words) {
    const int pattern = words.code(Group::pattern);
    const long holes = words.whole('L', -1);
    if (!is_canned_cycle(code()) || holes < 0 || !words.has('I')) {
        mover_.recorder.refuse("a bolt pattern needs a drilling cycle, a size I and a count L",
                               "start the cycle before the pattern, with L0 to skip the centre");
    }
    take_words(words);
    if (!data_->depth_word) {
        mover_.recorder.refuse("the cycle has no depth", "give the bottom of the hole with Z");
    }
    Words across = words;
    across.drop(letters("Z"));
    const Target centre = mover_.target(across);
    const double size = mover_.distance(words, 'I');
    const double step = pattern == 700   ? 360.0 / static_cast<double>(std::max(holes, 1L))
                        : pattern == 710 ? words.get('K', 0)
                                         : 0;
    for (long hole = 0; hole < holes; ++hole) {
        const double angle =
            (words.get('J', 0) + step * static_cast<double>(hole)) * std::numbers::pi / 180;
        const double reach = pattern == 720 ? size * static_cast<double>(hole) : size;
        Target at = centre;
        at.point = centre.point + Vec3{std::cos(angle), std::sin(angle), 0} * reach;
        make_hole(at, hole == 0);
    }
}

double Cycles::return_level() const {
    const bool to_initial =
        mover_.modes.return_to_initial || (!ngc() && (code() == 770 || code() == 870));
    return to_initial ? std::max(data_->initial, data_->retract) : data_->retract;
}

Hole Cycles::described() const {
    const Data& data = *data_;
    const std::size_t axis = mover_.tool_axis();
    const auto in_work = [&](double level) {
        return mover_.transform().to_work(mover_.level(axis, level).point)[axis];
    };
    Hole hole{.code = code() == 843 ? 74 : code() / 10,
              .retract = in_work(data.retract),
              .bottom = in_work(data.bottom),
              .return_level = in_work(return_level()),
              .returns_to_start = mover_.modes.return_to_initial,
              .start_is_assumed = data.initial_is_assumed};
    const bool pecks = hole.code == 73 || hole.code == 83;
    const bool shifts = hole.code == 76 || hole.code == 77 || hole.code == 87;
    hole.peck = pecks || shifts || (hole.taps() && pecks_taps_) ? data.peck : 0;
    const bool dwells = pecks ? mover_.dialect() == Dialect::haas
                              : hole.code != 81 && hole.code != 85 && (hole.code != 86 || ngc());
    hole.dwell = dwells ? data.dwell : 0;
    const auto as_float = [](double value) {
        return static_cast<float>(std::clamp(value, 0.0, 1e9));
    };
    hole.optional_dwell = !dwells && data.has_own_dwell ? as_float(data.dwell) : 0;
    hole.optional_peck = hole.taps() && !pecks_taps_ && data.has_own_peck ? as_float(data.peck) : 0;
    hole.exit_factor = hole.taps() ? as_float(data.exit_factor) : 1;
    hole.chip_clean_rpm = as_float(data.chip_clean_rpm);
    hole.is_rigid = hole.taps() && (code() % 10 != 0 || mover_.dialect() == Dialect::haas ||
                                    mover_.recorder.state().tapping_mode);
    hole.is_plain = axis == 2 && mover_.transform().scale[axis] == 1 &&
                    (data.ijk == Vec3{} || !(pecks || shifts));
    return hole;
}

template <typename Moves>
void Cycles::transcribe(const Hole& hole, Moves moves) {
    Chunked<Instruction>& transcript = mover_.recorder.path.transcript;
    const std::size_t at = transcript.size();
    mover_.recorder.transcribe(hole);
    moves();
    if (mover_.recorder.transcribes) {
        std::get<Hole>(transcript[at].content).inside =
            static_cast<std::uint32_t>(transcript.size() - at - 1);
    }
}

void Cycles::make_hole(Target at, bool is_first) {
    transcribe(described(), [&] { run_hole(at, is_first); });
    if (data_->initial_is_assumed && mover_.modes.return_to_initial) {
        mover_.position.unsure |= axis_bit(mover_.tool_axis());
    }
}

void Cycles::run_hole(Target at, bool is_first) {
    const Data& data = *data_;
    const std::size_t axis = mover_.tool_axis();
    if (ngc() && data.retract < data.bottom && !data.levels_unknown) {
        mover_.recorder.refuse("the cycle's R plane is below the bottom of the hole",
                               "check R and Z");
    }
    mover_.recorder.next_state().cycle = kind_of_cycle(code());
    const double& level = mover_.position.programmed[axis];
    if (ngc() && data.initial < data.retract) {
        rapid_to(data.retract);
    }
    at.point[axis] = !ngc() || (is_first && level > data.retract) ? level : return_level();
    mover_.rapid(at);
    if (ngc() || (code() != 770 && code() != 870)) {
        rapid_to(data.retract);
    }
    cut();
    rapid_to(return_level());
    mover_.recorder.next_state().cycle = Cycle::none;
}

void Cycles::cut() {
    const Data& data = *data_;
    const Spindle turning = mover_.recorder.state().spindle;
    if (code() == 730 || code() == 830) {
        peck(code() == 830);
    } else if (kind_of_cycle(code()) == Cycle::tap) {
        tap();
    } else if (code() == 770 || code() == 870) {
        back_bore();
    } else {
        feed_to(data.bottom);
        if (code() != 810 && code() != 850 && (code() != 860 || ngc())) {
            dwell();
        }
    }
    if (code() == 850 || code() == 890) {
        feed_to(ngc() && code() == 890 ? return_level() : data.retract);
    } else if (code() == 860 || code() == 880 || code() == 760) {
        spindle(Spindle::off);
        if (code() == 880) {
            mover_.recorder.event(EventKind::stop); // the operator winds the tool out
        }
        shift(code() == 760 ? data.peck : 0);
        rapid_to(return_level());
        shift(code() == 760 ? -data.peck : 0);
        spindle(turning);
    }
}

void Cycles::peck(bool clears_chips) {
    const Data& data = *data_;
    const bool shrinks = !ngc() && data.ijk.x > 0;
    double step = shrinks ? data.ijk.x : data.peck;
    const double least = !shrinks         ? step
                         : data.ijk.z > 0 ? std::min(step, data.ijk.z)
                         : data.ijk.y > 0 ? std::min(step, data.ijk.y)
                                          : step;
    if (step <= 0 && ngc() && !data.levels_unknown) {
        mover_.recorder.refuse("the peck cycle has no peck depth", "give a Q greater than zero");
    }
    if (step > 0 && (data.retract - data.bottom) / least > most_pecks) {
        mover_.recorder.refuse_as_endless(
            fmt::format("the hole needs {:.0f} pecks, and the limit is a million",
                        (data.retract - data.bottom) / least));
    }
    const double floor = data.bottom + (ngc() ? 0 : depth_noise_mm);
    double cleared_at = data.retract;
    double depth = data.retract - step;
    while (step > 0 && depth > floor) {
        feed_to(depth);
        // With Q and K, Haas's G73 also leaves the hole each time that its pecks add up to K.
        const bool due = !ngc() && !shrinks && data.ijk.z > 0 &&
                         cleared_at - depth >= data.ijk.z - depth_noise_mm;
        if (clears_chips || due) {
            rapid_to(data.retract);
            cleared_at = depth;
        }
        rapid_to(depth + clearance_);
        step = shrinks ? std::max(step - data.ijk.y, least) : step;
        depth -= step;
    }
    feed_to(data.bottom);
    if (mover_.dialect() == Dialect::haas) {
        dwell();
    }
}

void Cycles::tap() {
    const Data& data = *data_;
    const bool left_hand = code() == 740 || code() == 843;
    const double step = pecks_taps_ ? data.peck : 0;
    if (step > 0 && (data.retract - data.bottom) / step > most_pecks) {
        mover_.recorder.refuse_as_endless("the hole needs more than a million pecks");
    }
    double depth = data.retract;
    do {
        depth =
            step > 0 && depth - step > data.bottom + depth_noise_mm ? depth - step : data.bottom;
        feed_to(depth);
        check_pitch(mover_.recorder);
        dwell();
        spindle(left_hand ? Spindle::clockwise : Spindle::counterclockwise);
        // J makes the spindle and the axis faster together, so the pitch holds.
        const double rpm = mover_.recorder.state().rpm;
        const double feed = mover_.modes.feed;
        mover_.recorder.next_state().rpm *= data.exit_factor;
        mover_.modes.feed *=
            mover_.recorder.state().feed_mode == FeedMode::per_revolution ? 1 : data.exit_factor;
        feed_to(ngc() ? return_level() : data.retract);
        mover_.recorder.next_state().rpm = rpm;
        mover_.modes.feed = feed;
        spindle(left_hand ? Spindle::counterclockwise : Spindle::clockwise);
    } while (depth != data.bottom);
}

void Cycles::back_bore() {
    const Data& data = *data_;
    const Spindle turning = mover_.recorder.state().spindle;
    const auto sideways = [&](double sign) {
        if (ngc()) {
            mover_.rapid({mover_.position.programmed + Vec3{data.ijk.x, data.ijk.y, 0} * sign,
                          mover_.position.angles});
        } else {
            shift(data.peck * sign);
        }
    };
    sideways(1);
    spindle(Spindle::off);
    rapid_to(ngc() ? data.bottom : data.retract);
    sideways(-1);
    spindle(turning);
    if (ngc()) {
        feed_to(data.ijk.z + (mover_.modes.incremental ? data.bottom : 0));
    }
    feed_to(data.bottom);
    spindle(Spindle::off);
    sideways(1);
    rapid_to(return_level());
    sideways(-1);
    spindle(turning);
}

void Cycles::run_rigid_tap(const Words& words) {
    if (!words.has('K') || words['K'] <= 0 || !words.has('Z')) {
        mover_.recorder.refuse("G33.1 needs a depth Z and a pitch K", "give both");
    }
    const Modes modes = mover_.modes;
    const State state = mover_.recorder.state();
    const Target start{mover_.position.programmed, mover_.position.angles, z_axis, z_axis};
    mover_.modes.feed = mover_.distance(words, 'K');
    mover_.modes.feed_is_unknown = false;
    mover_.recorder.next_state().feed_mode = FeedMode::per_revolution;
    mover_.recorder.next_state().cycle = Cycle::tap;
    const Target bottom = mover_.target(words);
    // LinuxCNC moves every axis that the block names in step with the spindle, and back.
    const bool is_slanted = std::hypot(bottom.point.x - start.point.x,
                                       bottom.point.y - start.point.y) > upright_tap_mm ||
                            bottom.angles != start.angles;
    if (is_slanted) {
        mover_.recorder.say_once(
            Severity::warning,
            "G33.1 names another place than the tool's, so it taps on a slant and comes back to "
            "where it started",
            "go over the hole with G0 first, and give G33.1 only Z and K");
    }
    const double exit_factor = std::clamp(words.get('I', 1), 1.0, 100.0);
    const double top = mover_.work_position().z;
    const Hole hole{.code = state.spindle == Spindle::counterclockwise ? 74 : 84,
                    .retract = top,
                    .bottom = mover_.transform().to_work(bottom.point).z,
                    .return_level = top,
                    .exit_factor = static_cast<float>(exit_factor),
                    .is_rigid = true,
                    .is_plain = (mover_.position.unsure & z_axis) == 0 && !is_slanted};
    transcribe(hole, [&] {
        mover_.line(bottom);
        mover_.recorder.path.moves.back().synchronized = true;
        check_pitch(mover_.recorder);
        spindle(Spindle::counterclockwise);
        mover_.recorder.next_state().rpm *= exit_factor;
        mover_.line(start);
        mover_.recorder.path.moves.back().synchronized = true;
        mover_.recorder.next_state().rpm = state.rpm;
        spindle(state.spindle);
    });
    mover_.recorder.next_state() = state;
    mover_.modes = modes;
}

void Cycles::rapid_to(double level) {
    const std::size_t axis = mover_.tool_axis();
    Target to = mover_.level(axis, level);
    to.absolute = data_->levels_absolute ? to.absolute : Axes{0};
    if (level != mover_.position.programmed[axis]) {
        mover_.rapid(to);
    } else {
        mover_.position.fix(to.absolute);
    }
}

void Cycles::feed_to(double level) {
    Target to = mover_.level(mover_.tool_axis(), level);
    to.absolute = data_->levels_absolute ? to.absolute : Axes{0};
    to.unknown = data_->levels_unknown ? to.given : Axes{0};
    mover_.line(to);
}

// The control's settings give the direction of the shift; X stands in for it.
void Cycles::shift(double mm) {
    if (mm != 0) {
        const Vec3 across = along_axis(plane_axes(mover_.tool_axis()).first);
        mover_.rapid({mover_.position.programmed + across * mm, mover_.position.angles});
    }
}

void Cycles::dwell() {
    if (data_->dwell > 0) {
        mover_.recorder.event(EventKind::dwell, data_->dwell);
    }
}

void Cycles::spindle(Spindle turning) {
    mover_.recorder.event(EventKind::spindle, static_cast<double>(turning));
}

} // namespace feedwright
