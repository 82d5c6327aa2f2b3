// Rapids, lines and arcs. A block names the axes that the source's did, so that a subprogram stays
// the same from whatever place it is called.
#include "postproc/posting/writer/parts.hpp"

#include <utility>

namespace feedwright::postproc {
namespace {

constexpr double unmoved_mm = 1e-9;

parser::Axes axes_between(const Vec3& from, const Vec3& to) {
    parser::Axes axes = 0;
    for (std::size_t axis = 0; axis < 3; ++axis) {
        axes |=
            std::abs(to[axis] - from[axis]) > unmoved_mm ? parser::axis_bit(axis) : parser::Axes{0};
    }
    return axes;
}

} // namespace

bool MoveWriter::is_in_inverse_time(const parser::Motion& motion) const {
    return uses_inverse_time(*source_.section->prepared, motion.move, state_, to_, source_.shift);
}

std::string MoveWriter::feed_word(const parser::Motion& motion, int pieces) {
    const parser::Toolpath& path = source_.path();
    const parser::Move& move = source_.move_of(motion);
    const bool inverse = is_in_inverse_time(motion);
    if (inverse && traits_.inverse_time == InverseTime::nothing) {
        refuse(to_.name() + " has no inverse time for a move that turns an axis",
               "post the job from its CAM system");
    }
    if (inverse && move.kind == parser::MoveKind::arc &&
        traits_.inverse_time == InverseTime::lines) {
        refuse(to_.name() + " does not time an arc by G93, and a rotary axis turns along this one",
               "post the job with this arc as lines");
    }
    // A feed per revolution is never written: it needs an encoder on LinuxCNC, and GRBL has none.
    const parser::FeedMode mode =
        inverse ? parser::FeedMode::inverse_time : parser::FeedMode::per_minute;
    if (std::exchange(known_.feed_mode, mode) != mode &&
        traits_.inverse_time != InverseTime::nothing) {
        end_cycle();
        put(inverse ? "G93" : "G94");
        known_.feed.clear();
    }
    if (inverse) {
        return known_.feed =
                   " F" +
                   to_.number(move.feed.mm_per_min() * pieces / path.feed_span(motion.move), 4);
    }
    const bool is_linear = path.length_mm(motion.move) > 0 || path.turn_of(move) == nullptr;
    const double feed =
        is_linear ? to_.writable_feed(to_.in_units(move.feed.mm_per_min())) * to_.feed_scale()
                  : to_.writable_feed(move.feed.mm_per_min());
    const std::string word = " F" + to_.number(feed, 6);
    return std::exchange(known_.feed, word) != word ? word : "";
}

/// The A, B and C words for the part of the move between two shares of it.
std::string MoveWriter::rotary_words(const parser::Motion& motion, double share_before,
                                     double share) {
    const parser::Turn* turn = source_.path().turn_of(source_.move_of(motion));
    const Vec3 from = turn != nullptr ? turn->from : motion.angles;
    const parser::Axes turning =
        axes_between(source_.section->angles(from), source_.section->angles(motion.angles));
    std::string words;
    for (std::size_t axis = 0; axis < 3; ++axis) {
        const bool is_idle =
            source_.on_pallet() || (!traits_.may_have_rotary_axes && from[axis] == 0);
        if (((turning | (is_idle ? 0 : motion.turned)) & parser::axis_bit(axis)) != 0) {
            machine_.check_has_axis(axis);
            const auto at = [&](double s) { return std::lerp(from[axis], motion.angles[axis], s); };
            words +=
                angle_word(axis, motion.incremental ? at(share) - at(share_before) : at(share));
            known_.angles.at(axis) = at(share);
        }
    }
    if (turning == 0 || !source_.move_of(motion).is_feed() || is_same_dialect()) {
        return words;
    }
    const RotaryFeed meant = post_traits_of(source_.dialect()).rotary_feed;
    if (state_.feed_mode != parser::FeedMode::inverse_time && meant == RotaryFeed::diameter) {
        warn("a Haas measures this F on the diameter in its settings 34 or 79, and the output "
             "takes it along X, Y and Z, or else in degrees a minute",
             "post the job in inverse time (G93)");
    } else if (source_.path().length_mm(motion.move) > 0 && !is_in_inverse_time(motion) &&
               (meant != RotaryFeed::ignored || traits_.rotary_feed != meant)) {
        warn("F means another speed on the two controls where a rotary axis moves with X, Y or Z",
             "post the job in inverse time (G93)");
    }
    return words;
}

void MoveWriter::rapid(const Vec3& to, parser::Axes axes) {
    end_cycle();
    const bool moves_z = (axes & parser::z_axis) != 0;
    tool_.level = moves_z ? to.z : tool_.level;
    syntax_.write_line({.moves_z = moves_z, .axes = to_.axis_words(to, axes)});
}

void MoveWriter::rapid_across(const parser::Motion& motion) {
    const Vec3 origin = motion.incremental ? source_.start_of(motion) : Vec3{};
    const std::string axes =
        to_.axis_words(source_.end_of(motion) - origin, motion.given & parser::xy_axes) +
        rotary_words(motion, 0, 1);
    end_cycle();
    syntax_.write_line({.incremental = motion.incremental, .axes = axes});
}

void MoveWriter::return_after_tool_change(const parser::Motion& motion, bool gives_xy) {
    if (std::exchange(tool_.has_left_xy, false) && !source_.on_pallet() && !gives_xy &&
        (motion.assumed_before & parser::xy_axes) == 0) {
        const parser::Compensation side =
            std::exchange(state_.compensation, parser::Compensation::off);
        rapid(source_.start_of(motion), parser::xy_axes);
        state_.compensation = side;
    }
}

void MoveWriter::start_station() {
    tool_.is_over_the_work = tool_.depth_is_lost = false;
    skipped_z_.reset();
}

void MoveWriter::index_to(const Vec3& angles) {
    for (std::size_t axis = 0; axis < 3; ++axis) {
        if ((context_.pallet_axes & parser::axis_bit(axis)) != 0 &&
            known_.angles.at(axis) != angles[axis]) {
            machine_.index(axis, Angle::from_degrees(angles[axis]));
            tool_.is_over_the_work = false;
        }
    }
}

void MoveWriter::go_to_work(const Vec3& point, parser::Axes assumed) {
    if (skipped_z_ && ((assumed & parser::z_axis) != 0 || *skipped_z_ < point.z - unmoved_mm)) {
        refuse("the program feeds downward before it has given X and Y",
               "position the tool with G0 X Y first");
    }
    machine_.retract();
    const parser::Compensation side = std::exchange(state_.compensation, parser::Compensation::off);
    rapid(point, parser::xy_axes);
    if ((assumed & parser::z_axis) == 0 && state_.length_offset != parser::length_cancelled) {
        rapid(point, parser::z_axis);
    }
    state_.compensation = side;
    tool_.is_over_the_work = true;
    skipped_z_.reset();
}

/// On a pallet, the tool comes from another clamping. Returns true if nothing of the move is left.
bool MoveWriter::place_on_pallet(const parser::Motion& motion) {
    const parser::Move& move = source_.move_of(motion);
    const parser::Turn* turn = source_.path().turn_of(move);
    const Vec3 start = source_.start_of(motion);
    const Vec3 end = source_.end_of(motion);
    const Vec3 angles =
        source_.section->angles(move.is_feed() && turn != nullptr ? turn->from : motion.angles);
    const bool compensates = state_.compensation != parser::Compensation::off;
    if (!move.is_feed() && motion.given == 0 && end == start) {
        return true; // the next move states its angles
    }
    if (((move.is_feed() ? motion.assumed_before : motion.assumed) & parser::xy_axes) == 0) {
        index_to(angles);
        if (tool_.is_over_the_work) {
            return false;
        }
        const bool is_kept =
            move.is_feed() || (compensates && (motion.assumed_before & parser::xy_axes) == 0);
        is_kept ? go_to_work(start, motion.assumed_before) : go_to_work(end, motion.assumed);
        return !is_kept;
    }
    // Some posts position at a high feed, while the tool is still at the top.
    if (move.kind == parser::MoveKind::line && turn == nullptr &&
        motion.assumed == parser::z_axis && tool_.number != 0 && !compensates) {
        index_to(angles);
        machine_.retract();
        tool_.is_over_the_work = true;
        return false;
    }
    if (move.is_feed()) {
        if (move.kind == parser::MoveKind::arc || (motion.given & parser::xy_axes) != 0 ||
            turn != nullptr || (motion.assumed & parser::z_axis) != 0) {
            refuse("this feed move starts wherever the tool stands, which on a pallet is over "
                   "another clamping",
                   "position the tool with G0 X Y first");
        }
        skipped_z_ = std::min(skipped_z_.value_or(end.z), end.z);
    }
    machine_.retract();
    tool_.is_over_the_work = false;
    return true;
}

void MoveWriter::check_is_writable(const parser::Motion& motion, parser::Axes moved) {
    if (!motion.incremental && (moved & motion.assumed) != 0) {
        refuse("where this move ends depends on a position that the program has not given",
               "give both axes of the plane before a rotation or polar coordinates");
    }
    if (!source_.move_of(motion).is_feed()) {
        return;
    }
    if (((moved | motion.assumed) & parser::z_axis) == 0 &&
        traits_.tool_offsets != ToolOffsets::own_tool && known_.length_offset > 0 &&
        state_.length_offset > 0 && known_.length_offset != state_.length_offset) {
        refuse("this cut has a new H and no Z, and controls differ on when that length applies",
               "give G43, H and Z in one block before it");
    }
    if (tool_.depth_is_lost ||
        (tool_.is_lifted && motion.incremental && (moved & parser::z_axis) != 0)) {
        refuse("this cut's depth counts from where a retract or a tool change has left the tool, "
               "and that differs between machines",
               "give Z under G90 first");
    }
}

void MoveWriter::write(const parser::Motion& motion) {
    const parser::Move& move = source_.move_of(motion);
    modes_.pending.offset = true;
    // A move that goes to the work finds the spindle as the program has left it.
    if (move.is_feed() || state_.spindle != parser::Spindle::off) {
        modes_.pending.spindle = modes_.pending.coolant = true;
    }
    modes_.write_pending();
    modes_.wait_for_spindle();
    if (source_.on_pallet() && place_on_pallet(motion)) {
        return;
    }
    const bool is_absolute_rapid = !move.is_feed() && !motion.incremental;
    return_after_tool_change(motion, is_absolute_rapid &&
                                         (motion.given & parser::xy_axes) == parser::xy_axes);
    const Vec3 from = source_.start_of(motion);
    const Vec3 to = source_.end_of(motion);
    parser::Axes moved = axes_between(from, to) | motion.given;
    check_is_writable(motion, moved);
    tool_.level = to.z;
    end_cycle();
    if (move.is_feed() || state_.compensation != parser::Compensation::off) {
        syntax_.write_path_mode(state_);
    }
    if (move.kind == parser::MoveKind::arc) {
        return write_arc(motion, moved);
    }
    // From the top, a dog-leg might come down first and then cross the work.
    if (source_.section->prepared->gets_dog_leg_rapids && tool_.is_lifted && is_absolute_rapid &&
        (moved & parser::z_axis) != 0 && (moved & parser::xy_axes) != 0 &&
        source_.path().turn_of(move) == nullptr &&
        state_.compensation == parser::Compensation::off) {
        rapid(to, moved & parser::xy_axes);
        moved = parser::z_axis;
    }
    std::string axes =
        to_.axis_words(motion.incremental ? to_.on_grid(to) - to_.on_grid(from) : to, moved) +
        rotary_words(motion, 0, 1);
    const bool has_no_time = move.is_feed() && state_.feed_mode == parser::FeedMode::inverse_time &&
                             source_.path().feed_span(motion.move) == 0;
    if (!axes.empty() && !has_no_time) {
        syntax_.write_line({move.is_feed() ? MoveBlock::line : MoveBlock::rapid, motion.incremental,
                            (moved & parser::z_axis) != 0, motion.mirrored, std::move(axes),
                            move.is_feed() ? feed_word(motion, 1) : ""});
        codes_.join_to_move();
    }
}

void MoveWriter::write_arc(const parser::Motion& motion, parser::Axes moved) {
    parser::Arc arc = source_.path().arcs[source_.move_of(motion).detail];
    arc.centre = arc.centre - source_.shift;
    const std::size_t axis = state_.tool_axis;
    const std::vector<ArcBlock> pieces =
        std::abs(std::abs(arc.normal[axis]) - 1) < 1e-9
            ? arc_blocks(arc, source_.start_of(motion), source_.end_of(motion), axis, to_)
            : std::vector<ArcBlock>{};
    if (pieces.empty()) {
        refuse("the arc cannot be written in a plane of the machine, with one radius",
               "post the job with this arc as lines");
    }
    // An arc with no end point is a circle from wherever the tool stands.
    parser::Motion written = motion;
    written.incremental = motion.incremental || (plane_across(axis) & motion.assumed) != 0;
    const auto code = arc.normal[axis] < 0 ? MoveBlock::arc_cw : MoveBlock::arc_ccw;
    const auto count = static_cast<int>(pieces.size());
    for (int i = 0; i < count; ++i) {
        MoveBlock block{pieces[i].centre ? code : MoveBlock::line, written.incremental,
                        (moved & parser::z_axis) != 0, motion.mirrored};
        block.feed = feed_word(motion, count);
        block.axes = rotary_words(written, 1.0 * i / count, (i + 1.0) / count);
        syntax_.write_arc(std::move(block), pieces[i], moved);
    }
}

} // namespace feedwright::postproc
