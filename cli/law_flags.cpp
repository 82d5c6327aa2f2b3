// The flags of `fit`, `advise` and `experiment`.
#include "cli/flags.hpp"
#include "core/text.hpp"

#include <fmt/core.h>

namespace feedwright::cli {
namespace {

/// What a flag takes. A bare length is in mm, and a bare speed in m/min.
enum class Takes : std::uint8_t { length, speed, minutes, number, count, exponent, lives, pairs };

template <typename Value>
Value figure_as(double figure) {
    if constexpr (std::is_same_v<Value, Length>) {
        return Length::from_mm(figure);
    } else if constexpr (std::is_same_v<Value, SpindleSpeed>) {
        return SpindleSpeed::from_rpm(figure);
    } else if constexpr (std::is_same_v<Value, Stress>) {
        return Stress::from_newtons_per_mm2(figure);
    } else if constexpr (std::is_same_v<Value, Angle>) {
        return Angle::from_degrees(figure);
    } else {
        return static_cast<Value>(figure);
    }
}

template <typename Value>
void store(std::span<const double> figures, std::optional<Value>* field) {
    *field = figure_as<Value>(figures.front());
}

template <typename Value>
void store(std::span<const double> figures, std::vector<Value>* field) {
    std::ranges::transform(figures, std::back_inserter(*field), figure_as<Value>);
}

void store(std::span<const double> figures, optimizer::CurvePoints* field) {
    for (std::size_t i = 0; i < figures.size(); i += 2) {
        field->emplace_back(figures[i], figures[i + 1]);
    }
}

template <typename... Values>
using FieldOf = std::variant<std::optional<Values>*..., std::vector<double>*, std::vector<Length>*,
                             optimizer::CurvePoints*>;

struct FigureFlag {
    const char* name;
    FieldOf<double, int, Length, SpindleSpeed, Stress, Angle> field;
    Takes takes;
    const char* shown;
    const char* help;
    bool may_be_zero = false;
};

double figure_in(const std::string& text, const FigureFlag& flag, Takes takes) {
    // These are the dimensions of the first three kinds in Takes.
    constexpr std::array dimensions{Dimension::length, Dimension::surface_speed, Dimension::time};
    const auto dimension = takes <= Takes::minutes
                               ? std::optional{dimensions.at(static_cast<std::size_t>(takes))}
                               : std::nullopt;
    double value = 0;
    if (const auto quantity = dimension ? read_quantity(text, *dimension) : std::nullopt) {
        value = *quantity / (takes == Takes::minutes ? 60 : 1);
    } else if (!CLI::detail::lexical_cast(text, value)) {
        value = std::numeric_limits<double>::quiet_NaN();
    }
    const auto require = [&](bool fits, const char* wanted) {
        if (!fits) {
            const std::string unit =
                dimension ? ", perhaps with a unit (" + units_of(*dimension) + ")" : "";
            throw CLI::ValidationError{flag.name,
                                       fmt::format("give {}{}, not \"{}\"", wanted, unit, text)};
        }
    };
    if (takes == Takes::exponent) {
        // Taylor's exponents are written with either sign.
        value = -std::abs(value);
        require(value > -1 && (flag.may_be_zero || value <= -0.01),
                "an exponent between -1 and -0.01");
    } else if (takes == Takes::count) {
        require(value >= 1 && value <= 1e6 && value == std::floor(value),
                "a whole number of 1 or more");
    } else {
        require((value >= 1e-6 || (value == 0 && flag.may_be_zero)) && value < 1e7,
                flag.may_be_zero ? "a number of 0 or more" : "a number above 0");
    }
    return value;
}

/// One value, or as many as the help shows, with commas between.
std::vector<double> figures_in(const std::string& text, const FigureFlag& flag) {
    const std::string_view shown = flag.shown;
    const std::vector<std::string> parts = CLI::detail::split(text, ',');
    if (!shown.ends_with("...") && std::ssize(parts) > std::ranges::count(shown, ',') + 1) {
        throw CLI::ValidationError{
            flag.name, fmt::format("give {}, with decimal points, not \"{}\"", shown, text)};
    }
    std::vector<double> values;
    for (const std::string& part : parts) {
        if (flag.takes != Takes::lives && flag.takes != Takes::pairs) {
            values.push_back(figure_in(part, flag, flag.takes));
            continue;
        }
        const std::vector<std::string> halves = CLI::detail::split(part, ':');
        if (halves.size() != 2) {
            throw CLI::ValidationError{flag.name, fmt::format("give {}, not \"{}\"", shown, text)};
        }
        const bool is_life = flag.takes == Takes::lives;
        values.push_back(figure_in(halves[0], flag, is_life ? Takes::speed : Takes::length));
        values.push_back(figure_in(halves[1], flag, is_life ? Takes::minutes : Takes::length));
    }
    return values;
}

void add_figures(CLI::App& flags, const char* group, const std::vector<FigureFlag>& list) {
    for (const FigureFlag& flag : list) {
        const auto take = [flag](const std::string& text) {
            std::visit([&](auto* field) { store(figures_in(text, flag), field); }, flag.field);
        };
        flags.add_option_function<std::string>(flag.name, take, flag.help)
            ->option_text(flag.shown)
            ->group(group);
    }
}

/// `names` lists the enumerators in order, with bars between.
template <typename Enum>
void add_enum_flag(CLI::App& flags, const char* name, std::optional<Enum>& value, const char* names,
                   const char* help) {
    const std::vector<std::string> list = CLI::detail::split(names, '|');
    const auto take = [&value, list](const std::string& text) {
        value = static_cast<Enum>(std::ranges::find(list, text) - list.begin());
    };
    flags.add_option_function<std::string>(name, take, help)
        ->option_text(names)
        ->transform(CLI::IsMember(list, CLI::ignore_case));
}

void add_tool_flag(CLI::App& flags, std::optional<parser::ToolMaterial>& tool) {
    add_enum_flag(flags, "--tool", tool, "hss|carbide", "What the tool is made of");
}

void add_report_flags(CLI::App& flags, api::LawRequest& request) {
    add_value(flags, "--plot", "FILE.svg", request.plot, "Draw the result");
    add_report_flag(flags, request.report);
    add_json_flag(flags, request.json);
}

/// The flags that fits and advice share.
struct CostFlags {
    optimizer::GivenCosts& costs;
    FigureFlag rate{"--rate", &costs.hourly_rate, Takes::number, "PER_HOUR",
                    "Machine and labour: 75"};
    FigureFlag edge{"--edge-cost",
                    &costs.edge_cost,
                    Takes::number,
                    "COST",
                    "Of an edge used up, or of regrinding it",
                    true};
    FigureFlag change{"--change-time",
                      &costs.change_minutes,
                      Takes::minutes,
                      "MIN",
                      "Machine time lost to a worn edge",
                      true};
    FigureFlag reserve{"--reserve", &costs.reserve, Takes::length, "MM",
                       "What can be ground away from a tool in all"};
};

FigureFlag flutes_flag(std::optional<int>& flutes) {
    return {"--flutes", &flutes, Takes::count, "N", "Of the mill"};
}

std::vector<FigureFlag> figures_of(optimizer::FitOptions& fit) {
    using enum Takes;
    const CostFlags costs{fit.costs};
    const FigureFlag flutes = flutes_flag(fit.flutes);
    const FigureFlag m{"--life-exponent", &fit.life_exponent, exponent, "M",
                       "Taylor's m, where the table cannot show it"};
    const FigureFlag feed{"--feed", &fit.feed, length, "MM", "Of the test, if the table lacks it"};
    const FigureFlag diameter{"--diameter", &fit.diameter, length, "MM",
                              "Of the test's tool, if the table lacks it"};
    const auto life = [&](const char* help) {
        return FigureFlag{"--life", &fit.life_minutes, minutes, "MIN", help};
    };
    switch (fit.method) {
    case optimizer::FitMethod::taylor:
        return {{"--wear-limit", &fit.wear_limit, length, "MM",
                 "At which a wear curve's life ends: 0.3"},
                feed,
                diameter,
                flutes,
                m,
                costs.rate,
                costs.edge,
                costs.change};
    case optimizer::FitMethod::force:
        return {diameter};
    case optimizer::FitMethod::catalogue:
        return {life("That the catalogue is for: 25"),
                m,
                {"--feed-exponent", &fit.feed_exponent, exponent, "Y",
                 "Where the catalogue ties feed to diameter", true},
                flutes};
    case optimizer::FitMethod::group:
        return {{"--pairs", &fit.pairs, pairs, "D:FEED,...",
                 "Diameters and their greatest feeds: 2:0.04,20:0.3,60:0.6"},
                life("At which to compare the members: 25")};
    case optimizer::FitMethod::wear:
        return {{"--terms", &fit.terms, count, "N", "1 to 3; by default as many as the data need"},
                {"--wear-limit", &fit.wear_limit, length, "MM", "The most that an edge may wear"},
                {"--speeds", &fit.speeds_m_per_min, speed, "M/MIN,...",
                 "At which to give the best point: those tested"},
                costs.rate,
                {"--price", &fit.costs.tool_price, number, "COST", "Of a tool that is reground"},
                costs.reserve,
                costs.edge,
                costs.change,
                feed,
                diameter,
                flutes};
    default:
        return {life("That the table is for: 45"), m, flutes};
    }
}

void add_law_fit(CLI::App& fit, Action& action, optimizer::FitMethod method, const char* summary,
                 const std::string& columns, const char* example) {
    const std::string name{name_of(method)};
    auto [flags, request] = add_command<api::FitLawRequest>(
        fit, action, name, summary, "  feedwright fit " + name + ' ' + example);
    request.method = method;
    add_argument(*flags, "DATA", request.data, "CSV with the columns " + columns);
    add_value(*flags, "-o,--output", "FILE", request.output, "Write or update this material file");
    add_value(*flags, "--material", "NAME|FILE", request.material,
              "A new file starts as a copy of this one");
    add_tool_flag(*flags, request.tool);
    if (method == optimizer::FitMethod::force || method == optimizer::FitMethod::handbook) {
        request.process = method == optimizer::FitMethod::force ? optimizer::Process::drilling
                                                                : optimizer::Process::milling;
    } else {
        add_enum_flag(*flags, "--process", request.process, "drilling|milling|turning",
                      "What the law is for");
    }
    add_value(*flags, "--only", "COLUMN=VALUE", request.only, "Use only such rows")
        ->allow_extra_args(false);
    add_report_flags(*flags, request);
    add_figures(*flags, "Figures", figures_of(request));
    if (method == optimizer::FitMethod::force) {
        return;
    }
    flags->add_flag("--dry", request.dry, "The figures are for cutting without coolant");
    std::vector<FigureFlag> cut{{"--depth", &request.depth, Takes::length, "MM",
                                 "Of the hole or the cut, if the table lacks it"}};
    if (method != optimizer::FitMethod::handbook) {
        cut.push_back({"--width", &request.width, Takes::length, "MM",
                       "Of a mill's cut, if the table lacks it"});
    }
    add_figures(*flags, "Figures", cut);
}

void add_one_cut_figures(CLI::App& flags, optimizer::AdviceOptions& cut) {
    using enum Takes;
    add_figures(flags, "The cut",
                {{"--diameter", &cut.diameter, length, "MM",
                  cut.process == optimizer::Process::turning ? "Of the work" : "Of the tool"},
                 {"--length", &cut.length, length, "MM", "Fed through for a piece"},
                 {"--feed", &cut.feed, length, "MM",
                  cut.process == optimizer::Process::milling ? "Per tooth, if it is fixed"
                                                             : "Per revolution, if it is fixed"},
                 {"--lives", &cut.minutes_by_m_per_min, lives, "SPEED:MIN,...",
                  "Lives at two or more speeds, in place of the material's law"},
                 {"--speed", &cut.compared_m_per_min, speed, "M/MIN",
                  "A speed to compare with the advice"}});
    add_figures(
        flags, "Costs",
        {{"--sharpen-time", &cut.sharpen_minutes, minutes, "MIN",
          "Further machine time lost to a worn edge", true},
         {"--idle-time", &cut.idle_minutes, minutes, "MIN", "For loading and positioning a piece",
          true},
         {"--setup-time", &cut.setup_minutes, minutes, "MIN", "For a lot", true},
         {"--lot", &cut.lot, count, "PIECES", "In a lot: 1"},
         {"--allowance", &cut.allowance_percent, number, "PER_CENT",
          "On cutting and idle time, for servicing and rest", true},
         {"--price", &cut.price, number, "COST", "That a piece earns, for the most throughput"},
         {"--available-time", &cut.available_minutes, minutes, "MIN",
          "For a piece, on a machine that would stand idle"},
         {"--max-cost", &cut.max_cost, number, "COST", "The highest that a piece may have"},
         {"--cost-before", &cut.cost_before, number, "COST",
          "Of a piece before a change, for its machinability index"}});
    if (cut.process == optimizer::Process::drilling) {
        add_figures(flags, "The cut",
                    {{"--inertia-factor", &cut.inertia_factor, number, "K",
                      "The drill's second moment of area ÷ d⁴: 0.0146"},
                     {"--modulus", &cut.modulus, number, "N/MM2", "Young's, of the drill"}});
    }
}

void add_advice(CLI::App& advise, Action& action, const std::string& name,
                optimizer::Process process, const char* summary, const char* example) {
    using enum Takes;
    auto [flags, request] = add_command<api::AdviseRequest>(
        advise, action, name, summary, "  feedwright advise " + name + ' ' + example);
    request.process = process;
    request.is_pocket = name == "pocket";
    add_value(*flags, "--material", "NAME|FILE", request.material,
              "See `feedwright list materials`");
    add_value(*flags, "--machine", "NAME|FILE", request.machine, "See `feedwright list machines`");
    add_tool_flag(*flags, request.tool);
    add_enum_flag(*flags, "--objective", request.objective, "cost|time",
                  "Least cost (the default) or least time");
    flags->add_flag("--dry", request.dry, "No coolant");
    add_report_flags(*flags, request);
    std::vector<FigureFlag> cut{
        {"--tool-life", &request.tool_life_minutes, minutes, "MIN",
         "The fastest values at which the tool lasts this long"},
        {"--max-rpm", &request.max_speed, number, "RPM", "Of the spindle or the tool"},
        {"--depth", &request.depth, length, "MM", "Of the hole, the cut or the pocket"}};
    if (process != optimizer::Process::turning) {
        cut.push_back({"--stickout", &request.stickout, length, "MM", "From the holder"});
    }
    if (process == optimizer::Process::milling) {
        cut.push_back(flutes_flag(request.flutes));
        cut.push_back({"--width", &request.width, length, "MM",
                       request.is_pocket ? "Of the pocket" : "Of the cut: a full slot"});
    }
    add_figures(*flags, "The cut", cut);
    const CostFlags costs{request.costs};
    add_figures(*flags, "Costs",
                {costs.rate,
                 costs.edge,
                 costs.change,
                 {"--tool-price", &request.costs.tool_price, number, "COST",
                  "Of a tool that is reground, under a law of wear"},
                 costs.reserve});
    if (request.is_pocket) {
        add_figures(
            *flags, "The cut",
            {{"--length", &request.length, length, "MM", "Of the pocket, along the passes"},
             {"--diameters", &request.diameters, length, "MM,...", "Of the cutters to choose from"},
             {"--stepovers", &request.stepover_percents, number, "PER_CENT,...",
              "Of the diameter: 10 to 100 in steps of 10"},
             {"--clean-width", &request.clean_width, length, "MM",
              "That the last pass takes: 0.5"}});
    } else {
        add_one_cut_figures(*flags, request);
    }
    // A diameter in inches asks for an answer in inches.
    flags->get_option(request.is_pocket ? "--diameters" : "--diameter")
        ->each([&units = request.units](const std::string& text) {
            units = upper_case(text).find("IN") != std::string::npos || text.ends_with('"')
                        ? Units::inch
                        : Units::mm;
        });
}

} // namespace

void add_fit(CLI::App& app, Action& action) {
    CLI::App* fit =
        app.add_subcommand("fit", "Fit a cutting law, or a machine's times, to a table");
    fit->require_subcommand(1);
    add_law_fit(*fit, action, optimizer::FitMethod::taylor,
                "A tool-life law from lives, or from wear curves",
                "speed and life (or time and wear), and perhaps feed, diameter, depth and width",
                "lives.csv --tool hss --material 1045 -o our-1045.toml");
    add_law_fit(*fit, action, optimizer::FitMethod::force, "A drill's thrust and torque",
                "diameter, feed, and thrust or torque", "loads.csv --tool hss -o our-1045.toml");
    add_law_fit(*fit, action, optimizer::FitMethod::catalogue,
                "A law through a tool maker's recommendations",
                "diameter, feed and speed, each a value or a range",
                "maker.csv --tool carbide --life-exponent=-0.25 -o our-1045.toml");
    add_law_fit(
        *fit, action, optimizer::FitMethod::group, "One law for a cutting group, from its members'",
        "name, C, x, y and m, for v = C d^x T^m f^y", "members.csv --tool hss -o our-group.toml");
    add_law_fit(*fit, action, optimizer::FitMethod::wear,
                "Wear as a sum of power terms, and the best speed, life and wear",
                "speed, time and wear",
                "wear.csv --rate 30 --price 40 --reserve 4 --plot wear.svg");
    add_law_fit(*fit, action, optimizer::FitMethod::handbook,
                "Smooth curves through a handbook's table for end mills",
                "diameter, width (as 1.5 or d/4), speed and feed",
                "table.csv --tool hss -o our-12l14.toml");
    auto [flags, request] = add_command<api::FitMachineRequest>(
        *fit, action, "machine", "Calibrate a machine's times from stopwatch readings",
        "  feedwright fit machine times.csv --machine haas-vf2 -o our-vf2.toml\n"
        "  feedwright fit machine times.csv --machine mill.toml --fit acceleration,tool_change");
    add_argument(*flags, "DATA", request.data,
                 "CSV with the columns program and seconds, and perhaps tool");
    add_value(*flags, "--fit", "NAME,...", request.parameters,
              "What to fit; docs/cycle-time.md lists the names")
        ->delimiter(',')
        ->allow_extra_args(false);
    add_value(*flags, "--column", "NAME", request.column,
              "The column of times, if it is not `seconds`");
    add_value(*flags, "-o,--output", "FILE", request.output, "Write the fitted machine file");
    add_report_flag(*flags, request.report);
    add_json_flag(*flags, request.json);
    add_input_flags(*flags, request.input);
}

void add_advise(CLI::App& app, Action& action) {
    CLI::App* advise =
        app.add_subcommand("advise", "Speed and feed for one cut, or a cutter for a pocket");
    advise->require_subcommand(1);
    add_advice(*advise, action, "drill", optimizer::Process::drilling, "Speed and feed for a drill",
               "--material 1045 --machine haas-vf2 --tool hss --diameter 10 --depth 30");
    add_advice(*advise, action, "mill", optimizer::Process::milling, "Speed and feed for a mill",
               "--material 6061 --tool carbide --diameter 12 --flutes 3 --width 3 --depth 12 "
               "--length 500");
    add_advice(*advise, action, "turn", optimizer::Process::turning, "Speed for a turning cut",
               "--lives 175:23.4,210:10.97 --diameter 26.8 --length 46 --feed 0.25 --rate 33 "
               "--edge-cost 3.2");
    add_advice(
        *advise, action, "pocket", optimizer::Process::milling,
        "The quickest cutter and stepover for a pocket",
        "--material 1045 --tool carbide --length 120 --width 60 --depth 8 --diameters 10,12,16");
}

void add_experiment(CLI::App& app, Action& action) {
    using enum Takes;
    auto [flags, request] = add_command<api::ExperimentRequest>(
        app, action, "experiment", "Plan a test of tool life or of a drill's loads",
        "  feedwright experiment --speed 20,32 --feed 0.1,0.2 --diameter 8,16 --tool hss -o "
        "plan.csv\n"
        "  feedwright experiment force --speed 20 --feed 0.1,0.2 --diameter 8,16 --depth 20 "
        "--plate 200,100 --program test.nc");
    flags->add_option("KIND", request.kind, "life (the default) or force")
        ->check(CLI::IsMember({"life", "force"}))
        ->option_text("life|force");
    add_value(*flags, "-o,--output", "FILE", request.output,
              "The plan, as CSV; standard output by default");
    add_enum_flag(*flags, "--process", request.process, "drilling|milling|turning",
                  "What is tested: drilling");
    add_tool_flag(*flags, request.tool);
    add_value(*flags, "--seed", "N", request.seed, "Fixes the random order");
    add_json_flag(*flags, request.json);
    add_value(*flags, "--program", "FILE", request.program,
              "Also write the NC program for a drill; needs --depth and --plate");
    add_value(*flags, "--machine", "NAME|FILE", request.machine,
              "Whose speeds and feeds it must fit");
    add_value(*flags, "--material", "NAME|FILE", request.material,
              "The nearest, to check the program's loads");
    auto& factors = request.factors;
    add_figures(*flags, "Factors, each one value or two",
                {{"--speed", &factors[optimizer::Column::speed], speed, "LOW,HIGH", "m/min"},
                 {"--feed", &factors[optimizer::Column::feed], length, "LOW,HIGH",
                  "mm/rev, or mm a tooth of a mill"},
                 {"--diameter", &factors[optimizer::Column::diameter], length, "LOW,HIGH", "mm"},
                 {"--depth", &factors[optimizer::Column::depth], length, "LOW,HIGH",
                  "mm, of the hole or the cut"},
                 {"--width", &factors[optimizer::Column::width], length, "LOW,HIGH",
                  "mm, of a mill's cut"}});
    add_figures(
        *flags, "The program",
        {{"--plate", &request.plate, length, "X,Y", "Its size"},
         {"--point-angle", &request.point_angle, number, "DEGREES", "Of the drills: 118"},
         {"--peck", &request.peck, length, "MM",
          "Withdraw after this much; needed beyond 5 diameters"},
         {"--holes", &request.holes, count, "N", "For each run: a plateful, or 3 for forces"}});
}

} // namespace feedwright::cli
