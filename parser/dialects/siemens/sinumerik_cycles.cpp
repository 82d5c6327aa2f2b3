// The standard cycles. Arguments count from 0: RTP, RFP, SDIS, DP and DPR come first in each hole.
#include "core/text.hpp"
#include "parser/dialects/siemens/sinumerik.hpp"

#include <numbers>

namespace feedwright::parser {
namespace {

/// Metric coarse threads, by ISO 261: a pitch holds from its size on, and is 0 below M3.
double coarse_pitch(double size) {
    constexpr std::array sizes{3, 4, 5, 6, 8, 10, 12, 14, 18, 24, 30, 36, 42, 48};
    constexpr std::array<double, 15> pitches{0, 0.5, 0.7, 0.8, 1, 1.25, 1.5, 1.75,
                                             2, 2.5, 3,   3.5, 4, 4.5,  5};
    return pitches.at(std::ranges::count_if(sizes, [&](int from) { return size >= from; }));
}

int digit_of(double mode, int place) {
    return static_cast<int>(std::fmod(std::abs(mode) / std::pow(10, place), 10));
}

/// Where SINUMERIK Operate puts GMODE, which DMODE and AMODE follow.
const std::map<std::string, std::size_t, std::less<>> mode_arguments{
    {"CYCLE81", 6}, {"CYCLE82", 6},  {"CYCLE83", 17}, {"CYCLE84", 21}, {"CYCLE840", 17},
    {"CYCLE85", 8}, {"CYCLE86", 11}, {"CYCLE87", 6},  {"CYCLE88", 7},  {"CYCLE89", 6}};

} // namespace

/// From argument 5 on, CYCLE83 has FDEP, FDPR, DAM, DTB, DTS, FRF, VARI, AXN, MDEP, VRT, DTD and
/// DIS1.
void Sinumerik::add_pecks(const Invocation& cycle, Drilling& hole) {
    const double surface = length(cycle, 1);
    const double mode = number(cycle, 19);
    const bool is_relative = number(cycle, 6) != 0 && digit_of(mode, 4) != 2;
    double first = std::abs(length(cycle, 6));
    if (!is_relative) {
        first = cycle.at(5) ? surface - length(cycle, 5) : 0;
    }
    const double lessening = digit_of(mode, 5) == 2 ? -number(cycle, 7) / 100 : number(cycle, 7);
    const double least = length(cycle, 13);
    const bool clears = number(cycle, 11) == 1;
    const double gap = length(cycle, clears ? 16 : 14);
    const auto next_peck = [&](double step) {
        const double less = lessening * cycle.unit;
        return lessening < 0 ? std::max({step * -lessening, least, 0.01})
                             : std::max(step - less, least > 0 ? std::min(least, step) : less);
    };
    for (const double depth : peck_depths(recorder_, surface, hole.bottom, first, next_peck)) {
        const double usual_gap = clears ? usual_peck_gap(surface - depth) : 1;
        hole.pecks.push_back({depth, clears, gap > 0 ? gap : usual_gap});
    }
    // With a lessening, the last two strokes share what is left.
    if (const std::size_t count = hole.pecks.size(); lessening != 0 && count > 1) {
        hole.pecks.back().depth = (hole.pecks[count - 2].depth + hole.bottom) / 2;
    }
    hole.code = clears ? 83 : 73;
    hole.breaks_at_feed = true;
    hole.peck_dwell = number(cycle, 8);
    hole.top_dwell = number(cycle, 9);
    hole.dwell = number(cycle, 15) != 0 ? number(cycle, 15) : hole.peck_dwell;
    const double share = number(cycle, 10) / (number(cycle, 10) > 1 ? 100 : 1);
    hole.first_share = share > 0 ? share : 1;
}

bool Sinumerik::add_thread(const Invocation& cycle, Drilling& hole) {
    const bool is_rigid = cycle.name == "CYCLE84";
    const double size = number(cycle, is_rigid ? 7 : 9);
    const double given = number(cycle, is_rigid ? 8 : 10);
    const double form = number(cycle, is_rigid ? 13 : 12);
    // PITA says whether the pitch is in mm (1), threads per inch (2), inches (3) or a module (4).
    const std::map<double, double> units{{1, 1}, {3, mm_per_inch}, {4, std::numbers::pi}};
    const double unit = units.contains(form) ? units.at(form) : cycle.unit;
    const double pitch = form == 2 ? mm_per_inch / std::abs(given) : std::abs(given) * unit;
    hole.pitch = given == 0 ? coarse_pitch(std::abs(size)) : pitch;
    const bool is_left = is_rigid ? given < 0 || size < 0 || digit_of(number(cycle, 23), 3) == 2
                                  : state().spindle == Spindle::counterclockwise;
    hole.code = is_left ? 74 : 84;
    if (is_rigid && number(cycle, 9) != 0) {
        recorder_.transcribe(Omission{"the spindle's angle at the start of this thread", false});
    }
    if (const double after = number(cycle, is_rigid ? 6 : 7); after >= 3 && after <= 5) {
        const Spindle unless_forward = after == 4 ? Spindle::counterclockwise : Spindle::off;
        hole.spindle_after = after == 3 ? Spindle::clockwise : unless_forward;
    }
    if (!is_rigid) {
        hole.pitch = number(cycle, 8) == 1 ? 0 : hole.pitch; // with no encoder, F is the feed
        return true;
    }
    const auto speed = [&](std::size_t i) {
        return cycle.at(i) && (cycle.at(i)->number > 0 || !cycle.at(i)->is_known()) ? cycle.at(i)
                                                                                    : std::nullopt;
    };
    hole.rpm_in = speed(10);
    hole.rpm_out = speed(11);
    const double surface = length(cycle, 1);
    const double step = number(cycle, 15) > 0 ? length(cycle, 16) : 0;
    for (const double depth : peck_depths(recorder_, surface, hole.bottom, step)) {
        hole.pecks.push_back({depth, number(cycle, 15) == 2,
                              number(cycle, 17) > 0 ? length(cycle, 17) : hole.pitch});
    }
    return hole.pitch > 0;
}

/// Empty for a form that is not followed.
std::optional<Drilling> Sinumerik::drilling_of(const Invocation& cycle) {
    const std::size_t modes = mode_arguments.at(cycle.name);
    const int kind = std::stoi(cycle.name.substr(5));
    const double surface = length(cycle, 1);
    const int form = digit_of(number(cycle, modes + 2), 0);
    const double relative =
        number(cycle, 4) == 0 && form == 1 ? number(cycle, 3) : number(cycle, 4);
    Drilling hole{.start = surface + std::abs(number(cycle, 2)) * cycle.unit,
                  .bottom = relative != 0 && form != 2 ? surface - std::abs(relative) * cycle.unit
                                                       : length(cycle, 3),
                  .end = length(cycle, 0),
                  .dwell = kind == 83 || kind == 87 ? 0 : number(cycle, 5)};
    if (digit_of(number(cycle, modes), 1) == 1 && kind == 81) {
        hole.bottom =
            surface - centring_depth((relative != 0 ? relative : number(cycle, 3)) * cycle.unit);
    } else if (digit_of(number(cycle, modes), 1) == 1) {
        recorder_.transcribe(Omission{"a depth that counts to the tool's shoulder"});
    }
    const auto feed = [&](std::size_t i) {
        return cycle.at(i) && (cycle.at(i)->number != 0 || !cycle.at(i)->is_known())
                   ? std::optional{Feed{*cycle.at(i), cycle.feed_unit, feed_mode_}}
                   : std::nullopt;
    };
    const int plane = digit_of(number(cycle, modes + 1), 0);
    const double drilling_axis = kind == 83 || kind == 84 ? number(cycle, 12) : 0;
    bool is_followed =
        hole.end >= surface && hole.bottom < hole.start &&
        (plane == 0 || 3 - plane == state().tool_axis) &&
        (drilling_axis == 0 || drilling_axis == 3 || drilling_axis == state().tool_axis + 1);
    // Operate gives revolutions by a digit, where the older form has a sign.
    hole.dwell *=
        hole.dwell > 0 && digit_of(number(cycle, modes + 2), 1) == 2 && kind <= 82 ? -1 : 1;
    hole.code = plain_cycle(false, hole.dwell != 0);
    if (kind == 82) {
        is_followed = is_followed && number(cycle, 9) == 0; // no pilot or exit feeds
    } else if (kind == 83) {
        add_pecks(cycle, hole);
    } else if (kind == 84 || kind == 840) {
        is_followed = add_thread(cycle, hole) && is_followed;
    } else if (kind == 85 || kind == 89) {
        hole.code = plain_cycle(true, hole.dwell != 0);
        hole.feeds_out = true;
        hole.in = kind == 85 ? feed(6) : std::nullopt;
        hole.out = kind == 85 ? feed(7) : std::nullopt;
    } else if (kind > 85) {
        hole.code = kind == 86 ? 76 : 88;
        hole.stops_spindle = true;
        hole.stops_program = kind != 86;
        hole.shift = kind == 86
                         ? Vec3{number(cycle, 7), number(cycle, 8), number(cycle, 9)} * cycle.unit
                         : Vec3{};
    }
    return is_followed && is_sure_ ? std::optional{hole} : std::nullopt;
}

void Sinumerik::run_modal_call(const std::optional<Target>& at) {
    const std::optional<Drilling> hole =
        mode_arguments.contains(modal_call_->name) ? drilling_of(*modal_call_) : std::nullopt;
    if (hole) {
        return make_hole(*hole, at);
    }
    if (at) {
        mover_.rapid(*at);
    }
    const Invocation invocation = *modal_call_;
    modal_depth_ = calls_.size() + 1;
    call(invocation, 1);
}

/// CYCLE802 has two codes, whose nine ones say that all is absolute, and then up to nine points.
std::optional<std::vector<Vec3>> Sinumerik::listed_positions(const Invocation& cycle) {
    constexpr std::size_t after_the_pairs = 20;
    std::vector<Vec3> points;
    bool is_plain = number(cycle, 0) == 111'111'111 && number(cycle, 1) == 111'111'111 &&
                    number(cycle, after_the_pairs) == 0;
    for (std::size_t i = 2; i < after_the_pairs; i += 2) {
        if (cycle.at(i) || cycle.at(i + 1)) {
            is_plain = is_plain && cycle.at(i) && cycle.at(i + 1);
            points.push_back(Vec3{number(cycle, i), number(cycle, i + 1)} * cycle.unit);
        }
    }
    return is_plain && is_sure_ ? std::optional{points} : std::nullopt;
}

/// The holes of a pattern, in the plane's own two axes. Empty if it is not followed.
std::optional<std::vector<Vec3>> Sinumerik::pattern_of(const Invocation& cycle) {
    if (cycle.name == "CYCLE802") {
        return listed_positions(cycle);
    }
    const bool is_grid = cycle.name == "CYCLE801";
    const double count = number(cycle, 5) * (is_grid ? number(cycle, 6) : 1);
    const double form = number(cycle, is_grid ? 7 : 6);
    // Beyond these arguments come skews and holes to leave out, and at last the plane.
    for (std::size_t i = is_grid ? 8 : 7; i < cycle.arguments.size(); ++i) {
        is_sure_ = is_sure_ && (number(cycle, i) == 0 || i + 1 == cycle.arguments.size());
    }
    // A fifth digit would bring in a rotary axis.
    if (!is_sure_ || count > most_pattern_holes || number(cycle, 5) < 1 || count < 1 ||
        form >= 10'000) {
        return std::nullopt;
    }
    const bool is_frame = is_grid && digit_of(form, 0) == 1;
    const double step =
        number(cycle, 4) != 0 && digit_of(form, 3) != 1 ? number(cycle, 4) : 360 / count;
    const Vec3 origin{length(cycle, 0), length(cycle, 1)};
    std::vector<Vec3> points;
    for (int i = 0, columns = whole(number(cycle, 5)); i < count; ++i) {
        const auto [column, row] = grid_place(i, columns);
        if (is_frame && row > 0 && row + 1 < number(cycle, 6) && column > 0 &&
            column + 1 < columns) {
            continue;
        }
        Vec3 offset = toward(number(cycle, 3) + i * step) * length(cycle, 2); // on a circle
        if (const double angle = number(cycle, 2); is_grid) {
            offset = toward(angle) * (column * length(cycle, 3)) +
                     toward(angle + 90) * (row * length(cycle, 4));
        } else if (cycle.name == "HOLES1") {
            offset = toward(angle) * (length(cycle, 3) + i * length(cycle, 4));
        }
        points.push_back(origin + offset);
    }
    const auto [a, b] = plane_axes(state().tool_axis);
    const Vec3 tool{position()[a], position()[b]};
    if (cycle.name == "HOLES1" && norm(points.back() - tool) < norm(points.front() - tool)) {
        std::ranges::reverse(points); // the control starts at the nearer end
    }
    return points;
}

/// CYCLE800 has FR, TC, ST, MODE, a shift, three angles, a shift, DIR. The rotary axes are taken to
/// turn by those angles, which gives the index its time.
void Sinumerik::swivel(const Invocation& cycle) {
    const auto vector = [&](std::size_t i) {
        return Vec3{number(cycle, i), number(cycle, i + 1), number(cycle, i + 2)};
    };
    const bool puts_away = cycle.arguments.size() < 4 || (cycle.at(1) && cycle.at(1)->is_known());
    const auto mode = static_cast<unsigned>(std::abs(whole(number(cycle, 3))));
    if (number(cycle, 0) != 0) {
        retract(number(cycle, 0) == 2 ? all_axes : z_axis, mover_.position.angles);
    }
    swivel_ = digit_of(number(cycle, 2), 0) == 1 && !puts_away ? swivel_ : Frame{};
    Target to = mover_.here();
    to.angles = swivel_ == Frame{} ? Vec3{} : to.angles;
    if (!puts_away) {
        swivel_.shift(vector(4) * cycle.unit);
        for (std::size_t i = 0; i < 3; ++i) {
            const std::size_t axis = mode < 64 ? ((mode >> (2 * i) & 3U) + 2) % 3 : i;
            // The other modes are not worked out: any angle in them counts as a tilt.
            const double tilt = vector(7)[i] != 0 ? some_tilt : 0;
            swivel_.turn(mode < 64 ? axis : 0, mode < 64 ? vector(7)[i] : tilt);
            to.angles[axis] += vector(7)[i];
        }
        swivel_.shift(vector(10) * cycle.unit);
    }
    to.angles = swivel_.upright() ? Vec3{} : to.angles;
    if (to.angles != mover_.position.angles && !puts_away && number(cycle, 13) != 0) {
        mover_.rapid({position(), to.angles});
    }
    apply_frames();
    keep_if_unsure("CYCLE800");
}

/// WORKPIECE has a name, a clamp, a datum, a shape, a mask of what is absolute, Z0, Z1, ZB, and
/// then the outline.
void Sinumerik::take_workpiece(std::span<const std::string_view> arguments) {
    const auto at = [&](std::size_t i) {
        return i < arguments.size() && !arguments[i].empty()
                   ? plain(formula().whole(arguments[i])) * unit_mm()
                   : 0;
    };
    const std::string shape = arguments.size() > 8 ? name_key(arguments[3]) : "";
    const auto mask = static_cast<unsigned>(std::abs(whole(at(4) / unit_mm())));
    const auto other = [&](unsigned bit, double first, double given) {
        return (mask >> bit & 1U) != 0 ? given : first + given;
    };
    const double bottom = (mask & 64U) != 0 ? at(6) : at(5) - std::abs(at(6));
    if (shape == "BOX" && is_sure_) {
        set_blank({at(8), at(9), at(5)}, {other(4, at(8), at(10)), other(5, at(9), at(11)), bottom},
                  false);
    } else if ((shape == "RECTANGLE" || shape == "CYLINDER") && is_sure_) {
        const Vec3 half{at(8) / 2, at(shape == "CYLINDER" ? 8 : 9) / 2};
        set_blank({-half.x, -half.y, at(5)}, {half.x, half.y, bottom}, shape == "CYLINDER");
    }
}

bool Sinumerik::run_cycle(const Invocation& cycle) {
    if (mode_arguments.contains(cycle.name)) {
        const std::optional<Drilling> hole = drilling_of(cycle);
        if (hole) {
            make_hole(*hole);
        }
        return hole.has_value();
    }
    if (cycle.name == "CYCLE800") {
        swivel(cycle);
    } else if (cycle.name == "CYCLE832") {
        State& state = recorder_.next_state();
        const bool is_on = number(cycle, 0) > 0 &&
                           (!cycle.at(1) || !cycle.at(1)->is_known() || cycle.at(1)->number != 0);
        state.path_tolerance = Length::from_mm(is_on ? length(cycle, 0) : 0);
        state.path_mode = is_on ? PathMode::blend : state.path_mode;
    } else if (Item{cycle.name}.is_one_of({"HOLES1", "HOLES2", "CYCLE801", "CYCLE802"}) &&
               modal_call_ && mode_arguments.contains(modal_call_->name)) {
        const std::optional<std::vector<Vec3>> points = pattern_of(cycle);
        const auto [a, b] = plane_axes(state().tool_axis);
        for (const Vec3& point : points.value_or(std::vector<Vec3>{})) {
            Target to = mover_.here();
            aim(to, a, Value::of(point.x / unit_mm()), false);
            aim(to, b, Value::of(point.y / unit_mm()), false);
            run_modal_call(to);
        }
        return points.has_value();
    } else {
        return false;
    }
    return true;
}

} // namespace feedwright::parser
