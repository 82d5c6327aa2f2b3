// LinuxCNC's cycles follow its interp_cycles.cc (2.9); the others follow the Fanuc and Haas
// manuals.
#include "parser/dialects/gcode/cycles.hpp"

#include <algorithm>
#include <numbers>
#include <utility>

namespace feedwright::parser {
namespace {

/// A tap that moves sideways by less than this does so only because its numbers are rounded.
constexpr double upright_tap_mm = 0.003;

bool is_tap(int code) {
    return kind_of_cycle(cycle_number(code)) == Cycle::tap;
}

bool is_peck(int code) {
    return code == g::chip_break || code == g::peck;
}

bool is_back_bore(int code) {
    return code == g::haas_back_bore || code == g::back_bore;
}

} // namespace

Cycles::Cycles(Coordinates& coordinates)
    : coordinates_{coordinates}, control_{coordinates.control}, recorder_{control_.recorder},
      mover_{control_.mover}, traits_{coordinates.traits},
      pecks_taps_{control_.program.options.control.peck_tapping.value_or(traits_.pecks_taps)} {}

void Cycles::require_depth() const {
    if (!data_->depth_word) {
        recorder_.refuse("the cycle has no depth", "give the bottom of the hole with Z");
    }
}

void Cycles::take_words(const Words& words) {
    const std::size_t axis = mover_.tool_axis();
    const auto depth = static_cast<char>('X' + axis);
    if (!data_) {
        data_ =
            Data{mover_.position.programmed[axis], (mover_.position.unsure & axis_bit(axis)) != 0};
    }
    Data& data = *data_;
    const bool incremental = coordinates_.modes.incremental;
    if (words.has('R')) {
        data.r_word = coordinates_.distance(words, 'R');
    }
    if (words.has(depth)) {
        data.depth_word = coordinates_.distance(words, depth);
    }
    // LinuxCNC reads its stored words again in each block's own G90 or G91. The others keep levels.
    if (words.has('R') || ngc() || words.has(depth)) {
        if (words.has('R') || ngc() || !data.r_word) {
            data.retract =
                !data.r_word ? data.initial : *data.r_word + (incremental ? data.initial : 0);
            data.levels_absolute = data.r_word && !incremental;
        }
        if (data.depth_word && (words.has(depth) || ngc() || incremental)) {
            data.bottom = *data.depth_word + (incremental ? data.retract : 0);
        }
    }
    if (words.any_unknown(letters("RQIJK") | letters({&depth, 1}))) {
        data.levels_unknown = true;
        recorder_.gap("the cycle's depth depends on a value that only the control knows",
                      give_the_variable);
    }
    if (std::exchange(data.code, code()) != code()) {
        data.has_own_peck = data.has_own_dwell = false;
    }
    if (words.has('E') && traits_.has_chip_clean) {
        data.chip_clean_rpm = std::clamp(words['E'], 0.0, 1e6);
    }
    if (words.has('Q')) {
        data.has_own_peck = true;
        data.peck = std::abs(coordinates_.distance(words, 'Q'));
    }
    if (words.has('P') && !words.has(Group::work_offset)) {
        data.has_own_dwell = true;
        data.dwell = words['P'] *
                     (traits_.dwell_counts_seconds || words.word('P').value.has_point ? 1 : 0.001);
    }
    if (traits_.k_counts_repeats || words.has(Group::pattern)) {
        return; // K is the repeat count, or I, J and K give the pattern
    }
    if (is_tap(code())) {
        data.exit_factor = ngc() ? 1 : std::clamp(words.get('J', data.exit_factor), 1.0, 9.0);
        return;
    }
    for (std::size_t i = 0; i < 3; ++i) {
        data.ijk[i] = coordinates_.distance_or(words, static_cast<char>('I' + i), data.ijk[i]);
    }
}

void Cycles::run(const Words& words) {
    take_words(words);
    const bool starts = words.has(Group::motion);
    if (!words.any(letters("XYZABC@^")) && (ngc() || !(words.has('R') || starts))) {
        return;
    }
    if (!data_->depth_word && !words.any(letters("XYZABC"))) {
        return;
    }
    require_depth();
    const bool k_counts = traits_.k_counts_repeats && words.has('K');
    const long repeats = words.whole(k_counts ? 'K' : 'L', 1);
    if (repeats < 0) {
        recorder_.gap("the cycle's repeat count is not known; it is taken as one",
                      give_the_variable);
    }
    const Words across = words.without(std::string(1, static_cast<char>('X' + mover_.tool_axis())));
    if (repeats == 0 && across.any(letters("XYZABC"))) {
        mover_.rapid(coordinates_.target(across));
    }
    for (long done = 0; done < std::abs(repeats); ++done) {
        make_hole(coordinates_.target(across), done == 0);
    }
}

void Cycles::run_pattern(const Words& words) {
    const int pattern = words.code(Group::pattern);
    const long holes = words.whole('L', -1);
    if (!is_canned_cycle(code()) || holes < 0 || !words.has('I')) {
        recorder_.refuse("a bolt pattern needs a drilling cycle, a size I and a count L",
                         "start the cycle before the pattern, with L0 to skip the centre");
    }
    take_words(words);
    require_depth();
    const Target centre = coordinates_.target(words.without("Z"));
    const double size = coordinates_.distance(words, 'I');
    double step = pattern == g::bolt_arc ? words.get('K', 0) : 0;
    if (pattern == g::bolt_circle) {
        step = 360.0 / static_cast<double>(std::max(holes, 1L));
    }
    for (long hole = 0; hole < holes; ++hole) {
        const double angle =
            (words.get('J', 0) + step * static_cast<double>(hole)) * std::numbers::pi / 180;
        const double reach = pattern == g::bolt_line ? size * static_cast<double>(hole) : size;
        Target at = centre;
        at.point = centre.point + Vec3{std::cos(angle), std::sin(angle), 0} * reach;
        make_hole(at, hole == 0);
    }
}

/// Whether the cycle obeys P at the bottom.
bool Cycles::dwells() const {
    return !lists_cycle(traits_.cycles_without_dwell, cycle_number(code()));
}

void Cycles::add_pecks(Drilling& hole) const {
    const Data& data = *data_;
    if (is_tap(code())) {
        for (const double depth :
             peck_depths(recorder_, hole.start, hole.bottom, pecks_taps_ ? data.peck : 0)) {
            hole.pecks.push_back({depth, true});
        }
        return;
    }
    // Haas's I is the first peck, J its reduction, and K the least.
    const Vec3 ijk = ngc() ? Vec3{} : data.ijk;
    const bool shrinks = ijk.x > 0;
    const double first = shrinks ? ijk.x : data.peck;
    const double bound = ijk.z > 0 ? ijk.z : ijk.y;
    const double least = bound > 0 ? std::min(first, bound) : first;
    if (first <= 0 && ngc() && !data.levels_unknown) {
        recorder_.refuse("the peck cycle has no peck depth", "give a Q greater than zero");
    }
    const auto next = [&](double step) { return shrinks ? std::max(step - ijk.y, least) : step; };
    double cleared_at = hole.start;
    for (const double depth :
         peck_depths(recorder_, hole.start, hole.bottom, first, next, ngc() ? 0 : depth_noise_mm)) {
        // With Q and K, Haas's G73 also leaves the hole each time that its pecks add up to K.
        const bool clears = code() == g::peck ||
                            (!shrinks && ijk.z > 0 && cleared_at - depth >= ijk.z - depth_noise_mm);
        cleared_at = clears ? depth : cleared_at;
        hole.pecks.push_back({depth, clears, control_.program.options.control.peck_clearance.mm()});
    }
}

Drilling Cycles::drilling() const {
    const Data& data = *data_;
    const bool to_initial =
        coordinates_.modes.return_to_initial || (!ngc() && is_back_bore(code()));
    // The control's settings give the direction of a shift, and the plane's first axis stands in.
    const Vec3 shift = along_axis(plane_axes(mover_.tool_axis()).first) * data.peck;
    Drilling hole{.code = cycle_number(code()),
                  .start = data.retract,
                  .bottom = data.bottom,
                  .end = to_initial ? std::max(data.initial, data.retract) : data.retract,
                  .dwell = dwells() && !is_back_bore(code()) ? std::max(0.0, data.dwell) : 0,
                  .lifts_past_start = true,
                  .feeds_out = code() == g::ream || code() == g::dwell_ream,
                  .feeds_to_end = ngc() && code() != g::ream,
                  .stops_spindle = kind_of_cycle(cycle_number(code())) == Cycle::bore,
                  .stops_program = code() == g::manual_bore,
                  .exit_factor = data.exit_factor,
                  .levels_are_absolute = data.levels_absolute,
                  .levels_are_unknown = data.levels_unknown};
    if (is_peck(code()) || is_tap(code())) {
        add_pecks(hole);
    } else if (is_back_bore(code()) && ngc()) {
        hole.shift = {data.ijk.x, data.ijk.y, 0};
        hole.back_bore = {data.bottom,
                          data.ijk.z + (coordinates_.modes.incremental ? data.bottom : 0),
                          Drilling::BackBore::Return::at_feed};
    } else if (is_back_bore(code())) {
        hole.shift = shift;
        hole.back_bore = {data.retract, data.bottom};
    } else if (code() == g::fine_bore) {
        hole.shift = shift;
    }
    return hole;
}

Hole Cycles::description_of(const Drilling& hole) const {
    const Data& data = *data_;
    const auto as_float = [](double value) {
        return static_cast<float>(std::clamp(value, 0.0, 1e9));
    };
    const bool taps = is_tap(code());
    const bool uses_q = is_peck(code()) || is_back_bore(code()) || code() == g::fine_bore;
    const bool has_rigid_code = code() == g::rigid_tap || code() == g::rigid_left_tap;
    return {.peck = Length::from_mm(uses_q || (taps && pecks_taps_) ? data.peck : 0),
            .dwell = Duration::from_seconds(dwells() ? data.dwell : 0),
            .exit_factor = taps ? as_float(hole.exit_factor) : 1,
            .chip_clean_rpm = as_float(data.chip_clean_rpm),
            .optional_dwell = !dwells() && data.has_own_dwell ? as_float(data.dwell) : 0,
            .optional_peck = taps && !pecks_taps_ && data.has_own_peck ? as_float(data.peck) : 0,
            .returns_to_start = coordinates_.modes.return_to_initial,
            .start_is_assumed = data.initial_is_assumed,
            .is_rigid = taps && (has_rigid_code || traits_.always_taps_rigidly ||
                                 recorder_.state().tapping_mode),
            .is_plain = data.ijk == Vec3{} || !uses_q};
}

void Cycles::make_hole(Target at, bool is_first) {
    const Data& data = *data_;
    const std::size_t axis = mover_.tool_axis();
    if (ngc() && data.retract < data.bottom && !data.levels_unknown) {
        recorder_.refuse("the cycle's R plane is below the bottom of the hole", "check R and Z");
    }
    Drilling hole = drilling();
    if (ngc() && data.initial < data.retract) {
        hole.first_lift = data.retract;
    }
    const double level = hole.first_lift.value_or(mover_.position.programmed[axis]);
    at.point[axis] = !ngc() || (is_first && level > data.retract) ? level : hole.end;
    drill(control_, hole, recorder_.transcribes ? description_of(hole) : Hole{}, at);
    if (data.initial_is_assumed && coordinates_.modes.return_to_initial) {
        mover_.position.unsure |= axis_bit(axis);
    }
}

void Cycles::run_rigid_tap(const Words& words) {
    if (!words.has('K') || words['K'] <= 0 || !words.has('Z')) {
        recorder_.refuse("G33.1 needs a depth Z and a pitch K", "give both");
    }
    const State state = recorder_.state();
    const Target start{mover_.position.programmed, mover_.position.angles, z_axis, z_axis};
    const double pitch = coordinates_.distance(words, 'K');
    recorder_.next_state().feed_mode = FeedMode::per_revolution;
    recorder_.next_state().cycle = Cycle::tap;
    const Target bottom = coordinates_.target(words);
    // LinuxCNC moves every axis that the block names in step with the spindle, and back.
    const bool is_slanted = std::hypot(bottom.point.x - start.point.x,
                                       bottom.point.y - start.point.y) > upright_tap_mm ||
                            bottom.angles != start.angles;
    if (is_slanted) {
        recorder_.say_once(
            Severity::warning,
            "G33.1 names another place than the tool's, so it taps on a slant and comes back to "
            "where it started",
            "go over the hole with G0 first, and give G33.1 only Z and K");
    }
    const double exit_factor = std::clamp(words.get('I', 1), 1.0, 100.0);
    const Length top = Length::from_mm(mover_.work_position().z);
    const Hole hole{.code = state.spindle == Spindle::counterclockwise ? 74 : 84,
                    .retract = top,
                    .bottom = Length::from_mm(mover_.transform().to_work(bottom.point).z),
                    .return_level = top,
                    .exit_factor = static_cast<float>(exit_factor),
                    .is_rigid = true,
                    .is_plain = (mover_.position.unsure & z_axis) == 0 && !is_slanted};
    transcribe_hole(recorder_, hole, [&] {
        mover_.thread(bottom, pitch);
        check_pitch(recorder_);
        recorder_.event(EventKind::spindle, static_cast<double>(Spindle::counterclockwise));
        recorder_.next_state().rpm *= exit_factor;
        mover_.thread(start, pitch);
        recorder_.next_state().rpm = state.rpm;
        recorder_.event(EventKind::spindle, static_cast<double>(state.spindle));
    });
    recorder_.next_state() = state;
}

} // namespace feedwright::parser
