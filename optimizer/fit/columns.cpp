#include "optimizer/fit/columns.hpp"

#include "core/text.hpp"

#include <array>

namespace feedwright::optimizer {
namespace {

struct ColumnKind {
    std::string_view name;
    std::string_view aliases; ///< as `name_key` gives them, between blanks
    std::optional<Dimension> dimension;
    std::string_view unit;
    std::string_view symbol;
};

constexpr auto column_kinds = std::to_array<ColumnKind>({
    {"speed", " SPEED CUTTINGSPEED SURFACESPEED V VC ", Dimension::surface_speed, "m/min", "v"},
    {"rpm", " RPM SPINDLESPEED SPEEDRPM N ", Dimension::rpm},
    {"feed", " FEED F FN FZ FEEDRATE FEEDPERREV FEEDPERREVOLUTION FEEDPERTOOTH CHIPLOAD ",
     Dimension::length, "mm", "f"},
    {"diameter", " DIAMETER DIA D DC TOOLDIAMETER DRILLDIAMETER ", Dimension::length, "mm", "d"},
    {"depth", " DEPTH AP DOC DEPTHOFCUT AXIALDEPTH HOLEDEPTH ", Dimension::length, "mm", "ap"},
    {"width", " WIDTH AE WOC WIDTHOFCUT RADIALDEPTH STEPOVER ", Dimension::length, "mm", "ae"},
    {"life", " LIFE TOOLLIFE T ", Dimension::time, "min"},
    {"time", " TIME CUTTINGTIME T ", Dimension::time, "min"},
    {"wear", " WEAR VB FLANKWEAR ", Dimension::length, "mm"},
    {"holes", " HOLES LIFEHOLES "},
    {"thrust", " THRUST THRUSTFORCE FEEDFORCE FF ", Dimension::force, "N"},
    {"torque", " TORQUE MC MOMENT ", Dimension::torque, "N·m"},
    {"C", " C "},
    {"x", " X "},
    {"y", " Y "},
    {"m", " M "},
    {"curve", " CURVE CASE TEST EDGE "},
    {"run", " RUN "},
    {"material", " MATERIAL NAME MEMBER "},
    {"process", " PROCESS "},
    {"tool", " TOOLMATERIAL TOOL "},
    {"coolant", " COOLANT COOLING "},
});

std::vector<std::string> words_of_heading(std::string_view text) {
    std::vector<std::string> words{""};
    for (const char c : text) {
        if (std::string_view{" _-/,.:\n"}.find(c) == std::string_view::npos) {
            words.back() += c;
        } else if (!words.back().empty()) {
            words.emplace_back();
        }
    }
    std::erase(words, "");
    return words;
}

/// What follows the name: the end of a range, a unit, or both.
std::optional<Heading> read_rest(Column column, std::span<const std::string> rest,
                                 std::string_view bracketed) {
    Heading heading{column, std::string{bracketed}, 1};
    const std::string first = rest.empty() ? "" : name_key(rest.front());
    if (dimension_of(column) != Dimension::time &&
        (first == "MIN" || first == "LOW" || first == "FROM")) {
        heading.end = Heading::End::low;
    } else if (first == "MAX" || first == "HIGH" || first == "TO") {
        heading.end = Heading::End::high;
    }
    rest = rest.subspan(heading.end == Heading::End::none ? 0 : 1);
    if (rest.empty()) {
        heading.scale =
            bracketed.empty() || !dimension_of(column) ? 1 : scale_of(column, bracketed);
        return heading;
    }
    for (const char* between : {"/", ""}) {
        heading.unit = joined(rest, between);
        heading.scale = scale_of(column, heading.unit);
        if (heading.scale) {
            return heading;
        }
    }
    return std::nullopt;
}

} // namespace

std::string_view name_of(Column column) {
    return column_kinds.at(static_cast<std::size_t>(column)).name;
}

std::string_view unit_of(Column column) {
    return column_kinds.at(static_cast<std::size_t>(column)).unit;
}

std::string_view symbol_of(Column column) {
    return column_kinds.at(static_cast<std::size_t>(column)).symbol;
}

std::optional<Dimension> dimension_of(Column column) {
    return column_kinds.at(static_cast<std::size_t>(column)).dimension;
}

std::optional<double> scale_of(Column column, std::string_view unit) {
    const std::optional<Dimension> dimension = dimension_of(column);
    const auto scale =
        dimension ? read_quantity("1 " + std::string{unit}, *dimension) : std::nullopt;
    return scale && dimension == Dimension::time ? *scale / 60 : scale;
}

std::vector<Heading> read_heading(std::string_view text) {
    if (name_key(text) == "SPEEDRPM" || name_key(text) == "LIFEHOLES") {
        return {{name_key(text) == "SPEEDRPM" ? Column::rpm : Column::holes, "", 1}};
    }
    if (const auto scale = scale_of(Column::speed, text)) {
        return {{Column::speed, std::string{text}, scale}};
    }
    const std::size_t open = std::min(text.find_first_of("(["), text.size());
    const std::string_view inside = text.substr(std::min(open + 1, text.size()));
    const std::string_view bracketed = trimmed(inside.substr(0, inside.find_first_of(")]")));
    const std::vector<std::string> words = words_of_heading(text.substr(0, open));
    std::vector<Heading> readings;
    for (std::size_t count = std::min<std::size_t>(words.size(), 4); count > 0 && readings.empty();
         --count) {
        const std::string key = ' ' + name_key(joined(std::span{words}.first(count), "")) + ' ';
        for (std::size_t i = 0; i < column_kinds.size(); ++i) {
            if (column_kinds.at(i).aliases.find(key) == std::string_view::npos) {
                continue;
            }
            if (auto heading =
                    read_rest(static_cast<Column>(i), std::span{words}.subspan(count), bracketed)) {
                readings.push_back(*std::move(heading));
            }
        }
    }
    return readings;
}

} // namespace feedwright::optimizer
