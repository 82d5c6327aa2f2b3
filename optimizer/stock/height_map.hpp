#pragma once

#include "optimizer/stock/engagement.hpp"
#include "optimizer/stock/stock.hpp"
#include "optimizer/stock/sweep.hpp"

#include <algorithm>

// The stock as seen from above, with one height for each square cell. A cell comes down only as far
// as all of it is cut, so the map never shows less material than there is.
namespace feedwright::optimizer {

/// A straight part of a move, which may stray from it by `stray` mm sideways.
struct Chord {
    Vec3 from;
    Vec3 to;
    double stray = 0;
};

/// What one chord has taken.
struct RemovedMaterial {
    Engagement engagement; ///< of a sideways chord
    double volume = 0;     ///< mm³
    double highest = 0;    ///< the height of the material that it met
    double nearest = 0;    ///< mm from the tool's axis to that material, in a plunge
    double deepest = 0;    ///< the tallest cut in one cell
};

/// A mill's chord is in air if the tool, fatter by `grow` and raised by `lift`, meets nothing.
struct MillChord {
    Chord chord;
    double grow = 0;
    double lift = 0;
    double skim = 0; ///< if set, it is a skim where a tool thinner by this much would meet nothing
};

/// What a mill's chord has met.
struct MilledChord {
    std::optional<RemovedMaterial> removed; ///< empty in air
    bool rides_own_floor = false; ///< it is air, but slides over a floor that this tool has cut
    bool skims = false;
    bool skims_floor = false; ///< it is a skim only if the tool is also raised by as much
};

/// A tool at one length, and how much higher than we believe its floors may lie, in mm.
struct FloorTool {
    int tool = 0;
    int length_offset = 0;
    float uncertainty = 0;

    bool operator==(const FloorTool&) const = default;
};

class HeightMap {
public:
    /// Covers `low` to `high` in X and Y. With no stock, all that no tool has swept is solid.
    HeightMap(const Stock* stock, const Vec3& low, const Vec3& high, double cell);

    double cell() const { return cell_; }
    /// Whether a tool of this radius stays over the map.
    bool covers(const Chord& chord, double radius) const;
    /// Fills the map in again, as the work may have moved. From then on only swept space is air.
    void forget();
    /// Sets the tool that cuts next. A floor is air only for the tool that has cut it.
    void change_tool(const FloorTool& floor_tool);
    /// No tool that comes later counts as one that has cut before.
    void forget_tools();
    RemovedMaterial remove(const ToolOutline& tool, const Chord& chord);
    /// Removes the chords in turn. One counts as air only if it is clear of oversize stock too.
    std::vector<MilledChord> mill(const ToolOutline& tool, std::span<const MillChord> chords,
                                  unsigned threads);

    /// Whether the tool, fatter by `grow` and raised by `lift`, would meet the stock as given.
    bool touches(const ToolOutline& tool, const Chord& chord, double grow, double lift);

private:
    enum class Counts : std::uint8_t { nominal, oversize };
    /// What a lane finds under a chord, from the clearest to the nearest.
    enum class Nearness : std::uint8_t { clear, own_floor, wall_skim, floor_skim, touch };
    /// A chord, seen from the cells.
    struct Frame {
        Sweep sweep;
        float cosine = 1;
        float sine = 0;
    };
    struct Row {
        std::size_t first = 0; ///< index of its first cell
        CellRange lower;
        float u = 0;
        float y = 0;
    };
    /// What was cut at one distance from the chord's line.
    struct Strip {
        float depth = 0;
        float above_tip = 0;
        float low = out_of_reach;
        float high = -out_of_reach;

        void add(const Strip& other) {
            *this = {std::max(depth, other.depth), std::max(above_tip, other.above_tip),
                     std::min(low, other.low), std::max(high, other.high)};
        }
    };

    /// The even rows or the odd ones. Neither touches the other's cells, so each can run ahead on a
    /// thread of its own, and the sums come out the same.
    struct alignas(64) Lane {
        std::size_t parity = 0;
        std::vector<float> lowest;
        std::vector<std::optional<RemovedMaterial>> removals; ///< by chord
        std::vector<Nearness> nearness;                       ///< by chord
        std::vector<Strip> strips;                            ///< by chord, then by distance
    };

    /// The cells from `low` to `high`, given in cells, as a half-open range.
    static std::pair<std::size_t, std::size_t> cell_range(double low, double high,
                                                          std::size_t count) {
        // Truncation is far quicker than floor, which plain x86-64 has no instruction for.
        const auto up_to = [&](double at) {
            return static_cast<std::size_t>(
                static_cast<std::int64_t>(std::clamp(at + 1, 0.0, static_cast<double>(count))));
        };
        return {up_to(low - 1e-9), up_to(high)};
    }
    static Frame frame_of(const ToolOutline& tool, const Chord& chord, double shrink, double lift);
    Frame cutting_frame(const ToolOutline& tool, const Chord& chord) const;
    std::size_t strips_across(const ToolOutline& tool) const;
    /// Calls `visit(row)`, with the lane's `lowest` filled, where the tool is under a height; until
    /// it is true.
    template <typename Visit>
    bool for_rows(Lane& lane, const Frame& frame, const Chord& chord, Visit visit);
    bool touches(Lane& lane, const Frame& frame, const Chord& chord, Counts counts);
    Nearness nearness_of(Lane& lane, const ToolOutline& tool, const MillChord& chord);
    /// Checks a chord that meets nothing against floors that may lie higher than we believe.
    Nearness nearness_to_floors(Lane& lane, const ToolOutline& tool, const MillChord& chord);
    /// Appends to the lane's removals and strips.
    void remove(Lane& lane, const ToolOutline& tool, const Chord& chord, bool is_air);
    std::optional<RemovedMaterial> join_lanes(std::size_t index, const ToolOutline& tool,
                                              const Chord& chord);
    float blank_at(std::size_t index) const { return blank_.empty() ? top_ : blank_[index]; }
    void draw_blank();
    void draw_oversize_blank();
    void draw(const Triangle& triangle);
    Engagement engagement_of(const Frame& frame, std::span<const Strip> cut,
                             const RemovedMaterial& removed) const;

    const Stock* stock_;
    Vec3 origin_; ///< the centre of the first cell
    double cell_;
    std::size_t columns_;
    std::size_t rows_;
    float top_ = out_of_reach;
    float bottom_ = -out_of_reach;
    std::vector<float> blank_;   ///< the uncut stock; empty with no stock
    std::vector<float> heights_; ///< of the oversize stock, as it is cut
    float oversize_top_ = out_of_reach;
    /// For each cell, 0 while it is uncut, and then the place in `floor_tools_` of the last that
    /// cut it.
    std::vector<std::uint8_t> cut_by_;
    std::vector<FloorTool> floor_tools_{1};
    std::uint8_t floor_tool_ = 0;
    std::array<Lane, 2> lanes_;
};

} // namespace feedwright::optimizer
