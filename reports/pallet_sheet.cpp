// The set-up sheet of a merged pallet, as text, HTML, CSV and JSON.
#include "core/csv.hpp"
#include "core/text.hpp"
#include "core/wording.hpp"
#include "reports/format/json.hpp"
#include "reports/format/page.hpp"
#include "reports/production.hpp"

#include <fmt/format.h>

namespace feedwright::reports {
namespace {

std::string origin_text(const std::optional<Vec3>& origin, Units units) {
    const auto shown = [&](double mm) { return short_number(mm / mm_per_unit(units), 4); };
    return origin ? fmt::format("X{} Y{} Z{}", shown(origin->x), shown(origin->y), shown(origin->z))
                  : "";
}

Table stations_table(const production::MergedPallet& pallet) {
    Table table{{"station", "part", "offset", fmt::format("{}, deg", pallet.index_axis),
                 fmt::format("origin, {}", name_of(pallet.units)), "skip", "time", "by itself"},
                "><<><<>>"};
    for (std::size_t i = 0; i < pallet.stations.size(); ++i) {
        const auto& [clamping, offset, skip, time] = pallet.stations[i];
        table.add({std::to_string(i + 1), shortened(clamping.name, 32), offset,
                   clamping.index ? short_number(clamping.index->degrees(), 3) : "",
                   origin_text(clamping.origin, pallet.units), skip, clock_and_unit(time),
                   clock_and_unit(pallet.separately.station_times[i])});
    }
    return table;
}

Table magazine_table(const production::MergedPallet& pallet) {
    Table table{{"tool", "description", "H", "D", "cutting", "wear", "used before"}, "<<>>>>>"};
    for (const auto& [number, tool] : pallet.magazine) {
        table.add({number == 0 ? "loaded" : fmt::format("T{}", number),
                   loaded_tool_text(tool, pallet.units) +
                       (tool.sister_of != 0 ? fmt::format(" (sister of T{})", tool.sister_of) : ""),
                   fmt::format("{}", fmt::join(tool.lengths, " ")),
                   fmt::format("{}", fmt::join(tool.radii, " ")), clock_and_unit(tool.cut_time()),
                   tool.wear ? fmt::format("{}{:.1f} %", tool.wear_is_guessed ? "up to " : "",
                                           100 * *tool.wear)
                             : "",
                   tool.used > 0 ? fmt::format("{:.0f} %", 100 * tool.used) : ""});
    }
    return table;
}

std::string changes_text(const production::MergedPallet& pallet) {
    if (pallet.tool_order.empty()) {
        return "";
    }
    const std::size_t above =
        pallet.tool_order.size() - pallet.sister_changes - pallet.least_tool_changes;
    return fmt::format(
        "Tool order, {}{}: T{}",
        above == 0 ? "the shortest"
                   : fmt::format("at most {} over the shortest", counted(above, "change")),
        pallet.sister_changes > 0
            ? fmt::format(" but for {} to sisters", counted(pallet.sister_changes, "change"))
            : "",
        fmt::join(pallet.tool_order, " T"));
}

} // namespace

std::string sheet_text(const production::MergedPallet& pallet, const std::string& output) {
    Table totals{{"", "time", "tool changes"}, "<>>"};
    totals.add({"merged", clock_and_unit(pallet.time), std::to_string(pallet.tool_order.size())});
    totals.add({"one after another", clock_and_unit(pallet.separately.time),
                std::to_string(pallet.separately.tool_changes)});
    return fmt::format("{} → {} ({}, {}, {})\nRead back: {} as in the sources, each in its "
                       "offset.\n{}\n{}\n{}\n{}\n{}",
                       printable(pallet.name),
                       output == "-" ? "standard output" : printable(output),
                       printable(pallet.machine), name_of(pallet.dialect), name_of(pallet.units),
                       counted(pallet.cuts, "cut"), subprograms_text(pallet.subprograms),
                       totals.text(), stations_table(pallet).text(), magazine_table(pallet).text(),
                       wrapped(changes_text(pallet)));
}

std::string sheet_page(const production::MergedPallet& pallet, const std::string& output) {
    Page page{"set-up sheet", pallet.name,
              fmt::format("{} · {} · {} · written to {}", pallet.machine, name_of(pallet.dialect),
                          name_of(pallet.units), output)};
    page.cards(std::array{
        Card{"Time a pallet", clock_and_unit(pallet.time),
             clock_and_unit(pallet.separately.time) + " one after another"},
        Card{"Tool changes", std::to_string(pallet.tool_order.size()),
             fmt::format("{} one after another", pallet.separately.tool_changes)},
        Card{"Clampings", std::to_string(pallet.stations.size()),
             counted(pallet.magazine.size(), "tool")},
        Card{"Proof", "Same cuts", counted(pallet.cuts, "cut") + ", each in its offset"}});
    page.warnings(pallet.diagnostics);
    page.table("Stations", stations_table(pallet));
    page.table("Tools", magazine_table(pallet));
    page.paragraph(changes_text(pallet));
    page.paragraph(subprograms_text(pallet.subprograms));
    return page.html();
}

std::string sheet_csv(const production::MergedPallet& pallet) {
    std::string text = "row,number,name,program,offset,index,x,y,z,skip,h,d,sister_of,wear,seconds,"
                       "seconds_separately\n";
    text += fmt::format("pallet,,{},,,,,,,,,,,,{:.1f},{:.1f}\n", csv_text(pallet.name),
                        pallet.time.seconds(), pallet.separately.time.seconds());
    for (std::size_t i = 0; i < pallet.stations.size(); ++i) {
        const auto& [clamping, offset, skip, time] = pallet.stations[i];
        const std::optional<Vec3>& at = clamping.origin;
        text += fmt::format(
            "clamping,{},{},{},{},{},{},{},,,,,{:.1f},{:.1f}\n", i + 1, csv_text(clamping.name),
            csv_text(clamping.program.file.string()), offset,
            clamping.index ? short_number(clamping.index->degrees(), 3) : "",
            at ? fmt::format("{:.4f},{:.4f},{:.4f}", at->x, at->y, at->z) : ",,", csv_text(skip),
            time.seconds(), pallet.separately.station_times[i].seconds());
    }
    for (const auto& [number, tool] : pallet.magazine) {
        text += fmt::format(
            "tool,{},{},,,,,,,,{},{},{},{},{:.1f},\n", number,
            csv_text(loaded_tool_text(tool, Units::mm)), fmt::join(tool.lengths, " "),
            fmt::join(tool.radii, " "), tool.sister_of != 0 ? std::to_string(tool.sister_of) : "",
            tool.wear ? short_number(*tool.wear, 4) : "", tool.cut_time().seconds());
    }
    return text;
}

std::string pallet_json(const production::MergedPallet& pallet, const std::string& file,
                        const std::string& output) {
    Json object = json_object(file, true);
    object["output"] = json_text(output);
    object["dialect"] = name_of(pallet.dialect);
    object["units"] = name_of(pallet.units);
    object["tool_changes"] = pallet.tool_order.size();
    object["tool_changes_lower_bound"] = pallet.least_tool_changes;
    object["tool_changes_for_sisters"] = pallet.sister_changes;
    object["tool_changes_separately"] = pallet.separately.tool_changes;
    object["seconds"] = json_number(pallet.time);
    object["seconds_separately"] = json_number(pallet.separately.time);
    object["indexes"] = pallet.indexes;
    object["cuts"] = pallet.cuts;
    object["tool_order"] = pallet.tool_order;
    object["subprograms"] = pallet.subprograms;
    Json& clampings = object["clampings"] = Json::array();
    for (std::size_t i = 0; i < pallet.stations.size(); ++i) {
        const auto& [clamping, offset, skip, time] = pallet.stations[i];
        clampings.push_back(
            {{"name", json_text(clamping.name)},
             {"program", json_text(clamping.program.file.string())},
             {"offset", offset},
             {"index", json_number(clamping.index)},
             {"skip", json_text(skip)},
             {"seconds", json_number(time)},
             {"seconds_separately", json_number(pallet.separately.station_times[i])}});
    }
    Json& tools = object["tools"] = Json::array();
    for (const auto& [number, tool] : pallet.magazine) {
        tools.push_back({{"number", number},
                         {"description", json_text(loaded_tool_text(tool, Units::mm))},
                         {"sister_of", tool.sister_of != 0 ? Json(tool.sister_of) : Json{}},
                         {"cutting_seconds", json_number(tool.cut_time())},
                         {"wear", json_number(tool.wear)},
                         {"wear_is_guessed", tool.wear_is_guessed}});
    }
    return json_line(object);
}

} // namespace feedwright::reports
