#include "optimizer/solve/segment_feeds.hpp"

#include "optimizer/solve/cut_limits.hpp"
#include "optimizer/solve/problem.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <utility>

namespace feedwright::optimizer {
namespace {

constexpr double sustained_share = 0.1;
constexpr double sustained_seconds = 3;
/// The engagement is known to a few per cent, so a smaller rise rests on noise.
constexpr double least_segment_rise = 1.05;
constexpr double least_segment_fall = 0.98;
/// A tool breaks at this many times the allowed bending stress.
constexpr double breaking_share = 2.5;

CutLoad load_of(const Engagement& met, double feed, double rpm) {
    const double chip = met.peak_chip * feed / rpm;
    return {chip, chip * met.depth, met.area * feed / rpm, met.area * feed};
}

/// A feed, and the limit that has set it.
struct CappedFeed {
    double feed = std::numeric_limits<double>::infinity();
    const Reason* reason = nullptr;

    void lower(const Reason* why, double to) {
        if (to < feed) {
            *this = {to, why};
        }
    }
};

/// What the spindle gives at one speed, in one gear.
struct SpindleCapacity {
    double kilowatts = 1e30;
    double newton_metres = 1e30;
};

class SegmentFeedSolver {
public:
    SegmentFeedSolver(const Task& task, Choice& choice)
        : task_{task}, problem_{task}, choice_{choice}, old_rpm_{problem_.programmed.rpm},
          rpm_{old_rpm_ * choice.speed_factor}, weakest_{capacity(problem_.range.weakest)},
          strongest_{capacity(problem_.range.strongest)} {}

    /// The feeds that come in and go out are in mm/min. Within, they are per revolution.
    CappedFeed feed_of(const LoadSegment& segment, double programmed, const SegmentBounds& bounds) {
        const double plain = programmed * bounds.plain;
        const double highest =
            std::min(choice_.feed_ceiling, task_.setup.machine.is_named
                                               ? bounds.ceiling
                                               : std::min(bounds.ceiling, task_.highest_feed));
        if (segment.contact == Contact::air && choice_.segments_may_rise) {
            // A profile may give no top feed.
            const double top =
                std::isfinite(bounds.ceiling) ? highest : std::min(highest, task_.highest_feed);
            const double in_air = std::min(top, air_feed(task_, choice_, segment, programmed));
            return in_air > plain ? CappedFeed{in_air, &reasons::air} : CappedFeed{plain, nullptr};
        }
        if (segment.contact != Contact::cuts || task_.removal.stock == nullptr) {
            return {plain, nullptr};
        }
        const bool is_finish = segment.keeps_chip() || task_.pass == parser::Pass::finishing;
        const bool holds_roughness =
            task_.caps.roughness && !segment.descends && !segment.cuts_through;
        const bool may_rise = choice_.segments_may_rise &&
                              programmed <= task_.operation.top_feed.mm_per_min() &&
                              (!is_finish || holds_roughness);
        CappedFeed most{plain / rpm_, &reasons::chip_load};
        if (may_rise) {
            most = {programmed / old_rpm_ * task_.setup.job.max_raise, &reasons::max_raise};
            most.lower(task_.setup.machine.is_named ? &problem_.feed_cap_reason()
                                                    : &reasons::program_highest,
                       std::max(highest, plain) / rpm_);
            most.lower(&reasons::job_chip_load, problem_.chip_cap().value_or(most.feed));
        }
        if (is_finish && holds_roughness) {
            // Ra = f² / 32 r, with one tooth marking the surface because of runout.
            const double corner = task_.tool.corner_radius.value_or(Length{}).mm();
            const double radius = corner > 0 && task_.tool.kind != parser::ToolKind::ball_mill
                                      ? corner
                                      : task_.tool.diameter->mm() / 2;
            const bool has_sharp_floor =
                task_.operation.kind == parser::OperationKind::facing && corner == 0;
            most.lower(&reasons::job_roughness,
                       has_sharp_floor ? plain / rpm_
                                       : std::sqrt(32 * radius * task_.caps.roughness->mm()));
        }
        const Point before{old_rpm_, programmed / old_rpm_};
        if (!problem_.scenarios) {
            limit_to_evidence(segment, plain, most);
        } else if (may_rise || !is_within_last_safe(segment, plain)) {
            limit_to_laws(segment, before, plain / rpm_, is_finish, most);
        }
        const double share = most.feed * rpm_ / plain;
        if (share >= least_segment_fall && share < least_segment_rise) {
            last_safe_ = share >= 1 - 1e-9 && !is_within_last_safe(segment, plain)
                             ? std::pair{segment.engagement, plain}
                             : last_safe_;
            return {plain, most.reason};
        }
        return {most.feed * rpm_, most.reason};
    }

    /// The program runs, so a tool that would surely have broken shows that a belief is wrong.
    bool shows_a_wrong_belief() const { return would_break_; }

private:
    SpindleCapacity capacity(std::span<const machines::SpindlePiece> pieces) const {
        // The trial load is 1 at a feed of 1. A constant load would be taken for a floor.
        const auto of = [&](const SpindleLoad& load) {
            return 1 / worst_excess({.loads = {load}, .pieces = pieces}, {rpm_, 1}).share;
        };
        const double power = of({the_feed, no_load()});
        // A speed that is off the spindle's curve has no known capacity.
        return power > 0 ? SpindleCapacity{power, of({no_load(), the_feed})} : SpindleCapacity{};
    }

    /// A cut of half the size of one that was safe at the same feed needs no check.
    bool is_within_last_safe(const LoadSegment& segment, double feed) const {
        const Engagement& met = segment.engagement;
        const Engagement& safe = last_safe_.first;
        return feed == last_safe_.second && met.area <= safe.area / 2 &&
               met.depth <= safe.depth / 2;
    }

    void limit_to_evidence(const LoadSegment& segment, double plain, CappedFeed& most) const {
        double feed = task_.facts.sustained ? std::numeric_limits<double>::infinity() : 0;
        const CutLoad unit = load_of(segment.engagement, 1, rpm_);
        for (std::size_t i = 0; i < unit.size() && task_.facts.sustained; ++i) {
            feed = std::min(feed, task_.facts.sustained->at(i) / unit.at(i));
        }
        most.lower(&reasons::sustained_load, std::max(feed, plain) / rpm_);
    }

    /// The machine's limits on a cut's loads.
    template <typename Visit>
    void for_loads(const Cut& cut, SpindleCapacity spindle, const SafetyFactors& safety,
                   Visit visit) {
        region_.limits.clear();
        region_.loads.clear();
        add_machine_loads(cut, task_.setup.machine, safety, task_.operation.state.tool_axis,
                          region_);
        for (const SpindleLoad& load : region_.loads) {
            visit(reasons::power, load.power / spindle.kilowatts);
            visit(reasons::torque, load.torque / spindle.newton_metres);
        }
        for (const Limit& limit : region_.limits) {
            visit(*limit.reason, limit.share);
        }
    }

    template <typename Visit>
    static void for_bending(const Cut& cut, Visit visit) {
        if (const auto force = cut.force()) {
            for (const Monomial peak : {*force, *cut.tooth_force()}) {
                visit(reasons::bending, peak * (cut.bending_stress() / allowed_bending_stress));
            }
        }
    }

    /// The feed per revolution at which a share that grows with it is `allowed`.
    double feed_at(Monomial share, double allowed) const {
        return share.feed > 0 ? std::pow(allowed / share.at({rpm_, 1}), 1 / share.feed)
                              : std::numeric_limits<double>::infinity();
    }

    void limit_worst_case(Cut cut, const LoadSegment& segment, Point before, double plain,
                          CappedFeed& most) {
        cut.engage(segment.engagement);
        const auto gets_no_worse = [&](const Reason& reason, Monomial share) {
            most.lower(&reason, feed_at(share, std::max(1.0, share.at(before))));
        };
        for_loads(cut, weakest_, task_.setup.job.safety, gets_no_worse);
        for_bending(cut, gets_no_worse);
        const auto holds_rise = [&](const Reason& reason, Monomial share) {
            most.lower(&reason, std::max(plain, feed_at(share, 1)));
        };
        if (const auto chip = cut.greatest_chip()) {
            holds_rise(reasons::greatest_feed, cut.thickest_chip() / *chip);
        }
        if (cut.laws->keeps_feed || !cut.fits_laws()) {
            most.lower(&reasons::model_range, plain);
        }
        if (cut.laws->feeds_mm) {
            holds_rise(reasons::model_range, cut.chip() / cut.laws->feeds_mm->high);
        }
        if (const auto life = cut.life(); life && choice_.life_floor > 0) {
            holds_rise(task_.objective(), constant(choice_.life_floor) / *life);
        }
        for (const auto& [reason, load, cap] : task_.caps.loads_in(cut, true)) {
            most.lower(&reason, feed_at(load, cap));
        }
    }

    void limit_to_laws(const LoadSegment& segment, Point before, double plain, bool is_finish,
                       CappedFeed& most) {
        if (problem_.why_no_rise(nullptr) != nullptr) {
            limit_to_evidence(segment, plain * rpm_, most);
        }
        for (const Cut& cut : problem_.scenarios->worst_cases) {
            limit_worst_case(cut, segment, before, plain, most);
        }
        if (segment.is_doubtful) {
            return;
        }
        // Few teeth take the least power, and many the thinnest chip.
        Cut best_case = problem_.scenarios->best_case;
        best_case.engage(segment.engagement);
        const auto limit_by = [&](SlowFor kind) {
            return [&, kind](const Reason& reason, Monomial share) {
                if (task_.slows_for(kind)) {
                    most.lower(&reason, feed_at(share, 1));
                } else {
                    note_excess({&reason, share.at({rpm_, std::min(plain, most.feed)})}, kind);
                }
            };
        };
        if (const auto chip = best_case.greatest_chip();
            chip && !is_finish && task_.tool.flutes && task_.tool.material) {
            best_case.stickout = task_.tool.stickout ? best_case.stickout : 0;
            limit_by(SlowFor::economy)(reasons::greatest_feed,
                                       best_case.thickest_chip() / *best_case.greatest_chip());
        }
        const double most_teeth = std::exchange(best_case.teeth, problem_.scenarios->worst().teeth);
        for_loads(best_case, strongest_, task_.safety_to_slow(), limit_by(SlowFor::loads));
        if (task_.tool.stickout && most_teeth == best_case.teeth) {
            for_bending(best_case, limit_by(SlowFor::economy));
        }
        if (const auto least = best_case.least_chip();
            least && most.feed < std::min(plain, *least * best_case.teeth) &&
            !std::exchange(rubs_, true)) {
            choice_.warning = {
                Severity::warning, task_.where,
                fmt::format("T{} may rub: the {} limit holds its feed under the least chip",
                            task_.operation.state.tool, most.reason->name),
                "take a lighter cut, or lower S"};
        }
    }

    /// Warns of the worst limit that is passed, and that may not slow the cut.
    void note_excess(Excess excess, SlowFor kind) {
        would_break_ =
            would_break_ || (excess.reason == &reasons::bending && excess.share > breaking_share);
        if (excess.share > worst_share_ * least_segment_rise && !rubs_) {
            worst_share_ = excess.share;
            choice_.warning = not_slowed(task_, excess, kind);
        }
    }

    const Task& task_;
    Problem problem_;
    Choice& choice_;
    double old_rpm_;
    double rpm_;
    SpindleCapacity weakest_;
    SpindleCapacity strongest_;
    Region region_;
    bool rubs_ = false;
    bool would_break_ = false;
    double worst_share_ = 1;
    std::pair<Engagement, double> last_safe_; ///< a cut that is within its limits, and its feed
};

/// Oversize stock may start anywhere in the clearance, so the way into a cut, and out of it, runs
/// at that cut's feed. Further from any cut, a near miss keeps its plain feed.
void spread_to_near_segments(std::span<const LoadSegment> segments, double reach,
                             std::span<const float> ceilings, std::span<float> factors) {
    std::vector<float> spread(segments.size(), std::numeric_limits<float>::infinity());
    for (const bool is_forward : {true, false}) {
        float factor = 0;
        double left = 0;
        for (std::size_t step = 0; step < segments.size(); ++step) {
            const std::size_t i = is_forward ? step : segments.size() - 1 - step;
            const bool is_joined = step > 0 && follows_on(segments, is_forward ? i : i + 1);
            if (segments[i].contact == Contact::near && is_joined && left > 0 && ceilings[i] > 0) {
                spread[i] = std::min({spread[i], factor, ceilings[i]});
                left -= segments[i].length;
            } else {
                factor = factors[i];
                left = segments[i].contact == Contact::cuts ? reach : 0;
            }
        }
    }
    for (std::size_t i = 0; i < segments.size(); ++i) {
        factors[i] = std::isfinite(spread[i]) ? spread[i] : factors[i];
    }
}

/// Air that is not sped up, as before a stop, must not hold back the cuts of the same move.
void let_air_follow_cuts(std::span<const LoadSegment> segments, std::span<float> factors) {
    for (std::size_t first = 0, end = 0; first < segments.size(); first = end) {
        float fastest = 0;
        for (end = first;
             end < segments.size() && segments[end].first_move == segments[first].first_move;
             ++end) {
            fastest = segments[end].is_in_air() ? fastest : std::max(fastest, factors[end]);
        }
        for (std::size_t i = first; i < end; ++i) {
            factors[i] = segments[i].is_in_air() ? std::max(factors[i], fastest) : factors[i];
        }
    }
}

} // namespace

void add_to_history(const Task& task, LoadHistory& history) {
    for (const LoadSegment& segment : task.segments) {
        const double feed = task.path.moves[segment.first_move].feed.mm_per_min();
        if (segment.contact == Contact::cuts && !segment.is_doubtful && feed > 0 &&
            feed <= task.operation.top_feed.mm_per_min()) {
            history.emplace_back(load_of(segment.engagement, feed, task.real_rpm().value_or(1)),
                                 60 * segment.length / feed);
        }
    }
}

std::optional<CutLoad> sustained_load(LoadHistory history) {
    double total = 0;
    for (const auto& [load, seconds] : history) {
        total += seconds;
    }
    if (total < sustained_seconds) {
        return std::nullopt;
    }
    CutLoad borne{};
    for (std::size_t i = 0; i < borne.size(); ++i) {
        std::ranges::sort(history, std::greater{},
                          [i](const auto& one) { return one.first.at(i); });
        double left = std::max(sustained_seconds, sustained_share * total);
        for (auto one = history.begin(); one != history.end() && left > 0; ++one) {
            borne.at(i) = one->first.at(i);
            left -= one->second;
        }
    }
    return borne;
}

std::vector<float>
solve_segment_feeds(const Task& task, Choice& choice,
                    const std::function<SegmentBounds(const LoadSegment&)>& bounds_of) {
    using LengthBound = std::pair<const Reason*, double>; // mm for which a limit binds
    const std::span<const LoadSegment> segments = task.segments;
    SegmentFeedSolver solver{task, choice};
    std::vector<float> factors;
    std::vector<float> ceilings; // 0 for a segment that takes no other's feed
    std::vector<LengthBound> lengths;
    choice.has_segment_feeds = false;
    for (const LoadSegment& segment : segments) {
        const double programmed = task.path.moves[segment.first_move].feed.mm_per_min();
        const SegmentBounds bounds = bounds_of(segment);
        const CappedFeed feed =
            programmed > 0 ? solver.feed_of(segment, programmed, bounds) : CappedFeed{};
        const bool differs = programmed > 0 && feed.feed != programmed * bounds.plain;
        factors.push_back(static_cast<float>(differs ? feed.feed / programmed : bounds.plain));
        const bool is_cutting_feed = programmed > 0 &&
                                     programmed <= task.operation.top_feed.mm_per_min() &&
                                     !segment.descends;
        ceilings.push_back(
            is_cutting_feed
                ? static_cast<float>(std::min(bounds.ceiling, choice.feed_ceiling) / programmed)
                : 0);
        if (differs) {
            choice.has_segment_feeds = true;
            auto found = std::ranges::find(lengths, feed.reason, &LengthBound::first);
            found = found != lengths.end() ? found : lengths.insert(found, {feed.reason, 0});
            found->second += feed.reason == &reasons::air ? 1e-9 : segment.length;
        }
    }
    if (solver.shows_a_wrong_belief() && std::exchange(choice.segments_may_rise, false)) {
        return solve_segment_feeds(task, choice, bounds_of);
    }
    if (choice.has_segment_feeds) {
        choice.feed_reason = std::ranges::max(lengths, {}, &LengthBound::second).first;
    }
    if (const Stock* stock = task.removal.stock) {
        spread_to_near_segments(segments, task.tool.diameter->mm() + 2 * stock->clearance.mm() + 2,
                                ceilings, factors);
    }
    let_air_follow_cuts(segments, factors);
    return factors;
}

} // namespace feedwright::optimizer
