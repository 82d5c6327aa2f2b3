#include "parser/dialects/gcode/coordinates.hpp"

#include <fmt/core.h>

namespace feedwright::parser {

Coordinates::Coordinates(Control& machine)
    : control{machine}, traits{gcode_traits_of(machine.program.survey.dialect)},
      recorder_{machine.recorder}, position_{machine.mover.position},
      bare_numbers_{machine.program.survey.bare_numbers},
      may_count_increments_{bare_numbers_ ? bare_numbers_ == BareNumbers::increments
                                          : machine.traits.may_count_least_steps} {
    modes.return_to_initial = !traits.has_ngc_cycles;
    apply_modes();
}

void Coordinates::apply_modes() {
    control.mover.notation = {.is_incremental = modes.incremental && !modes.polar,
                              .is_indirect =
                                  modes.incremental || modes.polar || modes.absolute_centres};
}

double Coordinates::bare_number(const Words& words, char letter) {
    const bool angle = letter <= 'C';
    if (bare_numbers_) {
        return words[letter] * (angle || recorder_.state().units == Units::mm ? 0.001 : 0.0001);
    }
    may_count_increments_ = false;
    const Word& word = words.word(letter);
    recorder_.say_once(
        Severity::warning,
        fmt::format("{}{} has no decimal point; it is read as whole units, but some controls count "
                    "it in their least steps",
                    letter, word.value.text.in(words.block->text)),
        std::string{bare_numbers_remedy}, word.at);
    return words[letter];
}

double Coordinates::distance(const Words& words, char letter) {
    double number = words[letter];
    if (may_count_increments_ && !words.word(letter).value.has_point && number != 0) {
        number = bare_number(words, letter);
    }
    return letter >= 'A' && letter <= 'C' ? number : number * mm_per_unit(recorder_.state().units);
}

Target Coordinates::target(const Words& words) {
    Target to{position_.programmed, position_.angles};
    for (std::size_t axis = 0; axis < 3; ++axis) {
        const auto letter = static_cast<char>('X' + axis);
        if (!words.has(letter)) {
            continue;
        }
        to.given |= axis_bit(axis);
        if (words.is_unknown(letter)) {
            to.unknown |= axis_bit(axis);
        } else {
            to.point[axis] = distance(words, letter) + (modes.incremental ? to.point[axis] : 0);
        }
    }
    to.absolute = modes.incremental ? Axes{0} : to.given;
    for (std::size_t axis = 0; axis < 3 && words.any(letters("ABC")); ++axis) {
        const auto letter = static_cast<char>('A' + axis);
        if (words.has(letter) && !words.is_unknown(letter)) {
            to.turned |= axis_bit(axis);
            to.angles[axis] = distance(words, letter) + (modes.incremental ? to.angles[axis] : 0);
        }
    }
    if (modes.polar) {
        apply_polar(words, to);
    } else if (words.any(letters("@^"))) {
        apply_ngc_polar(words, to);
    }
    if (words.any_unknown(letters("XYZABC@^"))) {
        recorder_.gap("the position depends on a value that only the control knows",
                      give_the_variable);
    }
    return to;
}

void Coordinates::start_polar() {
    const auto [a, b] = plane_axes(control.mover.tool_axis());
    const Vec3& at = position_.programmed;
    pole_ = {};
    polar_radius_mm_ = std::hypot(at[a], at[b]);
    polar_degrees_ = std::atan2(at[b], at[a]) / one_degree;
}

// G16: the plane's first axis is the radius and its second the angle. An absolute radius counts
// from the origin, an incremental one from where the tool is.
void Coordinates::apply_polar(const Words& words, Target& to) {
    const auto [a, b] = plane_axes(control.mover.tool_axis());
    const auto radius = static_cast<char>('X' + a);
    const auto angle = static_cast<char>('X' + b);
    if (!words.has(radius) && !words.has(angle)) {
        return;
    }
    if (words.has(radius)) {
        pole_ = modes.incremental ? position_.programmed : Vec3{};
        polar_radius_mm_ = distance(words, radius);
    }
    if (words.has(angle)) {
        polar_degrees_ = words[angle] + (modes.incremental ? polar_degrees_ : 0);
    }
    to.point[a] = pole_[a] + polar_radius_mm_ * std::cos(polar_degrees_ * one_degree);
    to.point[b] = pole_[b] + polar_radius_mm_ * std::sin(polar_degrees_ * one_degree);
    const Axes plane = axis_bit(a) | axis_bit(b);
    to.unknown |= (to.unknown & plane) != 0 ? plane : Axes{0};
    if ((to.given & plane) != plane) {
        to.absolute &= static_cast<Axes>(~plane);
    }
    to.given |= plane;
}

// LinuxCNC's @ and ^ always count from X0 Y0.
void Coordinates::apply_ngc_polar(const Words& words, Target& to) {
    const Vec3& at = position_.programmed;
    double radius = std::hypot(at.x, at.y);
    double angle = std::atan2(at.y, at.x);
    if (words.has('@')) {
        radius = distance(words, '@') + (modes.incremental ? radius : 0);
    }
    if (words.has('^')) {
        angle = words['^'] * one_degree + (modes.incremental ? angle : 0);
    }
    to.point.x = radius * std::cos(angle);
    to.point.y = radius * std::sin(angle);
    to.given |= xy_axes;
    to.absolute |= !modes.incremental && words.has('@') && words.has('^') ? xy_axes : Axes{0};
    to.unknown |= words.any_unknown(letters("@^")) ? xy_axes : Axes{0};
}

} // namespace feedwright::parser
