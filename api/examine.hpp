// The commands that read and make no program: `time`, `inspect`, `verify`, `init`, `profile` and
// `list`.
#pragma once

#include "api/request.hpp"
#include "optimizer/plan/inspection.hpp"
#include "optimizer/plan/program_time.hpp"
#include "postproc/proof/verify.hpp"

namespace feedwright::api {

struct TimeRequest : ProgramRequest {
    std::optional<double> rate; ///< per hour
    std::optional<int> lot;
    std::string report;
    bool csv = false; ///< The rows have no header, so that those of several programs can be joined.
};

struct TimeResult : CommandOutput {
    optimizer::ProgramTime time;
    Diagnostics timing_diagnostics; ///< those that do not come from reading the program
};

TimeResult run_time(const TimeRequest& request, optimizer::Setup setup);

inline TimeResult run_time(const TimeRequest& request, const FileSource& files) {
    return run_time(request, make_setup(request.input, request.program, files));
}

/// The sum of one or more programs that make one part, and the report on them all.
CommandOutput run_part_time(const TimeRequest& request,
                            std::span<const optimizer::ProgramTime> programs);

struct InspectRequest : ProgramRequest {
    bool moves = false;
    bool all_loads = false;
    std::function<void(double)> progress; ///< is told the share done of each long step
};

using TextSink = std::function<void(std::string_view)>;

struct InspectResult : CommandOutput {
    optimizer::Inspection inspection;
    /// With `moves`, this takes the place of the inspection and its text. It hands over the CSV a
    /// part at a time, as the whole may not fit in memory.
    std::function<void(const TextSink&)> stream_moves;
};

InspectResult run_inspect(const InspectRequest& request, optimizer::Setup setup);

inline InspectResult run_inspect(const InspectRequest& request, const FileSource& files) {
    return run_inspect(request, make_setup(request.input, request.program, files));
}

/// `program` is the old one.
struct VerifyRequest : ProgramRequest {
    std::string new_program;
    bool verbose = false;
};

struct VerifyResult : CommandOutput {
    postproc::Verdict verdict;
};

VerifyResult run_verify(const VerifyRequest& request, const FileSource& files);

struct InitRequest : ProgramRequest {
    std::string output;
};

/// Makes a job file. With no output file and no JSON, that is the result's text.
CommandOutput run_init(const InitRequest& request, const FileSource& files);

struct ProfileRequest {
    std::string settings;
    std::string output;
};

/// Makes a machine file from a control's own settings.
CommandOutput run_profile(const ProfileRequest& request, const FileSource& files);

struct ListRequest {
    std::string what; ///< "machines" or "materials"
    bool json = false;
};

CommandOutput run_list(const ListRequest& request);

} // namespace feedwright::api
