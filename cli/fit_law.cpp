#include "cli/law_commands.hpp"
#include "core/encoding.hpp"
#include "core/files.hpp"
#include "reports/format/page.hpp"
#include "reports/laws/fits.hpp"
#include "reports/laws/material_file.hpp"

#include <fmt/core.h>

namespace feedwright {
namespace {

/// m/min; a test that goes faster is taken to be of carbide.
constexpr double fastest_hss_test = 80;

/// The material file that the law goes into, as it stands.
struct LawFile {
    std::string text;
    std::optional<Material> material;
    bool exists = false;
};

LawFile law_file_of(const FitLawCommand& command) {
    std::error_code ignored;
    const bool exists =
        command.output != "-" && std::filesystem::is_regular_file(command.output, ignored);
    if (std::string saved = exists ? read_file(command.output) : ""; !trimmed(saved).empty()) {
        Material material = read_material(Setting::parse(saved, command.output));
        return {std::move(saved), std::move(material), true};
    }
    const std::string name =
        command.output == "-" ? "fitted" : std::filesystem::path{command.output}.stem().string();
    return command.material.empty()
               ? LawFile{new_material_file(name, "")}
               : LawFile{new_material_file(name, material_text(disk_files(), command.material)),
                         load_material(disk_files(), command.material)};
}

template <typename Enum>
std::optional<Enum> stated_in(const DataTable& table, Column column,
                              std::span<const std::string_view> names) {
    std::optional<Enum> found;
    for (std::size_t row = 0; row < table.size(); ++row) {
        const std::string text = table.text(row, column);
        const std::optional<Enum> own = named<Enum>(text, names);
        if (found && own && own != found) {
            table.fail(row, column, "differs from the rows above", "pick one with --only");
        }
        found = own ? own : found;
    }
    return found;
}

bool ran_dry(const DataTable& table) {
    const auto is_dry = [&](std::size_t row) {
        const std::string key = name_key(table.text(row, Column::coolant));
        return key == "DRY" || key == "NONE" || key == "NO" || key == "OFF" || key == "0" ||
               key == "AIR";
    };
    for (std::size_t row = 1; row < table.size(); ++row) {
        if (!table.text(row, Column::coolant).empty() && is_dry(row) != is_dry(0)) {
            table.fail(row, Column::coolant, "differs from the first row", "pick one with --only");
        }
    }
    return is_dry(0);
}

/// By the speeds, against the material's own law for HSS if it has one.
ToolMaterial likely_tool(const DataTable& table, const std::optional<Material>& material,
                         Process process) {
    const auto hss = material ? material->laws(process, ToolMaterial::hss) : std::nullopt;
    if (material && !hss && material->laws(process, ToolMaterial::carbide)) {
        return ToolMaterial::carbide;
    }
    const double fastest = hss && hss->speeds ? 1.5 * hss->speeds->high : fastest_hss_test;
    for (std::size_t row = 0; row < table.size() && table.has(Column::speed); ++row) {
        if (!table.text(row, Column::speed).empty() &&
            table.range(row, Column::speed).low > fastest) {
            return ToolMaterial::carbide;
        }
    }
    return ToolMaterial::hss;
}

/// The section that the law is for: as the flags say, or the table, or else a guess.
void choose_section(const FitLawCommand& command, const DataTable& table, const LawFile& file,
                    FitOptions& options, Diagnostics& said) {
    const auto process = command.given_process()
                             ? command.given_process()
                             : stated_in<Process>(table, Column::process, process_names);
    const auto listed = stated_in<ToolMaterial>(table, Column::tool, tool_material_names);
    const auto tool = command.given_tool() ? command.given_tool() : listed;
    const bool mills = table.has(Column::width) || options.width ||
                       table.feed_is_per_tooth().value_or(false) || options.flutes;
    const bool has_size =
        table.has(Column::diameter) || options.diameter || command.method == "group";
    options.process = process.value_or(mills      ? Process::milling
                                       : has_size ? Process::drilling
                                                  : Process::turning);
    options.tool = tool ? *tool : likely_tool(table, file.material, options.process);
    options.known =
        file.material ? file.material->laws(options.process, options.tool) : std::nullopt;
    if (!process || !tool) {
        said.push_back(
            {Severity::warning,
             {command.data},
             fmt::format("the law is taken to be for {} with {}{}", name_of(options.process),
                         name_of(options.tool),
                         options.process == Process::turning ? ", which `optimize` does not use"
                                                             : ""),
             "say so, or otherwise, with --process and --tool"});
    }
}

FitOptions fit_options_of(const FitLawCommand& command) {
    const Figures& figures = command.figures;
    FitOptions options{.flutes = figures.count("--flutes"),
                       .feed = figures.find("--feed"),
                       .diameter = figures.find("--diameter"),
                       .depth = figures.find("--depth"),
                       .width = figures.find("--width"),
                       .wear_limit = figures.find("--wear-limit"),
                       .terms = figures.count("--terms"),
                       .speeds = figures.list("--speeds"),
                       .life = figures.find("--life"),
                       .life_exponent = figures.find("--life-exponent"),
                       .feed_exponent = figures.find("--feed-exponent"),
                       .rate = figures.find("--rate"),
                       .edge_cost = figures.find("--edge-cost"),
                       .change_time = figures.find("--change-time"),
                       .regrinding = command.regrinding("--price")};
    const std::vector<double> pairs = figures.list("--pairs");
    for (std::size_t i = 0; i < pairs.size(); i += 2) {
        options.pairs.emplace_back(pairs[i], pairs[i + 1]);
    }
    if (options.terms > 3) {
        throw UsageError{"--terms is more than any test can fix", "give 1, 2 or 3"};
    }
    return options;
}

Report report_of(const std::string& method, const DataTable& table, const FitOptions& options) {
    return (method == "taylor"      ? taylor_report
            : method == "force"     ? force_report
            : method == "catalogue" ? catalogue_report
            : method == "group"     ? group_report
            : method == "wear"      ? wear_report
                                    : handbook_report)(table, options);
}

void write_law(const FitLawCommand& command, const LawFile& file, const FitOptions& options,
               const Report& report, bool is_dry, Console& console) {
    LawUpdate update = report.law();
    const bool is_life = command.method != "force";
    if (is_life && is_dry) {
        // Coolant then gets no credit, as it was not tried.
        update.entries.emplace_back("dry", "factor = 1");
    }
    if (file.exists && !command.material.empty() && !same_file(command.material, command.output)) {
        update.diagnostics.push_back({Severity::warning,
                                      {command.output},
                                      "the file exists, so nothing is copied from --material",
                                      "give -o a new name to start from it"});
    }
    if (file.exists && is_life && options.known && options.known->ranges_are_tested) {
        update.diagnostics.push_back({Severity::note,
                                      {command.output},
                                      "this law takes the place of the one that was fitted before",
                                      "to cover both tests, fit their rows in one table"});
    }
    const std::string text =
        updated_material_file(file.text, command.output, options.process, options.tool, update);
    console.report(update.diagnostics);
    if (command.output == "-") {
        console.print(text);
        return;
    }
    write_file(command.output, text);
    if (!command.json) {
        console.print(printable(fmt::format("Written to [{}.{}] of {}; use it as --material.",
                                            name_of(options.process), name_of(options.tool),
                                            command.output)) +
                      '\n');
    }
}

} // namespace

int run_command(const FitLawCommand& command, Console& console) {
    refuse_clashes({command.data}, {command.output, command.plot, command.report});
    refuse_clashes({command.material}, {command.plot, command.report});
    FitOptions options = fit_options_of(command);
    DataTable whole{read_file(command.data), command.data};
    console.report(whole.diagnostics());
    for (const std::string& condition : command.only) {
        whole = whole.only(condition);
    }
    const std::vector<DataTable> tables =
        command.method == "group" ? std::vector{whole} : whole.split_by(Column::material);
    if (tables.size() > 1 && !command.output.empty()) {
        throw Error{tables[1].where(0), "the table holds several materials, and a file is for one",
                    "pick one, as with --only material=" + tables[1].text(0, Column::material)};
    }
    const LawFile file = law_file_of(command);
    std::vector<Plot> plots;
    std::string texts;
    Diagnostics all_said = whole.diagnostics();
    int status = status_done;
    for (const DataTable& table : tables) {
        const std::string material = tables.size() > 1 ? table.text(0, Column::material) : "";
        try {
            Diagnostics guesses;
            choose_section(command, table, file, options, guesses);
            const bool is_dry = ran_dry(table) || command.dry;
            Report report = report_of(command.method, table, options);
            console.report(report.diagnostics);
            const std::string shown =
                command.json ? report.json : (&table != &tables.front() ? "\n" : "") + report.text;
            command.output == "-" || command.plot == "-" ? console.print_aside(shown)
                                                         : console.print(shown);
            texts += (texts.empty() ? "" : "\n") + report.text;
            all_said.insert(all_said.end(), report.diagnostics.begin(), report.diagnostics.end());
            for (Plot& plot : report.plots) {
                plot.title += material.empty() ? "" : ": " + material;
                plots.push_back(std::move(plot));
            }
            if (!command.output.empty()) {
                console.report(guesses);
                write_law(command, file, options, report, is_dry, console);
            }
        } catch (const Error& error) {
            Diagnostic said = error.diagnostic();
            said.message = material.empty() ? said.message : material + ": " + said.message;
            console.report(all_said.emplace_back(said));
            status = status_refused;
        }
    }
    if (!command.plot.empty() && !plots.empty()) {
        write_file(command.plot, svg_of(plots));
    }
    if (!command.report.empty() && !texts.empty()) {
        write_file(command.report,
                   printout_page("fit " + command.method, command.data, texts, plots, all_said));
    }
    return status;
}

} // namespace feedwright
