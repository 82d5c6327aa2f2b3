// What `post` prints about a program that it has written for another machine.
#include "core/wording.hpp"
#include "reports/format/json.hpp"
#include "reports/format/table.hpp"
#include "reports/production.hpp"

#include <fmt/core.h>

namespace feedwright::reports {

std::string subprograms_text(std::span<const int> numbers) {
    return numbers.empty() ? ""
           : numbers.size() == 1
               ? fmt::format("It holds a subprogram: keep O{:04} free on the control.\n",
                             numbers.front())
               : fmt::format("It holds subprograms: keep O{:04} to O{:04} free on the control.\n",
                             numbers.front(), numbers.back());
}

std::string posted_text(const postproc::Posted& posted, const std::string& file,
                        const std::string& output) {
    std::string text =
        fmt::format("{} ({}) → {} ({}, {}, {})\n", printable(file), name_of(posted.from),
                    output == "-" ? "standard output" : printable(output),
                    printable(posted.machine), name_of(posted.to), name_of(posted.units));
    text += fmt::format("Read back: {} as in the source. Cycle time {}, from {}.\n",
                        counted(posted.cuts, "cut"), clock_and_unit(posted.time.after),
                        clock_and_unit(posted.time.before));
    text += subprograms_text(posted.subprograms);
    if (posted.changed.empty()) {
        return text;
    }
    Table table{{"line", "tool", "operation", "S, rpm",
                 fmt::format("F, {}/min", length_unit(posted.units)), "limit"},
                "><<>><"};
    const double unit = mm_per_unit(posted.units);
    for (const optimizer::OperationChange& op : posted.changed) {
        const auto feed = in_unit(op.other_feed.value_or(op.feed), &Speed::mm_per_min);
        table.add({std::to_string(op.where.line), fmt::format("T{}", op.tool),
                   shortened(op.name.empty() ? name_of(op.kind) : op.name, 28),
                   fmt::format("{:.0f} → {:.0f}", op.speed.before.rpm(), op.speed.after.rpm()),
                   fmt::format("{} → {}", figure(feed.before / unit), figure(feed.after / unit)),
                   std::string{op.limit->name}});
    }
    return text + '\n' + table.text();
}

std::string posted_json(const postproc::Posted& posted, const std::string& file,
                        const std::string& output) {
    Json object = json_object(file, true);
    object["output"] = json_text(output);
    object["from"] = name_of(posted.from);
    object["dialect"] = name_of(posted.to);
    object["units"] = name_of(posted.units);
    object["cuts"] = posted.cuts;
    put_change(object, "seconds", posted.time);
    object["subprograms"] = posted.subprograms;
    Json& changed = object["changed"] = Json::array();
    for (const optimizer::OperationChange& op : posted.changed) {
        Json& entry = changed.emplace_back(Json{{"tool", op.tool}, {"first_line", op.where.line}});
        put_change(entry, "rpm", op.speed);
        put_change(entry, "feed", op.feed);
        entry["limit"] = op.limit->name;
    }
    return json_line(object);
}

} // namespace feedwright::reports
