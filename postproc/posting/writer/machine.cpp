// What the machine does away from the work: retracts, tool and pallet changes, and indexes.
#include "core/text.hpp"
#include "postproc/posting/writer/parts.hpp"

namespace feedwright::postproc {

void MachineWriter::write_text(machines::MachineText which,
                               const std::map<std::string, std::string>& values) {
    std::string text = to_.text(which);
    for (const auto& [name, value] : values) {
        for (std::size_t at = 0; (at = text.find(name, at)) != std::string::npos;
             at += value.size()) {
            text.replace(at, name.size(), value);
        }
    }
    end_cycle_and_compensation();
    if (!text.empty()) {
        make_absolute();
    }
    for (std::string_view rest = text; !rest.empty();) {
        put_foreign(std::string{trimmed(take_line(rest))}, which == machines::MachineText::retract
                                                               ? LineOrigin::retract
                                                               : LineOrigin::machine);
    }
}

void MachineWriter::doubt_length() {
    if (traits_.retract_may_cancel_length && known_.length_offset > 0) {
        known_.length_offset = parser::length_unstated;
    }
}

void MachineWriter::retract() {
    if (!tool_.is_retracted) {
        write_text(machines::MachineText::retract);
        doubt_length();
    }
    tool_.is_retracted = tool_.is_lifted = true;
    if (const auto [message, remedy] = traits_.retract_caveat;
        message != nullptr && !to_.has_own_text(machines::MachineText::retract) &&
        (traits_.always_warns_of_retract || !is_same_dialect())) {
        warn(message, remedy);
    }
}

std::string MachineWriter::tool_reference(int tool) const {
    const auto name = tool_names.find(tool);
    return name == tool_names.end() || traits_.named_tool.empty()
               ? std::to_string(tool)
               : filled(traits_.named_tool, name->second);
}

void MachineWriter::change_tool(int tool, int next) {
    const bool by_hand =
        !to_.has_tool_table() && !to_.has_own_text(machines::MachineText::tool_change);
    if (by_hand && tool > 255) {
        refuse(fmt::format("{} has no T{}", traits_.name, tool),
               "give the tool a number up to 255");
    }
    modes_.stop();
    if (const auto name = tool_names.find(tool);
        name != tool_names.end() && traits_.named_tool.empty()) {
        warn(fmt::format("{} calls no tools by name, so \"{}\" becomes T{}", to_.name(),
                         printable(name->second), tool),
             "load it as that, or give its name and a number under [[tool]] in the job");
        comment(fmt::format("T{} {}", tool, name->second));
    }
    // The source may count on its changer to lift the tool.
    if (to_.has_tool_table() || !is_same_dialect()) {
        retract();
        tool_.has_left_xy = true;
    }
    if (by_hand && tool_.number == 0 && (source_.section == nullptr || !source_.has_cut())) {
        put(fmt::format("T{}", tool)); // it is in the spindle, and Z has been set with it
    } else if (!by_hand || (tool != tool_.number && tool != 0)) {
        if (by_hand) {
            warn(to_.name() +
                     " changes no tools and stores no lengths, so the output stops with M0",
                 "set each tool to the same length, or give tool_change under [post] in its "
                 "profile");
        }
        write_text(machines::MachineText::tool_change,
                   {{"{tool}", tool_reference(tool)}, {"{next_tool}", tool_reference(next)}});
    }
    if (to_.post().preselect.value_or(to_.machine().times.tool_search.is_positive()) &&
        next != tool && next != 0 &&
        to_.text(machines::MachineText::tool_change).find("{next_tool}") == std::string::npos) {
        put(filled(traits_.preselect, tool_reference(next)));
    }
    tool_.number = tool;
    tool_.is_retracted = tool_.is_retracted && !traits_.tool_change_may_descend;
    known_.rpm.reset();
    known_.offset = traits_.tool_change_keeps_offset ? known_.offset : std::nullopt;
    known_.length_offset = parser::length_unstated;
}

void MachineWriter::change_pallet() {
    if (to_.text(machines::MachineText::pallet_change).empty()) {
        refuse(to_.name() + " changes no pallets",
               "give pallet_change under [post] in its profile");
    }
    modes_.stop();
    retract();
    write_text(machines::MachineText::pallet_change);
    known_.angles = {};
}

void MachineWriter::check_has_axis(std::size_t axis) {
    if (!to_.has_rotary_axis(axis)) {
        const std::string lack =
            fmt::format("the profile of {} has no {} axis", to_.name(), "ABC"[axis]);
        const std::string remedy =
            fmt::format("if it has one, give its speeds under [axes.{}]", "abc"[axis]);
        traits_.may_have_rotary_axes ? warn(lack, remedy) : refuse(lack, remedy);
    }
}

void MachineWriter::index(std::size_t axis, Angle angle) {
    const double degrees = angle.degrees();
    if (known_.angles.at(axis) == degrees) {
        return;
    }
    check_has_axis(axis);
    retract();
    write_text(machines::MachineText::index,
               {{"{axis}", std::string(1, "ABC"[axis])}, {"{angle}", to_.angle(degrees)}});
    known_.angles.at(axis) = degrees;
}

/// A tool or a pallet may be changed at G30's point, which is not that of G28.
bool MachineWriter::keeps_second_reference() {
    if (source_.on_pallet() || !is_gcode(source_.dialect())) {
        return false;
    }
    const parser::Block& block = source_block();
    if (!block.has('G', 30)) {
        return false;
    }
    if (is_same_dialect() && (block.find('P') == nullptr || block.has('P', 2))) {
        return true;
    }
    warn("G30 goes to a point of the old machine; the output retracts and homes as usual instead",
         "if the new machine needs its own point, give tool_change or pallet_change under [post] "
         "in its profile");
    return false;
}

void MachineWriter::write(const parser::MachinePositionMove& move) {
    modes_.write_pending();
    const bool crosses = (move.axes & parser::xy_axes) != 0;
    const bool leaves_clamping = crosses && source_.on_pallet();
    tool_.is_over_the_work = tool_.is_over_the_work && !leaves_clamping;
    if ((move.axes & parser::z_axis) != 0 || leaves_clamping) {
        retract();
    }
    const bool takes_g30 = move.to_reference && keeps_second_reference();
    std::string words = to_.axis_words(move.to_reference ? Vec3{} : move.to,
                                       takes_g30 ? move.axes : move.axes & parser::xy_axes);
    if (!move.to_reference && crosses && (move.to.x != 0 || move.to.y != 0)) {
        warn(fmt::format("this {}position is one of the old machine, and is carried over as it is",
                         is_gcode(source_.dialect()) ? "G53 " : ""),
             "check that it is clear and in reach on " + to_.name());
    }
    // On a pallet, the next move states its angles.
    for (std::size_t axis = 0; axis < 3 && !source_.on_pallet(); ++axis) {
        const bool is_idle =
            !traits_.may_have_rotary_axes && known_.angles.at(axis).value_or(0) == 0;
        if ((move.turned & parser::axis_bit(axis)) != 0 && (!is_idle || move.angles[axis] != 0)) {
            words += angle_word(axis, move.angles[axis]);
        }
    }
    if (words.empty()) {
        return;
    }
    end_cycle_and_compensation();
    const Phrase phrase = move.to_reference ? traits_.reference_move : traits_.machine_move;
    if (!phrase.starts_with("G91")) {
        make_absolute();
    }
    put(filled(takes_g30 ? "G91 G30{}\nG90" : phrase, words));
    if (move.to_reference) {
        doubt_length();
    }
    known_.incremental = false;
    known_.motion.reset();
}

} // namespace feedwright::postproc
