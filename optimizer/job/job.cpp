#include "optimizer/job/job.hpp"

#include <algorithm>
#include <tuple>

namespace feedwright::optimizer {
namespace {

constexpr int largest_number = 99'999'999;
constexpr std::array<std::string_view, 3> keep_names{"nothing", "speed", "both"};
constexpr std::array<std::string_view, 2> offset_names{"radius", "wear"};
constexpr std::array<std::string_view, 3> pass_names{"unnamed", "roughing", "finishing"};

std::optional<Length> length_at(const Setting& table, std::string_view key) {
    const auto mm = table.positive_at(key, Dimension::length);
    return mm ? std::optional{Length::from_mm(*mm)} : std::nullopt;
}

double factor_of(const Setting& setting) {
    if (setting.number() < 1) {
        setting.fail("cannot be under 1", "give a factor of 1 or more");
    }
    return setting.number();
}

/// Refuses a table with keys other than `before`, those of the caps, and `after`.
void allow_caps(const Setting& table, auto before, auto... after) {
    const auto loads = std::apply([](auto... cap) { return std::tuple{cap.key...}; }, load_caps);
    const std::tuple plain{"keep", "max_chip_load", "max_surface_speed", "max_feed"};
    const auto keys = std::tuple_cat(before, plain, loads, std::tuple{"roughness", after...});
    std::apply([&](auto... key) { table.allow({key...}); }, keys);
}

Caps read_caps(const Setting& table) {
    Caps caps{.max_chip_load = length_at(table, "max_chip_load"),
              .roughness = length_at(table, "roughness"),
              .where = table.where()};
    if (const Setting* keep = table.find("keep")) {
        caps.keep = keep->choice<Keep>(keep_names);
    }
    if (const auto speed = table.positive_at("max_surface_speed", Dimension::surface_speed)) {
        caps.max_surface_speed = Speed::from_m_per_min(*speed);
    }
    if (const auto feed = table.positive_at("max_feed", Dimension::feed)) {
        caps.max_feed = Speed::from_mm_per_min(*feed);
    }
    for (std::size_t row = 0; row < load_caps.size(); ++row) {
        const LoadCap& cap = load_caps.at(row);
        if (const Setting* most = table.find(cap.key)) {
            caps.max_loads.at(row) =
                cap.dimension ? most->positive(*cap.dimension) : most->positive();
        }
    }
    return caps;
}

parser::Tool read_tool(const Setting& table) {
    parser::Tool tool{
        .diameter = length_at(table, "diameter"),
        .flute_length = length_at(table, "flute_length"),
        .stickout = length_at(table, "stickout"),
        .max_rpm = from_unit(table.positive_at("max_rpm", Dimension::rpm), SpindleSpeed::from_rpm)};
    for (const Setting& entry : table.entries()) {
        if (entry.key() == "kind") {
            tool.kind = entry.choice<parser::ToolKind>(parser::tool_kind_names);
        } else if (entry.key() == "material") {
            tool.material = entry.choice<parser::ToolMaterial>(parser::tool_material_names);
        } else if (entry.key() == "flutes") {
            tool.flutes = entry.integer(1, 500);
        } else if (entry.key() == "corner_radius") {
            tool.corner_radius = Length::from_mm(entry.non_negative(Dimension::length));
        } else if (entry.key() == "point_angle") {
            tool.point_angle = Angle::from_degrees(entry.number());
            if (entry.number() < 10 || entry.number() > 180) {
                entry.fail("is no included angle of a point", "give 10 to 180 degrees");
            }
        } else if (entry.key() == "indexable") {
            tool.indexable = entry.flag();
        } else if (entry.key() == "description") {
            tool.description = entry.text();
        }
    }
    // Beside a description or a name, the kind may only repeat text that leaves the corner open.
    tool.is_flat = tool.kind == parser::ToolKind::end_mill && tool.description.empty() &&
                   table.find("name") == nullptr;
    return tool;
}

void read_job_tool(const Setting& table, Job& job) {
    allow_caps(table,
               std::tuple{"number", "name", "description", "kind", "material", "diameter",
                          "corner_radius", "flutes", "flute_length", "stickout", "point_angle",
                          "indexable", "max_rpm", "inertia_factor", "modulus", "cost",
                          "change_time"},
               "price", "reserve");
    JobTool tool{.tool = read_tool(table), .caps = read_caps(table)};
    if (const Setting* modulus = table.find("modulus")) {
        tool.modulus = Stress::from_newtons_per_mm2(modulus->positive(Dimension::stress));
    }
    if (const Setting* inertia = table.find("inertia_factor")) {
        tool.inertia_factor = inertia->positive();
        if (inertia->number() > 0.05) {
            inertia->fail("is stiffer than a solid bar", "give at most π/64 = 0.049");
        }
    }
    if (const Setting* cost = table.find("cost")) {
        tool.cost = cost->non_negative();
    }
    if (table.find("price") != nullptr || table.find("reserve") != nullptr) {
        tool.regrinding = {table.at("price").positive(),
                           Length::from_mm(table.at("reserve").positive(Dimension::length))};
    }
    if (const Setting* time = table.find("change_time")) {
        tool.change_time = Duration::from_seconds(time->non_negative(Dimension::time));
    }
    const Setting& number = table.at("number");
    if (const Setting* name = table.find("name")) {
        tool.name = name->text();
        if (std::ranges::any_of(
                job.tools, [&](const auto& other) { return other.second.name == tool.name; })) {
            name->fail("is that of another [[tool]]", "keep one for each name");
        }
    }
    if (!job.tools.emplace(number.integer(0, largest_number), std::move(tool)).second) {
        number.fail("names a tool that is described already", "keep one [[tool]] for each number");
    }
}

JobOperation read_job_operation(const Setting& table) {
    allow_caps(table, std::tuple{"line", "name", "tool", "pass"});
    JobOperation operation{.caps = read_caps(table)};
    if (const Setting* line = table.find("line")) {
        operation.line = line->integer(1, std::numeric_limits<int>::max());
    }
    if (const Setting* name = table.find("name")) {
        operation.name = name->text();
    }
    if (const Setting* tool = table.find("tool")) {
        operation.tool = tool->integer(0, largest_number);
    }
    if (const Setting* pass = table.find("pass")) {
        operation.pass = pass->choice<parser::Pass>(pass_names);
    }
    if (!operation.line && !operation.name && !operation.tool) {
        table.fail("does not say which operation it means",
                   "give its line, name or tool, as `feedwright inspect` shows them");
    }
    return operation;
}

void read_stocks(const Setting& entry, Job& job) {
    for (const Setting& table : entry.is_list() ? std::span{entry.list()} : std::span{&entry, 1}) {
        Stock stock = read_stock(table);
        if (std::ranges::count(job.stocks, stock.offset, &Stock::offset) > 0) {
            table.fail("is a second stock for one work offset",
                       R"(give each its own, as in offset = "G55")");
        }
        // One that names its offset goes before the one that takes the first.
        job.stocks.insert(stock.offset ? job.stocks.begin() : job.stocks.end(), std::move(stock));
    }
}

Economics read_economics(const Setting& table, Economics economics) {
    table.allow({"rate", "allowance", "lot"});
    if (const Setting* rate = table.find("rate")) {
        economics.rate = rate->positive();
    }
    if (const Setting* allowance = table.find("allowance")) {
        economics.allowance = allowance->non_negative();
    }
    if (const Setting* lot = table.find("lot")) {
        economics.lot = lot->integer(1, largest_number);
    }
    return economics;
}

SafetyFactors read_safety(const Setting& table, const SafetyFactors& before) {
    table.allow({"power", "torque", "thrust", "buckling"});
    const auto factor = [&](std::string_view key, double usual) {
        return table.find(key) != nullptr ? factor_of(table.at(key)) : usual;
    };
    return {factor("power", before.power), factor("torque", factor("power", before.torque)),
            factor("thrust", before.thrust), factor("buckling", before.buckling)};
}

void read_reclamps(const Setting& stops, Job& job) {
    job.reclamp_at = stops.where();
    if (stops.is_text()) {
        stops.choice<std::size_t>(std::array<std::string_view, 1>{"all"});
        job.every_stop_reclamps = true;
        return;
    }
    for (const Setting& line : stops.list()) {
        job.reclamp_lines.push_back(line.integer(1, std::numeric_limits<int>::max()));
    }
}

void read_job_entry(const Setting& entry, Job& job) {
    const std::string& key = entry.key();
    if (key == "machine" || key == "material") {
        (key == "machine" ? job.machine : job.material) = Named{entry.text(), entry.where()};
    } else if (key == "dialect") {
        job.dialect = entry.choice<parser::Dialect>(parser::dialect_names);
        job.dialect_source = "the job";
    } else if (key == "program") {
        job.program =
            entry.is_text() ? entry.text() : std::to_string(entry.integer(0, largest_number));
    } else if (key == "subprograms") {
        for (const Setting& folder : entry.list()) {
            job.subprogram_folders.push_back(folder.path());
        }
    } else if (key == "tools") {
        job.library_file = entry.path();
    } else if (key == "variables") {
        for (const Setting& variable : entry.entries()) {
            job.variables[variable.key()] = variable.number();
        }
    } else if (key == "block_delete") {
        job.block_delete = entry.flag();
    } else if (key == "spindle_rpm") {
        job.spindle_speed = SpindleSpeed::from_rpm(entry.positive(Dimension::rpm));
    } else if (key == "compensation") {
        job.compensation = entry.choice<OffsetHolds>(offset_names);
    } else if (key == "stock") {
        read_stocks(entry, job);
    } else if (key == "earlier") {
        for (const Setting& program : entry.list()) {
            job.earlier.push_back(program.path());
        }
    } else if (key == "part_stays" || key == "split") {
        (key == "split" ? job.split : job.part_stays) = entry.flag();
    } else if (key == "reclamp") {
        read_reclamps(entry, job);
    } else if (key == "objective") {
        job.objective = entry.choice<Objective>(objective_names);
    } else if (key == "tool_life" || key == "deadline") {
        (key == "deadline" ? job.deadline : job.tool_life) =
            Duration::from_seconds(entry.positive(Dimension::time));
    } else if (key == "max_raise") {
        job.max_raise = factor_of(entry);
    } else if (key == "air_feed") {
        job.air_feed = AirFeed{entry.positive(Dimension::feed)};
    } else if (key == "slow_for") {
        job.slow_for = entry.choice<SlowFor>(slow_for_names);
    } else if (key == "economics") {
        job.economics = read_economics(entry, job.economics);
    } else if (key == "safety") {
        job.safety = read_safety(entry, job.safety);
    } else if (key == "tool") {
        for (const Setting& table : entry.list()) {
            read_job_tool(table, job);
        }
    } else if (key == "operation") {
        for (const Setting& table : entry.list()) {
            job.operations.push_back(read_job_operation(table));
        }
    }
}

void read_job_entries(const Setting& file, Job& job) {
    if (file.find("objective") != nullptr || file.find("deadline") != nullptr) {
        job.tool_life.reset();
    }
    for (const Setting& entry : file.entries()) {
        read_job_entry(entry, job);
    }
}

} // namespace

void Caps::add(const Caps& other) {
    const auto stricter = [&](auto& own, const auto& cap) {
        if (cap && (!own || *cap < *own)) {
            own = cap;
            where = other.where;
        }
    };
    keep = std::max(keep, other.keep);
    stricter(max_chip_load, other.max_chip_load);
    stricter(max_surface_speed, other.max_surface_speed);
    stricter(max_feed, other.max_feed);
    stricter(roughness, other.roughness);
    for (std::size_t row = 0; row < max_loads.size(); ++row) {
        stricter(max_loads.at(row), other.max_loads.at(row));
    }
}

std::vector<CappedLoad> Caps::loads_in(const Cut& cut, bool in_stock) const {
    std::vector<CappedLoad> loads;
    for (std::size_t row = 0; row < load_caps.size(); ++row) {
        const LoadCap& cap = load_caps.at(row);
        const bool applies = max_loads.at(row) && (in_stock || !cap.needs_stock);
        if (const auto load = applies ? cap.load(cut) : std::nullopt) {
            loads.push_back({cap.reason, *load, *max_loads.at(row)});
        }
    }
    return loads;
}

Job read_job(const Setting& file, Job job) {
    file.allow({"format",    "units",        "machine",   "material",     "dialect",
                "program",   "subprograms",  "variables", "block_delete", "spindle_rpm",
                "stock",     "compensation", "reclamp",   "objective",    "tool_life",
                "max_raise", "economics",    "safety",    "tool",         "operation",
                "earlier",   "part_stays",   "split",     "deadline",     "tools",
                "air_feed",  "slow_for"});
    read_job_entries(file, job);
    if (job.deadline && job.tool_life) {
        file.at("deadline")
            .fail("sets the tools' lives, and so does tool_life", "keep one of them");
    }
    return job;
}

Job load_job(const FileSource& files, const std::filesystem::path& path, Job job) {
    return read_job(Setting::load(files, path), std::move(job));
}

Job shop_defaults(const FileSource& files, const std::filesystem::path& folder) {
    Job job;
    const std::optional<std::filesystem::path> own = files.user_folder(UserFolder::configuration);
    for (const auto& place : {own, std::optional{folder}}) {
        const std::filesystem::path path = place.value_or("") / "feedwright.toml";
        if (!place || !files.exists(path)) {
            continue;
        }
        const Setting file = Setting::load(files, path);
        file.allow({"format", "units", "machine", "material", "dialect", "tools", "subprograms",
                    "compensation", "objective", "tool_life", "max_raise", "split", "economics",
                    "safety", "air_feed", "slow_for", "machines", "materials"});
        for (const auto& [key, names] :
             {std::pair{"machines", &job.machines}, {"materials", &job.materials}}) {
            if (const Setting* table = file.find(key)) {
                for (const Setting& entry : table->entries()) {
                    (*names)[entry.key()] = {entry.text(), entry.where()};
                }
            }
        }
        read_job_entries(file, job);
        job.defaults.push_back(path.string());
    }
    return job;
}

Job shop_names(const FileSource& files, const std::filesystem::path& folder) {
    Job all = shop_defaults(files, folder);
    return {.machines = std::move(all.machines), .materials = std::move(all.materials)};
}

Named known_as(const std::map<std::string, Named>& names, const Named& name) {
    const auto found = names.find(name.name);
    return found != names.end() ? found->second : name;
}

} // namespace feedwright::optimizer
