// Reads a table of stopwatch readings, and times the programs that it names.
#include "core/csv.hpp"
#include "core/text.hpp"
#include "optimizer/fit/machine_fit.hpp"
#include "parser/engine/interpreter.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <tuple>

namespace feedwright::optimizer {
namespace {

constexpr std::size_t most_readings = 500;

/// Reads seconds from 83.5, "1.4 min", 1:23.5 or 0:01:23.5.
std::optional<double> read_stopwatch(std::string_view text) {
    if (text.find(':') == std::string_view::npos) {
        const std::optional<double> bare = read_decimal(text);
        return bare || text.find(',') != std::string_view::npos
                   ? bare
                   : read_quantity(text, Dimension::time);
    }
    double seconds = 0;
    for (int part = 0; part < 3; ++part) {
        const std::size_t colon = text.find(':');
        const std::optional<double> value = read_decimal(text.substr(0, colon));
        if (!value || *value < 0 || (part > 0 && *value >= 60)) {
            break;
        }
        seconds = 60 * seconds + *value;
        if (colon == std::string_view::npos) {
            return seconds;
        }
        text.remove_prefix(colon + 1);
    }
    return std::nullopt;
}

Duration time_in(const CsvCell& cell) {
    const std::optional<double> seconds = read_stopwatch(cell.text);
    if (!seconds || !std::isfinite(*seconds) || *seconds <= 0 || *seconds > 1e9) {
        throw Error{cell.where, fmt::format("\"{}\" is not a time above zero", cell.text),
                    "write seconds with a decimal point (83.5), or minutes and seconds (1:23.5)"};
    }
    return Duration::from_seconds(*seconds);
}

double override_in(const CsvCell& cell) {
    const std::optional<double> per_cent =
        cell.text.empty() ? 100 : read_decimal(trimmed(cell.text.substr(0, cell.text.find('%'))));
    if (!per_cent || *per_cent < 5 || *per_cent > 1000) {
        throw Error{cell.where, fmt::format("\"{}\" is not an override of 5 to 1000 %", cell.text),
                    "give it in per cent, such as 100"};
    }
    return *per_cent / 100;
}

std::optional<int> tool_in(const CsvCell& cell, const TimedProgram& program) {
    const std::string text = upper_case(cell.text);
    if (text.empty() || text == "ALL") {
        return std::nullopt;
    }
    const std::optional<double> number =
        text == "START" ? 0 : read_decimal(text.substr(text.starts_with('T') ? 1 : 0));
    std::vector<std::string> loaded{"start"};
    for (const parser::Event& event : program.path.events) {
        if (event.kind != parser::EventKind::tool_change) {
            continue;
        }
        if (number == event.value || number == 0) {
            return static_cast<int>(*number);
        }
        if (const std::string name = short_number(event.value, 0);
            loaded.size() < 30 && std::ranges::find(loaded, name) == loaded.end()) {
            loaded.push_back(name);
        }
    }
    throw Error{cell.where, fmt::format("{} loads no tool \"{}\"", program.name, cell.text),
                "leave the cell empty for the whole run" +
                    (loaded.size() > 1 ? ", or give one of " + joined(loaded, ", ") : "")};
}

TimedProgram run_timed_program(const CsvCell& cell, const Setup& setup, Diagnostics& diagnostics) {
    std::string relative = cell.text;
    std::ranges::replace(relative, '\\', '/');
    const auto path = std::filesystem::path{cell.where.file}.parent_path() / relative;
    if (!setup.files->is_file(path)) {
        throw Error{cell.where, fmt::format("there is no program \"{}\"", cell.text),
                    "give its file's name, relative to this table"};
    }
    parser::Program program = open_program(path.string(), setup.files->read(path), setup);
    if (program.survey.lathe) {
        throw Error{cell.where,
                    fmt::format("{} is a lathe program ({})", cell.text, *program.survey.lathe),
                    "Feedwright times programs for mills"};
    }
    TimedProgram timed{cell.text, path, interpret(program)};
    if (!timed.path.complete) {
        const parser::Gap& gap = timed.path.gaps.front();
        throw Error{cell.where,
                    fmt::format("{} cannot be timed, because of its line {}: {}", cell.text,
                                program.sources.line(gap.block), gap.reason),
                    "leave it out, or see what `feedwright time` says of it"};
    }
    for (const Diagnostics* more : {&program.survey.diagnostics, &timed.path.diagnostics}) {
        diagnostics.insert(diagnostics.end(), more->begin(), more->end());
    }
    for (const parser::Event& event : timed.path.events) {
        if (event.kind == parser::EventKind::stop) {
            diagnostics.push_back({Severity::warning, program.sources.locate(event.block),
                                   "the fit takes this stop to last no time",
                                   "take the operator's time out of the reading"});
            break;
        }
    }
    return timed;
}

/// The seconds for which each tool is in the spindle.
std::map<int, double> seconds_by_tool(const parser::Toolpath& path, machines::Machine machine,
                                      const MeasuredTime& reading) {
    for (machines::Axis& axis : machine.axes) {
        if (axis.rapid_per_min) {
            *axis.rapid_per_min *= reading.rapid_override;
        }
    }
    const std::vector<float> factors(reading.feed_override == 1 ? 0 : path.moves.size(),
                                     static_cast<float>(reading.feed_override));
    const machines::Timing timing = plan(path, machine, {.feed = factors});
    std::map<int, double> seconds;
    double* sum = &seconds[0];
    const auto add_event = [&](std::size_t i) {
        const parser::Event& event = path.events[i];
        *sum += timing.event_seconds[i];
        sum = event.kind == parser::EventKind::tool_change ? &seconds[static_cast<int>(event.value)]
                                                           : sum;
    };
    machines::in_run_order(path, add_event, [&](std::size_t i) { *sum += timing.move_seconds[i]; });
    return seconds;
}

} // namespace

std::vector<Duration> MeasuredTimes::predict(const machines::Machine& machine) const {
    std::map<std::tuple<std::size_t, double, double>, std::map<int, double>> runs;
    std::vector<Duration> predicted;
    for (const MeasuredTime& reading : readings) {
        auto& run = runs[{reading.program, reading.feed_override, reading.rapid_override}];
        if (run.empty()) {
            run = seconds_by_tool(programs[reading.program].path, machine, reading);
        }
        Duration& sum = predicted.emplace_back();
        for (const auto& [tool, seconds] : run) {
            sum += Duration::from_seconds(reading.tool.value_or(tool) == tool ? seconds : 0);
        }
    }
    return predicted;
}

MeasuredTimes read_measured_times(std::string saved, const std::string& file,
                                  const std::string& time_column, const Setup& setup) {
    const CsvTable table{std::move(saved), file, "program"};
    const std::size_t program = table.column("program");
    const std::size_t seconds = table.column(time_column);
    const std::optional<std::size_t> tool = table.find_column("tool");
    const std::optional<std::size_t> feed = table.find_column("feed_override");
    const std::optional<std::size_t> rapid = table.find_column("rapid_override");
    if (table.rows().empty() || table.rows().size() > most_readings) {
        throw Error{table.header().front().where,
                    fmt::format("the table has {} rows of times", table.rows().size()),
                    fmt::format("give from 1 to {}", most_readings)};
    }
    MeasuredTimes times;
    std::vector<std::string> unused;
    for (std::size_t i = 0; i < table.header().size(); ++i) {
        if (i != program && i != seconds && i != tool && i != feed && i != rapid &&
            !table.header()[i].text.empty()) {
            unused.push_back(table.header()[i].text);
        }
    }
    if (!unused.empty()) {
        times.diagnostics.push_back(
            {Severity::note, table.header().front().where,
             "these columns are not used: " + joined(unused, ", "),
             "the optional columns are tool, feed_override and rapid_override"});
    }
    for (const std::vector<CsvCell>& row : table.rows()) {
        const auto known =
            std::ranges::find(times.programs, row[program].text, &TimedProgram::name);
        const auto index = static_cast<std::size_t>(known - times.programs.begin());
        if (known == times.programs.end()) {
            times.programs.push_back(run_timed_program(row[program], setup, times.diagnostics));
        }
        times.readings.push_back({index,
                                  tool ? tool_in(row[*tool], times.programs[index]) : std::nullopt,
                                  time_in(row[seconds]), feed ? override_in(row[*feed]) : 1,
                                  rapid ? override_in(row[*rapid]) : 1});
    }
    return times;
}

} // namespace feedwright::optimizer
