#include "cli/output.hpp"

#include <algorithm>
#include <cerrno>
#include <ostream>
#include <set>
#include <system_error>
#include <utility>

namespace feedwright::cli {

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

void refuse_to_overwrite(const std::string& output,
                         const std::vector<std::filesystem::path>& inputs) {
    if (!output.empty() &&
        std::ranges::any_of(inputs, [&](const auto& file) { return same_file(file, output); })) {
        throw Error{
            {output}, "the output would overwrite a file that was read", "give -o another name"};
    }
}

void refuse_to_overwrite(const api::CommandOutput& result) {
    // A cell has hundreds of inputs and outputs, so each path is resolved only once.
    std::set<std::filesystem::path> inputs;
    for (const std::filesystem::path& file : result.inputs) {
        if (disk_files().exists(file)) {
            inputs.insert(disk_files().full_path(file));
        }
    }
    std::set<std::filesystem::path> written;
    for (const auto& [path, bytes] : result.files) {
        const std::filesystem::path full = disk_files().full_path(path);
        if (path != "-" && !written.insert(full).second) {
            throw UsageError{"two outputs would go to " + path.string(), "give each its own name"};
        }
        if (path != "-" && inputs.contains(full)) {
            refuse_to_overwrite(path.string(), {path});
        }
    }
}

void write_outputs(const api::CommandOutput& result, Console& console) {
    std::vector<FileToWrite> files;
    for (const auto& [path, bytes] : result.files) {
        if (path != "-") {
            files.push_back({path, bytes});
        }
    }
    write_files(files);
    for (const auto& [path, bytes] : result.files) {
        if (path == "-") {
            console.print(bytes);
        }
    }
}

int deliver(const api::CommandOutput& result, Console& console) {
    console.report(result.diagnostics);
    write_outputs(result, console);
    const auto printed =
        std::ranges::count(result.files, std::filesystem::path{"-"}, &api::OutputFile::path);
    console.print_summary(result.text, printed > 0);
    return status_done;
}

} // namespace feedwright::cli
