// Files on the disk. Only front ends use this header; all else reads through a FileSource.
#pragma once

#include "core/file_source.hpp"

#include <span>
#include <string>
#include <string_view>

namespace feedwright::inline core {

inline constexpr std::size_t largest_file_bytes = std::size_t{1} << 30U;

/// The disk as a file source, on which the file "-" is standard input.
const FileSource& disk_files();

/// The whole file, or standard input for "-". Throws Error.
std::string read_file(const std::filesystem::path& path);

/// Writes the whole file or leaves it as it was; "-" is standard output. An existing file keeps
/// its permissions, and a link still points to it. Throws Error, also for a read-only file.
void write_file(const std::filesystem::path& path, std::string_view bytes);

struct FileToWrite {
    std::filesystem::path path;
    std::string_view bytes;
    /// What the file held when it was read. If it holds anything else by now, it is left alone.
    std::optional<std::string_view> replaces;
    std::filesystem::path permissions_of; ///< for a new file that is a copy of that one
};

/// The same for several: none takes its place until all have been written. Throws Error.
void write_files(std::span<const FileToWrite> files);

/// With the folders above it, where they are missing. Throws Error.
void make_folder(const std::filesystem::path& path);

/// Whether both names lead to one file, through links too.
bool same_file(const std::filesystem::path& a, const std::filesystem::path& b);

/// The same, for files that need not exist yet. "-" is no file.
bool is_one_file(const std::string& a, const std::string& b);

} // namespace feedwright::inline core
