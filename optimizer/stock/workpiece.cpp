#include "optimizer/stock/workpiece.hpp"

#include <algorithm>

namespace feedwright::optimizer {
namespace {

/// mm that air keeps from a cut wall, and from a floor that the tool is coming down to.
constexpr double air_margin = 0.5;
/// A cut under this share of the diameter, in width or depth, is light.
constexpr float light_cut = 0.1F;
/// mm within which a surface counts as the one that a tool left.
constexpr double same_surface = 0.03;
constexpr std::size_t most_unknown_cuts = 256;
/// mm above the stock from which the top feed is allowed, however small its clearance is.
constexpr double least_height_above_stock = 1.5;

/// Every cut starts and ends lightly, so all within a diameter of a light segment must be light.
bool is_light(std::span<const LoadSegment> segments, std::size_t index, float diameter) {
    for (const std::size_t step : {std::size_t{1}, ~std::size_t{0}}) {
        float left = diameter;
        for (std::size_t i = index;
             i < segments.size() && left > 0 && segments[i].contact == Contact::cuts; i += step) {
            if (std::min(segments[i].engagement.width, segments[i].engagement.depth) >=
                light_cut * diameter) {
                return false;
            }
            left -= std::max(segments[i].length, diameter / 100);
        }
    }
    return true;
}

} // namespace

bool Workpiece::is_doubtful(const Chord& chord, double radius) const {
    Box box;
    box.add(chord.from, radius);
    box.add(chord.to, radius);
    return all_is_unknown_ || std::ranges::any_of(unknown_cuts_, [&](const Box& other) {
               return box.meets_from_above(other);
           });
}

void Workpiece::add_unknown_cut(const Box& box) {
    all_is_unknown_ = all_is_unknown_ || unknown_cuts_.size() == most_unknown_cuts;
    if (!all_is_unknown_) {
        unknown_cuts_.push_back(box);
    }
    is_cut_ = true;
}

RemovedMaterial Workpiece::drill(const ToolAtWork& tool, const Chord& chord) {
    map_.change_tool(tool.floors);
    const RemovedMaterial removed = map_.remove(tool.outline, chord);
    has_met_a_tool_ = has_met_a_tool_ || removed.volume > 0;
    is_cut_ = true;
    return removed;
}

std::vector<MilledChord> Workpiece::mill(const ToolAtWork& tool, std::span<const PathChord> path,
                                         unsigned threads) {
    const double skim = tool.may_skim ? 2 * light_cut * tool.outline.radius + cell() : 0;
    std::vector<MillChord> chords;
    chords.reserve(path.size());
    for (const PathChord& part : path) {
        const Chord& chord = part.chord;
        const double drop = chord.from.z - chord.to.z;
        // A face mill's heel marks the face that it slides over.
        const double lift = drop > 1e-6 || tool.faces ? -air_margin
                            : drop < -1e-6            ? -2 * chord.stray
                                                      : 0;
        chords.push_back({chord, air_margin + cell() + chord.stray, lift, skim});
    }
    map_.change_tool(tool.floors);
    return map_.mill(tool.outline, chords, threads);
}

bool Workpiece::is_above_stock(const ToolAtWork& tool, const Chord& chord) const {
    return stock_ != nullptr && !may_have_moved_ && !tool.is_elsewhere &&
           std::min(chord.from.z, chord.to.z) - 2 * chord.stray >=
               stock_->max.z + std::max(stock_->clearance.mm(), least_height_above_stock);
}

Contact Workpiece::contact_of(const ToolAtWork& tool, const Chord& chord,
                              const MilledChord& milled) const {
    if (const std::optional<RemovedMaterial>& removed = milled.removed;
        removed && removed->volume > 0) {
        return removed->engagement.area > 0 ? Contact::cuts : Contact::enters;
    }
    // The stock stands on something: a sub-plate, parallels or the table.
    const bool is_at_the_bottom =
        stock_ != nullptr && std::min(chord.from.z, chord.to.z) < stock_->min.z + air_margin;
    // The map ends near the stock, and a part that has moved may reach beyond it.
    const bool is_off_the_map = may_have_moved_ && !map_.covers(chord, tool.outline.radius);
    const bool is_in_doubt = tool.path_is_in_doubt && !is_above_stock(tool, chord);
    return milled.removed || is_at_the_bottom || is_off_the_map || is_in_doubt ? Contact::near
                                                                               : Contact::air;
}

void Workpiece::add_segment(const ToolAtWork& tool, const PathChord& path,
                            const MilledChord& milled, Removal& removal) {
    const Chord& chord = path.chord;
    const RemovedMaterial removed = milled.removed.value_or(RemovedMaterial{});
    has_met_a_tool_ = has_met_a_tool_ || removed.volume > 0;
    is_cut_ = is_cut_ || milled.removed;
    Engagement met = removed.engagement;
    const Contact contact = contact_of(tool, chord, milled);
    if (contact == Contact::enters) {
        met.area = static_cast<float>(removed.volume / removed.deepest);
    }
    const auto length = static_cast<float>(path.length);
    const auto last_move = static_cast<std::uint32_t>(path.last_move);
    if (stock_ == nullptr && !removal.segments.empty() && contact == Contact::near &&
        removal.segments.back().contact == contact && !milled.skims &&
        !removal.segments.back().leaves_finish &&
        removal.segments.back().last_move + 1 >= path.first_move &&
        removal.segments.size() > removal.operations.back().begin) {
        LoadSegment& segment = removal.segments.back();
        segment.last_move = last_move;
        segment.end_share = static_cast<float>(path.end_share);
        segment.length += length;
        return;
    }
    const LoadSegment segment{
        .first_move = static_cast<std::uint32_t>(path.first_move),
        .last_move = last_move,
        .end_share = static_cast<float>(path.end_share),
        .length = length,
        .engagement = met,
        .contact = contact,
        .descends = chord.from.z - chord.to.z > 1e-4,
        .leaves_finish = milled.skims,
        .cuts_through =
            stock_ != nullptr && std::min(chord.from.z, chord.to.z) <= stock_->min.z + 1e-3,
        .is_doubtful = is_doubtful(chord, tool.outline.radius),
        .is_above_stock = contact == Contact::air && is_above_stock(tool, chord),
        .rides_floor = milled.rides_own_floor};
    if (!segment.keeps_chip() || milled.skims) {
        const bool floor_counts = stock_ == nullptr
                                      ? milled.skims_floor
                                      : tool.faces || tool.outline.corner == tool.outline.radius;
        pending_.push_back({removal.segments.size(), chord, tool.outline, floor_counts});
    }
    removal.segments.push_back(segment);
}

bool Workpiece::collides(const ToolOutline& tool, const Chord& chord) {
    return std::min(chord.from.z, chord.to.z) < stock_->max.z && !is_doubtful(chord, tool.radius) &&
           map_.touches(tool, chord, -(3 * cell() + 0.05), 0.1);
}

void Workpiece::find_finishes(Removal& removal) {
    for (const Pending& one : pending_) {
        // A wall stands in the first cells that the tool has spared.
        const Vec3 middle = (one.chord.from + one.chord.to) * 0.5;
        const bool floor_counts =
            one.floor_counts ||
            (stock_ != nullptr && is_light(removal.segments, one.segment, 2 * one.tool.radius));
        const Chord here = floor_counts ? Chord{middle, middle} : one.chord;
        const double lift = floor_counts ? -same_surface - 2 * one.chord.stray : same_surface;
        LoadSegment& segment = removal.segments[one.segment];
        segment.leaves_finish = map_.touches(one.tool, here, cell() / 2 + one.chord.stray, lift);
        // A light cut in width alone leaves a wall, and the roughing's floor is no finish.
        segment.leaves_floor =
            segment.leaves_finish && floor_counts &&
            (one.floor_counts || segment.engagement.depth < 2 * light_cut * one.tool.radius);
    }
    pending_.clear();
}

void Workpiece::forget(Removal& removal) {
    if (is_cut_) {
        find_finishes(removal);
        map_.forget();
        all_is_unknown_ = may_have_moved_ = true;
        is_cut_ = false;
    }
}

} // namespace feedwright::optimizer
