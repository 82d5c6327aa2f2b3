#include "parser/engine/library.hpp"

#include "core/text.hpp"

#include <algorithm>

namespace feedwright::parser {
namespace {

namespace fs = std::filesystem;

constexpr std::size_t most_files_in_a_folder = 20'000;

/// "O0030.nc" and "30" are both program 30.
std::string program_stem(const fs::path& path) {
    std::string stem = upper_case(path.stem().string());
    const std::size_t digits = stem.starts_with('O') ? 1 : 0;
    if (stem.size() > digits && stem.find_first_not_of("0123456789", digits) == std::string::npos) {
        stem.erase(0, std::min(stem.find_first_not_of('0', digits), stem.size() - 1));
    }
    return stem;
}

std::string first_program_number(const FileSource& files, const fs::path& path) {
    std::string start = files.read_start(path, 1024);
    start.resize(1024);
    try {
        const SourceFile file{path.string(), start};
        return Outline{file, {}}.routines().front().name;
    } catch (const Error&) {
        return ""; // not text
    }
}

} // namespace

const Outline& Library::outline(const SourceFile& file) {
    return outlines_.try_emplace(&file, file, Syntax{program_.survey.dialect}).first->second;
}

std::optional<BlockRange> Library::find_in(const SourceFile& file, const std::string& name,
                                           bool is_o_word) {
    if (is_o_word) {
        const auto start = outline(file).sub(name);
        return start ? std::optional{BlockRange{*start + 1, file.blocks().end}} : std::nullopt;
    }
    const Outline::Routine* routine = outline(file).routine_named(name);
    return routine != nullptr ? std::optional{routine->blocks} : std::nullopt;
}

std::optional<BlockRange> Library::find(const std::string& name, const SourceFile& caller,
                                        bool is_o_word) {
    for (const SourceFile* file : {&caller, &program_.sources.input()}) {
        if (const auto blocks = find_in(*file, name, is_o_word)) {
            return blocks;
        }
    }
    const auto [known, is_new] = found_on_disk_.try_emplace(name);
    if (is_new && found_on_disk_.size() < 1000) {
        known->second = find_on_disk(name, is_o_word);
    }
    return known->second;
}

void Library::list_folders() {
    std::vector<fs::path> folders = program_.options.subprogram_folders;
    if (const std::string& input = program_.sources.input().name(); !input.starts_with('<')) {
        folders.insert(folders.begin(), fs::path{input}.parent_path());
    }
    folders_.emplace();
    for (const fs::path& folder : folders) {
        std::vector<Candidate>& files = folders_->emplace_back();
        for (const fs::path& path : program_.options.files->files_in(folder)) {
            const bool is_output = path.stem().extension() == ".opt" ||
                                   path.extension() == ".opt" || path.extension() == ".bak";
            if (!is_output && files.size() < most_files_in_a_folder) {
                files.push_back({path, program_stem(path), std::nullopt});
            }
        }
        std::ranges::sort(files, {}, &Candidate::path);
    }
}

std::optional<BlockRange> Library::open(const Candidate& candidate, const std::string& name,
                                        bool is_o_word) {
    try {
        const SourceFile& file = program_.sources.add(
            *program_.options.files, candidate.path.string(), program_.survey.semicolon_ends_block);
        if (const auto blocks = find_in(file, name, is_o_word); blocks || is_o_word) {
            return blocks;
        }
        // A file with no program number goes by its own name.
        const Outline::Routine& first = outline(file).routines().front();
        const bool returns = upper_case(file.text()).find("M99") != std::string::npos;
        return first.name.empty() && returns && &file != &program_.sources.input()
                   ? std::optional{first.blocks}
                   : std::nullopt;
    } catch (const Error&) {
        return std::nullopt; // a drawing or a model of the same name
    }
}

std::optional<BlockRange> Library::find_on_disk(const std::string& name, bool is_o_word) {
    if (!folders_) {
        list_folders();
    }
    for (std::vector<Candidate>& files : *folders_) {
        for (const Candidate& file : files) {
            if (file.stem == name || upper_case(file.path.filename().string()) == name) {
                if (const auto blocks = open(file, name, is_o_word)) {
                    return blocks;
                }
            }
        }
        // Failing that, the one file that starts with this number and ends as a subprogram does.
        std::vector<BlockRange> matches;
        for (Candidate& file : files) {
            if (!is_o_word && !file.title) {
                file.title = first_program_number(*program_.options.files, file.path);
            }
            const auto blocks =
                !is_o_word && file.title == name ? open(file, name, false) : std::nullopt;
            if (blocks && upper_case(program_.sources.file_of(blocks->begin).text()).find("M99") !=
                              std::string::npos) {
                matches.push_back(*blocks);
            }
        }
        if (!matches.empty()) {
            return matches.size() == 1 ? std::optional{matches.front()} : std::nullopt;
        }
    }
    return std::nullopt;
}

const SourceFile* Library::find_file(const std::string& name,
                                     std::initializer_list<const char*> endings) {
    const auto [entry, is_new] = named_files_.try_emplace(upper_case(name));
    std::vector<fs::path> folders{fs::path{program_.sources.input().name()}.parent_path() / "."};
    folders.insert(folders.end(), program_.options.subprogram_folders.begin(),
                   program_.options.subprogram_folders.end());
    for (std::size_t i = 0; is_new && entry->second == nullptr && i < folders.size(); ++i) {
        for (const fs::path& file : program_.options.files->files_in(folders[i])) {
            const std::string own = upper_case(file.filename().string());
            if (entry->second == nullptr && std::ranges::any_of(endings, [&](const char* ending) {
                    return own == entry->first + ending;
                })) {
                entry->second = &program_.sources.add(*program_.options.files,
                                                      file.lexically_normal().string(), false);
            }
        }
    }
    return entry->second;
}

} // namespace feedwright::parser
