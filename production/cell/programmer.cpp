#include "production/cell/programmer.hpp"

#include "core/parallel.hpp"

#include <algorithm>

namespace feedwright::production {
namespace {

/// The rates that are tried run from the usual one divided by this, to that times this.
constexpr double rate_range = 64;
constexpr std::size_t fewest_rates = 9;
constexpr std::size_t most_rates = 33;
/// Fewer rates are tried where all of them would take more optimizations than this.
constexpr std::size_t usual_trials = 3000;
constexpr int first_program_number = 1000;
/// This covers the error of working out a pallet's time at one rate from its time at another.
constexpr double margin_seconds = 0.2;

} // namespace

CellProgrammer::CellProgrammer(const FileSource& files, const Cell& cell, unsigned threads)
    : cell_{cell}, threads_{threads},
      model_{cell.period.seconds(), cell.pallets, cell.load_stations, cell.transfer.seconds()} {
    sources_ = open_parts(files, add_batches(), threads);
    sources_.files.emplace(sources_.files.begin(), cell.where.file);
    add_machine_types(files);
    add_hourly_rates();
    tried_.assign(origins_.size(), std::vector<BatchTrials>(machine_types_.size()));
    const std::vector<std::optional<PreparedPart>> parts =
        made_in_parallel(sources_.list.size(), threads,
                         [&](std::size_t source) { return try_on_each_type(source); });
    std::vector<ClampedPart> clamped;
    for (std::size_t b = 0; b < origins_.size(); ++b) {
        if (const std::optional<PreparedPart>& part = parts[sources_.index_of[b]]) {
            clamped.push_back({&clamping_of(b).places.front(), &*part});
        }
    }
    set_options();
    for (std::size_t b = 0; b < origins_.size(); ++b) {
        check_can_be_run(b);
    }
    gather_tools(clamped);
}

const CellClamping& CellProgrammer::clamping_of(std::size_t batch) const {
    return cell_.parts[origins_[batch].part].clampings[origins_[batch].clamping];
}

std::vector<const PartProgram*> CellProgrammer::add_batches() {
    std::vector<const PartProgram*> programs;
    for (std::size_t p = 0; p < cell_.parts.size(); ++p) {
        const CellPart& part = cell_.parts[p];
        for (std::size_t c = 0; c < part.clampings.size(); ++c) {
            const CellClamping& clamping = part.clampings[c];
            const auto full = static_cast<int>(clamping.places.size());
            for (const auto& [pieces, count] :
                 {std::pair{full, part.lot / full}, {part.lot % full, 1}}) {
                if (pieces > 0 && count > 0) {
                    model_.batches.push_back({model_.stages.size(), pieces, count,
                                              pieces * clamping.load.seconds(),
                                              pieces * clamping.unload.seconds()});
                    origins_.push_back({p, c, pieces < full && part.lot > full});
                    programs.push_back(&clamping.places.front().program);
                }
            }
            model_.stages.push_back({c == 0, clamping.fixtures});
        }
    }
    return programs;
}

void CellProgrammer::add_machine_types(const FileSource& files) {
    std::map<std::pair<std::string, std::optional<parser::Dialect>>, std::size_t> by_profile;
    for (const CellMachine& given : cell_.machines) {
        machines::Machine machine =
            machines::load_machine(files, given.profile.name, given.profile.where);
        model_.magazines.push_back(given.magazine ? given.magazine : machine.magazine);
        machine.magazine.reset();
        const auto [type, is_new] =
            by_profile.try_emplace({given.profile.name, given.dialect}, machine_types_.size());
        if (is_new) {
            machine_types_.push_back(
                destination_for(machine, given.dialect, given.profile.where, sources_.list));
            check_units(machine, machine_types_.back(), given.profile.where, diagnostics_);
            note_what_the_machine_lacks({.where = given.profile.where, .may_skip = false},
                                        machine_types_.back(), diagnostics_);
        }
        type_of_.push_back(type->second);
        sources_.files.push_back(
            machines::machine_file(given.profile.name, given.profile.where).value_or(""));
    }
}

void CellProgrammer::add_hourly_rates() {
    const auto [least, most] = std::ranges::minmax(cell_.machines, {}, &CellMachine::rate);
    const double usual =
        most.rate > 0
            ? most.rate
            : sources_.list.front().setup.job.economics.rate.value_or(optimizer::default_rate);
    const double lowest = std::max(least.rate, usual / rate_range);
    const std::size_t count = std::clamp(
        usual_trials / (sources_.list.size() * machine_types_.size()), fewest_rates, most_rates);
    hourly_rates_.resize(count);
    for (std::size_t i = 0; i < count; ++i) {
        hourly_rates_[i] =
            lowest * std::pow(usual * rate_range / lowest,
                              static_cast<double>(i) / static_cast<double>(count - 1));
    }
}

postproc::RateOptimizer CellProgrammer::optimizer_for(std::size_t source, std::size_t type) {
    PartSource& own = sources_.list[source];
    return {own.program, postproc::setup_for_machine(own.setup, machine_types_[type].machine(),
                                                     machine_types_[type].dialect())};
}

/// A job that asks for a tool life or a deadline has that at every level.
postproc::Rewrite CellProgrammer::rewrite_at(postproc::RateOptimizer& optimizer,
                                             std::size_t level) const {
    return optimizer.at(hourly_rates_[level], level + 1 == hourly_rates_.size()
                                                  ? optimizer::Objective::time
                                                  : optimizer::Objective::cost);
}

double CellProgrammer::edge_cost_of(const optimizer::ToolWear& wear, std::size_t level) const {
    return std::max(0.0, wear.cost.after - wear.share.after * wear.change_time.seconds() *
                                               hourly_rates_[level] / 3600);
}

CellProgrammer::Trial CellProgrammer::trial_of(const postproc::Rewrite& rewrite,
                                               std::size_t level) const {
    Trial trial{rewrite.time.after.seconds()};
    for (const optimizer::ToolWear& wear : rewrite.wear) {
        trial.tool_cost += edge_cost_of(wear, level);
        trial.change_seconds += wear.share.after * wear.change_time.seconds();
        trial.most_wear = std::max(trial.most_wear, wear.is_guessed ? 0 : wear.share.after);
    }
    return trial;
}

/// Bisects the levels, and skips those between two that take the same time.
std::map<std::size_t, CellProgrammer::Trial>
CellProgrammer::try_levels(const optimizer::Setup& setup, postproc::RateOptimizer& optimizer,
                           const postproc::Rewrite& quickest) const {
    const std::size_t last = hourly_rates_.size() - 1;
    std::map<std::size_t, Trial> trials{{last, trial_of(quickest, last)}};

    if (!setup.material || setup.job.tool_life || setup.job.deadline) {
        return trials;
    }
    trials[0] = trial_of(rewrite_at(optimizer, 0), 0);
    for (auto low = trials.begin(); low->first != last;) {
        const auto high = std::next(low);
        if (const std::size_t middle = (low->first + high->first) / 2;
            middle > low->first && low->second.seconds != high->second.seconds) {
            trials[middle] = trial_of(rewrite_at(optimizer, middle), middle);
        } else {
            low = high;
        }
    }
    return trials;
}

MergedPallet CellProgrammer::merged(std::size_t batch, std::size_t type, const PreparedPart& part,
                                    int number) const {
    const std::vector<Clamping>& places = clamping_of(batch).places;
    const postproc::Destination& to = machine_types_[type];
    for (std::size_t axis = 0; axis < 3; ++axis) {
        const bool is_indexed = axis == to.post().index_axis && places.front().index;
        const bool turns =
            is_indexed ? std::ranges::any_of(
                             places, [](const Clamping& place) { return place.index != Angle{}; })
                       : (part.rotary_axes & parser::axis_bit(axis)) != 0;
        if (turns && !to.has_rotary_axis(axis)) {
            throw Error{{},
                        fmt::format("its profile has no {} axis", "ABC"[axis]),
                        fmt::format("if it has one, give its speeds under [axes.{}]", "abc"[axis])};
        }
    }
    const Pallet pallet{
        .name = fmt::format("{}, CLAMPING {}", places.front().name, origins_[batch].clamping + 1),
        .where = places.front().program.where,
        .number = number,
        .adds_sisters = false,
        .clampings = {places.begin(), places.begin() + model_.batches[batch].pieces}};
    return merge(pallet, std::vector(pallet.clampings.size(), &part), to);
}

std::optional<PreparedPart> CellProgrammer::try_on_each_type(std::size_t source) {
    std::optional<PreparedPart> part;
    for (std::size_t type = 0; type < machine_types_.size(); ++type) {
        std::map<std::size_t, Trial> trials;
        for (std::size_t b = 0; b < origins_.size(); ++b) {
            if (sources_.index_of[b] != source ||
                std::ranges::none_of(clamping_of(b).machines,
                                     [&](std::size_t m) { return type_of_[m] == type; })) {
                continue;
            }
            BatchTrials& tried = tried_[b][type];
            try {
                if (trials.empty()) {
                    postproc::RateOptimizer optimizer = optimizer_for(source, type);
                    const postproc::Rewrite quickest =
                        rewrite_at(optimizer, hourly_rates_.size() - 1);
                    part = prepare_part(sources_.list[source], quickest, machine_types_[type]);
                    trials = try_levels(sources_.list[source].setup, optimizer, quickest);
                }
                const MergedPallet pallet = merged(b, type, *part, first_program_number);
                Batch& batch = model_.batches[b];
                batch.tools.resize(pallet.magazine.size());
                std::ranges::transform(pallet.magazine, batch.tools.begin(),
                                       &Magazine::value_type::first);
                tried.subprograms = pallet.subprograms.size();
                for (const auto& [level, one] : trials) {
                    const double longer = one.seconds - trials.rbegin()->second.seconds;
                    tried.levels[level] = {
                        pallet.time.seconds() + batch.pieces * longer + margin_seconds,
                        batch.pieces * one.tool_cost, batch.pieces * one.change_seconds,
                        batch.pieces * one.most_wear};
                }
            } catch (const Error& error) {
                tried.refusal = error.diagnostic();
            }
        }
    }
    return part;
}

/// No option wears a tool out within one pallet, unless all do.
void CellProgrammer::set_options() {
    for (std::size_t b = 0; b < origins_.size(); ++b) {
        Batch& batch = model_.batches[b];
        batch.options.assign(model_.machines(), {});
        for (const std::size_t m : clamping_of(b).machines) {
            const std::map<std::size_t, Trial>& levels = tried_[b][type_of_[m]].levels;
            if (levels.empty() ||
                std::ssize(batch.tools) > model_.magazines[m].value_or(largest_tool_number)) {
                continue;
            }
            std::vector<RunOption> options;
            for (const auto& [level, trial] : levels) {
                const double seconds = std::ceil(trial.seconds + trial.change_seconds);
                if (trial.most_wear <= std::max(1.0, levels.begin()->second.most_wear)) {
                    options.push_back({seconds,
                                       trial.tool_cost + cell_.machines[m].rate * seconds / 3600,
                                       level});
                }
            }
            batch.options[m] = pareto_front(std::move(options));
        }
    }
}

void CellProgrammer::check_can_be_run(std::size_t b) {
    const Batch& batch = model_.batches[b];
    const CellClamping& clamping = clamping_of(b);
    const std::string what = fmt::format("clamping {} of {}", origins_[b].clamping + 1,
                                         cell_.parts[origins_[b].part].name);
    Diagnostics refusals;
    std::string reasons;
    for (const std::size_t m : clamping.machines) {
        if (!batch.options[m].empty()) {
            continue;
        }
        const std::string& machine = cell_.machines[m].name;
        const Diagnostic why = tried_[b][type_of_[m]].refusal.value_or(
            Diagnostic{.message = fmt::format("it needs {} tools, and the magazine holds {}",
                                              batch.tools.size(), model_.magazines[m].value_or(0)),
                       .remedy = "split the program into two clampings"});
        reasons += reasons.find(why.message) == std::string::npos
                       ? fmt::format("; on {}, {}", machine, why.message)
                       : "";
        refusals.push_back(
            {Severity::note,
             why.where.file.empty() ? clamping.places.front().program.where : why.where,
             fmt::format("{} cannot run {}: {}", machine, what, why.message), why.remedy});
    }
    if (refusals.size() == clamping.machines.size()) {
        throw Error{refusals.front().where, "no machine can run " + what + reasons,
                    refusals.front().remedy};
    }
    add_once(diagnostics_, refusals);
}

std::optional<std::vector<CellProgram>> CellProgrammer::produce(std::span<const Order> orders) {
    std::vector<int> numbers(orders.size());
    std::vector<int> next(model_.machines(), first_program_number);
    for (std::size_t i = 0; i < orders.size(); ++i) {
        numbers[i] = next[orders[i].machine];
        next[orders[i].machine] +=
            1 + static_cast<int>(tried_[orders[i].batch][type_of_[orders[i].machine]].subprograms);
    }
    std::vector<CellProgram> programs(orders.size());
    for_each_index(sources_.list.size(), threads_, [&](std::size_t source) {
        for (std::size_t i = 0; i < orders.size(); ++i) {
            const auto [b, machine, level] = orders[i];
            if (sources_.index_of[b] != source) {
                continue;
            }
            const std::size_t type = type_of_[machine];
            postproc::RateOptimizer optimizer = optimizer_for(source, type);
            const PreparedPart part = prepare_part(
                sources_.list[source], rewrite_at(optimizer, level), machine_types_[type]);
            programs[i].pallet = merged(b, type, part, numbers[i]);
            for (const optimizer::ToolWear& wear : part.wear) {
                programs[i].tool_costs[ClampedPart{&clamping_of(b).places.front(), &part}.number_of(
                    wear.tool)] += model_.batches[b].pieces * edge_cost_of(wear, level);
            }
        }
    });
    bool holds = true;
    for (std::size_t i = 0; i < orders.size(); ++i) {
        BatchTrials& tried = tried_[orders[i].batch][type_of_[orders[i].machine]];
        const MergedPallet& pallet = programs[i].pallet;
        const Trial& planned = tried.levels.at(orders[i].level);
        const double excess = pallet.time.seconds() - planned.seconds;
        if (pallet.time.seconds() + planned.change_seconds >
            std::ceil(planned.seconds + planned.change_seconds)) {
            // The estimates at the other levels are likely to be off as much.
            for (auto& [level, trial] : tried.levels) {
                trial.seconds += level + 1 < hourly_rates_.size() || level == orders[i].level
                                     ? excess + margin_seconds
                                     : 0;
            }
            holds = false;
        }
        holds = holds && pallet.subprograms.size() <= tried.subprograms;
        tried.subprograms = std::max(tried.subprograms, pallet.subprograms.size());
    }
    if (!holds) {
        set_options();
        return std::nullopt;
    }
    return programs;
}

} // namespace feedwright::production
