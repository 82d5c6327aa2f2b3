#pragma once

#include "core/settings.hpp"
#include "parser/toolpath/toolpath.hpp"

// The stock as a job, a flag or a program's comments give it.
namespace feedwright::optimizer {

enum class StockShape : std::uint8_t { box, cylinder, mesh };
using Triangle = std::array<Vec3, 3>;

/// Its points are in mm and in work coordinates. A cylinder stands upright.
struct Stock {
    Vec3 min; ///< of the box around it
    Vec3 max;
    StockShape shape = StockShape::box;
    std::vector<Triangle> triangles;
    std::optional<int> offset; ///< as in State; empty for the first that the program cuts in
    Length clearance = Length::from_mm(3); ///< how far it may run oversize
    Location where;
    bool is_from_comments = false;
    bool is_in_program_units = false; ///< a box from the flag, until a run shows its units
};

Stock in_millimetres(Stock stock, Units program_units);

/// Reads one [stock] table. Throws Error.
Stock read_stock(const Setting& table);

/// Reads a binary or a text STL file. `file` is for messages. Throws Error.
std::vector<Triangle> read_stl(std::string saved, const std::string& file);

/// The stock that the program declares, or that its comments give with both position and size.
std::optional<Stock> stock_in_comments(const parser::Sources& sources,
                                       const parser::Toolpath& path);

/// "X0 to 100, Y0 to 60, Z-20 to 0 mm"
std::string extent_text(const Vec3& min, const Vec3& max, Units units);
/// From "G54", "G59.1", "G54.1 P7" or "G154 P7". Throws Error.
int read_offset(const Setting& name);

} // namespace feedwright::optimizer
