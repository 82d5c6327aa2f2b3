// The text and the JSON of each kind of fitted law, and the plan of the experiment behind one.
#include "reports/laws/figures.hpp"

#include <algorithm>

namespace feedwright::reports {
namespace {

/// Adds the law under `key`, and how well it fits.
void add_power_fit(Json& object, const char* key, const optimizer::PowerFit& fit) {
    Json law{{"C", json_constant(fit.c)}};
    Json intervals{{"C", json_range(fit.c_interval)}};
    Json unknown = Json::array();
    Json ranges = Json::object();
    for (const optimizer::FittedFactor& factor : fit.factors) {
        const std::string symbol{symbol_of(factor.column)};
        ranges[symbol] = json_range(factor.range);
        if (factor.exponent) {
            law[symbol] = json_constant(*factor.exponent);
            intervals[symbol] = json_range(factor.interval);
        } else {
            unknown.push_back(symbol);
        }
    }
    object[key] = law;
    object["intervals"] = intervals;
    object["r2"] = json_number(fit.r2);
    const auto& lack = fit.lack_of_fit;
    object["lack_of_fit"] =
        lack ? Json{{"F", json_number(lack->f)},
                    {"degrees", Json::array({lack->degrees, lack->pure_degrees})},
                    {"p", json_number(lack->p)}}
             : Json{};
    object["unknown"] = unknown;
    object["range"] = ranges;
    object["runs"] = fit.measured.size();
}

std::string power_fit_text(std::string_view symbol, optimizer::Column result,
                           const optimizer::PowerFit& fit) {
    std::string law = fmt::format("{} = {:.5g}", symbol, fit.c);
    Table table{{"factor", "exponent", "95 % interval", "holds for"}, "<><<"};
    for (const optimizer::FittedFactor& factor : fit.factors) {
        law += factor.exponent
                   ? fmt::format(" · {}^{:.4g}", symbol_of(factor.column), *factor.exponent)
                   : "";
        table.add({fmt::format("{} {}", name_of(factor.column), symbol_of(factor.column)),
                   factor.exponent ? fmt::format("{:.3f}", *factor.exponent) : "unknown",
                   factor.interval ? fmt::format("{:.3f} to {:.3f}", factor.interval->low,
                                                 factor.interval->high)
                                   : "",
                   fmt::format("{} {}", range_text(factor.range), unit_of(factor.column))});
    }
    std::string quality =
        fit.scatter ? fmt::format("R² {:.3f}; a run scatters by {:.0f} % about the law.\n", fit.r2,
                                  100 * std::expm1(*fit.scatter))
                    : "The law passes through every run, so its error is unknown. Repeat some to "
                      "find it.\n";
    if (const auto& lack = fit.lack_of_fit) {
        quality += fmt::format("Lack of fit: F({}, {}) = {:.2f}, p = {:.3f}.\n", lack->degrees,
                               lack->pure_degrees, lack->f, lack->p);
    }
    return law + fmt::format(", in {}\n\n", unit_of(result)) + table.text() + quality;
}

std::string speed_law_text(const optimizer::PowerLaw& law) {
    return fmt::format(
        "v = {:.5g} · d^{:.4g} · T^{:.4g} · f^{:.4g}, with v in m/min, d and f in mm, T in min\n",
        law.c, law.diameter, law.life, law.feed);
}

Json speed_law_json(const optimizer::PowerLaw& law) {
    return {{"C", json_constant(law.c)},
            {"d", json_constant(law.diameter)},
            {"T", json_constant(law.life)},
            {"f", json_constant(law.feed)}};
}

// Each of the following returns a fit's text, and adds its keys to the object.

std::string describe_fit(const optimizer::TaylorFit::Optima& optima, Json& object) {
    Table table{{fmt::format("at {:.4g} an hour", optima.hourly_rate), "m/min", "life min", ""},
                "<>><"};
    for (const auto& [name, speed, life, is_trusted] : optima.speeds) {
        table.add({std::string{name}, fmt::format("{:.1f}", speed.m_per_min()),
                   figure(life.minutes()), is_trusted ? "" : "outside the trusted speeds"});
        object["reference_speeds"][std::string{name}] = {
            {"speed", json_number(speed.m_per_min())},
            {"life_minutes", json_number(life.minutes())},
            {"trusted", is_trusted}};
    }
    const std::optional<optimizer::Interval>& next = optima.next_m_per_min;
    object["next_speeds"] = json_range(next);
    return '\n' + table.text() +
           (next ? fmt::format("Try {:.4g} and {:.4g} m/min next.\n", next->low, next->high) : "");
}

std::string describe_fit(const optimizer::TaylorFit& fit, const optimizer::DataName& data,
                         Json& object) {
    add_power_fit(object, "life", fit.life);
    object["wear_limit"] = fit.curves.empty() ? Json{} : json_number(fit.wear_limit);
    object["trusted_speeds"] = json_range(fit.trusted_m_per_min);
    object["has_optimum"] =
        fit.life.find(optimizer::Column::speed)->exponent ? Json(fit.form.has_value()) : Json{};
    std::string text = fmt::format(
        "Tool life from {}{}\n{}", data.with_count(fit.life.measured.size(), "run"),
        fit.curves.empty() ? "" : fmt::format(", each to {} mm of wear", fit.wear_limit.mm()),
        power_fit_text("T", optimizer::Column::life, fit.life));
    if (fit.form) {
        text += fmt::format("Taylor's form is v · T^{:.4f} = {:.4g}{}, trusted for {} m/min.\n",
                            fit.form->n, fit.form->c,
                            fit.only_speed_varies ? "" : " at the middle of the rest",
                            range_text(fit.trusted_m_per_min));
        text += fit.optima
                    ? describe_fit(*fit.optima, object)
                    : "Give --rate, --edge-cost and --change-time for the economic speeds.\n";
    }
    return text;
}

std::string describe_fit(const optimizer::ForceFit& force, const optimizer::DataName& data,
                         Json& object) {
    std::string text;
    for (const auto& [load, fit] : force.loads) {
        add_power_fit(object[std::string{name_of(load)}], "law", fit);
        text += fmt::format("{}The {} from {}\n{}", text.empty() ? "" : "\n", label_of(load),
                            data.with_count(fit.measured.size(), "run"),
                            power_fit_text(name_of(load), load, fit));
    }
    return text;
}

std::string describe_fit(const optimizer::CatalogueFit& fit, const optimizer::DataName& data,
                         Json& object) {
    object["speed"] = speed_law_json(fit.law);
    object["life_minutes"] = json_number(fit.life_minutes);
    add_power_fit(object, "speed_at_life", fit.speed);
    object["rows"] = fit.rows;
    object["rows_met"] = fit.rows_met;
    return fmt::format(
        "Cutting speed from {}, taken to be for a life of {:.4g} min\n{}At that life, {}"
        "The law is within the speeds of {} of {} rows, or 5 % of them.\n",
        data.with_count(fit.rows, "row"), fit.life_minutes, speed_law_text(fit.law),
        power_fit_text("v", optimizer::Column::speed, fit.speed), fit.rows_met, fit.rows);
}

std::string describe_fit(const optimizer::GroupFit& fit, const optimizer::DataName& data,
                         Json& object) {
    object.erase("material");
    object["speed"] = speed_law_json(fit.law);
    Table speeds{{"d mm", "f mm", fmt::format("m/min for {:.4g} min", fit.life_minutes)}, ">>>"};
    for (std::size_t i = 0; i < fit.pairs.size(); ++i) {
        const auto [diameter, feed] = fit.pairs[i];
        const double speed = fit.speeds[i].second;
        speeds.add({figure(diameter), figure(feed), fmt::format("{:.2f}", speed)});
        object["pairs"].push_back(
            {{"diameter", diameter}, {"feed", feed}, {"speed", json_number(speed)}});
    }
    Table members{{"member", "its speed ÷ the group's"}, "<<"};
    for (const auto& [name, own_speeds, ratios] : fit.members) {
        members.add(
            {shortened(name, 40), fmt::format("{:.2f} to {:.2f}", ratios.low, ratios.high)});
        object["members"].push_back(
            {{"name", printable(name)}, {"speed_ratio", json_range(ratios)}});
    }
    return fmt::format("A cutting group from {}\n{}\n{}\n{}",
                       data.with_count(fit.members.size(), "member"), speed_law_text(fit.law),
                       speeds.text(), members.text());
}

/// Adds a row to the table, and returns the same as JSON.
Json add_edge_change(Table& table, const std::string& name, const optimizer::EdgeChange& change) {
    const char* remark = change.is_at_limit ? "at the wear limit" : "";
    table.add({name, fmt::format("{:.1f}", change.speed.m_per_min()),
               fmt::format("{:.3f}", change.life.minutes()),
               fmt::format("{:.3f}", change.wear.mm()),
               change.is_tested ? remark : "extrapolated"});
    return {{"speed", json_number(change.speed.m_per_min())},
            {"life_minutes", json_number(change.life.minutes())},
            {"wear", json_number(change.wear)},
            {"trusted", change.is_tested}};
}

std::string describe_fit(const optimizer::WearFit& fit, const optimizer::DataName& data,
                         Json& object) {
    std::vector<std::string> terms;
    for (const optimizer::PowerLaw& term : fit.law.terms) {
        terms.push_back(fmt::format("{:.4g} · T^{:.3g}", term.c, term.life) +
                        (fit.has_speeds() ? fmt::format(" · v^{:.3g}", term.speed) : ""));
        object["terms"].push_back({{"C", json_constant(term.c)},
                                   {"T", json_constant(term.life)},
                                   {"v", fit.has_speeds() ? json_constant(term.speed) : Json{}}});
    }
    object["r2"] = json_number(fit.r2);
    object["range"] = {{"v", json_range(fit.speeds_m_per_min)},
                       {"T", json_range(optimizer::Interval{0, fit.longest_minutes})},
                       {"wear", json_range(optimizer::Interval{0, fit.most_wear.mm()})}};
    std::string text =
        fmt::format("Flank wear from {}\nVB = {}, in mm\nR² {:.3f}; a measurement scatters by "
                    "{:.0f} % about the law.\n"
                    "It holds for {} m/min, up to {:.4g} min and {:.3g} mm.\n",
                    data.with_count(fit.points.size(), "measurement"), joined(terms, " + "), fit.r2,
                    100 * std::expm1(fit.scatter), range_text(fit.speeds_m_per_min),
                    fit.longest_minutes, fit.most_wear.mm());
    if (fit.first_term_line) {
        const auto& [limit, line] = *fit.first_term_line;
        text += fmt::format("The first term alone reaches {} mm at v = {:.1f} / T^{:.3f} m/min.\n",
                            limit.mm(), line.c, -line.life);
        object["first_term_speed"] = {{"C", json_constant(line.c)},
                                      {"T", json_constant(line.life)}};
    }
    Table table{{"", "m/min", "life min", "wear mm", ""}, "<>>><"};
    for (const optimizer::EdgeChange& change : fit.least_wear) {
        object["best_points"].push_back(add_edge_change(table, "least wear a minute", change));
    }
    const auto& least = fit.least_cost;
    object["best"] =
        least ? add_edge_change(table,
                                fmt::format("least cost at {:.4g} an hour", least->hourly_rate),
                                least->best)
              : Json{};
    return text + '\n' + table.text() +
           (fit.has_speeds() && !least ? "Give --rate, --price and --reserve for the best speed.\n"
                                       : "");
}

std::string describe_fit(const optimizer::HandbookFit& fit, const optimizer::DataName& data,
                         Json& object) {
    Table table{{"d mm", "ae mm", "speed m/min", "fitted", "feed mm/tooth", "fitted", "R² speed",
                 "R² feed"},
                ">>>>>>>>"};
    for (const auto& [diameter, widths, speed, feed] : fit.sizes) {
        Json entry{{"diameter", json_number(diameter)},
                   {"r2_speed", json_number(speed.r2)},
                   {"r2_feed", json_number(feed.r2)}};
        for (std::size_t i = 0; i < widths.size(); ++i) {
            table.add({i == 0 ? figure(diameter) : "", figure(widths[i]), figure(speed.listed[i]),
                       fmt::format("{:.2f}", speed.fitted[i]), figure(feed.listed[i]),
                       fmt::format("{:.4f}", feed.fitted[i]),
                       i == 0 ? fmt::format("{:.3f}", speed.r2) : "",
                       i == 0 ? fmt::format("{:.3f}", feed.r2) : ""});
            entry["points"].push_back(
                {{"ae", json_number(widths[i])},
                 {"r_length", json_number(handbook_terms(optimizer::HandbookValue::speed,
                                                         widths[i] / diameter)[1])},
                 {"speed", json_number(speed.fitted[i])},
                 {"feed", json_number(feed.fitted[i])}});
        }
        object["diameters"].push_back(entry);
    }
    object["speed_spread"] = {json_number(fit.spreads[0]), json_number(fit.spreads[1])};
    object["range"] = {{"d", json_range(fit.book.sizes())},
                       {"least_ae", json_number(fit.book.least_width_mm)}};
    return fmt::format(
        "Handbook curves from {}\n\n{}\nSpeed differs between diameters by at most {:.1f} % from "
        "d/4 to d/2, and {:.1f} % beyond.\n"
        "The curves hold for diameters of {} mm, and widths from {:.4g} mm to a full slot.\n",
        data.with_count(table.rows().size() - 1, "row"), table.text(), 100 * fit.spreads[0],
        100 * fit.spreads[1], range_text(fit.book.sizes()), fit.book.least_width_mm);
}

} // namespace

LawReport report_of(const optimizer::FittedLaw& law, const optimizer::DataName& data) {
    Json object = json_object();
    object["file"] = printable(data.file);
    object["material"] = json_text(data.material);
    std::string text =
        std::visit([&](const auto& fit) { return describe_fit(fit, data, object); }, law);
    return {std::move(text), json_line(object), plots_of(law)};
}

std::string experiment_csv(const optimizer::Experiment& experiment) {
    const bool has_rpm = experiment.factors.contains(optimizer::Column::diameter) &&
                         experiment.process != optimizer::Process::turning;
    const bool counts_holes = experiment.process == optimizer::Process::drilling &&
                              experiment.factors.contains(optimizer::Column::depth);
    std::string csv =
        fmt::format("{} test in random order from seed {}\nrun,process,tool material",
                    experiment.measures_force ? "Force" : "Tool-life", experiment.seed);
    const char* feed_label =
        experiment.process == optimizer::Process::milling ? "feed (mm/tooth)" : "feed (mm/rev)";
    std::string codes;
    for (const auto& [column, range] : experiment.factors) {
        csv += ',' + (column == optimizer::Column::feed ? feed_label : label_of(column));
        codes += range.low < range.high ? fmt::format(",coded {}", name_of(column)) : "";
    }
    const char* lives = counts_holes ? ",life (min),holes" : ",life (min)";
    const std::string results = experiment.measures_force ? ",thrust (N),torque (Nm)" : lives;
    csv += (has_rpm ? ",rpm" : "") + codes + results + '\n';
    for (std::size_t i = 0; i < experiment.runs.size(); ++i) {
        const optimizer::TestRun& run = experiment.runs[i];
        csv += fmt::format("{},{},{}", i + 1, name_of(experiment.process),
                           experiment.tool ? name_of(*experiment.tool) : "");
        codes.clear();
        for (const auto& [column, range] : experiment.factors) {
            csv += fmt::format(",{:.4g}", run.at(column));
            codes += range.low < range.high ? fmt::format(",{}", coded_level(run.at(column), range))
                                            : "";
        }
        csv += (has_rpm ? fmt::format(",{:.0f}", spindle_speed_of(run).rpm()) : "") + codes +
               std::string(std::ranges::count(results, ','), ',') + '\n';
    }
    return csv;
}

std::string experiment_json(const optimizer::Experiment& experiment) {
    Json object = json_object();
    object["seed"] = experiment.seed;
    for (const optimizer::TestRun& run : experiment.runs) {
        Json& entry = object["runs"].emplace_back();
        for (const auto& [column, value] : run) {
            entry[std::string{name_of(column)}] = json_number(value);
        }
    }
    return json_line(object);
}

} // namespace feedwright::reports
