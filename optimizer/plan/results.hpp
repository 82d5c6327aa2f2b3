#pragma once

#include "optimizer/job/setup.hpp"
#include "optimizer/solve/reasons.hpp"

#include <memory>

// What a plan does to each operation, to the tools and to the whole program, for the reports.
namespace feedwright::optimizer {

template <typename T>
struct Change {
    T before{};
    T after{};
};

/// Both values in one unit, as in `in_unit(operation.feed, &Speed::mm_per_min)`.
template <typename T>
Change<double> in_unit(const Change<T>& change, double (T::*unit)() const) {
    return {(change.before.*unit)(), (change.after.*unit)()};
}

struct FeedRange {
    Speed low;
    Speed high;
};

struct OperationChange {
    int tool = 0;
    parser::OperationKind kind = parser::OperationKind::contouring;
    std::string name;
    parser::Pass pass = parser::Pass::unnamed;
    Location where; ///< of its first feed move
    Change<SpindleSpeed> speed;
    Change<Speed> feed;                      ///< the one at which it cuts for longest
    std::optional<Change<Speed>> other_feed; ///< the first that changes, where that one does not
    Change<Duration> time;
    Change<std::optional<double>> life_minutes; ///< as the law gives it for the worst case
    std::optional<SpindleSpeed> real_speed;     ///< before; empty where S is not the speed
    std::optional<Change<Speed>>
        surface_speed; ///< empty where the speed or the diameter is unknown
    std::optional<Change<Length>> feed_per_rev; ///< empty where the speed is unknown
    const Reason* limit = nullptr;
    const Reason* speed_reason = nullptr;
    const Reason* feed_reason = nullptr;
    std::optional<FeedRange> feed_range; ///< where the feed follows the load; `feed` is then a mean
    std::size_t air_moves = 0;           ///< that have been sped up
    bool is_kept = false;
};

/// What one run does to a tool, in the worst case of its cuts.
struct ToolWear {
    int tool = 0;
    Change<double> share;    ///< of an edge's life
    Change<double> cost;     ///< of the edge, and of the time to change it
    bool is_guessed = false; ///< the tool's material, or the size of a mill's cut
    Duration change_time;    ///< for each worn edge
};

struct WrittenFeed {
    Change<Speed> feed;
    std::uint32_t line = 0; ///< of its word, in the output
};

struct ProgramPlan;
struct Trace;

/// All that there is to say about a plan. The figures are those of its first run.
struct PlanResults {
    std::optional<std::string> kept; ///< why the whole program comes back as it was
    bool complete = true;
    bool has_stock = false;
    Units units = Units::mm;
    Change<Duration> time;
    std::size_t words_changed = 0;
    std::size_t words_added = 0;
    std::size_t moves = 0;
    parser::ToolList tools;
    std::vector<OperationChange> operations;
    std::vector<ToolWear> wear; ///< of the tools whose every cut has a law
    Change<double> cost;        ///< of a part: the machine's time and that wear
    std::vector<std::string> assumptions;
    std::vector<std::string> beliefs;  ///< that the rises need; the largest rise's comes first
    std::vector<std::string> remedies; ///< what the user could supply to gain more
    std::optional<WrittenFeed> highest_feed;
    std::optional<WrittenFeed> highest_raised_feed; ///< where the highest is a lowered one
    Diagnostics diagnostics;
    std::shared_ptr<Trace> trace; ///< with Setup::traces
};

/// `after` is the first run of the new text, as the proof has read it. Throws Error for a deadline
/// that is not met.
PlanResults summarize(const ProgramPlan& planned, const parser::Toolpath& after);

/// For results that come from a divided copy of the plan's program: takes the time and the cost
/// before, and the remedies, from the program itself and its own job.
void compare_with_undivided(const ProgramPlan& plan, PlanResults& results);

// These steps of `summarize` have files of their own.
std::vector<std::string> beliefs_behind_rises(const ProgramPlan& plan);
std::vector<std::string> assumptions_of(const ProgramPlan& plan);
void add_warnings(const ProgramPlan& plan, const parser::Toolpath& after, PlanResults& results);

} // namespace feedwright::optimizer
