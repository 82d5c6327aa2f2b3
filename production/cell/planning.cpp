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

namespace feedwright {
namespace {

constexpr int loading_rounds = 4;
constexpr int pacing_rounds = 16;
/// Tours times machines, over all the schedules that the random changes may try.
constexpr double polishing_effort = 2e7;
constexpr double most_changes = 20'000;
constexpr std::array backlog_weights{1e-6, 0.003, 0.03, 0.3};

struct Draft {
    CellPlan plan;
    Priorities priorities;
};

/// Early clampings first, so that no machine waits for parts; and lot after lot.
std::vector<Priorities> usual_priorities(const Plant& plant, const Allotment& allotment) {
    std::vector<double> own(plant.stages.size());
    for (std::size_t b = 0; b < plant.batches.size(); ++b) {
        for (std::size_t m = 0; m < plant.machines(); ++m) {
            const int count = allotment.at(b, m).count;
            own[plant.batches[b].stage] +=
                count > 0 ? count * plant.batches[b].paces[m].front().seconds : 0;
        }
    }
    std::vector<double> to_follow(own.size());
    std::vector<double> last_stage(own.size());
    for (std::size_t s = own.size(); s-- > 0;) {
        const bool is_last = s + 1 == own.size() || plant.stages[s + 1].is_first;
        to_follow[s] = is_last ? 0 : to_follow[s + 1] + own[s + 1];
        last_stage[s] = is_last ? static_cast<double>(s) : last_stage[s + 1];
    }
    std::vector<Priorities> list(2, {.backlog_weight = backlog_weights.front()});
    for (const Batch& batch : plant.batches) {
        list[0].ranks.push_back(-to_follow[batch.stage]);
        list[1].ranks.push_back(last_stage[batch.stage] - 1e-6 * static_cast<double>(batch.stage));
    }
    list.push_back({list[0].ranks, backlog_weights[1]});
    return list;
}

/// Looks for the cheapest plan within a period, or with a period of 0 for the shortest.
class PlanSearch {
public:
    PlanSearch(const Plant& plant, double period) : plant_{plant}, period_{period} {}

    bool fits() const { return best_ && best_->plan.schedule.makespan <= period_; }
    Draft& best() { return *best_; }

    void offer(Draft draft) {
        if (!best_ || score(draft.plan) <= score(best_->plan)) {
            best_ = std::move(draft);
        }
    }

    /// From the first allotment, and again from what the prices say.
    void start(Allotment first) {
        settle(first, {});
        const double known = fits() ? best_->plan.cost : dearest_cost();
        const Prices prices =
            period_ > 0 ? prices_for_cost(plant_, known) : prices_for_time(plant_);
        follow_prices(plant_, prices, first);
        settle(first, regrets_at(plant_, prices));
    }

    void polish() {
        double effort = 0;
        for (int change = 0; change < most_changes && effort < polishing_effort; ++change) {
            Draft draft{{best_->plan.allotment}, best_->priorities};
            effort += static_cast<double>(plant_.batches.size() * plant_.machines()) / 4;
            if (!change_something(draft)) {
                continue;
            }
            draft.plan.cost = draft.plan.allotment.cost();
            if (!fits() || draft.plan.cost <= best_->plan.cost) {
                draft.plan.schedule = dispatch(plant_, draft.plan.allotment, draft.priorities);
                effort +=
                    static_cast<double>(draft.plan.schedule.tours.size() * (plant_.machines() + 4));
                offer(std::move(draft));
            }
        }
    }

private:
    double dearest_cost() const {
        double cost = 0;
        for (const Batch& batch : plant_.batches) {
            double dearest = 0;
            for (const std::vector<Pace>& paces : batch.paces) {
                dearest = std::max(dearest, paces.empty() ? 0 : paces.front().cost);
            }
            cost += batch.count * dearest;
        }
        return cost;
    }

    void settle(Allotment allotment, std::span<const double> regrets) {
        std::vector<double> allowed(plant_.machines());
        for (std::size_t m = 0; m < allowed.size(); ++m) {
            allowed[m] = period_ > 0 ? usable_seconds(plant_, m)
                         : best_     ? 0.98 * best_->plan.schedule.makespan
                                     : 0;
        }
        const std::vector<double> usable = allowed;
        bool is_late = false;
        for (int round = 0; round < loading_rounds + (period_ > 0 ? pacing_rounds : loading_rounds);
             ++round) {
            if (round < loading_rounds || period_ == 0 || (is_late && round % 3 == 0)) {
                balance(plant_, allowed, round == 0 ? regrets : std::span<const double>{},
                        allotment);
            }
            for (std::size_t m = 0; m < allowed.size(); ++m) {
                allotment.choose_paces(m, period_ > 0 ? allowed[m] : 0);
            }
            const Schedule schedule = try_priorities(allotment);
            is_late = schedule.makespan > period_;
            const double mean = std::reduce(schedule.finish.begin(), schedule.finish.end()) /
                                static_cast<double>(allowed.size());
            for (std::size_t m = 0; m < allowed.size(); ++m) {
                const double late =
                    schedule.finish[m] -
                    (period_ > 0 ? period_ : std::midpoint(mean, schedule.makespan) * 0.98);
                const double busy = allotment.seconds_of(m);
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

    Schedule try_priorities(const Allotment& allotment) {
        std::optional<Draft> shortest;
        for (Priorities& priorities : usual_priorities(plant_, allotment)) {
            Schedule schedule = dispatch(plant_, allotment, priorities);
            if (!shortest || schedule.makespan < shortest->plan.schedule.makespan) {
                shortest = {{allotment, std::move(schedule), allotment.cost()},
                            std::move(priorities)};
            }
        }
        offer(*shortest);
        return std::move(shortest->plan.schedule);
    }

    /// The same on every platform, which the standard's distributions are not.
    std::size_t any_under(std::size_t count) { return random_() % count; }
    double any_share() { return static_cast<double>(any_under(1000)) / 1000; }

    bool change_something(Draft& draft) {
        Allotment& allotment = draft.plan.allotment;
        const Schedule& schedule = best_->plan.schedule;
        const Tour& tour = schedule.tours[any_under(schedule.tours.size())];
        const Tour& other = schedule.tours[any_under(schedule.tours.size())];
        std::vector<double>& ranks = draft.priorities.ranks;
        const auto step_pace = [&](const Tour& of, int by) {
            std::size_t& pace = allotment.at(of.batch, of.machine).pace;
            pace += by;
            return pace < plant_.batches[of.batch].paces[of.machine].size();
        };
        switch (any_under(7)) {
        case 0:
            return step_pace(tour, fits() || any_under(2) == 0 ? 1 : -1);
        case 1:
            return step_pace(tour, 1) && step_pace(other, -1);
        case 2: {
            const double spare =
                std::max(period_ - schedule.finish[tour.machine], 0.0) + 0.002 * period_;
            allotment.choose_paces(tour.machine, allotment.seconds_of(tour.machine) +
                                                     (fits() ? 1 : -5) * any_share() * spare);
            return true;
        }
        case 3:
            ranks[tour.batch] = ranks[other.batch] + any_share() - 0.5;
            return true;
        case 4:
            draft.priorities.backlog_weight = backlog_weights.at(any_under(backlog_weights.size()));
            return draft.priorities.backlog_weight != best_->priorities.backlog_weight;
        case 5:
            for (std::size_t more = any_under(4); more > 0; --more) {
                const Tour& third = schedule.tours[any_under(schedule.tours.size())];
                hand_over(allotment, third, any_under(plant_.machines()));
            }
            return hand_over(allotment, tour, any_under(plant_.machines())) &&
                   pace_again(allotment);
        default:
            return hand_over(allotment, tour, other.machine) &&
                   hand_over(allotment, other, tour.machine) && pace_again(allotment);
        }
    }

    bool hand_over(Allotment& allotment, const Tour& tour, std::size_t machine) {
        int& own = allotment.at(tour.batch, tour.machine).count;
        if (own == 0 || machine == tour.machine ||
            plant_.batches[tour.batch].paces[machine].empty()) {
            return false;
        }
        const int count = any_under(3) == 0 ? own : 1;
        own -= count;
        allotment.at(tour.batch, machine).count += count;
        return true;
    }

    /// The machines whose work has changed get the time that they had, and what they had to spare.
    bool pace_again(Allotment& allotment) const {
        const CellPlan& old = best_->plan;
        for (std::size_t m = 0; m < plant_.machines(); ++m) {
            bool has_changed = false;
            for (std::size_t b = 0; b < plant_.batches.size(); ++b) {
                has_changed =
                    has_changed || allotment.at(b, m).count != old.allotment.at(b, m).count;
            }
            if (has_changed && !allotment.tools_fit(m)) {
                return false;
            }
            if (has_changed) {
                allotment.choose_paces(m, old.allotment.seconds_of(m) + period_ -
                                              old.schedule.finish[m]);
            }
        }
        return true;
    }

    const Plant& plant_;
    double period_;
    std::optional<Draft> best_;
    std::mt19937 random_{1};
};

} // namespace

std::optional<CellPlan> plan_cell(const Plant& plant) {
    const std::optional<Allotment> first = first_allotment(plant);
    if (!first) {
        return std::nullopt;
    }
    PlanSearch cheapest{plant, plant.period};
    cheapest.start(*first);
    if (!cheapest.fits()) {
        // This search does not know the period, so it finds its plan again for any other.
        PlanSearch shortest{plant, 0};
        shortest.start(*first);
        shortest.polish();
        if (shortest.best().plan.schedule.makespan > plant.period) {
            return std::move(shortest.best().plan);
        }
        cheapest.offer(shortest.best());
    }
    cheapest.polish();
    return std::move(cheapest.best().plan);
}

std::vector<Demand> demands_of(const Plant& plant, const Schedule& schedule) {
    using enum Demand::Kind;
    std::vector<Demand> demands;
    demands.reserve(plant.machines() + 2 + 2 * plant.stages.size());
    for (std::size_t m = 0; m < plant.machines(); ++m) {
        demands.push_back({machine, m});
    }
    double at_stations = 0;
    std::vector<double> carried(plant.stages.size());
    std::vector<double> quickest(plant.stages.size(), std::numeric_limits<double>::infinity());
    for (const Tour& tour : schedule.tours) {
        const Batch& batch = plant.batches[tour.batch];
        const double whole = batch.load + batch.unload + 2 * plant.transfer + tour.end - tour.start;
        demands[tour.machine].share += tour.end - tour.start;
        at_stations += batch.load + batch.unload;
        carried[batch.stage] += whole;
        quickest[batch.stage] = std::min(quickest[batch.stage], whole);
    }
    demands.push_back({load_stations, 0, at_stations / plant.load_stations});
    demands.push_back({pallets, 0, std::reduce(carried.begin(), carried.end()) / plant.pallets});
    for (std::size_t s = 0, part = 0; s < plant.stages.size(); ++s) {
        if (plant.stages[s].is_first) {
            part = demands.size();
            demands.push_back({sequence, s});
        }
        demands[part].share += quickest[s];
        if (const std::optional<int>& count = plant.stages[s].fixtures) {
            demands.push_back({fixtures, s, carried[s] / *count});
        }
    }
    for (Demand& demand : demands) {
        demand.share /= schedule.makespan;
    }
    std::ranges::stable_sort(demands, std::greater{}, &Demand::share);
    return demands;
}

} // namespace feedwright
