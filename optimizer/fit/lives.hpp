#pragma once

#include "optimizer/fit/data_table.hpp"
#include "optimizer/fit/regression.hpp"

// The runs of a tool-life test, from a table of lives or of wear.
namespace feedwright {

/// The settings of a cut that a life may depend on.
inline constexpr std::array life_factors{Column::speed, Column::feed, Column::diameter,
                                         Column::depth, Column::width};

/// The values in these rows, for each of the columns that the table has.
std::vector<Factor> factors_at(const DataTable& table, std::span<const Column> columns,
                               std::span<const std::size_t> rows);

/// The rows in which the column is filled in. Notes how many are left out.
std::vector<std::size_t> rows_with(const DataTable& table, Column column, Diagnostics& diagnostics);

/// One edge, measured again and again.
struct WearCurve {
    std::size_t row = 0; ///< of its first measurement
    std::string name;
    std::vector<std::pair<double, double>> points; ///< min and mm, in order of time
};

std::vector<WearCurve> wear_curves(const DataTable& table);

struct Lives {
    std::vector<Factor> factors;
    std::vector<double> minutes;
    std::vector<WearCurve> curves; ///< empty unless the lives were read off wear curves
};

/// From the columns life or holes, or else where each wear curve first crosses the limit.
Lives read_lives(const DataTable& table, double wear_limit, Diagnostics& diagnostics);

} // namespace feedwright
