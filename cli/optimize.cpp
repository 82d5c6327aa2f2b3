#include "cli/batch.hpp"
#include "cli/commands.hpp"
#include "core/files.hpp"
#include "core/ledger.hpp"
#include "core/wording.hpp"
#include "reports/ranking.hpp"
#include "reports/rewrite_page.hpp"
#include "reports/summary.hpp"

#include <fmt/core.h>

#include <fstream>

namespace feedwright {
namespace {

namespace fs = std::filesystem;

/// One name for each file, whether it exists or not.
fs::path identity_of(const std::string& file) {
    std::error_code ignored;
    return fs::weakly_canonical(fs::absolute(file, ignored), ignored);
}

/// The first of NAME.bak, NAME.bak2 and so on that is free.
fs::path backup_of(const std::string& file) {
    std::string name = file + ".bak";
    for (int count = 2; fs::exists(fs::symlink_status(name)); ++count) {
        name = fmt::format("{}.bak{}", file, count);
    }
    return name;
}

/// Adds the program to the ledger. Where that cannot be written, nothing is remembered.
void record_output(std::string_view text) {
    // This is about 60,000 programs. The file then becomes the older of the two.
    constexpr std::uintmax_t largest_ledger_bytes = 1 << 20;
    if (const std::optional<fs::path> folder = disk_files().user_folder(UserFolder::state)) {
        const fs::path file = *folder / OutputLedger::newer_file;
        std::error_code ignored;
        if (disk_files().size(file) > largest_ledger_bytes) {
            fs::rename(file, *folder / OutputLedger::older_file, ignored);
        }
        fs::create_directories(*folder, ignored);
        std::ofstream{file, std::ios::app} << OutputLedger::line_for(text);
    }
}

class OptimizeRun {
public:
    OptimizeRun(const OptimizeCommand& command, Console& console)
        : command_{command}, console_{console},
          files_{list_programs(command.programs, command.output)},
          threads_{command.threads.value_or(all_cores())},
          setups_{command.input, [this](Setup& setup) { adjust(setup); }} {
        std::error_code ignored;
        has_folder_ =
            std::ranges::any_of(files_, [](const BatchFile& file) { return !file.inside.empty(); });
        to_folder_ = !command.output.empty() && command.output != "-" &&
                     (command.output.ends_with('/') || fs::is_directory(command.output, ignored) ||
                      has_folder_);
        check_outputs();
    }

    int run() {
        setups_.of(files_.front());
        run_batch(
            files_.size(), threads_, [&](std::size_t i) { return work(files_[i]); },
            [&](std::size_t i, const std::optional<Done>& done) {
                done ? finish(files_[i], *done)
                     : standings_.push_back({files_[i].path, {}, "skipped: we wrote it"});
            },
            [&](std::size_t i, const Error& error) {
                say({error.diagnostic()});
                standings_.push_back({files_[i].path, {}, std::string{"refused: "} + error.what()});
                status_ = status_refused;
            });
        if (is_many() && !command_.json) {
            console_.print(defaults_text(defaults_) + ranking_text(standings_));
        }
        if (is_many() && !command_.report.empty()) {
            write_file(command_.report, ranking_page(standings_, said_));
        }
        return status_;
    }

private:
    struct Done {
        Input input;
        Rewrite rewrite;
    };

    bool is_many() const { return has_folder_ || files_.size() > 1; }

    void adjust(Setup& setup) const {
        command_.apply_to(setup.job);
        setup.threads = files_.size() > 1 ? 1 : std::min(threads_, setup.threads);
        setup.traces = !command_.report.empty() && !is_many();
        if (!is_many()) {
            setup.progress = [this](double share) { console_.show_progress(share); };
        }
    }

    std::string output_of(const BatchFile& file) const {
        if (command_.in_place || (file.path == "-" && command_.output.empty())) {
            return file.path;
        }
        const fs::path input{file.path == "-" ? "stdin.nc" : file.path};
        const fs::path renamed = input.stem().string() + ".opt" + input.extension().string();
        if (!to_folder_) {
            return command_.output.empty() ? (input.parent_path() / renamed).string()
                                           : command_.output;
        }
        // In another folder it keeps its name, by which the control and other programs know it.
        const fs::path namesake =
            command_.output / (file.inside.empty() ? input.filename() : file.inside);
        return (same_file(namesake, input) ? namesake.parent_path() / renamed : namesake).string();
    }

    void check_outputs() const {
        if (is_many() && !command_.output.empty() && !to_folder_) {
            throw UsageError{"several programs cannot go to one file",
                             "give -o a folder, with a / at its end"};
        }
        std::set<fs::path> inputs;
        for (const BatchFile& file : files_) {
            if (!inputs.insert(identity_of(file.path)).second && command_.in_place) {
                throw UsageError{file.path + " is named twice", "name each program once"};
            }
        }
        std::map<fs::path, std::string> outputs;
        for (const BatchFile& file : files_) {
            const std::string output = output_of(file);
            if (output != "-" && !command_.in_place &&
                (inputs.contains(identity_of(output)) || is_one_file(output, file.path))) {
                throw UsageError{fmt::format("the output {} would overwrite an input", output),
                                 "give -o another name, or say --in-place"};
            }
            if (const auto [other, is_new] = outputs.emplace(identity_of(output), file.path);
                !is_new && output != "-") {
                throw UsageError{fmt::format("{} and {} would both be written to {}", other->second,
                                             file.path, output),
                                 "optimize them into different folders"};
            }
        }
        if (const fs::path report = identity_of(command_.report);
            !command_.report.empty() && (inputs.contains(report) || outputs.contains(report))) {
            throw UsageError{"the report would overwrite a program", "give --report another name"};
        }
    }

    /// Empty for one of our own outputs in a folder.
    std::optional<Done> work(const BatchFile& file) {
        Input input = read_input(file.path, setups_.of(file), command_.input);
        const bool is_ours =
            ledger_.knows_as_optimized(file.path, input.program.sources.input().text());
        if (is_ours && !file.inside.empty()) {
            return std::nullopt;
        }
        input.setup.job.limits_only = is_ours && !command_.raises_again;
        Rewrite rewrite = optimize(input.program, input.setup);
        if (is_ours) {
            rewrite.diagnostics.insert(
                rewrite.diagnostics.begin(),
                {Severity::warning,
                 {file.path},
                 command_.raises_again
                     ? "this program has been optimized already, so any rise comes on top of the "
                       "last"
                     : "this program has been optimized already, so nothing rises",
                 command_.raises_again ? "optimize the original instead"
                                       : "optimize the original instead, or give --raise-again"});
        }
        return Done{std::move(input), std::move(rewrite)};
    }

    void say(const Diagnostics& diagnostics) {
        console_.report(diagnostics);
        said_.insert(said_.end(), diagnostics.begin(), diagnostics.end());
    }

    void write(const BatchFile& file, const Done& done, const std::string& output) {
        const auto& [input, rewrite] = done;
        const SourceFile& source = input.program.sources.input();
        const bool changes = rewrite.words_changed + rewrite.words_added + rewrite.blocks_added > 0;
        const bool keeps_backup = command_.in_place && changes && output != "-";
        const std::string original = keeps_backup ? encode(source.text(), source.encoding()) : "";
        const std::string page =
            input.setup.traces ? rewrite_page(rewrite, input.setup, file.path, output) : "";
        std::vector<FileToWrite> files;
        if (keeps_backup) {
            files = {{.path = backup_of(output), .bytes = original, .permissions_of = output},
                     {.path = output, .bytes = rewrite.bytes, .replaces = original}};
        } else if (!command_.in_place && output != "-") {
            refuse_to_overwrite(output, input, command_.input);
            files = {{output, rewrite.bytes}};
        }
        if (!page.empty()) {
            refuse_to_overwrite(command_.report, input, command_.input);
            files.push_back({command_.report, page});
        }
        if (to_folder_) {
            make_folder(fs::path{output}.parent_path());
        }
        write_files(files);
        if (output == "-") {
            console_.print(rewrite.bytes);
        }
        if (changes) {
            record_output(decode(rewrite.bytes, source.encoding()));
        }
    }

    void finish(const BatchFile& file, const Done& done) {
        const Rewrite& rewrite = done.rewrite;
        const Setup& setup = done.input.setup;
        const std::string output = output_of(file);
        say(rewrite.diagnostics);
        write(file, done, output);
        if (has_folder_ && !command_.json && !command_.verbose) {
            defaults_.insert(setup.job.defaults.begin(), setup.job.defaults.end());
        } else {
            const std::string summary =
                command_.json ? summary_json(rewrite, setup, file.path, output)
                              : summary_text(rewrite, setup, file.path, output, command_.verbose) +
                                    (is_many() ? "\n" : "");
            output == "-" ? console_.print_aside(summary) : console_.print(summary);
        }
        standings_.push_back(standing_of(file.path, rewrite, setup));
    }

    const OptimizeCommand& command_;
    Console& console_;
    std::vector<BatchFile> files_;
    unsigned threads_;
    Setups setups_;
    OutputLedger ledger_{disk_files()};
    bool has_folder_ = false;
    bool to_folder_ = false;
    std::vector<Standing> standings_;
    std::set<std::string> defaults_; ///< that no summary has named
    Diagnostics said_;
    int status_ = status_done;
};

} // namespace

void AimFlags::apply_to(Job& job) const {
    if (!objective.empty()) {
        job.objective = objective == "time" ? Objective::time : Objective::cost;
        job.tool_life.reset();
    }
    if (tool_life_minutes) {
        job.tool_life = Duration::from_minutes(*tool_life_minutes);
    }
    if (deadline_seconds) {
        job.deadline = Duration::from_seconds(*deadline_seconds);
        job.tool_life.reset();
    } else if (tool_life_minutes || !objective.empty()) {
        job.deadline.reset();
    }
    job.max_raise = max_raise.value_or(job.max_raise);
    if (air_feed) {
        job.air_feed = AirFeed{*air_feed, true};
    }
    if (const auto* name = std::ranges::find(slow_for_names, slow_for);
        name != slow_for_names.end()) {
        job.slow_for = static_cast<SlowFor>(name - slow_for_names.begin());
    }
    job.split = job.split || split;
}

int run_command(const OptimizeCommand& command, Console& console) {
    return OptimizeRun{command, console}.run();
}

} // namespace feedwright
