#pragma once

#include "optimizer/stock/chords.hpp"
#include "optimizer/stock/removal.hpp"

// One workpiece as it is cut. It tells air from cuts, and finds the surfaces that stay.
namespace feedwright::optimizer {

/// A tool, and how it is used in a stretch of moves.
struct ToolAtWork {
    ToolOutline outline;
    FloorTool floors;
    bool faces = false;
    bool may_skim = false; ///< with no stock, light passes on a wall or a floor are looked for
    bool path_is_in_doubt = false; ///< only the job's word says where it runs under G41 or G42
    bool is_elsewhere = false;     ///< it is shifted, or far off, where another part may stand
};

class Workpiece {
public:
    /// With no stock, only air is looked for.
    Workpiece(const Stock* stock, const Box& map, double cell)
        : stock_{stock}, map_{stock, map.low, map.high, cell} {}

    const Stock* stock() const { return stock_; }
    double cell() const { return map_.cell(); }
    bool has_met_a_tool() const { return has_met_a_tool_; }
    bool is_doubtful(const Chord& chord, double radius) const;

    /// Whether anything has been cut since the work was last forgotten.
    bool is_cut() const { return is_cut_; }

    /// Removes the chords in turn.
    std::vector<MilledChord> mill(const ToolAtWork& tool, std::span<const PathChord> path,
                                  unsigned threads);
    /// Adds the segment for a chord that `mill` has removed.
    void add_segment(const ToolAtWork& tool, const PathChord& path, const MilledChord& milled,
                     Removal& removal);
    RemovedMaterial drill(const ToolAtWork& tool, const Chord& chord);
    /// Whether a rapid surely meets material.
    bool collides(const ToolOutline& tool, const Chord& chord);

    /// Notes that a tool which cannot be simulated has cut inside this box.
    void add_unknown_cut(const Box& box);
    /// Finds the segments whose walls and floors still stand.
    void find_finishes(Removal& removal);
    /// Forgets all cuts, as the part may have been turned over or replaced.
    void forget(Removal& removal);
    /// Forgets who cut each floor, as the next program's tools may have been set anew.
    void forget_tools() { map_.forget_tools(); }

private:
    bool is_above_stock(const ToolAtWork& tool, const Chord& chord) const;
    Contact contact_of(const ToolAtWork& tool, const Chord& chord, const MilledChord& milled) const;

    struct Pending {
        std::size_t segment = 0;
        Chord chord;
        ToolOutline tool;
        bool floor_counts = false;
    };

    const Stock* stock_;
    HeightMap map_;
    std::vector<Pending> pending_;
    std::vector<Box> unknown_cuts_;
    bool all_is_unknown_ = false;
    bool may_have_moved_ = false;
    bool has_met_a_tool_ = false;
    bool is_cut_ = false; ///< since it was last forgotten
};

} // namespace feedwright::optimizer
