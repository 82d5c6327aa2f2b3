#include "parser/dialects/gcode/frames.hpp"

#include <algorithm>
#include <numbers>

namespace feedwright::parser {
namespace {

constexpr int extended_offsets = 100;
constexpr long most_extended_offsets = 999;

} // namespace

Frames::Frames(Coordinates& coordinates)
    : coordinates_{coordinates}, control_{coordinates.control}, recorder_{control_.recorder},
      mover_{control_.mover}, traits_{coordinates.traits} {}

bool Frames::states_an_origin(const Words& words) const {
    const long form = words.whole('L', 11);
    const bool ngc = traits_.has_ngc_offset_writes;
    const long p = words.whole('P', 0);
    return words.code(Group::frame) == g::write_offset && !words.any(letters("RABC")) &&
           !words.any_unknown(letters("XYZ")) && p >= (ngc ? 0 : 1) && p <= most_extended_offsets &&
           (ngc ? form == 2 : (form == 2 || form == 20) && !coordinates_.modes.incremental);
}

void Frames::transcribe_shift(const Words& words) {
    const int code = words.code(Group::frame);
    const Vec3& shift = mover_.transform().shift;
    if (code == g::preset && words.any(letters("XYZABC"))) {
        recorder_.transcribe(Preset{words.axes(), words.axes('A'), mover_.work_position() - shift,
                                    mover_.position.angles, shift});
        has_preset_ = true;
    } else if (has_preset_ && (code == g::cancel_preset || code == g::suspend_preset)) {
        recorder_.transcribe(Preset{});
        has_preset_ = false;
    } else if (code == g::resume_preset ||
               (has_preset_ && code == g::local_shift && traits_.shares_shift_register)) {
        recorder_.transcribe(Omission{"this change of the G92 shift"});
    }
}

Vec3 Frames::given_point(const Words& words, Vec3 otherwise) {
    for (std::size_t axis = 0; axis < 3; ++axis) {
        const auto letter = static_cast<char>('X' + axis);
        if (words.has(letter) && !words.is_unknown(letter)) {
            otherwise[axis] = coordinates_.distance(words, letter);
        }
    }
    return otherwise;
}

Vec3 Frames::given_angles(const Words& words) const {
    const Vec3& now = mover_.position.angles;
    return {words.get('A', now.x), words.get('B', now.y), words.get('C', now.z)};
}

void Frames::choose_offset(const Words& words) {
    const int code = words.code(Group::work_offset);
    long offset = (code - g::first_offset) / 10 + 1;
    if (code == g::extended_offset || code == g::haas_extended_offset ||
        (code == g::first_offset && words.has('P') && !words.has(Group::motion) &&
         !words.has(Group::path_mode))) {
        offset = extended_offsets + std::clamp(words.whole('P', 1), 0L, most_extended_offsets);
    } else if (code >= g::haas_first_offset) {
        offset = extended_offsets + (code - g::haas_first_offset) / 10 + 1;
    } else if (code > g::sixth_offset) {
        offset += code - g::sixth_offset; // G59.1 to G59.3
    }
    control_.choose_offset(static_cast<int>(offset));
}

void Frames::write_offset(const Words& words) {
    const long form = words.whole('L', 11);
    const bool ngc = traits_.has_ngc_offset_writes;
    recorder_.event(EventKind::offset);
    if (!ngc && (form == 50 || form == 52)) {
        taking_parameters_ = true;
    }
    const long p = words.whole('P', 0);
    if ((form != 2 && form != 20) || p < 0 || p > most_extended_offsets || (p == 0 && !ngc)) {
        if (form == 2 || form == 20 || form < 0) {
            mover_.position.lose(all_axes);
        }
        return; // tool offsets and the rest do not show in work coordinates
    }
    const int offset =
        p == 0 ? active() : static_cast<int>(p) + (form == 20 && !ngc ? extended_offsets : 0);
    const Vec3 old_origin = control_.origin(offset);
    const Vec3 machine = control_.machine_position();
    Vec3 origin = given_point(words, old_origin);
    if (ngc && form == 20) {
        const Vec3 shift = mover_.transform().shift;
        origin = machine - shift - given_point(words, machine - shift - old_origin);
    } else if (!ngc && coordinates_.modes.incremental) {
        origin = old_origin + given_point(words, {});
    }
    control_.write_origin(offset, origin);
    if (states_an_origin(words)) {
        recorder_.transcribe(OriginWrite{offset, words.axes(), origin});
    }
    if (offset == active()) {
        mover_.place(machine - origin);
        if (ngc && form == 20) {
            mover_.position.fix(words.axes());
        } else {
            mover_.position.lose(words.has('R') ? all_axes : words.axes());
        }
    }
}

void Frames::set_shift(const Words& words) {
    Transform transform = mover_.transform();
    const int code = words.code(Group::frame);
    // G92.3 may bring back a shift that an earlier program has left.
    const bool is_exact = !words.any_unknown(letters("XYZ")) && code != g::resume_preset &&
                          (code != g::preset || (mover_.position.unsure & words.axes()) == 0);
    if (code == g::local_shift) {
        Vec3& shift = traits_.shares_shift_register ? transform.shift : transform.local_shift;
        shift = given_point(words, shift);
    } else if (code == g::preset) {
        const Vec3 wanted = given_point(words, mover_.position.programmed);
        transform.shift = transform.shift + mover_.work_position() - transform.to_work(wanted);
        mover_.position.fix(words.axes());
        mover_.position.angles = given_angles(words);
    } else {
        transform.shift = code == g::resume_preset ? suspended_shift_ : Vec3{};
    }
    suspended_shift_ = code == g::suspend_preset ? suspended_shift_ : transform.shift;
    mover_.set_transform(transform, is_exact);
    transcribe_shift(words);
    if (words.any_unknown(letters("XYZ"))) {
        mover_.position.lose(words.axes());
        recorder_.gap("the shift depends on a value that only the control knows",
                      give_the_variable);
    }
}

bool Frames::rotate(const Words& words) {
    if (words.any(letters("IJK"))) {
        control_.tilt(true);
        return true;
    }
    if (!words.has('R') || words.any_unknown(letters("XYZR"))) {
        return false; // the control's settings hold the angle
    }
    Transform transform = mover_.transform();
    transform.rotation = 0;
    const Vec3 shift = transform.shift + transform.local_shift;
    Vec3 centre = mover_.work_position() - shift;
    const Vec3 given = transform.to_work(given_point(words, {})) - shift;
    for (std::size_t axis = 0; axis < 3; ++axis) {
        centre[axis] = words.has(static_cast<char>('X' + axis)) ? given[axis] : centre[axis];
    }
    if (coordinates_.modes.incremental) {
        recorder_.say_once(
            Severity::warning,
            "G68 R under G91 is read as an increment; some controls take it as absolute",
            "check Fanuc parameter 5400 or Haas setting 73");
    }
    transform.rotation_centre = centre;
    transform.rotation_axis = along_axis(mover_.tool_axis());
    transform.rotation = words['R'] * std::numbers::pi / 180 +
                         (coordinates_.modes.incremental ? mover_.transform().rotation : 0);
    mover_.set_transform(transform);
    return true;
}

bool Frames::scale(const Words& words) {
    if (!words.any(letters("PIJK")) || words.any_unknown(letters("XYZPIJK"))) {
        return false; // the control's settings hold the factor
    }
    // With no point, a factor counts thousandths; a small whole number cannot be meant so.
    const auto factor = [&](char letter) {
        const bool thousandths =
            !words.word(letter).value.has_point && std::abs(words[letter]) >= 50;
        return words[letter] * (thousandths ? 0.001 : 1);
    };
    Transform transform = mover_.transform();
    transform.scale_centre = given_point(words, mover_.position.programmed);
    for (std::size_t axis = 0; axis < 3; ++axis) {
        const auto own = static_cast<char>('I' + axis);
        transform.scale[axis] = words.has(own) ? factor(own) : words.has('P') ? factor('P') : 1;
        if (std::abs(transform.scale[axis]) < 1e-5 || std::abs(transform.scale[axis]) > 1e4) {
            return false;
        }
    }
    mover_.set_transform(transform);
    return true;
}

void Frames::mirror(const Words& words, bool on) {
    Transform transform = mover_.transform();
    const Vec3 fold = given_point(words, {});
    for (std::size_t axis = 0; axis < 3; ++axis) {
        if (words.has(static_cast<char>('X' + axis)) || (!on && words.axes() == 0)) {
            transform.mirror.at(axis) = on ? std::optional{fold[axis]} : std::nullopt;
        }
    }
    mover_.set_transform(transform);
}

void Frames::cancel_rotation() {
    Transform transform = mover_.transform();
    transform.rotation = 0;
    transform.rotation_centre = {};
    transform.rotation_axis = Transform{}.rotation_axis;
    mover_.set_transform(transform);
    control_.tilt(false);
}

void Frames::cancel_scaling() {
    Transform transform = mover_.transform();
    transform.scale = Transform{}.scale;
    transform.scale_centre = {};
    mover_.set_transform(transform);
}

bool Frames::run(const Words& words) {
    switch (const int code = words.code(Group::frame)) {
    case g::write_offset:
        write_offset(words);
        return true;
    case g::end_parameters:
        taking_parameters_ = false;
        return true;
    case g::forbidden_zone:
        return true;
    case g::store_reference:
    case g::store_second_reference:
        stored_references_[code - 1] = control_.machine_position();
        return true;
    case g::rotate:
        return rotate(words);
    case g::scale:
        return scale(words);
    case g::mirror_off:
    case g::haas_mirror_off:
    case g::mirror_on:
    case g::haas_mirror_on:
        mirror(words, code == g::mirror_on || code == g::haas_mirror_on);
        return !words.any_unknown(letters("XYZ"));
    case g::tilt_plane:
    case g::haas_tilt_plane:
        control_.tilt(true);
        return true;
    case g::align_tool_axis:
    case g::haas_align_tool_axis:
    case g::haas_dynamic_offset:
    case g::haas_cancel_dynamic_offset:
        recorder_.event(EventKind::offset, plane_tilted);
        mover_.position.lose(all_axes);
        return true;
    default:
        set_shift(words);
        return true;
    }
}

void Frames::go_to_machine_position(const Words& words, bool rapid) {
    if (words.any(letters("XYZABC"))) {
        control_.move_in_machine({words.axes(), words.axes('A'), false,
                                  given_point(words, control_.machine_position()),
                                  given_angles(words)},
                                 rapid);
    }
}

void Frames::go_to_reference(const Words& words) {
    const int code = words.code(Group::reference);
    const bool named = words.any(letters("XYZABC"));
    if (code == g::from_reference && named) {
        Target back{mover_.position.programmed, mover_.position.angles, words.axes(), words.axes()};
        for (std::size_t axis = 0; axis < 3; ++axis) {
            back.point[axis] =
                (back.given & axis_bit(axis)) != 0 ? intermediate_[axis] : back.point[axis];
        }
        mover_.rapid(back);
    }
    if (named) {
        const Target via = coordinates_.target(words);
        if (via.point != mover_.position.programmed || via.angles != mover_.position.angles) {
            mover_.rapid(via);
        }
    }
    if (code == g::check_reference || code == g::from_reference ||
        (!named && !traits_.bare_reference_moves_all_axes)) {
        return;
    }
    intermediate_ = mover_.position.programmed;
    Vec3 angles = mover_.position.angles;
    for (std::size_t axis = 0; axis < 3; ++axis) {
        angles[axis] = !named || words.has(static_cast<char>('A' + axis)) ? 0 : angles[axis];
    }
    control_.move_in_machine(
        {named ? words.axes() : all_axes, words.axes('A'), true, stored_references_[code], angles},
        true);
}

} // namespace feedwright::parser
