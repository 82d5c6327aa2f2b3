#include "postproc/posting/destination.hpp"

#include "core/text.hpp"

#include <algorithm>

namespace feedwright::postproc {

Destination::Destination(machines::Machine machine, parser::Dialect dialect, Units units)
    : machine_{std::move(machine)}, units_{units},
      decimals_{machine_.post.decimals.value_or(post_traits_of(dialect).decimals +
                                                (units == Units::inch ? 1 : 0))},
      step_mm_{std::pow(10.0, -decimals_) * mm_per_unit(units)} {
    machine_.control.dialect = dialect;
    machine_.control.default_units = units;
    machine_.control.semicolon = parser::Semicolon::comment;
}

std::string Destination::name() const {
    return fmt::format("{} ({})", machine_.name, name_of(dialect()));
}

std::string Destination::number(double value, int decimals) const {
    std::string text = short_number(value, decimals);
    if (traits_of(dialect()).may_count_least_steps && text.find('.') == std::string::npos) {
        text += '.';
    }
    return text;
}

std::string Destination::coordinate(double value, int decimals) const {
    const std::string text = number(value, decimals);
    return traits_of(dialect()).signs_coordinates && !text.starts_with('-') ? '+' + text : text;
}

std::string Destination::axis_words(const Vec3& mm, parser::Axes axes) const {
    std::string words;
    for (std::size_t axis = 0; axis < 3; ++axis) {
        if ((axes & parser::axis_bit(axis)) != 0) {
            words.append({' ', "XYZ"[axis]}).append(length(mm[axis]));
        }
    }
    return words;
}

int Destination::feed_decimals() const {
    if (machine_.feed_decimals) {
        return *machine_.feed_decimals + (feed_scale() > 1 ? 1 : 0);
    }
    return units_ == Units::inch ? 4 : 3;
}

double Destination::writable_feed(double per_minute) const {
    const double scale = std::pow(10.0, feed_decimals());
    return std::max(1.0, std::floor(per_minute * scale * (1 + 1e-9))) / scale;
}

double Destination::feed_step_mm_per_min() const {
    return std::pow(10.0, -feed_decimals()) * mm_per_unit(units_);
}

std::string Destination::dwell(double seconds) const {
    return traits().dwell_counts_milliseconds ? short_number(seconds * 1000, 0)
                                              : number(seconds, 3);
}

/// A profile can add a cycle only in G-code, where all cycles are worded alike.
bool Destination::has_cycle(int number) const {
    const bool is_usual = parser::lists_cycle(traits().cycles, number);
    if (!post().cycles) {
        return is_usual;
    }
    return std::ranges::count(*post().cycles, number) > 0 && (is_usual || is_gcode(dialect()));
}

machines::Tapping Destination::tapping(bool source_is_rigid) const {
    const machines::Tapping usual = source_is_rigid || traits().taps_rigidly
                                        ? machines::Tapping::rigid
                                        : machines::Tapping::floating;
    return traits().can_tap ? post().tapping.value_or(usual) : machines::Tapping::none;
}

std::optional<std::pair<int, int>> Destination::through_coolant() const {
    const parser::Traits& own = traits_of(dialect());
    if (machine_.control.through_coolant_codes || own.through_coolant_on < 0) {
        return machine_.control.through_coolant_codes;
    }
    return std::pair{own.through_coolant_on, own.through_coolant_off};
}

std::optional<std::string> Destination::offset_code(int offset) const {
    if (offset <= traits().basic_offsets) {
        return offset_text(offset, dialect());
    }
    const int extended = offset - parser::offset_zero;
    if (extended < traits().first_extended_offset ||
        extended > post().extended_offsets.value_or(traits().last_extended_offset)) {
        return std::nullopt;
    }
    return filled(traits().extended_offset, extended, offset_text(offset, dialect()));
}

std::string Destination::text(machines::MachineText which) const {
    const auto index = static_cast<std::size_t>(which);
    if (const auto& own = post().texts.at(index)) {
        return *own;
    }
    const PostTraits& usual = traits();
    if (which == machines::MachineText::pallet_change) {
        if (const std::vector<int>& codes = machine_.control.pallet_change_codes; !codes.empty()) {
            return fmt::format("M{}", codes.front());
        }
        if (usual.pallet_changer_is_option && !machine_.times.pallet_change.is_positive()) {
            return "";
        }
    }
    const std::array<Phrase, machines::machine_text_keys.size()> texts{
        "", usual.end, usual.retract, usual.tool_change, usual.index, usual.pallet_change};
    return std::string{texts.at(index)};
}

} // namespace feedwright::postproc
