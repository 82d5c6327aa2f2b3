// Fusion's keys are ISO 13399's, as its exported libraries show them. FreeCAD's are those of its
// Tools/Bit and Tools/Library folders.
#include "core/csv.hpp"
#include "core/quantity.hpp"
#include "core/text.hpp"
#include "optimizer/tools/formats.hpp"

#include <fmt/core.h>
#include <nlohmann/json.hpp>

#include <algorithm>

namespace feedwright::optimizer {
namespace {

namespace fs = std::filesystem;
using JsonValue = nlohmann::json;

constexpr int deepest_json = 100;

JsonValue parse_json(const std::string& text, const std::string& file) {
    try {
        return JsonValue::parse(text, [&](int depth, JsonValue::parse_event_t, JsonValue&) {
            if (depth >= deepest_json) {
                throw Error{
                    {file}, "the JSON is nested too deeply for a tool library", "export it again"};
            }
            return true;
        });
    } catch (const JsonValue::parse_error& error) {
        const std::string_view before = std::string_view{text}.substr(0, error.byte - 1);
        const Location where{file, static_cast<std::uint32_t>(1 + std::ranges::count(before, '\n')),
                             static_cast<std::uint32_t>(before.size() - before.rfind('\n'))};
        throw Error{where,
                    error.byte > text.size() ? "the JSON is cut short" : "the JSON is damaged here",
                    "export the library again"};
    } catch (const JsonValue::out_of_range&) {
        throw Error{{file}, "the JSON has a number that is too large", "export the library again"};
    }
}

/// Null where there is no such key.
const JsonValue& field(const JsonValue& object, const char* key) {
    static const JsonValue none;
    const auto found = object.find(key);
    return found != object.end() ? *found : none;
}

std::string text_at(const JsonValue& object, const char* key) {
    const JsonValue& value = field(object, key);
    return value.is_string() ? value.get<std::string>() : "";
}

/// Reads the figures of one tool, and names it where they are wrong.
class ToolFigures {
public:
    ToolFigures(const JsonValue& values, std::string name, const std::string& file, double unit)
        : values_{values}, name_{std::move(name)}, where_{file}, unit_{unit} {}

    /// FreeCAD writes text, with the decimal mark and the units of whoever saved it.
    std::optional<double> number(const char* key,
                                 std::optional<Dimension> dimension = std::nullopt) const {
        const JsonValue& value = field(values_, key);
        const double unit = dimension ? unit_ : 1;
        if (value.is_number()) {
            return value.get<double>() * unit;
        }
        if (!value.is_string()) {
            return value.is_null() ? std::optional<double>{} : fail(key);
        }
        std::string text = value.get<std::string>();
        std::ranges::replace(text, ',', '.');
        if (const auto mm = dimension ? read_quantity(text, *dimension) : std::nullopt) {
            return mm;
        }
        const auto bare =
            read_decimal(trimmed(text.substr(0, std::min(text.find("°"), text.find("deg")))));
        if (!bare && !trimmed(text).empty()) {
            fail(key);
        }
        return bare ? std::optional{*bare * unit} : std::nullopt;
    }

    std::optional<Length> size(const char* key) const {
        return size_of(number(key, Dimension::length).value_or(0),
                       fmt::format("{} of {}", key, name_), where_);
    }

    std::optional<int> count(const char* key, int least, int most) const {
        const std::optional<double> value = number(key);
        if (value && (*value < 0 || *value > most || *value != std::floor(*value))) {
            fail(key);
        }
        return value >= least ? std::optional{static_cast<int>(*value)} : std::nullopt;
    }

    std::optional<Angle> angle(const char* key, double times = 1) const {
        const double degrees = times * number(key).value_or(0);
        return degrees >= 10 && degrees <= 180 ? std::optional{Angle::from_degrees(degrees)}
                                               : std::nullopt;
    }

private:
    [[noreturn]] double fail(const char* key) const {
        throw Error{where_,
                    fmt::format("{} of {} cannot be {}", key, name_,
                                field(values_, key).dump(-1, ' ', true).substr(0, 40)),
                    "correct it, or export the library again"};
    }

    const JsonValue& values_;
    std::string name_;
    Location where_;
    double unit_;
};

LibraryTool fusion_tool(const JsonValue& entry, std::size_t index, const std::string& file) {
    const std::string name = fmt::format("entry {}", index + 1);
    const std::string unit = text_at(entry, "unit");
    if (unit != "inches" && unit != "millimeters") {
        throw Error{{file},
                    fmt::format("the unit of {} is neither inches nor millimeters", name),
                    "export the library again"};
    }
    const ToolFigures geometry{field(entry, "geometry"), name, file,
                               unit == "inches" ? mm_per_inch : 1};
    parser::Tool tool{.kind = kind_called(text_at(entry, "type")),
                      .diameter = geometry.size("DC"),
                      .corner_radius = geometry.size("RE"),
                      .flute_length = geometry.size("LCF"),
                      .stickout = geometry.size("LB"),
                      .flutes = geometry.count("NOF", 1, most_tool_flutes),
                      .material = material_called(text_at(entry, "BMC")),
                      .description = text_at(entry, "description")};
    tool.is_flat = tool.kind == parser::ToolKind::end_mill;
    if (tool.kind == parser::ToolKind::chamfer_mill) {
        tool.point_angle = geometry.angle("TA", 2);
    } else if (is_hole_tool(tool.kind)) {
        tool.point_angle = geometry.angle("SIG");
    }
    return {
        ToolFigures{field(entry, "post-process"), name, file, 1}.count("number", 0, highest_tool),
        std::move(tool),
        {file}};
}

LibraryTool freecad_bit(const JsonValue& bit, const std::string& file) {
    if (!field(bit, "parameter").is_object()) {
        throw Error{{file}, "the tool bit has no parameters", "save it again in FreeCAD"};
    }
    JsonValue values = field(bit, "parameter");
    if (field(bit, "attribute").is_object()) {
        values.insert(field(bit, "attribute").begin(), field(bit, "attribute").end());
    }
    std::string shape = text_at(bit, "shape");
    std::ranges::replace(shape, '\\', '/');
    const parser::ToolKind by_type = kind_called(text_at(bit, "shape-type"));
    const ToolFigures figures{values, "the tool bit", file, 1};
    parser::Tool tool{
        .kind = by_type != parser::ToolKind::unknown ? by_type
                                                     : kind_called(fs::path{shape}.stem().string()),
        .diameter = figures.size("Diameter"),
        .corner_radius =
            figures.size(values.contains("CornerRadius") ? "CornerRadius" : "TorusRadius"),
        .stickout = figures.size("btl-stickout"),
        .point_angle = figures.angle(values.contains("TipAngle") ? "TipAngle" : "CuttingEdgeAngle"),
        .flutes = figures.count("Flutes", 1, most_tool_flutes),
        .material = material_called(text_at(values, "Material")),
        .description = text_at(bit, "name")};
    tool.is_flat = tool.kind == parser::ToolKind::end_mill;
    // A V bit's height is that of its shoulder, not of its cone.
    tool.flute_length =
        tool.kind == parser::ToolKind::engraver ? std::nullopt : figures.size("CuttingEdgeHeight");
    if (const auto flat = figures.size("FlatRadius");
        flat && tool.diameter && !tool.corner_radius && 2 * flat->mm() < tool.diameter->mm()) {
        tool.corner_radius = Length::from_mm(tool.diameter->mm() / 2 - flat->mm());
    }
    return {std::nullopt, std::move(tool), {file}};
}

std::vector<LibraryTool> freecad_library(const FileSource& files, const JsonValue& list,
                                         const std::string& file) {
    const fs::path folder = fs::path{file}.parent_path();
    std::vector<LibraryTool> tools;
    for (const JsonValue& entry : list) {
        const auto number =
            ToolFigures{entry, fmt::format("entry {}", tools.size() + 1), file, 1}.count(
                "nr", 0, highest_tool);
        std::string path = text_at(entry, "path");
        std::ranges::replace(path, '\\', '/');
        const fs::path name = fs::path{path}.filename();
        const std::array places{folder / path, folder / "../Bit" / path, folder / "../Bit" / name,
                                folder / name};
        const auto* found = std::ranges::find_if(
            places, [&](const fs::path& place) { return files.is_file(place); });
        if (found == places.end()) {
            tools.push_back({.where = {file},
                             .warning = {{Severity::warning,
                                          {file},
                                          fmt::format("the tool bit {} of T{} is missing",
                                                      name.string(), number.value_or(0)),
                                          "put it beside the library, or in ../Bit"}}});
        } else {
            tools.push_back(freecad_bit(
                parse_json(plain_text(read_library_file(files, *found)), found->string()),
                found->string()));
        }
        tools.back().number = number;
    }
    if (!tools.empty() && std::ranges::all_of(tools, [](const LibraryTool& tool) {
            return tool.warning.has_value();
        })) {
        throw Error{{file},
                    tools.front().warning->message + ", and so is every other",
                    "put the .fctb files beside the library, or in ../Bit"};
    }
    return tools;
}

std::vector<LibraryTool> camotics_tools(const JsonValue& table, const std::string& file) {
    std::vector<LibraryTool> tools;
    for (const auto& item : table.items()) {
        const JsonValue key{{"number", item.key()}};
        const auto number = ToolFigures{key, "a tool", file, 1}.count("number", 0, highest_tool);
        const JsonValue& entry = item.value();
        const double unit = text_at(entry, "units") == "imperial" ? mm_per_inch : 1;
        parser::Tool tool{.kind = kind_called(text_at(entry, "shape")),
                          .diameter =
                              ToolFigures{entry, "T" + item.key(), file, unit}.size("diameter"),
                          .description = text_at(entry, "description")};
        tool.is_flat = tool.kind == parser::ToolKind::end_mill;
        tools.push_back({number, std::move(tool), {file}});
    }
    return tools;
}

} // namespace

std::vector<LibraryTool> read_json_tools(const FileSource& files, const std::string& text,
                                         const std::string& file) {
    const JsonValue root = parse_json(text, file);
    if (const JsonValue& tools = field(root, "tools"); tools.is_structured()) {
        return tools.is_array() ? freecad_library(files, tools, file) : camotics_tools(tools, file);
    }
    if (root.contains("parameter")) {
        return {freecad_bit(root, file)};
    }
    const JsonValue& data = field(root, "data");
    if (!data.is_array()) {
        throw Error{{file},
                    "this JSON is no tool library of Fusion or FreeCAD",
                    "export the library from the CAM system, or write it as CSV"};
    }
    std::vector<LibraryTool> tools;
    for (std::size_t i = 0; i < data.size(); ++i) {
        if (data[i].contains("geometry") && !text_at(data[i], "type").starts_with("turning")) {
            tools.push_back(fusion_tool(data[i], i, file));
        }
    }
    return tools;
}

} // namespace feedwright::optimizer
