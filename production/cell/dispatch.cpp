// Every decision is the load station's: a machine runs its pallets in the order of their loading.
#include "production/cell/dispatch.hpp"

#include <algorithm>
#include <limits>
#include <queue>

namespace feedwright::production {
namespace {

template <typename T>
using LeastFirst = std::priority_queue<T, std::vector<T>, std::greater<>>;
/// A time, and the index of a pallet load.
using Moment = std::pair<double, std::size_t>;

class Dispatcher {
public:
    Dispatcher(const CellModel& model, const Allocation& allocation, const Priorities& priorities)
        : model_{model}, allocation_{allocation}, backlog_weight_{priorities.backlog_weight},
          queues_(model.machines()), stations_(model.load_stations), finished_(model.stages.size()),
          fixtures_in_use_(model.stages.size()) {
        int working = 0;
        for (std::size_t m = 0; m < queues_.size(); ++m) {
            Queue& queue = queues_[m];
            for (std::size_t b = 0; b < model.batches.size(); ++b) {
                if (const int count = allocation.at(b, m).count; count > 0) {
                    queue.waiting.emplace_back(b, count);
                    left_ += count;
                }
            }
            std::ranges::stable_sort(queue.waiting, {},
                                     [&](const auto& one) { return priorities.ranks[one.first]; });
            queue.backlog = allocation.seconds_of(m);
            working += queue.waiting.empty() ? 0 : 1;
        }
        for (int pallet = 0; pallet < model.pallets; ++pallet) {
            pallets_.push(pallet);
        }
        fair_share_ = std::max(2, model.pallets / std::max(working, 1));
        schedule_.pallet_loads.reserve(left_);
        schedule_.finish.resize(queues_.size());
    }

    Schedule run() && {
        while (left_ > 0) {
            const auto station = std::ranges::min_element(stations_);
            now_ = std::max(now_, *station);
            for (; !unloading_.empty() && unloading_.top().first <= now_; unloading_.pop()) {
                release(schedule_.pallet_loads[unloading_.top().second]);
            }
            const auto number = static_cast<int>(station - stations_.begin());
            const bool can_unload = !returning_.empty() && returning_.top().first <= now_;
            const std::optional<Pick> pick = pallets_.empty() ? std::nullopt : next_load();
            if (pick && (!can_unload || pick->is_urgent)) {
                *station = load(*pick, number);
            } else if (can_unload) {
                *station = unload(number);
            } else {
                now_ = std::min(soonest(returning_), soonest(unloading_));
            }
        }
        return std::move(schedule_);
    }

private:
    struct Queue {
        std::vector<std::pair<std::size_t, int>> waiting; ///< batches, and how many of each
        double booked_until = 0;
        double backlog = 0;
        int pallets = 0;
    };
    struct Pick {
        std::size_t machine = 0;
        std::size_t entry = 0;
        bool is_urgent = false;
    };

    static double soonest(const LeastFirst<Moment>& moments) {
        return moments.empty() ? std::numeric_limits<double>::infinity() : moments.top().first;
    }

    bool is_ready(const Batch& batch) const {
        const Stage& stage = model_.stages[batch.stage];
        return (stage.is_first || finished_[batch.stage - 1] >= batch.pieces) &&
               (!stage.fixtures || fixtures_in_use_[batch.stage] < *stage.fixtures);
    }

    std::optional<Pick> next_load() const {
        std::optional<Pick> pick;
        double best = std::numeric_limits<double>::infinity();
        for (std::size_t m = 0; m < queues_.size(); ++m) {
            const Queue& queue = queues_[m];
            const double need =
                std::max(queue.booked_until, now_) - backlog_weight_ * queue.backlog;
            if (need >= best) {
                continue;
            }
            const auto entry = std::ranges::find_if(queue.waiting, [&](const auto& one) {
                return is_ready(model_.batches[one.first]);
            });
            if (entry == queue.waiting.end()) {
                continue;
            }
            const Batch& batch = model_.batches[entry->first];
            const bool is_urgent =
                queue.booked_until - now_ - model_.transfer <= 2 * (batch.load + batch.unload);
            if (is_urgent || queue.pallets < fair_share_) {
                best = need;
                pick = {m, static_cast<std::size_t>(entry - queue.waiting.begin()), is_urgent};
            }
        }
        return pick;
    }

    /// This and `unload` return the time at which the station is free again.
    double load(const Pick& pick, int station) {
        Queue& queue = queues_[pick.machine];
        const std::size_t b = queue.waiting[pick.entry].first;
        if (--queue.waiting[pick.entry].second == 0) {
            queue.waiting.erase(queue.waiting.begin() + static_cast<std::ptrdiff_t>(pick.entry));
        }
        const Batch& batch = model_.batches[b];
        const double seconds = allocation_.option(b, pick.machine).seconds;
        const double start = std::max(queue.booked_until, now_ + batch.load + model_.transfer);
        returning_.emplace(start + seconds + model_.transfer, schedule_.pallet_loads.size());
        schedule_.pallet_loads.push_back(
            {b, pick.machine, pallets_.top(), station, 0, now_, start, start + seconds});
        pallets_.pop();
        queue.booked_until = start + seconds;
        queue.backlog -= seconds;
        ++queue.pallets;
        ++fixtures_in_use_[batch.stage];
        if (!model_.stages[batch.stage].is_first) {
            finished_[batch.stage - 1] -= batch.pieces;
        }
        return now_ + batch.load;
    }

    double unload(int station) {
        PalletLoad& loaded = schedule_.pallet_loads[returning_.top().second];
        const double end = now_ + model_.batches[loaded.batch].unload;
        unloading_.emplace(end, returning_.top().second);
        returning_.pop();
        loaded.unload_station = station;
        loaded.unload_start = now_;
        --queues_[loaded.machine].pallets;
        --left_;
        schedule_.finish[loaded.machine] = std::max(schedule_.finish[loaded.machine], end);
        schedule_.makespan = std::max(schedule_.makespan, end);
        return end;
    }

    void release(const PalletLoad& loaded) {
        const Batch& batch = model_.batches[loaded.batch];
        pallets_.push(loaded.pallet);
        --fixtures_in_use_[batch.stage];
        finished_[batch.stage] += batch.pieces;
    }

    const CellModel& model_;
    const Allocation& allocation_;
    double backlog_weight_;
    std::vector<Queue> queues_;
    std::vector<double> stations_; ///< when each is free
    std::vector<int> finished_;    ///< by stage: pieces that wait for the next
    std::vector<int> fixtures_in_use_;
    LeastFirst<int> pallets_;
    LeastFirst<Moment> returning_;
    LeastFirst<Moment> unloading_;
    int fair_share_ = 2; ///< of the pallets, for a machine that is not about to stand idle
    std::size_t left_ = 0;
    double now_ = 0;
    Schedule schedule_;
};

} // namespace

Schedule dispatch(const CellModel& model, const Allocation& allocation,
                  const Priorities& priorities) {
    return Dispatcher{model, allocation, priorities}.run();
}

} // namespace feedwright::production
