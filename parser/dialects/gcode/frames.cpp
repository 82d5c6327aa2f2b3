#include "parser/dialects/gcode/frames.hpp"

#include <algorithm>
#include <numbers>

namespace feedwright {
namespace {

constexpr int extended_offsets = 100;
constexpr long most_extended_offsets = 999;

Axes axes_in(const Words& words) {
    return static_cast<Axes>((words.has('X') ? 1 : 0) | (words.has('Y') ? 2 : 0) |
                             (words.has('Z') ? 4 : 0));
}

Axes rotary_axes_in(const Words& words) {
    return static_cast<Axes>((words.has('A') ? 1 : 0) | (words.has('B') ? 2 : 0) |
                             (words.has('C') ? 4 : 0));
}

} // namespace

bool states_an_origin(const Words& words, const Mover& mover) {
    const long form = words.whole('L', 11);
    const bool ngc = is_ngc(mover.dialect());
    const long p = words.whole('P', 0);
    return words.code(Group::frame) == 100 && !words.any(letters("RABC")) &&
           !words.any_unknown(letters("XYZ")) && p >= (ngc ? 0 : 1) && p <= most_extended_offsets &&
           (ngc ? form == 2 : (form == 2 || form == 20) && !mover.modes.incremental);
}

void Frames::transcribe_shift(const Words& words) {
    const int code = words.code(Group::frame);
    const Vec3& shift = mover_.transform().shift;
    if (code == 920 && words.any(letters("XYZABC"))) {
        mover_.recorder.transcribe(Preset{axes_in(words), rotary_axes_in(words),
                                          mover_.work_position() - shift, mover_.position.angles,
                                          shift});
        has_preset_ = true;
    } else if (has_preset_ && (code == 921 || code == 922)) {
        mover_.recorder.transcribe(Preset{});
        has_preset_ = false;
    } else if (code == 923 || (has_preset_ && code == 520 && is_ngc(mover_.dialect()))) {
        mover_.recorder.transcribe(Omission{"this change of the G92 shift"});
    }
}

Vec3 Frames::given_point(const Words& words, Vec3 otherwise) {
    for (std::size_t axis = 0; axis < 3; ++axis) {
        const auto letter = static_cast<char>('X' + axis);
        if (words.has(letter) && !words.is_unknown(letter)) {
            otherwise[axis] = mover_.distance(words, letter);
        }
    }
    return otherwise;
}

void Frames::choose_offset(const Words& words) {
    const int code = words.code(Group::work_offset);
    if (code == 541 || code == 1540 ||
        (code == 540 && words.has('P') && !words.has(Group::motion) &&
         !words.has(Group::path_mode))) {
        choose_offset(extended_offsets +
                      static_cast<int>(std::clamp(words.whole('P', 1), 0L, most_extended_offsets)));
    } else {
        choose_offset(code >= 1100 ? extended_offsets + (code - 1090) / 10
                      : code > 590 ? code - 584
                                   : code / 10 - 53);
    }
}

void Frames::choose_offset(int offset) {
    if (offset == active()) {
        return;
    }
    const Vec3 work = mover_.work_position() + offsets_.origin(active()) - offsets_.origin(offset);
    mover_.recorder.next_state().offset = static_cast<std::uint16_t>(offset);
    mover_.recorder.event(EventKind::offset, offset);
    mover_.place(work);
    mover_.position.lose(mover_.recorder.path.moves.empty() ? Axes{0} : all_axes);
}

bool Frames::write_offset(const Words& words) {
    const long form = words.whole('L', 11);
    const bool ngc = is_ngc(mover_.dialect());
    mover_.recorder.event(EventKind::offset);
    if (!ngc && (form == 50 || form == 52)) {
        taking_parameters_ = true;
    }
    const long p = words.whole('P', 0);
    if ((form != 2 && form != 20) || p < 0 || p > most_extended_offsets || (p == 0 && !ngc)) {
        if (form == 2 || form == 20 || form < 0) {
            mover_.position.lose(all_axes);
        }
        return true; // tool offsets and the rest do not show in work coordinates
    }
    const int offset =
        p == 0 ? active() : static_cast<int>(p) + (form == 20 && !ngc ? extended_offsets : 0);
    const Vec3 old_origin = offsets_.origin(offset);
    const Vec3 machine = mover_.work_position() + offsets_.origin(active());
    Vec3 origin = given_point(words, old_origin);
    if (ngc && form == 20) {
        const Vec3 shift = mover_.transform().shift;
        origin = machine - shift - given_point(words, machine - shift - old_origin);
    } else if (!ngc && mover_.modes.incremental) {
        origin = old_origin + given_point(words, {});
    }
    offsets_.write(offset, origin);
    if (states_an_origin(words, mover_)) {
        mover_.recorder.transcribe(OriginWrite{offset, axes_in(words), origin});
    }
    if (offset == active()) {
        mover_.place(machine - origin);
        if (ngc && form == 20) {
            mover_.position.fix(axes_in(words));
        } else {
            mover_.position.lose(words.has('R') ? all_axes : axes_in(words));
        }
    }
    return true;
}

void Frames::set_shift(const Words& words) {
    Transform transform = mover_.transform();
    const int code = words.code(Group::frame);
    // G92.3 may bring back a shift that an earlier program has left.
    const bool is_exact = !words.any_unknown(letters("XYZ")) && code != 923 &&
                          (code != 920 || (mover_.position.unsure & axes_in(words)) == 0);
    if (code == 520) {
        // LinuxCNC keeps G52 and G92 in one register.
        Vec3& shift = is_ngc(mover_.dialect()) ? transform.shift : transform.local_shift;
        shift = given_point(words, shift);
    } else if (code == 920) {
        const Vec3 wanted = given_point(words, mover_.position.programmed);
        transform.shift = transform.shift + mover_.work_position() - transform.to_work(wanted);
        mover_.position.fix(axes_in(words));
        for (std::size_t axis = 0; axis < 3; ++axis) {
            mover_.position.angles[axis] =
                words.get(static_cast<char>('A' + axis), mover_.position.angles[axis]);
        }
    } else {
        transform.shift = code == 923 ? suspended_shift_ : Vec3{};
    }
    suspended_shift_ = code == 922 ? suspended_shift_ : transform.shift;
    mover_.set_transform(transform, is_exact);
    transcribe_shift(words);
    if (words.any_unknown(letters("XYZ"))) {
        mover_.position.lose(axes_in(words));
        mover_.recorder.gap("the shift depends on a value that only the control knows",
                            "give the variable under [variables] in the job");
    }
}

bool Frames::rotate(const Words& words) {
    if (words.any(letters("IJK"))) {
        tilt(true);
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
    if (mover_.modes.incremental) {
        mover_.recorder.say_once(
            Severity::warning,
            "G68 R under G91 is read as an increment; some controls take it as absolute",
            "check Fanuc parameter 5400 or Haas setting 73");
    }
    transform.rotation_centre = centre;
    transform.rotation_axis = along_axis(mover_.tool_axis());
    transform.rotation = words['R'] * std::numbers::pi / 180 +
                         (mover_.modes.incremental ? mover_.transform().rotation : 0);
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
        if (words.has(static_cast<char>('X' + axis)) || (!on && axes_in(words) == 0)) {
            transform.mirror.at(axis) = on ? std::optional{fold[axis]} : std::nullopt;
        }
    }
    mover_.set_transform(transform);
}

// A tilted plane is a frame of its own, like a work offset whose origin we do not know.
void Frames::tilt(bool on) {
    if (on || mover_.recorder.state().tilted) {
        mover_.recorder.next_state().tilted = on;
        mover_.recorder.event(EventKind::offset, plane_tilted);
        mover_.position.lose(all_axes);
    }
}

void Frames::cancel_rotation() {
    Transform transform = mover_.transform();
    transform.rotation = 0;
    transform.rotation_centre = {};
    transform.rotation_axis = Transform{}.rotation_axis;
    mover_.set_transform(transform);
    tilt(false);
}

void Frames::cancel_scaling() {
    Transform transform = mover_.transform();
    transform.scale = Transform{}.scale;
    transform.scale_centre = {};
    mover_.set_transform(transform);
}

bool Frames::run(const Words& words) {
    switch (const int code = words.code(Group::frame)) {
    case 100:
        return write_offset(words);
    case 110:
        taking_parameters_ = false;
        return true;
    case 220: // a forbidden zone
        return true;
    case 281:
    case 301:
        stored_references_[code - 1] = mover_.work_position() + offsets_.origin(active());
        return true;
    case 680:
        return rotate(words);
    case 510:
        return scale(words);
    case 501:
    case 1000:
    case 511:
    case 1010:
        mirror(words, code == 511 || code == 1010);
        return !words.any_unknown(letters("XYZ"));
    case 682:
    case 2680:
        tilt(true);
        return true;
    case 531:
    case 2530:
    case 2540:
    case 2550:
        mover_.recorder.event(EventKind::offset, plane_tilted);
        mover_.position.lose(all_axes);
        return true;
    default:
        set_shift(words);
        return true;
    }
}

void Frames::move_in_machine(MachinePositionMove trip, bool rapid) {
    const Axes axes = trip.axes;
    for (std::size_t axis = 0; axis < 3; ++axis) {
        trip.turned |= trip.angles[axis] != mover_.position.angles[axis] ? axis_bit(axis) : Axes{0};
    }
    Vec3 work = mover_.work_position();
    for (std::size_t axis = 0; axis < 3; ++axis) {
        work[axis] = (axes & axis_bit(axis)) != 0 ? trip.to[axis] - offsets_.origin(active())[axis]
                                                  : work[axis];
    }
    const Target target{mover_.transform().to_programmed(work), trip.angles, axes, axes};
    rapid ? mover_.rapid(target) : mover_.line(target);
    mover_.position.lose(axes);
    Move& move = mover_.recorder.path.moves.back();
    move.reference = true;
    move.unsure = true;
    if (mover_.recorder.transcribes) {
        mover_.recorder.path.transcript.back().content =
            rapid || trip.axes == z_axis ? Instruction::Content{trip}
                                         : Omission{"a feed move in machine coordinates"};
    }
}

void Frames::go_to_machine_position(const Words& words, bool rapid) {
    if (!words.any(letters("XYZABC"))) {
        return;
    }
    Vec3 angles = mover_.position.angles;
    for (std::size_t axis = 0; axis < 3; ++axis) {
        angles[axis] = words.get(static_cast<char>('A' + axis), angles[axis]);
    }
    const Vec3 here = mover_.work_position() + offsets_.origin(active());
    move_in_machine(
        {axes_in(words), rotary_axes_in(words), false, given_point(words, here), angles}, rapid);
}

void Frames::go_to_reference(const Words& words) {
    const int code = words.code(Group::reference);
    const bool named = words.any(letters("XYZABC"));
    if (code == 290 && named) {
        Target back{mover_.position.programmed, mover_.position.angles, axes_in(words),
                    axes_in(words)};
        for (std::size_t axis = 0; axis < 3; ++axis) {
            back.point[axis] =
                (back.given & axis_bit(axis)) != 0 ? intermediate_[axis] : back.point[axis];
        }
        mover_.rapid(back);
    }
    if (named) {
        const Target via = mover_.target(words);
        if (via.point != mover_.position.programmed || via.angles != mover_.position.angles) {
            mover_.rapid(via);
        }
    }
    // With no axis named, Fanuc stays where it is and the others send every axis home.
    if (code == 270 || code == 290 || (!named && mover_.dialect() == Dialect::fanuc)) {
        return;
    }
    intermediate_ = mover_.position.programmed;
    Vec3 angles = mover_.position.angles;
    for (std::size_t axis = 0; axis < 3; ++axis) {
        angles[axis] = !named || words.has(static_cast<char>('A' + axis)) ? 0 : angles[axis];
    }
    move_in_machine({named ? axes_in(words) : all_axes, rotary_axes_in(words), true,
                     stored_references_[code], angles},
                    true);
}

} // namespace feedwright
