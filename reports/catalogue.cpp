// Lists of machines and materials, as a table or as one JSON object.
#include "core/text.hpp"
#include "core/wording.hpp"
#include "reports/examine.hpp"
#include "reports/format/json.hpp"
#include "reports/format/table.hpp"

namespace feedwright::reports {

std::string list_machines(std::span<const machines::Machine> machines, bool json) {
    Table table{{"name", "dialect", "rpm", "description"}, "<<><"};
    Json object = json_object();
    for (const machines::Machine& machine : machines) {
        const std::string dialect{machine.control.dialect ? name_of(*machine.control.dialect) : ""};
        table.add({machine.name, dialect, short_number(machine.spindle.max_speed().rpm(), 0),
                   machine.description});
        object["machines"].push_back({{"name", machine.name},
                                      {"description", machine.description},
                                      {"dialect", json_text(dialect)},
                                      {"max_rpm", json_number(machine.spindle.max_speed())},
                                      {"max_feed", json_number(machine.top_feed())}});
    }
    return json ? json_line(object) : table.text();
}

std::string list_materials(std::span<const optimizer::Material> materials, bool json) {
    Table table{{"name", "ISO", "hardness", "also found as"}, "<<<<"};
    Json object = json_object();
    for (const optimizer::Material& material : materials) {
        table.add({material.name, material.group, material.hardness,
                   shortened(joined(material.aliases, ", "), 56)});
        object["materials"].push_back({{"name", material.name},
                                       {"description", material.description},
                                       {"group", material.group},
                                       {"hardness", material.hardness},
                                       {"aliases", material.aliases}});
    }
    return json ? json_line(object) : table.text();
}

} // namespace feedwright::reports
