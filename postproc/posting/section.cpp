#include "postproc/posting/section.hpp"

namespace feedwright::postproc {

bool ProgramSection::skips(std::size_t instruction) const {
    if (!on_pallet) {
        return false;
    }
    const parser::Toolpath& path = prepared->path();
    const parser::Instruction::Content& content = path.transcript[instruction].content;
    const bool is_outside = !on_pallet->is_work(instruction);
    if (const auto* event = std::get_if<parser::TranscriptEvent>(&content)) {
        const parser::EventKind kind = event->kind;
        return kind == parser::EventKind::pallet_change ||
               (is_outside && kind != parser::EventKind::comment &&
                kind != parser::EventKind::stop && kind != parser::EventKind::optional_stop);
    }
    if (std::holds_alternative<parser::Motion>(content)) {
        return is_outside ||
               path.states[path.transcript[instruction].state].offset != on_pallet->own_offset;
    }
    return is_outside && (std::holds_alternative<parser::MachinePositionMove>(content) ||
                          std::holds_alternative<parser::CallMark>(content));
}

int ProgramSection::offset_for(int own) const {
    const auto other = offsets.find(own);
    return other != offsets.end() ? other->second : own;
}

parser::State ProgramSection::state_at(std::size_t instruction) const {
    parser::State state = prepared->path().states[prepared->path().transcript[instruction].state];
    state.offset =
        static_cast<std::uint16_t>(on_pallet ? on_pallet->offset : offset_for(state.offset));
    if (const auto tool = tools.find(state.tool); tool != tools.end()) {
        for (int* number : {&state.length_offset, &state.radius_offset}) {
            if (*number > 0 || (*number == 0 && state.tool == 0)) {
                *number = tool->second + (state.tool == 0 ? 0 : *number - state.tool);
            }
        }
        state.tool = tool->second;
    }
    if (on_pallet && !on_pallet->is_work(instruction)) {
        state.spindle = parser::Spindle::off;
        state.rpm = 0;
        state.coolants = 0;
    }
    return state;
}

Vec3 ProgramSection::angles(Vec3 programmed) const {
    if (on_pallet && on_pallet->index) {
        programmed[on_pallet->index->first] = on_pallet->index->second.degrees();
    }
    return programmed;
}

bool uses_inverse_time(const PreparedProgram& prepared, std::size_t move,
                       const parser::State& state, const Destination& destination,
                       const Vec3& shift) {
    const parser::Toolpath& path = prepared.path();
    const parser::Move& own = path.moves[move];
    const PostTraits& traits = destination.traits();
    const RotaryFeed meant = post_traits_of(prepared.dialect()).rotary_feed;
    const bool turns = path.turn_of(own) != nullptr;
    if (state.feed_mode == parser::FeedMode::inverse_time) {
        if (turns || traits.inverse_time == InverseTime::nothing) {
            return turns;
        }
        return own.kind == parser::MoveKind::arc
                   ? traits.inverse_time == InverseTime::everything
                   : own.feed.mm_per_min() <= traits.highest_inverse_time * path.feed_span(move);
    }
    if (!turns || own.kind != parser::MoveKind::line) {
        return false;
    }
    if (path.length_mm(move) == 0) {
        return traits.rotary_feed == RotaryFeed::diameter && meant != RotaryFeed::diameter;
    }
    const bool counts_otherwise = meant == RotaryFeed::ignored && traits.rotary_feed != meant &&
                                  traits.inverse_time != InverseTime::nothing;
    // Where X, Y and Z round to no move at all, F would count degrees.
    const bool rounds_to_its_turn =
        destination.on_grid(own.end - shift) == destination.on_grid(path.start_of(move) - shift);
    return counts_otherwise || rounds_to_its_turn;
}

} // namespace feedwright::postproc
