#include "optimizer/stock/layout.hpp"

#include "optimizer/stock/shifts.hpp"

#include <fmt/core.h>

#include <algorithm>

namespace feedwright::optimizer {
namespace {

#ifdef FUZZING_BUILD_MODE_UNSAFE_FOR_PRODUCTION
constexpr double most_cells = 3e4;
#else
/// At 9 bytes a cell, the maps of one run take at most 216 MB.
constexpr double most_cells = 24e6;
#endif
/// The smallest mill spans this many cells, unless that takes too much memory or time.
constexpr double finest_cells_across = 150;
constexpr double coarsest_cells_across = 20;
/// Cells that the chords may visit: a fraction of a second, or more for a long program.
constexpr double least_work = 3e8;
constexpr double work_per_move = 400;

/// What the run does in one work offset.
struct Usage {
    Box cuts;
    Box on_stock;       ///< those of operations that no shift takes off the stock
    double largest = 0; ///< diameters, mm
    double smallest_mill = 1e9;
    double smallest = 1e9;
    double swept = 0;    ///< mm² that its chords visit
    double sideways = 0; ///< mm at feed below the stock's top,
    double far_off = 0;  ///< and how much of that is nowhere near it
    double beside = 0;   ///< or misses it at all
    int far_moves = 0;
};

void measure_misses(const parser::Toolpath& path, const parser::Operation& operation,
                    const Stock& stock, double diameter, std::span<const FrameOnStock> frames,
                    Usage& usage) {
    Box near;
    near.add(stock.min, 2 * diameter + stock.clearance.mm());
    near.add(stock.max, 2 * diameter + stock.clearance.mm());
    Box touching;
    touching.add(stock.min, diameter / 2);
    touching.add(stock.max, diameter / 2);
    for (std::size_t i = operation.begin; i < operation.end; ++i) {
        const parser::Move& move = path.moves[i];
        if (move.is_feed() && !move.unsure && move.end.z < stock.max.z &&
            move.feed <= operation.top_feed && frames[i] != FrameOnStock::off_stock) {
            Box way;
            way.add(path.start_of(i));
            way.add(move.end);
            const bool is_far = !near.meets_from_above(way);
            const double length = norm(move.end - path.start_of(i));
            usage.sideways += length;
            usage.far_off += is_far ? length : 0;
            usage.beside += touching.meets_from_above(way) ? 0 : length;
            usage.far_moves += is_far ? 1 : 0;
        }
    }
}

void check_fit(const Layout& layout, const Usage& usage, Units units) {
    const Stock& stock = *layout.stock;
    const Vec3 size = stock.max - stock.min;
    const Vec3 path = usage.on_stock.high - usage.on_stock.low;
    for (std::size_t axis = 0; axis < 3; ++axis) {
        if (!(size[axis] > 0)) {
            refuse_stock(layout, fmt::format("has its corners swapped in {}", "XYZ"[axis]), units);
        }
    }
    if (usage.on_stock.empty()) {
        return;
    }
    // A few long moves through air are an approach. Many show that the stock is somewhere else.
    if ((usage.far_off > usage.sideways / 2 && usage.far_moves >= 6) ||
        usage.on_stock.low.z < stock.min.z - std::max(2 * size.z, usage.largest)) {
        refuse_stock(layout, "lies away from most of the cuts", units);
    }
    // A stock in the wrong unit is 25.4 times too small or too large.
    const double longest = std::max(size.x, size.y);
    const bool may_be_inches =
        longest <= 40 && (usage.beside > usage.sideways / 3 ||
                          usage.on_stock.low.z < stock.min.z - std::max(size.z, 1.0));
    if (size.z <= 8 && (may_be_inches || std::max(path.x, path.y) > 8 * longest)) {
        refuse_stock(layout, "is far smaller than the cuts", units);
    }
    if (std::min(size.x, size.y) > 500 && size.z > 120 &&
        std::max(size.x, size.y) > 10 * (std::max(path.x, path.y) + usage.largest)) {
        refuse_stock(layout, "is far larger than the cuts", units);
    }
}

} // namespace

void refuse_stock(const Layout& layout, const std::string& problem, Units units) {
    throw Error{
        layout.stock->where,
        fmt::format("the stock {}: it spans {}, and the feed moves span {}", problem,
                    extent_text(layout.stock->min, layout.stock->max, units),
                    extent_text(layout.cuts.low, layout.cuts.high, units)),
        "check its unit and its place in work coordinates, and give the lowest corner first"};
}

std::map<int, Layout> lay_out(std::span<const Stock* const> stocks, const Run& run) {
    std::map<int, Layout> layouts;
    std::map<int, Usage> usages;
    const std::vector<parser::Operation>& operations = run.operations.list;
    const auto first_cut = std::ranges::find_if(operations, [](const parser::Operation& op) {
        return op.kind != parser::OperationKind::probing && op.top_feed.is_positive();
    });
    std::map<int, const Stock*> by_offset;
    for (const Stock* stock : first_cut != operations.end() ? stocks : stocks.first(0)) {
        by_offset.emplace(stock->offset.value_or(first_cut->state.offset), stock);
    }
    const std::vector<FrameOnStock> frames = frames_on_stock(run, by_offset);
    for (const parser::Operation& operation : operations) {
        const int offset = operation.state.offset;
        if (!by_offset.contains(offset) || operation.kind == parser::OperationKind::probing ||
            !operation.top_feed.is_positive()) {
            continue;
        }
        const Stock& stock = *(layouts[offset].stock = by_offset.at(offset));
        Usage& usage = usages[offset];
        const parser::Tool& tool = run.tool(operation.state.tool);
        const auto [box, length] = extent_of(run.path, operation);
        usage.cuts.add(box);
        bool strays = false;
        for (std::size_t i = operation.begin; i < operation.end; ++i) {
            strays =
                strays || (frames[i] == FrameOnStock::off_stock && run.path.moves[i].is_feed());
        }
        usage.on_stock.add(strays ? Box{} : box);
        const double diameter = tool.diameter ? tool.diameter->mm() : 0;
        usage.largest = std::max(usage.largest, tool.diameter ? diameter : 50);
        if (operation.kind != parser::OperationKind::multi_axis && !operation.state.tilted) {
            measure_misses(run.path, operation, stock, tool.diameter ? diameter : 50, frames,
                           usage);
        }
        if (outline_of(tool)) {
            usage.smallest = std::min(usage.smallest, diameter);
            usage.smallest_mill = makes_holes(operation.kind)
                                      ? usage.smallest_mill
                                      : std::min(usage.smallest_mill, diameter);
            usage.swept +=
                makes_holes(operation.kind)
                    ? static_cast<double>(operation.end - operation.begin) * diameter * diameter
                    : length * diameter * (1 + 1 / chord_share);
        }
    }
    if (layouts.empty() && first_cut != operations.end()) {
        refuse_stock({stocks[0], extent_of(run.path, *first_cut).first},
                     fmt::format("is in {}, but the program cuts in {}",
                                 parser::offset_text(stocks[0]->offset.value_or(1)),
                                 parser::offset_text(first_cut->state.offset)),
                     run.path.units);
    }
    for (auto& [offset, layout] : layouts) {
        const Usage& usage = usages[offset];
        const Stock& stock = *layout.stock;
        layout.cuts = usage.cuts;
        check_fit(layout, usage, run.path.units);
        // It reaches a clearance past the tool, so that stock just beyond the cuts is felt.
        const double margin = usage.largest / 2 + stock.clearance.mm() + 2;
        for (std::size_t axis = 0; axis < 2; ++axis) {
            layout.map.low[axis] =
                std::max(stock.min[axis] - stock.clearance.mm() - 1, usage.cuts.low[axis] - margin);
            layout.map.high[axis] = std::min(stock.max[axis] + stock.clearance.mm() + 1,
                                             usage.cuts.high[axis] + margin);
        }
        const double width = std::max(0.0, layout.map.high.x - layout.map.low.x);
        const double height = std::max(0.0, layout.map.high.y - layout.map.low.y);
        const double diameter = std::min({usage.smallest_mill, 2 * usage.smallest, 25.0});
        const double cells = most_cells / static_cast<double>(layouts.size());
        const double work =
            std::max(least_work, work_per_move * static_cast<double>(run.path.moves.size()));
        layout.cell =
            std::max({std::clamp(std::sqrt(usage.swept / work), diameter / finest_cells_across,
                                 diameter / coarsest_cells_across),
                      std::sqrt(width * height / cells), 4 * std::max(width, height) / cells});
    }
    return layouts;
}

} // namespace feedwright::optimizer
