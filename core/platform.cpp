#include "core/platform.hpp"

#include <fcntl.h>
#include <iconv.h>
#include <sys/mman.h>
#include <unistd.h>

#include <cerrno>
#include <csignal>
#include <cstdint>
#include <memory>

namespace feedwright::inline core {
namespace {

void mask_interruptions(int how) {
    sigset_t signals;
    sigemptyset(&signals);
    for (const int signal : {SIGINT, SIGTERM, SIGHUP}) {
        sigaddset(&signals, signal);
    }
    sigprocmask(how, &signals, nullptr);
}

} // namespace

std::optional<std::string> convert_to_utf8(std::string_view text, const char* code_page) {
    iconv_t converter = iconv_open("UTF-8", code_page);
    if (reinterpret_cast<std::intptr_t>(converter) == -1) {
        return std::nullopt;
    }
    std::string input{text};
    std::string output(text.size() * 3, '\0');
    char* from = input.data();
    char* to = output.data();
    std::size_t from_left = input.size();
    std::size_t to_left = output.size();
    iconv(converter, &from, &from_left, &to, &to_left);
    iconv_close(converter);
    output.resize(output.size() - to_left);
    return from_left == 0 ? std::optional{output} : std::nullopt;
}

bool flush_to_disk(std::FILE* file) {
    // Pipes and some network file systems cannot sync, and say so with EINVAL.
    return std::fflush(file) == 0 && (fsync(fileno(file)) == 0 || errno == EINVAL);
}

bool has_write_access(const std::filesystem::path& file) {
    return access(file.c_str(), W_OK) == 0;
}

bool exchange_files([[maybe_unused]] const std::filesystem::path& one,
                    [[maybe_unused]] const std::filesystem::path& other) {
#ifdef RENAME_EXCHANGE
    return renameat2(AT_FDCWD, one.c_str(), AT_FDCWD, other.c_str(), RENAME_EXCHANGE) == 0;
#else
    return false;
#endif
}

void prefault([[maybe_unused]] void* memory, [[maybe_unused]] std::size_t bytes) {
#ifdef MADV_POPULATE_WRITE
    const auto page = static_cast<std::size_t>(sysconf(_SC_PAGESIZE));
    if (std::align(page, page, memory, bytes) != nullptr) {
        madvise(memory, bytes - bytes % page, MADV_HUGEPAGE);
        madvise(memory, bytes - bytes % page, MADV_POPULATE_WRITE);
    }
#endif
}

std::optional<std::filesystem::path> user_folder(UserFolder which) {
    const bool is_state = which == UserFolder::state;
    // As the XDG Base Directory Specification has it.
    for (const auto& [name, below] :
         {std::pair{is_state ? "XDG_STATE_HOME" : "XDG_CONFIG_HOME", ""},
          {"HOME", is_state ? ".local/state" : ".config"}}) {
        if (const char* folder = std::getenv(name); folder != nullptr && *folder == '/') {
            return std::filesystem::path{folder} / below / "feedwright";
        }
    }
    return std::nullopt;
}

bool is_terminal(std::FILE* file) {
    return isatty(fileno(file)) != 0;
}

void survive_failed_writes() {
    std::signal(SIGPIPE, SIG_IGN);
    std::signal(SIGXFSZ, SIG_IGN);
}

Uninterrupted::Uninterrupted() {
    mask_interruptions(SIG_BLOCK);
}

Uninterrupted::~Uninterrupted() {
    mask_interruptions(SIG_UNBLOCK);
}

} // namespace feedwright::inline core
