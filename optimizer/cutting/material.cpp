#include "optimizer/cutting/material.hpp"

#include "core/text.hpp"

#include <fmt/core.h>

#include <algorithm>

namespace feedwright::optimizer {
namespace {

constexpr std::array<std::string_view, 6> group_names{"P", "M", "K", "N", "S", "H"};

Material read_built_in(const BuiltInFile& file) {
    Material material =
        read_material(Setting::parse(std::string{file.text}, std::string{file.name}));
    material.is_built_in = true;
    return material;
}

/// "aluminum" is "aluminium", and "AISI 1045" is "1045".
std::string material_key(std::string_view name) {
    std::string key = name_key(name);
    if (const std::size_t at = key.find("ALUMINUM"); at != std::string::npos) {
        key.insert(at + 6, "I");
    }
    for (const std::string_view word : {"AISI", "SAE", "DIN"}) {
        key.erase(0, key.starts_with(word) ? word.size() : 0);
    }
    return key;
}

/// Also with the family's name before or after an alias, as in "1045 steel".
bool is_called(const Material& material, const std::string& key) {
    const std::string family = material_key(material.name.substr(0, material.name.find('-')));
    return material_key(material.name) == key ||
           std::ranges::any_of(material.aliases, [&](const std::string& alias) {
               const std::string own = material_key(alias);
               return key == own || key == family + own || key == own + family;
           });
}

} // namespace

Material read_material(const Setting& file) {
    file.allow({"format", "units", "name", "description", "aliases", "group", "hardness",
                "drilling", "milling", "turning", "sources"});
    const auto text_at = [&](std::string_view key) {
        return file.find(key) != nullptr ? file.at(key).text() : "";
    };
    Material material{text_at("name"), text_at("description"), {}, {}, text_at("hardness"), {}};
    if (material.name.empty()) {
        material.name = std::filesystem::path{file.where().file}.stem().string();
    }
    if (const Setting* group = file.find("group")) {
        material.group = group_names.at(group->choice<std::size_t>(group_names));
    }
    if (const Setting* aliases = file.find("aliases")) {
        for (const Setting& alias : aliases->list()) {
            material.aliases.push_back(alias.text());
        }
    }
    bool has_laws = false;
    for (const Process process : {Process::drilling, Process::milling, Process::turning}) {
        if (const Setting* tools = file.find(name_of(process))) {
            tools->allow({"hss", "carbide"});
            for (const Setting& section : tools->entries()) {
                material.table.at(static_cast<std::size_t>(process))
                    .at(section.key() == "hss" ? 0 : 1) = read_laws(section, process);
                has_laws = true;
            }
        }
    }
    if (!has_laws) {
        throw Error{{file.where().file},
                    "the material has no cutting laws",
                    "add a section such as [drilling.hss] or [milling.carbide]"};
    }
    return material;
}

std::vector<Material> built_in_materials() {
    std::vector<Material> materials;
    for (const BuiltInFile& file : built_in_material_files()) {
        materials.push_back(read_built_in(file));
    }
    return materials;
}

Material load_material(const FileSource& files, const std::string& name_or_file,
                       const Location& asked_at) {
    std::string relative = name_or_file;
    std::ranges::replace(relative, '\\', '/');
    const auto path = std::filesystem::path{asked_at.file}.parent_path() / relative;
    const bool looks_like_file = upper_case(path.extension().string()) == ".TOML";
    std::vector<std::string> names;
    if (!looks_like_file) {
        for (const BuiltInFile& file : built_in_material_files()) {
            if (file.name == name_or_file) {
                return read_built_in(file);
            }
        }
        for (const Material& material : built_in_materials()) {
            if (is_called(material, material_key(name_or_file))) {
                return material;
            }
            names.push_back(material.name);
            names.insert(names.end(), material.aliases.begin(), material.aliases.end());
        }
    }
    if (files.is_file(path) || (looks_like_file && asked_at.file.empty())) {
        return read_material(Setting::load(files, path));
    }
    if (looks_like_file) {
        throw Error{asked_at, fmt::format("there is no material file \"{}\"", name_or_file),
                    "give its path from the folder of the file that names it"};
    }
    // A family's name alone, such as "steel", leads to its members.
    std::vector<std::string> near;
    for (const BuiltInFile& file : built_in_material_files()) {
        if (!name_or_file.empty() && name_key(file.name).starts_with(material_key(name_or_file))) {
            near.emplace_back(file.name);
        }
    }
    if (const auto closest = nearest(name_or_file, names); closest && near.empty()) {
        near.push_back(load_material(files, *closest).name);
    }
    throw Error{asked_at, fmt::format("unknown material \"{}\"", name_or_file),
                (near.empty() ? "" : fmt::format("did you mean {}? ", joined(near, " or "))) +
                    "`feedwright list materials` shows them all"};
}

std::string material_text(const FileSource& files, const std::string& name_or_file) {
    const Material material = load_material(files, name_or_file);
    const auto built_in = built_in_material_files();
    const auto found = std::ranges::find(built_in, material.name, &BuiltInFile::name);
    return found != built_in.end() && !files.is_file(name_or_file) ? std::string{found->text}
                                                                   : files.read(name_or_file);
}

} // namespace feedwright::optimizer
