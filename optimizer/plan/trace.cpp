#include "optimizer/plan/trace.hpp"

#include "optimizer/plan/planner.hpp"
#include "optimizer/stock/chords.hpp"

#include <algorithm>
#include <numbers>

namespace feedwright::optimizer {
namespace {

constexpr std::size_t most_samples = 70'000;
constexpr std::size_t most_operations_traced = 1500;
constexpr double sampled_arc_step = std::numbers::pi / 18;
constexpr int most_arc_samples = 720;

void absorb(Sample& into, const Sample& next) {
    if (std::pair{next.load, next.feed} > std::pair{into.load, into.feed}) {
        into.line = next.line;
        into.operation = next.operation;
    }
    const auto least_of = [](float a, float b) {
        return a == 0 || b == 0 ? std::max(a, b) : std::min(a, b);
    };
    into.end = next.end;
    into.seconds = next.seconds;
    into.feed_before = std::max(into.feed_before, next.feed_before);
    into.feed_limit = next.feed > into.feed ? next.feed_limit : into.feed_limit;
    into.feed = std::max(into.feed, next.feed);
    into.least_feed = least_of(into.least_feed, next.least_feed);
    into.load_before = std::max(into.load_before, next.load_before);
    into.load = std::max(into.load, next.load);
}

/// Joins neighbours until few enough are left: first those that lie most nearly in line.
void thin_out(const Vec3& start, std::vector<Sample>& samples, std::size_t most) {
    while (samples.size() > most) {
        std::vector<double> losses(samples.size() - 1);
        for (std::size_t i = 0; i < losses.size(); ++i) {
            const Vec3& from = i == 0 ? start : samples[i - 1].end;
            const Sample& a = samples[i];
            const Sample& b = samples[i + 1];
            const bool differ = (a.feed == 0) != (b.feed == 0) || a.operation != b.operation;
            losses[i] = norm(a.end - from) + 1.001 * norm(b.end - a.end) - norm(b.end - from) +
                        1e-3 * norm(a.end - from) + (differ ? 1e6 : 0);
        }
        std::vector<double> sorted = losses;
        const auto cut = sorted.begin() + static_cast<std::ptrdiff_t>(sorted.size() / 3);
        std::ranges::nth_element(sorted, cut);
        std::size_t kept = 0;
        for (std::size_t i = 0; i < samples.size(); ++i, ++kept) {
            samples[kept] = samples[i];
            if (i < losses.size() && losses[i] <= *cut) {
                absorb(samples[kept], samples[++i]);
            }
        }
        samples.resize(kept);
    }
}

class Tracer {
public:
    Tracer(const ProgramPlan& plan, const parser::Toolpath& after)
        : sources_{plan.program.sources}, run_plan_{plan.run_plans.front()}, after_{after} {}

    Trace make(const machines::Timing& timing) && {
        for (std::size_t i = 0; i < run_.operations.list.size(); ++i) {
            sample_operation(i, timing);
        }
        thin_out(trace_.start, trace_.samples, most_samples);
        find_causes();
        return std::move(trace_);
    }

private:
    void sample_operation(std::size_t index, const machines::Timing& timing) {
        const parser::Operation& operation = run_.operations.list[index];
        const Removal& removal = run_plan_.solver.removal();
        const LoadMeter meter{run_plan_.solver.task(index)};
        std::span<const LoadSegment> rest = removal.segments_of(index);
        for (std::size_t i = operation.begin; i < operation.end; ++i) {
            for (; event_ < after_.events.size() && after_.events[event_].move <= i; ++event_) {
                clock_ += timing.event_seconds[event_];
            }
            const std::span<const LoadSegment> own = segments_of_move(rest, i);
            double done = 0;
            is_air_[i] = true;
            for (std::size_t n = 0; done < 1; ++n) {
                const LoadSegment* segment = own.empty() ? nullptr : &own[n];
                const double share = n + 1 < own.size() ? own[n].end_share : 1;
                is_air_[i] = is_air_[i] && segment != nullptr && segment->contact == Contact::air;
                add(sample_of(i, index, meter, segment), i, {done, share}, timing.move_seconds[i]);
                done = share;
            }
            is_air_[i] = is_air_[i] || removal.is_clear_retract(i);
            clock_ += timing.move_seconds[i];
        }
        if (index < most_operations_traced) {
            trace_.regions.push_back(meter.sketch(run_plan_.choices[index]));
        }
        const Stock* stock = removal.operations[index].given;
        if (stock != nullptr && std::ranges::count(trace_.stocks, stock->min, &Stock::min) == 0) {
            trace_.stocks.push_back({stock->min, stock->max});
        }
    }

    /// A line's cause is that of its S, of its own move's feed, or of the move that its F serves.
    void find_causes() {
        const std::vector<parser::Operation>& list = run_.operations.list;
        const auto note = [&](parser::BlockId block, std::size_t move, bool is_speed) {
            while (move + 1 < after_.moves.size() && !after_.moves[move].is_feed()) {
                ++move;
            }
            if (move >= after_.moves.size() || list.empty() ||
                !sources_.input().blocks().contains(block)) {
                return;
            }
            const auto index = std::min<std::size_t>(
                std::ranges::upper_bound(list, move, {}, &parser::Operation::end) - list.begin(),
                list.size() - 1);
            trace_.causes.try_emplace(sources_.line(block), index,
                                      is_speed ? run_plan_.choices[index].speed_reason
                                               : feed_reason(move, index));
        };
        const auto note_marks = [&](parser::MarkKind kind) {
            for (const parser::Mark& mark : run_.path.marks) {
                if (mark.kind == kind) {
                    note(mark.site, mark.move, kind == parser::MarkKind::speed_word);
                }
            }
        };
        note_marks(parser::MarkKind::speed_word);
        for (std::size_t i = 0; i < after_.moves.size(); ++i) {
            if (after_.moves[i].is_feed() &&
                (i == 0 || after_.moves[i].feed != after_.moves[i - 1].feed)) {
                note(run_.path.moves[i].block, i, false);
            }
        }
        note_marks(parser::MarkKind::feed_word);
    }

    const Reason* feed_reason(std::size_t move, std::size_t operation) const {
        const double chip = run_plan_.feed[move] / run_plan_.speed[move];
        const Reason* own = run_plan_.choices[operation].feed_reason;
        const bool has_no_own = own == &reasons::air || own == &reasons::chip_load;
        return first_that_applies({
            {std::abs(chip - 1) < 0.01, &reasons::chip_load},
            {chip > 1 && (is_air_[move] || has_no_own), &reasons::air},
            {has_no_own, &reasons::shared_word},
            {true, own},
        });
    }

    Sample sample_of(std::size_t i, std::size_t operation, const LoadMeter& meter,
                     const LoadSegment* segment) const {
        const parser::Move& move = after_.moves[i];
        const parser::BlockId block = run_.path.moves[i].block;
        Sample sample{.line = sources_.input().blocks().contains(block) ? sources_.line(block) : 0,
                      .operation = static_cast<std::uint32_t>(operation)};
        if (move.is_feed()) {
            const double ceiling = run_plan_.solver.feed_ceiling(i);
            const parser::Role role = run_.operations.roles[i];
            sample.feed_before = static_cast<float>(run_.path.moves[i].feed.mm_per_min());
            sample.feed = sample.least_feed = static_cast<float>(move.feed.mm_per_min());
            sample.feed_limit = ceiling < 1e9 ? static_cast<float>(ceiling) : 0;
            sample.load_before =
                static_cast<float>(meter.share(role, segment, 1, sample.feed_before).value_or(-1));
            sample.load = static_cast<float>(
                meter.share(role, segment, run_plan_.speed[i], move.feed.mm_per_min())
                    .value_or(-1));
        }
        return sample;
    }

    void add(Sample sample, std::size_t i, Interval part, double seconds) {
        const parser::Move& move = after_.moves[i];
        const bool is_arc = move.kind == parser::MoveKind::arc;
        const double steps = is_arc ? after_.arcs[move.detail].sweep_radians *
                                          (part.high - part.low) / sampled_arc_step
                                    : 1;
        const int count =
            static_cast<int>(std::clamp(std::ceil(steps), 1.0, 1.0 * most_arc_samples));
        for (int step = 1; step <= count; ++step) {
            const double share = std::lerp(part.low, part.high, 1.0 * step / count);
            sample.end = point_on(after_, move, after_.start_of(i), share);
            sample.seconds = static_cast<float>(clock_ + share * seconds);
            trace_.samples.push_back(sample);
        }
        if (trace_.samples.size() > 30 * most_samples) {
            thin_out(trace_.start, trace_.samples, 10 * most_samples);
        }
    }

    const parser::Sources& sources_;
    const RunPlan& run_plan_;
    const Run& run_ = run_plan_.run;
    const parser::Toolpath& after_;
    Trace trace_{.start = after_.start};
    std::vector<bool> is_air_ = std::vector<bool>(after_.moves.size());
    std::size_t event_ = 0;
    double clock_ = 0;
};

} // namespace

Trace trace_of(const ProgramPlan& plan, const parser::Toolpath& after,
               const machines::Timing& timing) {
    return Tracer{plan, after}.make(timing);
}

} // namespace feedwright::optimizer
