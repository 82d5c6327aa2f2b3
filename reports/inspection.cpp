#include "reports/inspection.hpp"

#include "core/text.hpp"
#include "core/wording.hpp"
#include "optimizer/plan/planner.hpp"
#include "optimizer/solve/loads.hpp"
#include "reports/format/json.hpp"
#include "reports/format/table.hpp"

#include <fmt/format.h>

namespace feedwright {
namespace {

std::optional<double> in_mm(const std::optional<Length>& length) {
    return length ? std::optional{length->mm()} : std::nullopt;
}

std::string figure_or_blank(std::optional<double> value) {
    return value ? figure(*value) : "";
}

std::vector<std::string_view> entries_of(const Operation& operation) {
    std::vector<std::string_view> entries;
    for (const auto& [role, name] :
         {std::pair{Role::plunge, "plunge"}, std::pair{Role::ramp, "ramp"},
          std::pair{Role::helix, "helix"}}) {
        if (operation.has(role) && !makes_holes(operation.kind)) {
            entries.emplace_back(name);
        }
    }
    return entries;
}

std::string_view pass_name(Pass pass) {
    return pass == Pass::roughing ? "roughing" : pass == Pass::finishing ? "finishing" : "";
}

} // namespace

std::string inspection_text(const Program& program, const Run& run, const Setup& setup,
                            const RunSolver& advisor) {
    const Survey& survey = program.survey;
    const Units units = run.path.units;
    std::string text =
        wrapped(fmt::format("{}: {} ({}), {}", program.sources.input().name(),
                            name_of(survey.dialect), survey.evidence, name_of(units)));
    if (survey.lathe) {
        return text + wrapped(fmt::format("This is a lathe program ({}), which is not followed.",
                                          *survey.lathe));
    }
    text += fmt::format("{} in {}{}\n", counted(run.path.moves.size(), "move"),
                        counted(run.operations.list.size(), "operation"),
                        run.path.complete ? "" : "; part of the program was not followed");
    if (run.operations.list.empty()) {
        return text;
    }
    for (const std::string& assumed : advisor.removal().assumptions) {
        text += wrapped("Assumed: " + assumed);
    }
    Table tools{{"T", "tool", "flutes", "described as"}, "><><"};
    for (const int number : run.cutting_tools()) {
        const Tool& tool = run.tool(number);
        tools.add({std::to_string(number), tool_text(tool, units),
                   tool.flutes ? std::to_string(*tool.flutes) : "",
                   shortened(tool.description, 60)});
    }
    const std::vector<Duration> times =
        operation_times(run.path, run.operations.list, plan(run.path, setup.machine));
    Table table{{"line", "T", "kind", "pass", "name", "S", "F", "holes", "lowest", "force N", "kW",
                 "life min", "seconds"},
                ">><<<>>>>>>>>"};
    for (std::size_t i = 0; i < times.size(); ++i) {
        const Task task = advisor.task(i);
        const Operation& op = task.operation;
        const Loads loads = loads_of(task);
        table.add({std::to_string(task.where.line), std::to_string(op.state.tool),
                   std::string{name_of(op.kind)}, std::string{pass_name(task.pass)},
                   shortened(op.name, 24), short_number(op.state.rpm, 0),
                   figure(op.main_feed / mm_per_unit(units)),
                   makes_holes(op.kind) ? std::to_string(op.holes) : "",
                   short_number(op.bottom / mm_per_unit(units), 4),
                   figure_or_blank(in_unit(loads.force, &Force::newtons)),
                   figure_or_blank(in_unit(loads.power, &Power::kilowatts)),
                   loads.life_minutes > 9999 ? ">9999" : figure_or_blank(loads.life_minutes),
                   fmt::format("{:.1f}", times[i].seconds())});
    }
    return text + '\n' + tools.text() + '\n' + table.text() +
           fmt::format("S is in rpm, F in {0}/min, and the lowest Z in {0}.\n",
                       units == Units::inch ? "in" : "mm") +
           (setup.material ? "Loads and life are for a heavy cut in the stock or, with none, the "
                             "worst possible.\n"
                           : "Name a material to see loads and tool life.\n");
}

std::string inspection_json(const Program& program, const Run& run, const Setup& setup,
                            const RunSolver& advisor) {
    Json object = json_object(program.sources.input().name(), run.path.complete);
    object["dialect"] = name_of(program.survey.dialect);
    object["dialect_evidence"] = printable(program.survey.evidence);
    object["units"] = name_of(run.path.units);
    object["removed_volume"] = json_number(advisor.removal().assumptions.empty()
                                               ? std::nullopt
                                               : std::optional{advisor.removal().volume});
    object["lathe"] = program.survey.lathe.has_value();
    Json& tools = object["tools"] = Json::array();
    for (const int number : run.cutting_tools()) {
        const Tool& tool = run.tool(number);
        tools.push_back({{"number", number},
                         {"kind", name_of(tool.kind)},
                         {"diameter", json_number(in_mm(tool.diameter))},
                         {"corner_radius", json_number(in_mm(tool.corner_radius))},
                         {"flutes", tool.flutes ? Json(*tool.flutes) : Json{}},
                         {"material", json_text(tool.material ? name_of(*tool.material) : "")},
                         {"description", json_text(tool.description)}});
    }
    const std::vector<Duration> times =
        operation_times(run.path, run.operations.list, plan(run.path, setup.machine));
    Json operations = Json::array();
    for (std::size_t i = 0; i < times.size(); ++i) {
        const Task task = advisor.task(i);
        const Operation& op = task.operation;
        const Loads loads = loads_of(task);
        operations.push_back(
            {{"tool", op.state.tool},
             {"kind", name_of(op.kind)},
             {"name", json_text(op.name)},
             {"pass", json_text(pass_name(task.pass))},
             {"entries", entries_of(op)},
             {"first_line", task.where.line},
             {"rpm", json_number(op.state.rpm)},
             {"feed", json_number(op.main_feed)},
             {"holes", makes_holes(op.kind) ? op.holes : 0},
             {"bottom", json_number(op.bottom)},
             {"force", json_number(in_unit(loads.force, &Force::newtons))},
             {"torque", json_number(in_unit(loads.torque, &Torque::newton_metres))},
             {"power", json_number(in_unit(loads.power, &Power::kilowatts))},
             {"life_minutes", json_number(loads.life_minutes)},
             {"seconds", json_number(times[i].seconds())}});
    }
    object["operations"] = std::move(operations);
    Json& gaps = object["not_followed"] = Json::array();
    for (const Gap& gap : run.path.gaps) {
        gaps.push_back(
            {{"line", program.sources.line(gap.block)}, {"reason", printable(gap.reason)}});
    }
    return json_line(object);
}

void write_moves(const Program& program, const Run& run, const Setup& setup,
                 const RunSolver& advisor, bool all_loads,
                 const std::function<void(std::string_view)>& write) {
    const Toolpath& path = run.path;
    const Timing timing = plan(path, setup.machine);
    std::string text = "line,tool,kind,x,y,z,length,rpm,feed,seconds,ae,ap,mrr,chip,force,power";
    text += all_loads ? ",angle,torque,deflection,stress\n" : "\n";
    const auto cell = [&](std::optional<double> value) {
        text += ',';
        text += value ? short_number(*value, 6) : "";
    };
    const std::size_t columns = all_loads ? 10 : 6;
    MoveLoads cells{advisor, run};
    for (std::size_t i = 0; i < path.moves.size(); ++i) {
        const Move& move = path.moves[i];
        if (move.kind == MoveKind::place) {
            continue;
        }
        const State& state = path.state_of(move);
        const auto known = [](bool is_known, double value) {
            return is_known ? std::optional{value} : std::nullopt;
        };
        fmt::format_to(std::back_inserter(text), "{},{},{}", program.sources.line(move.block),
                       state.tool,
                       move.kind == MoveKind::rapid ? "rapid"
                       : move.kind == MoveKind::arc ? "arc"
                                                    : "line");
        for (std::size_t axis = 0; axis < 3; ++axis) {
            cell(known((move.unknown_axes >> axis & 1U) == 0, move.end[axis]));
        }
        cell(path.length(i));
        cell(state.spindle == Spindle::off && state.cycle != Cycle::tap
                 ? 0
                 : known(state.rpm > 0, state.rpm));
        cell(known(move.is_feed() && move.feed > 0, move.feed));
        cell(timing.move_seconds[i]);
        if (const auto loads = cells.of(i)) {
            for (const std::optional<double>& value : std::span{*loads}.first(columns)) {
                cell(value);
            }
        } else {
            for (std::size_t column = 0; column < columns; ++column) {
                cell(known(move.kind == MoveKind::rapid, 0));
            }
        }
        text += '\n';
        if (text.size() > 1U << 16U) {
            write(text);
            text.clear();
        }
    }
    write(text);
}

} // namespace feedwright
