// Laws of the form v = C · dˣ · Tᵐ · fʸ from published figures: a catalogue, or a cutting group.
#include "optimizer/advise/cut_optimum.hpp"
#include "optimizer/fit/law_fits.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <numeric>

namespace feedwright::optimizer {
namespace {

constexpr double catalogue_rounding = 1.05;
/// The life, and the twist drills' diameters and greatest feeds, of the cutting-group method.
constexpr double reference_life_minutes = 25;
constexpr std::array<FeedPair, 3> usual_pairs{{{2, 0.04}, {20, 0.3}, {60, 0.6}}};

double middle_of(Interval range) {
    return std::sqrt(range.low * range.high);
}

/// Where a row gives ranges of both, its highest speed goes with its lowest feed. A row with a life
/// of its own is scaled to `life` by `life_exponent`.
CatalogueFit fit_catalogue_rows(const DataTable& table, double life, double life_exponent,
                                std::optional<double> feed_exponent) {
    table.require({Column::diameter, Column::feed, Column::speed});
    std::vector<Factor> factors{{Column::diameter}, {Column::feed}};
    std::vector<double> speeds;
    std::vector<std::pair<FeedPair, Interval>> rows;
    std::map<double, double> highest_feeds;
    CatalogueFit fit{.life_minutes = life, .rows = table.size()};
    const auto widen = [&](Column column, Interval part) {
        Interval& whole = fit.ranges.try_emplace(column, part).first->second;
        whole = {std::min(whole.low, part.low), std::max(whole.high, part.high)};
        return part;
    };
    const auto add_run = [&](double diameter, double feed, double speed) {
        factors[0].values.push_back(diameter);
        factors[1].values.push_back(feed);
        speeds.push_back(speed / std::pow(feed, feed_exponent.value_or(0)));
    };
    for (std::size_t row = 0; row < table.size(); ++row) {
        const double diameter =
            middle_of(widen(Column::diameter, table.range(row, Column::diameter)));
        const Interval feed = widen(Column::feed, table.range(row, Column::feed));
        Interval speed = widen(Column::speed, table.range(row, Column::speed));
        double width = diameter;
        for (const Column column : {Column::width, Column::depth}) {
            if (table.has(column)) {
                const double mm = table.share_or_length(row, column, diameter);
                widen(column, {mm, mm});
                width = column == Column::width ? mm : width;
            }
        }
        // A narrow cut thins the chip, so its feed is too much for a slot.
        highest_feeds[diameter] = std::max(highest_feeds[diameter],
                                           feed.high * straight_cut(diameter, width, 1).peak_chip);
        if (table.find(row, Column::life)) {
            const double scale = std::pow(life / table.positive(row, Column::life), life_exponent);
            speed = {speed.low * scale, speed.high * scale};
        }
        rows.push_back({{diameter, middle_of(feed)}, speed});
        if (varies(feed) && varies(speed)) {
            add_run(diameter, feed.low, speed.high);
            add_run(diameter, feed.high, speed.low);
        } else {
            add_run(diameter, middle_of(feed), middle_of(speed));
        }
    }
    try {
        fit.speed =
            fit_power_law(std::span{factors}.first(feed_exponent ? 1 : 2), speeds, table.file(), 0);
    } catch (const Error& error) {
        throw Error{error.diagnostic().where, error.diagnostic().message,
                    "give more rows, or ranges of both feed and speed, or --feed-exponent, or a "
                    "--material to take it from"};
    }
    if (feed_exponent) {
        fit.speed.factors.push_back(
            {factors[1], {}, middle_of(fit.ranges[Column::feed]), feed_exponent});
        for (std::size_t i = 0; i < speeds.size(); ++i) {
            fit.speed.measured[i] *= std::pow(factors[1].values[i], *feed_exponent);
            fit.speed.fitted[i] *= std::pow(factors[1].values[i], *feed_exponent);
        }
    }
    fit.speed.factors[0].range = fit.ranges[Column::diameter];
    fit.speed.factors[1].range = fit.ranges[Column::feed];
    fit.max_feed = greatest_feeds(highest_feeds);
    fit.law = {.c = fit.speed.c / std::pow(life, life_exponent),
               .diameter = fit.speed.exponent(Column::diameter),
               .life = life_exponent,
               .feed = fit.speed.exponent(Column::feed)};
    const PowerLaw at_life{.c = fit.speed.c, .diameter = fit.law.diameter, .feed = fit.law.feed};
    for (const auto& [pair, range] : rows) {
        const Interval near{range.low / catalogue_rounding, range.high * catalogue_rounding};
        fit.rows_met += near.contains(speed_of(at_life, pair, 1)) ? 1 : 0;
    }
    return fit;
}

PowerLaw read_member_law(const DataTable& table, std::size_t row) {
    const PowerLaw law{.c = table.positive(row, Column::constant),
                       .diameter = table.number(row, Column::diameter_exponent),
                       .life = table.number(row, Column::life_exponent),
                       .feed = table.number(row, Column::feed_exponent)};
    for (const auto& [column, value, range] :
         {std::tuple{Column::life_exponent, law.life, Interval{-0.99, -0.01}},
          std::tuple{Column::feed_exponent, law.feed, Interval{-3, 0}},
          std::tuple{Column::diameter_exponent, law.diameter, Interval{-3, 3}}}) {
        if (!range.contains(value)) {
            table.fail(row, column, fmt::format("is not between {} and {}", range.low, range.high),
                       "write the law as v = C · d^x · T^m · f^y, in which m and y are negative");
        }
    }
    return law;
}

/// The members' mean C and flattest m, and the x and y among theirs that keep the speed steadiest
/// along the pairs.
PowerLaw steadiest_law(std::span<const PowerLaw> members, std::span<const FeedPair> pairs) {
    const auto all = [&](double PowerLaw::*figure) {
        std::vector<double> values(members.size());
        std::ranges::transform(members, values.begin(), figure);
        return values;
    };
    const auto mean = [](std::span<const double> values) {
        return std::reduce(values.begin(), values.end()) / static_cast<double>(values.size());
    };
    // ln v varies along the pairs as x ln d + y ln f does, which is least at a ratio of
    // covariances.
    const auto covariance = [&](double FeedPair::*a, double FeedPair::*b) {
        std::array<std::vector<double>, 3> logs;
        for (const FeedPair& pair : pairs) {
            logs[0].push_back(std::log(pair.*a));
            logs[1].push_back(std::log(pair.*b));
            logs[2].push_back(logs[0].back() * logs[1].back());
        }
        return mean(logs[2]) - mean(logs[0]) * mean(logs[1]);
    };
    const auto steadiest = [&](std::span<const double> values, double FeedPair::*own,
                               double other) {
        const double spread = covariance(own, own);
        return spread < 1e-9
                   ? mean(values)
                   : std::clamp(-other * covariance(&FeedPair::first, &FeedPair::second) / spread,
                                range_of(values).low, range_of(values).high);
    };
    PowerLaw law{.c = mean(all(&PowerLaw::c)), .life = range_of(all(&PowerLaw::life)).high};
    law.diameter =
        steadiest(all(&PowerLaw::diameter), &FeedPair::first, mean(all(&PowerLaw::feed)));
    law.feed = steadiest(all(&PowerLaw::feed), &FeedPair::second, law.diameter);
    return law;
}

} // namespace

PowerLaw greatest_feeds(const std::map<double, double>& feeds_by_diameter) {
    std::array<Factor, 1> sizes{{{Column::diameter}}};
    std::vector<double> greatest;
    for (const auto& [diameter, feed] : feeds_by_diameter) {
        sizes[0].values.push_back(diameter);
        greatest.push_back(feed);
    }
    if (!sizes[0].changes()) {
        return PowerLaw{.c = greatest.front()};
    }
    const PowerFit fit = fit_power_law(sizes, greatest, "", 0);
    return PowerLaw{.c = fit.c, .diameter = fit.exponent(Column::diameter)};
}

double speed_of(const PowerLaw& law, FeedPair pair, double life_minutes) {
    return law.c * std::pow(pair.first, law.diameter) * std::pow(life_minutes, law.life) *
           std::pow(pair.second, law.feed);
}

CatalogueFit fit_catalogue(const FitInput& input, Diagnostics& diagnostics) {
    const Location file{input.table.file()};
    const std::optional<double> m = input.known_life_exponent();
    if (!m) {
        throw Error{
            file, "a catalogue is for one tool life, so it cannot show how life follows speed",
            "give Taylor's m, as in --life-exponent=-0.16, or a --material to take it from"};
    }
    const double life = input.options.life_minutes.value_or(reference_life_minutes);
    CatalogueFit fit;
    try {
        fit = fit_catalogue_rows(input.table, life, *m, input.options.feed_exponent);
    } catch (const Error& error) {
        // The material's exponent of feed stands in only where the table cannot give one.
        if (input.options.feed_exponent || !input.known || !input.known->speed ||
            error.diagnostic().where.line != 0) {
            throw;
        }
        diagnostics.push_back({Severity::note, file,
                               fmt::format("{}; the material's feed exponent of {:.3g} is used",
                                           error.diagnostic().message, input.known->speed->feed)});
        fit = fit_catalogue_rows(input.table, life, *m, input.known->speed->feed);
    }
    if (fit.law.diameter < -0.5) {
        throw Error{file, "the speeds fall so fast with the diameter that they seem to be rpm",
                    "head the column \"rpm\""};
    }
    if (fit.law.feed > 0) {
        diagnostics.push_back(
            {Severity::warning, file,
             "by this law a tool lasts longer at a higher feed, which is seldom true",
             "give --feed-exponent; -0.35 is usual for a drill"});
    }
    return fit;
}

GroupFit fit_group(const FitInput& input) {
    const DataTable& table = input.table;
    table.require({Column::constant, Column::diameter_exponent, Column::feed_exponent,
                   Column::life_exponent});
    if (table.size() < 2) {
        throw Error{{table.file()},
                    "too few rows: a group needs two members or more",
                    "add a row of C, x, y and m for each"};
    }
    std::vector<PowerLaw> laws(table.size());
    for (std::size_t row = 0; row < table.size(); ++row) {
        laws[row] = read_member_law(table, row);
    }
    GroupFit fit{.life_minutes = input.options.life_minutes.value_or(reference_life_minutes),
                 .pairs = input.options.pairs};
    if (fit.pairs.empty()) {
        fit.pairs.assign(usual_pairs.begin(), usual_pairs.end());
    }
    const auto speeds_of = [&](const PowerLaw& law) {
        CurvePoints speeds;
        for (const FeedPair& pair : fit.pairs) {
            speeds.emplace_back(pair.first, speed_of(law, pair, fit.life_minutes));
        }
        return speeds;
    };
    fit.law = steadiest_law(laws, fit.pairs);
    fit.speeds = speeds_of(fit.law);
    for (std::size_t row = 0; row < table.size(); ++row) {
        const std::string name = table.text(row, Column::material);
        const CurvePoints speeds = speeds_of(laws[row]);
        std::vector<double> ratios(speeds.size());
        for (std::size_t i = 0; i < ratios.size(); ++i) {
            ratios[i] = speeds[i].second / fit.speeds[i].second;
        }
        fit.members.push_back({name.empty() ? fmt::format("row {}", table.where(row).line) : name,
                               speeds, range_of(ratios)});
    }
    return fit;
}

} // namespace feedwright::optimizer
