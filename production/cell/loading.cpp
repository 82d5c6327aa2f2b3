// At the least cost, a second is worth the same in all of one machine's work. So a machine's cost
// follows from its totals at a few prices of a second, and a move is weighed without choosing
// options.
#include "production/cell/loading.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>
#include <map>
#include <numeric>

namespace feedwright::production {
namespace {

constexpr std::size_t price_count = 24;
constexpr int most_passes = 40;
constexpr std::size_t most_swaps_tried = 400'000;
constexpr int most_placements_tried = 200'000;
/// Shares of the whole cost: what it is worth to keep every batch on one machine, and to have the
/// machines equally busy.
constexpr double worth_of_whole_lots = 0.002;
constexpr double worth_of_even_loads = 0.002;

/// How many batches need each tool in one magazine.
class MagazineLoad {
public:
    explicit MagazineLoad(std::optional<int> size) : size_{size} {}

    void add(const Batch& batch, int sign) {
        for (std::size_t i = 0; size_ && i < batch.tools.size(); ++i) {
            users_[batch.tools[i]] += sign;
            if (users_[batch.tools[i]] == 0) {
                users_.erase(batch.tools[i]);
            }
        }
    }
    bool overflow() const { return size_ && std::ssize(users_) > *size_; }
    std::ptrdiff_t lacking(const Batch& batch) const {
        return std::ranges::count_if(batch.tools,
                                     [&](int tool) { return size_ && !users_.contains(tool); });
    }

private:
    std::optional<int> size_;
    std::map<int, int> users_;
};

/// Places the batches one by one, and goes back where a magazine overflows.
class FirstAllocator {
public:
    FirstAllocator(const CellModel& model, bool groups_tools)
        : allocation{model}, model_{model}, groups_tools_{groups_tools},
          order_(model.batches.size()), magazines_(model.magazines.begin(), model.magazines.end()),
          busy_(model.machines()) {
        std::iota(order_.begin(), order_.end(), 0);
        std::ranges::stable_sort(order_, {}, [&](std::size_t b) {
            const Batch& batch = model.batches[b];
            return std::pair{
                std::ranges::count_if(batch.options,
                                      [](const auto& options) { return !options.empty(); }),
                -std::ssize(batch.tools)};
        });
    }

    Allocation allocation;

    bool place() {
        std::vector<std::vector<std::size_t>> untried; // the last of each is in use
        for (int tries = 0; untried.size() < order_.size(); ++tries) {
            untried.push_back(machines_for(model_.batches[order_[untried.size()]]));
            while (untried.back().empty()) {
                untried.pop_back();
                if (untried.empty() || tries > most_placements_tried) {
                    return false;
                }
                put(order_[untried.size() - 1], untried.back().back(), -1);
                untried.back().pop_back();
            }
            put(order_[untried.size() - 1], untried.back().back(), 1);
        }
        return true;
    }

private:
    void put(std::size_t b, std::size_t machine, int sign) {
        const Batch& batch = model_.batches[b];
        allocation.at(b, machine).count += sign * batch.count;
        busy_[machine] += sign * batch.count * batch.options[machine].front().seconds;
        magazines_[machine].add(batch, sign);
    }

    /// The machines that can take the batch, with the best last.
    std::vector<std::size_t> machines_for(const Batch& batch) {
        std::vector<std::size_t> machines;
        for (std::size_t m = model_.machines(); m-- > 0;) {
            magazines_[m].add(batch, 1);
            if (!batch.options[m].empty() && !magazines_[m].overflow()) {
                machines.push_back(m);
            }
            magazines_[m].add(batch, -1);
        }
        std::ranges::stable_sort(machines, std::greater{}, [&](std::size_t m) {
            return std::pair{groups_tools_ ? magazines_[m].lacking(batch) : 0,
                             busy_[m] + batch.count * batch.options[m].front().seconds};
        });
        return machines;
    }

    const CellModel& model_;
    bool groups_tools_;
    std::vector<std::size_t> order_;
    std::vector<MagazineLoad> magazines_;
    std::vector<double> busy_;
};

const RunOption& best_at(const std::vector<RunOption>& options, double price) {
    return *std::ranges::min_element(
        options, {}, [&](const RunOption& option) { return option.cost + price * option.seconds; });
}

/// Time and cost at each price, from the cheapest option to the quickest.
struct PriceCurve {
    std::array<double, price_count> seconds{};
    std::array<double, price_count> cost{};

    void add(const PriceCurve& other, double times) {
        for (std::size_t k = 0; k < price_count; ++k) {
            seconds[k] += times * other.seconds[k];
            cost[k] += times * other.cost[k];
        }
    }
};

class Balancer {
public:
    Balancer(const CellModel& model, std::span<const double> seconds, Allocation& allocation)
        : model_{model}, seconds_{seconds}, allocation_{allocation}, machines_{model.machines()},
          curves_(model.batches.size() * machines_), totals_(machines_), values_(machines_),
          magazines_(model.magazines.begin(), model.magazines.end()) {
        const std::array<double, price_count> prices = make_prices();
        double all_seconds = 1;
        double all_cost = 0;
        for (std::size_t b = 0; b < model.batches.size(); ++b) {
            for (std::size_t m = 0; m < machines_; ++m) {
                PriceCurve& curve = curves_[b * machines_ + m];
                for (std::size_t k = 0; k < price_count && can_run(b, m); ++k) {
                    const RunOption& option = best_at(model.batches[b].options[m], prices[k]);
                    curve.seconds[k] = option.seconds;
                    curve.cost[k] = option.cost;
                }
                const int count = allocation.at(b, m).count;
                totals_[m].add(curve, count);
                magazines_[m].add(model.batches[b], count > 0 ? 1 : 0);
                all_seconds += count * curve.seconds.back();
                all_cost += count * curve.cost.front();
            }
        }
        all_cost = all_cost > 0 ? all_cost : 1;
        mean_seconds_ = all_seconds / static_cast<double>(machines_);
        overrun_price_ = prices.back() + 100 * all_cost / all_seconds;
        split_cost_ = worth_of_whole_lots * all_cost / static_cast<double>(model.batches.size());
        unevenness_price_ = worth_of_even_loads * all_cost / all_seconds / mean_seconds_;
        for (std::size_t m = 0; m < machines_; ++m) {
            values_[m] = value_of(totals_[m], m);
        }
    }

    void run(std::span<const double> extra_costs) {
        extra_costs_ = extra_costs;
        for (most_extra_cost_ = 1e-3; !extra_costs.empty() && most_extra_cost_ < 1;
             most_extra_cost_ *= 2) {
            for (int pass = 0; pass < most_passes && move_some(); ++pass) {
            }
        }
        extra_costs_ = {};
        for (int pass = 0; pass < most_passes && (move_some() || swap_some()); ++pass) {
        }
    }

private:
    /// Some pallets of a batch that go from one machine to another, or back if `count` is negative.
    struct Transfer {
        std::size_t batch = 0;
        int count = 0;
    };

    bool can_run(std::size_t batch, std::size_t machine) const {
        return !model_.batches[batch].options[machine].empty() &&
               (extra_costs_.empty() ||
                extra_costs_[batch * machines_ + machine] <= most_extra_cost_);
    }

    std::array<double, price_count> make_prices() const {
        std::vector<double> slopes;
        for (const Batch& batch : model_.batches) {
            for (const std::vector<RunOption>& options : batch.options) {
                for (std::size_t p = 1; p < options.size(); ++p) {
                    slopes.push_back((options[p - 1].cost - options[p].cost) /
                                     (options[p].seconds - options[p - 1].seconds));
                }
            }
        }
        std::ranges::sort(slopes);
        std::array<double, price_count> prices{};
        for (std::size_t k = 1; k < price_count && !slopes.empty(); ++k) {
            prices[k] = 1.000001 * slopes[(slopes.size() - 1) * k / (price_count - 1)];
        }
        return prices;
    }

    double value_of(const PriceCurve& total, std::size_t machine) const {
        const double allowed = seconds_[machine];
        const double unevenness = unevenness_price_ * total.seconds.back() * total.seconds.back();
        if (const double over = total.seconds.back() - allowed; over >= 0) {
            return unevenness + total.cost.back() +
                   overrun_price_ * over * (1 + 10 * over / mean_seconds_);
        }
        std::size_t k = 0;
        while (total.seconds[k] > allowed) {
            ++k;
        }
        return unevenness + (k == 0 ? total.cost[0]
                                    : std::lerp(total.cost[k], total.cost[k - 1],
                                                (allowed - total.seconds[k]) /
                                                    (total.seconds[k - 1] - total.seconds[k])));
    }

    void apply(std::size_t from, std::size_t to, std::span<const Transfer> transfers, int sign) {
        for (const auto& [b, count] : transfers) {
            for (const auto& [m, more] : {std::pair{from, -sign * count}, {to, sign * count}}) {
                int& own = allocation_.at(b, m).count;
                if (own == 0 || own + more == 0) {
                    magazines_[m].add(model_.batches[b], own == 0 ? 1 : -1);
                }
                own += more;
            }
        }
    }

    /// Makes the transfers if they gain, and the magazines allow.
    bool attempt(std::size_t from, std::size_t to, std::span<const Transfer> transfers) {
        PriceCurve less = totals_[from];
        PriceCurve more = totals_[to];
        int splits = 0;
        for (const auto& [b, count] : transfers) {
            less.add(curves_[b * machines_ + from], -count);
            more.add(curves_[b * machines_ + to], count);
            for (const auto& [own, change] : {std::pair{allocation_.at(b, from).count, -count},
                                              {allocation_.at(b, to).count, count}}) {
                splits += own == 0 ? 1 : own + change == 0 ? -1 : 0;
            }
        }
        const std::array values{value_of(less, from), value_of(more, to)};
        const double before = values_[from] + values_[to];
        if (values[0] + values[1] + splits * split_cost_ >= before - 1e-9 * std::abs(before)) {
            return false;
        }
        apply(from, to, transfers, 1);
        if (magazines_[from].overflow() || magazines_[to].overflow()) {
            apply(from, to, transfers, -1);
            return false;
        }
        totals_[from] = less;
        totals_[to] = more;
        values_[from] = values[0];
        values_[to] = values[1];
        return true;
    }

    bool move_some() {
        bool has_gained = false;
        for (std::size_t b = 0; b < model_.batches.size(); ++b) {
            for (std::size_t pair = 0; pair < machines_ * machines_; ++pair) {
                const std::size_t from = pair / machines_;
                const std::size_t to = pair % machines_;
                const int& left = allocation_.at(b, from).count;
                for (int count = from != to && can_run(b, to) ? left : 0; count > 0;
                     count = std::min(count / 2, left)) {
                    has_gained = attempt(from, to, std::array{Transfer{b, count}}) || has_gained;
                }
            }
        }
        return has_gained;
    }

    /// Exchanges all pallets of two batches, or as many of each as take about the same time.
    bool swap(std::size_t a, std::size_t from, std::size_t b, std::size_t to) {
        const int of_a = allocation_.at(a, from).count;
        const int of_b = allocation_.at(b, to).count;
        if (a == b || from == to || of_a == 0 || of_b == 0 || !can_run(a, to) ||
            !can_run(b, from)) {
            return false;
        }
        const double ratio = curves_[a * machines_ + from].seconds.back() /
                             curves_[b * machines_ + from].seconds.back();
        const auto within = [](double count, int most) {
            return static_cast<int>(std::clamp(std::round(count), 1.0, 1.0 * most));
        };
        ++swaps_tried_;
        return std::ranges::any_of(
            std::array{std::pair{of_a, of_b},
                       std::pair{within(of_b / ratio, of_a), within(of_a * ratio, of_b)},
                       std::pair{within(1 / ratio, of_a), within(ratio, of_b)}},
            [&](const auto& counts) {
                return attempt(from, to,
                               std::array{Transfer{a, counts.first}, Transfer{b, -counts.second}});
            });
    }

    bool swap_some() {
        std::vector<std::pair<std::size_t, std::size_t>> used;
        for (std::size_t i = 0; i < curves_.size(); ++i) {
            if (allocation_.at(i / machines_, i % machines_).count > 0) {
                used.emplace_back(i / machines_, i % machines_);
            }
        }
        bool has_gained = false;
        for (std::size_t i = 0; i < used.size() && swaps_tried_ < most_swaps_tried; ++i) {
            for (std::size_t j = 0; j < i; ++j) {
                has_gained = swap(used[i].first, used[i].second, used[j].first, used[j].second) ||
                             has_gained;
            }
        }
        return has_gained;
    }

    const CellModel& model_;
    std::span<const double> seconds_;
    Allocation& allocation_;
    std::size_t machines_;
    std::vector<PriceCurve> curves_; ///< of one pallet, by batch and machine
    std::vector<PriceCurve> totals_;
    std::vector<double> values_;
    std::vector<MagazineLoad> magazines_;
    std::span<const double> extra_costs_;
    double most_extra_cost_ = 0;
    double mean_seconds_ = 1;
    double overrun_price_ = 1;
    double split_cost_ = 0;
    double unevenness_price_ = 0;
    std::size_t swaps_tried_ = 0;
};

} // namespace

std::optional<Allocation> first_allocation(const CellModel& model) {
    for (const bool groups_tools : {false, true}) {
        if (FirstAllocator allocator{model, groups_tools}; allocator.place()) {
            return std::move(allocator.allocation);
        }
    }
    return std::nullopt;
}

void balance(const CellModel& model, std::span<const double> seconds,
             std::span<const double> extra_costs, Allocation& allocation) {
    Balancer{model, seconds, allocation}.run(extra_costs);
}

} // namespace feedwright::production
