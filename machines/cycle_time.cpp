#include "machines/cycle_time.hpp"

#include <algorithm>
#include <unordered_map>

namespace feedwright::machines {
namespace {

constexpr std::size_t most_slow_stretches = 5;
constexpr Duration least_loss_worth_showing = Duration::from_seconds(0.1);

/// Finds the runs of feed moves that fall furthest short of `slow_share`: a run grows for as long
/// as its shortfall stays above zero, and is then cut back to where that was greatest.
class SlowStretchFinder {
public:
    void add(parser::BlockId block, Duration time, Duration nominal_time, Length length) {
        if (!shortfall_.is_positive() && slow_share * time <= nominal_time) {
            return;
        }
        shortfall_ += slow_share * time - nominal_time;
        if (!shortfall_.is_positive()) {
            end();
            return;
        }
        growing_ = {growing_.time.is_positive() ? growing_.first_block : block, block,
                    growing_.time + time, growing_.nominal_time + nominal_time,
                    growing_.length + length};
        if (shortfall_ > greatest_) {
            greatest_ = shortfall_;
            best_ = growing_;
        }
    }

    void end() {
        if (best_.lost_time() >= least_loss_worth_showing) {
            found_.insert(std::ranges::upper_bound(found_, best_.lost_time(), std::greater{},
                                                   &SlowStretch::lost_time),
                          best_);
            found_.resize(std::min(found_.size(), most_slow_stretches));
        }
        growing_ = best_ = {};
        shortfall_ = greatest_ = {};
    }

    const std::vector<SlowStretch>& found() const { return found_; }

private:
    SlowStretch growing_;
    SlowStretch best_;
    Duration shortfall_;
    Duration greatest_;
    std::vector<SlowStretch> found_;
};

/// The time of each tool or work offset, in order of first use.
class TotalsByNumber {
public:
    void add(int number, const TimeSpent& time) {
        const auto [place, is_new] = places_.try_emplace(number, entries_.size());
        if (is_new) {
            entries_.emplace_back(number, TimeSpent{});
        }
        entries_[place->second].second += time;
    }
    const std::vector<std::pair<int, TimeSpent>>& entries() const { return entries_; }

private:
    std::unordered_map<int, std::size_t> places_;
    std::vector<std::pair<int, TimeSpent>> entries_;
};

class TimeBreakdown {
public:
    TimeBreakdown(const parser::Toolpath& path, const parser::Operations& operations,
                  const Timing& timing, const Machine& machine, const Reclamps& reclamps)
        : path_{path}, operations_{operations.list}, timing_{timing}, reclamps_{reclamps},
          loading_time_{machine.times.workpiece_change}, cuts_end_{path.moves.size()} {
        while (cuts_end_ > 0 && !path.moves[cuts_end_ - 1].is_feed()) {
            --cuts_end_;
        }
        result_.clampings.emplace_back();
        result_.operations.resize(std::max<std::size_t>(operations_.size(), 1));
    }

    CycleTime run() && {
        offset_ = path_.moves.empty() ? offset_ : path_.state_of(path_.moves[0]).offset;
        pending_.loading = arrives_on_pallet() ? Duration{} : loading_time_;
        in_run_order(
            path_,
            [&](std::size_t i) {
                add_event(path_.events[i], Duration::from_seconds(timing_.event_seconds[i]));
            },
            [&](std::size_t i) { add_move(i); });
        add_pending();
        slow_.end();
        result_.offsets = offsets_.entries();
        result_.tools = tools_.entries();
        result_.slowest = slow_.found();
        return std::move(result_);
    }

private:
    /// A pallet change before the first cut or after the last brings this run's work.
    bool arrives_on_pallet() const {
        std::size_t first_cut = 0;
        while (first_cut < cuts_end_ && !path_.moves[first_cut].is_feed()) {
            ++first_cut;
        }
        for (const parser::Event& event : path_.events) {
            if (event.kind == parser::EventKind::pallet_change &&
                (event.move <= first_cut || event.move >= cuts_end_)) {
                return true;
            }
        }
        return false;
    }

    /// Adds to the totals the time since the clamping, offset, tool or operation last changed.
    void add_pending() {
        if (pending_.total().is_positive() ||
            pending_.operator_stops + pending_.optional_stops > 0) {
            result_.time += pending_;
            result_.clampings.back().time += pending_;
            result_.operations[operation_] += pending_;
            offsets_.add(offset_, pending_);
            tools_.add(tool_, pending_);
        }
        pending_ = {};
    }

    /// Between two operations, what comes before the new tool, speed or work closes the old one.
    void reach_operation(std::size_t move) {
        while (operation_ + 1 < operations_.size() && operations_[operation_].end <= move) {
            add_pending();
            slow_.end();
            ++operation_;
        }
    }

    /// A change of work with no cut before it, or none after it, starts no clamping of its own.
    bool start_clamping(ClampingStart start, const parser::Event& event) {
        if (!has_cut_ || event.move >= cuts_end_) {
            return false;
        }
        add_pending();
        result_.clampings.push_back({start, event.block});
        has_cut_ = false;
        return true;
    }

    bool is_reclamp(const parser::Event& event) const {
        // G88 stops with the tool in the hole.
        const bool in_cycle = event.move > 0 && event.move < path_.moves.size() &&
                              path_.moves[event.move - 1].block == event.block &&
                              path_.moves[event.move].block == event.block;
        return (reclamps_.at_every_stop && event.kind == parser::EventKind::stop && !in_cycle) ||
               std::ranges::find(reclamps_.blocks, event.block) != reclamps_.blocks.end();
    }

    void add_event(const parser::Event& event, Duration time) {
        if (event.kind == parser::EventKind::tool_change ||
            event.kind == parser::EventKind::speed ||
            event.kind == parser::EventKind::pallet_change ||
            event.kind == parser::EventKind::stop) {
            reach_operation(event.move);
        }
        switch (event.kind) {
        case parser::EventKind::tool_change:
            add_pending();
            tool_ = static_cast<int>(event.value);
            pending_.tool_change += time;
            break;
        case parser::EventKind::pallet_change:
            start_clamping(ClampingStart::pallet_change, event);
            pending_.pallet_change += time;
            break;
        case parser::EventKind::dwell:
            pending_.dwell += time;
            break;
        case parser::EventKind::stop:
        case parser::EventKind::optional_stop:
            if (is_reclamp(event) && start_clamping(ClampingStart::reclamp, event)) {
                pending_.loading += loading_time_;
            }
            ++(event.kind == parser::EventKind::stop ? pending_.operator_stops
                                                     : pending_.optional_stops);
            [[fallthrough]];
        default:
            pending_.other += time;
        }
    }

    void add_move(std::size_t index) {
        reach_operation(index);
        const parser::Move& move = path_.moves[index];
        if (const parser::State& state = path_.state_of(move);
            state.tool != tool_ || state.offset != offset_) {
            add_pending();
            tool_ = state.tool;
            offset_ = state.offset;
        }
        const Duration time = Duration::from_seconds(timing_.move_seconds[index]);
        if (!move.is_feed()) {
            pending_.rapid += time;
            return;
        }
        has_cut_ = true;
        pending_.feed += time;
        if (move.feed.is_positive()) {
            const double span = path_.feed_span(index);
            const Duration nominal = Duration::from_seconds(60 * span / move.feed.mm_per_min());
            pending_.nominal_feed += nominal;
            slow_.add(move.block, time, nominal, Length::from_mm(span));
        }
    }

    const parser::Toolpath& path_;
    const std::vector<parser::Operation>& operations_;
    const Timing& timing_;
    const Reclamps& reclamps_;
    Duration loading_time_;
    std::size_t cuts_end_; ///< one past the last feed move

    CycleTime result_;
    TimeSpent pending_;
    TotalsByNumber offsets_;
    TotalsByNumber tools_;
    SlowStretchFinder slow_;
    std::size_t operation_ = 0;
    int tool_ = 0;
    int offset_ = parser::State{}.offset;
    bool has_cut_ = false; ///< in this clamping
};

} // namespace

std::optional<double> TimeSpent::feed_reached() const {
    // Rounded corners can make the path a little shorter than programmed.
    return feed.is_positive() ? std::optional{std::min(1.0, nominal_feed / feed)} : std::nullopt;
}

TimeSpent& TimeSpent::operator+=(const TimeSpent& more) {
    for (const auto part : {&TimeSpent::feed, &TimeSpent::rapid, &TimeSpent::dwell,
                            &TimeSpent::tool_change, &TimeSpent::pallet_change, &TimeSpent::loading,
                            &TimeSpent::other, &TimeSpent::nominal_feed}) {
        this->*part += more.*part;
    }
    operator_stops += more.operator_stops;
    optional_stops += more.optional_stops;
    return *this;
}

CycleTime break_down(const parser::Toolpath& path, const parser::Operations& operations,
                     const Timing& timing, const Machine& machine, const Reclamps& reclamps) {
    return TimeBreakdown{path, operations, timing, machine, reclamps}.run();
}

Quote quote(Duration part_time, std::optional<double> rate_per_hour, std::optional<int> lot) {
    Quote figures;
    if (rate_per_hour) {
        figures.part_cost = part_time.seconds() / 3600 * *rate_per_hour;
    }
    if (lot) {
        figures.lot_time = part_time * *lot;
    }
    if (rate_per_hour && lot) {
        figures.lot_cost = *figures.part_cost * *lot;
    }
    return figures;
}

} // namespace feedwright::machines
