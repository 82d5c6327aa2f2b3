// Positioning blocks. Under RL and RR the path is the contour, as under G41 and G42.
#include "core/text.hpp"
#include "parser/dialects/heidenhain/tnc.hpp"

#include <fmt/core.h>

#include <bit>
#include <utility>

namespace feedwright::parser {
namespace {

/// The third axis, where a block names just two.
std::optional<std::size_t> normal_to(Axes named) {
    const auto other = static_cast<Axes>(all_axes ^ named);
    return std::has_single_bit(other) ? std::optional<std::size_t>{std::countr_zero(other)}
                                      : std::nullopt;
}

} // namespace

std::optional<Feed> Tnc::feed_of(const Item& item) {
    if (item.is("FZ")) {
        return per_tooth(value_of(item), unit_mm());
    }
    if (item.is("FU") || (item.is("F") && feeds_per_turn_)) {
        return Feed{value_of(item), unit_mm(), FeedMode::per_revolution, item.is("F")};
    }
    return item.is("F") ? std::optional{Feed{value_of(item), feed_unit()}} : std::nullopt;
}

bool Tnc::take_feed(std::span<const Item>& items, Positioning& block) {
    const bool is_parted = items[0].is("F") && items[0].value.empty() && items.size() > 1 &&
                           items[1].is_one_of({"MAX", "AUTO"});
    const Item& item = items[is_parted ? 1 : 0];
    if (item.is("FMAX") || (is_parted && item.is("MAX"))) {
        block.is_rapid = true;
    } else if (item.is("FAUTO") || is_parted) {
        block.feed = tool_feed_.value_or(Feed{Value::unknown()});
    } else if (item.is("F") && item.value.empty()) {
        return true; // old controls write it so for "as before"
    } else if (!block.m_codes.empty() && item.is("F") &&
               (block.m_codes.back() == 103 || block.m_codes.back() == 128)) {
        plain(item);
        block.figures[fmt::format("M{}", block.m_codes.back())] = value_of(item);
    } else if (const std::optional<Feed> feed = feed_of(item)) {
        block.feed = feed;
    } else {
        return false;
    }
    items = items.subspan(is_parted ? 1 : 0);
    return true;
}

Tnc::Positioning Tnc::positioning_of(std::span<const Item> items) {
    Positioning block{mover_.here()};
    for (; !items.empty(); items = items.subspan(1)) {
        const Item& item = items[0];
        const auto [axis, is_incremental] = tnc_axis_of(item);
        // M94, M118 and M138 name axes that do not move.
        if (axis < 6 && (block.has(94) || block.has(118) || block.has(138))) {
            continue;
        }
        if (item.is("R") && (item.value == "+" || item.value == "-")) {
            keep_line("a move that R+ or R- makes longer or shorter is not followed");
        } else if (axis < 6) {
            aim(block.to, axis, value_of(item), is_incremental);
            block.absolute_turns |= axis >= 3 && !is_incremental ? axis_bit(axis - 3) : Axes{0};
        } else if (item.is("RL") || item.is("RR")) {
            block.side = item.is("RL") ? Compensation::left : Compensation::right;
        } else if (item.is("R") && item.value == "0") {
            block.side = Compensation::off;
        } else if (item.is("DR")) {
            block.turning = item.value.starts_with('-') ? -1 : 1;
        } else if (item.is("M")) {
            if (!item.value.empty()) {
                block.m_codes.push_back(whole(plain(item)));
            }
        } else if (take_feed(items, block) || (item.is("R") && item.value.empty())) {
            continue;
        } else if (item.is_one_of({"R", "PR", "PA", "IPR", "IPA", "LEN", "CCA", "MB", "MAX", "LA",
                                   "RND", "CHF"})) {
            const Value value = item.value.empty() ? Value::of(0) : value_of(item);
            plain(value);
            block.figures[upper_case(item.name)] = value;
        } else {
            throw SyntaxFault{item.name.data(), fmt::format("{}{} has no meaning in this block",
                                                            item.name, item.value)};
        }
    }
    const auto has = [&](const char* name) { return block.figures.contains(name); };
    if (!block.figures.empty() && (has("PR") || has("PA") || has("IPR") || has("IPA"))) {
        const auto [a, b] = plane_axes(circle_axis_);
        const Vec3 spoke = position() - centre_;
        const double radius =
            has("PR") ? block.figure("PR") * unit_mm()
                      : std::hypot(spoke[a], spoke[b]) + block.figure("IPR") * unit_mm();
        const double angle =
            has("PA") ? block.figure("PA") * one_degree
                      : std::atan2(spoke[b], spoke[a]) + block.figure("IPA") * one_degree;
        aim_polar(block.to, circle_axis_, centre_, radius, angle);
    }
    return block;
}

void Tnc::run_line_move(const Positioning& block) {
    Target to = block.to;
    for (std::size_t rotary = 0; rotary < 3; ++rotary) {
        if (turns_the_short_way_ && !block.is_rapid &&
            (block.absolute_turns & axis_bit(rotary)) != 0) {
            turn_by_way(to, rotary, 0);
        }
    }
    const bool calls = block.has(99) || block.has(89) || (calls_at_each_ && to.given != 0);
    calls_at_each_ = (calls_at_each_ || block.has(89)) && !block.has(99);
    const std::size_t axis = state().tool_axis;
    set_compensation(block.side.value_or(state().compensation));
    if (block.has(140)) {
        if (block.feed) {
            recorder_.transcribe(Omission{"the feed of this M140, which becomes a rapid,", false});
        }
        if (block.figures.contains("MAX")) {
            retract(axis_bit(axis), to.angles);
        } else {
            mover_.rapid({position() + along_axis(axis) * (block.figure("MB") * unit_mm()),
                          to.angles, axis_bit(axis)});
        }
    } else if (block.has(91) || block.has(92)) {
        control_.move_in_machine({to.given, to.turned, block.has(92), to.point, to.angles},
                                 block.is_rapid);
    } else if (calls && block.is_rapid && to.given != 0 && to.turned == 0 &&
               (to.given & axis_bit(axis)) == 0) {
        return run_cycle(to);
    } else if (to.given + to.turned > 0) {
        const bool is_approached = approach_ && to.point != position();
        if (is_approached) {
            approach(unit(to.point - position()), block);
        }
        block.is_rapid ? mover_.rapid(to) : mover_.line(to);
        if (is_approached || calls) {
            recorder_.tie_last_move();
        }
    }
    if (calls) {
        run_cycle(std::nullopt);
    }
}

void Tnc::run_arc_move(std::string_view verb, const Positioning& block) {
    const Target& to = block.to;
    std::size_t axis = state().tool_axis;
    if (verb == "C" || verb == "CP") {
        axis = circle_axis_;
    } else if ((to.given & z_axis) != 0 && to.given != all_axes) {
        axis = normal_to(to.given).value_or(0);
    }
    if (verb.starts_with("CT")) {
        return tangent_arc(to, axis);
    }
    if (!is_sure_) {
        mover_.line(to);
        return keep_if_unsure("the arc");
    }
    if (block.turning == 0) {
        recorder_.refuse("the arc has no DR+ or DR-", "give its direction");
    }
    const ArcRequest arc = arc_to(to, axis, block.turning < 0);
    const std::optional<Vec3> centre =
        verb == "CR" ? arc.centre_for(block.figure("R") * unit_mm()) : centre_;
    const bool states_sweep = block.figure("IPA") * block.turning > 0;
    const bool is_round = centre && (states_sweep || arc.fits(*centre));
    const bool is_approached = approach_.has_value();
    if (is_approached) {
        approach(unit(is_round ? cross(along_axis(axis), position() - *centre) * block.turning
                               : to.point - position()),
                 block);
    }
    if (is_round && states_sweep) {
        mover_.arc(to, *centre, block.figure("IPA") * one_degree, axis);
    } else {
        arc.run(is_round ? centre : std::nullopt);
    }
    if (is_approached || calls_at_each_) {
        recorder_.tie_last_move();
    }
}

Vec3 Tnc::touch_point(const Vec3& outside, const Vec3& centre, double radius, double sense) const {
    const Vec3 spoke = in_plane(outside - centre, state().tool_axis);
    return centre +
           rotated(unit(spoke), along_axis(state().tool_axis),
                   sense * std::acos(std::min(1.0, radius / std::max(norm(spoke), 1e-9)))) *
               radius;
}

/// The tool goes to an auxiliary point at the feed before the APPR, down, and onto the contour.
void Tnc::approach(const Vec3& direction, const Positioning& next_block) {
    const Approach own = *std::exchange(approach_, std::nullopt);
    const std::size_t axis = state().tool_axis;
    const Vec3 up = along_axis(axis);
    const Vec3& contour = own.block.to.point;
    const double side = own.block.side == Compensation::right ? -1 : 1;
    const Vec3 left = unit(cross(up, direction));
    const double radius = own.block.figure("R") * unit_mm();
    const double sense = radius < 0 ? -side : side;
    const Vec3 centre = contour + left * (sense * std::abs(radius));
    const double length = own.block.figure("LEN") * unit_mm();
    const double opening = own.block.figure("CCA") * one_degree;
    Vec3 helper = touch_point(own.from.programmed, centre, std::abs(radius), sense);
    if (own.form == "CT") {
        helper = centre + rotated(contour - centre, up, -sense * opening);
    } else if (own.form != "LCT") {
        helper = own.form == "LT" ? contour - cross(left, up) * length
                                  : contour + left * (side * length);
    }
    const BlockId now = std::exchange(recorder_.block, own.id);
    const Feed next = control_.words.feed();
    mover_.position = own.from;
    const auto plane = static_cast<Axes>(all_axes ^ axis_bit(axis));
    Target across{helper, own.from.angles, plane, plane};
    across.point[axis] = own.from.programmed[axis];
    if (own.form == "LCT" && own.block.feed) {
        control_.words.set_feed(*own.block.feed);
    } else {
        control_.words.restore_feed(own.feed_before);
    }
    const bool is_rapid = own.follows_rapid && own.form != "LCT";
    is_rapid ? mover_.rapid(across) : mover_.line(across);
    if (own.block.feed) {
        control_.words.set_feed(*own.block.feed);
    }
    if ((own.block.to.given & axis_bit(axis)) != 0) {
        mover_.line(mover_.level(axis, contour[axis]));
    }
    set_compensation(own.block.side.value_or(Compensation::off));
    const Target onto{contour, own.from.angles, plane, plane};
    own.form.ends_with("CT") && radius != 0 ? arc_to(onto, axis, sense < 0).run(centre)
                                            : mover_.line(onto);
    recorder_.block = now;
    if (next_block.feed || next.word.place() != control_.words.feed().word.place()) {
        control_.words.set_feed(next);
    }
}

void Tnc::depart(const std::string& form, const Positioning& block) {
    const std::size_t axis = state().tool_axis;
    const Vec3 up = along_axis(axis);
    const Vec3 from = position();
    recorder_.tie_last_move();
    const double side = state().compensation == Compensation::right ? -1 : 1;
    const Vec3 left = unit(cross(up, mover_.heading()));
    const double radius = block.figure("R") * unit_mm();
    const double sense = radius < 0 ? -side : side;
    const Vec3 centre = from + left * (sense * std::abs(radius));
    const auto plane = static_cast<Axes>(all_axes ^ axis_bit(axis));
    Target to{from, block.to.angles, plane, plane};
    if (form.ends_with("CT") && radius != 0) {
        to.point = form == "CT" ? centre + rotated(from - centre, up,
                                                   sense * block.figure("CCA") * one_degree)
                                : touch_point(block.to.point, centre, std::abs(radius), -sense);
        arc_to(to, axis, sense < 0).run(centre);
    }
    set_compensation(Compensation::off);
    to.point =
        from + (form == "LT" ? cross(left, up) : left * side) * (block.figure("LEN") * unit_mm());
    if (form != "CT") {
        mover_.line(form == "LCT" ? block.to : to);
    }
}

void Tnc::run_positioning(std::string_view verb, std::span<const Item> items) {
    const bool joins = verb == "APPR" || verb == "DEP";
    std::string form = joins && items.size() > 1 ? upper_case(items[1].name) : "";
    form.erase(0, form.starts_with('P') ? 1 : 0);
    if (joins && form != "LT" && form != "LN" && form != "CT" && form != "LCT") {
        throw SyntaxFault{items[0].name.data(), "LT, LN, CT or LCT belongs after this"};
    }
    const bool is_corner = verb == "RND" || verb == "CHF";
    const std::size_t verbs = is_corner || !items[0].value.empty() ? 0 : 1;
    const Positioning block = positioning_of(items.subspan(joins ? 2 : verbs));
    const ModalWords::SavedFeed feed_before = control_.words.save_feed();
    if (approach_ && (joins || is_corner || verb.starts_with("CT"))) {
        recorder_.refuse(fmt::format("{} gives the APPR before it no direction", verb),
                         "start the contour with a line, or an arc with a centre or a radius");
    }
    if (block.feed && !is_corner && !block.has(140)) {
        control_.words.set_feed(*block.feed);
    }
    run_m_codes(block, true);
    if (verb == "CC") {
        centre_ = block.to.point;
        circle_axis_ = normal_to(block.to.given).value_or(state().tool_axis);
    } else if (is_corner) {
        mover_.add_corner({.size = (block.figure("R") + block.figure(verb)) * unit_mm(),
                           .is_round = verb == "RND"},
                          block.feed ? &*block.feed : nullptr);
    } else if (verb == "APPR") {
        approach_ = {form, block, mover_.position, here_, was_rapid_, feed_before};
        mover_.position.programmed = block.to.point;
        mover_.position.fix(block.to.absolute);
    } else if (verb == "DEP") {
        depart(form, block);
    } else if (verb[0] == 'C') {
        run_arc_move(verb, block);
    } else {
        run_line_move(block);
    }
    was_rapid_ = verb == "CC" || block.to.given == 0 ? was_rapid_ : block.is_rapid;
    if (verb == "STOP") {
        recorder_.event(EventKind::stop);
    }
    run_m_codes(block, false);
}

} // namespace feedwright::parser
