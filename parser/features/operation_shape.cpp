// What an operation is, told from its moves and its tool.
#include "parser/features/operations.hpp"

#include <algorithm>
#include <utility>

namespace feedwright::parser {
namespace {

/// Less travel than this along an axis counts as none.
constexpr double still_mm = 1e-4;
/// A feed move above the bottom, at this many times the main feed, stands for a rapid.
constexpr double link_ratio = 3;

/// Adds up the time that is spent at each feed.
class FeedTally {
public:
    void add(double feed, double time) {
        if (running_ == nullptr || feed != running_feed_) {
            running_feed_ = feed;
            running_ = &times_[feed];
        }
        *running_ += time;
    }
    /// The feed with the most time, and that time. Both are 0 if nothing was added.
    std::pair<double, double> longest() const {
        const auto found =
            std::ranges::max_element(times_, {}, &std::pair<const double, double>::second);
        return found != times_.end() ? *found : std::pair<const double, double>{};
    }

private:
    std::map<double, double> times_;
    double* running_ = nullptr; ///< spares a look-up while the feed stays the same
    double running_feed_ = 0;
};

class ShapeReader {
public:
    ShapeReader(const Toolpath& path, const Tool& tool, Operation& operation,
                std::vector<Role>& roles)
        : path_{path}, tool_{tool}, op_{operation}, roles_{roles},
          // Outside cycles, G18 and G19 only choose the plane of an arc: the spindle is along Z.
          axis_{operation.state.cycle == Cycle::none ? std::size_t{2} : operation.state.tool_axis} {
    }

    void read() {
        assign_roles();
        find_links();
        measure();
        op_.kind = kind();
    }

private:
    double from(std::size_t i) const { return path_.start_of(i)[axis_]; }
    double to(std::size_t i) const { return path_.moves[i].end[axis_]; }

    template <typename Visit>
    void for_feed_moves(Visit visit) const {
        for (std::size_t i = op_.begin; i < op_.end; ++i) {
            if (const Move& move = path_.moves[i]; move.is_feed()) {
                visit(i, move);
            }
        }
    }

    void assign_roles() {
        FeedTally sideways_seconds;
        FeedTally axial_seconds;
        op_.bottom = Length::from_mm(std::numeric_limits<double>::infinity());
        for_feed_moves([&](std::size_t i, const Move& move) {
            const Vec3 step = move.end - path_.start_of(i);
            const double rise = step[axis_];
            const bool is_arc = move.kind == MoveKind::arc;
            const bool axial = !is_arc && move.detail == no_detail &&
                               dot(step, step) - rise * rise < still_mm * still_mm;
            const bool flat_arc = is_arc && std::abs(path_.arcs[move.detail].normal[axis_]) > 0.5;
            if (axial) {
                roles_[i] = rise < -still_mm ? Role::plunge : Role::retract;
            } else if (rise > -still_mm) {
                roles_[i] = Role::cut;
            } else {
                roles_[i] = flat_arc ? Role::helix : Role::ramp;
            }
            if (move.reference || is_at_change_height(i)) {
                roles_[i] = Role::link;
                return;
            }
            op_.bottom = std::min(op_.bottom, Length::from_mm(to(i)));
            const double seconds = roles_[i] == Role::retract ? 0 : path_.nominal_seconds(i);
            (axial ? axial_seconds : sideways_seconds).add(move.feed.mm_per_min(), seconds + 1e-9);
        });
        const auto sideways = sideways_seconds.longest();
        const auto down = axial_seconds.longest();
        usual_feed_ = sideways.second >= down.second ? sideways.first : down.first;
        op_.bottom = std::isfinite(op_.bottom.mm()) ? op_.bottom : Length{};
    }

    void find_links() {
        if (op_.state.cycle != Cycle::none) {
            return;
        }
        double lowest_sideways = std::numeric_limits<double>::infinity();
        double entry = -lowest_sideways;
        for_feed_moves([&](std::size_t i, const Move& move) {
            const double low = std::min(from(i), to(i));
            const bool clear = low > op_.bottom.mm() + still_mm || roles_[i] == Role::retract;
            const bool fast = move.feed.mm_per_min() >= link_ratio * usual_feed_ && usual_feed_ > 0;
            if (roles_[i] == Role::link ||
                (clear && fast && path_.state_of(move).feed_mode != FeedMode::inverse_time)) {
                roles_[i] = Role::link;
            } else if (roles_[i] == Role::plunge) {
                entry = std::max(entry, from(i));
            } else if (roles_[i] != Role::retract) {
                lowest_sideways = std::min(lowest_sideways, low);
            }
        });
        // A drill that feeds from hole to hole, above where it starts to feed down.
        if (!is_milling_cutter(tool_.kind) && std::isfinite(entry) &&
            lowest_sideways >= entry - still_mm) {
            for_feed_moves([&](std::size_t i, const Move&) {
                const bool is_axial_move = roles_[i] == Role::plunge || roles_[i] == Role::retract;
                roles_[i] = is_axial_move ? roles_[i] : Role::link;
            });
        }
    }

    /// A sideways feed before Z has been given, which a rapid in Z follows on the way to a cut.
    bool is_at_change_height(std::size_t i) const {
        return path_.moves[i].unsure && from(i) == to(i) && i + 2 < op_.end &&
               path_.moves[i + 1].kind == MoveKind::rapid && !path_.moves[i + 1].reference &&
               to(i + 1) != from(i + 1) && !path_.moves[i + 2].unsure;
    }

    void measure() {
        op_.top = op_.bottom;
        op_.state.coolant = true;
        FeedTally minutes;
        std::uint32_t state = no_detail;
        for_feed_moves([&](std::size_t i, const Move& move) {
            const Role role = roles_[i];
            op_.entries.at(static_cast<std::size_t>(role)) = true;
            if (role == Role::link) {
                return;
            }
            if (std::exchange(state, move.state) != move.state) {
                take_state(path_.state_of(move));
            }
            turns_ = turns_ || (move.detail != no_detail && path_.turn_of(move) != nullptr);
            op_.doubtful = op_.doubtful || move.doubtful_feed;
            if (role == Role::retract) {
                return;
            }
            const double move_minutes = path_.nominal_seconds(i) / 60;
            op_.unsure = op_.unsure || move.unsure;
            op_.cut_minutes += move_minutes;
            op_.top_feed = std::max(op_.top_feed, move.feed);
            minutes.add(move.feed.mm_per_min(),
                        (move_minutes + 1e-9) * (role == Role::plunge ? 1e-3 : 1));
            measure_levels(i, role);
            if (role != Role::plunge) {
                measure_outline(i, move);
            }
        });
        op_.main_feed = Speed::from_mm_per_min(minutes.longest().first);
    }

    void take_state(const State& state) {
        op_.state.coolant = op_.state.coolant && state.coolant;
        op_.compensated = op_.compensated || state.compensation != Compensation::off;
        op_.blends_freely = op_.blends_freely || state.path_mode == PathMode::blend_freely;
        op_.inverse_time = op_.inverse_time || state.feed_mode == FeedMode::inverse_time;
        op_.cuts_while_stopped =
            op_.cuts_while_stopped || (state.spindle == Spindle::off && state.cycle != Cycle::tap);
        op_.reverses = op_.reverses || state.spindle == Spindle::counterclockwise;
        runs_forward_ = runs_forward_ || state.spindle == Spindle::clockwise;
        tapping_mode_ = tapping_mode_ || state.tapping_mode;
    }

    void measure_levels(std::size_t i, Role role) {
        op_.top = Length::from_mm(std::max({op_.top.mm(), from(i), to(i)}));
        if (role == Role::plunge) {
            Vec3 place = path_.moves[i].end;
            place[axis_] = 0;
            if (op_.holes == 0 || place != hole_ || to(i) >= hole_bottom_) {
                ++op_.holes;
                hole_ = place;
                hole_top_ = from(i);
            } else if (!path_.moves[i - 1].is_feed() || to(i - 1) > from(i - 1)) {
                pecks_ = true;
            }
            hole_bottom_ = to(i);
            op_.hole_depth = std::max(op_.hole_depth, Length::from_mm(hole_top_ - hole_bottom_));
        } else if (role == Role::cut && (i == op_.begin || !path_.moves[i - 1].is_feed())) {
            // It enters from the side, so the stock may reach as high as the rapids began.
            std::size_t first = i;
            while (first > 0 && i - first < 4 && path_.moves[first - 1].kind == MoveKind::rapid &&
                   to(first - 1) >= from(first - 1)) {
                --first;
            }
            if (first > 0 && path_.moves[first - 1].kind == MoveKind::rapid) {
                op_.top = std::max(op_.top, Length::from_mm(from(first - 1)));
            }
            op_.top = std::max(op_.top, Length{});
        }
    }

    void measure_outline(std::size_t i, const Move& move) {
        if (move.kind == MoveKind::arc && op_.compensated) {
            const Arc& arc = path_.arcs[move.detail];
            const Compensation side = path_.state_of(move).compensation;
            if (side != Compensation::off && std::abs(arc.normal.z) > 0.5 &&
                (side == Compensation::left) == (arc.normal.z > 0)) {
                const double radius = norm(path_.start_of(i) - arc.centre);
                op_.tightest_inside_arc =
                    std::min(op_.tightest_inside_arc.value_or(Length::from_mm(radius)),
                             Length::from_mm(radius));
            }
        }
        if (to(i) > op_.bottom.mm() + still_mm || from(i) > op_.bottom.mm() + still_mm) {
            has_upper_cuts_ = has_upper_cuts_ || roles_[i] == Role::cut;
            return;
        }
        const double length = path_.length_mm(i);
        floor_length_ += length;
        const Vec3 middle = move.kind == MoveKind::arc ? arc_point(path_.arcs[move.detail],
                                                                   path_.start_of(i), move.end, 0.5)
                                                       : move.end;
        for (const Vec3& point : {path_.start_of(i), middle, move.end}) {
            low_ = {std::min(low_.x, point.x), std::min(low_.y, point.y)};
            high_ = {std::max(high_.x, point.x), std::max(high_.y, point.y)};
        }
        if (move.kind == MoveKind::line) {
            const Vec3 step = move.end - path_.start_of(i);
            along_.x += std::abs(step.y) < still_mm ? length : 0;
            along_.y += std::abs(step.x) < still_mm ? length : 0;
        } else {
            const double across = 2 * norm(path_.start_of(i) - path_.arcs[move.detail].centre);
            circles_ = std::max(circles_, path_.arcs[move.detail].sweep_radians > 3 ? across : 0);
        }
    }

    OperationKind kind() const {
        if (op_.state.hold == Hold::not_understood || tool_.kind == ToolKind::probe) {
            return OperationKind::probing;
        }
        if (op_.state.cycle == Cycle::tap || tool_.kind == ToolKind::tap ||
            (is_axial() && (tapping_mode_ || (op_.reverses && runs_forward_)))) {
            return OperationKind::tapping;
        }
        if (turns_ || op_.state.tool_centre_point) {
            return OperationKind::multi_axis;
        }
        return is_axial() ? kind_of_hole() : kind_of_milling();
    }

    bool is_axial() const {
        return op_.has(Role::plunge) && !op_.has(Role::cut) && !op_.has(Role::ramp) &&
               !op_.has(Role::helix);
    }

    OperationKind kind_of_hole() const {
        using enum OperationKind;
        switch (tool_.kind) {
        case ToolKind::spot_drill:
        case ToolKind::centre_drill:
        case ToolKind::countersink:
        case ToolKind::chamfer_mill:
            return spotting;
        case ToolKind::reamer:
            return reaming;
        case ToolKind::boring_bar:
            return boring;
        case ToolKind::counterbore:
            return counterboring;
        default:
            break;
        }
        const Cycle cycle = op_.state.cycle;
        if (cycle == Cycle::bore || cycle == Cycle::ream) {
            return cycle == Cycle::bore ? boring : reaming;
        }
        if (is_milling_cutter(tool_.kind)) {
            return cycle == Cycle::dwell_drill ? counterboring : plunging;
        }
        return cycle == Cycle::peck || pecks_ ? pecking : drilling;
    }

    OperationKind kind_of_milling() const {
        using enum OperationKind;
        if (op_.named != NamedMilling::none) {
            constexpr std::array kinds{contouring, facing, contouring,
                                       pocketing}; // by NamedMilling
            return kinds.at(static_cast<std::size_t>(op_.named));
        }
        if (tool_.kind == ToolKind::face_mill) {
            return facing;
        }
        const double width = std::max(high_.x - low_.x, circles_);
        const double height = std::max(high_.y - low_.y, circles_);
        if (op_.has(Role::helix) && !op_.has(Role::ramp) && !has_upper_cuts_ &&
            floor_length_ <= 5 * circles_) {
            return helix;
        }
        if (op_.has(Role::ramp) && !op_.has(Role::cut)) {
            return ramping;
        }
        // A contour goes round its outline once. What covers an area goes further: to and fro
        // from outside for a face, and otherwise for a pocket.
        if (op_.compensated || floor_length_ <= 2.8 * (width + height)) {
            return contouring;
        }
        const bool raster = std::max(along_.x, along_.y) > 0.75 * floor_length_;
        return raster && !op_.has(Role::ramp) && !op_.has(Role::helix) && op_.bottom.mm() > -2
                   ? facing
                   : pocketing;
    }

    const Toolpath& path_;
    const Tool& tool_;
    Operation& op_;
    std::vector<Role>& roles_;
    std::size_t axis_;
    double usual_feed_ = 0;
    bool turns_ = false;
    bool pecks_ = false;
    bool runs_forward_ = false;
    bool tapping_mode_ = false;
    Vec3 hole_;
    double hole_top_ = 0;
    double hole_bottom_ = 0;
    // The path at the lowest level.
    bool has_upper_cuts_ = false;
    double floor_length_ = 0;
    double circles_ = 0; ///< mm; the largest diameter
    Vec3 along_;         ///< mm parallel to X and to Y
    Vec3 low_{1e12, 1e12};
    Vec3 high_{-1e12, -1e12};
};

} // namespace

void describe_operation(const Toolpath& path, const Tool& tool, Operation& operation,
                        std::vector<Role>& roles) {
    ShapeReader{path, tool, operation, roles}.read();
}

} // namespace feedwright::parser
