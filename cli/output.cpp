#include "cli/output.hpp"

#include <algorithm>
#include <set>

namespace feedwright {

void refuse_to_overwrite(const std::string& output,
                         const std::vector<std::filesystem::path>& inputs) {
    if (!output.empty() &&
        std::ranges::any_of(inputs, [&](const auto& file) { return same_file(file, output); })) {
        throw Error{
            {output}, "the output would overwrite a file that was read", "give -o another name"};
    }
}

void refuse_to_overwrite(const api::CommandOutput& result) {
    // A cell has hundreds of inputs and outputs, so each path is resolved only once.
    std::set<std::filesystem::path> inputs;
    for (const std::filesystem::path& file : result.inputs) {
        if (disk_files().exists(file)) {
            inputs.insert(disk_files().full_path(file));
        }
    }
    std::set<std::filesystem::path> written;
    for (const auto& [path, bytes] : result.files) {
        const std::filesystem::path full = disk_files().full_path(path);
        if (path != "-" && !written.insert(full).second) {
            throw UsageError{"two outputs would go to " + path.string(), "give each its own name"};
        }
        if (path != "-" && inputs.contains(full)) {
            refuse_to_overwrite(path.string(), {path});
        }
    }
}

void write_outputs(const api::CommandOutput& result, Console& console) {
    std::vector<FileToWrite> files;
    for (const auto& [path, bytes] : result.files) {
        if (path != "-") {
            files.push_back({path, bytes});
        }
    }
    write_files(files);
    for (const auto& [path, bytes] : result.files) {
        if (path == "-") {
            console.print(bytes);
        }
    }
}

int deliver(const api::CommandOutput& result, Console& console) {
    write_outputs(result, console);
    if (std::ranges::count(result.files, std::filesystem::path{"-"}, &api::OutputFile::path) > 0) {
        console.print_aside(result.text);
    } else {
        console.print(result.text);
    }
    return status_done;
}

} // namespace feedwright
