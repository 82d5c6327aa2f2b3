// Presets, datum shifts, tilted planes and the blank.
#include "core/text.hpp"
#include "parser/dialects/heidenhain/tnc.hpp"

#include <fmt/core.h>

namespace feedwright {

/// A line of the datum table is a shift that only the control knows, and so a work offset of its
/// own.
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

/// A line of cycle 7, 8, 10, 11 or 19.
void Tnc::continue_frame(int number, std::span<const Item> items) {
    mirror_ = number == 8 ? Vec3{1, 1, 1} : mirror_;
    plane_ = number == 19 ? Frame{} : plane_;
    for (const Item& item : items) {
        const bool adds = item.name.size() > 1 && to_upper(item.name[0]) == 'I';
        const std::size_t axis = item.name.size() == (adds ? 2 : 1)
                                     ? std::string_view{"XYZABC"}.find(to_upper(item.name.back()))
                                     : 6;
        if (number == 7 && item.is("#")) {
            choose_preset(preset_, whole(plain(item)));
        } else if (number == 7 && axis < 3) {
            if (state().offset >= first_table_offset) {
                choose_preset(preset_, std::nullopt);
            }
            shift_[axis] = plain(item) * unit_mm() + (adds ? shift_[axis] : 0);
        } else if (number == 8 && axis < 3) {
            mirror_[axis] = -1;
        } else if (number == 10) {
            rotation_ = plain(item) + (adds ? rotation_ : 0);
        } else if (number == 11) {
            scale_ = plain(item);
        } else if (number == 19 && axis >= 3 && axis < 6) {
            plane_.turn(axis - 3, plain(item));
            memory_.set(fmt::format("Q{}", 117 + axis), Value::of(plain(item)));
        } else if (number == 7) {
            is_sure_ = is_sure_ && item.number == 0 && axis < 6;
        }
    }
    apply_frames();
    if (!is_sure_) {
        keep_line(fmt::format("cycle {} depends on a value that only the control knows", number));
    }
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
    const Item form = line.items.size() > 1 ? line.items[1] : Item{};
    Vec3 angles;
    for (const Item& item : line.items) {
        const std::size_t axis = item.is_one_of({"SPA", "SPB", "SPC", "A", "B", "C"})
                                     ? to_upper(item.name.back()) - 'A'
                                     : 3;
        axis < 3 ? static_cast<void>(angles[axis] = plain(item))
                 : static_cast<void>(item.is("F") && !item.value.empty() && plain(item) > 0);
    }
    plane_ = form.is("RELATIV") ? plane_ : Frame{};
    for (std::size_t axis = 3; axis-- > 0;) {
        plane_.turn(axis, angles[axis]);
    }
    if (!form.is_one_of({"SPATIAL", "AXIAL", "RELATIV", "RESET"}) || !is_sure_) {
        plane_.turn(0, 7); // some tilt, which is not worked out
    }
    angles = plane_.upright() ? Vec3{} : angles;
    for (std::size_t axis = 0; axis < 3; ++axis) {
        memory_.set(fmt::format("Q{}", 120 + axis), Value::of(angles[axis]));
    }
    if (line.find("MB") != nullptr) {
        retract(z_axis, mover_.position.angles);
    }
    if (line.find("STAY") == nullptr && angles != mover_.position.angles) {
        mover_.rapid({position(), angles});
    }
    apply_frames();
}

void Tnc::take_blank(const Line& line) {
    const bool is_second = line.items.size() > 1 && line.items[1].number == 0.2;
    Vec3 corner = blank_corner_;
    for (const Item& item : line.items) {
        const bool adds = item.is_one_of({"IX", "IY", "IZ"});
        if ((adds || item.is_one_of({"X", "Y", "Z"})) && !item.value.empty()) {
            const std::size_t axis = to_upper(item.name.back()) - 'X';
            corner[axis] = plain(item) * unit_mm() + (adds ? corner[axis] : 0);
        }
    }
    if (is_second && is_sure_) {
        set_blank(blank_corner_, corner, false);
    }
    blank_corner_ = corner;
    const auto size = [&](const char* name) {
        return line.find(name) != nullptr ? plain(*line.find(name)) * unit_mm() : 0;
    };
    if (const double radius = size("R") + size("D") / 2;
        line.find("CYLINDER") != nullptr && line.find("Z") != nullptr && is_sure_) {
        set_blank({-radius, -radius, size("DIST") - size("L")}, {radius, radius, size("DIST")},
                  true);
    }
}

} // namespace feedwright
