// Standard output and standard error, and the exit statuses.
#pragma once

#include "api/request.hpp"

#include <chrono>
#include <iosfwd>
#include <string_view>

namespace feedwright {

using api::UsageError;

inline constexpr int status_done = 0;
inline constexpr int status_refused = 1;
inline constexpr int status_wrong_usage = 2;

class Console {
public:
    Console(std::ostream& out, std::ostream& err, bool err_is_terminal = false)
        : out_{out}, err_{err}, is_terminal_{err_is_terminal} {}

    /// Throws Error if the text cannot be written.
    void print(std::string_view text);
    /// Text for people, while standard output carries a program.
    void print_aside(std::string_view text);
    /// Draws a bar on a terminal once the work has taken a while. Any other output clears it.
    void show_progress(double share);
    void report(const Diagnostic& diagnostic);
    void report(const Diagnostics& diagnostics);
    void report(const Error& error);

private:
    void clear_progress();

    std::ostream& out_;
    std::ostream& err_;
    bool is_terminal_;
    std::chrono::steady_clock::time_point start_ = std::chrono::steady_clock::now();
    std::size_t percent_ = 0;
    bool shows_bar_ = false;
};

} // namespace feedwright
