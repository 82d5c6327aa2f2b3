#include "optimizer/fit/material_file.hpp"

#include "core/encoding.hpp"
#include "core/text.hpp"
#include "core/toml_edit.hpp"

#include <fmt/format.h>

#include <algorithm>

namespace feedwright::optimizer {
namespace {

/// Taylor's m must lie between −1 and −0.01.
constexpr Interval usable_speed_exponents{-100, -1.0001};
/// A group's law is used for the speeds of these lives.
constexpr Interval group_life_minutes{10, 240};
/// A handbook's life, and Taylor's m for HSS and carbide, as the built-in milling laws have them.
constexpr double handbook_life_minutes = 45;
constexpr std::array usual_life_exponents{-0.125, -0.25};

std::string law_field(std::string_view key, double value) {
    return fmt::format("{} = {:.6g}", key, value);
}

std::string law_field(std::string_view key, Interval range) {
    return fmt::format("{} = [{:.6g}, {:.6g}]", key, range.low, range.high);
}

std::string law_field(std::string_view key, const HandbookSurface& surface) {
    std::vector<std::string> rows;
    for (const auto& row : surface) {
        rows.push_back(fmt::format("[{:.9g}]", fmt::join(row, ", ")));
    }
    return fmt::format("{} = [{}]", key, joined(rows, ", "));
}

/// What a fit adds to a section of a material file.
struct LawEntries {
    /// Keys, and the fields of their inline tables, without basis and source.
    std::vector<std::pair<std::string, std::vector<std::string>>> fields;
    std::string source; ///< the data, and how well they fit
    Diagnostics diagnostics;
};

/// Throws Error if the fit gives no law that can be used.
class EntryWriter {
public:
    explicit EntryWriter(const FitInput& input) : input_{input}, options_{input.options} {}

    LawEntries entries;

    /// Solves T = C · vᵃ · fᵇ for v.
    void operator()(const TaylorFit& taylor) {
        const PowerFit& fit = taylor.life;
        const FittedFactor& speed = *fit.find(Column::speed);
        const std::optional<double> given = input_.known_life_exponent();
        if (!speed.exponent && !given) {
            refuse("no law is written, as the speed exponent is unknown",
                   "add runs at another speed, or give --life-exponent, or a --material to take it "
                   "from");
        }
        const double a = speed.exponent ? *speed.exponent : 1 / *given;
        if (!usable_speed_exponents.contains(a)) {
            refuse(
                fmt::format(
                    "no law is written: a speed exponent of {:.3g} gives no economic optimum", a),
                "test at other speeds, further apart");
        }
        double log_c = std::log(fit.c) - (speed.exponent ? 0 : a * std::log(speed.middle));
        std::vector<std::string> fields{law_field("T", 1 / a)};
        std::map<Column, Interval> tested;
        for (const FittedFactor& factor : fit.factors) {
            tested[factor.column] = factor.range;
            if (factor.column == Column::speed || !factor.exponent) {
                continue;
            }
            if (factor.column == Column::width && input_.process != Process::milling) {
                refuse("only a milling law has a width of cut",
                       "give --process milling, or remove the column");
            }
            if (factor.column == Column::feed) {
                log_c += *factor.exponent * std::log(input_.teeth_in_feed());
            }
            fields.push_back(law_field(key_of(factor.column), -*factor.exponent / a));
        }
        fields.insert(fields.begin(), law_field("C", std::exp(-log_c / a)));
        entries.fields = {{"speed", fields}, {"range", range_fields(tested)}};
        entries.source = fmt::format(
            "{}, R² {:.3f}{}", input_.name.with_count(fit.measured.size(), "run"), fit.r2,
            speed.exponent ? "" : "; one speed only, so the exponent of T is borrowed");
    }

    void operator()(const ForceFit& force) {
        entries.source = input_.name.with_count(force.loads.front().second.measured.size(), "run");
        std::map<Column, Interval> tested;
        std::optional<Column> not_growing;
        for (const auto& [load, fit] : force.loads) {
            std::vector<std::string> fields{law_field("C", fit.c)};
            tested.clear();
            for (const FittedFactor& factor : fit.factors) {
                if (factor.exponent) {
                    fields.push_back(law_field(symbol_of(factor.column), *factor.exponent));
                }
                // Speed changes a load so little that a law from one speed holds for all.
                if (factor.exponent || factor.column != Column::speed) {
                    tested[factor.column] = factor.range;
                }
            }
            entries.fields.emplace_back(name_of(load), fields);
            entries.source += fmt::format(", {} R² {:.3f}", name_of(load), fit.r2);
            not_growing = fit.exponent(Column::feed) <= 0 ? load : not_growing;
        }
        if (not_growing) {
            refuse(fmt::format("no law is written, as the {} is not seen to grow with the feed",
                               name_of(*not_growing)),
                   "test two feeds that are well apart");
        }
        entries.fields.emplace_back("load_range", range_fields(tested));
    }

    void operator()(const CatalogueFit& fit) {
        const double teeth = input_.teeth_in_feed();
        PowerLaw per_tooth = fit.law;
        per_tooth.c *= std::pow(teeth, fit.law.feed);
        add_speed_law(per_tooth, fit.ranges);
        add_max_feed({.c = fit.max_feed.c / teeth, .diameter = fit.max_feed.diameter});
        entries.source = fmt::format("{}, for a life of {:.4g} min",
                                     input_.name.with_count(fit.rows, "row"), fit.life_minutes);
    }

    void operator()(const GroupFit& fit) {
        std::vector<double> diameters;
        std::vector<double> feeds;
        std::vector<double> speeds;
        for (const FeedPair& pair : fit.pairs) {
            diameters.push_back(pair.first);
            feeds.insert(feeds.end(), {pair.second / 2, pair.second});
            speeds.push_back(speed_of(fit.law, pair, group_life_minutes.low));
            speeds.push_back(speed_of(fit.law, pair, group_life_minutes.high));
        }
        add_speed_law(fit.law, {{Column::diameter, range_of(diameters)},
                                {Column::feed, range_of(feeds)},
                                {Column::speed, range_of(speeds)}});
        if (!input_.known || !input_.known->max_feed) {
            add_max_feed(greatest_feeds({fit.pairs.begin(), fit.pairs.end()}));
        }
        entries.source = input_.name.with_count(fit.members.size(), "member");
    }

    void operator()(const WearFit& fit) {
        if (!fit.has_speeds()) {
            refuse("no law is written, as the speed exponents are unknown",
                   "measure wear at another speed too");
        }
        std::vector<std::string> terms(fit.law.terms.size());
        std::ranges::transform(fit.law.terms, terms.begin(), [](const PowerLaw& term) {
            return fmt::format("{{ C = {:.6g}, T = {:.6g}, v = {:.6g} }}", term.c, term.life,
                               term.speed);
        });
        std::vector<std::string> fields{
            fmt::format("terms = [{}]", joined(terms, ", ")),
            law_field("limit", std::min(fit.most_wear.mm(), fit.law.limit_mm))};
        if (const auto regrinding = options_.costs.regrinding()) {
            fields.push_back(law_field("price", regrinding->price));
            fields.push_back(law_field("reserve", regrinding->reserve.mm()));
            fields.push_back(law_field("regrind", options_.costs.edge_cost.value_or(0)));
        }
        std::map<Column, Interval> tested{{Column::speed, fit.speeds_m_per_min}};
        for (const Factor& setting : fit.settings) {
            tested[setting.column] = range_of(setting.values);
        }
        std::vector<std::string> range = range_fields(tested);
        range.push_back(
            law_field("T", Interval{fit.longest_minutes / 1000, 1.01 * fit.longest_minutes}));
        entries.fields = {{"wear", fields}, {"wear_range", range}};
        entries.source = fmt::format(
            "{}, R² {:.3f}", input_.name.with_count(fit.points.size(), "measurement"), fit.r2);
    }

    void operator()(const HandbookFit& fit) {
        const double teeth = input_.teeth_in_feed();
        HandbookSurface feed = fit.book.feed;
        for (auto& row : feed) {
            std::ranges::transform(row, row.begin(), [&](double value) { return value / teeth; });
        }
        const double life = options_.life_minutes.value_or(handbook_life_minutes);
        const double m = input_.known_life_exponent().value_or(
            usual_life_exponents.at(static_cast<std::size_t>(input_.tool)));
        std::vector<std::string> fields{
            law_field("speed", fit.book.speed),
            law_field("feed", feed),
            fmt::format("d = [{:.9g}]", fmt::join(fit.book.diameters_mm, ", ")),
            law_field("least_ae", fit.book.least_width_mm),
            law_field("life", life),
            law_field("T", m)};
        if (const auto depth = fit.depth ? fit.depth : options_.depth) {
            fields.push_back(law_field("ap", Interval{depth->mm(), depth->mm()}));
        }
        entries.fields = {{"handbook", fields}};
        entries.source = input_.name.with_count(input_.table.size(), "row");
        if (!options_.life_minutes || !options_.life_exponent) {
            say(Severity::note,
                fmt::format(
                    "the table is taken to be for a life of {:.4g} min, with Taylor's m at {:.3g}",
                    life, m),
                "give --life and --life-exponent if you know them");
        }
    }

private:
    [[noreturn]] void refuse(const std::string& message, const char* remedy) const {
        throw Error{{input_.name.file}, message, remedy};
    }

    void say(Severity severity, const std::string& message, const char* remedy) {
        entries.diagnostics.push_back({severity, {input_.name.file}, message, remedy});
    }

    std::string_view key_of(Column column) const {
        return column == Column::feed && input_.process == Process::milling ? "fz"
                                                                            : symbol_of(column);
    }

    void add_speed_law(const PowerLaw& law, const std::map<Column, Interval>& tested) {
        entries.fields.push_back(
            {"speed",
             {law_field("C", law.c), law_field("d", law.diameter), law_field("T", law.life),
              law_field(key_of(Column::feed), law.feed)}});
        entries.fields.emplace_back("range", range_fields(tested));
    }

    void add_max_feed(const PowerLaw& law) {
        entries.fields.push_back(
            {"max_feed", {law_field("C", law.c), law_field("d", law.diameter)}});
    }

    /// The ranges in which the law is trusted. Warns of a setting that is not known.
    std::vector<std::string> range_fields(std::map<Column, Interval> tested) {
        if (const auto feed = tested.find(Column::feed); feed != tested.end()) {
            const double teeth = input_.teeth_in_feed();
            feed->second = {feed->second.low / teeth, feed->second.high / teeth};
        }
        for (const auto& [column, given] : {std::pair{Column::feed, options_.feed},
                                            {Column::diameter, options_.diameter},
                                            {Column::depth, options_.depth},
                                            {Column::width, options_.width}}) {
            if (given) {
                tested.try_emplace(column, Interval{given->mm(), given->mm()});
            }
        }
        std::vector<std::string> fields;
        for (const auto& [column, range] : tested) {
            // The size of the work says little about a turning tool.
            if (column != Column::diameter || input_.process != Process::turning) {
                fields.push_back(law_field(key_of(column), trusted_around(range)));
            }
        }
        if (!tested.contains(Column::feed)) {
            fields.push_back(fmt::format(R"({} = "programmed")", key_of(Column::feed)));
            say(Severity::warning,
                "the table has no feed, so the law will change speeds only, at any programmed feed",
                "give the test's feed with --feed");
        }
        if (!tested.contains(Column::diameter) && input_.process != Process::turning) {
            say(Severity::warning,
                "the table has no diameter, so the law will be used for every size",
                "give the test's tool with --diameter");
        }
        if (!tested.contains(Column::width) && input_.process == Process::milling) {
            say(Severity::warning,
                "the table has no width of cut, so the law will be used for full slots too",
                "give the test's with --width, and --depth");
        }
        return fields;
    }

    const FitInput& input_;
    const FitOptions& options_;
};

std::string with_entries(const MaterialFile& file, const LawEntries& entries,
                         const FitInput& input) {
    const std::string_view process = name_of(input.process);
    const std::string_view tool = name_of(input.tool);
    const std::string section = fmt::format("{}.{}", process, tool);
    const std::string source =
        fmt::format("{}-{}-{}", name_of(input.options.method), process, tool);
    const Setting before = Setting::parse(file.text, file.path);
    const Setting* tools = before.find(process);
    const Setting* old = tools != nullptr ? tools->find(tool) : nullptr;
    std::string text = plain_text(file.text);
    for (const auto& [key, fields] : entries.fields) {
        text = with_toml_key(text, section, key,
                             fmt::format(R"({{ {}, basis = "fitted", source = "{}" }})",
                                         joined(fields, ", "), source));
        // The newest law of life is the one in use.
        if (std::ranges::count(life_law_names, key) > 0 && old != nullptr &&
            std::ranges::any_of(life_law_names, [&, own = key](std::string_view other) {
                return other != own && old->find(other) != nullptr;
            })) {
            text = with_toml_key(text, section, "use", toml_text(key));
        }
    }
    text = with_toml_key(text, "sources", source, toml_text(entries.source));
    try {
        read_material(Setting::parse(text, file.path));
    } catch (const Error& error) {
        throw Error{
            {file.path},
            "nothing is written, as the file would not load: " + error.diagnostic().message,
            fmt::format("check the data, and that [{}] and [sources] are written as headings",
                        section)};
    }
    if (decode(file.text, detect_encoding(file.text)).find("\r\n") == std::string::npos) {
        return text;
    }
    std::string with_returns;
    for (const char c : text) {
        with_returns += c == '\n' ? "\r\n" : std::string{c};
    }
    return with_returns;
}

} // namespace

MaterialFile open_material_file(const FileSource& files, const std::string& path,
                                const std::string& base) {
    if (const std::string saved = path != "-" && files.is_file(path) ? files.read(path) : "";
        !trimmed(saved).empty()) {
        return {path, saved, read_material(Setting::parse(saved, path)), true,
                !base.empty() && !files.is_same_file(base, path)};
    }
    std::string text = base.empty() ? "format = 1\n" : plain_text(material_text(files, base));
    if (text.starts_with("# Written by scripts/")) {
        text.erase(0, text.find('\n') + 1);
    }
    const std::string name = path == "-" ? "fitted" : std::filesystem::path{path}.stem().string();
    return {path,
            with_toml_key(with_toml_key(text, "", "aliases", ""), "", "name", toml_text(name)),
            base.empty() ? std::nullopt : std::optional{load_material(files, base)}};
}

std::string text_with_law(const MaterialFile& file, const FittedLaw& law, const FitInput& input,
                          Diagnostics& diagnostics) {
    EntryWriter writer{input};
    std::visit(writer, law);
    LawEntries& entries = writer.entries;
    const bool is_life = input.options.method != FitMethod::force;
    if (is_life && input.is_dry) {
        // Coolant then gets no credit, as it was not tried.
        entries.fields.push_back({"dry", {"factor = 1"}});
    }
    std::string text = with_entries(file, entries, input);
    diagnostics.insert(diagnostics.end(), entries.diagnostics.begin(), entries.diagnostics.end());
    if (file.ignores_base) {
        add_warning(diagnostics, file.path, "the file exists, so nothing is copied from --material",
                    "give -o a new name to start from it");
    }
    if (file.exists && is_life && input.known && input.known->ranges_are_tested) {
        diagnostics.push_back({Severity::note,
                               {file.path},
                               "this law takes the place of the one that was fitted before",
                               "to cover both tests, fit their rows in one table"});
    }
    return text;
}

} // namespace feedwright::optimizer
