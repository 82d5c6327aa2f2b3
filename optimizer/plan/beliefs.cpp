// The proof shows that the output agrees with what we believe about the work and the tools. This
// file puts those beliefs into words, so that the machinist can check them at the machine.
#include "core/text.hpp"
#include "core/wording.hpp"
#include "optimizer/plan/planner.hpp"
#include "optimizer/plan/results.hpp"
#include "optimizer/solve/guess.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <set>

namespace feedwright::optimizer {
namespace {

/// A factor under this one comes from rounding, and is no rise.
constexpr double least_rise = 1.005;

/// The largest factors on one operation's feeds, by what allows them.
struct Rises {
    double retract = 1;
    double above_stock = 1;
    double air = 1;
    double over_floor = 1;
    double cut = 1;
    double chip = 1;

    double in_work() const { return std::max(air, cut); }
};

Rises rises_of(const RunPlan& run_plan, std::size_t index) {
    const Run& run = run_plan.run;
    const parser::Operation& operation = run.operations.list[index];
    const Removal& removal = run_plan.solver.removal();
    std::span<const LoadSegment> rest = removal.segments_of(index);
    Rises rises;
    const auto raise = [](double& largest, double factor) { largest = std::max(largest, factor); };
    for (std::size_t i = operation.begin; i < operation.end; ++i) {
        const double factor = run_plan.feed[i];
        if (!run.path.moves[i].is_feed() ||
            std::max<double>(factor, run_plan.speed[i]) < least_rise) {
            continue;
        }
        const std::span<const LoadSegment> own = segments_of_move(rest, i);
        const bool outruns_speed = factor > run_plan.speed[i] * least_rise;
        const auto is_air = [](const LoadSegment& segment) {
            return segment.contact == Contact::air;
        };
        if (outruns_speed && removal.is_clear_retract(i)) {
            raise(rises.retract, factor);
        } else if (!outruns_speed || own.empty() || !std::ranges::all_of(own, is_air)) {
            raise(rises.cut, std::max<double>(factor, run_plan.speed[i]));
            raise(rises.chip, factor / run_plan.speed[i]);
        } else if (std::ranges::all_of(
                       own, [](const LoadSegment& segment) { return segment.is_above_stock; })) {
            raise(rises.above_stock, factor);
        } else {
            raise(rises.air, factor);
            if (std::ranges::any_of(
                    own, [](const LoadSegment& segment) { return segment.rides_floor; })) {
                raise(rises.over_floor, factor);
            }
        }
    }
    return rises;
}

std::string stock_belief(const Stock& stock, const Task& task) {
    const Units units = task.path.units;
    const auto number = [&](double mm) {
        return short_number(mm / mm_per_unit(units), units == Units::inch ? 4 : 2);
    };
    const Vec3 size = stock.max - stock.min;
    const std::string in_offset =
        stock.offset ? " in " + task.path.offset_name(task.operation.state.offset) : "";
    return fmt::format("the stock{} is no larger than {} × {} × {}, with its top at Z{}", in_offset,
                       number(size.x), number(size.y), length_text(Length::from_mm(size.z), units),
                       number(stock.max.z));
}

std::string corner_belief(const Task& task) {
    const int number = task.operation.state.tool;
    const parser::Tool& tool = task.tool;
    if (tool.kind == parser::ToolKind::ball_mill) {
        return fmt::format("T{} has a plain ball end", number);
    }
    return tool.corner_radius > Length{}
               ? fmt::format("T{} has a corner radius of at most {}", number,
                             length_text(*tool.corner_radius, task.path.units))
               : fmt::format("T{} has a sharp corner", number);
}

/// Where the operator may do what the program does not say.
struct Stops {
    std::size_t optional = std::numeric_limits<std::size_t>::max(); ///< the first M1 after a cut
    std::set<std::size_t> with_the_same_tool; ///< the first moves of operations that follow an M0
};

Stops stops_of(const Run& run) {
    const std::vector<parser::Operation>& list = run.operations.list;
    const std::size_t first_cut = first_feed_move(run.path, list.front());
    Stops stops;
    for (const parser::Event& event : run.path.events) {
        if (event.kind == parser::EventKind::optional_stop && event.move > first_cut) {
            stops.optional = std::min<std::size_t>(stops.optional, event.move);
        } else if (event.kind == parser::EventKind::stop && event.move > first_cut) {
            const auto next =
                std::ranges::upper_bound(list, event.move, {}, &parser::Operation::end);
            if (next != list.end() && next != list.begin() &&
                next->state.tool == std::prev(next)->state.tool) {
                stops.with_the_same_tool.insert(next->begin);
            }
        }
    }
    return stops;
}

/// Calls `add(rise, text)` for each belief that an operation's rises rest on.
void add_beliefs(const RunPlan& run_plan, const Stops& stops, std::size_t index, const auto& add) {
    const Rises rises = rises_of(run_plan, index);
    if (std::max({rises.retract, rises.above_stock, rises.in_work()}) < least_rise) {
        return;
    }
    const Task task = run_plan.solver.task(index);
    const parser::Operation& operation = task.operation;
    const auto scenarios = scenarios_of(task);
    if (const Stock* stock =
            task.removal.given != nullptr ? task.removal.given : task.removal.around) {
        add(std::max(rises.above_stock, rises.in_work()), stock_belief(*stock, task));
    }
    add(rises.over_floor, corner_belief(task));
    parser::Tool believed = task.tool;
    if (scenarios && scenarios->material == parser::ToolMaterial::carbide) {
        believed.material = parser::ToolMaterial::carbide;
    }
    add(std::max(rises.retract, rises.in_work()),
        fmt::format("T{} is a {}{}", operation.state.tool, tool_text(believed, task.path.units),
                    believed.stickout && scenarios
                        ? ", at most " + length_text(*believed.stickout, task.path.units) +
                              " out of its holder"
                        : ""));
    add(rises.cut, scenarios ? "the work is " + task.setup.material->name
                             : "the program runs well as it stands");
    if (task.removal.stock == nullptr && !makes_holes(operation.kind)) {
        add(rises.chip, fmt::format("what T{} roughs is cut again", operation.state.tool));
    }
    if (operation.compensated && task.removal.offset_is_wear) {
        add(task.removal.stock != nullptr ? rises.in_work() : std::max(rises.air, rises.chip),
            fmt::format("the radius offset of T{} holds only wear", operation.state.tool));
    }
    const double in_air = std::max(rises.above_stock, rises.air);
    if (task.setup.job.part_stays && !run_plan.run.work_moving_events.empty()) {
        add(in_air, "the part stays in place at every stop");
    } else if (stops.optional < operation.end &&
               (task.removal.around != nullptr || stops.optional > operation.begin)) {
        add(in_air, "the part is not moved at any M1");
    }
    if (stops.with_the_same_tool.contains(operation.begin)) {
        add(std::max(rises.retract, rises.in_work()), "no tool is changed by hand at an M0");
    }
}

} // namespace

std::vector<std::string> beliefs_behind_rises(const ProgramPlan& plan) {
    std::vector<std::string> texts;
    std::map<std::string, double> rises; // the largest that rests on each text
    const auto add = [&](double rise, const std::string& text) {
        if (rise >= least_rise) {
            if (!rises.contains(text)) {
                texts.push_back(text);
            }
            rises[text] = std::max(rises[text], rise);
        }
    };
    for (const RunPlan& run_plan : plan.run_plans) {
        const Stops stops = run_plan.choices.empty() ? Stops{} : stops_of(run_plan.run);
        for (std::size_t i = 0; i < run_plan.choices.size(); ++i) {
            add_beliefs(run_plan, stops, i, add);
        }
    }
    std::ranges::stable_sort(texts, std::greater{},
                             [&](const auto& text) { return rises.at(text); });
    return texts;
}

} // namespace feedwright::optimizer
