#include "parser/dialects/gcode/cycles.hpp"
#include "parser/engine/mill.hpp"

#include <algorithm>

namespace feedwright {
namespace {

constexpr std::size_t most_pecks_a_hole = 1'000'000;

Cycle cycle_like(int code) {
    switch (code) {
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
        return Cycle::ream;
    default:
        return Cycle::bore;
    }
}

/// The one depth of all pecks, but for the first's way through the air. 0 if they follow more
/// rules.
double even_peck(const Drilling& hole) {
    const std::vector<Drilling::Peck>& pecks = hole.pecks;
    if (pecks.empty() || hole.peck_dwell != 0 || hole.top_dwell != 0 || hole.feeds_out ||
        hole.out) {
        return 0;
    }
    const double first = hole.start - pecks[0].depth;
    const double step = pecks.size() > 1 ? pecks[0].depth - pecks[1].depth : first;
    for (std::size_t i = 0; i < pecks.size(); ++i) {
        if (std::abs(pecks[0].depth - static_cast<double>(i) * step - pecks[i].depth) > 1e-6 ||
            pecks[i].clears != (hole.code == 83)) {
            return 0;
        }
    }
    return step <= first + 1e-6 && pecks.back().depth - hole.bottom <= step + 1e-6 ? step : 0;
}

} // namespace

std::vector<double> Mill::peck_depths(double surface, double bottom, double first,
                                      const std::function<double(double)>& next) const {
    std::vector<double> depths;
    for (double step = first, depth = surface - first; step > 0 && depth > bottom + 1e-6;
         step = next(step), depth -= step) {
        if (depths.size() == most_pecks_a_hole) {
            recorder.refuse_as_endless("the hole needs more than a million pecks");
        }
        depths.push_back(depth);
    }
    return depths;
}

void Mill::rapid_to(double level) {
    const Target to = mover.level(state().tool_axis, level);
    to.point != position() ? rapid(to) : mover.position.fix(to.absolute);
}

void Mill::feed_to(double level, const Drilling& hole, bool is_inward, double share) {
    const std::optional<FeedWord>& word = is_inward || !hole.out ? hole.in : hole.out;
    if (hole.pitch > 0) {
        recorder.next_state().feed_mode = FeedMode::per_revolution;
        mover.modes.feed = hole.pitch;
        mover.modes.feed_is_unknown = false;
    } else {
        use_feed(word ? &*word : nullptr);
        mover.modes.feed *= share;
    }
    mover.modes.incremental = false;
    mover.line(mover.level(state().tool_axis, level));
    recorder.path.moves.back().synchronized = hole.pitch > 0;
}

void Mill::cut_hole(const Drilling& hole) {
    for (const Drilling::Peck& peck : hole.pecks) {
        feed_to(peck.depth, hole, true, &peck == &hole.pecks.front() ? hole.first_share : 1);
        dwell(hole.peck_dwell);
        if (peck.clears) {
            hole.out ? feed_to(hole.start, hole, false) : rapid_to(hole.start);
            dwell(hole.top_dwell);
        }
        const double resume = std::min(peck.depth + peck.gap, hole.start);
        const bool feeds = hole.breaks_at_feed && !peck.clears;
        feeds ? feed_to(resume, hole, false) : rapid_to(resume);
    }
    feed_to(hole.bottom, hole, true, hole.pecks.empty() ? hole.first_share : 1);
    dwell(hole.dwell);
    const Spindle turning = state().spindle;
    if (hole.stops_spindle) {
        recorder.event(EventKind::spindle, static_cast<double>(Spindle::off));
    }
    if (hole.stops_program) {
        recorder.event(EventKind::stop);
    }
    const auto shift = [&](double sign) {
        if (hole.shift != Vec3{}) {
            rapid({position() + hole.shift * sign, mover.position.angles});
        }
    };
    shift(1);
    if (hole.feeds_out || hole.out) {
        feed_to(hole.start, hole, false);
    }
    rapid_to(hole.end);
    shift(-1);
    if (hole.stops_spindle) {
        recorder.event(EventKind::spindle, static_cast<double>(turning));
    }
}

void Mill::tap_hole(const Drilling& hole) {
    const bool has_own_speed = hole.rpm_in || hole.rpm_out;
    const Amount in = hole.rpm_in.value_or(speed_);
    const Amount out = hole.rpm_out.value_or(in);
    const auto stroke = [&](double level, bool is_inward) {
        if (has_own_speed) {
            // Each speed is an operation of its own, as they cannot be rounded by one factor.
            if (in.value != out.value) {
                recorder.event(EventKind::speed, is_inward ? in.value : out.value);
            }
            turn_at(is_inward ? in : out);
        }
        feed_to(level, hole, is_inward);
        if (is_inward) {
            check_pitch(recorder);
        }
        dwell(is_inward ? hole.dwell : 0);
        const bool then_right = (hole.code == 84) != is_inward;
        recorder.event(
            EventKind::spindle,
            static_cast<double>(then_right ? Spindle::clockwise : Spindle::counterclockwise));
    };
    for (const Drilling::Peck& peck : hole.pecks) {
        stroke(peck.depth, true);
        stroke(peck.clears ? hole.start : std::min(peck.depth + peck.gap, hole.start), false);
    }
    stroke(hole.bottom, true);
    stroke(hole.start, false);
    if (has_own_speed) {
        turn_at(speed_);
    }
    rapid_to(hole.end);
}

void Mill::thread(const Target& to, double pitch) {
    const State before = state();
    recorder.transcribe(Omission{"G331 or G332"});
    State& next = recorder.next_state();
    next.cycle = Cycle::tap;
    next.feed_mode = FeedMode::per_revolution;
    next.spindle = pitch < 0 ? Spindle::counterclockwise : Spindle::clockwise;
    mover.modes.feed = std::abs(pitch);
    mover.modes.feed_is_unknown = false;
    mover.line(to);
    recorder.path.moves.back().synchronized = true;
    recorder.next_state() = before;
}

void Mill::drill(const Drilling& hole, const std::optional<Target>& at) {
    const std::size_t axis = state().tool_axis;
    const auto in_work = [&](double level) {
        return mover.transform().to_work(mover.level(axis, level).point)[axis];
    };
    const bool taps = cycle_like(hole.code) == Cycle::tap;
    const bool has_one_feed =
        hole.first_share == 1 &&
        (!hole.out || (hole.in && hole.out->amount.value == hole.in->amount.value));
    const double peck = taps || !recorder.transcribes ? 0 : even_peck(hole);
    const double rpm = hole.rpm_in.value_or(speed_).value;
    const double exit_factor = hole.rpm_out && rpm > 0 ? hole.rpm_out->value / rpm : 1;
    Chunked<Instruction>& transcript = recorder.path.transcript;
    if (axis != 2) {
        recorder.transcribe(Omission{"a cycle with the tool along X or Y"});
    }
    const std::size_t first = transcript.size();
    // Another control bores by its own rules, so those holes go move by move, or not at all.
    recorder.transcribe(Hole{
        .code = hole.code,
        .retract = in_work(hole.start),
        .bottom = in_work(hole.bottom),
        .return_level = in_work(hole.end),
        .peck = peck,
        .lead = peck > 0 ? hole.start - hole.pecks[0].depth - peck : 0,
        .dwell = seconds_of(hole.dwell),
        .exit_factor = static_cast<float>(std::clamp(exit_factor, 0.01, 100.0)),
        .returns_to_start = hole.end == position()[axis] &&
                            (mover.position.unsure & axis_bit(axis)) == 0 && hole.end > hole.start,
        .is_rigid = hole.pitch > 0,
        .is_plain =
            axis == 2 && mover.transform().scale[axis] == 1 && hole.end >= hole.start &&
            (taps || (peck > 0 && has_one_feed) ||
             (hole.pecks.empty() && has_one_feed && !hole.stops_spindle &&
              (hole.feeds_out || hole.out.has_value()) == (hole.code == 85 || hole.code == 89) &&
              (hole.dwell != 0) == (hole.code == 82 || hole.code == 89)))});
    recorder.next_state().cycle = cycle_like(hole.code);
    if (at) {
        rapid(*at);
    }
    rapid_to(hole.start);
    taps ? tap_hole(hole) : cut_hole(hole);
    recorder.next_state().cycle = Cycle::none;
    if (recorder.transcribes) {
        std::get<Hole>(transcript[first].content).inside =
            static_cast<std::uint32_t>(transcript.size() - first - 1);
    }
    if (hole.spindle_after && hole.spindle_after != state().spindle) {
        set_spindle(*hole.spindle_after);
    }
}

} // namespace feedwright
