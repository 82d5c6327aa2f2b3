// The commands that fit a cutting law or a machine's times, give advice, and plan an experiment.
#pragma once

#include "api/request.hpp"
#include "optimizer/advise/advice.hpp"
#include "optimizer/fit/experiment.hpp"
#include "optimizer/fit/law_fits.hpp"
#include "optimizer/fit/machine_fit.hpp"

namespace feedwright::api {

/// The material that a law comes from, and the names of the files that are wanted.
struct LawRequest {
    std::string material;
    std::string plot;
    std::string report;
    bool json = false;
};

struct FitLawRequest : LawRequest, optimizer::FitOptions {
    std::string data;
    std::vector<std::string> only;
    std::string output;
};

/// The fit to the rows of one material.
struct MaterialFit {
    std::optional<optimizer::FittedLaw> law; ///< empty if the rows are refused
    Diagnostics diagnostics;
    std::string text;
    Diagnostics later; ///< those that follow the text: about the material file, or a refusal
};

/// `text` says where the law goes, and `files` are the plot and the report.
struct FitLawResult : CommandOutput {
    std::vector<MaterialFit> fits;
    std::optional<OutputFile> material_file;
    bool has_refusal = false;
};
FitLawResult run_fit_law(const FitLawRequest& request, const FileSource& files);

struct FitMachineRequest {
    std::string data;
    std::string column = "seconds";
    std::vector<std::string> parameters;
    InputOptions input;
    std::string output;
    std::string report;
    bool json = false;
};

struct FitMachineResult : CommandOutput {
    optimizer::MachineFit fit;
};
/// The fit can be slow, so an output that would overwrite an input is refused before it starts.
FitMachineResult run_fit_machine(const FitMachineRequest& request, const FileSource& files);

struct AdviseRequest : LawRequest, optimizer::AdviceOptions {
    bool is_pocket = false;
    std::string machine;
};

struct AdviseResult : CommandOutput {
    std::variant<optimizer::CutAdvice, optimizer::PocketAdvice> advice;
};
AdviseResult run_advise(const AdviseRequest& request, const FileSource& files);

struct ExperimentRequest {
    std::string kind = "life"; ///< or "force"
    std::optional<optimizer::Process> process;
    std::optional<parser::ToolMaterial> tool;
    /// One value or two for each factor, in the unit of its column.
    std::map<optimizer::Column, std::vector<double>> factors;
    std::optional<std::uint32_t> seed; ///< drawn at random if empty
    std::string output;
    bool json = false;

    // These are for the test program.
    std::string program;
    std::string machine;
    std::string material;
    std::vector<Length> plate;
    std::optional<Angle> point_angle;
    std::optional<Length> peck;
    std::optional<int> holes;
};

struct ExperimentResult : CommandOutput {
    optimizer::Experiment experiment;
};
ExperimentResult run_experiment(const ExperimentRequest& request, const FileSource& files);

} // namespace feedwright::api
