#include "cli/console.hpp"

#include <cerrno>
#include <ostream>
#include <system_error>
#include <utility>

namespace feedwright {

void Console::show_progress(double share) {
    const auto percent = static_cast<std::size_t>(100 * share);
    if (is_terminal_ && std::exchange(percent_, percent) != percent &&
        std::chrono::steady_clock::now() - start_ > std::chrono::milliseconds{500}) {
        err_ << "\r[" << std::string(percent / 4, '#') << std::string(25 - percent / 4, ' ') << "] "
             << percent << " % " << std::flush;
        shows_bar_ = true;
    }
}

void Console::clear_progress() {
    if (std::exchange(shows_bar_, false)) {
        err_ << '\r' << std::string(35, ' ') << '\r' << std::flush;
    }
}

void Console::print(std::string_view text) {
    clear_progress();
    if (!(out_ << text << std::flush)) {
        throw Error{{"standard output"},
                    "cannot write: " + std::generic_category().message(errno),
                    "free some space, or send the output elsewhere; what was written is cut short"};
    }
}

void Console::print_aside(std::string_view text) {
    clear_progress();
    err_ << text << std::flush;
}

void Console::report(const Diagnostic& diagnostic) {
    print_aside(to_text(diagnostic));
}

void Console::report(const Diagnostics& diagnostics) {
    for (const Diagnostic& diagnostic : diagnostics) {
        report(diagnostic);
    }
}

void Console::report(const Error& error) {
    if (const auto* late = dynamic_cast<const api::LateError*>(&error)) {
        report(late->earlier);
    }
    report(error.diagnostic());
}

} // namespace feedwright
