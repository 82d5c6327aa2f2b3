#include "core/file_source.hpp"

#include "core/diagnostic.hpp"

#include <algorithm>

namespace feedwright::inline core {
namespace {

/// One spelling for all the ways to write a path. An empty path is the current folder.
std::filesystem::path normal_path(const std::filesystem::path& path) {
    std::error_code ignored;
    return std::filesystem::absolute(path / ".", ignored).lexically_normal().parent_path();
}

bool starts_with(const std::filesystem::path& path, const std::filesystem::path& start) {
    return std::mismatch(start.begin(), start.end(), path.begin(), path.end()).first == start.end();
}

} // namespace

MemoryFiles::MemoryFiles(const std::map<std::string, std::string>& files,
                         const FileSource* fallback)
    : fallback_{fallback} {
    for (const auto& [path, bytes] : files) {
        add(path, bytes);
    }
}

void MemoryFiles::add(const Path& file, std::string bytes) {
    files_[normal_path(file)] = std::move(bytes);
}

const std::string* MemoryFiles::find(const Path& file) const {
    const auto found = files_.empty() ? files_.end() : files_.find(normal_path(file));
    return found != files_.end() ? &found->second : nullptr;
}

std::string MemoryFiles::read(const Path& file) const {
    if (const std::string* bytes = find(file)) {
        return *bytes;
    }
    if (fallback_ == nullptr) {
        throw Error{{file.string()},
                    "cannot read: No such file or directory",
                    "check the file's name and permissions"};
    }
    return fallback_->read(file);
}

std::string MemoryFiles::read_start(const Path& file, std::size_t bytes) const {
    if (const std::string* whole = find(file)) {
        return whole->substr(0, bytes);
    }
    return fallback_ != nullptr ? fallback_->read_start(file, bytes) : "";
}

FileKind MemoryFiles::kind(const Path& path) const {
    const Path normal = normal_path(path);
    // Paths are ordered part by part, so whatever is under a folder comes right after its name.
    if (const auto next = files_.lower_bound(normal);
        next != files_.end() && starts_with(next->first, normal)) {
        return next->first == normal ? FileKind::file : FileKind::folder;
    }
    return fallback_ != nullptr ? fallback_->kind(path) : FileKind::missing;
}

std::uintmax_t MemoryFiles::size(const Path& file) const {
    if (const std::string* bytes = find(file)) {
        return bytes->size();
    }
    return fallback_ != nullptr ? fallback_->size(file) : 0;
}

std::vector<FileSource::Path> MemoryFiles::files_in(const Path& folder) const {
    std::vector<Path> found =
        fallback_ != nullptr ? fallback_->files_in(folder) : std::vector<Path>{};
    std::erase_if(found, [&](const Path& file) { return find(file) != nullptr; });
    const Path normal = normal_path(folder);
    for (const auto& [path, bytes] : files_) {
        if (path.parent_path() == normal) {
            found.push_back(folder / path.filename());
        }
    }
    return found;
}

FileSource::Path MemoryFiles::full_path(const Path& path) const {
    return fallback_ != nullptr ? fallback_->full_path(path) : normal_path(path);
}

const FileSource& no_files() {
    static const MemoryFiles none;
    return none;
}

} // namespace feedwright::inline core
