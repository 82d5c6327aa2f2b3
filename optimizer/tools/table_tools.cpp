// Tool tables: LinuxCNC's, as its tooldata_common.cc reads them, and spreadsheets.
#include "core/csv.hpp"
#include "core/encoding.hpp"
#include "core/quantity.hpp"
#include "core/text.hpp"
#include "machines/import/import.hpp"
#include "optimizer/tools/formats.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <iterator>
#include <sstream>

namespace feedwright::optimizer {
namespace {

int tool_number_in(std::string_view text, const Location& where) {
    const std::optional<double> value = read_decimal(text);
    if (!value || *value < 0 || *value > highest_tool || *value != std::floor(*value)) {
        throw Error{where, fmt::format("\"{}\" is no tool's number", text.substr(0, 40)),
                    "give a whole number"};
    }
    return static_cast<int>(*value);
}

/// A heading without its unit, and that unit.
std::pair<std::string, std::optional<Units>> parted_heading(std::string_view heading) {
    const std::size_t bracket = heading.find_first_of("([");
    const std::string name = name_key(heading.substr(0, bracket));
    const std::string inside =
        bracket == std::string_view::npos ? "" : name_key(heading.substr(bracket));
    for (const auto& [word, units] : {std::pair{"MM", Units::mm},
                                      {"INCHES", Units::inch},
                                      {"INCH", Units::inch},
                                      {"IN", Units::inch}}) {
        const std::size_t length = std::string_view{word}.size();
        if (inside == word || (name.ends_with(word) && name.size() > length)) {
            return {inside == word ? name : name.substr(0, name.size() - length), units};
        }
    }
    return {name, std::nullopt};
}

/// "12,000", "12.000" or "12 000" with no mark, for a figure that cannot be as low as 12.
std::string without_thousands_mark(std::string text) {
    const std::size_t at = text.find_first_of(",. '");
    const bool parts_thousands = (at == 1 || at == 2) && text.size() == at + 4 && text[0] != '0';
    return parts_thousands ? text.erase(at, 1) : text;
}

using Spellings = std::initializer_list<std::string_view>;
const Spellings number_headings{"NUMBER", "TOOLNUMBER", "T",      "TOOL",
                                "NR",     "NO",         "TOOLNO", "TNUMBER"};
const Spellings name_headings{"DESCRIPTION", "NAME", "TOOLNAME", "TOOLDESCRIPTION", "COMMENT"};

class ToolRow {
public:
    ToolRow(std::span<const CsvCell> header, std::span<const CsvCell> cells)
        : header_{header}, cells_{cells} {}

    /// The first of these columns in which the row has anything.
    const CsvCell* cell(Spellings names) const {
        asked_.insert(names.begin(), names.end());
        for (const std::string_view name : names) {
            for (std::size_t i = 0; i < header_.size(); ++i) {
                if (!cells_[i].text.empty() && parted_heading(header_[i].text).first == name) {
                    return &cells_[i];
                }
            }
        }
        return nullptr;
    }

    /// Of the columns that nobody has asked for.
    std::vector<std::string> other_headings() const {
        std::vector<std::string> others;
        for (const CsvCell& heading : header_) {
            if (!heading.text.empty() && !asked_.contains(parted_heading(heading.text).first)) {
                others.push_back(heading.text);
            }
        }
        return others;
    }

    std::string text(Spellings names) const {
        return cell(names) != nullptr ? cell(names)->text : "";
    }

    std::optional<Units> units() const {
        const std::string key = name_key(text({"UNITS", "UNIT"}));
        if (key.starts_with("IN")) {
            return Units::inch;
        }
        return key == "MM" || key.starts_with("MIL") ? std::optional{Units::mm} : std::nullopt;
    }

    std::optional<Length> size(Spellings names) const {
        const CsvCell* found = cell(names);
        if (found == nullptr) {
            return std::nullopt;
        }
        const CsvCell& heading = header_[found - cells_.data()];
        const Units own = parted_heading(heading.text).second.value_or(units().value_or(Units::mm));
        std::optional<double> mm = read_decimal(found->text);
        mm = mm ? *mm * mm_per_unit(own) : read_quantity(found->text, Dimension::length);
        mm = mm || own == Units::mm ? mm : read_quantity(found->text + " in", Dimension::length);
        if (!mm) {
            throw Error{found->where, fmt::format("\"{}\" is no length", found->text.substr(0, 40)),
                        "write it as 6.35, or as 1/4 in"};
        }
        return size_of(*mm, heading.text, found->where);
    }

    std::optional<double> figure(Spellings names, double least, double most) const {
        const CsvCell* found = cell(names);
        if (found == nullptr) {
            return std::nullopt;
        }
        const std::string digits{trimmed(found->text.substr(0, found->text.find("°")))};
        const auto value = read_decimal(least >= 100 ? without_thousands_mark(digits) : digits);
        if (value != 0 && (!value || *value < least || *value > most)) {
            throw Error{found->where,
                        fmt::format("\"{}\" cannot be a tool's {}", found->text.substr(0, 40),
                                    header_[found - cells_.data()].text),
                        fmt::format("give a number from {} to {}", least, most)};
        }
        return value != 0 ? value : std::nullopt;
    }

private:
    std::span<const CsvCell> header_;
    std::span<const CsvCell> cells_;
    mutable std::set<std::string_view> asked_;
};

LibraryTool csv_tool(const ToolRow& row, const Location& where) {
    LibraryTool entry{
        .tool = {.kind = kind_called(row.text({"KIND", "TYPE", "TOOLTYPE", "SHAPE"})),
                 .diameter = row.size({"DIAMETER", "DIA", "D", "DC", "TOOLDIAMETER"}),
                 .corner_radius = row.size({"CORNERRADIUS", "CR", "RE"}),
                 .flute_length = row.size({"FLUTELENGTH", "LOC", "LCF", "CUTTINGLENGTH"}),
                 .stickout = row.size({"STICKOUT", "BODYLENGTH", "LENGTHBELOWHOLDER", "OVERHANG",
                                       "PROJECTION", "OOH"}),
                 .point_angle = from_unit(row.figure({"POINTANGLE", "TIPANGLE"}, 10, 180),
                                          Angle::from_degrees),
                 .material = material_called(row.text({"MATERIAL", "TOOLMATERIAL"})),
                 .max_rpm = from_unit(
                     row.figure({"MAXRPM", "RPMMAX", "RATEDRPM", "RPMLIMIT", "MAXSPEED"}, 100, 1e6),
                     SpindleSpeed::from_rpm),
                 .description = row.text(name_headings)},
        .where = where};
    entry.tool.is_flat = entry.tool.kind == parser::ToolKind::end_mill;
    if (const auto flutes =
            row.figure({"FLUTES", "NUMBEROFFLUTES", "TEETH"}, 1, most_tool_flutes)) {
        entry.tool.flutes = static_cast<int>(*flutes);
    }
    if (const CsvCell* number = row.cell(number_headings)) {
        const bool has_letter = to_upper(number->text[0]) == 'T';
        entry.number = tool_number_in(number->text.substr(has_letter ? 1 : 0), number->where);
    }
    fill_in(entry.tool, tool_described(entry.tool.description, row.units().value_or(Units::mm)));
    if (const std::vector<std::string> others = row.other_headings(); !others.empty()) {
        entry.warning = {
            Severity::warning,
            {where.file},
            "these columns are not read: " + joined(others, ", "),
            "if one holds a limit or a size, give it a heading that docs/shop.md lists"};
    }
    return entry;
}

} // namespace

std::vector<LibraryTool> read_linuxcnc_table(std::string_view text, const std::string& file) {
    std::vector<LibraryTool> tools;
    std::uint32_t line_number = 0;
    const std::string plain = without_look_alikes(text);
    for (const std::string_view line : machines::trimmed_lines(plain)) {
        const std::size_t semicolon = std::min(line.find(';'), line.size());
        LibraryTool entry{.tool = {.description = std::string{trimmed(
                                       line.substr(std::min(semicolon + 1, line.size())))}},
                          .where = {file, ++line_number, 1},
                          .bare_diameter = 0};
        std::istringstream stream{upper_case(line.substr(0, semicolon))};
        const std::vector<std::string> words{std::istream_iterator<std::string>{stream}, {}};
        // LinuxCNC passes over a line with no tool, such as the rest of a comment.
        if (std::ranges::none_of(words, [](const std::string& word) {
                return word.size() > 1 && word[0] == 'T' && is_digit(word[1]);
            })) {
            continue;
        }
        for (const std::string& word : words) {
            const std::optional<double> value = read_decimal(word.substr(1));
            if (!value ||
                std::string_view{"TPXYZABCUVWDIJQ"}.find(word[0]) == std::string_view::npos) {
                throw Error{entry.where,
                            fmt::format("\"{}\" is no word of a tool table", word.substr(0, 40)),
                            "put a ; before a comment"};
            }
            entry.number =
                word[0] == 'T' ? tool_number_in(word.substr(1), entry.where) : entry.number;
            entry.bare_diameter = word[0] == 'D' ? value : entry.bare_diameter;
        }
        size_of(std::abs(*entry.bare_diameter), "D", entry.where);
        tools.push_back(std::move(entry));
    }
    if (tools.empty()) {
        throw Error{{file},
                    "this is no tool table of LinuxCNC 2.4 or later, as no line has a T",
                    "write each tool as T1 P1 D6 ;comment"};
    }
    return tools;
}

std::vector<LibraryTool> read_csv_tools(std::string text, const std::string& file) {
    const auto is_header = [](std::span<const CsvCell> cells) {
        const ToolRow self{cells, cells};
        return std::ranges::count(cells, "", &CsvCell::text) + 1 < std::ssize(cells) &&
               (self.cell(number_headings) != nullptr || self.cell(name_headings) != nullptr);
    };
    const CsvTable table{std::move(text), file, is_header, "number"};
    std::vector<LibraryTool> tools;
    tools.reserve(table.rows().size());
    for (const std::vector<CsvCell>& cells : table.rows()) {
        tools.push_back(csv_tool({table.header(), cells}, cells.front().where));
    }
    return tools;
}

} // namespace feedwright::optimizer
