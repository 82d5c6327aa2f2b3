#include "parser/engine/mover.hpp"

#include <algorithm>
#include <numbers>
#include <utility>

namespace feedwright::parser {
namespace {

constexpr double farthest_mm = 1e9;
constexpr double widest_sweep = 1e4 * 2 * std::numbers::pi;

} // namespace

Mover::Mover(Recorder& to, ModalWords& words, const Vec3& home) : recorder{to}, words_{words} {
    position.programmed = recorder.path.start = home;
}

void Mover::set_transform(const Transform& transform, bool is_exact) {
    const Vec3 work = work_position();
    if (transform != transform_ || !is_exact) {
        recorder.change_frame(transform == Transform{}, is_exact);
    }
    transform_ = transform;
    plain_ = transform == Transform{};
    position.programmed = transform_.to_programmed(work);
}

void Mover::place(const Vec3& work) {
    if (work != work_position()) {
        position.programmed = transform_.to_programmed(work);
        Move move{work};
        move.kind = MoveKind::place;
        recorder.add(move);
    }
}

Target Mover::here(const Vec3& step) const {
    return {step == Vec3{} ? position.programmed : position.programmed + step, position.angles};
}

Target Mover::level(std::size_t axis, double to) const {
    Target target{position.programmed, position.angles, axis_bit(axis), axis_bit(axis)};
    target.point[axis] = to;
    return target;
}

void Mover::rapid(const Target& to) {
    add(MoveKind::rapid, to, nullptr, nullptr, 1);
    corner_.reset();
}

void Mover::stroke(const Target& to, const Feed* own, double share) {
    add(MoveKind::line, to, nullptr, &words_.use_feed(own), share);
}

void Mover::thread(const Target& to, double pitch_mm) {
    const Feed pitch{Value::of(pitch_mm), 1, FeedMode::per_revolution};
    add(MoveKind::line, to, nullptr, &pitch, 1);
    recorder.path.moves.back().synchronized = true;
}

/// The share of the feed at which a move of this length sinks no faster than it may.
double Mover::plunge_limit(const Target& to, double length_mm) const {
    const double descent = position.programmed[tool_axis()] - to.point[tool_axis()];
    return descent > 0 ? std::min(1.0, plunge_share * length_mm / descent) : 1;
}

void Mover::line(const Target& to, const Feed* own) {
    const bool is_limited = plunge_share < 1 && own == nullptr;
    stroke(to, own, is_limited ? plunge_limit(to, norm(to.point - position.programmed)) : 1);
    finish_corner();
}

void Mover::arc(const Target& to, Vec3 centre, double sweep, std::size_t axis, const Feed* own) {
    if (std::abs(sweep) > widest_sweep || norm(centre) > farthest_mm) {
        recorder.refuse("the arc is beyond any machine", "check its numbers");
    }
    const Vec3 from = position.programmed;
    const std::uint8_t usual_axis = recorder.state().tool_axis;
    const double sense = sweep < 0 ? -1 : 1;
    centre[axis] = from[axis];
    double share = 1;
    if (plunge_share < 1 && own == nullptr && axis == usual_axis) {
        share =
            plunge_limit(to, std::hypot(norm(from - centre) * sweep, to.point[axis] - from[axis]));
    } else if (plunge_share < 1 && own == nullptr) {
        recorder.transcribe(Omission{"the feed factor of M103, along an upright arc,", false});
    }
    Arc arc{centre, along_axis(axis) * sense, std::abs(sweep)};
    if (!plain_) {
        // The images of the plane's axes give the normal, so a mirror reverses the turn.
        const auto [a, b] = plane_axes(axis);
        arc.centre = transform_.to_work(centre);
        const Vec3 first = transform_.to_work(centre + along_axis(a)) - arc.centre;
        const Vec3 second = transform_.to_work(centre + along_axis(b)) - arc.centre;
        arc.normal = unit(cross(first, second)) * sense;
        if (std::abs(norm(first) - norm(second)) > 1e-6) {
            recorder.gap("an arc under unequal scaling is not followed", "scale both axes alike");
            position.lose(all_axes);
        }
    }
    if (axis != usual_axis) {
        recorder.next_state().tool_axis = static_cast<std::uint8_t>(axis);
    }
    add(MoveKind::arc, to, &arc, &words_.use_feed(own), share);
    if (axis != usual_axis) {
        recorder.next_state().tool_axis = usual_axis;
    }
    heading_ = cross(along_axis(axis), to.point - centre) * sense;
    finish_corner();
}

/// A move of no length stands in for the corner, until the move after it is known.
void Mover::add_corner(Corner corner, const Feed* own) {
    Chunked<Move>& moves = recorder.path.moves;
    if (moves.empty() || corner.size <= 0) {
        return;
    }
    corner.move = moves.size() - 1;
    line(here(), own);
    const Move& before = moves[corner.move];
    moves.back().unsure = moves.back().unsure || before.unsure;
    if (recorder.state().feed_mode == FeedMode::inverse_time) {
        moves.back().feed = before.feed;
    }
    corner_ = corner;
}

void Mover::finish_corner() {
    if (corner_ &&
        (corner_->move + 3 != recorder.path.moves.size() || !cut_corner(recorder, *corner_))) {
        recorder.say_once(
            Severity::warning,
            "the corner rounding or chamfer before this block does not fit, and is left out",
            "check its size");
        if (!corner_->is_gcode_word) {
            recorder.transcribe(Omission{"a corner that does not fit"});
        }
    }
    corner_.reset();
}

void Mover::note_first_cut() {
    has_cut_ = true;
    recorder.path.units = recorder.state().units;
    // Where a shift sets the part's zero, people give the blank from either zero.
    if (recorder.path.blank && transform_.local_shift != Vec3{}) {
        recorder.say_once(
            Severity::note,
            "the program shifts its zero before it cuts, so its blank is not used as the stock",
            "give the stock in the work offset with --stock");
        recorder.path.blank.reset();
    }
}

void Mover::set_feed(Move& move, const Target& to, const Arc* arc, const Feed& feed, double share) {
    if (!has_cut_) {
        note_first_cut();
    }
    const State& state = recorder.state();
    if (state.feed_mode != feed.mode) {
        recorder.next_state().feed_mode = feed.mode;
    }
    const double rate = feed.word.number * feed.scale * share;
    const bool turns = to.angles != position.angles;
    move.doubtful_feed = words_.feed_is_doubtful;
    move.feed = Speed::from_mm_per_min(rate);
    if (feed.mode != FeedMode::per_minute || turns) {
        const Vec3 from = work_position();
        const double mm = arc != nullptr ? arc_length(*arc, from, move.end) : norm(move.end - from);
        // For rotary axes alone, the number of the word counts degrees.
        const bool only_turns = turns && !(mm > 0);
        if (feed.mode == FeedMode::inverse_time) {
            move.feed *= only_turns ? norm(to.angles - position.angles) : mm;
        } else if (feed.mode == FeedMode::per_revolution) {
            move.feed = Speed::from_mm_per_min(
                (only_turns ? rate / mm_per_unit(state.units) : rate) * state.rpm);
        } else if (only_turns) {
            move.feed = Speed::from_mm_per_min(feed.word.number);
        }
    }
    if (feed.word.is_unknown()) {
        recorder.gap("the feed is known only to the control", give_the_variable);
    } else if (rate <= 0) {
        // A control may still hold the F from before a change of feed mode.
        recorder.path.read_back_until = recorder.path.moves.size();
        recorder.gap("a feed move has no feed, so its time is left out",
                     "give an F word here or before");
    } else if (feed.mode == FeedMode::per_revolution && state.rpm <= 0) {
        recorder.gap("a feed per revolution has no spindle speed", "give an S word before");
    }
}

void Mover::add(MoveKind kind, const Target& to, const Arc* arc, const Feed* feed, double share) {
    Move move{plain_ ? to.point : transform_.to_work(to.point)};
    if (!(dot(move.end, move.end) + dot(to.angles, to.angles) < farthest_mm * farthest_mm)) {
        recorder.refuse("the position is beyond any machine's travel",
                        "check the numbers and the scaling");
    }
    const bool is_relative = to.given != 0 && to.absolute == 0;
    const Notation written = notation.value_or(Notation{is_relative, is_relative});
    move.kind = kind;
    move.indirect = !plain_ || written.is_indirect;
    if (feed != nullptr) {
        set_feed(move, to, arc, *feed, share);
    }
    if (to.angles != position.angles) {
        move.detail = recorder.add(Turn{position.angles, to.angles});
    }
    if (arc != nullptr) {
        move.detail = recorder.add(Arc{arc->centre, arc->normal, arc->sweep_radians, move.detail});
    }
    const Axes matters = arc != nullptr ? all_axes : to.given | axis_bit(tool_axis());
    move.unsure = (position.unsure & matters) != 0 || (position.unknown | to.unknown) != 0;
    const Axes assumed_before = recorder.transcribes ? assumed_in_work() : Axes{0};
    heading_ = to.point != position.programmed ? to.point - position.programmed : heading_;
    position.programmed = to.point;
    position.angles = to.angles;
    position.fix(to.absolute);
    position.unknown |= to.unknown;
    position.lose(to.unknown);
    move.unknown_axes =
        position.unknown != 0 && transform_.rotation != 0 ? all_axes : position.unknown;
    recorder.add(move);
    if (recorder.transcribes) {
        transcribe(to, assumed_before, written.is_incremental);
    }
}

/// A rotation spreads the doubt about one axis over its plane.
Axes Mover::assumed_in_work() const {
    Axes plane = 0;
    for (std::size_t axis = 0; axis < 3 && transform_.rotation != 0; ++axis) {
        plane |= transform_.rotation_axis[axis] == 0 ? axis_bit(axis) : Axes{0};
    }
    return position.unsure | ((position.unsure & plane) != 0 ? plane : Axes{0});
}

void Mover::transcribe(const Target& to, Axes assumed_before, bool is_incremental) {
    const auto [a, b] = plane_axes(tool_axis());
    const Vec3 zero = transform_.to_work({});
    const Vec3 normal =
        cross(transform_.to_work(along_axis(a)) - zero, transform_.to_work(along_axis(b)) - zero);
    recorder.transcribe(Motion{.given = to.given,
                               .turned = to.turned,
                               .assumed_before = assumed_before,
                               .assumed = assumed_in_work(),
                               .incremental = is_incremental,
                               .mirrored = normal[tool_axis()] < 0,
                               .angles = to.angles});
}

} // namespace feedwright::parser
