#include "tests/support/plain_stock.hpp"

#include <algorithm>
#include <cmath>

namespace feedwright::test {
namespace {

/// Material thinner than this, in mm, comes of rounded coordinates or of the scallops between two
/// stamps. It is removed, but is no touch and no chip.
constexpr double plain_film = 0.01;
constexpr double plain_cells_per_step = 4;
/// Rates are averaged over this many cells of travel.
constexpr double plain_cells_per_mean = 11;
/// h^-mc has no bound at the edge of a slot, where a cell stands for a range of chips.
constexpr double plain_least_sine = 0.03;

/// The cells from `first` up to, but without, `last`.
struct CellSpan {
    int first = 0;
    int last = 0;
};

class PlainHeights {
public:
    explicit PlainHeights(const PlainStock& stock)
        : box_{stock.box}, cell_{stock.cell}, mc_{static_cast<float>(stock.mc)},
          columns_{static_cast<int>(std::lround((box_.max.x - box_.min.x) / cell_))},
          rows_{static_cast<int>(std::lround((box_.max.y - box_.min.y) / cell_))},
          heights_(static_cast<std::size_t>(columns_) * rows_, static_cast<float>(box_.max.z)) {}

    /// Puts the tool's tip at `tip`, where it arrives along the unit vector `heading`.
    PlainBite stamp(const PlainTool& tool, const Vec3& tip, const Vec3& heading) {
        PlainBite bite;
        if (tip.z >= box_.max.z) {
            return bite;
        }
        const double radius = tool.diameter / 2;
        // A flat tool that goes no deeper finds nothing where it stood last.
        const bool skips =
            !tool.is_ball && tool.corner == 0 && last_tool_ == &tool && tip.z >= last_tip_.z;
        const CellSpan rows = span(tip.y - box_.min.y, radius, rows_);
        for (int row = rows.first; row < rows.last; ++row) {
            const CellSpan now = chord(tip, radius, row);
            const CellSpan before = skips ? chord(last_tip_, radius, row) : CellSpan{};
            for (const CellSpan part : {CellSpan{now.first, std::min(now.last, before.first)},
                                        CellSpan{std::max(now.first, before.last), now.last}}) {
                for (int column = part.first; column < part.last; ++column) {
                    lower(column, row, tool, tip, heading, bite);
                }
            }
        }
        last_tool_ = &tool;
        last_tip_ = tip;
        return bite;
    }

    /// Whether a cylinder of this radius, standing on `tip`, meets nothing.
    bool is_clear(const Vec3& tip, double radius) const {
        if (tip.z >= box_.max.z) {
            return true;
        }
        const auto level = static_cast<float>(std::max(tip.z, box_.min.z) + plain_film);
        const CellSpan rows = span(tip.y - box_.min.y, radius, rows_);
        for (int row = rows.first; row < rows.last; ++row) {
            const CellSpan columns = chord(tip, radius, row);
            const float* heights = &heights_[index(0, row)];
            if (std::any_of(heights + columns.first, heights + columns.last,
                            [&](float height) { return height > level; })) {
                return false;
            }
        }
        return true;
    }

private:
    std::size_t index(int column, int row) const {
        return static_cast<std::size_t>(row) * columns_ + column;
    }

    /// The cells, of `count`, whose centres are within `reach` of `middle`.
    CellSpan span(double middle, double reach, int count) const {
        const auto first_after = [&](double place) {
            return static_cast<int>(std::clamp(place / cell_ + 0.5, 0.0, 1.0 * count));
        };
        return {first_after(middle - reach), first_after(middle + reach)};
    }

    CellSpan chord(const Vec3& centre, double radius, int row) const {
        const double y = box_.min.y + (row + 0.5) * cell_ - centre.y;
        return span(centre.x - box_.min.x, std::sqrt(std::max(0.0, radius * radius - y * y)),
                    columns_);
    }

    void lower(int column, int row, const PlainTool& tool, const Vec3& tip, const Vec3& heading,
               PlainBite& bite) {
        float& height = heights_[index(column, row)];
        if (height <= static_cast<float>(tip.z)) {
            return;
        }
        const double radius = tool.diameter / 2;
        const double x = box_.min.x + (column + 0.5) * cell_ - tip.x;
        const double y = box_.min.y + (row + 0.5) * cell_ - tip.y;
        const double corner = tool.is_ball ? radius : tool.corner;
        const double into =
            corner > 0 ? std::clamp(std::sqrt(x * x + y * y) - (radius - corner), 0.0, corner) : 0;
        const double lift = corner - std::sqrt(corner * corner - into * into);
        const auto floor = static_cast<float>(std::max(tip.z + lift, box_.min.z));
        if (height <= floor) {
            return;
        }
        const double removed = height - floor;
        const double depth = height - tip.z;
        height = floor;

        const double sine = chip_share(tool, x, y, depth, heading);
        bite.volume += removed * cell_ * cell_;
        bite.weighted_volume +=
            removed * cell_ * cell_ *
            std::pow(static_cast<float>(std::max(sine, plain_least_sine)), -mc_);
        if (removed > plain_film && x * x + y * y < (radius - plain_film) * (radius - plain_film)) {
            bite.touches = true;
            bite.depth = std::max(bite.depth, depth);
            bite.sine = std::max(bite.sine, sine);
        }
    }

    /// Chip thickness ÷ feed per tooth is the heading's part along the tool's normal, where the
    /// tool first meets a cell that lies at (x, y) from its axis and `depth` above its tip.
    static double chip_share(const PlainTool& tool, double x, double y, double depth,
                             const Vec3& heading) {
        const double radius = tool.diameter / 2;
        const double level = std::sqrt(heading.x * heading.x + heading.y * heading.y);
        if (level < 1e-6) {
            return 1;
        }
        const double aside = (x * heading.y - y * heading.x) / level / radius;
        const double down = tool.is_ball ? std::max(0.0, 1 - depth / radius) : 0;
        const double ahead = std::sqrt(std::max(0.0, 1 - aside * aside - down * down));
        return tool.is_ball ? std::max(0.0, ahead * level - down * heading.z)
                            : std::max(ahead * level, -heading.z);
    }

    PlainBox box_;
    double cell_;
    float mc_;
    int columns_;
    int rows_;
    std::vector<float> heights_;
    const PlainTool* last_tool_ = nullptr;
    Vec3 last_tip_;
};

} // namespace

// The power of a chip element is kc · h^-mc times the volume that it removes in a second.
void rate(std::vector<PlainStep>& steps, const Toolpath& path, const PlainStock& stock) {
    for (std::size_t i = 0; i < steps.size(); ++i) {
        PlainStep& step = steps[i];
        const Move& move = path.moves[step.move];
        const State& state = path.state_of(move);
        if (!step.touches || !move.is_feed() || move.feed.mm_per_min() <= 0 || state.rpm <= 0) {
            continue;
        }
        double length = step.length;
        PlainBite sum = step;
        // A neighbour that runs at another feed may do so because its load is another.
        const auto take = [&](std::size_t other) {
            if (other >= steps.size() || !path.moves[steps[other].move].is_feed() ||
                path.moves[steps[other].move].feed.mm_per_min() != move.feed.mm_per_min()) {
                return false;
            }
            length += steps[other].length;
            sum.volume += steps[other].volume;
            sum.weighted_volume += steps[other].weighted_volume;
            return true;
        };
        bool back = true;
        bool on = true;
        for (std::size_t k = 1; (back || on) && length < plain_cells_per_mean * stock.cell; ++k) {
            back = back && k <= i && take(i - k);
            on = on && take(i + k);
        }
        const double per_tooth =
            move.feed.mm_per_min() / state.rpm / stock.tools.at(state.tool).flutes;
        const double per_second = move.feed.mm_per_min() / 60 / std::max(length, stock.cell);
        step.chip = per_tooth * step.sine;
        step.removal_rate = sum.volume * per_second;
        step.power =
            stock.kc * std::pow(per_tooth, -stock.mc) * sum.weighted_volume * per_second / 1e6;
    }
}

std::vector<PlainStep> replay(const Toolpath& path, const PlainStock& stock) {
    PlainHeights heights{stock};
    std::vector<PlainStep> steps;
    for (std::size_t i = 0; i < path.moves.size(); ++i) {
        const Move& move = path.moves[i];
        if (stock.turn && stock.turn->first == i) {
            heights = PlainHeights{{.box = stock.turn->second, .cell = stock.cell, .mc = stock.mc}};
        }
        const auto tool = stock.tools.find(path.state_of(move).tool);
        if (i == 0 || move.kind == MoveKind::place || move.reference || move.unknown_axes != 0 ||
            path.moves[i - 1].unknown_axes != 0 || path.moves[i - 1].reference ||
            tool == stock.tools.end()) {
            continue;
        }
        const Vec3& from = path.start_of(i);
        const double length = path.length_mm(i);
        const int count = static_cast<int>(std::ceil(length / (plain_cells_per_step * stock.cell)));
        Vec3 last = from;
        for (int k = 1; k <= count; ++k) {
            const double share = 1.0 * k / count;
            const Vec3 tip = move.kind == MoveKind::arc
                                 ? arc_point(path.arcs[move.detail], from, move.end, share)
                                 : from + (move.end - from) * share;
            const PlainBite bite = heights.stamp(
                tool->second, tip + Vec3{0, 0, tool->second.allowance}, unit(tip - last));
            const bool is_clear =
                !bite.touches && (stock.berth == 0 || !move.is_feed() ||
                                  heights.is_clear(tip, tool->second.diameter / 2 + stock.berth));
            steps.push_back({bite, i, tip, length / count});
            steps.back().is_clear = is_clear;
            last = tip;
        }
    }
    rate(steps, path, stock);
    return steps;
}

} // namespace feedwright::test
