// Moves and frames.
#include "core/text.hpp"
#include "parser/dialects/siemens/sinumerik.hpp"

#include <fmt/core.h>

#include <bit>
#include <numbers>

#include <utility>

namespace feedwright {
namespace {

constexpr double degrees_a_radian = 180 / std::numbers::pi;

std::size_t axis_of(const Item& item) {
    return std::string_view{"XYZABC"}.find(to_upper(item.name[0]));
}

} // namespace

std::pair<Value, bool> Sinumerik::position_of(const Item& item, bool is_incremental) {
    if (item.number) {
        return {value_of(item), is_incremental};
    }
    std::string_view text = item.value;
    if (const Item form{take_name(text)};
        form.is_one_of({"AC", "IC", "DC", "ACP", "ACN"}) && trimmed(text).starts_with('(')) {
        return {formula().whole(text), form.is("IC")};
    }
    return {value_of(item), is_incremental};
}

Target Sinumerik::target_of(const MoveWords& words) {
    Target to = mover_.here();
    for (const Item* item : words.axes) {
        const auto [value, is_incremental] = position_of(*item, is_incremental_ && words.once == 0);
        aim(to, axis_of(*item), value, is_incremental);
        if (const std::size_t axis = axis_of(*item); axis >= 3 && motion_ != 0 && !item->number) {
            std::string_view text = item->value;
            const Item form{take_name(text)};
            if (form.is_one_of({"DC", "ACP", "ACN"})) {
                turn_by_way(to, axis - 3, form.is("DC") ? 0 : form.is("ACP") ? 1 : -1);
            }
        }
    }
    if (const Item* slope = words.find("ANG")) {
        const auto [a, b] = plane_axes(state().tool_axis);
        const bool gives_first = (to.given & axis_bit(a)) != 0;
        const std::size_t given = gives_first ? a : b;
        const std::size_t other = gives_first ? b : a;
        const double radians = plain(*slope) / degrees_a_radian;
        const double ratio = gives_first ? std::tan(radians) : 1 / std::tan(radians);
        // With no axis or with both, it is one of two lines that meet where the control works out.
        const bool is_alone =
            is_sure_ && gives_first != ((to.given & axis_bit(b)) != 0) && std::abs(ratio) < 1e6;
        aim(to, other,
            is_alone ? Value::of((to.point[given] - position()[given]) * ratio / unit_mm())
                     : Value::unknown(),
            true);
    }
    const Item* radius = words.find("RP");
    const Item* angle = words.find("AP");
    if (radius != nullptr || angle != nullptr) {
        const auto [a, b] = plane_axes(state().tool_axis);
        const Vec3 spoke = position() - pole_;
        const auto [turn, is_more] =
            angle != nullptr ? position_of(*angle, false) : std::pair{Value::of(0), true};
        polar_angle_ = plain(turn) + (is_more ? polar_angle_ : 0);
        polar_radius_ = radius != nullptr   ? plain(position_of(*radius, false).first) * unit_mm()
                        : polar_radius_ > 0 ? polar_radius_
                                            : std::hypot(spoke[a], spoke[b]);
        aim_polar(to, state().tool_axis, pole_, polar_radius_, polar_angle_ / degrees_a_radian);
    }
    return to;
}

void Sinumerik::move_once(const MoveWords& words) {
    const Vec3 old_pole = pole_;
    if (words.once >= 110 && words.once <= 112) {
        pole_ = words.once == 110 ? position() : words.once == 111 ? Vec3{} : old_pole;
        const Target to = target_of(words);
        for (std::size_t axis = 0; axis < 3; ++axis) {
            const bool is_polar = words.axes.empty();
            pole_[axis] = (to.given & axis_bit(axis)) == 0
                              ? pole_[axis]
                              : to.point[axis] + (is_polar ? 0 : pole_[axis]);
        }
        return;
    }
    const Target to = target_of(words);
    const bool is_to_a_point = words.once == 74 || words.once == 75;
    if (const Item* point = words.find("FP"); point != nullptr && plain(*point) != 1) {
        recorder_.transcribe(Omission{"the choice of a fixed point other than the first", false});
    }
    MachinePositionMove trip{to.given, to.turned, is_to_a_point, is_to_a_point ? Vec3{} : to.point,
                             to.angles};
    for (std::size_t axis = 0; axis < 3; ++axis) {
        trip.axes |=
            words.find(fmt::format("{}1", "XYZ"[axis])) != nullptr ? axis_bit(axis) : Axes{0};
    }
    if (trip.axes + trip.turned > 0) {
        control_.move_in_machine(trip, motion_ == 0 || is_to_a_point);
    }
}

void Sinumerik::move(const MoveWords& words, bool has_settings) {
    if (words.once != 0) {
        return move_once(words);
    }
    for (const char* name : {"X1", "Y1", "Z1"}) {
        if (!words.others.empty() && words.find(name) != nullptr) {
            return keep_line("a move of a machine axis by its own name is not followed");
        }
    }
    const bool is_circle = motion_ >= 2 && motion_ != tapping;
    const bool moves = !words.axes.empty() || words.find("ANG") != nullptr ||
                       words.find("AP") != nullptr || words.find("RP") != nullptr ||
                       (is_circle && (words.find("I") != nullptr || words.find("J") != nullptr ||
                                      words.find("K") != nullptr));
    const bool calls = modal_call_ && modal_depth_ == 0;
    if (!moves) {
        // The control also runs a modal call for a block that has only G0, G1, F or S.
        return calls && !is_circle && (has_settings || words.names_motion)
                   ? run_modal_call(std::nullopt)
                   : void();
    }
    const Target to = target_of(words);
    const auto own_feed = [&](const char* name) {
        return words.find(name) != nullptr
                   ? std::optional{Feed{value_of(*words.find(name)), feed_unit_, feed_mode_}}
                   : std::nullopt;
    };
    const std::optional<Feed> own = words.others.empty() ? std::nullopt : own_feed("FB");
    if (transforms_ && to.angles != mover_.position.angles) {
        recorder_.next_state().tool_centre_point = true;
    }
    if (motion_ == unknown_motion) {
        return keep_line("the block may go on with a motion that is not followed");
    }
    if (motion_ == tapping) {
        const Item* pitch = words.find(std::string{"IJK"[state().tool_axis]});
        pitch_ = pitch != nullptr ? plain(*pitch) * unit_mm() : pitch_;
        return is_sure_ && pitch_ != 0 ? cut_thread(to)
                                       : keep_line("the thread's pitch is not known");
    }
    // G18 and G19 also turn the tool's length, unless the machine is set up otherwise.
    if (motion_ != 0 && !std::exchange(has_cut_with_tool_, true) && !is_circle &&
        state().tool_axis != 2) {
        recorder_.transcribe(Omission{"a tool along X or Y"});
    }
    if (motion_ == 0 && calls && to.turned == 0 && (to.given & axis_bit(state().tool_axis)) == 0) {
        return run_modal_call(to);
    }
    if (motion_ == 0) {
        control_.words.offer_block();
        mover_.rapid(to);
    } else {
        is_circle ? run_circle(words, to, own ? &*own : nullptr)
                  : mover_.line(to, own ? &*own : nullptr);
    }
    if (motion_ != 0 && (!words.others.empty() || modal_rounding_ > 0)) {
        const auto size = [&](const char* name) {
            return words.find(name) != nullptr ? plain(*words.find(name)) * unit_mm() : 0;
        };
        modal_rounding_ = words.find("RNDM") != nullptr ? size("RNDM") : modal_rounding_;
        const double chamfer = std::max(size("CHF"), size("CHR"));
        const std::optional<Feed> in_corner = own_feed("FRC") ? own_feed("FRC") : corner_feed_;
        mover_.add_corner({.size = chamfer > 0       ? chamfer
                                   : size("RND") > 0 ? size("RND")
                                                     : modal_rounding_,
                           .is_round = chamfer == 0,
                           .is_across = size("CHF") > 0},
                          in_corner ? &*in_corner : nullptr);
    }
    if (calls || motion_ == tangent_circle) {
        recorder_.tie_last_move();
    }
    if (calls) {
        run_modal_call(std::nullopt);
    }
}

/// One stroke of G331 or G332. A negative pitch is left-handed.
void Sinumerik::cut_thread(const Target& to) {
    const State before = state();
    recorder_.transcribe(Omission{"G331 or G332"});
    recorder_.next_state().cycle = Cycle::tap;
    recorder_.next_state().spindle = pitch_ < 0 ? Spindle::counterclockwise : Spindle::clockwise;
    mover_.thread(to, std::abs(pitch_));
    recorder_.next_state() = before;
}

void Sinumerik::run_circle(const MoveWords& words, const Target& to, const Feed* own) {
    std::size_t axis = state().tool_axis;
    // A circle may lie outside the plane, in that of the two axes that it names.
    if (const auto left_out = static_cast<Axes>(all_axes ^ to.given);
        std::has_single_bit(left_out)) {
        const auto other = static_cast<std::size_t>(std::countr_zero(left_out));
        const bool names_centre = words.find(std::string{"IJK"[axis]}) != nullptr &&
                                  words.find(std::string{"IJK"[other]}) == nullptr;
        axis = names_centre ? other : axis;
    }
    const Vec3& from = position();
    if (motion_ == tangent_circle) {
        return tangent_arc(to, axis);
    }
    ArcRequest arc = arc_to(to, axis, motion_ == 2, own);
    const auto point = [&](const char* suffix, bool is_incremental) {
        Vec3 at = from;
        for (std::size_t i = 0; i < 3; ++i) {
            if (const Item* item = words.find("IJK"[i] + std::string{suffix})) {
                const auto [value, is_more] = position_of(*item, is_incremental);
                at[i] = plain(value) * unit_mm() + (is_more ? from[i] : 0);
            }
        }
        return at;
    };
    std::optional<Vec3> centre = point("", true);
    const double opening =
        words.find("AR") != nullptr ? plain(*words.find("AR")) / degrees_a_radian : 0;
    if (motion_ == through_a_point) {
        const Vec3 a = point("1", is_incremental_) - from;
        const Vec3 b = to.point - from;
        const Vec3 normal = cross(a, b);
        for (std::size_t i = 0; i < 3; ++i) {
            axis = std::abs(normal[i]) > std::abs(normal[axis]) ? i : axis;
        }
        if (norm(normal) < 1e-9 || std::abs(normal[axis]) < (1 - 1e-9) * norm(normal)) {
            mover_.line(to, own);
            return keep_line("a circle in a slanted plane is not followed");
        }
        centre = from + cross(b * dot(a, a) - a * dot(b, b), normal) * (0.5 / dot(normal, normal));
        arc.axis = axis;
        arc.is_clockwise = normal[axis] < 0;
    } else if (const Item* radius = words.find("CR")) {
        const double mm = plain(*radius) * unit_mm();
        centre = is_sure_ ? arc.centre_for(mm) : centre;
    } else if (opening > 0 && centre != from) {
        arc.to.point = *centre + rotated(from - *centre, along_axis(axis),
                                         arc.is_clockwise ? -opening : opening);
        arc.to.point[axis] = to.point[axis];
    } else if (opening > 0) {
        const double radius_mm = norm(in_plane(to.point - from, axis)) / 2 / std::sin(opening / 2);
        centre = arc.centre_for(opening > std::numbers::pi ? -radius_mm : radius_mm);
    } else if (words.find("AP") != nullptr && centre == from) {
        centre = pole_;
    }
    const double turns = words.find("TURN") != nullptr ? std::abs(plain(*words.find("TURN"))) : 0;
    if (!is_sure_) {
        mover_.line(to, own);
        return keep_line("the arc depends on a value that only the control knows");
    }
    arc.run(centre && arc.fits(*centre) ? centre : std::nullopt, turns);
}

/// Under TRAORI with the table turned, the work's axes are not the machine's.
void Sinumerik::apply_frames() {
    recorder_.next_state().tool_centre_point = transforms_ && state().tool_centre_point;
    set_frame(swivel_.then(frame_), transforms_ && mover_.position.angles != Vec3{});
}

/// A frame without the A erases all before it. Rotations go about Z, then Y, then X.
void Sinumerik::run_frame(std::span<const Item> items) {
    const std::string verb = upper_case(items.front().name);
    frame_ = verb[0] == 'A' ? frame_ : Frame{};
    std::array<std::optional<double>, 3> given;
    for (const Item& item : items.subspan(1)) {
        const std::size_t axis = item.is("RPL")       ? state().tool_axis
                                 : item.letter() != 0 ? axis_of(item)
                                                      : 3;
        if (axis < 3) {
            given.at(axis) = plain(item);
        } else {
            is_sure_ = is_sure_ && item.number == 0;
        }
    }
    for (std::size_t axis = 3; axis-- > 0;) {
        if (const std::optional<double>& value = given.at(axis)) {
            verb.ends_with("TRANS") ? frame_.shift(along_axis(axis) * (*value * unit_mm()))
            : verb.ends_with("ROT") ? frame_.turn(axis, *value)
                                    : frame_.scale(axis, verb.ends_with("MIRROR") ? -1 : *value);
        }
    }
    apply_frames();
    if (!is_sure_) {
        keep_line("the frame depends on a value that only the control knows");
    }
}

} // namespace feedwright
