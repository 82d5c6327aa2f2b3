// Where operations share an S or an F word, it takes the lowest of their values, and the others are
// solved again under that cap. The rounds come to an end, since caps only ever tighten, but for one
// trial of a lower S for each operation, which is taken back at most once.
#include "optimizer/plan/planner.hpp"

#include <algorithm>
#include <utility>

namespace feedwright {
namespace {

/// A chip this much thinner than intended is no longer a matter of rounding.
constexpr double thinnest_share = 0.995;
/// A lower S has helped if the chip was under this share of what it is now.
constexpr double helpful_share = 0.98;
constexpr double float_noise = 2e-6;
/// A rise must save this share of its operation's feed time.
constexpr double least_gain = 0.01;
/// After this many rounds nothing rises; after twice as many, nothing changes.
constexpr int patient_rounds = 20;
/// What a deadline may make an hour worth, in the job's currency.
constexpr Interval time_values{1e-6, 1e12};
/// A loose deadline slows a program only while an hour saves this share of the rate in tools.
constexpr double negligible_rate_share = 0.01;

bool is_same(double a, double b, double tolerance = float_noise) {
    return std::abs(a - b) <= tolerance * b;
}

const Reason* why_kept(const Run& run, const Operation& operation, WordOrigin words) {
    const bool taps = operation.kind == OperationKind::tapping;
    return run.path.keep_all                             ? &reasons::not_understood
           : words == WordOrigin::computed               ? &reasons::computed
           : words == WordOrigin::before_unknown && taps ? &reasons::after_unknown
           : first_feed_move(run.path, operation) < run.path.read_back_until ? &reasons::read_back
                                                                             : nullptr;
}

/// The highest S up to `rpm` at which each of a tap's F words can be written exactly.
double exact_tapping_rpm(const Run& run, const Operation& operation, const Machine& machine,
                         double rpm) {
    std::vector<double> pitches; // F ÷ S
    for (std::size_t i = operation.begin; i < operation.end; ++i) {
        const Move& move = run.path.moves[i];
        const State& state = run.path.state_of(move);
        if (move.is_feed() && !move.synchronized && state.feed_mode == FeedMode::per_minute &&
            run.operations.roles[i] != Role::link) {
            const double pitch = move.feed / mm_per_unit(state.units) / state.rpm;
            if (pitches.size() < 8 && std::ranges::count(pitches, pitch) == 0) {
                pitches.push_back(pitch);
            }
        }
    }
    const int most = most_feed_decimals(machine, operation.state);
    const std::array<std::tuple<int, double, double>, 4> tries{{{std::min(most, 1), 0.99, 1e-12},
                                                                {most, 0.9, 1e-12},
                                                                {most, 0.75, 1e-12},
                                                                {most, 0.75, pitch_tolerance / 2}}};
    for (const auto& [decimals, lowest_share, tolerance] : tries) {
        const auto top = static_cast<long>(std::min(std::round(rpm), 1e6));
        const double lowest = std::max(rpm * lowest_share, machine.spindle.min_speed().rpm());
        for (long n = top; static_cast<double>(n) >= lowest && machine.spindle.steps.empty(); --n) {
            const double scale = static_cast<double>(n) * std::pow(10, decimals);
            if (std::ranges::all_of(pitches, [&, within = tolerance](double pitch) {
                    return is_same(std::round(pitch * scale), pitch * scale, within);
                })) {
                return static_cast<double>(n);
            }
        }
    }
    return rpm;
}

/// An S under the programmed one, which an operation has taken to keep its chip under a lower F.
struct SpeedTrial {
    double chip_share = 0;   ///< of the intended chip, before S came down
    double rpm_ceiling = 0;  ///< likewise
    bool is_decided = false; ///< S has gone back up, or stays where it is
};

class SpeedFeedPlanner {
public:
    SpeedFeedPlanner(const Program& program, const Setup& setup, const Runs& runs,
                     const Timing& before, ProgramPlan earlier)
        : machine_{setup.machine}, runs_{runs.list}, before_{before},
          has_deadline_{setup.job.deadline.has_value()},
          speeds_{program, setup.machine, runs.list, MarkKind::speed_word},
          feeds_{program, setup.machine, runs.list, MarkKind::feed_word} {
        for (const Run& run : runs_) {
            const std::size_t count = run.operations.list.size();
            run_plans_.push_back({earlier.run_plans.empty()
                                      ? RunSolver{setup, program.sources, run}
                                      : std::move(earlier.run_plans[run_plans_.size()].solver),
                                  std::vector<Choice>(count)});
            requested_.push_back(
                {&run, std::vector<float>(run.path.moves.size()), std::vector<bool>(count)});
            std::vector<Bounds>& bounds = bounds_.emplace_back(count);
            std::vector<WordOrigin>& words = run_plans_.back().word_origins =
                speeds_.word_origins(run);
            const std::vector<WordOrigin> by_feed = feeds_.word_origins(run);
            for (std::size_t i = 0; i < count; ++i) {
                words[i] = std::max(words[i], by_feed[i]);
                bounds[i].kept = runs.missing ? &reasons::block_delete
                                              : why_kept(run, run.operations.list[i], words[i]);
            }
        }
        first_bounds_ = bounds_;
    }

    /// Each operation makes its tools' cost least with an hour worth the same, which makes their
    /// sum least for the time that results. So only that worth is searched for.
    void meet(Duration deadline, double rate) {
        const auto seconds_at = [&](double per_hour) {
            for (RunPlan& run_plan : run_plans_) {
                run_plan.solver.value_time_at(per_hour);
            }
            solve_rounds();
            const RunPlan& run_plan = run_plans_.front();
            return plan(runs_.front().path, machine_, {run_plan.feed, run_plan.speed})
                .total()
                .seconds();
        };
        const double seconds =
            std::min(deadline.seconds(),
                     std::max(before_.total().seconds(), seconds_at(negligible_rate_share * rate)));
        Interval rate_range = time_values;
        if (seconds_at(rate_range.high) > seconds) {
            return;
        }
        while (rate_range.high > rate_range.low * 1.001) {
            const double middle = std::sqrt(rate_range.low * rate_range.high);
            (seconds_at(middle) > seconds ? rate_range.low : rate_range.high) = middle;
        }
        seconds_at(rate_range.high);
    }

    void solve_rounds() {
        bounds_ = first_bounds_;
        trials_.clear();
        unsafe_restart_.reset();
        for (std::size_t run = 0; run < runs_.size(); ++run) {
            run_plans_[run].solver.limit_wear(bounds_[run]);
        }
        for (int round = 1;
             !(place_speeds() && place_feeds() && all_rises_gain() && restarts_are_safe());
             ++round) {
            for_each_operation([&](std::size_t run, std::size_t i) {
                Bounds& bounds = bounds_[run][i];
                bounds.no_rise = round >= patient_rounds ? &reasons::shared_word : bounds.no_rise;
                bounds.kept = round >= 2 * patient_rounds ? &reasons::shared_word : bounds.kept;
            });
        }
    }

    ProgramPlan result() && {
        std::vector<Edit> edits = speeds_.edits();
        std::ranges::move(feeds_.edits(), std::back_inserter(edits));
        // A number that ends where a new word starts comes first, as its offset is lower.
        std::ranges::stable_sort(edits, {}, &Edit::offset);
        return {std::move(run_plans_), std::move(edits), unsafe_restart_};
    }

private:
    template <typename Visit>
    void for_each_operation(Visit visit) {
        for (std::size_t run = 0; run < runs_.size(); ++run) {
            for (std::size_t i = 0; i < runs_[run].operations.list.size(); ++i) {
                visit(run, i);
            }
        }
    }

    const Operation& operation(std::size_t run, std::size_t i) const {
        return runs_[run].operations.list[i];
    }

    /// This and the other steps of a round are false if they have changed a bound.
    bool place_speeds() {
        for_each_operation([&](std::size_t run, std::size_t i) {
            const Operation& op = operation(run, i);
            Choice& choice = run_plans_[run].choices[i] =
                run_plans_[run].solver.choose(i, bounds_[run][i]);
            if (op.kind == OperationKind::tapping && choice.speed_factor == 1) {
                choice.speed_stays = choice.feed_stays = true;
            } else if (op.kind == OperationKind::tapping) {
                const double rpm = op.state.rpm * choice.speed_factor;
                choice.speed_factor =
                    exact_tapping_rpm(runs_[run], op, machine_, rpm) / op.state.rpm;
            }
            std::ranges::fill(
                std::span{requested_[run].factors}.subspan(op.begin, op.end - op.begin),
                static_cast<float>(choice.speed_factor));
            requested_[run].stays[i] = choice.speed_stays;
        });
        std::vector<std::vector<float>> placed = speeds_.place(requested_);
        bool holds = true;
        for_each_operation([&](std::size_t run, std::size_t i) {
            const Operation& op = operation(run, i);
            Choice& choice = run_plans_[run].choices[i];
            const double got = placed[run][first_feed_move(runs_[run].path, op)];
            if (got > choice.speed_factor * (1 + float_noise)) {
                // F alone can still be held to the axes' limits, unless it is a pitch.
                Bounds& bounds = bounds_[run][i];
                (op.kind == OperationKind::tapping ? bounds.kept : bounds.speed_stays) =
                    &reasons::fixed_word;
                bounds.no_rise = &reasons::fixed_word;
                holds = false;
            } else if (!is_same(got, choice.speed_factor)) {
                Bounds held = bounds_[run][i];
                held.rpm = got == 1 ? op.state.rpm : std::round(op.state.rpm * got);
                choice = run_plans_[run].solver.choose(i, held);
            }
        });
        for (std::size_t run = 0; run < runs_.size(); ++run) {
            run_plans_[run].speed = std::move(placed[run]);
        }
        return holds;
    }

    /// A feed that is given per revolution, or not at all, follows S without a new F.
    template <typename Scale>
    void for_feeds_that_follow_speed(std::size_t run, Scale scale) const {
        const Toolpath& path = runs_[run].path;
        for (std::size_t i = 0; i < path.moves.size(); ++i) {
            const Move& move = path.moves[i];
            if (move.synchronized || (run_plans_[run].speed[i] != 1 && move.is_feed() &&
                                      path.state_of(move).feed_mode == FeedMode::per_revolution)) {
                scale(i, move, run_plans_[run].speed[i]);
            }
        }
    }

    bool place_feeds() {
        for_each_operation([&](std::size_t run, std::size_t i) {
            Choice& choice = run_plans_[run].choices[i];
            run_plans_[run].solver.set_feed_factors(i, choice, requested_[run].factors);
            requested_[run].stays[i] = choice.feed_stays;
        });
        for (std::size_t run = 0; run < runs_.size(); ++run) {
            for_feeds_that_follow_speed(run, [&](std::size_t i, const Move&, float speed) {
                float& factor = requested_[run].factors[i];
                factor = is_same(factor, speed) ? 1 : factor / speed;
            });
        }
        std::vector<std::vector<float>> placed = feeds_.place(requested_);
        for (std::size_t run = 0; run < runs_.size(); ++run) {
            std::vector<float>& feed = run_plans_[run].feed = std::move(placed[run]);
            for_feeds_that_follow_speed(run, [&](std::size_t i, const Move& move, float speed) {
                feed[i] = move.synchronized ? speed : feed[i] * speed;
                requested_[run].factors[i] *= speed;
            });
        }
        bool holds = true;
        for_each_operation(
            [&](std::size_t run, std::size_t i) { holds = feeds_fit(run, i) && holds; });
        return holds;
    }

    bool feeds_fit(std::size_t run, std::size_t index) {
        const Operation& op = operation(run, index);
        const RunPlan& run_plan = run_plans_[run];
        const Choice& choice = run_plan.choices[index];
        Bounds& bounds = bounds_[run][index];
        const bool taps = op.kind == OperationKind::tapping;
        double followed = choice.speed_factor; // how far the feeds have gone with S
        bool is_clipped = false;
        for (std::size_t i = op.begin; i < op.end && !choice.feed_stays; ++i) {
            const Move& move = runs_[run].path.moves[i];
            const Role role = runs_[run].operations.roles[i];
            if (!move.is_feed() || role == Role::link) {
                continue;
            }
            const double got = run_plan.feed[i];
            const double wanted = requested_[run].factors[i];
            if (taps ? !is_same(got, wanted, pitch_tolerance) : got > wanted * (1 + float_noise)) {
                bounds.kept = &reasons::fixed_word;
                return false;
            }
            const bool is_coarse_entry = move.feed != op.main_feed && role != Role::cut &&
                                         (wanted - got) * move.feed <= mm_per_unit(op.state.units);
            if (role != Role::retract && !is_coarse_entry) {
                followed = std::min(followed, choice.speed_factor * got /
                                                  std::min(wanted, choice.speed_factor));
                is_clipped = is_clipped || wanted < choice.speed_factor * (1 - float_noise);
            }
        }
        // Where F cannot keep up, S comes down to it, so that the chip stays.
        const double ceiling = std::ceil(op.state.rpm * followed * (1 - float_noise));
        if (followed >= choice.speed_factor * thinnest_share || choice.speed_stays ||
            (is_clipped && (choice.speed_factor <= 1 || choice.has_segment_feeds)) ||
            ceiling >= bounds.rpm_ceiling) {
            return true;
        }
        if (is_clipped || ceiling >= op.state.rpm) {
            bounds.rpm_ceiling = std::max(ceiling, op.state.rpm);
            return false;
        }
        return try_lower_speed(run, index, ceiling, followed / choice.speed_factor);
    }

    /// If the operation that holds F down shares S too, its F falls along with S, and the chip is
    /// as thin as before. So S comes down only once, and goes back up if that has not helped.
    bool try_lower_speed(std::size_t run, std::size_t index, double rpm, double chip_share) {
        double& ceiling = bounds_[run][index].rpm_ceiling;
        const auto [entry, is_new] =
            trials_.try_emplace({run, index}, SpeedTrial{chip_share, ceiling});
        SpeedTrial& trial = entry->second;
        if (is_new) {
            ceiling = rpm;
            return false;
        }
        if (std::exchange(trial.is_decided, true) ||
            chip_share * helpful_share > trial.chip_share) {
            return true;
        }
        ceiling = std::min(trial.rpm_ceiling, operation(run, index).state.rpm);
        return false;
    }

    bool restarts_are_safe() {
        const std::optional<BlockId> by_speed = speeds_.unsafe_restart();
        const std::optional<BlockId> by_feed = feeds_.unsafe_restart();
        bool holds = true;
        for_each_operation([&](std::size_t run, std::size_t i) {
            Bounds& bounds = bounds_[run][i];
            if (by_feed && bounds.no_rise == nullptr) {
                bounds.no_rise = &reasons::restart;
                holds = false;
            }
            if (const double rpm = operation(run, i).state.rpm;
                by_speed && rpm > 0 && bounds.rpm_ceiling > rpm) {
                bounds.rpm_ceiling = rpm;
                holds = false;
            }
        });
        if (!holds) {
            unsafe_restart_ = by_feed ? by_feed : by_speed;
        }
        return holds;
    }

    bool all_rises_gain() {
        const Run& run = runs_.front();
        const RunPlan& run_plan = run_plans_.front();
        const std::vector<Operation>& list = run.operations.list;
        const auto only_rises = [&](std::size_t i) {
            const Choice& choice = run_plan.choices[i];
            return bounds_.front()[i].no_rise == nullptr && choice.speed_factor >= 1 &&
                   choice.feed_ceiling > list[i].top_feed &&
                   std::ranges::any_of(
                       std::span{run_plan.feed}.subspan(list[i].begin, list[i].end - list[i].begin),
                       [&](float factor) { return factor > 1 || choice.speed_factor > 1; });
        };
        std::vector<std::size_t> rising;
        for (std::size_t i = 0; i < list.size(); ++i) {
            if (only_rises(i)) {
                rising.push_back(i);
            }
        }
        if (rising.empty()) {
            return true;
        }
        const Timing after = plan(run.path, machine_, {run_plan.feed, run_plan.speed});
        const std::vector<double> old_seconds = operation_seconds(run.path, list, before_);
        const std::vector<double> new_seconds = operation_seconds(run.path, list, after);
        // A higher S also takes longer to reach, which all that the tool then cuts must pay for.
        std::map<int, double> saved_by_tool;
        std::vector<bool> pays(list.size());
        for (const std::size_t index : rising) {
            double feeding = 0;
            double saved = 0;
            double lost_to_limits = 0;
            for (std::size_t i = list[index].begin; i < list[index].end; ++i) {
                const double less = before_.move_seconds[i] - after.move_seconds[i];
                const bool feeds = run.path.moves[i].is_feed();
                feeding += feeds && run_plan.feed[i] > 1 ? before_.move_seconds[i] : 0;
                (feeds && run_plan.feed[i] < 1 ? lost_to_limits : saved) += less;
            }
            pays[index] = saved > (has_deadline_ ? 0 : least_gain * feeding) && feeding > 0;
            saved_by_tool[list[index].state.tool] +=
                old_seconds[index] - new_seconds[index] - lost_to_limits;
        }
        bool holds = true;
        for (const std::size_t index : rising) {
            if (!pays[index] || saved_by_tool[list[index].state.tool] <= 0) {
                bounds_.front()[index].no_rise = &reasons::no_gain;
                holds = false;
            }
        }
        return holds;
    }

    const Machine& machine_;
    const std::vector<Run>& runs_;
    const Timing& before_;
    bool has_deadline_;
    Placement speeds_;
    Placement feeds_;
    std::vector<RunPlan> run_plans_;
    std::vector<RequestedFactors> requested_;
    std::vector<std::vector<Bounds>> bounds_;
    std::vector<std::vector<Bounds>> first_bounds_;
    std::map<std::pair<std::size_t, std::size_t>, SpeedTrial> trials_; ///< by run and operation
    std::optional<BlockId> unsafe_restart_;
};

} // namespace

ProgramPlan plan_program(const Program& program, const Setup& setup, const Runs& runs,
                         const Timing& before, ProgramPlan earlier) {
    SpeedFeedPlanner planner{program, setup, runs, before, std::move(earlier)};
    if (setup.job.deadline) {
        planner.meet(*setup.job.deadline, setup.job.economics.rate.value_or(default_rate));
    } else {
        planner.solve_rounds();
    }
    return std::move(planner).result();
}

std::vector<double> operation_seconds(const Toolpath& path, std::span<const Operation> operations,
                                      const Timing& timing) {
    std::vector<double> seconds(operations.size());
    std::size_t event = 0;
    for (std::size_t index = 0; index < operations.size(); ++index) {
        const Operation& operation = operations[index];
        for (std::size_t i = operation.begin; i < operation.end; ++i) {
            seconds[index] += timing.move_seconds[i];
        }
        for (; event < path.events.size(); ++event) {
            const Event& next = path.events[event];
            const bool starts_another =
                next.kind == EventKind::tool_change || next.kind == EventKind::speed;
            if (index + 1 < operations.size() &&
                (next.move > operation.end || (next.move == operation.end && starts_another))) {
                break;
            }
            seconds[index] += timing.event_seconds[event];
        }
    }
    return seconds;
}

} // namespace feedwright
