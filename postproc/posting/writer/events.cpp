// The instructions that are neither moves nor holes: comments, tool changes, offsets and calls.
#include "core/text.hpp"
#include "postproc/posting/comments.hpp"
#include "postproc/posting/writer.hpp"

namespace feedwright::postproc {
namespace {

/// Whether the origin that this instruction writes is, in each axis, the one that was written last.
bool is_repeated(const parser::Toolpath& path, std::size_t instruction) {
    const auto& origin = std::get<parser::OriginWrite>(path.transcript[instruction].content);
    unsigned open = origin.axes;
    for (std::size_t i = instruction; i-- > 0 && open != 0;) {
        const auto* earlier = std::get_if<parser::OriginWrite>(&path.transcript[i].content);
        if (earlier == nullptr || earlier->offset != origin.offset) {
            continue;
        }
        for (std::size_t axis = 0; axis < 3; ++axis) {
            if ((open & earlier->axes & parser::axis_bit(axis)) != 0 &&
                earlier->origin[axis] != origin.origin[axis]) {
                return false;
            }
        }
        open &= ~unsigned{earlier->axes};
    }
    return open == 0;
}

} // namespace

void Writer::take(const parser::OwnCode& code) {
    code.effect == parser::OwnCode::Effect::mills_circle ? holes_.write_circular_pocket(code)
                                                         : codes_.write(code);
}

void Writer::take(const parser::TranscriptEvent& event) {
    switch (event.kind) {
    case parser::EventKind::comment:
        return take_comments();
    case parser::EventKind::tool_change:
        return take_tool_change();
    case parser::EventKind::pallet_change:
        return machine_.change_pallet();
    default:
        return modes_.write(event);
    }
}

void Writer::take_comments() {
    const parser::Block& block = out_.source_block();
    if (block.statement == parser::Statement::program_start && to_.traits().has_title &&
        callers_slashes_.empty() && !source_.on_pallet()) {
        return; // it is the title
    }
    for (const parser::Span span : block.comments) {
        const std::string text = renumbered(span.in(block.text), source_.section->tools);
        if (trimmed(text) == optimized_heading) {
            continue; // the new heading says it
        }
        for (std::string& one : comment_lines(text, to_, out_.is_same_dialect())) {
            context_.text.add(std::move(one), LineOrigin::part);
        }
    }
}

void Writer::take_tool_change() {
    const ProgramSection& section = *source_.section;
    if (section.on_pallet) {
        // The tool is there already, and the program may count on the changer to have lifted it.
        machine_.retract();
    } else {
        std::size_t next = source_.index + 1;
        while (next < section.end &&
               !is_event(source_.path().transcript[next], parser::EventKind::tool_change)) {
            ++next;
        }
        modes_.pending = {};
        machine_.change_tool(source_.state.tool,
                             next < section.end ? section.state_at(next).tool : 0);
    }
    modes_.pending.coolant = source_.state.coolants != 0;
}

void Writer::take(const parser::Preset& preset) {
    if (source_.on_pallet()) {
        out_.refuse("G92 would shift every clamping after this one", source_.offset_remedy());
    }
    if (!is_gcode(to_.dialect())) {
        out_.refuse(fmt::format("{} has no G92", to_.name()), source_.offset_remedy());
    }
    modes_.write_pending();
    out_.end_cycle_and_compensation();
    source_.shift = preset.shift;
    if (preset.axes + preset.turned == 0) {
        const Phrase cancel = gcode_post_traits_of(to_.dialect()).cancel_preset;
        if (cancel.empty()) {
            out_.refuse(fmt::format("{} has no code that undoes G92", to_.traits().name),
                        "use G52, or a work offset");
        }
        return out_.put(cancel);
    }
    const ToolPlace& tool = context_.tool;
    if ((preset.axes & parser::z_axis) != 0 && tool.is_lifted && tool.number != 0 &&
        to_.has_tool_table()) {
        out_.refuse("G92 takes Z from where the tool stands, and the tool change has lifted it",
                    source_.offset_remedy());
    }
    std::string words = to_.axis_words(preset.at, preset.axes);
    for (std::size_t axis = 0; axis < 3; ++axis) {
        if ((preset.turned & parser::axis_bit(axis)) != 0) {
            words += out_.angle_word(axis, preset.angles[axis]);
        }
    }
    modes_.write_offset(source_.state.offset);
    out_.put((known_.incremental.value_or(true) ? "G90 G92" : "G92") + words);
    known_.incremental = false;
}

void Writer::take(const parser::OriginWrite& origin) {
    if (source_.on_pallet() && source_.has_cut()) {
        out_.refuse("the program moves its origin between cuts, and a clamping has one",
                    source_.offset_remedy());
    }
    if (source_.on_pallet()) {
        return out_.warn("G10 is left out, as the clamping's work offset replaces the program's",
                         "measure that offset, or give origin in the pallet file");
    }
    const bool can_set = to_.traits().program_sets_origins;
    if (!can_set && is_repeated(source_.path(), source_.index)) {
        return;
    }
    const int offset = source_.section->offset_for(origin.offset);
    if (!can_set && !source_.has_cut(origin.offset)) {
        out_.warn("the origin that the program sets is left out, and stands as a comment",
                  "measure it, and enter it in the control's table of presets");
        return comment("LEFT OUT: ORIGIN OF " + upper_case(offset_text(offset, to_.dialect())) +
                       to_.axis_words(origin.origin, origin.axes));
    }
    out_.warn(
        fmt::format(
            "{} sets an origin in the old machine's coordinates, and is carried over as it is",
            is_gcode(source_.dialect()) ? "G10" : "this block"),
        fmt::format("measure it again on {}", to_.name()));
    write_origin({offset, origin.axes, origin.origin});
}

/// A subprogram states its own motion code and feed. If it took them from its caller, runs that are
/// the same would get different texts.
void Writer::take(const parser::CallMark& mark) {
    modes_.write_pending();
    if (const auto& cycle = context_.cycle;
        cycle && (mark.enters ? cycle->ends_at_call : cycle->ends_at_return)) {
        out_.end_cycle();
    }
    if (mark.enters) {
        context_.text.open();
        callers_slashes_.push_back(context_.slash);
        known_.forget_motion();
        known_.incremental.reset();
    } else if (!callers_slashes_.empty()) {
        context_.text.close();
        callers_slashes_.pop_back();
    }
}

void Writer::take(const parser::Omission& omission) {
    out_.warn(fmt::format("{} is left out", omission.what),
              "add it to the output by hand if it is needed");
    comment(fmt::format("LEFT OUT: SEE LINE {} OF THE SOURCE", out_.here().line));
}

} // namespace feedwright::postproc
