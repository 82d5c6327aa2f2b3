// The calls to the operating system that standard C++ lacks. A port rewrites platform.cpp alone.
#pragma once

#include "core/file_source.hpp"

#include <cstdio>
#include <string_view>

namespace feedwright::inline core {

/// Empty if `text` is not valid in that code page.
std::optional<std::string> convert_to_utf8(std::string_view text, const char* code_page);

/// Waits until the file's bytes are on the disk. False, with errno set, if they are not.
bool flush_to_disk(std::FILE* file);

/// Whether this user may write to the file itself.
bool has_write_access(const std::filesystem::path& file);

/// Gives each of two files the other's name, in one step. False where the system cannot.
bool exchange_files(const std::filesystem::path& one, const std::filesystem::path& other);

/// Has the system map memory that is about to be filled, in one call and not a page at a time.
void prefault(void* memory, std::size_t bytes);

/// Feedwright's own, which need not exist. Empty for a user with no home.
std::optional<std::filesystem::path> user_folder(UserFolder which);

bool is_terminal(std::FILE* file);

/// Makes a closed pipe or a file size limit an error that can be reported, not a silent death.
void survive_failed_writes();

/// Holds back Ctrl-C and termination while it lives, so that no temporary file is left behind.
class Uninterrupted {
public:
    Uninterrupted();
    ~Uninterrupted();
    Uninterrupted(const Uninterrupted&) = delete;
    Uninterrupted& operator=(const Uninterrupted&) = delete;
};

} // namespace feedwright::inline core
