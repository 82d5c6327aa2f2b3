// All that a script says besides its moves and holes.
#include "core/text.hpp"
#include "postproc/posting/writer.hpp"

#include <fmt/core.h>

#include <algorithm>

namespace feedwright {
namespace {

/// Whether the origin that this instruction writes is, in each axis, the one that was written last.
bool is_repeated(const Toolpath& path, std::size_t instruction) {
    const auto& origin = std::get<OriginWrite>(path.transcript[instruction].content);
    unsigned open = origin.axes;
    for (std::size_t i = instruction; i-- > 0 && open != 0;) {
        const auto* earlier = std::get_if<OriginWrite>(&path.transcript[i].content);
        if (earlier == nullptr || earlier->offset != origin.offset) {
            continue;
        }
        for (std::size_t axis = 0; axis < 3; ++axis) {
            if ((open & earlier->axes & axis_bit(axis)) != 0 &&
                earlier->origin[axis] != origin.origin[axis]) {
                return false;
            }
        }
        open &= ~unsigned{earlier->axes};
    }
    return open == 0;
}

} // namespace

void Writer::take(const TranscriptEvent& event) {
    switch (event.kind) {
    case EventKind::comment:
        return write_comments();
    case EventKind::tool_change:
        return take_tool_change();
    case EventKind::spindle:
    case EventKind::speed:
        due_.spindle = true;
        return;
    case EventKind::coolant:
        due_.coolant = true;
        return;
    case EventKind::offset:
        due_.offset =
            due_.offset || (event.value == path().states[path().transcript[at_].state].offset &&
                            to_.offset_code(state_.offset));
        return;
    case EventKind::stop:
    case EventKind::optional_stop:
        return take_stop(event.kind == EventKind::optional_stop);
    case EventKind::dwell:
        due_.spindle = true;
        write_due();
        end_cycle();
        spindle_wait_ = std::max(0.0, spindle_wait_ - event.value);
        return put(dwell_phrase(to_, event.value));
    case EventKind::orient:
        if (to_.is(Dialect::grbl)) {
            warn("GRBL cannot orient the spindle, so M19 only stops it", "");
        } else {
            end_cycle();
            put(to_.is(Dialect::siemens) ? "SPOS=0" : "M19");
            known_.spindle = Spindle::off;
        }
        return;
    case EventKind::pallet_change:
        return change_pallet();
    default:
        return;
    }
}

void Writer::take_tool_change() {
    if (section_->on_pallet) {
        // The tool is there already, and the program may count on the changer to have lifted it.
        retract();
    } else {
        int next = 0;
        for (std::size_t i = at_ + 1; i < section_->end; ++i) {
            const auto* later = std::get_if<TranscriptEvent>(&path().transcript[i].content);
            if (later != nullptr && later->kind == EventKind::tool_change) {
                next = section_->state_at(i).tool;
                break;
            }
        }
        due_ = {};
        change_tool(state_.tool, next);
    }
    due_.coolant = state_.coolants != 0;
}

/// Fanuc, Haas and Heidenhain stop the spindle and the coolant here, and LinuxCNC does not. On
/// Siemens the machine's builder decides.
void Writer::take_stop(bool is_optional) {
    due_.spindle = due_.spindle || (section_->on_pallet && !is_optional);
    due_.coolant = due_.coolant || (section_->on_pallet && !is_optional);
    write_due();
    end_cycle();
    if (const Dialect source = section_->prepared->dialect();
        (to_.is_ngc() || to_.is(Dialect::siemens)) && !is_ngc(source) && source != to_.dialect()) {
        stop();
    }
    put(is_optional ? "M1" : "M0");
    if (!to_.is_ngc()) {
        known_.spindle = known_.spindle == Spindle::off ? known_.spindle : std::nullopt;
        known_.coolants = 0;
    }
}

/// A tool or a pallet may be changed at G30's point, which is not that of G28.
bool Writer::keeps_second_reference() {
    const PreparedProgram& prepared = *section_->prepared;
    if (section_->on_pallet || is_conversational(prepared.dialect())) {
        return false;
    }
    parse_source_block();
    if (!parsed_.has('G', 30)) {
        return false;
    }
    if (prepared.dialect() == to_.dialect() &&
        (parsed_.find('P') == nullptr || parsed_.has('P', 2))) {
        return true;
    }
    warn("G30 goes to a point of the old machine; the output retracts and homes as usual instead",
         "if the new machine needs its own point, give tool_change or pallet_change under [post] "
         "in its profile");
    return false;
}

void Writer::take(const MachinePositionMove& move) {
    write_due();
    Axes turned = move.turned;
    if (section_->on_pallet) {
        turned = 0; // the next move states its angles
        is_over_the_work_ = is_over_the_work_ && (move.axes & xy_axes) == 0;
    }
    if ((move.axes & z_axis) != 0 || (section_->on_pallet && (move.axes & xy_axes) != 0)) {
        retract();
    }
    const bool takes_g30 = move.to_reference && keeps_second_reference();
    std::string words = axis_words(move.to_reference ? Vec3{} : move.to,
                                   takes_g30 ? move.axes : move.axes & xy_axes);
    if (!move.to_reference && ((move.axes & xy_axes) != 0) && (move.to.x != 0 || move.to.y != 0)) {
        warn(fmt::format("this {}position is one of the old machine, and is carried over as it is",
                         is_conversational(section_->prepared->dialect()) ? "" : "G53 "),
             fmt::format("check that it is clear and in reach on {}", to_.name()));
    }
    for (std::size_t axis = 0; axis < 3; ++axis) {
        const bool is_idle = to_.is(Dialect::grbl) && known_.angles.at(axis).value_or(0) == 0;
        if ((turned & axis_bit(axis)) != 0 && (!is_idle || move.angles[axis] != 0)) {
            words +=
                fmt::format(" {}{}", static_cast<char>('A' + axis), to_.angle(move.angles[axis]));
            known_.angles.at(axis) = move.angles[axis];
        }
    }
    if (words.empty()) {
        return;
    }
    end_modes_of_cut();
    if (!move.to_reference || to_.is_conversational()) {
        make_absolute();
    }
    put(takes_g30 ? "G91 G30" + words + "\nG90" : trip_phrase(to_, words, move.to_reference));
    if (move.to_reference) {
        doubt_length();
    }
    known_.incremental = false;
    known_.motion.reset();
}

void Writer::take(const Preset& preset) {
    if (section_->on_pallet) {
        refuse("G92 would shift every clamping after this one", offset_remedy());
    }
    if (to_.is_conversational()) {
        refuse(fmt::format("{} has no G92", to_.name()), offset_remedy());
    }
    write_due();
    end_modes_of_cut();
    shift_ = preset.shift;
    if (preset.axes + preset.turned == 0) {
        if (to_.is(Dialect::haas)) {
            refuse("Haas has no code that undoes G92", "use G52, or a work offset");
        }
        return put(to_.is_ngc() ? "G92.1" : "G92.1" + axis_words({}, all_axes));
    }
    if ((preset.axes & z_axis) != 0 && is_lifted_ && tool_ != 0 && to_.has_tool_table()) {
        refuse("G92 takes Z from where the tool stands, and the tool change has lifted it",
               offset_remedy());
    }
    std::string words = axis_words(preset.at, preset.axes);
    for (std::size_t axis = 0; axis < 3; ++axis) {
        if ((preset.turned & axis_bit(axis)) != 0) {
            words +=
                fmt::format(" {}{}", static_cast<char>('A' + axis), to_.angle(preset.angles[axis]));
            known_.angles.at(axis) = preset.angles[axis];
        }
    }
    write_offset(state_.offset);
    put((known_.incremental.value_or(true) ? "G90 G92" : "G92") + words);
    known_.incremental = false;
}

bool Writer::has_cut(std::optional<int> in_offset) const {
    for (std::size_t i = 0; i < at_; ++i) {
        const Instruction& instruction = path().transcript[i];
        const auto* motion = std::get_if<Motion>(&instruction.content);
        const int offset = path().states[instruction.state].offset;
        if (motion != nullptr && path().moves[motion->move].is_feed() &&
            in_offset.value_or(offset) == offset) {
            return true;
        }
    }
    return false;
}

/// Without the block, the cuts after it would land on those before it.
std::string Writer::offset_remedy() const {
    const bool is_pallet = section_->on_pallet.has_value();
    if (has_cut()) {
        return fmt::format("do not just delete it, as the cuts after it count on it: {}",
                           is_pallet ? "split the program here, and give each piece a clamping "
                                       "with its own work offset"
                                     : "give those cuts a work offset or a tool of their own, and "
                                       "set that on the new machine");
    }
    return fmt::format("set the same in {}, and only then take the block out",
                       is_pallet ? "the clamping's work offset or the control's tool table"
                                 : "the new control's work offset or tool table");
}

void Writer::take(const OriginWrite& origin) {
    if (section_->on_pallet && has_cut()) {
        refuse("the program moves its origin between cuts, and a clamping has one",
               offset_remedy());
    }
    if (section_->on_pallet) {
        return warn("G10 is left out, as the clamping's work offset replaces the program's",
                    "measure that offset, or give origin in the pallet file");
    }
    if (to_.is(Dialect::heidenhain) && is_repeated(path(), at_)) {
        return;
    }
    if (to_.is(Dialect::heidenhain) && !has_cut(origin.offset)) {
        const auto other = section_->offsets.find(origin.offset);
        const std::string preset = offset_text(
            other != section_->offsets.end() ? other->second : origin.offset, to_.dialect());
        warn("the origin that the program sets is left out, and stands as a comment",
             "measure it, and enter it in the control's table of presets");
        return comment("LEFT OUT: ORIGIN OF " + upper_case(preset) +
                       axis_words(origin.origin, origin.axes));
    }
    warn(fmt::format(
             "{} sets an origin in the old machine's coordinates, and is carried over as it is",
             is_conversational(section_->prepared->dialect()) ? "this block" : "G10"),
         fmt::format("measure it again on {}", to_.name()));
    const auto other = section_->offsets.find(origin.offset);
    write_origin({other != section_->offsets.end() ? other->second : origin.offset, origin.axes,
                  origin.origin});
}

/// What a subprogram does not state depends on its caller, and would part runs that are the same.
void Writer::take(const CallMark& mark) {
    write_due();
    if (to_.is_conversational()) {
        end_cycle();
    }
    if (mark.enters) {
        // On a Haas, the P of a call becomes the dwell of an open cycle.
        if (cycle_ && cycle_->may_dwell && to_.is(Dialect::haas)) {
            end_cycle();
        }
        text_.open();
        callers_slashes_.push_back(slash_);
        known_.motion.reset();
        known_.incremental.reset();
        known_.feed.clear();
    } else if (!callers_slashes_.empty()) {
        text_.close();
        callers_slashes_.pop_back();
    }
}

void Writer::take(const Omission& omission) {
    warn(fmt::format("{} is left out", omission.what),
         "add it to the output by hand if it is needed");
    comment(fmt::format("LEFT OUT: SEE LINE {} OF THE SOURCE",
                        section_->prepared->locate(block_).line));
}

} // namespace feedwright
