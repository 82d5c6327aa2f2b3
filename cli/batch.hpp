// Runs a command over many programs, which may be named by their folders.
#pragma once

#include "cli/console.hpp"
#include "core/parallel.hpp"

#include <mutex>
#include <variant>

namespace feedwright {

struct BatchFile {
    std::string path;
    std::filesystem::path inside; ///< its path within the folder that was named, if one was
};

/// Each folder stands for the programs in and under it, except those that are named as optimized
/// and those in `output`. Throws Error for a folder that holds none.
std::vector<BatchFile> list_programs(std::span<const std::string> arguments,
                                     const std::string& output = "");

bool names_a_folder(std::span<const BatchFile> files);

/// Makes the setup of each folder once. Threads may share it.
class SetupCache {
public:
    explicit SetupCache(const api::InputOptions& options) : options_{options} {}

    /// Within a folder that was named, the nearest feedwright.toml holds. Throws Error.
    const Setup& of(const BatchFile& file);

private:
    const api::InputOptions& options_;
    std::map<std::filesystem::path, Setup> by_folder_;
    std::mutex mutex_;
};

/// Does `work(i)` on several threads, and `finish(i, result)` one at a time and in order. An Error
/// of either goes to `refuse(i, error)`, and stops nothing.
template <typename Work, typename Finish, typename Refuse>
void run_batch(std::size_t count, unsigned threads, Work work, Finish finish, Refuse refuse) {
    using Result = decltype(work(std::size_t{}));
    std::map<std::size_t, std::variant<Result, Error>> waiting;
    std::size_t next = 0;
    std::mutex mutex;
    const auto attempt = [&](std::size_t i) -> std::variant<Result, Error> {
        try {
            return work(i);
        } catch (const UsageError&) {
            throw;
        } catch (const Error& error) {
            return error;
        }
    };
    for_each_index(count, threads, [&](std::size_t i) {
        std::variant<Result, Error> outcome = attempt(i);
        const std::lock_guard lock{mutex};
        waiting.emplace(i, std::move(outcome));
        for (; waiting.contains(next); waiting.erase(next++)) {
            try {
                if (const Error* error = std::get_if<Error>(&waiting.at(next))) {
                    refuse(next, *error);
                } else {
                    finish(next, std::get<Result>(waiting.at(next)));
                }
            } catch (const Error& error) {
                refuse(next, error);
            }
        }
    });
}

} // namespace feedwright
