// What the files that declare flags share. Only they include CLI11, which is slow to compile.
#pragma once

#include "cli/commands.hpp"

#include <CLI/CLI.hpp>

namespace feedwright::cli {

/// Runs the command that was chosen.
using Action = std::function<int(Console&)>;

template <typename Command>
std::pair<CLI::App*, Command&> add_command(CLI::App& app, Action& action, const std::string& name,
                                           const std::string& summary,
                                           const std::string& examples) {
    const auto command = std::make_shared<Command>();
    CLI::App* flags = app.add_subcommand(name, summary);
    flags->footer("Examples:\n" + examples);
    flags->callback([&action, command] {
        action = [command](Console& console) { return run_command(*command, console); };
    });
    return {flags, *command};
}

template <typename Value>
CLI::Option* add_argument(CLI::App& flags, const char* name, Value& value, std::string help) {
    return flags.add_option(name, value, std::move(help))->required();
}

/// Adds an option whose help calls its value `value_name`.
template <typename Value>
CLI::Option* add_value(CLI::App& flags, const char* name, const char* value_name, Value& value,
                       const char* help) {
    return flags.add_option(name, value, help)->option_text(value_name);
}

void add_json_flag(CLI::App& flags, bool& json);
void add_report_flag(CLI::App& flags, std::string& file);
void add_input_flags(CLI::App& flags, api::InputOptions& input);
/// Takes a number from `least` up, which CLI11's own range would print as 1.79769e+308.
CLI::Validator number_from(double least);

void add_manual(CLI::App& app, Action& action);
void add_fit(CLI::App& app, Action& action);
void add_advise(CLI::App& app, Action& action);
void add_experiment(CLI::App& app, Action& action);

} // namespace feedwright::cli
