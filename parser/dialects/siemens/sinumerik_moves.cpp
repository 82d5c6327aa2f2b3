// Moves and frames.
#include "core/text.hpp"
#include "parser/dialects/siemens/sinumerik.hpp"

#include <fmt/core.h>

#include <bit>
#include <utility>

namespace feedwright::parser {

constexpr double degrees_per_radian = 180 / std::numbers::pi;

std::pair<Value, bool> Sinumerik::position_of(const Item& item, bool is_incremental) {
    std::string_view text = item.value;
    const Item form{item.number ? "" : take_name(text)};
    if (form.is_one_of({"AC", "IC", "DC", "ACP", "ACN"}) && trimmed(text).starts_with('(')) {
        return {formula().whole(text), form.is("IC")};
    }
    return {value_of(item), is_incremental};
}

Target Sinumerik::target_of(const MoveWords& words) {
    Target to = mover_.here();
    for (const Item* item : words.axes) {
        const auto [value, is_incremental] = position_of(*item, is_incremental_ && words.once == 0);
        aim(to, item->axis(), value, is_incremental);
        if (const std::size_t axis = item->axis(); axis >= 3 && motion_ != 0 && !item->number) {
            std::string_view text = item->value;
            const Item form{take_name(text)};
            const int way = form.is("ACP") ? 1 : -1;
            if (form.is_one_of({"DC", "ACP", "ACN"})) {
                turn_by_way(to, axis - 3, form.is("DC") ? 0 : way);
            }
        }
    }
    if (const Item* slope = words.find("ANG")) {
        const auto [a, b] = plane_axes(state().tool_axis);
        const bool gives_first = (to.given & axis_bit(a)) != 0;
        const std::size_t given = gives_first ? a : b;
        const std::size_t other = gives_first ? b : a;
        const double radians = plain(*slope) / degrees_per_radian;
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
        const auto [turn, is_more] =
            angle != nullptr ? position_of(*angle, false) : std::pair{Value::of(0), true};
        polar_angle_ = plain(turn) + (is_more ? polar_angle_ : 0);
        if (radius != nullptr) {
            polar_radius_ = plain(position_of(*radius, false).first) * unit_mm();
        } else if (polar_radius_ <= 0) {
            polar_radius_ = std::hypot(position()[a] - pole_[a], position()[b] - pole_[b]);
        }
        aim_polar(to, state().tool_axis, pole_, polar_radius_, polar_angle_ / degrees_per_radian);
    }
    return to;
}

void Sinumerik::move_once(const MoveWords& words) {
    // G110 to G112 set the pole from the last position, from zero, and from the last pole.
    if (words.once >= 110 && words.once <= 112) {
        if (words.once != 112) {
            pole_ = words.once == 110 ? position() : Vec3{};
        }
        const Target to = target_of(words);
        for (std::size_t axis = 0; axis < 3; ++axis) {
            if ((to.given & axis_bit(axis)) != 0) {
                pole_[axis] = to.point[axis] + (words.axes.empty() ? 0 : pole_[axis]);
            }
        }
        return;
    }
    const Target to = target_of(words);
    const bool is_to_a_point = words.once == 74 || words.once == 75;
    if (const Item* point = words.find("FP"); point != nullptr && plain(*point) != 1) {
        recorder_.transcribe(Omission{"the choice of a fixed point other than the first", false});
    }
    MachinePositionMove way{to.given, to.turned, is_to_a_point, is_to_a_point ? Vec3{} : to.point,
                            to.angles};
    for (std::size_t axis = 0; axis < 3; ++axis) {
        way.axes |= words.has(fmt::format("{}1", "XYZ"[axis])) ? axis_bit(axis) : Axes{0};
    }
    if (way.axes + way.turned > 0) {
        control_.move_in_machine(way, motion_ == 0 || is_to_a_point);
    }
}

void Sinumerik::move(const MoveWords& words, bool has_settings) {
    if (words.once != 0) {
        return move_once(words);
    }
    if (words.has("X1") || words.has("Y1") || words.has("Z1")) {
        return keep_line("a move of a machine axis by its own name is not followed");
    }
    const bool is_circle = motion_ >= 2 && motion_ != tapping;
    const bool moves = !words.axes.empty() || words.has("ANG") || words.has("AP") ||
                       words.has("RP") ||
                       (is_circle && (words.has("I") || words.has("J") || words.has("K")));
    const bool calls = modal_call_ && modal_depth_ == 0;
    if (!moves) {
        // The control also runs a modal call for a block that has only G0, G1, F or S.
        if (calls && !is_circle && (has_settings || words.names_motion)) {
            run_modal_call(std::nullopt);
        }
        return;
    }
    const Target to = target_of(words);
    const auto own_feed = [&](const char* name) {
        return words.has(name) ? std::optional{feed_of(*words.find(name))} : std::nullopt;
    };
    const std::optional<Feed> own = own_feed("FB");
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
    } else if (is_circle) {
        run_circle(words, to, own ? &*own : nullptr);
    } else {
        mover_.line(to, own ? &*own : nullptr);
    }
    if (motion_ != 0 && (!words.others.empty() || modal_rounding_ > 0)) {
        const auto size = [&](const char* name) { return plain(words.find(name)) * unit_mm(); };
        modal_rounding_ = words.has("RNDM") ? size("RNDM") : modal_rounding_;
        const double chamfer = std::max(size("CHF"), size("CHR"));
        const std::optional<Feed> in_corner = own_feed("FRC") ? own_feed("FRC") : corner_feed_;
        const double rounding = chamfer <= 0 && size("RND") > 0 ? size("RND") : modal_rounding_;
        mover_.add_corner({.size = chamfer > 0 ? chamfer : rounding,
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
        const bool names_centre =
            words.has(std::string{"IJK"[axis]}) && !words.has(std::string{"IJK"[other]});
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
    const double opening = plain(words.find("AR")) / degrees_per_radian;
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
    } else if (words.has("AP") && centre == from) {
        centre = pole_;
    }
    const double turns = std::abs(plain(words.find("TURN")));
    if (!is_sure_) {
        mover_.line(to, own);
        return keep_if_unsure("the arc");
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
        const std::size_t axis = item.is("RPL") ? state().tool_axis : item.axis();
        if (axis < 3) {
            given.at(axis) = plain(item);
        } else {
            is_sure_ = is_sure_ && item.number == 0;
        }
    }
    for (std::size_t axis = 3; axis-- > 0;) {
        const std::optional<double>& value = given.at(axis);
        if (value && verb.ends_with("TRANS")) {
            frame_.shift(along_axis(axis) * (*value * unit_mm()));
        } else if (value && verb.ends_with("ROT")) {
            frame_.turn(axis, *value);
        } else if (value) {
            frame_.scale(axis, verb.ends_with("MIRROR") ? -1 : *value);
        }
    }
    apply_frames();
    keep_if_unsure("the frame");
}

} // namespace feedwright::parser
