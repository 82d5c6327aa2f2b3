// Loading says what each machine does in the seconds that it is allowed. Dispatching shows how long
// it then waits, which corrects those seconds. Small random changes finish the work.
#include "production/cell/planning.hpp"

#include "production/cell/loading.hpp"
#include "production/cell/prices.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>
#include <numeric>
#include <random>

namespace feedwright::production {
namespace {

constexpr int loading_rounds = 4;
constexpr int option_rounds = 16;
/// This bounds pallet loads times machines, over all schedules that the random changes try.
constexpr double random_search_effort = 2e7;
constexpr double most_changes = 20'000;
constexpr std::array backlog_weights{1e-6, 0.003, 0.03, 0.3};

struct Candidate {
    CellPlan plan;
    Priorities priorities;
};

/// One rule loads early clampings first, so that no machine waits for parts. Another loads lot
/// after lot.
std::vector<Priorities> usual_priorities(const CellModel& model, const Allocation& allocation) {
    std::vector<double> own(model.stages.size());
    for (std::size_t b = 0; b < model.batches.size(); ++b) {
        for (std::size_t m = 0; m < model.machines(); ++m) {
            const int count = allocation.at(b, m).count;
            own[model.batches[b].stage] +=
                count > 0 ? count * model.batches[b].options[m].front().seconds : 0;
        }
    }
    std::vector<double> to_follow(own.size());
    std::vector<double> last_stage(own.size());
    for (std::size_t s = own.size(); s-- > 0;) {
        const bool is_last = s + 1 == own.size() || model.stages[s + 1].is_first;
        to_follow[s] = is_last ? 0 : to_follow[s + 1] + own[s + 1];
        last_stage[s] = is_last ? static_cast<double>(s) : last_stage[s + 1];
    }
    std::vector<Priorities> list(2, {.backlog_weight = backlog_weights.front()});
    for (const Batch& batch : model.batches) {
        list[0].ranks.push_back(-to_follow[batch.stage]);
        list[1].ranks.push_back(last_stage[batch.stage] - 1e-6 * static_cast<double>(batch.stage));
    }
    list.push_back({list[0].ranks, backlog_weights[1]});
    return list;
}

/// Looks for the cheapest plan within a period, or with a period of 0 for the shortest.
class PlanSearch {
public:
    PlanSearch(const CellModel& model, double period) : model_{model}, period_{period} {}

    bool fits() const { return best_ && best_->plan.schedule.makespan <= period_; }
    Candidate& best() { return *best_; }

    void offer(Candidate candidate) {
        if (!best_ || score(candidate.plan) <= score(best_->plan)) {
            best_ = std::move(candidate);
        }
    }

    /// Searches from the first allocation, and again from the one that the prices suggest.
    void start(Allocation first) {
        balance_and_dispatch(first, {});
        const double known = fits() ? best_->plan.cost : highest_cost();
        const Prices prices =
            period_ > 0 ? prices_for_cost(model_, known) : prices_for_time(model_);
        follow_prices(model_, prices, first);
        balance_and_dispatch(first, extra_costs_at(model_, prices));
    }

    void improve_randomly() {
        double effort = 0;
        for (int change = 0; change < most_changes && effort < random_search_effort; ++change) {
            Candidate candidate{{best_->plan.allocation}, best_->priorities};
            effort += static_cast<double>(model_.batches.size() * model_.machines()) / 4;
            if (!change_something(candidate)) {
                continue;
            }
            candidate.plan.cost = candidate.plan.allocation.cost();
            if (!fits() || candidate.plan.cost <= best_->plan.cost) {
                candidate.plan.schedule =
                    dispatch(model_, candidate.plan.allocation, candidate.priorities);
                effort += static_cast<double>(candidate.plan.schedule.pallet_loads.size() *
                                              (model_.machines() + 4));
                offer(std::move(candidate));
            }
        }
    }

private:
    double highest_cost() const {
        double cost = 0;
        for (const Batch& batch : model_.batches) {
            double highest = 0;
            for (const std::vector<RunOption>& options : batch.options) {
                highest = std::max(highest, options.empty() ? 0 : options.front().cost);
            }
            cost += batch.count * highest;
        }
        return cost;
    }

    void balance_and_dispatch(Allocation allocation, std::span<const double> extra_costs) {
        std::vector<double> allowed(model_.machines());
        for (std::size_t m = 0; m < allowed.size(); ++m) {
            allowed[m] = period_ > 0 ? usable_seconds(model_, m)
                         : best_     ? 0.98 * best_->plan.schedule.makespan
                                     : 0;
        }
        const std::vector<double> usable = allowed;
        bool is_late = false;
        for (int round = 0; round < loading_rounds + (period_ > 0 ? option_rounds : loading_rounds);
             ++round) {
            if (round < loading_rounds || period_ == 0 || (is_late && round % 3 == 0)) {
                balance(model_, allowed, round == 0 ? extra_costs : std::span<const double>{},
                        allocation);
            }
            for (std::size_t m = 0; m < allowed.size(); ++m) {
                allocation.choose_options(m, period_ > 0 ? allowed[m] : 0);
            }
            const Schedule schedule = try_priorities(allocation);
            is_late = schedule.makespan > period_;
            const double mean = std::reduce(schedule.finish.begin(), schedule.finish.end()) /
                                static_cast<double>(allowed.size());
            for (std::size_t m = 0; m < allowed.size(); ++m) {
                const double late =
                    schedule.finish[m] -
                    (period_ > 0 ? period_ : std::midpoint(mean, schedule.makespan) * 0.98);
                const double busy = allocation.seconds_of(m);
                allowed[m] = period_ == 0 ? busy - late
                             : late > 0
                                 ? std::min(allowed[m], busy) - 1.2 * late
                                 : std::min(usable[m], std::max(allowed[m], busy - late / 2));
            }
        }
    }

    std::array<double, 3> score(const CellPlan& plan) const {
        return {std::max(plan.schedule.makespan, period_), plan.cost, plan.schedule.makespan};
    }

    Schedule try_priorities(const Allocation& allocation) {
        std::optional<Candidate> shortest;
        for (Priorities& priorities : usual_priorities(model_, allocation)) {
            Schedule schedule = dispatch(model_, allocation, priorities);
            if (!shortest || schedule.makespan < shortest->plan.schedule.makespan) {
                shortest = {{allocation, std::move(schedule), allocation.cost()},
                            std::move(priorities)};
            }
        }
        offer(*shortest);
        return std::move(shortest->plan.schedule);
    }

    /// These give the same numbers on every platform, which the standard's distributions do not.
    std::size_t any_under(std::size_t count) { return random_() % count; }
    double any_share() { return static_cast<double>(any_under(1000)) / 1000; }

    bool change_something(Candidate& candidate) {
        Allocation& allocation = candidate.plan.allocation;
        const Schedule& schedule = best_->plan.schedule;
        const PalletLoad& load = schedule.pallet_loads[any_under(schedule.pallet_loads.size())];
        const PalletLoad& other = schedule.pallet_loads[any_under(schedule.pallet_loads.size())];
        std::vector<double>& ranks = candidate.priorities.ranks;
        const auto step_option = [&](const PalletLoad& of, int by) {
            std::size_t& option = allocation.at(of.batch, of.machine).option;
            option += by;
            return option < model_.batches[of.batch].options[of.machine].size();
        };
        switch (any_under(7)) {
        case 0:
            return step_option(load, fits() || any_under(2) == 0 ? 1 : -1);
        case 1:
            return step_option(load, 1) && step_option(other, -1);
        case 2: {
            const double spare =
                std::max(period_ - schedule.finish[load.machine], 0.0) + 0.002 * period_;
            allocation.choose_options(load.machine, allocation.seconds_of(load.machine) +
                                                        (fits() ? 1 : -5) * any_share() * spare);
            return true;
        }
        case 3:
            ranks[load.batch] = ranks[other.batch] + any_share() - 0.5;
            return true;
        case 4:
            candidate.priorities.backlog_weight =
                backlog_weights.at(any_under(backlog_weights.size()));
            return candidate.priorities.backlog_weight != best_->priorities.backlog_weight;
        case 5:
            for (std::size_t more = any_under(4); more > 0; --more) {
                const PalletLoad& third =
                    schedule.pallet_loads[any_under(schedule.pallet_loads.size())];
                hand_over(allocation, third, any_under(model_.machines()));
            }
            return hand_over(allocation, load, any_under(model_.machines())) &&
                   choose_options_again(allocation);
        default:
            return hand_over(allocation, load, other.machine) &&
                   hand_over(allocation, other, load.machine) && choose_options_again(allocation);
        }
    }

    bool hand_over(Allocation& allocation, const PalletLoad& load, std::size_t machine) {
        int& own = allocation.at(load.batch, load.machine).count;
        if (own == 0 || machine == load.machine ||
            model_.batches[load.batch].options[machine].empty()) {
            return false;
        }
        const int count = any_under(3) == 0 ? own : 1;
        own -= count;
        allocation.at(load.batch, machine).count += count;
        return true;
    }

    /// The machines whose work has changed get the time that they had, and what they had to spare.
    bool choose_options_again(Allocation& allocation) const {
        const CellPlan& old = best_->plan;
        for (std::size_t m = 0; m < model_.machines(); ++m) {
            bool has_changed = false;
            for (std::size_t b = 0; b < model_.batches.size(); ++b) {
                has_changed =
                    has_changed || allocation.at(b, m).count != old.allocation.at(b, m).count;
            }
            if (has_changed && !allocation.tools_fit(m)) {
                return false;
            }
            if (has_changed) {
                allocation.choose_options(m, old.allocation.seconds_of(m) + period_ -
                                                 old.schedule.finish[m]);
            }
        }
        return true;
    }

    const CellModel& model_;
    double period_;
    std::optional<Candidate> best_;
    std::mt19937 random_{1};
};

} // namespace

std::optional<CellPlan> plan_cell(const CellModel& model) {
    const std::optional<Allocation> first = first_allocation(model);
    if (!first) {
        return std::nullopt;
    }
    PlanSearch cheapest{model, model.period};
    cheapest.start(*first);
    if (!cheapest.fits()) {
        // This search does not know the period, so it finds its plan again for any other.
        PlanSearch shortest{model, 0};
        shortest.start(*first);
        shortest.improve_randomly();
        if (shortest.best().plan.schedule.makespan > model.period) {
            return std::move(shortest.best().plan);
        }
        cheapest.offer(shortest.best());
    }
    cheapest.improve_randomly();
    return std::move(cheapest.best().plan);
}

std::vector<Demand> demands_of(const CellModel& model, const Schedule& schedule) {
    using enum Demand::Kind;
    std::vector<Demand> demands;
    demands.reserve(model.machines() + 2 + 2 * model.stages.size());
    for (std::size_t m = 0; m < model.machines(); ++m) {
        demands.push_back({machine, m});
    }
    double at_stations = 0;
    std::vector<double> carried(model.stages.size());
    std::vector<double> quickest(model.stages.size(), std::numeric_limits<double>::infinity());
    for (const PalletLoad& load : schedule.pallet_loads) {
        const Batch& batch = model.batches[load.batch];
        const double whole = batch.load + batch.unload + 2 * model.transfer + load.end - load.start;
        demands[load.machine].share += load.end - load.start;
        at_stations += batch.load + batch.unload;
        carried[batch.stage] += whole;
        quickest[batch.stage] = std::min(quickest[batch.stage], whole);
    }
    demands.push_back({load_stations, 0, at_stations / model.load_stations});
    demands.push_back({pallets, 0, std::reduce(carried.begin(), carried.end()) / model.pallets});
    for (std::size_t s = 0, part = 0; s < model.stages.size(); ++s) {
        if (model.stages[s].is_first) {
            part = demands.size();
            demands.push_back({sequence, s});
        }
        demands[part].share += quickest[s];
        if (const std::optional<int>& count = model.stages[s].fixtures) {
            demands.push_back({fixtures, s, carried[s] / *count});
        }
    }
    for (Demand& demand : demands) {
        demand.share /= schedule.makespan;
    }
    std::ranges::stable_sort(demands, std::greater{}, &Demand::share);
    return demands;
}

} // namespace feedwright::production
