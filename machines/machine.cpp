#include "machines/machine.hpp"

#include "core/text.hpp"
#include "parser/dialects/traits.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <concepts>
#include <functional>

namespace feedwright::machines {
namespace {

using enum Dimension;

/// Sets a field from a key whose value must be positive. `make` takes the dimension's base unit.
template <typename Field, typename Make = std::identity>
void take(Field& field, const Setting& table, std::string_view key, Dimension dimension,
          Make make = {}) {
    if (const auto value = table.positive_at(key, dimension)) {
        field = make(*value);
    }
}

/// Sets a field to what `read` makes of the key's value, if the table has that key.
template <typename Field, std::invocable<const Setting&> Read>
void take(Field& field, const Setting& table, std::string_view key, Read read) {
    if (const Setting* value = table.find(key)) {
        field = std::invoke(read, *value);
    }
}

template <typename Enum>
auto one_of(std::span<const std::string_view> names) {
    return [=](const Setting& value) { return value.choice<Enum>(names); };
}

auto whole_number(int least, int most) {
    return [=](const Setting& value) { return value.integer(least, most); };
}

auto code_list(int least, int most) {
    return [=](const Setting& value) {
        std::vector<int> codes(value.list().size());
        std::ranges::transform(value.list(), codes.begin(), whole_number(least, most));
        return codes;
    };
}

double above_zero(const Setting& value) {
    return value.positive();
}

Length tolerance_in(const Setting& value) {
    return Length::from_mm(value.non_negative(length));
}

void take_curve(Curve& curve, const Setting& table, std::string_view key, Dimension dimension) {
    const Setting* points = table.find(key);
    if (points == nullptr) {
        return;
    }
    curve.clear();
    for (const Setting& point : points->list()) {
        const double speed = point.list(2)[0].non_negative(rpm);
        if (!curve.empty() && speed <= curve.back().first) {
            point.fail("is not in order of rising speed",
                       "list the points as [rpm, value], slowest first");
        }
        curve.emplace_back(speed, speed == 0 ? point.list()[1].non_negative(dimension)
                                             : point.list()[1].positive(dimension));
    }
}

template <typename Value>
void take_steps(std::vector<Value>& steps, const Setting& table, std::string_view key,
                Dimension dimension, Value (*make)(double)) {
    if (const Setting* list = table.find(key)) {
        steps.clear();
        for (const Setting& step : list->list()) {
            steps.push_back(make(step.positive(dimension)));
        }
        std::ranges::sort(steps);
    }
}

void read_gear(const Setting& table, Gear& gear) {
    if (const Setting* least = table.find("min_rpm")) {
        gear.min_speed = SpindleSpeed::from_rpm(least->non_negative(rpm));
    }
    take(gear.max_speed, table, "max_rpm", rpm, SpindleSpeed::from_rpm);
    take(gear.power, table, "power", power, Power::from_kilowatts);
    take(gear.torque, table, "torque", torque, Torque::from_newton_metres);
    take_curve(gear.kilowatts_by_rpm, table, "power_curve", power);
    take_curve(gear.newton_metres_by_rpm, table, "torque_curve", torque);
}

void read_spindle(const Setting& table, Machine& machine) {
    table.allow({"control", "min_rpm", "max_rpm", "power", "torque", "efficiency", "power_curve",
                 "torque_curve", "steps", "gear", "shifts_itself"});
    SpindleProfile& spindle = machine.spindle;
    take(spindle.control, table, "control", one_of<SpindleControl>(spindle_control_names));
    if (const Setting* efficiency = table.find("efficiency")) {
        spindle.efficiency = efficiency->positive();
        if (spindle.efficiency > 1) {
            efficiency->fail("is more than 1", "give a share, such as 0.8");
        }
    }
    take(spindle.shifts_itself, table, "shifts_itself", &Setting::flag);
    take_steps(spindle.steps, table, "steps", rpm, SpindleSpeed::from_rpm);
    // What the spindle itself states holds in every gear.
    Gear whole = spindle.gears.size() == 1 ? spindle.gears.front() : Gear{};
    read_gear(table, whole);
    if (const Setting* gears = table.find("gear"); gears != nullptr && !gears->list().empty()) {
        spindle.gears.clear();
        machine.control.gear_codes.clear();
        for (const Setting& entry : gears->list()) {
            entry.allow(
                {"min_rpm", "max_rpm", "power", "torque", "power_curve", "torque_curve", "code"});
            Gear& gear = spindle.gears.emplace_back(whole);
            read_gear(entry, gear);
            if (const Setting* code = entry.find("code")) {
                machine.control.gear_codes.push_back(*(gear.code = code->integer(0, 99'999)));
            }
        }
    } else {
        for (Gear& gear : spindle.gears) {
            const Gear inherited = gear;
            read_gear(table, gear);
            if (spindle.gears.size() > 1) {
                gear.min_speed = inherited.min_speed;
                gear.max_speed = inherited.max_speed;
            }
        }
    }
    for (Gear& gear : spindle.gears) {
        gear.min_speed = std::max(gear.min_speed, whole.min_speed);
        gear.max_speed = std::min(gear.max_speed, whole.max_speed);
    }
    std::erase_if(spindle.gears, [](const Gear& gear) { return gear.min_speed > gear.max_speed; });
    if (spindle.gears.empty() || spindle.pieces().empty()) {
        table.fail("leaves no speed to run at",
                   "check that min_rpm is below max_rpm, and that the steps lie between");
    }
}

/// Refuses these keys unless the machine has this planner, since they would have no effect.
void allow_only_for(parser::Planner planner, const Machine& machine, const Setting& table,
                    std::initializer_list<std::string_view> keys) {
    for (const std::string_view key : keys) {
        if (const Setting* value = table.find(key);
            value != nullptr && machine.planner_kind() != planner) {
            value->fail(
                fmt::format("has no effect on the {} planner", name_of(machine.planner_kind())),
                fmt::format("remove it, or set kind = \"{}\" under [planner]", name_of(planner)));
        }
    }
}

void read_linuxcnc_planner(const Setting& table, PlannerSettings& planner) {
    take(planner.servo_period, table, "servo_period", time, Duration::from_seconds);
    if (const Setting* factor = table.find("max_feed_override")) {
        planner.max_feed_override = factor->number();
        if (planner.max_feed_override < 1) {
            factor->fail("is less than 1", "give a factor, such as 1.2 for 120 %");
        }
    }
    if (const Setting* ratio = table.find("kink_ratio")) {
        planner.kink_ratio = std::clamp(ratio->positive(), 0.001, 0.7071); // as LinuxCNC does
    }
    take(planner.ramp_frequency_hz, table, "ramp_frequency", above_zero);
    take(planner.gap_cycles, table, "gap_cycles", whole_number(0, 1000));
    take(planner.arc_blends, table, "arc_blends", &Setting::flag);
    take(planner.path_mode, table, "path_mode", one_of<parser::PathMode>(path_mode_names));
    take(planner.merge_tolerance, table, "merge_tolerance", tolerance_in);
}

void read_planner(const Setting& table, Machine& machine) {
    table.allow({"kind", "look_ahead", "max_path_speed", "rapids", "block_rate", "arc_tolerance",
                 "baud", "steps_per_mm", "servo_period", "max_feed_override", "kink_ratio",
                 "ramp_frequency", "gap_cycles", "arc_blends", "path_mode", "merge_tolerance"});
    PlannerSettings& planner = machine.planner;
    take(planner.kind, table, "kind", one_of<parser::Planner>(parser::planner_names));
    allow_only_for(parser::Planner::general, machine, table, {"rapids", "block_rate"});
    allow_only_for(parser::Planner::grbl, machine, table,
                   {"arc_tolerance", "baud", "steps_per_mm"});
    allow_only_for(parser::Planner::linuxcnc, machine, table,
                   {"servo_period", "max_feed_override", "kink_ratio", "ramp_frequency",
                    "gap_cycles", "arc_blends", "path_mode", "merge_tolerance"});
    take(planner.look_ahead, table, "look_ahead", whole_number(0, 100'000));
    take(planner.max_path_speed, table, "max_path_speed", feed, Speed::from_mm_per_min);
    take(planner.rapids, table, "rapids", one_of<Rapids>(rapids_names));
    take(planner.blocks_per_second, table, "block_rate", above_zero);
    take(planner.arc_tolerance, table, "arc_tolerance", length, Length::from_mm);
    take(planner.baud, table, "baud", whole_number(0, 1'000'000'000));
    if (const Setting* steps = table.find("steps_per_mm")) {
        const std::vector<Setting>& each = steps->list(3);
        planner.steps_per_mm = {each[0].positive(), each[1].positive(), each[2].positive()};
    }
    read_linuxcnc_planner(table, planner);
}

void read_axis(const Setting& table, Axis& axis, bool rotary) {
    take(axis.rapid_per_min, table, "rapid", rotary ? angular_speed : feed);
    take(axis.max_feed_per_min, table, "max_feed", rotary ? angular_speed : feed);
    take(axis.acceleration_per_s2, table, "acceleration",
         rotary ? angular_acceleration : acceleration);
    take(axis.thrust, table, "thrust", force, Force::from_newtons);
    take(axis.jerk_per_s3, table, "jerk", rotary ? angular_jerk : jerk);
}

void read_axes(const Setting& table, Machine& machine) {
    table.allow({"rapid", "max_feed", "acceleration", "jerk", "thrust", "home", "feed_steps",
                 "corner_tolerance", "x", "y", "z", "a", "b", "c"});
    allow_only_for(parser::Planner::general, machine, table, {"jerk"});
    for (std::size_t i = 0; i < machine.axes.size(); ++i) {
        if (i < 3) {
            read_axis(table, machine.axes.at(i), false);
        }
        if (const Setting* own = table.find(std::string_view{"xyzabc"}.substr(i, 1))) {
            own->allow({"rapid", "max_feed", "acceleration", "jerk", "thrust"});
            allow_only_for(parser::Planner::general, machine, *own, {"jerk"});
            read_axis(*own, machine.axes.at(i), i >= 3);
        }
    }
    if (const Setting* home = table.find("home")) {
        for (std::size_t i = 0; i < 3; ++i) {
            machine.control.home[i] = home->list(3)[i].quantity(length);
        }
    }
    take_steps(machine.feed_steps, table, "feed_steps", length, Length::from_mm);
    take(machine.corner_tolerance, table, "corner_tolerance", tolerance_in);
}

void read_control(const Setting& table, Machine& machine) {
    table.allow({"bare_numbers", "semicolon", "feed_decimals", "peck_clearance", "peck_tapping",
                 "tool_change_codes", "harmless_codes", "pallet_change_codes",
                 "through_coolant_codes"});
    parser::ControlSettings& control = machine.control;
    take(control.bare_numbers, table, "bare_numbers",
         one_of<parser::BareNumbers>(parser::bare_numbers_names));
    take(control.semicolon, table, "semicolon", one_of<parser::Semicolon>(parser::semicolon_names));
    take(machine.feed_decimals, table, "feed_decimals", whole_number(0, 6));
    if (const Setting* clearance = table.find("peck_clearance")) {
        control.peck_clearance = Length::from_mm(clearance->non_negative(length));
    }
    take(control.peck_tapping, table, "peck_tapping", &Setting::flag);
    if (const Setting* codes = table.find("through_coolant_codes")) {
        control.through_coolant_codes = {codes->list(2)[0].integer(0, 9999),
                                         codes->list(2)[1].integer(0, 9999)};
    }
    take(control.tool_change_codes, table, "tool_change_codes", code_list(0, 99'999));
    take(control.harmless_codes, table, "harmless_codes", code_list(0, 99'999));
    take(control.pallet_change_codes, table, "pallet_change_codes", code_list(0, 99'999));
}

void read_times(const Setting& table, Machine& machine) {
    table.allow({"tool_change", "tool_search", "pallet_change", "workpiece_change", "index",
                 "reference", "m_code", "optional_stop", "program_end", "spindle_run_up"});
    for (const auto& [key, field] : machine_time_keys) {
        if (const Setting* value = table.find(key)) {
            machine.times.*field = Duration::from_seconds(value->non_negative(time));
        }
    }
    if (const Setting* run_up = table.find("spindle_run_up");
        run_up != nullptr && !machine.spindle.has_max_speed()) {
        run_up->fail("is the time to reach a top speed that is not given",
                     "add max_rpm under [spindle]");
    }
    // A machine with pallets and no code of its own for them changes them with M60, or Haas's M50.
    if (machine.times.pallet_change.is_positive() && machine.control.pallet_change_codes.empty() &&
        !has_trait(machine.control.dialect, &parser::Traits::has_standard_pallet_code)) {
        machine.control.pallet_change_codes = {60};
    }
}

std::vector<std::string> placeholders_of(MachineText which) {
    if (which == MachineText::tool_change) {
        return {"{tool}", "{next_tool}"};
    }
    return which == MachineText::index ? std::vector<std::string>{"{angle}", "{axis}"}
                                       : std::vector<std::string>{};
}

/// Reads one text, or a list of lines.
std::string read_machine_text(const Setting& entry, MachineText which) {
    std::string text;
    for (const Setting& line : entry.is_list() ? std::span{entry.list()} : std::span{&entry, 1}) {
        text += line.text() + '\n';
    }
    const std::vector<std::string> known = placeholders_of(which);
    for (std::size_t at = text.find('{'); at != std::string::npos; at = text.find('{', at + 1)) {
        const std::string name = text.substr(at, text.find_first_of("}\n", at) + 1 - at);
        if (std::ranges::count(known, name) == 0) {
            entry.fail(fmt::format("has the unknown placeholder {}", trimmed(name)),
                       known.empty() ? "this text takes none" : suggestion(name, known));
        }
    }
    if (!known.empty() && text.find(known.front()) == std::string::npos) {
        entry.fail("lacks " + known.front(), "put it where the number belongs");
    }
    if (trimmed(text).empty() && (which == MachineText::retract || which == MachineText::end)) {
        entry.fail("is empty", "give its blocks, or leave the key out for the usual ones");
    }
    return std::string{trimmed(text)};
}

void read_post_settings(const Setting& table, Machine& machine) {
    PostSettings& post = machine.post;
    table.allow({"start", "end", "retract", "tool_change", "index", "pallet_change", "units",
                 "decimals", "cycles", "tapping", "extended_offsets", "mist", "preselect",
                 "subprograms", "macros", "upper_case", "crlf", "index_axis"});
    for (std::size_t i = 0; i < machine_text_keys.size(); ++i) {
        if (const Setting* text = table.find(machine_text_keys.at(i))) {
            post.texts.at(i) = read_machine_text(*text, static_cast<MachineText>(i));
        }
    }
    take(post.units, table, "units", one_of<Units>(units_names));
    take(post.decimals, table, "decimals", whole_number(2, 6));
    take(post.tapping, table, "tapping", one_of<Tapping>(tapping_names));
    take(post.extended_offsets, table, "extended_offsets", whole_number(0, 500));
    constexpr std::array<std::string_view, 3> rotary_axes{"A", "B", "C"};
    take(post.index_axis, table, "index_axis", one_of<std::size_t>(rotary_axes));
    take(post.cycles, table, "cycles", code_list(73, 89));
    take(post.mist, table, "mist", &Setting::flag);
    take(post.preselect, table, "preselect", &Setting::flag);
    take(post.subprograms, table, "subprograms", &Setting::flag);
    take(post.macros, table, "macros", &Setting::flag);
    take(post.upper_case, table, "upper_case", &Setting::flag);
    take(post.crlf, table, "crlf", &Setting::flag);
}

const BuiltInFile* find_built_in(const std::string& name) {
    const auto files = built_in_machine_files();
    const auto found = std::ranges::find_if(
        files, [&](const BuiltInFile& file) { return name_key(file.name) == name_key(name); });
    return found != files.end() && name.find_first_of("/\\") == std::string::npos ? &*found
                                                                                  : nullptr;
}

Setting open_profile(const FileSource& files, const std::string& name, const Location& asked_at) {
    if (const BuiltInFile* file = find_built_in(name)) {
        return Setting::parse(std::string{file->text}, std::string{file->name});
    }
    const std::filesystem::path path = *machine_file(name, asked_at);
    if (!files.exists(path) && !path.has_extension()) {
        std::vector<std::string> names;
        for (const BuiltInFile& file : built_in_machine_files()) {
            names.emplace_back(file.name);
        }
        throw Error{asked_at, fmt::format("unknown machine '{}'", name), suggestion(name, names)};
    }
    return Setting::load(files, path);
}

Machine read_profile(const Setting& file, int depth, Machine machine = {}) {
    file.allow({"format", "units", "name", "description", "dialect", "default_units", "based_on",
                "spindle", "planner", "axes", "times", "control", "basis", "post", "magazine"});
    if (const Setting* base = file.find("based_on")) {
        if (depth > 10) {
            base->fail("leads in a circle", "base the profile on one that does not depend on it");
        }
        machine = read_profile(open_profile(file.files(), base->text(), base->where()), depth + 1);
    }
    const Setting* name = file.find("name");
    machine.name =
        name != nullptr ? name->text() : std::filesystem::path{file.where().file}.stem().string();
    take(machine.description, file, "description", &Setting::text);
    take(machine.control.dialect, file, "dialect", one_of<parser::Dialect>(parser::dialect_names));
    take(machine.profile_units, file, "units", one_of<Units>(units_names));
    take(machine.control.default_units, file, "default_units", one_of<Units>(units_names));
    take(machine.magazine, file, "magazine", whole_number(1, 99'999));
    for (const auto& [key, read] : {std::pair{"post", &read_post_settings},
                                    {"spindle", &read_spindle},
                                    {"planner", &read_planner},
                                    {"axes", &read_axes},
                                    {"control", &read_control},
                                    {"times", &read_times}}) {
        if (const Setting* section = file.find(key)) {
            read(*section, machine);
        }
    }
    return machine;
}

} // namespace

parser::Planner Machine::planner_kind() const {
    return planner.kind.value_or(control.dialect ? traits_of(*control.dialect).planner
                                                 : parser::Planner::general);
}

std::optional<Speed> Machine::max_feed(std::size_t linear_axis) const {
    const std::optional<double> limit = axes.at(linear_axis).max_feed_per_min;
    return limit ? std::optional{Speed::from_mm_per_min(*limit)} : std::nullopt;
}

std::optional<Speed> Machine::top_feed() const {
    if (!max_feed(0) || !max_feed(1)) {
        return std::nullopt;
    }
    return std::max({*max_feed(0), *max_feed(1), max_feed(2).value_or(Speed{})});
}

std::vector<std::string> Machine::unchecked_limits() const {
    std::vector<std::string> keys;
    const auto check = [&](bool given, const char* key) {
        if (!given) {
            keys.emplace_back(key);
        }
    };
    const Gear& gear = spindle.gears.front();
    check(spindle.has_max_speed(), "spindle.max_rpm");
    check(gear.power || !gear.kilowatts_by_rpm.empty(), "spindle.power");
    check(gear.torque || !gear.newton_metres_by_rpm.empty(), "spindle.torque");
    check(top_feed().has_value(), "axes.max_feed");
    check(axes[2].thrust.has_value(), "axes.thrust");
    return keys;
}

std::optional<std::filesystem::path> machine_file(const std::string& name,
                                                  const Location& asked_at) {
    if (find_built_in(name) != nullptr) {
        return std::nullopt;
    }
    std::string relative = name;
    std::ranges::replace(relative, '\\', '/');
    return std::filesystem::path{asked_at.file}.parent_path() / relative;
}

Machine read_machine(const Setting& file, Machine base) {
    return read_profile(file, 0, std::move(base));
}

Machine load_machine(const FileSource& files, const std::string& name_or_file,
                     const Location& asked_at) {
    return read_machine(open_profile(files, name_or_file, asked_at));
}

Machine unnamed_machine() {
    Machine machine = load_machine(no_files(), "generic-vmc");
    machine.is_named = false;
    machine.name = "no machine named";
    machine.control = {};
    machine.spindle = {};
    return machine;
}

} // namespace feedwright::machines
