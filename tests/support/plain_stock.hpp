#pragma once

#include "parser/toolpath/toolpath.hpp"
#include "tests/support/namespaces.hpp"

#include <map>
#include <vector>

// A second opinion on the stock simulation, which shares no code with it: a fine height map,
// sampled at its cells' centres, into which the tool is stamped in small steps.
namespace feedwright::test {

/// A flat or ball mill with its axis along Z. A drill is a flat one.
struct PlainTool {
    double diameter = 0;
    int flutes = 2;
    bool is_ball = false;
    double corner = 0;    ///< mm; rounds a flat one's outline, though its chips are a flat one's
    double allowance = 0; ///< mm that its tip stays above the programmed path
};

struct PlainBox {
    Vec3 min;
    Vec3 max;

    PlainBox grown(double by) const { return {min - Vec3{by, by, by}, max + Vec3{by, by, by}}; }
};

struct PlainStock {
    PlainBox box;
    std::map<int, PlainTool> tools; ///< by T number; any other tool removes nothing
    double cell = 0.05;             ///< mm
    double kc = 0;                  ///< N/mm² at a chip of 1 mm
    double mc = 0;
    double berth = 0; ///< mm; a step is clear if a tool wider by this all round meets nothing
    /// Before this move the part is turned, and then stands uncut in this box.
    std::optional<std::pair<std::size_t, PlainBox>> turn;
};

/// What one stamp of the tool removes.
struct PlainBite {
    double volume = 0;          ///< mm³
    double weighted_volume = 0; ///< each cell's times (its chip ÷ the feed per tooth)^-mc
    double depth = 0;           ///< mm from the tool's tip to the highest point that it cuts
    double sine = 0;            ///< the greatest chip ÷ the feed per tooth
    bool touches = false;
};

/// A short piece of a move. `removal_rate` and `power` are those of this step's feed at the mean
/// section of its neighbours, since one step may take too few cells to count.
struct PlainStep : PlainBite {
    std::size_t move = 0;
    Vec3 end;
    double length = 0;       ///< mm
    double chip = 0;         ///< mm; the greatest thickness
    double removal_rate = 0; ///< mm³/s
    double power = 0;        ///< kW at the cutter
    bool is_clear = true;
};

/// The steps of every move between known points, in order. They depend on the path, the tools and
/// the cell alone, so two boxes give lists that can be read side by side. A rapid has no rates.
std::vector<PlainStep> replay(const Toolpath& path, const PlainStock& stock);

/// Gives steps the chips and rates of `path`, which has their moves at any speeds and feeds.
void rate(std::vector<PlainStep>& steps, const Toolpath& path, const PlainStock& stock);

} // namespace feedwright::test
