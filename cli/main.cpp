#include "cli/commands.hpp"
#include "core/platform.hpp"

#include <iostream>

int main(int argc, char** argv) {
    feedwright::survive_failed_writes();
    feedwright::cli::Console console{std::cout, std::cerr, feedwright::is_terminal(stderr)};
    return feedwright::cli::run_command_line({argv + 1, argv + argc}, console);
}
