// What the syntaxes share: the modal words of a move, the options of a hole, and the way in which
// Siemens and Heidenhain set a tolerance and call a cycle.
#include "core/text.hpp"
#include "postproc/posting/writer/conversational.hpp"

#include <utility>

namespace feedwright::postproc {

void SyntaxWriter::check_offset_number(char letter, int number) {
    const int tool = state_.tool;
    const bool is_length = letter == 'H';
    if (traits_.tool_offsets == ToolOffsets::tool_table && number != tool) {
        warn(fmt::format("{0}{1} of T{2} reads the {3} of tool {1} on {4}", letter, number, tool,
                         is_length ? "length" : "diameter", traits_.name),
             "enter it in the tool table");
    }
    if (traits_.tool_offsets != ToolOffsets::own_tool) {
        return;
    }
    if (const int first = first_offsets_.try_emplace({letter, tool}, number).first->second;
        first != number) {
        refuse(fmt::format("T{0} cuts with {1}{2} and with {1}{3}, and has one {4} on {5}", tool,
                           letter, first, number, is_length ? "length" : "radius", to_.name()),
               "give the second use a tool number of its own");
    }
    if (!is_length && post_traits_of(source_.dialect()).tool_offsets != ToolOffsets::own_tool) {
        warn(fmt::format("cutter compensation on {} is by the tool's radius in its table",
                         to_.name()),
             "if the path was made for wear compensation, that radius must be only the wear");
    } else if (number != tool) {
        warn(fmt::format("H{} becomes the length of T{} itself", number, tool),
             "measure the tool on the new machine");
    }
}

/// These go only into a block with a Z, as on Fanuc they may otherwise move Z by the tool's length.
std::string SyntaxWriter::length_words() {
    const int wanted = state_.length_offset;
    if (wanted == parser::length_cancelled && traits_.length_off.empty()) {
        refuse(fmt::format("this move counts on a tool's length having been cancelled, and {} {}",
                           traits_.name,
                           to_.has_tool_table() ? "always applies it" : "stores none"),
               "retract with G28 or G53 instead");
    }
    if (!to_.has_tool_table() || wanted == parser::length_unstated ||
        std::exchange(known_.length_offset, wanted) == wanted) {
        return "";
    }
    if (wanted == parser::length_cancelled) {
        warn("this move runs with no tool length, so where it ends depends on how the machine's "
             "offsets are set",
             "check it, or retract with G28 or G53 instead");
        return std::string{traits_.length_off};
    }
    check_offset_number('H', wanted);
    return filled(traits_.length_on, wanted);
}

std::string SyntaxWriter::compensation_words(bool mirrored) {
    const parser::Compensation side = compensation_in(state_, mirrored);
    const int radius = side == parser::Compensation::off ? 0 : state_.radius_offset;
    const parser::Compensation before = std::exchange(known_.side, side);
    if (std::exchange(known_.radius_offset, radius) == radius && before == side) {
        return "";
    }
    if (side == parser::Compensation::off) {
        return std::string{traits_.tool_on_path};
    }
    if (!to_.has_tool_table()) {
        refuse(fmt::format("{} has no cutter compensation", traits_.name),
               "post the job with compensation in the computer");
    }
    if (radius == 0 && traits_.tool_offsets != ToolOffsets::own_tool) {
        refuse("the cutter compensation has no D and no tool", "give D");
    }
    check_offset_number('D', radius);
    if (before != parser::Compensation::off && !traits_.changes_compensation) {
        const std::string_view name = traits_.name;
        refuse(fmt::format("{}{} cannot change the side or the radius of a compensation that is on",
                           to_upper(name.front()), name.substr(1)),
               "cancel it with G40 first");
    }
    return filled(side == parser::Compensation::left ? traits_.tool_left : traits_.tool_right,
                  radius);
}

std::string SyntaxWriter::motion_words(int code, bool incremental) {
    std::string words;
    if (std::exchange(known_.incremental, incremental) != incremental) {
        words += incremental ? " G91" : " G90";
    }
    if (std::exchange(known_.motion, code) != code) {
        words += fmt::format(" G{}", code);
    }
    return words;
}

std::string SyntaxWriter::mode_words(const MoveBlock& block) {
    if (!traits_.compensates_in_any_plane && state_.tool_axis != 2 &&
        state_.compensation != parser::Compensation::off) {
        refuse(to_.name() + " compensates only across the tool, and not in G18 or G19",
               "post the job with compensation in the computer");
    }
    std::string words = motion_words(block.code, block.incremental);
    if (block.moves_z) {
        words += length_words();
        tool_.is_retracted = false;
        tool_.is_lifted = tool_.depth_is_lost = block.incremental && tool_.is_lifted;
    }
    // Within a block, LinuxCNC switches compensation on first, and then takes no length.
    if (traits_.has_ngc_compensation && state_.compensation != parser::Compensation::off &&
        known_.side == parser::Compensation::off) {
        const std::size_t length = words.find(" G43");
        put(trimmed(length != std::string::npos ? words.substr(length) : length_words()));
        words.resize(std::min(length, words.size()));
    }
    const std::string compensation = compensation_words(block.mirrored);
    // Fanuc and Haas stop on this with an alarm. A program that has it for such a control runs on
    // one that differs, and keeps it.
    const bool is_pocket = source_.block == expanded_pocket;
    if (!compensation.empty() && block.code > MoveBlock::line && !traits_.has_ngc_compensation &&
        (!is_same_dialect() || !is_gcode(to_.dialect()) || is_pocket)) {
        refuse(to_.name() + " starts and ends cutter compensation only on a straight line",
               is_pocket ? "give this G12 or G13 D0, and take the tool's radius off its I and K"
                         : "lead in and out with G1");
    }
    // Where one word gives both the length and the radius, it stands once.
    if (words.ends_with(traits_.length_on) && compensation.ends_with(traits_.length_on)) {
        words.resize(words.size() - traits_.length_on.size());
    }
    return words + compensation;
}

void SyntaxWriter::write_line(const MoveBlock& block) {
    put((mode_words(block) + block.axes + block.feed).substr(1));
}

void SyntaxWriter::write_arc(MoveBlock block, const ArcBlock& arc, parser::Axes moved) {
    const std::size_t axis = state_.tool_axis;
    block.axes.insert(0, to_.axis_words(block.incremental ? arc.to - arc.from : arc.to,
                                        plane_across(axis) | moved));
    for (std::size_t i = 0; i < 3 && arc.centre; ++i) {
        if (i != axis) {
            block.axes.append({' ', "IJK"[i]}).append(to_.length((*arc.centre)[i] - arc.from[i]));
        }
    }
    block.axes += arc.centre && arc.turns > 1 ? fmt::format(" P{}", arc.turns) : "";
    write_line(block);
}

double SyntaxWriter::exit_factor_for(const parser::Hole& hole) {
    const double top = to_.machine().spindle.max_speed().rpm();
    const double factor = std::min<double>(hole.exit_factor, std::max(1.0, top / state_.rpm));
    if (factor < hole.exit_factor) {
        warn(fmt::format("the tap would leave at {:.0f} rpm, and the spindle of {} stops at {:.0f} "
                         "rpm, so it leaves more slowly",
                         state_.rpm * hole.exit_factor, to_.name(), top),
             "");
    }
    return factor;
}

std::string SyntaxWriter::option_words(const parser::Hole& hole, KeptOptions kept) {
    std::string words;
    const auto keep_if = [&](bool can, const std::string& word, const char* meaning) {
        if (can) {
            words += word;
        } else {
            warn(fmt::format("{} is left out, as the hole for {} has no word for it", meaning,
                             to_.name()),
                 "add it to the output by hand if it is needed");
        }
    };
    if (hole.optional_dwell > 0) {
        keep_if(kept.dwell, " P" + to_.dwell(hole.optional_dwell),
                "a P that only some controls obey in this cycle");
    }
    if (hole.optional_peck > 0) {
        keep_if(kept.peck, " Q" + to_.length(hole.optional_peck),
                "a Q at which the tap does not peck");
    }
    if (hole.exit_factor != 1) {
        const double factor = std::floor(std::min(exit_factor_for(hole), 9.0));
        keep_if(kept.exit_factor && factor >= 1, fmt::format(" J{:.0f}", factor),
                "the tap's own speed on the way out");
    }
    if (hole.chip_clean_rpm > 0) {
        const double rpm =
            std::min<double>(hole.chip_clean_rpm, to_.machine().spindle.max_speed().rpm());
        keep_if(kept.chip_clean, fmt::format(" E{:.0f}", rpm),
                "the E that spins the chips off the tool");
    }
    return words;
}

void ConversationalWriter::write_path_mode(const parser::State& state) {
    const bool is_given = source_.section != nullptr && !is_gcode(source_.dialect());
    const bool has_size = is_given && blends(state) && state.path_tolerance.is_positive();
    const std::string tolerance =
        tolerance_blocks(has_size ? to_.number(to_.in_units(state.path_tolerance.mm()), 5) : "");
    const std::string mode{has_size ? "" : blend_block(blends(state))};
    if (known_.side != parser::Compensation::off || mode + tolerance == known_.path_mode) {
        return;
    }
    end_cycle();
    has_set_tolerance_ = has_set_tolerance_ || has_size;
    put(has_set_tolerance_ ? tolerance : "");
    put(mode);
    known_.path_mode = mode + tolerance;
}

bool ConversationalWriter::write_cycle(const CycleCall& call) {
    CycleCall own = call;
    parser::Hole& hole = own.hole;
    const bool returns = call.is_last && !returns_to_the_top(hole);
    hole.return_level = returns ? std::max(hole.return_level, hole.retract) : hole.retract;
    hole.is_rigid = to_.tapping(hole.is_rigid) == machines::Tapping::rigid;
    hole.peck = hole.taps() || !call.has_pecks ? Length{} : hole.peck;
    const std::string definition = cycle_definition(own);
    if (cycle_ && cycle_->words != definition) {
        end_cycle();
    }
    if (!cycle_) {
        if (hole.taps()) {
            modes_.write_spindle_for(hole);
        }
        write_cycle_modes();
        put(definition);
    }
    put(cycle_call(to_.axis_words(call.at, call.moved)));
    known_.feed.clear();
    cycle_ = {definition, hole.taps(), /*ends_at_call=*/true, /*ends_at_return=*/true};
    tool_.level = hole.return_level.mm();
    tool_.is_lifted = tool_.is_retracted = tool_.depth_is_lost = false;
    return returns;
}

} // namespace feedwright::postproc
