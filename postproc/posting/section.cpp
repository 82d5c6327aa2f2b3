#include "postproc/posting/section.hpp"

namespace feedwright {

bool ProgramSection::skips(std::size_t instruction) const {
    if (!on_pallet) {
        return false;
    }
    const Toolpath& path = prepared->path();
    const Instruction::Content& content = path.transcript[instruction].content;
    const bool is_outside =
        instruction < on_pallet->work_begin || instruction >= on_pallet->work_end;
    if (const auto* event = std::get_if<TranscriptEvent>(&content)) {
        const EventKind kind = event->kind;
        return kind == EventKind::pallet_change ||
               (is_outside && kind != EventKind::comment && kind != EventKind::stop &&
                kind != EventKind::optional_stop);
    }
    if (std::holds_alternative<Motion>(content)) {
        return is_outside ||
               path.states[path.transcript[instruction].state].offset != on_pallet->own_offset;
    }
    return is_outside && (std::holds_alternative<MachinePositionMove>(content) ||
                          std::holds_alternative<CallMark>(content));
}

State ProgramSection::state_at(std::size_t instruction) const {
    State state = prepared->path().states[prepared->path().transcript[instruction].state];
    if (const auto other = offsets.find(state.offset); on_pallet || other != offsets.end()) {
        state.offset = static_cast<std::uint16_t>(on_pallet ? on_pallet->offset : other->second);
    }
    if (const auto tool = tools.find(state.tool); tool != tools.end()) {
        for (int* number : {&state.length_offset, &state.radius_offset}) {
            *number = state.tool == 0 && *number >= 0 ? tool->second
                      : *number > 0                   ? *number + tool->second - state.tool
                                                      : *number;
        }
        state.tool = tool->second;
    }
    if (on_pallet && (instruction < on_pallet->work_begin || instruction >= on_pallet->work_end)) {
        state.spindle = Spindle::off;
        state.rpm = 0;
        state.coolants = 0;
    }
    return state;
}

Vec3 ProgramSection::angles(Vec3 programmed) const {
    if (on_pallet && on_pallet->index) {
        programmed[on_pallet->index->first] = on_pallet->index->second;
    }
    return programmed;
}

bool uses_inverse_time(const PreparedProgram& prepared, std::size_t move, const State& state,
                       const Destination& destination, const Vec3& shift) {
    const Toolpath& path = prepared.path();
    const Move& own = path.moves[move];
    const bool turns = path.turn_of(own) != nullptr;
    if (state.feed_mode == FeedMode::inverse_time) {
        if (turns || destination.is(Dialect::heidenhain)) {
            return turns;
        }
        return own.kind == MoveKind::arc
                   ? destination.is(Dialect::linuxcnc)
                   : own.feed <= destination.highest_inverse_time() * path.feed_span(move);
    }
    if (!turns || own.kind != MoveKind::line) {
        return false;
    }
    // A Haas takes F along a diameter in its settings, where the others take degrees.
    if (path.length(move) == 0) {
        return destination.is(Dialect::haas) && prepared.dialect() != Dialect::haas;
    }
    // LinuxCNC takes F along X, Y and Z alone, and Fanuc counts degrees as lengths.
    const bool counts_otherwise =
        is_ngc(prepared.dialect()) && !destination.is_ngc() && !destination.is(Dialect::heidenhain);
    const bool rounds_to_its_turn =
        destination.on_grid(own.end - shift) == destination.on_grid(path.start_of(move) - shift);
    return counts_otherwise || rounds_to_its_turn;
}

} // namespace feedwright
