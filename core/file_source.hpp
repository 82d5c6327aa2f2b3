// The one interface through which all files are read, and its implementation in memory. The one on
// disk is in core/files.hpp.
#pragma once

#include <cstdint>
#include <filesystem>
#include <map>
#include <optional>
#include <string>
#include <vector>

namespace feedwright::inline core {

enum class FileKind : std::uint8_t { missing, file, folder, other };
enum class UserFolder : std::uint8_t { configuration, state };

/// Threads may share a source. It must outlive every setting, setup and program made from it.
class FileSource {
public:
    using Path = std::filesystem::path;
    virtual ~FileSource() = default;

    /// Throws Error.
    virtual std::string read(const Path& file) const = 0;
    /// At most this many bytes from the file's start, and none if it cannot be read.
    virtual std::string read_start(const Path& file, std::size_t bytes) const = 0;
    virtual FileKind kind(const Path& path) const = 0;
    /// In bytes, and 0 where it is not known.
    virtual std::uintmax_t size(const Path& file) const = 0;
    /// The files that are directly in the folder, each as `folder / name`, in no fixed order.
    virtual std::vector<Path> files_in(const Path& folder) const = 0;
    /// The absolute path, with links followed. The file need not exist.
    virtual Path full_path(const Path& path) const = 0;
    virtual bool is_same_file(const Path& a, const Path& b) const {
        return full_path(a) == full_path(b);
    }
    /// Feedwright's own folder in the user's home, which need not exist.
    virtual std::optional<Path> user_folder(UserFolder /*which*/) const { return std::nullopt; }

    bool exists(const Path& path) const { return kind(path) != FileKind::missing; }
    bool is_file(const Path& path) const { return kind(path) == FileKind::file; }
    bool is_folder(const Path& path) const { return kind(path) == FileKind::folder; }
};

/// Files by their paths. A folder exists if a file is in or under it.
class MemoryFiles : public FileSource {
public:
    /// A file that is not among `files` is looked for in `fallback`, if there is one.
    explicit MemoryFiles(const std::map<std::string, std::string>& files = {},
                         const FileSource* fallback = nullptr);
    void add(const Path& file, std::string bytes);

    std::string read(const Path& file) const override;
    std::string read_start(const Path& file, std::size_t bytes) const override;
    FileKind kind(const Path& path) const override;
    std::uintmax_t size(const Path& file) const override;
    std::vector<Path> files_in(const Path& folder) const override;
    Path full_path(const Path& path) const override;

protected:
    /// Null for a file that is not in memory.
    const std::string* find(const Path& file) const;

private:
    std::map<Path, std::string> files_;
    const FileSource* fallback_;
};

/// A source that holds nothing, for text that names no other file.
const FileSource& no_files();

} // namespace feedwright::inline core
