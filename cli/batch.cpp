#include "cli/batch.hpp"

#include "core/ledger.hpp"
#include "core/text.hpp"

#include <algorithm>

namespace feedwright::cli {
namespace {

namespace fs = std::filesystem;

/// Programs may have any extension or none, so where that does not tell, the first lines do.
bool may_be_program(const fs::path& file) {
    static const std::set<std::string, std::less<>> sure{".NC",  ".NGC", ".TAP", ".GCODE", ".GC",
                                                         ".CNC", ".NCD", ".EIA", ".MPF"};
    static const std::set<std::string, std::less<>> never{".TOML", ".CSV", ".MD",  ".JSON",
                                                          ".HTML", ".SVG", ".INI", ".TBL",
                                                          ".SPF",  ".CPS", ".PY",  ".TMP"};
    const std::string extension = upper_case(file.extension().string());
    if (sure.contains(extension) || never.contains(extension) || extension.starts_with(".BAK") ||
        extension.ends_with('~')) {
        return sure.contains(extension);
    }
    const std::string text = '\n' + upper_case(plain_text(disk_files().read_start(file, 8192)));
    int blocks = text.find("BEGIN PGM") != std::string::npos ? 3 : 0;
    for (std::size_t at = 1; at + 2 < text.size(); ++at) {
        const bool starts_word = std::string_view{"NGMTXYZ"}.find(text[at]) != std::string::npos &&
                                 (is_digit(text[at + 1]) || text[at + 1] == '-');
        blocks += text[at - 1] == '\n' && starts_word ? 1 : 0;
    }
    return blocks >= 3 && text.find('\0') == std::string::npos;
}

void add_folder(const fs::path& folder, const std::string& output, std::vector<BatchFile>& files) {
    std::set<fs::path> found;
    for (fs::recursive_directory_iterator
             entry{folder, fs::directory_options::skip_permission_denied},
         end;
         entry != end; ++entry) {
        const fs::path& path = entry->path();
        std::error_code ignored;
        if (path.filename().string().starts_with('.') ||
            (entry->is_directory(ignored) && fs::equivalent(path, output, ignored))) {
            entry.disable_recursion_pending();
        } else if (entry->is_regular_file(ignored) && !is_named_as_optimized(path) &&
                   may_be_program(path)) {
            found.insert(path);
        }
    }
    if (found.empty()) {
        throw Error{
            {folder.string()}, "the folder holds no programs", "name each file, if they are there"};
    }
    for (const fs::path& path : found) {
        files.push_back({path.string(), path.lexically_relative(folder)});
    }
}

} // namespace

std::vector<BatchFile> list_programs(std::span<const std::string> arguments,
                                     const std::string& output) {
    std::vector<BatchFile> files;
    for (const std::string& argument : arguments) {
        if (argument != "-" && disk_files().is_folder(argument)) {
            add_folder(argument, output, files);
        } else {
            files.push_back({argument});
        }
    }
    return files;
}

ProgramBatch::ProgramBatch(std::vector<BatchFile> programs, const api::InputOptions& options,
                           Console& console)
    : files{std::move(programs)},
      has_folder{
          std::ranges::any_of(files, [](const BatchFile& file) { return !file.inside.empty(); })},
      options_{options}, console_{console} {}

void ProgramBatch::note_defaults(const BatchFile& file) {
    const std::vector<std::string>& used = setup_of(file).job.defaults;
    defaults.insert(used.begin(), used.end());
}

const optimizer::Setup& ProgramBatch::setup_of(const BatchFile& file) {
    fs::path folder = fs::path{file.path}.parent_path();
    for (fs::path below = file.inside.parent_path();
         !below.empty() && !disk_files().exists(folder / "feedwright.toml");
         below = below.parent_path()) {
        folder = folder.parent_path();
    }
    const std::lock_guard lock{setups_mutex_};
    if (!setups_.contains(folder)) {
        setups_.emplace(folder,
                        api::make_setup(options_, (folder / "program").string(), disk_files()));
    }
    return setups_.at(folder);
}

} // namespace feedwright::cli
