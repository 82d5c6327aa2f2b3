// The flags and the help of each command, other than those about cutting laws and fits.
#include "cli/flags.hpp"
#include "core/csv.hpp"
#include "core/text.hpp"

#include <algorithm>
#include <sstream>

namespace feedwright::cli {
namespace {

constexpr const char* one_program_help = "An NC program, or - for standard input";
constexpr const char* many_programs_help = "NC programs, folders of them, or - for standard input";

void add_choice(CLI::App& flags, const char* name, std::string& value,
                std::span<const std::string_view> names, const char* help) {
    const std::vector<std::string> choices(names.begin(), names.end());
    flags.add_option(name, value, help)
        ->check(CLI::IsMember(choices))
        ->option_text(joined(choices, "|"));
}

CLI::Option* add_number(CLI::App& flags, const char* name, const char* value_name, double least,
                        const char* help, const std::function<void(const double&)>& take) {
    return flags.add_option_function(name, take, help)
        ->check(number_from(least))
        ->option_text(value_name);
}

std::string as_seconds(const std::string& text) {
    const std::optional<double> seconds = read_quantity(text, Dimension::time);
    if (!seconds && !read_decimal(text)) {
        throw CLI::ValidationError{"give seconds, or a time such as 7.5min, not " + text};
    }
    return seconds ? std::to_string(*seconds) : text;
}

/// A report may replace an earlier page, and nothing else. Returns the complaint, if there is one.
std::string check_report_name(const std::string& name) {
    char first = '<';
    if (disk_files().is_file(name)) {
        std::istringstream{disk_files().read_start(name, 4096)} >> first;
    }
    if (name == "-") {
        return "give a file's name";
    }
    return first == '<' ? "" : name + " exists, and is no page; give another name";
}

void add_goal_flags(CLI::App& flags, api::GoalOptions& goal) {
    add_choice(flags, "--objective", goal.objective, optimizer::objective_names,
               "Least cost (the default) or least time");
    add_number(flags, "--tool-life", "MIN", 0.1,
               "The fastest values at which tools last this many minutes",
               [&](double minutes) { goal.tool_life = Duration::from_minutes(minutes); });
    add_number(flags, "--deadline", "SECONDS", 0.1,
               "Meet this cycle time at the least cost of tools",
               [&](double seconds) { goal.deadline = Duration::from_seconds(seconds); })
        ->transform(as_seconds)
        ->excludes("--objective", "--tool-life");
    add_number(flags, "--max-raise", "FACTOR", 1,
               "The most that S, and the feed per revolution, may each rise: 1.5",
               [&](double factor) { goal.max_raise = factor; });
    add_number(flags, "--air-feed", "FEED", 0.001,
               "The most in air, in the program's units a minute: 4 times the programmed feed",
               [&](double feed) {
                   goal.air_feed = optimizer::AirFeed{feed, true};
               });
    add_choice(flags, "--slow-for", goal.slow_for, optimizer::slow_for_names,
               "Which limits may lower a value; loads by default");
    flags.add_flag("--split", goal.split,
                   "Divide long moves where their load changes; needs a stock");
}

void add_filter(CLI::App& app, Action& action) {
    auto [flags, command] = add_command<FilterCommand>(
        app, action, "filter", "Optimize a program as LinuxCNC opens it",
        "  In the machine's INI file:\n  [FILTER]\n  ngc = feedwright "
        "filter --material aluminium-6061\n  nc = feedwright filter --material aluminium-6061");
    add_argument(*flags, "PROGRAM", command.program, "LinuxCNC adds it");
    add_value(*flags, "--ini", "FILE", command.ini, "By default the running machine's");
    flags->add_flag("--pass-through", command.pass_through,
                    "Load a program that is refused as it is");
    flags->add_flag("--quiet", command.quiet, "No progress and no summary");
    add_goal_flags(*flags, command.goal);
    add_report_flag(*flags, command.report);
    add_input_flags(*flags, command.input);
}

void add_optimize(CLI::App& app, Action& action) {
    auto [flags, command] = add_command<OptimizeCommand>(
        app, action, "optimize", "Write a program back with better S and F words",
        "  feedwright optimize part.nc --machine haas-vf2 --material steel-1045\n"
        "  feedwright optimize part.nc --job part.toml --tool-life 30 -o fast.nc\n"
        "  feedwright optimize programs/ --machine mill-3.toml -o checked/");
    add_argument(*flags, "PROGRAM", command.programs, many_programs_help);
    CLI::Option* output = add_value(*flags, "-o,--output", "FILE|DIR|-", command.output,
                                    "By default part.nc becomes part.opt.nc");
    flags->add_flag("--in-place", command.in_place, "Overwrite the program, and keep it as .bak")
        ->excludes(output);
    add_goal_flags(*flags, command.goal);
    flags->add_flag("--raise-again", command.raises_again,
                    "Let S and F rise in a program that has been optimized already");
    add_report_flag(*flags, command.report);
    add_value(*flags, "--threads", "N", command.threads, "The most to use; no result depends on it")
        ->check(CLI::Range(1, 1024));
    flags->add_flag("-v,--verbose", command.verbose, "List every operation and assumption");
    add_json_flag(*flags, command.json);
    add_input_flags(*flags, command.input);
}

void add_inspect(CLI::App& app, Action& action) {
    auto [flags, command] = add_command<InspectCommand>(
        app, action, "inspect", "Show a program's tools, operations and loads",
        "  feedwright inspect part.nc --material 6061\n"
        "  feedwright inspect part.nc --moves > moves.csv");
    add_argument(*flags, "PROGRAM", command.programs, "NC programs, or - for standard input");
    add_json_flag(*flags, command.json);
    flags->add_flag("--moves", command.moves, "Print every move as CSV")->excludes("--json");
    flags
        ->add_flag("--all-loads", command.all_loads,
                   "Add angle, torque, deflection and stress to it")
        ->needs("--moves");
    add_input_flags(*flags, command.input);
}

void add_verify(CLI::App& app, Action& action) {
    auto [flags, command] = add_command<api::VerifyRequest>(
        app, action, "verify", "Check that two programs have the same path, and show their S and F",
        "  feedwright verify part.nc part.opt.nc");
    add_argument(*flags, "OLD", command.program, "The proven program");
    add_argument(*flags, "NEW", command.new_program, "The changed one");
    flags->add_flag("-v,--verbose", command.verbose, "List every change");
    add_json_flag(*flags, command.json);
    add_input_flags(*flags, command.input);
}

void add_init(CLI::App& app, Action& action) {
    auto [flags, command] = add_command<api::InitRequest>(
        app, action, "init", "Print a job file, filled in from a program",
        "  feedwright init part.nc --machine haas-vf2 --material 1045 -o part.toml");
    add_argument(*flags, "PROGRAM", command.program, one_program_help);
    add_value(*flags, "-o,--output", "FILE", command.output, "Write it to a new file");
    add_json_flag(*flags, command.json);
    add_input_flags(*flags, command.input);
}

void add_list(CLI::App& app, Action& action) {
    auto [flags, command] = add_command<api::ListRequest>(app, action, "list",
                                                          "List the built-in machines or materials",
                                                          "  feedwright list materials");
    add_argument(*flags, "WHAT", command.what, "")->check(CLI::IsMember({"machines", "materials"}));
    add_json_flag(*flags, command.json);
}

void add_time(CLI::App& app, Action& action) {
    auto [flags, command] = add_command<TimeCommand>(
        app, action, "time", "Estimate the cycle time",
        "  feedwright time part.nc --machine haas-vf2\n"
        "  feedwright time op1.nc op2.nc --machine haas-vf2 --rate 80 --lot 50");
    add_argument(*flags, "PROGRAM", command.programs, many_programs_help);
    add_value(*flags, "--rate", "PER_HOUR", command.rate, "Cost of machine and labour")
        ->check(number_from(0.01));
    add_value(*flags, "--lot", "PARTS", command.lot, "How many parts are made")
        ->check(CLI::Range(1, 1'000'000'000));
    add_json_flag(*flags, command.json);
    add_report_flag(*flags, command.report);
    flags->add_flag("--csv", command.csv, "Print one table for a spreadsheet")->excludes("--json");
    flags->add_flag("--part", command.part, "With --json, add a last line that sums the programs")
        ->needs("--json");
    add_input_flags(*flags, command.input);
}

void add_profile(CLI::App& app, Action& action) {
    auto [flags, command] = add_command<api::ProfileRequest>(
        app, action, "profile", "Make a machine file from the control's own settings",
        "  feedwright profile my-mill.ini -o my-mill.toml\n"
        "  feedwright profile grbl-settings.txt -o router.toml");
    add_argument(*flags, "SETTINGS", command.settings,
                 "A LinuxCNC INI file, or what GRBL answers to $$");
    add_value(*flags, "-o,--output", "FILE", command.output,
              "The machine file; standard output by default");
}

void add_post(CLI::App& app, Action& action) {
    auto [flags, command] = add_command<api::PostRequest>(
        app, action, "post", "Write a program for another machine",
        "  feedwright post part.nc --from haas-vf2 --machine tormach-1100mx -o part.ngc\n"
        "  feedwright post part.ngc --machine generic-vmc --to fanuc --number 1200 -o O1200");
    add_argument(*flags, "PROGRAM", command.program, one_program_help);
    add_value(*flags, "--from", "NAME|FILE", command.from,
              "The machine that it was written for; by default its dialect is detected");
    add_value(*flags, "-o,--output", "FILE|-", command.output, "The new program")->required();
    add_value(*flags, "--to", "NAME", command.to, "The new dialect, where the profile names none");
    add_choice(*flags, "--units", command.units, units_names,
               "Of the new program; by default the old one's");
    add_value(*flags, "--number", "N", command.number, "Its program number, on Fanuc and Haas")
        ->check(CLI::Range(1, 99'999));
    flags->add_flag("--drop-unreached", command.drops_unreached,
                    "Leave out code that does not run, instead of refusing it");
    add_json_flag(*flags, command.json);
    add_input_flags(*flags, command.input);
    flags->get_option("--machine")->required()->description("The machine that it is to run on");
}

void add_pallet(CLI::App& app, Action& action) {
    auto [flags, command] = add_command<api::PalletRequest>(
        app, action, "pallet", "Merge the clampings of a pallet into one program",
        "  feedwright pallet tombstone.toml -o tombstone.nc\n"
        "  feedwright pallet tombstone.toml -o tombstone.nc --sheet setup.csv");
    add_argument(*flags, "PALLET", command.pallet, "A pallet file");
    add_value(*flags, "-o,--output", "FILE|-", command.output, "The merged program")->required();
    add_value(*flags, "--machine", "NAME|FILE", command.machine, "In place of the pallet file's");
    add_value(*flags, "--sheet", "FILE", command.sheet,
              "Also write the set-up sheet: as a table if the name ends in .csv");
    add_report_flag(*flags, command.report);
    add_json_flag(*flags, command.json);
}

void add_cell(CLI::App& app, Action& action) {
    auto [flags, command] = add_command<api::CellRequest>(
        app, action, "cell", "Plan the machines of a cell for a period, and write their programs",
        "  feedwright cell week-12.toml -o week-12");
    add_argument(*flags, "CELL", command.cell, "A cell file");
    add_value(*flags, "-o,--output", "DIR", command.output,
              "The folder for programs, schedule and tools")
        ->required();
    add_report_flag(*flags, command.report);
    add_value(*flags, "--threads", "N", command.threads,
              "At most this many; no result depends on it")
        ->check(CLI::Range(1, 1024));
    add_json_flag(*flags, command.json);
}

/// The flag or command nearest to the first word that was not understood.
std::string usage_remedy(const CLI::App& app) {
    const CLI::App* chosen = &app;
    std::string help = "feedwright";
    while (!chosen->get_subcommands().empty()) {
        chosen = chosen->get_subcommands().front();
        help += " " + chosen->get_name();
    }
    std::vector<std::string> names;
    for (const CLI::Option* option : chosen->get_options()) {
        for (const std::string& name : option->get_lnames()) {
            names.push_back("--" + name);
        }
    }
    for (const CLI::App* command : chosen->get_subcommands({})) {
        names.push_back(command->get_name());
    }
    const std::vector<std::string> left = chosen->remaining();
    const auto near = left.empty() ? std::nullopt : nearest(left.front(), names);
    return (near ? "did you mean " + *near + "? " : "") + "see `" + help + " --help`";
}

} // namespace

void add_json_flag(CLI::App& flags, bool& json) {
    flags.add_flag("--json", json, "Print one JSON object a line");
}

void add_report_flag(CLI::App& flags, std::string& file) {
    add_value(flags, "--report", "FILE.html", file, "Also write a page that shows the result")
        ->check(check_report_name);
}

void add_input_flags(CLI::App& flags, api::InputOptions& input) {
    const char* group = "What you know";
    const auto add = [&](const char* name, auto& value, const char* type, const char* help) {
        return add_value(flags, name, type, value, help)->group(group);
    };
    add("--job", input.job, "FILE", "Tools, rates and caps; `feedwright init` writes one");
    add("--machine", input.machine, "NAME|FILE", "See `feedwright list machines`");
    add("--material", input.material, "NAME|FILE", "See `feedwright list materials`");
    add("--tools", input.tools, "FILE", "A library of Fusion, FreeCAD or LinuxCNC, or CSV");
    add("--dialect", input.dialect, "NAME", "fanuc, haas, linuxcnc, grbl, siemens or heidenhain");
    add("--stock", input.stock, "X0,Y0,Z0,X1,Y1,Z1", "In the program's units and work coordinates")
        ->delimiter(',')
        ->expected(6)
        ->allow_extra_args(false);
    add("--program", input.program, "NAME", "Which of a file's programs; the first by default");
    add("--subprograms", input.subprograms, "DIR", "Another folder to find called programs in")
        ->allow_extra_args(false);
    flags.add_flag("--no-defaults", input.no_defaults, "Take only names from feedwright.toml")
        ->group(group);
    flags.add_flag("--block-delete", input.block_delete, "Skip the blocks that start with /")
        ->group(group);
}

CLI::Validator number_from(double least) {
    return {[least](const std::string& text) {
                double value = 0;
                const bool fits =
                    CLI::detail::lexical_cast(text, value) && value >= least && value < 1e9;
                return fits
                           ? ""
                           : "give a number of " + short_number(least, 2) + " or more, not " + text;
            },
            ""};
}

int run_command_line(std::vector<std::string> arguments, Console& console) {
    CLI::App app{"Feedwright gives an NC program better speeds and feeds, and proves that nothing "
                 "else changed.",
                 "feedwright"};
    app.set_version_flag("--version", "feedwright " FEEDWRIGHT_VERSION);
    app.require_subcommand(0, 1);
    app.footer("Examples:\n"
               "  feedwright optimize part.nc --machine haas-vf2 --material steel-1045\n"
               "  feedwright time part.nc --machine haas-vf2\n"
               "  feedwright optimize --help\n\n"
               "Exit status: 0 done, 1 input refused or no safe answer, 2 wrong usage.");
    Action action;
    for (const auto add :
         {add_optimize, add_time, add_inspect, add_verify, add_init, add_post, add_pallet, add_cell,
          add_filter, add_list, add_profile, add_experiment, add_fit, add_advise, add_manual}) {
        add(app, action);
    }
    try {
        try {
            std::ranges::reverse(arguments);
            app.parse(arguments);
        } catch (const CLI::Success& request) {
            std::ostringstream text;
            app.exit(request, text, text);
            console.print(text.str());
            return status_done;
        } catch (const CLI::ParseError& error) {
            throw UsageError{error.what(), usage_remedy(app)};
        }
        if (!action) {
            console.print_aside(app.help());
            return status_wrong_usage;
        }
        return action(console);
    } catch (const UsageError& error) {
        console.report(error);
        return status_wrong_usage;
    } catch (const Error& error) {
        console.report(error);
    } catch (const std::bad_alloc&) {
        console.report({Severity::error, {}, "out of memory", "split the program"});
    } catch (const std::filesystem::filesystem_error& error) {
        console.report(
            {Severity::error, {error.path1().string()}, error.code().message(), "check the path"});
    }
    return status_refused;
}

} // namespace feedwright::cli
