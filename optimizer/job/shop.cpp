#include "optimizer/job/shop.hpp"

namespace feedwright {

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
            for (const Setting& entry : file.find(key) != nullptr
                                            ? std::span{file.at(key).entries()}
                                            : std::span<const Setting>{}) {
                (*names)[entry.key()] = {entry.text(), entry.where()};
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

} // namespace feedwright
