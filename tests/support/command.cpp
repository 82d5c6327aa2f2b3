#include "tests/support/command.hpp"

#include "cli/commands.hpp"

#include <sstream>

namespace feedwright::test {

CommandResult feedwright_command(std::vector<std::string> arguments) {
    std::ostringstream out;
    std::ostringstream err;
    cli::Console console{out, err};
    const int status = cli::run_command_line(std::move(arguments), console);
    return {status, out.str(), err.str()};
}

CommandResult command_in(const TemporaryFolder& folder, const std::string& line) {
    std::vector<std::string> arguments;
    std::istringstream words{line};
    for (std::string word; words >> word;) {
        arguments.push_back(word.starts_with('@') ? (folder.path() / word.substr(1)).string()
                                                  : word);
    }
    return feedwright_command(arguments);
}

} // namespace feedwright::test
