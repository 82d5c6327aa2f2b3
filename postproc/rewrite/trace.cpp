#include "postproc/rewrite/trace.hpp"

#include "core/text.hpp"
#include "core/wording.hpp"

#include <algorithm>
#include <numbers>

namespace feedwright {
namespace {

constexpr double sampled_arc_step = std::numbers::pi / 18;
constexpr int most_arc_samples = 720;
constexpr std::size_t most_changes_kept = 4000;
constexpr std::size_t longest_line_kept = 120;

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
    Tracer(const Sources& sources, const Run& run, const RunPlan& run_plan, const Toolpath& after)
        : sources_{sources}, run_{run}, intent_{run_plan}, after_{after},
          is_air_(after.moves.size()) {}

    Trace trace;

    void sample_operation(std::size_t index, const Timing& timing) {
        const Operation& operation = run_.operations.list[index];
        const Removal& removal = intent_.solver.removal();
        const LoadMeter meter = intent_.solver.meter(index);
        std::span<const LoadSegment> segments = removal.segments_of(removal.operations[index]);
        for (std::size_t i = operation.begin; i < operation.end; ++i) {
            for (; event_ < after_.events.size() && after_.events[event_].move <= i; ++event_) {
                clock_ += timing.event_seconds[event_];
            }
            while (!segments.empty() && segments.front().last_move < i) {
                segments = segments.subspan(1);
            }
            double done = 0;
            is_air_[i] = !segments.empty() && segments.front().first_move <= i;
            for (std::size_t n = 0; done < 1; ++n) {
                const LoadSegment* segment =
                    n < segments.size() && segments[n].first_move <= i ? &segments[n] : nullptr;
                const bool goes_on = segment != nullptr && segment->last_move == i &&
                                     n + 1 < segments.size() && segments[n + 1].first_move == i;
                const double share = goes_on ? segment->end_share : 1;
                is_air_[i] = is_air_[i] && segment != nullptr && segment->contact == Contact::air;
                add(sample_of(i, index, meter, segment), i, {done, share}, timing.move_seconds[i]);
                done = share;
            }
            is_air_[i] = is_air_[i] || removal.is_clear_retract(i);
            clock_ += timing.move_seconds[i];
        }
    }

    /// A line's S comes first, then the feed of its own move, and then the move that its F is for.
    void find_owners() {
        const std::vector<Operation>& list = run_.operations.list;
        const auto own = [&](BlockId block, std::size_t move, bool is_speed) {
            while (move + 1 < after_.moves.size() && !after_.moves[move].is_feed()) {
                ++move;
            }
            if (move >= after_.moves.size() || list.empty() ||
                !sources_.input().blocks().contains(block)) {
                return;
            }
            const auto index = std::min<std::size_t>(
                std::ranges::upper_bound(list, move, {}, &Operation::end) - list.begin(),
                list.size() - 1);
            trace.owners.try_emplace(sources_.line(block), index,
                                     is_speed ? intent_.choices[index].speed_reason
                                              : feed_reason(move, index));
        };
        const auto own_marks = [&](MarkKind kind) {
            for (const Mark& mark : run_.path.marks) {
                if (mark.kind == kind) {
                    own(mark.site, mark.move, kind == MarkKind::speed_word);
                }
            }
        };
        own_marks(MarkKind::speed_word);
        for (std::size_t i = 0; i < after_.moves.size(); ++i) {
            if (after_.moves[i].is_feed() &&
                (i == 0 || after_.moves[i].feed != after_.moves[i - 1].feed)) {
                own(run_.path.moves[i].block, i, false);
            }
        }
        own_marks(MarkKind::feed_word);
    }

private:
    const Reason* feed_reason(std::size_t move, std::size_t operation) const {
        const double chip = intent_.feed[move] / intent_.speed[move];
        const Reason* own = intent_.choices[operation].feed_reason;
        return std::abs(chip - 1) < 0.01   ? &reasons::chip_load
               : is_air_[move] && chip > 1 ? &reasons::air
               : own == &reasons::air || own == &reasons::chip_load
                   ? chip > 1 ? &reasons::air : &reasons::shared_word
                   : own;
    }

    Sample sample_of(std::size_t i, std::size_t operation, const LoadMeter& meter,
                     const LoadSegment* segment) const {
        const Move& move = after_.moves[i];
        const BlockId block = run_.path.moves[i].block;
        Sample sample{.line = sources_.input().blocks().contains(block) ? sources_.line(block) : 0,
                      .operation = static_cast<std::uint32_t>(operation)};
        if (move.is_feed()) {
            const double ceiling = intent_.solver.feed_ceiling(i);
            const Role role = run_.operations.roles[i];
            sample.feed_before = static_cast<float>(run_.path.moves[i].feed);
            sample.feed = sample.least_feed = static_cast<float>(move.feed);
            sample.feed_limit = ceiling < 1e9 ? static_cast<float>(ceiling) : 0;
            sample.load_before =
                static_cast<float>(meter.share(role, segment, 1, sample.feed_before).value_or(-1));
            sample.load = static_cast<float>(
                meter.share(role, segment, intent_.speed[i], move.feed).value_or(-1));
        }
        return sample;
    }

    void add(Sample sample, std::size_t i, Interval part, double seconds) {
        const Move& move = after_.moves[i];
        const Vec3& from = after_.start_of(i);
        const bool is_arc = move.kind == MoveKind::arc;
        const double steps =
            is_arc ? after_.arcs[move.detail].sweep * (part.high - part.low) / sampled_arc_step : 1;
        const int count =
            static_cast<int>(std::clamp(std::ceil(steps), 1.0, 1.0 * most_arc_samples));
        for (int step = 1; step <= count; ++step) {
            const double share = std::lerp(part.low, part.high, 1.0 * step / count);
            sample.end = is_arc ? arc_point(after_.arcs[move.detail], from, move.end, share)
                                : from + (move.end - from) * share;
            sample.seconds = static_cast<float>(clock_ + share * seconds);
            trace.samples.push_back(sample);
        }
        if (trace.samples.size() > 30 * most_samples) {
            thin_out(trace.start, trace.samples, 10 * most_samples);
        }
    }

    const Sources& sources_;
    const Run& run_;
    const RunPlan& intent_;
    const Toolpath& after_;
    std::vector<bool> is_air_;
    std::size_t event_ = 0;
    double clock_ = 0;
};

/// Takes the first line off the text.
std::string_view next_line(std::string_view& text) {
    const std::size_t end = std::min(text.find_first_of("\r\n"), text.size());
    const std::string_view line = text.substr(0, end);
    text.remove_prefix(std::min(text.size(), end + (text.substr(end).starts_with("\r\n") ? 2 : 1)));
    return line;
}

} // namespace

Trace trace_of(const Sources& sources, const Run& run, const RunPlan& run_plan,
               const Toolpath& after, const Timing& timing) {
    Tracer tracer{sources, run, run_plan, after};
    Trace& trace = tracer.trace;
    trace.start = after.start;
    for (std::size_t i = 0; i < run.operations.list.size(); ++i) {
        tracer.sample_operation(i, timing);
        if (i < most_operations_traced) {
            trace.regions.push_back(run_plan.solver.meter(i).sketch(run_plan.choices[i]));
        }
        const Stock* stock = run_plan.solver.removal().operations[i].given;
        if (stock != nullptr && std::ranges::count(trace.stocks, stock->min, &Stock::min) == 0) {
            trace.stocks.push_back({stock->min, stock->max});
        }
    }
    thin_out(trace.start, trace.samples, most_samples);
    tracer.find_owners();
    return std::move(trace);
}

void find_changes(std::string_view before, std::string_view after,
                  const std::function<std::uint32_t(std::uint32_t)>& old_line, Trace& trace) {
    // Each change is ranked by how many its operation has had.
    std::multimap<std::size_t, ChangedLine> kept;
    std::map<std::size_t, std::size_t> counts;
    trace.changed_lines = 0;
    std::uint32_t new_line = 1;
    for (std::uint32_t line = 1; !before.empty(); ++line) {
        const std::string_view old_text = next_line(before);
        const std::uint32_t first = new_line;
        std::vector<std::string_view> texts;
        for (; !after.empty() && old_line(new_line) == line; ++new_line) {
            texts.push_back(next_line(after));
        }
        if ((texts.size() == 1 && texts.front() == old_text) || trace.owners.empty()) {
            continue;
        }
        ++trace.changed_lines;
        auto found = trace.owners.lower_bound(first);
        // A move is divided for the sake of its part in air, if it has one.
        for (auto piece = found; piece != trace.owners.end() && piece->first < new_line; ++piece) {
            found = piece->second.second == &reasons::air ? piece : found;
        }
        const auto [operation, reason] =
            (found != trace.owners.end() ? found : std::prev(found))->second;
        const std::size_t rank = counts[operation]++;
        if (kept.size() == most_changes_kept && rank >= kept.rbegin()->first) {
            continue;
        }
        std::vector<std::string> shown(std::min<std::size_t>(texts.size(), 8));
        std::ranges::transform(
            std::span{texts}.first(shown.size()), shown.begin(),
            [](std::string_view text) { return shortened(text, longest_line_kept); });
        kept.emplace(rank,
                     ChangedLine{line, operation, shortened(old_text, longest_line_kept),
                                 joined(shown, "\n") + (texts.size() > shown.size() ? "\n.." : ""),
                                 reason});
        if (kept.size() > most_changes_kept) {
            kept.erase(std::prev(kept.end()));
        }
    }
    trace.changes.resize(kept.size());
    std::ranges::transform(kept, trace.changes.begin(),
                           [](const auto& entry) { return entry.second; });
    std::ranges::sort(trace.changes, {}, &ChangedLine::line);
}

} // namespace feedwright
