#pragma once

#include "optimizer/cutting/material.hpp"
#include "optimizer/fit/group_fit.hpp"
#include "reports/laws/report.hpp"

// Each fit of a cutting law, from its table to its report. All throw Error.
namespace feedwright {

/// What the user says beside the table. Lengths are in mm and times in minutes.
struct FitOptions {
    Process process = Process::drilling;
    ToolMaterial tool = ToolMaterial::hss;
    std::optional<CuttingLaws> known; ///< what the material has for them already
    std::optional<int> flutes;
    std::optional<double> feed; ///< of every run, where the table has no such column
    std::optional<double> diameter;
    std::optional<double> depth;
    std::optional<double> width;

    std::optional<double> wear_limit;
    std::optional<int> terms;
    std::vector<double> speeds; ///< at which to give a wear curve's best point
    std::optional<double> life; ///< that a catalogue or a handbook is for
    std::optional<double> life_exponent;
    std::optional<double> feed_exponent;
    std::vector<FeedPair> pairs;

    std::optional<double> rate; ///< per hour
    std::optional<double> edge_cost;
    std::optional<double> change_time;
    std::optional<Regrinding> regrinding;
};

Report taylor_report(const DataTable& table, const FitOptions& options);
Report force_report(const DataTable& table, const FitOptions& options);
Report catalogue_report(const DataTable& table, const FitOptions& options);
Report group_report(const DataTable& table, const FitOptions& options);
Report wear_report(const DataTable& table, const FitOptions& options);
Report handbook_report(const DataTable& table, const FitOptions& options);

} // namespace feedwright
