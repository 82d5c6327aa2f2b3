#include "api/laws.hpp"

#include "core/encoding.hpp"
#include "optimizer/fit/material_file.hpp"
#include "postproc/posting/test_plate.hpp"
#include "reports/format/page.hpp"
#include "reports/laws/reports.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <random>

namespace feedwright::api {
namespace {

constexpr Angle usual_test_point_angle = Angle::from_degrees(118);

void add_plot_and_page(const LawRequest& request, std::string_view kind, std::string_view title,
                       const reports::LawReport& report, const Diagnostics& diagnostics,
                       CommandOutput& result) {
    if (!request.plot.empty()) {
        result.files.push_back({request.plot, svg_of(report.plots)});
    }
    if (!request.report.empty()) {
        result.files.push_back(
            {request.report, printout_page(kind, title, report.text, report.plots, diagnostics)});
    }
}

/// One table for each material, of the rows that the request picks.
std::vector<optimizer::DataTable> tables_to_fit(optimizer::DataTable whole,
                                                const FitLawRequest& request) {
    for (const std::string& condition : request.only) {
        whole = whole.only(condition);
    }
    std::vector<optimizer::DataTable> tables = request.method == optimizer::FitMethod::group
                                                   ? std::vector{whole}
                                                   : whole.split_by(optimizer::Column::material);
    if (tables.size() > 1 && !request.output.empty()) {
        throw Error{tables[1].where(0), "the table holds several materials, and a file is for one",
                    "pick one, as with --only material=" +
                        tables[1].text(0, optimizer::Column::material)};
    }
    return tables;
}

/// A material that is refused does not stop the others.
void fit_each_material(std::span<const optimizer::DataTable> tables,
                       const optimizer::MaterialFile& file, const FitLawRequest& request,
                       FitLawResult& result) {
    reports::LawReport all;
    Diagnostics on_page = result.diagnostics;
    for (const optimizer::DataTable& table : tables) {
        const std::string material =
            tables.size() > 1 ? table.text(0, optimizer::Column::material) : "";
        MaterialFit& fit = result.fits.emplace_back();
        try {
            const optimizer::FitInput input = prepare_fit(table, request, file.material);
            Diagnostics diagnostics;
            fit.law = fit_law(input, diagnostics);
            on_page.insert(on_page.end(), diagnostics.begin(), diagnostics.end());
            fit.diagnostics = std::move(diagnostics);
            reports::LawReport report = reports::report_of(*fit.law, input.name);
            fit.text =
                request.json ? report.json : (result.fits.size() > 1 ? "\n" : "") + report.text;
            all.text += (all.text.empty() ? "" : "\n") + report.text;
            for (reports::Plot& plot : report.plots) {
                plot.title += material.empty() ? "" : ": " + material;
                all.plots.push_back(std::move(plot));
            }
            if (!request.output.empty()) {
                fit.later = input.guesses;
                result.material_file = {request.output,
                                        text_with_law(file, *fit.law, input, fit.later)};
            }
            if (result.material_file && request.output != "-" && !request.json) {
                result.text = printable(fmt::format(
                                  "Written to [{}.{}] of {}; use it as --material.",
                                  name_of(input.process), name_of(input.tool), request.output)) +
                              '\n';
            }
        } catch (const Error& error) {
            Diagnostic& refusal = fit.later.emplace_back(error.diagnostic());
            refusal.message.insert(0, material.empty() ? "" : material + ": ");
            on_page.push_back(refusal);
            result.has_refusal = true;
        }
    }
    if (!all.text.empty()) {
        add_plot_and_page(request, fmt::format("fit {}", name_of(request.method)), request.data,
                          all, on_page, result);
    }
}

/// The name under which the output finds the profile that it is based on.
std::string base_seen_from(const std::string& output, const optimizer::Named& machine,
                           const FileSource& files) {
    const auto file = machines::machine_file(machine.name, machine.where);
    if (!file) {
        return machine.name;
    }
    const std::filesystem::path folder = std::filesystem::path{output}.parent_path() / ".";
    const auto relative = files.full_path(*file).lexically_proximate(files.full_path(folder));
    return (relative.has_extension() ? relative : "." / relative).generic_string();
}

std::map<optimizer::Column, optimizer::Interval> factors_of(const ExperimentRequest& request) {
    std::map<optimizer::Column, optimizer::Interval> factors;
    for (const auto& [column, values] : request.factors) {
        if (values.size() == 2 && !varies(optimizer::range_of(values))) {
            throw UsageError{fmt::format("the two values of --{} are too close to show its effect",
                                         name_of(column)),
                             "put them at least 20 % apart, or give one"};
        }
        if (!values.empty()) {
            factors[column] = optimizer::range_of(values);
        }
    }
    const auto changes = [&](optimizer::Column column) {
        return factors.contains(column) && varies(factors[column]);
    };
    if (request.kind == "force" &&
        (!changes(optimizer::Column::feed) || !changes(optimizer::Column::diameter) ||
         !factors.contains(optimizer::Column::speed))) {
        throw UsageError{"a force test needs two diameters, two feeds and a speed",
                         "give --diameter 8,16 --feed 0.1,0.2 --speed 20"};
    }
    if (request.kind != "force" &&
        (!changes(optimizer::Column::speed) || !factors.contains(optimizer::Column::feed))) {
        throw UsageError{"a tool-life test needs two speeds, and one feed or two",
                         "give --speed 20,32 --feed 0.1,0.2 --diameter 8,16"};
    }
    return factors;
}

void add_test_program(const ExperimentRequest& request, const FileSource& files,
                      ExperimentResult& result) {
    const optimizer::Experiment& experiment = result.experiment;
    const std::map<optimizer::Column, optimizer::Interval>& factors = experiment.factors;
    if (experiment.process != optimizer::Process::drilling || request.plate.size() != 2 ||
        !factors.contains(optimizer::Column::depth) ||
        varies(factors.at(optimizer::Column::depth)) ||
        !factors.contains(optimizer::Column::diameter)) {
        throw UsageError{
            "a test program is for drills, and needs their diameter, one depth and the plate",
            "give --diameter 8,16 --depth 25 --plate 200,150"};
    }
    const postproc::TestPlate plate{request.plate[0], request.plate[1],
                                    request.point_angle.value_or(usual_test_point_angle),
                                    request.peck, request.holes};
    if (!optimizer::Interval{60, 180}.contains(plate.point_angle.degrees())) {
        throw UsageError{"--point-angle is no drill's", "give 60 to 180 degrees"};
    }
    const optimizer::Material material = request.material.empty()
                                             ? optimizer::Material{}
                                             : optimizer::load_material(files, request.material);
    const optimizer::CuttingLaws laws =
        material
            .laws(optimizer::Process::drilling, request.tool.value_or(parser::ToolMaterial::hss))
            .value_or(optimizer::CuttingLaws{});
    const machines::Machine machine = request.machine.empty()
                                          ? machines::unnamed_machine()
                                          : machines::load_machine(files, request.machine);
    result.files.push_back({request.program, test_plate_program(experiment, plate, machine, laws)});
    if (!laws.thrust || !machine.is_named) {
        result.diagnostics.push_back({Severity::warning,
                                      {request.program},
                                      "power and thrust are unchecked",
                                      "give --machine, and the nearest --material"});
    }
}

} // namespace

FitLawResult run_fit_law(const FitLawRequest& request, const FileSource& files) {
    if (request.costs.tool_price.has_value() != request.costs.reserve.has_value()) {
        throw UsageError{"--price and --reserve go together", "give both, or neither"};
    }
    if (request.terms > 3) {
        throw UsageError{"--terms is more than any test can fix", "give 1, 2 or 3"};
    }
    const optimizer::DataTable whole{files.read(request.data), request.data};
    FitLawResult result{{whole.diagnostics()}};
    after_warnings(whole.diagnostics(), [&] {
        const std::vector<optimizer::DataTable> tables = tables_to_fit(whole, request);
        fit_each_material(tables,
                          optimizer::open_material_file(files, request.output, request.material),
                          request, result);
    });
    return result;
}

FitMachineResult run_fit_machine(const FitMachineRequest& request, const FileSource& files) {
    const optimizer::Setup setup = make_setup(request.input, request.data, files);
    if (!setup.job.machine) {
        throw UsageError{"a fit starts from a machine, and none is named",
                         "give the nearest with --machine; see `feedwright list machines`"};
    }
    const optimizer::Named& base = *setup.job.machine;
    const std::vector<optimizer::MachineParameter> parameters =
        optimizer::machine_parameters(setup.machine, request.parameters);
    const optimizer::MeasuredTimes times =
        read_measured_times(files.read(request.data), request.data, request.column, setup);
    FitMachineResult result{{times.diagnostics}};
    result.inputs = {request.data, request.input.job,
                     machines::machine_file(base.name, base.where).value_or("")};
    std::ranges::transform(times.programs, std::back_inserter(result.inputs),
                           &optimizer::TimedProgram::file);
    const auto keep = [&](const std::vector<std::filesystem::path>& kept, const std::string& output,
                          const std::string& what) {
        for (const std::filesystem::path& file : kept) {
            if (!file.empty() && !output.empty() && files.is_same_file(file, output)) {
                const Error error{
                    {output}, "the output would overwrite " + what, "give -o another name"};
                throw LateError{error, times.diagnostics};
            }
        }
    };
    keep(result.inputs, request.output == "-" ? "" : request.output, "an input of the fit");
    keep({request.output}, request.report, "a file that was read");
    keep(result.inputs, request.report, "an input of the fit");

    result.fit = fit_machine(times, setup.machine, parameters);
    const reports::LawReport report = reports::report_of(result.fit);
    result.text = request.json ? report.json : report.text;
    if (!request.output.empty()) {
        result.files.push_back(
            {request.output,
             reports::fitted_profile(result.fit, base_seen_from(request.output, base, files))});
    }
    add_plot_and_page({.report = request.report}, "fit machine", request.data, report,
                      times.diagnostics, result);
    return result;
}

AdviseResult run_advise(const AdviseRequest& request, const FileSource& files) {
    const machines::Machine machine = request.machine.empty()
                                          ? machines::unnamed_machine()
                                          : machines::load_machine(files, request.machine);
    const auto material = request.material.empty()
                              ? std::nullopt
                              : std::optional{optimizer::load_material(files, request.material)};
    const auto result_of = [&](const auto& advice, const char* title) {
        const reports::LawReport report = reports::report_of(advice);
        AdviseResult result{
            {.diagnostics = advice.diagnostics, .text = request.json ? report.json : report.text},
            advice};
        add_plot_and_page(request, "advice", title, report, advice.diagnostics, result);
        return result;
    };
    try {
        return request.is_pocket
                   ? result_of(advise_pocket(request, machine, material), "A cutter for a pocket")
                   : result_of(advise_cut(request, machine, material),
                               "Speed and feed for one cut");
    } catch (const optimizer::OptionError& error) {
        throw UsageError{error.diagnostic().message, error.diagnostic().remedy};
    }
}

ExperimentResult run_experiment(const ExperimentRequest& request, const FileSource& files) {
    ExperimentResult result;
    optimizer::Experiment& experiment = result.experiment;
    experiment = {request.kind == "force", request.process.value_or(optimizer::Process::drilling),
                  request.tool, factors_of(request),
                  request.seed ? *request.seed : std::random_device{}() % 100'000};
    experiment.runs = plan_runs(experiment);
    if (!request.program.empty()) {
        add_test_program(request, files, result);
    }
    result.text = reports::experiment_csv(experiment);
    if (!request.output.empty() && request.output != "-") {
        result.files.push_back({request.output, result.text});
        result.text =
            fmt::format("{} runs are planned. Do them in order, fill in the results, and run "
                        "`feedwright fit {}` on the file.\n",
                        experiment.runs.size(), experiment.measures_force ? "force" : "taylor");
    }
    if (request.json) {
        result.text = reports::experiment_json(experiment);
    }
    return result;
}

} // namespace feedwright::api
