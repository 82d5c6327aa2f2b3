#pragma once

#include "optimizer/stock/chords.hpp"

// Decides where each stock's height map lies and how fine it is, and checks that the stock fits.
namespace feedwright::optimizer {

/// A chord is this share of the tool's diameter long.
inline constexpr double chord_share = 0.25;
/// A tool that spans fewer cells than this is not followed.
inline constexpr double fewest_cells_across = 8;

struct Layout {
    const Stock* stock = nullptr;
    Box cuts; ///< around the tool's tip in the stock's work offset
    Box map;
    double cell = 0;
};

/// One layout for each work offset that the run cuts in. Throws Error for an implausible stock.
std::map<int, Layout> lay_out(std::span<const Stock* const> stocks, const Run& run);

/// Throws Error, with the stock's extent and the path's.
[[noreturn]] void refuse_stock(const Layout& layout, const std::string& problem, Units units);

} // namespace feedwright::optimizer
