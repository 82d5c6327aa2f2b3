#include "optimizer/stock/stock.hpp"

#include "core/text.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <charconv>
#include <utility>

namespace feedwright::optimizer {
namespace {

constexpr int most_extended_offsets = 500;

Vec3 point_of(const Setting& list, std::size_t axes) {
    Vec3 point;
    for (std::size_t axis = 0; axis < axes; ++axis) {
        point[axis] = list.list(axes)[axis].quantity(Dimension::length);
    }
    return point;
}

void read_mesh(const Setting& table, Stock& stock) {
    const std::string file = table.at("stl").path().string();
    const Setting* units = table.find("stl_units");
    const double scale = units != nullptr ? mm_per_unit(units->choice<Units>(units_names)) : 1;
    const Vec3 shift = table.find("shift") != nullptr ? point_of(table.at("shift"), 3) : Vec3{};
    stock.shape = StockShape::mesh;
    stock.triangles = read_stl(table.files().read(file), file);
    stock.min = stock.max = stock.triangles[0][0] * scale + shift;
    for (Triangle& triangle : stock.triangles) {
        for (Vec3& corner : triangle) {
            corner = corner * scale + shift;
            for (std::size_t axis = 0; axis < 3; ++axis) {
                stock.min[axis] = std::min(stock.min[axis], corner[axis]);
                stock.max[axis] = std::max(stock.max[axis], corner[axis]);
            }
        }
    }
}

/// The numbers of a list that commas part, each perhaps with "mm" or "in", in mm.
std::vector<double> lengths_in(std::string_view text, Units units) {
    std::vector<double> lengths;
    while (!text.empty()) {
        const std::size_t comma = std::min(text.find(','), text.size());
        const std::string_view item = trimmed(text.substr(0, comma));
        double value = 0;
        const auto [end, failure] = std::from_chars(item.data(), item.data() + item.size(), value);
        const std::string_view unit = trimmed(item.substr(end - item.data()));
        if (failure != std::errc{} || !(std::abs(value) < 1e6) ||
            !(unit.empty() || unit == "MM" || unit == "IN")) {
            return {};
        }
        lengths.push_back(value * mm_per_unit(unit.empty()   ? units
                                              : unit == "IN" ? Units::inch
                                                             : Units::mm));
        text.remove_prefix(std::min(comma + 1, text.size()));
    }
    return lengths;
}

} // namespace

Stock read_stock(const Setting& table) {
    Stock stock{.where = table.where()};
    const auto has = [&](const char* key) { return table.find(key) != nullptr; };
    if (std::ranges::count_if(std::array{"stl", "diameter", "min"}, has) > 1) {
        table.fail("has two shapes", "give min and max, a diameter, or an STL file");
    }
    if (table.find("stl") != nullptr) {
        table.allow({"stl", "stl_units", "shift", "offset", "clearance"});
        read_mesh(table, stock);
    } else if (table.find("diameter") != nullptr) {
        table.allow({"diameter", "centre", "top", "bottom", "offset", "clearance"});
        const double radius = table.at("diameter").positive(Dimension::length) / 2;
        const Vec3 centre = point_of(table.at("centre"), 2);
        stock.shape = StockShape::cylinder;
        stock.min = centre + Vec3{-radius, -radius, table.at("bottom").quantity(Dimension::length)};
        stock.max = centre + Vec3{radius, radius, table.at("top").quantity(Dimension::length)};
    } else {
        table.allow({"min", "max", "offset", "clearance", "diameter", "stl"});
        stock.min = point_of(table.at("min"), 3);
        stock.max = point_of(table.at("max"), 3);
    }
    if (const Setting* offset = table.find("offset")) {
        stock.offset = read_offset(*offset);
    }
    if (const Setting* clearance = table.find("clearance")) {
        stock.clearance = Length::from_mm(clearance->non_negative(Dimension::length));
    }
    return stock;
}

Stock in_millimetres(Stock stock, Units program_units) {
    const double mm =
        std::exchange(stock.is_in_program_units, false) ? mm_per_unit(program_units) : 1;
    stock.min = stock.min * mm;
    stock.max = stock.max * mm;
    return stock;
}

std::optional<Stock> stock_in_comments(const parser::Sources& sources,
                                       const parser::Toolpath& path) {
    Stock stock{.is_from_comments = true};
    if (path.blank) {
        stock.min = path.blank->min;
        stock.max = path.blank->max;
        stock.shape = path.blank->is_cylinder ? StockShape::cylinder : StockShape::box;
        stock.where = sources.locate(path.blank->block);
        return stock;
    }
    std::array<bool, 2> has_corner{};
    for (std::size_t i = 0; i < std::min<std::size_t>(path.events.size(), 500); ++i) {
        const parser::Event& event = path.events[i];
        if (event.kind != parser::EventKind::comment) {
            continue;
        }
        const std::string line =
            upper_case(sources.file_of(event.block).block(event.block).substr(0, 200));
        const auto after = [&](std::string_view start) {
            const std::size_t at = line.find(start);
            const std::string_view rest =
                at == std::string::npos ? "" : std::string_view{line}.substr(at + start.size());
            return lengths_in(rest.substr(0, rest.find(')')), path.units);
        };
        // CutViewer's form: the size, then where the origin lies from the lowest corner.
        if (const auto block = after("STOCK/BLOCK,");
            block.size() == 6 && !(has_corner[0] && has_corner[1])) {
            stock.min = Vec3{block[3], block[4], block[5]} * -1;
            stock.max = stock.min + Vec3{block[0], block[1], block[2]};
            stock.where = sources.locate(event.block);
            return stock;
        }
        // Carbide Create's.
        for (const bool is_max : {false, true}) {
            if (const auto corner = after(is_max ? "STOCKMAX:" : "STOCKMIN:"); corner.size() == 3) {
                (is_max ? stock.max : stock.min) = {corner[0], corner[1], corner[2]};
                has_corner.at(is_max ? 1 : 0) = true;
                stock.where = sources.locate(event.block);
            }
        }
    }
    return has_corner[0] && has_corner[1] ? std::optional{stock} : std::nullopt;
}

std::string extent_text(const Vec3& min, const Vec3& max, Units units) {
    const auto shown = [&](double mm) {
        return short_number(mm / mm_per_unit(units), units == Units::inch ? 3 : 2);
    };
    return fmt::format("X{} to {}, Y{} to {}, Z{} to {} {}", shown(min.x), shown(max.x),
                       shown(min.y), shown(max.y), shown(min.z), shown(max.z), name_of(units));
}

int read_offset(const Setting& name) {
    for (int offset = 1; offset <= 100 + most_extended_offsets;
         offset = offset == 9 ? parser::offset_zero : offset + 1) {
        const std::string key = name_key(parser::offset_text(offset));
        const auto is_called_on = [&](parser::Dialect dialect) {
            return name_key(name.text()) == name_key(offset_text(offset, dialect));
        };
        if (name_key(name.text()) == key ||
            (offset <= 193 && is_called_on(parser::Dialect::siemens)) ||
            is_called_on(parser::Dialect::heidenhain) ||
            (offset > 100 && name_key(name.text()) == fmt::format("G154P{}", offset - 100)) ||
            (offset > 100 && offset <= 120 &&
             name_key(name.text()) == fmt::format("G{}", offset + 9))) {
            return offset;
        }
    }
    name.fail("is no work offset", R"(write it as "G55", "G54.1 P7", "G505" or "preset 3")");
}

} // namespace feedwright::optimizer
