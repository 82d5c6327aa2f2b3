#include "reports/catalogue.hpp"

#include "core/text.hpp"
#include "core/wording.hpp"
#include "machines/machine.hpp"
#include "optimizer/cutting/material.hpp"
#include "reports/format/json.hpp"
#include "reports/format/table.hpp"

namespace feedwright {

std::string list_machines(bool json) {
    Table table{{"name", "dialect", "rpm", "description"}, "<<><"};
    Json object = json_object();
    for (const BuiltInFile& file : built_in_machine_files()) {
        const Machine machine = load_machine(no_files(), std::string{file.name});
        const std::string dialect{machine.control.dialect ? name_of(*machine.control.dialect) : ""};
        table.add({std::string{file.name}, dialect,
                   short_number(machine.spindle.max_speed().rpm(), 0), machine.description});
        object["machines"].push_back(
            {{"name", file.name},
             {"description", machine.description},
             {"dialect", json_text(dialect)},
             {"max_rpm", json_number(machine.spindle.max_speed().rpm())},
             {"max_feed", json_number(in_unit(machine.top_feed(), &Speed::mm_per_min))}});
    }
    return json ? json_line(object) : table.text();
}

std::string list_materials(bool json) {
    Table table{{"name", "ISO", "hardness", "also found as"}, "<<<<"};
    Json object = json_object();
    for (const Material& material : built_in_materials()) {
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

} // namespace feedwright
