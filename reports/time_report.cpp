// What `time` prints about each program, and about the part that they make together.
#include "core/csv.hpp"
#include "core/text.hpp"
#include "core/wording.hpp"
#include "reports/examine.hpp"
#include "reports/format/json.hpp"
#include "reports/format/page.hpp"

#include <fmt/core.h>

#include <algorithm>

namespace feedwright::reports {
namespace {

constexpr std::size_t most_operations_shown = 60;
constexpr std::size_t name_width_in_text = 32;
constexpr std::size_t name_width_on_page = 120;

std::string bounded_clock(Duration time, bool complete) {
    return fmt::format("{}{} ({:.1f} s)", complete ? "" : "at least ", clock_text(time),
                       time.seconds());
}

std::string time_cell(Duration time) {
    return time.is_positive() ? clock_text(time) : "";
}

Table time_table(const std::string& heading, std::span<const optimizer::TimeRow> rows,
                 std::size_t name_width) {
    Table table{{heading, "tool", "line", "kind", "name", "work change", "tool change", "cutting",
                 "rest", "total", "of feed"},
                "<<><<>>>>>>"};
    for (const optimizer::TimeRow& row : rows) {
        const machines::TimeSpent& t = row.time;
        const std::string name = shortened(row.name, name_width);
        const std::optional<double> reached = t.feed_reached();
        table.add({row.number ? (heading == "tool" ? "T" : "") + integer_cell(row.number) : name,
                   row.tool ? "T" + integer_cell(row.tool) : "", integer_cell(row.first_line),
                   row.kind, row.number ? name : "", time_cell(t.workpiece_change()),
                   time_cell(t.tool_change), time_cell(t.feed), time_cell(t.rest()),
                   clock_text(t.total()), reached ? fmt::format("{:.0f} %", 100 * *reached) : ""});
    }
    return table;
}

Table operations_table(std::span<const optimizer::TimeRow> rows, std::size_t name_width) {
    std::vector<optimizer::TimeRow> shown(rows.begin(), rows.end());
    if (rows.size() > most_operations_shown) {
        shown.resize(most_operations_shown);
        shown.push_back({.name = fmt::format("{} more (--csv)", rows.size() - shown.size())});
        for (const optimizer::TimeRow& row : rows.subspan(most_operations_shown)) {
            shown.back().time += row.time;
        }
    }
    return time_table("operation", shown, name_width);
}

Table slow_table(const optimizer::ProgramTime& program) {
    Table table{{"feed not reached", "programmed", "reached", "time lost"}, "<>>>"};
    const auto feed_text = [units = program.units](Speed feed) {
        return fmt::format("{:.{}f} {}/min", feed.per_min(units), units == Units::inch ? 1 : 0,
                           length_unit(units));
    };
    for (const auto& [first, last_line, programmed, reached, lost] : program.slowest) {
        table.add(
            {(first.file == program.file ? "" : first.file + ", ") +
                 (first.line == last_line ? fmt::format("line {}", last_line)
                                          : fmt::format("lines {} to {}", first.line, last_line)),
             feed_text(programmed), feed_text(reached), clock_text(lost)});
    }
    return table;
}

std::string stops_text(const machines::TimeSpent& time) {
    std::vector<std::string> stops;
    if (time.operator_stops > 0) {
        stops.push_back(counted(time.operator_stops, "stop") + " (M0)");
    }
    if (time.optional_stops > 0) {
        stops.push_back(counted(time.optional_stops, "optional stop") + " (M1)");
    }
    return stops.empty() ? ""
                         : "Not counted: the operator's time at " + joined(stops, " and ") + ".\n";
}

std::vector<std::pair<std::string, Table>> time_tables(const optimizer::ProgramTime& program,
                                                       std::size_t name_width) {
    const auto offsets =
        program.offsets.size() > 1 ? program.offsets : std::vector<optimizer::TimeRow>{};
    std::vector<std::pair<std::string, Table>> tables{
        {"Clampings", time_table("clamping", program.clampings, name_width)},
        {"Work offsets", time_table("offset", offsets, name_width)},
        {"Tools", time_table("tool", program.tools, name_width)},
        {"Operations", operations_table(program.operations, name_width)},
        {"Where the feed is not reached", slow_table(program)}};
    std::erase_if(tables, [](const auto& one) { return one.second.rows().size() == 1; });
    return tables;
}

std::string profile_caveats(const optimizer::ProgramTime& program) {
    if (!program.machine_is_named) {
        return "These are the times of generic-vmc. Name your machine with --machine.\n";
    }
    const std::string rapids = "The profile lacks axes.rapid, so rapids take too little time.\n";
    const std::string moves =
        "The profile lacks axes.acceleration, so moves take too little time.\n";
    return (program.lacks_rapids ? rapids : "") + (program.lacks_accelerations ? moves : "");
}

/// The total and its six parts, as JSON and CSV give them. Loading by hand counts as `other`.
std::array<std::pair<const char*, Duration>, 7> script_parts(const machines::TimeSpent& t) {
    return {{{"total", t.total()},
             {"feed", t.feed},
             {"rapid", t.rapid},
             {"dwell", t.dwell},
             {"tool_change", t.tool_change},
             {"pallet_change", t.pallet_change},
             {"other", t.other + t.loading}}};
}

void put_time(Json& object, const machines::TimeSpent& time) {
    for (const auto& [key, value] : script_parts(time)) {
        object["seconds"][key] = json_number(value);
    }
    object["nominal_feed_seconds"] = json_number(time.nominal_feed);
    object["workpiece_change_seconds"] = json_number(time.workpiece_change());
    object["operator_stops"] = time.operator_stops;
    object["optional_stops"] = time.optional_stops;
}

void put_whole(Json& object, const optimizer::TimeRow& whole) {
    put_time(object, whole.time);
    object["cost"] = json_number(whole.quote.part_cost);
    object["lot_seconds"] = json_number(whole.quote.lot_time);
    object["lot_cost"] = json_number(whole.quote.lot_cost);
}

Json rows_json(std::span<const optimizer::TimeRow> rows, bool have_kinds) {
    Json list = Json::array();
    for (const optimizer::TimeRow& row : rows) {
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
        put_time(entry, row.time);
        list.push_back(std::move(entry));
    }
    return list;
}

std::string csv_row(const std::string& file, bool complete, const char* level,
                    const optimizer::TimeRow& row) {
    std::string line = fmt::format("{},{},{},{},{},{},{},{}", csv_text(file), level,
                                   integer_cell(row.number), csv_text(row.name), row.kind,
                                   integer_cell(row.tool), integer_cell(row.first_line), complete);
    const machines::TimeSpent& time = row.time;
    for (const auto& part : script_parts(time)) {
        append_csv_numbers(line, part.second);
    }
    append_csv_numbers(line, time.nominal_feed, time.workpiece_change(), time.operator_stops,
                       time.optional_stops, row.quote.part_cost, row.quote.lot_time,
                       row.quote.lot_cost);
    return line + '\n';
}

} // namespace

std::string time_text(const optimizer::ProgramTime& program) {
    std::string text =
        fmt::format("{}: {}{}\n", printable(program.file),
                    bounded_clock(program.whole.time.total(), program.complete),
                    program.machine_is_named ? " on " + printable(program.machine) : "");
    if (!program.complete) {
        text += "This is a lower bound: part of the program could not be followed or timed.\n";
    }
    text += profile_caveats(program) + stops_text(program.whole.time);
    for (const auto& [title, table] : time_tables(program, name_width_in_text)) {
        text += '\n' + table.text();
    }
    return text;
}

std::string time_page(std::span<const optimizer::ProgramTime> programs,
                      const optimizer::PartTime& part) {
    const machines::TimeSpent& t = part.whole.time;
    const auto card = [&](const char* label, Duration time) {
        const double total = t.total().seconds();
        return Card{
            label, clock_text(time),
            fmt::format("{:.0f} % of the time", total > 0 ? 100 * time.seconds() / total : 0)};
    };
    std::vector<std::string> names(part.files.size());
    std::ranges::transform(part.files, names.begin(), [](const std::filesystem::path& file) {
        return file.filename().string();
    });
    Page page{"cycle time", shortened(joined(names, ", "), 120), programs.front().machine};
    page.cards(std::array{Card{"Cycle time", clock_text(t.total()),
                               part.complete ? counted(part.clampings, "clamping")
                                             : "at least: part was not followed or timed"},
                          card("Cutting", t.feed),
                          card("Changing tools and work", t.tool_change + t.workpiece_change()),
                          card("Rapids and waits", t.rest())});
    for (std::string text : {part_text(part), profile_caveats(programs.front()), stops_text(t)}) {
        std::ranges::replace(text, '\n', ' ');
        page.paragraph(text);
    }
    for (const optimizer::ProgramTime& program : programs) {
        page.warnings(program.diagnostics);
        for (const auto& [title, table] : time_tables(program, name_width_on_page)) {
            page.table(title + (programs.size() > 1 ? ": " + program.file : ""), table);
        }
    }
    return page.html();
}

std::string time_json(const optimizer::ProgramTime& program) {
    Json object = json_object(program.file, program.complete);
    object["machine"] = json_text(program.machine_is_named ? program.machine : "");
    put_whole(object, program.whole);
    object["clampings"] = rows_json(program.clampings, false);
    object["offsets"] = rows_json(program.offsets, false);
    object["tools"] = rows_json(program.tools, true);
    object["operations"] = rows_json(program.operations, true);
    Json& slowest = object["feed_not_reached"] = Json::array();
    for (const auto& [first, last_line, programmed, reached, lost] : program.slowest) {
        slowest.push_back({{"file", printable(first.file)},
                           {"first_line", first.line},
                           {"last_line", last_line},
                           {"programmed_feed", json_number(programmed)},
                           {"reached_feed", json_number(reached)},
                           {"lost_seconds", json_number(lost)}});
    }
    return json_line(object);
}

std::string time_csv(const optimizer::ProgramTime& program) {
    std::string text = csv_row(program.file, program.complete, "program", program.whole);
    for (const auto& [level, rows] :
         {std::pair{"clamping", &program.clampings}, std::pair{"offset", &program.offsets},
          std::pair{"tool", &program.tools}, std::pair{"operation", &program.operations}}) {
        for (const optimizer::TimeRow& row : *rows) {
            text += csv_row(program.file, program.complete, level, row);
        }
    }
    return text;
}

std::string part_text(const optimizer::PartTime& part) {
    const optimizer::Economics& economics = part.economics;
    if (part.files.size() == 1 && !economics.rate && !economics.lot) {
        return {};
    }
    const machines::Quote& figures = part.whole.quote;
    const auto cost = [&](std::optional<double> value) {
        return value
                   ? fmt::format(", costs {}{:.2f} at {} an hour", part.complete ? "" : "at least ",
                                 *value, short_number(*economics.rate, 2))
                   : "";
    };
    std::string text =
        fmt::format("\nOne part, in {}: {}{}\n", counted(part.clampings, "clamping"),
                    bounded_clock(part.whole.time.total(), part.complete), cost(figures.part_cost));
    if (figures.lot_time) {
        text +=
            fmt::format("A lot of {}: {}{}\n", *economics.lot,
                        bounded_clock(*figures.lot_time, part.complete), cost(figures.lot_cost));
    }
    return text;
}

std::string part_json(const optimizer::PartTime& part) {
    Json object = json_object();
    for (const std::string& file : part.files) {
        object["programs"].push_back(printable(file));
    }
    object["complete"] = part.complete;
    put_whole(object, part.whole);
    return json_line(object);
}

std::string part_csv(const optimizer::PartTime& part) {
    return csv_row("", part.complete, "part", part.whole);
}

} // namespace feedwright::reports
