#include "reports/laws/advice_report.hpp"

#include "core/text.hpp"
#include "core/wording.hpp"
#include "reports/format/table.hpp"
#include "reports/laws/power_fit.hpp"

#include <fmt/core.h>

#include <algorithm>

namespace feedwright {
namespace {

constexpr std::array tabled_lives{5.0, 10.0, 15.0, 20.0, 30.0, 45.0, 60.0, 120.0};

std::string assumed_text(const std::vector<std::string>& assumed) {
    return assumed.empty() ? "" : '\n' + wrapped("Assumed: " + joined(assumed, "; "));
}

class AdviceWriter {
public:
    AdviceWriter(const Advice& advice, ShownUnits units)
        : advice_{advice}, units_{units}, cut_{advice.cut()},
          best_{advice.at(advice.best().point)} {}

    Report write(const Practice& practice, const std::vector<std::string>& assumed) && {
        add_best();
        add_margins();
        add_reference_speeds();
        add_comparison(practice);
        add_lives();
        object_["assumed"] = assumed;
        report_.text += assumed_text(assumed);
        report_.json = json_line(object_);
        report_.plots = advice_plots(advice_, units_);
        return std::move(report_);
    }

private:
    bool is_trusted(const Outcome& piece) const {
        const auto range = cut_.speed_range();
        return !range || Interval{range->low * 0.9999, range->high * 1.0001}.contains(piece.speed);
    }

    /// The limit that it passes most, if any.
    const Reason* passed(const Outcome& piece) const {
        Excess worst{nullptr, 1.0001};
        for (const Excess& margin : advice_.margins(piece.point)) {
            const bool counts =
                margin.reason != &reasons::model_range && margin.reason != &reasons::tool_life;
            worst = counts && margin.share > worst.share ? margin : worst;
        }
        return worst.reason;
    }

    Json json_of(const Outcome& piece) const {
        return {{"speed", json_number(piece.speed)},
                {"rpm", json_number(piece.point.rpm)},
                {"feed_per_rev", json_number(piece.point.feed)},
                {"feed", json_number(piece.point.rpm * piece.point.feed)},
                {"life_minutes", json_number(piece.life)},
                {"wear", json_number(piece.wear)},
                {"cutting_seconds", json_number(60 * piece.cutting)},
                {"seconds", json_number(60 * piece.minutes)},
                {"cost", json_number(piece.cost)},
                {"pieces_per_hour", json_number(60 / piece.minutes)},
                {"trusted", is_trusted(piece)},
                {"passes", json_text(passed(piece) != nullptr ? passed(piece)->name : "")}};
    }

    std::string speeds_text(Interval speeds) const {
        return fmt::format("{} {}",
                           range_text({units_.speed(speeds.low), units_.speed(speeds.high)}),
                           units_.speed_unit());
    }

    Table outcome_table(const char* first) const {
        return {{first, units_.speed_unit(), "rpm", "life min", "cost", "pieces/h", ""}, "<>>>>><"};
    }

    std::vector<std::string> row_of(std::string_view name, const Outcome& piece) const {
        std::vector<std::string> remarks;
        if (!is_trusted(piece)) {
            remarks.emplace_back("extrapolated");
        }
        if (const Reason* limit = passed(piece)) {
            remarks.push_back(fmt::format("passes {}", limit->name));
        }
        return {std::string{name},
                fmt::format("{:.1f}", units_.speed(piece.speed)),
                fmt::format("{:.0f}", piece.point.rpm),
                figure(piece.life),
                fmt::format("{:.4g}", piece.cost),
                fmt::format("{:.1f}", 60 / piece.minutes),
                joined(remarks, ", ")};
    }

    void add_best() {
        const Solution& solution = advice_.best();
        const Point point = solution.point;
        object_.update(json_of(best_));
        object_["speed_limit"] = solution.speed_reason->name;
        object_["feed_limit"] = solution.feed_reason->name;
        const auto chip_in = [&](ShownUnits units) {
            return fmt::format("{:.3g} {}{}", units.length(cut_.chip().at(point)),
                               units.length_unit(),
                               cut_.process == Process::milling ? " a tooth" : "/rev");
        };
        report_.text = fmt::format(
            "S{:.0f} F{} (rpm and {})\nSpeed {} ({}). {}: {}\nFeed {} ({}). {}: {}\n"
            "An edge lasts {} min{}, or {} pieces.\nA piece takes {} min, {} of them cutting, and "
            "costs {:.4g}: {:.1f} pieces an hour.\n",
            point.rpm, figure(units_.length(point.rpm * point.feed)), units_.feed_unit(),
            units_.speed_text(best_.speed), units_.other().speed_text(best_.speed),
            solution.speed_reason->name, solution.speed_reason->text, chip_in(units_),
            chip_in(units_.other()), solution.feed_reason->name, solution.feed_reason->text,
            figure(best_.life),
            best_.wear ? fmt::format(" to {:.3g} {} of wear", units_.length(*best_.wear),
                                     units_.length_unit())
                       : "",
            figure(best_.life / best_.cutting), figure(best_.minutes), figure(best_.cutting),
            best_.cost, 60 / best_.minutes);
        const auto outside = untested(cut_, point);
        if (outside || !cut_.fits_laws() || !is_trusted(best_)) {
            report_.diagnostics.push_back(
                {Severity::warning,
                 {},
                 fmt::format("the cut has {}, so the advice is extrapolated",
                             outside.value_or("a size or a speed outside the law's range")),
                 "test the tool there too, and fit again"});
        }
        if (const Reason* limit = passed(best_)) {
            report_.diagnostics.push_back(
                {Severity::warning,
                 {},
                 fmt::format("the feed that was given passes the {} limit", limit->name),
                 "leave out --feed"});
        }
    }

    void add_margins() {
        const Point point = best_.point;
        const auto at = [&](const std::optional<Monomial>& law) {
            return law ? std::optional{law->at(point)} : std::nullopt;
        };
        const bool drills = cut_.process == Process::drilling;
        const auto torque = at(cut_.torque());
        std::vector<std::string> loads;
        for (const auto& [key, value, unit] :
             std::initializer_list<std::tuple<std::string, std::optional<double>, const char*>>{
                 {drills ? "thrust" : "force", at(cut_.force()), "N"},
                 {"torque", torque, "N·m"},
                 {"power",
                  torque ? std::optional{*torque * point.rpm / rpm_newton_metres_per_kw}
                         : std::nullopt,
                  "kW"},
                 {"buckling_load",
                  drills && cut_.force() ? std::optional{cut_.buckling_load()} : std::nullopt,
                  "N"}}) {
            object_[key] = json_number(value);
            if (value) {
                loads.push_back(fmt::format("{} {} {}",
                                            key == "buckling_load" ? "buckling at" : key,
                                            figure(*value), unit));
            }
        }
        report_.text += loads.empty()
                            ? "Loads are unchecked, as the material has no law for them.\n"
                            : "Loads: " + joined(loads, ", ") + ".\n";
        Table table{{"limit", "margin %"}, "<>"};
        object_["margins"] = Json::object();
        for (const auto& [reason, share] : advice_.margins(point)) {
            table.add({std::string{reason->name}, std::to_string(std::lround(100 * (1 - share)))});
            object_["margins"][std::string{reason->name}] = json_number(1 - share);
        }
        report_.text += object_["margins"].empty() ? "" : '\n' + table.text();
    }

    void add_reference_speeds() {
        Table table = outcome_table("reference speed");
        const std::array<ReferenceSpeed, 7> speeds = advice_.reference_speeds();
        for (const auto& [name, needs, piece] : speeds) {
            table.add(piece ? row_of(name, *piece)
                            : std::vector<std::string>{std::string{name}, "", "", "", "", "",
                                                       std::string{needs}});
            object_["reference_speeds"][std::string{name}] = piece ? json_of(*piece) : Json{};
        }
        const Interval efficient = advice_.efficient_interval();
        object_["efficient_interval"] = json_range(efficient);
        report_.text +=
            '\n' + table.text() +
            (std::isfinite(efficient.high)
                 ? fmt::format("The efficient interval is {}.\n", speeds_text(efficient))
             : std::isfinite(efficient.low) ? fmt::format("The efficient interval starts at {}.\n",
                                                          units_.speed_text(efficient.low))
                                            : "There is no economic optimum.\n");
        const auto& optimum =
            speeds.at(advice_.question().objective == Objective::cost ? 0 : 1).outcome;
        const auto next =
            cut_.laws->ranges_are_tested && cut_.laws->speeds && optimum
                ? next_speeds(*cut_.laws->speeds, std::min(optimum->speed, efficient.high))
                : std::nullopt;
        object_["next_speeds"] = json_range(next);
        report_.text +=
            next ? fmt::format("The law is trusted for {} only. Try {:.4g} and {} next.\n",
                               speeds_text(*cut_.laws->speeds), units_.speed(next->low),
                               units_.speed_text(next->high))
                 : "";
    }

    /// The machinability index of a change is the share of the cost that it saves.
    void add_comparison(const Practice& practice) {
        const auto given = practice.speed
                               ? std::optional{advice_.at(advice_.point_at(*practice.speed))}
                               : std::nullopt;
        object_["given"] = given ? json_of(*given) : Json{};
        object_["machinability_index"] = nullptr;
        if (given) {
            Table table = outcome_table("");
            table.add(row_of("given speed", *given));
            table.add(row_of("advice", best_));
            report_.text += '\n' + table.text();
        }
        if (given || practice.cost_before) {
            const double before = practice.cost_before ? *practice.cost_before : given->cost;
            const double after = practice.cost_before && given ? given->cost : best_.cost;
            object_["machinability_index"] = json_number(1 - after / before);
            report_.text += fmt::format(
                "From a cost of {:.4g} to {:.4g}, the machinability index is {:.1f} %.\n", before,
                after, 100 * (1 - after / before));
        }
    }

    void add_lives() {
        Table table = outcome_table("by tool life");
        for (const double life : tabled_lives) {
            const Outcome piece = advice_.at(advice_.point_at(advice_.speed_for_life(life)));
            if (std::abs(piece.life / life - 1) < 0.01) {
                table.add(row_of(figure(life) + " min", piece));
                object_["by_life"].push_back(json_of(piece));
            }
        }
        report_.text += '\n' + table.text();
    }

    const Advice& advice_;
    ShownUnits units_;
    const Cut& cut_;
    Outcome best_;
    Json object_ = json_object();
    Report report_;
};

} // namespace

Report advice_report(const Advice& advice, const Practice& practice,
                     const std::vector<std::string>& assumed, ShownUnits units) {
    return AdviceWriter{advice, units}.write(practice, assumed);
}

Report pocket_report(const Pocket& pocket, std::span<const PocketPlan> plans,
                     const std::vector<std::string>& assumed, ShownUnits units) {
    const auto shown = [&](double mm) { return figure(units.length(mm)); };
    const auto json_of = [](const PocketPlan& plan) {
        return Json{{"diameter", json_number(plan.diameter)},
                    {"stepover", json_number(plan.stepover)},
                    {"levels", plan.levels},
                    {"rpm", json_number(plan.side_rpm)},
                    {"slot_feed", json_number(plan.slot_feed)},
                    {"side_feed", json_number(plan.side_feed)},
                    {"clean_feed", json_number(plan.clean_feed)},
                    {"seconds", json_number(60 * plan.minutes)}};
    };
    const PocketPlan& best = *std::ranges::min_element(plans, {}, &PocketPlan::minutes);
    Json object = json_object();
    object["best"] = json_of(best);
    Table table{{"d", "stepover", "levels", "S", "F side", "F slot", "F clean", "min", ""},
                ">>>>>>>><"};
    Plot plot{"Pocket time against stepover",
              {fmt::format("stepover ({})", units.length_unit())},
              {"time (min)", true}};
    for (const PocketPlan& plan : plans) {
        if (const std::string label = "d " + units.length_text(plan.diameter);
            plot.series.empty() || plot.series.back().label != label) {
            plot.series.push_back({label, Series::Style::dotted_line});
        }
        plot.series.back().points.emplace_back(units.length(plan.stepover), plan.minutes);
        table.add({shown(plan.diameter), shown(plan.stepover), std::to_string(plan.levels),
                   fmt::format("{:.0f}", plan.side_rpm), shown(plan.side_feed),
                   shown(plan.slot_feed), shown(plan.clean_feed),
                   fmt::format("{:.2f}", plan.minutes), &plan == &best ? "best" : ""});
        object["plans"].push_back(json_of(plan));
    }
    plot.series.push_back(
        {"best", Series::Style::mark, {{units.length(best.stepover), best.minutes}}});
    object["assumed"] = assumed;
    return {fmt::format(
                "A pocket of {:.4g} by {:.4g} by {} takes {} min at best: a cutter of {}, "
                "stepping over by {}.\n\n{}d and stepover are in {}, S in rpm, and F in {}.\n{}",
                units.length(pocket.length), units.length(pocket.width),
                units.length_text(pocket.depth), figure(best.minutes),
                units.length_text(best.diameter), units.length_text(best.stepover), table.text(),
                units.length_unit(), units.feed_unit(), assumed_text(assumed)),
            json_line(object),
            {plot}};
}

} // namespace feedwright
