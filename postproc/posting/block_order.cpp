#include "postproc/posting/block_order.hpp"

#include <utility>

namespace feedwright {
namespace {

/// LinuxCNC and GRBL also switch off before they dwell. Fanuc and Haas do that at the block's end.
bool acts_before_a_dwell(const PreparedProgram& prepared, const Instruction& instruction) {
    const auto* event = std::get_if<TranscriptEvent>(&instruction.content);
    if (event == nullptr) {
        return false;
    }
    const State& state = prepared.path().states[instruction.state];
    switch (event->kind) {
    case EventKind::spindle:
        return is_ngc(prepared.dialect()) || state.spindle != Spindle::off;
    case EventKind::coolant:
        return is_ngc(prepared.dialect()) || state.coolants != 0;
    case EventKind::speed:
    case EventKind::preselect:
    case EventKind::tool_change:
        return true;
    default:
        return false;
    }
}

} // namespace

void order_dwells(PreparedProgram& prepared) {
    Chunked<Instruction>& transcript = prepared.run.path.transcript;
    for (std::size_t i = 0; i + 1 < transcript.size() && !is_conversational(prepared.dialect());
         ++i) {
        const auto* event = std::get_if<TranscriptEvent>(&transcript[i].content);
        if (const auto* hole = std::get_if<Hole>(&transcript[i].content)) {
            i += hole->inside;
        } else if (event != nullptr && event->kind == EventKind::dwell &&
                   transcript[i + 1].block == transcript[i].block &&
                   acts_before_a_dwell(prepared, transcript[i + 1])) {
            transcript[i].state = transcript[i + 1].state;
            std::swap(transcript[i], transcript[i + 1]);
        }
    }
}

} // namespace feedwright
