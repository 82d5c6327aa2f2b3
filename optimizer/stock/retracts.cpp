#include "optimizer/stock/retracts.hpp"

#include <algorithm>

namespace feedwright::optimizer {
namespace {

/// mm; less travel than this is the noise of floats.
constexpr double no_travel = 1e-6;

bool cuts_nothing_on_the_way_up(const parser::Tool& tool, const parser::Operation& operation) {
    using enum parser::OperationKind;
    const parser::OperationKind kind = operation.kind;
    switch (tool.kind) {
    case parser::ToolKind::drill:
    case parser::ToolKind::spot_drill:
    case parser::ToolKind::centre_drill:
        return kind == spotting || kind == drilling || kind == pecking;
    case parser::ToolKind::end_mill:
    case parser::ToolKind::ball_mill:
    case parser::ToolKind::bull_mill:
        return !makes_holes(kind) && kind != multi_axis && kind != probing;
    default:
        return false;
    }
}

class RetractFinder {
public:
    explicit RetractFinder(const Run& run) : run_{run}, path_{run.path} {}

    std::vector<std::uint32_t> find() {
        std::vector<std::uint32_t> retracts;
        for (const parser::Operation& operation : run_.operations.list) {
            if (operation.tool_in_doubt || operation.state.after_unknown ||
                !cuts_nothing_on_the_way_up(run_.tool(operation.state.tool), operation)) {
                continue;
            }
            for (std::size_t first = operation.begin + 1; first < operation.end; ++first) {
                std::size_t end = first;
                while (end < operation.end && goes_straight_up(end)) {
                    ++end;
                }
                if (end > first && is_plain_feed(first - 1) && leaves_the_cut(end, operation) &&
                    is_undisturbed(first, end)) {
                    for (std::size_t i = first; i < end; ++i) {
                        retracts.push_back(static_cast<std::uint32_t>(i));
                    }
                }
                first = std::max(first, end);
            }
        }
        return retracts;
    }

private:
    /// Outside G17 the tool may lie in an angle head, and a move after G40 goes sideways too.
    bool is_plain_feed(std::size_t i) const {
        const parser::Move& move = path_.moves[i];
        const parser::State& state = path_.state_of(move);
        return move.is_feed() && !move.unsure && !move.reference && !move.synchronized &&
               move.unknown_axes == 0 && state.cycle == parser::Cycle::none && !state.tilted &&
               state.compensation == parser::Compensation::off && path_.turn_of(move) == nullptr;
    }

    bool goes_straight_up(std::size_t i) const {
        const parser::Move& move = path_.moves[i];
        const Vec3 step = move.end - path_.start_of(i);
        return move.kind == parser::MoveKind::line && step.z > no_travel &&
               std::abs(step.x) < no_travel && std::abs(step.y) < no_travel &&
               path_.state_of(move).tool_axis == 2 && is_plain_feed(i);
    }

    /// A tool that rises a little and then goes down again may be cutting on its back.
    bool leaves_the_cut(std::size_t next, const parser::Operation& operation) const {
        const double height = path_.moves[next - 1].end.z;
        return height >= operation.top.mm() - no_travel ||
               (next < path_.moves.size() && path_.moves[next].kind == parser::MoveKind::rapid &&
                path_.moves[next].end.z >= height);
    }

    /// Nothing but a dwell or the coolant comes between the cut and the retract, and the program
    /// feeds again before it halts.
    bool is_undisturbed(std::size_t first, std::size_t end) {
        std::size_t next_feed = end;
        while (next_feed < path_.moves.size() && !path_.moves[next_feed].is_feed()) {
            ++next_feed;
        }
        while (event_ < path_.events.size() && path_.events[event_].move < first) {
            ++event_;
        }
        for (std::size_t i = event_; i < path_.events.size() && path_.events[i].move <= next_feed;
             ++i) {
            const parser::Event& event = path_.events[i];
            const bool is_idle = event.kind == parser::EventKind::comment ||
                                 event.kind == parser::EventKind::dwell ||
                                 event.kind == parser::EventKind::coolant;
            const bool halts =
                halts_the_program(event) || std::ranges::binary_search(run_.work_moving_events, i);
            if (event.move < end ? !is_idle : halts) {
                return false;
            }
        }
        return next_feed < path_.moves.size();
    }

    const Run& run_;
    const parser::Toolpath& path_;
    std::size_t event_ = 0;
};

} // namespace

std::vector<std::uint32_t> find_clear_retracts(const Run& run) {
    return RetractFinder{run}.find();
}

} // namespace feedwright::optimizer
