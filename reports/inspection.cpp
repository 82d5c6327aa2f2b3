// What `inspect` prints: a program's tools and operations, or each of its moves.
#include "core/text.hpp"
#include "core/wording.hpp"
#include "reports/examine.hpp"
#include "reports/format/json.hpp"
#include "reports/format/table.hpp"

#include <fmt/format.h>

namespace feedwright::reports {
namespace {

std::string figure_or_blank(const auto& value) {
    return value ? figure(in_fixed_unit(*value)) : "";
}

std::string_view pass_name(parser::Pass pass) {
    return pass == parser::Pass::roughing    ? "roughing"
           : pass == parser::Pass::finishing ? "finishing"
                                             : "";
}

} // namespace

std::string inspection_text(const optimizer::Inspection& inspection) {
    const parser::Survey& survey = inspection.survey;
    const Units units = inspection.units;
    std::string text =
        wrapped(fmt::format("{}: {} ({}), {}", inspection.file, name_of(survey.dialect),
                            survey.evidence, name_of(units)));
    if (survey.lathe) {
        return text + wrapped(fmt::format("This is a lathe program ({}), which is not followed.",
                                          *survey.lathe));
    }
    text += fmt::format("{} in {}{}\n", counted(inspection.moves, "move"),
                        counted(inspection.operations.size(), "operation"),
                        inspection.complete ? "" : "; part of the program was not followed");
    if (inspection.operations.empty()) {
        return text;
    }
    for (const std::string& assumed : inspection.assumptions) {
        text += wrapped("Assumed: " + assumed);
    }
    Table tools{{"T", "tool", "flutes", "described as"}, "><><"};
    for (const auto& [number, tool] : inspection.tools) {
        tools.add({std::to_string(number), tool_text(tool, units), integer_cell(tool.flutes),
                   shortened(tool.description, 60)});
    }
    Table table{{"line", "T", "kind", "pass", "name", "S", "F", "holes", "lowest", "force N", "kW",
                 "life min", "seconds"},
                ">><<<>>>>>>>>"};
    for (const optimizer::InspectedOperation& op : inspection.operations) {
        table.add({std::to_string(op.first_line), std::to_string(op.tool),
                   std::string{name_of(op.kind)}, std::string{pass_name(op.pass)},
                   shortened(op.name, 24), short_number(op.speed.rpm(), 0),
                   figure(op.feed.per_min(units)), integer_cell(op.holes),
                   short_number(op.bottom.in(units), 4), figure_or_blank(op.loads.force),
                   figure_or_blank(op.loads.power),
                   op.loads.life_minutes > 9999 ? ">9999" : figure_or_blank(op.loads.life_minutes),
                   fmt::format("{:.1f}", op.time.seconds())});
    }
    return text + '\n' + tools.text() + '\n' + table.text() +
           fmt::format("S is in rpm, F in {0}/min, and the lowest Z in {0}.\n",
                       length_unit(units)) +
           (inspection.has_material ? "Loads and life are for a heavy cut in the stock or, with "
                                      "none, the worst possible.\n"
                                    : "Name a material to see loads and tool life.\n");
}

std::string inspection_json(const optimizer::Inspection& inspection) {
    Json object = json_object(inspection.file, inspection.complete);
    object["dialect"] = name_of(inspection.survey.dialect);
    object["dialect_evidence"] = printable(inspection.survey.evidence);
    object["units"] = name_of(inspection.units);
    object["removed_volume"] = json_number(inspection.removed_mm3);
    object["lathe"] = inspection.survey.lathe.has_value();
    Json& tools = object["tools"] = Json::array();
    for (const auto& [number, tool] : inspection.tools) {
        tools.push_back({{"number", number},
                         {"kind", name_of(tool.kind)},
                         {"diameter", json_number(tool.diameter)},
                         {"corner_radius", json_number(tool.corner_radius)},
                         {"flutes", tool.flutes ? Json(*tool.flutes) : Json{}},
                         {"material", json_text(tool.material ? name_of(*tool.material) : "")},
                         {"description", json_text(tool.description)}});
    }
    Json& operations = object["operations"] = Json::array();
    for (const optimizer::InspectedOperation& op : inspection.operations) {
        operations.push_back({{"tool", op.tool},
                              {"kind", name_of(op.kind)},
                              {"name", json_text(op.name)},
                              {"pass", json_text(pass_name(op.pass))},
                              {"entries", op.entries},
                              {"first_line", op.first_line},
                              {"rpm", json_number(op.speed)},
                              {"feed", json_number(op.feed)},
                              {"holes", op.holes.value_or(0)},
                              {"bottom", json_number(op.bottom)},
                              {"force", json_number(op.loads.force)},
                              {"torque", json_number(op.loads.torque)},
                              {"power", json_number(op.loads.power)},
                              {"life_minutes", json_number(op.loads.life_minutes)},
                              {"seconds", json_number(op.time)}});
    }
    Json& gaps = object["not_followed"] = Json::array();
    for (const auto& [line, reason] : inspection.gaps) {
        gaps.push_back({{"line", line}, {"reason", printable(reason)}});
    }
    return json_line(object);
}

std::string moves_csv_header(bool all_loads) {
    return std::string{"line,tool,kind,x,y,z,length,rpm,feed,seconds,ae,ap,mrr,chip,force,power"} +
           (all_loads ? ",angle,torque,deflection,stress\n" : "\n");
}

void append_move_csv(std::string& csv, const optimizer::InspectedMove& move, bool all_loads) {
    const char* feed_kind = move.kind == parser::MoveKind::arc ? "arc" : "line";
    fmt::format_to(std::back_inserter(csv), "{},{},{}", move.line, move.tool,
                   move.kind == parser::MoveKind::rapid ? "rapid" : feed_kind);
    append_csv_numbers(csv, move.end[0], move.end[1], move.end[2], move.length, move.speed,
                       move.feed, move.time);
    const std::size_t columns =
        all_loads ? optimizer::MoveLoads::columns : optimizer::MoveLoads::angle_degrees;
    for (const std::optional<double>& load : std::span{move.loads}.first(columns)) {
        append_csv_numbers(csv, load);
    }
    csv += '\n';
}

} // namespace feedwright::reports
