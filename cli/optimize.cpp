// Runs `optimize` on one program or many, and decides where each output goes.
#include "cli/batch.hpp"
#include "cli/commands.hpp"
#include "core/wording.hpp"

#include <fmt/core.h>

#include <fstream>
#include <functional>

namespace feedwright::cli {
namespace {

namespace fs = std::filesystem;

/// The first of NAME.bak, NAME.bak2 and so on that is free.
fs::path backup_of(const std::string& file) {
    std::string name = file + ".bak";
    for (int count = 2; fs::exists(fs::symlink_status(name)); ++count) {
        name = fmt::format("{}.bak{}", file, count);
    }
    return name;
}

/// Adds a program to the ledger of outputs. If that cannot be written, nothing is remembered.
void record_output(const std::string& ledger_line) {
    // This is about 60,000 programs. The file then becomes the older of the two.
    constexpr std::uintmax_t largest_ledger_bytes = 1 << 20;
    if (const std::optional<fs::path> folder = disk_files().user_folder(UserFolder::state)) {
        const fs::path file = *folder / OutputLedger::newer_file;
        std::error_code ignored;
        if (disk_files().size(file) > largest_ledger_bytes) {
            fs::rename(file, *folder / OutputLedger::older_file, ignored);
        }
        fs::create_directories(*folder, ignored);
        std::ofstream{file, std::ios::app} << ledger_line;
    }
}

class OptimizeRun {
public:
    OptimizeRun(const OptimizeCommand& command, Console& console)
        : command_{command}, console_{console},
          batch_{list_programs(command.programs, command.output), command.input, console} {
        to_folder_ = !command.output.empty() && command.output != "-" &&
                     (command.output.ends_with('/') || disk_files().is_folder(command.output) ||
                      batch_.has_folder);
        check_outputs();
    }

    int run() {
        const auto work = [&](const BatchFile& file, const optimizer::Setup& setup) {
            return api::run_optimize(request_for(file), setup, ledger_);
        };
        const int status = batch_.run(threads(), work, std::bind_front(&OptimizeRun::finish, this));
        if (is_many() && !command_.json) {
            console_.print(defaults_text(batch_.defaults) + ranking_text(batch_.ranking));
        }
        if (is_many() && !command_.report.empty()) {
            write_file(command_.report, ranking_page(batch_.ranking, batch_.diagnostics));
        }
        return status;
    }

private:
    bool is_many() const { return batch_.has_folder || batch_.files.size() > 1; }
    unsigned threads() const { return command_.threads.value_or(all_cores()); }

    std::string output_of(const BatchFile& file) const {
        if (command_.in_place || (file.path == "-" && command_.output.empty())) {
            return file.path;
        }
        const fs::path input{file.path == "-" ? "stdin.nc" : file.path};
        const fs::path renamed = api::optimized_name(input.filename());
        if (!to_folder_) {
            return command_.output.empty() ? (input.parent_path() / renamed).string()
                                           : command_.output;
        }
        // In another folder it keeps its name, by which the control and other programs know it.
        const fs::path same_name =
            command_.output / (file.inside.empty() ? input.filename() : file.inside);
        return (same_file(same_name, input) ? same_name.parent_path() / renamed : same_name)
            .string();
    }

    void check_outputs() const {
        if (is_many() && !command_.output.empty() && !to_folder_) {
            throw UsageError{"several programs cannot go to one file",
                             "give -o a folder, with a / at its end"};
        }
        std::set<fs::path> inputs;
        for (const BatchFile& file : batch_.files) {
            if (!inputs.insert(disk_files().full_path(file.path)).second && command_.in_place) {
                throw UsageError{file.path + " is named twice", "name each program once"};
            }
        }
        std::map<fs::path, std::string> outputs;
        for (const BatchFile& file : batch_.files) {
            const std::string output = output_of(file);
            if (output != "-" && !command_.in_place &&
                (inputs.contains(disk_files().full_path(output)) ||
                 is_one_file(output, file.path))) {
                throw UsageError{fmt::format("the output {} would overwrite an input", output),
                                 "give -o another name, or say --in-place"};
            }
            if (const auto [other, is_new] =
                    outputs.emplace(disk_files().full_path(output), file.path);
                !is_new && output != "-") {
                throw UsageError{fmt::format("{} and {} would both be written to {}", other->second,
                                             file.path, output),
                                 "optimize them into different folders"};
            }
        }
        if (const fs::path report = disk_files().full_path(command_.report);
            !command_.report.empty() && (inputs.contains(report) || outputs.contains(report))) {
            throw UsageError{"the report would overwrite a program", "give --report another name"};
        }
    }

    api::OptimizeRequest request_for(const BatchFile& file) const {
        api::OptimizeRequest request = command_;
        request.program = file.path;
        request.output = output_of(file);
        request.threads = batch_.files.size() > 1 ? 1 : threads();
        if (!file.inside.empty()) {
            request.if_optimized = api::IfOptimized::skip;
        } else if (command_.raises_again) {
            request.if_optimized = api::IfOptimized::raise_again;
        }
        if (is_many()) {
            request.report.clear();
        } else {
            request.progress = [this](double share) { console_.show_progress(share); };
        }
        return request;
    }

    void write(const api::OptimizeResult& result) {
        const auto& [output, bytes] = result.files.front();
        const bool changes = !result.ledger_line.empty();
        std::vector<FileToWrite> files;
        if (command_.in_place && changes && output != "-") {
            files = {{.path = backup_of(output.string()),
                      .bytes = result.original,
                      .permissions_of = output},
                     {.path = output, .bytes = bytes, .replaces = result.original}};
        } else if (!command_.in_place && output != "-") {
            refuse_to_overwrite(output.string(), result.inputs);
            files = {{output, bytes}};
        }
        if (result.files.size() > 1) {
            refuse_to_overwrite(command_.report, result.inputs);
            files.push_back({command_.report, result.files.back().bytes});
        }
        if (to_folder_) {
            make_folder(output.parent_path());
        }
        write_files(files);
        if (output == "-") {
            console_.print(bytes);
        }
        if (changes) {
            record_output(result.ledger_line);
        }
    }

    void finish(const BatchFile& file, const api::OptimizeResult& result) {
        if (result.rewrite) {
            write(result);
            if (batch_.has_folder && !command_.json && !command_.verbose) {
                batch_.note_defaults(file);
            } else {
                const std::string summary = result.text + (is_many() && !command_.json ? "\n" : "");
                console_.print_summary(summary, result.files.front().path == "-");
            }
        }
        batch_.ranking.push_back(result.ranking);
    }

    const OptimizeCommand& command_;
    Console& console_;
    ProgramBatch batch_;
    OutputLedger ledger_{disk_files()};
    bool to_folder_ = false;
};

} // namespace

int run_command(const OptimizeCommand& command, Console& console) {
    return OptimizeRun{command, console}.run();
}

} // namespace feedwright::cli
