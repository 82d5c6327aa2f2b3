#include "optimizer/stock/height_map.hpp"

#include "core/parallel.hpp"

#include <algorithm>
#include <numbers>

namespace feedwright::optimizer {
namespace {

/// Half a cell's diagonal, in cells.
constexpr double half_diagonal = 0.7072;
/// Less than this many mm is the noise of floats and of rounded programs, not a cut.
constexpr float least_cut = 0.002F;
/// A batch has this many strips, so that they stay in the cache.
constexpr std::size_t strips_a_batch = 60'000;
constexpr double least_cells_for_a_thread = 3e5;
/// mm by which another tool's floor may lie higher, through a wear offset or a wrong length.
constexpr float other_tools_floor = 1;
/// Within this many mm of its floor, a tool rides on it.
constexpr float riding_height = 0.5F;
/// The number of a tool that is no longer known.
constexpr int forgotten_tool = -1;

} // namespace

HeightMap::Frame HeightMap::frame_of(const ToolOutline& tool, const Chord& chord, double shrink,
                                     double lift) {
    const Vec3 step = chord.to - chord.from;
    const double length = std::sqrt(step.x * step.x + step.y * step.y);
    const auto narrow = [](double value) { return static_cast<float>(value); };
    if (length < 1e-4) {
        return {{tool, 0, narrow(std::min(chord.from.z, chord.to.z) + lift), 0, narrow(shrink)}};
    }
    return {{tool, narrow(length), narrow(chord.from.z + lift), narrow(step.z / length),
             narrow(shrink)},
            narrow(step.x / length),
            narrow(step.y / length)};
}

template <typename Visit>
bool HeightMap::for_rows(Lane& lane, const Frame& frame, const Chord& chord, Visit visit) {
    const double reach = frame.sweep.tool.radius - frame.sweep.shrink;
    const Vec3 from = chord.from - origin_;
    const Vec3 to = chord.to - origin_;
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

bool HeightMap::touches(Lane& lane, const Frame& frame, const Chord& chord, Counts counts) {
    return for_rows(lane, frame, chord, [&](const Row& row) {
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

bool HeightMap::touches(const ToolOutline& tool, const Chord& chord, double grow, double lift) {
    const Frame frame = frame_of(tool, chord, -grow, lift);
    return touches(lanes_[0], frame, chord, Counts::nominal) ||
           touches(lanes_[1], frame, chord, Counts::nominal);
}

void HeightMap::change_tool(const FloorTool& floor_tool) {
    const auto found = std::ranges::find(floor_tools_.begin() + 1, floor_tools_.end(), floor_tool);
    const auto place = static_cast<std::size_t>(found - floor_tools_.begin());
    floor_tool_ = static_cast<std::uint8_t>(std::min<std::size_t>(place, UINT8_MAX));
    if (found != floor_tools_.end()) {
        return;
    }
    if (place <= UINT8_MAX) {
        floor_tools_.push_back(floor_tool);
    } else { // all further tools share the last place, and none trusts its floors
        floor_tools_.back() = {
            forgotten_tool, 0,
            std::max({floor_tools_.back().uncertainty, floor_tool.uncertainty, other_tools_floor})};
    }
}

void HeightMap::forget_tools() {
    for (FloorTool& floor_tool : floor_tools_) {
        floor_tool.tool = forgotten_tool;
    }
}

HeightMap::Nearness HeightMap::nearness_to_floors(Lane& lane, const ToolOutline& tool,
                                                  const MillChord& chord) {
    // The tool is lowered by the greatest uncertainty, so that every uncertain floor is visited.
    const float drop =
        std::ranges::max(floor_tools_, {}, &FloorTool::uncertainty).uncertainty + other_tools_floor;
    bool rides = false;
    const Frame frame = frame_of(tool, chord.chord, -chord.grow, -drop);
    const bool touches = for_rows(lane, frame, chord.chord, [&](const Row& row) {
        for (int i = row.lower.first; i < row.lower.end; ++i) {
            const std::uint8_t by = cut_by_[row.first + i];
            if (by == 0) {
                continue;
            }
            const float believed = heights_[row.first + i];
            const float uncertainty =
                floor_tools_[by].uncertainty + (by == floor_tool_ ? 0 : other_tools_floor);
            const float lowest = lane.lowest[i] + drop;
            if (uncertainty > 0 &&
                lowest < std::min(believed + uncertainty, oversize_top_) - least_cut) {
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
                                           const MillChord& chord) {
    const auto meets = [&](double grow, double lift) {
        return touches(lane, frame_of(tool, chord.chord, -grow, lift), chord.chord,
                       Counts::oversize);
    };
    const Nearness found =
        meets(chord.grow, chord.lift) ? Nearness::touch : nearness_to_floors(lane, tool, chord);
    if (found != Nearness::touch || chord.skim == 0 || meets(-chord.skim, chord.skim)) {
        return found;
    }
    return meets(-chord.skim, 0) ? Nearness::floor_skim : Nearness::wall_skim;
}

HeightMap::Frame HeightMap::cutting_frame(const ToolOutline& tool, const Chord& chord) const {
    return frame_of(tool, chord, half_diagonal * cell_ + chord.stray, 0);
}

std::size_t HeightMap::strips_across(const ToolOutline& tool) const {
    return stock_ != nullptr ? static_cast<std::size_t>(2 * tool.radius / cell_) + 2 : 0;
}

void HeightMap::remove(Lane& lane, const ToolOutline& tool, const Chord& chord, bool is_air) {
    const std::size_t first_strip = lane.removals.size() * strips_across(tool);
    lane.strips.resize(first_strip);
    lane.strips.resize(first_strip + strips_across(tool));
    if (is_air) {
        lane.removals.emplace_back();
        return;
    }
    const Frame frame = cutting_frame(tool, chord);
    const auto cell = static_cast<float>(cell_);
    const auto tip = static_cast<float>(std::min(chord.from.z, chord.to.z));
    const bool is_level = std::abs(frame.sweep.slope) < 0.01F && frame.sweep.length > 0;
    const std::span<Strip> strips = std::span{lane.strips}.subspan(first_strip);
    RemovedMaterial removed{.highest = -out_of_reach, .nearest = out_of_reach};
    for_rows(lane, frame, chord, [&](const Row& row) {
        float* heights = &heights_[row.first];
        for (int i = row.lower.first; i < row.lower.end; ++i) {
            const float lowest = lane.lowest[i];
            if (lowest >= heights[i]) {
                continue;
            }
            const float old = std::min(heights[i], blank_at(row.first + i));
            const float cut = old - std::max(lowest, bottom_);
            heights[i] = lowest;
            cut_by_[row.first + i] = floor_tool_;
            if (cut < least_cut || stock_ == nullptr) {
                continue;
            }
            const float y = row.y - static_cast<float>(i) * cell * frame.sine;
            // A rounded tool takes a cell in several chords, down to its silhouette.
            const float depth = is_level && tool.corner + tool.slope > 0
                                    ? old - std::max(tip + tool.height_at(std::abs(y)), bottom_)
                                    : cut;
            strips[static_cast<std::size_t>(std::max(0.0F, y + tool.radius) / cell)].add(
                {depth, old - tip, y, y});
            removed.volume += cut;
            removed.highest = std::max<double>(removed.highest, old);
            removed.deepest = std::max<double>(removed.deepest, cut);
            if (frame.sweep.length == 0) {
                removed.nearest = std::min<double>(
                    removed.nearest, std::hypot(row.u + static_cast<float>(i) * cell, y));
            }
        }
        return false;
    });
    lane.removals.emplace_back(removed);
}

std::optional<RemovedMaterial> HeightMap::join_lanes(std::size_t index, const ToolOutline& tool,
                                                     const Chord& chord) {
    std::optional<RemovedMaterial> removed;
    for (const Lane& lane : lanes_) {
        if (const std::optional<RemovedMaterial>& part = lane.removals[index]; part && removed) {
            removed = {.volume = removed->volume + part->volume,
                       .highest = std::max(removed->highest, part->highest),
                       .nearest = std::min(removed->nearest, part->nearest),
                       .deepest = std::max(removed->deepest, part->deepest)};
        } else if (part) {
            removed = part;
        }
    }
    if (!removed || removed->volume == 0) {
        return removed;
    }
    removed->volume *= cell_ * cell_;
    if (const Frame frame = cutting_frame(tool, chord); frame.sweep.length > 0) {
        const std::size_t count = strips_across(tool);
        const std::span<Strip> strips = std::span{lanes_[0].strips}.subspan(index * count, count);
        for (std::size_t i = 0; i < count; ++i) {
            strips[i].add(lanes_[1].strips[index * count + i]);
        }
        removed->engagement = engagement_of(frame, strips, *removed);
    }
    return removed;
}

RemovedMaterial HeightMap::remove(const ToolOutline& tool, const Chord& chord) {
    for (Lane& lane : lanes_) {
        lane.removals.clear();
        remove(lane, tool, chord, false);
    }
    return join_lanes(0, tool, chord).value_or(RemovedMaterial{});
}

std::vector<MilledChord> HeightMap::mill(const ToolOutline& tool, std::span<const MillChord> chords,
                                         unsigned threads) {
    std::vector<MilledChord> removals;
    removals.reserve(chords.size());
    const std::size_t most = 1 + strips_a_batch / (strips_across(tool) + 1);
    while (removals.size() < chords.size()) {
        const std::span<const MillChord> batch =
            chords.subspan(removals.size(), std::min(most, chords.size() - removals.size()));
        const auto run = [&](Lane& lane) {
            lane.removals.clear();
            lane.nearness.clear();
            for (const MillChord& one : batch) {
                lane.nearness.push_back(nearness_of(lane, tool, one));
                remove(lane, tool, one.chord, lane.nearness.back() <= Nearness::own_floor);
            }
        };
        const double cells =
            std::pow(2 * tool.radius / cell_, 2) * static_cast<double>(batch.size());
        side_by_side(
            cells > least_cells_for_a_thread ? threads : 1, [&] { run(lanes_[0]); },
            [&] { run(lanes_[1]); });
        for (std::size_t i = 0; i < batch.size(); ++i) {
            const Nearness nearest = std::max(lanes_[0].nearness[i], lanes_[1].nearness[i]);
            removals.push_back({join_lanes(i, tool, batch[i].chord), nearest == Nearness::own_floor,
                                nearest == Nearness::wall_skim || nearest == Nearness::floor_skim,
                                nearest == Nearness::floor_skim});
        }
    }
    return removals;
}

Engagement HeightMap::engagement_of(const Frame& frame, std::span<const Strip> cut,
                                    const RemovedMaterial& removed) const {
    const ToolOutline& tool = frame.sweep.tool;
    const auto cell = static_cast<float>(cell_);
    const float edge = tool.radius - frame.sweep.shrink - cell;
    // A short chord takes few cells, so the gaps between them mean nothing.
    const float widest_gap = frame.sweep.length < 4 * cell ? 2 * tool.radius : 3 * cell;
    Engagement found;
    float depths = 0;
    float strips = 0;
    float steepest = 0;
    Strip run;
    const auto close_run = [&] {
        if (run.low <= run.high) {
            // A cut spares a margin at its edges, which the next pass takes. A slot has no next
            // pass.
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
    const auto volume = static_cast<float>(removed.volume);
    found.area =
        std::max({found.width * depths / strips * cosine,
                  volume / std::max(frame.sweep.length / cosine, 4 * cell),
                  volume / static_cast<float>(removed.deepest) * -frame.sweep.slope * cosine});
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

} // namespace feedwright::optimizer
