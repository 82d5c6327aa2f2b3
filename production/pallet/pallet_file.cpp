#include "production/pallet/pallet_file.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <charconv>
#include <set>

namespace feedwright::production {
namespace {

constexpr std::array<std::string_view, 3> pallet_change_names{"end", "start", "none"};

Clamping read_clamping(const Setting& table, const PartProgram& defaults) {
    table.allow({"program", "name", "offset", "index", "origin", "material", "job", "from", "tools",
                 "drop_unreached"});
    Clamping clamping{.program = read_part_program(table, defaults),
                      .offset = optimizer::read_offset(table.at("offset")),
                      .offset_at = table.at("offset").where()};
    clamping.name = clamping.program.file.stem().string();
    for (const Setting& entry : table.entries()) {
        if (entry.key() == "name") {
            clamping.name = entry.text();
        } else if (entry.key() == "index") {
            clamping.index = read_index(entry);
        } else if (entry.key() == "tools") {
            clamping.tools = read_tool_map(entry);
        } else if (entry.key() == "origin") {
            Vec3& origin = clamping.origin.emplace();
            for (std::size_t axis = 0; axis < 3; ++axis) {
                origin[axis] = entry.list(3)[axis].quantity(Dimension::length);
            }
            if (norm(origin) > 99'999) {
                entry.fail("lies more than 100 m from machine zero", "check its units");
            }
        }
    }
    return clamping;
}

void read_magazine_tool(const Setting& table, Pallet& pallet, std::set<int>& taken) {
    table.allow({"number", "sisters", "life", "used"});
    const auto take = [&](const Setting& number) {
        if (!taken.insert(number.integer(1, largest_tool_number)).second) {
            number.fail("names a tool a second time", "give each tool and each sister once");
        }
        return number.integer(1, largest_tool_number);
    };
    MagazineTool& tool = pallet.tools[take(table.at("number"))];
    tool.where = table.where();
    if (const Setting* sisters = table.find("sisters")) {
        std::ranges::transform(sisters->list(), std::back_inserter(tool.sisters.emplace()), take);
    }
    if (const auto seconds = table.positive_at("life", Dimension::time)) {
        tool.life = Duration::from_seconds(*seconds);
    }
    if (const Setting* used = table.find("used")) {
        tool.used = used->non_negative();
        if (tool.used > 1) {
            used->fail("is more than a whole life", "give a share from 0 to 1");
        }
    }
}

} // namespace

std::string PartProgram::key() const {
    std::string text = file.string() + (drops_unreached ? "\n" : "");
    for (const auto& named : {job, material, from}) {
        text += '\0' + (named ? named->name : "");
    }
    return text;
}

PartProgram read_program_defaults(const Setting& table, PartProgram defaults) {
    if (const Setting* job = table.find("job")) {
        defaults.job = {job->path().string(), job->where()};
    }
    if (const Setting* material = table.find("material")) {
        defaults.material = {material->text(), material->where()};
    }
    if (const Setting* drops = table.find("drop_unreached")) {
        defaults.drops_unreached = drops->flag();
    }
    if (const Setting* from = table.find("from")) {
        defaults.from = {from->text(), from->where()};
    }
    return defaults;
}

PartProgram read_part_program(const Setting& table, const PartProgram& defaults) {
    PartProgram program = read_program_defaults(table, defaults);
    program.file = table.at("program").path();
    program.where = table.at("program").where();
    const auto require = [&](const std::filesystem::path& file, const Location& where,
                             const char* what) {
        if (!table.files().is_file(file)) {
            throw Error{where, fmt::format("there is no {} {}", what, file.string()),
                        "check its name; a path counts from the folder of this file"};
        }
    };
    require(program.file, program.where, "program");
    if (program.job) {
        require(program.job->name, program.job->where, "job file");
    }
    return program;
}

std::map<int, int> read_tool_map(const Setting& table) {
    std::map<int, int> tools;
    for (const Setting& entry : table.entries()) {
        std::string_view key = entry.key();
        key.remove_prefix(key.starts_with('T') || key.starts_with('t') ? 1 : 0);
        int number = -1;
        const char* last = key.data() + key.size();
        if (std::from_chars(key.data(), last, number).ptr != last || number < 0) {
            entry.fail("is no tool's number", "write the map as tools = { T1 = 11, T2 = 12 }");
        }
        if (!tools.emplace(number, entry.integer(1, largest_tool_number)).second) {
            entry.fail("names a tool a second time", "keep one of them");
        }
    }
    return tools;
}

optimizer::Named read_machine_name(const Setting& name) {
    const std::filesystem::path folder = std::filesystem::path{name.where().file}.parent_path();
    return known_as(optimizer::shop_names(name.files(), folder).machines,
                    {name.text(), name.where()});
}

Angle read_index(const Setting& angle) {
    if (std::abs(angle.number()) > 360) {
        angle.fail("is more than a turn", "give -360 to 360 degrees");
    }
    return Angle::from_degrees(angle.number());
}

const std::vector<Setting>& tables_at(const Setting& table, std::string_view key) {
    const Setting& list = table.at(key);
    if (list.list().empty()) {
        list.fail("is empty", "give at least one");
    }
    return list.list();
}

void check_offsets(std::span<const Clamping> clampings) {
    std::map<int, std::size_t> taken;
    for (std::size_t i = 0; i < clampings.size(); ++i) {
        if (const auto [first, is_new] = taken.emplace(clampings[i].offset, i); !is_new) {
            throw Error{clampings[i].offset_at,
                        fmt::format("clampings {} and {} are both in {}", first->second + 1, i + 1,
                                    parser::offset_text(clampings[i].offset)),
                        "give each clamping a work offset of its own"};
        }
    }
}

Pallet load_pallet(const FileSource& files, const std::filesystem::path& path) {
    const Setting file = Setting::load(files, path);
    file.allow({"format", "units", "name", "machine", "dialect", "number", "pallet_change", "skip",
                "skip_variable", "material", "job", "from", "drop_unreached", "clamping", "tool"});
    Pallet pallet{.name = path.stem().string(), .where = {file.where().file}};
    std::set<int> taken;
    for (const Setting& entry : file.entries()) {
        const std::string& key = entry.key();
        if (key == "name") {
            pallet.name = entry.text();
        } else if (key == "machine") {
            pallet.machine = read_machine_name(entry);
        } else if (key == "dialect") {
            pallet.dialect = entry.choice<parser::Dialect>(parser::dialect_names);
        } else if (key == "number") {
            pallet.number = entry.integer(1, 99'999);
        } else if (key == "pallet_change") {
            pallet.change = entry.choice<PalletChange>(pallet_change_names);
        } else if (key == "skip") {
            pallet.may_skip = entry.flag();
        } else if (key == "skip_variable") {
            pallet.skip_variable = entry.integer(0, 10'999);
        } else if (key == "tool") {
            for (const Setting& table : entry.list()) {
                read_magazine_tool(table, pallet, taken);
            }
        }
    }
    const PartProgram defaults = read_program_defaults(file, {});
    for (const Setting& table : tables_at(file, "clamping")) {
        pallet.clampings.push_back(read_clamping(table, defaults));
    }
    check_offsets(pallet.clampings);
    return pallet;
}

} // namespace feedwright::production
