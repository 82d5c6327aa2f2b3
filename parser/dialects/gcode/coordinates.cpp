#include "parser/dialects/gcode/coordinates.hpp"

#include <fmt/core.h>

#include <numbers>

namespace feedwright {
namespace {

constexpr double radians_per_degree = std::numbers::pi / 180;
constexpr double farthest_mm = 1e9;

} // namespace

Mover::Mover(Recorder& to, const Program& program)
    : recorder{to}, dialect_{program.survey.dialect}, bare_numbers_{program.survey.bare_numbers},
      may_count_increments_{bare_numbers_ ? bare_numbers_ == BareNumbers::increments
                                          : !is_ngc(dialect_)} {
    position.programmed = recorder.path.start = program.options.control.home;
    // LinuxCNC starts in G99, the others in G98.
    modes.return_to_initial = !is_ngc(dialect_);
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

double Mover::bare_number(const Words& words, char letter) {
    const bool angle = letter <= 'C';
    if (bare_numbers_) {
        return words[letter] * (angle || recorder.state().units == Units::mm ? 0.001 : 0.0001);
    }
    may_count_increments_ = false;
    const Word& word = words.word(letter);
    recorder.say_once(
        Severity::warning,
        fmt::format("{}{} has no decimal point; it is read as whole units, but some controls count "
                    "it in their least steps",
                    letter, word.value.text.in(words.block->text)),
        std::string{bare_numbers_remedy}, word.at);
    return words[letter];
}

double Mover::distance(const Words& words, char letter) {
    double number = words[letter];
    if (may_count_increments_ && !words.word(letter).value.has_point && number != 0) {
        number = bare_number(words, letter);
    }
    return letter >= 'A' && letter <= 'C' ? number : number * mm_per_unit(recorder.state().units);
}

Target Mover::target(const Words& words) {
    Target to{position.programmed, position.angles};
    for (std::size_t axis = 0; axis < 3; ++axis) {
        const auto letter = static_cast<char>('X' + axis);
        if (!words.has(letter)) {
            continue;
        }
        to.given |= axis_bit(axis);
        if (words.is_unknown(letter)) {
            to.unknown |= axis_bit(axis);
        } else {
            to.point[axis] = distance(words, letter) + (modes.incremental ? to.point[axis] : 0);
        }
    }
    to.absolute = modes.incremental ? Axes{0} : to.given;
    for (std::size_t axis = 0; axis < 3 && words.any(letters("ABC")); ++axis) {
        const auto letter = static_cast<char>('A' + axis);
        if (words.has(letter) && !words.is_unknown(letter)) {
            to.turned |= axis_bit(axis);
            to.angles[axis] = distance(words, letter) + (modes.incremental ? to.angles[axis] : 0);
        }
    }
    if (modes.polar) {
        apply_polar(words, to);
    } else if (words.any(letters("@^"))) {
        apply_ngc_polar(words, to);
    }
    if (words.any_unknown(letters("XYZABC@^"))) {
        recorder.gap("the position depends on a value that only the control knows",
                     "give the variable under [variables] in the job");
    }
    return to;
}

Target Mover::level(std::size_t axis, double to) const {
    Target target{position.programmed, position.angles, axis_bit(axis), axis_bit(axis)};
    target.point[axis] = to;
    return target;
}

void Mover::start_polar() {
    const auto [a, b] = plane_axes(tool_axis());
    const Vec3& at = position.programmed;
    pole_ = {};
    polar_radius_ = std::hypot(at[a], at[b]);
    polar_angle_ = std::atan2(at[b], at[a]) / radians_per_degree;
}

// G16: the plane's first axis is the radius and its second the angle. An absolute radius counts
// from the origin, an incremental one from where the tool is.
void Mover::apply_polar(const Words& words, Target& to) {
    const auto [a, b] = plane_axes(tool_axis());
    const auto radius = static_cast<char>('X' + a);
    const auto angle = static_cast<char>('X' + b);
    if (!words.has(radius) && !words.has(angle)) {
        return;
    }
    if (words.has(radius)) {
        pole_ = modes.incremental ? position.programmed : Vec3{};
        polar_radius_ = distance(words, radius);
    }
    if (words.has(angle)) {
        polar_angle_ = words[angle] + (modes.incremental ? polar_angle_ : 0);
    }
    to.point[a] = pole_[a] + polar_radius_ * std::cos(polar_angle_ * radians_per_degree);
    to.point[b] = pole_[b] + polar_radius_ * std::sin(polar_angle_ * radians_per_degree);
    const Axes plane = axis_bit(a) | axis_bit(b);
    to.unknown |= (to.unknown & plane) != 0 ? plane : Axes{0};
    if ((to.given & plane) != plane) {
        to.absolute &= static_cast<Axes>(~plane);
    }
    to.given |= plane;
}

// LinuxCNC's @ and ^ always count from X0 Y0.
void Mover::apply_ngc_polar(const Words& words, Target& to) {
    const Vec3& at = position.programmed;
    double radius = std::hypot(at.x, at.y);
    double angle = std::atan2(at.y, at.x);
    if (words.has('@')) {
        radius = distance(words, '@') + (modes.incremental ? radius : 0);
    }
    if (words.has('^')) {
        angle = words['^'] * radians_per_degree + (modes.incremental ? angle : 0);
    }
    to.point.x = radius * std::cos(angle);
    to.point.y = radius * std::sin(angle);
    to.given |= xy_axes;
    to.absolute |= !modes.incremental && words.has('@') && words.has('^') ? xy_axes : Axes{0};
    to.unknown |= words.any_unknown(letters("@^")) ? xy_axes : Axes{0};
}

void Mover::arc(const Target& to, const Vec3& centre, double sweep) {
    Arc arc{centre, along_axis(tool_axis()) * (sweep < 0 ? -1 : 1), std::abs(sweep)};
    if (!plain_) {
        // The images of the plane's axes give the normal, so a mirror reverses the turn.
        const auto [a, b] = plane_axes(tool_axis());
        arc.centre = transform_.to_work(centre);
        const Vec3 first = transform_.to_work(centre + along_axis(a)) - arc.centre;
        const Vec3 second = transform_.to_work(centre + along_axis(b)) - arc.centre;
        arc.normal = unit(cross(first, second)) * (sweep < 0 ? -1 : 1);
        if (std::abs(norm(first) - norm(second)) > 1e-6) {
            recorder.gap("an arc under unequal scaling is not followed", "scale both axes alike");
            position.lose(all_axes);
        }
    }
    add(MoveKind::arc, to, &arc);
}

void Mover::set_feed(Move& move, const Arc* arc, const Vec3& angles) {
    const State& state = recorder.state();
    move.doubtful_feed = modes.feed_is_doubtful;
    move.feed = modes.feed;
    if (state.feed_mode != FeedMode::per_minute || angles != position.angles) {
        const Vec3 from = work_position();
        const double mm = arc != nullptr ? arc_length(*arc, from, move.end) : norm(move.end - from);
        if (state.feed_mode == FeedMode::inverse_time) {
            move.feed *= mm > 0 ? mm : norm(angles - position.angles);
        } else {
            move.feed = mm > 0 || angles == position.angles ? modes.feed : modes.feed_word;
            move.feed *= state.feed_mode == FeedMode::per_revolution ? state.rpm : 1;
        }
    }
    if (modes.feed_is_unknown) {
        recorder.gap("the feed is known only to the control",
                     "give the variable under [variables] in the job");
    } else if (modes.feed <= 0) {
        // A control may still hold the F from before a change of feed mode.
        recorder.path.read_back_until = recorder.path.moves.size();
        recorder.gap("a feed move has no feed, so its time is left out",
                     "give an F word here or before");
    } else if (state.feed_mode == FeedMode::per_revolution && state.rpm <= 0) {
        recorder.gap("a feed per revolution has no spindle speed", "give an S word before");
    }
    if (!has_cut_) {
        has_cut_ = true;
        recorder.path.units = state.units;
    }
}

void Mover::add(MoveKind kind, const Target& to, const Arc* arc) {
    Move move{plain_ ? to.point : transform_.to_work(to.point)};
    if (!(dot(move.end, move.end) + dot(to.angles, to.angles) < farthest_mm * farthest_mm)) {
        recorder.refuse("the position is beyond any machine's travel",
                        "check the numbers and the scaling");
    }
    move.kind = kind;
    move.indirect = !plain_ || modes.incremental || modes.polar || modes.absolute_centres;
    if (kind != MoveKind::rapid) {
        set_feed(move, arc, to.angles);
    }
    if (to.angles != position.angles) {
        move.detail = recorder.add(Turn{position.angles, to.angles});
    }
    if (arc != nullptr) {
        move.detail = recorder.add(Arc{arc->centre, arc->normal, arc->sweep, move.detail});
    }
    const Axes matters = arc != nullptr ? all_axes : to.given | axis_bit(tool_axis());
    move.unsure = (position.unsure & matters) != 0 || (position.unknown | to.unknown) != 0;
    const Axes assumed_before = recorder.transcribes ? assumed_in_work() : Axes{0};
    position.programmed = to.point;
    position.angles = to.angles;
    position.fix(to.absolute);
    position.unknown |= to.unknown;
    position.lose(to.unknown);
    move.unknown_axes =
        position.unknown != 0 && transform_.rotation != 0 ? all_axes : position.unknown;
    recorder.add(move);
    if (recorder.transcribes) {
        transcribe(to, assumed_before);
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

void Mover::transcribe(const Target& to, Axes assumed_before) {
    const auto [a, b] = plane_axes(tool_axis());
    const Vec3 zero = transform_.to_work({});
    const Vec3 normal =
        cross(transform_.to_work(along_axis(a)) - zero, transform_.to_work(along_axis(b)) - zero);
    recorder.transcribe(Motion{.given = to.given,
                               .turned = to.turned,
                               .assumed_before = assumed_before,
                               .assumed = assumed_in_work(),
                               .incremental = modes.incremental && !modes.polar,
                               .mirrored = normal[tool_axis()] < 0,
                               .angles = to.angles});
}

} // namespace feedwright
