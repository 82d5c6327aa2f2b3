// The text, the JSON and the plots of `advise`.
#include "reports/laws/figures.hpp"

#include <algorithm>

namespace feedwright::reports {
namespace {

/// Gives a cutting speed in m/min or sfm.
double surface_speed(Speed speed, Units units) {
    return units == Units::inch ? speed.ft_per_min() : speed.m_per_min();
}

const char* surface_speed_unit(Units units) {
    return units == Units::inch ? "sfm" : "m/min";
}

std::string assumed_text(const optimizer::AdviceBasis& advice) {
    return advice.assumed.empty() ? "" : '\n' + wrapped("Assumed: " + joined(advice.assumed, "; "));
}

Json json_of(const optimizer::OperatingPoint& point) {
    return {{"speed", json_number(point.cutting_speed.m_per_min())},
            {"rpm", json_number(point.spindle_speed)},
            {"feed_per_rev", json_number(point.feed_per_rev)},
            {"feed", json_number(point.feed_per_rev * point.spindle_speed)},
            {"life_minutes", json_number(point.life.minutes())},
            {"wear", json_number(point.wear)},
            {"cutting_seconds", json_number(point.cutting_time)},
            {"seconds", json_number(point.time)},
            {"cost", json_number(point.cost)},
            {"pieces_per_hour", json_number(point.pieces_per_hour)},
            {"trusted", point.is_trusted},
            {"passes", json_text(point.passed_limit != nullptr ? point.passed_limit->name : "")}};
}

Json json_of(const optimizer::PocketPlan& plan) {
    return {{"diameter", json_number(plan.diameter)},
            {"stepover", json_number(plan.stepover)},
            {"levels", plan.levels},
            {"rpm", json_number(plan.side_speed)},
            {"slot_feed", json_number(plan.slot_feed)},
            {"side_feed", json_number(plan.side_feed)},
            {"clean_feed", json_number(plan.clean_feed)},
            {"seconds", json_number(plan.time)}};
}

class AdviceWriter {
public:
    explicit AdviceWriter(const optimizer::CutAdvice& advice)
        : advice_{advice}, units_{advice.units} {}

    LawReport write() && {
        add_best();
        add_loads();
        add_reference_speeds();
        add_comparison();
        Table lives = point_table("by tool life");
        for (const auto& [life, point] : advice_.by_life) {
            lives.add(row_of(figure(life.minutes()) + " min", point));
            object_["by_life"].push_back(json_of(point));
        }
        object_["assumed"] = advice_.assumed;
        return {text_ + '\n' + lives.text() + assumed_text(advice_),
                json_line(object_),
                {curve_plot("Cost against speed", "cost a piece", &optimizer::OperatingPoint::cost,
                            false),
                 curve_plot("Productivity against speed", "pieces an hour",
                            &optimizer::OperatingPoint::pieces_per_hour, false),
                 curve_plot("Productivity against tool life", "pieces an hour",
                            &optimizer::OperatingPoint::pieces_per_hour, true),
                 region_plot()}};
    }

private:
    double shown_speed(double m_per_min) const {
        return surface_speed(Speed::from_m_per_min(m_per_min), units_);
    }
    optimizer::Interval shown_speeds(optimizer::Interval m_per_min) const {
        return {shown_speed(m_per_min.low), shown_speed(m_per_min.high)};
    }
    std::string speeds_text(optimizer::Interval m_per_min) const {
        return range_text(shown_speeds(m_per_min)) + ' ' + surface_speed_unit(units_);
    }
    std::string speed_label() const {
        return fmt::format("speed ({})", surface_speed_unit(units_));
    }
    std::string chip_unit(Units units) const {
        return length_unit(units) +
               std::string{advice_.process == optimizer::Process::milling ? " a tooth" : "/rev"};
    }

    Table point_table(const char* first) const {
        return {{first, surface_speed_unit(units_), "rpm", "life min", "cost", "pieces/h", ""},
                "<>>>>><"};
    }

    std::vector<std::string> row_of(std::string_view name,
                                    const optimizer::OperatingPoint& point) const {
        std::vector<std::string> remarks;
        if (!point.is_trusted) {
            remarks.emplace_back("extrapolated");
        }
        if (point.passed_limit != nullptr) {
            remarks.push_back(fmt::format("passes {}", point.passed_limit->name));
        }
        return {std::string{name},
                fmt::format("{:.1f}", surface_speed(point.cutting_speed, units_)),
                fmt::format("{:.0f}", point.spindle_speed.rpm()),
                figure(point.life.minutes()),
                fmt::format("{:.4g}", point.cost),
                fmt::format("{:.1f}", point.pieces_per_hour),
                joined(remarks, ", ")};
    }

    void add_best() {
        const optimizer::OperatingPoint& best = advice_.best;
        object_.update(json_of(best));
        object_["speed_limit"] = advice_.speed_reason->name;
        object_["feed_limit"] = advice_.feed_reason->name;
        const Units other = units_ == Units::inch ? Units::mm : Units::inch;
        text_ = fmt::format("S{:.0f} F{} (rpm and {}/min)\n", best.spindle_speed.rpm(),
                            figure((best.feed_per_rev * best.spindle_speed).per_min(units_)),
                            length_unit(units_));
        text_ += fmt::format("Speed {:.4g} {} ({:.4g} {}). {}: {}\n",
                             surface_speed(best.cutting_speed, units_), surface_speed_unit(units_),
                             surface_speed(best.cutting_speed, other), surface_speed_unit(other),
                             advice_.speed_reason->name, advice_.speed_reason->text);
        text_ += fmt::format("Feed {:.3g} {} ({:.3g} {}). {}: {}\n", advice_.chip_load.in(units_),
                             chip_unit(units_), advice_.chip_load.in(other), chip_unit(other),
                             advice_.feed_reason->name, advice_.feed_reason->text);
        text_ += fmt::format("An edge lasts {} min{}, or {} pieces.\n", figure(best.life.minutes()),
                             best.wear ? fmt::format(" to {:.3g} {} of wear", best.wear->in(units_),
                                                     length_unit(units_))
                                       : "",
                             figure(best.life / best.cutting_time));
        text_ += fmt::format(
            "A piece takes {} min, {} of them cutting, and costs {:.4g}: {:.1f} pieces an hour.\n",
            figure(best.time.minutes()), figure(best.cutting_time.minutes()), best.cost,
            best.pieces_per_hour);
    }

    void add_loads() {
        std::vector<std::string> loads;
        const auto add = [&](const char* key, const char* label, auto value, const char* unit) {
            object_[key] = json_number(value);
            if (value) {
                loads.push_back(
                    fmt::format("{} {} {}", label, figure(in_fixed_unit(*value)), unit));
            }
        };
        const char* force = advice_.process == optimizer::Process::drilling ? "thrust" : "force";
        add(force, force, advice_.force, "N");
        add("torque", "torque", advice_.torque, "N·m");
        add("power", "power", advice_.power, "kW");
        add("buckling_load", "buckling at", advice_.buckling_load, "N");
        text_ += loads.empty() ? "Loads are unchecked, as the material has no law for them.\n"
                               : "Loads: " + joined(loads, ", ") + ".\n";
        Table table{{"limit", "margin %"}, "<>"};
        object_["margins"] = Json::object();
        for (const auto& [reason, share] : advice_.load_shares) {
            table.add({std::string{reason->name}, std::to_string(std::lround(100 * (1 - share)))});
            object_["margins"][std::string{reason->name}] = json_number(1 - share);
        }
        text_ += advice_.load_shares.empty() ? "" : '\n' + table.text();
    }

    void add_reference_speeds() {
        Table table = point_table("reference speed");
        for (const auto& [name, why_none, point] : advice_.reference_speeds) {
            table.add(point ? row_of(name, *point)
                            : std::vector<std::string>{std::string{name}, "", "", "", "", "",
                                                       std::string{why_none}});
            object_["reference_speeds"][std::string{name}] = point ? json_of(*point) : Json{};
        }
        text_ += '\n' + table.text();
        const optimizer::Interval efficient = advice_.efficient_m_per_min;
        object_["efficient_interval"] = json_range(efficient);
        if (std::isfinite(efficient.high)) {
            text_ += fmt::format("The efficient interval is {}.\n", speeds_text(efficient));
        } else if (std::isfinite(efficient.low)) {
            text_ += fmt::format("The efficient interval starts at {}.\n",
                                 speeds_text({efficient.low, efficient.low}));
        } else {
            text_ += "There is no economic optimum.\n";
        }
        object_["next_speeds"] = json_range(advice_.next_m_per_min);
        if (const auto& next = advice_.next_m_per_min) {
            text_ += fmt::format("The law is trusted for {} only. Try {:.4g} and {:.4g} {} next.\n",
                                 speeds_text(advice_.trusted_m_per_min), shown_speed(next->low),
                                 shown_speed(next->high), surface_speed_unit(units_));
        }
    }

    void add_comparison() {
        object_["given"] = advice_.compared ? json_of(*advice_.compared) : Json{};
        if (advice_.compared) {
            Table table = point_table("");
            table.add(row_of("given speed", *advice_.compared));
            table.add(row_of("advice", advice_.best));
            text_ += '\n' + table.text();
        }
        const auto& change = advice_.change;
        object_["machinability_index"] = change ? json_number(change->machinability_index) : Json{};
        if (change) {
            text_ += fmt::format(
                "From a cost of {:.4g} to {:.4g}, the machinability index is {:.1f} %.\n",
                change->before, change->after, 100 * change->machinability_index);
        }
    }

    Plot curve_plot(const char* title, const char* label, double optimizer::OperatingPoint::*value,
                    bool by_life) const {
        const auto place = [&](const optimizer::OperatingPoint& point) {
            return std::pair{by_life ? point.life.minutes()
                                     : surface_speed(point.cutting_speed, units_),
                             point.*value};
        };
        PlotPoints points(advice_.by_speed.size());
        std::ranges::transform(advice_.by_speed, points.begin(), place);
        return {title,
                {by_life ? "tool life (min)" : speed_label(), by_life},
                {label},
                {{"at the advised feed", Series::Style::line, points},
                 {"advice", Series::Style::mark, {place(advice_.best)}}}};
    }

    Plot region_plot() const {
        const optimizer::FeasibleRegion& region = advice_.region;
        const auto chip = [&](double mm) { return Length::from_mm(mm).in(units_); };
        Plot plot{"The feasible region",
                  {speed_label(), true, shown_speeds(region.m_per_min)},
                  {"feed (" + chip_unit(units_) + ")", true,
                   optimizer::Interval{chip(region.chip_mm.low), chip(region.chip_mm.high)}}};
        const auto add = [&](const std::string& name, Series::Style style, PlotPoints points) {
            bool shows = false;
            for (auto& [x, y] : points) {
                shows = shows || (region.m_per_min.contains(x) && region.chip_mm.contains(y));
                x = shown_speed(x);
                y = chip(y);
            }
            plot.series.push_back(
                {name + (shows ? "" : ", off the chart"), style, std::move(points)});
        };
        add("inside every limit", Series::Style::area, region.outline);
        for (const auto& [name, points] : region.limits) {
            add(name, Series::Style::line, points);
        }
        add("advice", Series::Style::mark,
            {{advice_.best.cutting_speed.m_per_min(), advice_.chip_load.mm()}});
        return plot;
    }

    const optimizer::CutAdvice& advice_;
    Units units_;
    Json object_ = json_object();
    std::string text_;
};

} // namespace

LawReport report_of(const optimizer::CutAdvice& advice) {
    return AdviceWriter{advice}.write();
}

LawReport report_of(const optimizer::PocketAdvice& pocket) {
    const Units units = pocket.units;
    const optimizer::PocketPlan& best = pocket.plans.at(pocket.quickest);
    Json object = json_object();
    object["best"] = json_of(best);
    Table table{{"d", "stepover", "levels", "S", "F side", "F slot", "F clean", "min", ""},
                ">>>>>>>><"};
    Plot plot{"Pocket time against stepover",
              {fmt::format("stepover ({})", length_unit(units))},
              {"time (min)", true}};
    for (const optimizer::PocketPlan& plan : pocket.plans) {
        if (const std::string label = "d " + size_text(plan.diameter, units);
            plot.series.empty() || plot.series.back().label != label) {
            plot.series.push_back({label, Series::Style::dotted_line});
        }
        plot.series.back().points.emplace_back(plan.stepover.in(units), plan.time.minutes());
        table.add({figure(plan.diameter.in(units)), figure(plan.stepover.in(units)),
                   std::to_string(plan.levels), fmt::format("{:.0f}", plan.side_speed.rpm()),
                   figure(plan.side_feed.per_min(units)), figure(plan.slot_feed.per_min(units)),
                   figure(plan.clean_feed.per_min(units)),
                   fmt::format("{:.2f}", plan.time.minutes()), &plan == &best ? "best" : ""});
        object["plans"].push_back(json_of(plan));
    }
    plot.series.push_back(
        {"best", Series::Style::mark, {{best.stepover.in(units), best.time.minutes()}}});
    object["assumed"] = pocket.assumed;
    return {
        fmt::format(
            "A pocket of {:.4g} by {:.4g} by {} takes {} min at best: a cutter of {}, "
            "stepping over by {}.\n\n{}d and stepover are in {}, S in rpm, and F in {}/min.\n{}",
            pocket.length.in(units), pocket.width.in(units), size_text(pocket.depth, units),
            figure(best.time.minutes()), size_text(best.diameter, units),
            size_text(best.stepover, units), table.text(), length_unit(units), length_unit(units),
            assumed_text(pocket)),
        json_line(object),
        {plot}};
}

} // namespace feedwright::reports
