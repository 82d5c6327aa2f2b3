#include "core/files.hpp"

#include "core/diagnostic.hpp"
#include "core/platform.hpp"

#include <fmt/core.h>

#include <array>
#include <cerrno>
#include <cstring>
#include <fstream>
#include <list>
#include <memory>
#include <random>
#include <utility>

namespace feedwright::inline core {
namespace {

namespace fs = std::filesystem;

struct FileCloser {
    void operator()(std::FILE* file) const { std::fclose(file); }
};
using OpenFile = std::unique_ptr<std::FILE, FileCloser>;

[[noreturn]] void fail_to_write(const fs::path& path, int code) {
    const bool full = code == ENOSPC || code == EFBIG;
    throw Error{{path == "-" ? "<stdout>" : path.string()},
                fmt::format("cannot write: {}", std::strerror(code)),
                full ? "free some space, or choose another place with -o"
                     : "check that the folder exists and can be written to, or choose another "
                       "place with -o"};
}

bool write_all(std::FILE* file, std::string_view bytes) {
    return bytes.empty() || std::fwrite(bytes.data(), 1, bytes.size(), file) == bytes.size();
}

/// A rename ignores the file's own permissions, and an administrator may write to a read-only file,
/// so both are checked here.
bool may_be_written(const fs::path& path, fs::perms permissions) {
    constexpr fs::perms any_write =
        fs::perms::owner_write | fs::perms::group_write | fs::perms::others_write;
    return (permissions & any_write) != fs::perms::none && has_write_access(path);
}

/// The new bytes of a file, in a temporary file beside it until they take its place.
class Replacement {
public:
    explicit Replacement(const FileToWrite& file) : file_{file} {
        std::error_code failure;
        target_ = fs::weakly_canonical(file_.path, failure);
        target_ = failure ? file_.path : target_;
    }
    Replacement(const Replacement&) = delete;
    Replacement& operator=(const Replacement&) = delete;
    ~Replacement() {
        std::error_code ignored;
        fs::remove(temporary_, ignored);
    }

    void write() {
        std::error_code ignored;
        const fs::file_status old = fs::status(target_, ignored);
        if (fs::is_directory(old)) {
            fail_to_write(file_.path, EISDIR);
        }
        if (fs::exists(old) && !may_be_written(target_, old.permissions())) {
            throw Error{{file_.path.string()},
                        "the file is read-only, so it is not replaced",
                        "make it writable, or choose another place with -o"};
        }
        const fs::path name =
            target_.parent_path() / fmt::format(".feedwright-{:08x}.tmp", std::random_device{}());
        OpenFile file{std::fopen(name.string().c_str(), "wbx")};
        if (!file) {
            fail_to_write(file_.path, errno);
        }
        temporary_ = name;
        if (!write_all(file.get(), file_.bytes) || !flush_to_disk(file.get()) ||
            std::fclose(file.release()) != 0) {
            fail_to_write(file_.path, errno);
        }
        if (const fs::file_status like =
                fs::exists(old) ? old : fs::status(file_.permissions_of, ignored);
            fs::exists(like)) {
            fs::permissions(temporary_, like.permissions(), ignored);
        }
    }

    void check_is_unchanged() const {
        if (file_.replaces && !holds_what_was_read(target_)) {
            fail_as_changed();
        }
    }

    void commit() {
        // An exchange keeps the old file, so that even a save since the last check is seen.
        if (file_.replaces && exchange_files(temporary_, target_)) {
            if (!holds_what_was_read(temporary_)) {
                if (!exchange_files(temporary_, target_)) {
                    throw Error{{file_.path.string()},
                                "the file was saved while it was being replaced",
                                "find what was saved in " + std::exchange(temporary_, {}).string()};
                }
                fail_as_changed();
            }
            return;
        }
        std::error_code failure;
        fs::rename(temporary_, target_, failure);
        if (failure) {
            fail_to_write(file_.path, failure.value());
        }
        temporary_.clear();
    }

private:
    bool holds_what_was_read(const fs::path& path) const {
        try {
            return read_file(path) == file_.replaces;
        } catch (const Error&) {
            return false; // it has been moved or deleted
        }
    }

    [[noreturn]] void fail_as_changed() const {
        throw Error{{file_.path.string()},
                    "the file has changed since it was read, so it is not replaced",
                    "run the command again"};
    }

    const FileToWrite& file_;
    fs::path target_;
    fs::path temporary_;
};

/// Standard output, a serial port or a pipe is written to, never replaced.
bool is_stream(const fs::path& path) {
    std::error_code ignored;
    return path == "-" || fs::is_other(path, ignored);
}

void write_stream(const fs::path& path, std::string_view bytes) {
    const OpenFile opened{path == "-" ? nullptr : std::fopen(path.string().c_str(), "wb")};
    std::FILE* file = path == "-" ? stdout : opened.get();
    if (file == nullptr || !write_all(file, bytes) || std::fflush(file) != 0) {
        fail_to_write(path, errno);
    }
}

class DiskFiles : public FileSource {
public:
    std::string read(const Path& file) const override { return read_file(file); }

    std::string read_start(const Path& file, std::size_t bytes) const override {
        std::string start(bytes, '\0');
        std::ifstream stream{file, std::ios::binary};
        start.resize(stream.read(start.data(), std::ssize(start)).gcount());
        return start;
    }

    FileKind kind(const Path& path) const override {
        std::error_code ignored;
        const fs::file_status status = fs::status(path, ignored);
        if (!fs::exists(status)) {
            return FileKind::missing;
        }
        if (fs::is_directory(status)) {
            return FileKind::folder;
        }
        return fs::is_regular_file(status) ? FileKind::file : FileKind::other;
    }

    std::uintmax_t size(const Path& file) const override {
        std::error_code failure;
        const std::uintmax_t bytes = fs::file_size(file, failure);
        return failure ? 0 : bytes;
    }

    std::vector<Path> files_in(const Path& folder) const override {
        std::vector<Path> found;
        std::error_code failure;
        for (fs::directory_iterator entry{folder.empty() ? "." : folder, failure};
             !failure && entry != fs::directory_iterator{}; entry.increment(failure)) {
            if (std::error_code ignored; entry->is_regular_file(ignored)) {
                found.push_back(folder / entry->path().filename());
            }
        }
        return found;
    }

    Path full_path(const Path& path) const override {
        std::error_code ignored;
        return fs::weakly_canonical(fs::absolute(path, ignored), ignored);
    }

    bool is_same_file(const Path& a, const Path& b) const override {
        std::error_code ignored;
        return fs::equivalent(a, b, ignored) || full_path(a) == full_path(b);
    }

    std::optional<Path> user_folder(UserFolder which) const override {
        return feedwright::user_folder(which);
    }
};

} // namespace

const FileSource& disk_files() {
    static const DiskFiles disk;
    return disk;
}

std::string read_file(const fs::path& path) {
    const bool piped = path == "-";
    const Location where{piped ? "<stdin>" : path.string()};
    const auto fail = [&] {
        throw Error{where, fmt::format("cannot read: {}", std::strerror(errno)),
                    "check the file's name and permissions"};
    };
    const auto check_size = [&](std::uintmax_t size) {
        if (size > largest_file_bytes) {
            throw Error{where, "the file is larger than the limit of 1 GiB",
                        "split the program at a tool change"};
        }
    };
    const OpenFile opened{piped ? nullptr : std::fopen(path.string().c_str(), "rb")};
    std::FILE* file = piped ? stdin : opened.get();
    if (file == nullptr) {
        fail();
    }
    std::string bytes;
    std::error_code no_size;
    if (const std::uintmax_t size = fs::file_size(path, no_size); !piped && !no_size) {
        check_size(size);
        bytes.reserve(size);
        prefault(bytes.data(), size);
    }
    std::array<char, 65536> buffer{};
    while (const std::size_t count = std::fread(buffer.data(), 1, buffer.size(), file)) {
        check_size(bytes.size() + count);
        bytes.append(buffer.data(), count);
    }
    if (std::ferror(file) != 0) {
        fail();
    }
    return bytes;
}

void write_files(std::span<const FileToWrite> files) {
    {
        const Uninterrupted guard;
        std::list<Replacement> replacements;
        for (const FileToWrite& file : files) {
            if (!is_stream(file.path)) {
                replacements.emplace_back(file).write();
            }
        }
        for (const Replacement& replacement : replacements) {
            replacement.check_is_unchanged();
        }
        for (Replacement& replacement : replacements) {
            replacement.commit();
        }
    }
    for (const FileToWrite& file : files) {
        if (is_stream(file.path)) {
            write_stream(file.path, file.bytes);
        }
    }
}

void write_file(const fs::path& path, std::string_view bytes) {
    write_files(std::array{FileToWrite{path, bytes}});
}

void make_folder(const fs::path& path) {
    std::error_code failure;
    if (fs::create_directories(path, failure); failure) {
        fail_to_write(path, failure.value());
    }
}

bool same_file(const fs::path& a, const fs::path& b) {
    return disk_files().is_same_file(a, b);
}

bool is_one_file(const std::string& a, const std::string& b) {
    return a != "-" && b != "-" &&
           (same_file(a, b) ||
            fs::absolute(a).lexically_normal() == fs::absolute(b).lexically_normal());
}

} // namespace feedwright::inline core
