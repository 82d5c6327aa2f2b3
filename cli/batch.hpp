// Runs a command over many programs, which may be named by their folders.
#pragma once

#include "cli/output.hpp"
#include "core/parallel.hpp"
#include "reports/summary.hpp"

#include <algorithm>
#include <mutex>
#include <set>

namespace feedwright::cli {

struct BatchFile {
    std::string path;
    std::filesystem::path inside; ///< its path within the folder that was named, if one was
};

/// Each folder stands for the programs in and under it, except those that are named as optimized
/// and those in `output`. Throws Error for a folder that holds none.
std::vector<BatchFile> list_programs(std::span<const std::string> arguments,
                                     const std::string& output = "");

/// Runs one command over its programs, and keeps what the summary at the end needs.
class ProgramBatch {
public:
    ProgramBatch(std::vector<BatchFile> programs, const api::InputOptions& options,
                 Console& console);

    /// Calls `work(file, setup)` on several threads. Then, one at a time and in order, it reports
    /// each result's diagnostics and calls `finish(file, result)`. A program that is refused is
    /// reported, and stops nothing. Returns the exit status.
    template <typename Work, typename Finish>
    int run(unsigned threads, Work work, Finish finish) {
        using Result = decltype(work(files.front(), setup_of(files.front())));
        // A wrong job or machine stops the whole command, and not each program in turn.
        setup_of(files.front());
        std::map<std::size_t, std::future<Result>> waiting;
        std::size_t next = 0;
        std::mutex mutex;
        int status = status_done;
        for_each_index(files.size(), threads, [&](std::size_t i) {
            std::packaged_task<Result()> task{[&] { return work(files[i], setup_of(files[i])); }};
            task();
            const std::lock_guard lock{mutex};
            for (waiting.emplace(i, task.get_future()); waiting.contains(next); ++next) {
                try {
                    Result result = waiting.extract(next).mapped().get();
                    console_.report(result.diagnostics);
                    std::ranges::copy(result.diagnostics, std::back_inserter(diagnostics));
                    finish(files[next], result);
                } catch (const UsageError&) {
                    throw;
                } catch (const Error& error) {
                    console_.report(error);
                    diagnostics.push_back(error.diagnostic());
                    ranking.push_back(
                        {files[next].path, {}, std::string{"refused: "} + error.what()});
                    status = status_refused;
                }
            }
        });
        return status;
    }

    /// Notes the feedwright.toml files that this program has used, for `defaults`.
    void note_defaults(const BatchFile& file);

    const std::vector<BatchFile> files;
    const bool has_folder;
    std::vector<reports::RankingRow> ranking; ///< `run` adds only the programs that are refused
    Diagnostics diagnostics;
    std::set<std::string> defaults;

private:
    /// Makes each folder's setup once. Within a named folder, the nearest feedwright.toml holds.
    const optimizer::Setup& setup_of(const BatchFile& file);

    const api::InputOptions& options_;
    Console& console_;
    std::map<std::filesystem::path, optimizer::Setup> setups_;
    std::mutex setups_mutex_;
};

} // namespace feedwright::cli
