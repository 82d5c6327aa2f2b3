#pragma once

#include "optimizer/job/setup.hpp"
#include "optimizer/solve/reasons.hpp"

#include <memory>

namespace feedwright {

template <typename T>
struct Change {
    T before{};
    T after{};
};

struct OperationChange {
    int tool = 0;
    OperationKind kind = OperationKind::contouring;
    std::string name;
    Pass pass = Pass::unnamed;
    Location where; ///< of its first feed move
    Change<double> rpm;
    Change<double> feed;                      ///< mm/min; the one at which it cuts for longest
    std::optional<Change<double>> other_feed; ///< the first that changes, where that one does not
    Change<double> seconds;
    Change<std::optional<double>> life_minutes; ///< in the harshest reading of the cut
    std::optional<double> real_rpm;             ///< before; empty where S is not the speed
    const Reason* limit = nullptr;
    const Reason* speed_reason = nullptr;
    const Reason* feed_reason = nullptr;
    /// mm/min; its lowest and highest cutting feed, where that follows the load. `feed` is then a
    /// mean.
    std::optional<Interval> feed_range;
    std::size_t air_moves = 0; ///< that have been sped up
    bool is_kept = false;
};

/// What one run does to a tool, in the harshest reading of its cuts.
struct ToolWear {
    int tool = 0;
    Change<double> share;      ///< of an edge's life
    Change<double> cost;       ///< of the edge, and of the time to change it
    bool is_guessed = false;   ///< the tool's material, or the size of a mill's cut
    double change_seconds = 0; ///< for each worn edge
};

/// A feed that we have written.
struct WrittenFeed {
    Change<double> feed;    ///< mm/min
    std::uint32_t line = 0; ///< of its word, in the output
};

struct Trace;

/// A program with new speeds and feeds, proved, and all that there is to say about it.
struct Rewrite {
    std::string bytes;
    std::optional<std::string> kept; ///< why the whole program comes back as it was
    bool complete = true;
    bool has_stock = false;
    Units units = Units::mm;
    Change<double> seconds;
    std::size_t words_changed = 0;
    std::size_t words_added = 0;
    std::size_t blocks_added = 0; ///< by splitting
    std::size_t moves = 0;
    ToolList tools;
    std::vector<OperationChange> operations;
    std::vector<ToolWear> wear; ///< of the tools whose every cut has a law
    Change<double> cost;        ///< of a part: the machine's time and that wear
    std::vector<std::string> assumptions;
    std::vector<std::string> beliefs; ///< that the rises need; that of the largest comes first
    std::optional<WrittenFeed> highest_feed;
    std::optional<WrittenFeed> highest_raised_feed;
    Diagnostics diagnostics;
    std::shared_ptr<Trace> trace; ///< with Setup::traces
};

/// Throws Error for a program that is refused, where no value is safe, for a deadline that cannot
/// be met, and if the proof fails.
Rewrite optimize(Program& program, const Setup& setup);

/// Optimizes one mill program at several rates, and reads it and follows its stock only once. It
/// refers to the program. Both throw as `optimize` does.
class RateOptimizer {
public:
    RateOptimizer(Program& program, Setup setup);
    RateOptimizer(const RateOptimizer&) = delete;
    RateOptimizer& operator=(const RateOptimizer&) = delete;
    ~RateOptimizer();

    Rewrite at(double rate, Objective objective);

private:
    struct Memory;
    const Program& program_;
    Setup setup_;
    std::unique_ptr<Memory> memory_;
};

} // namespace feedwright
