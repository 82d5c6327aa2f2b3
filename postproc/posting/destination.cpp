#include "postproc/posting/destination.hpp"

#include "core/text.hpp"

#include <fmt/core.h>

#include <algorithm>

namespace feedwright {
namespace {

int decimals_of_feed(const Machine& machine, Units units) {
    const bool counts_tenths =
        units == Units::inch && machine.control.dialect == Dialect::heidenhain;
    return machine.feed_decimals  ? *machine.feed_decimals + (counts_tenths ? 1 : 0)
           : units == Units::inch ? 4
                                  : 3;
}

} // namespace

Destination::Destination(Machine machine, Dialect dialect, Units units)
    : machine_{std::move(machine)}, units_{units},
      decimals_{machine_.post.decimals.value_or((feedwright::is_ngc(dialect) ? 4 : 3) +
                                                (units == Units::inch ? 1 : 0))},
      step_mm_{std::pow(10.0, -decimals_) * mm_per_unit(units)} {
    machine_.control.dialect = dialect;
    machine_.control.default_units = units;
    machine_.control.semicolon = Semicolon::comment;
}

std::string Destination::name() const {
    return fmt::format("{} ({})", machine_.name, name_of(dialect()));
}

std::string Destination::number(double value, int decimals) const {
    std::string text = short_number(value, decimals);
    if (!is_ngc() && !is_conversational() && text.find('.') == std::string::npos) {
        text += '.';
    }
    return text;
}

std::string Destination::position(double value, int decimals) const {
    const std::string text = number(value, decimals);
    return is(Dialect::heidenhain) && !text.starts_with('-') ? '+' + text : text;
}

double Destination::writable_feed(double per_minute) const {
    const double scale = std::pow(10.0, decimals_of_feed(machine_, units_));
    return std::max(1.0, std::floor(per_minute * scale * (1 + 1e-9))) / scale;
}

double Destination::feed_step() const {
    return std::pow(10.0, -decimals_of_feed(machine_, units_)) * mm_per_unit(units_);
}

/// Fanuc's is from the 16/18-C operator's manual (B-62764EN, section 5). Haas's is second-hand.
double Destination::highest_inverse_time() const {
    if (is(Dialect::haas)) {
        return 45'000;
    }
    return is(Dialect::fanuc) ? 9999.999 : std::numeric_limits<double>::infinity();
}

std::string Destination::dwell(double seconds) const {
    return is(Dialect::fanuc) ? short_number(seconds * 1000, 0) : number(seconds, 3);
}

bool Destination::has_cycle(int code) const {
    if (is_conversational() && code != 73 && code != 74 && code != 89 && (code < 81 || code > 85)) {
        return false;
    }
    if (post().cycles) {
        return std::ranges::count(*post().cycles, code) > 0;
    }
    return !is(Dialect::grbl) && (code != 76 || !is_ngc()) && (code != 77 || is(Dialect::haas));
}

Tapping Destination::tapping(bool source_is_rigid) const {
    return is(Dialect::grbl)
               ? Tapping::none
               : post().tapping.value_or(source_is_rigid || is(Dialect::haas) || is_conversational()
                                             ? Tapping::rigid
                                             : Tapping::floating);
}

bool Destination::preselects() const {
    return post().preselect.value_or(machine_.times.tool_search.is_positive()) && has_tool_table();
}

std::optional<std::pair<int, int>> Destination::through_coolant() const {
    const auto& codes = machine_.control.through_coolant_codes;
    return codes || !is(Dialect::haas) ? codes : std::pair{88, 89};
}

std::optional<std::string> Destination::offset_code(int offset) const {
    if (offset <= (is(Dialect::linuxcnc) ? 9 : 6) ||
        (offset == offset_zero && is_conversational())) {
        return offset_text(offset, dialect());
    }
    const int extended = offset - 100;
    const int count = post().extended_offsets.value_or(is(Dialect::haas)         ? 99
                                                       : is(Dialect::fanuc)      ? 300
                                                       : is(Dialect::siemens)    ? 93
                                                       : is(Dialect::heidenhain) ? 300
                                                                                 : 0);
    // On PathPilot, G54.1 P1 to P9 are other names for G54 to G59.3.
    if (extended < (is_ngc() ? 10 : 1) || extended > count) {
        return std::nullopt;
    }
    if (is_conversational()) {
        return offset_text(offset, dialect());
    }
    return fmt::format("{} P{}", is(Dialect::haas) ? "G154" : "G54.1", extended);
}

std::string Destination::origin_code(int offset) const {
    return fmt::format("G10 L{} P{}", offset > 100 && !is_ngc() ? 20 : 2,
                       offset > 100 ? offset - 100 : offset);
}

std::string Destination::text(MachineText which) const {
    if (const auto& own = post().texts.at(static_cast<std::size_t>(which))) {
        return *own;
    }
    const std::vector<int>& pallet_codes = machine_.control.pallet_change_codes;
    const bool is_tnc = is(Dialect::heidenhain);
    switch (which) {
    case MachineText::end:
        return is_ngc() ? "M2" : "M30"; // LinuxCNC's M30 also exchanges pallets
    case MachineText::retract:
        // On many of these machines, Z0 is at the table.
        if (is_conversational()) {
            return is_tnc ? "L M140 MB MAX" : "G75 Z0";
        }
        return (is(Dialect::fanuc) || is(Dialect::grbl) ? "G91 G28 Z" : "G53 G0 Z") + length(0) +
               (is(Dialect::fanuc) || is(Dialect::grbl) ? "\nG90" : "");
    case MachineText::tool_change:
        return is(Dialect::grbl)      ? "T{tool}\nM0"
               : is_tnc               ? "TOOL CALL {tool} Z"
               : is(Dialect::siemens) ? "T{tool}\nM6"
                                      : "T{tool} M6";
    case MachineText::index:
        return is_tnc ? "L {axis}{angle} R0 FMAX" : "G0 {axis}{angle}";
    case MachineText::pallet_change:
        return !pallet_codes.empty()   ? fmt::format("M{}", pallet_codes.front())
               : is(Dialect::linuxcnc) ? "M60"
               : is(Dialect::haas) && machine_.times.pallet_change.is_positive() ? "M50"
                                                                                 : "";
    default:
        return "";
    }
}

} // namespace feedwright
