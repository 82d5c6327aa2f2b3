#include "production/cell/production.hpp"

#include "core/text.hpp"
#include "core/wording.hpp"
#include "postproc/posting/comments.hpp"
#include "production/cell/prices.hpp"

namespace feedwright::production {
namespace {

constexpr std::size_t longest_file_name = 60;

/// Names that are safe in a path, and differ in more than case.
template <typename Entry>
std::vector<std::string> file_names(const std::vector<Entry>& entries) {
    std::vector<std::string> names;
    names.reserve(entries.size());
    std::set<std::string> taken;
    for (const Entry& entry : entries) {
        std::string plain;
        for (const char c : postproc::in_ascii(entry.name).substr(0, longest_file_name)) {
            const bool is_plain = is_letter(c) || is_digit(c);
            plain += is_plain ? std::string{c} : plain.empty() || plain.back() == '-' ? "" : "-";
        }
        plain = plain.empty() ? "unnamed" : plain.substr(0, plain.find_last_not_of('-') + 1);
        std::string name = plain;
        for (int n = 2; !taken.insert(upper_case(name)).second; ++n) {
            name = fmt::format("{}_{}", plain, n);
        }
        names.push_back(name);
    }
    return names;
}

/// What is needed most, and what would relieve it.
std::pair<std::string, std::string> bottleneck_of(const Cell& cell,
                                                  const CellProgrammer& programmer,
                                                  const Schedule& schedule,
                                                  std::span<const double> prices) {
    const CellModel& model = programmer.model();
    const std::vector<Demand> demands = demands_of(model, schedule);
    Demand most = demands.front();
    // A machine that has time runs slowly, and looks as busy as one whose time is dear.
    for (const Demand& other : demands) {
        if (most.kind == Demand::Kind::machine && other.kind == most.kind &&
            prices[other.index] > 1.01 * prices[most.index] + 1e-6) {
            most = other;
        }
    }
    const auto origin = [&] {
        return programmer.origin(std::ranges::find(model.batches, most.index, &Batch::stage) -
                                 model.batches.begin());
    };
    const std::string share = fmt::format("{:.0f} % of the plan's time", 100 * most.share);
    switch (most.kind) {
    case Demand::Kind::machine:
        return {fmt::format("machine {}, busy {}", cell.machines[most.index].name, share),
                "let more machines run its parts"};
    case Demand::Kind::load_stations:
        return {"the load station, busy " + share, "add a load station"};
    case Demand::Kind::pallets:
        return {"the number of pallets, needed " + share, "add pallets"};
    case Demand::Kind::fixtures:
        return {fmt::format("the fixtures for clamping {} of {}, needed {}", origin().clamping + 1,
                            cell.parts[origin().part].name, share),
                "add a fixture"};
    default:
        return {fmt::format("the way of one {} through its clampings, which takes {}",
                            cell.parts[origin().part].name, share),
                "put fewer on a pallet"};
    }
}

CellPlan plan_in_period(const Cell& cell, const CellProgrammer& programmer) {
    std::optional<CellPlan> plan = plan_cell(programmer.model());
    if (!plan) {
        throw Error{cell.where,
                    "no way was found to share out the parts so that each magazine holds its tools",
                    "give tools that are the same one number, or plan the parts in two periods"};
    }
    if (const double shortest = std::ceil(plan->schedule.makespan);
        plan->schedule.makespan > cell.period.seconds()) {
        const auto [what, relief] = bottleneck_of(cell, programmer, plan->schedule,
                                                  std::vector<double>(cell.machines.size()));
        throw Error{
            cell.period_at,
            fmt::format("the period of {} is too short: the shortest that was found is {} ({:.0f} "
                        "s); the bottleneck is {}",
                        clock_and_unit(cell.period),
                        clock_and_unit(Duration::from_seconds(shortest)), shortest, what),
            fmt::format("give period = {:.0f}, make the lots smaller, or {}", shortest, relief)};
    }
    return *std::move(plan);
}

std::vector<CellProgrammer::Order> orders_of(const CellModel& model, const Allocation& allocation) {
    std::vector<CellProgrammer::Order> orders;
    for (std::size_t m = 0; m < model.machines(); ++m) {
        for (std::size_t b = 0; b < model.batches.size(); ++b) {
            if (allocation.at(b, m).count > 0) {
                orders.push_back({b, m, allocation.option(b, m).level});
            }
        }
    }
    return orders;
}

void add_to_machine(const PlannedProgram& planned, MachinePlan& machine) {
    const int count = planned.count;
    machine.busy += count * planned.time;
    machine.cost += count * planned.cost;
    for (const auto& [number, tool] : planned.program.pallet.magazine) {
        ToolNeed& need = machine.tools[number];
        fill_in(need.tool, tool.tool);
        need.cut_minutes += count * tool.cut_minutes;
        need.wearing_minutes += tool.wear ? count * tool.cut_minutes : 0;
        need.lives += count * tool.wear.value_or(0);
        need.is_guessed = need.is_guessed || tool.wear_is_guessed;
    }
    for (const auto& [number, cost] : planned.program.tool_costs) {
        if (const auto need = machine.tools.find(number); need != machine.tools.end()) {
            need->second.cost += count * cost;
        }
    }
}

Production production_of(const Cell& cell, const CellProgrammer& programmer, const CellPlan& plan,
                         std::vector<CellProgram> programs) {
    const CellModel& model = programmer.model();
    const Prices prices = prices_for_cost(model, plan.cost);
    Production production{
        .cell = cell,
        .machines = std::vector<MachinePlan>(model.machines()),
        .makespan = Duration::from_seconds(plan.schedule.makespan),
        .cost = plan.cost,
        .cost_lower_bound = prices.lower_bound,
        .bottleneck = bottleneck_of(cell, programmer, plan.schedule, prices.per_second).first,
        .diagnostics = programmer.diagnostics(),
        .files = programmer.files()};
    const std::vector<std::string> folders = file_names(cell.machines);
    const std::vector<std::string> parts = file_names(cell.parts);
    std::map<std::pair<std::size_t, std::size_t>, std::size_t> program_of;
    for (const auto& [b, m, level] : orders_of(model, plan.allocation)) {
        const Batch& batch = model.batches[b];
        const CellProgrammer::Origin& origin = programmer.origin(b);
        const BatchShare& share = plan.allocation.at(b, m);
        const RunOption& option = plan.allocation.option(b, m);
        const std::size_t options = batch.options[m].size();
        CellProgram& program = programs[program_of[{b, m}] = production.programs.size()];
        add_once(production.diagnostics, program.pallet.diagnostics);
        std::string file =
            fmt::format("{}/{}.{}{}.{}", folders[m], parts[origin.part], origin.clamping + 1,
                        origin.is_last ? "-rest" : "", traits_of(program.pallet.dialect).extension);
        production.programs.push_back(
            {m, origin, batch.pieces, share.count, Duration::from_seconds(option.seconds),
             option.cost, options > 1 && share.option == 0, share.option + 1 == options,
             std::move(file), std::move(program)});
        add_to_machine(production.programs.back(), production.machines[m]);
    }
    const auto interval = [](double start, double end) {
        return ScheduledLoad::Interval{Duration::from_seconds(start), Duration::from_seconds(end)};
    };
    for (const PalletLoad& load : plan.schedule.pallet_loads) {
        const Batch& batch = model.batches[load.batch];
        production.pallet_loads.push_back(
            {program_of.at({load.batch, load.machine}), load.pallet, load.load_station,
             load.unload_station, interval(load.load_start, load.load_start + batch.load),
             interval(load.start, load.end),
             interval(load.unload_start, load.unload_start + batch.unload)});
    }
    return production;
}

} // namespace

Production plan_production(const FileSource& files, const Cell& cell, unsigned threads) {
    CellProgrammer programmer{files, cell, threads};
    while (true) {
        const CellPlan plan = plan_in_period(cell, programmer);
        if (auto programs = programmer.produce(orders_of(programmer.model(), plan.allocation))) {
            return production_of(cell, programmer, plan, *std::move(programs));
        }
    }
}

} // namespace feedwright::production
