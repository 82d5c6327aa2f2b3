// The manual page and the shell's completion, both from the flags as they are declared.
#include "cli/flags.hpp"
#include "core/text.hpp"
#include "machines/machine.hpp"

#include <fmt/core.h>

namespace feedwright::cli {
namespace {

using CommandList = std::vector<std::pair<std::string, const CLI::App*>>;

void list_commands(const CLI::App& app, const std::string& words, CommandList& list) {
    list.emplace_back(words, &app);
    for (const CLI::App* command : app.get_subcommands({})) {
        list_commands(*command, words + ' ' + command->get_name(), list);
    }
}

std::string roff_text(std::string_view text) {
    static const std::map<char, std::string> escapes{{'\\', "\\e"}, {'-', "\\-"}, {'\n', "\n\\&"}};
    std::string safe = "\\&";
    for (const char c : text) {
        safe += escapes.contains(c) ? escapes.at(c) : std::string{c};
    }
    return safe + '\n';
}

std::string manual_page(const CommandList& commands) {
    std::string page =
        ".\\\" -*- coding: UTF-8 -*-\n.TH FEEDWRIGHT 1 \"\" \"feedwright " FEEDWRIGHT_VERSION
        "\" \"User Commands\"\n"
        ".SH NAME\nfeedwright \\- better speeds and feeds for NC programs\n"
        ".SH SYNOPSIS\n.B feedwright\n.I COMMAND\n.RI [ FLAG ]...\n.IR FILE ...\n.SH "
        "DESCRIPTION\n" +
        roff_text(commands.front().second->get_description()) + ".SH COMMANDS\n";
    for (const auto& [words, command] : std::span{commands}.subspan(1)) {
        page += ".SS " + words + '\n' + roff_text(command->get_description() + '.');
        for (const CLI::Option* option : command->get_options()) {
            if (option != command->get_help_ptr()) {
                page += ".TP\n.B " +
                        roff_text(option->get_name(option->get_positional(), true) + ' ' +
                                  option->get_option_text()) +
                        roff_text(option->get_description());
            }
        }
        page += command->get_footer() == commands.front().second->get_footer()
                    ? ""
                    : ".PP\n.nf\n" + roff_text(command->get_footer()) + ".fi\n";
    }
    return page + ".SH FILES\n.TP\n.B feedwright.toml\nThe shop's defaults: beside the program, or "
                  "in ~/.config/feedwright.\n"
                  ".TP\n.B ~/.local/state/feedwright/outputs\nHashes of the programs that have "
                  "been written.\n"
                  ".SH EXIT STATUS\n0 done, perhaps with warnings; 1 input refused or no safe "
                  "answer; 2 wrong usage.\n"
                  ".SH SEE ALSO\nThe manual in share/doc/feedwright.\n";
}

std::string names_in(std::span<const BuiltInFile> files) {
    std::string names;
    for (const BuiltInFile& file : files) {
        names.append(file.name).append(" ");
    }
    return names;
}

std::string bash_completion(const CommandList& commands) {
    std::string cases;
    for (const auto& [prefix, app] : commands) {
        std::string flags;
        for (const CLI::Option* option : app->get_options()) {
            flags += option->get_lnames().empty() ? "" : "--" + option->get_lnames().front() + ' ';
        }
        std::string words = app->get_name() == "list" ? "machines materials " : "";
        for (const CLI::App* command : app->get_subcommands({})) {
            words += command->get_name() + ' ';
        }
        cases.insert(0, fmt::format("    \"{} \"*) flags=\"{}\" words=\"{}\" ;;\n", prefix, flags,
                                    words)); // the longest first
    }
    return fmt::format(
        R"(# For bash, and for zsh after bashcompinit.
_feedwright() {{
    local word=${{COMP_WORDS[COMP_CWORD]}} flags words
    case "feedwright ${{COMP_WORDS[*]:1:COMP_CWORD-1}} " in
{}    esac
    case ${{COMP_WORDS[COMP_CWORD-1]}} in
    --machine | --from) words="{}" ;;
    --material) words="{}" ;;
    --dialect | --to) words="{}" ;;
    --objective) words="cost time" ;;
    esac
    [[ $word == -* ]] && words=$flags
    COMPREPLY=($(compgen -W "$words" -- "$word"))
}}
complete -o default -F _feedwright feedwright
)",
        cases, names_in(machines::built_in_machine_files()),
        names_in(optimizer::built_in_material_files()),
        joined(std::vector<std::string>(parser::dialect_names.begin(), parser::dialect_names.end()),
               " "));
}

} // namespace

void add_manual(CLI::App& app, Action& action) {
    const auto add = [&](const char* name, const char* summary,
                         std::string (*text_of)(const CommandList&)) {
        app.add_subcommand(name, summary)->callback([&app, &action, text_of] {
            action = [&app, text_of](Console& console) {
                CommandList commands;
                list_commands(app, "feedwright", commands);
                console.print(text_of(commands));
                return status_done;
            };
        });
    };
    add("manual", "Print the manual page, for man", manual_page);
    add("completion", "Print the script that completes commands and flags in bash",
        bash_completion);
}

} // namespace feedwright::cli
