#include "api/production.hpp"

#include "core/parallel.hpp"
#include "core/text.hpp"
#include "reports/production.hpp"

#include <utility>

namespace feedwright::api {

PostResult run_post(const PostRequest& request, const FileSource& files) {
    if (request.input.machine.empty()) {
        throw UsageError{"no machine is named to write the program for", "name one"};
    }
    if (request.number && (*request.number < 1 || *request.number > 99'999)) {
        throw UsageError{"the program number is out of range", "give 1 to 99999"};
    }
    InputOptions source = request.input;
    source.machine = request.from;
    // The defaults are for the shop's usual machine, which may be neither of the two.
    source.no_defaults = true;
    optimizer::Setup setup = make_setup(source, request.program, files);
    const optimizer::Named to = known_as(setup.job.machines, {request.input.machine});
    const machines::Machine machine = machines::load_machine(files, to.name, to.where);
    postproc::PostOptions options{
        .number = request.number,
        .name = request.output == "-" ? "" : std::filesystem::path{request.output}.stem().string(),
        .drops_unreached = request.drops_unreached};
    if (!request.to.empty()) {
        options.dialect = dialect_named(request.to);
    }
    if (!request.units.empty()) {
        options.units = static_cast<Units>(index_of_name(request.units, units_names, "units"));
    }
    if (options.dialect && machine.control.dialect && options.dialect != machine.control.dialect) {
        throw UsageError{"--to is another dialect than the profile of " + machine.name + " names",
                         "leave it out"};
    }
    parser::Program program = read_program(request, setup);
    PostResult result{.posted = post(program, setup, machine, options)};
    result.diagnostics = result.posted.diagnostics;
    result.files.push_back({request.output, std::exchange(result.posted.bytes, {})});
    result.inputs = inputs_of(program, setup, source);
    result.inputs.push_back(machines::machine_file(to.name, to.where).value_or(""));
    result.text = (request.json ? reports::posted_json : reports::posted_text)(
        result.posted, request.program, request.output);
    return result;
}

PalletResult run_pallet(const PalletRequest& request, const FileSource& files) {
    const production::Pallet pallet = production::load_pallet(files, request.pallet);
    if (request.machine.empty() && !pallet.machine) {
        throw Error{pallet.where, "the pallet names no machine",
                    R"(add machine = "NAME", or give --machine)"};
    }
    const std::filesystem::path folder = std::filesystem::path{request.pallet}.parent_path();
    const optimizer::Named machine =
        request.machine.empty()
            ? *pallet.machine
            : known_as(optimizer::shop_names(files, folder).machines, {request.machine});
    PalletResult result{.merged =
                            build_pallet(files, pallet,
                                         machines::load_machine(files, machine.name, machine.where),
                                         request.threads.value_or(all_cores()))};
    production::MergedPallet& merged = result.merged;
    result.diagnostics = merged.diagnostics;
    result.inputs = merged.files;
    result.inputs.emplace_back(request.pallet);
    result.inputs.push_back(machines::machine_file(machine.name, machine.where).value_or(""));
    const std::string text = reports::sheet_text(merged, request.output);
    result.text =
        request.json ? reports::pallet_json(merged, request.pallet, request.output) : text;
    result.files.push_back({request.output, std::exchange(merged.bytes, {})});
    if (!request.sheet.empty()) {
        const bool is_csv = upper_case(request.sheet).ends_with(".CSV");
        result.files.push_back({request.sheet, is_csv ? reports::sheet_csv(merged) : text});
    }
    if (!request.report.empty()) {
        result.files.push_back({request.report, reports::sheet_page(merged, request.output)});
    }
    return result;
}

CellResult run_cell(const CellRequest& request, const FileSource& files) {
    CellResult result{.production =
                          plan_production(files, production::load_cell(files, request.cell),
                                          request.threads.value_or(all_cores()))};
    production::Production& production = result.production;
    const std::filesystem::path folder = request.output;
    result.diagnostics = production.diagnostics;
    result.inputs = production.files;
    result.text = (request.json ? reports::production_json
                                : reports::production_text)(production, request.output);
    result.files = {{folder / "schedule.csv", reports::schedule_csv(production)},
                    {folder / "tools.csv", reports::tools_csv(production)},
                    {folder / "gantt.svg", reports::gantt_svg(production)}};
    for (production::PlannedProgram& one : production.programs) {
        result.files.push_back({folder / one.file, std::exchange(one.program.pallet.bytes, {})});
    }
    if (!request.report.empty()) {
        result.files.push_back({request.report, reports::production_page(production)});
    }
    return result;
}

} // namespace feedwright::api
