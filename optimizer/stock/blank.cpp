// A height map before any cut.
#include "optimizer/stock/height_map.hpp"

#include <algorithm>

namespace feedwright::optimizer {
namespace {

std::size_t cells_across(double from, double to, double cell) {
    return static_cast<std::size_t>(std::max(0.0, to - from) / cell) + 2;
}

} // namespace

HeightMap::HeightMap(const Stock* stock, const Vec3& low, const Vec3& high, double cell)
    : stock_{stock}, origin_{low}, cell_{cell}, columns_{cells_across(low.x, high.x, cell)},
      rows_{cells_across(low.y, high.y, cell)},
      lanes_{{{0, std::vector<float>(columns_)}, {1, std::vector<float>(columns_)}}} {
    forget();
    if (stock != nullptr) {
        top_ = static_cast<float>(stock->max.z);
        bottom_ = static_cast<float>(stock->min.z);
        draw_blank();
        draw_oversize_blank();
    }
}

bool HeightMap::covers(const Chord& chord, double radius) const {
    const auto holds = [&](const Vec3& point) {
        const Vec3 at = point - origin_;
        return at.x >= radius && at.x + radius <= static_cast<double>(columns_ - 1) * cell_ &&
               at.y >= radius && at.y + radius <= static_cast<double>(rows_ - 1) * cell_;
    };
    return holds(chord.from) && holds(chord.to);
}

void HeightMap::draw_blank() {
    blank_.assign(columns_ * rows_, -out_of_reach);
    for (const Triangle& triangle : stock_->triangles) {
        draw(triangle);
    }
    const Vec3 centre = (stock_->min + stock_->max) * 0.5 - origin_;
    const Vec3 half = (stock_->max - stock_->min) * 0.5 + Vec3{cell_, cell_} * 0.5;
    for (std::size_t row = 0; row < rows_ && stock_->shape != StockShape::mesh; ++row) {
        const double y = std::abs(static_cast<double>(row) * cell_ - centre.y);
        const double x = stock_->shape == StockShape::box
                             ? half.x
                             : std::sqrt(std::max(0.0, half.y * half.y - y * y));
        const auto [first, end] =
            cell_range((centre.x - x) / cell_, (centre.x + x) / cell_, columns_);
        if (y <= half.y && first < end) {
            std::ranges::fill(std::span{blank_}.subspan(row * columns_ + first, end - first), top_);
        }
    }
}

/// Raises each cell that the triangle's shadow touches to the highest that it may be there.
void HeightMap::draw(const Triangle& triangle) {
    Triangle corners = triangle;
    for (Vec3& corner : corners) {
        corner = {(corner.x - origin_.x) / cell_, (corner.y - origin_.y) / cell_, corner.z};
    }
    const auto& [a, b, c] = corners;
    const Vec3 normal = cross(b - a, c - a);
    if (std::abs(normal.z) < 1e-12) {
        return; // a wall, whose top edge belongs to a neighbour too
    }
    const Vec3 rise{-normal.x / normal.z, -normal.y / normal.z};
    const double highest = std::max({a.z, b.z, c.z});
    const auto [first_row, end_row] =
        cell_range(std::min({a.y, b.y, c.y}) - 0.5, std::max({a.y, b.y, c.y}) + 0.5, rows_);
    for (std::size_t row = first_row; row < end_row; ++row) {
        const auto y = static_cast<double>(row);
        double left = std::numeric_limits<double>::infinity();
        double right = -left;
        for (const auto& [p, q] : {std::pair{a, b}, std::pair{b, c}, std::pair{c, a}}) {
            for (const double edge : {y - 0.5, y + 0.5}) {
                if (std::min(p.y, q.y) <= y + 0.5 && std::max(p.y, q.y) >= y - 0.5) {
                    const double share = p.y == q.y
                                             ? edge - y + 0.5
                                             : std::clamp((edge - p.y) / (q.y - p.y), 0.0, 1.0);
                    left = std::min(left, p.x + share * (q.x - p.x));
                    right = std::max(right, p.x + share * (q.x - p.x));
                }
            }
        }
        const auto [first, end] = cell_range(left - 0.5, right + 0.5, columns_);
        for (std::size_t column = first; column < end; ++column) {
            const double z = a.z + rise.x * (static_cast<double>(column) - a.x) +
                             rise.y * (y - a.y) + (std::abs(rise.x) + std::abs(rise.y)) / 2;
            float& height = blank_[row * columns_ + column];
            height = std::max(height, static_cast<float>(std::min(z, highest)));
        }
    }
}

void HeightMap::forget() {
    heights_.assign(columns_ * rows_, out_of_reach / 2);
    cut_by_.assign(columns_ * rows_, 0);
    oversize_top_ = out_of_reach;
}

/// Each tile takes the highest of those within the clearance of it.
void HeightMap::draw_oversize_blank() {
    oversize_top_ = top_ + static_cast<float>(stock_->clearance.mm());
    const auto tile = static_cast<std::size_t>(std::max(1.0, stock_->clearance.mm() / cell_ / 8));
    const auto reach = static_cast<std::size_t>(
        std::ceil(stock_->clearance.mm() / cell_ / static_cast<double>(tile)));
    const std::size_t across = columns_ / tile + 1;
    const std::size_t down = rows_ / tile + 1;
    std::vector<float> tiles(across * down, -out_of_reach);
    std::vector<std::uint32_t> tile_of(columns_);
    for (std::size_t column = 0; column < columns_; ++column) {
        tile_of[column] = static_cast<std::uint32_t>(column / tile);
    }
    for (std::size_t row = 0; row < rows_; ++row) {
        for (std::size_t column = 0, first = row / tile * across; column < columns_; ++column) {
            float& highest = tiles[first + tile_of[column]];
            highest = std::max(highest, blank_[row * columns_ + column]);
        }
    }
    for (const bool is_down : {false, true}) {
        const std::vector<float> before = tiles;
        const std::size_t stride = is_down ? across : 1;
        for (std::size_t i = 0; i < tiles.size(); ++i) {
            const std::size_t at = is_down ? i / across : i % across;
            const std::size_t ahead = std::min(reach, (is_down ? down : across) - 1 - at);
            for (std::size_t other = i - std::min(reach, at) * stride; other <= i + ahead * stride;
                 other += stride) {
                tiles[i] = std::max(tiles[i], before[other]);
            }
        }
    }
    for (std::size_t row = 0; row < rows_; ++row) {
        for (std::size_t column = 0, first = row / tile * across; column < columns_; ++column) {
            heights_[row * columns_ + column] =
                tiles[first + tile_of[column]] + static_cast<float>(stock_->clearance.mm());
        }
    }
}

} // namespace feedwright::optimizer
