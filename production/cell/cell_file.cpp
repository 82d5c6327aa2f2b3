#include "production/cell/cell_file.hpp"

#include "core/text.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <numeric>

namespace feedwright::production {
namespace {

constexpr int largest_lot = 1'000'000;
constexpr std::size_t most_pallet_loads = 200'000;
constexpr double longest_seconds = 1e9;

Duration time_in(const Setting& time) {
    if (time.non_negative(Dimension::time) > longest_seconds) {
        time.fail("is more than 30 years", R"(give seconds, or text such as "40 h")");
    }
    return Duration::from_seconds(time.non_negative(Dimension::time));
}

/// What a clamping takes from its part, and a part from the cell.
struct Inherited {
    PartProgram program;
    std::vector<std::size_t> machines;
    Duration load;
    Duration unload;
};

Inherited inherit(const Setting& table, Inherited from, const Cell& cell) {
    from.program = read_program_defaults(table, from.program);
    for (const auto& [key, time] : {std::pair{"load", &from.load}, {"unload", &from.unload}}) {
        *time = table.find(key) != nullptr ? time_in(table.at(key)) : *time;
    }
    if (table.find("machines") == nullptr) {
        return from;
    }
    std::vector<std::string> names(cell.machines.size());
    std::ranges::transform(cell.machines, names.begin(), &CellMachine::name);
    from.machines.clear();
    for (const Setting& name : tables_at(table, "machines")) {
        const auto found = std::ranges::find(names, name.text());
        if (found == names.end()) {
            name.fail(fmt::format("names \"{}\", which is no machine of the cell", name.text()),
                      suggestion(name.text(), names));
        }
        from.machines.push_back(found - names.begin());
    }
    return from;
}

CellMachine read_cell_machine(const Setting& table, double rate) {
    table.allow({"name", "profile", "dialect", "rate", "magazine"});
    const Setting& profile = table.at("profile");
    CellMachine machine{std::filesystem::path{profile.text()}.stem().string(),
                        read_machine_name(profile),
                        {},
                        rate};
    for (const Setting& entry : table.entries()) {
        if (entry.key() == "name") {
            machine.name = entry.text();
        } else if (entry.key() == "dialect") {
            machine.dialect = entry.choice<parser::Dialect>(parser::dialect_names);
        } else if (entry.key() == "rate") {
            machine.rate = entry.non_negative();
        } else if (entry.key() == "magazine") {
            machine.magazine = entry.integer(1, 100'000);
        }
    }
    return machine;
}

CellClamping read_cell_clamping(const Setting& table, const Inherited& part, const Cell& cell,
                                const std::string& name) {
    table.allow({"program", "machines", "offsets", "indexes", "load", "unload", "fixtures", "tools",
                 "material", "job", "from", "drop_unreached"});
    const Inherited own = inherit(table, part, cell);
    CellClamping clamping{.machines = own.machines, .load = own.load, .unload = own.unload};
    Clamping place{
        .name = name, .program = read_part_program(table, own.program), .offset_at = table.where()};
    if (const Setting* tools = table.find("tools")) {
        place.tools = read_tool_map(*tools);
    }
    if (table.find("offsets") == nullptr) {
        clamping.places.push_back(place);
    } else {
        for (const Setting& offset : tables_at(table, "offsets")) {
            place.offset = optimizer::read_offset(offset);
            place.offset_at = offset.where();
            clamping.places.push_back(place);
        }
    }
    check_offsets(clamping.places);
    if (const Setting* indexes = table.find("indexes")) {
        for (std::size_t i = 0; i < clamping.places.size(); ++i) {
            clamping.places[i].index = read_index(indexes->list(clamping.places.size())[i]);
        }
    }
    if (const Setting* fixtures = table.find("fixtures")) {
        clamping.fixtures = fixtures->integer(1, 10'000);
    }
    return clamping;
}

CellPart read_cell_part(const Setting& table, const Inherited& usual, const Cell& cell) {
    table.allow({"name", "lot", "clamping", "machines", "load", "unload", "material", "job", "from",
                 "drop_unreached"});
    CellPart part{table.at("name").text(), table.at("lot").integer(1, largest_lot)};
    const Inherited own = inherit(table, usual, cell);
    for (const Setting& clamping : tables_at(table, "clamping")) {
        part.clampings.push_back(read_cell_clamping(clamping, own, cell, part.name));
    }
    return part;
}

template <typename Entry>
void add_named(std::vector<Entry>& list, Entry entry, const Setting& table) {
    if (std::ranges::count(list, entry.name, &Entry::name) > 0) {
        table.fail(fmt::format("is a second \"{}\"", entry.name), "give each a name of its own");
    }
    list.push_back(std::move(entry));
}

} // namespace

Cell load_cell(const FileSource& files, const std::filesystem::path& path) {
    const Setting file = Setting::load(files, path);
    file.allow({"format", "units", "name", "period", "pallets", "load_stations", "transfer", "rate",
                "load", "unload", "material", "job", "from", "drop_unreached", "machine", "part"});
    const Setting& period = file.at("period");
    Cell cell{.name = path.stem().string(),
              .where = {file.where().file},
              .period_at = period.where(),
              .period = std::min(Duration::from_seconds(period.positive(Dimension::time)),
                                 time_in(period))};
    const double rate = file.find("rate") != nullptr ? file.at("rate").non_negative() : 0;
    for (const Setting& table : tables_at(file, "machine")) {
        add_named(cell.machines, read_cell_machine(table, rate), table);
    }
    cell.pallets = 2 * static_cast<int>(cell.machines.size());
    for (const Setting& entry : file.entries()) {
        if (entry.key() == "name") {
            cell.name = entry.text();
        } else if (entry.key() == "pallets") {
            cell.pallets = entry.integer(1, 10'000);
        } else if (entry.key() == "load_stations") {
            cell.load_stations = entry.integer(1, 100);
        } else if (entry.key() == "transfer") {
            cell.transfer = time_in(entry);
        }
    }
    Inherited usual{.machines = std::vector<std::size_t>(cell.machines.size())};
    std::iota(usual.machines.begin(), usual.machines.end(), 0);
    usual = inherit(file, usual, cell);
    std::size_t pallet_loads = 0;
    for (const Setting& table : tables_at(file, "part")) {
        add_named(cell.parts, read_cell_part(table, usual, cell), table);
        for (const CellClamping& clamping : cell.parts.back().clampings) {
            pallet_loads += (cell.parts.back().lot - 1) / clamping.places.size() + 1;
        }
        if (pallet_loads > most_pallet_loads) {
            table.at("lot").fail(
                fmt::format("takes the cell past {} pallet loads", most_pallet_loads),
                "plan a shorter period");
        }
    }
    return cell;
}

} // namespace feedwright::production
