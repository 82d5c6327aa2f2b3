#include "reports/time_report.hpp"

#include "core/csv.hpp"
#include "core/text.hpp"
#include "core/wording.hpp"
#include "machines/tap_retract.hpp"
#include "machines/unrated_moves.hpp"
#include "reports/format/json.hpp"
#include "reports/format/page.hpp"

#include <fmt/core.h>

#include <algorithm>

namespace feedwright {
namespace {

constexpr std::size_t most_operations_shown = 60;
constexpr std::size_t name_width_in_text = 32;
constexpr std::size_t name_width_on_page = 120;

Reclamps find_reclamps(const Program& program, const Toolpath& path, const Job& job,
                       Diagnostics& diagnostics) {
    Reclamps reclamps{job.every_stop_reclamps};
    const SourceFile& file = program.sources.input();
    for (const std::uint32_t line : job.reclamp_lines) {
        const std::size_t before = reclamps.blocks.size();
        for (const Event& event : path.events) {
            if ((event.kind == EventKind::stop || event.kind == EventKind::optional_stop) &&
                file.blocks().contains(event.block) && file.line(event.block) == line) {
                reclamps.blocks.push_back(event.block);
                break;
            }
        }
        if (reclamps.blocks.size() == before) {
            diagnostics.push_back(
                {Severity::warning, job.reclamp_at,
                 fmt::format("{} has no stop on line {}, so no clamping starts there", file.name(),
                             line),
                 "give the line of the M0 or M1, counted from the top of the file"});
        }
    }
    return reclamps;
}

std::string bounded_clock(Duration time, bool complete) {
    const double seconds = time.seconds();
    return fmt::format("{}{} ({:.1f} s)", complete ? "" : "at least ", clock_text(seconds),
                       seconds);
}

template <typename T>
std::string cell_of(const std::optional<T>& value) {
    return value ? std::to_string(*value) : "";
}

std::string time_cell(Duration time) {
    return time.is_positive() ? clock_text(time.seconds()) : "";
}

Table time_table(const std::string& heading, std::span<const TimeRow> rows,
                 std::size_t name_width) {
    Table table{{heading, "tool", "line", "kind", "name", "work change", "tool change", "cutting",
                 "rest", "total", "of feed"},
                "<<><<>>>>>>"};
    for (const TimeRow& row : rows) {
        const TimeSpent& t = row.seconds;
        const std::string name = shortened(row.name, name_width);
        const std::optional<double> reached = t.feed_reached();
        table.add({row.number ? (heading == "tool" ? "T" : "") + cell_of(row.number) : name,
                   row.tool ? "T" + cell_of(row.tool) : "", cell_of(row.first_line), row.kind,
                   row.number ? name : "", time_cell(t.workpiece_change()),
                   time_cell(t.tool_change), time_cell(t.feed), time_cell(t.rest()),
                   clock_text(t.total().seconds()),
                   reached ? fmt::format("{:.0f} %", 100 * *reached) : ""});
    }
    return table;
}

Table operations_table(std::span<const TimeRow> rows, std::size_t name_width) {
    const std::size_t count = std::min(rows.size(), most_operations_shown);
    std::vector<TimeRow> shown(rows.begin(), rows.begin() + static_cast<std::ptrdiff_t>(count));
    if (count < rows.size()) {
        shown.push_back({.name = fmt::format("{} more (--csv)", rows.size() - count)});
    }
    for (const TimeRow& row : rows.subspan(count)) {
        shown.back().seconds += row.seconds;
    }
    return time_table("operation", shown, name_width);
}

/// mm/min
double mean_feed(const SlowStretch& stretch, Duration time) {
    return time.is_positive() ? 60 * stretch.length.mm() / time.seconds() : 0;
}

Table slow_table(const TimeReport& report) {
    Table table{{"feed not reached", "programmed", "reached", "time lost"}, "<>>>"};
    const auto feed = [&](const SlowStretch& stretch, Duration time) {
        const double value = mean_feed(stretch, time) / mm_per_unit(report.units);
        return report.units == Units::inch ? fmt::format("{:.1f} in/min", value)
                                           : fmt::format("{:.0f} mm/min", value);
    };
    for (const auto& [first, last_line, stretch] : report.slowest) {
        table.add(
            {(first.file == report.file ? "" : first.file + ", ") +
                 (first.line == last_line ? fmt::format("line {}", last_line)
                                          : fmt::format("lines {} to {}", first.line, last_line)),
             feed(stretch, stretch.nominal_time), feed(stretch, stretch.time),
             clock_text(stretch.lost_time().seconds())});
    }
    return table;
}

std::string stops_text(const TimeSpent& seconds) {
    std::vector<std::string> stops;
    if (seconds.operator_stops > 0) {
        stops.push_back(counted(seconds.operator_stops, "stop") + " (M0)");
    }
    if (seconds.optional_stops > 0) {
        stops.push_back(counted(seconds.optional_stops, "optional stop") + " (M1)");
    }
    return stops.empty() ? ""
                         : "Not counted: the operator's time at " + joined(stops, " and ") + ".\n";
}

std::vector<std::pair<std::string, Table>> time_tables(const TimeReport& report,
                                                       std::size_t name_width) {
    std::vector<std::pair<std::string, Table>> tables{
        {"Clampings", time_table("clamping", report.clampings, name_width)},
        {"Work offsets", time_table("offset",
                                    std::span{report.offsets}.first(
                                        report.offsets.size() > 1 ? report.offsets.size() : 0),
                                    name_width)},
        {"Tools", time_table("tool", report.tools, name_width)},
        {"Operations", operations_table(report.operations, name_width)},
        {"Where the feed is not reached", slow_table(report)}};
    std::erase_if(tables, [](const auto& one) { return one.second.rows().size() == 1; });
    return tables;
}

std::string profile_caveats(const Machine& machine) {
    if (!machine.is_named) {
        return "These are the times of generic-vmc. Name your machine with --machine.\n";
    }
    const auto lacks = [&](std::optional<double> Axis::*limit) {
        return !(machine.axes[0].*limit && machine.axes[1].*limit && machine.axes[2].*limit);
    };
    return std::string{lacks(&Axis::rapid_per_min)
                           ? "The profile lacks axes.rapid, so rapids take too little time.\n"
                           : ""} +
           (lacks(&Axis::acceleration_per_s2)
                ? "The profile lacks axes.acceleration, so moves take too little time.\n"
                : "");
}

/// The six parts that scripts know. Loading by hand counts as `other` there.
std::array<std::pair<const char*, Duration>, 7> script_parts(const TimeSpent& t) {
    return {{{"total", t.total()},
             {"feed", t.feed},
             {"rapid", t.rapid},
             {"dwell", t.dwell},
             {"tool_change", t.tool_change},
             {"pallet_change", t.pallet_change},
             {"other", t.other + t.loading}}};
}

void put_seconds(Json& object, const TimeSpent& seconds) {
    for (const auto& [key, value] : script_parts(seconds)) {
        object["seconds"][key] = json_number(value.seconds());
    }
    object["nominal_feed_seconds"] = json_number(seconds.nominal_feed.seconds());
    object["workpiece_change_seconds"] = json_number(seconds.workpiece_change().seconds());
    object["operator_stops"] = seconds.operator_stops;
    object["optional_stops"] = seconds.optional_stops;
}

void put_quote(Json& object, const TimeSpent& seconds, const Economics& economics) {
    const Quote figures = quote(seconds.total(), economics.rate, economics.lot);
    object["cost"] = json_number(figures.part_cost);
    object["lot_seconds"] = json_number(in_unit(figures.lot_time, &Duration::seconds));
    object["lot_cost"] = json_number(figures.lot_cost);
}

Json rows_json(std::span<const TimeRow> rows, bool have_kinds) {
    Json list = Json::array();
    for (const TimeRow& row : rows) {
        Json entry;
        const auto put = [&](const char* key, const auto& value) {
            if (value) {
                entry[key] = *value;
            }
        };
        put("number", row.number);
        put("tool", row.tool);
        put("first_line", row.first_line);
        entry["name"] = json_text(row.name);
        if (have_kinds) {
            entry["kind"] = json_text(row.kind);
        }
        put_seconds(entry, row.seconds);
        list.push_back(std::move(entry));
    }
    return list;
}

std::string csv_row(const std::string& file, bool complete, const char* level, const TimeRow& row,
                    const Economics& economics) {
    std::string line = fmt::format("{},{},{},{},{},{},{},{}", csv_text(file), level,
                                   cell_of(row.number), csv_text(row.name), row.kind,
                                   cell_of(row.tool), cell_of(row.first_line), complete);
    const auto add = [&](std::optional<double> value) {
        line += ',' + (value ? short_number(*value, 6) : "");
    };
    for (const auto& part : script_parts(row.seconds)) {
        add(part.second.seconds());
    }
    add(row.seconds.nominal_feed.seconds());
    add(row.seconds.workpiece_change().seconds());
    add(row.seconds.operator_stops);
    add(row.seconds.optional_stops);
    const Quote figures = quote(row.seconds.total(), economics.rate, economics.lot);
    add(figures.part_cost);
    add(in_unit(figures.lot_time, &Duration::seconds));
    add(figures.lot_cost);
    return line + '\n';
}

} // namespace

TimeReport time_program(const Program& program, const Run& run, const Setup& setup) {
    const Sources& sources = program.sources;
    TimeReport report{sources.input().name(), run.path.complete, run.path.units};
    report.diagnostics = find_unrated_moves(run.path, setup.machine, sources);
    report.complete = report.complete && report.diagnostics.empty();
    const CycleTime cycle =
        break_down(run.path, run.operations, plan(run.path, setup.machine), setup.machine,
                   find_reclamps(program, run.path, setup.job, report.diagnostics));
    report.seconds = cycle.time;
    if (const auto warning = check_tap_retracts(sources, run.path, setup.machine)) {
        report.diagnostics.push_back(*warning);
    }
    for (const auto& [start, first_block, seconds] : cycle.clampings) {
        report.clampings.push_back(
            {.number = static_cast<int>(report.clampings.size()) + 1,
             .name = std::string{clamping_start_names.at(static_cast<std::size_t>(start))},
             .first_line = sources.line(first_block),
             .seconds = seconds});
    }
    for (const auto& [offset, seconds] : cycle.offsets) {
        report.offsets.push_back({.name = run.path.offset_name(offset), .seconds = seconds});
    }
    for (const auto& [number, seconds] : cycle.tools) {
        const Tool& tool = run.tool(number);
        report.tools.push_back(
            {.number = number,
             .name = tool.description,
             .kind = tool.kind == ToolKind::unknown ? "" : std::string{name_of(tool.kind)},
             .seconds = seconds});
    }
    for (std::size_t i = 0; i < run.operations.list.size(); ++i) {
        const Operation& operation = run.operations.list[i];
        report.operations.push_back({static_cast<int>(i) + 1, operation.name,
                                     std::string{name_of(operation.kind)}, operation.state.tool,
                                     sources.line(operation.first_block), cycle.operations[i]});
    }
    if (report.operations.empty()) {
        report.operations.push_back({.name = "no cut", .seconds = cycle.time});
    }
    for (const SlowStretch& stretch : cycle.slowest) {
        report.slowest.push_back(
            {sources.locate(stretch.first_block), sources.line(stretch.last_block), stretch});
    }
    return report;
}

void PartTime::add(const TimeReport& report) {
    files.push_back(report.file);
    complete = complete && report.complete;
    seconds += report.seconds;
    clampings += report.clampings.size();
}

std::string time_text(const TimeReport& report, const Machine& machine) {
    std::string text = fmt::format("{}: {}{}\n", printable(report.file),
                                   bounded_clock(report.seconds.total(), report.complete),
                                   machine.is_named ? " on " + printable(machine.name) : "");
    if (!report.complete) {
        text += "This is a lower bound: part of the program could not be followed or timed.\n";
    }
    text += profile_caveats(machine) + stops_text(report.seconds);
    for (const auto& [title, table] : time_tables(report, name_width_in_text)) {
        text += '\n' + table.text();
    }
    return text;
}

std::string time_page(std::span<const TimeReport> reports, const PartTime& part,
                      const Setup& setup) {
    const TimeSpent& t = part.seconds;
    const auto card = [&](const char* label, Duration time) {
        const double seconds = time.seconds();
        return Card{label, clock_text(seconds),
                    fmt::format("{:.0f} % of the time",
                                t.total().is_positive() ? 100 * seconds / t.total().seconds() : 0)};
    };
    std::vector<std::string> names(part.files.size());
    std::ranges::transform(part.files, names.begin(), [](const std::filesystem::path& file) {
        return file.filename().string();
    });
    Page page{"cycle time", shortened(joined(names, ", "), 120), setup.machine.name};
    page.cards(std::array{Card{"Cycle time", clock_text(t.total().seconds()),
                               part.complete ? counted(part.clampings, "clamping")
                                             : "at least: part was not followed or timed"},
                          card("Cutting", t.feed),
                          card("Changing tools and work", t.tool_change + t.workpiece_change()),
                          card("Rapids and waits", t.rest())});
    for (std::string text :
         {part_text(part, setup.job.economics), profile_caveats(setup.machine), stops_text(t)}) {
        std::ranges::replace(text, '\n', ' ');
        page.paragraph(text);
    }
    for (const TimeReport& report : reports) {
        page.warnings(report.diagnostics);
        for (const auto& [title, table] : time_tables(report, name_width_on_page)) {
            page.table(title + (reports.size() > 1 ? ": " + report.file : ""), table);
        }
    }
    return page.html();
}

std::string time_json(const TimeReport& report, const Setup& setup) {
    Json object = json_object(report.file, report.complete);
    object["machine"] = json_text(setup.machine.is_named ? setup.machine.name : "");
    put_seconds(object, report.seconds);
    put_quote(object, report.seconds, setup.job.economics);
    object["clampings"] = rows_json(report.clampings, false);
    object["offsets"] = rows_json(report.offsets, false);
    object["tools"] = rows_json(report.tools, true);
    object["operations"] = rows_json(report.operations, true);
    Json& slowest = object["feed_not_reached"] = Json::array();
    for (const auto& [first, last_line, stretch] : report.slowest) {
        slowest.push_back(
            {{"file", printable(first.file)},
             {"first_line", first.line},
             {"last_line", last_line},
             {"programmed_feed", json_number(mean_feed(stretch, stretch.nominal_time))},
             {"reached_feed", json_number(mean_feed(stretch, stretch.time))},
             {"lost_seconds", json_number(stretch.lost_time().seconds())}});
    }
    return json_line(object);
}

std::string time_csv_header() {
    return "file,level,number,name,kind,tool,first_line,complete,total,feed,rapid,dwell,tool_"
           "change,"
           "pallet_change,other,nominal_feed_seconds,workpiece_change_seconds,operator_stops,"
           "optional_stops,cost,lot_seconds,lot_cost\n";
}

std::string time_csv(const TimeReport& report, const Economics& economics) {
    std::string text =
        csv_row(report.file, report.complete, "program", {.seconds = report.seconds}, economics);
    for (const auto& [level, rows] :
         {std::pair{"clamping", &report.clampings}, std::pair{"offset", &report.offsets},
          std::pair{"tool", &report.tools}, std::pair{"operation", &report.operations}}) {
        for (const TimeRow& row : *rows) {
            text += csv_row(report.file, report.complete, level, row, economics);
        }
    }
    return text;
}

std::string part_text(const PartTime& part, const Economics& economics) {
    if (part.files.size() == 1 && !economics.rate && !economics.lot) {
        return {};
    }
    const Quote figures = quote(part.seconds.total(), economics.rate, economics.lot);
    const auto cost = [&](std::optional<double> value) {
        return value
                   ? fmt::format(", costs {}{:.2f} at {} an hour", part.complete ? "" : "at least ",
                                 *value, short_number(*economics.rate, 2))
                   : "";
    };
    std::string text =
        fmt::format("\nOne part, in {}: {}{}\n", counted(part.clampings, "clamping"),
                    bounded_clock(part.seconds.total(), part.complete), cost(figures.part_cost));
    if (figures.lot_time) {
        text +=
            fmt::format("A lot of {}: {}{}\n", *economics.lot,
                        bounded_clock(*figures.lot_time, part.complete), cost(figures.lot_cost));
    }
    return text;
}

std::string part_json(const PartTime& part, const Economics& economics) {
    Json object = json_object();
    for (const std::string& file : part.files) {
        object["programs"].push_back(printable(file));
    }
    object["complete"] = part.complete;
    put_seconds(object, part.seconds);
    put_quote(object, part.seconds, economics);
    return json_line(object);
}

std::string part_csv(const PartTime& part, const Economics& economics) {
    return csv_row("", part.complete, "part", {.seconds = part.seconds}, economics);
}

} // namespace feedwright
