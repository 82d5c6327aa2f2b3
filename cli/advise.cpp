#include "cli/law_commands.hpp"
#include "core/files.hpp"
#include "optimizer/fit/regression.hpp"
#include "optimizer/solve/guess.hpp"
#include "reports/format/page.hpp"
#include "reports/laws/advice_report.hpp"

#include <fmt/core.h>

namespace feedwright {
namespace {

/// Makes the question out of the flags, and notes each default that it takes.
class Inquiry {
public:
    explicit Inquiry(const AdviseCommand& command)
        : command_{command}, process_{*command.given_process()},
          machine_{command.machine.empty() ? unnamed_machine()
                                           : load_machine(disk_files(), command.machine)},
          units_{machine_.is_named ? machine_.own_units() : command.figures.diameter_units} {
        choose_laws();
        if (!machine_.is_named) {
            assume("no machine is named, so its limits are unchecked");
        } else if (const auto unchecked = machine_.unchecked_limits(); !unchecked.empty()) {
            assume("unchecked, as the profile leaves them out: " + joined(unchecked, ", "));
        }
    }

    const std::vector<std::string>& assumed() const { return assumed_; }

    ShownUnits units() const { return units_; }

    double needed(const char* flag) const {
        if (!given(flag)) {
            throw UsageError{fmt::format("{} is needed", flag), "see --help for an example"};
        }
        return *given(flag);
    }

    /// It refers to this object's laws.
    Question question(double diameter) {
        Question asked{.cut = cut_of(diameter),
                       .machine = machine_,
                       .max_rpm = given("--max-rpm"),
                       .length = process_ == Process::drilling && given("--depth")
                                     ? given("--length").value_or(*given("--depth"))
                                     : needed("--length"),
                       .chip = given("--feed"),
                       .costs = costs_of(diameter),
                       .objective =
                           command_.objective == "time" ? Objective::time : Objective::cost,
                       .tool_life = given("--tool-life"),
                       .price = given("--price"),
                       .available = given("--available-time"),
                       .max_cost = given("--max-cost")};
        if (laws_.handbook && !asked.tool_life && command_.objective.empty()) {
            asked.tool_life =
                or_assume("--tool-life", laws_.handbook->life, " min, as in the handbook");
        }
        return asked;
    }

private:
    std::optional<double> given(const char* flag) const { return command_.figures.find(flag); }

    void assume(const std::string& text) {
        if (std::ranges::count(assumed_, text) == 0) {
            assumed_.push_back(text);
        }
    }

    /// `said` stands for a value that depends on the cutter.
    double or_assume(const char* flag, double usual, const char* unit, const char* said = nullptr) {
        return or_assume_as(flag, usual, fmt::format("{:.4g}{}", usual, unit), said);
    }

    double or_assume_as(const char* flag, double usual, const std::string& shown,
                        const char* said = nullptr) {
        if (!given(flag)) {
            assume(
                fmt::format("{} {}", flag, command_.is_pocket && said != nullptr ? said : shown));
        }
        return given(flag).value_or(usual);
    }

    void choose_laws() {
        const std::vector<double> lives = command_.figures.list("--lives");
        if (command_.material.empty() && lives.empty()) {
            throw UsageError{"no law of tool life is given",
                             command_.is_pocket ? "give --material"
                                                : "give --material, or --lives 175:23.4,210:11"};
        }
        tool_ = command_.given_tool().value_or(ToolMaterial::hss);
        if (!command_.material.empty()) {
            const Material material = load_material(disk_files(), command_.material);
            tool_ = command_.given_tool() || material.laws(process_, tool_) ? tool_
                                                                            : ToolMaterial::carbide;
            laws_ = material.laws(process_, tool_).value_or(CuttingLaws{});
            if (!laws_.speed && !laws_.wear && !laws_.handbook && lives.empty()) {
                throw Error{{},
                            fmt::format("{} has no law of tool life for {}{}", material.name,
                                        name_of(process_),
                                        command_.tool.empty() ? "" : " with " + command_.tool),
                            "fit one with `feedwright fit taylor`, or give two lives with --lives"};
            }
            if (command_.tool.empty()) {
                assume(fmt::format("--tool {}", name_of(tool_)));
            }
        }
        if (!lives.empty()) {
            take_lives(lives);
        }
    }

    /// They hold for this very cut, so the material's other ranges and factors go.
    void take_lives(std::span<const double> pairs) {
        std::array<Factor, 1> speeds{{{Column::speed}}};
        std::vector<double> minutes;
        for (std::size_t i = 0; i < pairs.size(); i += 2) {
            speeds[0].values.push_back(pairs[i]);
            minutes.push_back(pairs[i + 1]);
        }
        const PowerFit fit = fit_power_law(speeds, minutes, "", 0);
        const double exponent = fit.exponent(Column::speed);
        if (exponent >= -1) {
            throw Error{{},
                        fmt::format("these lives have no economic optimum: with a speed exponent "
                                    "of {:.3g}, a faster edge makes no fewer pieces",
                                    exponent),
                        "try higher speeds"};
        }
        laws_ = {.speed = PowerLaw{.c = std::pow(fit.c, -1 / exponent), .life = 1 / exponent},
                 .thrust = laws_.thrust,
                 .torque = laws_.torque,
                 .force = laws_.force,
                 .max_feed = laws_.max_feed,
                 .speeds = trusted_around(fit.factors[0].range),
                 .ranges_are_tested = true,
                 .keeps_feed = true};
    }

    Cut cut_of(double diameter) {
        Cut cut{.laws = &laws_,
                .process = process_,
                .diameter = diameter,
                .width = diameter,
                .coolant = !command_.dry,
                .modulus = given("--modulus").value_or(usual_modulus(tool_)),
                .inertia_factor = given("--inertia-factor").value_or(fluted_inertia_factor)};
        if (process_ == Process::drilling) {
            cut.depth =
                given("--depth") || !given("--length") ? needed("--depth") : needed("--length");
            const double reach = std::max(jobber_flutes(diameter), cut.depth) + diameter;
            cut.stickout = or_assume_as("--stickout", reach, units_.length_text(reach));
        } else if (process_ == Process::turning) {
            const bool counts =
                laws_.force || laws_.depths || (laws_.speed && laws_.speed->depth != 0);
            cut.depth = counts ? needed("--depth") : 1;
        } else {
            cut.teeth = or_assume("--flutes", 2, "");
            const double reach = std::max(3 * diameter, needed("--depth")) + diameter;
            cut.stickout = or_assume_as("--stickout", reach, units_.length_text(reach),
                                        "4 diameters, or as the depth needs");
            const double width = command_.is_pocket
                                     ? diameter
                                     : or_assume_as("--width", diameter,
                                                    units_.length_text(diameter) + ", a full slot");
            if (width > diameter) {
                throw UsageError{"--width is more than the diameter", "give the width of one pass"};
            }
            cut.engage(straight_cut(diameter, width, needed("--depth")));
        }
        return cut;
    }

    PieceCosts costs_of(double diameter) {
        const std::optional<Regrinding> own = command_.regrinding("--tool-price");
        if (own && !laws_.wear) {
            throw UsageError{"--tool-price and --reserve need a law of wear",
                             "fit one with `feedwright fit wear`, or give --edge-cost"};
        }
        const std::optional<Regrinding> regrinding =
            own || !laws_.wear ? own : laws_.wear->regrinding;
        const double usual = regrinding ? laws_.wear->regrind_cost.value_or(0)
                             : process_ == Process::turning
                                 ? default_edge_cost(0, tool_, true)
                                 : default_edge_cost(diameter, tool_, false);
        return {.rate = or_assume("--rate", default_rate, " an hour"),
                .edge = {or_assume("--edge-cost", usual, "", "by the cutter's size"),
                         regrinding ? regrinding->cost_of(1) : 0},
                .change = or_assume("--change-time", default_change_time.minutes(), " min") +
                          given("--sharpen-time").value_or(0),
                .idle = given("--idle-time").value_or(0),
                .setup = given("--setup-time").value_or(0) / given("--lot").value_or(1),
                .allowance = given("--allowance").value_or(0)};
    }

    const AdviseCommand& command_;
    Process process_;
    Machine machine_;
    ShownUnits units_;
    ToolMaterial tool_ = ToolMaterial::hss;
    CuttingLaws laws_;
    std::vector<std::string> assumed_;
};

Report advise_pocket(const Figures& figures, Inquiry& inquiry) {
    const Pocket pocket{inquiry.needed("--length"), inquiry.needed("--width"),
                        inquiry.needed("--depth"), figures.find("--clean-width").value_or(0.5)};
    inquiry.needed("--diameters");
    std::vector<double> diameters = figures.list("--diameters");
    std::vector<double> shares = figures.find("--stepovers")
                                     ? figures.list("--stepovers")
                                     : std::vector<double>{10, 20, 30, 40, 50, 60, 70, 80, 90, 100};
    std::ranges::sort(diameters);
    std::ranges::sort(shares);
    if (shares.back() > 100) {
        throw UsageError{"a stepover of more than 100 % leaves ridges",
                         "give --stepovers in per cent of the diameter"};
    }
    const ShownUnits units = inquiry.units();
    std::vector<PocketPlan> plans;
    Diagnostics said;
    for (const double diameter : diameters) {
        const Question question = inquiry.question(diameter);
        const CuttingLaws& laws = *question.cut.laws;
        const auto leave_out = [&](const std::string& why) {
            said.push_back({Severity::warning,
                            {},
                            fmt::format("the cutter of {} is left out: {}",
                                        units.length_text(diameter), why)});
        };
        if (diameter > std::min(pocket.length, pocket.width)) {
            leave_out("it does not fit the pocket");
        } else if (laws.diameters && !laws.diameters->contains(diameter)) {
            leave_out(fmt::format("the law holds for {:.4g} to {}",
                                  units.length(laws.diameters->low),
                                  units.length_text(laws.diameters->high)));
        } else {
            try {
                for (const double share : shares) {
                    plans.push_back(plan_pocket(pocket, question, diameter * share / 100));
                }
            } catch (const Error& error) {
                leave_out(error.diagnostic().message);
            }
        }
    }
    if (plans.empty()) {
        throw Error{{}, said.front().message, "give other --diameters"};
    }
    if (const auto outside = std::ranges::find_if(
            plans, [](const PocketPlan& plan) { return plan.outside.has_value(); });
        outside != plans.end()) {
        said.push_back(
            {Severity::warning,
             {},
             fmt::format("some times are extrapolated: with the cutter of {}, a pass has {}",
                         units.length_text(outside->diameter), *outside->outside)});
    }
    Report report = pocket_report(pocket, plans, inquiry.assumed(), units);
    report.diagnostics = said;
    return report;
}

} // namespace

int run_command(const AdviseCommand& command, Console& console) {
    refuse_clashes({command.material, command.machine}, {command.plot, command.report});
    Inquiry inquiry{command};
    Report report;
    if (command.is_pocket) {
        report = advise_pocket(command.figures, inquiry);
    } else {
        const Advice advice{inquiry.question(inquiry.needed("--diameter"))};
        report = advice_report(
            advice, {command.figures.find("--speed"), command.figures.find("--cost-before")},
            inquiry.assumed(), inquiry.units());
    }
    console.report(report.diagnostics);
    if (!command.plot.empty()) {
        write_file(command.plot, svg_of(report.plots));
    }
    if (!command.report.empty()) {
        write_file(command.report, printout_page("advice",
                                                 command.is_pocket ? "A cutter for a pocket"
                                                                   : "Speed and feed for one cut",
                                                 report.text, report.plots, report.diagnostics));
    }
    const std::string& shown = command.json ? report.json : report.text;
    command.plot == "-" ? console.print_aside(shown) : console.print(shown);
    return status_done;
}

} // namespace feedwright
