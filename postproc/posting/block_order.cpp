#include "postproc/posting/block_order.hpp"

#include <utility>

namespace feedwright {
namespace {

/// LinuxCNC and GRBL also switch off before they dwell. Fanuc and Haas do that at the block's end.
bool acts_before_a_dwell(const Script& script, const Instruction& instruction) {
    const auto* happening = std::get_if<TranscriptEvent>(&instruction.content);
    if (happening == nullptr) {
        return false;
    }
    const State& state = script.path().states[instruction.state];
    switch (happening->kind) {
    case EventKind::spindle:
        return is_ngc(script.dialect()) || state.spindle != Spindle::off;
    case EventKind::coolant:
        return is_ngc(script.dialect()) || state.coolants != 0;
    case EventKind::speed:
    case EventKind::preselect:
    case EventKind::tool_change:
        return true;
    default:
        return false;
    }
}

} // namespace

void order_dwells(Script& script) {
    Chunked<Instruction>& transcript = script.run.path.transcript;
    for (std::size_t i = 0; i + 1 < transcript.size() && !is_conversational(script.dialect());
         ++i) {
        const auto* happening = std::get_if<TranscriptEvent>(&transcript[i].content);
        if (const auto* hole = std::get_if<Hole>(&transcript[i].content)) {
            i += hole->inside;
        } else if (happening != nullptr && happening->kind == EventKind::dwell &&
                   transcript[i + 1].block == transcript[i].block &&
                   acts_before_a_dwell(script, transcript[i + 1])) {
            transcript[i].state = transcript[i + 1].state;
            std::swap(transcript[i], transcript[i + 1]);
        }
    }
}

} // namespace feedwright
