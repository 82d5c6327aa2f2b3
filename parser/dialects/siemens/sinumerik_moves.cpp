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

std::pair<Amount, bool> Sinumerik::position_of(const Item& item, bool is_incremental) {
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

Target Sinumerik::target_of(const Stroke& stroke) {
    Target to = mill_.here();
    for (const Item* item : stroke.axes) {
        const auto [amount, is_incremental] =
            position_of(*item, is_incremental_ && stroke.once == 0);
        mill_.aim(to, axis_of(*item), amount, is_incremental);
        if (const std::size_t axis = axis_of(*item); axis >= 3 && motion_ != 0 && !item->number) {
            std::string_view text = item->value;
            const Item form{take_name(text)};
            if (form.is_one_of({"DC", "ACP", "ACN"})) {
                mill_.turn_by_way(to, axis - 3, form.is("DC") ? 0 : form.is("ACP") ? 1 : -1);
            }
        }
    }
    if (const Item* slope = stroke.find("ANG")) {
        const auto [a, b] = plane_axes(mill_.state().tool_axis);
        const bool gives_first = (to.given & axis_bit(a)) != 0;
        const std::size_t given = gives_first ? a : b;
        const std::size_t other = gives_first ? b : a;
        const double radians = plain(*slope) / degrees_a_radian;
        const double ratio = gives_first ? std::tan(radians) : 1 / std::tan(radians);
        // With no axis or with both, it is one of two lines that meet where the control works out.
        const bool is_alone =
            is_sure_ && gives_first != ((to.given & axis_bit(b)) != 0) && std::abs(ratio) < 1e6;
        mill_.aim(to, other,
                  is_alone
                      ? Amount{(to.point[given] - mill_.position()[given]) * ratio / mill_.unit()}
                      : Amount::unknown(),
                  true);
    }
    const Item* radius = stroke.find("RP");
    const Item* angle = stroke.find("AP");
    if (radius != nullptr || angle != nullptr) {
        const auto [a, b] = plane_axes(mill_.state().tool_axis);
        const Vec3 spoke = mill_.position() - pole_;
        const auto [turn, is_more] =
            angle != nullptr ? position_of(*angle, false) : std::pair{Amount{}, true};
        polar_angle_ = plain(turn) + (is_more ? polar_angle_ : 0);
        polar_radius_ = radius != nullptr ? plain(position_of(*radius, false).first) * mill_.unit()
                        : polar_radius_ > 0 ? polar_radius_
                                            : std::hypot(spoke[a], spoke[b]);
        const auto at = [&](double mm) {
            return is_sure_ ? Amount{mm / mill_.unit()} : Amount::unknown();
        };
        mill_.aim(to, a, at(pole_[a] + polar_radius_ * std::cos(polar_angle_ / degrees_a_radian)),
                  false);
        mill_.aim(to, b, at(pole_[b] + polar_radius_ * std::sin(polar_angle_ / degrees_a_radian)),
                  false);
    }
    return to;
}

void Sinumerik::move_once(const Stroke& stroke) {
    const Vec3 old_pole = pole_;
    if (stroke.once >= 110 && stroke.once <= 112) {
        pole_ = stroke.once == 110 ? mill_.position() : stroke.once == 111 ? Vec3{} : old_pole;
        const Target to = target_of(stroke);
        for (std::size_t axis = 0; axis < 3; ++axis) {
            const bool is_polar = stroke.axes.empty();
            pole_[axis] = (to.given & axis_bit(axis)) == 0
                              ? pole_[axis]
                              : to.point[axis] + (is_polar ? 0 : pole_[axis]);
        }
        return;
    }
    const Target to = target_of(stroke);
    const bool is_to_a_point = stroke.once == 74 || stroke.once == 75;
    if (const Item* point = stroke.find("FP"); point != nullptr && plain(*point) != 1) {
        recorder_.transcribe(Omission{"the choice of a fixed point other than the first", false});
    }
    MachinePositionMove trip{to.given, to.turned, is_to_a_point, is_to_a_point ? Vec3{} : to.point,
                             to.angles};
    for (std::size_t axis = 0; axis < 3; ++axis) {
        trip.axes |=
            stroke.find(fmt::format("{}1", "XYZ"[axis])) != nullptr ? axis_bit(axis) : Axes{0};
    }
    if (trip.axes + trip.turned > 0) {
        mill_.travel(trip, motion_ == 0 || is_to_a_point);
    }
}

void Sinumerik::move(const Stroke& stroke, bool has_settings) {
    if (stroke.once != 0) {
        return move_once(stroke);
    }
    for (const char* name : {"X1", "Y1", "Z1"}) {
        if (!stroke.others.empty() && stroke.find(name) != nullptr) {
            return keep_line("a move of a machine axis by its own name is not followed");
        }
    }
    const bool is_circle = motion_ >= 2 && motion_ != tapping;
    const bool moves = !stroke.axes.empty() || stroke.find("ANG") != nullptr ||
                       stroke.find("AP") != nullptr || stroke.find("RP") != nullptr ||
                       (is_circle && (stroke.find("I") != nullptr || stroke.find("J") != nullptr ||
                                      stroke.find("K") != nullptr));
    const bool calls = modal_call_ && modal_depth_ == 0;
    if (!moves) {
        // The control also runs a modal call for a block that has only G0, G1, F or S.
        return calls && !is_circle && (has_settings || stroke.names_motion)
                   ? run_modal_call(std::nullopt)
                   : void();
    }
    const Target to = target_of(stroke);
    const auto own_feed = [&](const char* name) {
        return stroke.find(name) != nullptr
                   ? std::optional{FeedWord{value_of(*stroke.find(name)), feed_unit_, feed_mode_}}
                   : std::nullopt;
    };
    const std::optional<FeedWord> own = stroke.others.empty() ? std::nullopt : own_feed("FB");
    if (transforms_ && to.angles != mill_.mover.position.angles) {
        recorder_.next_state().tool_centre_point = true;
    }
    if (motion_ == unknown_motion) {
        return keep_line("the block may go on with a motion that is not followed");
    }
    if (motion_ == tapping) {
        const Item* pitch = stroke.find(std::string{"IJK"[mill_.state().tool_axis]});
        pitch_ = pitch != nullptr ? plain(*pitch) * mill_.unit() : pitch_;
        return is_sure_ && pitch_ != 0 ? mill_.thread(to, pitch_)
                                       : keep_line("the thread's pitch is not known");
    }
    // G18 and G19 also turn the tool's length, unless the machine is set up otherwise.
    if (motion_ != 0 && !std::exchange(has_cut_with_tool_, true) && !is_circle &&
        mill_.state().tool_axis != 2) {
        recorder_.transcribe(Omission{"a tool along X or Y"});
    }
    if (motion_ == 0 && calls && to.turned == 0 &&
        (to.given & axis_bit(mill_.state().tool_axis)) == 0) {
        return run_modal_call(to);
    }
    if (motion_ == 0) {
        mill_.offer_block();
        mill_.rapid(to);
    } else {
        is_circle ? run_circle(stroke, to, own ? &*own : nullptr)
                  : mill_.line(to, own ? &*own : nullptr);
    }
    if (motion_ != 0 && (!stroke.others.empty() || modal_rounding_ > 0)) {
        const auto size = [&](const char* name) {
            return stroke.find(name) != nullptr ? plain(*stroke.find(name)) * mill_.unit() : 0;
        };
        modal_rounding_ = stroke.find("RNDM") != nullptr ? size("RNDM") : modal_rounding_;
        const double chamfer = std::max(size("CHF"), size("CHR"));
        const std::optional<FeedWord> in_corner = own_feed("FRC") ? own_feed("FRC") : corner_feed_;
        mill_.round_corner({.size = chamfer > 0       ? chamfer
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

void Sinumerik::run_circle(const Stroke& stroke, const Target& to, const FeedWord* own) {
    std::size_t axis = mill_.state().tool_axis;
    // A circle may lie outside the plane, in that of the two axes that it names.
    if (const auto left_out = static_cast<Axes>(all_axes ^ to.given);
        std::has_single_bit(left_out)) {
        const auto other = static_cast<std::size_t>(std::countr_zero(left_out));
        const bool names_centre = stroke.find(std::string{"IJK"[axis]}) != nullptr &&
                                  stroke.find(std::string{"IJK"[other]}) == nullptr;
        axis = names_centre ? other : axis;
    }
    const Vec3& from = mill_.position();
    if (motion_ == tangent_circle) {
        return mill_.tangent_arc(to, axis);
    }
    bool clockwise = motion_ == 2;
    const auto point = [&](const char* suffix, bool is_incremental) {
        Vec3 at = from;
        for (std::size_t i = 0; i < 3; ++i) {
            if (const Item* item = stroke.find("IJK"[i] + std::string{suffix})) {
                const auto [amount, is_more] = position_of(*item, is_incremental);
                at[i] = plain(amount) * mill_.unit() + (is_more ? from[i] : 0);
            }
        }
        return at;
    };
    Vec3 centre = point("", true);
    Target end = to;
    const double opening =
        stroke.find("AR") != nullptr ? plain(*stroke.find("AR")) / degrees_a_radian : 0;
    if (motion_ == through_a_point) {
        const Vec3 a = point("1", is_incremental_) - from;
        const Vec3 b = to.point - from;
        const Vec3 normal = cross(a, b);
        for (std::size_t i = 0; i < 3; ++i) {
            axis = std::abs(normal[i]) > std::abs(normal[axis]) ? i : axis;
        }
        if (norm(normal) < 1e-9 || std::abs(normal[axis]) < (1 - 1e-9) * norm(normal)) {
            mill_.line(to, own);
            return keep_line("a circle in a slanted plane is not followed");
        }
        centre = from + cross(b * dot(a, a) - a * dot(b, b), normal) * (0.5 / dot(normal, normal));
        clockwise = normal[axis] < 0;
    } else if (const Item* radius = stroke.find("CR")) {
        const double mm = plain(*radius) * mill_.unit();
        centre = is_sure_ ? mill_.centre_for(to, mm, clockwise, axis) : centre;
    } else if (opening > 0 && centre != from) {
        end.point =
            centre + rotated(from - centre, along_axis(axis), clockwise ? -opening : opening);
        end.point[axis] = to.point[axis];
    } else if (opening > 0) {
        Vec3 chord = to.point - from;
        chord[axis] = 0;
        centre = mill_.centre_for(
            to, norm(chord) / 2 / std::sin(opening / 2) * (opening > std::numbers::pi ? -1 : 1),
            clockwise, axis);
    } else if (stroke.find("AP") != nullptr && centre == from) {
        centre = pole_;
    }
    const double turns = stroke.find("TURN") != nullptr ? std::abs(plain(*stroke.find("TURN"))) : 0;
    if (!is_sure_) {
        mill_.line(to, own);
        return keep_line("the arc depends on a value that only the control knows");
    }
    const double sweep = mill_.sweep_to(end, centre, clockwise, axis);
    mill_.arc(end, centre, sweep + std::copysign(2 * std::numbers::pi * turns, sweep), axis, own);
}

/// Under TRAORI with the table turned, the work's axes are not the machine's.
void Sinumerik::apply_frames() {
    recorder_.next_state().tool_centre_point = transforms_ && mill_.state().tool_centre_point;
    mill_.set_frame(swivel_.then(frame_), transforms_ && mill_.mover.position.angles != Vec3{});
}

/// A frame without the A erases all before it. Rotations go about Z, then Y, then X.
void Sinumerik::run_frame(std::span<const Item> items) {
    const std::string verb = upper_case(items.front().name);
    frame_ = verb[0] == 'A' ? frame_ : Frame{};
    std::array<std::optional<double>, 3> given;
    for (const Item& item : items.subspan(1)) {
        const std::size_t axis = item.is("RPL")       ? mill_.state().tool_axis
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
            verb.ends_with("TRANS") ? frame_.shift(along_axis(axis) * (*value * mill_.unit()))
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
