#include "postproc/posting/cut_proof.hpp"

#include "optimizer/solve/machine_limits.hpp"
#include "parser/dialects/m_codes.hpp"
#include "parser/engine/interpreter.hpp"
#include "postproc/posting/arcs.hpp"

#include <algorithm>
#include <utility>

namespace feedwright::postproc {
namespace {

constexpr double angle_slack_degrees = 0.002;
constexpr double dwell_slack_seconds = 0.002;
constexpr double pitch_slack = 1e-4;

Error proof_failure(const std::string& what, Location where = {}, const char* more_remedy = "") {
    return {
        std::move(where), "the proof failed: " + what,
        std::string{"nothing was written; check the texts under [post] in the machine's profile"} +
            more_remedy};
}

/// A move, in the numbers of its program.
struct TracedMove {
    const PreparedProgram* prepared = nullptr;
    const parser::Toolpath* path = nullptr;
    parser::Motion motion;
    Vec3 shift;
    parser::State state;
    const parser::Hole* hole = nullptr;
    parser::BlockId block = 0;
    bool is_after_its_cut = true; ///< in a hole, it is the first cut or comes after it

    const parser::Move& move() const { return path->moves[motion.move]; }
    Vec3 from() const { return path->start_of(motion.move) - shift; }
    Vec3 to() const { return move().end - shift; }
    double length() const { return path->length_mm(motion.move); }
    Vec3 at(double share) const {
        return move().kind == parser::MoveKind::arc
                   ? arc_point(path->arcs[move().detail], path->start_of(motion.move), move().end,
                               share) -
                         shift
                   : from() + (to() - from()) * share;
    }
    bool taps() const { return hole != nullptr && hole->taps(); }
    /// The axes in which nothing can be said of its end.
    parser::Axes open_axes() const {
        const bool at_the_top = hole != nullptr && hole->start_is_assumed &&
                                (move().end.z > hole->retract.mm() + 1e-6 || !is_after_its_cut);
        return motion.assumed | (at_the_top ? parser::z_axis : parser::Axes{0});
    }
};

/// What happens between two cuts.
struct BetweenCuts {
    std::vector<TracedMove> rapids;
    double dwell = 0;
    int stops = 0;
};

/// Goes from cut to cut through the sources' sections, or through the output.
class CutReader {
public:
    /// Only the output has `origins`.
    CutReader(std::span<const ProgramSection> sections, bool is_pallet,
              std::span<const LineOrigin> origins = {})
        : sections_{sections}, origins_{origins}, is_pallet_{is_pallet},
          at_{sections.empty() ? 0 : sections.front().begin} {}

    std::optional<TracedMove> next_cut(BetweenCuts& before) {
        while (const parser::Instruction* instruction = next()) {
            const ProgramSection& section = sections_.front();
            if (section.skips(at_ - 1)) {
                continue;
            }
            const bool is_trusted = is_output() && origins_[instruction->block] != LineOrigin::part;
            const parser::Instruction::Content& content = instruction->content;
            if (const auto* hole = std::get_if<parser::Hole>(&content)) {
                hole_ = hole;
                has_cut_hole_ = false;
                hole_end_ = at_ + hole->inside;
            } else if (const auto* preset = std::get_if<parser::Preset>(&content)) {
                shift_ = preset->shift;
            } else if (const auto* event = std::get_if<parser::TranscriptEvent>(&content);
                       event != nullptr && !is_trusted) {
                const bool stops = event->kind == parser::EventKind::stop ||
                                   event->kind == parser::EventKind::optional_stop;
                before.stops += stops ? 1 : 0;
                const bool in_tap = open_hole() != nullptr && hole_->taps();
                before.dwell +=
                    event->kind == parser::EventKind::dwell && !in_tap ? event->value : 0;
            }
            if (is_output() && is_pallet_) {
                watch_height(*instruction);
            }
            if (const auto* motion = std::get_if<parser::Motion>(&content)) {
                has_cut_hole_ = has_cut_hole_ || path().moves[motion->move].is_feed();
                TracedMove traced{section.prepared,
                                  &path(),
                                  *motion,
                                  shift_,
                                  section.state_at(at_ - 1),
                                  open_hole(),
                                  instruction->block,
                                  has_cut_hole_};
                traced.motion.angles = section.angles(motion->angles);
                if (is_cut(traced)) {
                    return traced;
                }
                if (!is_trusted) {
                    before.rapids.push_back(traced);
                }
            }
        }
        return std::nullopt;
    }

private:
    bool is_output() const { return !origins_.empty(); }
    const parser::Toolpath& path() const { return sections_.front().prepared->path(); }
    const parser::Hole* open_hole() const { return at_ <= hole_end_ ? hole_ : nullptr; }

    const parser::Instruction* next() {
        while (!sections_.empty() && at_ >= sections_.front().end) {
            sections_ = sections_.subspan(1);
            at_ = sections_.empty() ? 0 : sections_.front().begin;
            hole_end_ = 0;
        }
        return sections_.empty() ? nullptr : &path().transcript[at_++];
    }

    bool is_cut(const TracedMove& traced) const {
        // On a pallet, a feed from an unknown place is left out, or runs at the top.
        const bool is_unplaced = is_pallet_ &&
                                 (traced.motion.assumed_before & parser::xy_axes) != 0 &&
                                 (!is_output() || (traced.motion.assumed & parser::z_axis) != 0);
        const bool is_still = path().feed_span(traced.motion.move) < 1e-9;
        // The controls leave a hole to different heights when they tap or break chips.
        const bool leaves = traced.hole != nullptr && traced.to().z > traced.from().z &&
                            (traced.taps() || is_cycle(*traced.hole, {parser::g::chip_break}));
        return traced.move().is_feed() && !is_unplaced && !is_still && !leaves;
    }

    void watch_height(const parser::Instruction& instruction) {
        const auto* motion = std::get_if<parser::Motion>(&instruction.content);
        const LineOrigin origin = origins_[instruction.block];
        const int offset = path().states[instruction.state].offset;
        const bool indexes = motion != nullptr && !path().moves[motion->move].is_feed() &&
                             path().turn_of(path().moves[motion->move]) != nullptr;
        const bool leaves = std::exchange(offset_, offset) != offset ||
                            is_event(instruction, parser::EventKind::pallet_change);
        if ((indexes || leaves) && !is_retracted_) {
            throw proof_failure(
                fmt::format("line {} of the output indexes or leaves a clamping with the tool down",
                            instruction.block + 1));
        }
        const bool returns =
            open_hole() != nullptr && hole_->start_is_assumed && hole_->returns_to_start;
        if (origin == LineOrigin::retract) {
            is_retracted_ = true;
        } else if (origin == LineOrigin::part && motion != nullptr &&
                   (motion->given & parser::z_axis) != 0 && !returns) {
            is_retracted_ = false;
        }
    }

    std::span<const ProgramSection> sections_;
    std::span<const LineOrigin> origins_;
    bool is_pallet_ = false;
    std::size_t at_ = 0;
    const parser::Hole* hole_ = nullptr;
    std::size_t hole_end_ = 0;
    bool has_cut_hole_ = false;
    Vec3 shift_;
    int offset_ = parser::State{}.offset;
    bool is_retracted_ = false;
};

class CutProver {
public:
    CutProver(std::span<const ProgramSection> sections, const ProgramSection& output,
              std::span<const LineOrigin> origins, bool is_pallet, const Destination& to)
        : source_{sections, is_pallet}, output_{{&output, 1}, is_pallet, origins}, to_{to},
          ceiling_{output.prepared->path(), to.machine()}, slack_{1.5 * to.step_mm() + 1e-6} {}

    std::size_t run() {
        std::size_t cuts = 0;
        output_cut_ = output_.next_cut(output_gap_);
        while (const std::optional<TracedMove> wanted = source_.next_cut(source_gap_)) {
            // Rounding may shrink a cut to nothing, and take a peck of no depth away or add one.
            while (output_cut_ && repeats_a_peck(*output_cut_) && !repeats_a_peck(*wanted)) {
                output_cut_ = output_.next_cut(output_gap_);
            }
            const bool may_be_gone = wanted->path->feed_span(wanted->motion.move) < 2 * slack_ ||
                                     repeats_a_peck(*wanted);
            if (may_be_gone && !(output_cut_ && is_piece(*wanted, *output_cut_, 0, 1))) {
                source_gap_.rapids.push_back(*wanted);
                continue;
            }
            check_cut(*wanted);
            cuts += wanted->motion.was_rapid ? 0 : 1;
        }
        while (output_cut_ && repeats_a_peck(*output_cut_)) {
            output_cut_ = output_.next_cut(output_gap_);
        }
        if (output_cut_) {
            fail(last_, "the output has a cut more");
        }
        check_between_cuts(last_);
        return cuts;
    }

private:
    [[noreturn]] void fail(const std::optional<TracedMove>& at, const std::string& what) const {
        const std::string line =
            output_cut_ ? fmt::format(" (line {} of the output)", output_cut_->block + 1) : "";
        throw proof_failure(what + line, at ? at->prepared->locate(at->block) : Location{},
                            ", or report this with the program");
    }

    bool is_near(const Vec3& a, const Vec3& b, parser::Axes ignored, double slack) const {
        for (std::size_t axis = 0; axis < 3; ++axis) {
            if ((ignored & parser::axis_bit(axis)) == 0 && std::abs(a[axis] - b[axis]) > slack) {
                return false;
            }
        }
        return true;
    }

    bool repeats_a_peck(const TracedMove& cut) const {
        return cut.state.cycle == parser::Cycle::peck && last_ &&
               is_near(cut.to(), last_->to(), 0, 2 * slack_);
    }

    /// An axis that no program has fixed must move by the same amount.
    bool is_piece(const TracedMove& wanted, const TracedMove& got, int piece, int pieces) const {
        const parser::Move& move = wanted.move();
        const double slack = move.kind == parser::MoveKind::arc
                                 ? arc_slack_mm(wanted.path->arcs[move.detail],
                                                wanted.from() + wanted.shift, move.end, to_)
                                 : slack_;
        Vec3 drift = got.from() - wanted.at(1.0 * piece / pieces);
        const parser::Axes unfixed_start = wanted.motion.assumed_before | got.motion.assumed_before;
        const bool starts_elsewhere = wanted.state.cycle == parser::Cycle::peck ||
                                      got.state.cycle == parser::Cycle::peck ||
                                      (wanted.taps() && last_ && last_->hole == wanted.hole);
        const parser::Axes landed = unfixed_start & ~wanted.motion.assumed;
        if ((got.motion.assumed & ~wanted.motion.assumed) != 0 ||
            !is_near(drift, {}, unfixed_start | (starts_elsewhere ? parser::z_axis : 0), slack)) {
            return false;
        }
        for (std::size_t axis = 0; axis < 3; ++axis) {
            drift[axis] = (wanted.motion.assumed & parser::axis_bit(axis)) != 0 ? drift[axis] : 0;
        }
        const bool is_last = piece + 1 == pieces;
        const bool is_curved =
            move.kind == parser::MoveKind::arc || got.move().kind == parser::MoveKind::arc;
        return is_near(got.to() - drift, is_last ? wanted.to() : wanted.at((piece + 1.0) / pieces),
                       0,
                       is_last ? slack_ * (starts_elsewhere || drift != Vec3{} ? 2 : 1) : slack) &&
               (!is_curved ||
                is_near(got.at(0.5) - drift, wanted.at((piece + 0.5) / pieces), landed, slack));
    }

    void check_cut(const TracedMove& wanted) {
        if (!output_cut_) {
            fail(wanted, "the output lacks this cut");
        }
        int pieces = 1;
        if (wanted.move().kind == parser::MoveKind::arc && !is_piece(wanted, *output_cut_, 0, 1)) {
            pieces = static_cast<int>(std::clamp(
                std::round(wanted.length() / std::max(output_cut_->length(), 1e-6)), 1.0, 1e7));
        }
        check_between_cuts(wanted);
        for (int piece = 0; piece < pieces; ++piece) {
            if (!output_cut_ || !is_piece(wanted, *output_cut_, piece, pieces)) {
                fail(wanted, "the output has another cut here");
            }
            if (piece + 1 == pieces && !is_near(wanted.motion.angles, output_cut_->motion.angles, 0,
                                                angle_slack_degrees)) {
                fail(wanted, "a rotary axis stands at another angle");
            }
            check_modes(wanted, *output_cut_);
            check_feed(wanted, *output_cut_, pieces);
            output_cut_ = output_.next_cut(output_gap_);
        }
        last_ = wanted;
    }

    void check_modes(const TracedMove& wanted, const TracedMove& got) const {
        const parser::State& a = wanted.state;
        const parser::State& b = got.state;
        const parser::Compensation side = compensation_in(a, wanted.motion.mirrored);
        const bool has_length = to_.has_tool_table() && (got.motion.assumed & parser::z_axis) == 0;
        const bool is_own = to_.traits().tool_offsets == ToolOffsets::own_tool;
        const std::array<std::pair<bool, const char*>, 8> checks{{
            {a.tool == b.tool, "tool"},
            {a.offset == b.offset, "work offset"},
            {a.rpm == b.rpm || a.rpm == 0 || wanted.motion.was_rapid, "spindle speed"},
            {wanted.taps() ? got.taps() && wanted.hole->code == got.hole->code
                           : a.spindle == b.spindle || wanted.motion.was_rapid,
             "direction of the spindle"},
            {a.coolants == b.coolants, "coolant"},
            {!has_length || a.length_offset == b.length_offset ||
                 (is_own ? (a.length_offset == parser::length_cancelled) ==
                               (b.length_offset == parser::length_cancelled)
                         : a.length_offset <= 0 && b.length_offset <= 0),
             "tool length"},
            {side == compensation_in(b, false), "cutter compensation"},
            {side == parser::Compensation::off || is_own || a.radius_offset == b.radius_offset,
             "cutter radius"},
        }};
        for (const auto& [holds, what] : checks) {
            if (!holds) {
                fail(wanted, fmt::format("this cut runs with another {}", what));
            }
        }
    }

    void check_feed(const TracedMove& wanted, const TracedMove& got, int pieces) const {
        const double meant = wanted.move().feed.mm_per_min();
        const double feed = got.move().feed.mm_per_min();
        const double feed_step = to_.feed_step_mm_per_min();
        const double pitch_step =
            1.001 * std::pow(10.0, -to_.pitch_decimals()) * mm_per_unit(to_.units());
        const machines::SpindleProfile& spindle = to_.machine().spindle;
        if (uses_inverse_time(*wanted.prepared, wanted.motion.move, wanted.state, to_,
                              wanted.shift)) {
            const double seconds = wanted.path->nominal_seconds(wanted.motion.move) / pieces;
            if (std::abs(60 / got.path->nominal_seconds(got.motion.move) - 60 / seconds) >
                1e-4 + 0.06 / seconds) {
                fail(wanted, "this cut takes another time");
            }
        } else if (wanted.taps() &&
                   std::abs(feed - meant) >
                       std::max(pitch_slack * meant, pitch_step / 2 * got.state.rpm)) {
            fail(wanted, "the thread gets another pitch");
        } else if (!wanted.taps() && (feed > std::max(meant * (1 + 1e-6), feed_step * 1.001) ||
                                      feed < meant * (1 - 1e-6) - feed_step)) {
            fail(wanted, "this cut runs at another feed");
        } else if ((spindle.control == machines::SpindleControl::program &&
                    got.state.rpm > spindle.max_speed().rpm()) ||
                   (got.length() > 100 * slack_ && feed > ceiling_.of(got.motion.move) * 1.02)) {
            fail(wanted, "this cut passes a limit of the machine");
        }
    }

    /// A rapid may end at or above a place that the source goes to here. It may cross there no
    /// lower than the source does, and may always go straight up.
    bool is_safe(const TracedMove& rapid, const std::optional<TracedMove>& next,
                 std::size_t& matched) const {
        const parser::Axes open = rapid.open_axes();
        const bool crosses = !is_near(rapid.from(), rapid.to(), parser::z_axis, slack_);
        const auto lowest = [](const TracedMove& one) {
            const bool is_high = (one.motion.assumed_before & parser::z_axis) != 0;
            const double z = is_high ? one.to().z : std::min(one.from().z, one.to().z);
            return (one.open_axes() & parser::z_axis) != 0 ? 1e18 : z;
        };
        if ((open & parser::z_axis) != 0 || (!crosses && rapid.to().z >= rapid.from().z &&
                                             (rapid.motion.assumed_before & parser::z_axis) == 0)) {
            return true;
        }
        for (std::size_t i = 0; i < source_gap_.rapids.size(); ++i) {
            const std::size_t index = (matched + i) % source_gap_.rapids.size();
            const TracedMove& own = source_gap_.rapids[index];
            const parser::Axes ignored = open | own.motion.assumed | parser::z_axis;
            const bool is_above = !crosses || lowest(rapid) >= lowest(own) - slack_ ||
                                  is_near(own.from(), rapid.from(), 0, slack_);
            if (is_near(own.to(), rapid.to(), ignored, slack_) && is_above &&
                (own.open_axes() & parser::z_axis) == 0 &&
                rapid.to().z >=
                    std::min(own.to().z, crosses ? own.to().z : own.from().z) - slack_) {
                matched = index;
                return true;
            }
        }
        const bool to_the_cut = next &&
                                is_near(next->from(), rapid.to(), parser::z_axis | open, slack_) &&
                                rapid.to().z >= next->from().z - slack_;
        const bool into_its_hole =
            last_ && is_near(last_->to(), rapid.to(), parser::z_axis | open, slack_) &&
            rapid.to().z >= last_->to().z - 2 * slack_;
        return !crosses && (to_the_cut || into_its_hole);
    }

    void check_between_cuts(const std::optional<TracedMove>& next) {
        if (source_gap_.stops != output_gap_.stops) {
            fail(next, "the output has other stops near this cut");
        }
        if (std::abs(source_gap_.dwell - output_gap_.dwell) >
            dwell_slack_seconds + 1e-3 * source_gap_.dwell) {
            fail(next, "the output dwells for another time near this cut");
        }
        std::size_t matched = 0;
        for (const TracedMove& rapid : output_gap_.rapids) {
            if (!is_safe(rapid, next, matched)) {
                output_cut_ = rapid;
                fail(next, "a rapid near this cut goes where the source's do not");
            }
        }
        source_gap_ = output_gap_ = {};
    }

    CutReader source_;
    CutReader output_;
    const Destination& to_;
    optimizer::FeedCeiling ceiling_;
    double slack_;
    BetweenCuts source_gap_;
    BetweenCuts output_gap_;
    std::optional<TracedMove> output_cut_;
    std::optional<TracedMove> last_;
};

} // namespace

PreparedProgram read_back(const WrittenProgram& written, const Destination& destination,
                          std::uint16_t deleted_levels,
                          const std::map<std::string, double>& variables) {
    const auto fail = [&](const Location& where, const std::string& what) {
        return proof_failure(
            fmt::format("line {} of the output cannot be followed: {}", where.line, what));
    };
    std::optional<PreparedProgram> back;
    parser::ReadOptions options{
        .control = destination.machine().control, .variables = variables, .transcribes = true};
    for (const auto& [number, name] : written.tool_names) {
        options.tool_numbers[name] = number;
    }
    for (const int number : written.carried_m_codes) {
        if (meaning_of(number, destination.dialect(), options.control) == parser::MCode::unknown) {
            options.control.harmless_codes.push_back(number);
        }
    }
    try {
        back.emplace(open_program("<output>", written.text, std::move(options)));
        back->run.path = interpret(back->program, deleted_levels);
    } catch (const Error& error) {
        throw fail(error.diagnostic().where, error.what());
    }
    for (const parser::Gap& gap : back->path().gaps) {
        if (gap.block >= written.origins.size() || written.origins[gap.block] == LineOrigin::part) {
            throw fail(back->locate(gap.block), gap.reason);
        }
    }
    return *std::move(back);
}

std::size_t prove_cuts(std::span<const ProgramSection> sections, const WrittenProgram& written,
                       const PreparedProgram& output, const Destination& destination) {
    const bool is_pallet = !sections.empty() && sections.front().on_pallet;
    const ProgramSection whole{&output};
    return CutProver{sections, whole, written.origins, is_pallet, destination}.run();
}

} // namespace feedwright::postproc
