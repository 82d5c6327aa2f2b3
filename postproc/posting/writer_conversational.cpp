// Where Siemens and Heidenhain need other blocks than G-code does, and not just other words.
#include "core/text.hpp"
#include "postproc/posting/arcs.hpp"
#include "postproc/posting/writer.hpp"

#include <fmt/core.h>

#include <numbers>
#include <utility>

namespace feedwright {
namespace {

/// " X+1 Y+2" as " IX+1 IY+2"
std::string as_increments(std::string_view words, bool incremental) {
    std::string text;
    for (const char c : words) {
        text += c == ' ' && incremental ? " I" : std::string{c};
    }
    return text;
}

} // namespace

/// Neither control has a table of lengths and radii apart from its tools.
void Writer::note_own_offset(char letter, int number) {
    if (const int first = own_offsets_.try_emplace({letter, state_.tool}, number).first->second;
        first != number) {
        refuse(fmt::format("T{0} cuts with {1}{2} and with {1}{3}, and has one {4} on {5}",
                           state_.tool, letter, first, number, letter == 'H' ? "length" : "radius",
                           to_.name()),
               "give the second use a tool number of its own");
    }
    if (letter == 'D' && !is_conversational(section_->prepared->dialect())) {
        warn(fmt::format("cutter compensation on {} is by the tool's radius in its table",
                         to_.name()),
             "if the path was made for wear compensation, that radius must be only the wear");
    } else if (number != state_.tool) {
        warn(fmt::format("H{} becomes the length of T{} itself", number, state_.tool),
             "measure the tool on the new machine");
    }
}

void Writer::write_tolerance(const State& state, bool blends) {
    const bool is_given = section_ != nullptr && is_conversational(section_->prepared->dialect());
    const double mm = is_given && blends ? state.path_tolerance : 0;
    const std::string mode = to_.is(Dialect::heidenhain) || mm > 0 ? "" : blends ? "G64" : "G60";
    const std::string words = mode + tolerance_phrase(to_, mm);
    if (known_.compensation.first != Compensation::off || words == known_.path_mode) {
        return;
    }
    end_cycle();
    put(mm > 0 || has_set_tolerance_ ? tolerance_phrase(to_, mm) : "");
    put(mode);
    has_set_tolerance_ = has_set_tolerance_ || mm > 0;
    known_.path_mode = words;
}

/// `modes` can only be the compensation.
void Writer::put_tnc_line(bool is_rapid, bool incremental, const std::string& modes,
                          const std::string& axes, const std::string& feed) {
    const bool is_plain = is_rapid && known_.compensation.first == Compensation::off;
    put('L' + as_increments(axes, incremental) + (is_plain ? " R0" : modes) +
        (is_rapid ? " FMAX" : feed));
    helix_error_ = {};
}

/// A helix ends where its angle takes it. Its centre is chosen so that this is the point that is
/// meant, and what rounding leaves of that is taken up by the next.
void Writer::put_tnc_arc(const ArcBlock& block, bool is_clockwise, bool incremental,
                         const std::string& rest) {
    const std::size_t axis = state_.tool_axis;
    const auto plane = static_cast<Axes>(all_axes ^ axis_bit(axis));
    const Vec3 from = block.from + std::exchange(helix_error_, {});
    const Vec3 origin = incremental ? from : Vec3{};
    const char* direction = is_clockwise ? " DR-" : " DR+";
    if (block.to[axis] == block.from[axis]) {
        put("CC" + as_increments(axis_words(*block.centre - origin, plane), incremental));
        put('C' + as_increments(axis_words(block.to - origin, plane), incremental) + direction +
            rest);
        return;
    }
    Vec3 chord = block.to - from;
    chord[axis] = 0;
    const bool is_whole = norm(chord) < to_.step_mm() / 2;
    Vec3 centre = *block.centre;
    centre =
        centre - unit(chord) * (is_whole ? 0 : dot(centre - (from + block.to) * 0.5, unit(chord)));
    const int decimals =
        std::max(to_.units() == Units::inch ? 5 : 4, to_.post().decimals.value_or(0));
    const double step = std::pow(10.0, -decimals) * mm_per_unit(to_.units());
    std::string words;
    for (std::size_t i = 0; i < 3; ++i) {
        centre[i] =
            i == axis ? from[i] : origin[i] + std::round((centre[i] - origin[i]) / step) * step;
        words += i == axis
                     ? ""
                     : fmt::format(" {}{:+.{}f}", "XYZ"[i],
                                   (centre[i] - origin[i]) / mm_per_unit(to_.units()), decimals);
    }
    const Vec3 normal = along_axis(axis) * (is_clockwise ? -1 : 1);
    const Vec3 spoke = from - centre;
    double degrees =
        std::atan2(dot(cross(spoke, spoke + chord), normal), dot(spoke, spoke + chord)) * 180 /
        std::numbers::pi;
    degrees = is_whole ? 360 : std::round((degrees > 0 ? degrees : degrees + 360) * 1e4) / 1e4;
    put("CC" + as_increments(words, incremental));
    put(fmt::format("CP IPA{}{}", is_clockwise ? '-' : '+', short_number(degrees, 4)) +
        as_increments(axis_words(block.to - origin, axis_bit(axis)), incremental) + direction +
        rest);
    helix_error_ = centre + rotated(spoke, normal, degrees * std::numbers::pi / 180) - block.to;
    helix_error_[axis] = 0;
}

/// `at` has the axes that lead to the hole.
void Writer::write_call(CycleFigures figures, const std::string& at) {
    Hole& hole = figures.hole;
    hole.retract -= shift_.z;
    hole.bottom -= shift_.z;
    hole.return_level -= shift_.z;
    const std::string phrase = cycle_phrase(to_, figures);
    const bool is_siemens = to_.is(Dialect::siemens);
    if (cycle_ && cycle_->words != phrase) {
        end_cycle();
    }
    if (!cycle_) {
        if (hole.taps()) {
            state_.spindle = hole.code == 74 ? Spindle::counterclockwise : Spindle::clockwise;
            write_spindle();
        }
        const bool was_timed =
            std::exchange(known_.feed_mode, FeedMode::per_minute) != FeedMode::per_minute;
        const std::string modes =
            mode_words(0, false, true) + (was_timed && is_siemens ? " G94" : "");
        put(is_siemens || modes.empty() ? std::string{trimmed(modes)} : 'L' + modes);
        put(phrase);
    }
    put(is_siemens   ? at.empty() ? "X=IC(0)" : at.substr(1)
          : at.empty() ? "CYCL CALL"
                     : 'L' + at + " R0 FMAX M99");
    known_.feed.clear();
    cycle_ = {.words = phrase, .is_tap = hole.taps()};
    level_ = hole.return_level;
    is_lifted_ = is_retracted_ = depth_is_lost_ = false;
}

/// An offset that is written takes effect when it is chosen again.
void Writer::write_settable_offset(const OriginWrite& origin) {
    if (to_.is(Dialect::heidenhain)) {
        refuse(fmt::format("a program for {} sets no origins", to_.name()),
               section_ != nullptr
                   ? offset_remedy()
                   : "leave the origin out, and enter it in the control's table of presets");
    }
    for (std::size_t axis = 0; axis < 3; ++axis) {
        if ((origin.axes & axis_bit(axis)) != 0) {
            put(fmt::format("$P_UIFR[{},{},TR]={}", number_of_offset(origin.offset), "XYZ"[axis],
                            to_.length(origin.origin[axis])));
        }
    }
    known_.offset.reset();
}

} // namespace feedwright
