// Where one operation ends and the next begins.
#include "parser/features/operations.hpp"

#include "parser/dialects/gcode/codes.hpp"

namespace feedwright::parser {
namespace {

bool same_purpose(const State& a, const State& b) {
    return a.tool == b.tool && a.offset == b.offset && a.cycle == b.cycle && a.hold == b.hold &&
           a.after_unknown == b.after_unknown && a.tool_centre_point == b.tool_centre_point &&
           a.tilted == b.tilted;
}

/// Watches a run's events for signs that the tool was changed without T and M6.
class ToolWatch {
public:
    ToolWatch(const Program& program, const Remarks& remarks)
        : program_{program}, remarks_{remarks} {}

    void take(const Event& event) {
        switch (event.kind) {
        case EventKind::tool_change: {
            const int tool = static_cast<int>(event.value);
            in_doubt_ =
                !signs_.changed && tool == tool_ && !is_selected_ && !states_a_tool(event.block);
            tool_ = tool;
            signs_.changed = true;
            is_selected_ = false;
            length_offset_.reset();
            break;
        }
        case EventKind::preselect:
            is_selected_ = true;
            signs_.names_another = signs_.names_another || static_cast<int>(event.value) != tool_;
            break;
        case EventKind::stop:
            signs_.stops = signs_.pauses = true;
            break;
        case EventKind::auxiliary:
            signs_.pauses = true;
            break;
        case EventKind::comment:
            if (const auto found = remarks_.mentions.find(event.block);
                found != remarks_.mentions.end() && found->second != tool_) {
                signs_.describes_one = true;
                if (found->second) {
                    signs_.pauses = signs_.names_another = true;
                }
            }
            break;
        case EventKind::offset:
            // The event is a G43 with an H word.
            if (const double h = event.value - tool_offset_value(g::length_on, 0);
                h > 0 && h < 1e4) {
                in_doubt_ = in_doubt_ || (!signs_.changed && length_offset_.value_or(tool_) != h);
                length_offset_ = length_offset_.value_or(h);
            }
            break;
        default:
            break;
        }
    }

    /// To be asked at each feed move. A doubt lasts until the next tool change.
    bool is_in_doubt_at_cut() {
        in_doubt_ = in_doubt_ || (!signs_.changed && ((signs_.pauses && signs_.names_another) ||
                                                      (signs_.stops && signs_.describes_one)));
        signs_ = {.changed = false};
        return in_doubt_;
    }

private:
    /// What has happened since the last cut.
    struct Signs {
        bool changed = true;
        bool stops = false;
        bool pauses = false;        ///< a stop, or anything else that might change a tool
        bool names_another = false; ///< by its number
        bool describes_one = false;
    };

    bool states_a_tool(BlockId block) const {
        return program_.sources.file_of(block).block(block).find_first_of("Tt") !=
               std::string::npos;
    }

    const Program& program_;
    const Remarks& remarks_;
    Signs signs_;
    int tool_ = 0;
    bool is_selected_ = false;
    std::optional<double> length_offset_; ///< the first H since the tool change
    bool in_doubt_ = false;
};

class Splitter {
public:
    Splitter(const Program& program, const Toolpath& path, const Remarks& remarks)
        : program_{program}, path_{path}, remarks_{remarks}, watch_{program, remarks} {}

    std::vector<Operation> split() && {
        std::size_t event = 0;
        for (std::size_t i = 0; i < path_.moves.size(); ++i) {
            for (; event < path_.events.size() && path_.events[event].move <= i; ++event) {
                take(path_.events[event]);
            }
            const Move& move = path_.moves[i];
            if (!move.is_feed()) {
                has_left_cut_ = has_left_cut_ || move.kind == MoveKind::rapid;
                continue;
            }
            take_kept_blocks(i);
            const bool tool_in_doubt = watch_.is_in_doubt_at_cut();
            if (list_.empty() || boundary_ || tool_in_doubt != list_.back().tool_in_doubt ||
                (move.state != state_ && !same_purpose(path_.state_of(move), list_.back().state))) {
                start(i);
                list_.back().tool_in_doubt = tool_in_doubt;
            }
            state_ = move.state;
            has_left_cut_ = false;
        }
        if (!list_.empty()) {
            list_.back().end = path_.moves.size();
        }
        return std::move(list_);
    }

private:
    void take(const Event& event) {
        watch_.take(event);
        bool ends = event.kind == EventKind::tool_change || event.kind == EventKind::speed ||
                    event.kind == EventKind::stop || event.kind == EventKind::pallet_change;
        if (event.kind == EventKind::comment) {
            const auto found = remarks_.names.find(event.block);
            if (found == remarks_.names.end()) {
                return;
            }
            const OperationName& name = found->second;
            ends = name.certain || name.pass != Pass::unnamed;
            // Free text is a name where an operation starts anyway. It ends only one that may
            // take a thicker chip, since it may announce something else.
            if (ends || name_ == nullptr || (!name_->certain && name_->pass == Pass::unnamed)) {
                name_ = ends || has_left_cut_ ? &name : name_;
            }
            ends = ends || (has_left_cut_ && !list_.empty() && list_.back().pass == Pass::roughing);
        }
        if (ends && !boundary_) {
            boundary_ = event.move;
        }
    }

    /// A kept block gets the programmed S back, so the cut after it cannot share one with the last.
    void take_kept_blocks(std::size_t cut) {
        for (; mark_ < path_.marks.size() && path_.marks[mark_].move <= cut; ++mark_) {
            if (const Mark& mark = path_.marks[mark_];
                mark.kind == MarkKind::keep_modal && !boundary_ &&
                path_.state_of(path_.moves[cut]).hold == Hold::none) {
                boundary_ = mark.move;
            }
        }
    }

    void start(std::size_t first_feed) {
        const Move& move = path_.moves[first_feed];
        if (list_.size() == most_operations) {
            throw Error{program_.sources.locate(move.block),
                        "the program has more than a million operations",
                        "split it; each S word starts an operation"};
        }
        Operation operation;
        operation.first_block = move.block;
        operation.state = path_.state_of(move);
        if (name_ != nullptr) {
            operation.name = name_->text;
            operation.pass = name_->pass;
            operation.named = name_->milling;
        }
        if (!list_.empty()) {
            Operation& last = list_.back();
            operation.begin = last.end = boundary_.value_or(first_feed);
            const bool same_tool = last.state.tool == operation.state.tool;
            operation.runs_on = !boundary_;
            // An entry has a low S until the tool is in the cut, or until it has only gone down.
            const bool goes_on = same_tool && name_ == nullptr;
            last.is_entry = same_tool && operation.state.rpm > last.state.rpm &&
                            (!has_left_cut_ ||
                             (goes_on && last.state.cycle == Cycle::none && only_descends(last)));
            if (goes_on) {
                operation.name = last.name;
                operation.named = last.named;
                const bool only_shifts = !boundary_ && last.state.offset != operation.state.offset;
                const bool keeps_pass =
                    last.pass == Pass::finishing || last.is_entry || only_shifts;
                operation.pass = keeps_pass ? last.pass : Pass::unnamed;
            }
        }
        list_.push_back(std::move(operation));
        name_ = nullptr;
        boundary_.reset();
    }

    bool only_descends(const Operation& operation) const {
        for (std::size_t i = operation.begin; i < operation.end; ++i) {
            if (path_.moves[i].is_feed() && path_.moves[i].end.z >= path_.start_of(i).z) {
                return false;
            }
        }
        return true;
    }

    const Program& program_;
    const Toolpath& path_;
    const Remarks& remarks_;
    ToolWatch watch_;
    std::vector<Operation> list_;
    const OperationName* name_ = nullptr;
    std::optional<std::size_t> boundary_;
    std::size_t mark_ = 0;
    std::uint32_t state_ = 0;
    bool has_left_cut_ = true;
};

/// Tapping with plain moves: in, reverse the spindle, out. Each half may have its own S word.
void join_tapping_halves(std::vector<Operation>& list) {
    for (std::size_t i = 1; i < list.size(); ++i) {
        Operation& in = list[i - 1];
        Operation& out = list[i];
        const bool axial = (makes_holes(in.kind) || in.kind == OperationKind::plunging) &&
                           out.has(Role::retract) && !out.has(Role::cut);
        if (axial && in.state.tool == out.state.tool && in.state.cycle == Cycle::none &&
            out.state.cycle == Cycle::none && in.state.spindle != out.state.spindle &&
            out.state.spindle != Spindle::off) {
            in.kind = out.kind = OperationKind::tapping;
        }
    }
}

/// Some posts write the way to the first hole as feed moves. It belongs to the cycle.
void join_approaches(std::vector<Operation>& list) {
    std::vector<Operation> joined;
    for (Operation& operation : list) {
        if (const Operation* way = joined.empty() ? nullptr : &joined.back();
            way != nullptr && operation.runs_on && !way->top_feed.is_positive() &&
            way->has(Role::link) && way->state.cycle == Cycle::none &&
            operation.state.cycle != Cycle::none && way->state.tool == operation.state.tool &&
            way->state.hold == operation.state.hold &&
            way->tool_in_doubt == operation.tool_in_doubt &&
            way->state.after_unknown == operation.state.after_unknown) {
            operation.begin = way->begin;
            joined.pop_back();
        }
        joined.push_back(std::move(operation));
    }
    list = std::move(joined);
}

} // namespace

std::size_t first_feed_move(const Toolpath& path, const Operation& operation) {
    std::size_t i = operation.begin;
    while (!path.moves[i].is_feed()) {
        ++i;
    }
    return i;
}

Operations find_operations(const Program& program, const Toolpath& path, const Remarks& remarks,
                           const ToolList& tools) {
    Operations operations{Splitter{program, path, remarks}.split(),
                          std::vector<Role>(path.moves.size())};
    const Tool unknown;
    for (Operation& operation : operations.list) {
        const auto tool = tools.find(operation.state.tool);
        describe_operation(path, tool != tools.end() ? tool->second : unknown, operation,
                           operations.roles);
    }
    join_tapping_halves(operations.list);
    join_approaches(operations.list);
    return operations;
}

} // namespace feedwright::parser
