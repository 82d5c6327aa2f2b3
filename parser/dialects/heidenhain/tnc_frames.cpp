// Presets, datum shifts, tilted planes and the blank.
#include "core/text.hpp"
#include "parser/dialects/heidenhain/tnc.hpp"

#include <fmt/core.h>

namespace feedwright::parser {

/// Only the control knows the datum table, so each of its lines counts as a work offset.
void Tnc::choose_preset(int preset, std::optional<int> table_line) {
    shift_ = {};
    apply_frames();
    if (!table_line) {
        return choose_offset(preset);
    }
    if (std::ranges::count(table_presets_, preset) == 0) {
        table_presets_.push_back(preset);
    }
    const auto place = std::ranges::find(table_presets_, preset) - table_presets_.begin();
    if (place >= 40 || *table_line < 0 || *table_line >= 1000) {
        return keep_line("this line of the datum table is not followed");
    }
    recorder_.path.names_no_offset = false;
    control_.choose_offset(first_table_offset + 1000 * static_cast<int>(place) + *table_line);
}

/// Takes one line of a cycle that shifts, mirrors, turns, scales or tilts the frame.
void Tnc::continue_frame(int number, std::span<const Item> items) {
    mirror_ = number == tnc_cycle::mirror ? Vec3{1, 1, 1} : mirror_;
    plane_ = number == tnc_cycle::working_plane ? Frame{} : plane_;
    for (const Item& item : items) {
        const auto [axis, adds] = tnc_axis_of(item);
        if (number == tnc_cycle::datum_shift && item.is("#")) {
            choose_preset(preset_, whole(plain(item)));
        } else if (number == tnc_cycle::datum_shift && axis < 3) {
            if (state().offset >= first_table_offset) {
                choose_preset(preset_, std::nullopt);
            }
            shift_[axis] = plain(item) * unit_mm() + (adds ? shift_[axis] : 0);
        } else if (number == tnc_cycle::mirror && axis < 3) {
            mirror_[axis] = -1;
        } else if (number == tnc_cycle::rotation) {
            rotation_ = plain(item) + (adds ? rotation_ : 0);
        } else if (number == tnc_cycle::scale) {
            scale_ = plain(item);
        } else if (number == tnc_cycle::working_plane && axis >= 3 && axis < 6) {
            plane_.turn(axis - 3, plain(item));
            // The control keeps the angles of A, B and C in Q120 to Q122.
            memory_.set(fmt::format("Q{}", 117 + axis), Value::of(plain(item)));
        } else if (number == tnc_cycle::datum_shift) {
            is_sure_ = is_sure_ && item.number == 0 && axis < 6;
        }
    }
    apply_frames();
    keep_if_unsure(fmt::format("cycle {}", number));
}

void Tnc::apply_frames() {
    Frame frame;
    frame.shift(shift_);
    frame = frame.then(plane_);
    frame.turn(state().tool_axis, rotation_);
    for (std::size_t axis = 0; axis < 3; ++axis) {
        frame.scale(axis, mirror_[axis] * scale_);
    }
    set_frame(frame);
}

/// The rotary axes are taken to turn by the spatial angles, which gives the index its time.
void Tnc::run_plane(const Line& line) {
    const Item form = line.item(1);
    Vec3 angles;
    for (const Item& item : line.items) {
        if (item.is_one_of({"SPA", "SPB", "SPC", "A", "B", "C"})) {
            angles[to_upper(item.name.back()) - 'A'] = plain(item);
        } else if (item.is("F") && !item.value.empty()) {
            plain(item);
        }
    }
    plane_ = form.is("RELATIV") ? plane_ : Frame{};
    for (std::size_t axis = 3; axis-- > 0;) {
        plane_.turn(axis, angles[axis]);
    }
    if (!form.is_one_of({"SPATIAL", "AXIAL", "RELATIV", "RESET"}) || !is_sure_) {
        plane_.turn(0, some_tilt);
    }
    angles = plane_.upright() ? Vec3{} : angles;
    for (std::size_t axis = 0; axis < 3; ++axis) {
        memory_.set(fmt::format("Q{}", 120 + axis), Value::of(angles[axis]));
    }
    if (line.has("MB")) {
        retract(z_axis, mover_.position.angles);
    }
    if (!line.has("STAY") && angles != mover_.position.angles) {
        mover_.rapid({position(), angles});
    }
    apply_frames();
}

void Tnc::take_blank(const Line& line) {
    const bool is_second = line.item(1).number == 0.2;
    Vec3 corner = blank_corner_;
    for (const Item& item : line.items) {
        if (const auto [axis, adds] = tnc_axis_of(item); axis < 3 && !item.value.empty()) {
            corner[axis] = plain(item) * unit_mm() + (adds ? corner[axis] : 0);
        }
    }
    if (is_second && is_sure_) {
        set_blank(blank_corner_, corner, false);
    }
    blank_corner_ = corner;
    const auto size = [&](const char* name) { return plain(line.find(name)) * unit_mm(); };
    if (const double radius = size("R") + size("D") / 2;
        line.has("CYLINDER") && line.has("Z") && is_sure_) {
        set_blank({-radius, -radius, size("DIST") - size("L")}, {radius, radius, size("DIST")},
                  true);
    }
}

} // namespace feedwright::parser
