// Prints and writes a command's result, and keeps it from overwriting what the command has read.
#pragma once

#include "api/request.hpp"
#include "core/files.hpp"

#include <chrono>
#include <iosfwd>
#include <string_view>

namespace feedwright::cli {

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
    /// Prints it aside if `aside`, and otherwise on standard output.
    void print_summary(std::string_view text, bool aside) {
        aside ? print_aside(text) : print(text);
    }
    /// Draws a bar on a terminal once the work has taken a while. Any other output clears it.
    void show_progress(double share);
    void report(const Diagnostic& diagnostic) { print_aside(to_text(diagnostic)); }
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

/// Throws Error if `output` is one of the inputs.
void refuse_to_overwrite(const std::string& output,
                         const std::vector<std::filesystem::path>& inputs);

/// The same for each of the result's files. It also throws UsageError if two are the same file.
void refuse_to_overwrite(const api::CommandOutput& result);

/// Writes all of the result's files or none. A file named "-" is printed.
void write_outputs(const api::CommandOutput& result, Console& console);

/// Reports the diagnostics, writes the files and prints the text, on standard error if a file went
/// to standard output. Returns the exit status.
int deliver(const api::CommandOutput& result, Console& console);

} // namespace feedwright::cli
