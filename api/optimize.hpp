// The commands that give a program new speeds and feeds: `optimize` and `filter`.
#pragma once

#include "api/request.hpp"
#include "core/ledger.hpp"
#include "postproc/rewrite/optimize.hpp"
#include "reports/summary.hpp"

namespace feedwright::api {

/// What to optimize for, and how far to go.
struct GoalOptions {
    std::string objective;
    std::optional<Duration> tool_life;
    std::optional<Duration> deadline;
    std::optional<double> max_raise;
    std::optional<optimizer::AirFeed> air_feed;
    std::string slow_for;
    bool split = false;
};

/// What to do with a program that has been optimized already.
enum class IfOptimized : std::uint8_t {
    hold,        ///< let nothing rise, and warn
    raise_again, ///< let values rise, and warn
    skip,        ///< return no program
    ignore,      ///< treat it as any other
};

struct OptimizeRequest : ProgramRequest {
    GoalOptions goal;
    std::string output;
    std::string report;
    IfOptimized if_optimized = IfOptimized::hold;
    std::optional<unsigned> threads;
    bool verbose = false;
    bool in_place = false;
    std::function<void(double)> progress; ///< is told the share done of each long step
};

/// Its files are the new program and, if one was asked for, the report.
struct OptimizeResult : CommandOutput {
    optimizer::Setup setup;
    std::optional<postproc::Rewrite> rewrite; ///< empty for a program that was skipped
    reports::RankingRow ranking;
    std::string ledger_line; ///< for the ledger of outputs; empty if nothing has changed
    std::string original;    ///< the old file's bytes, if it is to be changed in place
};

/// The usual name for the new program: part.nc becomes part.opt.nc.
inline std::filesystem::path optimized_name(const std::filesystem::path& file) {
    return file.parent_path() / (file.stem().string() + ".opt" + file.extension().string());
}

OptimizeResult run_optimize(const OptimizeRequest& request, optimizer::Setup setup,
                            const OutputLedger& ledger);

inline OptimizeResult run_optimize(const OptimizeRequest& request, const FileSource& files) {
    return run_optimize(request, make_setup(request.input, request.program, files),
                        OutputLedger{files});
}

struct FilterRequest : OptimizeRequest {
    std::string ini;
};

/// Optimizes for the machine, tool table and subprograms that a LinuxCNC INI file names.
OptimizeResult run_filter(const FilterRequest& request, const FileSource& files);

} // namespace feedwright::api
