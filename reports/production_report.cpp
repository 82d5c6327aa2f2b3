// A cell's plan as text, JSON and HTML, with its schedule, tool list and Gantt chart.
#include "core/csv.hpp"
#include "core/text.hpp"
#include "core/wording.hpp"
#include "reports/format/json.hpp"
#include "reports/format/page.hpp"
#include "reports/production.hpp"

#include <fmt/core.h>

namespace feedwright::reports {
namespace {

constexpr std::size_t most_programs_shown = 40;

std::string option_text(const production::PlannedProgram& planned) {
    return planned.is_cheapest ? "cheapest" : planned.is_quickest ? "quickest" : "hurried";
}

Table machines_table(const production::Production& production) {
    Table table{{"machine", "busy", "of period", "tools", "to provide", "cost"}, "<>>>>>"};
    for (std::size_t m = 0; m < production.machines.size(); ++m) {
        const production::MachinePlan& machine = production.machines[m];
        long needed = 0;
        for (const auto& [number, need] : machine.tools) {
            needed += need.needed();
        }
        table.add({shortened(production.cell.machines[m].name, 24), clock_and_unit(machine.busy),
                   fmt::format("{:.0f} %", 100 * machine.busy / production.cell.period),
                   std::to_string(machine.tools.size()), std::to_string(needed),
                   fmt::format("{:.2f}", machine.cost)});
    }
    return table;
}

Table programs_table(const production::Production& production, std::size_t most) {
    Table table{{"program", "pallets", "parts on each", "time", "pace"}, "<>>><"};
    for (std::size_t i = 0; i < std::min(production.programs.size(), most); ++i) {
        const production::PlannedProgram& one = production.programs[i];
        table.add({one.file, std::to_string(one.count), std::to_string(one.pieces),
                   clock_and_unit(one.time), option_text(one)});
    }
    if (production.programs.size() > most) {
        table.add({fmt::format("{} more (--json)", production.programs.size() - most)});
    }
    return table;
}

std::string cost_text(const production::Production& production) {
    if (production.cost == 0) {
        return "No cost is known: give the parts a material, or the machines a rate.\n";
    }
    bool is_guessed = false;
    bool is_unknown = false;
    for (const production::MachinePlan& machine : production.machines) {
        for (const auto& [number, need] : machine.tools) {
            is_guessed = is_guessed || need.is_guessed;
            is_unknown = is_unknown || need.has_unknown_wear();
        }
    }
    return fmt::format(
        "Cost {:.2f}; no plan at these paces can cost under {:.2f}.\n{}{}", production.cost,
        production.cost_lower_bound,
        is_guessed
            ? "Some wear is the worst case of a guess: state each tool's material, and the stock.\n"
            : "",
        is_unknown ? "Tools with no law of wear count as free; tools.csv gives them no life.\n"
                   : "");
}

} // namespace

std::string production_text(const production::Production& production, const std::string& folder) {
    return fmt::format(
        "{} → {} ({}, schedule.csv, tools.csv, gantt.svg)\n{} done in {} of {}.\n{}{}\n{}\n{}",
        printable(production.cell.name), printable(folder),
        counted(production.programs.size(), "program"),
        counted(production.pallet_loads.size(), "pallet load"), clock_and_unit(production.makespan),
        clock_and_unit(production.cell.period),
        wrapped("Bottleneck: " + production.bottleneck + '.'), cost_text(production),
        machines_table(production).text(), programs_table(production, most_programs_shown).text());
}

std::string production_page(const production::Production& production) {
    const production::Cell& cell = production.cell;
    Page page{"cell plan", cell.name, "Bottleneck: " + production.bottleneck};
    page.cards(std::array{
        Card{"Done in", clock_and_unit(production.makespan), "of " + clock_and_unit(cell.period)},
        Card{"Cost", fmt::format("{:.2f}", production.cost),
             fmt::format("lower bound {:.2f}", production.cost_lower_bound)},
        Card{"Pallet loads", std::to_string(production.pallet_loads.size()),
             counted(production.programs.size(), "program")}});
    page.warnings(production.diagnostics);
    page.heading("Schedule");
    page.markup("<figure>" + gantt_svg(production) + "</figure>");
    std::string costs = cost_text(production);
    std::ranges::replace(costs, '\n', ' ');
    page.paragraph(costs);
    page.table("Machines", machines_table(production));
    page.table("Programs", programs_table(production, production.programs.size()));
    Table tools{{"machine", "tool", "description", "cutting", "life, min", "to provide", "cost"},
                "<<<>>>>"};
    for (std::size_t m = 0; m < production.machines.size(); ++m) {
        for (const auto& [number, need] : production.machines[m].tools) {
            tools.add({cell.machines[m].name, fmt::format("T{}", number),
                       tool_text(need.tool, Units::mm), clock_and_unit(need.cut_time()),
                       need.lives > 0
                           ? figure(need.life().minutes()) + (need.is_guessed ? " or more" : "")
                           : "",
                       std::to_string(need.needed()),
                       need.lives > 0 ? fmt::format("{:.2f}", need.cost) : ""});
        }
    }
    page.table("Tools", tools);
    return page.html();
}

std::string production_json(const production::Production& production, const std::string& folder) {
    const production::Cell& cell = production.cell;
    Json object = json_object(cell.where.file, true);
    object["output"] = json_text(folder);
    object["period_seconds"] = json_number(cell.period);
    object["makespan_seconds"] = json_number(production.makespan);
    object["cost"] = json_number(production.cost);
    object["cost_lower_bound"] = json_number(production.cost_lower_bound);
    object["bottleneck"] = json_text(production.bottleneck);
    object["pallet_loads"] = production.pallet_loads.size();
    Json& machines = object["machines"] = Json::array();
    for (std::size_t m = 0; m < production.machines.size(); ++m) {
        const production::MachinePlan& machine = production.machines[m];
        Json tools = Json::array();
        for (const auto& [number, need] : machine.tools) {
            const auto known = [&, is_known = need.lives > 0](double value) {
                return is_known ? json_number(value) : Json{};
            };
            tools.push_back({{"number", number},
                             {"life_minutes", known(need.life().minutes())},
                             {"lives_used", known(need.lives)},
                             {"needed", need.needed()},
                             {"cost", known(need.cost)}});
        }
        machines.push_back({{"name", json_text(cell.machines[m].name)},
                            {"busy_seconds", json_number(machine.busy)},
                            {"cost", json_number(machine.cost)},
                            {"tools", std::move(tools)}});
    }
    Json& programs = object["programs"] = Json::array();
    for (const production::PlannedProgram& one : production.programs) {
        programs.push_back({{"file", one.file},
                            {"machine", json_text(cell.machines[one.machine].name)},
                            {"part", json_text(cell.parts[one.origin.part].name)},
                            {"clamping", one.origin.clamping + 1},
                            {"pieces", one.pieces},
                            {"pallet_loads", one.count},
                            {"seconds", json_number(one.program.pallet.time)},
                            {"planned_seconds", json_number(one.time)},
                            {"cost", json_number(one.cost)},
                            {"pace", option_text(one)}});
    }
    return json_line(object);
}

std::string schedule_csv(const production::Production& production) {
    std::string text =
        "part,clamping,pieces,pallet,machine,program,load_station,load_start,load_end,start,end,"
        "unload_station,unload_start,unload_end\n";
    const auto at = [](Duration time) { return short_number(time.seconds(), 3); };
    for (const production::ScheduledLoad& load : production.pallet_loads) {
        const production::PlannedProgram& one = production.programs[load.program];
        text += fmt::format(
            "{},{},{},{},{},{},{},{},{},{},{},{},{},{}\n",
            csv_text(production.cell.parts[one.origin.part].name), one.origin.clamping + 1,
            one.pieces, load.pallet + 1, csv_text(production.cell.machines[one.machine].name),
            csv_text(one.file), load.load_station + 1, at(load.loading.start), at(load.loading.end),
            at(load.machining.start), at(load.machining.end), load.unload_station + 1,
            at(load.unloading.start), at(load.unloading.end));
    }
    return text;
}

std::string tools_csv(const production::Production& production) {
    std::string text =
        "machine,tool,description,cutting_seconds,life_minutes,lives_used,needed,cost,is_guessed\n";
    for (std::size_t m = 0; m < production.machines.size(); ++m) {
        for (const auto& [number, need] : production.machines[m].tools) {
            text +=
                fmt::format("{},{},{},{:.0f},", csv_text(production.cell.machines[m].name), number,
                            csv_text(tool_text(need.tool, Units::mm)), need.cut_time().seconds());
            text += need.lives > 0
                        ? fmt::format("{:.1f},{:.3f},{},{:.2f},{}\n", need.life().minutes(),
                                      need.lives, need.needed(), need.cost, need.is_guessed)
                        : ",,1,,\n";
        }
    }
    return text;
}

} // namespace feedwright::reports
