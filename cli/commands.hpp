// Each command runs a function of api/ on the disk, and then prints and writes its result. It
// returns the exit status, or throws Error.
#pragma once

#include "api/examine.hpp"
#include "api/laws.hpp"
#include "api/optimize.hpp"
#include "api/production.hpp"
#include "cli/output.hpp"

namespace feedwright::cli {

struct OptimizeCommand : api::OptimizeRequest {
    std::vector<std::string> programs;
    bool raises_again = false;
};

struct FilterCommand : api::FilterRequest {
    bool pass_through = false;
    bool quiet = false;
};

struct TimeCommand : api::TimeRequest {
    std::vector<std::string> programs;
    bool part = false;
};

struct InspectCommand : api::InspectRequest {
    std::vector<std::string> programs;
};

int run_command(const OptimizeCommand& command, Console& console);
int run_command(FilterCommand command, Console& console);
int run_command(const TimeCommand& command, Console& console);
int run_command(InspectCommand command, Console& console);
int run_command(const api::VerifyRequest& request, Console& console);
int run_command(const api::InitRequest& request, Console& console);
int run_command(const api::ProfileRequest& request, Console& console);
int run_command(const api::ListRequest& request, Console& console);
int run_command(const api::PostRequest& request, Console& console);
int run_command(const api::PalletRequest& request, Console& console);
int run_command(api::CellRequest request, Console& console);
int run_command(const api::FitLawRequest& request, Console& console);
int run_command(const api::FitMachineRequest& request, Console& console);
int run_command(const api::AdviseRequest& request, Console& console);
int run_command(const api::ExperimentRequest& request, Console& console);

/// `arguments` are those after the program's own name. Returns the exit status.
int run_command_line(std::vector<std::string> arguments, Console& console);

} // namespace feedwright::cli
