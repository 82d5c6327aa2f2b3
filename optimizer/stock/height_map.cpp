#include "optimizer/stock/height_map.hpp"

#include "core/parallel.hpp"

#include <algorithm>
#include <numbers>

namespace feedwright {
namespace {

/// Half a cell's diagonal, in cells.
constexpr double half_diagonal = 0.7072;
/// Less than this many mm is the noise of floats and of rounded programs, not a cut.
constexpr float least_cut = 0.002F;
/// So that a lane's strips stay in the cache.
constexpr std::size_t strips_a_batch = 60'000;
constexpr double cells_worth_a_thread = 3e5;
/// mm by which another tool's floor may lie higher, through a wear offset or a wrong length.
constexpr float other_tools_floor = 1;
/// Within this many mm of its floor, a tool rides on it.
constexpr float riding_height = 0.5F;
/// The number of a tool that is no longer known.
constexpr int forgotten_tool = -1;

} // namespace

HeightMap::Frame HeightMap::frame_of(const ToolOutline& tool, const Stroke& stroke, double shrink,
                                     double lift) {
    const Vec3 step = stroke.to - stroke.from;
    const double length = std::sqrt(step.x * step.x + step.y * step.y);
    const auto narrow = [](double value) { return static_cast<float>(value); };
    if (length < 1e-4) {
        return {{tool, 0, narrow(std::min(stroke.from.z, stroke.to.z) + lift), 0, narrow(shrink)}};
    }
    return {{tool, narrow(length), narrow(stroke.from.z + lift), narrow(step.z / length),
             narrow(shrink)},
            narrow(step.x / length),
            narrow(step.y / length)};
}

template <typename Visit>
bool HeightMap::for_rows(Lane& lane, const Frame& frame, const Stroke& stroke, Visit visit) {
    const double reach = frame.sweep.tool.radius - frame.sweep.shrink;
    const Vec3 from = stroke.from - origin_;
    const Vec3 to = stroke.to - origin_;
    const auto [left, right] = std::minmax(from.x, to.x);
    const auto [low, high] = std::minmax(from.y, to.y);
    const auto [first_row, end_row] =
        cell_range((low - reach) / cell_, (high + reach) / cell_, rows_);
    const auto cell = static_cast<float>(cell_);
    for (std::size_t index = first_row + (first_row + lane.parity) % 2;
         index < end_row && reach > 0; index += 2) {
        const double y = static_cast<double>(index) * cell_;
        const double aside = std::max({0.0, low - y, y - high});
        const double half = std::sqrt(std::max(0.0, reach * reach - aside * aside));
        const auto [first, end] =
            cell_range((left - half) / cell_, (right + half) / cell_, columns_);
        if (first >= end) {
            continue;
        }
        const auto dx = static_cast<float>(static_cast<double>(first) * cell_ - from.x);
        const auto dy = static_cast<float>(y - from.y);
        // Whole vectors are quicker than a tail, and the cells beyond are out of reach.
        const std::size_t count = std::min((end - first + 7) / 8 * 8, columns_ - first);
        Row row{index * columns_ + first,
                {},
                dx * frame.cosine + dy * frame.sine,
                dy * frame.cosine - dx * frame.sine};
        row.lower = sweep_row(frame.sweep, row.u, row.y, cell * frame.cosine, -cell * frame.sine,
                              std::span{heights_}.subspan(row.first, count), lane.lowest.data());
        if (row.lower.first < row.lower.end && visit(row)) {
            return true;
        }
    }
    return false;
}

bool HeightMap::touches(Lane& lane, const Frame& frame, const Stroke& stroke, Counts counts) {
    return for_rows(lane, frame, stroke, [&](const Row& row) {
        for (int i = row.lower.first; i < row.lower.end; ++i) {
            const float height = heights_[row.first + i];
            if (lane.lowest[i] < height - least_cut &&
                (counts == Counts::oversize ||
                 std::max(lane.lowest[i], bottom_) <
                     std::min(height, blank_at(row.first + i)) - least_cut)) {
                return true;
            }
        }
        return false;
    });
}

bool HeightMap::touches(const ToolOutline& tool, const Stroke& stroke, double grow, double lift) {
    const Frame frame = frame_of(tool, stroke, -grow, lift);
    return touches(lanes_[0], frame, stroke, Counts::nominal) ||
           touches(lanes_[1], frame, stroke, Counts::nominal);
}

void HeightMap::change_tool(const FloorMaker& maker) {
    const auto found = std::ranges::find(makers_.begin() + 1, makers_.end(), maker);
    const auto place = static_cast<std::size_t>(found - makers_.begin());
    maker_ = static_cast<std::uint8_t>(std::min<std::size_t>(place, UINT8_MAX));
    if (found != makers_.end()) {
        return;
    }
    if (place <= UINT8_MAX) {
        makers_.push_back(maker);
    } else { // all further tools share the last place, and none trusts its floors
        makers_.back() = {forgotten_tool, 0,
                          std::max({makers_.back().doubt, maker.doubt, other_tools_floor})};
    }
}

void HeightMap::forget_tools() {
    for (FloorMaker& maker : makers_) {
        maker.tool = forgotten_tool;
    }
}

HeightMap::Nearness HeightMap::nearness_to_floors(Lane& lane, const ToolOutline& tool,
                                                  const MillStroke& stroke) {
    // The tool is taken as lower by the greatest doubt, so that every floor in doubt is visited.
    const float drop = std::ranges::max(makers_, {}, &FloorMaker::doubt).doubt + other_tools_floor;
    bool rides = false;
    const Frame frame = frame_of(tool, stroke.stroke, -stroke.grow, -drop);
    const bool touches = for_rows(lane, frame, stroke.stroke, [&](const Row& row) {
        for (int i = row.lower.first; i < row.lower.end; ++i) {
            const std::uint8_t by = cut_by_[row.first + i];
            if (by == 0) {
                continue;
            }
            const float believed = heights_[row.first + i];
            const float doubt = makers_[by].doubt + (by == maker_ ? 0 : other_tools_floor);
            const float lowest = lane.lowest[i] + drop;
            if (doubt > 0 && lowest < std::min(believed + doubt, oversize_top_) - least_cut) {
                return true;
            }
            rides = rides || lowest < believed + riding_height - least_cut;
        }
        return false;
    });
    if (touches) {
        return Nearness::touch;
    }
    return rides ? Nearness::own_floor : Nearness::clear;
}

HeightMap::Nearness HeightMap::nearness_of(Lane& lane, const ToolOutline& tool,
                                           const MillStroke& stroke) {
    const auto meets = [&](double grow, double lift) {
        return touches(lane, frame_of(tool, stroke.stroke, -grow, lift), stroke.stroke,
                       Counts::oversize);
    };
    const Nearness found =
        meets(stroke.grow, stroke.lift) ? Nearness::touch : nearness_to_floors(lane, tool, stroke);
    if (found != Nearness::touch || stroke.skim == 0 || meets(-stroke.skim, stroke.skim)) {
        return found;
    }
    return meets(-stroke.skim, 0) ? Nearness::floor_skim : Nearness::wall_skim;
}

HeightMap::Frame HeightMap::cutting_frame(const ToolOutline& tool, const Stroke& stroke) const {
    return frame_of(tool, stroke, half_diagonal * cell_ + stroke.stray, 0);
}

std::size_t HeightMap::strips_across(const ToolOutline& tool) const {
    return stock_ != nullptr ? static_cast<std::size_t>(2 * tool.radius / cell_) + 2 : 0;
}

void HeightMap::remove(Lane& lane, const ToolOutline& tool, const Stroke& stroke, bool is_air) {
    const std::size_t first_strip = lane.bites.size() * strips_across(tool);
    lane.strips.resize(first_strip);
    lane.strips.resize(first_strip + strips_across(tool));
    if (is_air) {
        lane.bites.emplace_back();
        return;
    }
    const Frame frame = cutting_frame(tool, stroke);
    const auto cell = static_cast<float>(cell_);
    const auto tip = static_cast<float>(std::min(stroke.from.z, stroke.to.z));
    const bool is_level = std::abs(frame.sweep.slope) < 0.01F && frame.sweep.length > 0;
    const std::span<Strip> strips = std::span{lane.strips}.subspan(first_strip);
    RemovedMaterial bite{.highest = -out_of_reach, .nearest = out_of_reach};
    for_rows(lane, frame, stroke, [&](const Row& row) {
        float* heights = &heights_[row.first];
        for (int i = row.lower.first; i < row.lower.end; ++i) {
            const float lowest = lane.lowest[i];
            if (lowest >= heights[i]) {
                continue;
            }
            const float old = std::min(heights[i], blank_at(row.first + i));
            const float cut = old - std::max(lowest, bottom_);
            heights[i] = lowest;
            cut_by_[row.first + i] = maker_;
            if (cut < least_cut || stock_ == nullptr) {
                continue;
            }
            const float y = row.y - static_cast<float>(i) * cell * frame.sine;
            // A rounded tool takes a cell in several strokes, down to its silhouette.
            const float depth = is_level && tool.corner + tool.slope > 0
                                    ? old - std::max(tip + tool.height_at(std::abs(y)), bottom_)
                                    : cut;
            strips[static_cast<std::size_t>(std::max(0.0F, y + tool.radius) / cell)].add(
                {depth, old - tip, y, y});
            bite.volume += cut;
            bite.highest = std::max<double>(bite.highest, old);
            bite.deepest = std::max<double>(bite.deepest, cut);
            if (frame.sweep.length == 0) {
                bite.nearest = std::min<double>(
                    bite.nearest, std::hypot(row.u + static_cast<float>(i) * cell, y));
            }
        }
        return false;
    });
    lane.bites.emplace_back(bite);
}

std::optional<RemovedMaterial> HeightMap::join_lanes(std::size_t index, const ToolOutline& tool,
                                                     const Stroke& stroke) {
    std::optional<RemovedMaterial> bite;
    for (const Lane& lane : lanes_) {
        if (const std::optional<RemovedMaterial>& part = lane.bites[index]; part && bite) {
            bite = {.volume = bite->volume + part->volume,
                    .highest = std::max(bite->highest, part->highest),
                    .nearest = std::min(bite->nearest, part->nearest),
                    .deepest = std::max(bite->deepest, part->deepest)};
        } else if (part) {
            bite = part;
        }
    }
    if (!bite || bite->volume == 0) {
        return bite;
    }
    bite->volume *= cell_ * cell_;
    if (const Frame frame = cutting_frame(tool, stroke); frame.sweep.length > 0) {
        const std::size_t count = strips_across(tool);
        const std::span<Strip> strips = std::span{lanes_[0].strips}.subspan(index * count, count);
        for (std::size_t i = 0; i < count; ++i) {
            strips[i].add(lanes_[1].strips[index * count + i]);
        }
        bite->engagement = engagement_of(frame, strips, *bite);
    }
    return bite;
}

RemovedMaterial HeightMap::remove(const ToolOutline& tool, const Stroke& stroke) {
    for (Lane& lane : lanes_) {
        lane.bites.clear();
        remove(lane, tool, stroke, false);
    }
    return join_lanes(0, tool, stroke).value_or(RemovedMaterial{});
}

std::vector<MilledStroke> HeightMap::mill(const ToolOutline& tool,
                                          std::span<const MillStroke> strokes, unsigned threads) {
    std::vector<MilledStroke> bites;
    bites.reserve(strokes.size());
    const std::size_t most = 1 + strips_a_batch / (strips_across(tool) + 1);
    while (bites.size() < strokes.size()) {
        const std::span<const MillStroke> batch =
            strokes.subspan(bites.size(), std::min(most, strokes.size() - bites.size()));
        const auto run = [&](Lane& lane) {
            lane.bites.clear();
            lane.nearness.clear();
            for (const MillStroke& one : batch) {
                lane.nearness.push_back(nearness_of(lane, tool, one));
                remove(lane, tool, one.stroke, lane.nearness.back() <= Nearness::own_floor);
            }
        };
        const double cells =
            std::pow(2 * tool.radius / cell_, 2) * static_cast<double>(batch.size());
        side_by_side(
            cells > cells_worth_a_thread ? threads : 1, [&] { run(lanes_[0]); },
            [&] { run(lanes_[1]); });
        for (std::size_t i = 0; i < batch.size(); ++i) {
            const Nearness nearest = std::max(lanes_[0].nearness[i], lanes_[1].nearness[i]);
            bites.push_back({join_lanes(i, tool, batch[i].stroke), nearest == Nearness::own_floor,
                             nearest == Nearness::wall_skim || nearest == Nearness::floor_skim,
                             nearest == Nearness::floor_skim});
        }
    }
    return bites;
}

Engagement HeightMap::engagement_of(const Frame& frame, std::span<const Strip> cut,
                                    const RemovedMaterial& bite) const {
    const ToolOutline& tool = frame.sweep.tool;
    const auto cell = static_cast<float>(cell_);
    const float edge = tool.radius - frame.sweep.shrink - cell;
    // A short stroke takes few cells, so the gaps between them mean nothing.
    const float widest_gap = frame.sweep.length < 4 * cell ? 2 * tool.radius : 3 * cell;
    Engagement found;
    float depths = 0;
    float strips = 0;
    float steepest = 0;
    Strip run;
    const auto close_run = [&] {
        if (run.low <= run.high) {
            // What the tool's margin of caution spares is made up by the next pass, but not in a
            // slot.
            const bool is_slot = run.low < -edge && run.high > edge;
            const float low = is_slot ? -tool.radius : std::max(run.low - cell / 2, -tool.radius);
            const float high = is_slot ? tool.radius : std::min(run.high + cell / 2, tool.radius);
            const auto angle = [&](float y) {
                return std::abs(y) > edge ? std::copysign(std::numbers::pi_v<float> / 2, y)
                                          : std::asin(y / tool.radius);
            };
            found.width += high - low;
            found.angle += std::max(angle(high) - angle(low), (high - low) / tool.radius);
        }
    };
    for (const Strip& strip : cut) {
        if (strip.low > strip.high) {
            continue;
        }
        if (strip.low - run.high > widest_gap) {
            close_run();
            run.low = strip.low;
        }
        run.high = strip.high;
        depths += strip.depth;
        strips += 1;
        found.depth = std::max(found.depth, strip.depth);
        // The chip is the feed times the part of the surface's normal that points along it. That
        // is greatest at the top of the cut, where the tool is `radius` wide.
        const float under_centre = std::max(0.0F, tool.corner - strip.above_tip);
        const float bulge = std::sqrt(tool.corner * tool.corner - under_centre * under_centre);
        const float axial = tool.corner > 0 ? bulge / tool.corner : 1;
        const float radius = tool.radius - tool.corner + bulge;
        const float y =
            std::max({0.0F, strip.low - cell, -strip.high - cell}) / std::max(radius, cell);
        found.peak_chip =
            std::max(found.peak_chip, axial * std::sqrt(std::max(0.0025F, 1 - y * y)));
        steepest = std::max(steepest, axial);
    }
    close_run();
    // Across the feed, which on a slope sees the side foreshortened, and some of the end.
    const float cosine = 1 / std::hypot(1.0F, frame.sweep.slope);
    const auto volume = static_cast<float>(bite.volume);
    found.area =
        std::max({found.width * depths / strips * cosine,
                  volume / std::max(frame.sweep.length / cosine, 4 * cell),
                  volume / static_cast<float>(bite.deepest) * -frame.sweep.slope * cosine});
    // On a rounded corner the chip thins toward the tip, to a mean of 2/3, and a ball's shallow cut
    // is a slot of its own smaller circle.
    const float rounded = std::min(1.0F, tool.corner / std::max(found.depth, least_cut));
    const float around = found.width / (tool.radius * found.angle);
    const float in_slot = std::min(around, 2 * std::numbers::inv_pi_v<float>);
    found.mean_chip = std::min(found.peak_chip,
                               steepest * (1 - rounded / 3) *
                                   std::lerp(around, in_slot, rounded * tool.corner / tool.radius));
    return found;
}

} // namespace feedwright
