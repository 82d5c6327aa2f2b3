// Rapids, lines and arcs. A block names the axes that the source's did, so that a subprogram stays
// the same from whatever place it is called.
#include "core/text.hpp"
#include "postproc/posting/arcs.hpp"
#include "postproc/posting/writer.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <utility>

namespace feedwright {
namespace {

constexpr double unmoved_mm = 1e-9;

Axes axes_between(const Vec3& from, const Vec3& to) {
    Axes axes = 0;
    for (std::size_t axis = 0; axis < 3; ++axis) {
        axes |= std::abs(to[axis] - from[axis]) > unmoved_mm ? axis_bit(axis) : Axes{0};
    }
    return axes;
}

} // namespace

std::string Writer::axis_words(const Vec3& values, Axes axes) const {
    std::string words;
    for (std::size_t axis = 0; axis < 3; ++axis) {
        if ((axes & axis_bit(axis)) != 0) {
            words.append({' ', static_cast<char>('X' + axis)}).append(to_.length(values[axis]));
        }
    }
    return words;
}

/// On Fanuc, G43 or G49 in a block with no Z may move Z by the tool's length.
std::string Writer::length_words() {
    const int wanted = state_.length_offset;
    if (wanted == length_cancelled && (!to_.has_tool_table() || to_.is(Dialect::heidenhain))) {
        refuse(fmt::format("this move counts on a tool's length having been cancelled, and {}",
                           to_.has_tool_table() ? "a TNC always applies it" : "GRBL stores none"),
               "retract with G28 or G53 instead");
    }
    if (!to_.has_tool_table() || wanted == length_unstated ||
        std::exchange(known_.length_offset, wanted) == wanted) {
        return "";
    }
    if (wanted == length_cancelled) {
        warn("this move runs with no tool length, so where it ends depends on how the machine's "
             "offsets are set",
             "check it, or retract with G28 or G53 instead");
        return to_.is(Dialect::siemens) ? " D0" : " G49";
    }
    if (to_.is_conversational()) {
        note_own_offset('H', wanted);
        return to_.is(Dialect::siemens) ? " D1" : "";
    }
    if (to_.is_ngc() && wanted != state_.tool) {
        warn(fmt::format("H{} of T{} reads the length of tool {} on LinuxCNC", wanted, state_.tool,
                         wanted),
             "enter it in the tool table");
    }
    return fmt::format(" G43 H{}", wanted);
}

std::string Writer::compensation_words(bool mirrored) {
    const Compensation side = compensation_in(state_, mirrored);
    const std::pair wanted{side, side == Compensation::off ? 0 : state_.radius_offset};
    const auto before = std::exchange(known_.compensation, wanted);
    if (before == wanted || side == Compensation::off) {
        return before == wanted ? "" : to_.is(Dialect::heidenhain) ? " R0" : " G40";
    }
    if (!to_.has_tool_table()) {
        refuse("GRBL has no cutter compensation", "post the job with compensation in the computer");
    }
    if (to_.is_conversational()) {
        note_own_offset('D', wanted.second);
    } else if (wanted.second == 0) {
        refuse("the cutter compensation has no D and no tool", "give D");
    }
    if ((to_.is_ngc() || to_.is(Dialect::heidenhain)) && before.first != Compensation::off) {
        refuse(fmt::format("{} cannot change the side or the radius of a compensation that is on",
                           to_.is_ngc() ? "LinuxCNC" : "A TNC"),
               "cancel it with G40 first");
    }
    if (to_.is_ngc() && wanted.second != state_.tool) {
        warn(fmt::format("D{0} of T{1} reads the diameter of tool {0} on LinuxCNC", wanted.second,
                         state_.tool),
             "enter it in the tool table");
    }
    const bool is_left = side == Compensation::left;
    if (to_.is(Dialect::heidenhain)) {
        return is_left ? " RL" : " RR";
    }
    // On Siemens the one D gives the radius and the length.
    return fmt::format(" G{} D{}", is_left ? 41 : 42, to_.is(Dialect::siemens) ? 1 : wanted.second);
}

/// Each word has a blank before it.
std::string Writer::mode_words(int motion, bool incremental, bool moves_z, bool mirrored) {
    std::string words;
    // There a plane would also turn the tool's length, and an arc needs none.
    if (to_.is_conversational() && state_.tool_axis != 2 &&
        state_.compensation != Compensation::off) {
        refuse(
            fmt::format("{} compensates only across the tool, and not in G18 or G19", to_.name()),
            "post the job with compensation in the computer");
    }
    if (!to_.is_conversational() &&
        std::exchange(known_.tool_axis, state_.tool_axis) != state_.tool_axis) {
        words += fmt::format(" G{}", 19 - state_.tool_axis);
    }
    if (std::exchange(known_.incremental, incremental) != incremental) {
        words += incremental ? " G91" : " G90";
    }
    if (std::exchange(known_.motion, motion) != motion) {
        words += fmt::format(" G{}", motion);
    }
    words = to_.is(Dialect::heidenhain) ? "" : words;
    if (moves_z) {
        words += length_words();
        is_retracted_ = false;
        depth_is_lost_ = incremental && is_lifted_;
        is_lifted_ = depth_is_lost_;
    }
    // LinuxCNC takes no length once compensation is on, and switches that on first.
    if (to_.is(Dialect::linuxcnc) && state_.compensation != Compensation::off &&
        known_.compensation.first == Compensation::off) {
        const std::size_t length = words.find(" G43");
        put(trimmed(length != std::string::npos ? words.substr(length) : length_words()));
        words.resize(std::min(length, words.size()));
    }
    const std::string compensation = compensation_words(mirrored);
    // Fanuc and Haas stop on this with an alarm. A program that has it for such a control runs on
    // one that differs, and keeps it. LinuxCNC's own rules have been checked with the script.
    const bool is_as_written = section_ != nullptr &&
                               section_->prepared->dialect() == to_.dialect() &&
                               !to_.is_conversational() && block_ != circular_pocket_;
    if (!compensation.empty() && motion > 1 && !is_as_written && !to_.is_ngc()) {
        refuse(fmt::format("{} starts and ends cutter compensation only on a straight line",
                           to_.name()),
               block_ == circular_pocket_
                   ? "give this G12 or G13 D0, and take the tool's radius off its I and K"
                   : "lead in and out with G1");
    }
    if (words.ends_with(" D1") && compensation.ends_with(" D1")) {
        words.resize(words.size() - 3);
    }
    return words + compensation;
}

void Writer::put_move(int motion, bool incremental, bool moves_z, bool mirrored,
                      const std::string& axes, const std::string& feed) {
    const std::string modes = mode_words(motion, incremental, moves_z, mirrored);
    to_.is(Dialect::heidenhain) ? put_tnc_line(motion == 0, incremental, modes, axes, feed)
                                : put((modes + axes + feed).substr(1));
}

std::string Writer::feed_word(std::size_t move, int pieces) {
    const bool inverse = uses_inverse_time(*section_->prepared, move, state_, to_, shift_);
    const double feed = path().moves[move].feed;
    // A feed per revolution needs an encoder on LinuxCNC, and GRBL has none.
    const FeedMode mode = inverse ? FeedMode::inverse_time : FeedMode::per_minute;
    if (inverse && to_.is(Dialect::heidenhain)) {
        refuse(fmt::format("{} has no inverse time for a move that turns an axis", to_.name()),
               "post the job from its CAM system");
    }
    // Fanuc's F is then the feed divided by the radius, and GRBL 1.1h mistimes the arc.
    if (inverse && path().moves[move].kind == MoveKind::arc &&
        (to_.is(Dialect::fanuc) || to_.is(Dialect::grbl))) {
        refuse(fmt::format("{} does not time an arc by G93, and a rotary axis turns along this one",
                           to_.name()),
               "post the job with this arc as lines");
    }
    if (std::exchange(known_.feed_mode, mode) != mode && !to_.is(Dialect::heidenhain)) {
        end_cycle();
        put(inverse ? "G93" : "G94");
        known_.feed.clear();
    }
    const bool turns = path().turn_of(path().moves[move]) != nullptr;
    const double unit = path().length(move) > 0 || !turns ? mm_per_unit(to_.units()) : 1;
    std::string word =
        " F" +
        (inverse
             ? to_.number(feed * pieces / path().feed_span(move), 4)
             : to_.number(to_.writable_feed(feed / unit) * (unit != 1 ? to_.feed_scale() : 1), 6));
    return std::exchange(known_.feed, word) != word || inverse ? word : "";
}

void Writer::check_has_axis(std::size_t axis) {
    const Axis& limits = to_.machine().axes.at(3 + axis);
    if (!limits.has_speed()) {
        const std::string lack = fmt::format("the profile of {} has no {} axis", to_.name(),
                                             static_cast<char>('A' + axis));
        const std::string remedy = fmt::format("if it has one, give its speeds under [axes.{}]",
                                               static_cast<char>('a' + axis));
        to_.is(Dialect::grbl) ? refuse(lack, remedy) : warn(lack, remedy);
    }
}

/// For the part of the move between two shares of it.
std::string Writer::rotary_words(const Motion& motion, double share_before, double share) {
    const Turn* turn = path().turn_of(path().moves[motion.move]);
    const Vec3 from = turn != nullptr ? turn->from : motion.angles;
    const Axes turning = axes_between(section_->angles(from), section_->angles(motion.angles));
    std::string words;
    for (std::size_t axis = 0; axis < 3; ++axis) {
        const bool is_idle = section_->on_pallet || (to_.is(Dialect::grbl) && from[axis] == 0);
        if (((turning | (is_idle ? 0 : motion.turned)) & axis_bit(axis)) == 0) {
            continue;
        }
        const auto letter = static_cast<char>('A' + axis);
        check_has_axis(axis);
        const auto at = [&](double s) { return std::lerp(from[axis], motion.angles[axis], s); };
        words.append({' ', letter})
            .append(to_.angle(motion.incremental ? at(share) - at(share_before) : at(share)));
        known_.angles.at(axis) = at(share);
    }
    const Dialect source = section_->prepared->dialect();
    if (turning == 0 || !path().moves[motion.move].is_feed() || source == to_.dialect()) {
        return words;
    }
    if (state_.feed_mode != FeedMode::inverse_time && source == Dialect::haas) {
        warn("a Haas measures this F on the diameter in its settings 34 or 79, and the output "
             "takes it along X, Y and Z, or else in degrees a minute",
             "post the job in inverse time (G93)");
    } else if (path().length(motion.move) > 0 && !(is_ngc(source) && to_.is_ngc()) &&
               !uses_inverse_time(*section_->prepared, motion.move, state_, to_, shift_)) {
        warn("F means another speed on the two controls where a rotary axis moves with X, Y or Z",
             "post the job in inverse time (G93)");
    }
    return words;
}

void Writer::rapid(const Vec3& to, Axes axes) {
    end_cycle();
    level_ = (axes & z_axis) != 0 ? to.z : level_;
    put_move(0, false, (axes & z_axis) != 0, false, axis_words(to, axes));
}

void Writer::turn_to(const Vec3& angles) {
    for (std::size_t axis = 0; axis < 3; ++axis) {
        if ((rotary_axes_ & axis_bit(axis)) != 0 && known_.angles.at(axis) != angles[axis]) {
            index(axis, angles[axis]);
            is_over_the_work_ = false;
        }
    }
}

/// Across at the top, and then straight down.
void Writer::land(const Vec3& point, Axes assumed) {
    if (skipped_z_ && ((assumed & z_axis) != 0 || *skipped_z_ < point.z - unmoved_mm)) {
        refuse("the program feeds downward before it has given X and Y",
               "position the tool with G0 X Y first");
    }
    retract();
    const Compensation side = std::exchange(state_.compensation, Compensation::off);
    rapid(point, xy_axes);
    if ((assumed & z_axis) == 0 && state_.length_offset != length_cancelled) {
        rapid(point, z_axis);
    }
    state_.compensation = side;
    is_over_the_work_ = true;
    skipped_z_.reset();
}

/// On a pallet, the tool comes from another clamping. True if that leaves nothing of the move.
bool Writer::place_on_pallet(const Motion& motion) {
    const Move& move = path().moves[motion.move];
    const Turn* turn = path().turn_of(move);
    const Vec3 angles =
        section_->angles(move.is_feed() && turn != nullptr ? turn->from : motion.angles);
    const bool is_placed =
        ((move.is_feed() ? motion.assumed_before : motion.assumed) & xy_axes) == 0;
    if (!move.is_feed() && motion.given == 0 && end_of(motion) == start_of(motion)) {
        return true; // the next move states its angles
    }
    if (is_placed) {
        turn_to(angles);
        if (is_over_the_work_) {
            return false;
        }
        const bool is_entry = !move.is_feed() && state_.compensation != Compensation::off &&
                              (motion.assumed_before & xy_axes) == 0;
        if (move.is_feed() || is_entry) {
            land(start_of(motion), motion.assumed_before);
            return false;
        }
        land(end_of(motion), motion.assumed);
        return true;
    }
    // Some posts position at a high feed, while the tool is still at the top.
    if (move.kind == MoveKind::line && turn == nullptr && motion.assumed == z_axis && tool_ != 0 &&
        state_.compensation == Compensation::off) {
        turn_to(angles);
        retract();
        is_over_the_work_ = true;
        return false;
    }
    if (move.is_feed()) {
        if (move.kind == MoveKind::arc || (motion.given & xy_axes) != 0 || turn != nullptr ||
            (motion.assumed & z_axis) != 0) {
            refuse("this feed move starts wherever the tool stands, which on a pallet is over "
                   "another clamping",
                   "position the tool with G0 X Y first");
        }
        skipped_z_ = std::min(skipped_z_.value_or(end_of(motion).z), end_of(motion).z);
    }
    retract();
    is_over_the_work_ = false;
    return true;
}

/// The new machine's changer may move the table, where the old one's did not.
void Writer::come_back(const Motion& motion, bool gives_xy) {
    if (std::exchange(has_left_xy_, false) && !section_->on_pallet && !gives_xy &&
        (motion.assumed_before & xy_axes) == 0) {
        const Compensation side = std::exchange(state_.compensation, Compensation::off);
        rapid(start_of(motion), xy_axes);
        state_.compensation = side;
    }
}

void Writer::check_is_writable(const Motion& motion, Axes moved) {
    if (!motion.incremental && (moved & motion.assumed) != 0) {
        refuse("where this move ends depends on a position that the program has not given",
               "give both axes of the plane before a rotation or polar coordinates");
    }
    if (path().moves[motion.move].is_feed() && ((moved | motion.assumed) & z_axis) == 0 &&
        !to_.is_conversational() && known_.length_offset > 0 && state_.length_offset > 0 &&
        known_.length_offset != state_.length_offset) {
        refuse("this cut has a new H and no Z, and controls differ on when that length applies",
               "give G43, H and Z in one block before it");
    }
    const bool is_lost =
        depth_is_lost_ || (is_lifted_ && motion.incremental && (moved & z_axis) != 0);
    if (is_lost && path().moves[motion.move].is_feed()) {
        refuse("this cut's depth counts from where a retract or a tool change has left the tool, "
               "and that differs between machines",
               "give Z under G90 first");
    }
}

void Writer::take(const Motion& motion) {
    const Move& move = path().moves[motion.move];
    due_.offset = true;
    // A move that goes to the work finds the spindle as the program has left it.
    const bool nears = move.is_feed() || state_.spindle != Spindle::off;
    due_.spindle = due_.spindle || nears;
    due_.coolant = due_.coolant || nears;
    write_due();
    wait_for_spindle();
    if (section_->on_pallet && place_on_pallet(motion)) {
        return;
    }
    come_back(motion,
              !move.is_feed() && !motion.incremental && (motion.given & xy_axes) == xy_axes);
    const Vec3 from = start_of(motion);
    const Vec3 to = end_of(motion);
    Axes moved = axes_between(from, to) | motion.given;
    check_is_writable(motion, moved);
    level_ = to.z;
    end_cycle();
    if (move.is_feed() || state_.compensation != Compensation::off) {
        write_path_mode(state_);
    }
    if (move.kind == MoveKind::arc) {
        return write_arc(motion, moved);
    }
    // From the top, a dog-leg might come down first and then cross the work.
    if (section_->prepared->gets_dog_leg_rapids && is_lifted_ && !move.is_feed() &&
        !motion.incremental && (moved & z_axis) != 0 && (moved & xy_axes) != 0 &&
        path().turn_of(move) == nullptr && state_.compensation == Compensation::off) {
        rapid(to, moved & xy_axes);
        moved = z_axis;
    }
    const std::string axes =
        axis_words(motion.incremental ? to_.on_grid(to) - to_.on_grid(from) : to, moved) +
        rotary_words(motion, 0, 1);
    const bool has_no_time = move.is_feed() && state_.feed_mode == FeedMode::inverse_time &&
                             path().feed_span(motion.move) == 0;
    if (!axes.empty() && !has_no_time) {
        const std::string feed = move.is_feed() ? feed_word(motion.move, 1) : "";
        put_move(move.is_feed() ? 1 : 0, motion.incremental, (moved & z_axis) != 0, motion.mirrored,
                 axes, feed);
        join_code_to_move();
    }
}

void Writer::write_arc(const Motion& motion, Axes moved) {
    Arc arc = path().arcs[path().moves[motion.move].detail];
    arc.centre = arc.centre - shift_;
    const std::size_t axis = state_.tool_axis;
    const std::vector<ArcBlock> blocks =
        std::abs(std::abs(arc.normal[axis]) - 1) < 1e-9
            ? arc_blocks(arc, start_of(motion), end_of(motion), axis, to_)
            : std::vector<ArcBlock>{};
    if (blocks.empty()) {
        refuse("the arc cannot be written in a plane of the machine, with one radius",
               "post the job with this arc as lines");
    }
    // An arc with no end point is a circle from wherever the tool stands.
    const auto plane = static_cast<Axes>(all_axes ^ axis_bit(axis));
    const bool incremental = motion.incremental || (plane & motion.assumed) != 0;
    const auto count = static_cast<int>(blocks.size());
    for (int i = 0; i < count; ++i) {
        const ArcBlock& block = blocks[i];
        const std::string feed = feed_word(motion.move, count);
        const int code = !block.centre ? 1 : arc.normal[axis] < 0 ? 2 : 3;
        Motion piece = motion;
        piece.incremental = incremental;
        const std::string turn = rotary_words(piece, 1.0 * i / count, (i + 1.0) / count);
        if (to_.is(Dialect::heidenhain) && block.centre) {
            if (!turn.empty()) {
                refuse(fmt::format("{} turns no rotary axis along an arc", to_.name()),
                       "post the job with this arc as lines");
            }
            mode_words(code, incremental, (moved & z_axis) != 0, motion.mirrored);
            put_tnc_arc(block, code == 2, incremental, feed);
            continue;
        }
        // On Siemens, the axes that an upright arc names give its plane.
        const bool names_plane = to_.is(Dialect::siemens) && axis != 2 && block.centre;
        std::string words = axis_words(incremental ? block.to - block.from : block.to,
                                       names_plane ? plane : plane | moved) +
                            turn;
        for (std::size_t a = 0; a < 3 && block.centre; ++a) {
            if (a != axis) {
                words.append({' ', static_cast<char>('I' + a)})
                    .append(to_.length((*block.centre)[a] - block.from[a]));
            }
        }
        words += block.centre && block.turns > 1 ? fmt::format(" P{}", block.turns) : "";
        put_move(code, incremental, (moved & z_axis) != 0, motion.mirrored, words, feed);
    }
}

} // namespace feedwright
