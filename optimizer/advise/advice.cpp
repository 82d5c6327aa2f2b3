// Turns the options of `advise` into problems to solve, for one cut or for the passes of a pocket.
#include "optimizer/advise/advice.hpp"

#include "core/text.hpp"
#include "core/wording.hpp"
#include "optimizer/advise/cut_optimum.hpp"
#include "optimizer/fit/regression.hpp"
#include "optimizer/solve/guess.hpp"

#include <fmt/core.h>

#include <algorithm>

namespace feedwright::optimizer {
namespace {

constexpr Length usual_clean_width = Length::from_mm(0.5);

[[noreturn]] void refuse_missing(const char* flag) {
    throw OptionError{{}, fmt::format("{} is needed", flag), "see --help for an example"};
}

Length needed(std::optional<Length> given, const char* flag) {
    if (!given) {
        refuse_missing(flag);
    }
    return *given;
}

/// The lives hold for this very cut, so the material's other ranges and factors are dropped.
CuttingLaws with_measured_lives(const CuttingLaws& laws, const CurvePoints& lives) {
    std::array<Factor, 1> speeds{{{Column::speed}}};
    std::vector<double> minutes;
    for (const auto& [speed, life] : lives) {
        speeds[0].values.push_back(speed);
        minutes.push_back(life);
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
    return {.speed = PowerLaw{.c = std::pow(fit.c, -1 / exponent), .life = 1 / exponent},
            .thrust = laws.thrust,
            .torque = laws.torque,
            .force = laws.force,
            .max_feed = laws.max_feed,
            .speeds_m_per_min = trusted_around(fit.factors[0].range),
            .ranges_are_tested = true,
            .keeps_feed = true};
}

/// Fills in what the options leave out, and notes each default in the advice.
class Defaults {
public:
    Defaults(const AdviceOptions& options, const machines::Machine& machine,
             const std::optional<Material>& material, bool is_pocket, AdviceBasis& advice)
        : options_{options}, machine_{machine}, is_pocket_{is_pocket}, advice_{advice} {
        advice.units = machine.is_named ? machine.own_units() : options.units;
        choose_laws(material);
        if (!machine.is_named) {
            assume("no machine is named, so its limits are unchecked");
        } else if (const auto unchecked = machine.unchecked_limits(); !unchecked.empty()) {
            assume("unchecked, as the profile leaves them out: " + joined(unchecked, ", "));
        }
    }

    /// The problem refers to this object's laws.
    AdviceProblem problem(Length diameter) {
        AdviceProblem problem{options_, machine_, cut_of(diameter)};
        const bool is_hole = options_.process == Process::drilling;
        problem.length_mm =
            needed(is_hole && !options_.length ? options_.depth : options_.length, "--length").mm();
        problem.costs = costs_of(diameter.mm());
        problem.tool_life_minutes = options_.tool_life_minutes;
        if (laws_.handbook && !options_.objective) {
            problem.tool_life_minutes =
                or_assume(options_.tool_life_minutes, laws_.handbook->life_minutes, "--tool-life",
                          " min, as in the handbook");
        }
        return problem;
    }

private:
    void assume(const std::string& text) {
        if (std::ranges::count(advice_.assumed, text) == 0) {
            advice_.assumed.push_back(text);
        }
    }

    /// For a pocket, `rule` is shown in place of a value that depends on the cutter.
    double or_assume(std::optional<double> given, double usual, const char* flag, const char* unit,
                     const char* rule = nullptr) {
        if (!given) {
            assume(is_pocket_ && rule != nullptr ? fmt::format("{} {}", flag, rule)
                                                 : fmt::format("{} {:.4g}{}", flag, usual, unit));
        }
        return given.value_or(usual);
    }

    double stickout_or_assume(double usual_mm, const char* rule = nullptr) {
        const Length usual = Length::from_mm(usual_mm);
        if (!options_.stickout) {
            assume("--stickout " +
                   (is_pocket_ && rule != nullptr ? rule : size_text(usual, advice_.units)));
        }
        return options_.stickout.value_or(usual).mm();
    }

    void choose_laws(const std::optional<Material>& material) {
        const CurvePoints& lives = options_.minutes_by_m_per_min;
        if (!material && lives.empty()) {
            throw OptionError{{},
                              "no law of tool life is given",
                              is_pocket_ ? "give --material"
                                         : "give --material, or --lives 175:23.4,210:11"};
        }
        const bool lacks_hss =
            material && !material->laws(options_.process, parser::ToolMaterial::hss);
        tool_ = options_.tool.value_or(lacks_hss ? parser::ToolMaterial::carbide
                                                 : parser::ToolMaterial::hss);
        if (material) {
            laws_ = material->laws(options_.process, tool_).value_or(CuttingLaws{});
            if (!laws_.speed && !laws_.wear && !laws_.handbook && lives.empty()) {
                throw Error{
                    {},
                    fmt::format("{} has no law of tool life for {}{}", material->name,
                                name_of(options_.process),
                                options_.tool ? fmt::format(" with {}", name_of(tool_)) : ""),
                    "fit one with `feedwright fit taylor`, or give two lives with --lives"};
            }
            if (!options_.tool) {
                assume(fmt::format("--tool {}", name_of(tool_)));
            }
        }
        if (!lives.empty()) {
            laws_ = with_measured_lives(laws_, lives);
        }
    }

    Cut cut_of(Length diameter) {
        const double d = diameter.mm();
        Cut cut{
            .laws = &laws_,
            .process = options_.process,
            .diameter = d,
            .width = d,
            .coolant = !options_.dry,
            .modulus =
                in_unit(options_.modulus, &Stress::newtons_per_mm2).value_or(usual_modulus(tool_)),
            .inertia_factor = options_.inertia_factor.value_or(fluted_inertia_factor)};
        if (cut.process == Process::drilling) {
            cut.depth = needed(options_.depth ? options_.depth : options_.length, "--depth").mm();
            cut.stickout = stickout_or_assume(std::max(jobber_flutes(d), cut.depth) + d);
        } else if (cut.process == Process::turning) {
            const bool depth_counts =
                laws_.force || laws_.depths_mm || (laws_.speed && laws_.speed->depth != 0);
            cut.depth = depth_counts ? needed(options_.depth, "--depth").mm() : 1;
        } else {
            cut.teeth = or_assume(options_.flutes, 2, "--flutes", "");
            const double depth = needed(options_.depth, "--depth").mm();
            cut.stickout = stickout_or_assume(std::max(3 * d, depth) + d,
                                              "4 diameters, or as the depth needs");
            if (!options_.width) {
                assume("--width " + size_text(diameter, advice_.units) + ", a full slot");
            }
            const Length width = is_pocket_ ? diameter : options_.width.value_or(diameter);
            if (width > diameter) {
                throw OptionError{
                    {}, "--width is more than the diameter", "give the width of one pass"};
            }
            cut.engage(straight_cut(d, width.mm(), depth));
        }
        return cut;
    }

    PieceCosts costs_of(double diameter_mm) {
        const GivenCosts& given = options_.costs;
        if (given.tool_price.has_value() != given.reserve.has_value()) {
            throw OptionError{
                {}, "--tool-price and --reserve go together", "give both, or neither"};
        }
        if (given.regrinding() && !laws_.wear) {
            throw OptionError{{},
                              "--tool-price and --reserve need a law of wear",
                              "fit one with `feedwright fit wear`, or give --edge-cost"};
        }
        const auto regrinding =
            given.regrinding() || !laws_.wear ? given.regrinding() : laws_.wear->regrinding;
        const bool turns = options_.process == Process::turning;
        const double usual = regrinding ? laws_.wear->regrind_cost.value_or(0)
                                        : default_edge_cost(turns ? 0 : diameter_mm, tool_, turns);
        return {
            .hourly_rate = or_assume(given.hourly_rate, default_rate, "--rate", " an hour"),
            .edge = {or_assume(given.edge_cost, usual, "--edge-cost", "", "by the cutter's size"),
                     regrinding ? regrinding->cost_per_mm() : 0},
            .change_minutes = or_assume(given.change_minutes, default_change_time.minutes(),
                                        "--change-time", " min") +
                              options_.sharpen_minutes.value_or(0),
            .idle_minutes = options_.idle_minutes.value_or(0),
            .setup_minutes = options_.setup_minutes.value_or(0) / options_.lot.value_or(1),
            .stretch = 1 + options_.allowance_percent.value_or(0) / 100};
    }

    const AdviceOptions& options_;
    const machines::Machine& machine_;
    bool is_pocket_;
    AdviceBasis& advice_;
    parser::ToolMaterial tool_ = parser::ToolMaterial::hss;
    CuttingLaws laws_;
};

/// Each pass runs at its own optimum, and at most a diameter deep.
PocketPlan plan_pocket(const PocketAdvice& pocket, AdviceProblem problem, Length stepover) {
    const Length diameter = Length::from_mm(problem.cut.diameter);
    PocketPlan plan{diameter, stepover, static_cast<int>(std::ceil(pocket.depth / diameter))};
    const auto best_at = [&](Length width) {
        problem.cut.engage(
            straight_cut(diameter.mm(), width.mm(), pocket.depth.mm() / plan.levels));
        const CutOptimum optimum{problem};
        plan.untested =
            plan.untested ? plan.untested : untested(optimum.cut(), optimum.best().point);
        return optimum.best().point;
    };
    const auto feed = [](Point point) { return Speed::from_mm_per_min(point.rpm * point.feed); };
    const Point side = best_at(stepover);
    plan.side_speed = SpindleSpeed::from_rpm(side.rpm);
    plan.side_feed = feed(side);
    plan.slot_feed = feed(best_at(diameter));
    plan.clean_feed =
        feed(best_at(std::min(problem.options.clean_width.value_or(usual_clean_width), diameter)));
    // A level has a slot along, the passes beside it, the steps between them, and a last pass up
    // both ends.
    const Length along = pocket.length - diameter;
    const Length across = pocket.width - diameter;
    const auto minutes = [](Length path, Speed rate) { return path.mm() / rate.mm_per_min(); };
    plan.time = Duration::from_minutes(
        plan.levels *
        (minutes(along, plan.slot_feed) + minutes(across / stepover * along, plan.side_feed) +
         minutes(across, plan.slot_feed) + minutes(2 * across, plan.clean_feed)));
    return plan;
}

/// Adds a plan for each stepover. Throws Error if the cutter cannot do the pocket.
void add_pocket_plans(const AdviceProblem& problem, std::span<const double> percents,
                      PocketAdvice& pocket) {
    const Length diameter = Length::from_mm(problem.cut.diameter);
    if (diameter > std::min(pocket.length, pocket.width)) {
        throw Error{{}, "it does not fit the pocket", ""};
    }
    if (const auto& sizes = problem.cut.laws->diameters_mm;
        sizes && !sizes->contains(diameter.mm())) {
        throw Error{{},
                    fmt::format("the law holds for {:.4g} to {}",
                                Length::from_mm(sizes->low).in(pocket.units),
                                size_text(Length::from_mm(sizes->high), pocket.units)),
                    ""};
    }
    for (const double percent : percents) {
        pocket.plans.push_back(plan_pocket(pocket, problem, diameter * percent / 100));
    }
}

} // namespace

CutAdvice advise_cut(const AdviceOptions& options, const machines::Machine& machine,
                     const std::optional<Material>& material) {
    CutAdvice advice;
    Defaults defaults{options, machine, material, false, advice};
    describe_optimum(CutOptimum{defaults.problem(needed(options.diameter, "--diameter"))}, advice);
    return advice;
}

PocketAdvice advise_pocket(const AdviceOptions& options, const machines::Machine& machine,
                           const std::optional<Material>& material) {
    PocketAdvice pocket;
    Defaults defaults{options, machine, material, true, pocket};
    pocket.length = needed(options.length, "--length");
    pocket.width = needed(options.width, "--width");
    pocket.depth = needed(options.depth, "--depth");
    std::vector<Length> diameters = options.diameters;
    std::vector<double> percents = options.stepover_percents;
    if (diameters.empty()) {
        refuse_missing("--diameters");
    }
    if (percents.empty()) {
        percents = {10, 20, 30, 40, 50, 60, 70, 80, 90, 100};
    }
    std::ranges::sort(diameters);
    std::ranges::sort(percents);
    if (percents.back() > 100) {
        throw OptionError{{},
                          "a stepover of more than 100 % leaves ridges",
                          "give --stepovers in per cent of the diameter"};
    }
    const auto warn = [&](const std::string& message) {
        pocket.diagnostics.push_back({Severity::warning, {}, message});
    };
    for (const Length diameter : diameters) {
        const AdviceProblem problem = defaults.problem(diameter);
        try {
            add_pocket_plans(problem, percents, pocket);
        } catch (const Error& error) {
            warn(fmt::format("the cutter of {} is left out: {}", size_text(diameter, pocket.units),
                             error.diagnostic().message));
        }
    }
    const std::vector<PocketPlan>& plans = pocket.plans;
    if (plans.empty()) {
        throw Error{{}, pocket.diagnostics.front().message, "give other --diameters"};
    }
    if (const auto plan = std::ranges::find_if(
            plans, [](const PocketPlan& one) { return one.untested.has_value(); });
        plan != plans.end()) {
        warn(fmt::format("some times are extrapolated: with the cutter of {}, a pass has {}",
                         size_text(plan->diameter, pocket.units), *plan->untested));
    }
    pocket.quickest = std::ranges::min_element(plans, {}, &PocketPlan::time) - plans.begin();
    return pocket;
}

} // namespace feedwright::optimizer
