#include "parser/engine/run_loop.hpp"

#include <algorithm>

namespace feedwright::parser {
namespace {

/// This is about 20 million plain blocks, and takes a few seconds.
#ifdef FUZZING_BUILD_MODE_UNSAFE_FOR_PRODUCTION
constexpr std::size_t most_work = 30'000;
#else
constexpr std::size_t most_work = 240'000'000;
#endif
constexpr std::size_t work_per_input_block = 40;
constexpr std::size_t work_per_call = 30;
/// Controls allow 4 to 20 levels.
constexpr std::size_t deepest_calls = 100;
/// A loop that waits for a signal would never end.
constexpr int most_undecided_visits = 100;
constexpr unsigned both_ways = 3;

} // namespace

RunLoop::RunLoop(Program& program, std::uint16_t deleted_levels)
    : program_{program}, deleted_levels_{deleted_levels}, control_{program},
      recorder_{control_.recorder}, mover_{control_.mover}, library_{program},
      calls_{{program.sources.input().blocks()}}, has_run_(program.sources.input().blocks().end),
      file_{&program.sources.input()} {}

Toolpath RunLoop::run() && {
    Toolpath& path = recorder_.path;
    next_ = calls_.front().start;
    try {
        while (!has_ended_) {
            step();
        }
    } catch (const Error& error) {
        // Past an open branch, the way that we guessed may be one that the program never takes.
        if (!undecided_at_) {
            throw;
        }
        if (dynamic_cast<const RunTooLong*>(&error) == nullptr) {
            recorder_.gap(error.what(), error.diagnostic().remedy);
        }
        path.keep_all = true;
    }
    if (undecided_at_) {
        freeze_all_subprograms();
        path.keep_all = path.keep_all || may_lead_back_to(*undecided_at_);
    } else {
        freeze_shared_subprograms();
        FinishedRun run{.has_run = has_run_,
                        .last_block = here_,
                        .has_end_code = has_end_code_,
                        .is_chosen = !program_.options.program.empty(),
                        .role_of = [this](BlockId id) { return role_of(id); }};
        for (const Call& call : std::span{calls_}.subspan(1)) {
            run.open_calls.push_back(call.return_to - 1);
        }
        report_unreached_moves(run, program_.sources, recorder_);
    }
    protect_skipped_code();
    control_.words.finish();
    return std::move(path);
}

void RunLoop::step() {
    if (next_ == calls_.back().end) {
        count_work(work_per_call);
        leave();
        return;
    }
    if (next_ >= calls_.back().blocks.end) {
        return fall_off_the_end();
    }
    here_ = next_++;
    branches_in_block_ = 0;
    if (!file_->blocks().contains(here_)) {
        file_ = &program_.sources.file_of(here_);
    }
    recorder_.reach(here_, file_->block(here_).size());
    is_repeated_ = here_ >= has_run_.size() || has_run_[here_];
    if (!is_repeated_) {
        has_run_[here_] = true;
    }
    if (!program_.survey.fences.empty() && !undecided_at_) {
        follow_fences();
    }
    run_block();
}

void RunLoop::follow_fences() {
    const std::vector<BlockRange>& fences = program_.survey.fences;
    const auto fence = std::ranges::upper_bound(fences, here_, {}, &BlockRange::end);
    const bool is_fenced =
        calls_.back().is_fenced || (fence != fences.end() && fence->contains(here_));
    if (is_fenced != (recorder_.state().hold == Hold::fenced)) {
        recorder_.next_state().hold = is_fenced ? Hold::fenced : Hold::none;
    }
}

void RunLoop::count_work(std::size_t work) {
    work_ += work;
    if (work_ > most_work + work_per_input_block * file_->blocks().end) {
        recorder_.refuse_as_endless(
            "the program does not end within the limit of about 20 million repeated blocks");
    }
}

void RunLoop::enter(Call call) {
    if (calls_.size() > deepest_calls) {
        recorder_.refuse_as_endless("calls are nested more than 100 deep");
    }
    work_ += work_per_call;
    call.return_to = next_;
    call.is_fenced = recorder_.state().hold == Hold::fenced;
    called_.try_emplace(call.start, BlockRange{call.start, call.blocks.end});
    recorder_.transcribe(CallMark{true});
    next_ = call.start;
    calls_.push_back(call);
}

std::optional<RunLoop::Call> RunLoop::leave() {
    Call& call = calls_.back();
    recorder_.transcribe(CallMark{false});
    if (call.repeats_left-- > 0) {
        recorder_.transcribe(CallMark{true});
        call.has_run_code = false;
        next_ = call.start;
        return std::nullopt;
    }
    const Call left = call;
    calls_.pop_back();
    next_ = left.return_to;
    return left;
}

void RunLoop::end_program() {
    recorder_.event(EventKind::end);
    has_ended_ = has_end_code_ = true;
}

void RunLoop::freeze_all_subprograms() {
    for (const auto& [start, blocks] : called_) {
        recorder_.path.frozen.push_back(blocks);
    }
}

bool RunLoop::holds(const Value& condition, bool hides_code) {
    if (condition.is_unknown()) {
        give_up("the branch depends on a value that only the control knows");
    }
    const bool is_true = control_.numbers.use(condition) != 0;
    if (hides_code && !undecided_at_) {
        ways_taken_[{here_, branches_in_block_++}] |= is_true ? 2U : 1U;
        control_.words.keep();
        branch_marks_.push_back(recorder_.path.marks.size() - 1);
    }
    return is_true;
}

void RunLoop::give_up(const std::string& reason) {
    recorder_.gap(reason + "; all that may follow is kept",
                  "give the values under [variables] in the job");
    if (!undecided_at_) {
        undecided_at_ = calls_.size() > 1 ? calls_[1].return_to - 1 : here_;
        control_.words.keep();
        recorder_.next_state().hold = Hold::undecided;
        keep_stored_numbers();
        // Code after the branch may have run already, as the body of a loop has.
        const BlockId after = *undecided_at_ + 1;
        if (std::find(has_run_.begin() + after, has_run_.end(), true) != has_run_.end()) {
            recorder_.path.frozen.push_back({after, no_block});
        }
    }
    has_ended_ = has_ended_ || count_undecided_visit() > most_undecided_visits;
}

void RunLoop::give_up_all(const std::string& reason) {
    give_up(reason);
    recorder_.path.keep_all = true;
}

/// An operator may flip a switch such as `#1=0`. The code that then runs must find the programmed S
/// and F, and the variables that it reads must keep their numbers. Where every branch has gone both
/// ways, or no skipped code may cut, the branches hide nothing, and their marks are dropped.
void RunLoop::protect_skipped_code() {
    const bool may_hide_code = std::ranges::any_of(
        ways_taken_, [](const auto& branch) { return branch.second != both_ways; });
    const std::optional<BlockId> first_cut =
        may_hide_code || control_.numbers.any_serves_as_a_word() ? look_at_skipped_code()
                                                                 : std::nullopt;
    if (!may_hide_code || !first_cut) {
        drop_branch_marks();
    } else if (!undecided_at_) {
        recorder_.block = *first_cut;
        recorder_.say_once(Severity::note,
                           "the program's own values skip this code, which is left as it is",
                           "to optimize it too, set the values so that it runs");
    }
}

/// Keeps the numbers of the variables that skipped code names. Returns its first block that may
/// cut.
std::optional<BlockId> RunLoop::look_at_skipped_code() {
    std::vector<BlockRange> ranges{main_program()};
    for (const auto& [start, blocks] : called_) {
        ranges.push_back(blocks);
    }
    std::vector<bool> is_seen = has_run_;
    std::optional<BlockId> first_cut;
    std::string variables;
    for (const BlockRange range : ranges) {
        for (BlockId id = range.begin; id < std::min<std::size_t>(range.end, is_seen.size());
             ++id) {
            if (!is_seen[id]) {
                is_seen[id] = true;
                const BlockRole role = role_of(id);
                variables += role.variables;
                first_cut = role.may_cut ? std::min(first_cut.value_or(id), id) : first_cut;
            }
        }
    }
    control_.numbers.keep_those_named_in(variables);
    return first_cut;
}

void RunLoop::drop_branch_marks() {
    if (branch_marks_.empty()) {
        return;
    }
    Toolpath& path = recorder_.path;
    Chunked<Mark> marks;
    auto dropped = branch_marks_.begin();
    for (std::size_t i = 0; i < path.marks.size(); ++i) {
        if (dropped != branch_marks_.end() && *dropped == i) {
            ++dropped;
        } else {
            marks.push_back(path.marks[i]);
        }
    }
    path.marks = std::move(marks);
    for (RestartPoint& point : path.restart_points) {
        point.mark -= static_cast<std::uint32_t>(
            std::ranges::lower_bound(branch_marks_, std::size_t{point.mark}) -
            branch_marks_.begin());
    }
}

} // namespace feedwright::parser
