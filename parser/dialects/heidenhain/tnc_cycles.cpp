// Cycles: their definitions, their calls, and the holes that they make.
#include "core/text.hpp"
#include "parser/dialects/heidenhain/tnc.hpp"

#include <fmt/core.h>

#include <numbers>
#include <utility>

namespace feedwright::parser {
namespace {

/// Cycle 202 leaves the wall by this many mm.
constexpr double boring_lift = 0.2;

/// Q214 stands for none, -X, -Y, +X or +Y.
Vec3 lift_direction(double code) {
    return code >= 1 && code <= 4 ? toward(90 * (code + 1)) : Vec3{};
}

bool sets_frame(int cycle) {
    using namespace tnc_cycle;
    return is_any_of(cycle, {datum_shift, mirror, rotation, scale, working_plane});
}

/// Whether the cycle runs when it is called, and not when it is defined.
bool needs_a_call(int cycle) {
    return cycle <= 5 || is_any_of(cycle, {12, 17, 18, 21, 22, 23, 24, 25}) ||
           (cycle >= 200 && cycle < 300 && !is_any_of(cycle, {220, 221, 247, 270}));
}

} // namespace

void Tnc::define_cycle(const Line& line) {
    const double given = line.items[1].number.value_or(0);
    const int number = whole(std::floor(given));
    const int part = whole(10 * (given - number));
    if (part > 0) {
        return continue_cycle(number, part, line.items_from(2));
    }
    if (number >= 200) {
        open_ = {number};
        take_parameters(line.items_from(2));
    } else if (needs_a_call(number)) {
        cycle_ = {number};
        calls_at_each_ = false;
    } else if (!sets_frame(number) &&
               !is_any_of(number, {tnc_cycle::dwell, tnc_cycle::orient, tnc_cycle::tolerance})) {
        keep_line(fmt::format("cycle {} is not followed", number));
    }
    skips_parameters_ = true;
}

/// One of the lines 1.1, 1.2 and so on. Their keywords differ by language, so their numbers tell.
void Tnc::continue_cycle(int number, int part, std::span<const Item> items) {
    const bool has_value = !items.empty() && !items.back().value.empty();
    if (number == cycle_.number && has_value) {
        cycle_.parameters[part] = value_of(items.back());
    } else if (number == tnc_cycle::dwell && has_value) {
        control_.dwell(plain(items.back()));
    } else if (number == tnc_cycle::tolerance && part == 1) {
        recorder_.next_state().path_tolerance =
            Length::from_mm(has_value ? std::max(0.0, plain(items.front())) * unit_mm() : 0);
    } else if (number == tnc_cycle::orient ||
               (number == tnc_cycle::tolerance && recorder_.state().path_tolerance.is_positive())) {
        recorder_.transcribe(Omission{number == tnc_cycle::orient
                                          ? "the spindle's angle of cycle 13"
                                          : "the mode of cycle 32, besides its tolerance,",
                                      false});
    }
    if (sets_frame(number)) {
        continue_frame(number, items);
    }
}

/// A cycle's parameters are variables like any other, so that a block can say FQ206.
bool Tnc::is_read_elsewhere(const std::string& name) {
    if (!read_variables_) {
        read_variables_.emplace();
        Line line;
        for (BlockId id = 0; id < has_run_.size(); ++id) {
            if (const std::string_view text = text_of(id);
                text.find('Q') != text.npos || text.find('q') != text.npos) {
                read(id, line);
                for (const Item& item : line.items) {
                    *read_variables_ += item.number ? "" : upper_case(item.value) + ' ';
                }
            }
        }
    }
    const auto [known, is_new] = read_parameters_.try_emplace(name);
    known->second = is_new ? names_variable(*read_variables_, name) : known->second;
    return known->second;
}

void Tnc::take_parameters(std::span<const Item> items) {
    for (const Item& item : items) {
        if (!item.has_equals) {
            continue;
        }
        const int number = std::atoi(std::string{item.name.substr(1)}.c_str());
        const std::string key = name_key(item.value);
        Definition unused;
        Definition& definition = open_ ? *open_ : unused;
        if (key == "MAX" || key == "FMAX") {
            definition.parameters[number] = Value::of(99'999);
        } else if (key == "AUTO" || key == "FAUTO") {
            definition.feeds[number] = tool_feed_.value_or(Feed{Value::unknown()});
            definition.parameters[number] = definition.feeds[number].word;
        } else if (key.starts_with("FU") || key.starts_with("FZ")) {
            definition.feeds[number] = *feed_of({item.value.substr(0, 2), item.value.substr(2)});
            definition.parameters[number] = definition.feeds[number].word;
        } else {
            definition.parameters[number] = value_of(item);
            if (is_read_elsewhere(upper_case(item.name))) {
                control_.numbers.keep(definition.parameters[number]);
            }
        }
    }
}

void Tnc::end_definition() {
    is_in_pattern_ = skips_parameters_ = false;
    const std::optional<Definition> done = std::exchange(open_, std::nullopt);
    if (!done) {
        return;
    }
    if (needs_a_call(done->number)) {
        cycle_ = *done;
        calls_at_each_ = false;
    } else if (done->number == tnc_cycle::preset && done->parameters.contains(339) &&
               done->parameters.at(339).is_known()) {
        preset_ = whole(plain(done->parameters.at(339)));
        choose_preset(preset_, std::nullopt);
    } else if (done->number == 332 || done->number == 392) {
        recorder_.transcribe(Omission{"a builder's cycle that tunes the axes", false});
    } else if (done->number == tnc_cycle::polar_pattern ||
               done->number == tnc_cycle::grid_pattern) {
        run_pattern_cycle(*done);
    } else {
        keep_line(fmt::format("cycle {}, before this block, is not followed", done->number));
    }
    is_sure_ = true;
}

void Tnc::define_pattern(std::span<const Item> items) {
    while (!items.empty() && pattern_) {
        const auto end = std::find_if(items.begin() + 1, items.end(),
                                      [](const Item& item) { return item.is("POS"); });
        const Line own{{items.begin(), end}};
        const auto at = [&](const char* name) { return plain(own.find(name)); };
        const Item& kind = items.front();
        const Vec3 origin{at("X"), at("Y"), at("Z")};
        const double columns = kind.is("POS") ? 1 : at(kind.is("PAT") ? "NUMX" : "NUM");
        const double rows = kind.is("PAT") ? at("NUMY") : 1;
        const bool is_followed =
            columns >= 1 && columns * rows <= most_pattern_holes && !kind.is("FRAME");
        for (int i = 0, count = is_followed ? whole(columns) : 1; is_followed && i < count * rows;
             ++i) {
            const auto [column, row] = grid_place(i, count);
            Vec3 offset;
            if (kind.is("ROW")) {
                offset = toward(at("ROT")) * (i * at("D"));
            } else if (kind.is("PAT")) {
                offset = toward(at("ROT") + at("ROTX")) * (column * at("DX")) +
                         toward(at("ROT") + at("ROTY") + 90) * (row * at("DY"));
            } else if (!kind.is("POS")) {
                const double step = kind.is("CIRC") ? 360 / columns : at("STEP");
                offset = toward(at("START") + i * step) * (at("D") / 2);
            }
            pattern_->push_back(origin + offset);
            recorder_.spend(sizeof(Vec3));
        }
        pattern_ = is_followed && is_sure_ ? std::move(pattern_) : std::nullopt;
        items = {end, items.end()};
    }
}

/// 220 and 221 run the last machining cycle, with their own heights.
void Tnc::run_pattern_cycle(const Definition& pattern) {
    const auto at = [&](int number) { return parameter(pattern, number); };
    for (const int height : {200, 203, 204}) {
        cycle_.parameters[height] = Value::of(at(height));
    }
    const bool is_circle = pattern.number == tnc_cycle::polar_pattern;
    const int columns = whole(at(is_circle ? 241 : 242));
    const double count = columns * (is_circle ? 1 : at(243));
    if (!is_sure_ || columns < 1 || count > most_pattern_holes) {
        return keep_line(
            fmt::format("cycle {}, before this block, is not followed", pattern.number));
    }
    const double span = at(246) - at(245);
    const double step =
        at(247) != 0 ? at(247) : span / std::max(1, std::abs(span) >= 360 ? columns : columns - 1);
    for (int i = 0; i < count; ++i) {
        const auto [column, row] = grid_place(i, columns);
        const Vec3 point = is_circle
                               ? Vec3{at(216), at(217)} + toward(at(245) + i * step) * (at(244) / 2)
                               : Vec3{at(225), at(226)} + toward(at(224)) * (column * at(237)) +
                                     toward(at(224) + 90) * (row * at(238));
        run_cycle(above(point * unit_mm(), mover_.position.angles));
    }
}

Target Tnc::above(const Vec3& mm, const Vec3& angles) const {
    return {{mm.x, mm.y, position().z}, angles, xy_axes, xy_axes};
}

void Tnc::call_cycle(const Line& line) {
    const bool at_pattern = line.has("PAT");
    const bool at_point = line.has("POS");
    const Positioning block =
        positioning_of(std::span{line.items}.subspan(at_pattern || at_point ? 3 : 2));
    run_m_codes(block, true);
    if (block.feed) {
        control_.numbers.use(block.feed->word); // the way to the hole is timed as a rapid
    }
    if (at_pattern && !pattern_) {
        keep_line("the pattern is not followed");
    } else if (at_pattern) {
        for (const Vec3& point : *pattern_) {
            run_cycle(above(point * unit_mm(), block.to.angles), point.z * unit_mm());
        }
    } else {
        run_cycle(at_point ? std::optional{above(block.to.point, block.to.angles)} : std::nullopt,
                  at_point && (block.to.given & z_axis) != 0 ? block.to.point.z : 0);
    }
    run_m_codes(block, false);
}

double Tnc::parameter(const Definition& cycle, int number) {
    return cycle.parameters.contains(number) ? plain(cycle.parameters.at(number)) : 0;
}

/// The feed is empty where the parameter is missing, 0 or MAX.
std::optional<Feed> Tnc::cycle_feed(int number) {
    if (cycle_.feeds.contains(number)) {
        return cycle_.feeds.at(number);
    }
    const Value value =
        cycle_.parameters.contains(number) ? cycle_.parameters.at(number) : Value::of(0);
    return value.is_known() && (value.number == 0 || value.number >= 30'000)
               ? std::nullopt
               : std::optional{Feed{value, feed_unit()}};
}

/// Cycles 1, 2 and 17 start where the tool stands.
std::optional<Drilling> Tnc::old_drilling() {
    const double start = position()[state().tool_axis];
    const double surface = start - std::abs(q(1)) * unit_mm();
    Drilling hole{.start = start, .bottom = surface + q(2) * unit_mm(), .end = start};
    if (cycle_.number == tnc_cycle::old_pecking) {
        for (const double depth :
             peck_depths(recorder_, surface, hole.bottom, std::abs(q(3)) * unit_mm())) {
            hole.pecks.push_back({depth, true, usual_peck_gap(surface - depth)});
        }
        hole.dwell = q(4);
        hole.code = !hole.pecks.empty() ? 83 : plain_cycle(false, hole.dwell > 0);
        hole.in = cycle_feed(5);
    } else if (cycle_.number == tnc_cycle::old_tapping) {
        hole.code = state().spindle == Spindle::counterclockwise ? 74 : 84;
        hole.dwell = q(3);
        hole.in = cycle_feed(4);
    } else {
        hole.code = q(3) < 0 ? 74 : 84;
        hole.pitch = std::abs(q(3)) * unit_mm();
    }
    return (mover_.position.unknown == 0 && (hole.in || hole.pitch > 0)) ? std::optional{hole}
                                                                         : std::nullopt;
}

/// Q202 is the peck, Q212 its decrement and Q205 its least depth. Q257 is the depth between chip
/// breaks, Q256 their lift, Q213 their count, and Q258 and Q259 are the first and the last gap.
void Tnc::add_pecks(Drilling& hole, double surface) {
    const double unit = unit_mm();
    const bool taps = cycle_.number == tnc_cycle::chip_break_tapping;
    const bool is_deep = cycle_.number == tnc_cycle::universal_pecking;
    const std::vector<double> depths =
        peck_depths(recorder_, surface, hole.bottom, q(taps ? 257 : 202) * unit, [&](double step) {
            return q(212) > 0 ? std::max(step - q(212) * unit,
                                         std::min(step, (q(205) > 0 ? q(205) : q(212)) * unit))
                              : step;
        });
    double previous = surface;
    for (std::size_t i = 0; i <= depths.size(); ++i) {
        const double depth = i < depths.size() ? depths[i] : hole.bottom;
        for (const double chip :
             peck_depths(recorder_, previous, depth, is_deep ? q(257) * unit : 0)) {
            hole.pecks.push_back({chip, false, q(256) * unit});
            recorder_.spend(sizeof(Move));
        }
        const bool clears = taps ? q(256) == 0
                                 : cycle_.number != tnc_cycle::universal_drilling ||
                                       (i + 1) % (std::max(0, whole(q(213))) + 1) == 0;
        double gap = hole.start - surface;
        if (taps || !clears) {
            gap = q(256) * (taps ? hole.pitch : unit);
        } else if (is_deep) {
            const auto last = static_cast<double>(depths.size()) - 1;
            gap = std::lerp(q(258), q(259), last > 0 ? static_cast<double>(i) / last : 0) * unit;
        }
        if (i < depths.size()) {
            hole.pecks.push_back({depth, clears, gap});
        }
        previous = depth;
    }
}

/// Notes the parameters that change how a drilling cycle runs, and that no Drilling holds.
void Tnc::note_unused_parameters() {
    constexpr std::array used{200, 201, 202, 203, 204, 205, 206, 208, 210, 211, 212, 213,
                              214, 239, 253, 256, 257, 258, 259, 343, 344, 379, 395};
    const auto is_unused = [&](const auto& entry) {
        const auto& [number, value] = entry;
        const double neutral = number == 403 ? 1 : 0; // Q403 multiplies the speed on the way out
        return std::ranges::count(used, number) == 0 && value.number != neutral;
    };
    if (recorder_.transcribes && std::ranges::any_of(cycle_.parameters, is_unused)) {
        recorder_.transcribe(
            Omission{"a further parameter of the cycle, such as Q336 or Q403,", false});
    }
}

/// Q200 is the set-up clearance, Q201 the depth, Q203 the surface and Q204 the second clearance.
/// Q206 and Q208 are the feeds in and out, Q210 and Q211 the dwells, and Q239 the pitch.
std::optional<Drilling> Tnc::drilling(double lift) {
    using namespace tnc_cycle;
    note_unused_parameters();
    const int kind = cycle_.number;
    const double surface = q(203) * unit_mm() + lift;
    const bool by_diameter = kind == centring && q(343) == 1;
    Drilling hole{.start = surface + q(200) * unit_mm(),
                  .bottom = surface + (by_diameter ? -centring_depth(q(344) * unit_mm())
                                                   : q(201) * unit_mm()),
                  .end = surface + std::max(q(200), q(204)) * unit_mm(),
                  .dwell = q(211),
                  .top_dwell = q(210),
                  .in = cycle_feed(206),
                  .pitch = std::abs(q(239)) * unit_mm()};
    // A Q208 of 0 is the plunging feed.
    hole.feeds_out = cycle_.parameters.contains(208) && cycle_.parameters.at(208).number == 0 &&
                     kind != universal_pecking;
    hole.out = cycle_feed(208);
    if (is_any_of(kind, {tnc_cycle::drilling, universal_drilling, universal_pecking,
                         chip_break_tapping})) {
        add_pecks(hole, surface);
    }
    if (q(395) != 0 || q(379) != 0) {
        recorder_.transcribe(Omission{"a depth to the tool's shoulder, or a deepened start,"});
    }
    const bool only_breaks =
        !hole.feeds_out && !hole.out && std::ranges::none_of(hole.pecks, &Drilling::Peck::clears);
    hole.code = only_breaks ? 73 : 83;
    if (hole.pecks.empty()) {
        hole.code = plain_cycle(hole.feeds_out || hole.out, hole.dwell > 0);
    }
    if (kind == boring) {
        hole.code = 76;
        hole.stops_spindle = true;
        hole.shift = lift_direction(q(214)) * boring_lift;
    } else if (is_any_of(kind, {tapping, rigid_tapping, chip_break_tapping})) {
        const bool is_left =
            kind == tapping ? state().spindle == Spindle::counterclockwise : q(239) < 0;
        hole.code = is_left ? 74 : 84;
    }
    const bool is_whole =
        hole.bottom < surface && cycle_.parameters.contains(200) && cycle_.parameters.contains(203);
    return is_whole && (hole.in || hole.pitch > 0) ? std::optional{hole} : std::nullopt;
}

/// Cycle 204: down off the centre, and up into the underside.
Drilling Tnc::back_boring(double lift) {
    const double unit = unit_mm();
    const double surface = q(203) * unit + lift;
    const double underside = surface - (q(250) + q(252)) * unit;
    const double under = underside - q(200) * unit;
    recorder_.transcribe(Omission{"back boring"});
    return {.code = 87,
            .start = surface + q(200) * unit,
            .bottom = under,
            .end = surface + std::max(q(200), q(204)) * unit,
            .dwell = q(255),
            .in = cycle_feed(254),
            .shift = lift_direction(q(214)) * (q(251) * unit),
            .back_bore = {{under, underside + std::abs(q(249)) * unit,
                           Drilling::BackBore::Return::at_rapid}}};
}

/// Cycle 208, as the compensated path along the hole's wall.
void Tnc::mill_bore(double lift) {
    const double unit = unit_mm();
    const double surface = q(203) * unit + lift;
    const double sense = q(351) < 0 ? -1 : 1;
    const std::optional<Feed> word = cycle_feed(206);
    const Feed* feed = word ? &*word : nullptr;
    mover_.rapid(mover_.level(2, surface + q(200) * unit));
    const Target middle = mover_.here();
    Target wall{middle.point + along_axis(0) * (q(335) / 2 * unit), middle.angles, all_axes,
                all_axes};
    set_compensation(sense > 0 ? Compensation::left : Compensation::right);
    mover_.line(wall, feed);
    wall.point.z = surface + q(201) * unit;
    const double turns = std::ceil((middle.point.z - wall.point.z) / std::max(q(334) * unit, 0.01));
    mover_.arc(wall, middle.point, sense * 2 * std::numbers::pi * std::max(turns, 1.0), 2, feed);
    mover_.arc(wall, middle.point, sense * 2 * std::numbers::pi, 2, feed);
    set_compensation(Compensation::off);
    mover_.line({{middle.point.x, middle.point.y, wall.point.z}, middle.angles, xy_axes, xy_axes},
                feed);
    mover_.rapid(mover_.level(2, surface + std::max(q(200), q(204)) * unit));
}

void Tnc::keep_cycle_numbers() {
    for (const auto& [number, value] : cycle_.parameters) {
        control_.numbers.keep(value);
    }
}

void Tnc::run_cycle(const std::optional<Target>& at, double lift) {
    using namespace tnc_cycle;
    const int kind = cycle_.number;
    if (kind == 0) {
        recorder_.refuse("a cycle is called, and none has been defined",
                         "put a CYCL DEF before it");
    }
    const bool is_drilling = (kind >= tnc_cycle::drilling && kind <= chip_break_tapping &&
                              kind != tnc_cycle::back_boring && kind != bore_milling) ||
                             kind == centring;
    std::optional<Drilling> hole = is_drilling ? drilling(lift) : std::nullopt;
    if (kind == old_pecking || kind == old_tapping || kind == old_rigid_tapping) {
        hole = old_drilling();
    }
    if (hole && is_sure_ && hole->bottom < hole->start) {
        hole->spindle_after = hole->pitch > 0 ? std::optional{Spindle::off} : std::nullopt;
        return make_hole(*hole, at);
    }
    if (at) {
        mover_.rapid(*at);
    }
    if ((kind == tnc_cycle::back_boring || kind == bore_milling) && state().tool_axis == 2) {
        if (kind == tnc_cycle::back_boring) {
            make_hole(back_boring(lift));
        } else {
            mill_bore(lift);
        }
        if (is_sure_) {
            return;
        }
    }
    keep_cycle_numbers();
    keep_line(
        fmt::format("cycle {} is not followed{}", kind, is_drilling ? " with these values" : ""),
        kind == program_call ? Reach::anything : Reach::block);
}

} // namespace feedwright::parser
