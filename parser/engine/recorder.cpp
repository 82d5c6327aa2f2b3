#include "parser/engine/recorder.hpp"

namespace feedwright::parser {
namespace {

// Loops and cycles may add this much to what the file's own blocks need.
constexpr std::size_t expansion_bytes = 1'000'000'000;
constexpr std::size_t bytes_per_block = 200;
constexpr std::size_t most_gaps_listed = 1000;
constexpr std::size_t most_messages = 20;

} // namespace

Recorder::Recorder(const Program& program)
    : transcribes{program.options.transcribes}, sources_{program.sources} {
    // Blank lines are blocks too, but add nothing.
    const SourceFile& file = sources_.input();
    const std::size_t blocks = std::min<std::size_t>(file.blocks().end, file.text().size() / 8);
#ifdef FUZZING_BUILD_MODE_UNSAFE_FOR_PRODUCTION
    allowance_ = expansion_bytes / 5000 + bytes_per_block * blocks;
#else
    allowance_ = expansion_bytes + bytes_per_block * blocks;
#endif
    allowance_ *= transcribes ? 2 : 1;
}

void Recorder::store_state() {
    if (path.states.empty() || !(path.states.back() == state_)) {
        path.states.push_back(state_);
        spend(sizeof(State));
    }
    changed_ = false;
}

void Recorder::tie_last_move() {
    for (std::size_t i = path.moves.size(); i-- > 0 && !path.moves[i].tied;) {
        path.moves[i].tied = true;
        if (path.length_mm(i) > 0) {
            break;
        }
    }
}

std::uint32_t Recorder::add(const Arc& arc) {
    path.arcs.push_back(arc);
    spend(sizeof(Arc));
    return static_cast<std::uint32_t>(path.arcs.size() - 1);
}

std::uint32_t Recorder::add(const Turn& turn) {
    path.turns.push_back(turn);
    spend(sizeof(Turn));
    return static_cast<std::uint32_t>(path.turns.size() - 1);
}

void Recorder::event(EventKind kind, double value) {
    path.events.push_back({value, next_move(), block, kind});
    spend(sizeof(Event));
    if (kind == EventKind::tool_change) {
        path.restart_points.push_back(
            {block, next_move(), static_cast<std::uint32_t>(path.marks.size())});
        spend(sizeof(RestartPoint));
    }
    if (transcribes) {
        transcribe(TranscriptEvent{kind, value});
    }
}

void Recorder::change_frame(bool is_plain, bool is_exact) {
    path.frame_changes.push_back({next_move(), is_plain && is_exact, is_exact});
    spend(sizeof(FrameChange));
}

void Recorder::transcribe(Instruction::Content content) {
    if (!transcribes) {
        return;
    }
    store_state();
    if (auto* motion = std::get_if<Motion>(&content)) {
        motion->move = next_move() - 1;
    }
    path.transcript.push_back({std::move(content), block,
                               static_cast<std::uint32_t>(path.states.size() - 1), block_levels_});
    spend(sizeof(Instruction));
}

void Recorder::mark(MarkKind kind, double value, bool fixed, BlockId site) {
    path.marks.push_back({value, next_move(), block, site == no_block ? block : site, kind, fixed});
    spend(sizeof(Mark));
}

void Recorder::gap(const std::string& reason, const std::string& remedy, std::size_t byte) {
    path.complete = false;
    if (path.moves_after_gaps.empty() || path.moves_after_gaps.back() != next_move()) {
        path.moves_after_gaps.push_back(next_move());
    }
    if (path.gaps.size() < most_gaps_listed && gaps_.insert(block).second) {
        path.gaps.push_back({block, reason});
        say_once(Severity::warning, reason, remedy, byte);
    }
}

void Recorder::say_once(Severity severity, const std::string& message, const std::string& remedy,
                        std::size_t byte) {
    if (said_.size() < most_messages && said_.insert(message).second) {
        path.diagnostics.push_back({severity, sources_.locate(block, byte), message, remedy});
    }
}

void Recorder::refuse(const std::string& message, const std::string& remedy,
                      std::size_t byte) const {
    throw Error{sources_.locate(block, byte), message, remedy};
}

void Recorder::refuse_as_endless(const std::string& message) const {
    throw RunTooLong{sources_.locate(block), message,
                     "check the loop's condition, the repeat count or the peck depth here"};
}

} // namespace feedwright::parser
