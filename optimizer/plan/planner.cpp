// Where operations share an S or an F word, it takes the lowest of their values, and the others are
// solved again under that cap. The rounds come to an end, since caps only ever tighten, but for one
// trial of a lower S for each operation, which is taken back at most once.
#include "optimizer/plan/planner.hpp"

#include <algorithm>
#include <utility>

namespace feedwright::optimizer {
namespace {

/// A chip this much thinner than intended is no longer a matter of rounding.
constexpr double thinnest_share = 0.995;
/// A lower S has helped if the chip before it was under this share of the chip after it.
constexpr double helpful_share = 0.98;
constexpr double float_noise = 2e-6;
/// A rise must save this share of its operation's feed time.
constexpr double least_gain = 0.01;
/// After this many rounds nothing rises; after twice as many, nothing changes.
constexpr int patient_rounds = 20;
/// The range of hourly rates, in the job's currency, that is searched to meet a deadline.
constexpr Interval deadline_rates{1e-6, 1e12};
/// A loose deadline slows a program only while an hour saves this share of the rate in tools.
constexpr double negligible_rate_share = 0.01;

bool is_same(double a, double b, double tolerance = float_noise) {
    return std::abs(a - b) <= tolerance * b;
}

const Reason* why_kept(const Runs& runs, const Run& run, const parser::Operation& operation,
                       WordOrigin words) {
    const bool taps = operation.kind == parser::OperationKind::tapping;
    return first_that_applies({
        {runs.missing.has_value(), &reasons::block_delete},
        {run.path.keep_all, &reasons::not_understood},
        {words == WordOrigin::computed, &reasons::computed},
        {words == WordOrigin::before_unknown && taps, &reasons::after_unknown},
        {first_feed_move(run.path, operation) < run.path.read_back_until, &reasons::read_back},
    });
}

/// A new S in a loop also runs between the passes of one operation, and may leave them two speeds.
bool has_one_speed(const RunPlan& run_plan, const parser::Operation& operation, double factor) {
    for (std::size_t i = operation.begin; i < operation.end; ++i) {
        if (!is_same(run_plan.speed[i], factor) && run_plan.run.path.moves[i].is_feed()) {
            return false;
        }
    }
    return true;
}

/// The highest S up to `rpm` at which each of a tap's F words can be written exactly.
double exact_tapping_rpm(const Run& run, const parser::Operation& operation,
                         const machines::Machine& machine, double rpm) {
    std::vector<double> pitches; // F ÷ S
    for (std::size_t i = operation.begin; i < operation.end; ++i) {
        const parser::Move& move = run.path.moves[i];
        const parser::State& state = run.path.state_of(move);
        if (move.is_feed() && !move.synchronized &&
            state.feed_mode == parser::FeedMode::per_minute &&
            run.operations.roles[i] != parser::Role::link) {
            const double pitch = move.feed.mm_per_min() / mm_per_unit(state.units) / state.rpm;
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

/// One operation of one run, as the rounds go on.
struct OperationState {
    const RunPlan& run_plan;
    RequestedFactors& requested;
    std::size_t index;
    const parser::Operation& operation;
    Choice& choice;
    Bounds bounds;
    std::optional<SpeedTrial> trial;
};

class SpeedFeedPlanner {
public:
    explicit SpeedFeedPlanner(ProgramPlan& planned)
        : plan_{planned}, machine_{planned.setup.machine},
          speeds_{planned.program, machine_, planned.runs.list, parser::MarkKind::speed_word},
          feeds_{planned.program, machine_, planned.runs.list, parser::MarkKind::feed_word} {
        requested_.reserve(plan_.run_plans.size()); // operations_ refers to its elements
        for (RunPlan& run_plan : plan_.run_plans) {
            const Run& run = run_plan.run;
            const std::vector<parser::Operation>& list = run.operations.list;
            requested_.push_back(
                {&run, std::vector<float>(run.path.moves.size()), std::vector<bool>(list.size())});
            run_plan.choices.resize(list.size());
            run_plan.origins = speeds_.word_origins(run);
            const std::vector<WordOrigin> by_feed = feeds_.word_origins(run);
            std::vector<Bounds>& bounds = first_bounds_.emplace_back(list.size());
            for (std::size_t i = 0; i < list.size(); ++i) {
                run_plan.origins[i] = std::max(run_plan.origins[i], by_feed[i]);
                bounds[i].kept = why_kept(plan_.runs, run, list[i], run_plan.origins[i]);
                operations_.push_back(
                    {run_plan, requested_.back(), i, list[i], run_plan.choices[i]});
            }
        }
    }

    /// A step returns false if it has tightened a bound, and then another round starts.
    void solve() {
        start_over();
        for (int round = 1;
             !(place_speeds() && place_feeds() && all_rises_gain() && restarts_are_safe());
             ++round) {
            for (OperationState& one : operations_) {
                Bounds& bounds = one.bounds;
                bounds.no_rise = round >= patient_rounds ? &reasons::shared_word : bounds.no_rise;
                bounds.kept = round >= 2 * patient_rounds ? &reasons::shared_word : bounds.kept;
            }
        }
    }

    /// If every operation is solved for least cost at one hourly rate, the tools' total cost is the
    /// least possible for the time that results. So only that rate is searched for.
    void solve_for(Duration deadline) {
        const auto time_at = [&](double hourly_rate) {
            for (RunPlan& run_plan : plan_.run_plans) {
                run_plan.solver.set_deadline_rate(hourly_rate);
            }
            solve();
            return planned_timing().total();
        };
        const double lowest_rate = negligible_rate_share * plan_.setup.job.economics.hourly_rate();
        const Duration allowed =
            std::min(deadline, std::max(plan_.runs.timing.total(), time_at(lowest_rate)));
        Interval rates = deadline_rates;
        if (time_at(rates.high) > allowed) {
            return;
        }
        while (rates.high > rates.low * 1.001) {
            const double middle = std::sqrt(rates.low * rates.high);
            (time_at(middle) > allowed ? rates.low : rates.high) = middle;
        }
        time_at(rates.high);
    }

    std::vector<WordChange> word_changes() const {
        std::vector<WordChange> changes;
        speeds_.add_changes(changes);
        feeds_.add_changes(changes);
        return changes;
    }

private:
    machines::Timing planned_timing() const {
        const RunPlan& first = plan_.run_plans.front();
        return plan(first.run.path, machine_, {first.feed, first.speed});
    }

    void start_over() {
        plan_.unsafe_restart.reset();
        auto one = operations_.begin();
        for (std::size_t run = 0; run < first_bounds_.size(); ++run) {
            plan_.run_plans[run].solver.limit_wear(first_bounds_[run]);
            for (const Bounds& bounds : first_bounds_[run]) {
                one->trial.reset();
                (one++)->bounds = bounds;
            }
        }
    }

    bool place_speeds() {
        for (auto& [run_plan, requested, index, op, choice, bounds, trial] : operations_) {
            choice = choose(run_plan.solver.task(index), bounds);
            if (op.kind == parser::OperationKind::tapping && choice.speed_factor == 1) {
                choice.speed_stays = choice.feed_stays = true;
            } else if (op.kind == parser::OperationKind::tapping) {
                const double rpm = op.state.rpm * choice.speed_factor;
                choice.speed_factor =
                    exact_tapping_rpm(run_plan.run, op, machine_, rpm) / op.state.rpm;
            }
            std::ranges::fill(std::span{requested.factors}.subspan(op.begin, op.end - op.begin),
                              static_cast<float>(choice.speed_factor));
            requested.stays[index] = choice.speed_stays;
        }
        speeds_.place(requested_);
        for (RunPlan& run_plan : plan_.run_plans) {
            run_plan.speed = speeds_.resulting_factors(run_plan.run);
        }
        bool holds = true;
        for (auto& [run_plan, requested, index, op, choice, bounds, trial] : operations_) {
            const double got = run_plan.speed[first_feed_move(run_plan.run.path, op)];
            if (got > choice.speed_factor * (1 + float_noise) ||
                !has_one_speed(run_plan, op, got)) {
                // F alone can still be held to the axes' limits, unless it is a pitch.
                (op.kind == parser::OperationKind::tapping ? bounds.kept : bounds.speed_stays) =
                    &reasons::fixed_word;
                bounds.no_rise = &reasons::fixed_word;
                holds = false;
            } else if (!is_same(got, choice.speed_factor)) {
                Bounds held = bounds;
                held.rpm = got == 1 ? op.state.rpm : std::round(op.state.rpm * got);
                choice = choose(run_plan.solver.task(index), held);
            }
        }
        return holds;
    }

    /// A feed that is given per revolution, or not at all, follows S without a new F.
    template <typename Scale>
    static void for_feeds_that_follow_speed(const RunPlan& run_plan, Scale scale) {
        const parser::Toolpath& path = run_plan.run.path;
        for (std::size_t i = 0; i < path.moves.size(); ++i) {
            const parser::Move& move = path.moves[i];
            if (move.synchronized ||
                (run_plan.speed[i] != 1 && move.is_feed() &&
                 path.state_of(move).feed_mode == parser::FeedMode::per_revolution)) {
                scale(i, move, run_plan.speed[i]);
            }
        }
    }

    bool place_feeds() {
        for (OperationState& one : operations_) {
            one.run_plan.solver.set_feed_factors(one.index, one.choice, one.requested.factors);
            one.requested.stays[one.index] = one.choice.feed_stays;
        }
        for (std::size_t run = 0; run < requested_.size(); ++run) {
            for_feeds_that_follow_speed(plan_.run_plans[run],
                                        [&](std::size_t i, const parser::Move&, float speed) {
                                            float& factor = requested_[run].factors[i];
                                            factor = is_same(factor, speed) ? 1 : factor / speed;
                                        });
        }
        feeds_.place(requested_);
        for (std::size_t run = 0; run < requested_.size(); ++run) {
            RunPlan& run_plan = plan_.run_plans[run];
            run_plan.feed = feeds_.resulting_factors(run_plan.run);
            for_feeds_that_follow_speed(
                run_plan, [&](std::size_t i, const parser::Move& move, float speed) {
                    run_plan.feed[i] = move.synchronized ? speed : run_plan.feed[i] * speed;
                    requested_[run].factors[i] *= speed;
                });
        }
        bool holds = true;
        for (OperationState& one : operations_) {
            holds = feeds_fit(one) && holds;
        }
        return holds;
    }

    static bool feeds_fit(OperationState& one) {
        auto& [run_plan, requested, index, op, choice, bounds, trial] = one;
        const bool taps = op.kind == parser::OperationKind::tapping;
        double followed = choice.speed_factor; // how far the feeds have gone with S
        bool is_clipped = false;
        for (std::size_t i = op.begin; i < op.end && !choice.feed_stays; ++i) {
            const parser::Move& move = run_plan.run.path.moves[i];
            const parser::Role role = run_plan.run.operations.roles[i];
            if (!move.is_feed() || role == parser::Role::link) {
                continue;
            }
            const double got = run_plan.feed[i];
            const double wanted = requested.factors[i];
            if (taps ? !is_same(got, wanted, pitch_tolerance) : got > wanted * (1 + float_noise)) {
                bounds.kept = &reasons::fixed_word;
                return false;
            }
            const bool is_coarse_entry =
                move.feed != op.main_feed && role != parser::Role::cut &&
                (wanted - got) * move.feed.mm_per_min() <= mm_per_unit(op.state.units);
            if (role != parser::Role::retract && !is_coarse_entry) {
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
        return try_lower_speed(one, ceiling, followed / choice.speed_factor);
    }

    /// If the operation that holds F down shares S too, its F falls along with S, and the chip is
    /// as thin as before. So S comes down only once, and goes back up if that has not helped.
    static bool try_lower_speed(OperationState& one, double rpm, double chip_share) {
        double& ceiling = one.bounds.rpm_ceiling;
        if (!one.trial) {
            one.trial = {chip_share, std::exchange(ceiling, rpm)};
            return false;
        }
        if (std::exchange(one.trial->is_decided, true) ||
            chip_share * helpful_share > one.trial->chip_share) {
            return true;
        }
        ceiling = std::min(one.trial->rpm_ceiling, one.operation.state.rpm);
        return false;
    }

    bool restarts_are_safe() {
        const std::optional<parser::BlockId> by_speed = speeds_.unsafe_restart();
        const std::optional<parser::BlockId> by_feed = feeds_.unsafe_restart();
        bool holds = true;
        for (OperationState& one : operations_) {
            if (by_feed && one.bounds.no_rise == nullptr) {
                one.bounds.no_rise = &reasons::restart;
                holds = false;
            }
            if (const double rpm = one.operation.state.rpm;
                by_speed && rpm > 0 && one.bounds.rpm_ceiling > rpm) {
                one.bounds.rpm_ceiling = rpm;
                holds = false;
            }
        }
        if (!holds) {
            plan_.unsafe_restart = by_feed ? by_feed : by_speed;
        }
        return holds;
    }

    /// Takes back each rise of the first run that saves too little time on this machine.
    bool all_rises_gain() {
        const RunPlan& run_plan = plan_.run_plans.front();
        const parser::Toolpath& path = run_plan.run.path;
        const std::vector<parser::Operation>& list = run_plan.run.operations.list;
        std::vector<std::size_t> rising;
        for (std::size_t i = 0; i < list.size(); ++i) {
            const Choice& choice = run_plan.choices[i];
            const auto feeds =
                std::span{run_plan.feed}.subspan(list[i].begin, list[i].end - list[i].begin);
            if (operations_[i].bounds.no_rise == nullptr && choice.speed_factor >= 1 &&
                choice.feed_ceiling > list[i].top_feed.mm_per_min() &&
                (choice.speed_factor > 1 ||
                 std::ranges::any_of(feeds, [](float factor) { return factor > 1; }))) {
                rising.push_back(i);
            }
        }
        if (rising.empty()) {
            return true;
        }
        const machines::Timing& before = plan_.runs.timing;
        const machines::Timing after = planned_timing();
        const std::vector<Duration> old_times = operation_times(path, list, before);
        const std::vector<Duration> new_times = operation_times(path, list, after);
        // A higher S also takes longer to reach, which all that the tool then cuts must pay for.
        std::map<int, double> saved_by_tool;
        std::vector<bool> pays(list.size());
        for (const std::size_t index : rising) {
            double feeding = 0;
            double saved = 0;
            double lost_to_limits = 0;
            for (std::size_t i = list[index].begin; i < list[index].end; ++i) {
                const double less = before.move_seconds[i] - after.move_seconds[i];
                const bool feeds = path.moves[i].is_feed();
                feeding += feeds && run_plan.feed[i] > 1 ? before.move_seconds[i] : 0;
                (feeds && run_plan.feed[i] < 1 ? lost_to_limits : saved) += less;
            }
            pays[index] =
                saved > (plan_.setup.job.deadline ? 0 : least_gain * feeding) && feeding > 0;
            saved_by_tool[list[index].state.tool] +=
                (old_times[index] - new_times[index]).seconds() - lost_to_limits;
        }
        bool holds = true;
        for (const std::size_t index : rising) {
            if (!pays[index] || saved_by_tool[list[index].state.tool] <= 0) {
                operations_[index].bounds.no_rise = &reasons::no_gain;
                holds = false;
            }
        }
        return holds;
    }

    ProgramPlan& plan_;
    const machines::Machine& machine_;
    Placement speeds_;
    Placement feeds_;
    std::vector<RequestedFactors> requested_;       ///< by run
    std::vector<std::vector<Bounds>> first_bounds_; ///< by run and operation
    std::vector<OperationState> operations_;        ///< those of the first run come first
};

} // namespace

ProgramPlan plan_program(const parser::Program& program, const Setup& setup, const Runs& runs,
                         std::vector<RunPlan> earlier) {
    ProgramPlan planned{program, setup, runs, std::move(earlier)};
    // Each run goes through the stock, which gives the load on each of its moves.
    const bool limits_only = setup.job.limits_only || runs.is_untried;
    for (const Run& run : std::span{runs.list}.subspan(planned.run_plans.size())) {
        planned.run_plans.push_back({run, RunSolver{setup, program.sources, run, limits_only}});
    }
    // The operations are solved, in rounds, until the words that they share suit them all.
    SpeedFeedPlanner planner{planned};
    if (setup.job.deadline) {
        planner.solve_for(*setup.job.deadline);
    } else {
        planner.solve();
    }
    planned.words = planner.word_changes();
    if (setup.job.split) {
        planned.splits = find_splits(planned);
    }
    return planned;
}

} // namespace feedwright::optimizer
