// What the lines of Siemens and Heidenhain tell the machine, where the two say the same.
#include "parser/dialects/conversational/line_reader.hpp"
#include "parser/dialects/gcode/codes.hpp"

#include <fmt/core.h>

#include <numbers>
#include <utility>

namespace feedwright::parser {
namespace {

/// The depth that all pecks share, not counting the air above the first. It is 0 if they differ.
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

Vec3 toward(double degrees) {
    return rotated(along_axis(0), along_axis(2), degrees * std::numbers::pi / 180);
}

void LineReader::aim(Target& to, std::size_t axis, const Value& value, bool is_incremental) {
    const double number = control_.numbers.use(value);
    if (value.is_unknown()) {
        recorder_.gap("the position depends on a value that only the control knows",
                      give_the_variable);
        to.unknown |= axis < 3 ? axis_bit(axis) : Axes{0};
    } else if (axis < 3) {
        to.point[axis] = number * unit_mm() + (is_incremental ? to.point[axis] : 0);
        to.absolute |= is_incremental ? Axes{0} : axis_bit(axis);
    } else {
        to.angles[axis - 3] = number + (is_incremental ? to.angles[axis - 3] : 0);
    }
    (axis < 3 ? to.given : to.turned) |= axis_bit(axis % 3);
}

void LineReader::aim_polar(Target& to, std::size_t normal, const Vec3& pole, double radius,
                           double angle) {
    const auto [a, b] = plane_axes(normal);
    const auto at = [&](double mm) {
        return is_sure_ ? Value::of(mm / unit_mm()) : Value::unknown();
    };
    aim(to, a, at(pole[a] + radius * std::cos(angle)), false);
    aim(to, b, at(pole[b] + radius * std::sin(angle)), false);
}

void LineReader::turn_by_way(Target& to, std::size_t axis, int way) {
    const double from = mover_.position.angles[axis];
    double turn = std::remainder(to.angles[axis] - from, 360);
    turn += turn * way < -1e-9 ? 360 * way : 0;
    if (std::abs(from + turn - to.angles[axis]) > 1e-6) {
        to.angles[axis] = from + turn;
        recorder_.transcribe(Omission{"a cut in which a rotary axis passes 360 degrees"});
    }
}

void LineReader::retract(Axes axes, const Vec3& angles) {
    control_.move_in_machine({.axes = axes, .to_reference = true, .angles = angles}, true);
}

ArcRequest LineReader::arc_to(const Target& to, std::size_t axis, bool is_clockwise,
                              const Feed* own) {
    const bool is_checkable = ((mover_.position.unsure | to.unknown) & ~axis_bit(axis)) == 0;
    return {control_, to, axis, is_clockwise, is_checkable, own};
}

void LineReader::tangent_arc(const Target& to, std::size_t axis) {
    const Vec3 chord = in_plane(to.point - position(), axis);
    const Vec3 left = unit(cross(along_axis(axis), mover_.heading()));
    if (norm(left) == 0) {
        recorder_.refuse("a tangent arc needs a move in its plane before it",
                         "add one, or give the arc's centre");
    }
    recorder_.tie_last_move();
    if (std::abs(dot(chord, left)) < 1e-7) {
        return mover_.line(to);
    }
    const double radius = dot(chord, chord) / (2 * dot(chord, left));
    const Vec3 centre = position() + left * radius;
    arc_to(to, axis, radius < 0).run(centre);
}

/// In a tilted plane the path keeps the plane's own numbers.
void LineReader::set_frame(const Frame& frame, bool is_turned_away) {
    const std::optional<Transform> upright = is_turned_away ? std::nullopt : frame.upright();
    if (std::exchange(frame_in_force_, frame) != frame || upright.has_value() == state().tilted) {
        control_.tilt(!upright);
        mover_.set_transform(upright.value_or(Transform{}));
    }
}

void LineReader::set_blank(const Vec3& one, const Vec3& other, bool is_cylinder) {
    DeclaredStock blank{.is_cylinder = is_cylinder, .block = recorder_.block};
    for (std::size_t axis = 0; axis < 3; ++axis) {
        blank.min[axis] = std::min(one[axis], other[axis]);
        blank.max[axis] = std::max(one[axis], other[axis]);
        if (blank.min[axis] == blank.max[axis]) {
            return;
        }
    }
    // Under a shift or a rotation, the corners are not those of a box in the work offset.
    if (!recorder_.path.blank && frame_in_force_ == Frame{}) {
        recorder_.path.blank = blank;
    }
}

void LineReader::choose_offset(int number) {
    recorder_.path.names_no_offset = false;
    control_.choose_offset(offset_numbered(std::clamp(number, 0, 9999)));
}

void LineReader::set_compensation(Compensation side) {
    if (side != state().compensation) {
        recorder_.next_state().compensation = side;
        recorder_.event(EventKind::offset,
                        tool_offset_value(g::compensation_off + 10 * static_cast<int>(side), 0));
    }
}

/// The number is the job's, or else the next free one above the highest that the program uses
/// itself.
int LineReader::tool_named(std::string_view name, double (*number_in)(const Line&)) {
    std::map<int, std::string>& names = recorder_.path.tool_names;
    if (const auto known =
            std::ranges::find_if(names, [&](const auto& one) { return one.second == name; });
        known != names.end()) {
        return known->first;
    }
    recorder_.spend(1000 + 100 * names.size());
    const auto& given = program_.options.tool_numbers;
    if (const auto own = given.find(name); own != given.end()) {
        return names.emplace(own->second, name).first->first;
    }
    if (!last_tool_number_) {
        double highest = 0;
        Line line;
        for (BlockId id = 0; id < has_run_.size(); ++id) {
            if (text_of(id).find_first_of("Tt") != std::string_view::npos) {
                read(id, line);
                highest = std::max(highest, number_in(line));
            }
        }
        last_tool_number_ = whole(highest);
    }
    int number = *last_tool_number_ + 1;
    while (std::ranges::any_of(given, [&](const auto& one) { return one.second == number; })) {
        ++number;
    }
    last_tool_number_ = number;
    return names.emplace(number, name).first->first;
}

const Tool& LineReader::tool() const {
    static const Tool unknown;
    const auto found = program_.options.tools.find(state().tool);
    return found != program_.options.tools.end() ? found->second : unknown;
}

Feed LineReader::per_tooth(const Value& value, double unit) {
    if (!tool().flutes) {
        recorder_.say_once(
            Severity::warning,
            "the feed is given per tooth, and the tool's flutes are not known; it is kept",
            "give `flutes` under [[tool]] in the job");
        return {Value::unknown(), unit, FeedMode::per_revolution, false};
    }
    return {value, unit * *tool().flutes, FeedMode::per_revolution, false};
}

double LineReader::centring_depth(double diameter) {
    if (!tool().point_angle) {
        recorder_.say_once(
            Severity::warning,
            "the depth of this centring follows from the tool's point, which is taken to have 90°",
            "give point_angle for the tool in the job");
        recorder_.transcribe(
            Omission{"centring to a diameter, with a tool of unknown point angle,"});
    }
    return std::abs(diameter) / 2 /
           std::tan(in_unit(tool().point_angle, &Angle::degrees).value_or(90) * std::numbers::pi /
                    360);
}

void LineReader::run_m_code(int number) {
    const MCode meaning = meaning_of(number, program_.survey.dialect, program_.options.control);
    const bool is_listed = meaning == MCode::gear || meaning == MCode::harmless;
    const bool is_assumed = meaning == MCode::unknown || meaning == MCode::tool_change;
    control_.run_m_code(number, meaning, is_assumed);
    if ((is_listed || is_assumed) && !control_.ends_through_coolant(number)) {
        recorder_.transcribe(OwnCode{fmt::format("M{}", number), "",
                                     is_listed ? OwnCode::Effect::serves : OwnCode::Effect::acts,
                                     number});
    }
}

/// Another control bores by its own rules, so those holes are posted move by move, or not at all.
void LineReader::make_hole(const Drilling& hole, const std::optional<Target>& at) {
    const std::size_t axis = state().tool_axis;
    if (axis != 2) {
        recorder_.transcribe(Omission{"a cycle with the tool along X or Y"});
    }
    const bool taps = kind_of_cycle(hole.code) == Cycle::tap;
    const bool has_one_feed =
        hole.first_share == 1 &&
        (!hole.out || (hole.in && hole.out->word.number == hole.in->word.number));
    const bool is_one_stroke =
        hole.pecks.empty() && !hole.stops_spindle &&
        hole.code == plain_cycle(hole.feeds_out || hole.out, hole.dwell != 0);
    const double peck = taps || !recorder_.transcribes ? 0 : even_peck(hole);
    const double rpm = hole.rpm_in.value_or(control_.speed()).number;
    const double exit_factor = hole.rpm_out && rpm > 0 ? hole.rpm_out->number / rpm : 1;
    const bool knows_level = (mover_.position.unsure & axis_bit(axis)) == 0;
    const Hole description{
        .peck = Length::from_mm(peck),
        .lead = Length::from_mm(peck > 0 ? hole.start - hole.pecks[0].depth - peck : 0),
        .dwell = Duration::from_seconds(control_.seconds_of(hole.dwell)),
        .exit_factor = static_cast<float>(std::clamp(exit_factor, 0.01, 100.0)),
        .returns_to_start = hole.end == position()[axis] && knows_level && hole.end > hole.start,
        .is_rigid = hole.pitch > 0,
        .is_plain =
            hole.end >= hole.start && (taps || (has_one_feed && (peck > 0 || is_one_stroke)))};
    drill(control_, hole, description, at);
}

} // namespace feedwright::parser
