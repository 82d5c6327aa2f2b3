// LinuxCNC offsets a contour by the diameter in its tool table, and stops where Fanuc and Haas go
// on: at a lead-in that is shorter than the tool's radius, an inside arc that is no larger, and a
// move that an inside corner uses up. The rules are those of its 2.9 interpreter, rs274.
#include "core/text.hpp"
#include "postproc/posting/prepare.hpp"

#include <algorithm>
#include <numbers>
#include <utility>

namespace feedwright::postproc {
namespace {

/// LinuxCNC takes a smaller turn for no corner at all.
constexpr double least_corner_radians = 0.05;
/// This covers the rounding of the numbers that are written.
constexpr double fit_margin_mm = 0.0002;

Vec3 on_table(const Vec3& point) {
    return {point.x, point.y, 0};
}

Vec3 left_of(const Vec3& direction) {
    return {-direction.y, direction.x, 0};
}

/// The path of the tool's centre beside one move, seen from above.
struct OffsetMove {
    Vec3 corner; ///< the programmed end
    Vec3 from;
    Vec3 to;
    Vec3 start_direction;
    Vec3 end_direction;
    std::optional<Vec3> centre;
    double radius = 0;
    double length = 0; ///< less what the corner before it has taken

    /// The distance from one of its ends to a point on the same line or circle.
    double distance(const Vec3& end, const Vec3& point) const {
        const double chord = norm(point - end);
        return centre ? 2 * radius * std::asin(std::min(1.0, chord / (2 * radius))) : chord;
    }
};

/// `offset` is positive for a tool on the left.
OffsetMove offset_move(const parser::Toolpath& path, std::size_t index, double offset) {
    const parser::Move& move = path.moves[index];
    const Vec3 from = on_table(path.start_of(index));
    OffsetMove beside{.corner = on_table(move.end)};
    beside.start_direction = beside.end_direction = unit(beside.corner - from);
    beside.length = norm(beside.corner - from);
    if (move.kind == parser::MoveKind::arc) {
        const parser::Arc& arc = path.arcs[move.detail];
        const Vec3 centre = on_table(arc.centre);
        beside.centre = centre;
        beside.start_direction = left_of(unit(from - centre)) * arc.normal.z;
        beside.end_direction = left_of(unit(beside.corner - centre)) * arc.normal.z;
        beside.radius = norm(from - centre) - offset * arc.normal.z;
        beside.length = beside.radius * arc.sweep_radians;
    }
    beside.from = from + left_of(beside.start_direction) * offset;
    beside.to = beside.corner + left_of(beside.end_direction) * offset;
    return beside;
}

std::vector<Vec3> line_meets_circle(const Vec3& point, const Vec3& direction, const Vec3& centre,
                                    double radius) {
    const Vec3 foot = point + direction * dot(centre - point, direction);
    const double squared = radius * radius - dot(centre - foot, centre - foot);
    if (squared < 0) {
        return {};
    }
    return {foot + direction * std::sqrt(squared), foot - direction * std::sqrt(squared)};
}

/// Where the lines or circles of two offset moves cross, nearest to their corner.
std::optional<Vec3> meeting_point(const OffsetMove& a, const OffsetMove& b) {
    std::vector<Vec3> points;
    if (a.centre && b.centre) {
        // Two circles cross on a line at right angles to that through their centres.
        const double apart = std::max(norm(*b.centre - *a.centre), 1e-9);
        const Vec3 toward = unit(*b.centre - *a.centre);
        const double along =
            (apart * apart + a.radius * a.radius - b.radius * b.radius) / (2 * apart);
        points =
            line_meets_circle(*a.centre + toward * along, left_of(toward), *a.centre, a.radius);
    } else if (a.centre) {
        points = line_meets_circle(b.from, b.start_direction, *a.centre, a.radius);
    } else if (b.centre) {
        points = line_meets_circle(a.to, a.end_direction, *b.centre, b.radius);
    } else {
        const Vec3 normal = left_of(b.start_direction);
        points = {a.to +
                  a.end_direction * (dot(b.from - a.to, normal) / dot(a.end_direction, normal))};
    }
    const auto nearest = std::ranges::min_element(
        points, {}, [&](const Vec3& point) { return norm(point - a.corner); });
    return nearest != points.end() ? std::optional{*nearest} : std::nullopt;
}

class ContourChecker {
public:
    ContourChecker(PreparedProgram& prepared, const optimizer::Job& job, const Destination& to)
        : prepared_{prepared}, path_{prepared.path()}, to_{to}, holds_{job.compensation} {}

    void take(const parser::Instruction& instruction) {
        const parser::State& state = path_.states[instruction.state];
        const auto* motion = std::get_if<parser::Motion>(&instruction.content);
        block_ = instruction.block;
        if (std::holds_alternative<parser::Hole>(instruction.content) &&
            state.compensation != parser::Compensation::off) {
            refuse("LinuxCNC runs no cycle under cutter compensation", "cancel it with G40 first");
        }
        // The writer cancels compensation for these.
        if (std::holds_alternative<parser::MachinePositionMove>(instruction.content) ||
            is_event(instruction, parser::EventKind::tool_change)) {
            end_contour();
        }
        if (motion == nullptr || path_.moves[motion->move].kind == parser::MoveKind::place) {
            return;
        }
        if (state.compensation != parser::Compensation::off) {
            start_ ? go_on(*motion, state) : lead_in(*motion, state);
        } else if (end_contour() && path_.moves[motion->move].kind == parser::MoveKind::arc) {
            refuse("LinuxCNC ends cutter compensation only on a straight line", "lead out with G1");
        }
    }

private:
    [[noreturn]] void refuse(const std::string& message, const std::string& remedy) const {
        throw Error{prepared_.locate(block_), message, remedy};
    }

    [[noreturn]] void refuse_for_size(const std::string& cause) const {
        refuse(
            fmt::format("with the radius of T{}, {} {}, in its tool table, LinuxCNC stops here: {}",
                        start_->tool, short_number(std::abs(offset_) / mm_per_unit(to_.units()), 4),
                        name_of(to_.units()), cause),
            R"(if the path is the tool's centre, set compensation = "wear" in the job; )"
            "otherwise post the job from its CAM system with compensation in the computer");
    }

    /// Returns whether a contour was being compensated.
    bool end_contour() {
        if (start_ && last_ && last_->length < -fit_margin_mm) {
            refuse_for_size("the tool does not fit into the last corner before this block");
        }
        return std::exchange(start_, std::nullopt).has_value();
    }

    void lead_in(const parser::Motion& motion, const parser::State& state) {
        start_ = state;
        last_.reset();
        const std::optional<Length>& diameter = prepared_.run.tool(state.tool).diameter;
        const bool is_arc = path_.moves[motion.move].kind == parser::MoveKind::arc;
        const bool is_foreign = prepared_.dialect() != to_.dialect();
        offset_ = diameter && holds_ != optimizer::OffsetHolds::wear ? diameter->mm() / 2 : 0;
        offset_ *= compensation_in(state, motion.mirrored) == parser::Compensation::left ? 1 : -1;
        if (state.tool_axis == 0) {
            refuse("LinuxCNC has no cutter compensation in G19",
                   "post the job with compensation in the computer");
        }
        if (is_foreign && holds_ != optimizer::OffsetHolds::radius) {
            prepared_.warn(
                block_,
                "LinuxCNC offsets by the whole diameter in its tool table, which is wrong if "
                "the path is the tool's centre",
                R"(set compensation = "wear" or "radius" in the job)");
        }
        if (is_foreign && !diameter && is_arc) {
            refuse(fmt::format("cutter compensation starts on an arc, which LinuxCNC takes only "
                               "from a smaller tool, and the diameter of T{} is not known",
                               state.tool),
                   "give the diameter under [[tool]] in the job, or lead in with G1");
        } else if (is_foreign && !diameter) {
            prepared_.warn(
                block_,
                fmt::format("the diameter of T{} is not known, so it is not checked that "
                            "LinuxCNC can offset its contours",
                            state.tool),
                "give the diameter under [[tool]] in the job");
        }
        if (state.tool_axis != 2 || (motion.assumed_before & parser::xy_axes) != 0) {
            return;
        }
        last_ = offset_move(path_, motion.move, offset_);
        if (is_arc) {
            check_arc(*last_);
        } else if (last_->length < fit_margin_mm) {
            refuse("LinuxCNC starts cutter compensation only with a move in X or Y",
                   "put G41 or G42 in the block that leads onto the contour");
        } else if (last_->length < std::abs(offset_) + fit_margin_mm) {
            refuse_for_size("the lead-in is no longer than that");
        }
    }

    void check_arc(const OffsetMove& move) const {
        if (move.centre && move.radius < fit_margin_mm) {
            refuse_for_size("the inside arc is no larger than that");
        }
    }

    void go_on(const parser::Motion& motion, const parser::State& state) {
        if (state.tool_axis != start_->tool_axis || state.offset != start_->offset ||
            state.length_offset != start_->length_offset) {
            refuse("LinuxCNC takes no other plane, work offset or tool length under cutter "
                   "compensation",
                   "cancel it with G40 first");
        }
        if (state.tool_axis != 2 || (motion.assumed_before & parser::xy_axes) != 0) {
            return;
        }
        OffsetMove next = offset_move(path_, motion.move, offset_);
        check_arc(next);
        if (next.length < 1e-9) {
            return;
        }
        if (last_ && offset_ != 0) {
            fit_corner(*last_, next);
        }
        last_ = next;
    }

    /// An inside corner shortens both moves, to where their offsets cross.
    void fit_corner(const OffsetMove& before, OffsetMove& next) const {
        const double inward = std::atan2(cross(before.end_direction, next.start_direction).z,
                                         dot(before.end_direction, next.start_direction)) *
                              (offset_ > 0 ? 1 : -1);
        if (inward <= least_corner_radians || inward > std::numbers::pi - least_corner_radians) {
            // Where a line follows an outside corner, LinuxCNC checks the move before it again.
            if (std::abs(inward) > least_corner_radians && !next.centre &&
                before.length < -fit_margin_mm) {
                refuse_for_size("the tool does not fit into the corner before the last move");
            }
            return;
        }
        const std::optional<Vec3> point = meeting_point(before, next);
        next.length -= point ? next.distance(next.from, *point) : 0;
        // A line that is used up only runs back a little, but an arc would go all the way round.
        if (!point || (next.centre && next.length < -fit_margin_mm) ||
            before.distance(before.to, *point) > before.length + fit_margin_mm) {
            refuse_for_size("the tool does not fit into the corner before this move");
        }
    }

    PreparedProgram& prepared_;
    const parser::Toolpath& path_;
    const Destination& to_;
    std::optional<optimizer::OffsetHolds> holds_;
    parser::BlockId block_ = 0;
    std::optional<parser::State> start_; ///< of the contour that is being compensated
    double offset_ = 0;                  ///< mm; positive on the left
    std::optional<OffsetMove> last_;
};

void drop_compensation(PreparedProgram& prepared, const Destination& destination) {
    parser::Toolpath& path = prepared.run.path;
    for (const parser::Instruction& instruction : path.transcript) {
        if (std::exchange(path.states[instruction.state].compensation, parser::Compensation::off) !=
            parser::Compensation::off) {
            prepared.warn(
                instruction.block,
                fmt::format("the job says that the offsets hold only wear, for which {} has no "
                            "table, so cutter compensation is left out",
                            destination.name()),
                "use tools of the programmed size");
        }
    }
}

} // namespace

void adapt_compensation(PreparedProgram& prepared, const optimizer::Job& job,
                        const Destination& destination) {
    if (job.compensation == optimizer::OffsetHolds::wear &&
        !destination.traits().has_wear_offsets && prepared.dialect() != destination.dialect()) {
        drop_compensation(prepared, destination);
    }
    if (destination.traits().has_ngc_compensation) {
        ContourChecker checker{prepared, job, destination};
        for (const parser::Instruction& instruction : prepared.path().transcript) {
            checker.take(instruction);
        }
    }
}

} // namespace feedwright::postproc
